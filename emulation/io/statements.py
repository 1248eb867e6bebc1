"""Carries out the input and output statements, for the engine and for programs that gfortran compiled.

A READ or WRITE is `begin`, then its items, then `finish`. If any of those raises a JobAborted, `recover` says whether
the statement has an exit for it.
"""

from enum import IntEnum

from fanfold.emulation.io.conditions import BadRecord, EndOfFile
from fanfold.emulation.io.edit_descriptors import Item
from fanfold.emulation.io.fix_ups import CutFormat, ForgivingSource
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.internal_files import InternalFile
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.list_items import FormattedReader, ItemMakers, ItemSource
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.result import PRINTER, READER, Origin, UnitName
from fanfold.emulation.io.running_program import Reference, RunningProgram
from fanfold.emulation.io.stored_formats import FormatCache, StoredFormat
from fanfold.emulation.io.unformatted import RecordCodec, read_record
from fanfold.emulation.target.faults import JobAborted
from fanfold.language import ast
from fanfold.support.limits import LIST_ITEMS
from fanfold.support.record import Frozen


class Control(Frozen):
    """What a READ or WRITE says that is known before it runs.

    `editing` is None if it is unformatted, or if its FORMAT is in storage. With `passes_end`, a READ that meets the end
    of a file goes on to the next statement, for the function EOF to tell.
    """

    origin: Origin
    reads: bool
    editing: ast.Format | ast.Namelist | ast.ListDirected | None
    has_end: bool = False
    has_error: bool = False
    passes_end: bool = False
    has_status: bool = False


class Exit(IntEnum):
    """Where a statement that has failed goes on: at END=, at ERR=, or at the next statement."""

    END = 0
    ERROR = 1
    NEXT = 2


class Transfer:
    """A READ or WRITE in progress. A WRITE's caller adds to `items`, and a READ's takes from `source`.

    `exits` is for the caller, who may keep in it the address of each `Exit`. `complex_at` has the index among the
    items of each real part in a list-directed WRITE.
    """

    __slots__ = (
        "buffer",
        "complex_at",
        "control",
        "cut_format",
        "exits",
        "format",
        "items",
        "source",
        "status",
        "unit",
    )
    source: ItemSource

    def __init__(self, control: Control, unit: UnitName, buffer: Medium | None, exits: tuple[int, ...]) -> None:
        self.control = control
        self.unit = unit
        self.buffer = buffer
        self.exits = exits
        self.format: FormatStatement | None = None
        self.cut_format: CutFormat | None = None
        self.items: list[Item] = []
        self.status: Reference | None = None
        self.complex_at: set[int] | tuple[()] = ()

    def mark_complex(self) -> None:
        """Note that the next two items are the parts of a COMPLEX one."""
        self.complex_at = self.complex_at or set()
        self.complex_at.add(len(self.items))


