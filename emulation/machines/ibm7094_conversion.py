"""Number conversion as the library of IBSYS version 13 did it, on the Aerojet-General system tape."""

from functools import cache

from fanfold.emulation._core import Numbers
from fanfold.emulation.machines.ibm7094_errors import ERROR_NUMBER_SHIFT
from fanfold.emulation.target.decimal_digits import BadField, Decimal, parse_decimal, parse_whole, spell
from fanfold.emulation.target.faults import BITS
from fanfold.emulation.target.number_format import Fields, InputRule, OutputRule
from fanfold.emulation.target.scalars import BINARY, Integer, IntegerType, Real, RealType, from_ratio

_ADD, _MULTIPLY, _DIVIDE = BINARY["add"], BINARY["multiply"], BINARY["divide"]
_MINUS, _FRACTION = 1 << 35, (1 << 27) - 1
_LARGEST = 0o377777777777_344777777777
# A half that is not normalised, so that adding it also cuts the sum off 28 bits after the point.
_HALF = 0o232000000001_000000000000
_TENTH = 0o175631463146_142314631463
_SMALLEST_WITH_SECOND_WORD = 0o035504411377
_OUT_OF_RANGE = BITS["bad argument"] | 71 << ERROR_NUMBER_SHIFT
_RULED_POWER = 18  # of ten; far from where a second word underflows
# The library works in the 7094's own DOUBLE PRECISION, whatever the compiler's options were.
_LONG = Numbers(None, "ibm7094", "ibm7094", 36, 72).double


def _operate(operation: int, left: int, right: int) -> int:
    return _LONG._operate(operation, left, right)[0]


@cache
def _ten_to(power: int) -> int:
    return _TENTH if power < 0 else from_ratio(_LONG, False, 10 ** min(power, 39), 1)[0].word


def _times_ten_to(size: int, power: int) -> int:
    return _operate(_MULTIPLY, size, _ten_to(power)) if power >= 0 else _operate(_DIVIDE, size, _ten_to(-power))


def _whole_part(size: int) -> int:
    fraction, places = (size >> 36 & _FRACTION) << 27 | size & _FRACTION, 182 - (size >> 63)
    return fraction >> places if places >= 0 else fraction << -places


def _decimals(code: str, decimals: int) -> int:
    """Return the d that the library takes from a descriptor. Under E and F it keeps only the last digit."""
    return min(decimals, 17) if code == "D" else decimals % 10


def _gathered(digits: int, bits: int) -> tuple[int, int]:
    """Return what an accumulator of so many bits keeps of a number's digits, and how many it drops."""
    if digits >> bits == 0:
        return digits, 0
    kept = dropped = 0
    for digit in spell(digits):
        longer = 10 * kept + int(digit)
        # The routine for one word tries every digit, and that for two words gives up at the first that fails.
        if longer >> bits or (dropped and bits > 35):
            dropped += 1
        else:
            kept = longer
    return kept, dropped


class LibraryFields(Fields):
    """The library's I, F, E and D fields. It had no G, which is therefore the standard's."""

    exponent_plus = " "
    signs_minus_zero = True
    signs_integer_minus_zero = True
    blank_is_minus_zero = True
    sure_decimals = 0

    def write(self, code: str, width: int, decimals: int, scale: int, number: Real | Integer) -> str:
        """Return the field for a number. The descriptor, not the item, says whether a second word is read."""
        if isinstance(number, Integer) or code == "G":
            return super().write(code, width, decimals, scale, number)
        words = number.word << 72 - number.type.word_bits
        sign, size = "-" if words >> 71 & 1 else " ", words & (_MINUS - 1) << 36 | (words & _FRACTION) * (code == "D")
        decimals = _decimals(code, decimals)
        text = _fixed(size, decimals, scale) if code == "F" else _floating(size, code, decimals, scale)
        return (sign + text).rjust(width) if len(text) < width else "*" * width

    def read(self, text: str, code: str, decimals: int, scale: int, kind: RealType | IntegerType) -> Real | Integer:  # type: ignore[override]
        """Return the number in a field. The descriptor, not the item, says how many words are made."""
        if isinstance(kind, IntegerType) or code == "G":
            return super().read(text, code, decimals, scale, kind)
        decimal = parse_decimal(text, _decimals(code, decimals), scale if code == "F" else 0)
        wrong, right = ("E", "D") if code == "D" else ("D", "E")
        if wrong in text.upper():
            cause = f"the 7094's library takes only the letter {right} for an exponent under {code}"
            raise BadField(text.upper().index(wrong), cause)
        words, in_range = _input_words(decimal._replace(negative=decimal.negative or text.isspace()), code == "D")
        if not in_range:
            kind.machine.report(_OUT_OF_RANGE, "read", (text.strip(),))
        return kind.from_word(words >> 72 - kind.word_bits)

    def input_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> InputRule | None:
        """Return a rule only where the descriptor makes as many words as the item has, from all the digits."""
        if code == "G":
            return super().input_rule(code, decimals, scale, kind)
        if (code == "D") != (kind.name == "double"):
            return None
        bits, letters = (70, "Dd") if code == "D" else (35, "Ee")
        return InputRule(_decimals(code, decimals), scale if code == "F" else 0, bits, _RULED_POWER, letters=letters)

    def output_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> OutputRule | None:
        """Return a rule only where the library reads all of the item's words, and works out all the field's digits."""
        rule = super().output_rule(code, decimals, scale, kind)
        if code == "G" or rule is None:
            return rule
        most_decimals = 10 if code == "D" else 7 if scale else 9
        suits = (code == "D") == (kind.name == "double") and decimals <= most_decimals
        return rule._replace(power=_RULED_POWER) if suits else None

    def read_whole(self, text: str, kind: IntegerType) -> Integer:
        """Return the number in an I field. The library drops, with no message, each digit that would not fit."""
        value = parse_whole(text)
        if abs(value) < _MINUS:
            return super().read_whole(text, kind)
        return super().read_whole(f"{'-' * (value < 0)}{_gathered(abs(value), 35)[0]}", kind)


