"""Lends the records of units to the fast path (csrc/io), and enters in the job what it has done with them.

A READ or WRITE that has a *permit* is carried out in C, as often as the program comes to it, on a *loan* of its unit.
Before anything else touches the job, the way of running settles the fast path's *report* and ends every loan. A
statement that was under way has changed nothing yet, and is done again in Python from its start.
"""

from collections.abc import Hashable
from itertools import repeat
from typing import NamedTuple

from fanfold.emulation import _engine
from fanfold.emulation.io.fast_plans import Planner, WritePlan
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.packed_items import CHARACTER_KIND, items_taken
from fanfold.emulation.io.result import Record, UnitName
from fanfold.emulation.io.statements import Control, IoStatements, Transfer
from fanfold.emulation.io.stored_formats import StoredFormat
from fanfold.emulation.target.faults import JobAborted
from fanfold.support import limits
from fanfold.support.errors import InputError

_FEWEST_COPIED, _MOST_COPIED = 16, 4096  # records at a time
_ANY_LENGTH = 1 << 30
_MOST_PERMITS = 10_000  # a program may make up FORMATs without end


class Permitted(NamedTuple):
    """A statement for which a permit was given. `site` is whatever the way of running knows it by."""

    site: Hashable
    control: Control
    unit: UnitName
    format: FormatStatement | None
    medium: Medium


class Loan(NamedTuple):
    """A unit as the fast path sees it. It has `records` only if it is lent for reading."""

    records: list[Record | None] | None
    is_partial: bool  # the fast path is to ask for `more_records`
    position: int
    first_new: int
    width: int
    longest: int
    keeps_blanks: bool
    fields: tuple[int, int]


class Permit(NamedTuple):
    """What the fast path needs to carry out one statement. It has a `loan` unless an earlier permit gave that."""

    number: int
    reads: bool
    ends_other_loans: bool
    slot: int  # of the loan
    loan: Loan | None
    plan: bytes | WritePlan | None  # None if it is unformatted; a WRITE's is asked for when the list has ended
    takes_characters: bool
    guard: tuple[int, int]  # the offset and size, in the host's bytes, of storage whose change would end the permit
    records_left: int
    characters_left: int


# For a loan: its slot, its position, the records and notes made, its counts of fields, and its last formatted permit.
LoanReport = tuple[int, int, list[Record], list[bytes | None], tuple[int, int], int]
# The permits of the last statement and of the last formatted WRITE, which is -1 if there was none, and the loans.
Report = tuple[int, int, list[LoanReport]]


class _Lent(NamedTuple):
    medium: Medium
    reads: bool
    name: UnitName  # these two change when a punch turns out to be a tape
    width: int | None
    first: int  # the number of the record that the fast path knows as 0


