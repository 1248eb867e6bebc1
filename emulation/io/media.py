"""Defines what a unit can be: a deck, the printer or punch, a tape, or a direct-access file."""

import sys
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NoReturn

from fanfold.emulation.io.conditions import BadRecord, EndOfFile, ReadAfterEnd
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.result import PLOTTER, PRINTER, PUNCH, READER, ByteRecord, Record, UnitName, unit_title
from fanfold.emulation.io.tape_file import TapeFile
from fanfold.emulation.target.faults import JobAborted
from fanfold.support import limits
from fanfold.support.errors import Place
from fanfold.support.text_file import CARD_WIDTH, Text, foreign_place, pictured

_DOUBLE_SPACED = 8  # lines, below which the pattern may be chance


class Allowance:
    """How much more output the job's units may hold between them."""

    def __init__(self) -> None:
        self.records = limits.OUTPUT_RECORDS.value
        self.characters = limits.OUTPUT_CHARACTERS.value
        # Written on each unit since it was at its start, or a new card was read: an endless loop does neither.
        # The second count is of those that the fast path did not write.
        self.fields: dict[UnitName, tuple[int, int]] = {}

    def refuse(self, title: str) -> NoReturn:
        raise endless_output(title, limits.OUTPUT_RECORDS if self.records < 0 else limits.OUTPUT_CHARACTERS)


def endless_output(title: str, limit: limits.Limit) -> JobAborted:
    return JobAborted(f"{title}: {limit.refusal}. Is the program writing in an endless loop?")


