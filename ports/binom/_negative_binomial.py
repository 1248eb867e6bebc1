"""Fits the negative binomial, by the maximum likelihood of Bliss and Fisher (1953)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._counts.tables import Table
from fanfold.ports._errors import CannotFit
from fanfold.ports._sums import running_sum
from fanfold.ports.binom._table import MOST_CLASSES, table_of

STEP = 0.1
TOLERANCE = 0.00005
MOST_TRIALS = 60
SETTLED = 0.001  # in a short word z may never be small enough: the last trial is taken if it would move k so little
MOST_MISSING = 0.2  # sets expected beyond the last class
CLASSES_ADDED = 5


@dataclass(frozen=True)
class Trial:
    """Holds one step of BINOM's search for the most likely k.

    Attributes
    ----------
    k : Real
        The value that was tried.
    z : Real
        The slope of the log likelihood there. The search looks for its zero.
    dz : Real
        Minus the slope of `z`.
    """

    k: Real
    z: Real
    dz: Real


@dataclass(frozen=True)
class NegativeBinomialFit:
    """Holds a negative binomial distribution as BINOM fitted it, with its chi-square test.

    Attributes
    ----------
    mean, variance : Real
        The mean and the variance of the observed counts.
    trials : tuple of Trial
        The steps of the search for k.
    k, p, q, r : Real
        The parameters of the distribution ``(q - p) ** -k``, where ``q = 1 + p`` and ``r = p / q``.
    classes, observed : tuple of Real
        The classes and their frequencies, with the empty classes that the fit added to hold its tail.
    probabilities, expected : tuple of Real
        The fitted chance of each class, and the number of sets that it expects.
    chi_square_terms : tuple of Real
        Each class's part of the statistic. No classes are pooled.
    chi_square : Real
        The test's statistic.
    degrees_of_freedom : int
        The test's degrees of freedom.
    """

    mean: Real
    variance: Real
    trials: tuple[Trial, ...]
    k: Real
    p: Real
    q: Real
    r: Real
    classes: tuple[Real, ...]
    observed: tuple[Real, ...]
    probabilities: tuple[Real, ...]
    expected: tuple[Real, ...]
    chi_square_terms: tuple[Real, ...]
    chi_square: Real
    degrees_of_freedom: int


def fit_negative_binomial(
    frequencies: Iterable[SupportsFloat],
    *,
    classes: Iterable[SupportsFloat] | None = None,
    machine: str | Machine = "ieee64",
) -> NegativeBinomialFit:
    """Fit the negative binomial by maximum likelihood, as BINOM does.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many sets had no success, how many had one, and so on.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    NegativeBinomialFit
        The fitted distribution and its test, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If the data are not a table of at most 60 classes, or cannot be fitted, as when the search for k does not
        converge.

    Examples
    --------
    >>> from fanfold.ports import binom
    >>> fit = binom.fit_negative_binomial([70, 38, 17, 10, 9, 3, 2, 1], machine="ibm1130")
    >>> round(float(fit.k), 3)
    1.025
    """
    m = find_machine(machine)
    table = table_of(m, frequencies, classes)
    return fit(m, table, list(search(m, table, moment_estimate(m, table))))


def moment_estimate(m: Machine, table: Table) -> Real:
    """Return the first k (FORTRAN: NEGBI). Bug 8: a variance below the mean is let pass, and k is negative."""
    excess = table.variance - table.mean
    if excess == 0:
        raise CannotFit("the variance equals the mean, so k is infinite")
    return m.real(table.mean**2 / excess)


def search(m: Machine, table: Table, k: Real) -> Iterator[Trial]:
    """Yield each trial up to the root of z: steps of 0.1 until it changes sign, then Newton's (FORTRAN: SOLVE)."""
    walking = True
    for count in range(MOST_TRIALS):
        trial = _score(m, table, k)
        yield trial
        if trial.z == 0:
            return
        too_high = trial.z < 0
        if count == 0:
            began_too_high = too_high
        crossed = too_high != began_too_high
        if walking and not crossed:
            k = m.real(k - STEP if too_high else k + STEP)
            continue
        # Bug 9: a small z ends the search only on the far side of the root.
        if crossed and not walking and (trial.z + TOLERANCE >= 0 if too_high else trial.z - TOLERANCE <= 0):
            return
        if trial.dz == 0:
            break
        if count == MOST_TRIALS - 1 and abs(trial.z / trial.dz) - SETTLED * k < 0:
            return
        walking = False
        k = m.real(k + trial.z / trial.dz)
    raise CannotFit("the search for k does not converge")


