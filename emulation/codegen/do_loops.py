"""Code for the counting of DO loops and implied DOs, once their setup has been done."""

from __future__ import annotations

from collections.abc import Callable

from fanfold.emulation.codegen import strength_reduction
from fanfold.emulation.codegen.arithmetic import Operand
from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.expressions import Assumptions, Expressions
from fanfold.language.analysis.side_effects import LoopBody
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type


class LoopCode:
    """Emits one loop: `open` and `close` go around its range. An implied DO has no `body`.

    The count is kept in a register. If that is not where the counter lives, each pass begins by storing it.
    """

    def __init__(self, expressions: Expressions, counting: ir.Counting, body: LoopBody | None = None) -> None:
        self._expressions = expressions
        self._operations = expressions.operations
        self._assembler = assembler = expressions.operations.assembler
        self._counting = counting
        self._body = body
        self._limit, self._step = self._invariant(counting.limit), self._invariant(counting.step)
        self._access = expressions.locate(counting.counter)
        self._count = assembler.register() if self._access.direct is None else self._access.direct
        assembler.move(self._count, expressions.variables.load(self._access).cell)
        self._top = Label()

    @property
    def count(self) -> int:
        """The register that holds the count."""
        return self._count

    def open(self) -> None:
        """Emit the start of a pass."""
        self._begin_pass(self._top)

    def close(self) -> None:
        """Emit the end of a pass. Control falls out of it when the loop is done."""
        assembler, evaluate = self._assembler, self._expressions.evaluate
        limit, step = self._limit or evaluate(self._counting.limit), self._step or evaluate(self._counting.step)
        if self._may_change(self._counting.counter):
            assembler.move(self._count, self._expressions.variables.load(self._access).cell)
        if step.constant == 1:
            assembler.emit("LOOP_BY_ONE", self._count, limit.cell, self._top)
        else:
            assembler.emit("LOOP", self._count, step.cell, limit.cell, self._top)

    def add_quick_form(self, emit_range: Callable[[], None], done: Label) -> None:
        """Emit an unrolled or strength-reduced copy of the loop, if it is innermost and makes no calls."""
        body, counting = self._body, self._counting
        if body is None or not self._is_simple(body):
            return
        first, last = ir.whole_number(counting.initial(counting.counter)), self._limit and self._limit.constant
        if first is not None and last is not None and last - first + 1 < strength_reduction.FEWEST_PASSES:
            self._unroll(max(last - first + 1, 1), first, emit_range)
        elif strides := strength_reduction.find_strides(self._operations.target, counting.counter.symbol, body):
            self._reduce(strides, emit_range)
        else:
            return
        self._assembler.emit("JUMP", done)

    def _is_simple(self, body: LoopBody) -> bool:
        """Say whether it is innermost, calls nothing, and goes up by ones to a limit that stays put."""
        if not (self._step and self._step.constant == 1) or body.calls_out or not body.is_innermost:
            return False
        fixed = (each for each in (self._counting.counter, self._counting.limit) if isinstance(each, ir.Reference))
        return not any(body.assigns(each.symbol) for each in fixed)

    def _unroll(self, passes: int, first: int, emit_range: Callable[[], None]) -> None:
        for value in range(first, first + passes):
            if value > first:
                self._assembler.emit("MOVE", self._count, self._operations.integer(value).cell)
            self._begin_pass(Label())
            with self._expressions.assuming(Assumptions(subscripts={self._counting.counter.symbol: value})):
                emit_range()

    def _reduce(self, strides: list[strength_reduction.Stride], emit_range: Callable[[], None]) -> None:
        assembler, expressions = self._assembler, self._expressions
        limit = self._limit or self._in_a_register(self._counting.limit)
        where, first_slot = assembler.where, assembler.pointer_slots
        with expressions.assuming(Assumptions({self._counting.counter.symbol: Operand(Type.INTEGER, self._count)})):
            accesses = dict(strength_reduction.init_pointers(expressions, strides, self._count, limit.cell, self._top))
            end = Label()
            assembler.emit("VECTOR_LOOP", end)
            top = self._begin_pass(Label())
            with expressions.assuming(Assumptions(accesses=accesses)):
                emit_range()
        assembler.begin_statement(where)
        moving = sum(any(stride.slopes) for stride in strides)
        assembler.bind(end)
        assembler.emit("LOOP_POINTERS", self._count, limit.cell, top, first_slot, moving)

    def _begin_pass(self, top: Label) -> Label:
        self._assembler.bind(top)
        self._expressions.variables.store(self._access, Operand(Type.INTEGER, self._count))
        return top

    def _may_change(self, node: ir.Reference) -> bool:
        return self._body is None or self._body.may_change(node.symbol)

    def _invariant(self, node: ir.Expression) -> Operand | None:
        """Return a cell that holds the limit or the step at every test, or None if each test must fetch it."""
        if isinstance(node, ir.Reference) and self._may_change(node):
            direct = self._expressions.locate(node).direct
            return None if direct is None or self._expressions.variables.diagnose else Operand(node.type, direct)
        return self._in_a_register(node)

    def _in_a_register(self, node: ir.Expression) -> Operand:
        """Evaluate a constant or a variable into a cell that outlasts the statement."""
        value = self._expressions.evaluate(node)
        if not self._assembler.is_temporary(value.cell):
            return value
        kept = self._assembler.register()
        self._assembler.move(kept, value.cell)
        return Operand(Type.INTEGER, kept)
