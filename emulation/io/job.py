"""Holds a job: a machine, its units, and what goes in and out. Every way of running does its I/O through one."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from types import FrameType
from typing import TYPE_CHECKING, Any, NoReturn

from fanfold.emulation.io.column_one import ColumnOne, judge_column_one
from fanfold.emulation.io.conditions import LIBRARY_ERROR_CODE, BadRecord, Ended, EndOfFile
from fanfold.emulation.io.edit_descriptors import Item, ItemType, field_reader
from fanfold.emulation.io.error_monitor import ErrorMonitor
from fanfold.emulation.io.folders import Folder
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.formatted_read import Reading
from fanfold.emulation.io.formatted_write import Writer
from fanfold.emulation.io.ibsys_messages import IbsysMessages
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.plotter import Plotter
from fanfold.emulation.io.result import PRINTER, PUNCH, ByteRecord, Origin, Record, Run, UnitName
from fanfold.emulation.io.standard_read import StandardReading
from fanfold.emulation.io.unit_bindings import Binding, Cards, as_text
from fanfold.emulation.io.units import Units
from fanfold.emulation.io.written_values import UnitValues, WrittenValues
from fanfold.emulation.target.faults import FaultLog, JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.number_format import NumberFields
from fanfold.language.format_spec import Field, FormatError, parse_format
from fanfold.support.errors import InputError, Place
from fanfold.support.text_file import visible

if TYPE_CHECKING:
    from fanfold.emulation.io.connections import Connections

__all__ = ["BadRecord", "EndOfFile", "Ended", "FormatStatement", "Job", "Origin", "Reading"]

_COMPLAINT = " *** "
_FORMATS_KEPT = 256


class Job:
    """One run's input and output. A unit is a number, "reader", "printer" or "punch"; a FORMAT is text or `format`."""

    def __init__(
        self,
        machine: Machine,
        deck: Cards = (),
        units: Mapping[int, Binding] | None = None,
        *,
        strict: bool = False,
        folder: Folder | None = None,
    ) -> None:
        self.machine = machine
        self.strict = strict
        self.origin: Origin | None = None  # the engine sets it before each statement; a port's is its caller
        self.ends_with_deck = False  # the program has no other end than to run out of cards
        self.steps_taken: int | None = None  # by the engine, unless it ran out of them
        self.counted_program: object = None  # the interpreter, if it counts statements and branches
        self.debugger: object = None  # what the engine is to run the program under
        self.remarks: list[str] = []  # the warnings that the program itself gave
        self._console = Console(machine, strict)
        self.units = Units(self._console, as_text(deck, "deck"), units or {}, folder)
        self.plotter = Plotter()
        self.connections: Connections | None = None  # only FORTRAN 77 has them
        self.writer = Writer(self._console)
        self.reader_of: Callable[..., Callable[[str], Any]] = cache(partial(field_reader, self._console))
        self._plans_of: Callable[[str], dict[object, object]] = lru_cache(_FORMATS_KEPT)(lambda text: {})
        self._statements: dict[str, FormatStatement] = {}
        self._stop: JobAborted | None = None
        self._stop_number = 0
        self.error_monitor: ErrorMonitor | None = None  # once it runs, if its library had one
        # Names the routines that have been entered and not left, innermost first. The engine replaces it.
        self.active_routines: Callable[[], Sequence[str]] = lambda: ["MAIN"]
        self._first_format: str | None = None  # of the READ that took the first card
        self._last_output: Medium = self.units.printer

    def follow(self, standard: int, blanks: str | None = None) -> None:
        """Take a standard's rules of input and output. `blanks` overrides its rule for blanks in numbers.

        It must come before the first record.
        """
        self._console.blanks = blanks or self._console.blanks
        if standard == 77 != self._console.standard:
            self._console.follow_77()
            self.units.deck.take_long_lines()
            self.connect_files()
            if self.machine.devices.line_width is None:
                self.units.lift_card_width()

    def connect_files(self) -> "Connections":
        """Return the units' connections, which are kept from now on."""
        if self.connections is None:
            from fanfold.emulation.io.connections import Connections

            self.connections = Connections(self.units, self._console)
        return self.connections

    @property
    def standard(self) -> int:
        return self._console.standard

    def run(self, main: Callable[["Job"], object]) -> Run:
        """Run a program to its end or its stop."""
        with self.running():
            main(self)
        return self.result()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Record the faults of the program that runs in the block, and catch its end or its stop."""
        last_error, messages = None, None
        try:
            with self.machine.watch(self._where) as log:
                self._console.log = log
                if self.machine.devices.has_error_monitor:
                    write = self._print if self.strict else None
                    self.error_monitor = ErrorMonitor(log, write, lambda: self.active_routines())
                elif self.machine.devices.has_ibsys_messages and self.strict:
                    messages = IbsysMessages(self._print, lambda: self.active_routines())
                    log.listener = messages.report
                yield
        except JobAborted as stop:
            last_error, stop.library_error = stop.library_error, None  # a Run must be fit to pickle
            if not isinstance(stop, Ended):
                self.units.deck.doubt_the_blank_tail()
                self._stop = stop.with_traceback(None)
        if reporter := self.error_monitor or messages:
            with suppress(JobAborted):  # the page may be full
                reporter.close(last_error)

    @property
    def fault_log(self) -> FaultLog:
        """The faults that have been mended so far, and their limits."""
        return self._console.log

    def mend(self, condition: str, kind: str, operation: str, **details: object) -> None:
        """List an error of input or output in the present statement, after which the job goes on."""
        self._console.fix(condition, kind, operation, "", **details)

    def refusal(self, condition: str, text: str, kind: type[BadRecord] = BadRecord, **details: object) -> JobAborted:
        """Return the stop for a record that cannot be read, with the library's code if the job is strict."""
        return self._console.refuse(condition, text, kind, **details)

    def forget_output(self) -> None:
        """Start a clean page and punch, with nothing to report. The deck and the tapes stay where they are."""
        units = self.units
        for medium in (units.printer, units.punch, *(tape for tape in units.tapes.values() if tape.name == PUNCH)):
            medium.position = 0
            medium.cut()
        self.plotter.clear()
        self._console.clear()
        self._stop, self._stop_number = None, 0

    @property
    def failure(self) -> JobAborted | None:
        """The stop that ended the job before its time, if one did."""
        return self._stop

    def warnings(self) -> list[str]:
        """Return the warnings that `result` would give, at a cost that does not grow with the tapes."""
        printer = self.units.printer
        if self.standard == 77 and printer.records:
            first = judge_column_one([str(record) for record in _records(printer)], printer.notes)
            return self._console.warnings() + [first.remark] * first.is_doubtful
        return self._console.warnings()

    def result(self) -> Run:
        """Return what the job has done so far. The harness fills in the names of the program and the way."""
        units = self.units
        written = [medium for _, medium in sorted(units.tapes.items()) if medium.written]
        punches = [units.punch, *(medium for medium in written if medium.name == PUNCH)]
        tapes = {medium.name: medium for medium in written if isinstance(medium.name, int)}
        files = list(units.named.media())
        media: dict[UnitName, Sequence[Medium]] = {PRINTER: [units.printer], PUNCH: punches}
        media.update((each.name, [each]) for each in (*tapes.values(), *files))
        values = WrittenValues({name: UnitValues(name, each, self._console) for name, each in media.items()})
        records = [str(record) for record in _records(units.printer)]
        first = judge_column_one(records, units.printer.notes) if self.standard == 77 else ColumnOne(True)
        return Run(
            program="program",
            via="python",
            machine=self.machine.name,
            arithmetic=self.machine.arithmetic_name,
            records=records,
            punched=[str(card) for punch in punches for card in _records(punch)],
            units={number: _records(medium) for number, medium in tapes.items()},
            faults=[*self.fault_log.faults],
            warnings=self._console.warnings() + [first.remark] * first.is_doubtful,
            stop=self._stop,
            _devices=self.machine.devices,
            _written=values,
            files=units.named.written(),
            _file_records=units.named.records(),
            strokes=[stroke._replace(points=[*stroke.points]) for stroke in self.plotter.strokes],
            _has_carriage_control=first.is_control,
            _page_remark="" if first.is_doubtful else first.remark,
            return_code=self._return_code(),
        )

    def _return_code(self) -> int | None:
        if self._stop is None or self._stop_number:
            return self._stop_number
        is_library_error = isinstance(self._stop, EndOfFile | BadRecord) and self.machine.devices.has_error_monitor
        return LIBRARY_ERROR_CODE if is_library_error else None

    # Formatted records

    def convert_with(self, fields: NumberFields) -> None:
        """Have another library than the machine's read and write numbers. It must come before the first record."""
        self._console.fields = fields

    @property
    def fields(self) -> NumberFields:
        """The library that reads and writes numbers."""
        return self._console.fields

    @property
    def console(self) -> Console:
        """The rules of conversion, and the log of warnings."""
        return self._console

    def field_text(self, field: Field, item: Item) -> str:
        """Return what a field makes of an item."""
        return self.writer.text(field, item)

    def format(self, text: str, later: bool = False) -> FormatStatement:
        """Make a FORMAT statement of its own. Equal texts given as strings share one.

        With `later`, FORTRAN 77's descriptors are taken under either standard.
        """
        try:
            parse_format(text, later or self.standard == 77)
            return FormatStatement(text, self._plans_of(text))
        except FormatError as error:
            raise self._console.bad_format(self._bad_format(text, error)) from None

    def write(self, unit: UnitName, format: str | FormatStatement, *items: Item) -> None:
        origin = self.origin or origin_of(sys._getframe(1))
        statement = self.kept_format(format) if isinstance(format, str) else format
        medium = self._last_output = self.units.output(unit)
        self._console.unit = unit
        self.writer.write(medium, statement, items, origin)

    def write_record(self, unit: UnitName, parts: Sequence[str | Field], items: Sequence[Item]) -> None:
        """Write one record of texts and fields that stand side by side, with an item for each field."""
        medium = self._last_output = self.units.output(unit)
        self._console.unit = unit
        self.writer.write_record(medium, parts, items, self.origin or origin_of(sys._getframe(1)))

    def read(self, unit: UnitName, format: str | FormatStatement, *types: ItemType, end: bool = False) -> list[Any]:
        """Read one item of each type: the machine's `real`, `double` or `integer`, or int, float, str or bool."""
        reading = self.reading(unit, format, end=end)
        items = list(map(reading.take, types))
        reading.finish()
        return items

    def reading(self, unit: UnitName, format: str | FormatStatement, *, end: bool = False) -> Reading:
        """Start a READ. `end` says that it has END=, so blank lines at the end of a file are no cards."""
        statement = self.kept_format(format) if isinstance(format, str) else format
        medium = self.units.input(unit)
        self._console.unit = unit
        if self.ends_with_deck and not end and medium is self.units.deck:
            self._end_with_the_deck(statement)
        console = self._console
        is_old = console.standard == 66 and not (console.blanks or medium.blanks or statement.layout.is_later)
        return (Reading if is_old else StandardReading)(console, self.reader_of, medium, statement, end)

    # For the fast path

    def medium_for(self, unit: UnitName, reads: bool, is_formatted: bool) -> Medium | None:
        """Return what a statement would read or write, or None for a first READ of which the job must take note."""
        if not is_formatted:
            return self._tape_for_words(unit)
        medium = self.units.input(unit) if reads else self.units.output(unit)
        return None if self.ends_with_deck and self._first_format is None and medium is self.units.deck else medium

    def note_transfers(self, origin: Origin, unit: UnitName, last_output: Medium | None) -> None:
        """Take note of the last statement that the fast path did, and of the medium of its last formatted WRITE."""
        self.origin, self._console.unit = origin, unit
        self._last_output = last_output or self._last_output

    # Unformatted records and positioning

    def write_words(self, unit: UnitName, words: Sequence[int]) -> None:
        medium = self._tape_for_words(unit)
        if medium.can_be_lent:  # a direct-access file may be written over and over
            self.writer.count_record(medium)
        medium.write(words if isinstance(words, tuple) else tuple(words))

    def read_words(self, unit: UnitName, count: int = 0) -> tuple[int, ...]:
        """Read the next unformatted record, which must have `count` words or more."""
        medium = self._tape_for_words(unit)
        record = medium.read(expects_end=True)
        where = f"{medium.title}, record {medium.position}"
        if isinstance(record, ByteRecord):
            record = self._words_in(record, where)
        if record == "" and self.units.is_direct(unit):
            return (0,) * count
        if isinstance(record, str):
            raise BadRecord(f"{where}: the record is formatted, but the READ has no FORMAT")
        if len(record) < count:
            raise BadRecord(f"{where}: the list needs {count} words, but the record has {len(record)}")
        return record

    def rewind(self, unit: UnitName) -> None:
        self.units.tape(unit).rewind()

    def backspace(self, unit: UnitName) -> None:
        self.units.tape(unit).backspace()

    def end_file(self, unit: UnitName) -> None:
        self.units.output(unit).end_file()

    def define_file(self, unit: int, count: int) -> None:
        self.units.define_file(unit, count)

    def seek(self, unit: UnitName, record: int) -> UnitName:
        """Make `record`, from 1, the next of a direct-access file. Return the name under which to read or write it."""
        self.units.direct(unit).seek(record)
        return self.units.direct_name(unit)

    def next_record(self, unit: UnitName) -> int:
        """Return the value of a direct-access unit's associated variable."""
        return self.units.direct(unit).position + 1

    def bind(self, unit: int, binding: Binding) -> None:
        self.units.bind(unit, binding)

    # The end, and words to the user

    @property
    def last_card(self) -> Place:
        """The card of the deck that was read last; card 0 before any."""
        deck = self.units.deck
        return deck.place(deck.position - 1) if deck.position else deck.place(0)._replace(line=0)

    def warn(self, text: str, kind: str = "") -> None:
        """Give a warning. Of those that have a `kind`, the first few are kept and the rest counted."""
        self.remarks.append(text)
        self._console.warn(text, kind)

    def stop(self, number: int = 0) -> NoReturn:
        """Carry out STOP n. It is a failure if n is not 0 and the last line written starts with " *** "."""
        self._stop_number = number
        last = next((str(record) for record in reversed(self._last_output.records) if record), "")
        complaint = next((last[skip:] for skip in (0, 1) if last.startswith(_COMPLAINT, skip)), "")
        if number and complaint:
            card = self.last_card
            where = f"{card.file}, after card {card.line}" if card.line else card.file
            raise JobAborted(f"{where}: {visible(complaint.removeprefix(_COMPLAINT).strip())} (STOP {number})")
        if number:
            self.warn(f"the program ended with STOP {number}")
        raise Ended(f"STOP {number}" if number else "STOP")

    def _end_with_the_deck(self, statement: FormatStatement) -> None:
        """End a program that has no STOP when its cards run out, with a warning unless it is at its first READ."""
        deck = self.units.deck
        if self._first_format is None:
            self._first_format = statement.text
        elif not deck.has_another():
            if statement.text != self._first_format:
                where = f"{self.last_card.file}: the cards ran out after card {self.last_card.line}"
                self._console.warn(f"{where}, at {self._where()}; the program has no other end, but is the deck whole?")
            ended = Ended("the cards ran out")
            ended.library_error = self.refusal("end of file", "").library_error
            raise ended

    def _print(self, record: str) -> None:
        self.units.output(self.machine.devices.printers[0]).write(record)

    def _where(self) -> str:
        """Return the place of a fault: the present statement, or else the Python line that asked for the arithmetic."""
        frame = sys._getframe(1)
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("fanfold.emulation"):
            frame = frame.f_back
        return str(self.origin or origin_of(frame))

    def kept_format(self, text: str, later: bool = False) -> FormatStatement:
        """Return the one statement that a text stands for."""
        statement = self._statements.get(text)
        if statement is None:
            statement = self._statements[text] = self.format(text, later)
        return statement

    def _words_in(self, record: ByteRecord, where: str) -> tuple[int, ...]:
        from fanfold.emulation.io.record_formats import words_of

        try:
            return words_of(record.data, self.machine)
        except InputError as error:
            raise JobAborted(f"{where}: {error}") from None

    def _tape_for_words(self, unit: UnitName) -> Medium:
        self._console.unit = unit
        medium = self.units.tape(unit)
        if not (isinstance(medium.name, int) or self.units.meant(unit) in self.units.connected):
            raise JobAborted(f"unit {unit} is {medium.title}, which takes only records with a FORMAT")
        return medium

    def _bad_format(self, text: str, error: FormatError) -> str:
        """Return the message for a FORMAT that is bad at run time, naming the card that it came from if one did."""
        deck, wanted = self.units.deck, text.replace(" ", "")
        before = len(text[: error.offset].replace(" ", ""))
        for index in range(deck.position - 1, max(deck.position - 100, -1), -1):
            columns = [column for column, character in enumerate(str(deck.records[index]), 1) if character != " "]
            start = str(deck.records[index]).replace(" ", "").upper().find(wanted.upper())
            if wanted and start >= 0:
                place = deck.place(index, columns[start + min(before, len(wanted) - 1)])
                return f"{place}: the FORMAT on this card cannot be used: {error.cause}"
        card = self.last_card
        where = f"{card.file}, after card {card.line}: " if card.line else ""
        shown = f" {visible(text.strip()[:120])!r}" if wanted.strip("\0") else ""
        return f"{where}the FORMAT{shown} cannot be used: {error.cause} (its column {error.offset + 1})"


def origin_of(frame: FrameType) -> Origin:
    module = frame.f_globals.get("__name__", "")
    name = frame.f_code.co_name
    if name.startswith("<"):  # a comprehension or a lambda is known by the function around it
        name = next((part for part in reversed(frame.f_code.co_qualname.split(".")) if part[0] != "<"), name)
    return Origin(name, f"{module.replace('.', '/')}.py", frame.f_lineno)


def _records(medium: Medium) -> list[Record]:
    return [record for record in medium.contents() if record is not None]
