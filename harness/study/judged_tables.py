"""Counts the correct digits of a table's numbers all at once, where floating point can tell what `judge_number` would.

A stored number is held as the sum of two floats, a *double-double*, so that its error keeps its own digits.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.io.edit_descriptors import Item, Number
from fanfold.emulation.target.scalars import FINITE
from fanfold.harness.compare.align_by_shape import LazyValues, Line
from fanfold.harness.compare.digits import MOST_DIGITS
from fanfold.harness.compare.printed_tables import Decimals, Table
from fanfold.harness.study.digits import ALLOWANCE

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
DIGITS_ERROR = 2e-11  # the most by which an estimate of correct digits is out
_ESTIMATED = 2, 19.5  # digits: fewer may be rounding error for a zero, and more would be out by more
_MOST_BITS = 800  # by which a number may be above or below 1, well within a float's range
_ROUNDING = 4e-15  # relative, of a number scaled by a power of ten


class Judged(NamedTuple):
    """Holds the outcome for a table. The counts and digits are of the settled lines' numbers, but not of INTEGERs."""

    is_settled: list[bool]  # for each line
    wrong: list[int]  # for each line, how many numbers have a wrong digit
    numbers: int
    digits: Floats  # zeros apart


def judge_table(ours: Sequence[Line], theirs: Sequence[Line]) -> Judged | None:
    """Judge a table against its reference's, or return None if their words are not at hand in compact form."""
    table, reference = Table(ours), Table(theirs)
    reals = [at for at, field in enumerate(ours[0].fields) if field.type != "INTEGER"]
    stored, true = _stored(ours, reals), _stored(theirs, reals)
    if stored is None or true is None or not (table.is_readable and reference.is_readable):
        return None
    is_settled, wrong = np.ones(len(ours), np.bool_), np.zeros(len(ours), np.intp)
    digits = np.full((len(ours), len(reals)), np.nan)
    for at in range(len(ours[0].fields)):
        printed, right = table.decimals(at), reference.decimals(at)
        if printed is None or right is None:
            return None
        is_as_printed = table.has_texts_of(reference, at)
        if at not in reals:
            is_settled &= is_as_printed
            continue
        column, is_zero = reals.index(at), right.integers == 0
        with np.errstate(all="ignore"):
            correct = _correct_digits(stored[column], true[column])
            is_wrong, is_sure = _has_wrong_digit(printed, right, true[column][:, 0])
        is_finite = np.isfinite(stored[column][:, 0] + true[column][:, 0])
        is_settled &= np.where(is_zero, is_as_printed & is_finite, (is_as_printed | is_sure) & np.isfinite(correct))
        wrong += is_wrong & ~is_as_printed
        digits[:, column] = np.where(is_zero, np.nan, correct)
    digits = digits[is_settled]
    return Judged(is_settled.tolist(), (wrong * is_settled).tolist(), digits.size, digits[np.isfinite(digits)])


def _correct_digits(stored: Floats, true: Floats) -> Floats:
    """Estimate `correct_digits`, or give NaN."""
    digits = np.log10(abs(true[:, 0] / ((stored[:, 0] - true[:, 0]) + (stored[:, 1] - true[:, 1]))))
    is_exact = (stored[:, 0] == true[:, 0]) & (stored[:, 1] == 0) & (true[:, 1] == 0)
    is_estimated = (digits > _ESTIMATED[0]) & (digits < _ESTIMATED[1])
    return np.where(is_exact, MOST_DIGITS, np.where(is_estimated, digits, np.nan))


def _has_wrong_digit(printed: Decimals, right: Decimals, true: Floats) -> tuple[Flags, Flags]:
    """Say whether each number is further from the truth than is allowed, and whether that is sure."""
    excess = abs(printed.integers - true * 10.0**-printed.powers) - ALLOWANCE
    scale = right.integers * 10.0**right.powers / true  # far from 1 if a scale factor has moved the point
    is_clear = np.isfinite(excess) & (abs(excess) > _ROUNDING * (abs(printed.integers) + 2))
    return excess > 0, is_clear & (printed.integers != 0) & (scale > 0.5) & (scale < 2)


def _stored(lines: Sequence[Line], positions: Sequence[int]) -> list[Floats] | None:
    """Return the stored numbers at some positions in each line, as double-doubles."""
    packed = LazyValues.packed(cast("list[LazyValues]", [line.values for line in lines]))
    if packed is None:
        return None
    notes = np.frombuffer(b"".join(packed.notes), np.uint8).reshape(len(lines), -1)
    if (notes[:, packed.heads] != notes[0, packed.heads]).any():
        return None
    convert = lru_cache(None)(partial(_double_double, packed.items))
    columns = []
    for span in (packed.spans[at] for at in positions):
        items = np.ascontiguousarray(notes[:, span]).view(f"V{span.stop - span.start}").ravel().tolist()
        columns.append(np.fromiter(chain.from_iterable(map(convert, items)), np.float64).reshape(-1, 2))
    return columns


def _double_double(unpack: Callable[[bytes], list[Item]], packed: bytes) -> tuple[float, float]:
    """Return the float nearest to a packed number and the float nearest to the rest, or NaNs if it is out of range."""
    number = cast("Number", unpack(packed)[0])
    kind, is_negative, digits, exponent = number._parts
    if kind != FINITE:
        return np.nan, np.nan
    scale = number.type.radix ** abs(exponent)
    numerator, denominator = (digits, scale) if exponent < 0 else (digits * scale, 1)
    if digits and abs(numerator.bit_length() - denominator.bit_length()) > _MOST_BITS:
        return np.nan, np.nan
    high = numerator / denominator
    top, bottom = high.as_integer_ratio()
    low = (numerator * bottom - top * denominator) / (denominator * bottom)
    return (-high, -low) if is_negative else (high, low)
