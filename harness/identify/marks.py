"""Holds the numbers of a page in arrays, so that a page may have millions.

Lines that differ only in their digits have their numbers in the same columns, and numbers that differ only in their
digits have their parts in the same places. So the text is analysed once for each shape, and NumPy does the rest.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fanfold.emulation.io.digit_shapes import SHAPE
from fanfold.harness.identify.number_similarity import (
    BASE,
    MIXER,
    OTHER_MIXER,
    Figure,
    Shape,
    figure,
    place_weight,
    shape_of,
)

Hashes = NDArray[np.uint64]
Indexes = NDArray[np.signedinteger[Any]]
Layout = tuple[tuple[int, str], ...]  # the start of each number in a line, and its text with 9 for every digit


class Mark(NamedTuple):
    """A number where it stands."""

    figure: Figure
    line: int
    page: int


class Marks:
    """Holds a sequence of numbers. `keys` and `pages` are arrays of what `Figure` and `Mark` have."""

    def __init__(
        self, texts: Sequence[str], layouts: Sequence[Layout], lines: Sequence[int], pages: Sequence[int]
    ) -> None:
        """Take the text and the layout of each line, with its number and its page."""
        distinct = {id(layout): layout for layout in layouts}
        numbers = {key: number for number, key in enumerate(distinct)}
        spans = [span for layout in distinct.values() for span in layout]
        codes = {text: code for code, text in enumerate(dict.fromkeys(text for _, text in spans))}
        self.shapes = [shape for text in codes if (shape := shape_of(text))]
        assert len(self.shapes) == len(codes)
        of_line = np.fromiter(map(numbers.__getitem__, map(id, layouts)), np.intp, len(layouts))
        firsts = np.array([0, *accumulate(map(len, distinct.values()))])
        counts = np.diff(firsts)[of_line]
        self.rows = np.repeat(np.arange(len(texts), dtype=np.int32), counts)  # each number's index in `texts`
        span = np.arange(len(self.rows)) + (firsts[of_line] - (counts.cumsum() - counts))[self.rows]
        lengths = np.fromiter(map(len, texts), np.intp, len(texts))
        starts = (lengths.cumsum() - lengths)[self.rows] + np.array([start for start, _ in spans], np.intp)[span]
        self._text = "".join(texts).encode("ascii", "replace")
        self._starts = starts.astype(np.min_scalar_type(len(self._text)))
        self._shape_codes = np.array([codes[text] for _, text in spans], np.min_scalar_type(len(codes)))[span]
        self._lines, self._pages = np.array(lines, np.int32), np.array(pages, np.int32)
        self.keys: Hashes = np.empty(len(span), np.uint64)
        self.exponents = np.zeros(len(span), np.int16)
        for shape, places, characters in self.by_shape():
            self._read(shape, places, characters - ord("0"))

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, at: int) -> Mark:
        row = self.rows[at]
        return Mark(self.figures([at])[0], int(self._lines[row]), int(self._pages[row]))

    @property
    def pages(self) -> Indexes:
        return self._pages[self.rows]

    def lines_at(self, places: Indexes) -> Indexes:
        """Return the lines on which some of the numbers stand."""
        return self._lines[self.rows[places]]

    def figures(self, places: Sequence[int] | Indexes | slice = slice(None)) -> list[Figure]:
        """Return some of the numbers one by one."""
        spans = zip(self._starts[places].tolist(), self._shape_codes[places].tolist(), strict=True)
        texts = (self._text[start : start + len(self.shapes[code].text)].decode() for start, code in spans)
        return [*filter(None, map(figure, texts))]

    def spellings(self) -> Hashes:
        """Return the hash of each number's text."""
        codes = np.array([shape.code for shape in self.shapes], np.uint64)[self._shape_codes]
        hashes: Hashes = (
            self.keys * np.uint64(MIXER) + self.exponents.astype(np.uint64) * np.uint64(OTHER_MIXER) + codes
        )
        return hashes

    def pairs(self) -> Hashes:
        """Return a hash of each number's key with the next one's."""
        hashes: Hashes = self.keys[:-1] * np.uint64(MIXER) + self.keys[1:]
        return hashes

    def by_shape(self, places: Indexes | None = None) -> Iterator[tuple[Shape, Indexes, NDArray[np.uint8]]]:
        """Group the numbers, or those at some places. Each group has its indexes among them, and a row of text each."""
        chosen = slice(None) if places is None else places
        codes, starts = self._shape_codes[chosen], self._starts[chosen]
        order, text = np.argsort(codes, kind="stable"), np.frombuffer(self._text, np.uint8)
        counts = np.bincount(codes).tolist()
        for shape, count, end in zip(self.shapes, counts, accumulate(counts), strict=False):
            if count:
                group = order[end - count : end]
                yield shape, group, sliding_window_view(text, len(shape.text))[starts[group]]

    def _read(self, shape: Shape, places: Indexes, digits: NDArray[np.uint8]) -> None:
        """Work out the keys and exponents of numbers of one shape, as `figure` does for one."""
        columns = digit_columns(shape)
        weights = np.cumprod(np.array([1, *[BASE] * (len(columns) - 1)], np.uint64))[::-1]
        keys = digits[:, columns].astype(np.uint64) @ weights
        powers = digits[:, shape.exponent] @ 10 ** np.arange(len(shape.text[shape.exponent]))[::-1]
        powers = self.exponents[places] = -powers if shape.has_negative_exponent else powers
        lowest, highest = int(powers.min()), int(powers.max())
        scales = np.array([place_weight(power - shape.decimals) for power in range(lowest, highest + 1)], np.uint64)
        self.keys[places] = (-keys if shape.is_negative else keys) * scales[powers - lowest]


def digit_columns(shape: Shape) -> list[int]:
    """List the columns of a mantissa's digits."""
    return [at for at in range(shape.mantissa.start, shape.mantissa.stop) if shape.text[at] != "."]


def laid_out(texts: Sequence[str]) -> tuple[str, Layout]:
    """Return a line that holds just these numbers, with its layout."""
    starts = accumulate(map(len, texts), initial=0)
    return "".join(texts), tuple(zip(starts, (text.translate(SHAPE) for text in texts), strict=False))


class HashSet:
    """Holds a set of hashes in a sorted array."""

    def __init__(self, parts: Iterable[Hashes]) -> None:
        first, *others = _without_repeats(parts) or [np.empty(0, np.uint64)]
        self._sorted = np.concatenate([first, *others])
        self._sorted.sort()
        self._view = self._sorted.data

    def __contains__(self, code: int) -> bool:
        at = bisect_left(self._view, code)
        return at < len(self._view) and self._view[at] == code

    def has_each(self, codes: Hashes) -> NDArray[np.bool_]:
        """Say of each hash whether it is in the set."""
        found, order = np.zeros(len(codes), np.bool_), np.argsort(codes)  # a search in order stays in the cache
        if len(self._sorted):
            wanted = codes[order]
            found[order] = self._sorted.take(np.searchsorted(self._sorted, wanted), mode="clip") == wanted
        return found


def _without_repeats(parts: Iterable[Hashes]) -> list[Hashes]:
    """Drop from each array what the one before it has in the same place, as machines mostly print the same."""
    kept: list[Hashes] = []
    last = None
    for part in parts:
        kept.append(part[part != last] if last is not None and len(last) == len(part) else part)
        last = part
    return kept
