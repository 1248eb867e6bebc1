"""Spells expressions, conditions and the targets of assignments."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from math import isfinite

from fanfold.language.ast import Symbol
from fanfold.language.intrinsics import FROM_BYTE, TO_BYTE
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.translation import words
from fanfold.translation.control.code import ATOM, SUM, UNARY, Code, Condition, binary, call
from fanfold.translation.linear import Linear
from fanfold.translation.numbers import bare
from fanfold.translation.refusal import Refusal
from fanfold.translation.scope import Scope

_RELATIONS = {".LT.": "<", ".LE.": "<=", ".EQ.": "==", ".NE.": "!=", ".GE.": ">=", ".GT.": ">"}
_OPPOSITES = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
_WITHOUT_ONE = {("<", 1): "<=", ("<=", -1): "<", (">", -1): ">=", (">=", 1): ">"}  # by what the right side has more
_LEXICAL = {"lge": ">=", "lgt": ">", "lle": "<=", "llt": "<"}
_SMALL = 100  # no index less such a constant overflows
_LARGE = 2**24  # a sum with such a constant may be meant to overflow


class Expressions:
    """Spells the expressions of one function. `function_call` spells a reference to a FUNCTION."""

    def __init__(self, scope: Scope, function_call: Callable[[ir.FunctionCall], Code]) -> None:
        self._scope = scope
        self._numbers = scope.context.numbers
        self._function_call = function_call
        self.inline: dict[ir.StatementFunction, str] = {}
        self.lower_bounds: dict[Symbol, list[Linear[Code]]] = {}

    def value(self, node: ir.Expression) -> Code:
        """Spell a value."""
        return self._numbers.held(node, self._value(node))

    def _value(self, node: ir.Expression) -> Code:
        numbers, node = self._numbers, self._known(node)
        if node.type is Type.CHARACTER:
            return self._characters(node)
        match node:
            case ir.Reference() if node.symbol in self._scope.counters:
                return numbers.from_int(self.linear(node).code)
            case ir.Reference():
                return Code(self.target(node))
            case ir.Number() | ir.ComplexNumber() | ir.Truth() | ir.Pattern() | ir.Folded():
                return numbers.constant(node)
            case ir.Stored():
                return self.stored(node.operand)
            case ir.Convert():
                return numbers.convert(node.operand, node.type, self)
            case ir.Negate():
                return Code(f"-{self.value(node.operand).within(UNARY + 1)}", UNARY)
            case ir.Arithmetic():
                return numbers.arithmetic(node, self)
            case ir.Compare() | ir.Not() | ir.Connective():
                return self.condition(node).true
            case ir.IntrinsicCall() if node.arguments[0].type is Type.CHARACTER:
                return self._of_characters(node)
            case ir.IntrinsicCall(intrinsic=intrinsic) if intrinsic in (FROM_BYTE, TO_BYTE):
                return words.reinterpreted(numbers, ir.Reinterpret(node.place, node.type, node.arguments[0]), self)
            case ir.IntrinsicCall() if node.intrinsic.operation in words.BIT_FUNCTIONS:
                return words.bit_function(numbers, node, self)
            case ir.IntrinsicCall():
                return numbers.intrinsic(node, self)
            case ir.FunctionCall() | ir.InlineCall():
                return self._call(node)
            case ir.Reinterpret():
                return words.reinterpreted(numbers, node, self)
            case ir.Mask():
                return words.mask(numbers, node, self)
        raise Refusal(node.place, "this expression")

    def _known(self, node: ir.Expression) -> ir.Expression:
        node = bare(node)
        return self._scope.constants.get(node.symbol, node) if isinstance(node, ir.Reference) else node  # type: ignore[call-overload]

    def _call(self, node: ir.FunctionCall | ir.InlineCall) -> Code:
        if isinstance(node, ir.FunctionCall):
            return self._function_call(node)
        if node.function not in self.inline:
            self.inline[node.function] = self._scope.names.new(node.function.source.name.lower())
        return call(self.inline[node.function], *map(self.stored, node.arguments))

    def stored(self, node: ir.Expression) -> Code:
        """Spell a value as a variable would hold it."""
        less = bare(node)
        is_index_less = isinstance(less, ir.Arithmetic) and less.operator == "-" and self._counts(less.left)
        if is_index_less and 0 < (ir.whole_number(less.right) or 0) < _SMALL:  # type: ignore[attr-defined]
            return self._numbers.from_int(self.linear(less).code)  # one conversion of the index serves
        is_numeric = node.type not in (Type.LOGICAL, Type.CHARACTER, Type.TYPELESS)
        return self._numbers.stored(node, self) if is_numeric else self.value(node)

    # ---- INTEGERs that count and subscript

    def whole(self, node: ir.Expression) -> Code:
        """Spell an INTEGER sum with its constants gathered."""
        if isinstance(node, ir.Arithmetic) and any(ir.calls_in(node)):
            return binary(self.value(node.left), node.operator, self.value(node.right))
        return self.linear(node).code

    def linear(self, node: ir.Expression) -> Linear[Code]:
        """Return an INTEGER as a sum. One that calls a function stays a single term."""
        node = self._known(node)
        if isinstance(node, ir.Number | ir.Folded):
            return Linear({}, int(self._numbers.constant_value(node)))
        if isinstance(node, ir.Reference) and node.symbol in self._scope.counters:
            return Linear({Code(self._scope.home(node.symbol)): 1}, self._scope.counters[node.symbol])
        if isinstance(node, ir.Negate):
            return self.linear(node.operand).times(-1)
        if isinstance(node, ir.Arithmetic) and node.operator in "+-*" and not any(ir.calls_in(node)):
            sizes = [abs(ir.whole_number(bare(each)) or 0) for each in (node.left, node.right)]
            if node.operator != "*" and max(sizes) < _LARGE:
                return self.linear(node.left).plus(self.linear(node.right), 1 if node.operator == "+" else -1)
            if node.operator == "*" and 0 < max(sizes) <= _SMALL and self._numbers.integers_are_plain:
                factor, other = sorted(map(self.linear, (node.left, node.right)), key=lambda each: len(each.terms))
                if not factor.terms and len(other.terms) == 1 and other.constant and abs(factor.constant) <= _SMALL:
                    return other.times(factor.constant)  # 2 * (j + 1) - 1 is 2 * j + 1
        return Linear({self.value(node): 1})

    def subscripts(self, node: ir.Reference) -> list[Code]:
        """Spell an element's subscripts, counted from 0."""
        declared = [Linear[Code]({}, each) for each in node.symbol.lower_bounds if isinstance(each, int)]
        bounds = self.lower_bounds.get(node.symbol) or declared or [Linear({}, 1)] * len(node.subscripts)
        indices = [self.linear(each).plus(low, -1) for each, low in zip(node.subscripts, bounds, strict=True)]
        if any(not each.terms and each.constant < 0 for each in indices):
            raise Refusal(node.place, f"an element before the start of {node.symbol.name}")
        return [each.code for each in indices]

    def target(self, node: ir.Reference) -> str:
        """Spell a scalar or an element, without its substring."""
        home = self._scope.home(node.symbol)
        if node.subscripts:
            return f"{home}[{', '.join(map(str, self.subscripts(node)))}]"
        return f"{home}[0]" if self._scope.is_boxed(node.symbol) else home

    def assignment(self, target: ir.Reference, value: Code, length: int | None = None) -> str:
        """Spell a store. `length` is that of a CHARACTER value, if it is known."""
        place = self.target(target)
        if target.type is not Type.CHARACTER:
            return f"{place} = {value}"
        if any(ir.calls_in(target)):
            raise Refusal(target.place, "a function reference in the subscripts of a CHARACTER target")
        if target.substring:
            start, stop = self._slice(target)
            return f"{place} = {call('spliced', place, start or 0, stop or call('len', place), value)}"
        room = target.symbol.length
        return (
            f"{place} = {value if length == room else call('fitted', value, room if room >= 0 else call('len', place))}"
        )

    # ---- Conditions

    def condition(self, node: ir.Expression) -> Condition:
        """Spell a LOGICAL value as a test."""
        match node := bare(node):
            case ir.Not():
                return self.condition(node.operand).opposite
            case ir.Compare() if node.left.type is Type.LOGICAL:  # they may hold text, and compare as their words
                return self.relation(
                    self.value(node.left), _RELATIONS[node.operator], self.value(node.right), node.type
                )
            case ir.Compare():
                return self.comparison(node.left, _RELATIONS[node.operator], node.right)
            case ir.Connective(operator=".EQV." | ".NEQV."):
                return self.comparison(node.left, "==" if node.operator == ".EQV." else "!=", node.right)
            case ir.Connective() if any(ir.calls_in(node.right)):  # `and` and `or` might not make the call
                left, right = (call("bool", self.value(each)) for each in (node.left, node.right))
                return Condition.of(binary(left, "&" if node.operator == ".AND." else "|", right))
            case ir.Connective():
                one, other = self.condition(node.left), self.condition(node.right)
                return one.both(other) if node.operator == ".AND." else one.either(other)
        return Condition.of(self.value(node))

    def comparison(self, left: ir.Expression, relation: str, right: ir.Expression) -> Condition:
        """Spell a comparison of two values of one type."""
        if left.type is Type.LOGICAL:
            one, other = (call("bool", self.value(each)) for each in (left, right))
        elif left.type is Type.CHARACTER:
            one, other = self._comparable(left, relation, right)
        elif left.type is Type.INTEGER and self.compares_as_ints(left, right):
            one, relation, other = with_one_constant(self.linear(left), relation, self.linear(right))
        else:
            one, other = self._numbers.pair(left, right, self)
        return self.relation(one, relation, other, left.type)

    def as_comparison(self, node: ir.Expression, relations: list[str]) -> tuple[ir.Expression, ir.Expression] | None:
        """Return the operands of a difference, if to compare them in these ways is to compare it with zero.

        With IEEE's reals, which underflow gradually, the two differ only where an infinity is taken from itself.
        """
        if not isinstance(node, ir.Arithmetic) or node.operator != "-" or any(ir.calls_in(node)):
            return None
        operands = node.left, node.right
        if node.type is Type.INTEGER:
            return operands if self.compares_as_ints(*operands) else None
        values = [bare(ir.unconverted(bare(each))) for each in operands]
        is_finite = any(
            isfinite(self._numbers.constant_value(each, node.type)) for each in values if isinstance(each, ir.Number)
        )
        is_cheap = len(relations) == 1 or all(isinstance(each, ir.Reference | ir.Number) for each in values)
        is_ieee = self._numbers.integers_are_plain and node.type not in PART_OF
        return operands if is_ieee and is_cheap and (is_finite or relations == ["<"]) else None

    def compares_as_ints(self, left: ir.Expression, right: ir.Expression) -> bool:
        """Say whether two INTEGERs may be compared as Python's own, in place of testing their difference."""
        if self._numbers.integers_are_plain:
            return not any(call for each in (left, right) for call in ir.calls_in(each))
        return self._counts(left) and 0 <= (ir.whole_number(right) or -1) < _SMALL

    def _counts(self, node: ir.Expression) -> bool:
        return isinstance(node, ir.Reference) and node.symbol in self._scope.counters

    def relation(self, left: Code, relation: str, right: Code, type: Type) -> Condition:
        """Join two operands. Where one may be a NaN, `not a < b` is not `a >= b`."""
        true = binary(left, relation, right)
        if relation not in ("==", "!=") and self._numbers.has_nan and type in (Type.REAL, Type.DOUBLE, *PART_OF):
            return Condition.of(true)
        return Condition(true, binary(left, _OPPOSITES[relation], right))

    # ---- CHARACTER

    def _comparable(self, left: ir.Expression, relation: str, right: ir.Expression) -> tuple[Code, Code]:
        if relation not in ("==", "!=") and not self._numbers.target.is_ascii:
            return call("collated", self.value(left), self.value(right), self._numbers.alphabet()), Code("0")
        if (length := length_of(left)) is not None and isinstance(right, ir.Characters) and len(right.text) <= length:
            return self.value(left), Code(repr(self._numbers.characters(right, length)))
        if length is not None and length == length_of(right):
            return self.value(left), self.value(right)
        return call("collated", self.value(left), self.value(right)), Code("0")

    def _slice(self, node: ir.Reference) -> tuple[Code | None, Code | None]:
        first, last = node.substring
        return self.linear(first).plus(-1).code if first else None, self.linear(last).code if last else None

    def _characters(self, node: ir.Expression) -> Code:
        match node:
            case ir.Characters() | ir.Folded():
                return Code(repr(self._numbers.characters(node)))
            case ir.Reference() if node.substring:
                start, stop = self._slice(node)
                return Code(f"{self.target(node)}[{start or ''}:{stop or ''}]")
            case ir.Reference():
                return Code(self.target(node))
            case ir.Concatenate():
                return reduce(lambda left, right: binary(left, "+", right), map(self.value, node.operands))
            case ir.Resized():
                return call("fitted", self.value(node.operand), node.length)
            case ir.Stored():
                return self.value(node.operand)
            case ir.FunctionCall() | ir.InlineCall():
                return self._call(node)
            case ir.IntrinsicCall() if node.intrinsic.operation == "trim":
                return Code(f"{self.value(node.arguments[0]).within(ATOM)}.rstrip(' ')")
            case ir.IntrinsicCall() if self._numbers.target.is_ascii or node.intrinsic.operation == "achar":
                return call("chr", self.value(node.arguments[0]))
            case ir.IntrinsicCall():
                return call("character", self.value(node.arguments[0]), self._numbers.alphabet())
        raise Refusal(node.place, "this CHARACTER value")

    def _of_characters(self, node: ir.IntrinsicCall) -> Code:
        name, (first, *others) = node.intrinsic.operation, map(self.value, node.arguments)
        if name == "len":
            code = call("len", first)
        elif name == "len_trim":
            code = call("len", f"{first.within(ATOM)}.rstrip(' ')")
        elif name == "index":
            code = Code(f"{first.within(ATOM)}.find({others[0]}) + 1", SUM)
        elif name == "ichar" and not self._numbers.target.is_ascii:
            code = call(f"{self._numbers.alphabet()}.index", f"{first.within(ATOM)}[0]")
        elif name in _LEXICAL:
            return binary(call("collated", first, *others), _LEXICAL[name], Code("0"))
        else:
            code = call("ord", first if length_of(node.arguments[0]) == 1 else f"{first.within(ATOM)}[0]")
        return self._numbers.from_int(code)


