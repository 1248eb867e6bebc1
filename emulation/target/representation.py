"""The machine as the compiler sees it: the form that each type takes in storage, and the words of constants."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from fanfold.emulation.target.constant_values import ConstantValues
from fanfold.emulation.target.decimal_digits import parse_decimal
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Integer, IntegerType, Real, RealType
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, STANDARD_LENGTH, Type
from fanfold.support.errors import InputError

COMPLEX_OF = {part: whole for whole, part in PART_OF.items()}

Value: TypeAlias = Real | Integer | bool | str | tuple[Real, Real]

_CLEARLY_LONGER = 12  # bits: more than any exponent has


def signed(word: int, bits: int) -> int:
    """Return the value of a word's low bits in two's complement."""
    word &= (1 << bits) - 1
    return word - (word >> bits - 1 << bits)


class Shape(NamedTuple):
    """How a Vm finds one number: `bytes` of a word, or `pieces` words of which the top one is `lead` away."""

    stride: int
    bytes: int
    pieces: int
    lead: int


class Form(NamedTuple):
    """One element of a type. An address counts bytes on a machine that has them, and otherwise words.

    Where arrays run downward, the engine's storage is the machine's in a mirror: arrays run upward in it, and an
    element's address is that of its last word, `anchor` beyond its first.
    """

    type: Type
    kind: str  # the instructions that reach it: WORD, INTEGER, WIDE or PART
    shape: Shape
    parts: int  # 2 if COMPLEX, and the length if CHARACTER
    size: int  # in addresses
    step: int  # in what its instructions count: bytes for a PART, otherwise words
    anchor: int
    alignment: int
    characters: int  # in each part

    @property
    def is_part_of_word(self) -> bool:
        """Whether it is an INTEGER*2 or a LOGICAL*1 on a machine that has bytes."""
        return bool(self.shape.bytes)

    @property
    def needs_decoding(self) -> bool:
        return self.type is Type.INTEGER and self.kind in ("WORD", "WIDE")


class Target:
    """How a machine stores each type. `warnings` are those about constants that it cannot hold."""

    def __init__(self, machine: Machine, one_word_integers: bool = False) -> None:
        self.machine = machine
        self.storage = machine.storage
        self.one_word_integers = one_word_integers
        self._integer_words = self.storage.integer_stride(one_word_integers)
        self.byte_shift = max(self.storage.bytes_per_word.bit_length() - 1, 0)
        self.spill = machine.numbers.spill
        self.is_host_arithmetic = machine.spec.arithmetic.is_host
        self.warnings: list[str] = []
        self.is_ascii = all(machine.characters.code(each) == ord(each) for each in " 0Aa")
        self._values = ConstantValues(self, self.warnings)
        self._forms: dict[tuple[Type, int], Form] = {}
        self._constants: dict[tuple[str, Type], Real | Integer] = {}

    def real_type(self, type: Type) -> RealType:
        return self.machine.real if PART_OF.get(type, type) is Type.REAL else self.machine.double

    def number_type(self, type: Type) -> RealType | IntegerType:
        """Return the number type of each part of a value. A LOGICAL is a word of INTEGER."""
        return self.machine.integer if type in (Type.INTEGER, Type.LOGICAL) else self.real_type(type)

    def has_wide_register(self, type: Type) -> bool:
        return self.real_type(type).wide_register

    def text_test(self, type: Type) -> int:
        """Return how BRANCH_TEXT can tell text from numbers, or 0 if numbers are about as long and there is no need."""
        kind, text_bits = self.real_type(type), self.form(type).characters * self.machine.characters.bits
        if kind.word_bits < text_bits:
            return kind.word_bits
        return -text_bits if kind(1).word.bit_length() >= text_bits + _CLEARLY_LONGER else 0

    # Forms

    def form_of(self, symbol: ast.Symbol) -> Form:
        return self.form(symbol.type, symbol.length)

    def form(self, type: Type, length: int = 0) -> Form:
        """Return the form of a type. `length` is a symbol's. A CHARACTER element has a part for each character."""
        if type is Type.CHARACTER:
            count, in_bytes = max(length, 0), bool(self.byte_shift)
            return Form(type, "PART" if in_bytes else "WORD", Shape(1, in_bytes, 1, 0), count, count, count, 0, 1, 1)
        key = type, length if length and length < STANDARD_LENGTH[type] and self.byte_shift else 0
        if key not in self._forms:
            self._forms[key] = self._part_form(*key) if key[1] else self._word_form(type)
        return self._forms[key]

    def _part_form(self, type: Type, length: int) -> Form:
        return Form(type, "PART", Shape(length, length, 1, 0), 1, length, length, 0, length, length)

    def _word_form(self, type: Type) -> Form:
        storage, kind = self.storage, self.number_type(type)
        by_type = {Type.REAL: storage.real_words, Type.DOUBLE: storage.double_words}
        words = by_type.get(PART_OF.get(type, type), self._integer_words)
        # A 64-bit word's cell has room for the whole of any number.
        pieces = 1 if storage.word_bits == 64 else words
        if type in (Type.INTEGER, Type.LOGICAL):
            pieces = min(pieces, max(kind.word_bits // storage.word_bits, 1))
        is_binary = self.machine.integer(10).word == 10
        name = "WIDE" if pieces > 1 else "INTEGER" if type is Type.INTEGER and is_binary else "WORD"
        downward = storage.little_endian or storage.descending
        lead = pieces - 1 if storage.little_endian else 0
        shape = Shape(words << self.byte_shift, 0, -pieces if downward else pieces, lead)
        parts, anchor = 1 + (type in PART_OF), words - 1 if storage.descending else 0
        characters = self.machine.characters_in(kind)
        return Form(
            type, name, shape, parts, parts * shape.stride, parts * words, anchor, 1 << self.byte_shift, characters
        )

    # Constants

    def constant(self, node: ir.Number) -> Real | Integer:
        key = node.text, node.type
        if key not in self._constants:
            self._constants[key] = self._whole(node) if node.type is Type.INTEGER else self._real(node)
        return self._constants[key]

    def _whole(self, node: ir.Number) -> Integer:
        largest, digits = self.machine.integer.limits[1], node.text.lstrip("+-0")
        if len(digits) > len(str(2**63)) or int(digits or 0) >= 2**63:
            raise InputError(f"{node.place}: this constant is far beyond {self.machine}'s largest INTEGER, {largest}")
        whole = int(digits or 0) * (-1 if node.text.startswith("-") else 1)
        number = self.machine.integer(whole if digits else node.text)  # the text of a zero may have a sign
        if int(number) != whole:
            beyond = f"{node.text} is beyond {self.machine}'s largest INTEGER, {largest}"
            self.warnings.append(f"{node.place}: {beyond}, and becomes {number}")
        return number

    def _real(self, node: ir.Number) -> Real:
        with suppress(InputError):  # most constants are in range, and need no log of faults
            number, faults = self.machine.fields.convert(parse_decimal(node.text), self.real_type(node.type))
            if not faults:
                return number
        with self.machine.watch(stops=False) as log:
            try:
                number = self.real_type(node.type)(node.text)
            except InputError as error:
                raise InputError(f"{node.place}: {error}") from None
        if log.faults:
            self.warnings.append(f"{node.place}: {node.text} is outside {self.machine}'s range, and becomes {number}")
        return number

    def words(self, node: ir.Constant, form: Form) -> tuple[int, ...]:
        """Return the words of one element of this form that holds a constant, converted as by assignment."""
        if type(node) is ir.Number and node.type is form.type and not form.shape.bytes:
            return (self.constant(node).word,)
        if isinstance(node, ir.Pattern):
            if isinstance(node.source, ast.TextConstant):
                starts = range(node.first, node.first + form.characters * form.parts, form.characters)
                return tuple(self._text_word(node.source, start, form.characters) for start in starts)
            return (self._bits_word(node.source.value, form), 0)[: form.parts]
        if isinstance(node, ir.Characters | ir.Folded):
            return self.words_of(self.folded(node) if isinstance(node, ir.Folded) else node.text, form)
        if isinstance(node, ir.ComplexNumber):
            return self.words_of((self.constant(node.real), self.constant(node.imaginary)), form)
        return self.words_of(node.value if isinstance(node, ir.Truth) else self.constant(node), form)

    def unconverted_words(self, node: ir.Number, form: Form) -> tuple[int, ...]:
        """Return the words of one element that is given a number's own words, whatever its type.

        What the number does not fill stays unset. A borrowed arithmetic has other words, so there it is converted.
        """
        is_own = self.machine.arithmetic_name == self.machine.name
        if not (is_own and form.type in (Type.INTEGER, Type.REAL, Type.DOUBLE)):
            return self.words(node, form)
        word, own_bits = self.constant(node).word, self.number_type(node.type).word_bits
        if word and (node.type is Type.INTEGER) != (form.type is Type.INTEGER):
            types = f"the {node.type.value} {node.text} in a variable of type {form.type.value}"
            self.warnings.append(f"{node.place}: DATA on {self.machine} puts {types} as it is, unconverted")
        spare = self.number_type(form.type).word_bits - own_bits
        return (word << spare | self.unset_word(form) % (1 << spare) if spare >= 0 else word >> -spare,)

    def unset_word(self, form: Form) -> int:
        """Return what a variable of this form holds before anything sets it."""
        return sum(self.storage.unset_word << piece * self.storage.word_bits for piece in range(abs(form.shape.pieces)))

    def literal(self, node: ir.Number | ir.Pattern) -> Value:
        """Return the value of a constant as it was written."""
        if isinstance(node, ir.Number):
            return self.constant(node)
        form = self.form(node.type, node.length)
        return self.values(self.words(node, form), form)[0]

    def characters(self, node: ir.Constant) -> str:
        """Return the value of a CHARACTER constant."""
        assert isinstance(node, ir.Characters | ir.Folded)
        return node.text if isinstance(node, ir.Characters) else str(self.folded(node))

    def folded(self, node: ir.Folded) -> Any:
        """Return the value of an expression of constants."""
        return self._values.folded(node)

    def text_words(self, node: ast.TextConstant, form: Form) -> tuple[int, ...]:
        """Return the words of as many elements as hold all of some text."""
        room = form.characters
        count = -(-max(len(node.text), 1) // (room * form.parts)) * form.parts
        return tuple(self._text_word(node, n * room, room) for n in range(count))

    def characters_in(self, symbol: ast.Symbol) -> int:
        """Return how many characters of text an element of this variable holds."""
        form = self.form_of(symbol)
        return form.characters * form.parts

    def _text_word(self, node: ast.TextConstant, start: int, room: int) -> int:
        code, text = self.machine.characters, node.text[start : start + room]
        if node.form == "H":
            return code.encode(text, room)
        at_low_end = (node.form == "R") != code.first_lowest
        return code.encode(text, len(text)) << (0 if at_low_end else (room - len(text)) * code.bits)

    def _bits_word(self, value: int, form: Form) -> int:
        """Return the word of an octal or hexadecimal constant. A minus negates an INTEGER, or sets a real's top bit."""
        bits, kind = self._bits(form), self.number_type(form.type)
        if form.type is Type.INTEGER and not form.shape.bytes:
            bits = kind.word_bits  # the 1130 leaves a word unused, and the 1620's sign flag lies above its digits
        is_negative_whole = value < 0 and isinstance(kind, IntegerType) and value.bit_length() < 64
        word = kind(value).word if is_negative_whole else abs(value) | (value < 0) << bits - 1
        return word & (1 << bits) - 1

    def _bits(self, form: Form) -> int:
        return 8 * form.shape.bytes or self.storage.word_bits * (form.step // form.parts)

    # Words and Python's values

    def word_mask(self, form: Form) -> int:
        """Return the mask of the bits that hold a value. A cell may hold more, left by a variable of another type."""
        bits = self.number_type(form.type).word_bits
        if form.type in (Type.INTEGER, Type.LOGICAL):
            return (1 << (8 * form.shape.bytes or bits)) - 1
        return (1 << max(bits, self._bits(form))) - 1

    def values(self, words: Sequence[int], form: Form) -> list[Value]:
        if form.type is Type.CHARACTER:
            text, length = self.text(words, form), form.parts
            return [text[at : at + length] for at in range(0, len(text), length)] if length else [""]
        mask = self.word_mask(form)
        if form.type is Type.LOGICAL:
            return [bool(word & mask) for word in words]
        if form.shape.bytes:
            return [self.machine.integer(signed(word, 16)) for word in words]
        if form.type is Type.INTEGER:
            return [self.machine.integer.from_word(word & mask) for word in words]
        reals = [self.real_type(form.type).from_word(word & mask) for word in words]
        return [*zip(reals[::2], reals[1::2], strict=True)] if form.parts == 2 else [*reals]

    def register_bits(self, word: int, type: Type) -> int:
        """Return what a register holds for a stored word. An INTEGER is there as its value, or as minus zero."""
        return self.machine.integer.from_word(word)._register[0] if type is Type.INTEGER else word

    def words_of(self, value: Any, form: Form) -> tuple[int, ...]:
        """Return one element's words, converted as by assignment. A COMPLEX value is a pair or a Python complex."""
        if form.type is Type.CHARACTER:
            return self.machine.characters.codes(value[: form.parts].ljust(form.parts))
        parts = (
            (value.real, value.imag) if isinstance(value, complex) else value if type(value) is tuple else (value, 0)
        )
        if form.type is Type.LOGICAL:
            return (int(bool(parts[0])),)
        kind, mask = self.number_type(form.type), self.word_mask(form)
        return tuple(kind(part).word & mask for part in parts[: form.parts])

    def text_word(self, text: str, form: Form) -> int:
        """Return the word that holds the first characters of a text, filled with blanks."""
        return self.machine.characters.encode(text, form.characters)

    def text(self, words: Sequence[int], form: Form) -> str:
        if form.type is Type.CHARACTER:
            return self.machine.characters.spell(words)
        return "".join(self.machine.characters.decode(word, form.characters) for word in words)
