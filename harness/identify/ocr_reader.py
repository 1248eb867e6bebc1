"""Reads the numbers of an old page.

A page may have lost its spacing or been through OCR. It is mended only toward what some machine prints, and by all the
machines' output at once, so that every machine is then judged on the same numbers.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fanfold.emulation.io.digit_shapes import SHAPE, shapes_of
from fanfold.harness.identify.answers import significant_digits
from fanfold.harness.identify.marks import HashSet, Layout, Marks, laid_out
from fanfold.harness.identify.number_similarity import MIXER, MODULUS, Figure, figure, shape_of
from fanfold.harness.identify.printed_marks import CLUSTER, LOOKALIKES, MISREAD, Output, numbers_in
from fanfold.harness.identify.tables import without_labels
from fanfold.support.text_file import Text

_DECIMAL_COMMA = re.compile(r"(?<![.,0-9])([0-9]*),(?=[0-9]+(?![.0-9]))")
_LONGEST_NUMBER = 48
_CONTROLS = " 01+-"
_LONG_TABLE, _LINES_SAMPLED = 2000, 200
_SHAPES_KEPT = 1 << 16


class _Plain(NamedTuple):
    """Says where the numbers stand in lines of one shape, which need no mending."""

    layout: Layout
    may_be_broken: bool  # unless every one of them is printed by some machine


class Reader:
    """Knows what the machines print: their words, their numbers, and which number follows which."""

    def __init__(self, outputs: Sequence[Output]) -> None:
        self._words = frozenset().union(*(each.words for each in outputs))
        self._keys = HashSet(each.marks.keys for each in outputs)
        self._spellings = HashSet(each.marks.spellings() for each in outputs)
        self._pairs = HashSet(each.marks.pairs() for each in outputs)
        self._shapes = {shape.text for each in outputs for shape in each.marks.shapes}
        self._plain = lru_cache(_SHAPES_KEPT)(self._plain_line)

    def read(self, text: Text) -> Marks:
        """Find a printout's numbers. Of a table, some columns may be labels: the likeliest reading is taken."""
        if len(text.lines) > _LONG_TABLE:
            middle = slice(len(text.lines) // 2, len(text.lines) // 2 + _LINES_SAMPLED)
            sample = text._replace(lines=text.lines[middle], numbers=text.numbers[middle])
            own, *others = (self._likeliest(each)[0] for each in (sample, *without_labels(sample)))
            if all(own >= other for other in others):
                return self._likeliest(text)[1]
        return max(map(self._likeliest, (text, *without_labels(text))), key=lambda reading: reading[0])[1]

    def _likeliest(self, text: Text) -> tuple[float, Marks]:
        """Choose the likeliest reading, and give its sense: column 1 may be carriage control, and commas points."""
        column = "".join([line[:1] for line in text.lines])
        skips = [0, 1] if column.strip(" ") and sum(map(column.count, _CONTROLS)) >= 0.8 * len(column) else [0]
        # Beside indented lines, a digit in column 1 is control even if it could be the next number.
        prior = 1.5 * sum(map(str.isdigit, column)) if 2 * column.count(" ") > len(column) else 0
        lines = tuple([_DECIMAL_COMMA.sub(r"\1.", line) if "," in line else line for line in text.lines])
        texts = [text] if lines == text.lines else [text, text._replace(lines=lines)]
        readings = ((self._sense(marks := self._marks(each, skip)), marks, skip) for each in texts for skip in skips)
        return max(readings, key=lambda reading: reading[0] + prior * reading[2])[:2]

    def _sense(self, marks: Marks) -> float:
        follows, significant = self._pairs.has_each(marks.pairs()), significant_digits(marks)
        known = significant[self._keys.has_each(marks.keys) & (significant > 1)].sum()
        return float(np.where(follows, 1, -0.5).sum() + known)

    def _marks(self, text: Text, skip: int) -> Marks:
        lines, pages = [line[skip:] for line in text.lines], list(_pages(text, skip))
        texts, layouts, doubtful = [], [], []
        for line, plain in zip(lines, map(self._plain, shapes_of(lines)), strict=True):
            mended, layout = (line, plain.layout) if plain else self._mended(line)
            texts.append(mended)
            layouts.append(layout)
            doubtful.append(bool(plain and plain.may_be_broken))
        marks = Marks(texts, layouts, text.numbers, pages)
        rows = np.flatnonzero(np.array(doubtful, np.bool_)[marks.rows])
        broken = np.unique(marks.rows[rows[~self._spellings.has_each(marks.spellings()[rows])]]).tolist()
        for row in broken:
            texts[row], layouts[row] = self._mended(lines[row])
        return Marks(texts, layouts, text.numbers, pages) if broken else marks

    def _plain_line(self, shape: str) -> _Plain | None:
        """Lay out the lines of one shape, or return None if each must be looked at for what to mend."""
        words = (word for word in MISREAD.findall(shape) if word != word.translate(LOOKALIKES))
        if not shape.isascii() or any("9" in word or word not in self._words for word in words):
            return None
        clusters = list(CLUSTER.finditer(shape.upper()))
        if not all(shape[slice(*cluster.span())] in self._shapes for cluster in clusters):
            return None
        neighbours = (clusters[at : at + count] for count in (2, 3) for at in range(len(clusters) - count + 1))
        may_be_broken = any(shape_of(text) for each in neighbours for text in _rejoined(shape.upper(), each))
        return _Plain(tuple((cluster.start(), cluster[0]) for cluster in clusters), may_be_broken)

    def _mended(self, line: str) -> tuple[str, Layout]:
        return laid_out([each.text for each in self._figures(line)])

    def _is_printed(self, text: str) -> bool:
        return (number := figure(text)) is not None and number.spelling in self._spellings

    def _follows(self, before: Figure, after: Figure) -> bool:
        return (before.key * MIXER + after.key) % MODULUS in self._pairs

    def _figures(self, line: str) -> Iterator[Figure]:
        line = MISREAD.sub(self._as_digits, line).upper()
        clusters = list(CLUSTER.finditer(line))
        at = 0
        while at < len(clusters):
            for count in (3, 2):
                if at + count <= len(clusters) and (whole := self._joined(line, clusters[at : at + count])):
                    yield whole
                    at += count
                    break
            else:
                yield from self._parted(clusters[at][0])
                at += 1

    def _as_digits(self, match: re.Match[str]) -> str:
        word = match[0]
        digits = word.translate(LOOKALIKES)
        if digits == word or word in self._words:
            return word
        is_known = self._is_printed(digits) and (len(word) > 1 or word in "Ol")
        return digits if is_known or sum(map(str.isdigit, word)) > 1 or re.search(r"\.[0-9]|[0-9]\.", word) else word

    def _joined(self, line: str, clusters: Sequence[re.Match[str]]) -> Figure | None:
        """Join up a number that a blank or a comma has broken, or that has one for its point."""
        if not (texts := _rejoined(line, clusters)):
            return None
        pieces = [figure(cluster[0]) for cluster in clusters]
        if all(piece and piece.spelling in self._spellings for piece in pieces):
            return None
        if any(a and b and self._follows(a, b) for a, b in pairwise(pieces)):
            return None
        for text in texts:
            if (whole := figure(text)) and whole.key in self._keys and whole.significant > 1:
                return whole
        return None

    def _parted(self, cluster: str) -> Sequence[Figure]:
        if "." in cluster[:-1] and self._is_printed(cluster.removesuffix(".")):
            cluster = cluster.removesuffix(".")  # a full stop, and not the point of another number such as "0."
        whole = figure(cluster)
        if whole and cluster.translate(SHAPE) in self._shapes:
            return [whole]
        pieces = self._cheapest_cut(cluster)
        if whole and not (pieces and all(self._follows(*pair) for pair in pairwise(pieces))):
            return [whole]
        return pieces or [number for _, number in numbers_in(cluster)]

    def _cheapest_cut(self, cluster: str) -> list[Figure]:
        """Split digits that have run together.

        Each piece has the shape of a printed number. Best is one that is printed, and after the piece before it.
        """
        # For each place, by the piece that ends there: the cost so far, and the place and piece before.
        best: list[dict[Figure | None, tuple[int, Figure | None]]] = [{} for _ in range(len(cluster) + 1)]
        best[0][None] = 0, None
        shape = cluster.translate(SHAPE)
        for start, ways in enumerate(best):
            for end in range(start + 1, min(start + _LONGEST_NUMBER, len(cluster)) + 1) if ways else ():
                if shape[start:end] in self._shapes and (piece := figure(cluster[start:end])):
                    costs = ((cost + self._cost(last, piece), last) for last, (cost, _) in ways.items())
                    best[end][piece] = min(costs, key=lambda way: way[0])
        pieces: list[Figure] = []
        end = len(cluster)
        piece = min(best[end], key=lambda last: best[end][last][0], default=None)
        while piece:
            pieces.append(piece)
            end, piece = end - len(piece.text), best[end][piece][1]
        return pieces[::-1]

    def _cost(self, last: Figure | None, piece: Figure) -> int:
        if piece.spelling not in self._spellings:
            return 6
        return 1 if last is None or self._follows(last, piece) else 4


def _rejoined(line: str, clusters: Sequence[re.Match[str]]) -> list[str]:
    """List what some clusters would be as one number, if they stand close enough together."""
    if any(after.start() - before.end() > 2 for before, after in pairwise(clusters)):
        return []
    span = line[clusters[0].start() : clusters[-1].end()]
    return [re.sub("[ ,]", "", span), re.sub("[ ,:;]+", ".", span)]


def _pages(text: Text, skip: int) -> Iterator[int]:
    """Give the page of each line. `skip` is 1 if column 1 is carriage control."""
    page, page_is_used = 1, False
    for index, line in enumerate(text.lines):
        if page_is_used and (index in text.page_starts or line[:skip] == "1"):
            page, page_is_used = page + 1, False
        page_is_used = page_is_used or bool(line[skip:].strip())
        yield page
