"""Lists a routine's statements and branches, and says where counters must go to tell how often each was reached.

Only the edges outside a spanning tree are counted (`flow_counters`). The passes of a simple loop are not counted one by
one either: they are the distance that its index has gone. A job that stops leaves blocks that it has entered, and
`CounterPlan.corrections` allows for that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import inf
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.analysis.flow_counters import OUTSIDE, Arc, SpanningTree, Sum, added
from fanfold.language.analysis.reachability import reachable
from fanfold.language.analysis.side_effects import LoopBody
from fanfold.language.ir import nodes as ir
from fanfold.support.errors import Place

_MARKERS = (ast.Else, ast.EndIf, ast.EndDo, ast.EndWhile, ast.Entry, ast.End)
_JUMPS = (ast.GoTo, ast.Exit, ast.Cycle)
_PASSES = 8  # that a loop is guessed to make
_STOP = "stop"


class Point(NamedTuple):
    """A statement, or its outcome that `branch` names. Its count is the counters of `plus` less those of `minus`."""

    routine: str
    place: Place
    branch: str
    plus: tuple[int, ...]
    minus: tuple[int, ...] = ()


def statement_starts(routine: ir.Routine, with_end: bool = False) -> dict[tuple[int, int], ast.Node]:
    """Return each statement that can be reached, by the block and the position of its first instruction.

    ELSE, END IF and the like do nothing, and are left out. So is END, unless it is asked for.
    """
    source, starts = routine.source, {}
    waiting: set[ast.Node] = {each for each in source.statements if not isinstance(each, _MARKERS)}
    waiting.update(source.statements[-1:] * with_end)
    for number in sorted(reachable(routine)):
        block = routine.blocks[number]
        for position, each in enumerate((*block.instructions, block.terminator)):
            if each.statement in waiting and (type(each) is not ir.Jump or isinstance(each.statement, _JUMPS)):
                waiting.remove(each.statement)
                starts[number, position] = each.statement
    return starts


def is_measurable(routine: ir.Routine, loop: ir.Loop) -> bool:
    """Say whether a loop's index tells its passes: it goes up by ones, and nothing jumps in or out."""
    body, counting, within = LoopBody(routine, loop), routine.counting(loop), range(loop.header + 1, loop.latch + 1)
    if ir.whole_number(counting.step) != 1 or not body.is_innermost or body.may_change(counting.counter.symbol):
        return False
    others = (block for number, block in enumerate(routine.blocks) if not loop.header <= number <= loop.latch)
    is_entered = any(target in within for block in others for target in block.successors)
    return not is_entered and all(block.successors for block in body.blocks)


class _Site(NamedTuple):
    """A point, less its counters. Its count is that of some arcs; a statement's are those into its block."""

    place: Place
    branch: str
    arcs: list[Arc]
    start: tuple[int, int] = (OUTSIDE, 0)  # a statement's block, and its position there


