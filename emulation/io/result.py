"""Defines the result of a job. Every way of running a program returns the same `Run`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fanfold.emulation.io.carriage_control import Page, print_page, print_text
from fanfold.emulation.io.values import Origin as Origin
from fanfold.emulation.io.values import UnitName as UnitName
from fanfold.emulation.io.values import Value as Value
from fanfold.emulation.target.devices import Devices
from fanfold.support.plurals import counted

if TYPE_CHECKING:
    from fanfold.emulation.io.plotter import Stroke
    from fanfold.emulation.io.run_coverage import RunCoverage
    from fanfold.emulation.target.faults import Fault, JobAborted

PLOTTER = "plotter"
PRINTER = "printer"
PUNCH = "punch"
READER = "reader"
STANDARD_ERROR = 0  # its unit, in FORTRAN 77

_USUAL_DEVICES = Devices()

Record = str | tuple[int, ...]  # formatted, or the words of an unformatted record


class SizedRecord(tuple[int, ...]):
    """An unformatted record that knows the size of each word, in bytes on a machine that has them and else in words.

    `sizes` is None in a record from a tape file of version 1, which gave each item a word, however short it was.
    `word_for_each_item` is a new record in that old layout, in which archive records may hold it.
    `item_sizes` are those of the words that a new record was packed from, which a spanned file does not divide.
    """

    sizes: tuple[int, ...] | None
    word_for_each_item: tuple[int, ...] = ()
    item_sizes: tuple[int, ...] = ()

    def __new__(cls, words: Iterable[int], sizes: tuple[int, ...] | None = None) -> SizedRecord:
        record = super().__new__(cls, words)
        record.sizes = sizes
        return record


class ByteRecord(str):
    """A record of a binary file. It is its text to a formatted READ, and an unformatted READ takes its `data`."""

    __slots__ = ("data", "is_text")
    data: bytes
    is_text: bool  # whether its file seems to hold text

    def __new__(cls, data: bytes, encoding: str, is_text: bool = False) -> ByteRecord:
        record = super().__new__(cls, data, encoding, "replace")
        record.data, record.is_text = data, is_text
        return record


def unit_title(unit: UnitName) -> str:
    return f"unit {unit}" if isinstance(unit, int) else f"the {unit}"


def line_title(unit: UnitName, line: int) -> str:
    where = f"unit {unit}" if isinstance(unit, int) else unit
    return {PRINTER: "line", PUNCH: "punched card"}.get(str(unit), f"{where}, record") + f" {line}"


def file_unit(name: str) -> str:
    """Return the name that a named file has among the units of a run."""
    return f"file {name}"


def machine_of(run: Run) -> str:
    """Return the name that gives a run's machine again, with any arithmetic that was swapped in."""
    return run.machine if run.arithmetic == run.machine else f"{run.machine}+{run.arithmetic}"


def ending(stop: JobAborted | str | None) -> str:
    return "ran to its end" if stop is None else f"stopped: {stop}"


