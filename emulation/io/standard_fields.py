"""Lays out numbers by FORTRAN 77's rules, and makes the fields that FORTRAN IV lacks: Iw.m, I0, F0.d, Ew.dEe and SP."""

import re

from fanfold.emulation.target.decimal_digits import Decimal, decimal_exponent, significant
from fanfold.emulation.target.number_format import Fields, NumberFields
from fanfold.emulation.target.scalars import FINITE, INFINITE, Integer, Real, RealType, magnitude
from fanfold.language.format_spec import Field

_EXPONENT = re.compile(r"[ED]?([-+ ])([0-9]+)\Z")
_OPTIONAL_ZERO = re.compile(r"\A([-+]?)0(?=\.[0-9])")
_MINUS_ZERO = re.compile(r" *-0*\.0*(?![0-9])")
_SPARE = 8  # columns, in which a field is first made so that a sign, a zero and any exponent fit


class StandardFields(Fields):
    """Prints a period library's digits in the layout that FORTRAN 77 prescribes, and reads as that library did."""

    def __init__(self, period: Fields) -> None:
        self._period = period
        self.reads_overflow = period.reads_overflow
        self.sure_decimals = period.sure_decimals

    def printed_size(self, number: Real, floating: bool) -> tuple[int, int]:
        """Return the library's digits, unless it adjusted them for chopping, since FORTRAN 77 rounds."""
        return magnitude(number) if self._period.rounding == "chop" else self._period.printed_size(number, floating)

    def convert_input(self, decimal: Decimal, kind: RealType) -> tuple[Real, int]:
        return self._period.convert_input(decimal, kind)

    def input_limits(self, kind: RealType) -> dict[str, int]:
        return self._period.input_limits(kind)

    def name_special(self, kind: int, negative: bool, width: int) -> str:
        return self._period.name_special(kind, negative, width)

    def g_exponent(self, number: Real, decimals: int) -> int | None:
        return significant(*self.printed_size(number, True), decimals, self.rounding)[1] if number else None

    def fixed(self, number: Real, sign: str, width: int, decimals: int, scale: int) -> str:
        """Return an F field, with no minus before a number that is printed as zero."""
        text = super().fixed(number, sign, width, decimals, scale)
        return super().fixed(number, "", width, decimals, scale) if _MINUS_ZERO.match(text) else text


def is_later(field: Field) -> bool:
    """Say whether a numeric field asks for something that FORTRAN IV lacks."""
    return not field.width or field.least_digits is not None or bool(field.exponent_digits) or field.shows_plus


def digits_field(field: Field, sign: str, digits: str) -> str:
    """Return an I, O or Z field. With a least count of 0 digits, zero is all blanks."""
    if field.least_digits == 0 and digits == "0":
        return " " * (field.width or 1)
    return _fit(sign + digits.zfill(field.least_digits or 0), field.width)


def later_field(layout: Fields, library: NumberFields, field: Field, number: Real | Integer) -> str:
    """Return a field for which `is_later` holds. The digits are `library`'s, and `layout` decides the rest."""
    if isinstance(number, Integer):
        value = int(number)
        return digits_field(field, "-" if value < 0 else "+" * field.shows_plus, str(abs(value)))
    code, width, decimals, scale = field[:4]
    kind, negative = number._parts[:2]
    if kind != FINITE:
        has_plus = field.shows_plus and kind == INFINITE and not negative and width != len("Inf")
        name = layout.name_special(kind, negative or has_plus, width)
        return _fit(name.replace("-", "+") if has_plus else name, width)
    blanks = 0
    if code == "G":
        exponent = layout.g_exponent(number, decimals)
        if exponent is not None and 0 <= exponent <= decimals:
            code, decimals, scale, blanks = "F", decimals - exponent, 0, (field.exponent_digits or 2) + 2
        else:
            code = "E"
    room = width or decimals + abs(scale) + (max(decimal_exponent(*magnitude(number)), 0) if number else 0)
    text = library.write(code, room + _SPARE, decimals, scale, number).lstrip()
    if code == "E" and field.exponent_digits and (found := _EXPONENT.search(text)):
        power = found[2].lstrip("0").zfill(field.exponent_digits)
        if len(power) > field.exponent_digits:
            return "*" * width
        text = f"{text[: found.start()]}E{found[1]}{power}"
    text = ("+" if field.shows_plus and text[0] != "-" else "") + text + " " * blanks
    keeps_zero = len(text) <= width or (code != "F" and scale > 0)
    return _fit(text if keeps_zero else _OPTIONAL_ZERO.sub(r"\1", text), width)


def _fit(text: str, width: int) -> str:
    return text.rjust(width) if len(text) <= width or not width else "*" * width
