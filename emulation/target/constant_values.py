"""Works out an expression of constants on a machine, as a compiler does for PARAMETER and DATA."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import UNARY, IntegerType, Real, RealType
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.support.errors import InputError

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    ".LT.": operator.lt,
    ".LE.": operator.le,
    ".EQ.": operator.eq,
    ".NE.": operator.ne,
    ".GE.": operator.ge,
    ".GT.": operator.gt,
    ".AND.": operator.and_,
    ".OR.": operator.or_,
    ".EQV.": operator.eq,
    ".NEQV.": operator.ne,
}


class Literals(Protocol):
    """What knows a machine's types, and the values of its literal constants."""

    machine: Machine

    def number_type(self, type: Type) -> RealType | IntegerType: ...
    def literal(self, node: ir.Number | ir.Pattern) -> Any: ...


class ConstantValues:
    """Evaluates each `Folded` once. A COMPLEX value is a pair.

    gfortran rounds each operation on constants correctly. So where the arithmetic is the host's, a power or a library
    function is done on the machine `exact`, and then rounded.
    """

    def __init__(self, literals: Literals, warnings: list[str]) -> None:
        self._literals = literals
        self._machine = machine = literals.machine
        self._reference = machine._find("exact") if machine.spec.arithmetic.is_host else machine
        self._warnings = warnings
        self._known: dict[ir.Expression, Any] = {}

    def folded(self, node: ir.Folded) -> Any:
        """Return the value of a constant expression, as a variable of its type would hold it."""
        if node.operand not in self._known:
            with self._machine.watch(stops=False) as log:
                try:
                    self._known[node.operand] = self._converted(self._value(node.operand), node.type)
                except (ArithmeticError, ValueError, JobAborted) as error:
                    raise InputError(f"{node.operand.place}: this constant has no value: {error}") from None
            self._warnings += (f"{node.operand.place}: {fault}, in a constant" for fault in log.faults)
        return self._known[node.operand]

    def _value(self, node: ir.Expression) -> Any:
        match node:
            case ir.Number() | ir.Pattern():
                return self._literals.literal(node)
            case ir.Truth():
                return node.value
            case ir.Characters():
                return node.text
            case ir.ComplexNumber():
                return self._value(node.real), self._value(node.imaginary)
            case ir.Folded():
                return self.folded(node)
            case ir.Parenthesized():
                return self._value(node.operand)
            case ir.Convert() | ir.Stored():
                return self._converted(self._value(node.operand), node.type)
            case ir.Resized():
                return self._value(node.operand)[: node.length].ljust(node.length)
            case ir.Concatenate():
                return "".join(map(self._value, node.operands))
            case ir.Negate():
                value = self._value(node.operand)
                return (-value[0], -value[1]) if node.type in PART_OF else -value
            case ir.Not():
                return not self._value(node.operand)
            case ir.Arithmetic():
                return self._arithmetic(node, self._value(node.left), self._value(node.right))
            case ir.Compare() | ir.Connective() if node.left.type is not Type.CHARACTER:
                return bool(OPERATORS[node.operator](self._value(node.left), self._value(node.right)))
            case ir.IntrinsicCall():
                return self._converted(self._function(node, [*map(self._value, node.arguments)]), node.type)
        raise self._too_hard(node)

    def _converted(self, value: Any, type: Type) -> Any:
        if type in (Type.LOGICAL, Type.CHARACTER):
            return value
        kind, (real, imaginary) = self._literals.number_type(type), value if isinstance(value, tuple) else (value, 0)
        return (kind(real), kind(imaginary)) if type in PART_OF else kind(real)

    def _arithmetic(self, node: ir.Arithmetic, left: Any, right: Any) -> Any:
        if node.type in PART_OF:
            return self._complex(node, left, right)
        if node.operator == "**" and node.type is not Type.INTEGER:
            return self._converted(operator.pow(*self._closely(left, right)), node.type)
        return OPERATORS[node.operator](left, right)

    def _closely(self, *numbers: Any) -> list[Any]:
        """Return numbers as those of the machine on which functions of them are worked out."""
        if self._reference is self._machine:
            return list(numbers)
        return [self._reference.real(each) if isinstance(each, Real) else int(each) for each in numbers]

    def _function(self, node: ir.IntrinsicCall, arguments: Sequence[Any]) -> Any:
        name, code = node.intrinsic.operation, self._machine.characters
        if not arguments:
            return _inquiry(name, self._literals.number_type(node.intrinsic.argument))
        first, is_complex = arguments[0], node.intrinsic.argument in PART_OF
        simple: dict[str, Callable[[], Any]] = {
            "convert": lambda: first,
            "real": lambda: first[0],
            "imag": lambda: first[1],
            "conjugate": lambda: (first[0], -first[1]),
            "complex": lambda: tuple(arguments),
            "max": lambda: max(arguments),
            "min": lambda: min(arguments),
            "mod": lambda: self._machine.mod(*arguments),
            "anint": lambda: int(abs(first) + 0.5) * (-1 if first < 0 else 1),
            "len": lambda: len(first),
            "char": lambda: code.decode(int(first), 1),
            "achar": lambda: chr(int(first)),
            "ichar": lambda: code.code(first[:1] or " "),
            "iachar": lambda: ord(first[:1] or " "),
        }
        if name in simple:
            return simple[name]()
        if name in ("abs", "sign", "copy_sign") and not is_complex:
            return -abs(first) if name != "abs" and arguments[1] < 0 else abs(first)
        if (name in UNARY or name == "atan2") and not is_complex:
            return getattr(self._reference, name)(*self._closely(*arguments))
        raise self._too_hard(node)

    def _complex(self, node: ir.Arithmetic, left: tuple[Real, Real], right: Any) -> tuple[Real, Real]:
        if not isinstance(right, tuple) or node.operator == "**":
            raise self._too_hard(node)
        (a, b), (c, d) = left, right
        if node.operator in ("+", "-"):
            return OPERATORS[node.operator](a, c), OPERATORS[node.operator](b, d)
        if node.operator == "*":
            return a * c - b * d, a * d + b * c
        return (a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)

    def _too_hard(self, node: ir.Expression) -> InputError:
        return InputError(f"{node.place}: fanfold cannot work this out as a constant; assign it to a variable instead")


def _inquiry(name: str, kind: RealType | IntegerType) -> Any:
    if isinstance(kind, IntegerType):
        largest = kind.limits[1]
        digits = len(str(largest)) if kind.radix == 10 else largest.bit_length()
        return {"huge": largest, "radix": kind.radix, "digits": digits, "bit_size": kind.word_bits}[name]
    from fanfold.emulation.target.number_model import real_model  # it imports fractions, which few runs need

    return getattr(real_model(kind), name.replace("exponent", "_exponent"))
