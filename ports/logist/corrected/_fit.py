"""Makes the corrected fit on plain sequences."""

from collections.abc import Iterable
from typing import SupportsFloat

from fanfold.ports.logist._observations import initial_coefficients, observations
from fanfold.ports.logist.corrected._results import Fit


def fit(
    x: Iterable[Iterable[SupportsFloat]] | Iterable[SupportsFloat],
    y: Iterable[SupportsFloat],
    *,
    start: Iterable[SupportsFloat] | None = None,
) -> Fit:
    """Fit the logistic regression ``P(y = 1) = 1 / (1 + exp(-b0 - b1 x1 - ...))``, with LOGIST's bugs fixed.

    Parameters
    ----------
    x : sequence
        A number, or a row of numbers, for each observation.
    y : sequence of numbers
        The outcome of each observation, 0 or 1.
    start : sequence of numbers, optional
        The coefficients to start from, with the intercept first. Zeros are used by default, and also if they are more
        likely.

    Returns
    -------
    Fit
        The coefficients and their variances, in floats and to full precision.

    Raises
    ------
    fanfold.Error
        If the data are not finite numbers of matching lengths, or an outcome is not 0 or 1.

    Examples
    --------
    >>> from fanfold.ports import logist
    >>> fit = logist.corrected.fit([0, 0, 1, 1, 1], [0, 1, 0, 1, 1])
    >>> round(fit.coefficients[1], 4), fit.separated  # the odds double, and log(2) is 0.6931
    (0.6931, ())
    """
    from fanfold.ports.logist.corrected._likelihood import maximize  # NumPy is slow to import

    rows, outcomes = observations(x, y)
    first = [float(b) for b in initial_coefficients(start, len(rows[0]))]
    return maximize([[1.0, *map(float, row)] for row in rows], outcomes, first)
