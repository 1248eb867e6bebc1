"""Lists a routine's statements and branches, and says where counters must go to tell how often each was reached.

Every statement is counted as it begins, so the counts are right even if the job stops in the midst of a block. One
counter serves again wherever control must pass with nothing done in between. An edge has a counter of its own only if
there is another way into its target. The back edge of a DO has none: its count is that of the passes that ended, less
those that were the last.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.analysis.reachability import reachable
from fanfold.language.ir import nodes as ir
from fanfold.support.errors import Place

_MARKERS = (ast.Else, ast.EndIf, ast.EndDo, ast.EndWhile, ast.Entry, ast.End)
_JUMPS = (ast.GoTo, ast.Exit, ast.Cycle)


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


class CounterPlan:
    """Places one routine's counters, which are numbered from 0 up to `size`.

    `before` has those that precede an instruction, by its block and its position there, and `on_edge` those of edges.
    """

    def __init__(self, routine: ir.Routine) -> None:
        self.before: dict[tuple[int, int], int] = {}
        self.on_edge: dict[int, int] = {}
        self.size = 0
        self._routine = routine
        self._live = sorted(reachable(routine))
        self._ways_in = Counter(target for number in self._live for target in routine.blocks[number].successors)
        self._ways_in.update(entry.block for entry in routine.entries)
        self._inherited: dict[int, int] = {}
        self.points = [*self._statements(), *self._branches()]

    def _new(self) -> int:
        self.size += 1
        return self.size - 1

    def _counter(self, block: int, position: int = 0) -> int:
        if not position and block in self._inherited:
            return self._inherited[block]
        if (block, position) not in self.before:
            self.before[block, position] = self._new()
        return self.before[block, position]

    def _statements(self) -> Iterator[Point]:
        source, starts = self._routine.source, statement_starts(self._routine)
        for number in self._live:
            block, counter = self._routine.blocks[number], self._inherited.get(number)
            for position, each in enumerate((*block.instructions, block.terminator)):
                if (number, position) in starts:
                    counter = self._counter(number, position) if counter is None else counter
                    yield Point(source.name, each.place, "", (counter,))
                if type(each) not in (ir.Continue, ir.Jump):
                    counter = None
            if counter is not None and (target := block.successors[0]) > number and self._ways_in[target] == 1:
                self._inherited[target] = counter

    def _branches(self) -> Iterator[Point]:
        name = self._routine.source.name
        for number in self._live:
            end = self._routine.blocks[number].terminator
            if isinstance(end, ir.LoopStep):
                done = self._counter(end.edges[1].target)
                yield Point(name, end.place, "a second pass", (self._counter(number),), (done,))
                yield Point(name, end.place, "the end of the loop", (done,))
            elif len(outcomes := _outcomes(end)) > 1:
                for edges in outcomes:
                    yield Point(name, end.place, _described(end, edges), tuple(map(self._edge_counter, edges)))

    def _edge_counter(self, edge: ir.Edge) -> int:
        if self._ways_in[edge.target] == 1 and not any(loop.header == edge.target for loop in self._routine.loops):
            return self._counter(edge.target)
        self.on_edge[edge.number] = self._new()
        return self.on_edge[edge.number]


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
