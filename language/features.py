"""The features that a routine uses and that some compiler refused, found from its tree and from how it was read."""

from collections.abc import Iterator
from itertools import pairwise

from fanfold.language import tree
from fanfold.language.contents import Reference, list_items, nodes
from fanfold.language.format import parse_format
from fanfold.language.intrinsics import FROM_BYTE, TO_BYTE
from fanfold.language.routines import RoutineReader
from fanfold.language.scope import Usage
from fanfold.language.storage import pair_values
from fanfold.language.tree import Expression, Kind, Role
from fanfold.language.types import Type

_JUMPS = (tree.GoTo, tree.ComputedGoTo, tree.AssignedGoTo, tree.ArithmeticIf)
_LEAVING = (*_JUMPS, tree.Return, tree.Stop)


def features(routine: tree.Routine, reader: RoutineReader) -> Iterator[Usage]:
    yield from reader.scope.usages
    for statement in reader.statements:
        yield Usage(statement.kind, statement.cursor.place(0))
        if statement.follows_dollar:
            yield Usage("$ between statements", statement.cursor.place(0))
    yield from _of_storage(routine)
    if not reader.failed:
        yield from _of_flow(routine)
    for format_ in routine.formats.values():
        statement = reader.labels[format_.label]
        for usage in parse_format(format_.text).usages:
            feature = f"{usage.feature} in FORMAT" if len(usage.feature) == 1 else usage.feature
            yield Usage(feature, statement.cursor.source.place(statement.body + usage.offset))
    for node in nodes(routine):
        for feature in _of_node(node):
            yield Usage(feature, node.place)


def _of_storage(routine: tree.Routine) -> Iterator[Usage]:
    for symbol in routine.symbols.values():
        for extent in symbol.dimensions:
            if not isinstance(extent, int):
                yield Usage("adjustable dimension", extent.place)
                if not isinstance(extent, tree.Variable):
                    yield Usage("expression in a dimension", extent.place)
    for data in routine.data:
        for symbol, value in pair_values(data):
            if value.type not in (symbol.type, Type.TYPELESS):
                yield Usage("DATA of another type", value.place)
        for span in data.targets:
            if span.symbol.role is Role.COMMON and routine.kind is not Kind.BLOCK_DATA:
                yield Usage("COMMON in DATA", span.place)


def _of_flow(routine: tree.Routine) -> Iterator[Usage]:
    for before, statement in pairwise(routine.statements):
        if isinstance(statement, tree.EndDo):
            if isinstance(before, _LEAVING):
                yield Usage("DO ending on a jump", before.place)
        elif isinstance(statement, tree.End):
            if statement.label is not None:
                yield Usage("label on END", statement.place)
            if statement.label is not None or not isinstance(before, _LEAVING):
                yield Usage("control reaches END", statement.place)
        elif isinstance(before, _JUMPS) and statement.label is None and not isinstance(statement, tree.Entry):
            yield Usage("no label after a jump", statement.place)
    called = routine.kind in (Kind.SUBROUTINE, Kind.FUNCTION)
    if called and not any(isinstance(node, tree.Return) for node in nodes(routine)):
        yield Usage("no RETURN", routine.place)


def _of_node(node: tree.Node) -> Iterator[str]:
    match node:
        case tree.Binary() | tree.Comparison():
            yield from _of_operation(node)
        case tree.Unary(operator=".NOT.", type=Type.TYPELESS):
            yield "mask"
        case tree.IntrinsicCall() if node.intrinsic in (FROM_BYTE, TO_BYTE):
            yield "LOGICAL*1 as a number"
        case tree.Constant(type=Type.DOUBLE):
            yield "DOUBLE PRECISION constant"
        case tree.Element() if not all(map(_is_plain_subscript, node.subscripts)):
            yield "general subscript"
        case tree.Assignment(value=tree.TextConstant()):
            yield "text in an expression"
        case tree.LogicalIf():
            yield "logical IF"
            if isinstance(node.body[0], tree.LogicalIf):
                yield "IF after a logical IF"
        case tree.AssignedGoTo():
            yield "assigned GO TO"
        case tree.ComputedGoTo() if not isinstance(node.index, tree.Variable):
            yield "expression in a GO TO"
        case tree.Do() | tree.ImpliedDo():
            if not all(_is_simple(part) for part in (node.start, node.limit, node.step) if part):
                yield "expression in a DO"
            if isinstance(node.start, tree.Constant) and not int(node.start.text):
                yield "DO from 0"
        case tree.Transfer():
            yield from _of_transfer(node)


def _of_operation(node: tree.Binary | tree.Comparison) -> Iterator[str]:
    left, right = node.left.type, node.right.type
    if node.type is Type.TYPELESS:
        yield "mask"
    elif isinstance(node.left, tree.TextConstant) or isinstance(node.right, tree.TextConstant):
        yield "text in an expression"
    elif left is not right and Type.INTEGER in ((left,) if node.operator == "**" else (left, right)):
        yield "mixed mode"


def _of_transfer(node: tree.Transfer) -> Iterator[str]:
    if isinstance(node.unit, tree.Device):
        if not node.reads:
            yield "PRINT or PUNCH"
        yield "transfer without a unit"
    elif isinstance(node.unit, tree.Buffer):
        yield "ENCODE or DECODE"
    elif not _is_simple(node.unit):
        yield "expression as a unit"
    if isinstance(node.format, tree.ListDirected):
        yield "list-directed transfer"
    elif isinstance(node.format, Reference):
        yield "format in an array"
        if not isinstance(node.format, tree.WholeArray):
            yield "element as a format"
    if node.end or node.error:
        yield "END= or ERR="
    if node.record:
        yield "direct access"
    if not all(isinstance(item, Reference) for item in list_items(node.items)):
        yield "expression in an output list"


def _is_simple(value: Expression) -> bool:
    return isinstance(value, tree.Constant | tree.Variable)


def _is_plain_subscript(value: Expression) -> bool:
    """c*v+k, c*v-k, or a part of that."""
    match value:
        case tree.Binary(operator="+" | "-", right=tree.Constant()) if not isinstance(value.left, tree.Constant):
            value = value.left
    match value:
        case tree.Binary(operator="*", left=tree.Constant(), right=tree.Variable()):
            return True
    return _is_simple(value)
