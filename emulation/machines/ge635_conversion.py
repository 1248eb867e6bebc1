"""Converts numbers to and from fields as the GCOS library did, by arithmetic in the GE 635's 72-bit register."""

import re
from functools import cache
from typing import NamedTuple

from fanfold.emulation.target.decimal_digits import Decimal, spell
from fanfold.emulation.target.number_format import Fields, OutputRule
from fanfold.emulation.target.scalars import FINITE, Integer, Real, RealType

_MOST_DECIMALS = {"real": 8, "double": 18}
_LARGEST_POWER = 38
# The library's powers of ten are the nearest DOUBLE PRECISION numbers, but for these errors in the last place.
_TABLE_ERRORS = dict.fromkeys((-36, -34, -32, -31, -29, -24, -21, -11, -8), 1) | {29: -1, 36: -1}
# The library prints blanks for this word, whatever its type.
_BLANK_WORD = 2**35 - 1
# Beyond this many digits or this power, the register would have overflowed on the way.
_FAR_POWER = 2 * _LARGEST_POWER
_EXPONENT_DIGITS = re.compile(r"[0-9.] *(?:[EDed](?: *[-+&])?|[-+&])([0-9 ]*)$")


class _Register(NamedTuple):
    """The value `fraction * 2**(exponent - 71)`, with no limit on the exponent."""

    exponent: int
    fraction: int

    @classmethod
    def normalised(cls, exponent: int, fraction: int) -> "_Register":
        if not fraction:
            return _ZERO
        excess = max(fraction, ~fraction).bit_length() - 71
        return cls(exponent + excess, fraction >> excess if excess > 0 else fraction << -excess)

    def plus(self, other: "_Register") -> "_Register":
        larger, smaller = sorted((self, other), reverse=True)
        return self.normalised(larger.exponent, larger.fraction + (smaller.fraction >> larger[0] - smaller[0]))

    def times(self, other: "_Register") -> "_Register":
        return self.normalised(self.exponent + other.exponent, self.fraction * other.fraction >> 71)

    def over(self, other: "_Register") -> "_Register":
        """Divide one positive number by another, to 63 bits."""
        shift = int(self.fraction >= other.fraction)
        quotient = (self.fraction >> shift << 63) // other.fraction
        return self.normalised(self.exponent + shift - other.exponent, quotient << 8)

    def size(self) -> "_Register":
        return self.normalised(self.exponent, abs(self.fraction))

    def rounded(self) -> "_Register":
        """Round a positive number to DOUBLE PRECISION."""
        return self.normalised(self.exponent, self.fraction + 128 >> 8 << 8)

    def split(self) -> tuple[int, "_Register"]:
        """Return the whole part of a positive number, and what is left."""
        places = 71 - self.exponent
        if places <= 0:
            return self.fraction << -places, _ZERO
        whole = self.fraction >> places
        return whole, self.normalised(self.exponent, self.fraction - (whole << places))

    def reaches(self, power: int) -> bool:
        """Tell whether a positive number is at least 10**power, when both are cut to REAL."""
        limit = _power_of_ten(power)
        return (self.exponent, self.fraction >> 44) >= (limit.exponent, limit.fraction >> 44)

    def scaled(self, power: int) -> "_Register":
        """Multiply by a power of ten."""
        x = self
        while power:
            step = max(-_LARGEST_POWER, min(power, _LARGEST_POWER))
            x, power = x.times(_power_of_ten(step)), power - step
        return x


_ZERO = _Register(-(2**31), 0)


