"""Pairing the output of two runs, when either may have lines that the other lacks.

A line of numbers can answer only a line that the same WRITE made. The runs are anchored by lines that stand
once in each with nearly the same numbers, and by tables that are as long in each and alike all the way down. Between
anchors, lines under the same heading pair off from the first, as a loop's passes should. Runs of
different code, such as a program and its port, have the shape of a line in place of its WRITE.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import groupby, takewhile, zip_longest
from typing import NamedTuple

from fanfold.emulation.io.result import Run, UnitName, Value
from fanfold.harness.compare.align_by_shape import LazyValues, Line, lines_of
from fanfold.harness.compare.differences import as_float
from fanfold.harness.compare.digits import correct_digits

LinePair = tuple[Line | None, Line | None]
# Three letters or more, with a vowel, no letter three times running and no six consonants.
_WORD = re.compile(r"(?<![A-Z])(?=[A-Z]*[AEIOUY])(?:(?![B-DF-HJ-NP-TV-XZ]{6})([A-Z])(?!\1\1)){3,}(?![A-Z])", re.I)
_LETTERS = re.compile("[A-Za-z]{3}")  # which every word has
# Between two anchors. Past this the search takes too long, and the lines stay unpaired.
_MOST_PAIRS = 4_000_000


class _Block(NamedTuple):
    """A line of numbers, or all the text between two such lines."""

    lines: list[Line]
    writer: Hashable  # None for text
    words: Hashable  # its own, or else the last above it: one subroutine may print many things

    def content(self) -> Hashable:
        if values := self.lines[0].values:
            return self.writer, tuple(map(_roughly, values))
        return tuple(line.text for line in self.lines)


def pair_runs(run: Run, reference: Run, lazily: bool = False) -> dict[UnitName, list[LinePair]]:
    """Pair each unit's formatted lines in order, the run's first in each pair. A line with no partner has None.

    Blank lines that stand between lines of numbers are left out. `lazily` is as for `lines_of`.
    """
    by_origin = _have_one_source(run, reference)
    return {unit: _pair_unit(ours, theirs, by_origin) for unit, ours, theirs in _units(run, reference, lazily)}


def pair_every_line(run: Run, other: Run, unformatted: bool = False) -> dict[UnitName, list[LinePair]]:
    """Pair lines as `pair_runs` does, with every blank line and, if asked, the unformatted records as well."""
    by_origin = _have_one_source(run, other)
    paired = {}
    for unit, *sides in _units(run, other, lazily=True):
        ours, theirs = ([line for line in side if unformatted or line.control != "unformatted"] for side in sides)
        if [line.text for line in ours] == [line.text for line in theirs]:
            paired[unit] = list[LinePair](zip(ours, theirs, strict=True))
        else:
            paired[unit] = list(_with_omitted_lines(_pair_unit(ours, theirs, by_origin), ours, theirs))
    return paired


def _units(run: Run, other: Run, lazily: bool) -> Iterator[tuple[UnitName, list[Line], list[Line]]]:
    ours, theirs = lines_of(run, lazily), lines_of(other, lazily)
    return ((unit, ours.get(unit, []), theirs.get(unit, [])) for unit in {**ours, **theirs})


def _have_one_source(run: Run, other: Run) -> bool:
    """Say whether an origin means the same WRITE in both runs.

    An edited source may keep its name while its cards move.
    """
    return bool(run._source) and (run.via, run._source) == (other.via, other._source)


def _with_omitted_lines(pairs: list[LinePair], ours: list[Line], theirs: list[Line]) -> Iterator[LinePair]:
    """Put the lines that no pair holds back in their places, and pair those that come at the same place."""
    if len(pairs) == len(ours) == len(theirs) and all(map(all, pairs)):
        yield from pairs
        return
    remaining = iter(ours), iter(theirs)

    def before(line: Line | None, side: int) -> list[Line]:
        return list(takewhile(lambda each: each is not line, remaining[side])) if line else []

    for pair in pairs:
        yield from zip_longest(before(pair[0], 0), before(pair[1], 1))
        yield pair
    yield from zip_longest(*remaining)


def paired_values(ours: Line | None, theirs: Line | None) -> Iterator[tuple[Value, Value]]:
    if ours and theirs:
        yield from zip(ours.values or (), theirs.values or (), strict=False)


def words_of(line: Line | None) -> str:
    """Return a line's text without its numbers, if it has any words."""
    if not (line and _LETTERS.search(line.text)):
        return ""
    text = " ".join(line.without(line.fields).split())
    return text if is_wordy(text) else ""