class Lender:
    """Gives one run's permits and loans. A fast path that `is_remote` gets copies of records, a few at a time."""

    def __init__(self, job: Job, io: IoStatements, is_remote: bool = False) -> None:
        self.planner = Planner(job, io.codec.target)
        self.permitted: list[Permitted] = []  # by the permits' numbers
        self._is_remote = is_remote
        self._job = job
        self._io = io
        self._numbers: dict[Hashable, tuple[int, bytes | WritePlan | None]] = {}
        self._lent: list[_Lent] = []
        self._longest = min(limits.RECORD_LENGTH.value, _ANY_LENGTH)

    def permit(
        self, site: Hashable, control: Control, unit: UnitName, stored_format: StoredFormat | str | None
    ) -> Permit | None:
        """Return a statement's permit, or None if Python must carry it out. The last report must have been settled."""
        try:
            statement = self._lendable(site, control, unit, stored_format)
        except (JobAborted, InputError):  # Python will meet the same, and knows what to do about it
            return None
        if statement is None or len(self.permitted) >= _MOST_PERMITS:
            return None
        medium, (number, plan) = statement.medium, self._number(statement)
        terms = medium, control.reads, medium.name, medium.width
        slot = next((slot for slot, lent in enumerate(self._lent) if lent.medium is medium), len(self._lent))
        ends_others = slot == _engine.MOST_LOANS or (slot < len(self._lent) and self._lent[slot][:-1] != terms)
        if ends_others:
            self._lent, slot = [], 0
        loan = self._lend(medium, control.reads) if slot == len(self._lent) else None
        left = medium.allowance.records, medium.allowance.characters
        return Permit(number, control.reads, ends_others, slot, loan, plan, True, (0, 0), *left)

    def _lendable(
        self, site: Hashable, control: Control, unit: UnitName, stored_format: StoredFormat | str | None
    ) -> Permitted | None:
        """Find a statement's unit and FORMAT, if both are ordinary."""
        if (found := self._io.prepare(control, unit, stored_format)) is None:
            return None
        unit, format = found
        medium = self._job.medium_for(unit, control.reads, format is not None)
        if medium is None or (format and format.replaced):
            return None
        if control.reads:
            medium.mount()
        lends = medium.lends_for_reading if control.reads else medium.lends_for_writing
        return Permitted(site, control, unit, format, medium) if lends else None

    def _number(self, statement: Permitted) -> tuple[int, bytes | WritePlan | None]:
        """Return the number that stands for a statement in reports and notes, and its plan."""
        site, control, unit, format, medium = statement
        key = site, unit, format, medium, medium.width, medium.blanks
        if key not in self._numbers:
            number, planner = len(self.permitted), self.planner
            plan = None if format is None else planner.read_steps(format, medium) if control.reads else ()
            self._numbers[key] = number, plan
            self.permitted.append(statement)
            planner.notebook.origins.append(control.origin)
            if format and not control.reads:
                planner.writes[number] = format, medium
        return self._numbers[key]

    def _lend(self, medium: Medium, reads: bool) -> Loan:
        first = medium.position if self._is_remote else 0
        self._lent.append(_Lent(medium, reads, medium.name, medium.width, first))
        records = None
        if reads:
            records = self.more_records(len(self._lent) - 1, 0) if self._is_remote else medium.records
        longest = self._longest if medium.record_length is None else min(medium.record_length, self._longest)
        fields = medium.fields_written
        place = medium.position - first, medium.first_new - first
        return Loan(records, self._is_remote, *place, medium.width or _ANY_LENGTH, longest, medium.keeps_blanks, fields)

    def more_records(self, slot: int, held: int) -> list[Record | None]:
        """Return plain copies of the records after those that a remote loan holds. None stands for an unusual one."""
        medium, *_, first = self._lent[slot]
        start = first + held
        records = medium.records[start : start + min(max(held, _FEWEST_COPIED), _MOST_COPIED)]
        if set(map(type, records)) <= {str, tuple}:
            return records
        return ["".join(each) if isinstance(each, str) else each if type(each) is tuple else None for each in records]

    def settle(self, report: Report | None) -> None:
        """Enter in the job what the fast path has done since its last report. The loans go on."""
        if report is None:
            return
        last, last_formatted_write, loans = report
        for slot, position, _, _, _, last_formatted in loans:
            medium, reads, _, _, first = self._lent[slot]
            if reads and first + position > medium.position:
                medium.read_up_to(first + position)
                if last_formatted >= 0 and (format := self.permitted[last_formatted].format):
                    medium.last_format = format.text
        for slot, _, records, notes, fields, _ in loans:  # after the reading, which may have cleared the counts
            medium, reads, *_ = self._lent[slot]
            if records:
                medium.append(records, self._notes(notes))
            if not reads:
                medium.allowance.fields[medium.name] = fields
        statement = self.permitted[last]
        last_output = self.permitted[last_formatted_write].medium if last_formatted_write >= 0 else None
        self._job.note_transfers(statement.control.origin, statement.unit, last_output)

    def _notes(self, packed: list[bytes | None]) -> list[object]:
        if None in packed:
            return [note and (self.planner.notebook, note) for note in packed]
        return [*zip(repeat(self.planner.notebook), packed)]

    def end_loans(self) -> None:
        """Forget the loans, which the fast path has given up."""
        self._lent = []

    def catch_up(self, transfer: Transfer, packed: bytes) -> None:
        """Take a statement that Python has begun again as far as the fast path had taken it."""
        if not transfer.control.reads:
            transfer.items = self.planner.notebook.items(packed)
            return
        for kind, length in items_taken(packed):  # their values are in storage already
            if kind == CHARACTER_KIND:
                transfer.source.take_characters(length)
            else:
                transfer.source.take(self.planner.forms[kind])
