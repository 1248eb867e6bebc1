"""Defines the two kinds of file that OPEN connects: sequential and direct-access.

A file's old content is read only when a statement needs it, and the file counts as changed only once it is written.
"""

from abc import abstractmethod
from collections.abc import Callable

from fanfold.emulation.io import file_layouts as layouts
from fanfold.emulation.io.conditions import FileError
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Allowance, DirectFile, Medium, Reel
from fanfold.emulation.io.named_files import FileMedium
from fanfold.emulation.io.result import ByteRecord, Record, SizedRecord, UnitName
from fanfold.emulation.target.faults import JobAborted
from fanfold.support import limits
from fanfold.support.errors import Place
from fanfold.support.plurals import counted
from fanfold.support.record import Frozen

OPTION_CONFLICT, BAD_OPTION, MISSING_OPTION, ALREADY_OPEN, RECORD_TOO_LONG = 5001, 5002, 5003, 5004, 5015


class Layout(Frozen):
    """Says how a file's bytes are divided into records. `length` is None unless the access is direct."""

    is_formatted: bool
    length: int | None = None


class OpenedFile(FileMedium):
    """A file that starts with the bytes that `load` gives, or is empty. `claim` is called before its first change."""

    keeps_blanks = True

    def __init__(self, name: UnitName, console: Console, allowance: Allowance, layout: Layout) -> None:
        Medium.__init__(self, name, console, allowance)
        self.layout = layout
        self.load: Callable[[], bytes] | None = None
        self.claim: Callable[[OpenedFile], None] | None = None
        self.advice = ""  # for a READ that finds it empty
        self.is_connected = False
        self._is_claimed = False
        self._bytes: bytes | None = None  # as `as_bytes` last gave them, until the next change

    def mount(self) -> None:
        """Read the file's old content, unless that has been done."""
        if self.load:
            self._bytes = self.load()
            self.records, self.load = self._records_in(self._bytes), None
            self.notes = [None] * len(self.records)

    def as_bytes(self) -> bytes:
        self.mount()
        if self._bytes is None:
            self._bytes = self._laid_out()
        return self._bytes

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        return Place(str(self.name).removeprefix("file "), index + 1, column, last_column)

    def is_typed(self, index: int) -> bool:
        """Say no, for a tab in a file is a character like any other."""
        return False

    def discard(self) -> None:
        """Stop being the file's content. A unit that still has the file open goes on seeing the old records."""
        self._is_claimed = self.is_open = False
        if not self.is_connected:
            self.load = self._bytes = None
            super().discard()

    def changing(self) -> None:
        """Note that the file is about to be written."""
        if self.claim and not self._is_claimed:
            self.claim(self)
        self._bytes, self._is_claimed, self.is_open = None, True, self.is_connected

    @abstractmethod
    def _records_in(self, data: bytes) -> list[Record | None]: ...

    @abstractmethod
    def _laid_out(self) -> bytes: ...


class SequentialFile(OpenedFile):
    """Records in a row. Lines that the program has not replaced keep their bytes, line ends and all."""

    pads_records = False

    def __init__(self, name: UnitName, console: Console, allowance: Allowance, layout: Layout) -> None:
        super().__init__(name, console, allowance, layout)
        self.holds_one_file = True
        self._lines: list[bytes] = []  # of which the first `typed` still stand
        self._furthest = 0

    @property
    def lends_for_writing(self) -> bool:
        return self._is_claimed and super().lends_for_writing

    @property
    def first_new(self) -> int:
        return super().first_new if self.written else self._furthest

    def read(self, expects_end: bool = False) -> Record:
        self.mount()
        if self._furthest <= self.position < len(self.records) and not self.written:  # as good as a new card
            self._furthest = self.position + 1
            self.allowance.fields.clear()
        return super().read(expects_end)

    def past_the_end(self, expects_end: bool) -> Record:
        if not self.records:
            raise self.pass_the_end(f"{self.title} is read, but holds nothing{self.advice}")
        raise self.pass_the_end(f"{self.title}: READ went past the last of its {counted(len(self.records), 'record')}")

    def write(self, record: Record | None, note: object = None) -> None:
        self.changing()
        self.load = None
        super().write(record, note)

    def end_file(self) -> None:
        if self._is_after_a_mark:
            raise FileError(f"{self.title} is already past its end, and holds only one END FILE", OPTION_CONFLICT)
        super().end_file()

    def _records_in(self, data: bytes) -> list[Record | None]:
        if not self.layout.is_formatted or layouts.is_json_tape(data):
            return layouts.unformatted_records(data, None, self.console.machine, self.title)
        self._lines = layouts.lines_of(data, self.title)
        records = [line.decode("latin-1").removesuffix("\n").removesuffix("\r") for line in self._lines]
        self.typed = len(records)
        if data[-1:] not in (b"", b"\n"):
            self.open_record = len(records), len(records[-1])
        return [*records]

    def _laid_out(self) -> bytes:
        records = [record for record in self.records if record is not None]
        if not all(isinstance(record, str) for record in records):
            return layouts.unformatted_bytes(records, None, self.console.machine)
        kept = b"".join(self._lines[: self.typed])
        if len(records) == self.typed:
            return kept
        lines = b"\n".join(layouts.line_bytes(str(record)) for record in records[self.typed :])
        is_unended = self.open_record is not None and self.open_record[0] == len(self.records)
        return kept + b"\n" * (kept[-1:] not in (b"", b"\n")) + lines + b"\n" * (not is_unended)


