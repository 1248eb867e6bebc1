"""Reads every text file, however it was saved: sources, decks, unit files, tables and printouts."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from fanfold.support import limits
from fanfold.support.encoding import decode
from fanfold.support.errors import InputError, Place
from fanfold.support.patterns import lazy_pattern

CARD_WIDTH = 80
STANDARD_INPUT = "standard input"


class Text(NamedTuple):
    """A file's lines, without line ends, trailing blanks or form feeds. Tabs stay; other controls are made visible.

    Blank lines at the end are left out and counted in `blank_tail`: an editor's are nothing, but the last card of a
    deck may be blank on purpose, and only its reader can tell.
    """

    name: str
    lines: tuple[str, ...]
    numbers: Sequence[int]  # of each line, as an editor counts
    blank_tail: int = 0
    page_starts: frozenset[int] = frozenset()  # indexes of the lines that a form feed came before
    uncut: str = ""  # its only line, if that has a line end and yet was cut into card images

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        """Return where `lines[index]` stands. An index past the end counts on from the last line."""
        known = len(self.numbers)
        line = self.numbers[index] if index < known else (self.numbers[-1] if known else 0) + index - known + 1
        return Place(self.name, line, column, last_column)

    @property
    def missing_line_ends(self) -> str | None:
        """Return a complaint if the text is one line that is too long to be meant as a card."""
        if len(self.lines) == 1 and len(self.lines[0]) > 2 * CARD_WIDTH:
            return f"{self.name}: it has no line ends, yet its length is no multiple of {CARD_WIDTH}"
        return None


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> Text:
    """Read a file, one file of a tape image, or standard input for `-`. By default the bytes show the encoding."""
    file, member = file_and_member(path)
    return decode_text(*read_bytes(file), encoding, member)


def file_and_member(path: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], str | None]:
    """Divide a name such as `a.tap:3` into a tape image's and that of a file on it, unless a file has the whole."""
    image, _, member = os.fspath(path).rpartition(":")
    if image and member and not os.path.lexists(path) and os.path.isfile(image):  # noqa: PTH113 - for start-up
        with suppress(OSError), open(image, "rb") as file:  # noqa: PTH123
            start = file.read(_IMAGE_START)
            if b"\0" in start or _is_packed(start):
                return image, member
    return path, None


def exists(path: str | os.PathLike[str]) -> bool:
    """Say whether there is such a file or folder, or such a tape image for a name like `a.tap:3`."""
    return os.path.lexists(file_and_member(path)[0])


