"""Says what stands for each routine that a program calls and lacks: one that the system supplied, or an error."""

from enum import Enum

from fanfold.emulation.services.catalog import supplied
from fanfold.emulation.services.plotting.catalog import PLOTTING_SERVICES
from fanfold.language import ast
from fanfold.language.analysis.unresolved import check_missing, missing_routines
from fanfold.language.types import Type
from fanfold.support.errors import InputError
from fanfold.translation.numbers import Numbers

CONSTANT_FUNCTIONS = {"I1MACH": Type.INTEGER, "R1MACH": Type.REAL, "D1MACH": Type.DOUBLE}
_TEST_INDICATORS = {"OVERFL", "OVERF", "DVCHK", "FCTST"}
_GIVE_ADDRESSES = {"LOC", "LOCF"}


class Missing(Enum):
    """What a routine is that is not in the source. The value is for the refusal of a use that cannot be kept."""

    CONSTANTS = "{}, declared with another type than its own,"  # it gets a function of its own
    SERVICE = "the system's routine {}, as an argument,"  # `io` carries out its calls
    STOPS = "{}"  # the job stops if it is called, as the engine's does
    NEEDS_A_MACHINE = "with --numbers numpy, a call of {}, which needs the machine's indicators or its plotter,"
    NEEDS_ADDRESSES = "a call of {}, which gives an address,"
    UNKNOWN = "a call of {}, which is not in the source,"


def missing_in(program: ast.Program, numbers: Numbers) -> dict[str, Missing]:
    """Return what is done about each routine that is not in the source."""
    missing = missing_routines(program)
    services = supplied(missing)
    refused = dict.fromkeys(_GIVE_ADDRESSES, Missing.NEEDS_ADDRESSES)
    if numbers.integers_are_plain:
        refused |= dict.fromkeys((*_TEST_INDICATORS, *PLOTTING_SERVICES), Missing.NEEDS_A_MACHINE)
    found = {}
    for symbol in missing:
        if symbol.name in CONSTANT_FUNCTIONS:
            found[symbol.name] = Missing.CONSTANTS
        elif symbol.name in services:
            found[symbol.name] = refused.get(symbol.name, Missing.SERVICE)
        elif found.get(symbol.name) is not Missing.UNKNOWN:
            found[symbol.name] = Missing.STOPS if _can_do_without(program, symbol) else Missing.UNKNOWN
    return found


def _can_do_without(program: ast.Program, symbol: ast.Symbol) -> bool:
    try:
        return bool(program.main and check_missing(program, [symbol], strict=False))
    except InputError:
        return False
