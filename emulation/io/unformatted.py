"""Packs the items of a list into an unformatted record, and unpacks them. Both ways of running use it.

A record holds its items' storage with no padding, so a READ may divide it otherwise than the WRITE did. It is kept as a
tuple of words, each as long as a REAL, or as a `SizedRecord` if some are not.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Literal

from fanfold.emulation.io.conditions import BadRecord, ShortRecord
from fanfold.emulation.io.edit_descriptors import Item, PartWord
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import SizedRecord, UnitName
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form, Target
from fanfold.emulation.target.scalars import Real
from fanfold.language.types import Type
from fanfold.support.plurals import counted


class RecordCodec:
    """One machine's layout of records. A size counts bytes on a machine that has them, and otherwise words."""

    def __init__(self, target: Target) -> None:
        storage = target.storage
        self.target = target
        self.real_size = target.form(Type.REAL).size
        self._integer_size = target.form(Type.INTEGER).size
        self.address_bits = storage.word_bits >> target.byte_shift
        self.low_end_first = storage.little_endian or storage.descending
        # A DOUBLE PRECISION that takes the room of two REALs is kept as two words.
        self.half_bits = self.real_size * self.address_bits if storage.double_words > storage.real_words else 0

    def record_of(self, items: Sequence[Item]) -> tuple[int, ...]:
        """Return the record that an output list makes."""
        real = self.target.machine.real
        words = [item.word for item in items if type(item) is Real and item.type is real]
        if len(words) == len(items):
            return tuple(words)
        pieces = list(self._pieces(items))
        record = self.pack(pieces)
        if self.target.byte_shift and any(size != self.real_size for _, size in pieces):
            record = record if isinstance(record, SizedRecord) else SizedRecord(record, (self.real_size,) * len(record))
            record.word_for_each_item = tuple(word for word, _ in self._pieces(items, padded=True))
            record.item_sizes = tuple(size for _, size in pieces)
        return record

    def pack(self, pieces: Sequence[tuple[int, int]]) -> tuple[int, ...]:
        """Join pieces, each a word and its size. A borrowed arithmetic's word may outgrow its size, and stays whole."""
        whole = self.real_size
        if all(size == whole for _, size in pieces):
            return tuple(word for word, _ in pieces)
        if not self.target.byte_shift or any(word >> 8 * size for word, size in pieces):
            return SizedRecord((word for word, _ in pieces), tuple(size for _, size in pieces))
        order: Literal["little", "big"] = "little" if self.low_end_first else "big"
        data = b"".join(word.to_bytes(size, order) for word, size in pieces)
        chunks = [data[at : at + whole] for at in range(0, len(data), whole)]
        words = tuple(int.from_bytes(chunk, order) for chunk in chunks)
        return SizedRecord(words, tuple(map(len, chunks))) if len(data) % whole else words

    def _pieces(self, items: Iterable[Item], padded: bool = False) -> Iterator[tuple[int, int]]:
        machine, whole, bits = self.target.machine, self.real_size, self.half_bits
        for item in items:
            if isinstance(item, Real):
                if bits and item.type is machine.double:
                    halves = (item.word >> bits, whole), (item.word & (1 << bits) - 1, whole)
                    yield from reversed(halves) if machine.storage.little_endian else halves
                else:
                    yield item.word, whole
            elif isinstance(item, str):
                room = machine.characters_in(machine.real)
                for text in (item[at : at + room] for at in range(0, len(item), room)):
                    is_short = self.target.byte_shift and not padded
                    count = len(text) if is_short else room
                    yield machine.characters.encode(text, count), count if is_short else whole
            elif isinstance(item, PartWord) and not padded:
                yield item % (1 << 8 * item.length), item.length
            else:
                yield machine.integer(item).word if isinstance(item, int | float) else item.word, self._integer_size


