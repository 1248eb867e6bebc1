"""How many significant digits of a number are correct, and how many two numbers share."""

import math
from fractions import Fraction

EXACT = "exact"  # the machine whose arithmetic stands for the truth
# It holds 34 digits, and its own rounding spoils the last few.
MOST_DIGITS = 30.0


def correct_digits(value: Fraction, truth: Fraction, most: float = MOST_DIGITS) -> float:
    """Count the correct digits of a value: -log10 of its error relative to the truth, from 0 to `most`."""
    return _correct(*_in_common(value, truth), most)


def agreeing_digits(one: Fraction, other: Fraction, true_side: int | None = None) -> float:
    """Count the digits in which two numbers agree: infinity if they are equal.

    They are the correct digits against the side that `true_side` names, 0 or 1, or else against the larger number.
    """
    scaled = _in_common(one, other)
    if scaled[0] == scaled[1]:
        return math.inf
    if true_side is None:
        true_side = int(abs(scaled[1]) > abs(scaled[0]))
    return _correct(scaled[1 - true_side], scaled[true_side], math.inf)


def _in_common(one: Fraction, other: Fraction) -> tuple[int, int]:
    """Return the numerators of two numbers over the product of their denominators."""
    (a, b), (c, d) = one.as_integer_ratio(), other.as_integer_ratio()
    return a * d, c * b


def _correct(value: int, truth: int, most: float) -> float:
    if value == truth or not truth:
        return most if value == truth else 0.0
    return min(max(math.log10(abs(truth)) - math.log10(abs(value - truth)), 0.0), most)


def exact_side(arithmetic: str, other_arithmetic: str) -> int | None:
    """Tell which of two sides computes exactly, 0 or 1; None if neither does, or both."""
    is_exact = [name == EXACT for name in (arithmetic, other_arithmetic)]
    return is_exact.index(True) if is_exact.count(True) == 1 else None