class RecordFile(OpenedFile, DirectFile):
    """Records of one length, each replaced in place. That counts bytes on a machine that has them, and else words."""

    def __init__(self, name: UnitName, console: Console, allowance: Allowance, layout: Layout) -> None:
        super().__init__(name, console, allowance, layout)
        assert layout.length
        storage = console.machine.storage
        self.next_record = 1  # after the last one that was read or written
        self.record_length = self._length = layout.length
        self._word_size = max(storage.bytes_per_word, 1) * storage.real_words
        self._measure = "byte" if storage.bytes_per_word > 1 else "word"
        self._most_bytes = limits.FILE_BYTES.value
        self._tape: Medium | None = None

    def stand_for(self, tape: Medium) -> None:
        """Work on the records of a unit that the user has bound, which saves them by its own rules."""
        self._tape, self.records, self.notes = tape, tape.records, tape.notes
        tape.keeps_blanks = self.layout.is_formatted
        tape.is_input |= isinstance(tape, Reel) and bool(tape.records) and not tape.written

    def seek(self, number: int) -> None:
        if number < 1:
            raise FileError(f"the records of {self.title} count from 1, but REC= is {number}", BAD_OPTION)
        self.mount()
        self.position = number - 1
        self.allowance.fields.pop(self.name, None)

    def read(self, expects_end: bool = False) -> Record:
        if self.position >= len(self.records):
            held = f"{self.title} has {counted(len(self.records), 'record')}"
            raise FileError(f"{held}; there is no record {self.position + 1:,}{self.advice}", BAD_OPTION)
        is_gap, record = self.records[self.position] is layouts.GAP, super().read()
        self.next_record = self.position + 1
        if self._tape:
            self._tape.was_read = True
        if self.layout.is_formatted or isinstance(record, ByteRecord):
            return "\0" * self._length if is_gap else record
        return record if record and isinstance(record, str) else self._filled(record or ())

    def write(self, record: Record | None, note: object = None) -> None:
        if isinstance(record, tuple) and (size := sum(self._sizes(record))) > self._length:
            made = f"the WRITE makes a record of {counted(size, self._measure)}"
            raise FileError(f"{made}, but {self.title} was opened with RECL={self._length}", RECORD_TOO_LONG)
        if (self.position + 1) * self._length > self._most_bytes:
            raise JobAborted(f"record {self.position + 1:,} of {self.title} is {limits.FILE_BYTES.refusal}")
        self.changing()
        first_new = len(self.records)
        super().write(record, note)
        self.next_record = self.position + 1
        self.records[first_new : self.position - 1] = [layouts.GAP] * (self.position - 1 - first_new)
        if self._tape:
            self._tape.written, self._tape.was_read = True, False

    def rewind(self) -> None:
        self.position, self.next_record = 0, 1

    def _check(self) -> None:
        """Allow any record, for the file grows as it is written."""

    def _sizes(self, record: Record) -> tuple[int, ...]:
        return (isinstance(record, SizedRecord) and record.sizes) or (self._word_size,) * len(record)

    def _filled(self, record: Record) -> Record:
        """Return an unformatted record with zeros up to its full length."""
        assert isinstance(record, tuple)
        sizes = self._sizes(record)
        words, rest = divmod(max(min(self._length, self._most_bytes) - sum(sizes), 0), self._word_size)
        more = (self._word_size,) * words + (rest,) * bool(rest)
        return SizedRecord((*record, *[0] * len(more)), sizes + more) if more else record

    def _records_in(self, data: bytes) -> list[Record | None]:
        if not self.layout.is_formatted:
            return layouts.unformatted_records(data, self._length, self.console.machine, self.title)
        return [piece.decode("latin-1") for piece in layouts.fixed_pieces(data, self._length, self.title)]

    def _laid_out(self) -> bytes:
        if self.layout.is_formatted:
            return layouts.fixed_text(self.records, self._length)
        records = [record for record in self.records if record is not None]
        return layouts.unformatted_bytes(records, self._length, self.console.machine)
