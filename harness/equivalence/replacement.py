"""Runs a program on the engine with Python functions in the place of some of its routines."""

from collections.abc import Callable, Mapping
from functools import partial

from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.harness.equivalence.compare_outputs import words_left
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.equivalence.live_call import LiveCall
from fanfold.harness.equivalence.port_side import Port
from fanfold.harness.library.api import Library, opening_named
from fanfold.harness.library.attached import attached_library
from fanfold.harness.library.marshalling import ArgumentError
from fanfold.harness.run.backends import Interception
from fanfold.harness.run.catalog import Program
from fanfold.harness.run.compile_cache import parsed
from fanfold.language.analysis.def_use import callees
from fanfold.support import limits
from fanfold.support.errors import Error, InputError

Ports = Mapping[str, Callable[..., object]]


class Replacer:
    """Carries out each intercepted call by its port."""

    def __init__(self, library: Library, interpreter: Interpreter, ports: Ports, numbers: str | None = None) -> None:
        self._interpreter = interpreter
        routines = {name: Routine(library, name) for name in ports}
        self._ports = {each.name: Port(ports[name], each, numbers, ()) for name, each in routines.items()}
        self.uncalled = dict.fromkeys(self._ports)
        for name, port in self._ports.items():
            if doubt := port.misleading_name:
                interpreter.job.warn(f"for {name}, {doubt}")

    def enter(self, name: str) -> bool:
        if name not in self._ports:
            return False
        self.uncalled.pop(name, None)
        job, port = self._interpreter.job, self._ports[name]
        live = LiveCall(port.routine, self._interpreter)
        origin, job.origin = job.origin, None  # so that a fault is placed on the port's own line
        try:
            answer = port.call_in_place(live.procedures, live.call)
        except Exception as error:
            if not isinstance(error, Error):
                error.add_note(
                    ", called from ".join([f"in the port of {name}", *map(str, self._interpreter.calls()[1:])])
                )
            raise
        finally:
            job.origin = origin
        if slot := live.call.result:
            found = answer.get(slot, None if port.routine.opening.result else 0)
            if found is None:
                raise InputError(f"the port of {name} returns no value, but {name} is a FUNCTION")
            try:
                live.set_result(words_left(port.routine, slot, found, []))
            except ArgumentError as error:
                raise ArgumentError(f"the port of {name} returns a wrong value: {error}") from None
        return True

    def leave(self, name: str) -> None:
        """Do nothing: the body of a replaced routine never runs."""


def replacing(program: Program, ports: Ports) -> Interception | None:
    """Check the names of the routines that are to be replaced, and return what a run needs to replace them."""
    if not isinstance(ports, Mapping):
        raise InputError(f"replace is a dict, such as {{'SOLVE': solve}}, not {type(ports).__name__}")
    names = tuple(opening_named(program.name, callees(parsed(program)), name).name for name in ports)
    if len(set(names)) < len(names):
        raise InputError("replace names one routine twice")
    return Interception(names, partial(_run, program.name, ports)) if names else None


def _run(name: str, ports: Ports, executable: Executable, job: Job, max_steps: int | None) -> None:
    """Run a program that was compiled to intercept the routines that have ports."""
    interpreter = Interpreter(executable, job, max_steps=max_steps, workspace=limits.ARGUMENT_WORDS.value)
    replacer = interpreter.interceptor = Replacer(attached_library(name, interpreter), interpreter, ports)
    try:
        interpreter.run()
    finally:
        interpreter.interceptor = None
        for uncalled in replacer.uncalled:
            job.warn(f"{uncalled} was never called, so this run shows nothing about its port")
