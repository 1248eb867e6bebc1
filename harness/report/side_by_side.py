"""Two outputs next to each other on one sheet of green-bar paper, with their marks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby, pairwise, starmap, zip_longest
from typing import NamedTuple, cast

from fanfold.emulation.io.result import PRINTER, UnitName, unit_title
from fanfold.harness.compare.align_by_origin import LinePair, is_wordy, paired_values
from fanfold.harness.compare.align_by_shape import LazyValues, Line
from fanfold.harness.compare.digits import MOST_DIGITS
from fanfold.harness.study.digits import Number, figure, judge_number, mantissa_of
from fanfold.support.plurals import counted

_MOST_ROWS = 500
_WIDEST = 160
_MOST_OVERPRINTS = 15  # of one line
_MOST_BLANK_LINES = 30
_AROUND = 2  # rows that are kept on each side of a marked one, when not all fit


class Marking(NamedTuple):
    """A marked span of a line. Columns count from 0. `kind` is "wrong" or "differs"; or empty, for a note alone."""

    start: int
    end: int
    kind: str
    note: str = ""


class Piece(NamedTuple):
    text: str
    kinds: str = ""
    note: str = ""


_Sides = tuple[Sequence[Piece] | None, ...]


class Row(NamedTuple):
    """One row of the side-by-side printout.

    `kind` is "line", "alone" (one side has none), "unlike" (in words), "sheet", "unit" or "fold".
    """

    kind: str = "line"
    number: int | None = None
    sides: _Sides = ((), ())
    caption: str = ""
    overprints: tuple["Row", ...] = ()  # the records that were struck over it
    is_marked: bool = False
    draw: Callable[[], _Sides] | None = None  # gives the sides, if that has been put off until the row is shown

    @property
    def texts(self) -> list[Sequence[Piece]]:
        """Every strike of every side."""
        return [side or () for row in (self, *self.overprints) for side in row.sides]

    @property
    def weight(self) -> int:
        if self.kind in ("alone", "unlike", "unit"):
            return 2
        return int(any(row.is_marked for row in (self, *self.overprints)) if self.overprints else self.is_marked)

    def drawn(self) -> "Row":
        """Return the row with its sides, and those of its overprints."""
        overprints = tuple(map(Row.drawn, self.overprints))
        return self._replace(sides=self.draw() if self.draw else self.sides, overprints=overprints, draw=None)


class Sheet(NamedTuple):
    rows: list[Row]

    @property
    def width(self) -> int:
        """The width of its wider side."""
        return max(sum(len(piece.text) for piece in text) for row in self.rows for text in row.texts)


class Paper(NamedTuple):
    label: str
    headings: tuple[str, ...]  # one for each side that is shown
    sheets: list[Sheet]


# For a unit and a pair of lines: whether they are unlike in more than their digits, and each side's markings.
Marker = Callable[[UnitName, Line | None, Line | None], tuple[bool, Sequence[Marking], Sequence[Marking]]]
# For lines that are surely alike but for their digits: whether they have a mark. None leaves it to the `Marker`.
MarkTest = Callable[[UnitName, Line, Line], bool | None]


class WrongDigits:
    """The markings of one run's numbers, as its assessment has judged them."""

    def __init__(self, numbers: Iterable[Number] = ()) -> None:
        self._numbers: dict[tuple[UnitName, int], list[Number]] = {}
        self._deferred: dict[tuple[UnitName, int], LinePair] = {}  # by unit and record
        for number in numbers:
            self.add(number)

    def add(self, number: Number) -> Number:
        """Take note of the next number in the order of output, and return it."""
        if number.wrong:
            self._numbers.setdefault((number.value.unit, number.value.line), []).append(number)
        return number

    def defer(self, pairs: Iterable[tuple[Line, Line]]) -> None:
        """Take note of lines that have a wrong digit, each with its reference's, to be judged if they are shown."""
        for ours, theirs in pairs:
            self._deferred[ours.fields[0].unit, cast("LazyValues", ours.values).record] = ours, theirs

    def has_any_on(self, unit: UnitName, line: Line) -> bool | None:
        """Say whether a line shows a wrong digit, or return None if only its markings can tell."""
        if (unit, line.number) in self._numbers:
            return None
        if line.fields and type(line.values) is LazyValues:
            return (unit, line.values.record) in self._deferred
        return None if line.values else False

    def on(self, line: Line | None) -> list[Marking]:
        """Mark the wrong digits of a line's numbers."""
        if not (line and line.values):
            return []
        unit, record = (own := line.values[0]).unit, own.record  # a line may have been struck by several records
        deferred = starmap(judge_number, paired_values(*self._deferred.get((unit, record), (None, None))))
        markings = []
        for number in (*self._numbers.get((unit, line.number), ()), *deferred):
            if number.wrong and (value := number.value).record == record:
                start = value.column - 1
                first, last = _wrong_span(value.text, number.wrong)
                markings.append(Marking(start, start + len(value.text), "", _note(number)))
                markings.append(Marking(start + first, start + last, "wrong"))
        return markings