class StepEnd(NamedTuple):
    """How one step of an OS/360 job ended: `ending` is "ended", "stopped", "bypassed" or "not run"."""

    job: str
    name: str
    program: str
    card: int  # of the job's EXEC statement
    ending: str
    return_code: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Holds the output of one run. Get one from `fanfold.run`. No record has trailing blanks.

    Attributes
    ----------
    program, via, machine : str
        The names of the program, the way and the machine.
    arithmetic : str
        The name of the machine whose numbers were used.
    records : list of str
        The printer's records as they were written, with their carriage control in column 1.
    punched : list of str
        The punched cards.
    units : dict
        The records of each tape that was written, by unit number. An unformatted record is a tuple of words.
    files : dict
        The bytes of each file that the program wrote by name.
    strokes : sequence of Stroke
        What the plotter drew.
    faults : list of Fault
        The arithmetic errors after which the run went on.
    warnings : list of str
        Messages, such as that a period bug has changed this deck's conclusion.
    stop : Error or None
        The error that ended the run early, if one did.
    return_code : int or None
        The n of STOP n, or 0. For an OS/360 job it is the highest of its steps. It is None if a stop left no code.
    coverage : Coverage or None
        The statements and branches that were reached, if the run was made with ``coverage=True``.
    """

    program: str
    via: str
    machine: str
    arithmetic: str
    records: list[str]
    punched: list[str]
    units: dict[int, list[Record]]
    faults: list[Fault]
    warnings: list[str]
    stop: JobAborted | None
    _devices: Devices = _USUAL_DEVICES
    _written: Callable[[], Iterable[Value]] = tuple  # with columns in the record, and no lines yet
    _source: str = ""  # the same for two runs of the same code
    files: dict[str, bytes] = field(default_factory=dict)
    _file_records: dict[UnitName, list[Record]] = field(default_factory=dict)
    strokes: Sequence[Stroke] = ()
    _has_carriage_control: bool = True  # else column 1 of the printer's records is text
    _page_remark: str = ""  # says which, where FORTRAN 77 leaves a doubt
    return_code: int | None = 0
    _steps: tuple[StepEnd, ...] = ()
    coverage: RunCoverage | None = None

    @property
    def printout(self) -> str:
        """The printout as text, with any carriage control applied, and a form feed before each new sheet."""
        return self._page.text

    @cached_property
    def values(self) -> list[Value]:
        """A `Value` for each number written: the printer's first, then the punch's, each tape's and each file's."""
        return [*map(self._placed, self._written())]

    def _placed(self, value: Value) -> Value:
        """Give a number its line and column on the page, if it was printed."""
        if value.unit != PRINTER:
            return value
        place = self._page.lines[value.record - 1], value.column - self._has_carriage_control or 1
        return tuple.__new__(Value, (*value[:3], *place, *value[5:]))

    def table(self, write: int | Origin) -> dict[str, list[int | float | None]]:
        """Return the numbers of one WRITE as columns, which `pandas.DataFrame` takes as they are.

        Each execution of the WRITE is a row. If its whole list is one implied DO, each pass of that is a row.

        Parameters
        ----------
        write : int or Origin
            The WRITE's card, or the `origin` of one of its values.

        Returns
        -------
        dict
            The stored numbers, by the name of their item. A row that lacks an item has None.

        Raises
        ------
        fanfold.Error
            If no WRITE there wrote a number. The message lists those that did.

        Examples
        --------
        >>> run = fanfold.run('''
        ...       DO 1 I=1,3
        ...       X=I*0.5
        ...     1 WRITE(6,2) I,X
        ...     2 FORMAT(I4,F6.1)
        ...       END
        ... ''')
        >>> run.table(run.values[0].origin)
        {'I': [1, 2, 3], 'X': [0.5, 1.0, 1.5]}
        """
        from fanfold.emulation.io.value_table import table_of

        return table_of(self.values, write)

    @cached_property
    def _page(self) -> Page:
        return print_page(self.records, self._devices) if self._has_carriage_control else print_text(self.records)

    def _outputs(self) -> dict[UnitName, list[Record]]:
        outputs: dict[UnitName, list[Record]] = {PRINTER: [*self.records], PUNCH: [*self.punched]}
        for unit, records in sorted(self.units.items()):
            outputs[unit] = records
        return outputs | self._file_records

    def __getstate__(self) -> dict[str, object]:
        """Return the state to pickle. The values are worked out first: a machine's numbers need not travel."""
        return {**self.__dict__, "values": self.values, "_written": tuple}

    def __repr__(self) -> str:
        ending = ", stopped" if self.stop else ""
        return f"<Run of {self.program} via {self.via} on {self.machine}: {len(self.records)} records printed{ending}>"

    def _repr_html_(self) -> str:
        """Show in a notebook how the job ended, what went wrong, and the page."""
        from fanfold.support import notebook

        troubles = [*(f"Fault: {each}" for each in self.faults), *(f"Warning: {each}" for each in self.warnings)]
        others = [(unit_title(unit), len(kept)) for unit, kept in self._outputs().items() if kept and unit != PRINTER]
        return notebook.panel(
            f"{self.program} on {machine_of(self)}, via {self.via}, {'stopped' if self.stop else ending(None)}",
            notebook.BAD if self.stop else notebook.DOUBTFUL if troubles else notebook.GOOD,
            notebook.notes([str(self.stop)] * bool(self.stop) + troubles),
            notebook.listing(self.printout),
            notebook.notes([f"{counted(count, 'record')} went to {title}" for title, count in others]),
            notebook.notes([f"Coverage of {self.coverage._heading}"] if self.coverage else []),
        )
