"""Compares the printed numbers of many lines at once.

Lines that one WRITE laid out alike, and that differ only in their digits, form a *table*: each of its columns is read
into integers by NumPy. Whatever those cannot settle is left to `judge_numbers`, which works exactly on one pair.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.io.digit_shapes import SHAPE
from fanfold.emulation.io.printed_numbers import numeral_parts
from fanfold.harness.compare.align_by_shape import Line
from fanfold.harness.compare.difference_list import ESTIMATE_ERROR
from fanfold.harness.compare.differences import differ_at_most_in_plus

_MOST_DIGITS = 18  # so that the difference of two integers fits in 64 bits
_TENS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)
_BLANK, _ZERO = b" 0"


class Decimals(NamedTuple):
    """Holds printed numbers exactly, each as an integer times a power of ten."""

    integers: NDArray[np.int64]
    powers: NDArray[np.int64]


class Table:
    """Holds the characters of lines that share their `fields`."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._example = example = lines[0].text
        self._spans = [slice(each.column - 1, each.column - 1 + len(each.text)) for each in lines[0].fields]
        text = "".join([line.text for line in lines])
        # A number may stand in the column of carriage control, which is not on the page.
        texts = [each.text for each in lines[0].values or ()]
        self.is_readable = text.isascii() and texts == [example[span] for span in self._spans]
        self._characters = np.frombuffer(text.encode("ascii", "replace"), np.uint8).reshape(len(lines), len(example))

    def _field(self, at: int) -> NDArray[np.uint8]:
        """Return the characters of one number of each line."""
        return self._characters[:, self._spans[at]]

    def has_texts_of(self, other: "Table", at: int) -> NDArray[np.bool_]:
        """Say of one number of each line what `differ_at_most_in_plus` would, against another table's."""
        examples = [each._example[each._spans[at]] for each in (self, other)]
        if not differ_at_most_in_plus(*(each.translate(SHAPE) for each in examples)):
            return np.zeros(len(self._characters), np.bool_)
        digits = [character.isdigit() for character in examples[0]]
        return np.asarray((self._field(at) == other._field(at))[:, digits].all(axis=1))

    def without_numbers(self, width: int) -> NDArray[np.uint8]:
        """Return the lines with their numbers blanked out, and blanks added up to a width."""
        text = np.full((len(self._characters), width), _BLANK, np.uint8)
        text[:, : len(self._example)] = self._characters
        for span in self._spans:
            text[:, span] = _BLANK
        return text

    def decimals(self, at: int) -> Decimals | None:
        """Read one number of each line, or return None if the field is not a numeral or has too many digits."""
        example, characters = self._example[self._spans[at]], self._field(at)
        _, text, mantissa, _ = next(numeral_parts(example), (0, None, "", 0))
        columns = [column for column, character in enumerate(example) if character.isdigit()]
        count = sum(map(str.isdigit, mantissa))
        if text != example or count > _MOST_DIGITS:
            return None
        integers, powers = (
            (characters[:, own] - _ZERO) @ _TENS[: len(own)][::-1] * (-1 if "-" in part else 1)
            for own, part in ((columns[:count], mantissa), (columns[count:], example[len(mantissa) :]))
        )
        return Decimals(integers, powers - len(mantissa.partition(".")[2]))


class Unlike(NamedTuple):
    """Holds the outcome for two tables. Its numbers are in the order of output."""

    is_settled: list[bool]  # for each pair of lines; the numbers of the others are not listed
    numbers: Iterator[tuple[int, int, float]]  # the row, the position in it, and about how many digits agree


def unlike_numbers(ours: Sequence[Line], theirs: Sequence[Line], true_side: int | None, digits: float | None) -> Unlike:
    """Find the numbers that are printed differently in two tables, on lines that are otherwise the same.

    `true_side` is as for `agreeing_digits`. With `digits`, a line is settled only if all its numbers agree so far.
    """
    left, right, count = Table(ours), Table(theirs), len(ours[0].fields)
    width = max(len(ours[0].text), len(theirs[0].text))
    is_settled = (left.without_numbers(width) == right.without_numbers(width)).all(axis=1)
    is_settled &= left.is_readable and right.is_readable
    agreement = np.full((len(ours), count), np.inf)
    for at in range(count if is_settled.any() else 0):
        if left.has_texts_of(right, at).all():
            continue
        one, other = left.decimals(at), right.decimals(at)
        agreement[:, at] = _agreeing_digits(one, other, true_side) if one and other else np.nan
    is_settled &= (agreement >= (0 if digits is None else digits + ESTIMATE_ERROR)).all(axis=1)
    rows, positions = np.nonzero(np.isfinite(agreement) & is_settled[:, None] & (digits is None))
    numbers = zip(rows.tolist(), positions.tolist(), agreement[rows, positions].tolist(), strict=True)
    return Unlike(is_settled.tolist(), numbers)


def _agreeing_digits(one: Decimals, other: Decimals, true_side: int | None) -> NDArray[np.float64]:
    """Estimate `agreeing_digits`, which is infinite just if the numbers are equal. It is NaN if they overflow."""
    lowest = np.minimum(one.powers, other.powers)
    fits, scaled = np.ones(len(lowest), np.bool_), []
    for integers, powers in (one, other):
        shifts = np.minimum(powers - lowest, _MOST_DIGITS)
        fits &= abs(integers) < _TENS[_MOST_DIGITS - shifts]
        scaled.append(integers * _TENS[shifts])
    truth = np.maximum(abs(scaled[0]), abs(scaled[1])) if true_side is None else abs(scaled[true_side])
    error = abs(scaled[0] - scaled[1])
    with np.errstate(all="ignore"):
        return np.where(fits, np.where(error == 0, np.inf, np.maximum(np.log10(truth / error), 0)), np.nan)