class Medium:
    """Records in a row, as on a tape. None is an END FILE mark.

    A READ meets a mark wherever the records end, and passes it as it would a written one, so that the next BACKSPACE
    passes only that mark. `notes[i]` is what the writer knows of the numbers in record i.
    """

    width: int | None = None  # of the device's longest record
    record_length: int | None = None  # beyond which a formatted WRITE is an error, as under RECL=
    blanks: str | None = None  # "zero" or "null", if BLANK= has said which
    keeps_blanks = False  # at the end of a record, as a file does
    keeps_skips = False  # an X at the end of a record writes blanks
    pads_records = True  # with blanks that can be read as zeros, as a card is
    can_be_lent = True  # its records are read and written one after another, and are kept as they are
    open_record: tuple[int, int] | None = None  # after a `$`: the position, and the length of the record before it

    def __init__(self, name: UnitName, console: Console, allowance: Allowance) -> None:
        self.name = name
        self.console = console
        self.allowance = allowance
        self.holds_one_file = console.devices.one_file_to_a_tape
        self.records: list[Record | None] = []
        self.notes: list[object] = []
        self.position = 0
        self.ends_passed = 0  # the marks beyond the last record that READs have passed
        self.typed = 0  # how many of the first records are came from a text file
        self.written = False
        self.was_read = False  # since it was last written
        self.is_input = False  # records that came from a file were read
        self.blank_tail_read = 0  # blank lines at the end of the file that became cards
        self.last_format = ""  # that read a record

    @property
    def title(self) -> str:
        return unit_title(self.name)

    @property
    def open_length(self) -> int | None:
        """The length of the last record, if a `$` left it open and the unit has not moved since."""
        position, length = self.open_record or (-1, 0)
        return length if position == self.position == len(self.records) and not self.was_read else None

    @property
    def fields_written(self) -> tuple[int, int]:
        """Its counts in `Allowance.fields`, which start afresh when it is at its start."""
        return self.allowance.fields.get(self.name, (0, 0)) if self.position else (0, 0)

    @property
    def _is_after_a_mark(self) -> bool:
        return bool(self.ends_passed or (self.position and self.records[self.position - 1] is None))

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        return Place(self.title, index + 1, column, last_column)

    def is_typed(self, index: int) -> bool:
        """Say whether a record is still a line of a text file. In one that a program wrote, a tab is a character."""
        return index < self.typed and self.notes[index] is None

    def contents(self) -> list[Record | None]:
        """Return the records for the job's result, with pictures for the control characters that A fields can give."""
        records = self.plain_records()
        if self.keeps_blanks:
            records = [record.rstrip(" ") if isinstance(record, str) else record for record in records]
        return [pictured(record) if isinstance(record, str) else record for record in records]

    def plain_records(self) -> list[Record | None]:
        """Return the records, with those that came from a binary file as text or as words."""
        if ByteRecord not in set(map(type, self.records)):
            return self.records
        from fanfold.emulation.io.binary_units import plain_record

        return [plain_record(each, self.console.machine) if type(each) is ByteRecord else each for each in self.records]

    def read(self, expects_end: bool = False) -> Record:
        position = self.position
        if position >= len(self.records):
            return self.past_the_end(expects_end)
        self.position = position + 1
        self.was_read = True
        record = self.records[position]
        if record is None:
            text = f"{self.title}: READ met the END FILE mark after record {position}"
            raise self.console.refuse("end of file", text, EndOfFile)
        return record

    # For the fast path, which reads and appends many records before the medium hears of it

    @property
    def lends_for_reading(self) -> bool:
        """Whether records lie ahead that `read` would simply return."""
        return self.can_be_lent and self.position < len(self.records) and not self.blank_tail_read

    @property
    def lends_for_writing(self) -> bool:
        """Whether `write` would simply put a record here."""
        return self.can_be_lent and not (self._is_after_a_mark or self.open_record)

    @property
    def first_new(self) -> int:
        """The position of the first record that would count as a new card, for the limit on fields."""
        return sys.maxsize

    def read_up_to(self, position: int) -> None:
        """Move on as if the records before a position had been read."""
        self.position = position - 1
        self.read()

    def append(self, records: Sequence[Record], notes: Sequence[object]) -> None:
        """Write records that are known to be within the limits."""
        self.write(records[0], notes[0])
        self.records += records[1:]
        self.notes += notes[1:]
        self.position = len(self.records)
        self.allowance.records -= len(records) - 1
        self.allowance.characters -= sum(map(len, records)) - len(records[0])

    def doubt_the_blank_tail(self) -> None:
        """Warn if a blank line at the end of the file was read as a card, for it may hide a short deck."""
        if self.blank_tail_read and self.console.standard == 66:
            place = self.place(len(self.records) - self.blank_tail_read)
            self.console.warn(f"{place}: a blank line at the end of the file was read as a card; are cards missing?")

    def past_the_end(self, expects_end: bool) -> Record:
        if not self.records:
            advice = f"--unit {self.name}=reader makes it the deck, and --unit {self.name}=FILE gives it a file"
            raise self.pass_the_end(f"{self.title} is read, but holds nothing; {advice}")
        raise self.pass_the_end(
            f"{self.title}: READ went past the last of its {len(self.records):,} records; is a REWIND missing?"
        )

    def pass_the_end(self, text: str) -> JobAborted:
        """Move past the mark that follows the last record, and return the stop that says so."""
        if self.holds_one_file and (self.ends_passed or self.records[-1:] == [None]):
            return self.console.refuse("end of file", text, ReadAfterEnd)
        self.ends_passed += 1
        return self.console.refuse("end of file", text, EndOfFile)

    def write(self, record: Record | None, note: object = None) -> None:
        """Write a record or a mark. As on tape, what lay beyond is lost."""
        allowance = self.allowance
        if self._is_after_a_mark:
            self._write_after_the_end(record)
        if self.position < len(self.records):
            self.cut()
        allowance.records -= 1
        allowance.characters -= len(record or "")
        if allowance.records < 0 or allowance.characters < 0:
            allowance.refuse(self.title)
        self.records.append(record)
        self.notes.append(note)
        self.position += 1
        self.written, self.was_read = True, False

    def _write_after_the_end(self, record: Record | None) -> None:
        """Keep the marks that were passed, so that the next file starts; or drop them, if a tape has only one file."""
        marks, self.ends_passed = self.ends_passed, 0
        if not self.holds_one_file:
            for _ in range(marks):
                self.write(None)
        elif not marks:
            self.position -= 1
            if record is not None:
                keeper = "a file has only one end"
                if not self.keeps_blanks:
                    keeper = f"{self.console.machine.name} keeps one file on a unit, as gfortran does"
                    keeper += "; a period --machine keeps several"
                self.console.warn(f"{self.title} is written after its END FILE mark, which is lost: {keeper}")

    def cut(self) -> None:
        self.typed = min(self.typed, self.position)
        lost = self.records[self.position :]
        self.allowance.records += len(lost)
        self.allowance.characters += sum(len(record or "") for record in lost)
        del self.records[self.position :], self.notes[self.position :]

    def discard(self) -> None:
        """Drop every record, so that none counts against the limits on output."""
        self.position = self.ends_passed = 0
        self.cut()

    def mount(self) -> None:
        """Read the records that it starts with, if it has any and that has not been done."""

    def go_to_the_end(self) -> None:
        """Move to where a WRITE adds to the records."""
        self.mount()
        self.position, self.ends_passed = len(self.records) - (self.records[-1:] == [None]), 0
        self.was_read = False

    def drop_the_mark(self) -> None:
        """Forget a last END FILE, which leaves no trace in a closed file."""
        if self.records[-1:] == [None]:
            self.position = len(self.records) - 1
            self.cut()

    def rewind(self) -> None:
        self.position = self.ends_passed = 0

    def backspace(self) -> None:
        if self.ends_passed:
            self.ends_passed -= 1
        else:
            self.position = max(self.position - 1, 0)

    def end_file(self) -> None:
        self.write(None)