@lru_cache(maxsize=4096)
def is_wordy(text: str) -> bool:
    """Say whether most of a line's letters and digits stand in words, as those of a map or a plot do not."""
    return 2 * sum(len(word[0]) for word in _WORD.finditer(text)) > sum(map(str.isalnum, text))


def _roughly(value: Value) -> str:
    return value.text if value.stored is None or value.type == "INTEGER" else f"{as_float(value.stored):.3g}"


def _blocks(lines: Sequence[Line], by_origin: bool) -> list[_Block]:
    blocks = []
    heading = ""
    wordless: dict[int, Hashable] = {}  # the writer of lines that share their fields, if they have no words
    formatted = (line for line in lines if line.control != "unformatted")
    for has_numbers, group in groupby(formatted, lambda line: bool(line.fields)):
        stretch = list(group)
        for line in stretch:
            is_lazy = type(line.values) is LazyValues
            if not (writer := is_lazy and wordless.get(id(line.fields))):
                heading, writer = words_of(line) or heading, has_numbers and _writer(line, by_origin)
                if is_lazy and not _LETTERS.search(line.text):
                    wordless[id(line.fields)] = writer
            if has_numbers:
                blocks.append(tuple.__new__(_Block, ([line], writer, heading)))
        if not has_numbers and any(line.text.strip() for line in stretch):
            blocks.append(_Block(stretch, None, tuple(filter(None, map(words_of, stretch)))))
    return blocks


def _writer(line: Line, by_origin: bool) -> Hashable:
    first = line.fields[0]
    return (first.origin if by_origin and first.origin else line.shape()), first.descriptor


def _pair_unit(ours: list[Line], theirs: list[Line], by_origin: bool) -> list[LinePair]:
    return list(_pair_blocks(_blocks(ours, by_origin), _blocks(theirs, by_origin), by_origin))


def _pair_blocks(ours: list[_Block], theirs: list[_Block], by_origin: bool) -> Iterator[LinePair]:
    def kinds(blocks: list[_Block]) -> list[Hashable]:
        """Give what must be alike in blocks that pair by position. Without origins, any two lines of numbers may."""
        return [block.writer if by_origin else block.writer is None for block in blocks]

    keys = [block[1:] for block in ours], [block[1:] for block in theirs]
    if keys[0] == keys[1]:
        yield from _pair_in_step(ours, theirs)
        return
    anchors = _anchors(ours, theirs)
    matches: list[tuple[int, int]] = []
    for left, right in _stretches(anchors, len(ours), len(theirs)):
        matches += [(left.start + a, right.start + b) for a, b in _matches(keys[0][left], keys[1][right])]
        matches += [(left.stop, right.stop)] if left.stop < len(ours) else []
    for left, right in _stretches(matches, len(ours), len(theirs)):
        if kinds(ours[left]) == kinds(theirs[right]):
            # Only the words have changed.
            left, right = slice(left.start, left.stop + 1), slice(right.start, right.stop + 1)
        else:
            yield from _pair_text(
                *([line for block in side for line in block.lines] for side in (ours[left], theirs[right]))
            )
            left, right = slice(left.stop, left.stop + 1), slice(right.stop, right.stop + 1)
        yield from _pair_in_step(ours[left], theirs[right])


def _pair_in_step(ours: list[_Block], theirs: list[_Block]) -> Iterator[LinePair]:
    for one, other in zip(ours, theirs, strict=True):
        if one.writer:
            yield one.lines[0], other.lines[0]
        else:
            yield from _pair_text(one.lines, other.lines)


