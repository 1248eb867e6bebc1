"""Works out the numbers that a job wrote from the notes on its records, when they are asked for and no sooner.

Records that one WRITE laid out alike, and that differ only in their digits, have their numbers in the same columns. So
the fields of the first are converted again, to see where each number stands, and that *pattern* serves the rest.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

from fanfold.emulation.io.digit_shapes import shapes_of
from fanfold.emulation.io.edit_descriptors import Item, is_logical, number_for, stored_value
from fanfold.emulation.io.format_plan import NUMERIC_CODES
from fanfold.emulation.io.formatted_write import item_of, items_key, layout_key, parts_of
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.values import ListOrigin, Origin, UnitName, Value
from fanfold.language.format_spec import Field
from fanfold.support.record import Frozen

_TYPE_NAMES = {"integer": "INTEGER", "real": "REAL", "double": "DOUBLE PRECISION"}


class Pattern(NamedTuple):
    """Holds the numbers of one record, as a guide to those of records like it."""

    values: tuple[Value, ...]
    # For each: its item's position, its text's place in the record, and its field unless the item is the number.
    slots: tuple[tuple[int, slice, Field | None], ...] | None  # None if no other record can be taken to be like it


class PackedRecords(NamedTuple):
    """Holds the packed notes of records that have one pattern. They are laid out alike if their heads are equal."""

    notes: list[bytes]  # all of one length
    heads: list[int]  # the bytes that give the kinds and lengths of the first one's items
    spans: list[slice]  # the item that is each of its numbers
    items: Callable[[bytes], list[Item]]  # unpacks a span


_NO_NUMBERS = Pattern((), None)


class UnitValues:
    """Holds the numbers on one unit. Records are counted from 0 here, without the END FILE marks."""

    def __init__(self, name: UnitName, media: Sequence[Medium], console: Console) -> None:
        self._name, self._console = name, console
        self._records = [record for medium in media for record in medium.records]
        self._notes = [note for medium in media for note in medium.notes]
        if None in self._records:
            self._notes = [note for record, note in zip(self._records, self._notes, strict=True) if record is not None]
            self._records = [record for record in self._records if record is not None]
        self._origins: dict[object, Sequence[Origin]] = {}

    @cached_property
    def patterns(self) -> list[Pattern]:
        """The pattern of each record."""
        known: dict[Hashable, Pattern] = {}
        patterns = []
        shapes = shapes_of([record if type(record) is str else "" for record in self._records])
        for index, (shape, note) in enumerate(zip(shapes, self._notes, strict=True)):
            if note is None:
                patterns.append(_NO_NUMBERS)
            elif (pattern := known.get(key := (layout_key(note), shape))) is not None:
                patterns.append(pattern)
            else:
                patterns.append(pattern := self._pattern(index))
                if pattern.slots is not None:
                    known[key] = pattern
        return patterns

    def values(
        self, index: int, chosen: Sequence[int] | None = None, place: tuple[int, int] | None = None
    ) -> list[Value]:
        """Return the numbers of a record, or those at the `chosen` positions among them.

        `place` is its line on the page, and the number of its columns that are not on the page.
        """
        examples, slots = self.patterns[index]
        positions = range(len(examples)) if chosen is None else chosen
        name, row = self._name, index + 1
        line, lost = place or (row, 0)
        if not slots:
            return [examples[at]._replace(line=line, column=examples[at].column - lost or 1) for at in positions]
        record, note = str(self._records[index]), self._notes[index]
        items = parts_of(note)[0][2] if chosen is None else None
        values = []
        for at in positions:
            (_, _, _, _, column, descriptor, _, _, _, origin), (position, span, field) = examples[at], slots[at]
            item: Any = item_of(note, position) if items is None else items[position]
            number = item if field is None else number_for(self._console, field, item)
            stored, kind = stored_value(number), _TYPE_NAMES[number.type.name]
            value = record[span], name, row, line, column - lost or 1, descriptor, kind, number.word, stored, origin
            values.append(tuple.__new__(Value, value))
        return values

    def texts(self, index: int) -> list[str]:
        """Return the texts of a record's numbers."""
        (examples, slots), record = self.patterns[index], str(self._records[index])
        return [record[span] for _, span, _ in slots] if slots else [each.text for each in examples]

    def has_items_of(self, index: int, other: "UnitValues", other_index: int) -> bool:
        """Say whether two records are sure to have been made from the same stored words."""
        key = items_key(self._notes[index])
        return key is not None and key == items_key(other._notes[other_index])

    def packed(self, indexes: Sequence[int]) -> PackedRecords | None:
        """Return the notes of records that have one pattern, if they are packed and their numbers are their items."""
        slots = self.patterns[indexes[0]].slots
        notes: list[Any] = [self._notes[index] for index in indexes]
        if not slots or any(field for _, _, field in slots) or items_key(notes[0]) is None:
            return None
        notebook, packed = notes[0][0], [note[1] for note in notes]
        if len({*map(len, packed)}) > 1:
            return None
        spans = notebook.spans(packed[0])
        heads = [at for head, _ in spans for at in range(head.start, head.stop)]
        return PackedRecords(packed, heads, [spans[position][1] for position, _, _ in slots], notebook.items)

    def _pattern(self, index: int) -> Pattern:
        """Find a record's numbers. Their text is made again, since a field may outgrow its width or be overwritten."""
        record, parts = str(self._records[index]), parts_of(self._notes[index])
        values, slots, is_regular = [], [], len(parts) == 1 and type(self._records[index]) is str
        for grown, line, items, write, first, count in parts:
            origins = self._origins_of(write, count)[first : first + len(items)]
            fields = (piece for piece in line.placed(items) if not isinstance(piece[2], str))
            for position, ((start, end, content, text), item) in enumerate(zip(fields, items, strict=True)):
                field = cast("Field", content)
                is_regular = is_regular and line.template is not None and len(text) == field.width
                if _is_number(field, item):
                    number, shown = number_for(self._console, field, item), text.strip()
                    column = start + grown + len(text) - len(text.lstrip())
                    grown += len(text) - (end - start)
                    where = self._name, index + 1, index + 1, column + 1
                    stored = _TYPE_NAMES[number.type.name], number.word, stored_value(number)
                    values.append(Value(shown, *where, str(field), *stored, origins[position]))
                    is_itself = number is item and isinstance(write, ListOrigin)  # a port's items may change their type
                    slots.append((position, slice(column, column + len(shown)), None if is_itself else field))
                    is_regular = is_regular and record.startswith(shown, column)
        return Pattern(tuple(values), tuple(slots) if is_regular else None)

    def _origins_of(self, write: Origin, count: int) -> Sequence[Origin]:
        """Return an origin for each of a WRITE's items. Those of a FORTRAN statement carry the items' names."""
        if not isinstance(write, ListOrigin):
            return [write] * count
        key = id(write), count  # a card may hold two WRITEs
        if key not in self._origins:
            from fanfold.emulation.io.item_names import item_origins

            self._origins[key] = item_origins(write, count)
        return self._origins[key]


class WrittenValues(Frozen):
    """Holds the numbers on all a job's units. Called, it gives them in order, as `Run` wants them."""

    units: Mapping[UnitName, UnitValues]

    def __call__(self) -> Iterator[Value]:
        for unit in self.units.values():
            for index, pattern in enumerate(unit.patterns):
                if pattern.values:
                    yield from unit.values(index)


def _is_number(field: Field, item: Item) -> bool:
    return field.code in NUMERIC_CODES and not (is_logical(item) or isinstance(item, str))
