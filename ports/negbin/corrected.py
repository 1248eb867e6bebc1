"""Fits NEGBIN's model in float64, with its bugs fixed. Classes are pooled until each group expects 5 samples."""

from collections.abc import Iterable
from typing import SupportsFloat

from fanfold.emulation.io.job import Job
from fanfold.ports._counts import fitting, report
from fanfold.ports._counts.fitting import Counts, Fit
from fanfold.ports._errors import stopping_on_refusal
from fanfold.ports.negbin._cards import read_problems
from fanfold.ports.negbin._fit import LEAST_EXPECTED
from fanfold.ports.negbin._page import PRINTER

__all__ = ["Fit", "fit"]


def fit(frequencies: Iterable[SupportsFloat], *, classes: Iterable[SupportsFloat] | None = None) -> Fit:
    """Fit the negative binomial by maximum likelihood, with NEGBIN's bugs fixed.

    Parameters
    ----------
    frequencies : sequence of numbers
        How many samples had a count of 0, how many had 1, and so on.
    classes : sequence of numbers, optional
        The count that each frequency belongs to, starting with 0. By default they are 0, 1, 2 and so on.

    Returns
    -------
    Fit
        The fitted distribution and its test, in floats. Classes are pooled until each group expects 5 samples.

    Raises
    ------
    fanfold.Error
        If the data are not a table of counts, or their variance does not exceed their mean.

    Examples
    --------
    >>> from fanfold.ports import negbin
    >>> round(negbin.corrected.fit([70, 38, 17, 10, 9, 3, 2, 1]).k, 3)
    1.025
    """
    return fitting.negative_binomial(Counts.of(frequencies, classes), LEAST_EXPECTED)


def main(job: Job) -> None:
    with stopping_on_refusal(job, PRINTER):
        for number, (classes, observed) in enumerate(read_problems(job, fitting.MOST_CLASSES), 1):
            job.write(PRINTER, "('1PROBLEM',I6)", number)
            counts = Counts.of(observed, classes)
            report.print_moments(job, PRINTER, counts)
            report.print_negative_binomial(job, PRINTER, counts, LEAST_EXPECTED)