def _wrong_span(text: str, wrong: int) -> tuple[int, int]:
    digits = [at for at, character in enumerate(mantissa_of(text)) if character.isdigit()]
    return (digits[-wrong:][0], digits[-1] + 1) if digits else (0, len(text))


def _note(number: Number) -> str:
    counts = not number.is_integer and number.digits is not None and number.digits < MOST_DIGITS
    return f"exact: {number.reference.text}" + (
        f"; {figure(number.digits)} stored digits are correct" if counts else ""
    )


def unlike_characters(ours: Line, theirs: Line) -> list[Marking]:
    """Mark where two lines differ outside their numbers, as in a map."""
    texts = (line.without(line.fields) for line in (ours, theirs))
    return [Marking(at, at + 1, "differs") for at, (a, b) in enumerate(zip_longest(*texts, fillvalue=" ")) if a != b]


def lay_out(
    label: str,
    headings: tuple[str, ...],
    pairs: Mapping[UnitName, Iterable[LinePair]],
    marker: Marker,
    sheet_starts: frozenset[int],
    has_mark: MarkTest | None = None,
) -> Paper:
    """Set paired lines side by side. With `has_mark`, the markings are worked out only for the rows that are shown."""
    rows: list[Row] = []
    for unit, unit_pairs in pairs.items():
        printed = [(a, b) for a, b in unit_pairs if (a and a.text.strip()) or (b and b.text.strip())]
        for sheet in _sheets(printed, sheet_starts if unit == PRINTER else frozenset()):
            rows.append(Row("sheet") if unit == PRINTER else Row("unit", caption=unit_title(unit)))
            rows += _rows(unit, sheet, marker, has_mark)
    sheets: list[Sheet] = []
    for row in map(Row.drawn, _shortened(rows)):
        if not sheets or row.kind in ("sheet", "unit"):
            sheets.append(Sheet([]))
        sheets[-1].rows.append(row._replace(sides=row.sides[: len(headings)]))
    return Paper(label, headings, sheets)


def sheet_starts(printout: str) -> frozenset[int]:
    """Find the first line with print on each sheet."""
    starts, is_fresh = set(), False
    for number, line in enumerate(printout.split("\n"), 1):
        is_fresh = is_fresh or "\f" in line
        if is_fresh and line.strip():
            starts.add(number)
            is_fresh = False
    return frozenset(starts)


def _sheets(pairs: Sequence[LinePair], starts: frozenset[int]) -> list[list[LinePair]]:
    sheets: list[list[LinePair]] = []
    ahead = set(starts)  # a sheet's first line may be overprinted, and so come more than once
    for pair in pairs:
        number = pair[0].number if pair[0] else 0
        if not sheets or number in ahead:
            sheets.append([])
        ahead.discard(number)
        sheets[-1].append(pair)
    return sheets


