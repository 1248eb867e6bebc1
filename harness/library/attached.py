"""Makes libraries over a program that is already running, so that Python can call its routines and see its COMMON."""

import threading
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.unit_bindings import Binding
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.target.machine import Machine
from fanfold.harness.library.api import Library
from fanfold.harness.library.backend import Opening
from fanfold.harness.library.emulated import EmulatedBackend
from fanfold.harness.library.prototype import Prototype
from fanfold.language import ast

_Result = TypeVar("_Result")


class _AttachedBackend(EmulatedBackend):
    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self.events = []
        self._target = interpreter.executable.target


def attached_library(name: str, interpreter: Interpreter) -> Library:
    """Return the routines of a program that was compiled as a library. Call them through an `InnerLibrary`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the run itself gives the source's warnings
        backend = _AttachedBackend(interpreter)
        return Library(name, "emulator", interpreter.executable.program, interpreter.job, lambda *_: backend)


def fresh_library(
    name: str, program: ast.Program, machine: Machine, max_steps: int | None, units: Mapping[int, Binding] | None = None
) -> Library:
    """Return a program's routines with storage of their own, and with no cards or files."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        job = Job(machine, (), units)
        return Library(name, "emulator", program, job, lambda *_: EmulatedBackend(program, job, max_steps))


def copy_of(
    library: Library, max_steps: int | None = None, tracing: Tracing = Tracing.OFF, intercepted: tuple[str, ...] = ()
) -> tuple[Library, EmulatedBackend]:
    """Return the same routines on the engine, with COMMON as it is now. The copy writes no file."""
    job = Job(library.machine, folder=library._job.units.named.folder)
    backend = EmulatedBackend(library._program, job, max_steps, tracing, intercepted)
    copy = Library(library._name, "emulator", library._program, job, lambda *_: backend)
    for symbol, variable in copy._common.items():
        assert variable.storage is not None
        variable.storage.set_words(library._common[symbol].words())
    copy._keeper = None
    return copy, backend


class InnerLibrary(Library):
    """Calls routines on behalf of a port, within the job that runs the port.

    `before` and `after` are called round each call, to keep the port's copies and the FORTRAN's storage alike.
    `after` is told the routine's name.
    """

    def __init__(self, outer: Library, before: Callable[[], None], after: Callable[[str], None]) -> None:
        vars(self).update(vars(outer))
        self._lock, self._is_calling = threading.RLock(), False
        self._direct_calls, self._quiet_call = {}, None
        self._before, self._after = before, after

    def call(self, name: str, /, *arguments: object) -> Any:
        self._before()
        result = super().call(name, *arguments)
        self._after(name.upper())
        return result

    def map(self, name: str, /, *arguments: object) -> Any:
        self._before()
        results = super().map(name, *arguments)
        self._after(name.upper())
        return results

    def close(self) -> None:
        """Do nothing, for the program is not the port's to end."""

    def _opening(self, name: object) -> Opening:
        return self._passed_opening(name)

    def _direct_call(self, prototype: Prototype) -> None:
        """Return None, for a call that started in C would not be part of the port's job."""

    def _reported(self, calls: Callable[[], _Result], depth: int) -> _Result:
        return calls()

    def _served(self, opening: Opening, call: Callable[[], _Result]) -> _Result:
        origin = self._job.origin
        try:
            return call()
        finally:
            self._job.origin = origin


class Procedure(str):
    """Holds the name of a FORTRAN routine that is given as an argument, and calls it.

    A subroutine returns what a Python function in its place would: the scalars that it changed, by their positions.
    """

    __slots__ = ("library",)
    library: Library

    def __call__(self, *arguments: object) -> Any:
        library, opening = self.library, self.library._opening(self)
        result = library.call(self, *arguments)
        if opening.result:
            return result
        dummies = enumerate(dummy for dummy in opening.dummies if dummy)
        left = {at: library.arguments.get(dummy.name) for at, dummy in dummies if not dummy.dimensions}
        return {at: value for at, value in left.items() if value is not None and value != arguments[at]} or None
