"""The state of a running program: its storage, its input and output, and where it is."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from fanfold.emulation import _engine
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.statements import IoStatements
from fanfold.emulation.runtime.alteration import Alter
from fanfold.emulation.runtime.debugging import Debugger
from fanfold.emulation.runtime.executable import (
    CallSite,
    Executable,
    Fill,
    SourceLocation,
    pointer_bits,
    pointer_fields,
)
from fanfold.emulation.runtime.host_routines import Host
from fanfold.emulation.runtime.interception import Interceptor
from fanfold.emulation.services.calls import ServiceState
from fanfold.emulation.services.catalog import supplied
from fanfold.emulation.target.faults import BITS, JobAborted
from fanfold.emulation.target.representation import Form
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import InputError

if TYPE_CHECKING:
    from fanfold.language.analysis.coverage_points import CounterPlan


class RunState:
    """A compiled program that has been loaded into a virtual machine. The handlers of its requests work on this."""

    def __init__(self, executable: Executable, job: Job, hosts: Mapping[str, Host] | None, workspace: int) -> None:
        target = executable.target
        if job.machine is not target.machine:
            raise InputError(f"a program compiled for {target.machine} cannot run on {job.machine}")
        self.executable = executable
        self.job = job
        self.target = target
        job.follow(executable.program.standard)
        self.io = IoStatements(self)
        state = ServiceState(self, self.io)
        self.hosts: dict[str | int, Host] = {
            name: partial(routine, state) for name, routine in supplied(executable.missing).items()
        }
        self.hosts.update((hosts or {}).items())
        self.interceptor: Interceptor | None = None
        self.debugger = job.debugger if isinstance(job.debugger, Debugger) else None
        # If it is counted, how often it has stopped with each block's instruction begun and the block not left.
        self.stops: Counter[tuple[CounterPlan, int, int]] = Counter()
        self.alter: Alter | None = None
        self._frame_starts = [frame.start for frame in executable.frames]
        self._remarks: set[Hashable] = set()
        self.vm = _engine.Vm(
            executable.code,
            executable.layout.cells + workspace,
            executable.register_count,
            target.machine.numbers.capsule,
            target.machine.integer.capsule,
            target.storage.word_bits,
            target.byte_shift,
            target.storage.little_endian,
            executable.sites is not None,
        )
        if not job.machine.spec.arithmetic.faults.indicates_underflow:
            self.vm.unindicated = BITS["underflow"]
        if target.storage.unset_word:
            self.vm.clear(0, executable.layout.cells, target.storage.unset_word)
            if blank := executable.layout.blank_common:
                self.vm.clear(blank.first, blank.first + blank.cells)
        for register, bits in executable.initial_registers.items():
            self.vm[register] = bits
        for fills in executable.fills.values():
            self._fill(fills)

    def variable(self, symbol: ast.Symbol) -> Reference:
        """Return the storage of a variable or array. All that COMMON or NAMELIST names have some."""
        location, form = self.executable.layout.locations[symbol], self.executable.target.form_of(symbol)
        if symbol.role is ast.Role.DUMMY:
            return self.at_pointer(location.register, form).elements(0, symbol.size)
        if location.extent is None:
            raise InputError(f"{symbol.name} has no fixed place in storage")
        return Reference(self.target, self.vm, location.address, form, symbol.size)

    # What the compiled code and the services ask for

    def remark(self, key: Hashable, text: str, everywhere: bool = False, kind: str = "") -> None:
        """Warn once for each key at each statement, or just once if it holds `everywhere`."""
        key = key, everywhere or self.executable.wheres[self.vm.at]
        if key not in self._remarks:
            self._remarks.add(key)
            self.job.warn(f"{self.calls()[0]}: {text}", kind)
            if self.debugger:
                self.debugger.went_on()

    @property
    def exceeded_arrays(self) -> set[ast.Symbol]:
        """The arrays for which a subscript has been remarked on as out of bounds."""
        keys = (each[0] for each in self._remarks if isinstance(each, tuple))
        return {key[0] for key in keys if isinstance(key, tuple) and key[1:] == ("bounds",) and key[0]}

    def test_indicators(self, faults: int) -> int:
        """Return those of these fault bits that have come on since they were last tested, and turn them off."""
        found = self.vm.indicators & faults
        self.vm.indicators &= ~faults
        return found

    def at_pointer(self, register: int, form: Form) -> Reference:
        """Return the storage from where a register points to the end of its block.

        CHARACTER elements have the length that the register says.
        """
        shift = self.target.byte_shift
        cell, low, span, byte, length = pointer_fields(self.vm[register])
        form = self.target.form(Type.CHARACTER, length) if form.type is Type.CHARACTER else form
        address = (cell << shift) + byte
        room = (low + span << shift) - (address - form.anchor) if cell >= low else 0
        return Reference(self.target, self.vm, address, form, max(room // form.size, 0) if form.size else 1)

    def text_at(self, register: int) -> Reference:
        """Return the CHARACTER value that a register describes, as the first element of what follows it."""
        return self.at_pointer(register, self.target.form(Type.CHARACTER))

    def _pointer_to(self, storage: Reference) -> int:
        shift, start = self.target.byte_shift, storage.address - storage.form.anchor
        cell, low = storage.address >> shift, start >> shift
        span = max(-(-(start + storage.size) >> shift) - low, 1)
        length = storage.form.size if storage.form.type is Type.CHARACTER else 0
        return pointer_bits(cell, low, span, storage.address - (cell << shift), length)

    def is_in_workspace(self, dummy: ast.Symbol) -> bool:
        """Tell whether a dummy argument stands for one that Python gave."""
        layout = self.executable.layout
        return pointer_fields(self.vm[layout.locations[dummy].register])[1] >= layout.cells

    def is_given(self, dummy: ast.Symbol) -> bool:
        return self.vm[self.executable.layout.locations[dummy].register] >> 64 != 0

    def call_site(self) -> CallSite:
        """Return the call that entered the present stub."""
        site = self.executable.notes[self._caller(self.vm.at)]
        assert isinstance(site, CallSite)
        return site

    def set_result(self, value: object, type: Type) -> None:
        target, registers = self.executable.target, self.executable.registers
        if type is Type.CHARACTER:
            self.text_at(registers.result).set_values([value])
            return
        words = target.words_of(value, target.form(type))
        self.vm[registers.imaginary] = words[-1]
        self.vm[registers.result] = target.register_bits(words[0], type)

    def load_overlay(self, routine: ast.Routine) -> None:
        """Load an overlay as from the disk: its variables are lost, and its DATA return."""
        executable, vm = self.executable, self.vm
        resident = vm.integer(executable.registers.overlay)
        if resident and vm[resident]:
            other = next(frame.routine for frame in executable.frames if frame.link == resident)
            assert other is not None
            raise JobAborted(
                f"the overlay {routine.name} is called from the overlay {other.name}, whose place it would take"
            )
        owned = executable.layout.locals[routine]
        vm.clear(owned.cells.start, owned.cells.stop, executable.target.storage.unset_word)
        for register in owned.registers:
            vm[register] = executable.initial_registers.get(register, 0)
        self._fill(executable.fills[routine])
        vm[executable.registers.overlay] = next(f.link for f in executable.frames if f.routine is routine)

    def _fill(self, fills: Sequence[Fill]) -> None:
        for fill in fills:
            self.vm.write(*fill)

    # Where the program is

    def calls(self) -> list[SourceLocation]:
        """Return the statement being executed, then the calls that led to it."""
        return [where for _, where in self.call_stack()] or [self.executable.wheres[self.vm.at]]

    def call_stack(self) -> list[tuple[ast.Routine, SourceLocation]]:
        """Return each active routine with the statement that it has reached, innermost first."""
        return [(routine, self.executable.wheres[at]) for routine, at in self._active(self.vm.at)]

    def note_stop(self, has_jumped: bool) -> None:
        """Note where a counted program has stopped, since the blocks that it is in will not be left.

        With `has_jumped`, the last instruction was done, and has chosen the next.
        """
        vm, marks = self.vm, self.executable.flow_marks
        is_in_routine = bisect_right(self._frame_starts, vm.at) == bisect_right(self._frame_starts, vm.next)
        next_up = vm.next if has_jumped and is_in_routine else None
        for _, at in self._active(next_up or vm.at):
            mark = marks[bisect_right(marks, at, key=lambda each: each.at) - 1]
            if mark.start:
                block, position = mark.start
                self.stops[mark.plan, block, position - (mark.at == next_up)] += 1
            if mark.distance:
                vm[mark.distance[0]] = sum(map(vm.integer, mark.distance))

    def _active(self, at: int) -> Iterator[tuple[ast.Routine, int]]:
        frames = self.executable.frames
        for _ in frames:
            if routine := frames[bisect_right(self._frame_starts, at) - 1].routine:
                yield routine, at
            if (at := self._caller(at)) < 0:
                break

    def _caller(self, at: int) -> int:
        link = self.executable.frames[bisect_right(self._frame_starts, at) - 1].link
        return self.vm[link] // _engine.INSTRUCTION_BYTES - 1
