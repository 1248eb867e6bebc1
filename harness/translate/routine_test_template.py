"""Checks each function against calls that its FORTRAN got in real runs, bit for bit. `pytest -k NAME` checks one.

`calls/NAME.json` has the calls of one function. Under `variables` it says how each variable is stored. Each call has
their words `before` it, those that it changed `after` it, and what it `printed`. A variable is a parameter, a member of
`returns`, or a path from `state`. If you rename one, rename it there too. You may reorder or drop parameters, and drop
saved variables from `State`.
"""

import importlib
import inspect
import json
import sys
from collections.abc import Callable
from functools import partial, reduce
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
Json = dict[str, Any]


def pytest_generate_tests(metafunc: Any) -> None:
    recordings = [json.loads(path.read_bytes()) for path in sorted(HERE.glob("calls/*.json"))]
    cases = [(each, call) for each in recordings for call in each["calls"]]
    names = [f"{each['function']}-deck{call['deck']}-call{call['number']}" for each, call in cases]
    metafunc.parametrize(("recording", "call"), cases, ids=names)


def test_call(recording: Json, call: Json) -> None:
    if str(HERE.parent.parent) not in sys.path:
        sys.path.insert(0, str(HERE.parent.parent))
    found = difference(importlib.import_module(HERE.parent.name), recording, call)
    assert found is None, found


def difference(package: ModuleType, recording: Json, call: Json) -> str | None:
    """Make a recorded call, and say how the Python first differs from the FORTRAN, if it does."""
    assert recording["version"] == 1, "these calls are of a later format: translate again"
    variables, state = recording["variables"], package.State()
    values = {name: decoded(package, variables[name], given) for name, given in call["before"].items()}
    values |= {name: scalar(each) for name, each in values.items() if "array" not in variables[name]}
    if hasattr(package, "_arrays"):
        values |= {name: package._arrays.checked(each) for name, each in values.items() if "array" in variables[name]}
    values |= {name: values[other] for name, other in call["same_array"].items()}
    shared = [name for name in values if "." in name and not is_dropped(state, name, variables[name])]
    for name in shared:
        store(package, state, name, variables[name], values[name])

    def make_call(io: object) -> None:
        offered = {"state": state, "io": io}
        for name, given in call["procedures"].items():
            offered[name] = bound(getattr(package.routines, given), {"state": state, "io": io})
        returned = bound(getattr(package.routines, recording["function"]), offered | values)()
        names = recording["returns"]
        values.update(zip(names, returned if len(names) > 1 else [returned] * len(names), strict=True))

    printed, stop = run(package, recording["job"], make_call)
    if stop:
        return f"it stops: {stop}"
    values |= {name: fetch(package, state, name, variables[name]) for name in shared}
    for name, given in (call["before"] | call["after"]).items():
        expected = decoded(package, variables[name], given)
        is_checked = name in shared or "." not in name
        if is_checked and (found := first_unequal(package, name, variables[name], values[name], expected)):
            return found
    return None if printed == call["printed"] else f"it prints {printed} for {call['printed']}"


def bound(function: Callable[..., Any], offered: Json) -> Callable[..., Any]:
    """Give a function those of the offered values that it names. `state` and `io` come first, if it has them."""
    names = [name for name in inspect.signature(function).parameters if name in offered]
    leading = list(takewhile(("state", "io").__contains__, names))
    return partial(function, *map(offered.get, leading), **{each: offered[each] for each in names[len(leading) :]})


def run(package: ModuleType, job: Json, make_call: Callable[[Any], None]) -> tuple[list[str], object]:
    """Make a call with an `io` that has no cards. Return what it printed and punched, and why it stopped if it did."""
    units = {int(number): role for number, role in job["units"].items()}
    if hasattr(package, "_io"):
        start = partial(package._io.run_on, main=make_call)
        done = package._io.Program(start, job["machine"], job["standard"], units=units).run()
    else:
        fanfold, translated = map(importlib.import_module, ("fanfold", "fanfold.translated"))
        start = partial(translated.run_on_job, machine=job["machine"], main=make_call)
        done = fanfold.run("      END\n", machine=job["machine"], standard=job["standard"], units=units, via=start)
    return [*done.records, *(f"(punched) {card}" for card in done.punched)], done.stop


def decoded(package: ModuleType, variable: Json, given: Json) -> NDArray[Any]:
    """Return a recorded value as an array. Its words are in hexadecimal, and `0*5` stands for five zeros."""
    kind = variable["type"]
    runs = (each.partition("*") for each in given.get("words", "").split())
    words = [int(word, 16) for word, _, count in runs for _ in range(int(count or 1))]
    if kind == "str":
        array = np.array(given["texts"], object)
    elif kind == "bool":
        array = np.array([word != 0 for word in words], bool)
    elif kind in ("integer", "real", "double"):
        array = np.fromiter(map(getattr(package._machine, kind).from_word, words), object)
    else:
        array = np.array(words, f"u{np.empty(0, kind).real.itemsize}").view(kind)
    return array.reshape(given["shape"] or [1], order="F")


def scalar(array: NDArray[Any]) -> Any:
    """Return an array's first element as the functions take a scalar."""
    return array.flat[0] if array.dtype.kind in "fc" else array.item(0)


def is_dropped(state: object, path: str, variable: Json) -> bool:
    """Say whether a variable that a routine saved is no longer in `State`."""
    missing = object()
    found = reduce(lambda owner, name: getattr(owner, name, missing), path.partition(":")[0].split(".")[1:], state)
    return found is missing and "saved" in variable


def fetch(package: ModuleType, state: object, path: str, variable: Json) -> Any:
    """Return a variable of `State`, or the view of it if it overlaps others."""
    found = reduce(getattr, path.partition(":")[0].split(".")[1:], state)
    return package._arrays.overlay(found, *variable["overlay"]) if "overlay" in variable else found


def store(package: ModuleType, state: object, path: str, variable: Json, value: Any) -> None:
    """Give a variable of `State` its value."""
    if "array" in variable:
        fetch(package, state, path, variable)[...] = value
    else:
        _, holder, name = path.split(".")
        setattr(getattr(state, holder), name, value)


def first_unequal(package: ModuleType, name: str, variable: Json, found: Any, expected: NDArray[Any]) -> str | None:
    """Describe the first element whose bits are not the FORTRAN's. One NaN is as good as another."""
    kind = variable["type"]
    array = np.asarray(found if "array" in variable else [found], expected.dtype)
    if array.shape != expected.shape:
        return f"{name} has the shape {array.shape}, and the FORTRAN's has {expected.shape}"
    if kind in ("integer", "real", "double"):
        word = np.frompyfunc(lambda value: getattr(package._machine, kind)(value).word, 1, 1)
        unequal = word(array) != word(expected)
    elif expected.dtype.kind in "fc":
        unequal = np.zeros(array.shape, bool)
        for one, other in ((array.real, expected.real), (array.imag, expected.imag)):
            unequal |= ((one != other) | (np.signbit(one) != np.signbit(other))) & ~(np.isnan(one) & np.isnan(other))
    else:
        unequal = array != expected
    for at in np.argwhere(unequal)[:1].tolist():
        where = f"{name}{at if 'array' in variable else ''}"
        return f"{where} is {array[tuple(at)]!r}, and the FORTRAN's is {expected[tuple(at)]!r}"
    return None
