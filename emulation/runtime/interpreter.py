"""The loop that runs the virtual machine and serves its requests, faults and stops."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain

from fanfold.emulation import _engine
from fanfold.emulation.io.job import Ended, Job
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.runtime import diagnostics, io_statements
from fanfold.emulation.runtime.executable import (
    AccessInfo,
    CallSite,
    Executable,
    Frame,
    Operation,
)
from fanfold.emulation.runtime.fast_transfers import FastTransfers
from fanfold.emulation.runtime.fault_handler import FaultReporter
from fanfold.emulation.runtime.host_routines import Host
from fanfold.emulation.runtime.requests import Handlers, Returned
from fanfold.emulation.runtime.state import RunState
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form, Value
from fanfold.language.analysis.unresolved import check_missing
from fanfold.language.types import Type
from fanfold.support.activity import activity
from fanfold.support.errors import InputError
from fanfold.support.limits import STEPS

_YIELDED, _FAULTED, _PAUSED, _EVENTS_FULL, _OVERRUN, _WILD, _RECURSION, _NOT_A_PROCEDURE = map(
    _engine.VM_STATUSES.index,
    ("yielded", "faulted", "paused", "events full", "overrun", "wild", "recursion", "not a procedure"),
)
_UNPERMITTED = _engine.VM_STATUSES.index("unpermitted")
_MOST_STEPS = 2**62


class Interpreter(RunState):
    """Runs a main program, or calls the subprograms of a library.

    `hosts` supplies routines that the program lacks. `workspace` is words of storage for the arguments of `call`.
    """

    def __init__(
        self,
        executable: Executable,
        job: Job,
        *,
        max_steps: int | None = None,
        hosts: Mapping[str, Host] | None = None,
        workspace: int = 0,
    ) -> None:
        super().__init__(executable, job, hosts, workspace)
        target = executable.target
        self._faults = FaultReporter(self)
        if job.strict:  # only its page has tracebacks, and the job would keep the storage alive
            job.active_routines = lambda: [location.routine for location in self.calls()]
        if executable.points:
            job.counted_program = self
        self._handlers = Handlers(executable)
        self._fast = FastTransfers(job, self.io)
        self._max_steps = max_steps
        self._free = executable.layout.cells << target.byte_shift
        self._workspace_end = self._free + (workspace << target.byte_shift)
        self._slots_used = 0
        self._depth = 0
        self.past_remarks: set[Hashable] = set()  # the keys of what the calls that have ended were warned of
        for warning in target.warnings:
            job.warn(warning)

    def _steps_allowed(self) -> int:
        return min(self._max_steps or STEPS.value, _MOST_STEPS)

    # Running the main program

    def run(self) -> None:
        """Run the main program. Its end, even a normal one, is raised as a JobAborted."""
        if self.debugger:
            self.debugger.supervise(self, self._run_main)
        else:
            self._run_main()

    def _run_main(self) -> None:
        with activity(self._progress):
            for _ in self.events():
                pass

    def _progress(self) -> str:
        steps = self._steps_allowed() - self.vm.steps if self._depth else 0
        return f"{steps:,} steps"

    def events(self) -> Iterator[bytes]:
        """Run, and give the events of a traced program in chunks as they come. The last comes before the end."""
        if self.executable.start is None:
            raise InputError(f"{self.executable.program.place.file}: there is no main program to run")
        lacking = [symbol for symbol in self.executable.missing if symbol.name not in self.hosts]
        for warning in check_missing(self.executable.program, lacking, self.job.strict):
            self.job.warn(warning)
        yield from self._serve(self.executable.start)

    # Calling a subprogram

    @contextmanager
    def arguments(self) -> Iterator[Callable[[Form, int], Reference]]:
        """Give a function that makes zeroed elements in the workspace. They last as long as the block."""
        free = self._free
        try:
            yield self._allocate
        finally:
            self._free = free

    def _allocate(self, form: Form, length: int) -> Reference:
        shift = self.executable.target.byte_shift
        start, cells = self._free, -(-form.size * length >> shift)
        if start + (cells << shift) > self._workspace_end:
            raise InputError(f"the arguments need more than the {self._workspace_end - start >> shift:,} words left")
        self._free += cells << shift
        self.vm.clear(start >> shift, self._free >> shift)
        return Reference(self.target, self.vm, start + form.anchor, form, length)

    def call(self, name: str, arguments: Sequence[Reference | Host | str]) -> Value | None:
        """Call a library's subprogram. A string argument is the name of another. A JobAborted leaves it usable."""
        for _ in self.call_events(name, arguments):
            pass
        return self.result(name)

    def call_events(
        self, name: str, arguments: Sequence[Reference | Host | str], text: Reference | None = None
    ) -> Iterator[bytes]:
        """Call as `call` does, and give events as `events` does. `text` takes a CHARACTER function's value."""
        executable, vm = self.executable, self.vm
        with self._calling():
            for position, register in enumerate(executable.registers.arguments):
                vm[register] = self._passed(arguments[position]) if position < len(arguments) else 0
            if text:
                vm[executable.registers.result] = self._pointer_to(text)
            vm[executable.registers.called] = vm[executable.interfaces[name].procedure]
            yield from self._serve(executable.gate)

    def direct_call(
        self,
        name: str,
        parameters: Sequence[tuple[_engine.Converter, Form, tuple[int, ...]]],
        result: _engine.Converter | None,
    ) -> _engine.DirectCall:
        """Prepare calls of a subprogram that start in C. Each parameter has its converter, form and extents."""
        interface, registers = self.executable.interfaces[name], self.executable.registers
        result_register = registers.result if interface.result else registers.alternate
        pairs = zip(parameters, registers.arguments, strict=False)
        return _engine.DirectCall(
            self.vm,
            (self.executable.gate, registers.called, interface.procedure, result_register),
            tuple(registers.arguments[len(parameters) :]),
            (self._free, self._workspace_end),
            self._steps_allowed(),
            tuple((each, register, form.shape, form.anchor, extents) for (each, form, extents), register in pairs),
            result,
        )

    def resume(self, suspended: _engine.DirectCall) -> None:
        """Serve a direct call from where it was suspended to its end."""
        with self._calling():
            for _ in self._serve(self.vm.next, suspended):
                pass

    def abandon(self, frames: Sequence[Frame]) -> None:
        """Give up the calls of some routines that will not return, so that they can be called again."""
        for frame in frames:
            self.vm[frame.link] = 0

    @contextmanager
    def _calling(self) -> Iterator[None]:
        """Leave the program fit for another call, however the one in the block ends."""
        vm, frames = self.vm, self.executable.frames
        slots, paused_at, resume = self._slots_used, vm.at, vm.next
        idle = [frame for frame in frames if not vm[frame.link]] if self._depth else frames
        try:
            yield
        except BaseException:
            self.abandon(idle)
            raise
        finally:
            self._slots_used, vm.next = slots, resume
            if self._depth:  # a port made this call, and its own caller goes on
                vm.at = paused_at
            elif self._remarks:  # each call has its own say
                self.past_remarks |= self._remarks
                self._remarks.clear()
                vm.forget_overruns()

    def _passed(self, argument: Reference | Host | str) -> int:
        if isinstance(argument, Reference):
            return self._pointer_to(argument)
        if isinstance(argument, str):
            return self.vm[self.executable.interfaces[argument].procedure]
        if self._slots_used == len(self.executable.host_slots):
            raise InputError(f"at most {self._slots_used} Python functions can be passed at once")
        self.hosts[self._slots_used] = argument
        self._slots_used += 1
        return self.vm[self.executable.host_slots[self._slots_used - 1]]

    def result(self, name: str) -> Value | None:
        """Return the value of the function that was just called."""
        symbol, registers = self.executable.interfaces[name].result, self.executable.registers
        if symbol is None:
            return None
        if symbol.type is Type.INTEGER:
            return self.job.machine.integer._from_register(self.vm[registers.result])
        form = self.executable.target.form(symbol.type)
        words = [self.vm[registers.result], self.vm[registers.imaginary]]
        return self.executable.target.values(words[: form.parts], form)[0]

    # The loop

    def _serve(self, start: int, suspended: _engine.DirectCall | None = None) -> Iterator[bytes]:
        vm, handlers, path = self.vm, self._handlers, self._fast.path
        run: Callable[[], int] = partial(vm.run, path)
        vm.next = start
        if not self._depth:
            vm.steps = self._steps_allowed()
            self.job.machine._obey(self.executable.program.controls)
        if suspended:  # the Vm has already run, and its reason for stopping comes first
            vm.steps -= suspended.steps_taken
            run = chain([suspended.status], iter(run, None)).__next__
        self._depth += 1
        transfers, status, has_returned = len(self.io.active), _YIELDED, False
        try:
            while True:
                try:
                    while (status := run()) == _YIELDED:
                        if path.is_lent:
                            self._fast.take_back(self)
                        handlers[vm.at](self)
                except JobAborted as stop:
                    if not (len(self.io.active) > transfers and io_statements.recover(stop, self)):
                        raise
                    vm.steps -= 1  # END= or ERR= may be a loop's only jump
                    status = _PAUSED
                if path.is_lent and status not in (_PAUSED, _UNPERMITTED):
                    self._fast.take_back(self)
                if status == _UNPERMITTED:
                    self._fast.give_permit(self)
                elif status == _EVENTS_FULL:
                    yield vm.take_events()
                else:
                    self._attend(status)
        except Returned:
            has_returned = True
            yield from self._last_events()
        except JobAborted as stop:
            self._place(stop)
            yield from self._last_events()
            raise
        except KeyboardInterrupt as interruption:
            interruption.add_note(self._traceback())
            raise
        finally:
            self._depth -= 1
            if path.is_lent:
                self._fast.take_back(self)
            if self.executable.flow_marks and not has_returned:
                self.note_stop(has_jumped=status == _PAUSED)
            self.job.steps_taken = self._steps_allowed() - vm.steps if vm.steps >= 0 else None
            self._faults.settle()
            self.io.abandon(transfers)

    def _last_events(self) -> Iterator[bytes]:
        if chunk := self.vm.take_events():
            yield chunk

    def _attend(self, status: int) -> None:
        note = None if status == _PAUSED else self.executable.notes.get(self.vm.at)
        if status == _FAULTED:
            assert isinstance(note, Operation)
            self._faults.report(note)
        elif status in (_OVERRUN, _WILD):
            assert isinstance(note, AccessInfo)
            if status == _WILD:
                raise diagnostics.wild(note, self)
            diagnostics.overrun(note, self)
        elif status in (_RECURSION, _NOT_A_PROCEDURE):
            name = note.name if isinstance(note, CallSite) else note or "a routine"
            if status == _RECURSION:
                raise JobAborted(f"{name} is called while it is still active: FORTRAN IV has no recursion")
            raise JobAborted(
                f"{name} is called, but the argument given for it is no procedure; is an EXTERNAL missing?"
            )
        if self.debugger and status == _FAULTED:
            self.debugger.went_on()
        if self.vm.steps < 0:
            limit = f"{self._max_steps or STEPS.value:,} {STEPS.counts}"
            raise JobAborted(
                f"the run may be in an endless loop: it is over the limit of {limit}; --max-steps raises it"
            )

    def _traceback(self) -> str:
        here, *callers = self.calls()
        return "\n".join([f"  in {here}", *(f"  called from {caller}" for caller in callers)])

    def _place(self, stop: JobAborted) -> None:
        if not isinstance(stop, diagnostics.LocatedAbort | Ended):
            stop.args = (f"{stop}\n{self._traceback()}",)
