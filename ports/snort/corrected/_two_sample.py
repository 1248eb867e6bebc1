"""Makes the Kolmogorov-Smirnov test of two samples, at common values as the paper's equation 6 has it."""

import math
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

from fanfold.ports.snort.corrected._normality import KS_COEFFICIENT, ordered

STEPS = 100


@dataclass(frozen=True)
class Comparison:
    """Holds the Kolmogorov-Smirnov test of two samples.

    Attributes
    ----------
    distance : float
        The greatest gap anywhere between their cumulative curves.
    critical : float
        The gap that is significant at the 5% level.
    rejected : bool
        Whether `distance` exceeds `critical`.
    p_value : float
        SciPy's p-value, which assumes that no values are tied.
    limits : tuple of float
        100 evenly spaced values across the range of both samples.
    first, second : tuple of float
        The two cumulative curves at those limits.
    """

    distance: float
    critical: float
    rejected: bool
    p_value: float
    limits: tuple[float, ...]
    first: tuple[float, ...]
    second: tuple[float, ...]


def compare(first: Iterable[SupportsFloat], second: Iterable[SupportsFloat], *, lognormal: bool = False) -> Comparison:
    """Test whether two samples come from one population, with SNORT's bugs fixed.

    Parameters
    ----------
    first, second : sequence of numbers
        The two samples.
    lognormal : bool, default False
        Whether to tabulate the curves against the common logarithms of the values. The verdict is the same.

    Returns
    -------
    Comparison
        The two cumulative curves and the verdict, in floats.

    Raises
    ------
    fanfold.Error
        If a sample has fewer than 2 values, one is not finite, or with `lognormal` one is not positive.

    Examples
    --------
    >>> from fanfold.ports import snort
    >>> snort.corrected.compare(range(20), range(100, 120)).rejected
    True
    """
    from scipy.stats import ks_2samp

    a, b = ordered(first, lognormal), ordered(second, lognormal)
    distance, critical = greatest_gap(a, b), critical_gap(len(a), len(b))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # its change to the asymptotic formula
        p_value = float(ks_2samp(a, b).pvalue)
    least, greatest = min(a[0], b[0]), max(a[-1], b[-1])
    limits = (*(least * (1 - step / STEPS) + greatest * (step / STEPS) for step in range(1, STEPS)), greatest)
    return Comparison(distance, critical, distance > critical, p_value, limits, _ogive(a, limits), _ogive(b, limits))


def greatest_gap(a: Sequence[float], b: Sequence[float]) -> float:
    """Return the greatest gap between the cumulative curves of two ordered samples."""
    values = [*a, *b]
    return max(abs(x - y) for x, y in zip(_ogive(a, values), _ogive(b, values), strict=True))


def critical_gap(m: int, n: int) -> float:
    """Return the critical gap at the 5% level, by the paper's equation 7."""
    return KS_COEFFICIENT * math.sqrt((m + n) / (m * n))


def _ogive(sample: Sequence[float], limits: Sequence[float]) -> tuple[float, ...]:
    return tuple(bisect_right(sample, limit) / len(sample) for limit in limits)
