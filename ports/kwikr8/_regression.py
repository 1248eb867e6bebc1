"""Solves least squares by the normal equations, and computes the statistics of the fit."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import SupportsFloat

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.scalars import Real
from fanfold.ports._arguments import stored
from fanfold.ports._sums import running_sum
from fanfold.ports.kwikr8._arguments import Site, checked, coordinates
from fanfold.ports.kwikr8._solver import solve
from fanfold.ports.kwikr8._terms import Polynomial, Term
from fanfold.support.errors import InputError


@dataclass(frozen=True)
class Surface:
    """Holds a polynomial and its coefficients."""

    m: Machine
    polynomial: Polynomial
    coefficients: tuple[Real, ...]

    def at(self, site: Sequence[Real]) -> Real:
        """Return the polynomial's value at a site (FORTRAN: TREND)."""
        values = self.polynomial.expand(self.m, site)
        return running_sum(self.m, (value * c for value, c in zip(values, self.coefficients, strict=True)))


@dataclass(frozen=True)
class Fit:
    """Holds a polynomial as KWIKR8 fitted it, with the program's statistics.

    Attributes
    ----------
    terms : tuple of tuple of int
        The variables that each coefficient multiplies: ``(1, 1, 2)`` is ``x1 * x1 * x2``, and ``()`` is the constant.
    coefficients : tuple of Real
        The coefficient of each term.
    standardized : tuple of Real
        Each coefficient in standard deviations of y for one standard deviation of its term.
    fitted, residuals : tuple of Real
        The polynomial at each observation, and y less that value.
    mean : Real
        The mean of y.
    total_variation, unexplained, explained : Real
        The sum of squares of y about its mean, that of the residuals, and their difference.
    determination, correlation : Real
        The explained share of the variation, and its square root.
    standard_deviation : Real
        That of the residuals. A period bug gives it the divisor n.
    f_ratio : Real
        The F statistic of the regression.
    degrees_of_freedom : tuple of int
        Those that `f_ratio` was computed with. A period bug makes each wrong by one.
    """

    terms: tuple[Term, ...]
    coefficients: tuple[Real, ...]
    standardized: tuple[Real, ...]
    fitted: tuple[Real, ...] = field(repr=False)
    residuals: tuple[Real, ...] = field(repr=False)
    mean: Real
    total_variation: Real
    unexplained: Real
    explained: Real
    determination: Real
    correlation: Real
    standard_deviation: Real
    f_ratio: Real
    degrees_of_freedom: tuple[int, int]
    _surface: Surface = field(repr=False, compare=False)

    def predict(self, x: Site) -> Real:
        """Evaluate the fitted polynomial at one point, in the arithmetic of the fit's machine.

        Parameters
        ----------
        x : number or sequence of numbers
            A value for each variable.

        Returns
        -------
        Real
            The polynomial's value.

        Raises
        ------
        fanfold.Error
            If `x` does not have one finite number for each variable.

        Examples
        --------
        >>> from fanfold.ports import kwikr8
        >>> round(float(kwikr8.fit([0, 1, 2, 3], [1, 3, 4, 8]).predict(5)), 6)
        11.7
        """
        surface = self._surface
        return surface.at([stored(surface.m, value) for value in coordinates(x, surface.polynomial.variables)])


def fit(
    x: Iterable[Site],
    y: Iterable[SupportsFloat],
    degree: int = 1,
    *,
    drop: Iterable[int] = (),
    machine: str | Machine = "ieee64",
) -> Fit:
    """Fit a polynomial in one variable or several by least squares, as KWIKR8 does.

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
    machine : str or Machine, default "ieee64"
        The machine whose arithmetic is used. The result holds its numbers, which `float` converts.

    Returns
    -------
    Fit
        The coefficients and the statistics, with the period bugs kept.

    Raises
    ------
    fanfold.Error
        If the data, the degree or `drop` cannot be used, or the equations have no solution on the machine.

    Examples
    --------
    >>> from fanfold.ports import kwikr8
    >>> fit = kwikr8.fit([0, 1, 2, 3], [1, 3, 4, 8], machine="ibm360")
    >>> [round(float(each), 4) for each in fit.coefficients]
    [0.7, 2.2]
    """
    m = find_machine(machine)
    model, rows, numbers, dropped = checked(x, y, degree, drop)
    sites = [[stored(m, value) for value in row] for row in rows]
    values = [stored(m, value) for value in numbers]
    equations = NormalEquations.of(m, model, sites, values)
    solution = solve(m, equations.without(dropped))
    if solution is None:
        raise InputError(f"the normal equations have no solution in the arithmetic of {m.name}")
    surface = surface_of(m, model, solution, dropped)
    fitted = [surface.at(site) for site in sites]
    residuals = [m.real(value - height) for value, height in zip(values, fitted, strict=True)]
    result = summarize(surface, equations, values, fitted, residuals, len(solution))
    return replace(result, standardized=standardize(result, equations))


