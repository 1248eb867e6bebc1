"""Code for a routine that counts its statements and branches as it runs."""

from __future__ import annotations

from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.do_loops import LoopCode
from fanfold.emulation.codegen.linkage import Callee
from fanfold.emulation.codegen.routines import RoutineCompiler
from fanfold.emulation.runtime.executable import FlowMark
from fanfold.language.analysis.coverage_points import CounterPlan, Point, is_measurable
from fanfold.language.analysis.flow_counters import OUTSIDE, Arc
from fanfold.language.analysis.reachability import reachable
from fanfold.language.ir import nodes as ir


class CountingCompiler(RoutineCompiler):
    """Emits a routine with a register for each counter, and marks where in its graph each instruction stands.

    The graph is left as it is, so loops keep their quick forms, and a run takes as many steps as it would without.
    """

    def compile_counted(self) -> list[Point]:
        """Emit the routine, and return its points."""
        routine = self._routine
        self._live = reachable(routine)
        loops = (each for each in routine.loops if each.latch in self._live and self._may_be_quick(each))
        self._measured = {each for each in loops if is_measurable(routine, each)}
        self._plan = CounterPlan(routine, self._measured)
        self._counters = {arc: self._assembler.register() for arc in self._plan.counted}
        self._distance: tuple[int, int] | None = None  # within a measured loop, its counter and its count
        self.compile()
        return list(self._plan.points(self._counters))

    def _add(self, register: int, cell: int, factor: int = 1) -> None:
        self._assembler.emit("INDEX", register, register, cell, self._operations.integer(factor).cell)

    def _count(self, arc: Arc) -> None:
        if arc in self._counters:
            self._add(self._counters[arc], self._operations.integer(1).cell)

    def _mark(self, start: tuple[int, int] | None) -> None:
        """Say that the code from here on is that of a block's instruction, or with None is outside the graph."""
        mark = FlowMark(self._assembler.here, self._plan, start, self._distance)
        self._assembler.flow_marks.append(mark)

    def _enter(self, callee: Callee) -> None:
        self._mark(None)
        super()._enter(callee)

    def _block(self, number: int) -> None:
        if number not in self._live:
            super()._block(number)
            return
        block, arcs = self._routine.blocks[number], self._plan.arcs_from(number)
        self._count_arrival(number)
        end, first = block.terminator, len(self._labels)
        # A counted edge leads to a few instructions just after the block. The last may fall into the next block.
        pairs = () if isinstance(end, ir.LoopStep) else zip(end.edges, arcs, strict=False)
        counted = sorted(
            ((e, arc) for e, arc in pairs if arc in self._counters), key=lambda p: p[0].target == number + 1
        )
        if counted:
            self._labels += [Label() for _ in counted]
            detours = {edge.number: edge._replace(target=at) for at, (edge, _) in enumerate(counted, first)}
            end = end._replace(edges=tuple(detours.get(edge.number, edge) for edge in end.edges))
        for position, instruction in enumerate((*block.instructions, end)):
            self._following = first if counted else number + 1
            self._begin(instruction)
            self._mark((number, position))
            if instruction is end and not end.edges:
                self._count(arcs[0])
                self._mark(None)
            self._emitters[type(instruction)](instruction)
        for at, (edge, arc) in enumerate(counted, first):
            self._assembler.bind(self._labels[at])
            self._count(arc)
            self._following = number + 1 if at == first + len(counted) - 1 else at + 1
            self._go(edge)

    def _count_arrival(self, number: int) -> None:
        """Count an entry, or the end of a loop, since each form of the loop comes here by a way of its own."""
        self._count(Arc(OUTSIDE, number))
        if number - 1 in self._live and isinstance(self._routine.blocks[number - 1].terminator, ir.LoopStep):
            self._count(self._plan.arcs_from(number - 1)[1])
            if self._distance:
                self._add(*self._distance)
                self._distance = None

    def _open_loop(self, loop: ir.Loop) -> None:
        self._mark((loop.header, 0) if loop.header in self._live else None)
        super()._open_loop(loop)

    def _add_quick_form(self, code: LoopCode, loop: ir.Loop) -> None:
        if loop in self._measured:
            self._distance = self._counters[self._plan.arcs_from(loop.latch)[0]], code.count
            self._add(*self._distance, factor=-1)
        if loop.header in self._live and self._plan.arcs_from(loop.header)[0] not in self._counters:
            self._mark((loop.header, 0))
            super()._add_quick_form(code, loop)
            self._mark((loop.header, 0))
