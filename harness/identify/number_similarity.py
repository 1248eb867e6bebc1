"""A printed number as evidence, and the ways in which two can be alike.

A number's key is a hash of its exact value: a polynomial in its digits, modulo 2**64, in which a digit's power is its
decimal place. Zeros at either end thus count for nothing, and `marks.py` can work out a whole page's keys in arrays.
"""

import re
from enum import IntEnum
from functools import lru_cache
from os.path import commonprefix
from typing import NamedTuple
from zlib import crc32

from fanfold.emulation.io.digit_shapes import SHAPE
from fanfold.emulation.io.printed_numbers import read_numeral

MODULUS = 1 << 64
# Odd, and otherwise at random.
BASE, MIXER, OTHER_MIXER = 0xD6E8FEB86659FD93, 0xA0761D6478BD642F, 0xE7037ED1A0B428DB
LARGEST_SIZE = 1e300

_PARTS = re.compile(r"(-?)([0-9.]*)[ED]?(-?)[+ ]?([0-9]*)")


class Shape(NamedTuple):
    """Says where the parts of a number stand in its text, which is the same for all that differ only in digits."""

    text: str  # with 9 for every digit
    mantissa: slice  # without its sign
    decimals: int
    exponent: slice  # its digits
    is_negative: bool
    has_negative_exponent: bool
    code: int  # a hash of `text`


class Figure(NamedTuple):
    text: str
    key: int  # of its exact value, in whatever style it was printed
    spelling: int  # a hash of its text
    size: float
    last_place: int  # the power of ten that its last digit is worth
    mantissa: str  # with the sign, but no leading zeros
    exponent: str
    significant: int  # digits, without the zeros at either end


class Likeness(IntEnum):
    NONE = 0  # the machine prints no such number
    SAME = 1
    SLIP = 2  # one character is misread, lost or added, and it is not the last digit
    NEAR = 3  # the last digits differ, as they would between machines
    OTHER = 4


@lru_cache(maxsize=1 << 14)
def shape_of(text: str) -> Shape | None:
    """Take apart a number that has 9 for every digit, or return None if it is no number."""
    if not (read_numeral(text) and (parts := _PARTS.fullmatch(text))):
        return None
    mantissa, exponent, decimals = slice(*parts.span(2)), slice(*parts.span(4)), len(parts[2].partition(".")[2])
    return Shape(text, mantissa, decimals, exponent, bool(parts[1]), bool(parts[3]), crc32(text.encode()))


@lru_cache(maxsize=1 << 16)
def figure(text: str) -> Figure | None:
    """Read a number, or return None if the text is anything else."""
    if not (shape := shape_of(text.translate(SHAPE))):
        return None
    mantissa, exponent = text[shape.mantissa], "-" * shape.has_negative_exponent + text[shape.exponent]
    digits, sign, power = mantissa.replace(".", ""), "-" * shape.is_negative, int(exponent or 0)
    key = 0
    for digit in digits:
        key = key * BASE + int(digit)
    key = (-key if sign else key) * place_weight(power - shape.decimals) % MODULUS
    significant = digits.strip("0")
    return Figure(
        text,
        key,
        (key * MIXER + power * OTHER_MIXER + shape.code) % MODULUS,
        max(-LARGEST_SIZE, min(float(f"{sign}{mantissa}e{power}") or 0.0, LARGEST_SIZE)),
        power - shape.decimals,
        sign + (mantissa.lstrip("0") or "0"),
        exponent,
        len(significant if "." in mantissa else set(significant)),  # 1111 is more likely a band of a map
    )


@lru_cache(maxsize=4096)
def place_weight(power: int) -> int:
    """Return what a 1 in the place of this power of ten adds to a key."""
    return pow(BASE, power + 1, MODULUS)


def likeness(read: Figure, printed: Figure) -> Likeness:
    """Classify how a number that was read differs from one that a machine prints. `answers.py` does so in bulk."""
    if read.key == printed.key:
        return Likeness.SAME
    apart = characters_apart(read, printed)
    only_the_last = read.exponent == printed.exponent and read.mantissa[:-1] == printed.mantissa[:-1]
    if apart == 1 and not only_the_last and len(printed.mantissa) > 2:
        return Likeness.SLIP
    gap = abs(read.size - printed.size)
    is_close = gap < 0.01 * abs(printed.size) or (read.last_place == printed.last_place < 0 and gap < 1e-3)
    return Likeness.NEAR if is_close or 3 * apart <= read.significant else Likeness.OTHER


def characters_apart(one: Figure, other: Figure) -> int:
    return _apart(one.mantissa, other.mantissa) + _apart(one.exponent, other.exponent)


def _apart(one: str, other: str) -> int:
    if len(one) == len(other):
        return sum(map(str.__ne__, one, other))
    head = len(commonprefix([one, other]))  # noqa: RUF071 - these are digits, not paths
    tail = len(commonprefix([one[head:][::-1], other[head:][::-1]]))  # noqa: RUF071
    return max(len(one), len(other)) - head - tail
