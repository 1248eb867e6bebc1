"""The report of a comparison: where the sides differ and, from a further run in exact arithmetic, which is right."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import cast

from fanfold.emulation.io.result import PRINTER, Run, UnitName, machine_of
from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.compare.align_by_origin import LinePair, pair_every_line
from fanfold.harness.compare.align_by_shape import Line, lines_of, pair_values
from fanfold.harness.compare.api import Comparison, pair_printout
from fanfold.harness.compare.difference_list import Found, Unfinished, in_full, renamed, worst
from fanfold.harness.compare.differences import Difference
from fanfold.harness.report.annotated_source import traced_source
from fanfold.harness.report.chart import Bar, Chart
from fanfold.harness.report.judged_run import judge_run
from fanfold.harness.report.rendering import render
from fanfold.harness.report.side_by_side import Marking, Paper, WrongDigits, lay_out, sheet_starts, unlike_characters
from fanfold.harness.run.api import Inputs
from fanfold.harness.run.backends import DEFAULT_WAY, Options
from fanfold.harness.study.reference_run import ReferenceRun
from fanfold.harness.study.rows import Tally
from fanfold.harness.templating import last_name
from fanfold.support.errors import InputError
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text

_DIFFERENCES_SHOWN = 6
_NOTES_SHOWN = 10


def comparison_report(
    inputs: Inputs, options: Options, runs: Sequence[Run], printout: Text | None, comparison: Comparison
) -> str:
    """Write the HTML report of a comparison."""
    comparison = _briefly(comparison, runs)
    runner = ReferenceRun(inputs, options)
    tallies, wrong = zip(*(_judged(runner, run) for run in runs), strict=True)
    machines = [find_machine(machine_of(run)) for run in runs]
    bars = [Bar(*each) for each in zip(comparison.sides, machines, tallies, strict=False)]
    weakest = max(bars, key=lambda bar: bar.total.wrong)
    return render(
        "comparison.html",
        machines,
        program=inputs.program,
        deck=inputs.deck,
        comparison=comparison,
        unlike=list(dict.fromkeys(difference.side for difference in comparison._found)),
        verdicts=_verdicts(comparison),
        differences=_telling(comparison._found),
        runs=list(zip(comparison.sides, runs, strict=False)),
        notes=_notes(comparison.sides, runs),
        chart=Chart(bars),
        papers=_papers(comparison, runs, printout, wrong),
        source=traced_source(inputs, weakest.machine, options.max_steps),
    )


def _briefly(comparison: Comparison, runs: Sequence[Run]) -> Comparison:
    """Shorten the sides' names: to the machine if all go the usual way, and a printout's to its last name."""
    way = f"{DEFAULT_WAY}:" if all(run.via == DEFAULT_WAY for run in runs) else ""
    names = {side: last_name(side).removeprefix(way) for side in comparison.sides}
    if len(set(names.values())) < len(comparison.sides):
        return comparison
    found = Unfinished(renamed(each, names[each.side]) for each in comparison._found)
    return replace(
        comparison,
        sides=tuple(names.values()),
        differences=cast("tuple[Difference, ...]", found),
        _words=tuple(names[side] for side in comparison._words),
    )


def _verdicts(comparison: Comparison) -> list[str]:
    """List a comparison's sentences, without the examples that follow them."""
    lines = str(comparison).splitlines()
    return [line.removeprefix("Different: ") for line in lines if line.endswith(".") and not line.startswith(" ")]


def _judged(runner: ReferenceRun, run: Run) -> tuple[Tally, WrongDigits]:
    try:
        return judge_run(run, runner.reference(find_machine(machine_of(run))))
    except InputError:  # a source that only gfortran takes has no reference
        return Tally(), WrongDigits()


def _notes(sides: Sequence[str], runs: Sequence[Run]) -> dict[str, list[str]]:
    """Map each stop, warning and fault to the sides that had it."""
    notes: dict[str, list[str]] = {}
    for side, run in zip(sides, runs, strict=False):
        stops = [f"stopped: {run.stop}"] if run.stop else []
        for note in (*stops, *run.warnings[:_NOTES_SHOWN], *(f"fault: {each}" for each in run.faults[:_NOTES_SHOWN])):
            notes.setdefault(note, []).append(side)
    return notes


