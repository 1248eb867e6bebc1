"""Makes machines to order, with the arithmetic of csrc/machines/positional.c and `exact`'s words, text and units."""

import math
from collections.abc import Mapping

from fanfold.emulation.machines.ieee import EXACT
from fanfold.emulation.target.spec import MachineSpec
from fanfold.support.errors import InputError

_ROUNDINGS = ("chop", "nearest", "nearest-away", "stochastic")
_SETTINGS = ("radix", "digits", "double_digits", "min_exponent", "max_exponent", "guard_digits", "rounding", "seed")
_UNLIMITED = -1
# Powers of two: about a double's range by default, and at most what the 113-bit library can hold.
_USUAL_RANGE, _WIDEST_RANGE = 1_000, 16_000


def most_digits(radix: int) -> int:
    """Return the most digits of this radix that the kernels allow, since they multiply and divide in 127 bits."""
    return (int(127 / math.log2(radix)) - 3) // 2


def parse_settings(text: str) -> dict[str, str]:
    """Parse text such as "digits=24,rounding=chop" into settings by name."""
    settings: dict[str, str] = {}
    for item in filter(str.strip, text.split(",")):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or name in settings:
            problem = "is given twice" if equals else "needs a value, as in custom:digits=24,rounding=chop"
            raise InputError(f"a custom machine's {name!r} {problem}")
        settings[name] = value
    return settings


def order(given: Mapping[str, object]) -> MachineSpec:
    """Return the specification with these settings. Its name spells out those that differ from the defaults."""
    settings = {name.replace("-", "_"): str(value) for name, value in given.items() if value is not None}
    if unknown := sorted(settings.keys() - _SETTINGS):
        raise InputError(f"a custom machine has no {unknown[0]!r}; its settings are {', '.join(_SETTINGS)}")
    named: dict[str, object] = {}

    def whole(name: str, default: int | None, least: int, most: int) -> int:
        if name not in settings:
            if default is None:
                raise InputError(f"a custom machine needs its {name}, as in custom:digits=24")
            return default
        text = settings[name]
        if not (text.isascii() and text.removeprefix("-").isdigit() and len(text) < 30 and least <= int(text) <= most):
            raise InputError(f"a custom machine's {name} must be a whole number from {least} to {most}, not {text!r}")
        if int(text) != default:
            named[name] = int(text)
        return int(text)

    radix = whole("radix", 2, 2, 16)
    if radix % 2:
        raise InputError(f"a custom machine's radix must be even, not {radix}")
    digits = whole("digits", None, 2, most_digits(radix))
    double_digits = whole("double_digits", min(2 * digits, most_digits(radix)), digits, most_digits(radix))
    usual, widest = (int(bits / math.log2(radix)) for bits in (_USUAL_RANGE, _WIDEST_RANGE))
    exponents = whole("min_exponent", -usual, -widest, 0), whole("max_exponent", usual, 1, widest)
    guard_digits = whole("guard_digits", _UNLIMITED, 0, 1_000)
    rounding = settings.get("rounding", "nearest")
    if rounding not in _ROUNDINGS:
        raise InputError(f"a custom machine's rounding is one of {', '.join(_ROUNDINGS)}, not {rounding!r}")
    if rounding != "nearest":
        named["rounding"] = rounding
    seed = whole("seed", 0, 0, 2**64 - 1)

    name = "custom:" + ",".join(f"{setting}={value}" for setting, value in named.items())
    kernels = (radix, digits, double_digits, *exponents, guard_digits, _ROUNDINGS.index(rounding), seed)
    arithmetic = EXACT.arithmetic._replace(
        name=name,
        kernels=kernels,
        verified="",
        modelled="everything: it was never built",
        is_stochastic=rounding == "stochastic",
    )
    return EXACT._replace(
        name=name, title=f"Made to order: {digits} digits of radix {radix}, {rounding}", arithmetic=arithmetic
    )
