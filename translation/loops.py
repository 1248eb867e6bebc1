"""Decides which DO loops become `for`, and spells their ranges.

An index that serves mostly as a subscript, and whose value does not outlast its loop, counts from 0.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from fanfold.language.analysis.side_effects import stored_in
from fanfold.language.ast import Symbol
from fanfold.language.ir import nodes as ir
from fanfold.translation.control.code import Code, call
from fanfold.translation.expressions import Expressions
from fanfold.translation.linear import Linear
from fanfold.translation.liveness import uses
from fanfold.translation.offsets import Offset, best_shift, offsets_in
from fanfold.translation.scope import Scope


class ForLoop(NamedTuple):
    """A loop that becomes `for`. If it `is_whole`, the range replaces its setup and its guard.

    `shift` is None unless the index is a plain int, and is then how much less than FORTRAN's it is.
    """

    counting: ir.Counting
    is_whole: bool
    shift: int | None

    @property
    def replaced(self) -> list[ir.Assign]:
        """List the assignments that the range makes needless."""
        count = self.counting
        own = [each.symbol for each in (count.counter, count.limit, count.step) if isinstance(each, ir.Reference)]
        return [each for each in count.setup if self.is_whole and each.target.symbol in own]


def for_loop(loop: ir.Loop, scope: Scope, before: dict[int, list[int]]) -> ForLoop | None:
    """Say how a loop becomes `for`, unless control enters its range or something may change how it counts."""
    routine, liveness = scope.routine, scope.context.liveness
    count, inside = routine.counting(loop), range(loop.header, loop.latch + 1)
    if any(each not in inside for at in inside[1:] for each in before.get(at, ())):
        return None
    blocks, index = routine.blocks[loop.header : loop.latch], count.counter.symbol
    if routine.blocks[loop.latch].instructions and any(
        isinstance(each, ir.Assign) for each in routine.blocks[loop.latch].instructions
    ):
        return None
    nodes = [node for block in blocks for node in block.nodes]
    if not is_steady(count, nodes, stored_in(blocks), scope):
        return None
    entering = liveness.entering[routine]
    exits = {each for block in blocks for each in block.successors if each not in inside}
    ends = [loop.latch + 1, *routine.blocks[loop.header - 1].successors[1:]]
    is_live_at_end = not liveness.is_private(index) or any(index in entering[each] for each in ends)
    is_whole = has_plain_setup(count) and not (is_live_at_end and (count.guard or uses(count.step)))
    if is_live_at_end or not is_whole or any(index in entering[each] for each in exits):
        return ForLoop(count, is_whole, None)
    return ForLoop(
        count, True, shift_of(count, [each for b in blocks for each in (*b.instructions, b.terminator)], scope.counters)
    )


def has_plain_setup(count: ir.Counting) -> bool:
    """Say whether a loop counts by its own INTEGER index, and calls no function to find its bounds."""
    calls = any(call for each in count.setup for call in ir.calls_in(each))
    return not (calls or isinstance(count.counter.symbol, ir.Generated))


def is_steady(count: ir.Counting, nodes: list[ir.Node], stored: Iterable[Symbol], scope: Scope) -> bool:
    """Say whether a loop's body, which has these nodes and stores, leaves its index, limit and step alone."""
    interfaces, calls = scope.context.interfaces, list(ir.calls_among(nodes))
    given = (pair for each in calls for pair in interfaces.pairs(each))
    changed = {each.symbol for each, dummy in given if isinstance(each, ir.Storage) and dummy in interfaces.assigned}
    locations = set(map(interfaces.location, changed.union(stored)))
    for symbol in uses(count.counter) | uses(count.limit) | uses(count.step):
        is_exposed = not scope.context.liveness.is_private(symbol) and (bool(calls) or scope.is_boxed(symbol))
        if is_exposed or interfaces.location(symbol) in locations:
            return False
    return ir.whole_number(count.step) != 0


def shift_of(count: ir.Counting, roots: Sequence[ir.Node], outer: Mapping[Symbol, int]) -> int | None:
    """Return 1 if an index is best counted from 0, and None if a statement function uses it by name.

    `roots` are the loop's instructions or items, and `outer` has the shifts of the loops around it.
    """
    index, nodes = count.counter.symbol, [node for root in roots for node in ir.walk(root)]
    if any(isinstance(node, ir.InlineCall) and index in uses(node.function.value) for node in nodes):
        return None
    offsets = [each for root in roots for each in offsets_in(root)]
    start = ir.whole_number(count.initial(count.counter))
    if not any(each.is_subscript and index in each.sum.terms for each in offsets):
        return int(start == 1 and not any(isinstance(each, ir.Reference) and each.symbol is index for each in nodes))
    others = {each.counter.symbol: 1 for each in nodes if isinstance(each, ir.Counting | ir.LoopStep)}
    offsets.append(Offset(Linear({index: 1}, -1)))  # the range itself
    return best_shift(index, offsets, {**others, **outer}, prefers=1)


def values_of(plan: ForLoop, scope: Scope, expressions: Expressions, makes_a_pass: bool = False) -> Code:
    """Spell what a loop iterates over. `makes_a_pass` says that its range is known not to be empty."""
    count, numbers, shift = plan.counting, scope.context.numbers, plan.shift or 0
    given = (count.initial(each) if plan.is_whole else each for each in (count.counter, count.limit, count.step))
    start, limit, step = map(expressions.linear, given)
    start, limit = start.plus(-shift), limit.plus(-shift)
    if step.terms or not step.constant:
        code = call("do_range", start.code, limit.code, step.code, *["at_least_once=True"] * (not count.guard))
    else:
        way = 1 if step.constant > 0 else -1
        room = limit.plus(start, -1).times(way)
        if not numbers.integers_are_plain and limit.terms and limit.constant + way > 0:  # the sum must not wrap
            limit = Linear({call("int", Linear(limit.terms).code): 1}, limit.constant)
        stop = limit.plus(way).code
        if not (count.guard or makes_a_pass or (not room.terms and room.constant >= 0)):
            stop = call("max" if way > 0 else "min", stop, start.plus(way).code)
        if step.constant != 1:
            code = call("range", start.code, stop, step.code)
        else:
            code = call("range", start.code, stop) if start.terms or start.constant else call("range", stop)
    return code if plan.shift is not None or numbers.integers_are_plain else call("map", "integer", code)
