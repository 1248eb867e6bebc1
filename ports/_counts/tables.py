"""Defines the records in which the two faithful ports hold a table of counts, in a machine's numbers."""

from dataclasses import dataclass

from fanfold.emulation.target.scalars import Real


@dataclass(frozen=True)
class Table:
    """Holds the frequency observed in each class, and the moments."""

    classes: tuple[Real, ...]
    observed: tuple[Real, ...]
    total: Real
    mean: Real
    variance: Real


@dataclass(frozen=True)
class Group:
    """Holds neighbouring classes that a faithful port pooled, so that they expect enough for a chi-square test.

    Attributes
    ----------
    observed, expected : Real
        The group's observed and expected frequency.
    chi_square : Real
        The group's part of the statistic.
    """

    observed: Real
    expected: Real
    chi_square: Real
