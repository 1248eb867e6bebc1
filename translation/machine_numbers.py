"""Spells numbers as those of a `fanfold.machine`, whose operators round and spill as that machine's compiler did."""

from itertools import product
from typing import Any

from fanfold.emulation.target import scalars
from fanfold.emulation.target.representation import Target
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import ATOM, UNARY, Code, binary, call, signed
from fanfold.translation.numbers import LIBRARY, Numbers, Operands, bare
from fanfold.translation.refusal import Refusal

_KINDS = {
    Type.INTEGER: "integer",
    Type.REAL: "real",
    Type.DOUBLE: "double",
    Type.COMPLEX: "(real, real)",
    Type.DOUBLE_COMPLEX: "(double, double)",
    Type.LOGICAL: "bool",
    Type.CHARACTER: "str",
}
_REALS = (Type.REAL, Type.DOUBLE)
_OWN_FUNCTIONS = {"abs", "max", "min", "signed_max", "signed_min", "sign", "copy_sign", "dim", "anint"}
_OPERAND_KINDS = (scalars.LEAF, scalars.COMPUTED, scalars.INTEGER_LEAF, scalars.INTEGER_COMPUTED)


class MachineNumbers(Numbers):
    """Every variable holds a number of `machine`, and arrays are NumPy's arrays of objects."""

    runtime_module, integers_are_plain = "machine_numerics", False

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        rows = range(scalars.RELATION_ROW + 1)
        self._spills = any(target.spill(*each) for each in product(rows, _OPERAND_KINDS, _OPERAND_KINDS))
        with target.machine.watch(stops=False):
            zero = target.machine.real(0)
            quotient = target.machine.real(zero / zero)
            self.has_nan = quotient._parts[0] != scalars.FINITE

    def annotation(self, type: Type) -> str:
        return (
            _KINDS[type]
            if type in (Type.LOGICAL, Type.CHARACTER)
            else "Complex"
            if type in PART_OF
            else _KINDS[type].capitalize()
        )

    def kind(self, type: Type) -> str:
        return _KINDS[type]

    def number(self, value: Any, type: Type) -> Code:
        if type in PART_OF:
            return call("Complex", *(self.number(each, PART_OF[type]) for each in value))
        kind = self.kind(type)
        if digits := self._digits(value, type):
            return call(kind, digits)
        with self.target.machine.watch(stops=False):
            is_decimal = value._parts[0] == scalars.FINITE and value.type(str(value)).word == value.word
        return call(kind, repr(str(value))) if is_decimal else call(f"{kind}.from_word", hex(value.word))

    def _digits(self, value: Any, type: Type) -> Code | None:
        """Return a Python literal that the machine converts to just this number, if there is one."""
        if type is Type.DOUBLE or value._parts[0] != scalars.FINITE:
            return None
        number = int(value) if type is Type.INTEGER else float(str(value))
        with self.target.machine.watch(stops=False):
            return signed(repr(number)) if abs(number) < 1e300 and value.type(number).word == value.word else None

    def hollerith(self, text: str, type: Type) -> Code:
        return call("machine.text", repr(text), self.kind(type))

    def word_of(self, code: Code, type: Type) -> Code:
        return call("word_of", code)

    def from_word(self, word: Code, type: Type) -> Code:
        return call("from_word", word, self.kind(type))

    def from_int(self, code: Code) -> Code:
        return call("integer", code)

    def stored(self, node: ir.Expression, operands: Operands) -> Code:
        if node.type in PART_OF:
            return operands.value(node)
        if narrowed := _narrowed(bare(node)):
            return call("real", operands.value(narrowed))
        code, node = operands.value(node), bare(node)
        is_wide = node.type is not Type.INTEGER and self.target.has_wide_register(node.type)
        is_stored = isinstance(node, ir.Reference | ir.FunctionCall | ir.Stored | ir.Constant)
        is_stored |= isinstance(node, ir.Convert) and not code.text.startswith("machine.float(")
        return code if is_stored or not (is_wide or self._spills) else call(self.kind(node.type), code)

    def pair(self, left: ir.Expression, right: ir.Expression, operands: Operands) -> tuple[Code, Code]:
        """Spell two operands, leaving their conversions to the operator, and one constant as Python's own."""
        if left.type in PART_OF:
            return operands.value(left), operands.value(right)
        if not isinstance(right, ir.Convert):
            left = ir.unconverted(left)
        left, right = bare(left), bare(ir.unconverted(right))
        one, other = self._operand(left, operands), self._operand(right, operands)
        if isinstance(right, ir.Number) and (digits := self._digits(self.constant_value(right), right.type)):
            return one, digits
        is_number = isinstance(left, ir.Number)
        return (is_number and self._digits(self.constant_value(left), left.type)) or one, other  # type: ignore[arg-type]

    def _operand(self, node: ir.Expression, operands: Operands) -> Code:
        """Spell an operand. A function's value arrives in the register, as a unary plus tells the machine."""
        code = operands.value(node)
        is_in_register = isinstance(node, ir.FunctionCall | ir.InlineCall)
        return Code(f"+{code}", UNARY) if self._spills and is_in_register else code

    def convert(self, node: ir.Expression, type: Type, operands: Operands) -> Code:
        return self._converted(operands.value(node), node.type, type)

    def _converted(self, code: Code, source: Type, type: Type) -> Code:
        if source is type:
            return code
        if type in PART_OF:
            return call("complex_of", code, self.kind(PART_OF[type]))
        if source in PART_OF:
            return self._converted(Code(f"{code.within(ATOM)}.real"), PART_OF[source], type)
        return call("machine.float" if type is Type.REAL else self.kind(type), code)

    def arithmetic(self, node: ir.Arithmetic, operands: Operands) -> Code:
        if node.operator == "**" and node.type in _REALS:
            exponent = ir.whole_number(bare(node.right))
            if exponent is not None:
                return call("machine.power_constant", self._operand(bare(node.left), operands), exponent)
            if node.left is not ir.unconverted(node.left) or node.right is not ir.unconverted(node.right):
                return binary(operands.value(node.left), "**", operands.value(node.right))
        left, right = self.pair(node.left, node.right, operands)
        return binary(left, node.operator, right)

    def intrinsic(self, node: ir.IntrinsicCall, operands: Operands) -> Code:
        name, type = node.intrinsic.operation, node.arguments[0].type
        if name == "convert":
            is_fix = node.type is Type.INTEGER
            code = self.stored(node.arguments[0], operands) if is_fix else operands.value(node.arguments[0])
            return self._converted(code, type, node.type)
        arguments = [self.stored(each, operands) for each in node.arguments]
        if name == "complex":
            return call("Complex", *arguments)
        if type in PART_OF:
            member = {"real": "real", "imag": "imag", "conjugate": "conjugate()"}.get(name, f"apply({name!r})")
            return call("abs", *arguments) if name == "abs" else Code(f"{arguments[0].within(ATOM)}.{member}")
        if name == "product":
            return binary(call("double", arguments[0]), "*", call("double", arguments[1]))
        if name in LIBRARY or name in ("sqrt", "aint", "mod"):
            return call(f"machine.{name}", *arguments)
        if name not in _OWN_FUNCTIONS:
            raise Refusal(node.place, f"with --numbers machine, the function {node.intrinsic.name}")
        return self._converted(
            call("copy_sign" if (name, type) == ("sign", Type.INTEGER) else name, *arguments), type, node.type
        )


def _narrowed(node: ir.Expression) -> ir.Expression | None:
    """Return the DOUBLE PRECISION value that a node makes REAL, if it does that."""
    is_conversion = isinstance(node, ir.IntrinsicCall) and node.intrinsic.operation == "convert"
    operand = node.arguments[0] if is_conversion and isinstance(node, ir.IntrinsicCall) else ir.unconverted(node)
    return operand if (operand.type, node.type) == (Type.DOUBLE, Type.REAL) else None
