"""Finds the numbers that a run has printed, and the words among them that OCR could take for numbers."""

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from fanfold.emulation.io.digit_shapes import SHAPE, shapes_of
from fanfold.emulation.io.printed_numbers import find_numerals
from fanfold.emulation.io.result import PRINTER, Run
from fanfold.harness.compare.align_by_shape import LazyValues, Line, lines_of
from fanfold.harness.identify.marks import Layout, Marks, laid_out
from fanfold.harness.identify.number_similarity import Figure, figure
from fanfold.support.confusables import digit_for

# Digits and points, with any exponents among them: one number, or several that have run together.
CLUSTER = re.compile(r"(?:(?<!-)-)?\.?[0-9](?:[0-9.]|[ED][-+]?[0-9]|[ED] [0-9]{2}|[-+](?=\.?[0-9]))*")
_FOR_DIGITS = "OoQIl|!SBZ"  # The other look-alikes, such as D and G, are more often meant on a page of numbers.
LOOKALIKES = str.maketrans({character: digit_for(character) for character in _FOR_DIGITS})
MISREAD = re.compile(rf"(?<![A-Za-z0-9.])(?:[0-9.{_FOR_DIGITS}]|(?<=[0-9OlI])[ED](?=[-+ ]))+(?![A-Za-z0-9.])")


class Output(NamedTuple):
    """Holds what is kept of one machine's run."""

    marks: Marks
    words: frozenset[str]  # those that have a letter which looks like a digit


def output_of(run: Run) -> Output:
    """Find the numbers on a run's pages.

    Numbers in titles and maps too, for a page does not say which were computed. Each further unit is a page.
    """
    printout = run.printout.lstrip("\f").split("\n")
    sheets = np.cumsum([0, *["\f" in line for line in printout]])
    texts, layouts, numbers = [], [], []
    pages: list[int] = []
    known: dict[Hashable, Layout] = {}
    every_line = lines_of(run, lazily=True)
    for extra, (unit, all_lines) in enumerate(every_line.items()):
        lines = [line for line in all_lines if line.control != "unformatted"]
        for line in lines:
            _, text, values, _, fields = line
            # Lazy lines share their fields only if they have the same shape.
            key = id(fields) if type(values) is LazyValues else (id(fields), text.translate(SHAPE))
            if (layout := known.get(key)) is None:
                text, layout = _laid_out(line)
                if text is line.text:
                    known[key] = layout
            texts.append(text)
            layouts.append(layout)
        numbers += (own := [line.number for line in lines])
        pages += sheets.take(own, mode="clip").tolist() if unit == PRINTER and own else [sheets[-1] + extra] * len(own)
    return Output(Marks(texts, layouts, numbers, pages), frozenset(_misreadable_words(printout)))


def numbers_in(cluster: str) -> list[tuple[int, Figure]]:
    """Find the numbers in a cluster from its text alone, each with its start."""
    return [(numeral.start, each) for numeral in find_numerals(cluster) if (each := figure(numeral.text))]


def _laid_out(line: Line) -> tuple[str, Layout]:
    """Return a line's text and its layout; or, if a number has been overwritten, a text that has them all."""
    values = list(line.values or ())
    found = [(value.column - 1, 0, value.text) for value in values if figure(value.text)]
    for cluster in CLUSTER.finditer(line.without(values)):
        found += [(cluster.start(), start, each.text) for start, each in numbers_in(cluster[0])]
    spans = [(start + within, text) for start, within, text in sorted(found, key=lambda each: each[0])]
    if all(line.text.startswith(text, start) for start, text in spans):
        return line.text, tuple((start, text.translate(SHAPE)) for start, text in spans)
    return laid_out([text for _, text in spans])


def _misreadable_words(lines: list[str]) -> Iterator[str]:
    shapes = shapes_of(lines)
    words = {
        shape: [word for word in MISREAD.findall(shape) if word != word.translate(LOOKALIKES)] for shape in {*shapes}
    }
    yield from (word for each in words.values() for word in each if "9" not in word)
    if with_digits := {shape for shape, each in words.items() if "9" in "".join(each)}:
        chosen = (line for line, shape in zip(lines, shapes, strict=True) if shape in with_digits)
        yield from (word for line in chosen for word in MISREAD.findall(line) if word != word.translate(LOOKALIKES))
