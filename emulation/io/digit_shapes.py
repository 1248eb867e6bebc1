"""Gives the shape of a line of print: its text with 9 for every digit. Lines of one shape can be analysed together."""

from collections.abc import Sequence

SHAPE = str.maketrans("0123456789", "9" * 10)


def shapes_of(texts: Sequence[str]) -> list[str]:
    """Return the shape of each of some lines."""
    shapes = "\n".join(texts).translate(SHAPE).split("\n")
    return shapes if len(shapes) == len(texts) else [text.translate(SHAPE) for text in texts]
