"""Unpacks the lists of items that the fast path keeps, which stay packed until someone asks for `run.values`."""

import struct
import sys
from collections.abc import Iterator

from fanfold.emulation import _engine
from fanfold.emulation.io.edit_descriptors import Characters, Item
from fanfold.emulation.io.formatted_write import Line, Note
from fanfold.emulation.io.list_items import ItemMaker, ItemMakers
from fanfold.emulation.io.values import Origin
from fanfold.emulation.target.representation import Form, Target
from fanfold.language.types import Type

CHARACTER_KIND = _engine.ITEM_KINDS.index("CHARACTER*1")
_ITEM_HEAD = struct.Struct("=II")  # its kind, and its length in bytes
_NOTE_HEAD = struct.Struct("=iiii")  # the numbers of its permit, its line and its first item, and the list's length


def item_forms(target: Target) -> list[Form]:
    """Return the form of each kind of item that the fast path knows."""
    return [target.form(Type[name], int(length)) for name, length in (kind.split("*") for kind in _engine.ITEM_KINDS)]


def items_taken(packed: bytes) -> Iterator[tuple[int, int]]:
    """Give the kind of each item that a READ has taken, with its length if it is CHARACTER."""
    return _ITEM_HEAD.iter_unpack(packed)


class Notebook:
    """Holds what the packed notes of one run refer to by number: the origin of each permit, and each line."""

    def __init__(self, target: Target) -> None:
        self.origins: list[Origin] = []
        self.lines: list[Line] = []
        self._target = target
        self._makers: dict[int, ItemMaker] = {}

    def item(self, kind: int, word: int) -> Item:
        """Return the item that a stored word stands for."""
        if kind not in self._makers:
            name, target = _engine.ITEM_KINDS[kind], self._target
            self._makers[kind] = target.machine.integer.from_word if name == "INTEGER*0" else ItemMakers(target)[name]
        return self._makers[kind](word)

    def items(self, packed: bytes, at: int = 0) -> list[Item]:
        """Return the items of an output list."""
        items: list[Item] = []
        while at < len(packed):
            kind, length = _ITEM_HEAD.unpack_from(packed, at)
            start, at = at + _ITEM_HEAD.size, at + _ITEM_HEAD.size + length
            if kind == CHARACTER_KIND:
                items.append(Characters(self._target.machine.characters.spell(packed[start:at])))
            else:
                low, high = packed[start : start + 8], packed[start + 8 : at]
                items.append(
                    self.item(kind, int.from_bytes(low, sys.byteorder) | int.from_bytes(high, sys.byteorder) << 64)
                )
        return items

    def head(self, packed: bytes) -> bytes:
        """Return the start of a packed note, which has all but its items."""
        return packed[: _NOTE_HEAD.size]

    def item_at(self, packed: bytes, position: int) -> Item:
        """Return one of the items in a packed note."""
        start = stop = _NOTE_HEAD.size
        for _ in range(position + 1):
            start, stop = stop, stop + _ITEM_HEAD.size + _ITEM_HEAD.unpack_from(packed, stop)[1]
        return self.items(packed[start:stop])[0]

    def spans(self, packed: bytes) -> list[tuple[slice, slice]]:
        """Return for each item of a packed note the span of its head, with its kind and length, and its whole span."""
        spans, start = [], _NOTE_HEAD.size
        while start < len(packed):
            word = start + _ITEM_HEAD.size
            stop = word + _ITEM_HEAD.unpack_from(packed, start)[1]
            spans.append((slice(start, word), slice(start, stop)))
            start = stop
        return spans

    def note(self, packed: bytes) -> Note:
        """Return the note that the writer would have made of a record."""
        permit, line, first, count = _NOTE_HEAD.unpack_from(packed)
        return self.lines[line], self.items(packed, _NOTE_HEAD.size), self.origins[permit], first, count
