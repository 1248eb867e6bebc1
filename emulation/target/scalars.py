"""Exposes the number types and operation codes of the C extension, and converts numbers to and from exact ratios."""

from functools import cache
from math import ceil, log2, log10
from typing import TYPE_CHECKING, TypeAlias

from fanfold.emulation import _core
from fanfold.emulation._core import Integer, IntegerType, Real, RealType

if TYPE_CHECKING:
    from fractions import Fraction

__all__ = ["Integer", "IntegerType", "Real", "RealLike", "RealType"]

RealLike: TypeAlias = "Real | Integer | float | Fraction"

# The codes of the kernels' operations, by name. After the library functions, UNARY has Python's three assignments
# ("real", "double", "float"), and ENGINE_UNARY has the engine's changes of precision ("store", "widen", "narrow").
BINARY, UNARY, ENGINE_UNARY = _core.BINARY, _core.UNARY, _core.ENGINE_UNARY
# The codes of the COMPLEX kernels, which a machine has only if its library is known.
COMPLEX = _core.COMPLEX

# `Numbers.spill(row, left, right)` takes a row, which is a code of BINARY up to "power" or else RELATION_ROW,
RELATION_ROW = _core.RELATION
# and what each operand is. It returns these flags, which say what the compiler does before the operation.
LEAF, COMPUTED, INTEGER_LEAF, INTEGER_COMPUTED = _core.LEAF, _core.COMPUTED, _core.INTEGER_LEAF, _core.INTEGER_COMPUTED
STORE_LEFT, STORE_RIGHT, NEGATE_RIGHT, SWAP = _core.STORE_LEFT, _core.STORE_RIGHT, _core.NEGATE_RIGHT, _core.SWAP

# What a word can hold.
FINITE, INFINITE, INDEFINITE = _core.FINITE, _core.INFINITE, _core.INDEFINITE


def decimal_digits(kind: RealType) -> float:
    """Return the precision of a type in decimal digits."""
    return kind.digits * log10(kind.radix)


def magnitude(number: Real | Integer) -> tuple[int, int]:
    """Return a finite number's absolute value as a numerator and a denominator, not in lowest terms."""
    _, _, digits, exponent = number._parts
    radix = number.type.radix
    return (digits * radix**exponent, 1) if exponent >= 0 else (digits, radix**-exponent)


def exact_value(number: Real | Integer) -> "Fraction | float":
    """Return the stored value as a Fraction, or as a float if it is not finite."""
    kind, negative, digits, exponent = number._parts
    if kind != FINITE:
        return float(number)
    digits, scale = -digits if negative else digits, number.type.radix ** abs(exponent)
    return _fraction()(digits, scale) if exponent < 0 else _fraction()(digits * scale)


@cache
def _fraction() -> "type[Fraction]":
    from fractions import Fraction  # few runs need it, and it is slow to import

    return Fraction


def from_ratio(kind: RealType, negative: bool, numerator: int, denominator: int) -> tuple[Real, int]:
    """Convert a ratio as the machine converts a constant, and return the number and the fault bits."""
    radix = kind.radix
    if numerator == 0:
        return kind._pack(FINITE, negative, 0, 0)
    # Scale to about 118 bits: more than any format has, and less than the kernels take.
    exponent = _exponent_for(radix, numerator.bit_length() - denominator.bit_length() - 118)
    if exponent < 0:
        digits, rest = divmod(numerator * radix**-exponent, denominator)
    else:
        digits, rest = divmod(numerator, denominator * radix**exponent)
    return kind._pack(FINITE, negative, digits * radix + (rest > 0), exponent - 1)


def _exponent_for(radix: int, bits: int) -> int:
    return bits if radix == 2 else ceil(bits / log2(radix))