def _rows(unit: UnitName, pairs: Sequence[LinePair], marker: Marker, has_mark: MarkTest | None) -> list[Row]:
    """Make the rows of a printout. Each side loses the margin that its lines share."""
    texts = [[line.text for pair in pairs if (line := pair[side])] for side in (0, 1)]
    margins = [min((len(text) - len(text.lstrip()) for text in side if text.strip()), default=0) for side in texts]

    def marked(ours: Line | None, theirs: Line | None) -> tuple[bool, _Sides]:
        is_unlike, *markings = marker(unit, ours, theirs)
        lines = zip((ours, theirs), margins, markings, strict=True)
        return is_unlike, tuple(line and _pieces(line.text, margin, own) for line, margin, own in lines)

    def sides_of(ours: Line, theirs: Line) -> _Sides:
        return marked(ours, theirs)[1]

    def row_of(ours: Line | None, theirs: Line | None) -> Row:
        if has_mark and ours and theirs:
            is_whole = max(len(ours.text), len(theirs.text)) <= _WIDEST  # or a mark may be cut off
            if is_whole and (is_marked := has_mark(unit, ours, theirs)) is not None:
                return Row("line", ours.number, (), "", (), is_marked, partial(sides_of, ours, theirs))
        is_unlike, sides = marked(ours, theirs)
        kind = "line" if not is_unlike else "unlike" if ours and theirs else "alone"
        is_marked = any(piece.kinds for side in sides for piece in side or ())
        return Row(kind, ours.number if ours else None, sides, is_marked=is_marked)

    rows: list[Row] = []
    before: Line | None = None
    numbers: list[int | None] = [None, None]  # each side's line in the last row
    for ours, theirs in pairs:
        if ours and before and ours.number != before.number + 1:
            rows += [Row()] * _blank_lines(before, ours)
        before = ours or before
        row, own = row_of(ours, theirs), [ours.number if ours else None, theirs.number if theirs else None]
        if own[0] in (None, numbers[0]) and own[1] in (None, numbers[1]):
            under = rows[-1]
            kind = "unlike" if row.kind != "line" and under.kind == "line" else under.kind
            rows[-1] = under._replace(kind=kind, overprints=(*under.overprints, row)[:_MOST_OVERPRINTS])
        else:
            rows.append(row)
            numbers = own
    return rows


def _blank_lines(before: Line, line: Line) -> int:
    """Make the blank rows of a gap. A plot keeps its scale; text and tables are set closer than printed."""
    gap = line.number - before.number - 1
    if not (line.values or before.values or is_wordy(line.text) or is_wordy(before.text)):
        return min(gap, _MOST_BLANK_LINES)
    return int(gap > bool(line.values))


def _pieces(text: str, margin: int, markings: Sequence[Marking]) -> list[Piece]:
    text = text.ljust(max((marking.end for marking in markings), default=0))
    end = min(len(text), margin + _WIDEST)
    edges = sorted({margin, end, *(at for marking in markings for at in marking[:2] if margin < at < end)})
    pieces: list[Piece] = []
    for start, stop in pairwise(edges if margin < end else ()):
        own = [marking for marking in markings if marking.start <= start < marking.end]
        kinds = " ".join([marking.kind for marking in own if marking.kind])
        note = next((marking.note for marking in own if marking.note), "")
        before = pieces.pop().text if pieces and pieces[-1][1:] == (kinds, note) else ""
        pieces.append(Piece(before + text[start:stop], kinds, note))
    return pieces + [Piece("\u2026")] * (end < len(text))


def _shortened(rows: list[Row]) -> list[Row]:
    """Cut a long output down to its changed lines, then marked ones, each with its neighbours, then its start."""
    if len(rows) <= _MOST_ROWS:
        return rows
    kept: set[int] = set()
    for at in sorted(range(len(rows)), key=lambda at: -rows[at].weight):
        if len(kept) >= _MOST_ROWS:
            break
        kept.update(range(at - _AROUND, at + _AROUND + 1))
    short = []
    for is_kept, group in groupby(range(len(rows)), kept.__contains__):
        stretch = [rows[at] for at in group]
        lines = [row for row in stretch if row.number or row.weight]
        marked = sum(row.weight > 0 for row in lines)
        caption = f"{counted(len(lines), 'line')} left out" + (f", {marked:,} with marks" if marked else "")
        short += stretch if is_kept or not lines else [Row("fold", caption=caption)]
    return short
