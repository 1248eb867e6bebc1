"""Defines a number that a job wrote, and its origin: the statement, and the item of its list."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fractions import Fraction

    from fanfold.language import ast

UnitName = int | str


class Origin(NamedTuple):
    """Names the statement that read or wrote something, in a FORTRAN source or in a port.

    Attributes
    ----------
    routine, file : str
        The names of its routine and its file.
    line : int
        Its card or line in that file, counted from 1.
    """

    routine: str
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.routine} ({self.file}, {'line' if self.file.endswith('.py') else 'card'} {self.line})"


class ListOrigin(Origin):
    """The origin of a FORTRAN statement together with its list. It equals the plain origin."""

    items: Sequence[ast.Item]

    @classmethod
    def of(cls, origin: Origin, items: Sequence[ast.Item]) -> ListOrigin:
        """Add a list to an origin."""
        made = cls(*origin)
        made.items = items
        return made

    def __repr__(self) -> str:
        return repr(Origin(*self))


class ItemOrigin(Origin):
    """The origin of one value of a WRITE's list, which all executions of the WRITE share. It equals the plain origin.

    `Value` keeps its name here so that it stays a tuple of the fields on which the ways of running a program agree.
    """

    position: int  # from 0, `among` that many values
    among: int
    name: str | None
    subscripts: tuple[int, ...] | None
    column: str | None  # in the WRITE's table
    row: int  # counted from 0 in each execution

    @classmethod
    def of(cls, origin: Origin, *details: object) -> ItemOrigin:
        """Add the details, in the order in which they are declared, to an origin."""
        made = cls(*origin)
        made.__dict__.update(zip(cls.__annotations__, details, strict=True))
        return made

    def __repr__(self) -> str:
        return repr(Origin(*self))


class Value(NamedTuple):
    """Describes one number that was written under an I, F, E, D or G descriptor.

    A number that was only found in an old printout has just its text and its place.

    Attributes
    ----------
    text : str
        The number as it was written, without the field's blanks.
    unit : int or str
        "printer", "punch", a tape's number, or "file " followed by a file's name.
    record : int
        The number of its record on that unit, counted from 1.
    line, column : int
        Its place, counted from 1. On the printer this is in `Run.printout`; on other units `line` is `record`.
    descriptor : str or None
        The FORMAT's descriptor, such as "F8.2".
    type : str or None
        "INTEGER", "REAL" or "DOUBLE PRECISION".
    word : int or None
        The stored word.
    stored : Fraction or None
        The exact value of that word, or None if it is not finite.
    origin : Origin or None
        The statement that wrote it.
    """

    text: str
    unit: UnitName
    record: int
    line: int
    column: int
    descriptor: str | None = None
    type: str | None = None
    word: int | None = None
    stored: Fraction | None = None
    origin: Origin | None = None

    @property
    def name(self) -> str | None:
        """The item of the WRITE's list that gave the number, as written less its blanks: "X(I)". None if unknown."""
        return self.origin.name if isinstance(self.origin, ItemOrigin) else None

    @property
    def subscripts(self) -> tuple[int, ...] | None:
        """The values of the item's subscripts, if the list itself shows them, or else None. A scalar has ()."""
        return self.origin.subscripts if isinstance(self.origin, ItemOrigin) else None