def _fixed(size: int, decimals: int, scale: int) -> str:
    digits = str(_whole_part(_operate(_ADD, _times_ten_to(size, decimals + scale), _HALF))).zfill(decimals + 1)
    point = len(digits) - decimals
    return f"{digits[:point]}.{digits[point:]}"


def _floating(size: int, letter: str, decimals: int, scale: int) -> str:
    """Return an E or D field without its sign. The decimal exponent is first guessed from the characteristic."""
    count = max(decimals + scale, 0)
    if scale > 0:
        count = min(count, 16 if letter == "D" else 8)
    exponent = (size >> 63) * 1233 // 4096 - 38
    size = _operate(_MULTIPLY, size, _ten_to(-exponent)) if exponent < 0 else _operate(_DIVIDE, size, _ten_to(exponent))
    has_whole_part = _whole_part(size) > 0
    size = _operate(_ADD, _operate(_MULTIPLY, size, _ten_to(count - has_whole_part)), _HALF)
    carried = _whole_part(size) >= 10**count
    digits = str(_whole_part(_operate(_DIVIDE, size, _ten_to(1)) if carried else size))
    exponent += has_whole_part + carried - scale
    if scale > 0:
        digits = digits.zfill(count).ljust(decimals + scale, "0")
        digits = f"{digits[:scale]}.{digits[scale:]}"
    else:
        digits = f"0.{digits.zfill(decimals)[-decimals:] if decimals else ''}"
    return f"{digits}{letter}{'-' if exponent < 0 or (exponent == 0 and scale < 0) else ' '}{abs(exponent):02}"


def _input_words(decimal: Decimal, is_double: bool) -> tuple[int, bool]:
    """Return the two words that the library makes of an input number, and whether it was in range."""
    sign = _MINUS * decimal.negative
    if not decimal.digits:
        return sign << 36, True
    digits, dropped = _gathered(decimal.digits, 70 if is_double else 35)
    numerator, denominator = Decimal(False, digits, decimal.exponent + dropped).ratio()
    # The value's first 62 bits, and the characteristic that goes with them.
    places = 63 - numerator.bit_length() + denominator.bit_length()
    bits = (numerator << places) // denominator if places >= 0 else numerator // (denominator << -places)
    excess = bits.bit_length() - 62
    bits, characteristic = bits >> excess, 190 + excess - places
    kept = 54 if is_double and characteristic >= 27 else 27
    fraction = ((bits >> 61 - kept) + 1) // 2 << 54 - kept
    if fraction >> 54:
        fraction, characteristic = fraction >> 1, characteristic + 1
    if not 0 <= characteristic <= 255:
        return _LARGEST * (characteristic > 0), False
    first = characteristic << 27 | fraction >> 27
    if first < _SMALLEST_WITH_SECOND_WORD:
        return (sign | first) << 36, True
    # Under E and F the second word is whatever the rounding left in the MQ.
    second = (
        (characteristic - 27) << 27 | fraction & _FRACTION if is_double else bits % 128 << 28 | bits >> 8 & _FRACTION
    )
    return (sign | first) << 36 | sign | second, True
