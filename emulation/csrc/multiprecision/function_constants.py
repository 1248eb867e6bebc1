"""Writes function_constants.h, the constants and tables of the library functions at each precision.

The build runs this. Every number is worked out here in exact fractions or long decimals, by the standard library alone.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal, getcontext
from fractions import Fraction
from functools import cache
from itertools import count, takewhile
from math import comb, factorial
from pathlib import Path

_PRECISIONS = (64, 128, 256)
_WORKING_BITS = 320
# The largest binary128 skips 16,384 bits of 1 / (2 pi), and needs the next 256. One word more is read and not used.
_TURNS_BITS, _TURNS_LEADING_ZEROS = 16_384 + 256 + 64, 256
# A logarithm's centre j/256 is doubled below the square root of a half, so that ln x is small only where x is near 1.
_FIRST_UNDOUBLED = 181

_Real = Fraction | Decimal


def _arc_tangent(p: int, q: int, bits: int) -> Fraction:
    """Return the arc tangent of p/q to `bits` bits, by Euler's series."""
    norm = p * p + q * q
    term, total, k = (p * q << bits + 32) // norm, 0, 0
    while term:
        total += term
        k += 2
        term = term * k * p * p // ((k + 1) * norm)
    return Fraction(total, 1 << bits + 32)


def _pi(bits: int) -> Fraction:
    """Return pi to `bits` bits, by Machin's formula."""
    return 16 * _arc_tangent(1, 5, bits) - 4 * _arc_tangent(1, 239, bits)


@cache
def _bernoulli(n: int) -> Fraction:
    return -sum((comb(n + 1, k) * _bernoulli(k) for k in range(n)), Fraction()) / (n + 1) if n else Fraction(1)


def _words(value: int, bits: int) -> str:
    return ", ".join(f"0x{value >> place & (1 << 64) - 1:016X}" for place in range(bits - 64, -1, -64))


def _float(number: _Real, bits: int) -> str:
    """Spell the nearest `Float` of bounded_float.h, whose error is then at most one unit."""
    size = abs(Fraction(number))
    if not size:
        return f"{{FRACTION({_words(0, bits)}), ZERO_EXPONENT, false, 0}}"
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    exponent += size >= Fraction(2) ** exponent
    digits = round(size * Fraction(2) ** (bits - exponent))
    return f"{{FRACTION({_words(digits, bits)}), {exponent}, {str(number < 0).lower()}, 1}}"


def _series(coefficient: Callable[[int], Fraction], largest_z: Fraction, bits: int) -> Iterator[str]:
    """Spell the halves of a series' coefficients, up to the first term that is below a quarter of a unit."""
    for k in takewhile(lambda k: coefficient(k) * largest_z**k * 2**bits > Fraction(1, 4), count()):
        yield f"FRACTION({_words(round(coefficient(k) * 2 ** (bits - 1)), bits)})"


def _table(kind: str, name: str, entries: Iterable[str]) -> str:
    return f"static const {kind} {name}[] = {{\n    " + ",\n    ".join(entries) + "\n};"


def _all_series(bits: int) -> dict[str, tuple[Callable[[int], Fraction], Fraction]]:
    """Return each series' coefficient of z^k, and the largest magnitude of z at which it is summed."""
    ln2 = Fraction(Decimal(2).ln())

    def stirling(k: int) -> Fraction:
        return 12 * abs(_bernoulli(2 * k + 2)) / ((2 * k + 2) * (2 * k + 1)) / Fraction(bits, 8) ** (2 * k)

    return {
        "POWER_OF_TWO_SERIES": (lambda k: ln2**k / factorial(k), Fraction(1, 256)),
        "LOGARITHM_SERIES": (lambda k: Fraction(1, k + 1), Fraction(1, 256)),
        "SINE_SERIES": (lambda k: Fraction(1, factorial(2 * k + 1)), Fraction(5, 8)),
        "COSINE_SERIES": (lambda k: Fraction(1, factorial(2 * k)), Fraction(5, 8)),
        "ARC_TANGENT_SERIES": (lambda k: Fraction(1, 2 * k + 1), Fraction(1, 127**2)),
        "ERF_SERIES": (lambda k: Fraction(1, factorial(k) * (2 * k + 1)), Fraction(5, 8)),
        "STIRLING_SERIES": (stirling, Fraction(1, 4)),
    }


def _lines() -> Iterator[str]:
    getcontext().prec = _WORKING_BITS // 3
    pi = _pi(_WORKING_BITS)
    decimal_pi, ln2 = Decimal(pi.numerator) / pi.denominator, Decimal(2).ln()
    constants: dict[str, _Real] = {
        "PI": pi,
        "LN_2": ln2,
        "LOG2_E": 1 / ln2,
        "LOG10_E": 1 / Decimal(10).ln(),
        "TWO_OVER_ROOT_PI": 2 / decimal_pi.sqrt(),
        "ROOT_TWO_PI": (2 * decimal_pi).sqrt(),
        "TWELFTH": Fraction(1, 12),
    }
    tables: dict[str, list[_Real]] = {
        "POWERS_OF_TWO": [(ln2 * j / 256).exp() for j in range(256)],
        "RECIPROCALS": [Fraction(256, j) for j in range(128, 257)],
        "LOGARITHMS": [(Decimal(j) / (128 if j < _FIRST_UNDOUBLED else 256)).ln() for j in range(128, 257)],
        "ARC_TANGENTS": [_arc_tangent(j, 64, _WORKING_BITS) for j in range(65)],
    }
    turns = int(2**_TURNS_BITS / (2 * _pi(_TURNS_BITS)))
    yield f"/* Written by {Path(__file__).name}. */"
    yield f"enum {{ FIRST_UNDOUBLED = {_FIRST_UNDOUBLED}, TURNS_LEADING_ZEROS = {_TURNS_LEADING_ZEROS} }};"
    yield _table("uint64_t", "TURNS_IN_A_RADIAN", [_words(turns, _TURNS_LEADING_ZEROS + _TURNS_BITS)])
    for bits in _PRECISIONS:
        yield f"#if PRECISION == {bits}"
        for name, constant in constants.items():
            yield f"static const Float {name} = {_float(constant, bits)};"
        for name, entries in tables.items():
            yield _table("Float", name, (_float(entry, bits) for entry in entries))
        for name, (coefficient, largest_z) in _all_series(bits).items():
            yield _table("Fraction", name, _series(coefficient, largest_z, bits))
        yield "#endif"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n".join(_lines()) + "\n", encoding="ascii")
