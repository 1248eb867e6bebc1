"""Finding a page's numbers in one machine's output.

The page is followed number by number, with a few candidate places kept alive. Going on to the next printed number is
free; passing over some, or starting afresh elsewhere, has a price. So a page may be partial, hold strange numbers,
or have its sheets out of order, and yet a common number such as 0 counts only in its place.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from heapq import nlargest
from typing import NamedTuple

from fanfold.harness.identify.number_similarity import Figure, Likeness, likeness

# In significant digits, as is the worth of a number that is found.
_STRANGE, _WRONG, _PASS, _JUMP = 1.0, 1.4, 1.5, 5.0
_NEARBY = 8  # printed numbers that are looked ahead
_KEPT = 5
_SURE = 2  # numbers in step, when no other place is alive
_MOST_PLACES = 12  # of a number that is looked up


class _Trail(NamedTuple):
    score: float
    place: int  # of the last printed number that was used
    partner: int | None  # of the page's latest number
    before: "_Trail | None"


def search(page: Sequence[Figure], printed: Sequence[Figure]) -> list[int | None]:
    """Find, for each of the page's numbers, the place in `printed` of the one that it stands for."""
    index: dict[Hashable, list[int]] = defaultdict(list)
    for place in range(len(printed)):
        for clue in _clues(printed, place):
            index[clue].append(place)
    page_keys, keys = ([number.key for number in numbers] for numbers in (page, printed))
    trails = [_Trail(0.0, -1, None, None)]
    for at, number in enumerate(page):
        lead = trails[0]
        following = lead.place + 1
        if len(trails) == 1 and lead.before and page_keys[at : at + _SURE] == keys[following : following + _SURE]:
            trails = [_Trail(lead.score, following, following, lead)]
            continue
        looked_up = (places for clue in _clues(page, at) if (places := index.get(clue)))
        found = {place for places in looked_up for place in _nearest(places, lead.place)}
        trails = _extended(trails, number, printed, found)
    steps = []
    trail = trails[0]
    while trail.before:
        steps.append(trail.partner)
        trail = trail.before
    # Common numbers before the first telling one had no clue to be found by.
    for at in range(1, len(steps)):
        if steps[at] is None and (after := steps[at - 1]) and page[-1 - at].key == printed[after - 1].key:
            steps[at] = after - 1
    return steps[::-1]


def _clues(numbers: Sequence[Figure], at: int) -> Iterator[Hashable]:
    number = numbers[at]
    yield tuple(each.key for each in numbers[at : at + 3])
    if number.significant > 1:
        yield number.key
    if number.significant > 3:
        yield f"{number.size:.2e}"


def _nearest(places: list[int], here: int) -> list[int]:
    start = max(min(bisect_left(places, here), len(places) - _MOST_PLACES), 0)
    return places[start : start + _MOST_PLACES]


def _extended(trails: list[_Trail], number: Figure, printed: Sequence[Figure], found: set[int]) -> list[_Trail]:
    worth = 1.0 + min(number.significant, 7)
    gains = {Likeness.SAME: worth, Likeness.SLIP: 0.6 * worth, Likeness.NEAR: 0.5 * worth, Likeness.OTHER: -_WRONG}
    best: dict[int, _Trail] = {}

    def offer(trail: _Trail, place: int, gain: float) -> None:
        gap = place - trail.place - 1
        price = 0 if not gap else min(_PASS + 0.1 * gap, _JUMP) if gap > 0 else _JUMP + 0.5
        if trail.place < 0:  # a page may start anywhere
            price = min(price, 0.5)
        if place not in best or trail.score + gain - price > best[place].score:
            best[place] = _Trail(trail.score + gain - price, place, place, trail)

    for trail in trails:
        best[trail.place] = _Trail(trail.score - _STRANGE, trail.place, None, trail)
    for trail in trails:
        following = trail.place + 1
        if following < len(printed):
            offer(trail, following, gains[likeness(number, printed[following])])
        for place in range(following + 1, min(following + _NEARBY, len(printed))):
            if printed[place].key == number.key:
                offer(trail, place, worth)
    for place in found:
        offer(trails[0], place, gains[likeness(number, printed[place])])
    kept = nlargest(_KEPT, best.values(), key=lambda trail: (trail.score, -trail.place))
    return [trail for trail in kept if trail.score > kept[0].score - _JUMP - 1]
