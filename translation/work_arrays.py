"""Finds the local arrays whose elements a routine always sets before it uses them, and so need not save.

It follows which sections have been set on every path. A store sets one element, and the end of a DO widens what each
pass has set over the range of its index. An array that is passed to a routine or written whole must be set whole.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, TypeAlias

from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.linear import Linear
from fanfold.translation.relations import Facts, Relations, Sum

_LARGEST = 1000  # elements that are worth making anew at each call
_Bound: TypeAlias = tuple[frozenset[tuple[Hashable, int]], int]


class _Section(NamedTuple):
    """Part of an array, by the first and last subscript in each dimension."""

    array: Symbol
    ranges: tuple[tuple[_Bound, _Bound], ...]

    def names(self, scalars: frozenset[Hashable]) -> bool:
        return any(term in scalars for pair in self.ranges for terms, _ in pair for term, _ in terms)


_Sections: TypeAlias = frozenset[_Section]


def work_arrays(interfaces: Interfaces, routine: ir.Routine) -> set[Symbol]:
    """Return the local arrays in which nothing lasts from one call to the next."""
    arrays = {each for each in interfaces.named[routine] if each.role is Role.LOCAL and each.dimensions}
    arrays = {each for each in arrays if each in interfaces.assigned and each.size <= _LARGEST}
    arrays -= {getattr(node, "symbol", None) for each in routine.functions for node in ir.walk(each.value)}
    arrays.difference_update(*(each.members for each in routine.source.namelists))
    return arrays and arrays - _Analysis(interfaces, routine, arrays).used_unset()


class _Analysis:
    def __init__(self, interfaces: Interfaces, routine: ir.Routine, arrays: set[Symbol]) -> None:
        self._interfaces, self._routine, self._arrays = interfaces, routine, arrays
        self._relations = Relations(interfaces, routine)
        self._edges = [(at, each) for at, block in enumerate(routine.blocks) for each in block.successors]
        self._loops = {loop.latch: loop for loop in routine.loops if self._is_regular(loop)}
        self._guards = {loop.header - 1: loop for loop in self._loops.values()}
        self._leaving: dict[int, _Sections] = {}

    def used_unset(self) -> set[Symbol]:
        entering, found = self._solve(), set[Symbol]()
        for at, facts in self._relations.solve().items():
            block, sections = self._routine.blocks[at], entering[at]
            for node in (*block.instructions, block.terminator):
                found.update(each for each, ranges in self._uses(node) if not _is_set(each, ranges, sections, facts))
                facts, sections = self._relations.after(facts, node), self._after(sections, node)
        return found

    def _solve(self) -> dict[int, _Sections]:
        entering = {entry.block: frozenset[_Section]() for entry in self._routine.entries}
        before: dict[int, list[int]] = {}
        for source, target in self._edges:
            before.setdefault(target, []).append(source)
        changed = True
        while changed:
            changed = False
            for at, block in enumerate(self._routine.blocks):
                ways = [self._along(each, at) for each in before.get(at, ()) if each in self._leaving]
                if ways := [*ways, *([entering[at]] if at in entering else [])]:
                    sections = entering[at] = frozenset.intersection(*ways)
                    for node in block.instructions:
                        sections = self._after(sections, node)
                    changed |= sections != self._leaving.get(at)
                    self._leaving[at] = sections
        return entering

    def _along(self, source: int, target: int) -> _Sections:
        """Return what is set on an edge. A DO that makes no pass has set all of its range, which is empty."""
        sections = self._after(self._leaving[source], self._routine.blocks[source].terminator)
        loop = self._loops.get(source) or self._guards.get(source)
        return sections.union(self._widened(loop)) if loop and target != loop.header else sections

    def _after(self, sections: _Sections, node: ir.Instruction) -> _Sections:
        changed = self._interfaces.changed_by(node)
        if isinstance(node, ir.Assign) and node.target.symbol in self._arrays and not node.target.substring:
            subscripts = [*filter(None, map(self._relations.sum_of, node.target.subscripts))]
            if len(subscripts) == len(node.target.subscripts):
                sections |= {_Section(node.target.symbol, tuple((_frozen(each),) * 2 for each in subscripts))}
        return frozenset(each for each in sections if not each.names(changed))

    def _is_regular(self, loop: ir.Loop) -> bool:
        """Say whether a DO is entered only at its start, and gives its index each value of a range that stays put."""
        count, inside = self._routine.counting(loop), range(loop.header, loop.latch + 1)
        ends = [
            self._relations.sum_of(each) for each in (count.counter, *map(count.initial, (count.counter, count.limit)))
        ]
        if not all(ends) or ir.whole_number(count.step) not in (1, -1):
            return False
        index, *bounds = ([*each.terms] for each in ends if each)
        blocks = self._routine.blocks[loop.header : loop.latch]
        changed = {
            x for b in blocks for each in (*b.instructions, b.terminator) for x in self._interfaces.changed_by(each)
        }
        is_entered = any(source not in inside and target in inside[1:] for source, target in self._edges)
        return not is_entered and changed.isdisjoint(index) and changed.union(index).isdisjoint(bounds[0] + bounds[1])

    def _widened(self, loop: ir.Loop) -> Iterator[_Section]:
        count, sum_of = self._routine.counting(loop), self._relations.sum_of
        index = sum_of(count.counter)
        ends = [each for each in map(sum_of, map(count.initial, (count.counter, count.limit))) if each]
        assert index
        for section in self._leaving.get(loop.latch, ()):
            varying = [
                pair for pair in section.ranges if _Section(section.array, (pair,)).names(frozenset(index.terms))
            ]
            if len(varying) == 1 and varying[0][0] == varying[0][1] and varying[0][0][0] == _frozen(index)[0]:
                low, high = (_frozen(each.plus(varying[0][0][1])) for each in ends[:: ir.whole_number(count.step)])
                yield section._replace(
                    ranges=tuple((low, high) if each in varying else each for each in section.ranges)
                )

    def _uses(self, node: ir.Instruction) -> Iterator[tuple[Symbol, list[Sum | None]]]:
        """Yield each array whose values an instruction may use, with each subscript if it is known."""
        parts, changed = ir.walk(node), self._interfaces.changed_by(node)
        passed = {each for call in ir.calls_among(parts) for each in call.arguments}
        is_plain = isinstance(node, ir.Assign) and len(changed) == 1
        for each in parts:
            if isinstance(each, ir.Storage | ir.Section) and each.symbol in self._arrays:
                if not isinstance(each, ir.Reference) or each in passed:
                    yield each.symbol, [None] * len(each.symbol.dimensions)
                elif not (isinstance(node, ir.Assign) and each is node.target and not each.substring):
                    sums = map(self._relations.sum_of, each.subscripts)
                    yield each.symbol, [s if s and (is_plain or changed.isdisjoint(s.terms)) else None for s in sums]


def _is_set(array: Symbol, subscripts: list[Sum | None], sections: _Sections, facts: Facts) -> bool:
    """Say whether one section holds all that some subscripts may name, or in a vector a run of sections does."""
    lows = array.lower_bounds or (1,) * len(subscripts)
    declared: list[Any] = [(low, low + extent - 1) for low, extent in zip(lows, array.dimensions, strict=True)]  # type: ignore[operator]
    own = [each.ranges for each in sections if each.array is array]
    for (low, high), *others in own:
        longer = [((low, each[0][1]),) for each in own if each[0][0] == (high[0], high[1] + 1) and not others]
        own += (each for each in longer if each not in own)

    def holds(ends: tuple[_Bound, _Bound], subscript: Sum | None, limits: tuple[int, int]) -> bool:
        for (terms, constant), limit, way in zip(ends, limits, (1, -1), strict=True):
            end: Sum = Linear(dict(terms), constant)
            gaps = [end.plus(-limit).times(-way), *([subscript.plus(end, -1).times(way)] if subscript else [])]
            if not any(map(facts.show, gaps)):
                return False
        return True

    return any(all(map(holds, each, subscripts, declared)) for each in own)


def _frozen(sum: Sum) -> _Bound:
    return frozenset(sum.terms.items()), sum.constant
