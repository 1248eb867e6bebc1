"""FORTRAN's ways with CHARACTER values, which are Python's strings."""

from typing import Any


def fitted(text: str, length: int) -> str:
    """Return the text, cut or filled with blanks to a length."""
    return text[:length].ljust(length)


def spliced(whole: str, start: Any, stop: Any, text: str) -> str:
    """Return `whole` with the text assigned to `whole[start:stop]`."""
    return whole[:start] + fitted(text, len(whole[start:stop])) + whole[stop:] if start < stop else whole


def character(code: Any, alphabet: str) -> str:
    """Return the character that has a code on a machine."""
    return alphabet[int(code) % len(alphabet)]


def collated(left: str, right: str, alphabet: str = "") -> int:
    """Return -1, 0 or 1 as one text comes before, with or after the other, in ASCII or in a machine's alphabet.

    The shorter is filled with blanks.
    """
    left, right = left.ljust(len(right)), right.ljust(len(left))
    if alphabet:
        left, right = ("".join(chr(alphabet.index(each)) for each in text) for text in (left, right))
    return (left > right) - (left < right)
