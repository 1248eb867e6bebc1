"""Makes a least-squares fit with the usual statistics."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import SupportsFloat

from fanfold.ports.kwikr8._arguments import Site, checked, coordinates
from fanfold.ports.kwikr8._f_distribution import upper_tail
from fanfold.ports.kwikr8._terms import Term


@dataclass(frozen=True)
class Fit:
    """Holds a polynomial that was fitted by least squares, with its statistics. One that is undefined is NaN.

    Attributes
    ----------
    terms : tuple of tuple of int
        The variables that each coefficient multiplies: ``(1, 1, 2)`` is ``x1 * x1 * x2``, and ``()`` is the constant.
    coefficients : tuple of float
        The coefficient of each term.
    standardized : tuple of float
        Each coefficient in standard deviations of y for one standard deviation of its term.
    fitted, residuals : tuple of float
        The polynomial at each observation, and y less that value.
    mean : float
        The mean of y.
    total_variation, unexplained, explained : float
        The sums of squares of y, of the residuals and of the fitted values. The first and the last are about the mean,
        or about zero if the constant was dropped.
    determination, correlation : float
        The explained share of the variation, and its square root.
    standard_deviation : float
        That of the residuals, with their degrees of freedom as the divisor.
    f_ratio, p_value : float
        The F statistic of the regression, and the chance of so large a one if y does not depend on x.
    degrees_of_freedom : tuple of int
        Those of the regression and of the residuals.
    """

    terms: tuple[Term, ...]
    coefficients: tuple[float, ...]
    standardized: tuple[float, ...]
    fitted: tuple[float, ...] = field(repr=False)
    residuals: tuple[float, ...] = field(repr=False)
    mean: float
    total_variation: float
    unexplained: float
    explained: float
    determination: float
    correlation: float
    standard_deviation: float
    f_ratio: float
    degrees_of_freedom: tuple[int, int]
    p_value: float
    _variables: int = field(repr=False)
    _variation_about_mean: float = field(repr=False)

    def predict(self, x: Site) -> float:
        """Evaluate the fitted polynomial at one point.

        Parameters
        ----------
        x : number or sequence of numbers
            A value for each variable.

        Returns
        -------
        float
            The polynomial's value.

        Raises
        ------
        fanfold.Error
            If `x` does not have one finite number for each variable.

        Examples
        --------
        >>> from fanfold.ports import kwikr8
        >>> round(kwikr8.corrected.fit([0, 1, 2, 3], [1, 3, 4, 8]).predict(5), 6)
        11.7
        """
        return height(self, [*map(float, coordinates(x, self._variables))])


def height(result: Fit, site: Sequence[float]) -> float:
    pairs = zip(result.terms, result.coefficients, strict=True)
    return sum(math.prod([site[axis - 1] for axis in term], start=coefficient) for term, coefficient in pairs)


def fit(x: Iterable[Site], y: Iterable[SupportsFloat], degree: int = 1, *, drop: Iterable[int] = ()) -> Fit:
    """Fit a polynomial in one variable or several by least squares, with KWIKR8's bugs fixed.

    Parameters
    ----------
    x : sequence
        A number, or a row of up to 35 numbers, for each observation.
    y : sequence of numbers
        The value of each observation.
    degree : int, default 1
        The polynomial's degree: up to 35 for one variable, 7 for two, 4 for three, 3 for four, 2 for five to seven, and
        otherwise 1.
    drop : sequence of int, optional
        The coefficients to hold at zero. They are numbered from 1, as in the printout, and 1 is the constant.

    Returns
    -------
    Fit
        The coefficients and the statistics, in floats.

    Raises
    ------
    fanfold.Error
        If the data, the degree or `drop` cannot be used, or the terms depend on one another.

    Examples
    --------
    >>> from fanfold.ports import kwikr8
    >>> fit = kwikr8.corrected.fit([0, 1, 2, 3], [1, 3, 4, 8])
    >>> [round(each, 4) for each in fit.coefficients], fit.degrees_of_freedom
    ([0.7, 2.2], (1, 2))
    """
    from fanfold.ports.kwikr8.corrected._least_squares import solve  # NumPy is slow to import

    model, rows, numbers, dropped = checked(x, y, degree, drop)
    sites, values = [[*map(float, row)] for row in rows], [*map(float, numbers)]
    kept = [term for number, term in enumerate(model.terms, 1) if number not in dropped]
    solution, residuals, spreads = solve(kept, sites, values)
    found = dict(zip(kept, zip(solution, spreads, strict=True), strict=True))
    pairs = [found.get(term, (0.0, 0.0)) for term in model.terms]

    has_constant = () in kept
    mean = math.fsum(values) / len(values) if min(values) < max(values) else values[0]
    origin = mean if has_constant else 0.0
    about_mean = _squares(value - mean for value in values)
    total, unexplained = _squares(value - origin for value in values), _squares(residuals)
    explained = _squares(value - origin - residual for value, residual in zip(values, residuals, strict=True))
    freedom = len(kept) - has_constant, len(values) - len(kept)
    variance = unexplained / freedom[1] if freedom[1] else math.nan
    f_ratio = quotient(explained / freedom[0], variance) if freedom[0] else math.nan
    determination = min(explained / total, 1.0) if total else math.nan
    y_spread = math.sqrt(about_mean) or math.nan
    return Fit(
        terms=model.terms,
        coefficients=tuple(coefficient for coefficient, _ in pairs),
        standardized=tuple(coefficient * spread / y_spread if spread else 0.0 for coefficient, spread in pairs),
        fitted=tuple(value - residual for value, residual in zip(values, residuals, strict=True)),
        residuals=tuple(residuals),
        mean=mean,
        total_variation=total,
        unexplained=unexplained,
        explained=explained,
        determination=determination,
        correlation=math.sqrt(determination),
        standard_deviation=math.sqrt(variance),
        f_ratio=f_ratio,
        degrees_of_freedom=freedom,
        p_value=upper_tail(f_ratio, *freedom),
        _variables=model.variables,
        _variation_about_mean=about_mean,
    )


def _squares(amounts: Iterable[float]) -> float:
    return math.fsum(amount * amount for amount in amounts)


def quotient(dividend: float, divisor: float) -> float:
    """Divide, treating a zero divisor as IEEE arithmetic does."""
    return dividend / divisor if divisor else dividend * math.inf
