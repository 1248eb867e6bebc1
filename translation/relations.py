"""Finds what tests and assignments have shown about a routine's scalars at each block, such as `N - J >= 0`.

It is a forward analysis in which a fact must hold on every path. A bound that falls along a backward edge is dropped,
so that it ends. A LOGICAL counts as 0 or 1. Of two reals only the order is known, and only if that is asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import reduce
from heapq import heappop, heappush
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.linear import Linear
from fanfold.translation.numbers import bare

Sum: TypeAlias = Linear[Hashable]
_Terms: TypeAlias = frozenset[tuple[Hashable, int]]
_LARGEST = 2**14  # constants below this are the same on every machine
_SIGNS = {".LT.": "-", ".LE.": "-0", ".EQ.": "0", ".NE.": "-+", ".GE.": "0+", ".GT.": "+"}  # of left less right


class Facts(NamedTuple):
    """What is known at one point: the `least` value of some sums, and values that some sums do not have."""

    least: Mapping[_Terms, int] = MappingProxyType({})
    unequal: frozenset[tuple[_Terms, int]] = frozenset()

    def show(self, sum: Sum) -> bool:
        """Say whether a sum is not negative, by one fact or by two together."""
        if not sum.terms:
            return sum.constant >= 0
        shared = (Linear(dict(terms), -least) for terms, least in self.least.items())
        rests = (sum.plus(each, -1) for each in shared if not sum.terms.keys().isdisjoint(each.terms))
        return self._state(sum) or any(map(self._state, rests))

    def _state(self, sum: Sum) -> bool:
        least = self.least.get(_key(sum)) if sum.terms else 0
        return least is not None and least + sum.constant >= 0

    def given(self, sum: Sum, signs: str) -> Facts | None:
        """Add that a sum has one of the signs in `-0+`. Return None if it cannot."""
        minus = sum.times(-1)
        is_not_zero = any((_key(each), each.constant) in self.unequal for each in (sum, minus))
        ruled_out = {"-": self._state(sum), "+": self._state(minus)}
        ruled_out["0"] = is_not_zero or self._state(sum.plus(-1)) or self._state(minus.plus(-1))
        left = [each for each in signs if not ruled_out[each]]
        if not (left and sum.terms):
            return self if left else None
        if "-" in left and "+" in left:
            return self if "0" in left else Facts(self.least, self.unequal | {(_key(sum), sum.constant)})
        bounds = [each.plus(-("0" not in left)) for each, sign in ((sum, "-"), (minus, "+")) if sign not in left]
        added = {_key(each): -each.constant for each in bounds if not self._state(each)}
        return Facts({**self.least, **added}, self.unequal)

    def without(self, changed: Collection[Hashable]) -> Facts:
        """Forget all about some scalars."""
        least = {terms: n for terms, n in self.least.items() if not any(term in changed for term, _ in terms)}
        return Facts(least, frozenset(each for each in self.unequal if not any(t in changed for t, _ in each[0])))

    def stepped(self, scalar: Hashable, step: int) -> Facts:
        """Return what is known once a constant is added to a scalar."""
        least = {terms: n + step * dict(terms).get(scalar, 0) for terms, n in self.least.items()}
        return Facts(least, Facts({}, self.unequal).without([scalar]).unequal)

    def meet(self, other: Facts, widens: bool = False) -> Facts:
        """Return what holds on both of two paths. If it `widens`, a bound that the other lowers is dropped."""
        pairs = ((terms, n, other.least[terms]) for terms, n in self.least.items() if terms in other.least)
        least = {terms: min(one, two) for terms, one, two in pairs if two >= one or not widens}
        return Facts(least, self.unequal & other.unequal)


def _key(sum: Sum) -> _Terms:
    return frozenset(sum.terms.items())


class Relations:
    """The analysis of one routine. With `orders_reals`, it takes no real number to be a NaN."""

    def __init__(self, interfaces: Interfaces, routine: ir.Routine, orders_reals: bool = False) -> None:
        self._interfaces, self._routine, self._orders_reals = interfaces, routine, orders_reals
        self._counts = {loop.header: routine.counting(loop) for loop in routine.loops}

    def solve(self, is_followed: Callable[[int], bool] = lambda at: True) -> dict[int, Facts]:
        """Return the facts on entering each block that control can reach by way of blocks that are followed."""
        found = {entry.block: Facts() for entry in self._routine.entries}
        waiting = sorted(found)
        while waiting:
            at = heappop(waiting)
            for target, facts in self.leaving(at, found[at]) if is_followed(at) else ():
                joined = found[target].meet(facts, target <= at) if target in found else facts
                if joined != found.get(target):
                    found[target] = joined
                    if target not in waiting:
                        heappush(waiting, target)
        return found

    def leaving(self, at: int, entering: Facts) -> Iterator[tuple[int, Facts]]:
        """Yield the target of each edge that a block can take, with the facts on that edge."""
        block = self._routine.blocks[at]
        before = reduce(self.after, block.instructions, entering)
        for way, target in enumerate(block.successors):
            facts = self._on_edge(before, block.terminator, way)
            if facts is not None:
                count = self._counts.get(target)
                room = count and self.room(count.counter, count.initial(count.limit), count.step)
                yield target, (room and facts.show(room) and facts.given(room, "0+")) or facts

    def after(self, facts: Facts, node: ir.Instruction) -> Facts:
        """Return what is known after an instruction."""
        changed = self._interfaces.changed_by(node)
        if isinstance(node, ir.Assign) and (target := self.sum_of(node.target)) and (value := self.sum_of(node.value)):
            (scalar,), step = target.terms, value.plus(target, -1)
            if not step.terms:
                return facts.stepped(scalar, step.constant)
            if scalar not in value.terms:
                return facts.without(changed).given(step, "0") or Facts()
        return facts.without(changed) if changed else facts

    def sum_of(self, node: ir.Node) -> Sum | None:
        """Return an INTEGER or a LOGICAL as a sum of scalars that have no other name, if it is one."""
        if not isinstance(node, ir.Expression) or node.type not in (Type.INTEGER, Type.LOGICAL):
            return None
        match node := bare(node):
            case ir.Truth():
                return Linear({}, int(node.value))
            case ir.Arithmetic(operator="+" | "-"):
                left, right = self.sum_of(node.left), self.sum_of(node.right)
                return left and right and left.plus(right, 1 if node.operator == "+" else -1)
            case ir.Folded():
                return self.sum_of(node.operand)
        value = ir.whole_number(node)
        return Linear({}, value) if value is not None and abs(value) < _LARGEST else self._scalar(node)

    def room(self, start: ir.Expression, limit: ir.Expression, step: ir.Expression) -> Sum | None:
        """Return a sum that is negative just if a range with a constant step is empty."""
        first, last, by = self.sum_of(start), self.sum_of(limit), ir.whole_number(step)
        return last.plus(first, -1).times(1 if by > 0 else -1) if first and last and by else None

    def tests_sums(self, end: ir.Terminator) -> bool:
        """Say whether a terminator only tests INTEGER scalars, and so can neither fail nor change anything."""
        parts = [each for each in ir.walk(end)[1:] if not isinstance(each, ir.Compare | ir.Not | ir.Connective)]
        return isinstance(end, ir.Branch | ir.SignBranch) and all(map(self.sum_of, parts))

    def _scalar(self, node: ir.Expression) -> Sum | None:
        is_plain = isinstance(node, ir.Reference) and self._interfaces.is_plain_scalar(node.symbol)
        return Linear({self._interfaces.location(node.symbol): 1}) if is_plain else None  # type: ignore[attr-defined]

    def _operand(self, node: ir.Expression) -> Sum | None:
        if node.type not in (Type.REAL, Type.DOUBLE) or not self._orders_reals:
            return self.sum_of(node) if node.type is Type.INTEGER else None
        number = bare(ir.unconverted(bare(node)))
        if not isinstance(number, ir.Number):
            return self._scalar(bare(node))
        return Linear({(number.text, number.type): 1} if number.text.strip("0.ED") else {})

    def _on_edge(self, facts: Facts, end: ir.Terminator, way: int) -> Facts | None:
        if isinstance(end, ir.LoopStep) and (counter := self.sum_of(end.counter)):
            if way:
                return facts
            room = self.room(end.counter, end.limit, end.step)
            if room:
                return facts.stepped(next(iter(counter.terms)), ir.whole_number(end.step) or 0).given(room, "0+")
        facts = self.after(facts, end)
        if any(ir.calls_in(end)):
            return facts
        if isinstance(end, ir.Branch):
            return self._assuming(facts, end.condition, way == 0)
        if isinstance(end, ir.SignBranch) and (value := self._operand(end.value)):
            return facts.given(value, "-0+"[way])
        if isinstance(end, ir.Switch) and way < len(end.cases) and (index := self.sum_of(end.index)):
            return facts.given(index.plus(-end.cases[way]), "0")
        return facts

    def _assuming(self, facts: Facts, test: ir.Expression, is_true: bool) -> Facts | None:
        match test := bare(test):
            case ir.Not():
                return self._assuming(facts, test.operand, not is_true)
            case ir.Connective(operator=".AND." | ".OR.") if is_true == (test.operator == ".AND."):
                first = self._assuming(facts, test.left, is_true)
                return first and self._assuming(first, test.right, is_true)
            case ir.Connective(operator=".AND." | ".OR."):
                one, other = (self._assuming(facts, each, is_true) for each in (test.left, test.right))
                return one.meet(other) if one and other else one or other
            case ir.Compare() if (left := self._operand(test.left)) and (right := self._operand(test.right)):
                signs = "".join(each for each in "-0+" if (each in _SIGNS[test.operator]) == is_true)
                return facts.given(left.plus(right, -1), signs)
            case ir.Reference() if value := self.sum_of(test):
                return facts.given(value, "+" if is_true else "0")
        return facts
