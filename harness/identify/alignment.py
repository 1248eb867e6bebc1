"""Finds a page's numbers in one machine's output, however long the two are.

Short ones go to the beam search. A long page is taken a piece at a time, at the offset at which the last piece ended.
The numbers that do not match there vote for other offsets. If no other offset is better over any stretch, the piece is
in step. Otherwise the beam search settles it, among the printed numbers that lie near those offsets.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fanfold.harness.identify.answers import Answers, Page
from fanfold.harness.identify.beam_search import search
from fanfold.harness.identify.marks import Hashes, Indexes, Marks
from fanfold.harness.identify.number_similarity import Likeness

_MOST_SEARCHED = 10_000  # numbers on either side
_PIECE, _LONGEST_PIECE = 256, 16_384  # a piece that is in step is followed by a longer one
_MARGIN = 64  # numbers that are looked at beyond a piece
_LEAST_LEAD = 3  # matches by which another offset must be better
_RIVALS = 4
_FEW = 0.02  # of the numbers, which may match by chance


def answers_of(page: Page, printed: Marks) -> Answers:
    """Find the printed number that each of a page's numbers stands for, and judge how the two differ."""
    if not len(printed) or max(len(page.marks), len(printed)) <= _MOST_SEARCHED:
        return page.answers(printed, _searched(page.marks, slice(None), printed, np.arange(len(printed))))
    places, is_guess = _Aligner(page.marks, printed).places()
    answers = page.answers(printed, places)
    is_strange = is_guess & (answers.kinds == Likeness.OTHER)
    return answers.without(is_strange)


def _searched(page: Marks, piece: slice, printed: Marks, among: Indexes) -> Indexes:
    found = search(page.figures(piece), printed.figures(among))
    return np.append(among, -1).astype(np.int32)[[-1 if at is None else at for at in found]]


class _Aligner:
    def __init__(self, page: Marks, printed: Marks) -> None:
        self._page, self._printed = page, printed
        self._place_bits = np.uint64(len(printed).bit_length())

    def places(self) -> tuple[Indexes, NDArray[np.bool_]]:
        """Return each number's place, or -1; and whether that is only a guess, since next to nothing matched there."""
        count = len(self._page)
        places, is_guess = np.empty(count, np.int32), np.zeros(count, np.bool_)
        start, offset, length = 0, 0, _PIECE
        while start < count:
            stop = min(start + length, count)
            seen = np.arange(start, min(stop + _MARGIN, count))
            matches = self._matches(seen, offset)
            rivals = self._rivals(seen, offset, matches)
            if rivals and length > _PIECE:
                length = _PIECE
                continue
            # The page's end has no numbers beyond it to vote, so it is searched unless it matches.
            if rivals or (stop == count and not matches[-_MARGIN:].all() and length == _PIECE):
                places[start:stop] = self._settled(seen, [offset, *rivals])[: stop - start]
                offset = self._last_offset(places, start, stop, offset)
            else:
                stop = stop if length == _PIECE else max(min(stop, count - _MARGIN), start + 1)
                in_step = np.arange(start, stop) + offset
                places[start:stop] = np.where((in_step >= 0) & (in_step < len(self._printed)), in_step, -1)
                is_guess[start:stop] = matches.mean() < _FEW
                length = _PIECE if stop >= count - _MARGIN else min(2 * length, _LONGEST_PIECE)
            start = stop
        return places, is_guess

    def _matches(self, seen: Indexes, offset: int) -> NDArray[np.bool_]:
        places, keys = seen + offset, self._printed.keys
        is_printed = (places >= 0) & (places < len(keys))
        matches: NDArray[np.bool_] = is_printed & (keys.take(places, mode="clip") == self._page.keys[seen])
        return matches

    def _rivals(self, seen: Indexes, offset: int, matches: NDArray[np.bool_]) -> list[int]:
        """List the other offsets at which some stretch of a piece matches better."""
        voters = seen[~matches]
        if len(voters) < _LEAST_LEAD:
            return []
        wanted = self._filed(self._page.keys[voters], np.clip(voters + offset, 0, len(self._printed) - 1))
        nearest = self._index.take(np.searchsorted(self._index, wanted) - np.array([[1], [0]]), mode="clip")
        is_found = nearest >> self._place_bits == wanted >> self._place_bits
        places = (nearest & (np.uint64(1) << self._place_bits) - np.uint64(1)).astype(np.intp)
        offsets, votes = np.unique((places - voters)[is_found], return_counts=True)
        likeliest = np.lexsort((abs(offsets - offset), -votes))[: min(_RIVALS, (votes >= _LEAST_LEAD).sum())]
        return [
            each for each in offsets[likeliest].tolist() if _lead(self._matches(seen, each), matches) >= _LEAST_LEAD
        ]

    @cached_property
    def _index(self) -> Hashes:
        return np.sort(self._filed(self._printed.keys, np.arange(len(self._printed))))

    def _filed(self, keys: Hashes, places: Indexes) -> Hashes:
        """Put places in the low bits of keys, so that sorting orders the places of each key."""
        return (keys >> self._place_bits << self._place_bits | places.astype(np.uint64)).astype(np.uint64)

    def _settled(self, seen: Indexes, offsets: list[int]) -> Indexes:
        start, stop = int(seen[0]), int(seen[-1]) + 1
        windows = [np.arange(start + each - _MARGIN, stop + each + _MARGIN) for each in offsets]
        among = np.unique(np.concatenate(windows))
        return _searched(
            self._page, slice(start, stop), self._printed, among[(among >= 0) & (among < len(self._printed))]
        )

    def _last_offset(self, places: Indexes, start: int, stop: int, otherwise: int) -> int:
        found = start + np.flatnonzero(places[start:stop] >= 0)
        return int(places[found[-1]] - found[-1]) if len(found) else otherwise


def _lead(matches: NDArray[np.bool_], others: NDArray[np.bool_]) -> int:
    """Return the most by which one set of matches outnumbers another over any stretch."""
    balance = np.cumsum(np.append(0, matches.astype(np.intp) - others))
    return int((balance - np.minimum.accumulate(balance)).max())
