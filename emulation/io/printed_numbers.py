"""Finds the numbers in a line of output from its text alone, in any machine's style."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

# An exponent is E or D with a sign or a blank, or a bare sign: the Univac's, and anyone's with three digits.
_NUMERAL = re.compile(
    r"""(?P<mantissa> (?:(?<![A-Za-z-])-)? (?:(?<![A-Za-z0-9])[0-9]+(?:\.[0-9]*)? | (?<![A-Za-z.])\.[0-9]+) )
        (?: [ED](?P<lettered>[-+ ]?[0-9]{2,3}|[-+]?[0-9])(?![0-9.]) | (?P<bare>[-+][0-9]{2,3})(?![0-9.]) )?""",
    re.VERBOSE,
)
_MOST_DIGITS = 400


class Numeral(NamedTuple):
    text: str
    start: int
    value: Fraction
    last_place: Fraction  # what one unit in its last printed digit is worth

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def numeral_parts(line: str) -> Iterator[tuple[int, str, str, int]]:
    """Give the start, the text, the mantissa and the exponent of each number in a line.

    Digits that belong to a word, as in X1, are not numbers.
    """
    at = 0
    while match := _NUMERAL.search(line, at):
        (mantissa, lettered, bare), (start, at) = match.groups(), match.span()
        if bare and "." not in mantissa:  # a range, such as 10-20
            bare, at = "", match.end("mantissa")
        if len(mantissa) <= _MOST_DIGITS:
            yield start, line[start:at], mantissa, int(lettered or bare or 0)


def find_numerals(line: str) -> list[Numeral]:
    """Find the numbers in a line."""
    return [_numeral(*parts) for parts in numeral_parts(line)]


@lru_cache(maxsize=1024)
def read_numeral(field: str) -> Numeral | None:
    """Return the number that fills a field, or None if it holds asterisks, NaN or the like."""
    text = field.strip()
    first = next(numeral_parts(text), None)
    return _numeral(*first) if first and first[1] == text else None


def _numeral(start: int, text: str, mantissa: str, exponent: int) -> Numeral:
    whole, _, decimals = mantissa.partition(".")
    last_place = _power_of_ten(exponent - len(decimals))
    value = Fraction(int(whole + decimals) * last_place.numerator, last_place.denominator)
    return Numeral(text, start, value, last_place)


@lru_cache(maxsize=256)
def _power_of_ten(power: int) -> Fraction:
    return Fraction(10) ** power
