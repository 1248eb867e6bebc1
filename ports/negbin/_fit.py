"""Makes the whole fit, and tests it by chi-square."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._counts.rows import stored_rows
from fanfold.ports._counts.tables import Group, Table
from fanfold.ports._errors import CannotFit
from fanfold.ports._sums import running_sum
from fanfold.ports.negbin._estimate import first_k, most_likely_k
from fanfold.ports.negbin._expected import expected_frequencies, parameters
from fanfold.ports.negbin._table import MOST_CLASSES, tabulate

LEAST_EXPECTED = 5.0


@dataclass(frozen=True)
class Fit:
    """Holds a negative binomial distribution as NEGBIN fitted it, with its chi-square test.

    Attributes
    ----------
    mean, variance : Real
        The mean and the variance of the observed counts.
    k, p : Real
        The parameters of the distribution ``(q - p) ** -k``, where ``q = 1 + p``.
    expected_variance : Real
        The variance of the fitted distribution.
    expected : tuple of Real
        The expected frequency of each class. The last is that of its class and all above it.
    groups : tuple of Group
        The classes as they were pooled for the test, so that each group expects 5 samples.
    chi_square : Real
        The test's statistic.
    degrees_of_freedom : int
        The test's degrees of freedom. A period bug lets them be zero or fewer.
    """

    mean: Real
    variance: Real
    k: Real
    p: Real
    expected_variance: Real
    expected: tuple[Real, ...]
    groups: tuple[Group, ...]
    chi_square: Real
    degrees_of_freedom: int


def fit(
    frequencies: Iterable[SupportsFloat],
    *,
    classes: Iterable[SupportsFloat] | None = None,
    machine: str | Machine = "ieee64",
) -> Fit:
    """Fit the negative binomial by maximum likelihood, as NEGBIN does.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many samples had a count of 0, how many had 1, and so on.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    Fit
        The fitted distribution and its test, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If the data are not a table of at most 500 classes, or cannot be fitted, as when there are fewer than 5 samples.

    Examples
    --------
    >>> from fanfold.ports import negbin
    >>> fit = negbin.fit([70, 38, 17, 10, 9, 3, 2, 1], machine="ibm360")
    >>> round(float(fit.k), 2), fit.degrees_of_freedom
    (1.02, 3)
    """
    m = find_machine(machine)
    return fit_table(m, tabulate(m, *stored_rows(m, frequencies, classes, MOST_CLASSES)))


def fit_table(m: Machine, table: Table) -> Fit:
    k = most_likely_k(m, table, first_k(m, table))
    p, expected_variance = parameters(m, table.mean, k)
    expected = expected_frequencies(m, table, k, p)
    groups = pool(m, table.observed, expected)
    return Fit(table.mean, table.variance, k, p, expected_variance, expected, groups, *chi_square_test(m, groups))


def pool(m: Machine, observed: Sequence[Real], expected: Sequence[Real]) -> tuple[Group, ...]:
    """Pool the classes into groups that expect 5 (FORTRAN: POOL).

    The last takes in those before it; the others are filled from the left.
    """
    rows = list(zip(observed, expected, strict=True))
    while rows[-1][1] - LEAST_EXPECTED < 0:
        seen, due = rows.pop()
        if not rows:
            raise CannotFit("the whole table expects fewer than 5, so there is no chi square")
        rows[-1] = m.real(rows[-1][0] + seen), m.real(rows[-1][1] + due)

    groups = []
    seen = due = m.real(0)
    for number, row in enumerate(rows, 1):
        seen, due = m.real(seen + row[0]), m.real(due + row[1])
        if number < len(rows) and due - LEAST_EXPECTED < 0:
            continue
        groups.append(Group(seen, due, m.real(abs(seen - due) ** 2 / due)))
        seen = due = m.real(0)
    return tuple(groups)


def chi_square_test(m: Machine, groups: Sequence[Group]) -> tuple[Real, int]:
    """Return the statistic and its degrees of freedom (FORTRAN: POOL). Bug 7: they may be zero or fewer."""
    return running_sum(m, (group.chi_square for group in groups)), len(groups) - 3
