"""Tests one sample against the normal curve, in float64."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import SupportsFloat

from fanfold.ports._chi_square import LEVEL, pools, upper_tail
from fanfold.ports.snort._input import NoSpread, checked_sample
from fanfold.ports.snort.corrected._lilliefors import LEAST_SIZE, lilliefors_p

KS_COEFFICIENT = 1.36
SCORES = tuple(3 * step / 10 for step in range(-10, 11))  # the class limits, in standard deviations from the mean


@dataclass(frozen=True)
class Summary:
    """Holds a sample's extremes and moments. The moments have the divisor n.

    Attributes
    ----------
    n : int
        The number of values.
    least, greatest, mean, standard_deviation : float
        Those of the values, or in a lognormal test those of their common logarithms.
    skewness, kurtosis : float
        The standardized third and fourth moments. A normal distribution has 0 and 3.
    range_over_sd : float
        The range divided by the standard deviation.
    """

    n: int
    least: float
    greatest: float
    mean: float
    standard_deviation: float
    skewness: float
    kurtosis: float
    range_over_sd: float


@dataclass(frozen=True)
class KolmogorovSmirnov:
    """Holds Lilliefors' test, which is the Kolmogorov-Smirnov test against a normal curve fitted to the sample.

    Attributes
    ----------
    distance : float
        The greatest gap between the sample's cumulative curve and the normal one.
    grid_distance : float
        The greatest gap at the class limits, which is all that SNORT looked at.
    critical : float
        The paper's bound on the gap. It is too lenient for a fitted curve, and does not decide the verdict.
    p_value : float or None
        Lilliefors' p-value, held between 0.001 and 0.99. It is None for fewer than 4 values.
    rejected : bool or None
        Whether `p_value` is below 0.05, or None if there is none.
    """

    distance: float
    grid_distance: float
    critical: float
    p_value: float | None
    rejected: bool | None


@dataclass(frozen=True)
class ChiSquare:
    """Holds a chi-square test against the normal curve.

    Attributes
    ----------
    least_expected : float
        Classes were pooled until each expected this many values.
    statistic : float
        The value of chi-square.
    degrees_of_freedom : int
        The number of pooled classes, less 3.
    p_value : float or None
        The chance of so large a statistic in a normal sample, or None if there is no degree of freedom.
    """

    least_expected: float
    statistic: float
    degrees_of_freedom: int
    p_value: float | None


@dataclass(frozen=True)
class Fit:
    """Holds the corrected tests of one sample against the normal curve.

    Attributes
    ----------
    summary : Summary
        The sample's extremes and moments.
    ks : KolmogorovSmirnov
        Lilliefors' test.
    limits : tuple of float
        The 21 limits between 22 classes. The first class and the last are open.
    empirical, normal : tuple of float
        The sample's cumulative curve and the normal one, at the limits.
    expected : tuple of float
        The expected frequency in each class.
    observed : tuple of int
        The observed frequency in each class.
    chi_squares : tuple of ChiSquare
        Two tests, with the classes pooled to expect 1.5 values and 5.
    """

    summary: Summary
    ks: KolmogorovSmirnov
    limits: tuple[float, ...]
    empirical: tuple[float, ...]
    normal: tuple[float, ...]
    expected: tuple[float, ...]
    observed: tuple[int, ...]
    chi_squares: tuple[ChiSquare, ChiSquare]


def fit(values: Iterable[SupportsFloat], *, lognormal: bool = False) -> Fit:
    """Test whether a sample is normal or lognormal, with SNORT's bugs fixed.

    Parameters
    ----------
    values : sequence of numbers
        The sample.
    lognormal : bool, default False
        Whether to test the common logarithms of the values instead.

    Returns
    -------
    Fit
        The sample's moments and its tests, in floats and with p-values.

    Raises
    ------
    fanfold.Error
        If there are fewer than 2 values, they are all equal, one is not finite, or with `lognormal` one is not
        positive.

    Examples
    --------
    >>> from fanfold.ports import snort
    >>> fit = snort.corrected.fit([2, 4, 4, 4, 5, 5, 7, 9])
    >>> fit.summary.mean, fit.summary.standard_deviation, fit.ks.rejected
    (5.0, 2.0, False)
    """
    sample = ordered(values, lognormal)
    summary, scores = _standardize(sample)
    n = summary.n
    limits = tuple(summary.mean + score * summary.standard_deviation for score in SCORES)
    counts = [bisect_right(sample, limit) for limit in limits]
    empirical, normal = tuple(count / n for count in counts), tuple(map(_normal_integral, SCORES))
    expected = tuple(n * (upper - lower) for lower, upper in pairwise([0, *normal, 1]))
    observed = tuple(upper - lower for lower, upper in pairwise([0, *counts, n]))
    ks = _kolmogorov_smirnov(scores, max(abs(a - b) for a, b in zip(empirical, normal, strict=True)))
    chi_squares = _chi_square(expected, observed, 1.5), _chi_square(expected, observed, 5.0)
    return Fit(summary, ks, limits, empirical, normal, expected, observed, chi_squares)


def ordered(values: Iterable[SupportsFloat], lognormal: bool) -> list[float]:
    """Return the values under test, least first."""
    data = checked_sample(values, lognormal)
    return sorted(math.log10(float(value)) if lognormal else float(value) for value in data)


def _standardize(sample: Sequence[float]) -> tuple[Summary, list[float]]:
    n, least, greatest = len(sample), sample[0], sample[-1]
    if least == greatest:
        raise NoSpread
    # Scaling by a power of two is exact, and keeps every sum and square in range.
    unit = math.ldexp(0.5, math.frexp(max(-least, greatest))[1])
    scaled = [value / unit for value in sample]
    mean = math.fsum(scaled) / n
    residue = math.fsum(value - mean for value in scaled) / n  # what rounding the mean lost
    deviations = [value - mean - residue for value in scaled]
    sd = math.sqrt(math.fsum(deviation**2 for deviation in deviations) / n)
    scores = [deviation / sd for deviation in deviations]
    skewness, kurtosis = (math.fsum(score**power for score in scores) / n for power in (3, 4))
    return Summary(n, least, greatest, mean * unit, sd * unit, skewness, kurtosis, scores[-1] - scores[0]), scores


def _normal_integral(score: float) -> float:
    return math.erfc(-score / math.sqrt(2)) / 2


def _distance(scores: Sequence[float]) -> float:
    """Return the greatest gap, which lies just before or just after one of the sample's steps."""
    n = len(scores)
    return max(max(normal - i / n, (i + 1) / n - normal) for i, normal in enumerate(map(_normal_integral, scores)))


def _kolmogorov_smirnov(scores: Sequence[float], grid_distance: float) -> KolmogorovSmirnov:
    n = len(scores)
    # Lilliefors' table is for a standard deviation with the divisor n - 1.
    shrink = math.sqrt((n - 1) / n)
    p = lilliefors_p(_distance([score * shrink for score in scores]), n) if n >= LEAST_SIZE else None
    rejected = None if p is None else p < LEVEL
    return KolmogorovSmirnov(_distance(scores), grid_distance, KS_COEFFICIENT / math.sqrt(n), p, rejected)


def _chi_square(expected: Sequence[float], observed: Sequence[int], least: float) -> ChiSquare:
    pooled = [(math.fsum(expected[pool]), sum(observed[pool])) for pool in pools(expected, least)]
    statistic = math.fsum((found - due) ** 2 / due for due, found in pooled)
    freedom = len(pooled) - 3
    return ChiSquare(least, statistic, freedom, upper_tail(statistic, freedom) if freedom > 0 else None)
