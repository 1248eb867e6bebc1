"""Describes the CDC 6400. The word layout and the arithmetic are in csrc/machines/cdc6400.c."""

from fanfold.emulation.machines.cdc6400_modes import default_rules
from fanfold.emulation.target.charset import six_bit_code
from fanfold.emulation.target.corrections import TRUE_VALUES, Correction
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.number_format import Fields
from fanfold.emulation.target.scalars import INFINITE
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

_DISPLAY_CODE = six_bit_code("display code", ":ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-*/()$= ,.#[]%\"_!&'?<>@\\^;")
_CORRECTIONS = (
    Correction("cdc6400-zero-under-f", "An exact zero in an F field has a zero before its point."),
    Correction("cdc6400-mode-card", "A MODE card chooses which mode errors end the job.", ("MODE",)),
    TRUE_VALUES,
)


class _LibraryFields(Fields):
    """Prints no zero before the point, R for an infinite and I for an indefinite; reads a blank as minus zero."""

    zero_before_point = "only zero"
    signs_minus_zero = True
    blank_is_minus_zero = True

    def name_special(self, kind: int, negative: bool, width: int) -> str:
        return "R" if kind == INFINITE else "I"

    def floating_zero(self, decimals: int) -> str:
        return " " * (decimals + 4)


def _spec(name: str, instructions: str) -> MachineSpec:
    return MachineSpec(
        name,
        f"CDC 6400, {instructions} instructions",
        Arithmetic(
            name,
            name.replace("-", "_"),
            _LibraryFields(),
            default_rules(name),
            verified="the instructions, against DtCyber; the style of output, against a printout of 1978",
            modelled="the library, input conversion and the compiler's choice of instructions",
            corrections=_CORRECTIONS,
        ),
        integers="cdc6400",
        characters=_DISPLAY_CODE,
        storage=Storage(60),
        rules=CompilerRules("cdc", sign_sees_minus_zero=True),
        devices=Devices(line_width=136),
        corrections=(
            Correction("cdc6400-minus-zero", "An INTEGER minus zero keeps its bits, and SIGN and ISIGN see its sign."),
        ),
    )


SPECS = (_spec("cdc6400", "unrounded"), _spec("cdc6400-rounded", "rounded"))