class Listing(Medium):
    """The printer or the punch, which can only be written forward."""

    def __init__(self, name: UnitName, console: Console, allowance: Allowance) -> None:
        super().__init__(name, console, allowance)
        line_width = console.devices.line_width
        self.width = CARD_WIDTH if name == PUNCH else line_width and line_width + 1

    def tear_off(self, kept: int) -> None:
        """Forget all but the last records, for a job whose output nobody will read."""
        del self.records[:-kept], self.notes[:-kept]
        self.position = len(self.records)

    def rewind(self) -> None:
        """Do nothing, as on a real printer or punch."""

    def backspace(self) -> None:
        self.console.warn(f"BACKSPACE was ignored on {self.title}")

    def end_file(self) -> None:
        """Do nothing, as on a real printer or punch."""

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        return Place(PRINTER if self.name == PRINTER else "punched deck", index + 1, column, last_column)


class Annotation(Listing):
    """The plotter's unit, whose records are drawn and not kept. Blanks at their end move the pen."""

    keeps_blanks = keeps_skips = True
    can_be_lent = False

    def __init__(self, console: Console, allowance: Allowance, draw: Callable[[str], None]) -> None:
        super().__init__(PLOTTER, console, allowance)
        self._draw = draw

    def write(self, record: Record | None, note: object = None) -> None:
        self._draw(str(record))
        self.position += 1


