"""Reads under a FORMAT by FORTRAN 77's rules: blanks may be null, a comma ends a field, and A may have no width."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from fanfold.emulation.io.conditions import BadRecord
from fanfold.emulation.io.edit_descriptors import ItemType
from fanfold.emulation.io.format_plan import Anchor, Literal, Slot, Step
from fanfold.emulation.io.formatted_read import Reading
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Medium
from fanfold.emulation.target.number_format import BadField
from fanfold.language.format_spec import Field

_NOT_BLANK = re.compile("[^ ]")


def blanks_are_null(console: Console, medium: Medium, slot: Slot) -> bool:
    """Say whether the blanks in a numeric field are ignored. Otherwise they are zeros."""
    blanks = slot.blanks or medium.blanks or console.blanks
    return (blanks == "null") if blanks else console.standard == 77


class StandardReading(Reading):
    """A READ whose fields need not lie in the columns that the FORMAT's layout gives them: all move by `_shift`.

    It also serves a FORTRAN IV program whose blanks are null, or whose FORMAT has later descriptors.
    """

    _shift: int

    def take(self, item_type: ItemType) -> Any:
        slot, console = self._waiting or self._next_slot(), self._console
        field, start, end = slot.field, slot.start + self._shift, slot.end + self._shift
        if not field.width:
            if field.code != "A":
                raise console.bad_format(f"a READ needs a width for {field.code}: {self._statement.shown}")
            width = self._room if isinstance(item_type, type) else console.machine.characters_in(item_type)
            end, self._shift = start + width, self._shift + width
        elif console.standard == 77 and field.code not in "AR" and (comma := self._record.find(",", start, end)) >= 0:
            end, self._shift = comma, self._shift + comma + 1 - end
        are_null = blanks_are_null(console, self._medium, slot)
        if not (are_null or self._medium.pads_records or field.code in "AR"):
            end = min(end, max(len(self._record), start + 1))
        self._doubts_blanks = console.standard == 66 and not (are_null or slot.blanks)
        neighbour_end = slot.neighbour_end if console.standard == 66 and not self._shift else None
        self._waiting = Slot(field, start, end, neighbour_end)
        self._reader = self._null_reader if are_null and field.code not in "AR" else self._reader_of
        return super().take(item_type)

    def _null_reader(self, field: Field, item_type: ItemType) -> Callable[[str], Any]:
        return partial(_without_blanks, self._reader_of(field, item_type))

    def _obey(self, step: Step) -> None:
        if isinstance(step, Anchor):
            self._shift = step.shift_after(self._shift)
        else:
            super()._obey(step._replace(start=step.start + self._shift) if isinstance(step, Literal) else step)

    def _next_record(self) -> None:
        self._shift = 0
        if self._console.standard == 66:
            super()._next_record()
            return
        medium = self._medium
        record = medium.read(self._expects_end)
        if not isinstance(record, str):
            raise BadRecord(f"{self._place()}: the record is unformatted, but the READ has a FORMAT")
        self._record, self._tab, self._plain_to = record, -1, medium.width or 1 << 30

    def _doubt_the_blanks(self, slot: Slot, text: str) -> None:
        if self._doubts_blanks:
            super()._doubt_the_blanks(slot, text)


def _without_blanks(read: Callable[[str], Any], text: str) -> Any:
    try:
        return read(text.replace(" ", ""))
    except BadField as error:
        offsets = [found.start() for found in _NOT_BLANK.finditer(text)] or [0]
        raise BadField(offsets[min(error.offset, len(offsets) - 1)], error.cause) from None
