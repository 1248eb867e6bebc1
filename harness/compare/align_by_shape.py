"""The lines of a run, and their pairing with those of a printout, of which only the text is known."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Sized
from difflib import SequenceMatcher
from itertools import compress, count, repeat, zip_longest
from typing import NamedTuple, cast, overload

from fanfold.emulation.io.printed_numbers import numeral_parts
from fanfold.emulation.io.result import PRINTER, Run, UnitName, Value
from fanfold.emulation.io.written_values import PackedRecords, UnitValues, WrittenValues

# What a numeric field holds when it holds no number.
_NO_NUMBER = re.compile(r"\*{2,}|[-+]?\b(?:NaN|Infinity|Inf)\b")
_DIGITS = re.compile(r"[0-9]*\.[0-9]+(?:[ED]?[-+][0-9]+|[ED] [0-9]+)?|[0-9]+\.?")
# Past this many pairs of unlike lines, a search for the best match takes too long, and lines pair off in order.
_MOST_PAIRS = 25_000_000
_LEAST_ROWS = 16  # of a table; fewer lines are judged sooner one by one than in arrays


class Line(NamedTuple):
    """A line of output. `values` have their columns in `text`; None if only the text is known."""

    number: int  # on the page, or on its unit
    text: str
    values: Sequence[Value] | None = None
    control: str = ""  # the printer's
    # The numbers of a line that differs from it only in digits, which give the columns and origins of its own.
    fields: Sequence[Value] = ()

    def scanned(self, unit: UnitName) -> list[Value]:
        """Find the line's numbers, and the fields that overflowed, from its text alone."""
        spans = [(start, text) for start, text, _, _ in numeral_parts(self.text)]
        spans += [(match.start(), match[0]) for match in _NO_NUMBER.finditer(self.text)]
        return [Value(text, unit, self.number, self.number, start + 1) for start, text in sorted(spans)]

    def without(self, values: Sequence[Value]) -> str:
        """Return the text with these numbers blanked out."""
        text = self.text
        for value in values:
            start = value.column - 1
            text = text[:start] + " " * len(value.text) + text[start + len(value.text) :]
        return text.rstrip()

    def shape(self) -> str:
        """Return the text without its numbers and spacing."""
        return "".join(re.sub(r"[0-9]E[-+ ]|[0-9]D[-+ ]|[-+.*0-9]", "", self.text).split())


class LazyValues(Sequence[Value]):
    """Holds the numbers of one line, and works out only those that are asked for."""

    __slots__ = ("_count", "_index", "_place", "_unit")

    def __init__(self, unit: UnitValues, index: int, count: int, place: tuple[int, int] | None) -> None:
        self._unit, self._index, self._count, self._place = unit, index, count, place

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Value]:
        return iter(self._unit.values(self._index, None, self._place))

    @overload
    def __getitem__(self, at: int) -> Value: ...
    @overload
    def __getitem__(self, at: slice) -> list[Value]: ...
    def __getitem__(self, at: int | slice) -> Value | list[Value]:
        return list(self)[at] if isinstance(at, slice) else self.chosen([at])[0]

    @property
    def record(self) -> int:
        """The number of the line's record on its unit."""
        return self._index + 1

    @staticmethod
    def packed(lines: Sequence["LazyValues"]) -> PackedRecords | None:
        """Return the packed notes of lines that share their fields, if they have such."""
        return lines[0]._unit.packed([line._index for line in lines])

    def chosen(self, positions: Sequence[int]) -> list[Value]:
        """Return the numbers at some positions."""
        return self._unit.values(self._index, positions, self._place)

    def texts(self) -> list[str]:
        """Return just the numbers' texts."""
        return self._unit.texts(self._index)

    def has_words_of(self, other: object) -> bool:
        """Say whether another line's numbers are sure to have the same texts and stored words."""
        if not (isinstance(other, LazyValues) and self._unit.has_items_of(self._index, other._unit, other._index)):
            return False
        return self.texts() == other.texts()


def tables_in(pairs: Sequence[tuple[Line | None, Line | None]]) -> list[tuple[list[int], list[Line], list[Line]]]:
    """Group the pairs whose lines, on each side, differ only in their digits. Give their indexes, and each side's.

    Only lines with `LazyValues`, and with as many numbers on one side as on the other, are grouped.
    """
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index, (ours, theirs) in enumerate(pairs):
        if ours and theirs and type(ours.values) is type(theirs.values) is LazyValues:
            groups[id(ours.fields), id(theirs.fields)].append(index)
    whole = cast("Sequence[tuple[Line, Line]]", pairs)
    return [
        (rows, [whole[row][0] for row in rows], [whole[row][1] for row in rows])
        for rows in groups.values()
        if len(rows) >= _LEAST_ROWS and len(whole[rows[0]][0].fields) == len(whole[rows[0]][1].fields)
    ]


_Numbers = tuple[Iterable[Sequence[Value]], Iterable[Sequence[Value]]]  # the `values` and the `fields` of each line


