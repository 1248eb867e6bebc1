"""Spells the blocks of one function, as a graph of lines of Python."""

import re
from collections import defaultdict
from functools import reduce

from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.translation.calls import Calls
from fanfold.translation.control.code import Code, Condition, augmented, call
from fanfold.translation.control.graph import Node
from fanfold.translation.expressions import length_of, with_one_constant
from fanfold.translation.interfaces import is_plain_call
from fanfold.translation.linear import Linear
from fanfold.translation.liveness import Symbols, is_dispensable, uses
from fanfold.translation.loops import ForLoop, for_loop, values_of
from fanfold.translation.numbers import bare
from fanfold.translation.refusal import Refusal
from fanfold.translation.relations import Facts, Relations, Sum
from fanfold.translation.scope import Scope
from fanfold.translation.transfers import Transfers

_TESTED = {Type.INTEGER: "tested_integer", Type.DOUBLE: "tested_double"}


class BlockWriter:
    """Spells the blocks that one way into a routine reaches. `comments` go before their statements."""

    def __init__(self, scope: Scope, entry: ir.Entry, calls: Calls, transfers: Transfers) -> None:
        routine = self._routine = scope.routine
        self._scope, self._context, self._entry = scope, scope.context, entry
        self._calls, self._expressions, self._transfers = calls, calls.expressions, transfers
        self.comments: dict[ast.Node, list[str]] = {}
        self._temporaries: dict[str, str] = {}
        self._before: dict[int, list[int]] = defaultdict(list)
        self._nodes = {entry.block: Node(entry.block)}
        reached = [entry.block]
        for at in reached:
            for successor in routine.blocks[at].successors:
                self._before[successor].append(at)
                if successor not in self._nodes:
                    self._nodes[successor] = Node(successor)
                    reached.append(successor)
        self._loops: dict[ir.Loop, ForLoop] = {}
        for loop in (each for each in routine.loops if each.header in self._nodes and each.header - 1 in self._nodes):
            self._enter(loop.header)
            if plan := for_loop(loop, scope, self._before):
                self._loops[loop] = plan
        self._relations = Relations(scope.context.interfaces, routine)
        self._facts = self._relations.solve() if self._loops else {}
        self._rooms: dict[Node, Sum] = {}  # for each plain `for`, what is negative just if it makes no pass
        self._replaced = {each for plan in self._loops.values() for each in plan.replaced}
        self._headers = {loop.header: loop for loop in self._loops}

    @property
    def reached(self) -> list[ir.Block]:
        """The blocks that control can reach."""
        return [self._routine.blocks[at] for at in self._nodes]

    def graph(self) -> Node:
        """Return the node at which control enters."""
        for at in sorted(self._nodes):
            self._fill(at)
        for at in self._nodes.keys() & self._facts.keys():
            self._drop_guard(at)
        self._scope.counters = {}
        return self._nodes[self._entry.block]

    def _enter(self, at: int) -> None:
        """Make the scope's counters those of the loops around a block."""
        around = [plan for loop, plan in self._loops.items() if loop.header < at <= loop.latch]
        self._scope.counters = {plan.counting.counter.symbol: plan.shift for plan in around if plan.shift is not None}

    def _fill(self, at: int) -> None:
        block, node = self._routine.blocks[at], self._nodes[at]
        self._enter(at)
        node.label = block.begins.label if block.begins else None
        (terminator, live), *others = self._context.liveness.after_each(self._routine, block)
        for instruction, after in reversed(others):
            node.lines += *self.comments.pop(instruction.statement, ()), *self._instruction(instruction, after)
        node.lines += self.comments.pop(terminator.statement, ())
        targets = [self._nodes[each] for each in block.successors]
        if loop := self._headers.get(at):
            node.heading = self._heading(loop)
            # If no pass can end, the loop is left only when it makes none.
            after_loop = self._nodes.get(loop.latch + 1) or self._after_no_pass(loop)
            node.successors = [Node(at + 0.5, node.lines, targets, is_pinned=True), after_loop]
            node.lines = []
        elif (loop := self._headers.get(at + 1)) and self._loops[loop].is_whole:
            node.successors, node.is_pinned = targets[:1], True
        elif isinstance(terminator, ir.LoopStep) and block.successors[0] in self._headers:
            node.successors = targets[:1]
        else:
            node.is_pinned = at + 1 in self._headers
            self._terminate(node, terminator, targets, live)

    def _heading(self, loop: ir.Loop) -> str:
        plan, blocks = self._loops[loop], self._routine.blocks
        count, facts = plan.counting, self._facts.get(loop.header - 1, Facts())
        room = self._relations.room(count.initial(count.counter), count.initial(count.limit), count.step)
        earlier = (each for each in blocks[loop.header - 1].instructions if each.statement is not loop.source)
        makes_a_pass = bool(plan.is_whole and room and reduce(self._relations.after, earlier, facts).show(room))
        if room and plan.is_whole and (makes_a_pass or count.guard):
            self._rooms[self._nodes[loop.header]] = room
        is_used = any(
            count.counter.symbol in uses(each)
            for at in loop.body
            for each in (*blocks[at].instructions, blocks[at].terminator)
        )
        index = self._expressions.target(count.counter) if is_used or plan.shift is None else "_"
        return f"for {index} in {values_of(plan, self._scope, self._expressions, makes_a_pass)}"

    def _drop_guard(self, at: int) -> None:
        """Remove a test that only skips a `for` whose range would be empty."""
        node, end = self._nodes[at], self._routine.blocks[at].terminator
        if not node.condition or not self._relations.tests_sums(end):
            return
        ways = [
            (_past_empty(self._nodes[target]), facts) for target, facts in self._relations.leaving(at, self._facts[at])
        ]
        for loop in {each for each, _ in ways if each in self._rooms and each.order > at}:
            after, is_empty = _past_empty(loop.successors[1]), self._rooms[loop].times(-1).plus(-1)
            if all(each is loop or (each is after and facts.show(is_empty)) for each, facts in ways):
                entries = (self._nodes[each] for each in self._routine.blocks[at].successors)
                node.condition, node.successors = None, [next(each for each in entries if _past_empty(each) is loop)]

    def _after_no_pass(self, loop: ir.Loop) -> Node:
        successors = self._routine.blocks[loop.header - 1].successors
        return self._nodes[successors[1]] if successors[1:] else Node(loop.latch, ["raise AssertionError"])

    def _instruction(self, node: ir.Instruction, live: Symbols) -> list[str]:
        expressions = self._expressions
        match node:
            case ir.Continue() | ir.Dimension():
                return []
            case ir.Assign():
                is_dead = node.target.symbol not in live and self._context.liveness.is_private(node.target.symbol)
                return [] if node in self._replaced or (is_dead and is_dispensable(node)) else [self._assignment(node)]
            case ir.Require():
                return [f"if {expressions.condition(node.condition).false}:\n    raise RuntimeError({node.message!r})"]
            case ir.Pause():
                return [f"io.pause({node.code!r})"]
            case ir.Position():
                lines, status = self._transfers.file_control(node)
                return lines or [str(status)]
            case ir.DefineFile():
                return [self._transfers.define_file(node)]
        raise Refusal(node.place, "this statement")

    def _assignment(self, node: ir.Assign) -> str:
        expressions, value = self._expressions, node.value
        if is_plain_call(node) and isinstance(value, ir.FunctionCall):
            code, targets = self._calls.spell(value)
            result = expressions.target(node.target)
            return f"{', '.join([result, *('_' if each == result else each for each in targets)])} = {code}"
        code, place = expressions.stored(value), expressions.target(node.target)
        value = bare(value)
        if value.type is Type.INTEGER and self._context.numbers.integers_are_plain and not any(ir.calls_in(node)):
            step = expressions.linear(value).plus(Linear({Code(place): 1}), -1)
            if Code(place) in expressions.linear(value).terms and Code(place) not in step.terms:
                is_less = all(n <= 0 for n in (*step.terms.values(), step.constant))
                return f"{place} -= {step.times(-1).code}" if is_less else f"{place} += {step.code}"
        if (
            isinstance(bare(ir.unconverted(value)), ir.Arithmetic)
            and not any(ir.calls_in(node))
            and (short := augmented(place, code))
        ):
            return short
        return expressions.assignment(node.target, code, length_of(value))

    def _terminate(self, node: Node, end: ir.Instruction, targets: list[Node], live: Symbols) -> None:
        expressions, tests = self._expressions, list[tuple[Condition, Node]]()
        match end:
            case ir.Branch():
                tests = [(expressions.condition(end.condition), targets[0])]
            case ir.SignBranch():
                tests, targets = self._sign_tests(node, end.value, targets)
            case ir.Switch():
                index = self._named(node, expressions.whole(end.index), "case")
                tests = _cases(index, list(zip(end.cases, targets, strict=False)), targets[-1])
            case ir.LoopStep():
                tests, targets = self._step_tests(node, end, targets)
            case ir.Invoke(operation=ir.Call() as operation):
                tests, targets = self._call(node, operation, targets), targets[:1]
            case ir.Invoke(operation=ir.Transfer() as operation):
                node.lines += self._transfers.spell(operation, live)
                ways = ("record.at_end" if "END" in each.reason else "record.failed" for each in end.edges[1:])
                tests = [(Condition.of(Code(way)), each) for way, each in zip(ways, targets[1:], strict=True)]
                targets = targets[:1]
            case ir.Invoke(operation=ir.FileControl() | ir.Position() as operation):
                tests, targets = self._file_control(node, operation, targets), targets[:1]
            case ir.Return() | ir.Stop() | ir.Abort():
                node.lines.append(self._leaving(end))
        for condition, target in tests:
            node.condition, node.successors = condition, [target, Node(node.order + 0.01)]
            node = node.successors[1]
        node.successors = targets[-1:]

    def _named(self, node: Node, code: Code, stem: str) -> Code:
        """Return a name for a value that is tested more than once."""
        if re.fullmatch(r"[\w.]+(\[[\w, +-]+\])?", code.text):
            return code
        if stem not in self._temporaries:  # one serves all, since its tests follow it at once
            self._temporaries[stem] = self._scope.names.new(stem)
        name = self._temporaries[stem]
        node.lines.append(f"{name} = {code}")
        return Code(name)

    def _sign_tests(
        self, node: Node, value: ir.Expression, targets: list[Node]
    ) -> tuple[list[tuple[Condition, Node]], list[Node]]:
        """Spell an arithmetic IF. A NaN takes its third way."""
        expressions, (negative, zero, positive), value = self._expressions, targets, bare(value)
        if negative is zero or zero is positive or negative is positive:
            ways = [("<=", negative)] if negative is zero else [("<", negative)] if zero is positive else [("==", zero)]
        else:
            ways = [("==", zero), ("<", negative)]
        if operands := expressions.as_comparison(value, [sign for sign, _ in ways]):
            return [(expressions.comparison(operands[0], sign, operands[1]), each) for sign, each in ways], [positive]
        code = (
            self._named(node, expressions.value(value), _TESTED.get(value.type, "tested"))
            if ways[1:]
            else expressions.value(value)
        )
        return [(expressions.relation(code, sign, Code("0"), value.type), each) for sign, each in ways], [positive]

    def _step_tests(
        self, node: Node, end: ir.LoopStep, targets: list[Node]
    ) -> tuple[list[tuple[Condition, Node]], list[Node]]:
        """Spell the end of a pass of a loop that is no `for`."""
        expressions, place = self._expressions, end.counter.place
        following = ir.Arithmetic(place, Type.INTEGER, "+", end.counter, end.step)
        again = Node(
            node.order + 0.5, [self._assignment(ir.Assign(end.statement, end.counter, following))], targets[:1]
        )
        step, last = expressions.linear(end.step), expressions.linear(end.limit)
        counter = expressions.linear(end.counter)
        if not self._context.numbers.integers_are_plain:  # the sum must not wrap
            counter, last, step = (
                Linear({call("int", each.code): 1}) if each.terms else each for each in (counter, last, step)
            )
        comparisons = (with_one_constant(counter.plus(step), sign, last) for sign in "><")
        rising, falling = (expressions.relation(*each, Type.INTEGER) for each in comparisons)
        if step.terms:
            down = expressions.relation(step.code, "<", Code("0"), Type.INTEGER)
            return [(down.both(falling).either(down.opposite.both(rising)), targets[1])], [again]
        return [(falling if step.constant < 0 else rising, targets[1])], [again]

    def _call(self, node: Node, operation: ir.Call, targets: list[Node]) -> list[tuple[Condition, Node]]:
        code, results = self._calls.spell(operation)
        has_ways = self._context.interfaces.family(operation.procedure).has_alternate_returns
        way = [self._scope.names.new("way_out") if targets[1:] else "_"] * has_ways
        taken = [*way, *results]
        node.lines.append(f"{', '.join(taken)} = {code}" if set(taken) - {"_"} else str(code))
        return _cases(Code(way[0]), list(enumerate(targets[1:], 1)), targets[0]) if way else []

    def _file_control(
        self, node: Node, operation: ir.FileControl | ir.Position, targets: list[Node]
    ) -> list[tuple[Condition, Node]]:
        lines, status = self._transfers.file_control(operation)
        node.lines += lines or ([] if targets[1:] else [str(status)])
        return [(self._expressions.relation(status, "!=", Code("0"), Type.INTEGER), each) for each in targets[1:]]

    def _leaving(self, end: ir.Return | ir.Stop | ir.Abort) -> str:
        expressions = self._expressions
        if isinstance(end, ir.Abort):
            return f"raise RuntimeError({end.message!r})"
        if isinstance(end, ir.Stop):
            if end.value:
                return f"io.stop(str({expressions.value(end.value)}).strip())"
            return "return" if self._routine.source.kind is ast.Kind.MAIN and not end.code else f"io.stop({end.code!r})"
        way = [
            str(expressions.whole(end.alternate)) if end.alternate else "0"
        ] * self._scope.family.has_alternate_returns
        values = [expressions.target(ir.Reference(end.place, each.type, each)) for each in self._scope.results]
        return f"return {', '.join([*way, *values])}".strip()


def _past_empty(node: Node) -> Node:
    """Return the first node, from this one forward, that does anything."""
    while len(node.successors) == 1 and not node.size and node.successors[0].order > node.order:
        node = node.successors[0]
    return node


def _cases(index: Code, cases: list[tuple[int, Node]], otherwise: Node) -> list[tuple[Condition, Node]]:
    """Return a test for each target of a switch, but for the one that it takes otherwise."""
    values = defaultdict(list)
    for case, target in cases:
        values[target].append(case)
    return [(Condition.among(index, tuple(each)), target) for target, each in values.items() if target is not otherwise]
