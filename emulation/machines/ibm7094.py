"""IBM 7094 under IBSYS version 13 and its compiler, IBFTC. The word layout is in csrc/machines/ibm7094.h."""

from fanfold.emulation.machines.ibm7094_conversion import LibraryFields
from fanfold.emulation.machines.ibm7094_errors import FAULT_RULES
from fanfold.emulation.target.charset import CharacterCode
from fanfold.emulation.target.corrections import TRUE_VALUES
from fanfold.emulation.target.devices import Devices
from fanfold.emulation.target.spec import Arithmetic, MachineSpec, Storage
from fanfold.language.ir.rules import CompilerRules

# By octal code, 16 to a row. A code with no character here prints as a blank.
_CODES = ("0123456789 ='   ", "+ABCDEFGHI .)   ", "-JKLMNOPQR $*   ", " /STUVWXYZ ,(   ")
_BCD = CharacterCode(
    "IBM BCD", 6, {code: each for code, each in enumerate("".join(_CODES)) if each != " "} | {0o60: " "}
)

_RULES = CompilerRules(
    "ibm-7094",
    do_keeps_last_index=True,
    do_parameter_bits=15,
    do_counts_in_register=True,
    checks_computed_go_to=True,
    shares_constants=True,
    sign_sees_minus_zero=True,
    ranks_minus_zero_lower=True,
    long_constant_digits=10,
    widens_double_statements=True,
    converts_data=False,
)
_WITNESS = "against IBM's compiler and library on SIMH"
_MODELLED = "G fields, mixed mode and the functions that the 7094 lacked"


def _spec(name: str, title: str, kernels: str, *, reorders: bool) -> MachineSpec:
    verified = f"arithmetic, {'order of evaluation, ' * reorders}conversion, library and faults, {_WITNESS}"
    modelled = (
        _MODELLED
        if reorders
        else f"the written order, which no compiler of the 7094 is known to have kept; {_MODELLED}"
    )
    return MachineSpec(
        name,
        title,
        Arithmetic(name, kernels, LibraryFields(), FAULT_RULES, verified, modelled, corrections=(TRUE_VALUES,)),
        integers="ibm7094",
        characters=_BCD,
        storage=Storage(36, sign_and_magnitude=True, unset_word=0o500000000000),
        rules=_RULES._replace(reorders_expressions=reorders),
        devices=Devices(line_width=131, writes_empty_last_record=False, has_ibsys_messages=True),
    )


SPECS = (
    _spec("ibm7094", "IBM 7094, IBSYS FORTRAN IV", "ibm7094", reorders=True),
    _spec("ibm7094-in-order", "IBM 7094, in the written order", "ibm7094", reorders=False),
    _spec("ibm7090", "IBM 7094, compiled for the 7090", "ibm7090", reorders=True),
)
