"""Rewrites the INTEGER locals that serve as subscripts, so that FORTRAN's offsets fold away.

A variable such as `JP1`, which is another plus a constant wherever it is used, gives way to that sum. One that is
mostly a subscript then holds one less than in FORTRAN. Both are decided for each web: the assignments and uses that
values join. This is only for Python's own ints, in which adding and taking away 1 is exact.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rewriter import Rewriter
from fanfold.language.types import Type
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.linear import Linear
from fanfold.translation.liveness import Liveness, uses
from fanfold.translation.numbers import bare
from fanfold.translation.relations import Facts, Relations, Sum


class Offset(NamedTuple):
    """A sum that will be spelt. It costs a reader something if it has a constant."""

    sum: Sum
    is_subscript: bool = False

    def cost(self, shifts: Mapping[Any, int]) -> int:
        """Return the cost if these terms are so much less than in FORTRAN."""
        constant = self.sum.constant + sum(n * shifts.get(term, 0) for term, n in self.sum.terms.items())
        return (constant != 0) * (3 if self.is_subscript else 2)


def offsets_in(node: ir.Node) -> Iterator[Offset]:
    """Yield the INTEGER sums of a node. A scalar is its own term, and what an assignment sets is the assignment."""
    inner: list[ir.Node] = []

    def linear(part: ir.Expression) -> Sum:
        part = bare(part)
        if isinstance(part, ir.Arithmetic) and part.operator in "+-":
            return linear(part.left).plus(linear(part.right), 1 if part.operator == "+" else -1)
        if (value := ir.whole_number(part)) is not None:
            return Linear({}, value)
        if isinstance(part, ir.Reference) and not part.subscripts:
            return Linear({part.symbol: 1})
        inner.extend([part] if isinstance(part, ir.Reference) else _parts(part))
        return Linear({part: 1})

    match node:
        case ir.Reference() if node.subscripts:
            for each, low in zip(node.subscripts, node.symbol.lower_bounds or [1] * 7, strict=False):
                yield Offset(linear(each).plus(-low if isinstance(low, int) else 0), True)
        case ir.Assign() if node.target.type is Type.INTEGER and not node.target.subscripts:
            value = linear(node.value)
            if node.implicit:  # the start or the limit of a DO, for a range from 0
                yield Offset(value.plus(-(not isinstance(node.target.symbol, ir.Generated))))
            elif value.terms or value.constant <= 0:
                yield Offset(value.plus(Linear({node: 1}), -1))
        case ir.Compare() if node.left.type is Type.INTEGER:
            linear(node.left), linear(node.right)  # a constant can be moved across
        case ir.Expression() if node.type is Type.INTEGER:
            yield Offset(linear(node))
        case ir.LoopStep():
            pass
        case _:
            inner += _parts(node)
    for part in inner:
        yield from offsets_in(part)


def _parts(node: ir.Node) -> list[ir.Node]:
    values = (getattr(node, name) for name in ir.part_names(type(node)))
    return [
        each for value in values for each in (value if type(value) is tuple else [value]) if isinstance(each, ir.Node)
    ]


@dataclass(eq=False)
class _Web:
    """Assignments to one variable, and the instructions that use their values. It `is_free` if that is all it has."""

    symbol: Symbol
    assignments: list[ir.Assign] = field(default_factory=list)
    users: list[ir.Instruction] = field(default_factory=list)
    is_free: bool = True


def _webs(liveness: Liveness, routine: ir.Routine) -> list[_Web]:
    interfaces, parent = liveness.interfaces, dict[Hashable, Hashable]()
    symbols = {each for each in interfaces.named[routine] if each.role is Role.LOCAL and each.type is Type.INTEGER}
    symbols = {each for each in symbols if liveness.is_private(each) and not isinstance(each, ir.Generated)}
    symbols -= liveness.saved[routine].union(*(uses(each.value) for each in routine.functions))
    symbols.difference_update(*(each.members for each in routine.source.namelists))

    def root(key: Hashable) -> Hashable:
        while key in parent:
            parent[key] = parent.get(parent[key], parent[key])
            key = parent[key]
        return key

    # Each has its web's key, its variable, an instruction or None if the web is not free, and whether that assigns.
    events: list[tuple[Hashable, Symbol, ir.Instruction | None, bool]] = []
    for at, block in enumerate(routine.blocks):
        current: dict[Symbol, Hashable] = {each: (at, each) for each in liveness.entering[routine][at] & symbols}
        is_entry = any(entry.block == at for entry in routine.entries)
        events += ((key, each, None, False) for each, key in current.items() if is_entry)
        for node in (*block.instructions, block.terminator):
            changed = symbols & interfaces.changed_by(node)
            events += ((current[each], each, node, False) for each in uses(_read_part(node)) if each in current)
            for each in changed:
                is_of_loop = isinstance(node, ir.Assign) and node.implicit
                if is_of_loop or not _is_simple(node, interfaces):
                    events.append(((node, each), each, None, False))
                if each in current and not (is_of_loop or _is_simple(node, interfaces)):  # it may leave the old value
                    events.append((current[each], each, None, False))
                current[each] = node, each
                events += [(current[each], each, node, True)] if isinstance(node, ir.Assign) else []
        for successor in block.successors:
            for each in liveness.entering[routine][successor] & current.keys():
                if (one := root(current[each])) != (other := root((successor, each))):
                    parent[one] = other
    webs: dict[Hashable, _Web] = {}
    for key, symbol, event, is_assignment in events:
        web = webs.setdefault(root(key), _Web(symbol))
        web.is_free &= event is not None
        (web.assignments if is_assignment else web.users).extend([event] if event else [])  # type: ignore[list-item]
    return [*webs.values()]


def _is_simple(node: ir.Instruction, interfaces: Interfaces) -> bool:
    """Say whether an instruction is an assignment that changes only its target."""
    return isinstance(node, ir.Assign) and len(interfaces.changed_by(node)) == 1


def _read_part(node: ir.Instruction) -> ir.Node:
    return node.value if isinstance(node, ir.Assign) and not (node.target.subscripts or node.target.substring) else node


def fold_offsets(liveness: Liveness) -> Liveness:
    """Rewrite a program, and return the analyses of the result."""
    for rewritten in (_with_sums_substituted, _with_subscripts_shifted):
        program = liveness.interfaces.program
        routines = tuple(rewritten(liveness, each) for each in program.routines)
        if routines != program.routines:
            liveness = Liveness(Interfaces(program._replace(routines=routines), liveness.interfaces.extents), liveness)
    return liveness


def _with_sums_substituted(liveness: Liveness, routine: ir.Routine) -> ir.Routine:
    interfaces, sums = liveness.interfaces, dict[_Web, tuple[Sum, Sum]]()
    relations = Relations(interfaces, routine)
    for web in _webs(liveness, routine):
        value = relations.sum_of(web.assignments[0].value) if web.is_free and len(web.assignments) == 1 else None
        if (
            value
            and value.constant
            and [*value.terms.values()] == [1]
            and any(_counts(web.symbol, each) for each in web.users)
        ):
            sums[web] = value, value.plus(Linear({web.symbol: 1}), -1)
    if not sums:
        return routine
    known: dict[ir.Instruction, Facts] = {}
    for at, facts in relations.solve().items():
        for node in (*routine.blocks[at].instructions, routine.blocks[at].terminator):
            known[node], facts = facts, relations.after(facts, node)
    rewriter, replaced = _Rewriter(), {web.symbol for web in sums}
    for web, (value, difference) in sums.items():
        facts_at_uses = [known.get(each, Facts()) for each in web.users]
        holds = all(each.show(difference) and each.show(difference.times(-1)) for each in facts_at_uses)
        changes = (interfaces.changed_by(each) for each in web.users if not _is_simple(each, interfaces))
        if holds and replaced.union(*changes).isdisjoint(value.terms):
            rewriter.dropped.add(web.assignments[0])
            for user in web.users:
                rewriter.values[user][web.symbol] = web.assignments[0].value
    return rewriter.visit_routine(routine)


def _counts(symbol: Symbol, node: ir.Instruction) -> bool:
    """Say whether an instruction has a variable in a subscript or in the bounds of a DO."""
    is_bound = isinstance(node, ir.Assign) and node.implicit
    return is_bound or any(each.is_subscript and symbol in each.sum.terms for each in offsets_in(node))


def _with_subscripts_shifted(liveness: Liveness, routine: ir.Routine) -> ir.Routine:
    webs = _webs(liveness, routine)
    meant: dict[ir.Instruction, dict[Hashable, _Web]] = defaultdict(dict)
    for web in webs:
        for node in web.users:
            meant[node][web.symbol] = web
        for node in web.assignments:
            meant[node][node] = web
    offsets: dict[_Web, list[Offset]] = defaultdict(list)
    for node, webs_here in meant.items():
        for offset in offsets_in(node):
            sum = Linear[Hashable]({}, offset.sum.constant)
            for term, n in offset.sum.terms.items():
                sum = sum.plus(Linear({webs_here.get(term, term): n}))
            for term in sum.terms.keys() & webs_here.values():
                offsets[term].append(offset._replace(sum=sum))  # type: ignore[index]
    movable = (web for web in webs if web.is_free or (web.assignments and all(a.implicit for a in web.assignments)))
    shifts = {web: 1 for web in movable if any(each.is_subscript for each in offsets[web])}
    for web in [*shifts] * 2:
        shifts[web] = best_shift(web, offsets[web], shifts, prefers=int(not web.is_free))
    rewriter = _Rewriter()
    for web in (each for each, shift in shifts.items() if shift and each.is_free):
        rewriter.lessened.update(web.assignments)
        for user in web.users:
            rewriter.values[user][web.symbol] = _plus_one(ir.Reference(user.place, Type.INTEGER, web.symbol), "+")
    return rewriter.visit_routine(routine) if rewriter.lessened else routine


def best_shift(term: Hashable, offsets: Iterable[Offset], shifts: Mapping[Any, int], prefers: int) -> int:
    """Return 1 if a term is better held as one less than in FORTRAN, given the shifts of the others, or else 0."""
    own = [each for each in offsets if term in each.sum.terms]
    return min((prefers, 1 - prefers), key=lambda n: sum(each.cost({**shifts, term: n}) for each in own))


def _plus_one(node: ir.Expression, operator: str) -> ir.Expression:
    return ir.Arithmetic(node.place, Type.INTEGER, operator, node, ir.Number(node.place, Type.INTEGER, "1"))


class _Rewriter(Rewriter):
    """Drops some assignments, takes 1 from others, and in each instruction puts other `values` for some variables."""

    def __init__(self) -> None:
        super().__init__()
        self.dropped: set[ir.Assign] = set()
        self.lessened: set[ir.Assign] = set()
        self.values: dict[ir.Node, dict[Symbol, ir.Expression]] = defaultdict(dict)
        self._present: dict[Symbol, ir.Expression] = {}

    def visit_routine(self, routine: ir.Routine) -> ir.Routine:
        blocks = (
            ir.Block(each.begins, tuple(map(self._instruction, each.instructions)), self._instruction(each.terminator))
            for each in routine.blocks
        )
        return routine._replace(blocks=tuple(blocks))

    def visit_function(self, function: ir.StatementFunction) -> ir.StatementFunction:
        return function

    def _instruction(self, node: Any) -> Any:
        if node in self.dropped:
            return ir.Continue(node.statement)
        self._present = self.values[node]
        if _read_part(node) is node:
            return self.visit(node) if self._present else node
        value = self.visit(node.value)
        return node._replace(value=_plus_one(value, "-") if node in self.lessened else value)

    def visit(self, node: Any) -> Any:
        if isinstance(node, ir.Reference) and node.symbol in self._present:
            return self._present[node.symbol]
        changed = self.visit_parts(node)
        if isinstance(node, ir.Call | ir.FunctionCall):
            arguments = (
                ir.Value(each) if isinstance(each, ir.Arithmetic | ir.Parenthesized) else each
                for each in changed.arguments
            )
            return changed._replace(arguments=tuple(arguments))
        return changed