def _pair_text(ours: list[Line], theirs: list[Line]) -> Iterator[LinePair]:
    """Pair equal lines of text, and then the text between them. Lines of numbers among it stay alone."""
    if len(ours) == len(theirs) and not any(line.values for line in (*ours, *theirs)):
        yield from zip(ours, theirs, strict=True)
        return
    keys = ([object() if line.values or not line.text else line.text for line in side] for side in (ours, theirs))
    for left, right in _stretches(_matches(*keys), len(ours), len(theirs)):
        if any(line.values for line in (*ours[left], *theirs[right])):
            yield from ((line, None) for line in ours[left])
            yield from ((None, line) for line in theirs[right])
        else:
            yield from zip_longest(ours[left], theirs[right])
        if left.stop < len(ours):
            yield ours[left.stop], theirs[right.stop]


def _stretches(matches: Sequence[tuple[int, int]], ours: int, theirs: int) -> Iterator[tuple[slice, slice]]:
    """Yield what lies before each match on either side, and then what lies after the last."""
    left = right = 0
    for next_left, next_right in (*matches, (ours, theirs)):
        yield slice(left, next_left), slice(right, next_right)
        left, right = next_left + 1, next_right + 1


def _anchors(ours: list[_Block], theirs: list[_Block]) -> list[tuple[int, int]]:
    """Find the longest chain, in the same order on both sides, of blocks that seem to correspond."""
    partners = {left[0]: right[0] for left, right in _as_many(ours, theirs, _Block.content) if len(left) == 1}
    for left, right in _as_many(ours, theirs, lambda block: block.writer):
        if all(_are_alike(ours[a].lines[0], theirs[b].lines[0]) for a, b in zip(left, right, strict=True)):
            partners.update(zip(left, right, strict=True))
    ends: list[int] = []  # the least place at which a chain of each length can end
    steps = []
    for at, place in sorted(partners.items()):
        length = bisect_left(ends, place)
        ends[length : length + 1] = [place]
        steps.append((length, at, place))
    chain: list[tuple[int, int]] = []
    for length, at, place in reversed(steps):
        if length == len(ends) - len(chain) - 1:
            chain.append((at, place))
    return chain[::-1]


def _as_many(
    ours: list[_Block], theirs: list[_Block], trait: Callable[[_Block], Hashable]
) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the places of the blocks that share a trait, for each trait that both sides have equally often."""
    places: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, blocks in enumerate((ours, theirs)):
        for at, block in enumerate(blocks):
            places[trait(block)][side].append(at)
    return ((left, right) for left, right in places.values() if len(left) == len(right))


def _are_alike(ours: Line, theirs: Line) -> bool:
    """Say whether some number on the line has its first digit right."""
    return any(
        value.text == truth.text
        if value.stored is None or truth.stored is None or value.type == "INTEGER"
        else correct_digits(value.stored, truth.stored) >= 1
        for value, truth in paired_values(ours, theirs)
    )


def _matches(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Match equal keys in order: those that open both sides, those that close both, and the best between."""
    head = _in_step(ours, theirs)
    tail = _in_step(ours[head:][::-1], theirs[head:][::-1])
    middle = ours[head : len(ours) - tail], theirs[head : len(theirs) - tail]
    spans = [(0, 0, head)]
    if 0 < len(middle[0]) * len(middle[1]) <= _MOST_PAIRS:
        blocks = SequenceMatcher(None, *middle, autojunk=False).get_matching_blocks()
        spans += [(head + left, head + right, size) for left, right, size in blocks]
    spans.append((len(ours) - tail, len(theirs) - tail, tail))
    return [(left + step, right + step) for left, right, size in spans for step in range(size)]


def _in_step(ours: Sequence[Hashable], theirs: Sequence[Hashable]) -> int:
    unlike = (at for at, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b)
    return next(unlike, min(len(ours), len(theirs)))
