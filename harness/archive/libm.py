"""Fingerprints of this computer's libm, from which `ieee32` and `ieee64` take their library functions.

C does not require correctly rounded functions, so their last bit may change with the C library, its release and the
processor. A fingerprint is a checksum of one function's results on fixed arguments.
"""

import hashlib
import platform
import re
from collections.abc import Iterable

from fanfold.emulation.target.machine import Machine
from fanfold.harness.archive.record import Libm
from fanfold.language.intrinsics import INTRINSICS

# The range of each function's arguments. SQRT and MOD are not here: IEEE 754 fixes their results.
_RANGES = {
    **dict.fromkeys(("sin", "cos", "tan", "atan", "atan2", "exp", "sinh", "cosh"), (-16, 16)),
    **dict.fromkeys(("tanh", "erf", "erfc"), (-4, 4)),
    **dict.fromkeys(("asin", "acos"), (-1, 1)),
    **dict.fromkeys(("log", "log10", "gamma", "log_gamma", "power"), (0, 16)),
}
# Two good libraries may differ for only one argument in a few thousand.
_ARGUMENTS = 1 << 15
_FOR_COMPLEX = ("sin", "cos", "exp", "log", "atan2", "sinh", "cosh")
_ALWAYS_A_PRODUCT = re.compile(r"\*\*[0-9]+(?![0-9.ED])")


def functions_in(code: str) -> list[str]:
    """List the functions of libm that a source may call. `code` is its statements, without blanks."""
    used = {intrinsic.operation for name, intrinsic in INTRINSICS.items() if f"{name}(" in code}
    used |= {"tan"} if "cotan" in used else set()
    used |= {"power"} if "**" in _ALWAYS_A_PRODUCT.sub("", code) else set()
    used |= {*_FOR_COMPLEX} if "COMPLEX" in code else set()
    return [name for name in _RANGES if name in used]


def this_libm(machine: Machine, functions: Iterable[str]) -> Libm | None:
    """Describe this computer's libm; None if the machine takes none of these functions from it."""
    known = [name for name in functions if name in _RANGES]
    if not (known and machine.spec.arithmetic.calls_libm):
        return None
    name = " ".join(filter(None, (*platform.libc_ver(), platform.machine())))
    return Libm(name, {function: _fingerprint(machine, function) for function in known})


def _fingerprint(machine: Machine, function: str) -> str:
    import numpy as np

    low, high = _RANGES[function]
    # An odd multiplier scatters the fractions over (0, 1), by integer arithmetic that is the same everywhere.
    scattered = np.arange(1, _ARGUMENTS + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(11)
    arguments = low + (high - low) * (scattered / 2.0**53)
    digest = hashlib.sha256()
    for kind in (machine.real, machine.double):
        x, y = (machine.array(values, kind) for values in (arguments, arguments[::-1]))
        if function == "power":
            results = x**y
        else:
            results = getattr(machine, function)(*((x, y) if function == "atan2" else (x,)))
        digest.update(repr(results.words.tolist()).encode())
    return digest.hexdigest()[:16]
