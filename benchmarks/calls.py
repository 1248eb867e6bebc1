"""Times calls of FORTRAN routines from Python, against the same routines wrapped by f2py."""

import os
import sys
from collections.abc import Callable, Iterator
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import numpy as np

import fanfold
from benchmarks.figures import Figure, Row
from benchmarks.timing import Setting, command, require, seconds, side_by_side
from benchmarks.workloads import SOURCES

_SOURCE = SOURCES / "called.f"
_MACHINES = ("ieee32", "ibm360", "ge635", "cdc6400")
_CALLS = 20_000
_LEAST_SECONDS = 0.05


def _wrapped(folder: Path) -> Any:
    """Build the routines with f2py, and import them."""
    tools = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    f2py = (sys.executable, "-m", "numpy.f2py", "--backend", "meson", "--f77flags=-ffp-contract=off")
    command(*f2py, "-c", "-m", "called", _SOURCE, variables=tools, folder=folder)
    spec = spec_from_file_location("called", next(folder.glob("called*.so")))
    assert spec is not None
    return module_from_spec(spec)


def _ratio(setting: Setting, machine: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> Figure:
    found, expected = (np.array(side(), float) for side in (ours, theirs))
    agree = np.array_equal(found, expected) if machine == "ieee32" else np.allclose(found, expected, rtol=1e-5)
    require(agree, f"on {machine} the results are not f2py's")
    sides = {"ours": lambda: seconds(ours, _LEAST_SECONDS), "theirs": lambda: seconds(theirs, _LEAST_SECONDS)}
    times = side_by_side(setting.rounds, sides)
    return times["ours"].over(times["theirs"])


def _on_machine(setting: Setting, machine: str, wrapped: Any) -> tuple[Figure, Figure, Figure]:
    library = fanfold.load(_SOURCE, machine=machine)
    x, y = np.random.default_rng(0).uniform(1, 100, (2, _CALLS))
    pairs = list(zip(x.tolist(), y.tolist(), strict=True))
    triples = list(x[: _CALLS - _CALLS % 3].reshape(-1, 3).astype(np.float32 if machine == "ieee32" else float))
    singles = [triple.astype(np.float32) for triple in triples]  # which f2py takes with no copy
    call, axpy, total = library.call, wrapped.axpy, wrapped.total
    works = [
        (lambda: [call("AXPY", a, b) for a, b in pairs], lambda: [axpy(a, b) for a, b in pairs]),
        (lambda: [call("TOTAL", each, 3) for each in triples], lambda: [total(each, 3) for each in singles]),
        (lambda: library.map("AXPY", x, y), lambda: [axpy(a, b) for a, b in zip(x, y, strict=True)]),
    ]
    scalars, array, mapped = (_ratio(setting, machine, *work) for work in works)
    return scalars, array, mapped


def _tape_seconds(calls: int) -> float:
    library = fanfold.load(_SOURCE)
    spent = seconds(lambda: [library.call("KEEP", float(number)) for number in range(calls)])
    run = library.last_run
    require(run and len(run.units[8]) == len(run.units[9]) == calls, "the tapes do not have a record for each call")
    return spent


def rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for single calls, for calls over arrays, and for calls that write on tapes."""
    wrapped = _wrapped(setting.folder)
    by_machine = [_on_machine(setting, machine, wrapped) for machine in _MACHINES]
    scalars, array, mapped = (dict(zip(_MACHINES, each, strict=True)) for each in zip(*by_machine, strict=True))
    yield Row("One `call` of a function of two REALs", "time ÷ f2py", scalars, at_most=15)
    yield Row("One `call` of a function of a short array", "time ÷ f2py", array, at_most=15)
    yield Row(f"`map` over arrays of {_CALLS:,}", "time ÷ f2py in a Python loop", mapped, at_most=1)
    times = side_by_side(setting.rounds, {"many": lambda: _tape_seconds(10_000), "few": lambda: _tape_seconds(1_000)})
    growth = {"": times["many"].over(times["few"])}
    yield Row("10,000 calls that each write on two tapes", "time ÷ that of 1,000", growth, at_most=12)
