"""How many digits of one number are correct, as it is stored and as it is printed."""

import math
from collections.abc import Sequence
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from fanfold.emulation.io.printed_numbers import read_numeral
from fanfold.emulation.io.result import Value
from fanfold.harness.compare.differences import differ_at_most_in_plus
from fanfold.harness.compare.digits import MOST_DIGITS, correct_digits

# A true zero leaves rounding error in the reference too, but far less than in any other machine.
REFERENCE_NOISE, _NOISE_RATIO = Fraction(1, 10**20), 10**9
# Where a machine has 0 for it. Anything smaller may have been lost to underflow instead.
_LONE_NOISE = Fraction(1, 10**38), Fraction(1, 10**28)
# In units of the last place. A reference may hold 0.1 as 0.1000...05, where a machine chops and prints 0.0999.
ALLOWANCE = 1.000001
_ALLOWANCE = ALLOWANCE.as_integer_ratio()


class Number(NamedTuple):
    """A printed number, and what the reference has in its place."""

    value: Value
    reference: Value
    digits: float | None  # correct significant digits of the stored word; None if the true value has none to count
    shown: int  # significant digits printed
    wrong: int  # how many of those, from the right, are wrong; one unit in the last place is allowed
    is_zero: bool = False  # the true value is zero, as far as the field or the reference can tell

    @property
    def is_integer(self) -> bool:
        return self.value.type == "INTEGER"

    @property
    def is_noise(self) -> bool:
        """Whether rounding error is printed where a zero belongs."""
        return self.is_zero and self.wrong > 0


def typical(digits: Sequence[float]) -> float:
    """Take the median, without the numbers that are exact, as data that is printed back often is."""
    return median([count for count in digits if count < MOST_DIGITS] or digits)


def tenths(digits: float) -> float:
    """Round down to tenths, so that no digit is claimed that is not there."""
    return int(digits * 10 + 1e-9) / 10


def figure(digits: float | None) -> str:
    """Format a count of digits for a table."""
    return "-" if digits is None else "exact" if digits >= MOST_DIGITS else f"{tenths(digits):.1f}"


def mantissa_of(field: str) -> str:
    """Return the sign, digits and point with which a field starts."""
    return field[: len(field) - len(field.lstrip("-+").lstrip("0123456789."))]


def judge_number(value: Value, reference: Value) -> Number:
    """Count a number's correct stored digits and its wrong printed ones."""
    stored, truth = value.stored, reference.stored
    shown = _shown_digits(value.text)
    if stored is None or truth is None:
        if stored is truth:
            return Number(value, reference, None, shown, 0)
        return Number(value, reference, 0.0, shown, max(shown, 1))
    digits = correct_digits(stored, truth)
    prints_zero = not _shown_digits(reference.text) and "*" not in reference.text
    is_zero = value.type != "INTEGER" and (prints_zero or (digits < 1 and _is_rounding_error(stored, truth)))
    is_as_printed = differ_at_most_in_plus(value.text, reference.text)
    wrong = 0 if is_as_printed or (is_zero and not stored) else _wrong_digits(value, reference, truth)
    counted = None if is_zero and (digits < 1 or not truth) else digits
    return Number(value, reference, counted, shown, min(wrong, max(shown, 1)), is_zero)


def _shown_digits(text: str) -> int:
    return len(mantissa_of(text).replace(".", "").lstrip("-+0"))


def _is_rounding_error(stored: Fraction, truth: Fraction) -> bool:
    if not stored:
        return _LONE_NOISE[0] < abs(truth) < _LONE_NOISE[1]
    return abs(truth) < REFERENCE_NOISE and abs(truth) * _NOISE_RATIO < abs(stored)


def _wrong_digits(value: Value, reference: Value, truth: Fraction) -> int:
    printed, right = read_numeral(value.text), read_numeral(reference.text)
    if printed is None:
        return int(right is not None)
    if right and right.value and truth and (scale := round(math.log10(abs(_ratio(right.value, truth))))):
        truth *= Fraction(10) ** scale  # a scale factor moves the point of an F field
    last_place = right.last_place if right and not printed.value else printed.last_place
    (a, b), (c, d), (e, f) = (each.as_integer_ratio() for each in (printed.value, truth, last_place))
    unit = b * d * e
    error = min(abs(a * d - c * b) * f, unit * 10 ** len(value.text))  # no more can be wrong than are shown
    if value.type == "INTEGER":
        return len(str(error // unit)) if error else 0
    return 0 if error * _ALLOWANCE[1] < unit * _ALLOWANCE[0] else len(str(-(-error // unit) - 1))


def _ratio(one: Fraction, other: Fraction) -> float:
    return one.numerator * other.denominator / (one.denominator * other.numerator)
