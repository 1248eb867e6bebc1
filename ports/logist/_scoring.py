"""Applies the method of scoring to P(y = 1) = exp(x.b) / (1 + exp(x.b)). Equations are numbered as in Chung (1978).

Every row x begins with a 1 for the intercept. `m.real` and `m.double` stand where the program stores a value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports.logist._inverse import Matrix, invert

Vector = Sequence[Real]


@dataclass(frozen=True)
class Iteration:
    """Holds one step of LOGIST's method of scoring. Each tuple has the intercept first.

    Attributes
    ----------
    coefficients : tuple of Real
        The coefficients after the step.
    scores, variances : tuple of Real
        The slopes of the log likelihood, and the coefficients' variances. Both are from before the step (bug 2).
    rank : int
        The rank of the information matrix.
    inverse_is_sound : bool
        Whether the inverse of that matrix passed the program's check.
    large_scores : int
        How many scores were not yet below the tolerance.
    """

    coefficients: tuple[Real, ...]
    scores: tuple[Real, ...]
    variances: tuple[Real, ...]
    rank: int
    inverse_is_sound: bool
    large_scores: int


class Progress:
    """Is told of each stage as it ends, so that a page holds all that came before an arithmetic fault."""

    def weighed(self, number: int) -> None: ...

    def inverted(self, rank: int) -> None: ...

    def checked(self, sound: bool) -> None: ...

    def stepped(self, number: int, iteration: Iteration) -> None: ...


def iterate(
    m: Machine,
    ones: Sequence[Vector],
    zeros: Sequence[Vector],
    start: Vector,
    tolerance: Real,
    max_iterations: int,
    progress: Progress,
) -> list[Iteration]:
    """Step until every score is small, or the limit is reached; always at least once (FORTRAN: MAIN, STEP, JUDGE)."""
    totals = [m.real(0)] * len(start)
    for row in ones:
        totals = [m.real(total + x) for total, x in zip(totals, row, strict=True)]

    iterations, coefficients = [], tuple(start)
    for number in range(1, max(max_iterations, 1) + 1):
        scores, information = _scores_and_information(m, [*ones, *zeros], totals, coefficients)
        progress.weighed(number)
        inverse = invert(m, information)
        progress.inverted(len(inverse.swept))
        sound = inverse.undoes(m, information)
        progress.checked(sound)
        # Equation 15. Bug 4: the whole step is taken even if the likelihood falls.
        coefficients = tuple(m.real(b + step) for b, step in zip(coefficients, inverse.times(m, scores), strict=True))
        # Bug 3: the scores also vanish when the coefficients run off to infinity.
        large = sum(not abs(score) < tolerance for score in scores)
        iterations.append(Iteration(coefficients, scores, inverse.diagonal(m), len(inverse.swept), sound, large))
        progress.stepped(number, iterations[-1])
        if not large:
            break
    return iterations


def probability(m: Machine, row: Vector, coefficients: Vector) -> Real:
    """Return P(y = 1) for one observation, by equation 6 (FORTRAN: CHANCE)."""
    odds = _odds(m, row, coefficients)
    return m.real(odds / (1.0 + odds))


def standard_deviations(m: Machine, variances: Vector) -> tuple[Real, ...]:
    return tuple(m.real(m.sqrt(variance)) for variance in variances)


def _odds(m: Machine, row: Vector, coefficients: Vector) -> Real:
    """Return an observation's odds on y = 1 (FORTRAN: NEXT)."""
    log_odds = m.real(0)
    for b, x in zip(coefficients, row, strict=True):
        log_odds = m.real(log_odds + b * x)
    return m.real(m.exp(log_odds))  # Bug 4: this can overflow.


def _scores_and_information(
    m: Machine, rows: Sequence[Vector], totals: Vector, coefficients: Vector
) -> tuple[tuple[Real, ...], Matrix]:
    """Return the scores and the information matrix, by equations 11 and 12 (FORTRAN: WEIGH).

    `totals` is the sum of the rows with y = 1.
    """
    real, double = m.real, m.double
    expected = [real(0)] * len(totals)  # negated, as the program holds it
    information = [[double(0)] * len(totals) for _ in totals]
    for row in rows:
        odds = _odds(m, row, coefficients)
        q = real(1.0 / (1.0 + odds))
        for i, x in enumerate(row):
            expected[i] = real(expected[i] - odds * q * x)
            information[i] = [
                double(so_far + x * z * odds * q * q) for so_far, z in zip(information[i], row, strict=True)
            ]
    return tuple(real(total + part) for total, part in zip(totals, expected, strict=True)), information
