"""Describes the IBM 1620 with an 8-digit mantissa. Its word layout and arithmetic are in csrc/machines/ibm1620.c."""

from fanfold.emulation.target.charset import CharacterCode
from fanfold.emulation.target.corrections import TRUE_VALUES, Correction
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.number_format import Fields, OutputRule
from fanfold.emulation.target.scalars import Real, RealType
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

# Two decimal digits a character, given as runs from a first code. A word here is one such pair.
_RUNS = {0x00: " ", 0x03: ".)", 0x10: "+", 0x13: "$*", 0x20: "-/", 0x23: ",(", 0x33: "=@"} | {
    0x41: "ABCDEFGHI",
    0x51: "JKLMNOPQR",
    0x62: "STUVWXYZ",
    0x70: "0123456789",
}
_ALPHAMERIC = CharacterCode(
    "1620 alphameric", 8, {code: character for first, run in _RUNS.items() for code, character in enumerate(run, first)}
)


class _LibraryFields(Fields):
    """Chops its output as FORTRAN II-D did, and prints a number that is too wide for F under E14.8."""

    rounding = "chop"
    zero_before_point = "only zero"

    def output_rule(self, code: str, decimals: int, scale: int, kind: RealType) -> OutputRule | None:
        """Claim a nudge of part of a last place, which changes no digit but takes a number off the boundary."""
        rule = super().output_rule(code, decimals, scale, kind)
        return rule and rule._replace(least_nudge=0.25, most_nudge=0.75)

    def too_wide_for_f(self, number: Real, width: int) -> str:
        return self.write("E", 14, 8, 0, number)


SPECS = (
    MachineSpec(
        "ibm1620",
        "IBM 1620, 8-digit mantissa",
        Arithmetic(
            "ibm1620",
            "ibm1620",
            _LibraryFields(),
            FaultRules(),
            verified="the REAL instructions, against SIMH and retro-1620",
            modelled="the library, conversion, INTEGER, DOUBLE PRECISION and the results of faults",
            corrections=(TRUE_VALUES,),
        ),
        integers="ibm1620",
        characters=_ALPHAMERIC,
        storage=Storage(8, integer_words=2, real_words=5, double_words=10),
        rules=CompilerRules("ibm-1620"),
        devices=Devices(line_width=144),
        corrections=(Correction("ibm1620-minus-zero", "An INTEGER minus zero keeps its sign flag."),),
    ),
)
