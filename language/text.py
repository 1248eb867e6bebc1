"""The one reader of text files: sources, decks, unit files, tables and printouts, however they were saved."""

import codecs
import os
import re
import sys
from collections.abc import Sequence
from typing import NamedTuple

from fanfold.language import limits
from fanfold.language.errors import InputError, Place
from fanfold.language.patterns import pattern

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

    def place(self, index: int, column: int = 0, last_column: int = 0) -> Place:
        """Where `lines[index]` stands. An index past the end counts on from the last line."""
        known = len(self.numbers)
        line = self.numbers[index] if index < known else (self.numbers[-1] if known else 0) + index - known + 1
        return Place(self.name, line, column, last_column)


def read_text(path: str | os.PathLike[str]) -> Text:
    """Read a file, or standard input for `-`."""
    return decode_text(*read_bytes(path))


def read_bytes(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for `-`, and the name that messages give it."""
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
    limits.FILE_BYTES.check(len(data), name)
    return data, name


def decode_text(data: bytes, name: str) -> Text:
    """The text in a file's bytes: UTF-8, UTF-16, UTF-32, Windows-1252 or EBCDIC."""
    limits.FILE_BYTES.check(len(data), name)
    return split_text(_decode(data, name), name)


def split_text(content: str, name: str) -> Text:
    """The text in a string, with any kind of line end, or with none between 80-column card images."""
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
    if len(lines) == 1 and (width := _image_width(lines[0], ended=content.endswith("\n"))):
        lines = [lines[0][start : start + width] for start in range(0, len(lines[0]), width)]
    numbers: Sequence[int] = range(1, len(lines) + 1)
    page_starts: frozenset[int] = frozenset()
    if "\f" in content:
        lines, numbers, page_starts = _without_form_feeds(lines)
    lines = [line.rstrip(" ") for line in lines]
    count = len(lines)
    while count and not lines[count - 1].strip("\t "):
        count -= 1
    return Text(name, tuple(lines[:count]), numbers[:count], len(lines) - count, page_starts)


def plain_characters(words: str) -> str:
    """With a typesetter's signs, spaces and ligatures made the keyboard's, and each accent on its letter."""
    if words.isascii():
        return words
    from unicodedata import normalize

    return normalize("NFC", words.translate(_PLAIN))


def foreign_place(text: Text) -> Place | None:
    """The first word that is all accents and signs, as one in another code page is when read as Windows-1252."""
    for index, line in enumerate(text.lines):
        for word in () if line.isascii() else _ACCENTS_IN_A_ROW.finditer(line):
            if len(set(word[0])) > 2:
                return text.place(index, word.start() + 1, word.end())
    return None


def visible(words: str) -> str:
    """Words from outside, such as a file's name, made safe to print."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in words)


def pictured(record: str) -> str:
    """A record with each unprintable character replaced by a picture of it, so that its columns stay."""
    if record.isprintable():
        return record
    return re.sub("[^ -~]", lambda match: match[0] if match[0].isprintable() else _picture(match), record)


_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF-": "a PDF file; copy its text into a plain text file",
    b"PK\x03\x04": "a zip archive or an office document; save it as plain text",
    b"\xd0\xcf\x11\xe0": "an office document; save it as plain text",
    b"{\\rtf": "a rich-text document; save it as plain text",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"BZh91AY&SY": "compressed with bzip2; unpack it first",
    b"<!DOCTYPE html": "a web page; copy its text into a plain text file",
    b"<!doctype html": "a web page; copy its text into a plain text file",
    b"<html": "a web page; copy its text into a plain text file",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with `git lfs pull`",
    b"\x7fELF": "a compiled program",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_PRINTED_WIDTHS = (133, 121)
_SAMPLE = 4096
_TAIL = 1 << 16
_END_MARK = pattern("(?<![\x00\x1a])[\x00\x1a]++[\r\n]*+\\Z")  # Ctrl-Z, or the padding of a disk or tape block
_CONTROL = pattern("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_STRAY_BYTE = pattern("[\udc80-\udcff]")
_ACCENTS_IN_A_ROW = pattern("[\u00a1-\u02dc\u2020-\u2122\ufffd]{4,}")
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


def _decode(data: bytes, name: str) -> str:
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{name}: not a text file: it is {what}")
    if kind := _tape_container(data):
        raise InputError(f"{name}: not a text file: it is {kind} tape image; extract the file that you want from it")
    if wide := _wide_encoding(data):
        try:
            return (data.removesuffix(b"\x1a") if len(data) % 2 else data).decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"{name}: it starts as {wide.upper()} text, but byte {error.start + 1} is not") from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if _is_ebcdic(data[:_SAMPLE]):
            return data.removesuffix(b"\x1a").decode("cp037").replace("\r\x85", "\n")
        return "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _tape_container(data: bytes) -> str | None:
    """Both kinds put each block's length before it, and again after it."""
    length = int.from_bytes(data[:2], "little")
    after = 4 + length + length % 2
    if length >= CARD_WIDTH and data[2:4] == b"\0\0":
        if data[4:6] == b"\xa0\0" and data[length + 8 : length + 10] == data[:2]:
            return "an AWS"
        if data[after : after + 4] == data[:4] and data[6:8] != b"\0\0":
            return "a SIMH"
    return None


def _decode_line(line: bytes) -> str:
    """Files are pasted together, so a line, or a letter, may have its own encoding. A few pass for UTF-8 by chance."""
    decoded = line.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(decoded))
    if 2 * strays >= sum(not character.isascii() for character in decoded):
        return line.decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", errors="replace"), decoded)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.9 * len(high) and low.count(0) <= 0.1 * len(low):
            return encoding
    return None


def _is_ebcdic(sample: bytes) -> bool:
    """An ASCII blank is a control in EBCDIC, and most ASCII letters and digits are accents or controls there."""
    decoded = sample.rstrip(b"\x00\x1a").decode("cp037")
    plain = sum(" " <= character <= "~" or character in "\r\n\x85\t\f\u00a2\u00ac" for character in decoded)
    return b" " not in sample and plain >= 0.97 * len(decoded)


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
    """Unicode's picture of a control character: it keeps its column and cannot drive a terminal."""
    code = ord(control[0])
    return chr(0x2400 + code) if code < 0x20 else "\ufffd"


def _image_width(line: str, ended: bool) -> int | None:
    """Of the records that stand end to end in a line: a printer's, each with its carriage control, or cards.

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
    """A form feed on a line of its own is no blank card, and one within a line also ends it."""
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
