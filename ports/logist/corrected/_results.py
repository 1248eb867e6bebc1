"""Defines the records of what the corrected fit finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Iteration:
    """Holds one step of the corrected fit. Each tuple has the intercept first.

    Attributes
    ----------
    coefficients : tuple of float
        The coefficients after the step.
    scores : tuple of float
        The slopes of the log likelihood at those coefficients.
    """

    coefficients: tuple[float, ...]
    scores: tuple[float, ...]


@dataclass(frozen=True)
class Fit:
    """Holds a logistic regression that was fitted by maximum likelihood.

    If any observation is `separated`, no finite estimate exists. The coefficients in `unbounded` are then NaN, and
    every other value is its limit as the likelihood nears its bound.

    Attributes
    ----------
    coefficients : tuple of float
        The estimates. The intercept is first, and has the number 0.
    variances, standard_deviations : tuple of float
        Those of the coefficients.
    probabilities : tuple of float
        The fitted chance that y is 1 for each observation, in the order in which they were given.
    log_likelihood : float
        The natural logarithm of the likelihood at the estimates.
    rank : int
        The number of independent variables, counting the intercept.
    converged : bool
        Whether the steps reached the maximum.
    dependent : tuple of int
        The numbers of the variables that earlier ones determine. Each has a coefficient and a variance of 0.
    separated : tuple of int
        The observations that can be predicted perfectly, counted from 0.
    unbounded : tuple of int
        The numbers of the coefficients that have no finite estimate.
    iterations : tuple of Iteration
        The steps that were taken.
    """

    coefficients: tuple[float, ...]
    variances: tuple[float, ...]
    standard_deviations: tuple[float, ...]
    probabilities: tuple[float, ...]
    log_likelihood: float
    rank: int
    converged: bool
    dependent: tuple[int, ...]
    separated: tuple[int, ...]
    unbounded: tuple[int, ...]
    iterations: tuple[Iteration, ...]
