"""Code for a routine in which a debugger can stop."""

from __future__ import annotations

from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.do_loops import LoopCode
from fanfold.emulation.codegen.routines import RoutineCompiler
from fanfold.emulation.runtime.debugging import Bounds, RoutineTraps, Trap, TrapKind
from fanfold.language import ast
from fanfold.language.analysis.coverage_points import statement_starts
from fanfold.language.analysis.side_effects import LoopBody
from fanfold.language.ir import nodes as ir


class TrappingCompiler(RoutineCompiler):
    """Emits a routine with a TRAP at each entry, statement, end of a DO's pass, and return.

    An innermost loop has a quick form, or a plain copy, with none. A register of the loop's own has it run in the
    ordinary form instead.
    """

    def compile_trapped(self) -> RoutineTraps:
        """Emit the routine, and return what a debugger needs to know of it."""
        routine, register = self._routine, self._assembler.register
        self._traps = RoutineTraps(routine.source, register(), register(), register(), [], {}, {})
        blocks, starts = routine.blocks, statement_starts(routine, with_end=True)
        self._planned = {start: self._new_trap(TrapKind.STATEMENT, start[0], each) for start, each in starts.items()}
        self._entry_traps = {
            each.block: self._new_trap(TrapKind.CALL, each.block, each.source) for each in routine.entries
        }
        for loop in routine.loops:
            self._planned[loop.latch, 0] = self._new_trap(TrapKind.LOOP, loop.latch, loop.source)
        self._return_traps = {
            number: self._new_trap(TrapKind.RETURN, number, block.terminator.statement)
            for number, block in enumerate(blocks)
            if isinstance(block.terminator, ir.Return)
        }
        self._is_in_quick_form = False
        self.compile()
        return self._traps

    def _new_trap(self, kind: TrapKind, block: int, statement: ast.Node) -> Trap:
        traps = self._traps.traps
        traps.append(Trap(len(traps), kind, statement, block, self._assembler.register()))
        return traps[-1]

    def _emit_trap(self, trap: Trap | None) -> None:
        if trap and not self._is_in_quick_form:
            traps = self._traps
            self._assembler.trap(traps.routine, trap.number, trap.armed, traps.stepping, traps.last)

    def _block(self, number: int) -> None:
        block = self._routine.blocks[number]
        for position, instruction in enumerate((*block.instructions, block.terminator)):
            self._following = number + 1
            self._begin(instruction)
            self._emit_trap(self._planned.get((number, position)))
            if instruction is block.terminator:
                if number in self._entry_traps:
                    one = self._assembler.constant(1)
                    self._assembler.emit("INDEX", self._traps.calls, self._traps.calls, one, one)
                self._emit_trap(self._entry_traps.get(number) or self._return_traps.get(number))
            self._emitters[type(instruction)](instruction)

    def _dimension(self, node: ir.Dimension) -> None:
        """Also keep the bounds, since the variables that gave them may change."""
        super()._dimension(node)
        bounds = self._traps.bounds
        if node.array not in bounds:
            registers = ([self._assembler.register() for _ in each] for each in (node.extents, node.lower_bounds))
            bounds[node.array] = Bounds(*registers)
        kept = (*bounds[node.array].extents, *bounds[node.array].lower)
        for register, bound in zip(kept, (*node.extents, *node.lower_bounds), strict=True):
            self._assembler.emit("MOVE", register, self._expressions.evaluate(bound).cell)

    def _add_quick_form(self, code: LoopCode, loop: ir.Loop) -> None:
        is_watched, ordinary = self._assembler.register(), Label()
        self._traps.loops[is_watched] = range(loop.header, loop.latch + 1)
        self._assembler.emit("JUMP_UNEQUAL", is_watched, self._assembler.constant(0), ordinary)
        self._is_in_quick_form = True
        start = self._assembler.here
        super()._add_quick_form(code, loop)
        if self._assembler.here == start:
            self._add_plain_copy(loop)
        self._is_in_quick_form = False
        self._assembler.bind(ordinary)

    def _add_plain_copy(self, loop: ir.Loop) -> None:
        """Emit an innermost loop again without traps, unless it calls a routine, from which a step might return."""
        body = LoopBody(self._routine, loop)
        if body.is_innermost and not (body.calls_out or self._routine.blocks[loop.latch].instructions):
            copy = LoopCode(self._expressions, self._routine.counting(loop), body)
            copy.open()
            self._copy_of_range(loop)
            self._begin(self._routine.blocks[loop.latch].terminator)
            copy.close()
            self._assembler.emit("JUMP", self._labels[loop.latch + 1])
