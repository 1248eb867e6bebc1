"""Unrolls a FORMAT into steps that know their columns, and keeps the text that a READ puts in its H fields."""

from collections.abc import Iterator
from enum import Enum
from functools import lru_cache
from itertools import chain, cycle
from typing import NamedTuple

from fanfold.language.format_spec import (
    REAL_CODES,
    Control,
    Field,
    FormatError,
    Group,
    Item,
    Scale,
    Skip,
    Tab,
    TabLeft,
    Text,
    parse_format,
)
from fanfold.support import limits
from fanfold.support.record import Frozen
from fanfold.support.text_file import visible

NUMERIC_CODES = REAL_CODES | {"I"}
_BLANKS = {"BN": "null", "BZ": "zero"}


class Slot(NamedTuple):
    """A field, with the scale factor in force, over `record[start:end]`.

    Columns are counted as if a field with no width took none, and no comma cut a field short.
    """

    field: Field
    start: int
    end: int
    # Where a number that overran this field would stop if it were really two: the end of the numeric field that
    # touches it. 0 if nothing follows on the record, None if something else does.
    neighbour_end: int | None = 0
    blanks: str | None = None  # "null" after BN, and "zero" after BZ


class Literal(Frozen):
    start: int
    text: Text


class Anchor(Frozen):
    """A T or TL, which has moved to `column`. For a TL, `lost` is how far before the record's start it aimed."""

    column: int
    lost: int | None = None

    def shift_after(self, shift: int) -> int:
        """Return how far the next steps lie from their columns, if those before lay `shift` to the right."""
        return 0 if self.lost is None else max(shift - self.lost, -self.column)


class Mark(Enum):
    COLON = ":"  # the end, if the list has run out
    DOLLAR = "$"  # no more records are ended


class _Modes(NamedTuple):
    """What lasts from one field to the next, and through reversion."""

    scale: int = 0
    shows_plus: bool = False
    blanks: str | None = None


class Break(Enum):
    SLASH = "/"
    REVERSION = ")"  # a new record only if the list goes on


Step = Slot | Literal | Break | Anchor | Mark


class Layout(Frozen):
    first: list[Step]
    again: list[Step]  # starts with the reversion; has no more if that would never reach a field
    first_ends: list[int]  # the columns at which each slash of `first` is met, and then the closing parenthesis
    again_ends: list[int]
    is_later: bool  # it has descriptors of FORTRAN 77
    field_counts: tuple[int, int]  # in `first` and in `again`

    @property
    def last_column(self) -> int:
        """The column at which the closing parenthesis is met, the first time."""
        return self.first_ends[-1]

    def record_ends(self) -> Iterator[int]:
        """Give the column at which each `Break` among the steps is met."""
        return chain(self.first_ends, cycle(self.again_ends))

    def steps(self) -> Iterator[Step]:
        return chain(self.first, cycle(self.again)) if len(self.again) > 1 else chain(self.first, self.again)


class FormatStatement:
    """One FORMAT of a running program. Text read into an nH field stays there."""

    def __init__(self, text: str, plans: dict[object, object]) -> None:
        self.text = text
        self.layout = lay_out(text)
        self.replaced: dict[int, str] = {}  # by the offset of the text in the FORMAT
        self.plans = plans  # the writer's, shared with statements of the same text

    @property
    def shown(self) -> str:
        return visible(self.text[: min(parse_format(self.text, later=True).end, 120)].strip())

    def literal(self, text: Text) -> str:
        return self.replaced.get(text.offset, text.text)

    def replace(self, text: Text, characters: str) -> None:
        start, end = text.offset, text.offset + len(characters)
        opener = self.text[start - 1]
        # Quoted text with a quote in it is longer in the FORMAT than on the card, so only its copy here changes.
        if opener in "Hh" or opener not in characters + text.text:
            self.text = self.text[:start] + characters + self.text[end:]
        self.replaced[start] = characters
        self.plans = {}

    def fields(self) -> Iterator[Field]:
        """Give the fields that the items of a list would meet, in order and without end."""
        return (step.field for step in self.layout.steps() if isinstance(step, Slot))


@lru_cache(maxsize=512)
def lay_out(text: str) -> Layout:
    parsed = parse_format(text, later=True)
    if _size(parsed.items) > limits.FORMAT_STEPS.value:
        raise FormatError(0, limits.FORMAT_STEPS.refusal)
    first, modes, first_ends = _unroll(parsed.items, _Modes())
    again, _, again_ends = _unroll(parsed.items[parsed.reversion :], modes)
    counts = _count_fields(first), _count_fields(again)
    is_later = any(_is_later(usage.item) for usage in parsed.usages)
    return Layout(first, [Break.REVERSION, *(again if counts[1] else ())], first_ends, again_ends, is_later, counts)


def _count_fields(steps: list[Step]) -> int:
    return sum(isinstance(step, Slot) for step in steps)


def _is_later(item: Item | None) -> bool:
    return isinstance(item, Control | TabLeft) or (isinstance(item, Field) and not item.width)


def _size(items: tuple[Item, ...]) -> int:
    return sum(item.repeat * max(_size(item.items), 1) if isinstance(item, Group) else 1 for item in items)


def _flatten(items: tuple[Item, ...]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Group):
            yield from list(_flatten(item.items)) * item.repeat
        else:
            yield item


def _unroll(items: tuple[Item, ...], modes: _Modes) -> tuple[list[Step], _Modes, list[int]]:
    steps: list[Step] = []
    column, ends = 0, []
    for item in _flatten(items):
        if isinstance(item, Field):
            _tell_neighbour(steps, column + item.width if item.code in NUMERIC_CODES else None, column)
            field = item._replace(scale=modes.scale) if modes.scale and item.code in REAL_CODES else item
            if modes.shows_plus and item.code in NUMERIC_CODES:
                field = field._replace(shows_plus=True)
            steps.append(Slot(field, column, column + item.width, blanks=modes.blanks))
            column += item.width
        elif isinstance(item, Text):
            _tell_neighbour(steps, None, column)
            steps.append(Literal(column, item))
            column += len(item.text)
        elif isinstance(item, Skip):
            column += item.columns
        elif isinstance(item, Tab):
            column = item.column - 1
            steps.append(Anchor(column))
        elif isinstance(item, TabLeft):
            column, lost = max(column - item.columns, 0), max(item.columns - column, 0)
            steps.append(Anchor(column, lost))
        elif isinstance(item, Scale):
            modes = modes._replace(scale=item.power)
        elif isinstance(item, Control):
            if item.code in _BLANKS:
                modes = modes._replace(blanks=_BLANKS[item.code])
            elif item.code.startswith("S"):
                modes = modes._replace(shows_plus=item.code == "SP")
            else:
                steps.append(Mark(item.code))
        else:
            steps.append(Break.SLASH)
            ends.append(column)
            column = 0
    return steps, modes, [*ends, column]


def _tell_neighbour(steps: list[Step], numeric_end: int | None, start: int) -> None:
    at = len(steps) - 1
    while at > 0 and isinstance(steps[at], Anchor):
        at -= 1
    if steps and isinstance(last := steps[at], Slot):
        steps[at] = last._replace(neighbour_end=numeric_end if last.end == start else None)
