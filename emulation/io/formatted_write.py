"""Writes under a FORMAT. The FORMAT and the length of a list are planned once, as a template for each record."""

import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from operator import call
from typing import Any, NamedTuple, Protocol, cast

from fanfold.emulation.io.conditions import RecordOverflow
from fanfold.emulation.io.edit_descriptors import Item, field_writer
from fanfold.emulation.io.format_plan import NUMERIC_CODES, Anchor, Break, FormatStatement, Literal, Mark, Slot, Step
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Medium, endless_output
from fanfold.emulation.io.values import Origin
from fanfold.emulation.target.faults import JobAborted
from fanfold.language.format_spec import Field
from fanfold.support import limits

_PLANS_KEPT = 64
_LINES_BETWEEN_CHECKS = 4096
_REVERSIONS_PLANNED = 4  # the first may differ, the last may be cut short, and two more show the period
_LINES_KEPT = 1024
_FIELDS_IN_A_NUMBER = 5  # converting it takes that much longer than copying text
_FIELDS_IN_A_RECORD = 6  # at the least, for the time that it takes to write one here


class _Piece(NamedTuple):
    start: int
    end: int
    content: str | Field | Anchor


class Line(NamedTuple):
    """One record. It has no template if T makes its pieces overlap or change order."""

    pieces: tuple[_Piece, ...]
    writers: tuple[Callable[[Any], str], ...]
    template: str | None
    was_folded: bool
    fields: int  # as OUTPUT_FIELDS counts them
    stays_open: bool  # after a `$`, so that the next record continues it

    def placed(self, items: Sequence[Item]) -> Iterator[tuple[int, int, str | Field, str]]:
        """Give the columns, the content and the text of each piece. A field with no width moves those after it."""
        texts, shift = map(call, self.writers, items), 0
        for start, end, content in self.pieces:
            if isinstance(content, Anchor):
                shift = content.shift_after(shift)
                continue
            text, start = content if isinstance(content, str) else next(texts), start + shift
            if isinstance(content, Field) and not content.width:
                shift += len(text)
            yield start, end + shift, content, text

    def overlaid(self, items: Sequence[Item]) -> str:
        record = ""
        for start, end, _, text in self.placed(items):
            record = record[:start].ljust(start) + text + record[end:] if text else record
        return record


# What a WRITE put in a record: the line, its items, the WRITE, the place of those items in its list, and its length.
Note = tuple[Line, Sequence[Item], Origin, int, int]


class _Unpacker(Protocol):
    """The first of the pair that stands for a note which the fast path made. The second is the packed note."""

    def note(self, packed: bytes) -> Note: ...
    def head(self, packed: bytes) -> bytes: ...
    def item_at(self, packed: bytes, position: int) -> Item: ...


class _Continued(NamedTuple):
    """The note of a record that several WRITEs made: that of its first `offset` characters, and that of the rest."""

    before: object
    offset: int
    note: object


def parts_of(note: object) -> list[tuple[int, Line, Sequence[Item], Origin, int, int]]:
    """Return what each WRITE put in a record that has this note: from which column, how, and with which items.

    After the WRITE's origin come the position in its list of the first of those items, and the length of the list.
    """
    parts = []
    while note is not None:
        before, offset, own = note if type(note) is _Continued else (None, 0, note)
        if own is not None:
            parts.append((offset, *_unpacked(cast("Note | tuple[_Unpacker, bytes]", own))))
        note = before
    return parts[::-1]


def layout_key(note: object) -> Hashable:
    """Return a key that is the same for the notes of records that one WRITE laid out alike."""
    if type(note) is not tuple:  # several WRITEs made the record
        return id(note)
    return (id(note[0]), note[0].head(note[1])) if len(note) == 2 else (id(note[0]), *note[2:])


def item_of(note: Any, position: int) -> Item:
    """Return one item of a record that one WRITE made."""
    item: Item = note[0].item_at(note[1], position) if len(note) == 2 else note[1][position]
    return item


def items_key(note: object) -> bytes | None:
    """Return the types and words of a note's items, if the fast path has packed them."""
    if type(note) is not tuple or len(note) != 2:
        return None
    unpacker, packed = cast("tuple[_Unpacker, bytes]", note)
    return packed[len(unpacker.head(packed)) :]


def _unpacked(note: Note | tuple[_Unpacker, bytes]) -> Note:
    return note[0].note(note[1]) if len(note) == 2 else note


def field_limits() -> tuple[int, int]:
    """Return the limits on all fields and on slowly written ones.

    The second is there only to end an endless loop soon, so it gives way if the user has said how much output is meant.
    """
    is_waived = limits.OUTPUT_FIELDS.is_set or limits.OUTPUT_RECORDS.is_set
    return limits.OUTPUT_FIELDS.value, sys.maxsize if is_waived else limits.SLOW_FIELDS.value


