"""Defines what the two kinds of numbers have to spell."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol

from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import Code, call
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.storage import Location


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

    # ---- Arrays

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

    # ---- Words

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
NUMERIC = (*_HOLD_TEXT, *PART_OF)
LIBRARY = frozenset("exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh erf erfc gamma log_gamma".split())  # noqa: SIM905


def bare(node: ir.Expression) -> ir.Expression:
    """Return an expression without its parentheses, which the shape of the tree already keeps."""
    while isinstance(node, ir.Parenthesized):
        node = node.operand
    return node
