"""Defines `fanfold.Job`, through which a user's port reads and writes as the FORTRAN does."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, NoReturn, cast

from fanfold.emulation.io import job as io
from fanfold.emulation.io.edit_descriptors import Item, ItemType
from fanfold.emulation.io.result import UnitName
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.port_lists import ListItem, ListType, PortLists

_LIST_DIRECTED = "*"


class Job:
    """Gives a port the machine and the units of one run. `fanfold.run(source, deck, via=main)` passes one to `main`.

    A unit is the FORTRAN's number, or "reader", "printer" or "punch". A format is the text of a FORMAT, with its
    parentheses, or "*" for list-directed input and output. Whatever would stop the FORTRAN, such as a bad card,
    raises a `fanfold.Error` that ends the run.

        def main(job):
            (x,) = job.read(5, "(F10.0)", job.machine.real)
            job.write(6, "(1X,F12.4)", job.machine.real(x * x))
    """

    def __init__(self, job: io.Job) -> None:
        self._job = job

    @property
    def machine(self) -> Machine:
        """Return the machine whose numbers the port is to compute with."""
        return self._job.machine

    def read(self, unit: UnitName, format: str, *types: ListType, end: bool = False) -> Any:
        """Carry out a READ, and return a list with an item of each type.

        Parameters
        ----------
        unit : int or str
            The FORTRAN's number, or "reader".
        format : str
            The text of a FORMAT, or "*" for a list-directed READ.
        *types
            The machine's `real`, `double` or `integer`, or else int, float, str or bool. In a list-directed READ,
            `complex` or a pair of types reads a COMPLEX item.
        end : bool
            As with END=, let the end of the file give None and not stop the job.

        Returns
        -------
        list or None
            The items. A null value in list-directed input gives None.

        Raises
        ------
        Error
            If the FORTRAN's READ would have stopped the job.

        Examples
        --------
        >>> def main(job):
        ...     count, x = job.read(5, "*", int, job.machine.real)
        """
        try:
            with self._from_caller():
                if format == _LIST_DIRECTED:
                    return list(map(partial(self._lists.take, self._lists.reader(unit, end)), types))
                return self._job.read(unit, format, *cast("Sequence[ItemType]", types), end=end)
        except io.EndOfFile:
            if end:
                return None
            raise

    @contextmanager
    def reading(self, unit: UnitName, format: str) -> Iterator[Callable[[Any], Any]]:
        """Begin a READ whose list depends on what it reads, and give a function that takes one item of a type."""
        if format == _LIST_DIRECTED:
            yield partial(self._lists.take, self._lists.reader(unit, False))
            return
        with self._job.reading(unit, format) as reading:
            yield reading.take

    def write(self, unit: UnitName, format: str, *items: ListItem) -> None:
        """Carry out a WRITE of numbers, truth values and text.

        Parameters
        ----------
        unit : int or str
            The FORTRAN's number, or "printer" or "punch".
        format : str
            The text of a FORMAT, or "*" for a list-directed WRITE.
        *items
            The list. In a list-directed WRITE, a float is a REAL, and a pair or a complex is a COMPLEX item.

        Raises
        ------
        Error
            If the FORTRAN's WRITE would have stopped the job.

        Examples
        --------
        >>> def main(job):
        ...     job.write(6, "*", "ROOT", job.machine.sqrt(2))
        """
        with self._from_caller():
            if format == _LIST_DIRECTED:
                self._lists.write(unit, items)
            else:
                self._job.write(unit, format, *cast("Sequence[Item]", items))

    def read_words(self, unit: UnitName, count: int = 0) -> tuple[int, ...]:
        """Return the words of the next unformatted record, which must have `count` or more."""
        return self._job.read_words(unit, count)

    def write_words(self, unit: UnitName, words: Sequence[int]) -> None:
        """Write an unformatted record of the machine's words."""
        self._job.write_words(unit, words)

    def rewind(self, unit: UnitName) -> None:
        """Carry out REWIND."""
        self._job.rewind(unit)

    def backspace(self, unit: UnitName) -> None:
        """Carry out BACKSPACE."""
        self._job.backspace(unit)

    def end_file(self, unit: UnitName) -> None:
        """Carry out END FILE."""
        self._job.end_file(unit)

    def stop(self, number: int = 0) -> NoReturn:
        """Carry out STOP, or STOP with a number."""
        self._job.stop(number)

    def warn(self, text: str) -> None:
        """Add a warning to the run. It is not printed on the page."""
        self._job.warn(text)

    @cached_property
    def _lists(self) -> PortLists:
        return PortLists(self._job)

    @contextmanager
    def _from_caller(self) -> Iterator[None]:
        """Make the port's own line the origin of what is read or written in the block."""
        job, earlier = self._job, self._job.origin
        job.origin = io.origin_of(sys._getframe(3))  # past this generator, contextlib and the method
        try:
            yield
        finally:
            job.origin = earlier
