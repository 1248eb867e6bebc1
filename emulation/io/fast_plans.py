"""Restates the plans of FORMATs, and the machine's rules of conversion, as the plain data that the fast path follows.

Whatever is refused here is left to the FORMAT routines in Python. csrc/io/fast_path.h has each record's other side.
"""

from array import array
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from fanfold.emulation import _engine
from fanfold.emulation.io.format_plan import NUMERIC_CODES, Anchor, Break, FormatStatement, Mark, Slot, Step
from fanfold.emulation.io.formatted_write import Line, field_limits
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.packed_items import Notebook, item_forms
from fanfold.emulation.io.standard_fields import is_later
from fanfold.emulation.io.standard_read import blanks_are_null
from fanfold.emulation.io.unformatted import RecordCodec
from fanfold.emulation.target.charset import CharacterCode
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.number_format import InputRule, OutputRule
from fanfold.emulation.target.representation import Form, Target
from fanfold.language.format_spec import REAL_CODES, Field
from fanfold.language.types import Type
from fanfold.support import limits

_REFUSED, _AS_TEXT, _AS_NUMBER, _BY_LIBGFORTRAN, _BY_REFERENCE = map(
    _engine.CONVERSION_METHODS.index, ("refused", "text", "number", "libgfortran", "reference")
)
_SLOT, _SLASH, _REVERSION, _COLON, _ANCHOR, _UNUSUAL = map(
    _engine.READ_STEPS.index, ("slot", "slash", "reversion", "colon", "anchor", "unusual")
)
_WHATS: dict[object, int] = {Break.SLASH: _SLASH, Break.REVERSION: _REVERSION, Mark.COLON: _COLON}
_FARTHEST_COLUMN = 1 << 20
_FIELDS_KEPT = 4096
_PLANS_KEPT = 256

WritePlan = tuple[bytes, ...]


class MachineTables(NamedTuple):
    """Says how a machine stores items, text and unformatted records, and gives the limits on a WRITE."""

    forms: tuple[tuple[int, int, int], ...]
    characters: tuple[bytes, bytes, int, bool]
    records: tuple[int, int, bool, bool, bool]
    most_items: int
    most_fields: tuple[int, int]


class Conversion(NamedTuple):
    """Says how one kind of item meets one field.

    For input, the rule comes with whether blanks are null, and with the words for a blank field, for 0 and for -0.
    """

    method: int
    width: int = 0
    descriptor: str = ""  # as a FORMAT, for libgfortran
    input: tuple[InputRule, bool, tuple[int, ...]] | None = None
    output: OutputRule | None = None


class _Use(NamedTuple):
    """A field, and how it is used."""

    field: Field
    reads: bool
    blanks_are_null: bool = False


def machine_tables(codec: RecordCodec) -> MachineTables:
    """Return what the fast path must know of the machine for which a codec was made."""
    target = codec.target
    forms = tuple((_mask(target, form), form.characters, _size(codec, form)) for form in item_forms(target))
    layout = (
        codec.real_size,
        codec.half_bits,
        bool(target.byte_shift),
        codec.low_end_first,
        target.storage.little_endian,
    )
    characters = _character_tables(target.machine.characters)
    return MachineTables(forms, characters, layout, limits.LIST_ITEMS.value, field_limits())


def _mask(target: Target, form: Form) -> int:
    return 0 if form.type is Type.CHARACTER else target.word_mask(form)


def _size(codec: RecordCodec, form: Form) -> int:
    """Return the size in an unformatted record of an item, or of each half of one that is split."""
    if _changes_as_an_integer(codec.target, form):
        return 0
    return codec.real_size if form.type is Type.DOUBLE else form.size


def _changes_as_an_integer(target: Target, form: Form) -> bool:
    """Say whether an item is a LOGICAL whose word, which Python takes for an INTEGER, may not come back the same."""
    return form.type is Type.LOGICAL and target.form(Type.INTEGER).needs_decoding


@cache
def _character_tables(code: CharacterCode) -> tuple[bytes, bytes, int, bool]:
    codes = (-1 if code.missing(chr(number)) else code.code(chr(number)) for number in range(256))
    characters = (ord(each) if ord(each) < 256 else -1 for each in code.spell(range(256)))
    return array("h", codes).tobytes(), array("h", characters).tobytes(), code.bits, code.first_lowest


