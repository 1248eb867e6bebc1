"""Converts numbers to and from decimal text as the FORTRAN library of OS/360 did."""

from fanfold.emulation.target.decimal_digits import Decimal, decimal_exponent, scaled, spell
from fanfold.emulation.target.faults import BITS
from fanfold.emulation.target.number_format import Fields
from fanfold.emulation.target.scalars import BINARY, INFINITE, Real, RealType, from_ratio, magnitude

_ADD, _MULTIPLY, _DIVIDE = BINARY["add"], BINARY["multiply"], BINARY["divide"]
_SIGN = 1 << 63
_FRACTION = (1 << 56) - 1
_TOO_LONG = 10**75


def _exact_power_of_ten(power: int) -> int:
    value: int = 10**power
    hex_digits = len(f"{value:x}")
    return (64 + hex_digits) << 56 | (value << 56) >> 4 * hex_digits


# The library's powers of ten, as long words. Those that are not exact are not all the nearest.
_TEN_TO = {power: _exact_power_of_ten(power) for power in range(21)} | {
    30: 0x59C9F2C9CD04674F,
    40: 0x621D6329F1C35CA5,
    50: 0x6A446C3B15F99267,
    60: 0x729F4F2726179A23,
    70: 0x7B172EBAD6DDC73C,
    -1: 0x401999999999999A,
    -2: 0x3F28F5C28F5C28F6,
    -3: 0x3E4189374BC6A7F0,
    -4: 0x3D68DB8BAC710CB2,
    -5: 0x3CA7C5AC471B4784,
    -6: 0x3C10C6F7A0B5ED8D,
    -7: 0x3B1AD7F29ABCAF48,
    -8: 0x3A2AF31DC4611873,
    -9: 0x3944B82FA09B5A52,
    -20: 0x302F394219248446,
    -30: 0x2814484BFEEBC2A1,
    -40: 0x1F8B61313BBABCF9,
    -50: 0x173BDCF495A97046,
    -60: 0x0F19B604AAACA62B,
    -70: 0x06B0AF48EC79AD21,
}
# The decimal exponent that output takes out first, by characteristic // 8, and then by characteristics 57 to 72.
_COARSE_STEPS = (-70, -60, -50, -40, -40, -30, -20, -10, 0, 9, 20, 30, 40, 50, 60, 70)
_FINE_STEPS = (-9, -8, -7, -6, -4, -3, -2, 0, 1, 2, 3, 4, 5, 7, 8, 9)


class LibraryInput(Fields):
    """Converts constants and input as the library did: in long arithmetic, which shows in a double's last digits."""

    reads_overflow = True

    def input_limits(self, kind: RealType) -> dict[str, int]:
        """Keep to digits and powers that are exact as long words, so that the one division only chops."""
        return {"bits": 56, "power": 22, "kept_digits": kind.digits}

    def convert(self, decimal: Decimal, kind: RealType) -> tuple[Real, int]:
        long = kind.machine.double
        digits, power = decimal.digits, decimal.exponent
        if digits > _TOO_LONG or power < -93:
            # A model: digits that could not change the word do not put a number out of range.
            spare = max(len(spell(digits)) - 17, 0)
            digits, power = digits // 10**spare, power + spare
        start, faults = from_ratio(long, False, digits, 1)
        word = start.word
        if word and power > 75:
            word, faults = long._pack(INFINITE, False, 0, 0)[0].word, BITS["overflow"]
        elif word and power < -93:
            word, faults = 0, BITS["underflow"]
        elif word and power:
            if power < -75:
                word, power = long._operate(_DIVIDE, word, _TEN_TO[19])[0], power + 19
            units = abs(power) % 10
            factor = long._operate(_MULTIPLY, _TEN_TO[units], _TEN_TO[abs(power) - units])[0]
            word, faults = long._operate(_DIVIDE if power < 0 else _MULTIPLY, word, factor)
        return kind.from_word((word | _SIGN * decimal.negative) >> 64 - kind.word_bits), faults


class LibraryFields(LibraryInput):
    """Adds the output of OS/360's library, which finds its digits in long arithmetic too."""

    exponent_plus = " "
    exponent_letter = "of item"
    scale_adds_digits = True
    prints_without_digits = True

    def printed_size(self, number: Real, floating: bool) -> tuple[int, int]:
        operate = number.type.machine.double._operate
        word = (number.word << 64 - number.type.word_bits) & (_SIGN - 1)
        exponent = _COARSE_STEPS[word >> 59]
        word = operate(_MULTIPLY, word, _TEN_TO[-exponent])[0]
        while word and (characteristic := word >> 56) != 64:
            step = _FINE_STEPS[min(max(characteristic - 57, 0), 15)] + (characteristic in (60, 69) and word >> 55 & 1)
            word, exponent = operate(_MULTIPLY, word, _TEN_TO[-step])[0], exponent + step
        if exponent <= 75:
            word = operate(_ADD, word, 0x4000000000000004)[0]
            if word >> 56 > 64:
                word, exponent = operate(_MULTIPLY, word, _TEN_TO[-1])[0], exponent + 1
        word = operate(_MULTIPLY, word, _TEN_TO[7])[0]
        in_32_bits = (word & _FRACTION) >> 4 * (70 - (word >> 56))
        return Decimal(False, in_32_bits * 10**9 >> 32, exponent - 16).ratio()

    def fixed(self, number: Real, sign: str, width: int, decimals: int, scale: int) -> str:
        text = super().fixed(number, sign, width, decimals, scale)
        # Even the only digit goes when there is no room.
        return f"{sign}." if number and text == f"{sign}0." and len(text) > width else text

    def fixed_zero(self, decimals: int) -> str:
        return "0"[:decimals].ljust(decimals)

    def floating_zero(self, decimals: int) -> str:
        return self.fixed_zero(decimals) + "    "

    def fixed_under_g(self, number: Real, sign: str, width: int, decimals: int) -> str | None:
        """Choose the F form before rounding, from 0.1 up to 10**d itself. A carry then costs a decimal."""
        numerator, denominator = magnitude(number)
        if numerator << 4 * 14 < denominator * (_TEN_TO[-1] & _FRACTION) or numerator > denominator * 10**decimals:
            return None
        size = self.printed_size(number, True)
        before = max(decimal_exponent(*size), 0)
        count = max(decimals, before)
        digits = spell(scaled(*size, count - before, self.rounding)).lstrip("0").zfill(count)
        before += len(digits) - count
        room = width - 4 + (before > decimals)
        text = f"{sign}{digits[:before]}.{digits[before:decimals]}"
        if not before and len(text) < room:
            text = f"{sign}0{text.removeprefix(sign)}"
        return text.rjust(room).ljust(width) if len(text) <= room else "*" * width
