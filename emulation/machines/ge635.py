"""Describes the GE 635. The word layouts and the arithmetic are in csrc/machines/ge635.h."""

from fanfold.emulation.machines.ge635_conversion import GcosFields
from fanfold.emulation.target.charset import six_bit_code
from fanfold.emulation.target.corrections import TRUE_VALUES, Correction
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.faults import FaultRules
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

_BCD = six_bit_code("GE BCD", "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!")
_CODES = {
    "overflow": "EXP OVERFLO",
    "underflow": "EXP UNDERFLO",
    "division by zero": "DIV CHECK",
    "integer division by zero": "DIV CHECK",
    "integer overflow": "OVERFLOW",
}


_CORRECTIONS = (
    Correction(
        "ge635-library",
        "The library functions and powers follow the GCOS library's own routines.",
        ("SQRT", "EXP", "LOG", "SIN", "COS", "TAN", "ABS", "**"),
    ),
    Correction(
        "ge635-conversion",
        "Numbers are read and printed as by the GCOS library: a REAL has at most 8 decimals, and zero has none.",
    ),
    TRUE_VALUES,
)


def _spec(name: str, store: str, verified: str) -> MachineSpec:
    return MachineSpec(
        name,
        f"GE 635, {store} store",
        Arithmetic(
            name,
            name.replace("-", "_"),
            GcosFields(),
            FaultRules(codes=_CODES),
            verified=f"{verified}; the library and conversion, against the GCOS library of 1980-83",
            modelled="constants, the rarer functions, the compiler's temporaries and the results of faults",
            corrections=_CORRECTIONS,
        ),
        integers="ge635",
        characters=_BCD,
        storage=Storage(36),
        rules=CompilerRules("ge", do_rereads_limit=True),
        devices=Devices(punches=(43,)),
        corrections=(
            Correction(
                "ge635-integer-power", "An INTEGER power that is too large gives the GCOS library's result.", ("**",)
            ),
        ),
    )


SPECS = (
    _spec("ge635", "rounded", "the instructions, against DPS8M; the rounded store, against a printout of 1969"),
    _spec("ge635-chopped", "chopped", "the instructions, against DPS8M"),
)