class Reel(Medium):
    """A deck or a tape that starts with a file's records. `load` is called only if they are needed."""

    def __init__(self, name: UnitName, console: Console, allowance: Allowance, load: Callable[[], TapeFile]) -> None:
        super().__init__(name, console, allowance)
        self._load: Callable[[], TapeFile] | None = load
        self.text: Text | None = None
        self._blank_tail = 0
        self._furthest = 0
        self._next_line: Callable[[], str | None] | None = None

    def read_on_from(self, name: str, next_line: Callable[[], str | None]) -> None:
        """Take each further record from a function when it is needed, and no sooner. That returns None at the end."""
        self.text, self._next_line = Text(name, (), ()), next_line

    def has_another(self) -> bool:
        """Say whether a record lies ahead, waiting for it if need be."""
        if self._next_line and self.position == len(self.records) and (line := self._next_line()) is not None:
            self.records.append(line)
            self.notes.append(None)
            self.typed, self.ends_passed = len(self.records), 0
        return self.position < len(self.records)

    def mount(self) -> None:
        if self._load:
            file, self._load = self._load(), None
            self.text, self.records = file.text, list(file.records)
            self.notes = [None] * len(self.records)
            self._blank_tail = file.text.blank_tail if file.is_plain else 0
            if file.is_plain:
                self.typed = len(self.records)
                self._doubt_the_lines(file.text)
                if self.console.standard == 77:
                    self.take_long_lines()

    def take_long_lines(self) -> None:
        """Take a file of one long line for one record, as FORTRAN 77 may mean it, and not for cards end to end."""
        assert self.text
        self.console.retract(self.text.missing_line_ends)
        if self.text.uncut:
            self.records, self.notes, self.typed = [self.text.uncut], [None], 1

    def discard(self) -> None:
        self._load = None
        super().discard()

    def go_to_the_end(self) -> None:
        super().go_to_the_end()
        self.is_input |= bool(self.records) and not self.written

    def _doubt_the_lines(self, text: Text) -> None:
        """Warn of lines that can be read, but look like an accident of copying."""
        lines = text.lines
        if len(lines) > _DOUBLE_SPACED and not any(islice(lines, 1, None, 2)):
            self.console.warn(f"{text.name}: every second line is blank, and is read as a card; is it double spaced?")
        elif isinstance(self.name, int) and lines and not lines[0] and self.console.standard == 66:
            self.console.warn(f"{text.place(0)}: the file starts with a blank line, which is read as a record")
        elif self.name == READER and text.missing_line_ends:
            self.console.warn(text.missing_line_ends)
        if place := foreign_place(text):
            self.console.warn(f"{place}: this seems to be in another code page than Windows-1252; save it as UTF-8")

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        if self.text is None or self.written:
            return super().place(index, column, last_column)
        return self.text.place(index, column, last_column)

    @property
    def first_new(self) -> int:
        return super().first_new if self.written else self._furthest

    def read(self, expects_end: bool = False) -> Record:
        if self._load:
            self.mount()
        if self._next_line:
            self.has_another()
        if not self.written and self.records:
            self.is_input = True
            if self._furthest <= self.position < len(self.records):
                self._furthest = self.position + 1
                self.allowance.fields.clear()
        return super().read(expects_end)

    def past_the_end(self, expects_end: bool) -> Record:
        if self.text is None or self.written:
            return super().past_the_end(expects_end)
        if self._blank_tail and not ((expects_end and self.console.standard == 66) or self.ends_passed):
            self._blank_tail -= 1
            self.blank_tail_read += 1
            self.records.append("")
            self.notes.append(None)
            return self.read()
        if not self.records:
            if expects_end:  # END= will take this stop
                self.console.warn(f"{self.text.name}: the program looked for a card, but there are none")
            raise self.pass_the_end(f"{self.text.name}: the program needs a card, but there are none")
        last = self.place(self.position - 1)
        text = f"{last.file}: the deck ends early: the program needs another card after card {last.line}"
        raise self.pass_the_end(text)

    def write(self, record: Record | None, note: object = None) -> None:
        self._load = None
        super().write(record, note)


class DirectFile(Medium):
    """A direct-access file: so many records, each replaced in place. One never written is blank, or all zeros."""

    can_be_lent = False

    def __init__(self, medium: Medium, count: int) -> None:
        super().__init__(medium.name, medium.console, medium.allowance)
        self.count = count
        self.records, self.notes = medium.records, medium.notes
        self.typed = medium.typed
        self.is_input = bool(self.records)

    def seek(self, number: int) -> None:
        self.position = number - 1
        self._check()

    def read(self, expects_end: bool = False) -> Record:
        self._check()
        self.was_read = True
        self.position += 1
        return (self.records[self.position - 1] if self.position <= len(self.records) else None) or ""

    def write(self, record: Record | None, note: object = None) -> None:
        self._check()
        allowance, index = self.allowance, self.position
        gap = max(index + 1 - len(self.records), 0)
        allowance.records -= gap
        allowance.characters -= len(record or "") - (0 if gap else len(self.records[index] or ""))
        if allowance.records < 0 or allowance.characters < 0:
            allowance.refuse(self.title)
        self.records += [""] * gap
        self.notes += [None] * gap
        self.records[index], self.notes[index] = record, note
        self.position += 1
        self.written = True

    def end_file(self) -> None:
        """Do nothing, for a direct-access file has no marks."""

    def _check(self) -> None:
        if not 0 <= self.position < self.count:
            raise BadRecord(f"{self.title} has records 1 to {self.count}; there is no record {self.position + 1}")
