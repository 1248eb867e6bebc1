"""Defines the `Proof` that `assert_equivalent` returns, and checks what the user demands of its coverage."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fanfold.harness.coverage.result import Coverage
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """Describes what a successful `assert_equivalent` has shown.

    Attributes
    ----------
    coverage : Coverage
        What the cases reached, in the routine and in all that it calls.
    found : list of dict
        The cases that `search` added. They can be given as `cases` next time.
    """

    coverage: Coverage
    found: list[Mapping[str, Any]]

    def __repr__(self) -> str:
        found = f"; found {counted(len(self.found), 'case')}" if self.found else ""
        return f"<Proof of {self.coverage._heading}{found}>"

    def _repr_html_(self) -> str:
        """Show in a notebook what the cases reached and what they did not."""
        found = f"The search added {counted(len(self.found), 'case')}." * bool(self.found)
        return self.coverage._panel(f"Proof of {self.coverage._heading}", "The port agrees on every case.", found)


def check_demands(min_coverage: object, search: object, bounds: object) -> None:
    """Refuse options that make no sense, before any case is run."""
    if not (isinstance(min_coverage, int | float) and 0 <= min_coverage <= 1):
        raise InputError(f"min_coverage is a fraction from 0 to 1, not {min_coverage!r}")
    if not (isinstance(search, int) and search >= 0):
        raise InputError(f"search is True, False or a number of trials, not {search!r}")
    if bounds is not None and not search:
        raise InputError("bounds are for search=True, which is not given")


def shortfall(coverage: Coverage, least: float, has_searched: bool) -> str | None:
    """Return the complaint if too small a share of the statements, or of the branches, was reached."""
    if all(not whole or part / whole >= least for part, whole in (coverage.statements, coverage.branches)):
        return None
    advice = "Add cases" if has_searched else "Add cases, or pass search=True"
    return (
        f"The port agrees on every case, but they reach less than min_coverage={least:g}.\n{coverage}\n"
        f"{advice}; or name in `excused` the cards and routines that need not be reached."
    )
