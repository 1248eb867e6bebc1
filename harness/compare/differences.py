"""One difference between two outputs, and its size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import PurePath

from fanfold.emulation.io.printed_numbers import read_numeral
from fanfold.emulation.io.result import Origin, UnitName, Value, line_title
from fanfold.emulation.machines import machine
from fanfold.emulation.target.scalars import FINITE, RealType
from fanfold.harness.compare.digits import agreeing_digits, exact_side

_HUGE = 10**300
_Ratio = tuple[int, int]  # a numerator and a denominator, in any terms


@dataclass(frozen=True)
class Difference:
    """Describes one place where a side of a comparison differs from the first side.

    Attributes
    ----------
    side : str
        The name of the side that differs.
    kind : str
        "number" if a number is printed differently, "word" if it is printed alike but stored differently, "text" for
        other characters, "line" if only one side has the line, or "stop" if only one side stopped.
    unit : int or str
        "printer", "punch", a tape's number, or "file " followed by a file's name.
    line, column : int
        The place on the first side's unit, unless only the other side has the line. A 0 means none in particular.
    expected, found : str or None
        The text on the first side and on this side, or None for a side that lacks the line.
    digits : float or None
        The number of significant digits that agree.
    last_places : float or None
        How far apart the numbers are, in units of the last printed digit.
    ulps : float or None
        How far apart the stored numbers are, in units of the first one's last place.
    origin : Origin or None
        The statement that wrote the number.
    """

    side: str
    kind: str
    unit: UnitName
    line: int
    column: int
    expected: str | None
    found: str | None
    digits: float | None = None
    last_places: float | None = None
    ulps: float | None = None
    origin: Origin | None = None

    def _where(self) -> str:
        if self.kind == "stop":
            return "the end of the job"
        column = f", column {self.column}" if self.column else ""
        return line_title(self.unit, self.line) + column + (f", written by {self.origin}" if self.origin else "")

    def _cells(self) -> tuple[str, ...]:
        """Return its row in a notebook's table."""
        where, origin = self._where().partition(", written by")[0], self.origin
        writer = str(origin._replace(file=PurePath(origin.file).name)) if origin else ""
        texts = ("(no such line)" if text is None else text for text in (self.expected, self.found))
        return where, writer, *texts, "" if self.digits is None else f"{self.digits:.1f}"

    def _size(self) -> str:
        parts = [] if self.digits is None else [f"{self.digits:.1f} digits agree"]
        if self.last_places:
            parts.append(f"{_amount(self.last_places)} in the last printed place")
        if self.ulps:
            parts.append(f"{_amount(self.ulps)} in the last stored place")
        return "; ".join(parts)


def differ_at_most_in_plus(one: str, other: str) -> bool:
    """Say whether two fields are equal, but that one may have a blank for its exponent's plus. It is a quick test."""
    return one == other or one.replace("E ", "E+") == other.replace("E ", "E+")


def are_printed_alike(one: str, other: str) -> bool:
    """Say whether two fields hold the same number, in whatever style."""
    if differ_at_most_in_plus(one, other):
        return True
    left, right = read_numeral(one), read_numeral(other)
    return bool(left and right and left.value.as_integer_ratio() == right.value.as_integer_ratio())


