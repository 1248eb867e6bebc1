"""Tests a Python port against the calls that its FORTRAN got in a real run. It needs only NumPy and pytest.

The port takes the routine's arguments in order, or those that it names. It may also name members of COMMON, and take
`common` and `saved`. It returns a FUNCTION's value and then the scalars that the routine sets, and it changes arrays in
place or returns them; or it returns a dict by name. Where the FORTRAN stopped, it must raise an exception.
"""

import importlib
import inspect
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

PORT = "port:ROUTINE_NAME"  # the module and the function to test
IGNORE: set[str] = set()  # work space that the port need not match, such as {"WORK"}
# Reals may differ by this much of the largest in their array. None means the recording's own: exact equality for ieee32
# and ieee64, and otherwise half the digits of the old machine, whose rounding NumPy does not have.
TOLERANCE: float | None = None
CALLS = Path(__file__).with_name("ROUTINE_NAME.npz")

Values = dict[str, Any]


def read(prefix: str) -> Values:
    """Return the recorded values whose names start so. A member of COMMON is BLOCK:NAME, a saved local ROUTINE.NAME."""
    with np.load(CALLS) as file:
        assert file["version"] == 1, f"{CALLS.name} is of a later format: delete this test, and record again"
        found = {name.removeprefix(prefix): file[name] for name in file.files if name.startswith(prefix)}
    for name, value in found.items():
        if not value.ndim:
            found[name] = value[()] if value.dtype.kind in "fc" else value.item()
    return found


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    about = json.loads(read("about")[""])
    metafunc.parametrize("number", about["calls"])
    metafunc.parametrize("about", [about], ids=[about["routine"]])


def test_the_port_gives_what_the_fortran_gave(about: Values, number: int, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(CALLS.parent)  # pytest does this itself only in its default import mode
    module_name, _, name = PORT.partition(":")
    module = importlib.import_module(module_name)
    values = read(f"{number}/before/")
    values |= {dummy: getattr(module, given) for dummy, given in read(f"{number}/procedure/").items()}
    call = prepared(getattr(module, name), about, values)
    if number in about["stops"]:
        with pytest.raises(Exception):  # noqa: B017, PT011 (any exception stands for a STOP)
            call()
        return
    found = call()
    tolerance = about["tolerance"] if TOLERANCE is None else TOLERANCE
    for key, expected in (read(f"{number}/before/") | read(f"{number}/after/")).items():
        is_unused_local = "." in key and key not in found
        if key.rpartition(":")[2] not in IGNORE and not is_unused_local:
            compare(key, found.get(key), expected, tolerance)


class Members(dict[str, Any]):
    """Maps the names in a COMMON block, or a routine's saved locals, to values. It notes which the port uses."""

    def __init__(self, prefix: str, values: Values, aliases: dict[str, str], used: set[str]) -> None:
        super().__init__({key.removeprefix(prefix): value for key, value in values.items() if key.startswith(prefix)})
        self.prefix, self.values_by_key, self.aliases, self.used = prefix, values, aliases, used

    def __getitem__(self, name: str) -> Any:
        name = self.aliases.get(name, name)
        self.used.add(self.prefix + name)
        return super().__getitem__(name)

    def __setitem__(self, name: str, value: Any) -> None:
        name = self.aliases.get(name, name)
        self.used.add(self.prefix + name)
        self.values_by_key[self.prefix + name] = value
        super().__setitem__(name, value)

    def get(self, name: str, default: Any = None, /) -> Any:
        return self[name] if self.aliases.get(name, name) in self else default


def prepared(port: Callable[..., Any], about: Values, values: Values) -> Callable[[], Values]:
    """Return a function that calls the port, and gives all that it leaves by the recording's names."""
    arguments, settable, used = about["arguments"], about["settable"], set[str]()
    keys = {key.rpartition(":")[2]: key for key in reversed(values)} | {about["routine"]: "result"}
    blocks, owners = ({key.partition(mark)[0] for key in values if mark in key} for mark in ":.")
    offered = {name: values[key] for name, key in keys.items() if key in values}
    offered["COMMON"] = {name: Members(f"{name}:", values, about["aliases"].get(name, {}), used) for name in blocks}
    offered["SAVED"] = {name: Members(f"{name}.", values, {}, used) for name in owners}
    parameters = inspect.signature(port).parameters.values()
    needed = [each.name for each in parameters if each.default is each.empty or each.name.upper() in offered]
    named = {name: offered[name.upper()] for name in needed if name.upper() in offered}
    taken: list[str] = []
    if len(named) < len(needed):
        named = {name: value for name, value in named.items() if name.upper() not in arguments}
        inputs = [name for name in arguments if name not in settable or np.ndim(values[name])]
        choices = (arguments, inputs, [name for name in arguments if name not in settable])
        taken = next((choice for choice in choices if len(choice) == len(needed) - len(named)), arguments)
    inspect.signature(port).bind(*taken, **named)

    def call() -> Values:
        with np.errstate(all="ignore"):
            returned = port(*(values[name] for name in taken), **named)
        returned = vars(returned) if hasattr(returned, "__dataclass_fields__") else returned
        if isinstance(returned, dict):
            answer = {keys[name.upper()]: value for name, value in returned.items()}
        else:
            answer = meaning(returned, about, values, {*taken, *map(str.upper, named)})
        return {key: value for key, value in values.items() if "." not in key or key in used} | answer

    return call


def meaning(returned: Any, about: Values, values: Values, given: set[str]) -> Values:
    """Name the values that a port returns: the result, then scalars and new arrays in the order of the arguments."""
    items = list(returned) if isinstance(returned, tuple) else [] if returned is None else [returned]
    answer = {"result": items.pop(0)} if about["has_result"] and items else {}
    for is_array in (False, True):
        names = [name for name in about["arguments"] if bool(np.ndim(values[name])) is is_array]
        in_place = [name for name in names if is_array and any(item is values[name] for item in items)]
        found = [item for item in items if bool(np.ndim(item)) is is_array]
        found = [item for item in found if not any(item is values[name] for name in in_place)]
        settable = [name for name in names if name in about["settable"] and name not in in_place]
        wanted = [name for name in settable if name not in IGNORE]
        choices: list[list[str]] = [[], settable, wanted, [name for name in wanted if name not in given], names]
        meant = next((choice for choice in choices if len(choice) == len(found)), None)
        assert meant is not None, f"the port returns {len(found)} values where the routine sets {settable}"
        for name, item in zip(meant, found, strict=True):
            answer[name] = item
            if is_array:  # a shorter array stands for the leading part
                answer[name] = values[name].astype(np.result_type(values[name], np.asarray(item)))
                answer[name][tuple(map(slice, np.shape(item)))] = item
    return answer


def compare(name: str, found: Any, expected: Any, tolerance: float) -> None:
    assert found is not None, f"the port does not give {name}"
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape, f"{name} has the wrong shape"
    if expected.dtype.kind == "U":
        found, expected = (np.char.rstrip(each.astype(str), " ") for each in (found, expected))
    if expected.dtype.kind in "fc" and tolerance:
        largest = np.abs(expected[np.isfinite(expected)]).max(initial=0)
        np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * largest, err_msg=name)
        return
    if expected.dtype == np.float32 and found.dtype == np.float64:  # a constant, such as 0.1, that the FORTRAN has too
        found = np.where(found == expected.astype(str).astype(np.float64), expected, found)
    np.testing.assert_array_equal(found, expected, err_msg=name)
