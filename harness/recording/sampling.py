"""Chooses which of a routine's calls to keep: those that take a new branch, and others from all through the run."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.run.api import Inputs, Side, execute
from fanfold.harness.run.backends import Interception, Options
from fanfold.language.analysis.coverage_points import Point


class Census(NamedTuple):
    """Holds the count of a routine's calls, and the numbers of those that took a branch that none before had taken."""

    total: int
    novel: list[int]
    stop: Exception | None


def sample(census: Census, most: int) -> set[int]:
    """Return the numbers of the calls to keep. There are more than `most` only if the branches need more."""
    chosen = set(census.novel)
    others = [number for number in range(1, census.total + 1) if number not in chosen]
    room = min(most - len(chosen), len(others))
    return chosen | {others[-1 - at * len(others) // room] for at in range(room)}


def take_census(inputs: Inputs, side: Side, options: Options, routine: Routine) -> Census:
    """Run the program, counting a routine's calls and watching its branches and those of all that it calls."""
    watched = {routine.name: {each.source.name for each in routine.reached}}
    return _counted(inputs, side, options, watched)[routine.name]


def take_censuses(inputs: Inputs, side: Side, options: Options, names: Sequence[str]) -> dict[str, Census]:
    """Run the program, counting the calls of several routines and watching each one's own branches."""
    return _counted(inputs, side, options, {name: {name} for name in names})


def _counted(inputs: Inputs, side: Side, options: Options, watched: Mapping[str, set[str]]) -> dict[str, Census]:
    counters = _Counters({name: _CallCounter(routines) for name, routines in watched.items()})
    options = options._replace(interception=Interception(tuple(watched), counters.run), coverage=True)
    stop = execute(inputs, side, options=options).run.stop
    return {name: Census(each.total, sorted(each.novel), stop) for name, each in counters.by_name.items()}


class _Counters(NamedTuple):
    """Passes each call to the counter of its routine."""

    by_name: Mapping[str, "_CallCounter"]

    def run(self, executable: Executable, job: Job, max_steps: int | None) -> None:
        interpreter = Interpreter(executable, job, max_steps=max_steps)
        interpreter.interceptor = self
        for counter in self.by_name.values():
            counter.start(interpreter)
        try:
            interpreter.run()
        finally:
            for counter in self.by_name.values():
                counter.finish()

    def enter(self, name: str) -> bool:
        return self.by_name[name].enter(name)

    def leave(self, name: str) -> None:
        self.by_name[name].leave(name)


class _CallCounter:
    """Counts the calls. Round each, it reads the coverage counters of the points that no call has yet reached."""

    def __init__(self, routines: set[str]) -> None:
        self.total = 0
        self.novel: set[int] = set()
        self._routines = routines
        self._on_entry: dict[int, int] | None = None
        self._unreached: list[Point] = []
        self._registers: set[int] = set()

    def start(self, interpreter: Interpreter) -> None:
        self._read = interpreter.vm.integer
        self._watch([point for point in interpreter.executable.points if point.routine in self._routines])

    def finish(self) -> None:
        if self._on_entry is not None:  # the call that ends the job
            self.novel.add(self.total)

    def enter(self, name: str) -> bool:
        self.total += 1
        self._on_entry = {register: self._read(register) for register in self._registers}
        return False

    def leave(self, name: str) -> None:
        grown = {
            register: self._read(register) - count for register, count in (self._on_entry or {}).items()
        }.__getitem__
        left = [each for each in self._unreached if sum(map(grown, each.plus)) <= sum(map(grown, each.minus))]
        if len(left) < len(self._unreached):
            self.novel.add(self.total)
            self._watch(left)
        self._on_entry = None

    def _watch(self, points: list[Point]) -> None:
        self._unreached = points
        self._registers = {register for point in points for register in (*point.plus, *point.minus)}
