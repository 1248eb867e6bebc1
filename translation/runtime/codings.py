"""Arrays whose elements lie in bytes of storage, for types that NumPy lacks and that other types must overlap.

A `Coding` turns one element's bytes into its value, and back. Storage is made of `Cells`: bytes, or a machine's words.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fanfold.translation.runtime.arrays import Array, Checked, filled

_LATIN_1 = bytes(range(256)).decode("latin-1")


class Coding(NamedTuple):
    """How the elements of a FORTRAN type lie in `size` bytes. `encode` is also given the bytes that were there."""

    name: str
    size: int
    decode: Callable[[bytes], Any]
    encode: Callable[[Any, bytes], bytes]

    def view(self, data: Array) -> Array:
        """Return the elements that some bytes hold."""
        array = data[: len(data) - len(data) % self.size].view(f"V{self.size}").view(_Coded)
        array.coding = self
        return array


class _Coded(Checked):
    coding: Coding

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, _Coded):
            self.coding = source.coding

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return self.coding.decode(found.tobytes()) if type(found) is np.void else found

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, self.coding.encode(value, super().__getitem__(index).tobytes()))


def unset_cells(count: int, word: int, width: int) -> Array:
    """Return new storage, with the word that the machine's loader left in each cell."""
    return np.tile(np.frombuffer(word.to_bytes(width, "little"), np.uint8), count).view(Checked)


def coded(values: Sequence[Any], coding: Coding) -> Array:
    """Return a new vector of these values."""
    return filled(coding.view(np.zeros(len(values) * coding.size, np.uint8)), values)


class Cells(NamedTuple):
    """The `count` cells of one number. Its bits are in those at `places`, the highest first, `bits` to each.

    A cell takes `width` bytes here. The first has any bits that are left over.
    """

    count: int  # type: ignore[assignment]  # no tuple's `count` is wanted
    places: tuple[int, ...]
    bits: int = 8
    width: int = 1

    def word(self, data: bytes) -> int:
        """Return the number's word."""
        word = 0
        for at in self.places:
            cell = int.from_bytes(data[at * self.width : (at + 1) * self.width], "little")
            word = word << self.bits | (cell if at == self.places[0] else cell % (1 << self.bits))
        return word

    def holding(self, word: int, old: bytes) -> bytes:
        """Return the cells with another word in them."""
        data = bytearray(old)
        for at in reversed(self.places):
            word, cell = (0, word) if at == self.places[0] else divmod(word, 1 << self.bits)
            data[at * self.width : (at + 1) * self.width] = cell.to_bytes(self.width, "little")
        return bytes(data)


def number_coding(name: str, cells: Cells, kind: Any, bits: int) -> Coding:
    """Return the coding of one of a machine's number types, whose value is in the lowest `bits` of its cells."""
    return _of_words(name, cells, lambda word: kind.from_word(word % (1 << bits)), lambda value: kind(value).word)


def short_coding(cells: Cells, kind: Any) -> Coding:
    """Return the coding of INTEGER*2, whose values are of this kind. A store keeps their lowest 16 bits."""
    return _of_words(
        "INTEGER*2", cells, lambda word: kind((word + 2**15) % 2**16 - 2**15), lambda value: int(value) % 2**16
    )


def logical_coding(name: str, cells: Cells) -> Coding:
    """Return the coding of a LOGICAL. One that holds text has its word as its value."""
    limit = 1 << cells.bits * len(cells.places)
    return _of_words(name, cells, lambda word: word if word > 1 else bool(word), lambda value: int(value) % limit)


def _of_words(name: str, cells: Cells, value_of: Callable[[int], Any], word_of: Callable[[Any], int]) -> Coding:
    return Coding(
        name,
        cells.count * cells.width,
        lambda data: value_of(cells.word(data)),
        lambda value, old: cells.holding(word_of(value), old),
    )


def pair_coding(name: str, part: Coding, kind: Any) -> Coding:
    """Return the coding of a complex type, whose values `kind` makes from two parts."""
    half = part.size
    return Coding(
        name,
        2 * half,
        lambda data: kind(part.decode(data[:half]), part.decode(data[half:])),
        lambda value, old: part.encode(value.real, old[:half]) + part.encode(value.imag, old[half:]),
    )


def text_coding(length: Any, alphabet: str = _LATIN_1, width: int = 1) -> Coding:
    """Return the coding of CHARACTER*length, with a cell of `width` bytes for each character."""
    count, blank = max(int(length), 1), alphabet.index(" ")

    def decode(data: bytes) -> str:
        return "".join([alphabet[code % len(alphabet)] for code in data[::width]])

    def encode(text: str, old: bytes) -> bytes:
        codes = (alphabet.find(each) for each in text[:count].ljust(count))
        return b"".join([(code if code >= 0 else blank).to_bytes(width, "little") for code in codes])

    return Coding("CHARACTER", count * width, decode, encode)
