"""Hands the child's input and output statements to the layer that carries them out.

An item arrives as gfortran's name for its type, the size of an element, and the bytes of one or more elements.
"""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple

from fanfold.emulation.io.conditions import Ended
from fanfold.emulation.io.edit_descriptors import Characters, Item
from fanfold.emulation.io.fast_plans import Conversion
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.internal_files import Buffer, InternalFile
from fanfold.emulation.io.lending import Lender
from fanfold.emulation.io.list_items import FormattedReader, ItemMaker, item_kind
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.statements import Control, Exit, IoStatements, Transfer
from fanfold.emulation.io.stored_formats import StoredFormat, declared_length, elements_spelt
from fanfold.emulation.io.unformatted import RecordReader
from fanfold.emulation.io.values import ListOrigin, UnitName
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form
from fanfold.language import ast
from fanfold.language.analysis.def_use import has_characters
from fanfold.language.format_spec import Field
from fanfold.language.types import Type
from fanfold.pywrap.compiled_program import Image
from fanfold.pywrap.rewrite.io_statements import AddressedOperands, addressed_operands
from fanfold.pywrap.worker import DONE, END, ERROR, NEXT, Location
from fanfold.pywrap.worker_memory import CompiledProgram, Snapshot, packed, unpacked

Answer = tuple[int, object]
Items = list[tuple[str, int, bytes]]

_STATUS = {Exit.END: END, Exit.ERROR: ERROR, Exit.NEXT: NEXT}
_TYPES = {"integer": Type.INTEGER, "logical": Type.LOGICAL, "real": Type.REAL, "complex": Type.COMPLEX}
_LONGER = {Type.REAL: Type.DOUBLE, Type.COMPLEX: Type.DOUBLE_COMPLEX}


class Request(NamedTuple):
    """What the child says of a READ or WRITE. `length` and `locations` are what FF_OPERANDS was given."""

    line: int
    unit: int
    format: tuple[int, bytes, int] | None  # its address, the storage from there on, and its declared length
    record: int | None
    has_end: bool
    has_error: bool
    has_status: bool
    length: int
    locations: list[Location | None]
    internal_file: tuple[Location | None, int, int] | None  # where it is, and the length and number of its records
    begun: tuple[int, bytes] | None  # if the fast path began it: its permit, and its items so far


class _Statement(NamedTuple):
    """What is known of a statement from its line. A source that was not rewritten has no node."""

    control: Control
    node: ast.Transfer | None
    operands: AddressedOperands
    has_characters: bool


