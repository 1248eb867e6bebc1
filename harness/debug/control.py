"""Runs a program from one stop to the next: arms the engine's traps, and decides at each whether to stop."""

import signal
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fanfold.emulation.io.conditions import Ended
from fanfold.emulation.runtime.debugging import Debugger, RoutineTraps, Trap, TrapKind
from fanfold.emulation.runtime.executable import SourceLocation
from fanfold.emulation.runtime.state import RunState
from fanfold.emulation.target.faults import JobAborted
from fanfold.harness.debug.breakpoints import Breakpoint, Stopper, Watchpoint
from fanfold.harness.debug.evaluation import Evaluator
from fanfold.harness.debug.parsing import Reader
from fanfold.harness.debug.variables import Variables
from fanfold.language import ast
from fanfold.support.errors import InputError, Place


class Frame(NamedTuple):
    """An active routine, and the statement that it has reached."""

    routine: ast.Routine
    place: Place

    def __str__(self) -> str:
        return str(SourceLocation(self.routine.name, self.place))


class Stop(NamedTuple):
    """A stop of the program. Unless it is at a trap, it is in the midst of a statement. The stack ends with MAIN."""

    stack: list[Frame]
    trap: Trap | None
    reasons: list[str]
    hit: list[Stopper]
    is_end: bool = False