class RecordReader:
    """An unformatted READ in progress. `where` names the record. It is filled with zeros to `least_size`."""

    def __init__(
        self,
        codec: RecordCodec,
        record: tuple[int, ...],
        where: str = "",
        least_size: int = 0,
        refusal: Callable[[str], JobAborted] = BadRecord,
    ) -> None:
        self._refusal = refusal
        self._codec = codec
        self._words = record
        self._where = where
        self._sizes = record.sizes if isinstance(record, SizedRecord) else (codec.real_size,) * len(record)
        self.size = max(len(record) * codec.real_size if self._sizes is None else sum(self._sizes), least_size)
        self._form: Form | None = None
        self._index = 0
        self.taken = 0
        self._held, self._held_size = 0, 0  # what is left of a word that an item took only a part of

    def take(self, form: Form) -> int:
        """Return the next item, or the next part of a COMPLEX one, as a register holds it."""
        codec = self._codec
        if form is not self._form:  # a list is mostly runs of one form
            target, self._form = codec.target, form
            self._is_split = bool(codec.half_bits) and target.number_type(form.type) is target.machine.double
            self._mask, self._is_integer = target.word_mask(form), form.type is Type.INTEGER
        if self._is_split:
            first, second = self.piece(codec.real_size), self.piece(codec.real_size)
            upper, lower = (second, first) if codec.target.storage.little_endian else (first, second)
            return upper << codec.half_bits | lower & (1 << codec.half_bits) - 1
        word = self.piece(form.size // form.parts) & self._mask
        return codec.target.register_bits(word, Type.INTEGER) if self._is_integer else word

    def take_characters(self, length: int) -> str:
        """Return the next CHARACTER item. On a machine without bytes, each such item fills whole words."""
        codec, machine = self._codec, self._codec.target.machine
        room, texts = machine.characters_in(machine.real), []
        for at in range(0, length, room):
            count = min(room, length - at) if codec.target.byte_shift else room
            texts.append(
                machine.characters.decode(self.piece(count if codec.target.byte_shift else codec.real_size), count)
            )
        return "".join(texts)[:length]

    def finish(self) -> None:
        """Pass over the rest of the record, which needs no work."""

    def piece(self, size: int) -> int:
        """Return the bits of the next `size` bytes or words."""
        words, sizes, bits = self._words, self._sizes, self._codec.address_bits
        self.taken += self._codec.real_size if sizes is None else size
        if self.taken > self.size:
            raise self.too_short()
        if not self._held_size and self._index < len(words) and (sizes is None or sizes[self._index] == size):
            self._index += 1
            return words[self._index - 1]
        low_end_first = self._codec.low_end_first
        while self._held_size < size:
            word, more = (words[self._index], sizes[self._index]) if sizes and self._index < len(words) else (0, size)
            word &= (1 << more * bits) - 1
            self._held = (
                self._held | word << self._held_size * bits if low_end_first else self._held << more * bits | word
            )
            self._held_size += more
            self._index += 1
        self._held_size -= size
        if low_end_first:
            self._held, piece = divmod(self._held, 1 << size * bits)
        else:
            piece, self._held = divmod(self._held, 1 << self._held_size * bits)
        return piece

    def pieces(self, size: int, most: int) -> list[int]:
        """Return the next pieces of one size: `most` of them, or as many as are left."""
        count = (self.size - self.taken) // (self._codec.real_size if self._sizes is None else size)
        return [self.piece(size) for _ in range(min(count, most))]

    def as_bytes(self) -> bytes:
        """Return the whole record as it would lie in storage, on a little-endian machine that has bytes."""
        pairs = zip(self._words, self._sizes or (self._codec.real_size,) * len(self._words), strict=True)
        return b"".join([(word % (1 << 8 * size)).to_bytes(size, "little") for word, size in pairs])

    def too_short(self) -> JobAborted:
        """Return the error of a list that wants more than the record holds."""
        words, rest = divmod(self.size, 1 << self._codec.target.byte_shift)
        length = counted(self.size, "byte") if rest else counted(words, "word")
        return self._refusal(f"{self._where}: the list needs more than the record's {length}")


def read_record(codec: RecordCodec, job: Job, unit: UnitName) -> RecordReader:
    """Start an unformatted READ. A direct-access record that was never written is all zeros."""
    record, medium = job.read_words(unit), job.units.tape(unit)
    is_blank = not record and job.units.is_direct(unit)
    where, refusal = f"{medium.title}, record {medium.position}", partial(job.refusal, "short record", kind=ShortRecord)
    return RecordReader(codec, record, where, sys.maxsize if is_blank else 0, refusal)
