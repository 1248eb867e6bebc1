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
    r"""Gives a port the machine and the units of one run. ``fanfold.run(source, deck, via=main)`` passes one to `main`.

    A unit is the FORTRAN's number, or "reader", "printer" or "punch". A format is the text of a FORMAT, with its
    parentheses, or "*" for list-directed input and output. Whatever would stop the FORTRAN, such as a bad card,
    raises a `fanfold.Error` that ends the run.

    Examples
    --------
    The examples here run a port alone, so their source is an empty main program.

    >>> def main(job):
    ...     (x,) = job.read(5, "(F10.0)", job.machine.real)
    ...     job.write(6, "(1X,F6.2)", job.machine.real(x * x))
    >>> fanfold.run("      END\n", ["1.5"], via=main).printout
    '  2.25\n'
    """

    def __init__(self, job: io.Job) -> None:
        self._job = job

    @property
    def machine(self) -> Machine:
        """The `Machine` whose numbers the port is to compute with."""
        return self._job.machine

    def read(self, unit: UnitName, format: str, *types: ListType, end: bool = False) -> Any:
        r"""Carry out a READ, and return a list with an item of each type.

        Parameters
        ----------
        unit : int or str
            The FORTRAN's number, or "reader".
        format : str
            The text of a FORMAT, or "*" for a list-directed READ.
        *types
            The machine's `real`, `double` or `integer`, or else int, float, str or bool. In a list-directed READ,
            `complex` or a pair of types reads a COMPLEX item.
        end : bool, default False
            As with END=, let the end of the file give None and not stop the run.

        Returns
        -------
        list or None
            The items. A null value in list-directed input gives None.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     print(job.read(5, "(I2,F5.1)", int, job.machine.real))
        >>> run = fanfold.run("      END\n", [" 3  125"], via=main)
        [3, ibm360.real('12.5')]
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
        r"""Carry out a READ whose list depends on what it reads, in a ``with`` block.

        Parameters
        ----------
        unit : int or str
            The FORTRAN's number, or "reader".
        format : str
            The text of a FORMAT, or "*" for a list-directed READ.

        Yields
        ------
        callable
            A function that takes a type, as `read` does, and returns the next item.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        This is ``READ(5,1) N,(K(I),I=1,N)``.

        >>> def main(job):
        ...     with job.reading(5, "(9I2)") as take:
        ...         print([take(int) for _ in range(take(int))])
        >>> run = fanfold.run("      END\n", [" 2 7 8"], via=main)
        [7, 8]
        """
        if format == _LIST_DIRECTED:
            yield partial(self._lists.take, self._lists.reader(unit, False))
            return
        with self._job.reading(unit, format) as reading:
            yield reading.take

    def write(self, unit: UnitName, format: str, *items: ListItem) -> None:
        r"""Carry out a WRITE of numbers, truth values and text.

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
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     job.write(6, "(' ROOT',F8.4)", job.machine.sqrt(2.0))
        >>> fanfold.run("      END\n", via=main).printout
        'ROOT  1.4142\n'
        """
        with self._from_caller():
            if format == _LIST_DIRECTED:
                self._lists.write(unit, items)
            else:
                self._job.write(unit, format, *cast("Sequence[Item]", items))

    def read_words(self, unit: UnitName, count: int = 0) -> tuple[int, ...]:
        r"""Carry out an unformatted READ.

        Parameters
        ----------
        unit : int
            The FORTRAN's number for the tape.
        count : int, default 0
            The least number of words that the record must have.

        Returns
        -------
        tuple of int
            All the words of the next record. The machine's ``real.from_word`` makes a number of one.

        Raises
        ------
        fanfold.Error
            If there is no next record, or it is formatted or too short.

        Examples
        --------
        >>> def main(job):
        ...     job.write_words(9, [5, 6])
        ...     job.rewind(9)
        ...     print(job.read_words(9))
        >>> run = fanfold.run("      END\n", via=main)
        (5, 6)
        """
        return self._job.read_words(unit, count)

    def write_words(self, unit: UnitName, words: Sequence[int]) -> None:
        r"""Carry out an unformatted WRITE.

        Parameters
        ----------
        unit : int
            The FORTRAN's number for the tape.
        words : sequence of int
            The machine's words, such as the `word` of each number.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     job.write_words(9, [job.machine.integer(5).word])
        >>> fanfold.run("      END\n", via=main).units
        {9: [(5,)]}
        """
        self._job.write_words(unit, words)

    def rewind(self, unit: UnitName) -> None:
        r"""Carry out REWIND, which moves a tape back to its first record.

        Parameters
        ----------
        unit : int
            The FORTRAN's number for the tape.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     job.write(9, "(I2)", 7)
        ...     job.rewind(9)
        ...     print(job.read(9, "(I2)", int))
        >>> run = fanfold.run("      END\n", via=main)
        [7]
        """
        self._job.rewind(unit)

    def backspace(self, unit: UnitName) -> None:
        r"""Carry out BACKSPACE, which moves a tape back by one record.

        Parameters
        ----------
        unit : int
            The FORTRAN's number for the tape.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     job.write(9, "(I2)", 7, 8)
        ...     job.backspace(9)
        ...     print(job.read(9, "(I2)", int))
        >>> run = fanfold.run("      END\n", via=main)
        [8]
        """
        self._job.backspace(unit)

    def end_file(self, unit: UnitName) -> None:
        r"""Carry out END FILE, which writes an end-of-file mark on a tape.

        Parameters
        ----------
        unit : int
            The FORTRAN's number for the tape.

        Raises
        ------
        fanfold.Error
            If the FORTRAN's statement would have stopped the run.

        Examples
        --------
        >>> def main(job):
        ...     job.end_file(9)
        ...     job.rewind(9)
        ...     print(job.read(9, "(I2)", int, end=True))
        >>> run = fanfold.run("      END\n", via=main)
        None
        """
        self._job.end_file(unit)

    def stop(self, number: int = 0) -> NoReturn:
        r"""Carry out STOP, which ends the run normally. It does not return.

        Parameters
        ----------
        number : int, default 0
            The n of STOP n, which becomes the run's `return_code`.

        Examples
        --------
        >>> fanfold.run("      END\n", via=lambda job: job.stop(4)).return_code
        4
        """
        self._job.stop(number)

    def warn(self, text: str) -> None:
        r"""Add a message to the run's `warnings`. It is not part of the printout.

        Parameters
        ----------
        text : str
            The message.

        Examples
        --------
        >>> fanfold.run("      END\n", via=lambda job: job.warn("no data")).warnings
        ['no data']
        """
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
