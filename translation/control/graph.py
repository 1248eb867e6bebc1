"""Defines the graph that is structured, and the passes that simplify it and make it reducible."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from fanfold.translation.control.code import Code, Condition

_LONGEST_SPLIT = 16  # lines that may be repeated to give a loop one entry
_MOST_SPLITS = 20


@dataclass(eq=False)
class Node:
    """Lines of Python, and then a way on.

    With a `condition` the successors are those for true and for false. With a `heading`, such as `for i in range(n)`,
    they are the body and what follows the loop; only the node before the loop and the end of a pass lead to it. A node
    with no successors ends in `return` or `raise`. `order` is the place in the source.
    """

    order: float
    lines: list[str] = field(default_factory=list)
    successors: list[Node] = field(default_factory=list, repr=False)
    condition: Condition | None = None
    heading: str = ""
    label: int | None = None
    is_pinned: bool = False  # it stays even if it is empty

    @property
    def size(self) -> int:
        """Count its lines other than comments."""
        return sum(not line.startswith("#") for line in self.lines)


def reverse_postorder(entry: Node) -> list[Node]:
    """List the reachable nodes so that only an edge that closes a loop goes back, and otherwise as in the source."""
    seen, found = {entry}, []

    def visit(node: Node) -> None:
        for successor in sorted(node.successors, key=lambda each: -each.order):
            if successor not in seen:
                seen.add(successor)
                visit(successor)
        found.append(node)

    visit(entry)
    return found[::-1]


def predecessors(nodes: list[Node]) -> dict[Node, list[Node]]:
    """Return each node's predecessors, once for each edge."""
    found = defaultdict(list)
    for node in nodes:
        for successor in node.successors:
            found[successor].append(node)
    return found


def simplify(entry: Node) -> None:
    """Bypass empty nodes, join straight runs, and merge tests that share a target into `and` and `or`."""
    _bypass_empty(entry)
    changed = True
    while changed:
        nodes = reverse_postorder(entry)
        count = {node: len(each) for node, each in predecessors(nodes).items()}
        changed, absorbed = False, set()
        for node in nodes:
            while node not in absorbed and (other := _join(node, count) or _merge_tests(node, count)):
                absorbed.add(other)
                changed = True


def _bypass_empty(entry: Node) -> None:
    nodes = reverse_postorder(entry)
    forward: dict[Node, Node] = {}

    def final(node: Node) -> Node:
        while node in forward:
            node = forward[node]
        return node

    for node in sorted(nodes, key=lambda each: -each.order):
        if len(node.successors) == 1 and not (node.size or node.is_pinned):
            target = final(node.successors[0])
            if target is not node:
                forward[node] = target
                target.label = target.label or node.label
                if node.lines and not target.heading and target.order > node.order:
                    target.lines[:0] = node.lines
                elif node.lines:  # its comments have nowhere else to stand
                    del forward[node]
    for node in nodes:
        node.successors = [final(each) for each in node.successors]


def _join(node: Node, count: dict[Node, int]) -> Node | None:
    if len(node.successors) != 1:
        return None
    other = node.successors[0]
    if count[other] != 1 or other.heading or other is node:
        return None
    node.lines += other.lines
    node.successors, node.condition = other.successors, other.condition
    return other


def _merge_tests(node: Node, count: dict[Node, int]) -> Node | None:
    for side, other in enumerate(node.successors if node.condition else ()):
        shared = node.successors[1 - side]
        if node.condition and other.condition and count[other] == 1 and not other.size and shared in other.successors:
            at = other.successors.index(shared)
            first = node.condition if side else node.condition.opposite
            node.condition = first.either(other.condition.opposite if at else other.condition)
            node.successors = [shared, other.successors[1 - at]]
            node.lines += other.lines
            count[shared] -= 1
            return other
    return None


def make_reducible(entry: Node, new_name: Callable[[str], str]) -> int:
    """Give every loop one entry, and return how many needed a dispatch variable for that."""
    dispatches = splits = 0
    while tangle := _tangle(nodes := reverse_postorder(entry), predecessors(nodes)):
        members, entries = tangle
        repeated = min((_before(header, members, entries) for header in entries), key=_cost)
        if _cost(repeated) <= _LONGEST_SPLIT and splits < _MOST_SPLITS:
            splits += 1
            copies = {node: replace(node, lines=[*node.lines]) for node in repeated}
            for node in (*copies.values(), *(each for each in nodes if each not in members)):
                node.successors = [copies.get(each, each) for each in node.successors]
        else:
            dispatches += 1
            _dispatch(nodes, entries, new_name("resume_at"))
    return dispatches


def _cost(nodes: list[Node]) -> int:
    return sum(node.size + len(node.successors) // 2 for node in nodes)


def _before(header: Node, members: Collection[Node], entries: list[Node]) -> list[Node]:
    """List the members that control passes on its way from the other entries to this one."""
    found = [each for each in entries if each is not header]
    for node in found:
        found += (each for each in dict.fromkeys(node.successors) if each in members and each not in (header, *found))
    return found


def _dispatch(nodes: list[Node], entries: list[Node], name: str) -> None:
    labels = [each.label or 0 for each in entries]
    codes = labels if all(labels) and len(set(labels)) == len(labels) else range(1, len(entries) + 1)
    code_of, header = dict(zip(entries, codes, strict=True)), entries[-1]
    for target in reversed(entries[:-1]):
        test = Condition.among(Code(name), (code_of[target],))
        header = Node(target.order + 0.01, [], [target, header], test)
    for node in nodes:
        node.successors = [
            Node(node.order + 0.5, [f"{name} = {code_of[each]}"], [header]) if each in code_of else each
            for each in node.successors
        ]


def _tangle(nodes: list[Node], before: dict[Node, list[Node]]) -> tuple[set[Node], list[Node]] | None:
    """Find an outermost loop that has several entries, among nodes in reverse postorder. Return it and them."""
    for component in _components(nodes, before):
        members = set(component)
        entries = [node for node in component if any(each not in members for each in before[node])]
        if len(entries) > 1:
            return members, sorted(entries, key=lambda each: each.order)
        if inner := _tangle([node for node in component if node not in entries], before):
            return inner
    return None


def _components(nodes: list[Node], before: dict[Node, list[Node]]) -> list[list[Node]]:
    """List the strongly connected components that have more than one node, by Kosaraju's method."""
    rank = {node: at for at, node in enumerate(nodes)}
    left, found = set(nodes), []
    for root in nodes:
        component = [root] if root in left else []
        left.discard(root)
        for node in component:
            reached = left.intersection(before[node])
            left -= reached
            component += reached
        if len(component) > 1:
            found.append(sorted(component, key=rank.__getitem__))
    return found
