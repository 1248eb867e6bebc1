"""Compares the outputs of a port with those of the FORTRAN."""

import numbers
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import chain, repeat
from math import copysign, isfinite, prod
from typing import Any, NamedTuple

import numpy as np

from fanfold.emulation.target.arrays import Array
from fanfold.emulation.target.scalars import FINITE, Integer, Real
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.equivalence.slots import Slot
from fanfold.harness.library.arguments import check, nested
from fanfold.harness.library.marshalling import ArgumentError, Complex
from fanfold.language.types import Type

Exact = Fraction | float | int | str


class Tolerance(NamedTuple):
    """Holds how far reals may differ. Each part is a number, or numbers by the outputs' names."""

    relative: Any
    absolute: Any

    def of(self, slot: Slot) -> "Tolerance | None":
        """Return the two numbers for one output, or None if it is not named and so must have the same bits."""
        if not any(isinstance(part, dict) for part in self):
            return self
        full = f"/{slot.block}/{slot.name}"
        parts = [part.get(full, part.get(slot.name, 0)) if isinstance(part, dict) else part for part in self]
        return Tolerance(*parts) if any(parts) else None


class Difference(NamedTuple):
    """Holds a difference in one element, or one part of a COMPLEX. `found` is None where the port has given nothing."""

    slot: Slot
    subscripts: tuple[int, ...]
    expected: Real | int | bool | str
    found: object
    was_changed: bool

    @property
    def name(self) -> str:
        return f"{self.slot.name}({','.join(map(str, self.subscripts))})" if self.subscripts else self.slot.name


def exactly(value: object) -> Exact | None:
    """Return a number of any kind as a key that is equal to the same number of any other. None if it is no number."""
    if isinstance(value, Real):
        return Fraction(*value.as_integer_ratio()) if value._parts[0] == FINITE else exactly(float(value))
    if isinstance(value, Integer | numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, float | np.floating):
        return float(value) if value == value else "NaN"
    return value if isinstance(value, Fraction) else None


def differences(routine: Routine, slot: Slot, found: object, tolerance: Tolerance | None) -> Iterator[Difference]:
    """Yield the differences in one output. With nothing `found`, the port has left the slot as it was."""
    codec, parts, tolerance = slot.codec, slot.codec.form.parts, tolerance and tolerance.of(slot)
    is_text = codec.form.type is Type.CHARACTER
    if isinstance(found, str) and (slot.shape or not is_text):
        found = _text(routine, slot, found)
    if (found is None and slot.before == slot.after) or _has_the_words(found, slot):
        return
    items = _items(found, slot)
    for at in range(prod(slot.shape)):
        words = slice(at * parts, (at + 1) * parts)
        before, after = slot.before[words], slot.after[words]
        if items[at] is None and before == after:
            continue
        indexes = (
            zip(np.unravel_index(at, slot.shape, "F"), chain(slot.lower_bounds, repeat(1)), strict=False)
            if slot.shape
            else ()
        )
        subscripts = tuple(int(index) + first for index, first in indexes)
        expected, item = codec.value_of(after), items[at]
        if is_text:
            if not _is_same_text(item, after, slot):
                yield Difference(slot, subscripts, expected, item, before != after)
            continue
        pairs = [(expected, item)]
        if isinstance(expected, Complex):
            pairs = [(expected.real, getattr(item, "real", item)), (expected.imag, getattr(item, "imag", item and 0))]
        for one, other in pairs:
            if not (_agrees(one, other, tolerance) or (routine.zeros_agree and exactly(one) == exactly(other) == 0)):
                yield Difference(slot, subscripts, one, other, before != after)


def words_left(routine: Routine, slot: Slot, found: object, old: list[int]) -> list[int]:
    """Return the words that a port's value stands for. Where it gives nothing, they are the `old` ones."""
    codec, parts = slot.codec, slot.codec.form.parts
    if isinstance(found, str) and (slot.shape or codec.form.type is not Type.CHARACTER):
        found = _text(routine, slot, found)
    if isinstance(found, Array | np.ndarray) and found.shape == slot.shape:
        return codec.words_of_array(found)
    items = enumerate(_items(found, slot))
    chunks = (old[at * parts : (at + 1) * parts] if item is None else codec.words_of(item) for at, item in items)
    return list(chain.from_iterable(chunks))


def _text(routine: Routine, slot: Slot, text: str) -> object:
    try:
        given = check(text, slot.name, slot.shape, slot.codec, routine.library._backend)
    except ArgumentError:
        return text
    return (
        slot.codec.array_of(given.passed.words, given.shape) if slot.shape else slot.codec.value_of(given.passed.words)
    )


def _is_same_text(found: object, words: list[int], slot: Slot) -> bool:
    """Compare as FORTRAN does: in the machine's characters, and without regard to trailing blanks."""
    try:
        return bool(slot.codec.value_of(slot.codec.words_of(found)) == slot.codec.value_of(words))
    except ArgumentError:
        return False


def _has_the_words(found: object, slot: Slot) -> bool:
    """Tell, if it can be told at once, that an array is right in every bit."""
    host = slot.codec._host
    if isinstance(found, np.ndarray) and host is not None and found.dtype == host and found.shape == slot.shape:
        return bool(found.ravel("F").view(f"u{host.itemsize}").tolist() == slot.after)
    if not (isinstance(found, Array) and found.type is slot.codec.real and found.shape == slot.shape):
        return False
    return bool(found.words.ravel("F").tolist() == slot.after)


def _items(found: Any, slot: Slot) -> list[object]:
    """Return the elements in storage order.

    A smaller array stands for the leading part; any other shape is wrong all over.
    """
    if not slot.shape:
        return [found.reshape(-1)[0] if isinstance(found, Array | np.ndarray) and found.size == 1 else found]
    items = np.full(slot.shape, None, object)
    try:
        given = nested(found)
    except ArgumentError:
        return ["rows of unequal lengths"] * items.size
    if given.ndim == items.ndim and all(np.less_equal(given.shape, slot.shape)):
        items[tuple(map(slice, given.shape))] = given
    elif found is not None:
        items[...] = f"an array of shape {given.shape}" if given.ndim else "a scalar"
    return list(items.ravel("F"))


def _agrees(expected: Real | int | bool, found: object, tolerance: Tolerance | None) -> bool:
    wanted, value = exactly(expected), exactly(found)
    if not isinstance(expected, Real) or "NaN" in (wanted, value) or value is None:
        return wanted == value
    if tolerance:
        if not isinstance(wanted, Fraction) or (isinstance(value, float) and not isfinite(value)):
            return wanted == value
        allowed = Fraction(tolerance.absolute) + Fraction(tolerance.relative) * abs(wanted)
        return abs(Fraction(value) - wanted) <= allowed
    if isinstance(found, Real) and found.type is expected.type:
        return found.word == expected.word
    if wanted == value:
        return bool(value) or copysign(1, float(expected)) == copysign(1, float(found))  # type: ignore[arg-type]
    # A constant, such as 0.1, that the FORTRAN has too.
    return type(found) is float and isinstance(wanted, Fraction) and Decimal(repr(found)) == Decimal(str(expected))