def _score(m: Machine, table: Table, k: Real) -> Trial:
    """Return the score z and dz (FORTRAN: SCORE).

    z = sum A(x) / (k + x) - N log(1 + mean / k), where A(x) sets lie above class x.
    """
    total, mean = table.total, table.mean
    if k == 0 or (q := m.real(1.0 + mean / k)) <= 0 or any(k + x == 0 for x in table.classes):
        raise CannotFit("the search has reached a k that has no likelihood")
    so_far = z = dz = m.real(0)
    for x, frequency in zip(table.classes, table.observed, strict=True):
        so_far = m.real(so_far + frequency)
        above = total - so_far
        z = m.real(z + m.real(above / (k + x)))
        dz = m.real(dz + m.real(above / (k + x) ** 2))
    z = m.real(z - m.real(total * m.log(q)))
    dz = m.real(dz - m.real(total * mean / (k * (k + mean))))
    return Trial(k, z, dz)


def parameters(m: Machine, mean: Real, k: Real) -> tuple[Real, Real, Real]:
    """Return p, q and r (FORTRAN: NEGBI)."""
    p = m.real(mean / k)
    return p, m.real(1.0 + p), m.real(mean / (k + mean))


def fit(m: Machine, table: Table, trials: Sequence[Trial]) -> NegativeBinomialFit:
    """Return the expected frequencies at the last trial's k (FORTRAN: NEGBI).

    Bug 10: none are pooled, and all count as degrees of freedom.
    """
    k = trials[-1].k
    p, q, r = parameters(m, table.mean, k)
    classes, expected = _expected_with_tail(m, table, k, q, r)
    if any(due == 0 for due in expected):
        raise CannotFit("an expected frequency is zero, so there is no chi square")
    observed = table.observed + (m.real(0),) * (len(classes) - len(table.classes))
    terms = tuple(m.real((seen - due) ** 2 / due) for seen, due in zip(observed, expected, strict=True))
    return NegativeBinomialFit(
        mean=table.mean,
        variance=table.variance,
        trials=tuple(trials),
        k=k,
        p=p,
        q=q,
        r=r,
        classes=tuple(classes),
        observed=observed,
        probabilities=tuple(m.real(due / table.total) for due in expected),
        expected=tuple(expected),
        chi_square_terms=terms,
        chi_square=running_sum(m, terms),
        degrees_of_freedom=len(classes) - 3,
    )


def _expected_with_tail(m: Machine, table: Table, k: Real, q: Real, r: Real) -> tuple[list[Real], list[Real]]:
    """Lengthen the classes until they hold nearly all the distribution, with what each expects (FORTRAN: NEGBI)."""
    classes = list(table.classes)
    while True:
        expected = [m.real(table.total / q**k)]
        for x in classes[1:]:
            expected.append(m.real((k + x - 1.0) * r / x * expected[-1]))
        if m.real(table.total - expected_total(m, expected)) - MOST_MISSING <= 0:
            return classes, expected
        length = len(classes) + CLASSES_ADDED
        if length > MOST_CLASSES:
            raise CannotFit(f"the fitted tail needs too many classes, the limit is {MOST_CLASSES}")
        classes = classes[:1]  # Bug 10: all are numbered afresh
        while len(classes) < length:
            classes.append(m.real(classes[-1] + 1.0))


def expected_total(m: Machine, expected: Sequence[Real]) -> Real:
    """Add up the expected frequencies, the zero class last (FORTRAN: NEGBI)."""
    return m.real(expected[0] + running_sum(m, expected[1:]))
