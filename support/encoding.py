"""Decodes a file's bytes in whichever encoding they have, or says what the file is if it is no text."""

import codecs

from fanfold.support.errors import InputError
from fanfold.support.patterns import lazy_pattern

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
    b"\x1f\x8b": "compressed, but damaged at its start or packed several times over",
    b"\x1f\x9d": "compressed, but damaged at its start or packed several times over",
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
_SAMPLE = 4096
_STRAY_BYTE = lazy_pattern("[\udc80-\udcff]")


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Decode the named encoding, or else UTF-8, UTF-16, UTF-32, Windows-1252, EBCDIC or the ASCII of a paper tape."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{name}: not a text file: it is {what}")
    if encoding and (text := _decode_as_named(data, name, encoding)) is not None:
        return text
    if wide := _wide_encoding(data):
        try:
            return (data.removesuffix(b"\x1a") if len(data) % 2 else data).decode(wide)
        except UnicodeDecodeError as error:
            raise InputError(f"{name}: it starts as {wide.upper()} text, but byte {error.start + 1} is not") from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if _has_mark_parity(data):
            return data.strip(b"\0").translate(bytes(range(128)) * 2).decode()
        if _is_ebcdic(data[:_SAMPLE]):
            return _from_ebcdic(data.removesuffix(b"\x1a"))
        return "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _decode_as_named(data: bytes, name: str, encoding: str) -> str | None:
    """Decode bytes in the encoding that the user names, unless they are plainly of the other family.

    One name serves all of a job's files, of which some may be in ASCII or Unicode and others in a mainframe's code.
    """
    from fanfold.support.media.code_pages import find_encoding, is_mainframe_code, text_code

    codec, found = find_encoding(encoding), text_code(data)
    try:
        if not is_mainframe_code(codec):
            return None if found == "cp037" and _is_ebcdic(data[:_SAMPLE]) else data.decode(codec)
        if found == "ascii" or _wide_encoding(data) or (not found and not data.isascii() and is_utf8(data)):
            return None
        return data.decode(codec) if codec == "bcd" else _from_ebcdic(data.removesuffix(b"\x1a"), codec)
    except UnicodeError as error:
        where = f": see byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(f"{name}: it is not {encoding} text{where}") from None


def is_utf8(data: bytes) -> bool:
    """Say whether bytes are UTF-8 throughout."""
    return not _STRAY_BYTE.search(data.decode("utf-8", errors="surrogateescape"))


def _decode_line(line: bytes) -> str:
    """Decode one line as UTF-8, as Windows-1252, or as a mixture of the two.

    Files are pasted together, so a line, or a letter, may have its own encoding. A few pass for UTF-8 by chance.
    """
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


def _has_mark_parity(data: bytes) -> bool:
    """Say whether every character has its eighth bit set, as a teleprinter punched it, between runs of blank tape."""
    return b"\x8d\x8a" in data and min(data.strip(b"\0")) >= 0x80


def _from_ebcdic(data: bytes, page: str = "cp037") -> str:
    """Decode EBCDIC. A line ends with its NL or LF, or with the ASCII LF that a transfer added."""
    return data.replace(b"\n", b"\x25").replace(b"\x15", b"\x25").decode(page).replace("\x85", "\n")


def _is_ebcdic(sample: bytes) -> bool:
    """Say whether a sample of a file is EBCDIC text.

    An ASCII blank is a control in EBCDIC, and most ASCII letters and digits are accents or controls there.
    """
    decoded = _from_ebcdic(sample.rstrip(b"\x00\x1a\x3f"))
    plain = sum(" " <= character <= "~" or character in "\r\n\t\f\u00a2\u00ac" for character in decoded)
    return b" " not in sample and plain >= 0.97 * len(decoded)
