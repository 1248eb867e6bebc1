"""Finds where the value of a scalar may yet be used, across calls.

A local whose value is live on entry must be saved between calls. A dummy whose value is not is only a result. A
copy, or an assignment that the lowering made, does not count as a use if its own target is dead.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.translation.interfaces import AnyCall, Interfaces, is_plain_call
from fanfold.translation.saving import UsedUnset, used_unset

Symbols = frozenset[Symbol]
_NONE: Symbols = frozenset()


class Step(NamedTuple):
    """What a part of an instruction uses, and then surely sets. One that `is_optional` is left out if that is dead."""

    uses: Symbols
    kills: Symbols = _NONE
    is_optional: bool = False


class Liveness:
    """The live scalars of every routine. `read` has the dummies whose values on entry matter.

    `unset` has the verdict on each local that is live on entry. An `earlier` analysis of the same program, before it
    was rewritten, saves finding those again.
    """

    def __init__(self, interfaces: Interfaces, earlier: Liveness | None = None) -> None:
        self.unset: dict[Symbol, UsedUnset] = {}
        self._earlier = earlier.unset if earlier else {}
        self.interfaces = interfaces
        self.read: set[Symbol] = set()
        self.entering: dict[ir.Routine, list[Symbols]] = {}
        self.on_entry: dict[ir.Routine, Symbols] = {}
        self.saved: dict[ir.Routine, Symbols] = dict.fromkeys(interfaces.calls, _NONE)
        self._routine = interfaces.program.routines[0]
        callees_first = sorted(interfaces.calls, key=lambda each: len(interfaces.reaches[each]))
        facts = None
        while facts != (facts := (len(self.read), dict(self.saved))):
            for routine in callees_first:
                self._solve(routine)

    def is_result_only(self, dummy: Symbol) -> bool:
        """Say whether a dummy is left out of its function's parameters."""
        return self.interfaces.is_returned(dummy) and dummy not in self.read and bool(dummy.name)

    def is_private(self, symbol: Symbol) -> bool:
        """Say whether a scalar can be reached only by its own name, so that what is found here holds for it."""
        interfaces = self.interfaces
        return not (symbol.dimensions or symbol in interfaces.extents or symbol in interfaces.boxed)

    def after_each(self, routine: ir.Routine, block: ir.Block) -> Iterator[tuple[ir.Instruction, Symbols]]:
        """Yield a block's instructions from its terminator back, each with what is live after it."""
        self._routine = routine
        live = _NONE.union(*(self.entering[routine][each] for each in block.successors))
        for instruction in reversed((*block.instructions, block.terminator)):
            yield instruction, live
            live = _before(list(self._steps(instruction)), live)

    def _solve(self, routine: ir.Routine) -> None:
        self._routine, blocks = routine, routine.blocks
        steps = [[step for each in (*b.instructions, b.terminator) for step in self._steps(each)] for b in blocks]
        entering = self.entering[routine] = [_NONE] * len(blocks)
        changed = True
        while changed:
            changed = False
            for at in reversed(range(len(blocks))):
                after = [entering[each] for each in blocks[at].successors]
                live = _before(steps[at], after[0] if len(after) == 1 else _NONE.union(*after))
                if len(live) != len(entering[at]):
                    entering[at], changed = live, True
        self.on_entry[routine] = _NONE.union(*(entering[entry.block] for entry in routine.entries))
        for entry in routine.entries:
            family = self.interfaces.family(entry.source)
            for at, dummy in enumerate(filter(None, entry.source.dummies)):
                if dummy in entering[entry.block] or dummy.type is Type.CHARACTER:
                    self.read.update(family.column(at))
        if routine.source.kind is not ast.Kind.MAIN:
            locals = [each for each in self.on_entry[routine] if each.role is not Role.DUMMY and self.is_private(each)]
            for symbol in (
                each for each in locals if each in self.interfaces.assigned and each not in self.saved[routine]
            ):
                alive = {at for at, each in enumerate(entering) if symbol in each}
                using = {at for at in alive if any(symbol in step.uses for step in steps[at])}
                verdict = self._earlier.get(symbol) or used_unset(self.interfaces, routine, symbol, alive, using)
                self.unset[symbol] = verdict
            self.saved[routine] |= {each for each in locals if self.unset.get(each) is UsedUnset.MAYBE}

    def _steps(self, node: ir.Instruction) -> Iterator[Step]:
        match node:
            case ir.Assign():
                if is_plain_call(node):
                    yield self._call(node.value)  # type: ignore[arg-type]
                    yield self._store(node.target)
                else:
                    step, is_optional = self._store(node.target), is_dispensable(node)
                    is_optional &= self.is_private(node.target.symbol)
                    yield Step(step.uses | uses(node.value), step.kills, is_optional)
            case ir.Invoke(operation=ir.Call() as call):
                yield self._call(call)
            case ir.Invoke(operation=ir.Transfer() as transfer):
                yield from self._transfer(transfer, len(node.edges) == 1)
            case ir.Return():
                yield Step(uses(node) | self._results())
            case _:
                yield Step(uses(node))

    def _results(self) -> Symbols:
        headings = [entry.source for entry in self._routine.entries]
        dummies = (each for heading in headings for each in heading.dummies if each in self.interfaces.assigned)
        return frozenset(filter(None, (*dummies, *(each.result for each in headings), *self.saved[self._routine])))

    def _store(self, target: ir.Reference, is_sure: bool = True) -> Step:
        if target.subscripts or target.substring or not is_sure:
            return Step(uses(target) - (_NONE if target.substring else {target.symbol}))
        return Step(_NONE, frozenset([target.symbol]))

    def _call(self, call: AnyCall) -> Step:
        steps = [
            self._store(each) if isinstance(each, ir.Reference) and self.is_result_only(dummy) else Step(uses(each))
            for each, dummy in self.interfaces.pairs(call)
        ]
        return Step(_NONE.union(*(each.uses for each in steps)), _NONE.union(*(each.kills for each in steps)))

    def _transfer(self, node: ir.Transfer, is_whole: bool) -> Iterator[Step]:
        yield Step(uses(node._replace(items=())))
        keeps_old = isinstance(node.format, ast.ListDirected | ast.Namelist)
        yield from self._items(node.items, node.source.reads and not keeps_old, is_whole and not node.status)

    def _items(self, items: Iterable[ir.Item], sets: bool, is_sure: bool) -> Iterator[Step]:
        for item in items:
            if isinstance(item, ir.ListLoop):
                count = item.counting
                inner = [step for each in count.setup for step in self._steps(each)]
                inner += self._items(item.items, sets, is_sure and not count.guard)
                inner += (Step(uses(each)) for each in (count.counter, count.limit, count.step, *count.advance))
                inner += (step for each in count.finish for step in self._steps(each))
                yield from inner if is_sure else [Step(_before(inner, _NONE))]
            else:
                # Text is read to the length of the old value.
                is_set = sets and getattr(item, "type", None) is not Type.CHARACTER
                yield self._store(item, is_sure) if is_set and isinstance(item, ir.Reference) else Step(uses(item))


def is_dispensable(node: ir.Assign) -> bool:
    """Say whether an assignment may be left out if its target is dead."""
    is_copy = isinstance(node.value, ir.Constant) or (
        isinstance(node.value, ir.Reference) and not node.value.subscripts
    )
    return (node.implicit or (is_copy and not node.target.substring)) and not any(ir.calls_in(node))


def _before(steps: list[Step], live: Symbols) -> Symbols:
    for step in reversed(steps):
        if (step.uses or step.kills) and not (step.is_optional and live.isdisjoint(step.kills)):
            live = live - step.kills | step.uses
    return live


def uses(root: ir.Node) -> Symbols:
    """Return the scalars that a node names, those in the bodies of its statement functions included."""
    found: set[Symbol] = set()
    for node in ir.walk(root):
        if isinstance(node, ir.Reference) and not node.symbol.dimensions:
            found.add(node.symbol)
        elif isinstance(node, ir.InlineCall):
            found |= uses(node.function.value).difference(node.function.source.dummies)
    return frozenset(found)
