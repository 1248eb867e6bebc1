"""Runs a port under a trace function, and lists the values that it stores or returns."""

import sys
import sysconfig
from collections.abc import Callable, Container, Iterable, Iterator
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from fanfold.emulation import _core
from fanfold.emulation.target.scalars import Real
from fanfold.harness.equivalence.compare_outputs import Exact
from fanfold.harness.equivalence.locator.keys import is_distinctive, key_of
from fanfold.harness.equivalence.locator.line_effects import UNCHANGED, Change, Index, LineWatch, elements, lines_of

_MOST_WORK = 3_000_000  # counted in elements that are looked at
_WORK_OF_A_LINE = 10
_STRAYS_ENOUGH = 300  # in a row; the port has then left the FORTRAN's course for good
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), "<frozen")
_OUR_MODULES = ("fanfold.", "namedtuple_")


class Source(NamedTuple):
    """Names a line of the port and a variable that it stores into. What a line returns has no variable."""

    code: CodeType
    line: int
    variable: str

    def __hash__(self) -> int:
        return hash((id(self.code), self.line, self.variable))  # hashing a code object reads all of it

    def __str__(self) -> str:
        return f"{Path(self.code.co_filename).name}, line {self.line}"


class Store(NamedTuple):
    """Holds one value that the port stored or returned. `order` is its place among them.

    It has no key if its value is UNCHANGED, or has bits that a word would lose.
    """

    order: int
    key: Exact | None
    value: Any
    source: Source
    subscripts: Index


class Pass(NamedTuple):
    """Holds the start of a pass of a `for`, and how many stores came before it."""

    order: int
    loop: Source


class PortTrace:
    """Traces a port until it has long been making values that are not among those `known` to the FORTRAN.

    After `invoke`, `given` has the keys of its arguments. `results` has each result of an operation on the machine's
    numbers, even one that reached no variable.
    """

    def __init__(self, known: Container[Exact | None], key: Callable[[object], Exact | None] = key_of) -> None:
        self.stores: list[Store] = []
        self.given: set[Exact | None] = set()
        self.passes: list[Pass] = []
        self.results: list[object] = []
        self.has_diverged = self.is_too_long = False
        self._known, self._key = known, key
        self._seen: set[Exact | None] = set()
        self._watches: dict[FrameType, LineWatch] = {}
        self._work = self._strays_in_a_row = 0
        self._file = ""

    def invoke(self, port: Callable[..., object], values: list[object], named: dict[str, object]) -> object:
        """Call the port, and trace it."""
        self._file = getattr(getattr(port, "__code__", None), "co_filename", "")
        for value in (*values, *named.values()):
            if isinstance(value, np.ndarray) and value.dtype.kind in "fiu":  # a work array may be very long
                self.given.update(map(key_of, np.unique(value).tolist()))
            else:
                self.given.update(key_of(each) for _, each in elements(value))
        earlier = sys.gettrace()
        _core.witness(self.results)
        sys.settrace(self._enter)
        try:
            return port(*values, **named)
        finally:
            sys.settrace(earlier)
            _core.witness(None)
            self._watches.clear()

    def _enter(self, frame: FrameType, event: str, _: object) -> Any:
        file, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
        is_ours = module.startswith(_OUR_MODULES) and not module.startswith("fanfold.ports.")
        return self._step if file == self._file or not (is_ours or file.startswith(_LIBRARIES)) else None

    def _step(self, frame: FrameType, event: str, returned: object) -> Any:
        _core.witness(None)
        self.has_diverged = self._strays_in_a_row > _STRAYS_ENOUGH
        self.is_too_long = self._work + len(self.results) > _MOST_WORK
        if self.has_diverged or self.is_too_long:
            sys.settrace(None)
            return None
        caller = frame.f_back
        if watch := self._watches.pop(frame, None):
            self._note(frame, watch.number, watch.changes(frame, event != "exception"))
            if event == "line" and frame.f_lasti in watch.line.loop:
                self.passes.append(Pass(len(self.stores), Source(frame.f_code, watch.number, "")))
        elif caller and (watch := self._watches.pop(caller, None)):  # the first line of a call
            self._note(caller, watch.number, watch.changes(caller, False))
        if event == "line":
            self._watch(frame)
        elif event == "return":
            self._note(frame, frame.f_lineno, (("", (), each) for each in _worked_out(returned, frame)))
            if caller and caller.f_trace == self._step:
                self._watch(caller)
        _core.witness(self.results)
        return self._step

    def _watch(self, frame: FrameType) -> None:
        watch = self._watches[frame] = LineWatch(frame, frame.f_lineno)
        self._work += _WORK_OF_A_LINE + watch.cost

    def _note(self, frame: FrameType, line: int, changes: Iterable[Change]) -> None:
        for variable, index, value in changes:
            self._work += 1
            if value is UNCHANGED:
                self.stores.append(Store(len(self.stores), None, value, Source(frame.f_code, line, variable), index))
            if (key := self._key(value)) is None:
                continue
            if key not in self._seen and is_distinctive(key):
                self._seen.add(key)
                self._strays_in_a_row = 0 if key in self._known else self._strays_in_a_row + 1
            key = None if variable and is_unstored(value) else key  # the caller stores what is returned
            self.stores.append(Store(len(self.stores), key, value, Source(frame.f_code, line, variable), index))


def _worked_out(returned: object, frame: FrameType) -> Iterator[object]:
    """Yield the scalars that a function returns, but for those that its line takes from a variable."""
    variables = frame.f_locals
    held = [variables[name] for name in lines_of(frame.f_code)[frame.f_lineno].names if name in variables]
    parts = returned.values() if isinstance(returned, dict) else returned if type(returned) is tuple else [returned]
    for part in parts:
        if (isinstance(part, tuple) or not hasattr(part, "__len__")) and all(part is not each for each in held):
            yield from (each for _, each in elements(part))


def is_unstored(value: object) -> bool:
    """Tell whether a number has bits in the machine's register that a word would lose."""
    return isinstance(value, Real) and value.type.wide_register and value._register[0] != value.word
