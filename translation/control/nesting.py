"""Nests a reducible graph along its dominator tree, and has the remaining jumps removed."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

from fanfold.translation.control.graph import Node, predecessors, reverse_postorder
from fanfold.translation.control.jump_elimination import JumpEliminator
from fanfold.translation.control.tree import (
    CONTINUE,
    FOREVER,
    If,
    Jump,
    Line,
    Loop,
    Suite,
    count_jumps,
    replace_jumps,
    size,
    targets,
    without_comments,
)

_USUAL_EXIT = 6  # lines that stand inside a loop although they are no part of it
_LONGEST_EXIT = 30  # lines that may do so if that saves a flag
_LONGEST_WAY_OUT = 5  # statements up to a `return` that may be repeated
_MOST_REPEATED = 16  # statements in all the repeats of one way out
_LONGEST_ENDING = 40  # statements of a local function


class Ending(NamedTuple):
    """A local function that does all that is left of its routine, and returns the routine's results."""

    parameters: list[str]
    body: Suite


class Layout:
    """The dominators and the loops of a reducible graph.

    `options` lists the nodes that can stand in two ways: an exit inside or after its loop, and a loop's first test in
    its body or in a `while`.
    """

    def __init__(self, entry: Node) -> None:
        nodes = self.nodes = reverse_postorder(entry)
        rank, before = {node: at for at, node in enumerate(nodes)}, predecessors(nodes)
        self.rank = rank
        self.forward = {node: [each for each in before[node] if rank[each] < rank[node]] for node in nodes}
        self.dominator = _dominators(nodes, rank, self.forward)
        self.loops = {
            node: _natural_loop(node, [each for each in before[node] if rank[each] >= rank[node]], before)
            for node in nodes
            if node.heading or len(self.forward[node]) < len(before[node])
        }
        self.weight = {node: node.size + len(node.successors) // 2 for node in nodes}
        for node in reversed(nodes[1:]):
            self.weight[self.dominator[node]] += self.weight[node]
        self.left = {  # the loops that hold a node's dominator and not the node, the outermost first
            node: [header for header, members in self.loops.items() if parent in members and node not in members]
            for node, parent in self.dominator.items()
        }
        self.main_exits = {header: self._main_exit(header) for header in self.loops}
        exits = [node for node in nodes[1:] if self.left[node] and len(self.forward[node]) == 1]
        self.options = [header for header in self.loops if self._begins_with_exit(header)]
        self.options += (node for node in exits if self.weight[node] <= _LONGEST_EXIT and node not in self.options)

    def _main_exit(self, header: Node) -> Node | None:
        """Return the exit that is best put after a loop. A brief way out from the midst of a pass is none."""
        if header.heading:
            return header.successors[1]
        members = self.loops[header]

        def claim(source: Node, exit: Node) -> tuple[bool, bool, bool, float]:
            must_follow = len(self.forward[exit]) > 1 or self.weight[exit] > _USUAL_EXIT
            return must_follow, bool(exit.successors), source is header or header in source.successors, exit.order

        exits = [(node, each) for node in self.nodes if node in members for each in node.successors]
        claims = {claim(*pair): pair[1] for pair in exits if pair[1] not in members}
        return claims[max(claims)] if claims and any(max(claims)[:-1]) else None

    def _begins_with_exit(self, header: Node) -> bool:
        inside = [each for each in header.successors if each in self.loops[header]]
        return bool(header.condition) and not header.size and len(inside) == 1 and inside[0] is not header

    def while_test(self, header: Node, turned: Collection[Node]) -> tuple[Node, Node] | None:
        """Return the body of a `for`, or of a loop that is to be a `while` with a test, and what follows it."""
        if header.heading or (header in turned and header in self.loops and self._begins_with_exit(header)):
            first, second = header.successors
            return (first, second) if header.heading or first in self.loops[header] else (second, first)
        return None


class Nesting:
    """Decides where each node stands, given the options that are `turned` from their usual way.

    A node with one way in stands in its predecessor's branch. Any other follows its immediate dominator, or the
    outermost loop that holds the dominator and not the node. `flags` has the targets of jumps that need a flag, and
    `endings` those that become local functions, with their bodies. `name_for` names either from a stem, and
    `arguments_at` lists what a local function that begins at a node must be given, or gives None if there can be none.
    """

    def __init__(
        self,
        layout: Layout,
        turned: Collection[Node],
        name_for: Callable[[Node, str], str],
        arguments_at: Callable[[Node], list[str] | None],
    ) -> None:
        self._layout, self._turned, self._name_for, self._arguments_at = layout, turned, name_for, arguments_at
        self.flags: set[Node] = set()
        self.endings: dict[str, Ending] = {}
        self._subtrees: dict[Node, Suite] = {}
        self._closed: dict[Node, Suite] = {}
        self._inline: set[Node] = set()
        self._after_node: dict[Node, list[Node]] = defaultdict(list)
        self._after_loop: dict[Node, list[Node]] = defaultdict(list)
        for node in layout.nodes[1:]:
            parent, left = layout.dominator[node], layout.left[node]
            body, after = layout.while_test(parent, turned) or (None, None)
            is_short = layout.weight[node] <= _USUAL_EXIT and all(layout.main_exits[each] is not node for each in left)
            is_inside = not left or (node is not after and is_short != (node in turned))
            if node is body or (len(layout.forward[node]) == 1 and is_inside):
                self._inline.add(node)
            elif left:
                self._after_loop[left[0]].append(node)
            else:
                self._after_node[parent].append(node)
        self.suite = self._subtree(layout.nodes[0])

    def _subtree(self, node: Node) -> Suite:
        """Return the statements of a node and of those within or after it. They end in a jump or a return."""
        if node not in self._subtrees:
            self._subtrees[node] = self._loop(node) if node in self._layout.loops else self._statements(node)
        return self._subtrees[node]

    def _branch(self, node: Node, successor: Node) -> Suite:
        is_forward = node not in self._layout.loops.get(successor, ())
        return self._subtree(successor) if successor in self._inline and is_forward else [Jump(successor)]

    def _statements(self, node: Node) -> Suite:
        suite: Suite = [Line(text) for text in node.lines]
        branches = [self._branch(node, each) for each in node.successors]
        if node.condition:
            first, second = node.successors
            if (first.order < node.order, first.order) <= (second.order < node.order, second.order):
                suite.append(If(branches[0], branches[1], node.condition))
            else:
                suite.append(If(branches[1], branches[0], node.condition.opposite))
        elif branches:
            suite += branches[0]
        else:
            suite[-1] = Line(node.lines[-1], leaves=True)
        return self._followed(suite, self._after_node[node])

    def _loop(self, header: Node) -> Suite:
        before: Suite = []
        after: Suite = []
        heading = header.heading or FOREVER
        if ways := self._layout.while_test(header, self._turned):
            if test := header.condition:
                heading = f"while {test.true if ways[0] is header.successors[0] else test.false}"
            before, after = [*map(Line, header.lines)], self._branch(header, ways[1])
            body = self._followed(self._branch(header, ways[0]), self._after_node[header])
        else:
            body = self._statements(header)
        body = JumpEliminator(header, [CONTINUE], self._flag_for).resolve(body)
        return self._followed([*before, Loop(body, [], heading), *after], self._after_loop[header])

    def _followed(self, suite: Suite, followers: list[Node]) -> Suite:
        for node in followers:
            following, ending = self._subtree(node), self._ending(node)
            repeated = (size(ending) - 2) * (count_jumps(suite, node) - 1)
            is_brief = size(ending) <= _LONGEST_WAY_OUT and repeated <= _MOST_REPEATED
            way_out = without_comments(ending) if is_brief else []
            arguments = self._arguments_at(node) if ending and not is_brief and _needs_flag(suite, node) else None
            if arguments is not None:
                name = self._name_for(node, f"finish_at_{node.label}" if node.label else "finish")
                self.endings[name] = Ending(arguments, ending)
                way_out = following = [Line(f"return {name}({', '.join(arguments)})", leaves=True)]
            suite = JumpEliminator(node, way_out, self._flag_for).resolve(suite) + following
        return suite

    def _ending(self, node: Node) -> Suite:
        """Return all that is done from a node until the function is left, or nothing if that is much or in a loop."""
        if node not in self._closed:
            rank, suite = self._layout.rank, self._subtree(node)
            for target in sorted(frozenset().union(*map(targets, suite)), key=rank.__getitem__):
                is_forward = rank[target] > rank[node] and 0 < size(suite) <= _LONGEST_ENDING
                rest = self._ending(target) if is_forward else []
                suite = _continued(suite, target, rest) if 0 < size(rest) <= _LONGEST_WAY_OUT else []
            self._closed[node] = suite if size(suite) <= _LONGEST_ENDING else []
        return self._closed[node]

    def _flag_for(self, target: Node) -> str:
        self.flags.add(target)
        stem = "next_pass" if target.heading else f"skip_to_{target.label}" if target.label else "skip"
        return self._name_for(target, stem)


def _continued(suite: Suite, target: Node, rest: Suite) -> Suite:
    return replace_jumps(suite, target, lambda jump: without_comments(rest))


def _needs_flag(suite: Suite, target: Node) -> bool:
    asked: list[Node] = []

    def note(node: Node) -> str:
        asked.append(node)
        return ""

    JumpEliminator(target, [], note).resolve(suite)
    return bool(asked)


def _dominators(nodes: list[Node], rank: dict[Node, int], forward: dict[Node, list[Node]]) -> dict[Node, Node]:
    """Return each node's immediate dominator. In a reducible graph the forward edges settle that in one pass."""
    found: dict[Node, Node] = {}
    for node in nodes[1:]:
        common, *others = forward[node]
        for other in others:
            while other is not common:
                common, other = (found[common], other) if rank[common] > rank[other] else (common, found[other])
        found[node] = common
    return found


def _natural_loop(header: Node, latches: list[Node], before: dict[Node, list[Node]]) -> set[Node]:
    members, waiting = {header}, latches
    while waiting:
        if (node := waiting.pop()) not in members:
            members.add(node)
            waiting += before[node]
    return members
