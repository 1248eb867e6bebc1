"""Runs a case on a traced copy of the FORTRAN, perhaps with one statement altered, and lists what it did."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.runtime.alteration import ASKED_FIRST, Alter, Part
from fanfold.emulation.runtime.executable import SourceLocation
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.runtime.trace_events import (
    CALL_START,
    ENCODED,
    EVENT_FIELDS,
    IMAGINARY,
    LOOP_START,
    SUBSCRIPT,
    Event,
    Kind,
    Site,
    Tracing,
)
from fanfold.emulation.target.scalars import Real, decimal_digits
from fanfold.harness.equivalence.compare_outputs import Exact
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.locator.keys import A_PASS, is_distinctive, key_of
from fanfold.harness.equivalence.slots import Call
from fanfold.harness.library.attached import copy_of
from fanfold.harness.library.emulated import EmulatedBackend
from fanfold.language import ast
from fanfold.language.analysis.statements import within_loops
from fanfold.language.types import Type

_SPREADER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that it spreads a few bits over the word and loses none


class Step(NamedTuple):
    """Holds an assignment, a test, a CALL, the start of a loop, or the start of a pass.

    `order` is its place among the steps, and `position` among the events. `instance` counts the earlier times that its
    site was reached. It `is_new` if it stores a distinctive value that the run has not had before.
    """

    order: int
    position: int
    number: int  # of its site
    site: Site
    instance: int
    key: Exact | None
    is_new: bool


class Operand(NamedTuple):
    """Holds a value that a step used."""

    name: str
    value: Real | int | bool


class FortranTrace:
    """Holds one run of a case, which is stopped after `most_passes` passes of loops.

    With `altered`, the statement at the site of that number is changed by that function.
    """

    def __init__(
        self, routine: Routine, case: Case, most_passes: int, altered: tuple[int, Alter] | None = None
    ) -> None:
        self._run = routine, case, most_passes
        self.call, backend = _run(*self._run, altered and (altered[0], lambda _: altered[1]))
        interpreter = backend.interpreter
        self.is_cut_short = interpreter.vm.steps < 0
        self.target, self.sites = interpreter.executable.target, interpreter.executable.sites or ()
        self.events: NDArray[Any] = np.frombuffer(b"".join(backend.events), np.dtype(EVENT_FIELDS))
        self._program = routine.library._program

    @cached_property
    def bits(self) -> NDArray[np.uint64]:
        """Return, for each event, a number that stands for its type and its value."""
        events = self.events
        mixed: NDArray[np.uint64] = events["low"] ^ (events["high"] * np.uint64(4) + events["encoding"]) * _SPREADER
        return mixed

    @cached_property
    def _keys(self) -> dict[int, Exact | None]:
        distinct, firsts = np.unique(self.bits, return_index=True)
        values = (Event._make(row).value(self.target) for row in self.events[firsts].tolist())
        return dict(zip(distinct.tolist(), map(key_of, values), strict=True))

    @cached_property
    def keys(self) -> set[Exact | None]:
        """Return the keys of all the values that the run stored, used or worked out on the way."""
        return set(self._keys.values())

    @property
    def fewest_digits(self) -> float:
        """Return the precision, in decimal digits, of the shortest reals that the run stored."""
        stored = self.events["encoding"][self.positions(lambda site: site.kind is Kind.ASSIGNMENT)]
        return decimal_digits(self.target.real_type(Type.REAL if ENCODED.index(Type.REAL) in stored else Type.DOUBLE))

    def positions(self, wanted: Callable[[Site], bool]) -> NDArray[np.intp]:
        """Return the positions of the events whose sites are wanted."""
        return np.flatnonzero(np.array([*map(wanted, self.sites)])[self.events["site"]])

    @cached_property
    def steps(self) -> list[Step]:
        """List what the run did, in order."""
        held = self.positions(lambda site: site.kind in (Kind.ASSIGNMENT, Kind.USE))
        firsts = set(held[np.unique(self.bits[held], return_index=True)[1]].tolist())
        chosen = self.positions(_gives_a_step)
        rows = zip(
            chosen.tolist(), self.events[chosen][["site", "role"]].tolist(), self.bits[chosen].tolist(), strict=True
        )
        steps: list[Step] = []
        counts: Counter[int] = Counter()
        for position, (number, role), bits in rows:
            site, key = self.sites[number], self._keys[bits]
            counts[number] += role != IMAGINARY
            is_new = position in firsts and site.kind is Kind.ASSIGNMENT and is_distinctive(key)
            steps.append(Step(len(steps), position, number, site, counts[number] - 1, key, is_new))
        return steps

    def keys_from(self, position: int, most: int, left_out: Collection[str]) -> Iterator[Exact | None]:
        """Yield the keys of the values stored from a position on, with the passes, but for some routines."""
        chosen = self.positions(
            lambda site: site.kind in (Kind.ASSIGNMENT, Kind.INDEX) and site.routine not in left_out
        )
        for event in map(Event._make, self.events[chosen[chosen >= position][:most]].tolist()):
            yield A_PASS if self.sites[event.site].kind is Kind.INDEX else key_of(event.value(self.target))

    def event(self, position: int) -> Event:
        """Return the event at a position."""
        return Event._make(self.events[position].tolist())

    def value(self, step: Step) -> Real | int | bool:
        """Return the value that a step stored."""
        return self.event(step.position).value(self.target)

    def variable(self, step: Step) -> str:
        """Name the variable or element that a step stored into."""
        return step.site.variable(self.event(step.position))

    def operands(self, step: Step, with_subscripts: bool = False) -> list[Operand]:
        """List the values that a step used."""
        found: list[Operand] = []
        first = step.position - (self.event(step.position).role == IMAGINARY)
        for event in map(self.event, reversed(range(first))):
            site = self.sites[event.site]
            if site.kind is Kind.USE and site.statement is step.site.statement:
                found += [Operand(site.variable(event), event.value(self.target))] * (
                    with_subscripts or event.role != SUBSCRIPT
                )
            elif site.routine == step.site.routine and _gives_a_step(site):
                break
        return found[::-1]

    def callers(self, step: Step) -> list[SourceLocation]:
        """List the calls that led to a step, the innermost first. The case is run again to see them."""
        stacks: list[list[SourceLocation]] = []

        def watching(interpreter: Interpreter) -> Alter:
            def note(part: Part, bits: int) -> int:
                if part in ASKED_FIRST:
                    stacks.append(interpreter.calls()[1:] if len(stacks) == step.instance else [])
                return bits

            return note

        _run(*self._run, (step.number, watching))
        return stacks[step.instance] if stacks else []

    def loops_around(self, step: Step) -> tuple[ast.Do, ...]:
        """List the loops of its own routine that a step is in, the outermost first."""
        return self._around.get(step.site.statement, ())

    def earlier(self, step: Step) -> Iterator[Step]:
        """Yield a step, and then those before it, the latest first."""
        return map(self.steps.__getitem__, range(step.order, -1, -1))

    @cached_property
    def _around(self) -> dict[ast.Statement, tuple[ast.Do, ...]]:
        return dict(pair for routine in self._program.routines for pair in within_loops(routine))


def _run(
    routine: Routine, case: Case, most_passes: int, altered: tuple[int, Callable[[Interpreter], Alter]] | None
) -> tuple[Call, EmulatedBackend]:
    """Run a case on a fresh copy, since an earlier alteration may have written anywhere in its storage."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        copy, backend = copy_of(routine.library, most_passes, Tracing.USES)
        if altered:
            interpreter = backend.interpreter
            interpreter.vm[interpreter.executable.registers.altered_site] = altered[0] + 1
            interpreter.alter = altered[1](interpreter)
        return routine.call(case, copy), backend


def _gives_a_step(site: Site) -> bool:
    if site.kind is Kind.OPERATION:
        return site.name in (LOOP_START, CALL_START)
    return site.kind in (Kind.ASSIGNMENT, Kind.INDEX, Kind.BRANCH)
