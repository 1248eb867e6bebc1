"""Sets each number of a page against its partner in a machine's output, as `likeness` does for one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.harness.identify.marks import Indexes, Marks, digit_columns
from fanfold.harness.identify.number_similarity import LARGEST_SIZE, Likeness, Shape, characters_apart, likeness

MOST_APART = 3  # characters that count against a machine, for one number
_WIDEST = 40  # of a mantissa that is compared in arrays; longer ones are rare, and are taken one by one
_EXPONENT_WIDTH = 4
_ZERO, _MINUS = b"0-"
_MOST_DIGITS = 100  # that go into a size, far short of a float's range


class Answers(NamedTuple):
    """Holds what one machine prints for each number of a page."""

    places: Indexes  # in the machine's output, or -1
    kinds: NDArray[np.int8]  # each a `Likeness`
    apart: NDArray[np.int8]  # in characters, up to MOST_APART
    in_style: NDArray[np.bool_]  # it is the same to the character

    def without(self, dropped: NDArray[np.bool_]) -> "Answers":
        """Return the answers with no partner for some numbers, which must not be the same."""
        places, kinds = np.where(dropped, -1, self.places), np.where(dropped, np.int8(Likeness.NONE), self.kinds)
        return Answers(places, kinds, np.where(dropped, MOST_APART, self.apart), self.in_style)


class _Strings(NamedTuple):
    """Holds a string in each row, at the right, with zero bytes before it."""

    characters: NDArray[np.uint8]
    lengths: Indexes

    def at(self, rows: Indexes) -> "_Strings":
        return _Strings(self.characters.take(rows, axis=0), self.lengths[rows])

    def at_the_left(self) -> NDArray[np.uint8]:
        width = self.characters.shape[1]
        return np.take_along_axis(self.characters, (np.arange(width) - self.lengths[:, None]) % width, axis=1)


class _Parts(NamedTuple):
    """Holds in arrays what `Figure` has. A mantissa that is too wide for its row has only its length."""

    mantissas: _Strings
    exponents: _Strings
    sizes: NDArray[np.float64]
    last_places: Indexes

    def at(self, rows: Indexes) -> "_Parts":
        return _Parts(self.mantissas.at(rows), self.exponents.at(rows), self.sizes[rows], self.last_places[rows])


class Page:
    """Holds the numbers that were read from a printout, made ready to be set against any machine's."""

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self.significant = significant_digits(marks)
        longest = max((shape.mantissa.stop for shape in marks.shapes), default=0)
        self._width = min(longest + 2, _WIDEST)  # with room for a partner that is a little longer
        self._parts = _parts(marks, np.arange(len(marks)), self._width)
        self._spellings = marks.spellings()
        self.lengths = self._parts.mantissas.lengths + self._parts.exponents.lengths

    def answers(self, printed: Marks, places: Indexes) -> Answers:
        """Judge how each number differs from the one at its place in a machine's output."""
        kinds, apart = np.zeros(len(places), np.int8), np.full(len(places), MOST_APART, np.int8)
        if not len(printed):
            return Answers(places, kinds, apart, kinds != 0)
        is_same = (places >= 0) & (printed.keys[places] == self.marks.keys)
        kinds[is_same], apart[is_same] = Likeness.SAME, 0
        unlike = np.flatnonzero((places >= 0) & ~is_same)
        read, other = self._parts.at(unlike), _parts(printed, places[unlike], self._width)
        kinds[unlike], apart[unlike] = _likenesses(read, other, self.significant[unlike])
        wide = unlike[np.maximum(read.mantissas.lengths, other.mantissas.lengths) > self._width]
        for at, *pair in zip(wide.tolist(), self.marks.figures(wide), printed.figures(places[wide]), strict=True):
            kinds[at], apart[at] = likeness(*pair), min(characters_apart(*pair), MOST_APART)
        return Answers(places, kinds, apart, is_same & (printed.spellings()[places] == self._spellings))


def significant_digits(marks: Marks) -> Indexes:
    """Count each number's significant digits, as `Figure` has them."""
    counts = np.zeros(len(marks), np.int16)
    for shape, places, characters in marks.by_shape():
        digits = characters[:, digit_columns(shape)] - _ZERO
        is_kept = np.logical_or.accumulate(digits, axis=1) & np.logical_or.accumulate(digits[:, ::-1], axis=1)[:, ::-1]
        if "." in shape.text:
            counts[places] = is_kept.sum(axis=1)
        else:
            counts[places] = np.bitwise_count(np.bitwise_or.reduce(is_kept << digits.astype(np.uint16), axis=1))
    return counts


