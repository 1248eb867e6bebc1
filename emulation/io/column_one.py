"""Decides whether column 1 of a FORTRAN 77 program's output is carriage control or text.

The standard leaves that to the device, and real programs assume either. A page is taken to have carriage control
only if some record plainly starts with it, and none starts with what cannot be it.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fanfold.emulation.io.formatted_write import parts_of
from fanfold.language.format_spec import Field

_CONTROLS = frozenset("01+-")
_MAY_BE_TEXT = re.compile(
    r"[01](?:[0-9.:)x]|st\b|th\b)|[-+][-+=>0-9.]|- [^ ]"
)  # such as 10, 1st, 1), a rule or a bullet
_HEADING = re.compile(r"[01] *[A-Z*][A-Za-z*]")


class ColumnOne(NamedTuple):
    """The choice, and a sentence that says it if another choice would have given another page."""

    is_control: bool
    remark: str = ""
    is_doubtful: bool = False  # characters that may have been meant as text are not on the page


def judge_column_one(records: Sequence[str], notes: Sequence[object]) -> ColumnOne:
    """Judge a printer's records. `notes` are the writer's, which tell a FORMAT's own text from that of items."""
    first_text = first_control = first_doubtful = 0
    for number, (record, note) in enumerate(zip(records, notes, strict=True), 1):
        if record[:1] in ("", " "):
            continue
        field, text = _first_piece(record, note) if record[0] in _CONTROLS else (None, record)
        if record[0] not in _CONTROLS or (field and field.code != "A"):
            first_text = first_text or number
        elif _HEADING.match(text) if field else not _MAY_BE_TEXT.match(text):
            first_control = first_control or number
        else:
            first_doubtful = first_doubtful or number
    if not first_control:
        return ColumnOne(False)
    control = f"record {first_control} starts with {records[first_control - 1][0]!r}"
    if first_text:
        text = f"record {first_text} starts with {records[first_text - 1][0]!r}"
        return ColumnOne(False, f"column 1 is printed as text, since {text}; but {control}, like carriage control")
    remark = f"column 1 is taken as carriage control, since {control} and none starts with a letter or a number"
    if first_doubtful:
        remark += f"; but record {first_doubtful} may have lost a {records[first_doubtful - 1][0]!r} that is text"
    return ColumnOne(True, f"{remark}; --raw prints column 1", bool(first_doubtful))


def _first_piece(record: str, note: object) -> tuple[Field | None, str]:
    """Return the field that made a record's first character, or None if the FORMAT's own text did, and its text."""
    pieces = [
        (content if isinstance(content, Field) else None, text)
        for offset, line, items, *_ in parts_of(note)
        for start, _, content, text in line.placed(items)
        if text and offset + start == 0
    ]
    return pieces[-1] if pieces else (None, record)