class IoStatements:
    """One run's statements. `active` is a stack, since a function in a list may start a statement of its own."""

    def __init__(self, program: RunningProgram) -> None:
        self.active: list[Transfer] = []
        self.item_makers = ItemMakers(program.target)
        self.codec = RecordCodec(program.target)
        self.last_status = 0  # for the IOSTAT= of the last statement that failed
        self.most_items = LIST_ITEMS.value
        self._program = program
        self._job = program.job
        self._mends = program.job.console.mends
        self._formats = FormatCache(program.job)
        self._associated: dict[UnitName, Reference] = {}
        self._at_end: set[UnitName] = set()
        self._stars = _star_units(program.job)

    # READ and WRITE

    def begin(
        self,
        control: Control,
        unit: UnitName | Medium,
        record: int | None = None,
        stored_format: FormatStatement | StoredFormat | str | None = None,
        exits: tuple[int, ...] = (),
        status: Reference | None = None,
    ) -> Transfer:
        """Start a statement. A READ takes its first record.

        `stored_format` is one that is known only now: Hollerith text, a CHARACTER value, or what `prepare` has made
        of either. `status` is the variable of IOSTAT=, unless the caller sets that from `last_status`.
        """
        job = self._job
        if isinstance(unit, Medium):
            transfer = Transfer(control, job.units.lend(unit), unit, exits)
        else:
            transfer = Transfer(control, self._meant(unit), None, exits)
        transfer.status = status
        self.active.append(transfer)
        job.origin = control.origin
        self._check_connection(control, transfer.unit, stored_format is not None, record is not None)
        if record is not None:
            transfer.unit = job.seek(transfer.unit, record)
        try:
            transfer.format = self._format(control, stored_format)
        except JobAborted:
            if self._mends and isinstance(stored_format, StoredFormat):
                transfer.cut_format = CutFormat.of(job, stored_format.text)
            if not transfer.cut_format:
                raise
            transfer.format = transfer.cut_format.statement
        if control.reads:
            transfer.source = self._source(transfer)
            if self._mends and not control.has_status:
                self._forgive(transfer)
        return transfer

    def prepare(
        self, control: Control, unit: UnitName, stored_format: StoredFormat | str | None
    ) -> tuple[UnitName, FormatStatement | None] | None:
        """Return the unit and the FORMAT that `begin` would find for a sequential statement, without starting it.

        The answer is None if the statement is list-directed or has a NAMELIST.
        """
        if not (control.editing is None or isinstance(control.editing, ast.Format)):
            return None
        unit = self._meant(unit)
        self._check_connection(control, unit, stored_format is not None, has_record=False)
        return unit, self._format(control, stored_format)

    def _meant(self, unit: UnitName) -> UnitName:
        return self._job.units.meant(self._stars.get(unit, unit))

    def _check_connection(self, control: Control, unit: UnitName, has_stored_format: bool, has_record: bool) -> None:
        if (connections := self._job.connections) and isinstance(unit, int):
            is_formatted = control.editing is not None or has_stored_format
            connections.before_transfer(unit, control.reads, is_formatted, has_record)

    def _format(self, control: Control, stored: FormatStatement | StoredFormat | str | None) -> FormatStatement | None:
        if stored is None:
            return self._formats.labelled(control.editing) if isinstance(control.editing, ast.Format) else None
        if isinstance(stored, str):
            return self._formats.of_characters(stored)
        return self._formats.stored(stored) if isinstance(stored, StoredFormat) else stored

    def _forgive(self, transfer: Transfer) -> None:
        """Make a READ go on after the errors that IBM's library went on after."""
        if cut := transfer.cut_format:
            cut.report("READ")
        transfer.source = ForgivingSource(self._job, None if cut and not cut.fields else transfer.source)

    def _source(self, transfer: Transfer) -> ItemSource:
        control, unit = transfer.control, transfer.unit
        expects_end = control.has_end or control.passes_end or control.has_status
        if transfer.format:
            return FormattedReader(self._program.target, self._job.reading(unit, transfer.format, end=expects_end))
        if control.editing is None:
            return read_record(self.codec, self._job, unit)
        from fanfold.emulation.io import list_directed, standard_list_input

        is_later = self._job.standard == 77 or isinstance(transfer.buffer, InternalFile)
        reader = standard_list_input.StandardReader if is_later else list_directed.Reader
        namelist = control.editing if isinstance(control.editing, ast.Namelist) else None
        return reader(self._program, unit, namelist, expects_end)

    def finish(self) -> None:
        """End the innermost statement. A WRITE makes its records."""
        job, transfer = self._job, self.active[-1]
        job.origin = transfer.control.origin
        if transfer.buffer:  # a function in the list may have used another
            job.units.lend(transfer.buffer)
        if transfer.control.reads:
            transfer.source.finish()
        elif transfer.cut_format:
            transfer.cut_format.write(transfer.unit, transfer.items)
        elif transfer.format:
            job.write(transfer.unit, transfer.format, *transfer.items)
        else:
            self._write_without_format(transfer)
        self.active.pop()
        if transfer.status:
            transfer.status.set_values([0])
        if self._associated:
            self._set_associated(transfer.unit)

    def _write_without_format(self, transfer: Transfer) -> None:
        editing = transfer.control.editing
        if editing is None:
            self._job.write_words(transfer.unit, self.codec.record_of(transfer.items))
            return
        from fanfold.emulation.io import list_directed

        if isinstance(editing, ast.Namelist):
            list_directed.write_namelist(self._program, transfer.unit, editing)
        else:
            list_directed.write_list(self._program, transfer.unit, transfer.items, transfer.complex_at)

    def too_many_items(self) -> JobAborted:
        """Return the stop for an output list that has more than `most_items`."""
        return JobAborted(f"the list is {LIST_ITEMS.refusal}")

    def recover(self, stop: JobAborted) -> Exit | None:
        """End the innermost statement, if it has an exit for this stop, and return that."""
        if not isinstance(stop, BadRecord | EndOfFile):
            return None
        control, unit = self.active[-1].control, self.active[-1].unit
        if isinstance(stop, EndOfFile) and control.passes_end and self._name(unit) not in self._at_end:
            self._at_end.add(self._name(unit))
            way_out = Exit.NEXT
        elif isinstance(stop, BadRecord) and control.has_error:
            way_out = Exit.ERROR
        elif isinstance(stop, EndOfFile) and control.has_end:
            way_out = Exit.END
        elif control.has_status:
            way_out = Exit.NEXT
        else:
            return None
        self.last_status = EndOfFile.status if way_out is Exit.END else stop.status
        if status := self.active.pop().status:
            status.set_values([self.last_status])
        return way_out

    def abandon(self, depth: int) -> None:
        """Forget the unfinished statements but for the outermost `depth`."""
        del self.active[depth:]

    def met_end(self, unit: int) -> bool:
        """Say whether a READ has passed the unit's end of file since this was last asked."""
        name = self._name(unit)
        was_met = name in self._at_end
        self._at_end.discard(name)
        return was_met

    def _name(self, unit: UnitName) -> UnitName:
        return self._job.units.input(unit).name

    # Positioning and direct access

    def position(self, action: str, unit: int, may_fail: bool = False) -> int:
        """Carry out REWIND, BACKSPACE or ENDFILE, and return its status. Unless it `may_fail`, an error is raised."""
        job = self._job
        try:
            if not job.connections or job.connections.before_positioning(action, unit):
                {"REWIND": job.rewind, "BACKSPACE": job.backspace, "ENDFILE": job.end_file}[action](unit)
        except BadRecord as stop:
            if not may_fail:
                raise
            self.last_status = stop.status
            return stop.status
        return 0

    def find(self, unit: int, record: int) -> None:
        """Carry out FIND."""
        self._set_associated(self._job.seek(unit, record))

    def define_file(self, unit: int, records: int, associated: Reference) -> None:
        """Carry out DEFINE FILE. The first definition of a unit holds."""
        self._job.define_file(unit, records)
        self._associated.setdefault(self._job.units.direct_name(unit), associated)

    def _set_associated(self, unit: UnitName) -> None:
        if unit in self._associated:
            self._associated[unit].set_values([self._job.next_record(unit)])


def _star_units(job: Job) -> dict[UnitName, int]:
    """Return the units that `*` stands for. In FORTRAN 77 they are 5 and 6, wherever an OPEN may lead those."""
    devices = job.machine.devices
    has_them = not job.strict or (5 in devices.readers and 6 in devices.printers)
    return {READER: 5, PRINTER: 6} if job.standard == 77 and has_them else {}