def judge_numbers(
    side: str, ours: Value, theirs: Value, arithmetics: tuple[str, str], words_count: bool, digits: float | None
) -> Difference | None:
    """Compare two printed numbers, and return None if they are alike.

    `arithmetics` names each side's; a printout's is empty. With `digits`, numbers are alike if they agree so far, as
    printed or as stored.
    """
    words_differ = words_count and None not in (ours.word, theirs.word) and ours.word != theirs.word
    if ours.text == theirs.text and not words_differ:
        return None
    left, right = read_numeral(ours.text), read_numeral(theirs.text)
    true_side = exact_side(*arithmetics)
    printed = agreeing_digits(left.value, right.value, true_side) if left and right else None
    alike = ours.text == theirs.text or printed == math.inf or set(ours.text + theirs.text) == {"*"}
    if alike and not words_differ:
        return None
    stored = ulps = None
    if ours.stored is not None and theirs.stored is not None:
        stored = agreeing_digits(ours.stored, theirs.stored, true_side)
        if last_place := _last_stored_place(arithmetics[0], ours):
            ulps = units_apart(ours.stored, theirs.stored, last_place)
    if digits is not None and max(printed or 0, stored or 0) >= digits:
        return None
    agreement = stored if alike else printed
    texts = [f"{value.text} (word {value.word:X})" if alike else value.text for value in (ours, theirs)]
    # The 360 prints a zero as 0.0 under any field.
    places = [
        numeral.last_place.as_integer_ratio() for numeral in (left, right) if numeral and (numeral.value or alike)
    ]
    return Difference(
        side,
        "word" if alike else "number",
        ours.unit,
        ours.line,
        ours.column,
        texts[0],
        texts[1],
        None if agreement == math.inf else agreement,
        units_apart(left.value, right.value, _greater(places)) if left and right else None,
        ulps,
        ours.origin or theirs.origin,
    )


def _last_stored_place(arithmetic: str, value: Value) -> _Ratio | None:
    if value.type == "INTEGER":
        return 1, 1
    if not value.stored or value.word is None:
        return None
    number_type, bit = _last_bit(arithmetic, value.type)
    return _change(number_type, value.word, bit)


@lru_cache(maxsize=64)
def _last_bit(arithmetic: str, type_name: str | None) -> tuple[RealType, int]:
    """Find the bit of a word that changes its value least. The 1130's is not the lowest."""
    number_type = machine(arithmetic).real if type_name == "REAL" else machine(arithmetic).double
    changes = {bit: _change(number_type, number_type("0.75").word, bit) for bit in range(number_type.word_bits)}
    return number_type, min(changes, key=lambda bit: Fraction(*change) if (change := changes[bit]) else math.inf)


def _change(number_type: RealType, word: int, bit: int) -> _Ratio | None:
    """Return how much one bit changes a word's value, or None if that is nothing or is not finite."""
    kind, is_negative, digits, exponent = number_type.from_word(word)._parts
    new_kind, is_now_negative, new_digits, new_exponent = number_type.from_word(word ^ 1 << bit)._parts
    radix, lowest = number_type.radix, min(exponent, new_exponent, 0)
    before, after = digits * radix ** (exponent - lowest), new_digits * radix ** (new_exponent - lowest)
    change = abs(after - before) if is_negative == is_now_negative else after + before
    return (change, radix**-lowest) if change and kind == new_kind == FINITE else None


def _greater(ratios: Sequence[_Ratio]) -> _Ratio:
    """Return the greater of one ratio or two."""
    first, last = ratios[0], ratios[-1]
    return first if first[0] * last[1] >= last[0] * first[1] else last


def units_apart(one: Fraction, other: Fraction, unit: _Ratio) -> float:
    """Return how many units apart two numbers are. Integers are several times quicker for this than Fractions."""
    (a, b), (c, d) = one.as_integer_ratio(), other.as_integer_ratio()
    return _quotient(abs(a * d - c * b) * unit[1], b * d * unit[0])


def as_float(number: Fraction) -> float:
    """Return the nearest float, or 1e300 with its sign for anything larger."""
    return _quotient(*number.as_integer_ratio())


def _quotient(numerator: int, denominator: int) -> float:
    if numerator.bit_length() > 900 and abs(numerator) > _HUGE * denominator:
        return float(_HUGE if numerator > 0 else -_HUGE)
    return numerator / denominator


def _amount(units: float) -> str:
    figure = f"{units:,.0f}" if 10 <= units < 1e9 else f"{units:.2g}"
    return f"{figure} unit{'' if figure == '1' else 's'}"
