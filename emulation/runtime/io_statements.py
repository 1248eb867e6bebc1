"""Hands the operands of compiled input and output statements to the layer that carries them out.

Each function but `recover` is the work of one request. Its operands are plain data, in which a number is a cell or the
address of an instruction.
"""

from typing import NamedTuple, Protocol

from fanfold.emulation import _engine
from fanfold.emulation.io.edit_descriptors import Characters
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.internal_files import Buffer, InternalFile
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.result import UnitName
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.statements import Control, IoStatements, Transfer
from fanfold.emulation.io.stored_formats import StoredFormat
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form
from fanfold.support.record import Frozen


class Engine(Protocol):
    """What these functions use of the interpreter."""

    vm: _engine.Vm
    job: Job
    io: IoStatements

    def at_pointer(self, register: int, form: Form) -> Reference: ...
    def text_at(self, register: int) -> Reference: ...


class FormatArray(NamedTuple):
    """A FORMAT in storage. `declared` is as in `StoredFormat`."""

    pointer: int
    form: Form
    declared: int | None


class BufferCells(NamedTuple):
    """The storage of ENCODE or DECODE, and the cell that holds the length of its records."""

    pointer: int
    form: Form
    length: int


class TextCells(NamedTuple):
    """CHARACTER storage or a value: the cells of its descriptor and of its number of elements, if that is known."""

    descriptor: int
    elements: int | None

    def storage(self, engine: Engine) -> Reference:
        whole = engine.text_at(self.descriptor)
        if self.elements is None:
            return whole
        count = max(engine.vm.integer(self.elements), 0)
        return whole.elements(0, count) if whole.form.size else whole._replace(length=count)


class Status(NamedTuple):
    """The variable of IOSTAT=."""

    pointer: int
    form: Form


class Operands(Frozen):
    """A READ or WRITE, less its list. A string for `unit` is a device's name."""

    control: Control
    unit: int | str | BufferCells | TextCells
    format: FormatArray | TextCells | None
    record: int | None
    status: Status | None


def begin(operands: Operands, end: int | None, error: int | None, after: int, engine: Engine) -> None:
    """Start a READ or WRITE. The addresses are those of its END=, its ERR= and the next statement."""
    vm, cells = engine.vm, operands.unit
    unit: int | str | Buffer | InternalFile
    if isinstance(cells, BufferCells):
        unit = Buffer(engine.job, engine.at_pointer(cells.pointer, cells.form), vm.integer(cells.length))
    elif isinstance(cells, TextCells):
        unit = InternalFile(engine.job, cells.storage(engine))
    else:
        unit = cells if isinstance(cells, str) else vm.integer(cells)
    start(operands, unit, stored_format(operands, engine), (end, error, after), engine)


def stored_format(operands: Operands, engine: Engine) -> StoredFormat | str | None:
    """Return a statement's FORMAT, if it is one that is known only now."""
    array = operands.format
    if isinstance(array, TextCells):
        text = array.storage(engine)
        return text.target.text(text.words(), text.form)
    return array and StoredFormat(engine.at_pointer(array.pointer, array.form), array.declared)


def start(
    operands: Operands,
    unit: UnitName | Medium,
    format: FormatStatement | StoredFormat | str | None,
    addresses: tuple[int | None, int | None, int],
    engine: Engine,
) -> Transfer:
    """Start a READ or WRITE whose unit and FORMAT have been found. The addresses are those that `begin` is given."""
    end, error, after = addresses
    record = None if operands.record is None else engine.vm.integer(operands.record)
    status = operands.status and engine.at_pointer(*operands.status)
    return engine.io.begin(operands.control, unit, record, format, (end or after, error or after, after), status)


def take(form: Form, cells: tuple[int, ...], kept: int, engine: Engine) -> None:
    """Read an item into the cells. If a list-directed READ has no value for it, go on at `kept`."""
    source, vm = engine.io.active[-1].source, engine.vm
    for cell in cells:
        bits = source.take(form)
        if bits is None:
            vm.next = kept
        else:
            vm[cell] = bits


def take_characters(descriptor: int, engine: Engine) -> None:
    """Read a CHARACTER item."""
    item = engine.text_at(descriptor)
    text = engine.io.active[-1].source.take_characters(item.form.size)
    if text is not None:
        item.set_values([text])


def put_characters(descriptor: int, engine: Engine) -> None:
    """Add a CHARACTER item to an output list."""
    put_text(Characters(engine.text_at(descriptor).value), engine)


def mark_complex(engine: Engine) -> None:
    """Say that a COMPLEX item of a list-directed WRITE comes next."""
    engine.io.active[-1].mark_complex()


def put(kind: str, cells: tuple[int, ...], engine: Engine) -> None:
    """Add the item in the cells to an output list. `kind` is its `item_kind`."""
    io = engine.io
    items, item = io.active[-1].items, io.item_makers[kind]
    for cell in cells:
        items.append(item(engine.vm[cell]))
    if len(items) > io.most_items:
        raise io.too_many_items()


def put_text(text: str, engine: Engine) -> None:
    """Add text to an output list."""
    items = engine.io.active[-1].items
    items.append(text)
    if len(items) > engine.io.most_items:
        raise engine.io.too_many_items()


def finish(engine: Engine) -> None:
    """End a READ or WRITE."""
    engine.io.finish()


def position(
    action: str, unit: int, record: int | None, status: Status | None, error: int | None, engine: Engine
) -> None:
    """Carry out REWIND, BACKSPACE or ENDFILE; or FIND, which has a record. `error` is the address of ERR=."""
    if record is not None:
        engine.io.find(engine.vm.integer(unit), engine.vm.integer(record))
        return
    code = engine.io.position(action, engine.vm.integer(unit), may_fail=bool(status) or error is not None)
    if status:
        engine.at_pointer(*status).set_values([code])
    if code and error is not None:
        engine.vm.next = error


def define_file(unit: int, records: int, pointer: int, form: Form, engine: Engine) -> None:
    """Carry out DEFINE FILE. `unit` and `records` are the numbers themselves."""
    engine.io.define_file(unit, records, engine.at_pointer(pointer, form))


def recover(stop: JobAborted, engine: Engine) -> bool:
    """Go to the innermost statement's exit for this stop, and say whether it has one."""
    exits = engine.io.active[-1].exits
    way_out = engine.io.recover(stop)
    if way_out is not None:
        engine.vm.next = exits[way_out]
    return way_out is not None
