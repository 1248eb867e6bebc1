"""Finds the first call, among those that a routine makes, at which the port of the callee differs.

The port of a callee is the function of the same name that the routine's port can reach. Each call that the FORTRAN
makes is given to that function as a case, in the order of the returns, so that an inner routine is tried before its
caller. A function that differs is blamed only if it alone, put in the FORTRAN's place, gives the port's wrong answer.
It may otherwise just count from 0, or take other arguments.
"""

import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from inspect import getclosurevars, isfunction, unwrap
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from fanfold.harness.equivalence.compare_outputs import differences
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.port_side import Port
from fanfold.harness.equivalence.replacement import Replacer
from fanfold.harness.equivalence.snapshots import Snapshot, SnapshotTaker
from fanfold.harness.equivalence.trials import Trial, try_case
from fanfold.harness.library.attached import copy_of
from fanfold.support.errors import Error

_CALLS_TRIED = 256  # of each callee in full; later ones are sampled ever more thinly
_MOST_FUNCTIONS = 2000


class Suspect(NamedTuple):
    """Holds a callee's port with the first call on which it differs."""

    port: Port
    snapshot: Snapshot
    case: Case


class Boundaries(NamedTuple):
    """Holds what the calls show.

    `cleared` names the callees whose ports agreed on every call, and `doubted` has those that differed, but do not by
    themselves explain the failure. `untried` names the callees that ran and have no port to try.
    """

    blamed: Suspect | None
    cleared: set[str]
    doubted: list[Suspect]
    untried: set[str]


class _Found(BaseException):
    def __init__(self, suspect: Suspect) -> None:
        self.suspect = suspect


def compare_calls(port: Port, case: Case, trial: Trial) -> Boundaries:
    """Try each callee's port on the calls that the FORTRAN makes in a case that fails."""
    routine = port.routine
    names = {entry.source.name for each in routine.reached[1:] for entry in each.entries}
    functions = _namesakes(port.function, names)
    if not functions:
        return Boundaries(None, set(), [], names)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        checker = _Checker(port, case, trial, functions, names)
        try:
            routine.call(case, checker.library)
        except _Found as found:
            return checker.findings(found.suspect)
    return checker.findings(None)


class _Checker(SnapshotTaker):
    def __init__(
        self, port: Port, case: Case, trial: Trial, functions: dict[str, Callable[..., object]], names: set[str]
    ) -> None:
        self._port, self._case, self._trial = port, case, trial
        self._is_machine = port.wants_machine_numbers(case)
        self._numbers = "machine" if self._is_machine else "numpy"
        self.library, backend = copy_of(port.routine.library, intercepted=tuple(sorted(names)))
        super().__init__(self.library, backend.interpreter, self._is_wanted)
        backend.interpreter.interceptor = self
        alone = copy_of(port.routine.library)[0]
        self._ports: dict[str, Port] = {}
        for name, function in functions.items():
            with suppress(Error):
                self._ports[name] = Port(function, Routine(alone, name), self._numbers, ())
        self._agreeing: set[str] = set()
        self._doubted: list[Suspect] = []

    def _is_wanted(self, name: str, number: int) -> bool:
        return name in self._ports and number % (1 + number // _CALLS_TRIED) ** 2 == 0

    def leave(self, name: str) -> None:
        super().leave(name)
        if not self.taken or name not in self._ports:
            self.taken.clear()
            return
        snapshot, port = self.taken.pop(), self._ports[name]
        case = snapshot.case(self._is_machine)
        try:
            if not try_case(port, case).fails:
                self._agreeing.add(name)
                return
            if snapshot.replayed(port.routine, case) is None:
                return
        except Error:
            del self._ports[name]
            return
        suspect = Suspect(self._ports.pop(name), snapshot, case)
        if self._explains(suspect):
            raise _Found(suspect)
        self._doubted.append(suspect)

    def _explains(self, suspect: Suspect) -> bool:
        """Tell whether the FORTRAN, with only this callee replaced, fails just as the port does."""
        routine, answer, name = self._port.routine, self._trial.answer, suspect.snapshot.routine
        library, backend = copy_of(routine.library, intercepted=(name,))
        interpreter = backend.interpreter
        interpreter.interceptor = Replacer(library, interpreter, {name: suspect.port.function}, self._numbers)
        try:
            call = routine.call(self._case, library)
        except Exception as error:
            return repr(error) == repr(answer.error)
        if call.stop or answer.error:
            return False
        found = ((slot, answer.values.get(twin)) for slot, twin in zip(call.slots, self._trial.call.slots, strict=True))
        compared = (pair for pair in found if pair[0].name not in self._port.ignored)
        return not any(any(differences(routine, slot, value, None)) for slot, value in compared)

    def findings(self, blamed: Suspect | None) -> Boundaries:
        cleared = self._agreeing & self._ports.keys()
        known = cleared | {each.snapshot.routine for each in (*self._doubted, *filter(None, [blamed]))}
        return Boundaries(blamed, cleared, self._doubted, set(self.counts) - known)


def _namesakes(port: Callable[..., object], names: Collection[str]) -> dict[str, Callable[..., object]]:
    """Find the functions that a port can reach, by the names of the routines that they are named for."""
    found: dict[str, Callable[..., object]] = {}
    waiting, seen = [port], {id(port)}
    for function in waiting:
        for name, value in _referred_to(function):
            if id(value) not in seen and len(seen) < _MOST_FUNCTIONS and isfunction(_plain(value)):
                seen.add(id(value))
                package = (_plain(value).__module__ or "").partition(".")[0]
                if package not in ("fanfold", "numpy", "scipy") and package not in sys.stdlib_module_names:
                    waiting.append(value)
                    if (key := name.strip("_").upper()) in names:
                        found.setdefault(key, value)
    return found


def _plain(function: Any) -> Any:
    return unwrap(getattr(function, "__func__", function)) if callable(function) else None


def _referred_to(function: Any) -> Iterator[tuple[str, Any]]:
    """Yield what a function may refer to by name: in its closure, its module, modules that it names, and its object."""
    if not isfunction(plain := _plain(function)):
        return
    names = _names_in(plain.__code__)
    values = {name: plain.__globals__[name] for name in names if name in plain.__globals__}
    with suppress(ValueError):  # a cell may be empty
        values |= getclosurevars(plain).nonlocals
    yield from values.items()
    for module in (value for value in values.values() if isinstance(value, ModuleType)):
        yield from ((name, vars(module)[name]) for name in names if name in vars(module))
    owner = getattr(function, "__self__", None)
    yield from ((name, getattr(owner, name)) for name in names if isfunction(getattr(type(owner), name, None)))


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]
