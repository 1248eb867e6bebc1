"""Tells two classes of abundance apart by one plan, or three by two plans that share a running total."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from fanfold.ports._arguments import number, sequence
from fanfold.ports.sequential._models import Model, NegativeBinomial, Normal
from fanfold.ports.sequential._wald import Plan, checked_mean, design
from fanfold.support.errors import InputError

_LARGEST = 1e15  # beyond it, or below its reciprocal, float64 cannot hold a total and a line together


@dataclass(frozen=True)
class Verdict:
    """Holds the decision that a series of observations has reached.

    Attributes
    ----------
    decision : str or None
        "low", "medium" or "high", or None if sampling must go on.
    units : int
        The number of sampling units that were used.
    total : float
        The sum of their values.
    """

    decision: str | None
    units: int
    total: float


@dataclass(frozen=True)
class Outcome:
    """Holds the exact performance of a scheme at one true mean.

    Attributes
    ----------
    mean : float
        The true mean.
    chances : tuple of float
        The chance of deciding for each class, lowest first.
    asn : float
        The average sample number: how many units a decision takes on average.
    """

    mean: float
    chances: tuple[float, ...]
    asn: float


@dataclass(frozen=True)
class Scheme:
    """Sorts a population into classes of abundance from a running total. Get one from `negative_binomial` or `normal`.

    Attributes
    ----------
    plans : tuple of Plan
        One plan for two classes, or two plans for three.
    """

    plans: tuple[Plan, ...]

    @property
    def classes(self) -> tuple[str, ...]:
        """The names of the classes, lowest first: "low" and "high", with "medium" between them if there are three."""
        return ("low", "high") if len(self.plans) == 1 else ("low", "medium", "high")

    def limits(self, units: int) -> dict[str, tuple[float, float]]:
        """Return the totals that decide for each class after a number of sampling units.

        Parameters
        ----------
        units : int
            The number of units taken so far.

        Returns
        -------
        dict
            The least and the greatest total, by the name of the class. For counts they are whole numbers. An open end
            is infinite, and a class that no total reaches is left out.

        Raises
        ------
        fanfold.Error
            If `units` is negative or not a finite number.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> sequential.negative_binomial([1, 3], k=2).limits(10)
        {'low': (0, 12), 'high': (23, inf)}
        """
        lines = [line for plan in self.plans for line in plan.lines(units)]
        bottoms, tops = [self._model.least_mean, *lines[1::2]], [*lines[::2], math.inf]
        if isinstance(self._model, NegativeBinomial):
            bottoms = [math.ceil(bottom) for bottom in bottoms]
            tops = [*(math.floor(top) for top in tops[:-1]), math.inf]
        zones = zip(self.classes, bottoms, tops, strict=True)
        return {name: (bottom, top) for name, bottom, top in zones if bottom <= top}

    def verdict(self, observations: Iterable[float]) -> Verdict:
        """Follow a series of observations as far as its first decision.

        Parameters
        ----------
        observations : iterable of numbers
            One value for each sampling unit, in order. Those after the decision are not looked at.

        Returns
        -------
        Verdict
            The decision, which is None if the series ends before one is reached.

        Raises
        ------
        fanfold.Error
            If a value is not a finite number, or in a scheme for counts is not a count.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> sequential.negative_binomial([1, 3], k=2).verdict([4, 2, 6, 0, 1])
        Verdict(decision='high', units=3, total=12.0)
        """
        units, total = 0, 0.0
        series = observations if isinstance(observations, Iterator) else sequence(observations, "the observations")
        for units, value in enumerate(series, 1):
            total += self._observation(number(value, f"observation {units}"), units)
            for name, (bottom, top) in self.limits(units).items():
                if bottom <= total <= top:
                    return Verdict(name, units, total)
        return Verdict(None, units, total)

    def exact(self, mean: float, *, divisor: float = 1) -> Outcome:
        """Compute how a scheme for counts performs at a true mean, to about 1e-9.

        Unlike `Plan.performance`, this allows for the amount by which the last unit overshoots a decision line.

        Parameters
        ----------
        mean : float
            The true mean count in a unit.
        divisor : float, default 1
            For a survey that divides each count, by an area for example, before adding it to the total.

        Returns
        -------
        Outcome
            The chance of each decision, and the average number of units.

        Raises
        ------
        fanfold.Error
            If the scheme is for normal values, `mean` is negative, or `divisor` is not positive.

        Examples
        --------
        >>> from fanfold.ports import sequential
        >>> outcome = sequential.negative_binomial([1, 3], k=2).exact(1)
        >>> outcome.chances[1] < 0.05  # the real risk of deciding high is less than alpha
        True
        """
        from fanfold.ports.sequential._exact import enumerate_totals

        if not isinstance(self._model, NegativeBinomial):
            raise InputError("exact curves are for counts: the normal distribution has only Wald's")
        mean = checked_mean(self._model, mean)
        chances, asn = enumerate_totals(self.plans, self._model.k, mean, _positive("the divisor", divisor))
        return Outcome(mean, tuple(chances), asn)

    @property
    def _model(self) -> Model:
        return self.plans[0]._model

    def _observation(self, value: float, unit: int) -> float:
        if not abs(value) <= _LARGEST:
            raise InputError(f"observation {unit} is {value:g}, and must lie within {_LARGEST:g} of zero")
        if isinstance(self._model, NegativeBinomial) and (value < 0 or not value.is_integer()):
            raise InputError(
                f"observation {unit} is {value:g}, which is not a count: 0, 1, 2, ... "
                "Give whole counts, and the means as counts per sampling unit"
            )
        return value


def negative_binomial(means: Iterable[float], k: float, *, alpha: float = 0.05, beta: float = 0.05) -> Scheme:
    """Design a sequential sampling scheme for counts that follow the negative binomial distribution.

    Parameters
    ----------
    means : sequence of numbers
        Two rising means, to tell two classes apart, or four to tell three apart, a pair for each boundary.
    k : float
        The distribution's exponent, which is taken to be the same at every mean.
    alpha : float, default 0.05
        The risk of deciding for the higher class when the true mean is a plan's low one.
    beta : float, default 0.05
        The risk of deciding for the lower class when the true mean is a plan's high one.

    Returns
    -------
    Scheme
        One plan for two means, or two plans for four.

    Raises
    ------
    fanfold.Error
        If there are not two or four rising means, a value is not positive, or the risks total 1 or more.

    Examples
    --------
    >>> from fanfold.ports import sequential
    >>> sequential.negative_binomial([1, 2, 4, 6], k=2).classes
    ('low', 'medium', 'high')
    """
    counts = [_positive("a mean count", mean) for mean in sequence(means, "the means")]
    return _scheme(NegativeBinomial(_positive("k", k)), counts, alpha, beta)


def normal(means: Iterable[float], sd: float, *, alpha: float = 0.05, beta: float = 0.05) -> Scheme:
    """Design a sequential sampling scheme for normal values whose standard deviation is known.

    Parameters
    ----------
    means : sequence of numbers
        Two rising means, to tell two classes apart, or four to tell three apart, a pair for each boundary.
    sd : float
        The standard deviation of one unit's value.
    alpha : float, default 0.05
        The risk of deciding for the higher class when the true mean is a plan's low one.
    beta : float, default 0.05
        The risk of deciding for the lower class when the true mean is a plan's high one.

    Returns
    -------
    Scheme
        One plan for two means, or two plans for four.

    Raises
    ------
    fanfold.Error
        If there are not two or four rising means, `sd` or a risk is not positive, or the risks total 1 or more.

    Examples
    --------
    >>> from fanfold.ports import sequential
    >>> sequential.normal([10, 14], sd=3).plans[0].slope
    12.0
    """
    values = [number(mean, "a mean") for mean in sequence(means, "the means")]
    return _scheme(Normal(_positive("the standard deviation", sd)), values, alpha, beta)


def _scheme(model: Model, means: list[float], alpha: float, beta: float) -> Scheme:
    if len(means) not in (2, 4):
        raise InputError(f"give 2 means for two classes or 4 for three, not {len(means)}")
    if not all(abs(mean) <= _LARGEST for mean in means):
        raise InputError(f"the means must lie within {_LARGEST:g} of zero")
    pairs = list(zip(means[::2], means[1::2], strict=True))
    if any(a > b for a, b in pairwise(means)) or any(low == high for low, high in pairs):
        shown = ", ".join(f"{mean:g}" for mean in means)
        raise InputError(f"the means must rise, and only the middle two of four may be equal: {shown}")
    alpha, beta = _positive("alpha", alpha), _positive("beta", beta)
    if alpha + beta >= 1:
        raise InputError(f"alpha and beta are chances of error and must total less than 1, not {alpha + beta:g}")
    return Scheme(tuple(design(model, low, high, alpha, beta) for low, high in pairs))


def _positive(name: str, value: float) -> float:
    value = number(value, name)
    if not value > 0:
        raise InputError(f"{name} must be positive, not {value:g}")
    if not 1 / _LARGEST <= value <= _LARGEST:
        raise InputError(f"{name} must lie between {1 / _LARGEST:g} and {_LARGEST:g}, not {value:g}")
    return value
