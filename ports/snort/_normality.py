"""Tests one sample against the normal curve, in 21 classes of 0.3 standard deviations that end at +3.0."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports.snort._sample import Sample, Summary, sample_of, summarize

CLASSES = 21


@dataclass(frozen=True)
class KolmogorovSmirnov:
    """Holds a Kolmogorov-Smirnov test of two cumulative curves, as SNORT made it.

    Attributes
    ----------
    first, second : tuple of Real
        The two curves, at each row of the program's table.
    differences : tuple of Real
        The absolute difference between them at each row.
    critical : Real
        The difference that is significant at the 5% level.
    rejected : bool
        Whether any difference is significant.
    """

    first: tuple[Real, ...]
    second: tuple[Real, ...]
    differences: tuple[Real, ...]
    critical: Real
    rejected: bool


@dataclass(frozen=True)
class ChiSquare:
    """Holds a chi-square test against the normal curve, as SNORT made it.

    Attributes
    ----------
    least_expected : float
        Classes were pooled until each expected this many values.
    statistic : Real
        The value of chi-square.
    degrees_of_freedom : int
        The number of pooled classes, less 3.
    """

    least_expected: float
    statistic: Real
    degrees_of_freedom: int


@dataclass(frozen=True)
class Fit:
    """Holds SNORT's tests of one sample against the normal curve.

    Attributes
    ----------
    summary : Summary
        The sample's extremes and moments.
    ks : KolmogorovSmirnov
        That test. Its first curve is the sample's, and its second is the normal one.
    expected : tuple of Real
        The expected frequency in each of 21 classes. They are 0.3 standard deviations wide, and the last ends 3 above
        the mean.
    observed : tuple of int
        The observed frequency in each class.
    chi_squares : tuple of ChiSquare
        Two tests, with the classes pooled to expect 1.5 values and 5.
    """

    summary: Summary
    ks: KolmogorovSmirnov
    expected: tuple[Real, ...]
    observed: tuple[int, ...]
    chi_squares: tuple[ChiSquare, ChiSquare]


class _Class(NamedTuple):
    expected: Real
    observed: int


def fit(values: Iterable[SupportsFloat], *, lognormal: bool = False, machine: str | Machine = "ieee64") -> Fit:
    """Test whether a sample is normal or lognormal, as SNORT does.

    Parameters
    ----------
    values : sequence of numbers
        The sample.
    lognormal : bool, default False
        Whether to test the common logarithms of the values instead.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    Fit
        The sample's moments and its tests, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If there are fewer than 2 values, they are all equal, one is not finite, or with `lognormal` one is not
        positive.

    Examples
    --------
    >>> from fanfold.ports import snort
    >>> fit = snort.fit([2, 4, 4, 4, 5, 5, 7, 9], machine="ge635")
    >>> float(fit.summary.mean), float(fit.summary.standard_deviation), fit.ks.rejected
    (5.0, 2.0, False)
    """
    m = find_machine(machine)
    sample = sample_of(m, values, lognormal)
    return fit_normal(m, sample, summarize(m, sample))


def fit_normal(m: Machine, sample: Sample, summary: Summary) -> Fit:
    """Test a sample against the normal curve with its mean and standard deviation (FORTRAN: FIT)."""
    real = m.real
    size, curve = real(summary.n), _normal_curve(m)
    # Bug 3: there is no class for values more than 3 standard deviations above the mean.
    limit, counts = real(summary.mean - 3.3 * summary.standard_deviation), [0]
    for _ in range(CLASSES):
        limit = real(limit + 0.3 * summary.standard_deviation)
        counts.append(sample.count_up_to(limit))
    shares = (real(0), *(real(real(count) / size) for count in counts[1:]))
    expected = tuple(real((upper - lower) * size) for lower, upper in pairwise(curve))
    observed = tuple(upper - lower for lower, upper in pairwise(counts))
    chi_squares = _chi_squares(m, map(_Class, expected, observed))
    return Fit(summary, _kolmogorov_smirnov(m, shares, curve, size), expected, observed, chi_squares)


def _normal_curve(m: Machine) -> tuple[Real, ...]:
    """Return zero, and then the normal integral at -3.0, -2.7, ... 3.0 (FORTRAN: NORMAL)."""
    z, curve = m.real(-m.real(3.3)), [m.real(0)]
    for _ in range(CLASSES):
        z = m.real(z + 0.3)
        tail = _normal_tail(m, z)
        curve.append(tail if z < 0.0 else m.real(1.0 - tail))
    return tuple(curve)


def _normal_tail(m: Machine, z: Real) -> Real:
    """Return the area beyond z, away from zero, by the paper's equation 9 (FORTRAN: TAIL). It is good to about 1e-5."""
    density = m.real(m.exp(-m.real(0.5) * z**2) * 0.39894)
    t = m.real(1.0 / (1.0 + 0.33267 * m.real(abs(z))))
    return m.real(((0.937298 * t - 0.1201676) * t + 0.4361836) * t * density)


def _kolmogorov_smirnov(m: Machine, shares: tuple[Real, ...], curve: tuple[Real, ...], size: Real) -> KolmogorovSmirnov:
    """Make the Kolmogorov-Smirnov test at the class limits (FORTRAN: KOLMOG)."""
    # Bugs 2 and 6: only the class limits are looked at, and not the last of them; and the critical value is
    # the one for a mean and a standard deviation that are known, not estimated.
    differences = [m.real(abs(share - normal)) for share, normal in zip(shares[:-1], curve[:-1], strict=True)]
    critical = m.real(1.36 / m.sqrt(size))
    rejected = any(difference >= critical for difference in differences)
    return KolmogorovSmirnov(shares, curve, (*differences, m.real(0)), critical, rejected)


def _chi_squares(m: Machine, classes: Iterable[_Class]) -> tuple[ChiSquare, ChiSquare]:
    """Make the chi-square test twice, pooled to 1.5 and then to 5 expected values (FORTRAN: CHISQ)."""
    # Bug 3: what is left at the top of the first pooling joins the lowest class of the second,
    # and neither statistic counts its own remainder.
    fine, remainder = _pool(m, classes, 1.5, _Class(m.real(0), 0))
    coarse, _ = _pool(m, fine, 5.0, remainder)
    return _chi_square(m, fine, 1.5), _chi_square(m, coarse, 5.0)


def _pool(m: Machine, classes: Iterable[_Class], least: float, held: _Class) -> tuple[list[_Class], _Class]:
    """Join classes to `held`, from the lowest up, until each expects enough (FORTRAN: POOL).

    Also gives the unfinished last one.
    """
    pooled = []
    for expected, observed in classes:
        held = _Class(m.real(held.expected + expected), held.observed + observed)
        if not held.expected < least:
            pooled.append(held)
            held = _Class(m.real(0), 0)
    return pooled, held


def _chi_square(m: Machine, classes: list[_Class], least: float) -> ChiSquare:
    statistic = m.real(0)
    for expected, observed in classes:
        statistic = m.real(statistic + (m.float(observed) - expected) ** 2 / expected)
    return ChiSquare(least, statistic, len(classes) - 3)