class Writer:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._writer_of = cache(lambda field: field_writer(console, field))
        self._line_of = lru_cache(_LINES_KEPT)(self._line_in_a_row)
        self._may_fold = console.mends
        self._longest = limits.RECORD_LENGTH.value
        self._most_fields, self._most_slow_fields = field_limits()

    def write(self, medium: Medium, statement: FormatStatement, items: Sequence[Item], origin: Origin) -> None:
        self._write(medium, self.plan(statement, medium, len(items)), items, origin)

    def plan(self, statement: FormatStatement, medium: Medium, count: int) -> list[Line]:
        """Return the lines that a FORMAT makes of so many items."""
        key = (count, medium.width if self._may_fold else None, medium.keeps_skips)
        plan = cast("list[Line] | None", statement.plans.get(key))
        if plan is None:
            if len(statement.plans) >= _PLANS_KEPT:
                statement.plans.clear()
            plan = statement.plans[key] = self._plan(statement, *key)
        return plan

    def write_record(self, medium: Medium, parts: Sequence[str | Field], items: Sequence[Item], origin: Origin) -> None:
        """Write one record of texts and fields that stand side by side."""
        self._write(medium, [self._line_of(tuple(parts))], items, origin)

    def text(self, field: Field, item: Item) -> str:
        """Return what a field makes of an item."""
        return self._writer_of(field)(item)

    def count_record(self, medium: Medium, fields: int = 0) -> None:
        """Count a record that is written without the fast path against the limits on fields."""
        total, slow = medium.fields_written
        total, slow = medium.allowance.fields[medium.name] = total + fields, slow + max(fields, _FIELDS_IN_A_RECORD)
        if total > self._most_fields:
            raise endless_output(medium.title, limits.OUTPUT_FIELDS)
        if slow > self._most_slow_fields:
            raise endless_output(medium.title, limits.SLOW_FIELDS)

    def _write(self, medium: Medium, plan: list[Line], items: Sequence[Item], origin: Origin) -> None:
        taken = 0
        for line in plan:
            _, writers, template, was_folded, fields, stays_open = line
            self.count_record(medium, fields)
            mine = items[taken : taken + len(writers)]
            record = line.overlaid(mine) if template is None else template % tuple(map(call, writers, mine))
            note: object = (line, mine, origin, taken, len(items)) if mine or self._console.standard == 77 else None
            taken += len(writers)
            if medium.open_record:
                record, note = _continued(medium, record, note)
            self._put(medium, record, note)
            if stays_open:
                medium.open_record = medium.position, len(record)
            if was_folded:
                self._console.fix("long record", "a full line, continued on the next,", "WRITE", str(origin))

    def _put(self, medium: Medium, record: str, note: object) -> None:
        if len(record) > self._longest:
            raise JobAborted(f"the WRITE makes a record that is {limits.RECORD_LENGTH.refusal}")
        if medium.record_length is not None and len(record) > medium.record_length:
            raise RecordOverflow(
                f"the WRITE makes a record of {len(record)} characters,"
                f" but one of {medium.title} holds {medium.record_length}"
            )
        record = record if medium.keeps_blanks else record.rstrip(" ")
        if medium.width and len(record) > medium.width:
            text = f"record {medium.position + 1} of {medium.title} has {len(record)} characters"
            text += f", and {self._console.machine.name} had room for {medium.width}"
            if self._console.strict:
                raise self._console.refuse("long record", text)
            self._console.warn(f"{text}; it is written whole", "records are too long for their device")
        medium.write(record, note)

    def _plan(self, statement: FormatStatement, count: int, fold_at: int | None, keeps_skips: bool) -> list[Line]:
        """Plan a WRITE. Each reversion makes the same lines, so a long list is planned from a shorter one."""
        first, again = statement.layout.field_counts
        spare = max((count - first) // again - _REVERSIONS_PLANNED, 0) if again else 0
        plan = self._lines(statement, count - spare * again, fold_at, keeps_skips)
        if not spare:
            return plan
        period = len(plan) - len(self._lines(statement, count - (spare + 1) * again, fold_at, keeps_skips))
        _check_length(len(plan) + spare * period)
        return plan[:-period] + plan[-2 * period : -period] * spare + plan[-period:]

    def _lines(self, statement: FormatStatement, count: int, fold_at: int | None, keeps_skips: bool) -> list[Line]:
        lines: dict[tuple[tuple[_Piece, ...], bool, bool], Line] = {}  # reversion repeats the same few
        plan = []
        for key in self._records(statement, count, fold_at, keeps_skips):
            plan.append(lines.get(key) or lines.setdefault(key, self._line(*key)))
            if len(plan) % _LINES_BETWEEN_CHECKS == 0:
                _check_length(len(plan))
        return plan

    def _records(
        self, statement: FormatStatement, count: int, fold_at: int | None, keeps_skips: bool
    ) -> Iterator[tuple[tuple[_Piece, ...], bool, bool]]:
        """Give each record's pieces, whether it was cut short because the line was full, and whether it stays open."""
        pieces: list[_Piece] = []
        shift, after_slash, stays_open, has_moved = 0, False, False, False
        ends = statement.layout.record_ends()
        for step in statement.layout.steps():
            if count and isinstance(step, Slot):
                piece, count = _Piece(step.start, step.end, step.field), count - 1
                has_moved |= not step.field.width
            elif isinstance(step, Literal):
                piece = _Piece(step.start, step.start + len(step.text.text), statement.literal(step.text))
            else:
                if keeps_skips and isinstance(step, Break | Slot):
                    end = min((step.start if isinstance(step, Slot) else next(ends)) - shift, self._longest + 1)
                    if end > max((piece.end for piece in pieces), default=0):
                        pieces.append(_Piece(end - 1, end, " "))
                if isinstance(step, Slot) or (not count and step in (Break.REVERSION, Mark.COLON)):
                    if self._writes_last_record(statement, step, bool(pieces), after_slash):
                        yield tuple(pieces), False, stays_open
                    return
                if isinstance(step, Break):
                    yield tuple(pieces), False, stays_open
                    pieces, shift, has_moved, after_slash = [], 0, False, step is Break.SLASH
                elif has_moved and isinstance(step, Anchor):
                    pieces.append(_Piece(step.column, step.column, step))
                stays_open |= step is Mark.DOLLAR
                continue
            after_slash = False
            if fold_at and pieces and piece.end - shift > fold_at:
                yield tuple(pieces), True, False
                pieces, shift = [], piece.start
            if piece.end > self._longest:
                raise JobAborted(f"the FORMAT makes a record that is {limits.RECORD_LENGTH.refusal}")
            pieces.append(_Piece(max(piece.start - shift, 0), piece.end - shift, piece.content) if shift else piece)
        shown = statement.shown
        raise self._console.bad_format(f"the list has items left, but the FORMAT has no field to take them: {shown}")

    def _writes_last_record(self, statement: FormatStatement, step: Step, has_pieces: bool, after_slash: bool) -> bool:
        """Say whether the library wrote the record in which the list ran out, at this step."""
        devices = self._console.devices
        skips = after_slash and isinstance(step, Slot) and not step.start
        is_empty = not has_pieces and not (step.start if isinstance(step, Slot) else statement.layout.last_column)
        return (devices.writes_record_after_last_slash or not skips) and (
            devices.writes_empty_last_record or not is_empty
        )

    def _line_in_a_row(self, parts: tuple[str | Field, ...]) -> Line:
        ends = list(accumulate(len(part) if isinstance(part, str) else part.width for part in parts))
        return self._line(tuple(map(_Piece, [0, *ends], ends, parts)), False, False)

    def _line(self, pieces: tuple[_Piece, ...], was_folded: bool, stays_open: bool) -> Line:
        fields = [content for _, _, content in pieces if isinstance(content, Field)]
        writers = tuple(map(self._writer_of, fields))
        count = sum(_FIELDS_IN_A_NUMBER if field.code in NUMERIC_CODES else 1 for field in fields)
        parts, column = [], 0
        for start, end, content in pieces:
            if start < column or isinstance(content, Anchor):
                return Line(pieces, writers, None, was_folded, count, stays_open)
            parts.append(" " * (start - column) + (content.replace("%", "%%") if isinstance(content, str) else "%s"))
            column = end
        return Line(pieces, writers, "".join(parts), was_folded, count, stays_open)


def _check_length(lines: int) -> None:
    if lines - lines % _LINES_BETWEEN_CHECKS > limits.OUTPUT_RECORDS.value:
        raise JobAborted(f"one WRITE is {limits.OUTPUT_RECORDS.refusal}")


def _continued(medium: Medium, record: str, note: object) -> tuple[str, object]:
    """Take back the record that a `$` left open, unless the unit has moved since, and add another to it."""
    length, medium.open_record = medium.open_length, None
    if length is None:
        return record, note
    medium.position -= 1
    return str(medium.records[-1]).ljust(length) + record, _Continued(medium.notes[-1], length, note)
