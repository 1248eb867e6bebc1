"""Makes the Kolmogorov-Smirnov test of two samples, as the program makes it."""

from collections.abc import Iterable
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports.snort._normality import KolmogorovSmirnov
from fanfold.ports.snort._sample import Sample, sample_of

STEPS = 100


def compare(
    first: Iterable[SupportsFloat],
    second: Iterable[SupportsFloat],
    *,
    lognormal: bool = False,
    machine: str | Machine = "ieee64",
) -> KolmogorovSmirnov:
    """Test whether two samples come from one population, as SNORT does.

    A period bug scales each sample to its own range, so the test cannot see a difference of location or of scale.

    Parameters
    ----------
    first, second : sequence of numbers
        The two samples.
    lognormal : bool, default False
        Whether to test the common logarithms of the values instead.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    KolmogorovSmirnov
        The two cumulative curves and the verdict.

    Raises
    ------
    fanfold.Error
        If a sample has fewer than 2 values, one is not finite, or with `lognormal` one is not positive.

    Examples
    --------
    >>> from fanfold.ports import snort
    >>> snort.compare(range(20), range(100, 120)).rejected  # the bug hides the shift
    False
    """
    m = find_machine(machine)
    return compare_samples(m, sample_of(m, first, lognormal), sample_of(m, second, lognormal))


def compare_samples(m: Machine, first: Sample, second: Sample) -> KolmogorovSmirnov:
    """Make the two-sample test (FORTRAN: VERSUS).

    Bug 1: each sample is set on its own range, so the test is blind to location and scale.
    """
    ogives = _ogive(m, first), _ogive(m, second)
    differences = tuple(m.real(abs(a - b)) for a, b in zip(*ogives, strict=True))
    n1, n2 = m.real(len(first.values)), m.real(len(second.values))
    critical = m.real(m.sqrt((n1 + n2) / (n1 * n2)) * 1.36)
    return KolmogorovSmirnov(*ogives, differences, critical, any(difference > critical for difference in differences))


def _ogive(m: Machine, sample: Sample) -> tuple[Real, ...]:
    """Return the share of the sample at or below each hundredth of its range (FORTRAN: OGIVE).

    Bug 7: the last limit is a sum of 100 steps, so rounding decides whether the greatest value is counted.
    """
    real = m.real
    size, step = real(len(sample.values)), real(real(sample.greatest - sample.least) / 100.0)
    limit, shares = sample.least, []
    for _ in range(STEPS):
        limit = real(limit + step)
        shares.append(real(real(sample.count_up_to(limit)) / size))
    return tuple(shares)
