"""Chooses the fewest edges of a flow graph to count, and derives the counts of the others, as Knuth and gcov do.

As much flows out of a block as into it. So the edges of a spanning tree need no counter: each follows from those
outside the tree. The tree takes the edges that are likely to be taken most often.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

OUTSIDE = -1  # the node from which a routine is entered, and to which it returns

# A sum of terms, each with its coefficient.
Sum = Mapping[Hashable, int]


class Arc(NamedTuple):
    """An edge of the graph. `key` tells it from others between the same nodes."""

    source: int
    target: int
    key: int | None = None


def added(sums: Iterable[tuple[Sum, int]]) -> Sum:
    """Add up sums, each times its factor."""
    total: dict[Hashable, int] = {}
    for terms, factor in sums:
        for term, coefficient in terms.items():
            total[term] = total.get(term, 0) + factor * coefficient
    return {term: coefficient for term, coefficient in total.items() if coefficient}


class SpanningTree:
    """Holds a spanning tree of `arcs`, which come in the order in which they should be spared a counter.

    The arcs that are `known` have their counts in another way, and stay outside it.
    """

    def __init__(self, arcs: Sequence[Arc], known: Sequence[Arc] = ()) -> None:
        leaders: dict[int, int] = {}

        def leader(node: int) -> int:
            while (above := leaders.get(node, node)) != node:
                leaders[node] = leaders.get(above, above)
                node = leaders[node]
            return node

        self.counted = list(known)
        self._touching: dict[int, list[Arc]] = defaultdict(list)
        branches: dict[int, list[Arc]] = defaultdict(list)
        for arc in arcs:
            if (one := leader(arc.source)) == (other := leader(arc.target)):
                self.counted.append(arc)
            else:
                leaders[one] = other
                branches[arc.source].append(arc)
                branches[arc.target].append(arc)
        for arc in (arc for arc in (*arcs, *known) if arc.source != arc.target):
            self._touching[arc.source].append(arc)
            self._touching[arc.target].append(arc)
        # Each node with the arc that leads toward the root. A node comes before those that are further out.
        self._outward: list[tuple[int, Arc | None]] = [(OUTSIDE, None)]
        for node, inward in self._outward:  # which grows
            self._outward += ((arc.source + arc.target - node, arc) for arc in branches[node] if arc != inward)

    def solve(self, counted: Mapping[Arc, Sum], stayed: Mapping[int, Sum]) -> dict[Arc, Sum]:
        """Return the count of every arc, from those of the counted ones and how often control never left a node."""
        counts = {arc: counted.get(arc, {}) for arc in self.counted}
        for node, inward in reversed(self._outward):
            if inward:
                sign = 1 if inward.source == node else -1
                others = (arc for arc in self._touching[node] if arc != inward)
                flows = [(counts[arc], sign if arc.target == node else -sign) for arc in others]
                counts[inward] = added([*flows, (stayed.get(node, {}), -sign)])
        return counts