class IoBridge:
    """Each public method serves the child's request of that name."""

    def __init__(self, image: Image, program: CompiledProgram, io: IoStatements) -> None:
        self._image = image
        self._words = image.words
        self._program = program
        self._target = program.target
        self._io = io
        self.lender = Lender(program.job, io, is_remote=True)
        self._tests_end_of_file = any(call.name == "EOF" for call in image.services)
        self._statements: dict[tuple[int, bool], _Statement] = {}
        self._forms: dict[tuple[str, int], tuple[Form, ItemMaker]] = {}
        self._indexes: dict[int, list[Reference]] = {}  # of the implied DOs of the READ at each depth
        self._text_item: Callable[[bytes], str] = _hollerith  # for the list in hand
        self._indexes_at_failure: list[tuple[Reference, list[int]]] = []

    def write(self, request: Request, items: Items) -> Answer:
        def steps() -> bytes:
            transfer = self._begin(request, reads=False)
            self._text_item = _characters if self._statement(request, reads=False).has_characters else _hollerith
            if isinstance(transfer.control.editing, ast.ListDirected):
                transfer.complex_at = self._complex_places(items)
            transfer.items += self._long_word_items(transfer, items) if self._words.widened else self._items(items)
            if len(transfer.items) > self._io.most_items:
                raise self._io.too_many_items()
            self._io.finish()
            return b""

        return self._attempt(steps, len(self._io.active))

    def read(self, request: Request) -> Answer:
        """Start a READ. An unformatted record goes to the child whole, which saves a message for each item."""

        def steps() -> object:
            source = self._begin(request, reads=True).source
            return (source.as_bytes(), source.taken) if isinstance(source, RecordReader) else b""

        return self._attempt(steps, len(self._io.active))

    def permit(self, reads: bool, request: Request) -> object:
        """Return a permit for the child's fast path to carry out a statement, or None."""
        control, node, operands, has_characters = self._statement(request, reads)
        if self._words.widened or operands.buffer or operands.format:
            return None
        stored = self._copied_format(node, *request.format) if request.format and control.editing is None else None
        permit = self.lender.permit(request.line, control, _unit(node, request), stored)
        if permit is None:
            return None
        guarded = _format_size(stored, self.lender.permitted[permit.number].format)
        return _plain(permit._replace(takes_characters=has_characters, guard=(0, guarded)))

    def plan(self, question: str, *arguments: int) -> object:
        """Return the planner's answer to the child's fast path."""
        answer = getattr(self.lender.planner, question)(*arguments)
        return _plain(answer) if isinstance(answer, Conversion) else answer

    def take(self, kind: str, size: int, stored: bytes) -> Answer:
        """Read elements, and return their storage. Those that get no value stay as they were."""
        if kind == "character":
            return self._take_characters(size, stored)
        form, _ = self._form(kind, size)
        source, words = self._io.active[-1].source, unpacked(stored, form.shape)

        def steps() -> bytes:
            for index in range(len(words)):
                if self._words.widened and isinstance(source, FormattedReader) and self._meets_text(source):
                    words[index] = source.take_text(form)
                elif (bits := source.take(form)) is not None:
                    words[index] = bits
            return b""

        return self._attempt(steps)[0], packed(words, form.shape)

    def _take_characters(self, size: int, stored: bytes) -> Answer:
        source, elements, form = (
            self._io.active[-1].source,
            _split(stored, size),
            self._target.form(Type.CHARACTER, size),
        )

        def steps() -> bytes:
            for index in range(len(elements)):
                if (text := source.take_characters(size)) is not None:
                    elements[index] = bytes(self._target.words_of(text, form))
            return b""

        return self._attempt(steps)[0], b"".join(elements)

    def short(self, needed: int) -> Answer:
        """Refuse a list that wants more bytes than its unformatted record has, or fill a blank record with zeros."""
        source = self._io.active[-1].source
        assert isinstance(source, RecordReader)

        def steps() -> bytes:
            if needed > source.size:
                raise source.too_short()
            return b""

        return self._attempt(steps)

    def finish(self) -> Answer:
        def steps() -> bytes:
            self._io.finish()
            return b""

        return self._attempt(steps)

    def restore(self) -> None:
        """Put back the indexes of a READ that failed, for gfortran goes on counting them."""
        for index, words in self._indexes_at_failure:
            index.set_words(words)

    def position(self, line: int, unit: int, action: str, may_fail: bool) -> Answer:
        self._program.job.origin = self._image.site(line).origin
        return ERROR if self._io.position(action.upper(), unit, may_fail) else DONE, b""

    def define(self, unit: int, records: int, variable: Location, size: int) -> None:
        self._io.define_file(unit, records, self._program.reference(variable, self._form("integer", size)[0]))

    def _attempt(self, steps: Callable[[], object], depth: int | None = None) -> Answer:
        """Do steps of the statement at a depth, or of the innermost. If they fail, its exit is the answer's status."""
        depth = len(self._io.active) - 1 if depth is None else depth
        if depth < len(self._io.active):  # a function in the list may have run other statements since
            self._program.origin = self._io.active[depth].control.origin
        try:
            return DONE, steps()
        except JobAborted as stop:
            if len(self._io.active) <= depth or (way_out := self._io.recover(stop)) is None:
                self._name_the_card(stop)
                raise
        self._indexes_at_failure = [(index, index.words()) for index in self._indexes[depth]]
        return _STATUS[way_out], b""

    def _name_the_card(self, stop: JobAborted) -> None:
        """Add the statement to the message of a stop in a user's source, as the engine does."""
        origin, is_rewritten = self._program.origin, any(each.node for each in self._statements.values())
        if is_rewritten and not isinstance(stop, Ended) and str(origin) not in str(stop):
            stop.args = (f"{stop}\n  in {origin}",)

    def _begin(self, request: Request, reads: bool) -> Transfer:
        program = self._program
        control, node, operands, _ = self._statement(request, reads)
        program.origin = control.origin
        located = self._locate(operands, request.locations) if request.locations else {}
        self._indexes[len(self._io.active)] = [located[each] for each in operands.indexes] if located else []
        unit: UnitName | Buffer | InternalFile = _unit(node, request)
        if request.internal_file:
            unit = self._internal_file(*request.internal_file)
        elif operands.buffer:
            unit = Buffer(program.job, located[operands.buffer], request.length)
        if request.begun:
            permit, packed = request.begun
            transfer = self._io.begin(control, unit, None, self.lender.permitted[permit].format)
            self.lender.catch_up(transfer, packed)
            return transfer
        stored: StoredFormat | str | None = None
        if operands.format:
            stored = StoredFormat(located[operands.format], declared_length(operands.format.symbol))
        elif request.format and control.editing is None:
            stored = self._copied_format(node, *request.format)
        return self._io.begin(control, unit, request.record, stored)

    def _internal_file(self, location: Location | None, length: int, count: int) -> InternalFile:
        storage = self._program.reference(location, self._target.form(Type.CHARACTER, max(length, 1)))
        if location and location[1] and length:  # its room is known, and must be enough
            storage.elements(0, count)
        form = self._target.form(Type.CHARACTER, length)
        return InternalFile(self._program.job, storage._replace(form=form, length=count))

    def _locate(self, operands: AddressedOperands, locations: list[Location | None]) -> dict[ast.Node, Reference]:
        """Return the storage of each operand, and tell the program that of its NAMELIST."""
        located: dict[ast.Node, Reference] = {
            each: self._program.reference(location, self._target.form_of(_symbol(each)))
            for each, location in zip(operands.all, locations, strict=True)
        }
        self._program.members = {symbol: located[symbol] for symbol in operands.members}
        return located | {each: located[each].elements(0, 1) for each in operands.indexes}

    def _statement(self, request: Request, reads: bool) -> _Statement:
        key = request.line, reads
        if key not in self._statements:
            origin, node = self._image.site(request.line)
            node = node if isinstance(node, ast.Transfer) else None
            origin = ListOrigin.of(origin, node.items) if node else origin
            format = node and node.format
            editing = format if isinstance(format, ast.Format | ast.Namelist | ast.ListDirected) else None
            passes_end = self._tests_end_of_file and reads and not request.has_end
            control = Control(
                origin, reads, editing, request.has_end, request.has_error, passes_end, request.has_status
            )
            operands = addressed_operands(node) if node else AddressedOperands()
            self._statements[key] = _Statement(control, node, operands, bool(node and has_characters(node)))
        return self._statements[key]

    def _copied_format(self, node: ast.Transfer | None, address: int, stored: bytes, length: int) -> StoredFormat | str:
        if node and isinstance(node.format, ast.CharacterFormat):
            return stored[:length].decode("latin-1")
        array = node.format.symbol if node and isinstance(node.format, ast.WholeArray | ast.Element) else None
        form = self._target.form_of(array) if array else self._form("integer", self._words.size)[0]
        storage = Reference(self._target, Snapshot(address, stored), address, form, -(-len(stored) // form.size))
        return StoredFormat(storage, declared_length(array) if array else None)

    def _form(self, kind: str, size: int) -> tuple[Form, ItemMaker]:
        """Return the form of an element, and the function that makes an item of each part's stored word."""
        if (kind, size) not in self._forms:
            type, word = _TYPES[kind], self._words.size
            if type in _LONGER and size > self._target.form(type).size:
                type = _LONGER[type]
            form = self._target.form(type, size if size < word else 0)
            is_whole = type is Type.INTEGER and not form.shape.bytes  # a register holds its value, not its word
            maker = self._target.machine.integer.from_word if is_whole else self._io.item_makers[item_kind(form)]
            self._forms[kind, size] = form, maker
        return self._forms[kind, size]

    def _items(self, items: Items) -> list[Item]:
        made: list[Item] = []
        for kind, size, stored in items:
            if kind == "character":
                made += map(self._text_item, _split(stored, size))
                continue
            form, maker = self._forms.get((kind, size)) or self._form(kind, size)
            if len(stored) == form.shape.stride:
                made.append(maker(int.from_bytes(stored, "little")))
            else:
                made += map(maker, unpacked(stored, form.shape))
        return made

    def _complex_places(self, items: Items) -> set[int]:
        """Return the index among a list's items of each real part."""
        places, count = set[int](), 0
        for kind, size, stored in items:
            elements = len(stored) // size if size else 1
            if kind == "complex":
                places.update(range(count, count + 2 * elements, 2))
            count += elements * (1 + (kind == "complex"))
        return places

    # Words of six or ten characters, whose text is kept in a table

    def _long_word_items(self, transfer: Transfer, items: Items) -> Iterator[Item]:
        """Give an item that meets an A field as its text. With no field to meet, items go on for the job to refuse."""
        fields: Iterator[Field | None] = transfer.format.fields() if transfer.format else repeat(None)
        for kind, size, stored in items:
            step = size if kind == "character" else self._form(kind, size)[0].shape.stride
            for part in _split(stored, step):
                field = next(fields, None)
                if kind != "character" and step >= self._words.size:
                    if field and field.code == "A":
                        yield Characters(self._words.decode(part))
                        continue
                    self._check_long_text(transfer, part, field)
                yield from self._items([(kind, size, part)])

    def _check_long_text(self, transfer: Transfer, part: bytes, field: Field | None) -> None:
        job, size = self._program.job, self._words.size
        is_long = any(self._words.long_text(part[at : at + size]) for at in range(0, len(part), size))
        if field and (is_long or field.code == "R"):
            raise self._no_bits(field)
        if is_long and transfer.control.editing:
            raise self._no_bits("a list without a FORMAT")
        if is_long and transfer.unit in job.units.files:
            job.warn(
                f"unit {transfer.unit} gets text in unformatted records, which only this run of gfortran can read back"
            )

    def _meets_text(self, source: FormattedReader) -> bool:
        field = source.reading.next_field()
        if field.code == "R":
            raise self._no_bits(field)
        return field.code == "A"

    def _no_bits(self, user: Field | str) -> JobAborted:
        return JobAborted(
            f"{self._program.job.origin}: {user} needs the bits of a word of {self._words.characters} characters,"
            " which gfortran does not have; use --via emulator"
        )


def _split(stored: bytes, size: int) -> list[bytes]:
    """Cut storage into elements. An item of no characters is one element."""
    return [stored[at : at + size] for at in range(0, len(stored), size)] if size else [b""]


def _characters(stored: bytes) -> str:
    return Characters(stored.decode("latin-1"))


def _format_size(stored: StoredFormat | str | None, statement: FormatStatement | None) -> int:
    """Return the bytes of storage that spell a FORMAT."""
    if not isinstance(stored, StoredFormat) or statement is None:
        return len(stored or "")
    storage = stored.storage
    return min(elements_spelt(statement, storage.form), storage.length) * storage.form.size


def _plain(data: object) -> object:
    """Return data with tuples in place of our own records, which the child cannot import."""
    return tuple(map(_plain, data)) if isinstance(data, tuple) else data


def _unit(node: ast.Transfer | None, request: Request) -> UnitName:
    return node.unit.value if node and isinstance(node.unit, ast.Device) else request.unit


def _hollerith(stored: bytes) -> str:
    """Return the text of a constant, which has the encoding of the rewritten source."""
    return stored.decode(errors="replace")


def _symbol(operand: ast.Symbol | ast.Variable | ast.Element | ast.WholeArray) -> ast.Symbol:
    return operand if isinstance(operand, ast.Symbol) else operand.symbol
