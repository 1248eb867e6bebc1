"""Describes the IEEE machines: gfortran's two (csrc/machines/ieee.c), and the reference `exact` (exact.c there)."""

from bisect import bisect_right
from functools import lru_cache
from math import inf

from fanfold.emulation.target.charset import CharacterCode, six_bit_code
from fanfold.emulation.target.corrections import TRUE_VALUES
from fanfold.emulation.target.decimal_digits import significant
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.number_format import Fields
from fanfold.emulation.target.scalars import INFINITE, Real, RealType, from_ratio, magnitude
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

LATIN_1 = CharacterCode("Latin-1", 8, {code: chr(code) for code in range(256)}, first_lowest=True)
# Ten characters fit in a word, so that any period program finds room for its text.
_SIXBIT = six_bit_code("six-bit ASCII", "".join(map(chr, range(32, 96))))


class _ModernFields(Fields):
    """Converts numbers as modern Fortran does, with ties to even and names for infinity and NaN."""

    is_modern = True
    rounding = "half even"
    signs_minus_zero = True
    reads_overflow = True

    def name_special(self, kind: int, negative: bool, width: int) -> str:
        if kind != INFINITE:
            return "NaN"
        if negative:
            return "-Infinity" if width > 8 else "-Inf"
        return "Infinity" if width > 7 else "Inf"

    def g_exponent(self, number: Real, decimals: int) -> int | None:
        return significant(*magnitude(number), decimals, "half up")[1] if number else 1


class GfortranFields(_ModernFields):
    """Chooses between the F and E forms of a G field by gfortran's own thresholds."""

    def g_exponent(self, number: Real, decimals: int) -> int | None:
        return bisect_right(_g_thresholds(number.type, decimals), abs(float(number))) - 1 if number else 1


@lru_cache(maxsize=64)
def _g_thresholds(kind: RealType, decimals: int) -> list[float]:
    """Return the sizes at which G gains a digit before the point, worked out as by gfortran in `kind`'s precision."""

    def rounded(value: float) -> float:
        return float(from_ratio(kind, False, *value.as_integer_ratio())[0]) if value < inf else value

    powers = [1.0]
    for _ in range(decimals):
        powers.append(rounded(powers[-1] * 10))
    short_of_one = rounded(1 - rounded(0.5 / powers[-1]))
    return [rounded(0.1 * short_of_one), *(rounded(power * short_of_one) for power in powers[:-1]), powers[-1] - 0.5]


_FAULTS = FaultRules(fatal=frozenset({"integer division by zero"}))
_HABITS = CompilerRules("ibm-g")
GFORTRAN_DEVICES = Devices(line_width=None, has_gfortran_lists=True, one_file_to_a_tape=True)
GFORTRAN_STORAGE = {
    "ieee32": Storage(word_bits=32, bytes_per_word=4, little_endian=True),
    "ieee64": Storage(word_bits=64, bytes_per_word=8, little_endian=True, double_words=1),
}


def _as_gfortran(name: str, sizes: str) -> MachineSpec:
    verified = "arithmetic, library and conversion, against gfortran"
    arithmetic = Arithmetic(name, name, GfortranFields(), _FAULTS, verified, modelled="", is_host=True, calls_libm=True)
    storage = GFORTRAN_STORAGE[name]
    return MachineSpec(name, f"gfortran, {sizes}", arithmetic, name, LATIN_1, storage, _HABITS, GFORTRAN_DEVICES)


EXACT = MachineSpec(
    "exact",
    "The reference: 113 bits",
    Arithmetic(
        "exact",
        "exact",
        _ModernFields(),
        _FAULTS,
        "IEEE binary128, against exact rationals; the library, against mpmath",
        modelled="",
        corrections=(TRUE_VALUES,),
    ),
    integers="ieee64",
    characters=_SIXBIT,
    storage=Storage(64),
    rules=_HABITS,
    devices=GFORTRAN_DEVICES._replace(one_file_to_a_tape=False),
)
SPECS = (
    _as_gfortran("ieee32", "4-byte REAL and INTEGER"),
    _as_gfortran("ieee64", "8-byte REAL, DOUBLE PRECISION and INTEGER"),
    EXACT,
)