class Control(Debugger):
    """Controls the runs of a session. `on_stop` is called at each stop, and the program goes on when it returns.

    It goes on to the next breakpoint, unless `step`, `next`, `until` or `finish` has been called meanwhile.
    """

    state: RunState
    variables: Variables
    evaluator: Evaluator
    reader: Reader
    stop: Stop

    def __init__(self, on_stop: Callable[[], None]) -> None:
        self.stoppers: dict[int, Stopper] = {}
        self.catches = False  # whether faults that the job goes on after, and warnings, stop it
        self._on_stop = on_stop
        self._routines: dict[ast.Routine, RoutineTraps] = {}
        self._stepping: Collection[ast.Routine] = ()
        self._goals: Collection[Trap] = ()
        self._breakpoints: dict[Trap, list[Breakpoint]] = {}
        self._watchpoints: list[Watchpoint] = []
        self._registers_set: set[int] = set()
        self._faults_seen = self._warnings_seen = 0
        self._is_interrupted = False

    # What the commands ask for

    def step(self) -> None:
        """Stop at the very next trap."""
        self._stepping = self._routines.keys()

    def next(self, level: int) -> None:
        """Stop at the next trap in the routine at this level of the stack, or in one of its callers."""
        self._stepping = {frame.routine for frame in self._frames_from(level)}

    def until(self, level: int, card: int) -> None:
        """Stop when the routine at this level reaches this card or a later one, or returns."""
        routine, place = self.stop.stack[level]

        def is_goal(trap: Trap) -> bool:
            reached = trap.statement.place
            return trap.kind is TrapKind.STATEMENT and reached.file == place.file and reached.line >= card

        self.finish(level)
        self._goals = {*self._goals, *filter(is_goal, self._routines[routine].traps)}

    def finish(self, level: int) -> None:
        """Stop when the routine at this level is about to return, or in its caller if it already is."""
        frames = self._frames_from(level)
        if frames[0] is self.stop.stack[level]:
            self._goals = {trap for trap in self._routines[frames[0].routine].traps if trap.kind is TrapKind.RETURN}
        else:
            self.next(level)

    def calls(self) -> dict[ast.Routine, int]:
        """Return how often each routine has been entered."""
        return {routine: self.state.vm.integer(traps.calls) for routine, traps in self._routines.items()}

    def set_condition(self, stopper: Stopper, text: str) -> None:
        """Give a breakpoint or a watchpoint a condition, or with no text take its condition away."""
        routines = stopper.routines if text else ()
        stopper.conditions = {each: self.evaluator.lowered(self.reader.condition(text, each)) for each in routines}
        stopper.condition = text

    def _frames_from(self, level: int) -> list[Frame]:
        is_leaving = not level and self.stop.trap is not None and self.stop.trap.kind is TrapKind.RETURN
        return self.stop.stack[level + is_leaving :] or self.stop.stack

    # What the engine tells

    def supervise(self, state: RunState, run: Callable[[], None]) -> None:
        """Run a program, with a stop before its first statement and another at its end."""
        self._attach(state)
        self.step()
        self._arm()
        try:
            with self._interrupts_handled_by(self._interrupt):
                run()
        except JobAborted as end:
            reason = f"The program has ended: {end}" if isinstance(end, Ended) else f"The job has stopped: {end}"
            self._stop(Stop(self._stack(), None, [reason], [], is_end=True))
            raise

    def trapped(self, routine: ast.Routine, number: int) -> None:
        """Stop if a step is over, a breakpoint's condition holds, or watched storage has changed."""
        traps, vm = self._routines[routine], self.state.vm
        trap, reasons, hit = traps.traps[number], list[str](), list[Stopper]()
        for watchpoint in self._watchpoints:
            changes = watchpoint.watched.changes()
            if changes and self._is_hit(watchpoint, watchpoint.routines[0], reasons):
                hit.append(watchpoint)
                reasons.append(f"{watchpoint.title}: {watchpoint.subject} is changed by {self._changer(traps, trap)}")
                reasons += (f"  {change}" for change in changes)
        for breakpoint in self._breakpoints.get(trap, ()):
            if self._is_hit(breakpoint, routine, reasons):
                hit.append(breakpoint)
                reasons.append(breakpoint.title)
        vm[traps.last] = number
        is_start = trap.kind is TrapKind.CALL and routine.kind is ast.Kind.MAIN
        if hit or trap in self._goals or (routine in self._stepping and not is_start):
            stack = [Frame(routine, trap.statement.place), *self._stack()[1:]]
            self._stop(Stop(stack, trap, ["Interrupted"] * self._is_interrupted + reasons, hit))

    def went_on(self) -> None:
        """Stop at a new fault or warning, if those are to be caught."""
        job = self.state.job
        reasons = [f"Fault: {fault}" for fault in job.fault_log.faults[self._faults_seen :]] if self.catches else []
        if self.catches and (reasons := reasons + [f"Warning: {w}" for w in job.remarks[self._warnings_seen :]]):
            self._stop(Stop(self._stack(), None, reasons, []))

    # Stopping and going on

    def _attach(self, state: RunState) -> None:
        """Take up a new run. Breakpoints stay if it is of the same program."""
        routines = {each.routine: each for each in state.executable.traps}
        if routines != self._routines:
            self.stoppers.clear()
        self.state, self._routines, self._registers_set = state, routines, set()
        self.variables = Variables(state)
        self.evaluator = Evaluator(self.variables)
        self.reader = Reader(state.executable.program, self.variables.are_alike)
        self._goals = ()
        for stopper in self.stoppers.values():
            stopper.hits = 0
            if isinstance(stopper, Watchpoint):
                stopper.watched.move_to(state)

    def _stack(self) -> list[Frame]:
        main = self.state.executable.program.main
        assert main is not None
        return [Frame(routine, where.place) for routine, where in self.state.call_stack()] or [Frame(main, main.place)]

    def _changer(self, traps: RoutineTraps, trap: Trap) -> Frame:
        """Return the statement that has run since the last trap. Before an entry, that is the caller's."""
        if trap.kind is TrapKind.CALL:
            return self._stack()[:2][-1]
        return Frame(traps.routine, traps.traps[self.state.vm.integer(traps.last)].statement.place)

    def _is_hit(self, stopper: Stopper, routine: ast.Routine, reasons: list[str]) -> bool:
        try:
            if stopper.conditions and not self.evaluator.value(stopper.conditions[routine]):
                return False
        except InputError as error:
            reasons.append(f"The condition {stopper.condition} cannot be tested: {error}")
            return True
        stopper.hits += 1
        is_ignored, stopper.ignored = stopper.ignored > 0, max(stopper.ignored - 1, 0)
        return not is_ignored

    def _stop(self, stop: Stop) -> None:
        self.stop, self._stepping, self._goals, self._is_interrupted = stop, (), (), False
        for stopper in stop.hit:
            if stopper.is_temporary:
                del self.stoppers[stopper.number]
        with self._interrupts_handled_by(signal.default_int_handler):
            self._on_stop()
        self._arm()

    def _arm(self) -> None:
        """Set the engine's registers and watches to what the stoppers and the step in hand need."""
        job, vm = self.state.job, self.state.vm
        enabled = [each for each in self.stoppers.values() if each.is_enabled]
        self._watchpoints = [each for each in enabled if isinstance(each, Watchpoint)]
        self._breakpoints = {}
        for breakpoint in (each for each in enabled if isinstance(each, Breakpoint)):
            for trap in breakpoint.traps:
                self._breakpoints.setdefault(trap, []).append(breakpoint)
        for watchpoint in self._watchpoints:
            watchpoint.watched.changes()  # what changed while it was disabled, or by the user's hand, is no news
        vm.watch(tuple({cell for each in self._watchpoints for cell in each.watched.cells}))
        wanted = set(self._registers_wanted({*self._breakpoints, *self._goals}))
        for register in wanted ^ self._registers_set:
            vm[register] = int(register in wanted)
        self._registers_set = wanted
        self._faults_seen, self._warnings_seen = len(job.fault_log.faults), len(job.remarks)

    def _registers_wanted(self, armed: set[Trap]) -> Iterator[int]:
        yield from (trap.armed for trap in armed)
        yield from (self._routines[routine].stepping for routine in self._stepping)
        for routine, traps in self._routines.items():
            needs_all = routine in self._stepping or self._watchpoints or self.catches
            blocks = [trap.block for trap in armed if trap in traps.traps[trap.number : trap.number + 1]]
            yield from (reg for reg, loop in traps.loops.items() if needs_all or any(each in loop for each in blocks))

    def _interrupt(self, number: int, frame: object) -> None:
        """Meet Ctrl-C: the first stops the program at its next trap, and one more before that ends the session."""
        if self._is_interrupted:
            raise KeyboardInterrupt
        self._is_interrupted = True
        self.step()
        for register in self._registers_wanted(set()):
            self.state.vm[register] = 1
            self._registers_set.add(register)

    @contextmanager
    def _interrupts_handled_by(self, handler: Callable[..., object]) -> Iterator[None]:
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is signal.SIG_IGN
        ):
            yield
            return
        earlier = signal.signal(signal.SIGINT, handler)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)
