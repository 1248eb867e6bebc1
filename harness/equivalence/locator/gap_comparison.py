"""Compares the two sides of a gap: the values of each statement with those of each line of the port."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fanfold.emulation.runtime.trace_events import Kind
from fanfold.harness.equivalence.locator.alignment import Alignment, Gap
from fanfold.harness.equivalence.locator.fortran_trace import Step
from fanfold.harness.equivalence.locator.keys import WHOLE_TYPES
from fanfold.harness.equivalence.locator.line_effects import UNCHANGED
from fanfold.harness.equivalence.locator.port_trace import Store
from fanfold.language.types import Type

_Item = TypeVar("_Item")

_PLACES_PAST_A_DIFFERENCE = 3  # that are looked at on each side; later ones only inherit it


class Pair(NamedTuple):
    """Holds, within one gap, the steps of a statement and the stores of a line whose values could stand for them."""

    steps: Sequence[Step]
    stores: Sequence[Store]

    @property
    def shifts(self) -> tuple[int, ...]:
        """List what may have to be added to the port's values: it may count an INTEGER from 0."""
        symbol = self.steps[0].site.symbol
        return (0, 1) if symbol and symbol.type is Type.INTEGER else (0,)

    def agreeing(self, shift: int) -> int:
        """Count the values on which the two agree at first."""
        for at, (step, store) in enumerate(zip(self.steps, self.stores, strict=False)):
            if store.value is not UNCHANGED and step.key != (
                store.key + shift if type(store.key) is int else store.key
            ):
                return at
        return min(len(self.steps), len(self.stores))

    @property
    def matches(self) -> bool:
        """Tell whether the two agree throughout."""
        return len(self.steps) == len(self.stores) == max(map(self.agreeing, self.shifts))


class GapComparison:
    """Holds a gap's `pairs`, those that are `matches`, and the statements and lines that are in no match.

    `steps` are the gap's first, as far as a difference may begin.
    """

    def __init__(self, alignment: Alignment, gap: Gap) -> None:
        self.gap = gap
        self.steps = _up_to_enough(gap.steps, alignment.is_missing, lambda step: step.number)
        stores = _up_to_enough(gap.stores, alignment.is_stray, lambda store: store.source)
        assignments = (each for each in self.steps if each.site.kind is Kind.ASSIGNMENT)
        ported = (each for each in assignments if each.site.routine not in alignment.unported)
        by_site = grouped((each for each in ported if not alignment.is_shared(each)), lambda step: step.number)
        by_source = grouped((each for each in stores if not alignment.is_anchor(each)), lambda store: store.source)
        self.pairs = [Pair(steps, stores) for steps in by_site for stores in by_source if could_pair(steps[0], stores)]
        agreeing = [each for each in self.pairs if each.matches]
        # If three statements store a zero and only two lines do, any of the three may be the one that is left out.
        lines, statements = Counter(id(each.steps) for each in agreeing), Counter(id(each.stores) for each in agreeing)
        self.matches = [each for each in agreeing if statements[id(each.stores)] <= lines[id(each.steps)]]
        self.unmatched_steps = [steps for steps in by_site if all(steps is not each.steps for each in self.matches)]
        self.unmatched_stores = [own for own in by_source if id(own) not in statements]

    @property
    def differs(self) -> bool:
        """Tell whether some statement or line has no match."""
        return bool(self.unmatched_steps or self.unmatched_stores)

    def round_the_first_difference(self) -> Sequence[Step]:
        """Return the steps from a statement's last value that some line agrees on to its next, for the earliest such.

        They matter in a long gap, which a computation with small whole numbers makes.
        """
        spans = []
        for steps in self.unmatched_steps:
            own = (each for each in self.pairs if each.steps is steps)
            if agreed := max((each.agreeing(shift) for each in own for shift in each.shifts), default=0):
                spans.append(((steps[agreed:] or self.steps[-1:])[0].order, steps[agreed - 1].order))
        last, first = min(spans, default=(-1, 0))
        return [each for each in self.steps if first <= each.order <= last]


def could_pair(step: Step, stores: Sequence[Store]) -> bool:
    """Tell whether a line's values are of a type that could stand for a statement's."""
    kind = step.site.symbol and step.site.symbol.type
    store = next((each for each in stores if each.value is not UNCHANGED), None)
    if store is None:
        return step.site.rank > 0
    if isinstance(store.value, bool | np.bool_):
        return kind is Type.LOGICAL
    if isinstance(store.value, WHOLE_TYPES):
        return kind is Type.INTEGER or store.key == step.key or store.source.variable.upper() == step.site.name
    return kind not in (Type.INTEGER, Type.LOGICAL)


def grouped(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """Gather the items that have the same key, in the order of their first."""
    groups: dict[Hashable, list[_Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


def _up_to_enough(
    items: Sequence[_Item], differs: Callable[[_Item], bool], place: Callable[[_Item], Hashable]
) -> Sequence[_Item]:
    """Return the items that come before too many places have had one that differs."""
    places: set[Hashable] = set()
    for at, item in enumerate(items):
        if differs(item):
            places.add(place(item))
            if len(places) > _PLACES_PAST_A_DIFFERENCE:
                return items[:at]
    return items
