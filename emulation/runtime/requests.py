"""What the run time does for each request of the compiled code."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from fanfold.emulation.io.conditions import Ended
from fanfold.emulation.runtime import (
    alteration,
    diagnostics,
    file_statements,
    host_routines,
    interception,
    io_statements,
)
from fanfold.emulation.runtime.executable import Executable, Request
from fanfold.emulation.runtime.state import RunState
from fanfold.emulation.target.faults import JobAborted, LibraryError
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.text_file import visible


class Returned(Exception):
    """The subprogram that Python called has returned."""


class Handlers(dict[int, Callable[[Any], None]]):
    """The function for each YIELD instruction, bound to its operands when it is first wanted."""

    def __init__(self, executable: Executable) -> None:
        self._executable = executable

    def __missing__(self, at: int) -> Callable[[Any], None]:
        request, operands = self._executable.requests[at]
        self[at] = partial(_FUNCTIONS[request], *operands)
        return self[at]


def _stop(code: str, state: RunState) -> None:
    if code and not code.isdecimal():
        state.job.warn(f"the program ended with STOP {visible(code)!r}")
    try:
        state.job.stop(int(code) if code.isdecimal() else 0)
    except Ended:
        raise
    except JobAborted as complaint:  # it is about the data, and reads the same by every way
        raise diagnostics.LocatedAbort(*complaint.args) from None


def _stop_with(cell: int, type: Type, state: RunState) -> None:
    is_text = type is Type.CHARACTER
    _stop(str(state.text_at(cell).value if is_text else state.vm.integer(cell)).strip(), state)


def _abort(message: str, state: RunState) -> NoReturn:
    raise JobAborted(message)


def _fail_check(check: str, message: str, state: RunState) -> NoReturn:
    stop = JobAborted(message)
    stop.library_error = LibraryError(check)
    raise stop


def _pause(code: str, state: RunState) -> None:
    state.remark("PAUSE", f"{f'PAUSE {visible(code)}'.strip()}: the run went on")


def _remark(text: str, state: RunState) -> None:
    state.remark(text, text)


def _load_overlay(routine: ast.Routine, state: RunState) -> None:
    state.load_overlay(routine)


def _trap(routine: ast.Routine, number: int, state: RunState) -> None:
    if state.debugger:
        state.debugger.trapped(routine, number)


def _return_to_python(state: RunState) -> NoReturn:
    raise Returned


def _last_card(cell: int, state: RunState) -> None:
    state.vm[cell] = state.job.last_card.line


def _to_ascii(result: int, code: int, state: RunState) -> None:
    state.vm[result] = ord(state.job.machine.characters.decode(state.vm.integer(code), 1))


def _from_ascii(result: int, code: int, state: RunState) -> None:
    state.vm[result] = state.job.machine.characters.code(chr(state.vm.integer(code) % 256))


def _ascii_order(result: int, left: int, right: int, state: RunState) -> None:
    one, other = (str(state.text_at(cell).value) for cell in (left, right))
    one, other = one.ljust(len(other)), other.ljust(len(one))
    state.vm[result] = (one > other) - (one < other)


# Each takes the request's operands, and then the state.
_FUNCTIONS: dict[Request, Callable[..., None]] = {
    Request.STOP: _stop,
    Request.STOP_WITH: _stop_with,
    Request.TO_ASCII: _to_ascii,
    Request.FROM_ASCII: _from_ascii,
    Request.ASCII_ORDER: _ascii_order,
    Request.ABORT: _abort,
    Request.FAIL_CHECK: _fail_check,
    Request.PAUSE: _pause,
    Request.REMARK: _remark,
    Request.OUTSIDE_DECLARATION: diagnostics.outside_declaration,
    Request.UNSET: diagnostics.unset,
    Request.LOAD_OVERLAY: _load_overlay,
    Request.CALL_HOST: host_routines.call_host,
    Request.INTERCEPT_ENTRY: interception.enter,
    Request.INTERCEPT_RETURN: interception.leave,
    Request.TRAP: _trap,
    Request.ALTER: alteration.ask,
    Request.RETURN_TO_PYTHON: _return_to_python,
    Request.LAST_CARD: _last_card,
    Request.BEGIN_TRANSFER: io_statements.begin,
    Request.TAKE: io_statements.take,
    Request.PUT: io_statements.put,
    Request.PUT_TEXT: io_statements.put_text,
    Request.TAKE_CHARACTERS: io_statements.take_characters,
    Request.PUT_CHARACTERS: io_statements.put_characters,
    Request.MARK_COMPLEX: io_statements.mark_complex,
    Request.FINISH_TRANSFER: io_statements.finish,
    Request.POSITION: io_statements.position,
    Request.DEFINE_FILE: io_statements.define_file,
    Request.FILE_CONTROL: file_statements.file_control,
}
