"""Writes correct-digits.md. Each figure in it is measured here, and each claim in words is checked here."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from textwrap import fill

import fanfold
from fanfold.harness.run.backends import Options
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.harness.study.config import Study
from fanfold.harness.study.digits import figure
from fanfold.harness.study.outcome_changes import kinds_of
from fanfold.harness.study.rows import Row, Tally, make_row
from fanfold.support.atomic_write import write_file
from fanfold.support.plurals import listed

PAGE = Path(__file__).with_name("correct-digits.md")
Rows = dict[str, Row]  # of one program, by machine

_OPENING = """\
# How many digits were right

This page shows how accurate each bundled program is on each machine. Each program ran its example deck with
`fanfold study PROGRAM --core unlimited`, which compares every number with a reference run in 113-bit arithmetic.
[Studying precision](precision.md) explains the method.

The figures measure rounding alone, because the reference run has the same period bugs. The FORTRAN is fanfold's own.
Only BINOM's deck comes from its paper; the others are public data, which each program's page credits. Parts of several
machines are [models](machines.md), and so is all of `univac1108`.

<!-- `make chapter` writes this page, and a test fails when it is out of date. -->

## Correct digits

A cell such as "5.8, 3.7; 12 of 38" means that the median number has 5.8 correct digits, that the worst has 3.7, and
that 12 of the 38 numbers are printed with a wrong digit. Each program's home machine is in bold."""


def chapter() -> str:
    studies = {program: _study(program) for program in PROGRAMS}
    conclusions = (_binom, _negbin, _kwikr8, _snort, _logist)
    parts = [
        _OPENING,
        _table(studies, {program: list(map(_digits, rows.values())) for program, rows in studies.items()}),
        "## Changes of outcome",
        "These are the [kinds of change](precision.md#changes-of-outcome) that go beyond the last digits of a number.",
        _table(
            studies, {program: [", ".join(_kinds(row)) for row in rows.values()] for program, rows in studies.items()}
        ),
        "## What a reader should conclude",
        *(
            fill(conclude(rows), 120, break_on_hyphens=False)
            for conclude, rows in zip(conclusions, studies.values(), strict=True)
        ),
    ]
    return "\n\n".join(parts) + "\n"


def _study(program: str) -> Rows:
    study = Study(program, options=Options(core="unlimited"))
    runner, writes = study.reference_run(study.decks[0]), study.setup.writes()
    return {name: make_row(program, runner.trial(fanfold.machine(name)), writes) for name in study.machines}


