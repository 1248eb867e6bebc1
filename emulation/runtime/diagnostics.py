"""The words for what goes wrong in a running program: what stops it, and what `--diagnose` reports."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fanfold.emulation.runtime.executable import AccessInfo, CallSite
from fanfold.emulation.runtime.state import RunState
from fanfold.emulation.target.faults import JobAborted
from fanfold.language.ast import Role, Symbol
from fanfold.language.types import Type


class LocatedAbort(JobAborted):
    """A stop whose text already says where it happened."""


def outside_declaration(info: AccessInfo, state: RunState) -> None:
    state.remark((info.symbol, "bounds"), f"{_shown(info, state)} is outside {_declared(info)}")


def unset(info: AccessInfo, state: RunState) -> None:
    state.remark((info.symbol, "unset"), f"{_shown(info, state)} is used, but was never set")


def overrun(info: AccessInfo, state: RunState) -> None:
    """Warn of an access outside an array. What lies there depends on the loader, so the old run may have differed."""
    text = f"{_shown(info, state)} is outside {_declared(info)}; the storage beside it was used instead"
    state.remark((info.symbol, "bounds"), text, kind="statements reach outside an array; --diagnose lists them")
    if (dummy := _passed_in_register(info)) and state.is_in_workspace(dummy):
        raise JobAborted(f"{_shown(info, state)} is outside the array that was passed")


def wild(info: AccessInfo, state: RunState) -> JobAborted:
    if (dummy := _passed_in_register(info)) and not state.is_given(dummy):
        return JobAborted(f"the argument {dummy.name} is used, but the call gave no variable for it")
    return JobAborted(f"{_shown(info, state)} is far outside {_declared(info)}: it is beyond the program's storage")


def mismatches(site: CallSite, dummies: Sequence[Symbol], result: Symbol | None) -> Iterator[str]:
    name = site.name
    if len(site.arguments) != len(dummies):
        yield f"{name} is given {len(site.arguments)} arguments, but takes {len(dummies)}"
    if site.result is not (result and result.type):
        given, taken = (f"{t.value} FUNCTION" if t else "SUBROUTINE" for t in (result and result.type, site.result))
        yield f"{name} is used as {_a(taken)}, but is {_a(given)}"
    for number, (argument, dummy) in enumerate(zip(site.arguments, dummies, strict=False), 1):
        start = f"argument {number} of {name} is"
        if argument.form is None or dummy.role is Role.DUMMY_PROCEDURE:
            if argument.form is not None:
                yield f"{start} no procedure, but {dummy.name} is called as one"
        elif argument.kind != "text" and argument.form.type is not dummy.type:
            yield f"{start} {argument.form.type.value}, but {dummy.name} is {dummy.type.value}"
        elif argument.kind == "scalar" and dummy.size > 1:
            yield f"{start} one value, but {dummy.name} is an array of {dummy.size}"
        elif argument.kind == "array" and not dummy.dimensions:
            yield f"{start} an array, but {dummy.name} is one value"


def _passed_in_register(info: AccessInfo) -> Symbol | None:
    return info.symbol if info.symbol and info.symbol.role is Role.DUMMY and not info.is_in_clone else None


def _a(noun: str) -> str:
    return f"an {noun}" if noun.startswith("I") else f"a {noun}"


def _shown(info: AccessInfo, state: RunState) -> str:
    if info.symbol is None:
        return "an argument"
    values = [constant + (0 if cell is None else state.vm.integer(cell)) for cell, constant in info.subscripts]
    if len(values) < len(info.symbol.dimensions):
        return f"element {values[0] if values else 1} of {info.symbol.name}"
    return info.symbol.name + (f"({','.join(map(str, values))})" if values else "")


def _declared(info: AccessInfo) -> str:
    symbol = info.symbol
    if symbol is None or symbol.role is Role.DUMMY:
        return "what the caller passed"
    if not symbol.dimensions:
        return f"its {symbol.length} characters" if symbol.type is Type.CHARACTER else "its storage"
    lows = symbol.lower_bounds or (1,) * len(symbol.dimensions)
    pairs = ((low, size) for low, size in zip(lows, symbol.dimensions, strict=True) if type(low) is type(size) is int)
    bounds = (str(size) if low == 1 else f"{low}:{low + size - 1}" for low, size in pairs)
    return f"the array {symbol.name}({','.join(bounds)})"