class CounterPlan:
    """Places one routine's counters. `counted` lists the arcs that have one, and `size` counts its points.

    An arc from or to OUTSIDE is an entry or a return. The counter of the back edge of a loop in `measured` is to be
    given the distance that its index goes. No other back edge of a DO is counted.
    """

    def __init__(self, routine: ir.Routine, measured: Collection[ir.Loop] = ()) -> None:
        self._routine = routine
        self._live = sorted(reachable(routine))
        weights = self._weights()
        known = [arc for loop in measured if (arc := self.arcs_from(loop.latch)[0]) in weights]
        arcs = sorted((arc for arc in weights if arc not in known), key=weights.__getitem__, reverse=True)
        self._tree = SpanningTree(arcs, known)
        self.counted = self._tree.counted
        self._into: dict[int, list[Arc]] = defaultdict(list)
        for arc in weights:
            self._into[arc.target].append(arc)
        self._sites = [*self._statements(), *self._branches()]
        self.size = len(self._sites)
        self._corrections: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def arcs_from(self, block: int) -> list[Arc]:
        """Return the arc of each edge of a block, or the one by which it leaves the routine."""
        edges = self._routine.blocks[block].terminator.edges
        return [Arc(block, edge.target, edge.number) for edge in edges] or [Arc(block, OUTSIDE)]

    def points(self, registers: Mapping[Arc, int]) -> Iterator[Point]:
        """Give the statements and then the branches, in terms of the registers that hold the counters."""
        counts = self._tree.solve({arc: {register: 1} for arc, register in registers.items()}, {})
        terms: dict[int, list[tuple[int, ...]]] = {}  # the statements of a block share theirs
        for site in self._sites:
            if id(site.arcs) not in terms:
                total = added((counts[arc], 1) for arc in site.arcs)
                terms[id(site.arcs)] = [_terms(total, sign) for sign in (1, -1)]
            yield Point(self._routine.source.name, site.place, site.branch, *terms[id(site.arcs)])

    def corrections(self, block: int, position: int) -> list[tuple[int, int]]:
        """Return the index of each point whose counters are wrong after a stop at an instruction, and what to add."""
        if (block, position) not in self._corrections:
            self._corrections[block, position] = list(self._solve_for_stop(block, position))
        return self._corrections[block, position]

    def _solve_for_stop(self, block: int, position: int) -> Iterator[tuple[int, int]]:
        counts = self._tree.solve({}, {block: {_STOP: 1}})
        for index, site in enumerate(self._sites):
            is_cut_off = site.start[0] == block and site.start[1] > position
            if correction := sum(counts[arc].get(_STOP, 0) for arc in site.arcs) - is_cut_off:
                yield index, correction

    def _weights(self) -> dict[Arc, float]:
        """Guess how often each arc is taken. Those of a DO that its quick forms have no code for come first."""
        routine, blocks = self._routine, self._routine.blocks
        weights = {Arc(OUTSIDE, entry.block): 1.0 for entry in routine.entries}
        inflow = defaultdict(float, {arc.target: 1.0 for arc in weights})
        heads = {target for number in self._live for target in blocks[number].successors if target <= number}
        for number in self._live:
            arcs, flow = self.arcs_from(number), min((inflow[number] or 1) * (_PASSES if number in heads else 1), 1e100)
            shares = [_PASSES - 1 if OUTSIDE < arc.target <= number else 1 for arc in arcs]
            for arc, share in zip(arcs, shares, strict=True):
                part = flow * share / sum(shares)
                inflow[arc.target] += part
                weights[arc] = part if arc.target == number + 1 else 2 * part  # a counter there needs a jump too
        for loop in (each for each in routine.loops if self.arcs_from(each.header)[0] in weights):
            weights[self.arcs_from(loop.header)[0]] = 1e300
            if (back := self.arcs_from(loop.latch)[0]) in weights:
                weights[back] = inf
        return weights

    def _statements(self) -> Iterator[_Site]:
        for start, statement in statement_starts(self._routine).items():
            yield _Site(statement.place, "", self._into[start[0]], start)

    def _branches(self) -> Iterator[_Site]:
        for number in self._live:
            end = self._routine.blocks[number].terminator
            arcs = dict(zip(end.edges, self.arcs_from(number), strict=False))
            if isinstance(end, ir.LoopStep):
                yield _Site(end.place, "a second pass", [arcs[end.edges[0]]])
                yield _Site(end.place, "the end of the loop", [arcs[end.edges[1]]])
            elif len(outcomes := _outcomes(end)) > 1:
                yield from (_Site(end.place, _described(end, edges), [arcs[e] for e in edges]) for edges in outcomes)


def _terms(total: Sum, sign: int) -> tuple[int, ...]:
    """Return the registers that a sum adds, or those that it subtracts, each as often as it does."""
    return tuple(term for term, factor in total.items() if isinstance(term, int) for _ in range(sign * factor))


def _outcomes(end: ir.Terminator) -> list[list[ir.Edge]]:
    """Group the edges among which the source chooses by their targets. Those that a compiler adds are left out."""
    if isinstance(end, ir.Branch) and (isinstance(end.statement, ast.Do) or isinstance(end.condition, ir.Truth)):
        return []
    groups: dict[int, list[ir.Edge]] = {}
    for edge in end.edges:
        if edge.label is not None or not isinstance(end, ir.Switch):
            groups.setdefault(edge.target, []).append(edge)
    return list(groups.values())


def _described(end: ir.Terminator, edges: list[ir.Edge]) -> str:
    if isinstance(end, ir.Switch):
        return f"to {edges[0].label}"
    return " or ".join("the next statement" if edge.reason == "next" else edge.reason for edge in edges)
