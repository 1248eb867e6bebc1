"""`make demo`: BINOM on its paper's cards, by every way and then on every machine."""

import sys
from typing import NamedTuple

from fanfold.emulation.io.result import Run, Value
from fanfold.emulation.machines import MACHINES, machine
from fanfold.harness.api import run
from fanfold.harness.cli import exit_status
from fanfold.harness.cli.sides import choose_sides
from fanfold.harness.cli.terminal import Status, show, show_table
from fanfold.harness.compare.api import compare
from fanfold.harness.compare.digits import EXACT, correct_digits
from fanfold.harness.run.api import execute, gather
from fanfold.harness.study.digits import figure

_HEADING_OF_K = "MAXIMUM LIKELIHOOD K"
_PUBLISHED = ("1.97932439", "6")  # k and its trials for the fourth problem, in Ondrick and Griffiths (1969)


class _Fit(NamedTuple):
    k: Value
    trials: Value


def main() -> Status:
    inputs = gather("binom")
    show("BINOM (Ondrick and Griffiths 1969) on the paper's four problems, in FORTRAN IV and in Python.\n\n")
    comparison = compare(*(execute(inputs, side).run for side in choose_sides(inputs.program, ())))
    show(f"{comparison}\n\nThe same cards on each machine. k is the negative binomial's, for the fourth problem.\n\n")
    runs = {name: run("binom", machine=name) for name in MACHINES if not machine(name).spec.computes_as}
    rows = [_row(each, runs[EXACT]) for each in runs.values()]
    show_table(("Machine", "k", "Right digits", "Trials", "Numbers unlike exact", ""), rows, right=(1, 2, 3, 4))
    show("\nNext: . .venv/bin/activate, then `fanfold run binom` for the printout, or `fanfold --help`.\n")
    return Status.DONE if comparison.same else Status.DIFFERENT


def _row(page: Run, reference: Run) -> tuple[str, ...]:
    fit, true_fit = _last_fit(page), _last_fit(reference)
    if page.stop or not (fit and true_fit and fit.k.stored and true_fit.k.stored):
        return page.machine, "", "", "", "", f"stops: {page.stop}"
    note = "as the paper prints" if (fit.k.text, fit.trials.text) == _PUBLISHED else ""
    if page is reference:
        return page.machine, fit.k.text, "", fit.trials.text, "", "the reference"
    unlike = sum(difference.kind == "number" for difference in compare(page, reference).differences)
    digits = correct_digits(fit.k.stored, true_fit.k.stored)
    return page.machine, fit.k.text, figure(digits), fit.trials.text, f"{unlike} of {len(page.values)}", note


def _last_fit(page: Run) -> _Fit | None:
    """Read the last fit: the line under the last heading of k holds k, the final score and the number of trials."""
    headings = [number for number, record in enumerate(page.records, 1) if _HEADING_OF_K in record]
    below = [value for value in page.values if headings and value.record > headings[-1]]
    return _Fit(below[0], below[2]) if len(below) > 2 else None


if __name__ == "__main__":
    sys.exit(int(exit_status(main)))
