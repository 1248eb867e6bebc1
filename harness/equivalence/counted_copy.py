"""Runs a proof's cases on a second copy of the routine, which counts its statements and branches."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable
from functools import wraps
from operator import sub
from typing import Any, NamedTuple

import numpy as np

from fanfold.emulation.io.job import Job
from fanfold.emulation.target.arrays import Array
from fanfold.harness.coverage.counts import counts_of
from fanfold.harness.coverage.result import Coverage, coverage_of
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.slots import Call
from fanfold.harness.library.api import Library
from fanfold.harness.library.emulated import EmulatedBackend
from fanfold.harness.run.compile_cache import connect_files
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted


class Counted(NamedTuple):
    """Holds a call, and how often it reached each point."""

    call: Call
    counts: list[int]


class CountedCopy:
    """Holds the routines on the engine, with counters. The user's own library runs without them, at its full speed."""

    def __init__(self, routine: Routine, max_steps: int | None, diagnose: bool = False) -> None:
        self._routine, original = routine, routine.library
        job = Job(original.machine, folder=original._job.units.named.folder)
        job.follow(original._program.standard)
        connect_files(original._program, job)
        backend = EmulatedBackend(original._program, job, max_steps, counted=True, diagnose=diagnose)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the user had them from `load`
            self.library = Library(original._name, "emulator", original._program, job, lambda *_: backend)
        self.library._keeper = None  # a second run of a call writes no file
        self.interpreter = backend.interpreter
        self.points = backend.interpreter.executable.points
        self._so_far = [0] * len(self.points)

    def follow(self) -> None:
        """Give COMMON and the saved locals the values that they now have in the user's library."""
        routine = self._routine
        for slots in (routine.live_common, routine.live_saved):
            for theirs, ours in zip(slots(None), slots(self.library), strict=False):
                assert theirs.live
                assert ours.live
                ours.live.set_words(theirs.before)

    def call(self, case: Case) -> Counted:
        """Run a case, in silence."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                call = self._routine.call(case, self.library)
        finally:
            before, self._so_far = self._so_far, counts_of(self.interpreter)
        return Counted(call, list(map(sub, self._so_far, before)))


class _Tape:
    """Keeps the answers of a Python function that is an argument, so that the copy need not call it again."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._answers: deque[tuple[object, dict[int, Any]]] = deque()

        @wraps(function)
        def record(*arguments: Any) -> object:
            result = function(*arguments)
            arrays = {at: each.copy() for at, each in enumerate(arguments) if isinstance(each, Array | np.ndarray)}
            self._answers.append((result, arrays))
            return result

        self.record = record

    def replay(self, *arguments: Any) -> object:
        result, arrays = self._answers.popleft()
        for at, array in arrays.items():
            arguments[at][...] = array
        return result


class ProofCoverage:
    """Adds up what a proof's cases reach. A case counts only if the copy leaves just what the user's library left."""

    def __init__(self, routine: Routine) -> None:
        self._routine, backend = routine, routine.library._backend
        max_steps = backend.interpreter._max_steps if isinstance(backend, EmulatedBackend) else None
        self._copy, self.obstacle = None, ""
        try:
            self._copy = CountedCopy(routine, max_steps)
        except InputError as error:  # gfortran takes programs that are over the engine's limits
            self.obstacle = f"Coverage cannot be measured: {error}"
        self.points = self._copy.points if self._copy else ()
        self.counts = [0] * len(self.points)
        self.returned: set[int] = set()  # the points that were reached by a call that did not stop
        self.parents: list[Case] = []  # each case that reached a new point
        self.most_steps = 0
        self._uncounted = 0
        self._tapes: dict[str, _Tape] = {}

    def prepare(self, case: Case) -> Case:
        """Note the state from which the user's library is about to run a case, and return the case to give it."""
        if self._copy:
            self._copy.follow()
        self._tapes = {name: _Tape(value) for name, value in case.items() if callable(value)}
        return {**case, **{name: tape.record for name, tape in self._tapes.items()}}

    def add(self, case: Case, compared: Call) -> None:
        """Count a case on which the port agreed with that call."""
        if self._copy is None:
            return
        try:
            call, counts = self._copy.call({**case, **{name: tape.replay for name, tape in self._tapes.items()}})
        except (InputError, LookupError, ValueError):  # it has asked a Python function for other answers
            self._uncounted += 1
            return
        if not _is_same(call, compared):
            self._uncounted += 1
            return
        reached = {at for at, count in enumerate(counts) if count}
        if not all(at in self.returned or (call.stop and self.counts[at]) for at in reached):
            self.parents.append(case)
        self.returned.update(() if call.stop else reached)
        self.counts = [*map(sum, zip(self.counts, counts, strict=True))]
        self.most_steps = max(self.most_steps, self._copy.library._job.steps_taken or 0)

    def scope(self) -> list[int]:
        """List the points of the routine and of all that it may call or did call."""
        names = {each.source.name for each in self._routine.reached}
        names.update(point.routine for point, count in zip(self.points, self.counts, strict=True) if count)
        return [at for at, point in enumerate(self.points) if point.routine in names]

    def excused(self, given: object) -> set[int]:
        """Return the points that these routines and cards have. A bare number is a card of the routine's own file."""
        if isinstance(given, str | int):
            given = [given]
        if not isinstance(given, Iterable):
            raise InputError(f"excused is a list of cards and routines, not {given!r}")
        own, found = self._routine.opening.place.file, set()
        for item in given:
            file, cards = item if isinstance(item, tuple) and len(item) == 2 else (own, item)
            cards = [cards] if isinstance(cards, int) else cards if isinstance(cards, range) else []
            matches = {
                at
                for at, (routine, place, *_) in enumerate(self.points)
                if (isinstance(item, str) and routine == item.upper())
                or (place.line in cards and f"/{place.file}".endswith(f"/{file}"))
            }
            if not matches:
                raise InputError(
                    f"excused has {item!r}, which is neither a routine's name nor a card on which a statement begins; "
                    "give a name, a card's number, a range of them, or (FILE, cards)"
                )
            found |= matches
        return found

    def result(self, excused: set[int]) -> Coverage:
        """Return the coverage so far. What is excused and was not reached is left out."""
        scope, library = self.scope(), self._routine.library
        kept = [(self.points[at], self.counts[at]) for at in scope if self.counts[at] or at not in excused]
        remarks = [f"Statements and branches that are excused: {len(scope) - len(kept)}."] * (len(kept) < len(scope))
        remarks += filter(None, [self.obstacle])
        if self._uncounted:
            remarks.append(
                f"This leaves out {counted(self._uncounted, 'case')} on which a second copy of the routine, "
                "on the emulator and with no cards to read, answered otherwise."
            )
        return coverage_of(self._routine.name, str(library.machine), library._program.sources, kept, " ".join(remarks))


def _is_same(one: Call, other: Call) -> bool:
    if one.stop or other.stop:
        return type(one.stop) is type(other.stop)
    return [slot.after for slot in one.slots] == [slot.after for slot in other.slots]
