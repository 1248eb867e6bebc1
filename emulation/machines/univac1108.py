"""Describes the Univac 1108. The word layouts and the arithmetic are in csrc/machines/univac1108.c."""

from fanfold.emulation.target.charset import six_bit_code
from fanfold.emulation.target.corrections import TRUE_VALUES, Correction
from fanfold.emulation.target.decimal_digits import Decimal, significant
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.number_format import Fields
from fanfold.emulation.target.scalars import Real, magnitude
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

_FIELDATA = six_bit_code("Fieldata", "@[]#^ ABCDEFGHIJKLMNOPQRSTUVWXYZ)-+<=>&$*(%:?!,\\0123456789';/.\"_")
_MOST_DIGITS = 20


class _LibraryFields(Fields):
    """Prints no zero before the point, and no letter before an exponent."""

    zero_before_point = "never"
    exponent_letter = "none"

    def printed_size(self, number: Real, floating: bool) -> tuple[int, int]:
        """Return the number cut to the digits that the library works out. It prints zeros after them."""
        digits, exponent = significant(*magnitude(number), _MOST_DIGITS, "chop")
        return Decimal(False, digits, exponent - _MOST_DIGITS).ratio()


SPECS = (
    MachineSpec(
        "univac1108",
        "Univac 1108, FORTRAN V",
        Arithmetic(
            "univac1108",
            "univac1108",
            _LibraryFields(),
            FaultRules(),
            verified="the word formats, against published constants; the style of output, against a printout of 1970",
            modelled="all arithmetic, the library and input conversion",
            corrections=(
                Correction("univac1108-digits", "A field has at most 20 significant digits, and then zeros."),
                TRUE_VALUES,
            ),
        ),
        integers="univac1108",
        characters=_FIELDATA,
        storage=Storage(36),
        rules=CompilerRules("univac"),
        devices=Devices(),
        corrections=(Correction("univac1108-minus-zero", "A minus zero keeps its bits."),),
    ),
)
