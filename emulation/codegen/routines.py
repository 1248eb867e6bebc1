"""Code for one routine: its entries, and its blocks in their order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.cloning import Clone, KnownArguments
from fanfold.emulation.codegen.do_loops import LoopCode
from fanfold.emulation.codegen.expressions import Expressions
from fanfold.emulation.codegen.file_statements import file_control
from fanfold.emulation.codegen.io_statements import InputOutput
from fanfold.emulation.codegen.linkage import Callee, Linkage
from fanfold.emulation.codegen.probes import Evaluate, Omissible
from fanfold.emulation.runtime.executable import Frame, Location, Request, SourceLocation
from fanfold.language.analysis.reachability import repeated
from fanfold.language.analysis.side_effects import LoopBody, calls_of
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type


class RoutineCompiler:
    """Emits one routine. With `is_optimised`, its innermost loops get a quick form."""

    def __init__(
        self, routine: ir.Routine, expressions: Expressions, linkage: Linkage, is_overlay: bool, is_optimised: bool
    ) -> None:
        self._routine = routine
        self._expressions = expressions
        self._operations = expressions.operations
        self._variables = expressions.variables
        self._assembler = self._operations.assembler
        self._linkage = linkage
        self._is_overlay = is_overlay
        self._is_optimised = is_optimised
        self._entries = linkage.entries[routine.source]
        self._entered = self._assembler.register()
        self._labels: list[Label] = []
        self._following = 0  # the block whose code comes next
        self._open_loops: list[LoopCode] = []
        self._io = InputOutput(expressions, routine.source)
        self._emitters: dict[type, Callable[[Any], object]] = {
            ir.Assign: expressions.assign,
            ir.Continue: lambda node: None,
            ir.Dimension: self._dimension,
            ir.Require: self._require,
            ir.Pause: lambda node: self._assembler.request(Request.PAUSE, node.code),
            ir.DefineFile: self._io.define_file,
            ir.Position: self._io.position,
            Evaluate: lambda node: expressions.evaluate(node.value),
            Omissible: self._omissible,
            ir.Jump: lambda node: self._go(node.edges[0]),
            ir.Branch: self._branch,
            ir.SignBranch: lambda node: expressions.branch(node.value, *self._targets(node.edges)),
            ir.Switch: lambda node: self._switch(expressions.evaluate(node.index).cell, node.cases, node.edges),
            ir.LoopStep: self._loop_step,
            ir.Invoke: self._invoke,
            ir.Return: self._return,
            ir.Stop: self._stop,
            ir.Abort: lambda node: self._assembler.request(Request.ABORT, node.message),
        }

    def compile(self, clone: Clone | None = None) -> None:
        """Emit the routine, or a clone of it."""
        assembler, routine, source = self._assembler, self._routine, self._routine.source
        assembler.begin_routine(SourceLocation(source.name, source.place))
        self._linkage.frames.append(Frame(assembler.here, self._linkage.links[source], source))
        self._labels = [Label() for _ in routine.blocks]
        entries = {entry.block: callee for entry, callee in zip(routine.entries, self._entries, strict=True)}
        if clone:
            entries = {block: callee._replace(label=clone.label) for block, callee in entries.items()}
            self._assume(clone.known)
        headers, in_loops = {loop.header: loop for loop in routine.loops}, repeated(routine)
        for number in range(len(routine.blocks)):
            assembler.bind(self._labels[number])
            self._linkage.cloner.is_in_loop = bool(clone) or number in in_loops
            if number in entries:
                self._begin(routine.blocks[number].terminator)
                self._enter(entries[number])
            if number in headers:
                self._open_loop(headers[number])
            self._block(number)
        self._assume({})

    def _assume(self, known: KnownArguments) -> None:
        calls = calls_of(self._routine) if known else ()
        storage = {dummy: each for dummy, each in known.items() if isinstance(each, Location)}
        self._variables.assume(storage, any(isinstance(call, ir.FunctionCall) for call in calls))
        self._expressions.calls.assume({dummy: each for dummy, each in known.items() if isinstance(each, str)})

    def _block(self, number: int) -> None:
        block = self._routine.blocks[number]
        for instruction in (*block.instructions, block.terminator):
            self._following = number + 1
            self._begin(instruction)
            self._emitters[type(instruction)](instruction)

    def _begin(self, instruction: ir.Instruction) -> None:
        self._assembler.begin_statement(SourceLocation(self._routine.source.name, instruction.place))

    def _omissible(self, node: Omissible) -> None:
        omitted = Label()
        self._expressions.jump_if(node.runs, False, omitted)
        self._expressions.assign(node.assignment)
        self._assembler.bind(omitted)

    # ---- Branches

    def _targets(self, edges: Sequence[ir.Edge]) -> list[Label]:
        return [self._labels[edge.target] for edge in edges]

    def _go(self, edge: ir.Edge) -> None:
        if edge.target != self._following:
            self._assembler.emit("JUMP", self._labels[edge.target])

    def _branch(self, node: ir.Branch) -> None:
        truth = node.edges[0].target != self._following
        taken, other = node.edges if truth else reversed(node.edges)
        self._expressions.jump_if(node.condition, truth, self._labels[taken.target])
        self._go(other)

    def _require(self, node: ir.Require) -> None:
        passed = Label()
        self._expressions.jump_if(node.condition, True, passed)
        self._assembler.request(Request.FAIL_CHECK, node.check, node.message)
        self._assembler.bind(passed)

    def _switch(self, cell: int, cases: Sequence[int], edges: Sequence[ir.Edge]) -> None:
        *targets, _ = self._targets(edges)
        if list(cases) == list(range(1, len(cases) + 1)):
            self._jump_table(cell, targets)
        else:
            for case, target in zip(cases, targets, strict=True):
                self._assembler.emit("JUMP_EQUAL", cell, self._operations.integer(case).cell, target)
        self._go(edges[-1])

    def _jump_table(self, cell: int, targets: Sequence[Label]) -> None:
        self._assembler.emit("SWITCH", cell, len(targets))
        for target in targets:
            self._assembler.emit("JUMP", target)

    # ---- Entries, calls and returns

    def _enter(self, callee: Callee) -> None:
        assembler, integer = self._assembler, self._operations.integer
        assembler.bind(callee.label)
        if self._is_overlay:
            resident = Label()
            assembler.emit("JUMP_EQUAL", self._linkage.registers.overlay, integer(callee.link).cell, resident)
            assembler.request(Request.LOAD_OVERLAY, self._routine.source)
            assembler.bind(resident)
        if len(self._entries) > 1:
            assembler.emit("MOVE", self._entered, integer(self._entries.index(callee) + 1).cell)
        for result in (each.result for each in self._entries if each.result and each.result.type is Type.CHARACTER):
            assembler.emit("MOVE", self._variables.register(result), self._linkage.registers.result)
        if callee.name in self._linkage.intercepted:
            body, is_done = Label(), assembler.register()
            assembler.request(Request.INTERCEPT_ENTRY, callee.name, is_done)
            assembler.emit("JUMP_EQUAL", is_done, integer(0).cell, body)
            assembler.emit("RETURN", callee.link)
            assembler.bind(body)

    def _dimension(self, node: ir.Dimension) -> None:
        evaluate = self._expressions.evaluate
        self._variables.adjust(node.array, [*map(evaluate, node.extents)], [*map(evaluate, node.lower_bounds)])

    def _stop(self, node: ir.Stop) -> None:
        if node.value:
            self._assembler.request(Request.STOP_WITH, self._expressions.evaluate(node.value).cell, node.value.type)
        else:
            self._assembler.request(Request.STOP, node.code)

    def _invoke(self, node: ir.Invoke) -> None:
        ordinary, *others = node.edges
        alternate = self._linkage.registers.alternate
        if isinstance(node.operation, ir.Position):
            self._io.position(node.operation, self._labels[others[0].target])
        elif isinstance(node.operation, ir.FileControl):
            file_control(self._expressions, node.operation, self._labels[others[0].target] if others else None)
        elif not isinstance(node.operation, ir.Call):
            self._io.transfer(node.operation, {edge.reason: self._labels[edge.target] for edge in others})
        elif others:
            self._assembler.emit("MOVE", alternate, self._operations.integer(0).cell)
            self._expressions.calls.subroutine(node.operation)
            self._jump_table(alternate, self._targets(others))
        else:
            self._expressions.calls.subroutine(node.operation)
        self._go(ordinary)

    def _return(self, node: ir.Return) -> None:
        """Emit a return, with the value of whichever FUNCTION or ENTRY was called."""
        assembler = self._assembler
        if node.alternate or any(None in entry.source.dummies for entry in self._routine.entries):
            number = self._expressions.evaluate(node.alternate) if node.alternate else self._operations.integer(0)
            assembler.move(self._linkage.registers.alternate, number.cell)
        ways = [Label() for _ in self._entries]
        if len(ways) > 1:
            self._jump_table(self._entered, ways)
        for way, callee in zip(ways, self._entries, strict=True):
            assembler.bind(way)
            if callee.result and callee.result.type is not Type.CHARACTER:
                self._linkage.give_result(self._variables.load(self._variables.locate(callee.result)))
            if callee.name in self._linkage.intercepted:
                assembler.request(Request.INTERCEPT_RETURN, callee.name)
            assembler.emit("RETURN", callee.link)

    # ---- Loops

    def _open_loop(self, loop: ir.Loop) -> None:
        self._begin(self._routine.blocks[loop.header].terminator)
        code = LoopCode(self._expressions, self._routine.counting(loop), LoopBody(self._routine, loop))
        if self._may_be_quick(loop):
            self._add_quick_form(code, loop)
        code.open()
        self._open_loops.append(code)

    def _may_be_quick(self, loop: ir.Loop) -> bool:
        return self._is_optimised and not any(entry.block in loop.body for entry in self._routine.entries)

    def _add_quick_form(self, code: LoopCode, loop: ir.Loop) -> None:
        code.add_quick_form(partial(self._copy_of_range, loop), self._labels[loop.latch + 1])

    def _copy_of_range(self, loop: ir.Loop) -> None:
        """Emit a loop's range with labels of its own, so that a jump from outside comes into the ordinary form."""
        within = slice(loop.header + 1, loop.latch + 1)
        ordinary = self._labels[within]
        self._labels[within] = [Label() for _ in ordinary]
        for number in loop.body:
            self._assembler.bind(self._labels[number])
            self._block(number)
        self._assembler.bind(self._labels[loop.latch])
        self._labels[within] = ordinary

    def _loop_step(self, node: ir.LoopStep) -> None:
        self._open_loops.pop().close()
        self._go(node.edges[1])