def read_bytes(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """Return the bytes of a file, or of standard input for `-`, unpacked, and the name that messages give it."""
    name = STANDARD_INPUT if path == "-" else visible(os.fspath(path))
    if not name:
        raise InputError("a file's name cannot be empty")
    most = limits.FILE_BYTES.value
    try:
        if path != "-":
            with open(path, "rb") as file:  # noqa: PTH123 - pathlib would slow start-up
                data = file.read(most + 1)
        elif sys.stdin is None:
            raise InputError(f"{name}: it is closed")
        else:
            data = sys.stdin.buffer.read(most + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{name}: cannot be read: {error}") from None
    return unpacked(data, name), name


def unpacked(data: bytes, name: str) -> bytes:
    """Return what gzip or compress packed, or other bytes as they are, within the limit on a file's size."""
    limits.FILE_BYTES.check(len(data), name)
    if not _is_packed(data):
        return data
    from fanfold.support.media.compression import unpack

    return unpack(data, name)


def tape_kind(data: bytes, name: str, member: str | None = None) -> str | None:
    """Return "SIMH" or "AWS" if a file is a tape image, as it must be if a file on it is named."""
    if member is None and b"\0" not in data[:_IMAGE_START]:
        return None
    from fanfold.support.media.tape_image import has_image_name, image_kind

    kind = image_kind(data, is_expected=member is not None or has_image_name(name))
    if member is not None and not kind:
        raise InputError(f"{name}: it is no SIMH or AWS tape image, and so has no file {member!r}")
    return kind


def decode_text(data: bytes, name: str, encoding: str | None = None, member: str | None = None) -> Text:
    """Return the text in a file's bytes. Of a tape image, that is its only file, or the one that `member` names."""
    data = unpacked(data, name)
    if not (kind := tape_kind(data, name, member)):
        return split_text(decode(data, name, encoding), name)
    from fanfold.support.media.tape import read_tape

    content, title = read_tape(data, kind, name, encoding).text(member)
    return split_text(content, title)


def split_text(content: str, name: str) -> Text:
    """Split a string into lines at any kind of line end, or into 80-column card images if it has none."""
    content = content[:-_TAIL] + _END_MARK.sub("", content[-_TAIL:])
    content = plain_characters(content)
    if "\r" in content:
        if content.count("\n\r") == content.count("\n") == content.count("\r"):
            content = content.replace("\n\r", "\n")
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    _refuse_binary(content, name)
    lines = (content if _is_plain(content) else _CONTROL.sub(_picture, content)).split("\n")
    if not lines[-1]:
        lines.pop()
    uncut = ""
    if lines and not any(line.strip(" \f") for line in islice(lines, 1, None)):
        images = _images(lines[0], ended=content.endswith("\n"))
        uncut = lines[0].rstrip(" ") if len(images) > 1 and content.endswith("\n") else ""
        lines[:1] = images
    numbers: Sequence[int] = range(1, len(lines) + 1)
    page_starts: frozenset[int] = frozenset()
    if "\f" in content:
        lines, numbers, page_starts = _without_form_feeds(lines)
    lines = [line.rstrip(" ") for line in lines]
    count = len(lines)
    while count and not lines[count - 1].strip("\t "):
        count -= 1
    return Text(name, tuple(lines[:count]), numbers[:count], len(lines) - count, page_starts, uncut)


def plain_characters(words: str) -> str:
    """Replace a typesetter's signs, spaces and ligatures by the keyboard's, and join each accent to its letter."""
    if words.isascii():
        return words
    from unicodedata import normalize

    return normalize("NFC", words.translate(_PLAIN))


def foreign_place(text: Text) -> Place | None:
    """Find the first word that is all accents and signs, as one in another code page is when read as Windows-1252."""
    for index, line in enumerate(text.lines):
        for word in () if line.isascii() else _ACCENTS_IN_A_ROW.finditer(line):
            if len(set(word[0])) > 2:
                return text.place(index, word.start() + 1, word.end())
    return None


def visible(words: str) -> str:
    """Make words from outside, such as a file's name, safe to print."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in words)


def pictured(record: str) -> str:
    """Replace each unprintable character of a record by a picture of it, so that the columns stay."""
    if record.isprintable():
        return record
    return re.sub("[^ -~]", lambda match: match[0] if match[0].isprintable() else _picture(match), record)


_PRINTED_WIDTHS = (133, 121)
_SAMPLE = 4096
_IMAGE_START = 64  # bytes, among which any tape image has a zero
_TAIL = 1 << 16
_END_MARK = lazy_pattern("(?<![\x00\x04\x1a])[\x00\x04\x1a]++[\r\n]*+\\Z")  # Ctrl-Z, Ctrl-D or a block's padding
_CONTROL = lazy_pattern("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ACCENTS_IN_A_ROW = lazy_pattern("[\u00a1-\u02dc\u2020-\u2122\ufffd]{4,}")
_PLAIN = {
    ord(character): plain
    for characters, plain in (
        ("\u2212\u2010\u2011\u2012\u2013\u2014\u2015\u00ad\ufe63", "-"),
        ("\u2018\u2019\u201a\u201b\u2032\u00b4\u02bc", "'"),
        ("\u201c\u201d\u201e\u201f\u2033", '"'),
        ("\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000", " "),
        ("\ufeff\u200b\u200c\u200d\u200e\u200f\u2060", ""),
        ("\u0085\u2028\u2029", "\n"),
        ("\u2217", "*"),
        ("\u2044\u2215", "/"),
        ("\u2026", "..."),
        ("\ufb00", "ff"),
        ("\ufb01", "fi"),
        ("\ufb02", "fl"),
    )
    for character in characters
} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}


def _is_packed(data: bytes) -> bool:
    """Say whether bytes start as gzip's do, or as those of compress with codes of 9 to 16 bits."""
    return data.startswith(b"\x1f\x8b\x08") or (data[:2] == b"\x1f\x9d" and 9 <= int.from_bytes(data[2:3]) % 128 <= 16)


def _refuse_binary(content: str, name: str) -> None:
    sample = content[:_SAMPLE]
    if (offset := content.find("\0")) >= 0:
        place = Place(name, content.count("\n", 0, offset) + 1, offset - content.rfind("\n", 0, offset))
        raise InputError(f"{place}: not a text file: it holds a zero byte")
    if not _is_plain(sample) and len(_CONTROL.findall(sample)) > 2 + len(sample) // 25:
        raise InputError(f"{name}: not a text file: it is full of control characters")


def _is_plain(content: str) -> bool:
    return content.replace("\n", "").isprintable()


def _picture(control: re.Match[str]) -> str:
    """Return Unicode's picture of a control character, which keeps its column and cannot drive a terminal."""
    code = ord(control[0])
    return chr(0x2400 + code) if code < 0x20 else "\ufffd"


def _images(line: str, ended: bool) -> list[str]:
    """Cut a file's only line into the records that it seems to be."""
    records = line.strip("\f")
    width = _image_width(records, ended)
    return [records[start : start + width] for start in range(0, len(records), width)] if width else [line]


def _image_width(line: str, ended: bool) -> int | None:
    """Return the width of the printer's records or the cards that stand end to end in a line, if they do.

    An editor may have added a last line end, but two cards' worth with one is more likely one long record.
    """
    cards, rest = divmod(len(line), CARD_WIDTH)
    are_cards = rest == 0 and cards > (2 if ended else 1)
    for width in _PRINTED_WIDTHS:
        controls = set(line[::width])
        fits = len(line) % width == 0 and len(line) > 2 * width and controls <= set(" 01+-")
        if fits and (not are_cards or (line[0] == "1" and "0" in controls and line[width - 1 :: width].isspace())):
            return width
    return CARD_WIDTH if are_cards else None


def _without_form_feeds(lines: list[str]) -> tuple[list[str], list[int], frozenset[int]]:
    """Return the lines without form feeds, their numbers, and the indexes of those that start a page.

    A form feed on a line of its own is no blank card, and one within a line also ends it.
    """
    kept: list[str] = []
    numbers: list[int] = []
    page_starts: set[int] = set()
    for number, line in enumerate(lines, 1):
        parts = line.split("\f")
        for position, part in enumerate(parts):
            if position:
                page_starts.add(len(kept))
            if part or len(parts) == 1:
                kept.append(part)
                numbers.append(number)
    return kept, numbers, frozenset(page_starts)