def _telling(differences: Sequence[Found]) -> list[Difference]:
    """Choose the differences to show: a few that are not numbers, the first number, and the worst numbers."""
    others = [each for each in differences if each.digits is None][: _DIFFERENCES_SHOWN // 2]
    numbers = [each for each in differences if each.digits is not None]
    chosen = set(map(id, (*others, *numbers[:1], *worst(numbers[1:], _DIFFERENCES_SHOWN - len(others) - 1))))
    return [in_full(each) for each in differences if id(each) in chosen]


def _papers(
    comparison: Comparison, runs: Sequence[Run], printout: Text | None, wrong: Sequence[WrongDigits]
) -> list[Paper]:
    """Lay out a printout for each side that differs from the first. If none does, the first is shown alone."""
    first = comparison.sides[0]
    starts = sheet_starts(runs[0].printout)
    papers = []
    for index, side in enumerate(comparison.sides):
        differences = [difference for difference in comparison._found if difference.side == side]
        if not (differences or (index and comparison.digits)):
            continue
        pairs: Mapping[UnitName, Iterable[LinePair]]
        if index < len(runs):
            pairs, their_wrong = pair_every_line(runs[0], runs[index]), wrong[index]
        elif printout:
            pairs, their_wrong = {PRINTER: pair_printout(runs[0], printout)}, WrongDigits()
        marker = _Marker(_by_place(differences), wrong[0], their_wrong)
        papers.append(lay_out(side, (first, side), pairs, marker, starts, marker.has_mark))
    if papers:
        return papers
    alone = {unit: zip(lines, lines, strict=True) for unit, lines in _formatted(runs[0]).items()}
    marker = _Marker({}, wrong[0], WrongDigits())
    return [lay_out(first, (first,), alone, marker, starts, marker.has_mark)]


def _by_place(differences: Iterable[Found]) -> dict[tuple[UnitName, int, int], Found]:
    return {
        (each.unit, each.line if each.kind != "line" else 0, each.column if each.kind != "text" else 0): each
        for each in differences
    }


def _formatted(run: Run) -> dict[UnitName, list[Line]]:
    return {
        unit: [line for line in lines if line.control != "unformatted"]
        for unit, lines in lines_of(run, lazily=True).items()
    }


class _Marker(Frozen):
    differences: Mapping[tuple[UnitName, int, int], Found]  # by unit, line and, for a number, column
    our_wrong: WrongDigits
    their_wrong: WrongDigits

    def has_mark(self, unit: UnitName, ours: Line, theirs: Line) -> bool | None:
        """Say whether lines that are alike but for their digits have a mark, or return None if that is not sure."""
        differences, number = self.differences, ours.number
        if (unit, number, 0) in differences or theirs.values is None or len(ours.fields) != len(theirs.fields):
            return None
        for field in ours.fields:
            if (unit, number, field.column) in differences:
                return True if ours.text[field.column - 1 : field.column].strip() else None  # or it was overwritten
        left, right = self.our_wrong.has_any_on(unit, ours), self.their_wrong.has_any_on(unit, theirs)
        return left or right or (None if None in (left, right) else False)

    def __call__(
        self, unit: UnitName, ours: Line | None, theirs: Line | None
    ) -> tuple[bool, list[Marking], list[Marking]]:
        left, right = self.our_wrong.on(ours), self.their_wrong.on(theirs)
        if not (ours and theirs):
            return bool(self.differences), left, right
        # Only the numbers' places are wanted.
        places = (line if line.values is None else line._replace(values=line.fields) for line in (ours, theirs))
        for pair in pair_values(unit, *places) or ():
            if found := self.differences.get((unit, ours.number, pair[0].column)):
                difference = in_full(found)
                note = f"{difference.expected} against {difference.found}"
                for markings, value in zip((left, right), pair, strict=True):
                    markings.append(Marking(value.column - 1, value.column - 1 + len(value.text), "differs", note))
        is_unlike = (unit, ours.number, 0) in self.differences
        unlike = unlike_characters(ours, theirs) if is_unlike and theirs.values is not None else []
        return is_unlike, left + unlike, right + unlike