def _parts(marks: Marks, places: Indexes, width: int) -> _Parts:
    count = len(places)
    mantissas, exponents = (
        _Strings(np.zeros((count, each), np.uint8), np.zeros(count, np.int16)) for each in (width, _EXPONENT_WIDTH)
    )
    parts = _Parts(mantissas, exponents, np.zeros(count), marks.exponents[places])
    for shape, rows, characters in marks.by_shape(places):
        mantissa, mantissas.lengths[rows] = _mantissas(shape, characters)
        mantissas.characters[rows, -mantissa.shape[1] :] = mantissa[:, -width:]
        if length := len(shape.text[shape.exponent]):
            exponents.characters[rows, -length:] = characters[:, shape.exponent]
            exponents.characters[rows, -length - 1] = _MINUS * shape.has_negative_exponent
            exponents.lengths[rows] = length + shape.has_negative_exponent
        parts.last_places[rows] -= shape.decimals
        parts.sizes[rows] = _sizes(shape, characters, parts.last_places[rows])
    return parts


def _mantissas(shape: Shape, characters: NDArray[np.uint8]) -> _Strings:
    """Take out the leading zeros, and move any sign up to what is left."""
    kept = characters[:, : shape.mantissa.stop].copy()
    is_leading, zeros = np.ones(len(kept), np.bool_), np.zeros(len(kept), np.int16)
    last = shape.text.index(".") if "." in shape.text else shape.mantissa.stop - 1
    for column in range(shape.mantissa.start, last):
        is_leading &= kept[:, column] == _ZERO
        if not is_leading.any():
            break
        zeros += is_leading
        kept[is_leading, column] = _MINUS * shape.is_negative
        if shape.is_negative:
            kept[is_leading, column - 1] = 0
    return _Strings(kept, shape.mantissa.stop - zeros)


def _sizes(shape: Shape, characters: NDArray[np.uint8], powers: Indexes) -> NDArray[np.float64]:
    """Return the numbers as floats, which are the nearest ones unless their digits are many or their powers far."""
    columns = digit_columns(shape)
    spare = max(len(columns) - _MOST_DIGITS, 0)
    whole = np.zeros(len(characters))
    for column in columns[: len(columns) - spare]:
        whole = whole * 10 + (characters[:, column] - _ZERO)
    powers = powers + spare
    with np.errstate(all="ignore"):
        tens = (10.0 ** np.arange(abs(powers).max() + 1))[abs(powers)]
        sizes: NDArray[np.float64] = np.minimum(
            np.nan_to_num(np.where(powers < 0, whole / tens, whole * tens)), LARGEST_SIZE
        )
    return -sizes if shape.is_negative else sizes


def _likenesses(read: _Parts, printed: _Parts, significant: Indexes) -> tuple[Indexes, Indexes]:
    """Return the likeness of numbers that are not the same, and how many characters apart they are."""
    in_exponent = _apart(read.exponents, printed.exponents)
    apart = _apart(read.mantissas, printed.mantissas) + in_exponent
    last_differs = read.mantissas.characters[:, -1] != printed.mantissas.characters[:, -1]
    only_the_last = last_differs & (read.mantissas.lengths == printed.mantissas.lengths)  # if just one differs
    is_slip = (apart == 1) & ~only_the_last & (printed.mantissas.lengths > 2)
    gap = abs(read.sizes - printed.sizes)
    has_like_decimals = (read.last_places == printed.last_places) & (printed.last_places < 0)
    is_near = (gap < 0.01 * abs(printed.sizes)) | (has_like_decimals & (gap < 1e-3)) | (3 * apart <= significant)
    kinds = np.where(is_slip, Likeness.SLIP, np.where(is_near, Likeness.NEAR, Likeness.OTHER))
    return kinds, np.minimum(apart, MOST_APART)


def _apart(one: _Strings, other: _Strings) -> Indexes:
    """Count the characters that differ; or, between strings of two lengths, those between the like ends."""
    differs = one.characters != other.characters
    counts: Indexes = np.einsum("ij->i", differs.view(np.uint8)).astype(np.int16)
    rows = np.flatnonzero(one.lengths != other.lengths)
    one, other = one.at(rows), other.at(rows)
    shorter, longer = np.minimum(one.lengths, other.lengths), np.maximum(one.lengths, other.lengths)
    head = (one.at_the_left() != other.at_the_left()).argmax(axis=1)
    counts[rows] = longer - np.minimum(head + differs[rows, ::-1].argmax(axis=1), shorter)
    return counts
