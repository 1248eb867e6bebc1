"""Converts one number to a field and back. A machine's file subclasses `Fields` to say how its library differed."""

from typing import Any, Literal, NamedTuple, Protocol, overload

from fanfold.emulation.target.decimal_digits import (
    BadField,
    Decimal,
    Rounding,
    decimal_exponent,
    parse_decimal,
    parse_whole,
    scaled,
    significant,
    spell,
)
from fanfold.emulation.target.faults import BITS
from fanfold.emulation.target.scalars import FINITE, Integer, IntegerType, Real, RealType, from_ratio, magnitude

__all__ = ["BadField", "Fields", "InputRule", "NumberFields", "OutputRule"]

_MOST_RULED_DECIMALS = 10


class NumberFields(Protocol):
    """What turns numbers into text and back."""

    def write(self, code: str, width: int, decimals: int, scale: int, number: Any, /) -> str: ...
    def read(self, text: str, code: str, decimals: int, scale: int, kind: Any, /) -> Any: ...


class InputRule(NamedTuple):
    """Says within what limits a library's word for a decimal number follows from the number's exact value alone.

    The digits, times any positive power of ten, must fit in `bits`, and the power must lie within `power` of zero.
    The value is then cut to `kept_digits` of the machine's radix, unless that is 0, and packed as a constant is.
    """

    decimals: int  # the d and the scale factor that the library takes from the descriptor
    scale: int
    bits: int = 118
    power: int = 35
    kept_digits: int = 0
    letters: str = "EDed"  # that may start an exponent


class OutputRule(NamedTuple):
    """Says that a library prints a number's own digits, rounded or chopped, unless it is very near a boundary.

    It holds for sizes from 10**-power to 10**power. The library first adds a nudge, which is given in units of the last
    place. "Very near" is within one part in 10**13.
    """

    code: str
    decimals: int
    scale: int
    chops: bool
    power: int = 60
    least_nudge: float = 0
    most_nudge: float = 0


