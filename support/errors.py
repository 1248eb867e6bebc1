"""Defines the root of fanfold's exceptions, and the place in a file that one points to."""

from typing import NamedTuple


class Place(NamedTuple):
    """Names a card of a source or a deck. Cards and columns count from 1; column 0 means the whole card."""

    file: str
    line: int
    column: int = 0
    last_column: int = 0

    def __str__(self) -> str:
        card = f"{self.file}, card {self.line}"
        if self.last_column > self.column:
            return f"{card}, columns {self.column}-{self.last_column}"
        return f"{card}, column {self.column}" if self.column else card


class Error(Exception):
    """Any failure that fanfold reports. Its text is written for the user, and gives the place and the cause."""


class InputError(Error, ValueError):
    """A file, name, option or argument that cannot be used."""