def lines_of(run: Run, lazily: bool = False) -> dict[UnitName, list[Line]]:
    """List each unit's records. The words of an unformatted one are spelt out, so that they compare as text.

    With `lazily`, a line's numbers are worked out anew whenever they are looked at, and are not kept.
    """
    outputs = run._outputs()
    numbers = (_lazy_numbers(run, outputs) if lazily else None) or _numbers(run, outputs)
    lines: dict[UnitName, list[Line]] = {}
    for unit, records in outputs.items():
        texts = [record if isinstance(record, str) else " ".join(f"{word:X}" for word in record) for record in records]
        is_paged = unit == PRINTER and run._has_carriage_control
        if is_paged:
            controls = [text[:1].strip() for text in texts]
            rows = zip(
                run._page.lines, [text[1:] for text in texts], numbers[unit][0], controls, numbers[unit][1], strict=True
            )
        else:
            controls = ["" if isinstance(record, str) else "unformatted" for record in records]
            rows = zip(count(1), texts, numbers[unit][0], controls, numbers[unit][1])
        own = lines[unit] = list(map(tuple.__new__, repeat(Line), rows))
        for index in compress(count(), controls):
            if not is_paged:
                own[index] = own[index]._replace(values=(), fields=())
            elif (fields := own[index].fields) and fields[0].column == 1:
                values = _on_the_page(texts[index], list(own[index].values or ()))
                own[index] = own[index]._replace(values=values, fields=values)
    return lines


def count_numbers(run: Run) -> int:
    """Count the numbers that a run wrote, without working them out if that has not been done."""
    if not isinstance(run._written, WrittenValues):
        return len(run.values)
    return sum(len(pattern.values) for unit in run._written.units.values() for pattern in unit.patterns)


def _numbers(run: Run, outputs: Mapping[UnitName, Sized]) -> dict[UnitName, _Numbers]:
    by_record: dict[tuple[UnitName, int], list[Value]] = defaultdict(list)
    for value in run.values:
        by_record[value.unit, value.record].append(value)
    values = {
        unit: [by_record.get((unit, number), ()) for number in range(1, len(records) + 1)]
        for unit, records in outputs.items()
    }
    return {unit: (own, own) for unit, own in values.items()}


def _lazy_numbers(run: Run, outputs: Mapping[UnitName, Sequence[object]]) -> dict[UnitName, _Numbers] | None:
    """Return the numbers of each record, or None if the run does not have them in compact form."""
    if not isinstance(run._written, WrittenValues) or "values" in vars(run):
        return None
    numbers: dict[UnitName, _Numbers] = {}
    for name, records in outputs.items():
        if (unit := run._written.units.get(name)) is None or len(unit.patterns) != len(records):
            return None
        distinct = dict(zip(keys := list(map(id, unit.patterns)), unit.patterns, strict=True))
        placed = {key: tuple(map(run._placed, pattern.values)) for key, pattern in distinct.items()}
        fields = list(map(placed.__getitem__, keys))
        places = zip(run._page.lines, repeat(run._has_carriage_control)) if name == PRINTER else repeat(None)
        rows = zip(count(), fields, places)
        numbers[name] = [LazyValues(unit, index, len(own), place) if own else () for index, own, place in rows], fields
    return numbers


def _on_the_page(record: str, values: Sequence[Value]) -> Sequence[Value]:
    """Shorten a number that fills the first field, and so loses a character to carriage control."""
    first = values[0]
    if not record.startswith(first.text, 1):
        return [first._replace(text=first.text[1:]), *values[1:]]
    return values


def pair_lines(ours: Sequence[Line], theirs: Sequence[Line]) -> Iterable[tuple[Line | None, Line | None]]:
    """Pair lines by their shape and their whole numbers, which label rows; failing that, by their shape alone.

    A line that has no partner is paired with None.
    """
    pairs = zip(ours, theirs, strict=False)
    if len(ours) == len(theirs) and all(a.text == b.text or a.shape() == b.shape() for a, b in pairs):
        return zip(ours, theirs, strict=True)
    return _pair_by((_shape_and_labels, _shape_and_count), ours, theirs)


def _shape_and_labels(line: Line) -> Hashable:
    return line.shape(), *("." if "." in word else word for word in _DIGITS.findall(line.text))


def _shape_and_count(line: Line) -> Hashable:
    return line.shape(), len(_DIGITS.findall(line.text))


def _pair_by(
    keys: Sequence[Callable[[Line], Hashable]], ours: Sequence[Line], theirs: Sequence[Line]
) -> Iterator[tuple[Line | None, Line | None]]:
    if not (keys and ours and theirs):
        yield from zip_longest(ours, theirs)
        return
    left, right = list(map(keys[0], ours)), list(map(keys[0], theirs))
    start = next((i for i, (a, b) in enumerate(zip(left, right, strict=False)) if a != b), min(len(left), len(right)))
    yield from zip(ours[:start], theirs[:start], strict=True)
    ours, theirs, left, right = ours[start:], theirs[start:], left[start:], right[start:]
    if len(ours) * len(theirs) > _MOST_PAIRS:
        yield from zip_longest(ours, theirs)
        return
    for tag, begin, end, their_begin, their_end in SequenceMatcher(None, left, right, len(right) > 1000).get_opcodes():
        yield from _pair_by(() if tag == "equal" else keys[1:], ours[begin:end], theirs[their_begin:their_end])


def pair_values(unit: UnitName, ours: Line, theirs: Line) -> list[tuple[Value, Value]] | None:
    """Pair the numbers of two lines; None if they are not as many. A printout has only its text to go by."""
    if ours.values is not None and theirs.values is not None:
        left, right = list(ours.values), list(theirs.values)
    else:
        known = {(value.column, value.text): value for value in ours.values or ()}
        left, right = (
            [known.get((value.column, value.text), value) for value in ours.scanned(unit)],
            theirs.scanned(unit),
        )
    return list(zip(left, right, strict=True)) if len(left) == len(right) else None
