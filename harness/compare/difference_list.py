"""Holds the differences of a comparison, and works each one out in full only when someone looks at it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from heapq import nsmallest
from typing import NamedTuple

from fanfold.emulation.io.result import UnitName, Value
from fanfold.harness.compare.differences import Difference

ESTIMATE_ERROR = 1e-9  # in digits; far more than the rounding of a few logarithms


class Pending(NamedTuple):
    """Stands for the `Difference` of two numbers that are known to be printed differently."""

    side: str
    kind: str
    unit: UnitName
    line: int
    column: int
    digits: float  # to within ESTIMATE_ERROR
    ours: Sequence[Value]
    theirs: Sequence[Value]
    position: int  # among the numbers of those two lines
    judge: Callable[[str, Value, Value], Difference | None]


Found = Difference | Pending


def in_full(found: Found) -> Difference:
    """Return a difference with all its measures exact."""
    if isinstance(found, Difference):
        return found
    difference = found.judge(found.side, found.ours[found.position], found.theirs[found.position])
    assert difference is not None
    return difference


def renamed(found: Found, side: str) -> Found:
    """Return a difference with another name for its side."""
    return replace(found, side=side) if isinstance(found, Difference) else tuple.__new__(Pending, (side, *found[1:]))


def worst(numbers: Sequence[Found], count: int) -> list[Found]:
    """Choose the numbers that agree in the fewest digits, the worst first. Of equals, the earlier comes first."""
    limit = max(nsmallest(count, [each.digits or 0 for each in numbers]), default=0) + 2 * ESTIMATE_ERROR
    candidates = [each for each in numbers if (each.digits or 0) <= limit]
    return nsmallest(count, candidates, key=lambda each: in_full(each).digits or 0)


class Unfinished(tuple[Found, ...]):
    """Holds differences in order, of which some may be pending."""

    __slots__ = ()

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the differences in full, so that the runs need not travel."""
        return tuple, (list(map(in_full, self)),)


class DifferencesField:
    """Stands as a dataclass's field `differences`, and works out `Unfinished` ones when it is first read."""

    def __get__(self, owner: object, kind: object = None) -> Sequence[Found]:
        if owner is None:
            raise AttributeError("differences")  # which tells `dataclass` that the field has no default
        found: Sequence[Found] = vars(owner)["differences"]
        if isinstance(found, Unfinished):
            found = vars(owner)["differences"] = tuple(map(in_full, found))
        return found

    def __set__(self, owner: object, found: Sequence[Found]) -> None:
        vars(owner)["differences"] = found