class Fields:
    """Makes the conversions of the 1966 standard, on exact values."""

    rounding: Rounding = "half up"
    # With "only zero" it is printed for an exact zero under F, if there is room.
    zero_before_point: Literal["always", "never", "if room", "only zero"] = "if room"
    exponent_plus = "+"
    exponent_letter: Literal["of descriptor", "of item", "none"] = "of descriptor"
    # Under kP with k > 0, an E field still has d digits after the point, and not d - k + 1.
    scale_adds_digits = False
    # An E field with no room for a significant digit, as under E8.0, is printed. Otherwise it is asterisks.
    prints_without_digits = False
    signs_minus_zero = False
    signs_integer_minus_zero = False
    blank_is_minus_zero = False
    # An input number that is too large is a fault, after which the job goes on. Otherwise it is a bad field.
    reads_overflow = False
    # With more decimals than this, a field's digits may not be those of the rounded value.
    sure_decimals = 10
    # It is a library of FORTRAN 77 or later, so that programs of that standard use it as it is.
    is_modern = False

    def write(self, code: str, width: int, decimals: int, scale: int, number: Real | Integer) -> str:
        """Return the field that an I, F, E, D or G descriptor makes of a number."""
        if isinstance(number, Integer):
            is_signed_zero = self.signs_integer_minus_zero and not number and number.word
            return _fit("-0" if is_signed_zero else str(int(number)), width)
        kind, negative, digits, _ = number._parts
        if kind != FINITE:
            return _fit(self.name_special(kind, negative, width), width)
        sign = "-" if negative and (digits or self.signs_minus_zero) else ""
        if code == "G":
            if (field := self.fixed_under_g(number, sign, width, decimals)) is not None:
                return field
        elif code == "F":
            text = self.fixed(number, sign, width, decimals, scale)
            return text.rjust(width) if len(text) <= width else self.too_wide_for_f(number, width)
        return _fit(self._floating(number, sign, self._letter(code, number), width, decimals, scale), width)

    @overload
    def read(self, text: str, code: str, decimals: int, scale: int, kind: RealType) -> Real: ...
    @overload
    def read(self, text: str, code: str, decimals: int, scale: int, kind: IntegerType) -> Integer: ...
    def read(self, text: str, code: str, decimals: int, scale: int, kind: RealType | IntegerType) -> Real | Integer:
        """Return the number in a field."""
        if isinstance(kind, IntegerType):
            return self.read_whole(text, kind)
        decimal = self.parse(text, decimals, scale)
        if self.blank_is_minus_zero and text.isspace():
            decimal = decimal._replace(negative=True)
        number, faults = self.convert_input(decimal, kind)
        if faults & BITS["overflow"]:
            if not self.reads_overflow:
                raise BadField(0, f"{text.strip()} is too large for {kind.machine.arithmetic_name}")
            kind.machine.report(faults, "read", (text.strip(),))
        return number

    def read_whole(self, text: str, kind: IntegerType) -> Integer:
        value = parse_whole(text)
        smallest, largest = kind.limits
        if not smallest <= value <= largest:
            blanks = " (blanks after a digit are zeros)" if " " in text.lstrip() else ""
            shown = text.lstrip().replace(" ", "0")
            raise BadField(0, f"{shown}{blanks} is beyond {kind.machine.name}'s largest INTEGER, {largest}")
        is_minus_zero = value == 0 and ("-" in text or (self.blank_is_minus_zero and text.isspace()))
        return kind(-kind(0)) if is_minus_zero else kind(value)

    def parse(self, text: str, decimals: int, scale: int) -> Decimal:
        """Return the decimal number in an F, E, D or G field."""
        return parse_decimal(text, decimals, scale)

    def convert_input(self, decimal: Decimal, kind: RealType) -> tuple[Real, int]:
        """Convert a number that was read. Most libraries gave the same word as the compiler did for a constant."""
        return self.convert(decimal, kind)

    def convert(self, decimal: Decimal, kind: RealType) -> tuple[Real, int]:
        """Return the word for a constant or an input number, and the faults of making it."""
        return from_ratio(kind, decimal.negative, *decimal.ratio())

    def input_limits(self, kind: RealType) -> dict[str, int]:
        """Return those fields of `InputRule` in which `convert_input` differs from an exact conversion."""
        return {}

    def input_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> InputRule | None:
        """Return what the fast path may assume of `read`, or None if it may assume nothing."""
        limits: dict[str, Any] = self.input_limits(kind)
        return InputRule(decimals, scale, **limits)

    def output_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> OutputRule | None:
        """Return what the fast path may assume of `write`, or None if it may assume nothing."""
        is_usual = scale == 0 if code == "F" else scale in (0, 1) and decimals > 0
        if not is_usual or decimals > _MOST_RULED_DECIMALS:
            return None
        return OutputRule(code, decimals, scale, self.rounding == "chop")

    def printed_size(self, number: Real, floating: bool) -> tuple[int, int]:
        """Return the ratio whose digits the library prints for a number that is not zero."""
        return magnitude(number)

    def name_special(self, kind: int, negative: bool, width: int) -> str:
        raise AssertionError("this machine's words are all finite")

    def too_wide_for_f(self, number: Real, width: int) -> str:
        return "*" * width

    def fixed_zero(self, decimals: int) -> str:
        """Return what follows the point when the number is exactly zero."""
        return "0" * decimals

    def floating_zero(self, decimals: int) -> str | None:
        """Return the same for an E field, or None if zero is printed as any number is."""
        return None

    def g_exponent(self, number: Real, decimals: int) -> int | None:
        """Return the decimal exponent by which G chooses between F and E, or None if it must be E."""
        return decimal_exponent(*self.printed_size(number, True)) if number else None

    def fixed(self, number: Real, sign: str, width: int, decimals: int, scale: int) -> str:
        """Return an F field, which may come out too wide."""
        if not number:
            whole = "0" if self.zero_before_point == "only zero" and len(sign) + decimals + 2 <= width else ""
            return self._join(sign, whole, self.fixed_zero(decimals), width).rjust(width)
        digits = spell(scaled(*self.printed_size(number, False), decimals + scale, self.rounding)).lstrip("0")
        digits = digits.zfill(decimals)
        point = len(digits) - decimals
        return self._join(sign, digits[:point], digits[point:], width).rjust(width)

    def fixed_under_g(self, number: Real, sign: str, width: int, decimals: int) -> str | None:
        """Make a G field in the F form, or return None if the number takes the E form."""
        exponent = self.g_exponent(number, decimals)
        if exponent is None or not 0 <= exponent <= decimals:
            return None
        text = self.fixed(number, sign, width - 4, decimals - exponent, 0)
        return f"{text}    " if len(text) <= width - 4 else "*" * width

    def _floating(self, number: Real, sign: str, letter: str, width: int, decimals: int, scale: int) -> str:
        count = decimals + (scale if scale <= 0 or self.scale_adds_digits else 1)
        if count < max(scale, 1) and not self.prints_without_digits:
            return "*" * width
        if number:
            value, exponent = significant(*self.printed_size(number, True), count, self.rounding)
            exponent -= scale
        elif (zero := self.floating_zero(decimals)) is not None:
            return self._join(sign, "", zero, width)
        else:
            value = exponent = 0
        digits = "0" * -scale + spell(value).zfill(count) if count > 0 else "0" * decimals
        power = f"{abs(exponent):02}"
        if len(power) > 2 or not letter:
            tail = f"{'-' if exponent < 0 else '+'}{power}"
        else:
            tail = f"{letter}{'-' if exponent < 0 else self.exponent_plus}{power}"
        point = max(scale, 0)
        return self._join(sign, digits[:point], digits[point:] + tail, width)

    def _letter(self, code: str, number: Real) -> str:
        if self.exponent_letter == "none":
            return ""
        is_double = number.type.name == "double" if self.exponent_letter == "of item" else code == "D"
        return "D" if is_double else "E"

    def _join(self, sign: str, whole: str, rest: str, width: int) -> str:
        if not whole:
            has_room = len(sign) + len(rest) + 2 <= width
            if (
                self.zero_before_point == "always"
                or not rest.strip()
                or (self.zero_before_point == "if room" and has_room)
            ):
                whole = "0"
        return f"{sign}{whole}.{rest}"


def _fit(text: str, width: int) -> str:
    return text.rjust(width) if len(text) <= width else "*" * width
