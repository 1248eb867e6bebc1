"""Lists the alterations of the FORTRAN that might account for the differences within the gaps of an alignment."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, zip_longest

from fanfold.emulation.runtime.trace_events import CALL_START, LOOP_START, Kind
from fanfold.harness.equivalence.locator.alignment import Alignment
from fanfold.harness.equivalence.locator.alterations import (
    NO_PASS,
    Alteration,
    Omitted,
    OtherBounds,
    OtherElements,
    OtherValues,
    OtherWay,
)
from fanfold.harness.equivalence.locator.fortran_trace import Step
from fanfold.harness.equivalence.locator.gap_comparison import GapComparison, Pair, could_pair, grouped
from fanfold.harness.equivalence.locator.port_trace import Source, Store
from fanfold.language import ast

_NEAREST_GAPS = 2  # that are tried even if an earlier one had the same differences
_NEAREST_STRAYS = 3
_INSTANCES_AT_EACH_END = 2
_BOUNDS = (
    *(OtherBounds(0, 0, one_pass) for one_pass in (False, True)),
    *(OtherBounds(0, by) for by in (-1, 1, -2, 2, NO_PASS)),
    *(OtherBounds(by, 0) for by in (1, -1, 2, -2)),
)


class Hypotheses:
    """Goes through the gaps of an alignment in order, and learns on the way which lines stand for which statements."""

    def __init__(self, alignment: Alignment) -> None:
        self._alignment, self._next = alignment, 0
        self._kinds: set[Hashable] = set()
        self._lines = defaultdict(set, {number: set(sources) for number, sources in alignment.sources.items()})
        self._loops: dict[ast.Statement, list[Step]] = defaultdict(list)
        for step in alignment.fortran.steps:
            if step.site.kind is Kind.OPERATION and step.site.name == LOOP_START:
                self._loops[step.site.statement].append(step)
        firsts = {each.source: each for each in sorted(alignment.strays.values(), key=lambda each: -each.order)}
        self._first_strays = list(firsts.values())

    def up_to(self, last: int) -> list[Iterator[Alteration]]:
        """Return two series of alterations for the gaps not yet gone through, as far as that of this number.

        A right port differs from the FORTRAN in the same few ways again and again, so each way is tried only once. The
        first series is for the gaps that are suspect. Within a series the gaps take turns, as time may run out.
        """
        chosen = []
        for gap in self._alignment.gaps[self._next : last + 1]:
            comparison = GapComparison(self._alignment, gap)
            replacements = [*self._of_values(comparison), *self._of_elements(comparison)]
            kind = (
                frozenset(steps[0].number for steps in comparison.unmatched_steps),
                frozenset(stores[0].source for stores in comparison.unmatched_stores),
                frozenset(
                    (each.step.number, type(each.change), getattr(each.change, "shift", 0)) for each in replacements
                ),
                any(map(self._alignment.is_stray, gap.stores)),
            )
            if kind not in self._kinds or last - gap.number < _NEAREST_GAPS:
                self._kinds.add(kind)
                chosen.append((comparison, replacements))
            for pair in comparison.matches:
                self._lines[pair.steps[0].number].add(pair.stores[0].source)
        self._next = max(self._next, last + 1)
        series: tuple[list[Iterator[Alteration]], ...] = [], []
        for comparison, replacements in reversed(chosen):
            is_suspect = comparison.gap.number == last or self._is_suspect(comparison, replacements)
            series[not is_suspect].append(_in_turn([replacements, *self._others(comparison)]))
        return [*map(_in_turn, series)]

    def _is_suspect(self, comparison: GapComparison, replacements: Sequence[Alteration]) -> bool:
        """Tell whether a gap differs by more than values that only one side ever keeps."""
        steps, stores = (
            comparison.unmatched_steps,
            [own for own in comparison.unmatched_stores if own[0].source.variable],
        )
        known = set[Source]().union(*self._lines.values())
        return (
            bool(steps and stores)
            or any(self._lines.get(own[0].number) for own in steps)
            or any(own[0].source in known for own in stores)
            or any(isinstance(each.change, OtherElements) for each in replacements)
        )

    def _may_stand_for(self, store: Store, step: Step) -> bool:
        """Tell whether a line may be a statement's. Once some line has been, another must set the same variable."""
        known: set[Source] = self._lines.get(step.number, set())
        return not known or any(each.variable == store.source.variable for each in known)

    def _of_values(self, comparison: GapComparison) -> Iterator[Alteration]:
        """Give a statement a line's values from the first that differs. A match may hold only by a wrong shift."""
        for pair in comparison.pairs:
            steps, stores = pair
            is_known = stores[0].source in self._lines.get(steps[0].number, ())
            unmatched = sum(
                each is steps or each is stores for each in comparison.unmatched_steps + comparison.unmatched_stores
            )
            is_loose = unmatched == 2 or (unmatched and len(pair.shifts) > 1)  # small INTEGERs match by chance
            if is_known or ((is_loose or pair.matches) and self._may_stand_for(stores[0], steps[0])):
                for shift in pair.shifts:
                    if (at := pair.agreeing(shift)) < min(len(steps), len(stores)):
                        yield Alteration(steps[at], OtherValues(stores[at], shift))

    def _of_elements(self, comparison: GapComparison) -> Iterator[Alteration]:
        fortran, gap = self._alignment.fortran, comparison.gap
        for pair in (*[Pair(gap.steps[:1], gap.stores[:1])] * bool(gap.number), *comparison.matches):
            site = pair.steps[0].site
            for step, store in zip(*pair, strict=True) if site.rank else ():
                subscripts = tuple(at + 1 for at in store.subscripts)
                if len(subscripts) == site.rank and site.subscripts(fortran.event(step.position).element) != subscripts:
                    yield Alteration(step, OtherElements(store))
                    break

    def _others(self, comparison: GapComparison) -> list[Iterator[Alteration]]:
        """List, for each other kind of alteration, those that a gap suggests."""
        if not comparison.differs:
            return []
        spans = comparison.round_the_first_difference(), comparison.steps
        calls = grouped((each for each in comparison.steps if each.site.name == CALL_START), lambda step: step.number)
        by_chance = [each.steps for each in comparison.matches if len(each.shifts) > 1]
        return [
            chain.from_iterable(map(_of_tests, spans)),
            (Alteration(steps[0], Omitted()) for steps in (*comparison.unmatched_steps, *calls, *by_chance)),
            chain.from_iterable(map(self._of_loops, spans)),
            self._from_afar(comparison),
        ]

    def _from_afar(self, comparison: GapComparison) -> Iterator[Alteration]:
        """Pair a missing value with strays in other gaps, since a port may split a loop into whole-array operations."""
        nearest = sorted(self._first_strays, key=lambda each: abs(each.order - comparison.gap.start))[:_NEAREST_STRAYS]
        for steps in comparison.unmatched_steps:
            if step := next(filter(self._alignment.is_missing, steps), None):
                fitting = (each for each in nearest if could_pair(step, [each]) and self._may_stand_for(each, step))
                yield from (Alteration(step, OtherValues(each, 0)) for each in fitting)
            elif (twin := self._alignment.new_steps.get(steps[0].key)) and twin is comparison.gap.steps[0]:
                # Two statements have one value, and the anchor may have been given to the wrong one.
                yield from (Alteration(twin, OtherValues(each, 0)) for each in nearest if could_pair(twin, [each]))

    def _of_loops(self, span: Sequence[Step]) -> Iterator[Alteration]:
        firsts: dict[ast.Statement, Step] = {}
        for step in span:
            own = [step.site.statement] * (step.site.statement in self._loops)
            for loop in (*own, *reversed(self._alignment.fortran.loops_around(step))):
                firsts.setdefault(loop, step)
        for loop, step in firsts.items():
            starts = self._loops.get(loop, [])
            if at := bisect_left(starts, step.order + 1, key=lambda each: each.order):
                yield from (Alteration(starts[at - 1], bounds) for bounds in _BOUNDS)


def _in_turn(series: Sequence[Iterable[Alteration]]) -> Iterator[Alteration]:
    return filter(None, chain.from_iterable(zip_longest(*series)))


def _of_tests(span: Sequence[Step]) -> Iterator[Alteration]:
    tests = grouped((each for each in span if each.site.kind is Kind.BRANCH), lambda step: step.number)
    return _in_turn([*map(_of_a_test, tests)])


def _of_a_test(steps: Sequence[Step]) -> Iterator[Alteration]:
    ways = _ways(steps[0].site.statement)
    for turn in range(1, ways):
        yield Alteration(steps[0], OtherWay(turn, ways, "from now on"))
        for step in (*steps[:_INSTANCES_AT_EACH_END], *steps[-_INSTANCES_AT_EACH_END:]):
            yield Alteration(step, OtherWay(turn, ways, "once"))
        yield Alteration(steps[0], OtherWay(turn, ways, "fixed"))


def _ways(test: ast.Statement) -> int:
    """Count the ways out of a test. A computed or assigned GO TO has one more than its labels."""
    if isinstance(test, ast.ComputedGoTo | ast.AssignedGoTo):
        return len(test.targets) + 1
    return 3 if isinstance(test, ast.ArithmeticIf) else 2
