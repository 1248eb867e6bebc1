"""Prepares a sample for the tests, and finds its moments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import SupportsFloat

from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._arguments import stored
from fanfold.ports.snort._input import NoSpread, checked_sample


@dataclass(frozen=True)
class Sample:
    """Holds the values under test: for the lognormal model, the common logarithms of the data."""

    values: tuple[Real, ...] = field(repr=False)
    least: Real
    greatest: Real

    def count_up_to(self, limit: Real) -> int:
        """Count the values at or below a limit (FORTRAN: NBELOW)."""
        return sum(value <= limit for value in self.values)


@dataclass(frozen=True)
class Summary:
    """Holds a sample's extremes and moments, as SNORT computed them. The moments have the divisor n.

    Attributes
    ----------
    n : int
        The number of values.
    least, greatest, mean, standard_deviation : Real
        Those of the values, or in a lognormal test those of their common logarithms.
    skewness, kurtosis : Real
        The standardized third and fourth moments. A normal distribution has 0 and 3.
    range_over_sd : Real
        The range divided by the standard deviation.
    """

    n: int
    least: Real
    greatest: Real
    mean: Real
    standard_deviation: Real
    skewness: Real
    kurtosis: Real
    range_over_sd: Real


def sample_of(m: Machine, values: Iterable[SupportsFloat], lognormal: bool) -> Sample:
    """Return the sample of a caller's numbers."""
    return prepare(m, [stored(m, value) for value in checked_sample(values, lognormal)], lognormal)


def prepare(m: Machine, data: Sequence[Real], lognormal: bool) -> Sample:
    """Find a sample's extremes and, for the lognormal model, take common logarithms (FORTRAN: INTAKE)."""
    # Bug 8: the search for the extremes starts from 10**12, not from a value of the sample.
    # Of equal values it keeps the last, which matters for a zero's sign.
    bound = m.real(m.real(10) ** 12)
    least, greatest = min([*reversed(data), bound]), max([*reversed(data), m.real(-bound)])
    if lognormal:
        least, greatest, *data = (m.real(m.log10(value)) for value in (least, greatest, *data))
    return Sample(tuple(data), least, greatest)


def summarize(m: Machine, sample: Sample) -> Summary:
    """Find the moments about the mean (FORTRAN: MOMENT)."""
    real = m.real
    size = real(len(sample.values))
    total = m2 = m3 = m4 = real(0)
    for value in sample.values:
        total = real(total + value)
    mean = real(total / size)
    for value in sample.values:
        m2 = real(m2 + (value - mean) ** 2 / size)
        m3 = real(m3 + (value - mean) ** 3 / size)
        m4 = real(m4 + (value - mean) ** 4 / size)
    if m2 <= 0.0:
        raise NoSpread
    sd = real(m.sqrt(m2))
    return Summary(
        n=len(sample.values),
        least=sample.least,
        greatest=sample.greatest,
        mean=mean,
        standard_deviation=sd,
        skewness=real(m3 / sd**3),
        kurtosis=real(m4 / sd**4),
        range_over_sd=real(real(sample.greatest - sample.least) / sd),
    )
