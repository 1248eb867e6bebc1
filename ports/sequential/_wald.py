"""Implements Wald's sequential test between two means, and his approximations to how it performs."""

import math
from dataclasses import dataclass, field

from fanfold.ports._arguments import finite, number
from fanfold.ports.sequential._models import Model
from fanfold.support.errors import InputError

# Nearer than this to x = 0, cancellation in the formulas costs more than taking their limits does.
_NEARLY_ZERO = 1e-7
_FARTHEST = 1e100


@dataclass(frozen=True)
class Performance:
    """Holds Wald's approximation to the performance of a plan at one true mean.

    Attributes
    ----------
    mean : float
        The true mean.
    oc : float
        The operating characteristic: the chance of deciding for the lower class.
    asn : float
        The average sample number: how many units a decision takes on average.
    """

    mean: float
    oc: float
    asn: float


@dataclass(frozen=True)
class Plan:
    """Holds Wald's sequential test between two means. A `Scheme` has one plan or two.

    After n sampling units, decide for the lower class if their total is at most ``slope * n + lower``, and for the
    higher class if it is at least ``slope * n + upper``. Otherwise take another unit.

    Attributes
    ----------
    low, high : float
        The two means.
    slope : float
        The slope of both decision lines.
    lower, upper : float
        The intercepts of the two lines.
    """

    low: float
    high: float
    slope: float
    lower: float
    upper: float
    _model: Model = field(repr=False)

    def lines(self, units: int) -> tuple[float, float]:
        """Return the heights of the two decision lines after a number of sampling units.

        Parameters
        ----------
        units : int
            The number of units taken so far.

        Returns
        -------
        tuple of float
            The lower line and the upper line.

        Raises
        ------
        fanfold.Error
            If `units` is negative or not a finite number.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> (plan,) = sequential.normal([10, 14], sd=3).plans
        >>> [round(height, 1) for height in plan.lines(5)]
        [53.4, 66.6]
        """
        n = finite(units, "units")
        if not 0 <= n <= _FARTHEST:
            raise InputError(f"{n:g} cannot be a number of units")
        return self.slope * n + self.lower, self.slope * n + self.upper

    def performance(self, mean: float) -> Performance:
        """Compute Wald's approximation to the performance, which ignores how far the last unit overshoots a line.

        Parameters
        ----------
        mean : float
            The true mean.

        Returns
        -------
        Performance
            The chance of deciding for the lower class, and the average number of units.

        Raises
        ------
        fanfold.Error
            If the distribution cannot have that mean.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> (plan,) = sequential.normal([10, 14], sd=3).plans
        >>> round(plan.performance(10).oc, 2)
        0.95
        """
        mean = checked_mean(self._model, mean)
        if mean == self._model.least_mean:
            return Performance(mean, 1.0, -self.lower / self.slope)
        return _performance(self, _parameter(self, mean), mean)

    def peak(self) -> Performance:
        """Find the true mean at which a decision takes the most units on average.

        Returns
        -------
        Performance
            The performance at that mean.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> (plan,) = sequential.normal([10, 14], sd=3).plans
        >>> plan.peak().mean
        12.0
        """
        from scipy.optimize import minimize_scalar

        coarse = max(range(-200, 201), key=lambda tenths: trace(self, tenths / 10).asn) / 10
        best = minimize_scalar(
            lambda x: -trace(self, x).asn, bounds=(coarse - 0.1, coarse + 0.1), options={"xatol": 1e-6}
        )
        # The top is flat, so the search may end a rounding error away from a peak that lies on the grid.
        on_grid, refined = trace(self, coarse), trace(self, float(best.x))
        return on_grid if math.isclose(on_grid.asn, refined.asn, rel_tol=1e-8) else refined


def design(model: Model, low: float, high: float, alpha: float, beta: float) -> Plan:
    """Return the plan that risks `alpha` of deciding high at the low mean, and `beta` of the reverse."""
    weight = model.weight(low, high)
    if not 1 / _FARTHEST < weight < _FARTHEST:
        raise InputError(f"the means {low:g} and {high:g} are out of all scale with the spread")
    lower, upper = math.log(beta / (1 - alpha)) / weight, math.log((1 - beta) / alpha) / weight
    return Plan(low, high, model.slope(low, high), lower, upper, model)


def trace(plan: Plan, x: float) -> Performance:
    """Return the point of both curves at Wald's parameter: 1 gives the low mean, 0 the slope and -1 the high mean."""
    return _performance(plan, x, plan._model.mean_at(x, plan.low, plan.high))


def checked_mean(model: Model, mean: float) -> float:
    mean = number(mean, "the mean")
    if not math.isfinite(mean) or mean < model.least_mean:
        raise InputError(f"{mean:g} cannot be the mean of this distribution")
    return mean


def _performance(plan: Plan, x: float, mean: float) -> Performance:
    band = plan.upper - plan.lower
    if abs(x) < _NEARLY_ZERO or mean == plan.slope:
        return Performance(mean, plan.upper / band, -plan.lower * plan.upper / plan._model.variance(plan.slope))
    # (A**x - 1) / (A**x - B**x), arranged so that no exponent is positive.
    rate = abs(x) * plan._model.weight(plan.low, plan.high)
    oc = math.expm1(-rate * plan.upper) / math.expm1(-rate * band)
    if x < 0:
        oc *= math.exp(rate * plan.lower)
    return Performance(mean, oc, (plan.upper - band * oc) / (mean - plan.slope))


def _parameter(plan: Plan, mean: float) -> float:
    """Return the x that gives this mean. The mean falls as x rises."""
    from scipy.optimize import bisect

    def excess(x: float) -> float:
        return min(plan._model.mean_at(x, plan.low, plan.high) - mean, _FARTHEST)

    reach = math.copysign(1.0, excess(0))
    while excess(reach) * reach > 0:
        if abs(reach) > _FARTHEST:
            return reach
        reach *= 2
    return float(bisect(excess, 0, reach, xtol=1e-15, maxiter=200))
