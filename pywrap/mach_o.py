"""Reads the variables of a 64-bit Mach-O file, which is macOS's form of object file and library.

Mach-O records no sizes, so `nm` cannot give them. A variable is taken to reach to the next one, or to the end of its
section, and so it includes any padding.
"""

import struct
from collections.abc import Iterator
from itertools import pairwise

MAGIC = b"\xcf\xfa\xed\xfe"
_HEADER_BYTES, _SEGMENT_BYTES = 32, 72
_SEGMENT, _SYMBOL_TABLE = 0x19, 0x2
_SECTION = struct.Struct("<16s16sQQ32x")  # its name, its segment's name, its address and its size
_SYMBOL = struct.Struct("<IBB2xQ")  # the place of its name, its type, its section and its value
_TYPE_BITS, _IN_A_SECTION, _UNDEFINED = 0xEE, 0xE, 0x0
_WRITABLE = (b"__data", b"__bss", b"__common")


def variables(content: bytes) -> list[tuple[int, int, str]]:
    """Return the address, size and name of each variable. An object file's COMMON blocks have the address 0."""
    ends: list[int | None] = [None]  # of each section that holds variables; sections are counted from 1
    symbols: list[tuple[str, int, int, int]] = []
    for command, at in _load_commands(content):
        if command == _SEGMENT:
            for index in range(struct.unpack_from("<I", content, at + 64)[0]):
                name, _, start, size = _SECTION.unpack_from(content, at + _SEGMENT_BYTES + index * _SECTION.size)
                ends.append(start + size if name.rstrip(b"\0") in _WRITABLE else None)
        elif command == _SYMBOL_TABLE:
            symbols = list(_symbols(content, *struct.unpack_from("<III", content, at + 8)))
    found = [(0, value, name) for name, kind, _, value in symbols if kind == _UNDEFINED and value]
    for number, end in enumerate(ends):
        if end is not None:
            starts = [(at, name) for name, kind, section, at in symbols if (kind, section) == (_IN_A_SECTION, number)]
            found += [(at, limit - at, name) for (at, name), (limit, _) in pairwise([*sorted(starts), (end, "")])]
    return sorted((at, size, name) for at, size, name in found if size)


def _load_commands(content: bytes) -> Iterator[tuple[int, int]]:
    at = _HEADER_BYTES
    for _ in range(struct.unpack_from("<I", content, 16)[0]):
        command, length = struct.unpack_from("<II", content, at)
        yield command, at
        at += length


def _symbols(content: bytes, table: int, count: int, names: int) -> Iterator[tuple[str, int, int, int]]:
    for name, kind, section, value in _SYMBOL.iter_unpack(content[table : table + count * _SYMBOL.size]):
        text = content[names + name : content.index(b"\0", names + name)].decode(errors="replace")
        if text.startswith("_"):  # as every name from C or Fortran does; the others are the assembler's labels
            yield text[1:], kind & _TYPE_BITS, section, value
