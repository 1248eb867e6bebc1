"""Fits BINOM's models in float64, with its bugs fixed. Classes are pooled until each group expects one set."""

from collections.abc import Iterable
from typing import SupportsFloat

from fanfold.emulation.io.job import Job
from fanfold.ports._arguments import finite
from fanfold.ports._counts import fitting, report
from fanfold.ports._counts.fitting import Counts, Fit
from fanfold.ports._errors import stopping_on_refusal
from fanfold.ports._units import PRINTER
from fanfold.ports.binom._cards import read_problems
from fanfold.ports.binom._poisson_binomial import RARE, check_points

__all__ = ["Fit", "fit_constant_probability", "fit_negative_binomial"]

_LEAST_EXPECTED = 1.0


def fit_constant_probability(
    frequencies: Iterable[SupportsFloat], points: SupportsFloat, *, classes: Iterable[SupportsFloat] | None = None
) -> Fit:
    """Fit the Poisson if a success has a chance below 0.05, and otherwise the binomial, with BINOM's bugs fixed.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many sets had no success, how many had one, and so on.
    points : number
        The number of points, or trials, in each set.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.

    Returns
    -------
    Fit
        The fitted distribution and its test, in floats. Classes are pooled until each group expects one set.

    Raises
    ------
    fanfold.Error
        If the data are not a table of counts, or cannot be fitted, as when a set has more successes than points.

    Examples
    --------
    >>> from fanfold.ports import binom
    >>> fit = binom.corrected.fit_constant_probability([6, 25, 38, 25, 6], points=4)
    >>> fit.model, fit.p, round(fit.p_value, 3)
    ('binomial', 0.5, 0.999)
    """
    size = finite(points, "points")
    check_points(size)
    counts = Counts.of(frequencies, classes)
    model = fitting.poisson if counts.mean / size < RARE else fitting.binomial
    return model(counts, size, _LEAST_EXPECTED)


def fit_negative_binomial(
    frequencies: Iterable[SupportsFloat], *, classes: Iterable[SupportsFloat] | None = None
) -> Fit:
    """Fit the negative binomial by maximum likelihood, with BINOM's bugs fixed.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many sets had no success, how many had one, and so on.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.

    Returns
    -------
    Fit
        The fitted distribution and its test, in floats. Classes are pooled until each group expects one set.

    Raises
    ------
    fanfold.Error
        If the data are not a table of counts, or their variance does not exceed their mean.

    Examples
    --------
    >>> from fanfold.ports import binom
    >>> round(binom.corrected.fit_negative_binomial([70, 38, 17, 10, 9, 3, 2, 1]).k, 3)
    1.025
    """
    return fitting.negative_binomial(Counts.of(frequencies, classes), _LEAST_EXPECTED)


def main(job: Job) -> None:
    with stopping_on_refusal(job):
        for problem in read_problems(job, fitting.MOST_CLASSES):
            job.write(PRINTER, "('1',20A4)", *problem.title)
            counts = Counts.of(problem.observed, problem.classes)
            report.print_moments(job, PRINTER, counts)
            if problem.wants_constant_probability:
                fit = fit_constant_probability(problem.observed, problem.points, classes=problem.classes)
                report.print_fit(job, PRINTER, fit)
            if problem.wants_negative_binomial:
                report.print_negative_binomial(job, PRINTER, counts, _LEAST_EXPECTED)
