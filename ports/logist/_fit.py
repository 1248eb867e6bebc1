"""Runs LOGIST on plain sequences."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._arguments import stored, whole
from fanfold.ports.logist._observations import initial_coefficients, observations
from fanfold.ports.logist._scoring import Iteration, Progress, iterate, probability, standard_deviations


@dataclass(frozen=True)
class Fit:
    """Holds a logistic regression as LOGIST fitted it.

    Attributes
    ----------
    coefficients : tuple of Real
        The coefficients after the last step, with the intercept first.
    variances, standard_deviations : tuple of Real
        Those of the coefficients. A 0 marks a variable that was left out because it depends on the others.
    probabilities : tuple of Real
        The fitted chance that y is 1 for each observation, in the order in which they were given.
    rank : int
        The rank of the information matrix at the last step.
    converged : bool
        Whether every score came below the tolerance. If not, `variances`, `standard_deviations` and `probabilities` are
        empty.
    iterations : tuple of Iteration
        The steps that were taken.
    """

    coefficients: tuple[Real, ...]
    variances: tuple[Real, ...]
    standard_deviations: tuple[Real, ...]
    probabilities: tuple[Real, ...]
    rank: int
    converged: bool
    iterations: tuple[Iteration, ...]


def fit(
    x: Iterable[Iterable[SupportsFloat]] | Iterable[SupportsFloat],
    y: Iterable[SupportsFloat],
    *,
    start: Iterable[SupportsFloat] | None = None,
    tolerance: SupportsFloat = 1e-6,
    max_iterations: int = 30,
    machine: str | Machine = "ieee64",
) -> Fit:
    """Fit the logistic regression ``P(y = 1) = 1 / (1 + exp(-b0 - b1 x1 - ...))``, as LOGIST does.

    Parameters
    ----------
    x : sequence
        A number, or a row of numbers, for each observation.
    y : sequence of numbers
        The outcome of each observation, 0 or 1.
    start : sequence of numbers, optional
        The coefficients to start from, with the intercept first. By default they are zeros.
    tolerance : number, default 1e-6
        The steps end when every score, a slope of the log likelihood, is smaller than this.
    max_iterations : int, default 30
        The most steps to take. A fit that needs more is returned with `converged` false.
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    Fit
        The coefficients and their variances, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If the data are not finite numbers of matching lengths, or an outcome is not 0 or 1.

    Examples
    --------
    >>> from fanfold.ports import logist
    >>> fit = logist.fit([0, 0, 1, 1, 1], [0, 1, 0, 1, 1], machine="cdc6400")
    >>> fit.converged, round(float(fit.coefficients[1]), 4)  # the odds double, and log(2) is 0.6931
    (True, 0.6931)
    """
    m = find_machine(machine)
    values, outcomes = observations(x, y)
    rows = [[m.real(1), *(stored(m, value) for value in row)] for row in values]
    ones = [row for row, outcome in zip(rows, outcomes, strict=True) if outcome]
    zeros = [row for row, outcome in zip(rows, outcomes, strict=True) if not outcome]
    first = [stored(m, b) for b in initial_coefficients(start, len(values[0]))]

    level, most = stored(m, tolerance, "tolerance"), whole(max_iterations, "max_iterations")
    iterations = tuple(iterate(m, ones, zeros, first, level, most, Progress()))
    last = iterations[-1]
    if last.large_scores:
        return Fit(last.coefficients, (), (), (), last.rank, False, iterations)
    deviations = standard_deviations(m, last.variances)
    probabilities = tuple(probability(m, row, last.coefficients) for row in rows)
    return Fit(last.coefficients, last.variances, deviations, probabilities, last.rank, True, iterations)