@cache
def _power_of_ten(power: int) -> _Register:
    guard = 80 - 4 * min(power, 0)
    exact = _Register.normalised(71 - guard, (10 ** max(power, 0) << guard) // 10 ** max(-power, 0))
    exponent, fraction = exact.rounded()
    return _Register(exponent, fraction + (_TABLE_ERRORS.get(power, 0) << 8))


def _digits(y: _Register, decimals: int) -> tuple[int, str]:
    """Round a size to so many decimals, and return its whole part and those decimals."""
    whole, rest = y.split()
    if rest.fraction:
        unit = _power_of_ten(-decimals)
        carry, rest = rest.plus(_Register(unit.exponent - 1, unit.fraction)).split()
        if carry:
            return whole + 1, "0" * decimals
    text = ""
    if decimals > 10:
        first, rest = rest.scaled(10).split()
        text = f"{first:010}"
    last = min(rest.scaled(10).rounded().split()[0], 10**10 - 1)
    return whole, f"{text}{last:010}"[:decimals]


class GcosFields(Fields):
    """Reads and prints fields as the GCOS library of 1980-83 did. A constant is still the nearest number."""

    sure_decimals = _MOST_DECIMALS["real"]

    def write(self, code: str, width: int, decimals: int, scale: int, number: Real | Integer) -> str:
        if number.word == _BLANK_WORD and number.type.word_bits == 36:
            return " " * width
        if isinstance(number, Integer):
            return super().write(code, width, decimals, scale, number)
        decimals = min(decimals, _MOST_DECIMALS[number.type.name])
        _, negative, digits, exponent = number._parts
        x = _Register.normalised(exponent + 71, -digits if negative else digits)
        whole, rest = self._parts_of_field(code, decimals, scale, x)
        sign = "-" if x.fraction < 0 else ""
        has_room = len(sign) + len(rest) + 2 <= width
        text = f"{sign}{spell(whole) if whole or has_room else ''}.{rest}"
        return text.rjust(width) if len(text) <= width else "*" * width

    def output_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> OutputRule | None:
        rule = super().output_rule(code, decimals, scale, kind)
        return rule._replace(power=30) if rule and decimals <= _MOST_DECIMALS[kind.name] else None

    def _parts_of_field(self, code: str, decimals: int, scale: int, x: _Register) -> tuple[int, str]:
        """Return the whole number before the point, and the text after it."""
        if not x.fraction:
            return 0, " " * (decimals if code == "F" else decimals + 4)
        size = x.size()
        if code == "F" and (y := x.scaled(scale).size()).exponent <= 35:
            return _digits(y, decimals)
        if code == "G" and size.reaches(-1) and not size.reaches(decimals):
            whole, rest = _digits(size, decimals - sum(map(size.reaches, range(decimals))))
            return whole, f"{rest}    "
        power = x.exponent * 30103 // 100000
        power += (size >= _power_of_ten(power)) - scale
        whole, rest = _digits(x.scaled(-power).size(), decimals)
        if whole >= 10 ** max(scale, 0):
            power += 1
            whole, rest = whole // 10, f"{whole % 10}{rest}"[:decimals]
        return whole, f"{rest}{'D' if code == 'D' else 'E'}{'-' if power < 0 else ' '}{abs(power):02}"

    def parse(self, text: str, decimals: int, scale: int) -> Decimal:
        """Parse a field, ignoring blanks among and after the digits of its exponent."""
        if match := _EXPONENT_DIGITS.search(text):
            text = text[: match.start(1)] + match[1].replace(" ", "").rjust(len(match[1]))
        return super().parse(text, decimals, scale)

    def input_limits(self, kind: RealType) -> dict[str, int]:
        """Keep to digits and powers that are exact in 63 bits, so that the one division only chops."""
        return {"bits": 63, "power": 27, "kept_digits": 63}

    def convert_input(self, decimal: Decimal, kind: RealType) -> tuple[Real, int]:
        negative, digits, power = decimal
        if not digits or digits >= 10**_FAR_POWER or abs(power) > _FAR_POWER:
            return self.convert(decimal, kind)
        x = _Register.normalised(71, digits)
        if digits >> 64:  # the register may lose bits as it gathers so many digits
            x = _ZERO
            for digit in str(digits):
                x = x.scaled(1).plus(_Register.normalised(71, int(digit)))
        if power < -_LARGEST_POWER:
            x, power = x.over(_power_of_ten(_LARGEST_POWER)), power + _LARGEST_POWER
        x = x.over(_power_of_ten(-power)) if power < 0 else x.scaled(power)
        return kind._pack(FINITE, negative, x.fraction, x.exponent - 71)
