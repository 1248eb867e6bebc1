"""FORTRAN's built-in functions on a machine's numbers, where Python has none."""

from typing import Any

from fanfold.translation.runtime.complex_numbers import Complex


def _has_minus(number: Any) -> bool:
    """Say whether a number has a minus sign, which a zero may have."""
    return bool(number < 0 or (number == 0 and number.word == (-number.type(0)).word != number.type(0).word))


def sign(size: Any, source: Any) -> Any:
    """Return the size of one number with the sign of another, a minus zero counting as plus."""
    return -abs(size) if source < 0 else abs(size)


def copy_sign(size: Any, source: Any) -> Any:
    """Return the size of one number with the sign of another, a minus zero counting as minus."""
    return -abs(size) if _has_minus(source) else abs(size)


def signed_max(*numbers: Any) -> Any:
    """Return the greatest number, a minus zero counting as less than a plus zero."""
    return max(numbers, key=lambda number: (number, not _has_minus(number)))


def signed_min(*numbers: Any) -> Any:
    """Return the least number, a minus zero counting as less than a plus zero."""
    return min(numbers, key=lambda number: (number, not _has_minus(number)))


def complex_of(value: Any, part: Any) -> Complex:
    """Convert any number to a complex one whose parts are of this type."""
    return Complex(part(value.real), part(value.imag)) if isinstance(value, Complex) else Complex(part(value), part(0))


def word_of(number: Any) -> int:
    """Return a number's stored word."""
    return int(number.type(number).word)


def from_word(word: int, kind: Any) -> Any:
    """Return the number of a type that is in the lowest bits of an int."""
    return kind.from_word(word % (1 << kind.word_bits))


def dim(left: Any, right: Any) -> Any:
    """Return the difference if it is positive, and otherwise zero."""
    return left.type(0) if left <= right else left - right


def anint(value: Any) -> Any:
    """Round to a whole number, with halves away from zero."""
    kind = value.type
    whole = kind(kind.machine.aint(value))
    return whole if abs(kind(value - whole)) < kind("0.5") else kind(whole + kind(sign(kind(1), value)))
