"""Fits the models of constant probability, Poisson and binomial."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._arguments import stored
from fanfold.ports._counts.tables import Group, Table
from fanfold.ports._errors import CannotFit
from fanfold.ports._sums import running_sum
from fanfold.ports.binom._table import table_of

RARE = 0.05  # a success less likely than this is fitted by the Poisson
E = 2.718  # Bug 1: so every Poisson term is a little too large
MOST_POINTS = 100.0


@dataclass(frozen=True)
class ConstantProbabilityFit:
    """Holds a Poisson or binomial distribution as BINOM fitted it, with its chi-square test.

    Attributes
    ----------
    model : str
        "Poisson" or "binomial".
    mean, variance : Real
        The mean and the variance of the observed counts.
    p : Real
        The chance of a success at one point.
    probabilities, expected : tuple of Real
        The fitted chance of each class, and the number of sets that it expects.
    groups : tuple of Group
        The classes as they were pooled for the test. It is empty if there is no degree of freedom.
    chi_square : Real or None
        The test's statistic, or None if there is no degree of freedom.
    degrees_of_freedom : int
        The test's degrees of freedom.
    """

    model: str
    mean: Real
    variance: Real
    p: Real
    probabilities: tuple[Real, ...]
    expected: tuple[Real, ...]
    groups: tuple[Group, ...]
    chi_square: Real | None
    degrees_of_freedom: int


def fit_constant_probability(
    frequencies: Iterable[SupportsFloat],
    points: SupportsFloat,
    *,
    sets: SupportsFloat | None = None,
    classes: Iterable[SupportsFloat] | None = None,
    machine: str | Machine = "ieee64",
) -> ConstantProbabilityFit:
    """Fit the Poisson if a success has a chance below 0.05, and otherwise the binomial, as BINOM does.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many sets had no success, how many had one, and so on.
    points : number
        The number of points, or trials, in each set.
    sets : number, optional
        The number of sets that the expected frequencies are scaled to. By default it is the sum of `frequencies`.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    ConstantProbabilityFit
        The fitted distribution and its test, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If the data are not a table of at most 60 classes, or cannot be fitted, as when a factorial is too large.

    Examples
    --------
    >>> from fanfold.ports import binom
    >>> fit = binom.fit_constant_probability([6, 25, 38, 25, 6], points=4, machine="ibm1130")
    >>> fit.model, [float(each) for each in fit.expected]
    ('binomial', [6.25, 25.0, 37.5, 25.0, 6.25])
    """
    m = find_machine(machine)
    size = stored(m, points, "points")
    check_points(size)
    table = table_of(m, frequencies, classes)
    return fit(m, table, table.total if sets is None else stored(m, sets, "sets"), size)


def check_points(points: Real | float, where: str = "") -> None:
    if points <= 0:
        raise CannotFit(f"the points in a set{where} must be above zero")


def fit(m: Machine, table: Table, sets: Real, points: Real) -> ConstantProbabilityFit:
    """Fit the Poisson or the binomial to a table, and test it by chi-square (FORTRAN: POSBI)."""
    p = m.real(table.mean / points)
    successes = range(len(table.observed))  # Bug 5: nothing is expected beyond the last class
    if p - RARE < 0:
        model, probabilities = "Poisson", _poisson(m, table.mean, successes)
    else:
        model, probabilities = "binomial", _binomial(m, points, p, successes)
    expected = tuple(m.real(sets * probability) for probability in probabilities)

    pooled = pool(m, table.observed, expected)
    degrees = max(len(pooled) - 2, 0)
    # Each group stores its term, but the sum takes it from the accumulator.
    terms = [(seen - due) ** 2 / due for seen, due in pooled] if degrees else []
    groups = tuple(Group(*pair, m.real(term)) for pair, term in zip(pooled, terms, strict=False))
    chi_square = running_sum(m, terms) if degrees else None
    return ConstantProbabilityFit(
        model, table.mean, table.variance, p, probabilities, expected, groups, chi_square, degrees
    )


def _poisson(m: Machine, mean: Real, successes: range) -> tuple[Real, ...]:
    """Return the Poisson probability of each class (FORTRAN: POSBI)."""
    return tuple(m.real(mean**x / (factorial(m, x) * E**mean)) for x in successes)


def _binomial(m: Machine, points: Real, p: Real, successes: range) -> tuple[Real, ...]:
    """Return the binomial probability of each class (FORTRAN: POSBI).

    Bug 4: a class above the points in a set gets one too.
    """
    if p - 1.0 == 0:
        raise CannotFit("the mean equals the points in a set, so p is 1")
    if points - MOST_POINTS > 0:
        raise CannotFit("too many points in a set for the binomial")
    n = int(points)
    ways = factorial(m, n)
    return tuple(
        m.real(ways * p**x * (1.0 - p) ** (n - x) / (factorial(m, n - x) * factorial(m, x))) for x in successes
    )


def factorial(m: Machine, n: int) -> Real:
    """Return n!, or 1 for a negative n (FORTRAN: NFACT). Bug 3: it is an INTEGER, and overflows from 8! on the 1130."""
    product = m.integer(1)
    for factor in range(n, 0, -1):
        product *= factor
        if product == 0:
            raise CannotFit("a factorial is too large for an integer")
    return m.float(product)


def pool(m: Machine, observed: Sequence[Real], expected: Sequence[Real]) -> list[tuple[Real, Real]]:
    """Pool both tails of the frequencies; return no groups if the whole table expects under one (FORTRAN: POOL)."""
    rows = list(zip(observed, expected, strict=True))

    def joined(left: tuple[Real, Real], right: tuple[Real, Real]) -> tuple[Real, Real]:
        return m.real(left[0] + right[0]), m.real(left[1] + right[1])

    def too_small(group: tuple[Real, Real]) -> bool:
        return group[1] - 1.0 < 0

    head, rest = rows[0], rows[1:]
    while too_small(head):
        if not rest:
            return []
        head = joined(head, rest.pop(0))

    # Bug 6: this goes on from the second class, even if the head has just taken it.
    end = next((x for x in range(1, len(rows)) if too_small(rows[x])), len(rows))
    groups = [head, *rows[1:end]]
    if end < len(rows):
        tail = running_sum(m, observed[end:]), running_sum(m, expected[end:])
        groups.append(joined(groups.pop(), tail) if too_small(tail) else tail)
    return groups
