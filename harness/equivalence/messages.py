"""Words the differences in a case that fails."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from fanfold.emulation.target.scalars import Real
from fanfold.harness.equivalence.compare_outputs import Difference, exactly
from fanfold.harness.trace.results import shown
from fanfold.support.plurals import counted

_DIFFERENCES_SHOWN = 3


def of_differences(wrong: Sequence[Difference]) -> Iterator[str]:
    for each in wrong[:_DIFFERENCES_SHOWN]:
        spell = _quoted if isinstance(each.expected, str) else spelt
        where = "" if each.slot.block is None else f" in COMMON /{each.slot.block}/"
        name = f"{each.name}{where}" if each.slot.before else "The result"
        yield f"{name} is {spell(each.expected)}{'' if each.was_changed else ', as it was before the call'}."
        if each.found is not None:
            yield f"    The port has {spell(each.found)}."
        elif not each.slot.before:
            yield "    The port returns none."
        else:
            yield f"    The port does not give it: return it, or pass ignore=[{each.slot.name!r}]."
    if (more := len(wrong) - _DIFFERENCES_SHOWN) > 0:
        yield f"{counted(more, 'more value')} differ{'s' * (more == 1)}."


def of_printing(expected: Sequence[str], found: Sequence[str]) -> Iterator[str]:
    """Show the first record that the port prints otherwise."""
    at, pair = next((at, pair) for at, pair in enumerate(zip_longest(expected, found), 1) if pair[0] != pair[1])
    yield f"The values agree, but record {at} of what is printed differs:"
    for side, record in zip(("FORTRAN:", "port:   "), pair, strict=True):
        yield f"    {side} {'no such record' if record is None else repr(record)}"


def _quoted(value: object) -> str:
    return repr(str(value)) if isinstance(value, str) else spelt(value)


def spelt(value: object) -> str:
    """Spell a number, with its bits where two numbers that print alike may differ."""
    if isinstance(value, Real):
        return f"{value} ({value.type!r}, word {value.word:X})"
    if isinstance(value, float | np.floating):
        return f"{value!s} ({type(value).__name__})"
    if isinstance(value, bool | np.bool_):
        return shown(bool(value))
    return str(value) if isinstance(value, str) or exactly(value) is not None else repr(value)[:80]
