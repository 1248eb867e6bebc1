"""Spells numbers as Python's and NumPy's own, equal to `ieee64` or `ieee32`."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

import numpy as np

from fanfold.emulation.target.representation import Target
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation.control.code import ATOM, UNARY, Code, binary, call, signed
from fanfold.translation.division import numpy_floats
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.numbers import LIBRARY, Numbers, Operands, bare
from fanfold.translation.refusal import Refusal
from fanfold.translation.storage import Location

_SMALL_FACTOR = 100  # a product with a constant up to this is taken not to overflow, as a sum of variables is
_LARGE_TERM = 2**24
_SAME_NAME = {"abs", "max", "min", "sign", "dim", "anint"}
_BY_NUMPY = {"sqrt": "np.sqrt", "aint": "np.trunc", "mod": "np.fmod", "copy_sign": "np.copysign"}


class NumpyNumbers(Numbers):
    """An INTEGER is an int, and a real number is a float unless it has 32 bits."""

    runtime_module, has_nan, integers_are_plain = "numerics", True, True

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._bits = target.storage.word_bits
        self._numpy_floats: set[ir.Expression | Location] = set()

    def _is_single(self, type: Type) -> bool:
        return self._bits == 32 and type in (Type.REAL, Type.COMPLEX)

    def study(self, interfaces: Interfaces) -> None:
        self._numpy_floats = numpy_floats(
            interfaces, lambda type: type is not Type.TYPELESS and self.kind(type) == "float"
        )

    def held(self, what: ir.Expression | Location, code: Code) -> Code:
        if what not in self._numpy_floats:
            return code
        is_conversion = code.text.startswith("float(") and code.precedence == ATOM
        return Code(f"float64{code.text.removeprefix('float')}") if is_conversion else call("float64", code)

    def annotation(self, type: Type) -> str:
        return self.kind(type)

    def kind(self, type: Type) -> str:
        if self._is_single(type):
            return self.dtype(type)
        return {Type.INTEGER: "int", Type.LOGICAL: "bool", Type.CHARACTER: "str"}.get(
            type, "complex" if type in PART_OF else "float"
        )

    def dtype(self, type: Type) -> str:
        if type is Type.INTEGER:
            return f"np.int{self._bits}"
        if self._is_single(type):
            return "np.complex64" if type in PART_OF else "np.float32"
        return "np.bool_" if type is Type.LOGICAL else "np.complex128" if type in PART_OF else "np.float64"

    def number(self, value: Any, type: Type) -> Code:
        if type is Type.INTEGER:
            return signed(str(int(value)))
        if type in PART_OF:
            code = call("complex", *(self._digits(part, PART_OF[type]) for part in value))
        else:
            code = self._digits(value, type)
        return call(self.dtype(type), code) if self._is_single(type) else code

    def _digits(self, value: Any, type: Type) -> Code:
        number = float(value)
        if not isfinite(number):
            return signed(str(number).replace("inf", "np.inf").replace("nan", "np.nan"))
        shorter = float(str(np.float32(number))) if self._is_single(type) else number
        return signed(repr(shorter if self._is_single(type) and np.float32(shorter) == number else number))

    def hollerith(self, text: str, type: Type) -> Code:
        return call("hollerith", repr(text), self.dtype(type))

    def array(self, shape: Sequence[int], type: Type, length: int = 0) -> Code:
        if type is Type.CHARACTER:
            return super().array(shape, type, length)
        kind = [self.dtype(type)] * (self.dtype(type) != "np.float64")
        arguments = [shape[0], *kind] if len(shape) == 1 else [tuple(shape), *kind, 'order="F"']
        return call("checked", call("np.zeros", *arguments))

    def word_of(self, code: Code, type: Type) -> Code:
        return call("word_of", code, self.dtype(type))

    def from_word(self, word: Code, type: Type) -> Code:
        return call(f"int{self._bits}", word) if type is Type.INTEGER else call("from_word", word, self.dtype(type))

    def from_int(self, code: Code) -> Code:
        return code

    def stored(self, node: ir.Expression, operands: Operands) -> Code:
        return operands.value(node)

    def pair(self, left: ir.Expression, right: ir.Expression, operands: Operands) -> tuple[Code, Code]:
        """Spell two operands. Beside a float32, NumPy takes a Python float for another."""
        one, other = operands.value(left), operands.value(right)
        if left.type is Type.REAL and self._is_single(left.type):
            if digits := self._as_digits(right):
                return one, digits
            return self._as_digits(left) or one, other
        return one, other

    def _as_digits(self, node: ir.Expression) -> Code | None:
        source = bare(ir.unconverted(bare(node)))
        return (
            self._digits(self.constant_value(source, node.type), node.type) if isinstance(source, ir.Number) else None
        )

    def convert(self, node: ir.Expression, type: Type, operands: Operands) -> Code:
        if isinstance(constant := bare(node), ir.Number):
            return self.constant(constant, type)
        return self._converted(operands.value(node), node.type, type)

    def _converted(self, code: Code, source: Type, type: Type) -> Code:
        if source in PART_OF and type not in PART_OF:
            code, source = Code(f"{code.within(UNARY + 2)}.real"), PART_OF[source]
        if type is Type.INTEGER and source is not type:
            return call("ifix8" if self._bits == 64 else "ifix", code)
        return code if self.kind(source) == self.kind(type) else call(self.kind(type), code)

    def arithmetic(self, node: ir.Arithmetic, operands: Operands) -> Code:
        if node.type is Type.INTEGER:
            return self._integer_arithmetic(node, operands)
        if node.operator == "**":
            return self._power(node, operands.value(node.left), operands.value(node.right))
        left, right = self.pair(node.left, node.right, operands)
        if node.type in PART_OF and node.operator in "*/":
            return call("cmul" if node.operator == "*" else "cdiv", left, right)
        return binary(left, node.operator, right)

    def _integer_arithmetic(self, node: ir.Arithmetic, operands: Operands) -> Code:
        known = [ir.whole_number(bare(each)) for each in (node.left, node.right)]
        sizes, wrap = [abs(each) for each in known if each is not None], f"int{self._bits}"
        if node.operator in "+-" and max(sizes, default=0) < _LARGE_TERM:
            return operands.whole(node)
        left, right = operands.value(node.left), operands.value(node.right)
        if node.operator == "/":
            return call("quotient", left, right)
        if node.operator == "**":
            return call(wrap, binary(left, "**", right) if known[1] in (2, 3) else call("integer_power", left, right))
        is_safe = node.operator == "*" and min(sizes, default=_LARGE_TERM) <= _SMALL_FACTOR and max(sizes) < _LARGE_TERM
        return binary(left, "*", right) if is_safe else call(wrap, binary(left, node.operator, right))

    def _power(self, node: ir.Arithmetic, base: Code, exponent: Code) -> Code:
        is_whole = node.right.type is Type.INTEGER
        if node.type in PART_OF:
            if not is_whole:
                self.library.update(("cexp", "clog"))
                return call("cexp", call("cmul", exponent, call("clog", base)))
            return call("cpowi", base, exponent)
        if not is_whole:
            self.library.add("power")
            return call("power" + "f" * self._is_single(node.type), base, exponent)
        if ir.whole_number(bare(node.right)) == 2:
            return (
                binary(base, "*", base)
                if isinstance(bare(node.left), ir.Reference) and "(" not in base.text
                else call("np.square", base)
            )
        return call("powi8" if self._bits == 64 else "powi", base, exponent)

    def intrinsic(self, node: ir.IntrinsicCall, operands: Operands) -> Code:
        name, type = node.intrinsic.operation, node.arguments[0].type
        if name == "convert":
            return self.convert(node.arguments[0], node.type, operands)
        if name == "product":
            left, right = (self.convert(each, node.type, operands) for each in node.arguments)
            return binary(left, "*", right)
        arguments = [operands.value(each) for each in node.arguments]
        if name == "complex":
            return call("cmplx", *arguments)
        if type in PART_OF:
            if name in ("real", "imag", "conjugate"):
                return Code(f"{arguments[0].within(UNARY + 2)}.{name}{'()' * (name == 'conjugate')}")
            self.library.add(f"c{name}")
            return call(f"c{name}", *arguments)
        function = name.removeprefix("signed_")
        if type is Type.INTEGER:
            function = "sign" if name == "copy_sign" else function
        if name in LIBRARY:
            self.library.add(name)
            function += "f" * self._is_single(type)
        elif function in _BY_NUMPY:
            function = function if type is Type.INTEGER else _BY_NUMPY[function]
        elif function not in _SAME_NAME:
            raise Refusal(node.place, f"the function {node.intrinsic.name}")
        return self._converted(call(function, *arguments), type, node.type)
