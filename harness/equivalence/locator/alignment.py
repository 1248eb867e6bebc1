"""Aligns the FORTRAN's steps with the port's stores, as a patience diff aligns the lines of two files.

An anchor is a distinctive value at its first appearance on both sides. The longest series of anchors that both have in
the same order cuts the two traces into gaps. A new value that only the FORTRAN has is missing, and one that only the
port has is a stray. A right port has some of both, since it may keep other partial results.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, pairwise, repeat
from typing import NamedTuple

from fanfold.emulation.runtime.trace_events import Kind
from fanfold.emulation.target.scalars import Real, decimal_digits
from fanfold.harness.equivalence.locator.fortran_trace import FortranTrace, Step
from fanfold.harness.equivalence.locator.keys import is_distinctive, key_of, relative_distance
from fanfold.harness.equivalence.locator.port_trace import PortTrace, Source, Store, is_unstored

_DIGITS_LOST_TO_ROUNDING = 3
_MOST_TWINS_TRIED = 2000


class Gap(NamedTuple):
    """Holds what both sides did from one anchor up to the next. Only the first gap does not begin with one."""

    number: int
    steps: Sequence[Step]
    stores: Sequence[Store]
    start: int  # the order of its first store
    end: int  # and that of the next gap's


class Symptom(NamedTuple):
    """Holds a missing value. It `is_clear` if the port keeps that statement's values, or never again has an anchor."""

    step: Step
    gap: Gap
    is_clear: bool


class Alignment:
    """Sets two traces side by side. `unported` names the routines that the port leaves to the FORTRAN."""

    def __init__(self, fortran: FortranTrace, port: PortTrace, unported: Collection[str]) -> None:
        self.fortran, self.port, self.unported = fortran, port, unported
        self.first_stores = {each.key: each for each in reversed(port.stores) if is_distinctive(each.key)}
        self.new_steps = {step.key: step for step in fortran.steps if step.is_new}
        self._had = {*self.first_stores, *port.given, *(key_of(each) for each in port.results if not is_unstored(each))}
        known = fortran.keys | port.given
        self.strays = {key: each for key, each in self.first_stores.items() if key not in known}
        self.by_source: dict[Source, list[Store]] = defaultdict(list)
        for store in port.stores:
            self.by_source[store.source].append(store)
        pairs = [(step, self.first_stores[key]) for key, step in self.new_steps.items() if key in self.first_stores]
        in_order = _longest_in_order(pairs)
        self.anchors = [step for step, _ in in_order]
        anchors = [(step.order, store.order) for step, store in in_order]
        cuts = pairwise([(0, 0), *anchors, (len(fortran.steps), len(port.stores))])
        self.gaps = [
            Gap(number, fortran.steps[start[0] : end[0]], port.stores[start[1] : end[1]], start[1], end[1])
            for number, (start, end) in enumerate(cuts)
        ]
        self.sources: dict[int, set[Source]] = defaultdict(set)
        for step, store in in_order:
            self.sources[step.number].add(store.source)
        self._names = {source.variable.upper() for source in self.by_source}

    def gap_of(self, step: Step) -> Gap:
        """Return the gap that a step is in."""
        return self.gaps[bisect_right(self.anchors, step.order, key=lambda each: each.order)]

    def is_missing(self, step: Step) -> bool:
        """Tell whether a step stores a new value that the port never has."""
        return step.is_new and step.key not in self._had

    def is_shared(self, step: Step) -> bool:
        """Tell whether a step stores a new value that the port has too, wherever that may be."""
        return step.is_new and step.key in self._had

    def is_stray(self, store: Store) -> bool:
        """Tell whether a store is the first of a distinctive value that the FORTRAN never has."""
        return self.strays.get(store.key) is store

    def is_anchor(self, store: Store) -> bool:
        """Tell whether a store is the first of a value that is new in the FORTRAN too, in order or not."""
        return store.key in self.new_steps and self.first_stores.get(store.key) is store

    def symptoms(self) -> Iterator[Symptom]:
        """Yield each statement's first missing value, unless nothing suggests that the port should have had it."""
        seen: set[int] = set()
        for gap in self.gaps:
            has_a_stray = any(map(self.is_stray, gap.stores))
            for step in gap.steps:
                if step.number in seen or not self.is_missing(step) or step.site.routine in self.unported:
                    continue
                is_kept = step.number in self.sources or step.site.name in self._names
                if is_kept or has_a_stray or gap is self.gaps[-1]:
                    seen.add(step.number)
                    yield Symptom(step, gap, is_kept or gap is self.gaps[-1])

    def overrun_loop(self) -> Step | None:
        """Find a loop of which the port began a pass too many after the last anchor, and return its last pass.

        The passes of the two sides are paired off, backward and forward from that anchor.
        """
        gap, passes = self.gaps[-1], self.port.passes
        indexes = [each for each in self.fortran.steps if each.site.kind is Kind.INDEX]
        ours = bisect_left(indexes, gap.steps[0].order, key=lambda each: each.order) if gap.steps else 0
        theirs = bisect_right(passes, gap.start, key=lambda each: each.order) if gap.number else 0
        latest: dict[Source, Step] = {}
        for index, each in zip(reversed(indexes[:ours]), reversed(passes[:theirs]), strict=False):
            latest.setdefault(each.loop, index)
        for each, following in zip(passes[theirs:], chain(indexes[ours:], repeat(None)), strict=False):
            last = latest.get(each.loop)
            if following is None or (last and last.site is not following.site):
                return last
            latest[each.loop] = following
        return None

    def missing_operands(self, step: Step) -> list[Step]:
        """List the missing values from which a step's own was made, at any remove, the earliest first."""
        found, waiting = dict[int, Step](), [step]
        for user in waiting:
            for operand in self.fortran.operands(user):
                maker = self.new_steps.get(key_of(operand.value))
                if maker and self.is_missing(maker) and maker.order not in found and len(found) < _MOST_TWINS_TRIED:
                    found[maker.order] = maker
                    waiting += [maker] * (maker.site.routine not in self.unported)
        return [found[order] for order in sorted(found)]

    def rounded_otherwise(self, step: Step) -> Store | Real | None:
        """Find a value of the port's own that differs from a missing real only as another rounding would."""
        value = self.fortran.value(step)
        if not isinstance(value, Real):
            return None
        gap = self.gap_of(step)
        nearby = self.port.stores[gap.start : gap.start + _MOST_TWINS_TRIED]
        stores = [each for each in nearby if each.key is None or each.key in self.strays]
        nearest = min(stores, key=lambda each: relative_distance(key_of(each.value), step.key), default=None)
        allowed = 10 ** (_DIGITS_LOST_TO_ROUNDING - decimal_digits(value.type))
        if nearest and relative_distance(key_of(nearest.value), step.key) < allowed:
            return nearest
        unstored = (each for each in self.port.results if isinstance(each, Real) and is_unstored(each))
        return next((each for each in unstored if key_of(each) == step.key), None)


def _longest_in_order(pairs: Sequence[tuple[Step, Store]]) -> list[tuple[Step, Store]]:
    """Choose, from pairs that are in the FORTRAN's order, the most that are in the port's order too."""
    ends: list[int] = []  # for each length, the least order of a store that ends a series so long
    lengths = []
    for _, store in pairs:
        lengths.append(length := bisect_left(ends, store.order))
        ends[length : length + 1] = [store.order]
    chosen: list[tuple[Step, Store]] = []
    for pair, length in zip(reversed(pairs), reversed(lengths), strict=True):
        if length == len(ends) - 1 - len(chosen):
            chosen.append(pair)
    return chosen[::-1]