class Planner:
    """Answers the fast path's questions about FORMATs and fields. Nothing that it does changes the job."""

    def __init__(self, job: Job, target: Target) -> None:
        self.notebook = Notebook(target)
        self.writes: dict[int, tuple[FormatStatement, Medium]] = {}  # what each permit for a formatted WRITE is for
        self.field = lru_cache(_FIELDS_KEPT)(self._field)
        self.lines = lru_cache(_PLANS_KEPT)(self._lines)
        self._job = job
        self._target = target
        self.forms = item_forms(target)
        self._uses: list[_Use] = []
        self._use_numbers: dict[_Use, int] = {}
        self._packed_lines: dict[object, bytes | None] = {}

    # Plans

    def read_steps(self, statement: FormatStatement, medium: Medium) -> bytes:
        """Return the steps of a FORMAT for a READ."""
        layout = statement.layout
        steps = [self._read_step(step, medium) for step in (*layout.first, *layout.again)]
        again = len(layout.first) if len(layout.again) > 1 else -1
        return array("i", [number for step in (*steps, (_UNUSUAL, again, 0, 0, 0)) for number in step]).tobytes()

    def _read_step(self, step: Step, medium: Medium) -> tuple[int, int, int, int, int]:
        console = self._job.console
        if not isinstance(step, Slot):
            what = _ANCHOR if isinstance(step, Anchor) else _WHATS.get(step, _UNUSUAL)
            return what, 0, 0, 0, 0
        if max(step.end, step.neighbour_end or 0) > _FARTHEST_COLUMN:
            return _UNUSUAL, 0, 0, 0, 0
        field = self._number_of(_Use(step.field, True, blanks_are_null(console, medium, step)))
        neighbour_end = -1 if step.neighbour_end is None or console.standard == 77 else step.neighbour_end
        return _SLOT, step.start, step.end, field, neighbour_end

    def _lines(self, permit: int, count: int) -> WritePlan | None:
        """Return the lines that a WRITE makes of so many items, or None if any is unusual."""
        with suppress(JobAborted):
            plan = self._job.writer.plan(*self.writes[permit], count)
            packed = {key: self._packed_line(line) for key, line in {id(line): line for line in plan}.items()}
            if None not in packed.values():
                return tuple([packed[id(line)] or b"" for line in plan])
        return None

    def _packed_line(self, line: Line) -> bytes | None:
        key = line.pieces, line.was_folded or line.stays_open
        if key not in self._packed_lines:
            self._packed_lines[key] = None if key[1] else self._pack(line)
        return self._packed_lines[key]

    def _pack(self, line: Line) -> bytes | None:
        numbers, texts = [len(self.notebook.lines), line.fields, len(line.pieces)], ""
        for start, end, content in line.pieces:
            if isinstance(content, Anchor) or content == "" or end > _FARTHEST_COLUMN:
                return None
            numbers += start, end - start, -1 if isinstance(content, str) else self._number_of(_Use(content, False))
            texts += content if isinstance(content, str) else ""
        if max(texts, default="") > "\xff":
            return None
        self.notebook.lines.append(line)
        return array("i", numbers).tobytes() + texts.encode("latin-1")

    def _number_of(self, use: _Use) -> int:
        if use not in self._use_numbers:
            self._use_numbers[use] = len(self._uses)
            self._uses.append(use)
        return self._use_numbers[use]

    # Conversions, each numbered by its field and its kind of item

    def conversion(self, number: int) -> Conversion:
        """Say how an item meets a field. One whose type does not suit the field is refused."""
        index, kind = divmod(number, len(self.forms))
        use, form = self._uses[index], self.forms[kind]
        field = use.field
        if field.code == "A":
            return Conversion(_REFUSED if _changes_as_an_integer(self._target, form) else _AS_TEXT)
        if form.type is Type.CHARACTER or not 0 < field.width <= _FARTHEST_COLUMN:
            return Conversion(_REFUSED)
        is_real = form.type in (Type.REAL, Type.DOUBLE)
        is_whole = form.type is Type.INTEGER and not form.is_part_of_word
        if (is_real and field.code in REAL_CODES) or (is_whole and field.code == "I"):
            return self._number_input(use, form) if use.reads else self._number_output(field, form)
        suits = field.code not in NUMERIC_CODES or not (is_real or field.code in "FED")
        is_quick = self._uses_own_library or field.code == "L"  # another library is asked from another process
        return Conversion(_BY_REFERENCE if suits and is_quick and not use.reads else _REFUSED, field.width)

    @property
    def _uses_own_library(self) -> bool:
        return self._job.fields is self._job.console.own_fields

    def _number_input(self, use: _Use, form: Form) -> Conversion:
        field, kind = use.field, self._target.number_type(form.type)
        rule: InputRule | None = InputRule(0, 0, bits=kind.word_bits - 1)
        if form.type is not Type.INTEGER:
            rule = self._job.console.own_fields.input_rule(
                field.code, field.decimals, field.scale, self._target.real_type(form.type)
            )
        if rule is None:
            return Conversion(_REFUSED)
        read = self._job.reader_of(field, kind)
        zeros = tuple(read(text).word for text in ("" if use.blanks_are_null else " ", "0", "-0"))
        method = _AS_NUMBER if self._uses_own_library else _BY_LIBGFORTRAN
        return Conversion(method, field.width, _descriptor(field), input=(rule, use.blanks_are_null, zeros))

    def _number_output(self, field: Field, form: Form) -> Conversion:
        if not self._uses_own_library:
            return Conversion(_REFUSED if is_later(field) else _BY_LIBGFORTRAN, field.width, _descriptor(field))
        if form.type is Type.INTEGER:
            return Conversion(_AS_NUMBER, field.width)
        kind = self._target.real_type(form.type)
        rule = self._job.console.own_fields.output_rule(field.code, field.decimals, field.scale, kind)
        return Conversion(_AS_NUMBER if rule else _BY_REFERENCE, field.width, output=rule)

    def _field(self, conversion: int, word: int) -> str:
        """Return the field that the reference writes for a stored word."""
        index, kind = divmod(conversion, len(self.forms))
        return self._job.field_text(self._uses[index].field, self.notebook.item(kind, word))


def _descriptor(field: Field) -> str:
    return f"({Field(*field[:4])})"