def with_one_constant(left: Linear[Code], relation: str, right: Linear[Code]) -> tuple[Code, str, Code]:
    """Spell a comparison of two sums with their constants gathered, or gone: `j + 1 <= n` is `j < n`."""
    excess = right.constant - left.constant
    if left.terms and right.terms and (relation, excess) in _WITHOUT_ONE:
        relation, excess = _WITHOUT_ONE[relation, excess], 0
    is_on_left = not left.terms or (bool(right.terms) and abs(left.constant) > abs(right.constant))
    one, other = Linear(left.terms, -excess * is_on_left), Linear(right.terms, excess * (not is_on_left))
    return one.code, relation, other.code


def length_of(node: ir.Node) -> int | None:
    """Return the length of a CHARACTER value or argument, if the source shows it."""
    match node:
        case ir.Characters():
            return len(node.text)
        case ir.Resized():
            return node.length
        case ir.Literal(element=inner) | ir.Value(value=inner) | ir.Parenthesized(operand=inner):
            return length_of(inner)
        case ir.Reference() if node.substring:
            first, last = (each and ir.whole_number(each) for each in node.substring)
            return max(last - first + 1, 0) if isinstance(first, int) and isinstance(last, int) else None
        case ir.Reference() | ir.WholeArray():
            return node.symbol.length if node.symbol.length >= 0 else None
    return None
