"""Lowers the counting of DO loops and implied DOs. Every rule about how a loop counts is here."""

from collections.abc import Callable

from fanfold.language import ast
from fanfold.language.intrinsics import INTRINSICS
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.lowering.expressions import ExpressionLowering, convert
from fanfold.language.types import Type

# Takes a stem for the name, a type, and the variable of which the new one is a copy, if any.
NewVariable = Callable[[str, Type, ast.Symbol | None], ir.Reference]


def counting(
    loop: ast.Do | ast.ImpliedDo,
    statement: ast.Node,
    rules: CompilerRules,
    expressions: ExpressionLowering,
    new_variable: NewVariable,
    needs_index: bool = False,
) -> ir.Counting:
    """Say how a loop counts under the rules.

    `statement` is the one that holds it, and `needs_index` says that its range uses the index outside subscripts.
    """
    if loop.index.type is not Type.INTEGER:
        return _real_counting(loop, statement, expressions, new_variable)
    setup: list[ir.Assign] = []
    # A compiler that took magnitudes refused a negative constant, so such a loop was written for another.
    counts_down = loop.step is not None and isinstance(loop.step, ast.Unary) and loop.step.operator == "-"
    bits = rules.do_parameter_bits if not counts_down else 0
    restores_index = rules.do_counts_in_register and not needs_index

    def taken(node: ast.Expression) -> ir.Expression:
        value = expressions.integer(node)
        return _low_bits(value, bits) if bits and isinstance(node, ast.Constant | ast.Variable) else value

    def parameter(stem: str, node: ast.Expression) -> ir.Expression:
        value = taken(node)
        is_reread = rules.do_rereads_limit and isinstance(node, ast.Variable) and node.symbol is not loop.index.symbol
        if is_reread or ir.whole_number(value) is not None:
            return value
        setup.append(ir.Assign(statement, new_variable(stem, Type.INTEGER, None), value, implicit=True))
        return setup[-1].target

    index = expressions.reference(loop.index)
    limit = parameter("LIMIT", loop.limit)
    step = parameter("STEP", loop.step) if loop.step else _number(index, 1)
    finish: tuple[ir.Assign, ...] = ()
    if restores_index:
        before = new_variable("INDEX", index.type, index.symbol)
        setup.append(ir.Assign(statement, before, index, implicit=True))
        finish = (ir.Assign(statement, index, before, implicit=True),)
    elif not rules.do_keeps_last_index:
        finish = (ir.Assign(statement, index, ir.Arithmetic(index.place, index.type, "+", index, step), implicit=True),)
    setup.append(ir.Assign(statement, index, taken(loop.start), implicit=True))
    guard = None if rules.minimum_trips else is_within(index, limit, step)
    is_modern = not (rules.do_keeps_last_index or rules.do_rereads_limit or restores_index)
    return ir.Counting(tuple(setup), guard, index, limit, step, finish, is_modern)


def _low_bits(value: ir.Expression, bits: int) -> ir.Expression:
    """Make the expression for an INTEGER's magnitude modulo a power of two."""
    if (known := ir.whole_number(value)) is not None:
        return value if 0 <= known < 2**bits else _number(value, abs(known) % 2**bits)
    size = ir.IntrinsicCall(value.place, value.type, INTRINSICS["IABS"], (value,))
    return ir.IntrinsicCall(value.place, value.type, INTRINSICS["MOD"], (size, _number(value, 2**bits)))


def _real_counting(
    loop: ast.Do | ast.ImpliedDo, statement: ast.Node, expressions: ExpressionLowering, new_variable: NewVariable
) -> ir.Counting:
    """Say how a loop with a real index counts: the passes are worked out first, so that rounding cannot change them."""
    index, type = expressions.reference(loop.index), loop.index.type
    limit, step = new_variable("LIMIT", type, None), new_variable("STEP", type, None)
    count, last = new_variable("PASS", Type.INTEGER, None), new_variable("PASSES", Type.INTEGER, None)

    def stored(operator: str, left: ir.Expression, right: ir.Expression) -> ir.Expression:
        return ir.Stored(index.place, type, ir.Arithmetic(index.place, type, operator, left, right))

    def assign(target: ir.Reference, value: ir.Expression) -> ir.Assign:
        return ir.Assign(statement, target, convert(value, target.type), implicit=True)

    setup = (
        assign(limit, expressions.value(loop.limit, type)),
        assign(step, expressions.value(loop.step, type) if loop.step else _number(index, 1)),
        assign(index, expressions.value(loop.start, type)),
        assign(last, stored("/", stored("-", limit, index), step)),
        assign(count, _number(index, 0)),
    )
    advance = (assign(index, stored("+", index, step)),)
    return ir.Counting(setup, is_within(index, limit, step), count, last, _number(index, 1), (), False, advance)


def is_within(index: ir.Reference, limit: ir.Expression, step: ir.Expression) -> ir.Expression:
    """Make the condition that the index has not passed the limit."""

    def compare(operator: str, left: ir.Expression, right: ir.Expression) -> ir.Compare:
        return ir.Compare(index.place, Type.LOGICAL, operator, left, right)

    def join(operator: str, left: ir.Expression, right: ir.Expression) -> ir.Connective:
        return ir.Connective(index.place, Type.LOGICAL, operator, left, right)

    rising, falling = compare(".LE.", index, limit), compare(".GE.", index, limit)
    if (known := ir.whole_number(step)) is not None:
        return falling if known < 0 else rising
    upward, downward = (compare(operator, step, convert(_number(index, 0), step.type)) for operator in (".GE.", ".LT."))
    return join(".OR.", join(".AND.", upward, rising), join(".AND.", downward, falling))


def _number(beside: ir.Expression, value: int) -> ir.Number:
    return ir.Number(beside.place, Type.INTEGER, str(value), implicit=True)
