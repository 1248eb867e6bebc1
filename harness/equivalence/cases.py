"""Takes the cases that a user gives or Hypothesis draws, and finds the smallest that fails."""

import sys
from collections.abc import Callable, Iterable, Mapping
from math import isfinite
from typing import Any

import numpy as np

from fanfold.emulation.target.arrays import Array
from fanfold.harness.equivalence.fortran_side import CARDS, Case, Routine
from fanfold.harness.equivalence.hypothesis_search import failing_examples, strategy_of
from fanfold.language.types import ASSUMED_LENGTH, Type
from fanfold.support.errors import InputError

_LONGEST_SHOWN = 400
_UNSET: dict[Type, object] = {Type.LOGICAL: False, Type.CHARACTER: ""}


def smallest_failing(routine: Routine, cases: object, fails: Callable[[Case], bool], examples: int) -> Case | None:
    """Return the smallest of the cases that fails, by its arguments' names, or None if all pass."""
    if (strategy := strategy_of(cases)) is not None:
        drawn = failing_examples(strategy, lambda case: fails(_named(routine, case)), examples)
        return min((_named(routine, each) for each in drawn), key=size_of, default=None)
    if not isinstance(cases, Iterable) or isinstance(cases, str | Mapping):
        raise InputError(
            f"cases must be a list of tuples or dicts, or Hypothesis strategies; not {type(cases).__name__}"
        )
    failing = (case for case in (_named(routine, each) for each in cases) if fails(case))
    return min(failing, key=size_of, default=None)


def shown(case: Case) -> list[str]:
    texts = {name: " ".join(repr(_listed(value)).split()) for name, value in case.items()}
    return [f"{name} = {text[:_LONGEST_SHOWN]}{'...' * (len(text) > _LONGEST_SHOWN)}" for name, text in texts.items()]


def _listed(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


def _named(routine: Routine, case: object) -> Case:
    """Return a case by its arguments' names.

    A dict may leave out a scalar that the routine sets, and may give members of COMMON.
    """
    names = list(routine.dummies)
    if isinstance(case, Mapping):
        values = {key: value for key, value in case.items() if key != CARDS}
        given = dict(zip(routine.known(list(values), "a case"), values.values(), strict=True))
        given |= {CARDS: case[CARDS]} if CARDS in case else {}
        for name, dummy in routine.dummies.items():
            if name not in given and (dummy.dimensions or name not in routine.settable):
                raise InputError(f"a case for {routine} has no {name}")
            if name not in given and dummy.type is Type.CHARACTER and dummy.length == ASSUMED_LENGTH:
                raise InputError(f"a case for {routine} has no {name}, which takes its length from the text given")
            given.setdefault(name, _UNSET.get(dummy.type, 0))
        return given
    items = case if isinstance(case, tuple) or (isinstance(case, list) and len(names) != 1) else (case,)
    if len(items) != len(names):
        raise InputError(f"a case for {routine} needs {len(names)} values, not {len(items)}: {repr(case)[:80]}")
    return dict(zip(names, items, strict=True))


def size_of(case: Case) -> tuple[int, float, float]:
    """Return the key that orders cases: fewest elements and characters, then the smallest counts and numbers."""
    items = [item for value in case.values() for item in _items(value)]
    counts = sum(abs(int(value)) for value in case.values() if isinstance(value, int | np.integer))
    sizes = [
        abs(float(item))
        for item in items
        if hasattr(item, "__float__") and not isinstance(item, complex | np.complexfloating | str | bytes)
    ]
    length = sum(len(item) if isinstance(item, str | bytes) else 1 for item in items)
    return length, counts, sum(size if isfinite(size) else sys.float_info.max for size in sizes)


def _items(value: Any) -> list[Any]:
    if isinstance(value, Array | np.ndarray):
        return list(value.reshape(-1))
    return [item for part in value for item in _items(part)] if isinstance(value, list | tuple) else [value]
