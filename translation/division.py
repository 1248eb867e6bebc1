"""Finds where a plain float must become one of NumPy's, so that no division by zero raises an error.

Python's floats raise `ZeroDivisionError`, where IEEE arithmetic gives an infinity or a NaN. NumPy's do not, and one
operand of NumPy's is enough. Elements of arrays and numbers that are read are NumPy's already. For each other division,
this follows one operand back through assignments and calls, to the constants and conversions that it comes from.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.storage import Location

_BY_NUMPY = ("sqrt", "aint", "mod", "copy_sign", "anint")


def numpy_floats(interfaces: Interfaces, is_float: Callable[[Type], bool]) -> set[ir.Expression | Location]:
    """Return the expressions that are to be made NumPy's floats, and the variables that are to start as such."""
    search = _Search(interfaces, is_float)
    for routine in interfaces.program.routines:
        inline = [node for function in routine.functions for node in ir.walk(function.value)]
        for node in (*(node for block in routine.blocks for node in block.nodes), *inline):
            if not (isinstance(node, ir.Arithmetic) and node.operator == "/" and is_float(node.type)):
                continue
            if not (_is_nonzero(node.right) or search.is_numpy(node.left)):
                search.require(node.right)
    return search.found


def _is_nonzero(node: ir.Expression) -> bool:
    while isinstance(node, ir.Convert | ir.Parenthesized | ir.Negate | ir.Folded):
        node = node.operand
    return isinstance(node, ir.Number) and abs(float(node.text.upper().replace("D", "E").replace("Q", "E"))) > 1e-30


class _Search:
    def __init__(self, interfaces: Interfaces, is_float: Callable[[Type], bool]) -> None:
        self._interfaces, self._is_float = interfaces, is_float
        self.found: set[ir.Expression | Location] = set()
        self._sources: dict[Location, list[ir.Expression | Symbol]] = defaultdict(list)
        for routine, calls in interfaces.calls.items():
            for node in (node for block in routine.blocks for node in block.nodes if isinstance(node, ir.Assign)):
                self._sources[interfaces.location(node.target.symbol)].append(node.value)
            for call in calls:
                family = interfaces.family(call.procedure)
                for position, (argument, _) in enumerate(interfaces.pairs(call)):
                    for dummy in family.column(position):
                        self._bind(argument, dummy)

    def _bind(self, argument: ir.Argument, dummy: Symbol) -> None:
        if isinstance(argument, ir.Literal | ir.Value):
            self._sources[dummy].append(argument.element if isinstance(argument, ir.Literal) else argument.value)
        elif isinstance(argument, ir.Reference):
            self._sources[dummy].append(argument)
            if self._interfaces.is_returned(dummy):
                self._sources[self._interfaces.location(argument.symbol)].append(dummy)

    def is_numpy(self, node: ir.Expression) -> bool:
        """Say whether a value is sure to be NumPy's, as far as has been required."""
        if node in self.found:
            return True
        match node:
            case ir.Reference():
                is_element = not self._interfaces.is_plain_scalar(node.symbol)
                return is_element or self._interfaces.location(node.symbol) in self.found
            case ir.Arithmetic(operator="**"):
                return node.right.type is Type.INTEGER and self.is_numpy(node.left)
            case ir.IntrinsicCall() if node.intrinsic.operation in _BY_NUMPY:
                return self._is_float(node.arguments[0].type)
        return any(map(self.is_numpy, self._operands(node)))

    def _operands(self, node: ir.Expression) -> list[ir.Expression]:
        """Return the operands of which any one makes a value NumPy's."""
        match node:
            case ir.Arithmetic() if node.operator != "**":
                operands = [node.left, node.right]
            case ir.Arithmetic() if node.right.type is Type.INTEGER:
                operands = [node.left]
            case ir.Negate() | ir.Parenthesized() | ir.Stored() | ir.Convert():
                operands = [node.operand]
            case ir.IntrinsicCall() if node.intrinsic.operation in ("abs", "sign", "convert"):
                operands = [node.arguments[0]]
            case _:
                operands = []
        return [each for each in operands if self._is_float(each.type)]

    def require(self, node: ir.Expression) -> None:
        """Make a value NumPy's."""
        waiting: list[ir.Expression | Symbol] = [node]
        while waiting:
            each = waiting.pop()
            if isinstance(each, Symbol):
                if (location := self._interfaces.location(each)) not in self.found and self._is_float(each.type):
                    self.found.add(location)
                    waiting += self._sources[location]
            elif self._is_float(each.type) and not self.is_numpy(each):
                origins = self._origins(each)
                waiting += origins
                self.found.update([] if origins else [each])

    def _origins(self, node: ir.Expression) -> Sequence[ir.Expression | Symbol]:
        """Return what can be made NumPy's in place of a value itself."""
        if isinstance(node, ir.Reference):
            is_variable = node.symbol.role is not Role.STATEMENT_DUMMY and not isinstance(node.symbol, ir.Generated)
            return [node.symbol] * is_variable
        if isinstance(node, ir.FunctionCall) and (callee := self._interfaces.program.callee(node.procedure)):
            return [*filter(None, [callee.result])]
        return [each for each in self._operands(node) if not _is_constant(each)][:1]


def _is_constant(node: ir.Expression) -> bool:
    return not any(isinstance(each, ir.Reference | ir.FunctionCall) for each in ir.walk(node))
