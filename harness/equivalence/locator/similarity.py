"""Measures how closely a run of the FORTRAN follows the port, value by value and pass by pass."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import merge

from fanfold.harness.equivalence.compare_outputs import Exact
from fanfold.harness.equivalence.locator.keys import A_PASS
from fanfold.harness.equivalence.locator.line_effects import UNCHANGED
from fanfold.harness.equivalence.locator.port_trace import PortTrace


class Similarity:
    """Holds the port's stores from one order up to another, with its passes among them.

    A whole number of the port matches one more too, since it may count from 0.
    """

    def __init__(self, port: PortTrace, start: int, end: int) -> None:
        stores = ((each.order, 1, each) for each in port.stores[start:end])
        passes = ((at, 0, None) for at, _ in port.passes if start < at < end or at == start == 0)
        self._masks: dict[Exact | None, int] = defaultdict(int)  # for each key, a bit for each place that it matches
        self._anything = self.length = 0
        for _, _, store in merge(stores, passes, key=lambda each: each[:2]):
            bit, self.length = 1 << self.length, self.length + 1
            self._masks[store.key if store else A_PASS] |= bit
            if store and store.value is UNCHANGED:
                self._anything |= bit
            elif store and type(store.key) is int:
                self._masks[store.key + 1] |= bit

    def of(self, keys: Iterable[Exact | None]) -> int:
        """Return the matches less the FORTRAN's unmatched keys, for the best of all the places where it might end.

        The matches are a longest common subsequence, found by the bit-parallel method of Hyyrö.
        """
        whole = unmatched = (1 << self.length) - 1
        best = 0
        for count, key in enumerate(keys, 1):
            found = unmatched & (self._masks.get(key, 0) | (0 if key == A_PASS else self._anything))
            unmatched = ((unmatched + found) | (unmatched - found)) & whole
            best = max(best, 2 * (self.length - unmatched.bit_count()) - count)
        return best
