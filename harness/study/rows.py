"""The result of a study: a row for each deck on each machine. A row is plain data, to travel and be kept as JSON."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fanfold.emulation.io.result import PRINTER, Origin, UnitName, machine_of
from fanfold.harness.compare.differences import as_float
from fanfold.harness.study.by_statement import Write, Writes
from fanfold.harness.study.digits import Number, tenths, typical
from fanfold.harness.study.disagreement import Disagreement, Group, find_disagreement
from fanfold.harness.study.fingerprints import Fingerprint
from fanfold.harness.study.outcome_changes import Change
from fanfold.harness.study.reference_run import Trial

_NEARLY_ALL = 0.9


class Tally(NamedTuple):
    """The counts and digits of some REAL and DOUBLE PRECISION numbers. An INTEGER that differs is a change instead."""

    numbers: int = 0
    wrong: int = 0  # printed with a wrong digit
    noise: int = 0  # printed as rounding error where a zero belongs; these are not among the wrong
    least_digits: float | None = None  # stored and correct, zeros apart
    median_digits: float | None = None  # of those that are not exact


class Counts(NamedTuple):
    """Holds what a `Tally` is made from."""

    numbers: int
    wrong: int
    noise: int
    digits: Sequence[float]

    def tally(self) -> Tally:
        """Reduce the digits to their least and their median."""
        return Tally(*self[:3], *(tenths(pick(self.digits)) if self.digits else None for pick in (min, typical)))


class Entry(NamedTuple):
    """One printed number. With no partner in the reference, it has None from `reference` on."""

    unit: UnitName
    line: int
    column: int
    routine: str
    card: int
    type: str
    printed: str
    reference: str | None = None
    stored_digits: float | None = None
    printed_digits: int | None = None
    wrong_digits: int | None = None
    error: float | None = None  # the stored value less the reference's
    zero: bool | None = None


class Row(NamedTuple):
    """The result of one deck on one machine."""

    deck: str
    machine: str
    reference: str = ""
    error: str = ""  # why the deck could not be run at all
    stop: str = ""
    changes: Sequence[Change] = ()
    tally: Tally = Tally()
    unpaired: int = 0
    writes: Sequence[tuple[Write, Tally]] = ()
    entries: Sequence[Entry] = ()  # only in a study that asks for each number
    lacks: str = ""  # the reference's last results, if the run gave up before them
    fingerprints: Sequence[Fingerprint] = ()  # of its own reference, then of others that disagree
    disagreement: Disagreement | None = None  # set by `with_disagreement`, once all the deck's rows are known

    @property
    def group(self) -> Group | None:
        """The machines whose references agree with this row's, if any other's does not."""
        return self.disagreement.group_of(self.machine) if self.disagreement else None

    @property
    def outcome(self) -> str:
        """One word for the row. It is "stopped" or "skipped" if the reference did so too."""
        if self.error:
            return "error"
        if self.group and self.group.skips and not self.group.stopped:
            return "skipped"
        return "changed" if self.changes else "stopped" if self.stop else "same"

    @property
    def is_ranked(self) -> bool:
        """Whether the run did the work, so that its digits may be set beside another machine's."""
        return not (self.error or self.lacks or (self.group and self.group.skips))


def make_row(deck: str, trial: Trial, writes: Writes, each_number: bool = False) -> Row:
    """Reduce a run and its reference to a row."""
    run, reference, assessment = trial
    by_write = writes.gather(assessment.numbers, reference)
    last = writes.last(reference) if assessment.changes else None
    has_given_up = last and last not in by_write and _prints_less(trial)
    return Row(
        deck,
        machine_of(run),
        machine_of(reference),
        "",
        str(run.stop or ""),
        assessment.changes,
        tally(assessment.numbers),
        len(assessment.unpaired),
        [(write, tally(numbers)) for write, numbers in by_write.items()],
        _entries(trial) if each_number else [],
        f"the last results, from {last.routine}, card {last.card}" if last and has_given_up else "",
    )


def with_disagreement(rows: Sequence[Row]) -> list[Row]:
    """Set the references of one deck's rows against one another, and mark the rows if they disagree."""
    own, others = ([each for row in rows for each in row.fingerprints[part]] for part in (slice(1), slice(1, None)))
    disagreement = find_disagreement([*own, *others])
    return [_marked(row._replace(disagreement=disagreement)) for row in rows]


def _marked(row: Row) -> Row:
    """Put the disagreement first among a row's changes. A row that skipped the work has no digits to count."""
    disagreement, group = row.disagreement, row.group
    if not (disagreement and group):
        return row
    if group.skips:
        row = row._replace(tally=row.tally._replace(least_digits=None, median_digits=None), writes=())
    rivals = [other for other in disagreement.groups if other is not group and other.stopped == group.stopped]
    if group.skips and not group.stopped:
        found = f"skips the work, even with exact arithmetic: it {group.skips}"
    elif rivals:
        found = f"disagrees with {rivals[0].machines[0]}, even with exact arithmetic"
    else:
        return row
    return row._replace(changes=[Change("reference", PRINTER, 0, found, ""), *row.changes])


def _prints_less(trial: Trial) -> bool:
    """Say whether a run lacks more than a closing line that it has put in other words."""
    ours, theirs = (sum(value.type != "INTEGER" for value in side.values) for side in (trial.run, trial.reference))
    return ours < theirs or tally(trial.assessment.numbers).numbers < _NEARLY_ALL * theirs


def tally(numbers: Iterable[Number]) -> Tally:
    """Count the wrong numbers among these, and find their least and median digits."""
    return counts_of(numbers).tally()


def counts_of(numbers: Iterable[Number]) -> Counts:
    """Count the wrong numbers among these, and list their correct digits."""
    reals, wrong, noise, digits = 0, 0, 0, []
    for number in numbers:
        if not number.is_integer:
            reals, wrong, noise = reals + 1, wrong + (number.wrong > 0), noise + number.is_noise
            if number.digits is not None and not number.is_zero:
                digits.append(number.digits)
    return Counts(reals, wrong - noise, noise, digits)


def _entries(trial: Trial) -> list[Entry]:
    judged = {number.value[1:5]: number for number in trial.assessment.numbers}
    entries = []
    for value in trial.run.values:
        routine, _, card = value.origin or Origin("", "", 0)
        entry = Entry(value.unit, value.line, value.column, routine, card, value.type or "", value.text)
        if number := judged.get(value[1:5]):
            stored, truth = value.stored, number.reference.stored
            entry = entry._replace(
                reference=number.reference.text,
                stored_digits=None if number.digits is None else tenths(number.digits),
                printed_digits=number.shown,
                wrong_digits=number.wrong,
                error=None if stored is None or truth is None else float(f"{as_float(stored - truth):.3g}"),
                zero=number.is_zero,
            )
        entries.append(entry)
    return entries
