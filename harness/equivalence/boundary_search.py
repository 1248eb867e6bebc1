"""Finds cases at the boundary of each comparison: where its operands are equal, and just to either side.

A port with `<` for `<=`, or with another threshold, takes every branch and differs only there. One number of a case is
changed a little. If that moves the difference of some comparison's operands, the secant method takes it to the goal.
"""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.runtime.trace_events import (
    COMPARISON,
    EVENT_FIELDS,
    FIRST_OPERAND,
    SECOND_OPERAND,
    Event,
    Kind,
    Tracing,
)
from fanfold.emulation.target.representation import Target
from fanfold.harness.equivalence.case_mutation import Mutator, Parent, number_of
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.slots import Slot
from fanfold.harness.library.attached import copy_of
from fanfold.language.types import Type

# The cases that are wanted on each side of a comparison, and on it. One may meet the boundary and yet hide a slip.
_WANTED = {-1: 1, 0: 4, 1: 1}
_BESIDE = 2.0**-10  # how far to one side, relative to the operands; for INTEGERs it is 1
_SECANT_STEPS = 6
_GOALS_FOR_A_CHANGE = 2
_TRIES_FOR_A_GOAL = 12
_VARIED = (Type.INTEGER, Type.REAL, Type.DOUBLE)


class _Goal(NamedTuple):
    site: int
    side: int


class _Comparisons:
    """Holds the operands of each comparison that one run made."""

    def __init__(self, events: NDArray[Any], target: Target) -> None:
        self._events, self._target = events, target
        self.sites: list[int] = np.unique(events["site"]).tolist()

    def count(self, site: int) -> int:
        return len(self._operands(site, FIRST_OPERAND))

    def at(self, site: int, instance: int) -> tuple[float, float] | None:
        """Return the difference of the operands, and the difference that is just beside the boundary."""
        rows = (self._operands(site, role)[instance : instance + 1] for role in (FIRST_OPERAND, SECOND_OPERAND))
        values = [Event._make(row).value(self._target) for each in rows for row in each.tolist()]
        if not values:
            return None
        left, right = float(values[0]), float(values[1]) if values[1:] else 0.0
        beside = 1.0 if isinstance(values[0], int) else _BESIDE * (abs(right) or abs(left) or 1)
        return (left - right, beside) if isfinite(left - right) else None

    def _operands(self, site: int, role: int) -> NDArray[Any]:
        found: NDArray[Any] = self._events[(self._events["site"] == site) & (self._events["role"] == role)]
        return found


class BoundarySearch:
    """Searches on a traced copy of the routine."""

    def __init__(self, routine: Routine, mutator: Mutator, max_steps: int) -> None:
        self._routine, self._mutator, self._max_steps = routine, mutator, max_steps
        self._runs = 0
        self._found: Counter[_Goal] = Counter()
        self._tries: Counter[_Goal] = Counter()

    def cases(self, corpus: Sequence[Parent], runs: int, is_fit: Callable[[Case], bool]) -> Iterator[Case]:
        """Yield the boundary cases that are found in so many runs, if they are fit."""
        random, known = self._mutator.random, dict[int, _Comparisons | None]()
        for _ in range(runs):
            parent = corpus[number := random.randrange(len(corpus))]
            if number not in known:
                known[number] = self._run(parent.case)
            inputs = [each for each in parent.inputs if each[1].codec.form.type in _VARIED]
            if self._runs >= runs:
                return
            if inputs and (before := known[number]) and (goals := self._open_goals(before)):
                yield from filter(is_fit, self._varied(parent, before, goals, *random.choice(inputs)))

    def _open_goals(self, comparisons: _Comparisons) -> list[_Goal]:
        goals = (_Goal(site, side) for site in comparisons.sites for side in _WANTED)
        return [
            each for each in goals if self._found[each] < _WANTED[each.side] and self._tries[each] < _TRIES_FOR_A_GOAL
        ]

    def _varied(self, parent: Parent, before: _Comparisons, goals: list[_Goal], key: str, slot: Slot) -> Iterator[Case]:
        """Change one number of a case, and pursue some of the goals whose comparisons that moves."""
        random = self._mutator.random
        at = min(
            random.randrange(len(slot.before)), int(random.expovariate(0.5))
        )  # work arrays are used from the start
        start = number_of(slot, slot.before[at])
        is_whole = slot.codec.form.type is Type.INTEGER
        moved = start + random.choice((1, -1)) * (1 if is_whole else abs(start) / 16 or 1)

        def case_with(value: float) -> Case:
            return self._mutator.with_number(parent, key, slot, at, value)

        if (after := self._run(case_with(moved))) is None:
            return
        pursued = 0
        for goal in random.sample(goals, len(goals)):
            instance = random.choice((0, random.randrange(before.count(goal.site) or 1)))
            one, other = before.at(goal.site, instance), after.at(goal.site, instance)
            if one and other and one[0] != other[0]:
                self._tries[goal] += 1
                if case := self._solved(goal, instance, case_with, [(start, one[0]), (moved, other[0])], other[1]):
                    self._found[goal] += 1
                    yield case
                if (pursued := pursued + 1) == _GOALS_FOR_A_CHANGE:
                    return

    def _solved(
        self,
        goal: _Goal,
        instance: int,
        case_with: Callable[[float], Case],
        points: list[tuple[float, float]],
        beside: float,
    ) -> Case | None:
        """Follow the secant method from two points, each an input and the difference that it gives."""
        for _ in range(_SECANT_STEPS):
            (older, older_difference), (newer, difference) = points[-2:]
            if difference == older_difference:
                break
            value = newer + (goal.side * beside - difference) * (newer - older) / (difference - older_difference)
            comparisons = self._run(case := case_with(value))
            if not (comparisons and (reached := comparisons.at(goal.site, instance))):
                break
            if 0 < reached[0] * goal.side <= 2 * beside or reached[0] == goal.side == 0:
                return case
            points.append((value, reached[0]))
        return None

    def _run(self, case: Case) -> _Comparisons | None:
        self._runs += 1
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            copy, backend = copy_of(self._routine.library, self._max_steps, Tracing.USES)
            try:
                self._routine.call(case, copy)
            except Exception:  # the arguments do not fit together, or a Python function among them refuses
                return None
        executable = backend.interpreter.executable
        compares = np.array(
            [each.kind is Kind.OPERATION and each.name == COMPARISON for each in executable.sites or ()]
        )
        events = np.frombuffer(b"".join(backend.events), np.dtype(EVENT_FIELDS))
        return _Comparisons(events[compares[events["site"]]], executable.target)
