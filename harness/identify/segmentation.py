"""Where a printout's pages begin, and where it passes from one machine to another."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fanfold.harness.identify.answers import Answers, Page
from fanfold.harness.identify.evidence import judge
from fanfold.harness.identify.marks import Indexes, Marks
from fanfold.harness.identify.number_similarity import Likeness

# In numbers: what a change of machine must gain, at the head of a page and within one.
_AT_A_PAGE, _WITHIN_A_PAGE = 2.5, 5.0
_CREDIT = {Likeness.SAME: 1.0, Likeness.SLIP: 0.6, Likeness.NEAR: 0.1}
_CREDIT_OF_NONE = 0.35
_LEAST_IN_A_ROW = 3  # fewer numbers than this may be found by chance
_MOST_TAKEN_SINGLY = 10_000  # of a page's numbers
_POOL = 64  # numbers, on a longer page
_STEPS_AT_ONCE = 4096


def pages(marks: Marks, printed: Marks, answers: Answers) -> list[tuple[int, slice]]:
    """Divide the numbers by the file's own pages. If it shows none, a page begins where the program began one."""
    numbers = marks.pages
    if numbers[0] == numbers[-1]:
        is_found = (answers.kinds != Likeness.NONE) & (answers.kinds != Likeness.OTHER)
        padded = np.append(is_found, [True] * (_LEAST_IN_A_ROW - 1))
        sure = np.flatnonzero(np.all([padded[at : at + len(marks)] for at in range(_LEAST_IN_A_ROW)], axis=0))
        turns = np.zeros(len(marks), np.int32)
        turns[sure[1:]] = np.diff(printed.pages[answers.places[sure]]) != 0
        numbers = 1 + turns.cumsum()
    return [(int(numbers[part.start]), part) for part in _runs(numbers)]


def stretches(page: Page, answers: Mapping[str, Answers], page_starts: Sequence[int]) -> list[slice]:
    """Divide the numbers into a few stretches, each best explained by one machine or by none."""
    merged: list[tuple[slice, set[str]]] = []
    parts = _runs(_best_path(page, np.stack([own.kinds for own in answers.values()]), page_starts))
    for part, judgement in zip(parts, judge(page, answers, parts), strict=True):
        machines = set(judgement.machines)
        if merged and (machines & merged[-1][1] or not (machines or merged[-1][1])):
            last, theirs = merged.pop()
            part, machines = slice(last.start, part.stop), machines & theirs
        merged.append((part, machines))
    return [part for part, _ in merged]


def _best_path(page: Page, kinds: NDArray[np.int8], page_starts: Sequence[int]) -> Indexes:
    """Assign each number to a machine by Viterbi's method. The last state is that no machine printed it."""
    starts = _step_starts(kinds, page_starts)
    prices = np.where(np.isin(starts, page_starts), _AT_A_PAGE, _WITHIN_A_PAGE).tolist()
    totals = [0.0] * (len(kinds) + 1)
    switches: list[tuple[int, bytes]] = []  # for each step, the leader and whether each state does best to follow it
    for price, credits in zip(prices, _credits(page, kinds, starts), strict=True):
        best = max(totals)
        floor = best - price
        switches.append((totals.index(best), bytes(map(floor.__gt__, totals))))
        totals = [(total if total > floor else floor) + credit for total, credit in zip(totals, credits, strict=True)]
    state = totals.index(max(totals))
    path = []
    for leader, follows in reversed(switches):
        path.append(state)
        state = leader if follows[state] else state
    return np.repeat(path[::-1], np.diff(starts, append=kinds.shape[1]))


def _step_starts(kinds: NDArray[np.int8], page_starts: Sequence[int]) -> Indexes:
    """Make each number a step. On a long page, pool those among which a change of machine could gain nothing."""
    count = kinds.shape[1]
    if count <= _MOST_TAKEN_SINGLY:
        return np.arange(count)
    pools = np.union1d(np.arange(0, count, _POOL), page_starts)
    is_same = kinds == Likeness.SAME
    # One machine reproduces every number of the pool that any does.
    is_pooled = np.logical_and.reduceat(is_same | ~is_same.any(axis=0), pools, axis=1).any(axis=0)
    is_start = np.repeat(~is_pooled, np.diff(pools, append=count))
    is_start[pools] = True
    return np.flatnonzero(is_start)


def _credits(page: Page, kinds: NDArray[np.int8], starts: Indexes) -> Iterator[list[float]]:
    """Give what each state gains at each step."""
    worth, bounds = np.array([_CREDIT.get(kind, 0.0) for kind in Likeness]), np.append(starts, kinds.shape[1])
    for first in range(0, len(starts), _STEPS_AT_ONCE):
        steps = bounds[first : first + _STEPS_AT_ONCE + 1]
        numbers = slice(steps[0], steps[-1])
        weights = np.where(page.significant[numbers] > 2, 1.0, 0.3)
        gains = (weights * each for each in (*(worth[own[numbers]] for own in kinds), _CREDIT_OF_NONE))
        yield from np.transpose([np.add.reduceat(each, steps[:-1] - steps[0]) for each in gains]).tolist()


def _runs(labels: Indexes) -> list[slice]:
    changes = (np.flatnonzero(np.diff(labels)) + 1).tolist()
    return [slice(start, stop) for start, stop in pairwise([0, *changes, len(labels)])]
