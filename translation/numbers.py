"""Defines what the two kinds of numbers have to spell."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol

from fanfold.emulation.target.representation import Form, Target
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import UNARY, Code, binary, call
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.refusal import Refusal
from fanfold.translation.storage import Extent, Location


class Operands(Protocol):
    """Spells the operands of an operation."""

    def value(self, node: ir.Expression) -> Code: ...
    def whole(self, node: ir.Expression) -> Code: ...


class Numbers(ABC):
    """Spells numbers, their arrays and their operations.

    `library` collects the library functions that were used, and `definitions` the constants that the code relies on.
    """

    runtime_module: str
    has_nan: bool
    integers_are_plain: bool  # INTEGERs are Python's own

    def __init__(self, target: Target) -> None:
        self.target = target
        self.library: set[str] = set()
        self.definitions: dict[str, str] = {}
        machine = target.machine
        self.cell_width = 1 if target.byte_shift and machine.arithmetic_name == machine.name else _WIDEST_CELL

    def study(self, interfaces: Interfaces) -> None:  # noqa: B027 - only some numbers need to
        """Learn what is needed about the whole program, before any of it is spelt."""

    def held(self, what: ir.Expression | Location, code: Code) -> Code:
        """Spell a value, or a variable's first value, in the Python type in which it must be held."""
        return code

    # ---- Constants

    def constant_value(self, node: ir.Constant, type: Type | None = None, length: int = 0) -> Any:
        """Return the machine's value of a constant, converted as by assignment if a type is given."""
        type = type or node.type
        form = self.target.form(Type.LOGICAL if type is Type.TYPELESS else type, length or getattr(node, "length", 0))
        words = self.target.words(node, form)
        return words[0] if form.type is Type.LOGICAL and words[0] > 1 else self.target.values(words, form)[0]

    def constant(self, node: ir.Constant, type: Type | None = None, length: int = 0) -> Code:
        """Spell a numeric or LOGICAL constant, converted as by assignment if a type is given."""
        type, length = type or node.type, length or getattr(node, "length", 0)
        value = self.constant_value(node, type, length)
        is_text = isinstance(node, ir.Pattern) and isinstance(node.source, ast.TextConstant)
        if is_text and type in _HOLD_TEXT and not self.target.form(type, length).is_part_of_word:
            text = self.target.machine.text_of(value).rstrip(" ")
            if self.target.machine.text(text, value.type).word == value.word:
                return self.hollerith(text or " ", type)
        return self.literal(value, type)

    def characters(self, node: ir.Constant, length: int | None = None) -> str:
        """Return the value of a CHARACTER constant as the machine holds it, cut or filled to any length."""
        text, code = self.target.characters(node), self.target.machine.characters
        return code.spell(code.codes(text if length is None else text[:length].ljust(length)))

    def alphabet(self) -> str:
        """Spell the machine's characters in the order of their codes. A code that has none gets a private one."""
        code = self.target.machine.characters
        spelt = enumerate(code.spell(range(1 << code.bits)))
        self.definitions["ALPHABET"] = repr("".join(c if code.code(c) == at else chr(0xE000 + at) for at, c in spelt))
        return "ALPHABET"

    def literal(self, value: Any, type: Type) -> Code:
        """Spell a value that `Target.values` gave."""
        if type in (Type.LOGICAL, Type.TYPELESS, Type.CHARACTER):
            return Code(repr(value) if isinstance(value, bool | str) else hex(value))
        return self.number(value, type)

    def unset(self, type: Type, length: int = 0) -> Code:
        """Spell what a variable holds before anything sets it."""
        form = self.target.form(type, length)
        if type is Type.CHARACTER:
            character = self.target.text([self.target.unset_word(form)], form)
            return Code(f"{character!r} * {length}") if length > 1 else Code(repr(character))
        return self.literal(self.target.values([self.target.unset_word(form)] * form.parts, form)[0], type)

    # ---- Arrays and storage

    def array(self, shape: Sequence[int], type: Type, length: int = 0) -> Code:
        """Spell a new array whose elements are unset."""
        return call("objects", shape[0] if len(shape) == 1 else tuple(shape), self.unset(type, length))

    def array_of(self, values: Sequence[object], type: Type) -> Code:
        """Spell a new vector of these values."""
        kind = "object" if type is Type.CHARACTER or not self.integers_are_plain else self.dtype(type)
        if kind == "object" and len(values) == 1:
            return call("objects", 1, values[0])
        if kind == "object":
            return call("filled", call("objects", len(values), None), f"[{', '.join(map(str, values))}]")
        return call("checked", call("np.array", f"[{', '.join(map(str, values))}]", kind))

    def dtype(self, type: Type) -> str:
        """Spell the type of an array's elements."""
        return "object"

    def is_short(self, symbol: ast.Symbol) -> bool:
        """Say whether a variable is an INTEGER*2 or a LOGICAL*1 that takes less than a word."""
        return symbol.type is not Type.CHARACTER and self.target.form_of(symbol).is_part_of_word

    def has_bytes(self, symbol: ast.Symbol) -> bool:
        """Say whether a plain array of a variable's type lies in storage as FORTRAN's does."""
        return self.integers_are_plain and symbol.type in _NUMERIC and not self.is_short(symbol)

    def is_alike(self, actual: ir.Storage, dummy: ast.Symbol) -> bool:
        """Say whether two variables that are declared differently have the same values and storage here."""
        one, other = ((self.kind(each.type), self.is_short(each)) for each in (actual.symbol, dummy))
        return one == other and dummy.type is not Type.CHARACTER

    def is_smaller(self, actual: ir.Storage, dummy: ast.Symbol) -> bool:
        """Say whether a dummy is known to reach beyond the element that is passed to it."""
        return actual.symbol.length >= 0 and self.target.form_of(actual.symbol).size < self.target.form_of(dummy).size

    def shared_storage(self, extent: Extent) -> Code:
        """Spell the new array that holds variables which overlap."""
        if size := self.common_size(extent):
            return self.array([extent.size // size], extent.first.type, extent.first.length)
        if (word := self.target.storage.unset_word) and extent.area.common != "":
            return call("unset_cells", extent.size, oct(word), self.cell_width)
        return call("checked", call("np.zeros", extent.size * self.cell_width, "np.uint8"))

    def shared_view(self, storage: str, extent: Extent, symbol: ast.Symbol) -> Code:
        """Spell one of those variables, as an array."""
        offset, shape = extent.offsets[symbol], symbol.dimensions or (1,)
        if size := self.common_size(extent):
            return call("overlay", storage, offset // size, shape)
        return call("overlay", storage, offset * self.cell_width, shape, self.element(symbol))

    def common_size(self, extent: Extent) -> int:
        """Return the size of an element, if an extent can be one array of the type of all its variables."""
        first, size = extent.first, self.target.form_of(extent.first).size
        alike = (
            (each.type, each.length, at % size) == (first.type, first.length, 0) for each, at in extent.offsets.items()
        )
        return size if not (extent.is_coded or self.has_bytes(first)) and all(alike) else 0

    def element(self, symbol: ast.Symbol) -> str:
        """Spell how a variable's elements are taken from bytes: by a NumPy type, or else by a coding."""
        return self.dtype(symbol.type) if self.has_bytes(symbol) else self.coding(symbol.type, symbol.length)

    def coding(self, type: Type, length: int | Code = 0) -> str:
        """Spell the coding of a type. Only that of CHARACTER may have a length that is not known."""
        if isinstance(length, Code) or type is Type.CHARACTER:
            is_plain = self.target.is_ascii and self.target.machine.characters.bits == 8 and self.cell_width == 1
            return str(call("text_coding", length, *([] if is_plain else [self.alphabet(), self.cell_width])))
        form = self.target.form(type, length)
        title = repr(f"{type.value}*{length}" if form.is_part_of_word else type.value)
        if type in PART_OF:
            code = call("pair_coding", title, self.coding(PART_OF[type]), "Complex")
        elif type is Type.LOGICAL:
            code = call("logical_coding", title, self._cells(form))
        elif form.is_part_of_word:
            code = call("short_coding", self._cells(form), self.kind(type))
        else:
            bits = self.target.word_mask(form).bit_length()
            code = call("number_coding", title, self._cells(form), self.kind(type), bits)
        name = f"as_{type.name.lower()}{f'_{length}' * form.is_part_of_word}"
        self.definitions[name] = str(code)
        return name

    def _cells(self, form: Form) -> Code:
        storage, (stride, short, pieces, lead) = self.target.storage, form.shape
        if self.target.byte_shift:
            places, bits = (
                range(short or abs(pieces) * storage.bytes_per_word)[:: -1 if storage.little_endian else 1],
                8,
            )
        else:
            top = form.anchor + lead
            places, bits = range(top, top + pieces, 1 if pieces > 0 else -1), storage.word_bits
        return call("Cells", stride, tuple(places), *([] if self.cell_width == 1 else [bits, self.cell_width]))

    # ---- Words and bits

    def reinterpreted(self, node: ir.Reinterpret, operands: Operands) -> Code:
        """Spell a value's stored word as a value of another type."""
        source, type = node.operand.type, node.type
        if source in PART_OF or type in PART_OF or Type.CHARACTER in (source, type):
            raise Refusal(node.place, f"a use of the bits of a {source.value} value as {type.value}")
        code = operands.value(node.operand)
        word = (
            self.word_of(code, source)
            if source in _NUMERIC
            else call("int", code)
            if source is not Type.TYPELESS
            else code
        )
        if type in _NUMERIC:
            return self.from_word(word, type)
        return word

    def mask(self, node: ir.Mask, operands: Operands) -> Code:
        """Spell `.AND.`, `.OR.` or `.NOT.` on whole words."""
        left, right, *_ = (*map(operands.value, node.operands), Code(hex((1 << self.target.storage.word_bits) - 1)))
        return binary(left, {".AND.": "&", ".OR.": "|"}.get(node.operator, "^"), right)

    def bit_function(self, node: ir.IntrinsicCall, operands: Operands) -> Code:
        """Spell one of `BIT_FUNCTIONS`, by way of its first argument's word."""
        name, kind = node.intrinsic.operation, self.target.machine.integer
        if kind(10).word != 10:
            raise Refusal(node.place, f"{node.intrinsic.name}, on a decimal machine,")
        first, *others = map(operands.value, node.arguments)
        word = first if self.integers_are_plain else self.word_of(first, Type.INTEGER)
        if name in _BIT_OPERATORS:
            other = others[0] if self.integers_are_plain else self.word_of(others[0], Type.INTEGER)
            code = binary(word, _BIT_OPERATORS[name], other)
        elif name == "not":
            code = Code(f"~{word.within(UNARY)}", UNARY)
        else:
            code = call(name, word, *others, *[kind.word_bits] * (name != "ishftc"))
        is_exact = self.integers_are_plain and name in (*_BIT_OPERATORS, "not")
        return code if is_exact or name == "btest" else self.from_word(code, Type.INTEGER)

    @abstractmethod
    def word_of(self, code: Code, type: Type) -> Code:
        """Spell the word of an INTEGER or a real number, as an int that is not negative."""

    @abstractmethod
    def from_word(self, word: Code, type: Type) -> Code:
        """Spell the INTEGER or the real number that is in the lowest bits of an int."""

    # ---- Arithmetic

    @abstractmethod
    def annotation(self, type: Type) -> str:
        """Spell the annotation of a scalar."""

    @abstractmethod
    def kind(self, type: Type) -> str:
        """Spell what asks a READ for an item of this type."""

    @abstractmethod
    def number(self, value: Any, type: Type) -> Code:
        """Spell a number of the machine."""

    @abstractmethod
    def hollerith(self, text: str, type: Type) -> Code:
        """Spell the number that holds a text."""

    @abstractmethod
    def from_int(self, code: Code) -> Code:
        """Spell a Python int as an INTEGER."""

    @abstractmethod
    def stored(self, node: ir.Expression, operands: Operands) -> Code:
        """Spell a numeric value as a variable would hold it."""

    @abstractmethod
    def pair(self, left: ir.Expression, right: ir.Expression, operands: Operands) -> tuple[Code, Code]:
        """Spell the operands of an arithmetic operator or a comparison."""

    @abstractmethod
    def convert(self, node: ir.Expression, type: Type, operands: Operands) -> Code:
        """Spell a conversion."""

    @abstractmethod
    def arithmetic(self, node: ir.Arithmetic, operands: Operands) -> Code:
        """Spell an arithmetic operation."""

    @abstractmethod
    def intrinsic(self, node: ir.IntrinsicCall, operands: Operands) -> Code:
        """Spell a built-in or library function of numbers."""


_HOLD_TEXT = (Type.INTEGER, Type.REAL, Type.DOUBLE)
_NUMERIC = (*_HOLD_TEXT, *PART_OF)
_WIDEST_CELL = 16  # bytes, which hold a word of any arithmetic
_BIT_OPERATORS = {"iand": "&", "ior": "|", "ieor": "^"}
BIT_FUNCTIONS = frozenset({*_BIT_OPERATORS, "not", "ishft", "ishftc", "ibits", "ibset", "ibclr", "btest"})
LIBRARY = frozenset("exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh erf erfc gamma log_gamma".split())  # noqa: SIM905


def bare(node: ir.Expression) -> ir.Expression:
    """Return an expression without its parentheses, which the shape of the tree already keeps."""
    while isinstance(node, ir.Parenthesized):
        node = node.operand
    return node