@dataclass(frozen=True)
class NormalEquations:
    """Holds the sums of the normal equations.

    Bug 1: the sums are in single precision, which costs far more digits than the elimination.
    """

    products: list[list[Real]]  # the lower triangle
    with_y: list[Real]

    @classmethod
    def of(
        cls, m: Machine, model: Polynomial, sites: Sequence[Sequence[Real]], values: Sequence[Real]
    ) -> "NormalEquations":
        """Sum the normal equations over the points (FORTRAN: TALLY)."""

        def inner(left: Sequence[Real], right: Sequence[Real]) -> Real:
            return running_sum(m, (a * b for a, b in zip(left, right, strict=True)))

        columns = list(zip(*(model.expand(m, site) for site in sites), strict=True))
        products = [[inner(column, other) for other in columns[: k + 1]] for k, column in enumerate(columns)]
        return cls(products, [inner(column, values) for column in columns])

    def without(self, dropped: Collection[int]) -> list[list[Real]]:
        kept = [k for k in range(len(self.with_y)) if k + 1 not in dropped]
        return [[*(self.products[max(i, j)][min(i, j)] for j in kept), self.with_y[i]] for i in kept]


def surface_of(m: Machine, model: Polynomial, solution: Iterable[Real], dropped: Collection[int]) -> Surface:
    """Return the solution in single precision, with a zero for each eliminated coefficient (FORTRAN: FIT)."""
    unknowns = iter(solution)
    numbers = range(1, len(model.terms) + 1)
    return Surface(m, model, tuple(m.real(0 if number in dropped else next(unknowns)) for number in numbers))


def summarize(
    surface: Surface,
    equations: NormalEquations,
    values: Sequence[Real],
    fitted: Sequence[Real],
    residuals: Sequence[Real],
    parameters: int,
) -> Fit:
    """Return the statistics of the fit (FORTRAN: REPORT).

    The standardized coefficients are left out, for their square roots can end a job after the rest is printed.
    """
    m = surface.m
    count = m.real(len(values))
    mean = m.real(equations.with_y[0] / count)
    unexplained = running_sum(m, (residual**2 for residual in residuals))
    total = running_sum(m, ((value - mean) ** 2 for value in values))  # Bug 4: about the mean, even with no constant
    explained = m.real(total - unexplained)
    determination = m.real(explained / total)
    root = m.real(m.sqrt(m.real(abs(determination))))
    freedom = len(values) - parameters - 1  # Bug 2: F should have parameters - 1 and n - parameters
    return Fit(
        terms=surface.polynomial.terms,
        coefficients=surface.coefficients,
        standardized=(),
        fitted=tuple(fitted),
        residuals=tuple(residuals),
        mean=mean,
        total_variation=total,
        unexplained=unexplained,
        explained=explained,
        determination=determination,
        correlation=m.real(-root) if determination < 0 else root,
        standard_deviation=m.real(m.sqrt(m.real(unexplained / count))),  # Bug 3: n, not the degrees of freedom
        f_ratio=m.real((explained / m.float(parameters)) / (unexplained / m.float(freedom))),
        degrees_of_freedom=(parameters, freedom),
        _surface=surface,
    )


def standardize(result: Fit, equations: NormalEquations) -> tuple[Real, ...]:
    """Return the coefficients in standard deviations of y for each one of their term (FORTRAN: REPORT)."""
    m = result._surface.m
    count = m.real(len(result.residuals))
    spreads = (m.sqrt(m.real((row[-1] - row[0] ** 2 / count) / result.total_variation)) for row in equations.products)
    return tuple(m.real(c * spread) for c, spread in zip(result.coefficients, spreads, strict=True))
