"""Gives the numbers of both sides keys that are equal when their values are, and says which are distinctive."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from fractions import Fraction
from math import isfinite

import numpy as np

from fanfold.emulation.target.scalars import Integer, Real, decimal_digits
from fanfold.harness.equivalence.compare_outputs import Exact, exactly

_DIGITS_OF_A_FLOAT = 15.96
_COMMONPLACE = 1000  # any smaller whole number may turn up by chance
A_PASS = "a pass"  # stands among the keys of values for the start of a pass of a loop
WHOLE_TYPES = (int, np.integer, np.bool_, Integer)


def key_of(value: object) -> Exact | None:
    """Return a number's key, or None if it is no number. A float serves where it can, since a Fraction is slow."""
    if isinstance(value, float) or (isinstance(value, Real) and decimal_digits(value.type) < _DIGITS_OF_A_FLOAT):
        return "NaN" if (number := float(value)) != number else number
    return exactly(value)


def is_distinctive(key: Exact | None) -> bool:
    """Tell whether two computations that both have this value are unlikely to have it by chance."""
    if isinstance(key, int):
        return abs(key) >= _COMMONPLACE
    return key not in (None, 0, 1, -1)


def nearest_among(keys: Iterable[Exact | None], allowed: float) -> Callable[[object], Exact | None]:
    """Make a function that gives a real the nearest of these keys, if its relative distance is within that allowed."""
    reals = sorted(each for each in keys if isinstance(each, float | Fraction))

    def nearest(value: object) -> Exact | None:
        if not isinstance(key := key_of(value), float | Fraction):
            return key
        at = bisect_left(reals, key)
        found = min(reals[max(at - 1, 0) : at + 1], key=lambda each: abs(each - key), default=key)
        return found if relative_distance(found, key) <= allowed else key

    return nearest


def relative_distance(one: Exact | None, other: Exact | None) -> float:
    """Return the difference of two numbers over the larger, or infinity unless both are finite."""
    if not all(
        isinstance(each, int | Fraction) or (isinstance(each, float) and isfinite(each)) for each in (one, other)
    ):
        return float("inf")
    first, second = Fraction(one or 0), Fraction(other or 0)
    return float(abs(first - second) / (max(abs(first), abs(second)) or 1))
