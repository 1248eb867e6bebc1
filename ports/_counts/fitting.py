"""Fits both programs' models correctly, in float64: maximum likelihood, an open last class, and pooled chi-square.

It needs only `math`, because a plain run calls it too, to see whether a period bug has changed a conclusion.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import SupportsFloat

from fanfold.ports._chi_square import pools, upper_tail
from fanfold.ports._counts.rows import checked_rows
from fanfold.ports._errors import CannotFit

MOST_CLASSES = 99_999


@dataclass(frozen=True)
class Group:
    """Holds neighbouring classes that a corrected port pooled, so that they expect enough for a chi-square test.

    Attributes
    ----------
    first, last : int
        The lowest and the highest class in the group.
    observed, expected : float
        The group's observed and expected frequency.
    """

    first: int
    last: int
    observed: float
    expected: float

    @property
    def chi_square(self) -> float:
        """The group's part of the chi-square statistic."""
        return (self.observed - self.expected) ** 2 / self.expected


@dataclass(frozen=True)
class Fit:
    """Holds a distribution that a corrected port fitted to counts, with its chi-square test.

    Attributes
    ----------
    model : str
        "Poisson", "binomial" or "negative binomial".
    mean, variance : float
        The mean and the variance of the observed counts. The variance has the divisor n - 1.
    p : float
        The chance of a success at one point, or for the negative binomial ``mean / k``.
    k : float or None
        The negative binomial's exponent. The other models have None.
    observed, probabilities, expected : tuple of float
        The observed frequency, the fitted chance and the expected frequency of each class from 0 up. The last class
        stands for itself and all above it.
    groups : tuple of Group
        The classes as they were pooled for the test.
    chi_square : float
        The test's statistic.
    degrees_of_freedom : int
        The test's degrees of freedom.
    p_value : float or None
        The chance of so large a statistic if the model is true, or None if there is no degree of freedom.
    """

    model: str
    mean: float
    variance: float
    p: float
    k: float | None
    observed: tuple[float, ...]
    probabilities: tuple[float, ...]
    expected: tuple[float, ...]
    groups: tuple[Group, ...]
    chi_square: float
    degrees_of_freedom: int
    p_value: float | None


class NotClustered(CannotFit):
    """The likelihood of the negative binomial rises for ever with k, toward that of the Poisson."""


@dataclass(frozen=True)
class Counts:
    """Holds the frequency of each class from 0 up, and the moments."""

    observed: tuple[float, ...]
    total: float
    mean: float
    variance: float

    @classmethod
    def of(cls, frequencies: Iterable[SupportsFloat], classes: Iterable[SupportsFloat] | None = None) -> "Counts":
        """Build the counts from classes and their frequencies.

        Classes may come in any order after 0; one that is left out is empty.
        """
        values, counts = ([*map(float, column)] for column in checked_rows(frequencies, classes, MOST_CLASSES))
        if not all(value.is_integer() and value < MOST_CLASSES for value in values):
            raise CannotFit(f"each class must be a whole number below {MOST_CLASSES}")
        if max(counts) > 2**53:
            raise CannotFit("a frequency is too large to be a count")
        observed = [0.0] * (int(max(values)) + 1)
        for value, count in zip(values, counts, strict=True):
            observed[int(value)] += count
        total = math.fsum(observed)
        if total <= 1:
            raise CannotFit("the frequencies must total more than 1")
        mean = math.fsum(x * count for x, count in enumerate(observed)) / total
        if mean == 0:
            raise CannotFit("no class above zero has a frequency")
        squares = math.fsum((x - mean) ** 2 * count for x, count in enumerate(observed))
        return cls(tuple(observed), total, mean, squares / (total - 1))


def poisson(counts: Counts, points: float, least: float) -> Fit:
    probabilities = _series(counts, -counts.mean, lambda x: counts.mean / (x + 1))
    return _tested("Poisson", counts, counts.mean / points, None, probabilities, least)


def binomial(counts: Counts, points: float, least: float) -> Fit:
    if not points.is_integer():
        raise CannotFit("the points in a set must be a whole number")
    if any(counts.observed[int(points) + 1 :]):
        raise CannotFit("a class that has a frequency exceeds the points in a set")
    p = counts.mean / points
    if p >= 1:
        raise CannotFit("the mean equals the points in a set, so p is 1")
    probabilities = _series(counts, points * math.log1p(-p), lambda x: (points - x) / (x + 1) * p / (1 - p))
    return _tested("binomial", counts, p, None, probabilities, least)


def negative_binomial(counts: Counts, least: float) -> Fit:
    k = _most_likely_k(counts)
    p = counts.mean / k
    probabilities = _series(counts, -k * math.log1p(p), lambda x: (k + x) / (x + 1) * p / (1 + p))
    return _tested("negative binomial", counts, p, k, probabilities, least)


def _most_likely_k(counts: Counts) -> float:
    """Return the root of the likelihood equation.

    There is one, and only one, if the variance about the mean exceeds it.
    """
    above = list(accumulate(reversed(counts.observed[1:])))[::-1]

    def score(k: float) -> float:
        # Sum A(x)/(k+x) - N log(1 + mean/k), times k. N mean/k is taken from both terms, lest they cancel at large k.
        spread = math.fsum(tail * x / (k + x) for x, tail in enumerate(above))
        return counts.total * k * _excess_over_log1p(counts.mean / k) - spread

    # N**2 (variance - mean), in sums that are exact for whole frequencies.
    pairs = math.fsum(x * tail for x, tail in enumerate(above))
    if 2 * pairs * counts.total <= math.fsum(above) ** 2:
        raise NotClustered("the variance does not exceed the mean, so k is infinite")
    low, high = 1e-100, 1e100
    while low < (k := math.sqrt(low * high)) < high:
        low, high = (k, high) if score(k) > 0 else (low, k)
    return k


def _excess_over_log1p(u: float) -> float:
    """Return u - log(1 + u), to full precision."""
    return u - math.log1p(u) if u > 0.1 else math.fsum((-u) ** power / power for power in range(2, 20))


def _series(counts: Counts, log_first: float, ratio: Callable[[int], float]) -> list[float]:
    """Return the chance of each class, given log P(0) and P(x+1)/P(x). The last class takes the tail."""
    logarithm, probabilities = log_first, []
    for x in range(len(counts.observed) - 1):
        probabilities.append(math.exp(logarithm))
        step = ratio(x)
        logarithm += math.log(step) if step > 0 else -math.inf
    tail = 0.0 if logarithm == -math.inf else 1 - math.fsum(probabilities)
    return [*probabilities, max(tail, 0.0)]


def _tested(model: str, counts: Counts, p: float, k: float | None, probabilities: list[float], least: float) -> Fit:
    expected = tuple(counts.total * probability for probability in probabilities)
    groups = tuple(
        Group(pool.start, pool.stop - 1, math.fsum(counts.observed[pool]), math.fsum(expected[pool]))
        for pool in pools(expected, least)
    )
    chi_square = math.fsum(group.chi_square for group in groups)
    degrees = max(len(groups) - (2 if k is None else 3), 0)
    return Fit(
        model=model,
        mean=counts.mean,
        variance=counts.variance,
        p=p,
        k=k,
        observed=counts.observed,
        probabilities=tuple(probabilities),
        expected=expected,
        groups=groups,
        chi_square=chi_square,
        degrees_of_freedom=degrees,
        p_value=upper_tail(chi_square, degrees) if degrees else None,
    )
