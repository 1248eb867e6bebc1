"""Applies carriage control, to turn the printer's records into the page that it printed."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from fanfold.emulation.target.devices import Devices


class Page(NamedTuple):
    """A printout, whose `text` has a form feed before each new sheet. Record i is on line `lines[i]`, from 1."""

    text: str
    lines: list[int]
    overprinted: dict[int, list[str]]  # for each line that was struck more than once, the text of each strike

    @property
    def hidden_characters(self) -> int:
        """The number of characters that `text` lacks, because another was struck in the same place."""
        places = (place for strikes in self.overprinted.values() for place in zip_longest(*strikes, fillvalue=" "))
        return sum(max(len({*place} - {" "}) - 1, 0) for place in places)


def print_text(records: Sequence[str]) -> Page:
    """Lay out records that have no carriage control, each as a line."""
    return Page("".join(f"{record}\n" for record in records), list(range(1, len(records) + 1)), {})


def print_page(records: Iterable[str], devices: Devices) -> Page:
    """Lay out the records as a page. Blank lines at the foot of a sheet are left out."""
    spacing = {"0": 2, "-": 3 if devices.triple_spaces else 1}
    blanked = dict.fromkeys(map(ord, devices.unprintable), " ")
    sheet_length = devices.lines_on_a_page
    lines: list[str] = []
    positions: list[int] = []
    overprinted: dict[int, list[str]] = {}
    feeds = ""  # form feeds that no line has followed yet
    blanks = 0  # likewise, blank lines
    used = 0  # lines of this sheet
    for record in records:
        control, line = record[:1], record[1:]
        if blanked:
            line = line.translate(blanked).rstrip(" ")
        if control == " " and line and not (feeds or blanks) and not (sheet_length and used >= sheet_length):
            lines.append(line)  # as most records are
            used += 1
        elif control == "+" and used and not blanks:
            text = lines[-1].lstrip("\f")
            if line:
                overprinted.setdefault(len(lines), [text]).append(line)
            lines[-1] = lines[-1].removesuffix(text) + _overprint(text, line)
        else:
            advance = 0 if control == "+" and used else spacing.get(control, 1)
            if control == "1" or (sheet_length and advance and used >= sheet_length):
                feeds, blanks, used = feeds + "\f", 0, 0
            blanks += advance
            used += advance
            if line:
                for text in [""] * (blanks - 1) + [line]:
                    lines.append(feeds + text)
                    feeds = ""
                blanks = 0
        positions.append(len(lines) + blanks)
    if feeds:
        lines.append(feeds)
    return Page("\n".join([*lines, ""]), positions, overprinted)


def _overprint(under: str, over: str) -> str:
    """Merge two lines that were printed on one another: the later character shows, unless it is an underline."""
    pairs = zip_longest(under, over, fillvalue=" ")
    return "".join(old if new == " " or (new == "_" and old != " ") else new for old, new in pairs)