def _table(studies: dict[str, Rows], columns: dict[str, list[str]]) -> str:
    lines = [["Machine", *(program.upper() for program in columns)], ["---"] * (len(columns) + 1)]
    for index, machine in enumerate(next(iter(studies.values()))):
        cells = [(cells[index] or "none", PROGRAMS[program].home == machine) for program, cells in columns.items()]
        lines.append([f"`{machine}`", *(f"**{cell}**" if is_home else cell for cell, is_home in cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _digits(row: Row) -> str:
    counts = row.tally
    return f"{figure(counts.median_digits)}, {figure(counts.least_digits)}; {counts.wrong} of {counts.numbers}"


def _kinds(*rows: Row) -> list[str]:
    return kinds_of(change for row in rows for change in row.changes)


def _under(row: Row, *headings: str) -> list[Tally]:
    tallies = [counts for write, counts in row.writes if write.heading.startswith(headings)]
    _claim(bool(tallies), f"{row.deck} prints {headings} on {row.machine}")
    return tallies


def _least(tallies: Iterable[Tally]) -> float:
    return min(counts.least_digits for counts in tallies if counts.least_digits is not None)


def _wrong(tallies: Sequence[Tally]) -> int:
    return sum(counts.wrong for counts in tallies)


def _claim(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"the chapter must be reworded, for it is no longer so that {claim}")


def _listed(machines: Sequence[str]) -> str:
    return listed([f"`{name}`" for name in machines])


def _binom(rows: Rows) -> str:
    home = rows[PROGRAMS["binom"].home]
    _claim({*_kinds(*rows.values())} == {"count", "lines", "field"}, "only BINOM's iteration and fields change")
    narrow = [name for name, row in rows.items() if "field" in _kinds(row)]
    _claim(all("7094" in name for name in narrow), "only the 7094 overflows a field of BINOM's")
    counts = [change for row in rows.values() for change in row.changes if change.kind == "count"]
    _claim(all(change.context.startswith("MAXIMUM LIKELIHOOD K") for change in counts), "only the count L changes")
    _claim(not _wrong(_under(home, "CLASS", "CHI SQUARE", "TOTALS")), "BINOM's tables are right at home")
    k = {name: _least(_under(row, "MAXIMUM LIKELIHOOD K")) for name, row in rows.items()}
    chi_square = min(_least(_under(row, "CHI SQUARE", "TOTALS")) for row in rows.values())
    return (
        f"**BINOM.** Trust the fits, but not the number of iterations, which differs from the reference's on "
        f"{sum(bool(row.changes) for row in rows.values())} of the {len(rows)} machines. On `{home.machine}` every "
        f"expected frequency and chi-square is right as printed. k is printed to 8 decimals, but has as few as "
        f"{k[home.machine]} correct digits there and {k['ge635']} on `ge635`, which printed the paper's second "
        f"problem. The sums of chi-square have {chi_square} digits or more on every machine. On {_listed(narrow)}, "
        f"some numbers print as asterisks, because that library needs a column for every number's sign."
    )


def _negbin(rows: Rows) -> str:
    home = rows[PROGRAMS["negbin"].home]
    _claim(not _kinds(*rows.values()), "NEGBIN's outcome never changes")
    _claim(_wrong(_under(home, "K EFF")) > 0, "NEGBIN's estimates print a wrong digit at home")
    return (
        f"**NEGBIN.** The outcome is the same everywhere, and no number has fewer than "
        f"{_least(row.tally for row in rows.values())} correct digits. On `{home.machine}` the estimates k and p "
        f"are printed to 8 decimals but have {_least(_under(home, 'K EFF'))} correct digits, so quote only "
        f"{math.floor(_least(_under(home, 'K EFF')))}."
    )


def _kwikr8(rows: Rows) -> str:
    home, wide = rows[PROGRAMS["kwikr8"].home], rows["cdc6400"]
    (coefficients,) = _under(home, "COEFFICIENTS")
    _claim(_least([coefficients]) < 1, "a coefficient of KWIKR8 has no correct digit at home")
    _claim(_kinds(home) == ["map"] and not wide.tally.wrong, "KWIKR8's maps change at home, and the CDC is right")
    _claim(_kinds(rows["ibm1620"]) == ["stop"], "KWIKR8 stops on the 1620")
    return (
        f"**KWIKR8.** Trust the surface more than its equation. On `{home.machine}`, {coefficients.wrong} of the "
        f"{coefficients.numbers} coefficients of the deck's two fits are printed with a wrong digit; the median one "
        f"has {coefficients.median_digits} correct digits and the worst has none. Yet the fitted values and "
        f"residuals have at least {_least(_under(home, 'ORIGINAL DATA'))} digits, and the coefficient of "
        f"determination {_least(_under(home, 'DETERMINATION'))}. "
        f"{sum(change.times for change in home.changes)} characters of the maps and plots differ from the "
        f"reference's. On `cdc6400` every printed digit is right. `ibm1620` stops before the maps, so its figures "
        f"are of the first fit only."
    )


def _snort(rows: Rows) -> str:
    home = rows[PROGRAMS["snort"].home]
    _claim(not {"text", "stop"} & {*_kinds(*rows.values())}, "SNORT's verdicts never change")
    _claim(rows["ieee64"].tally.wrong > 0, "SNORT prints a wrong number on ieee64")
    asterisks = sum(change.times for change in rows["ibm7094"].changes if change.kind == "field")
    _claim(2 * asterisks > rows["ibm7094"].tally.wrong, "most of SNORT's wrong numbers on the 7094 are asterisks")
    recounted = [name for name, row in rows.items() if "count" in _kinds(row)]
    return (
        f"**SNORT.** The verdicts are the same on every machine. On `{home.machine}` the means and moments have at "
        f"least {_least(_under(home, 'SAMPLE HAS A MEAN'))} correct digits, and {home.tally.wrong} of "
        f"{home.tally.numbers} numbers are printed with a wrong one. Do not rely on a single class or plotted point: "
        f"class counts change on {_listed(recounted)}, the plots on "
        f"{sum('map' in _kinds(row) for row in rows.values())} of the {len(rows)} machines, and even `ieee64` "
        f"prints a number with only {rows['ieee64'].tally.least_digits} correct digits. On the 7094 most of the "
        f"{rows['ibm7094'].tally.wrong} wrong numbers are asterisks, in fields that leave no column for a sign."
    )


def _logist(rows: Rows) -> str:
    home = rows[PROGRAMS["logist"].home]
    answers = ("FINAL ESTIMATES", "VARIANCES", "STANDARD DEVIATIONS", "ESTIMATED PROBABILITIES")
    _claim(not home.changes and _wrong(_under(home, "SCORES")) == home.tally.wrong, "only LOGIST's scores are wrong")
    failed = [name for name, row in rows.items() if any("CAN NOT BE" in change.found for change in row.changes)]
    least = min(_least(_under(row, "FINAL ESTIMATES")) for name, row in rows.items() if name not in failed)
    return (
        f"**LOGIST.** On `{home.machine}` the estimates, their variances and the probabilities are right as printed, "
        f"with {_least(_under(home, *answers))} digits or more. Its {home.tally.wrong} wrong numbers are all scores, "
        f"which the iteration drives to zero. The deck's level of convergence is too strict for {_listed(failed)}, "
        f"where the program reports that it found no solution. Wherever it finds one, at least {least} of the "
        f"estimates' 12 printed digits are correct."
    )


if __name__ == "__main__":
    write_file(PAGE, chapter())
