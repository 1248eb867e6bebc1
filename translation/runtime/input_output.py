"""Gives a translated program its input and output, through the statements that the engine uses."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from types import TracebackType
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np

from fanfold.emulation.io.file_statements import FileStatement
from fanfold.emulation.io.internal_files import Buffer, InternalFile
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.media import Medium
from fanfold.emulation.io.result import Origin
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.statements import Control, Exit, IoStatements, Transfer
from fanfold.emulation.io.stored_formats import StoredFormat
from fanfold.emulation.target.faults import BITS, JobAborted
from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import Place
from fanfold.support.text_file import visible
from fanfold.translation.runtime.variables import Text, Values, as_array

if TYPE_CHECKING:
    from fanfold.translation.runtime.services import Services

_NOWHERE = Place("", 0, 0)
_Start = tuple[Control, Any, int | None, Any]  # the arguments of `IoStatements.begin`


class _Program:
    """What the statements ask of a running program. `variables` has the members of the NAMELIST in hand."""

    def __init__(self, job: Job, one_word_integers: bool) -> None:
        self.job = job
        self.target = Target(job.machine, one_word_integers)
        self.variables: dict[ast.Symbol, Reference] = {}
        self._remarked: set[Hashable] = set()
        self._tested: Counter[str] = Counter()

    def remark(self, key: Hashable, text: str, everywhere: bool = False) -> None:
        if key not in self._remarked:
            self._remarked.add(key)
            self.job.warn(text)

    def variable(self, symbol: ast.Symbol) -> Reference:
        return self.variables[symbol]

    def test_indicators(self, faults: int) -> int:
        counts: Counter[str] = Counter()
        for fault in self.job.fault_log.faults:
            counts[fault.kind] += fault.count * bool(BITS.get(fault.kind, 0) & faults)
        found = sum(BITS[kind] for kind in counts - self._tested)
        self._tested |= counts
        return found


class NamelistGroup(dict[str, Any]):
    """A NAMELIST: its members by name, each an array. A scalar is an array of one element."""

    node: ast.Namelist


class Io:
    """Carries out the input and output statements of a translated program, which is given one as `io`.

    A unit is a number, "reader", "printer", "punch", an array of strings as an internal file, or a `buffer`. A format
    is its text, an array that holds it, "*" for a list-directed transfer, a `namelist`, or None for an unformatted
    transfer. An item is a number, a string or an array. A kind is the type of an item that is read.

    Examples
    --------
    In the examples of each method, `io` belongs to a run on ``ieee64`` whose deck is the one card `` 2 7 8``.

    >>> io.read(5, "(3I2)", int, int, int)
    [2, 7, 8]
    """

    def __init__(self, job: Job, one_word_integers: bool = False) -> None:
        self._job = job
        self._program = _Program(job, one_word_integers)
        self._statements = IoStatements(self._program)
        self._values = Values(self._program.target)
        self._format = cache(lambda text: ast.Format(_NOWHERE, 0, text))
        self._services: Services | None = None

    # ---- READ and WRITE

    def write(
        self, unit: Any, format: Any, *items: Any, rec: Any = None, err: bool = False, iostat: bool = False
    ) -> Record:
        """Carry out a WRITE.

        Parameters
        ----------
        unit, format
            Where the record is and how it is laid out, in any of the forms that `Io` lists.
        *items
            The numbers, strings and arrays of the list.
        rec : int, optional
            The number of a direct-access record.
        err, iostat : bool, default False
            Whether the statement has ERR= or IOSTAT=.

        Returns
        -------
        Record
            How it ended: `failed` says whether ERR= is taken, and `status` is the value for IOSTAT=.

        Raises
        ------
        fanfold.Error
            If the statement fails, and nothing is given to catch that.

        Examples
        --------
        >>> io.write(6, "(I3,F6.2)", 7, 1.5).status
        0
        """
        with Record(self, self._start(False, unit, format, rec, err=err, iostat=iostat)) as record:
            record._put(items)
        return record

    def read(self, unit: Any, format: Any, *kinds: Any) -> list[Any]:
        """Carry out a READ whose list has only scalars.

        Parameters
        ----------
        unit, format
            Where the record is and how it is laid out, in any of the forms that `Io` lists.
        *kinds
            The type of each item.

        Returns
        -------
        list
            The items.

        Raises
        ------
        fanfold.Error
            If the record is bad, or the file has ended.

        Examples
        --------
        >>> io.read(5, "(I2,2X,I2)", int, int)
        [2, 8]
        """
        with Record(self, self._start(True, unit, format, None)) as record:
            return [record.take(kind) for kind in kinds]

    def reading(
        self,
        unit: Any,
        format: Any,
        *,
        rec: Any = None,
        end: bool = False,
        err: bool = False,
        iostat: bool = False,
        eof: bool = False,
    ) -> Record:
        """Carry out any READ, in a ``with`` block that takes its items one at a time.

        Parameters
        ----------
        unit, format
            Where the record is and how it is laid out, in any of the forms that `Io` lists.
        rec : int, optional
            The number of a direct-access record.
        end, err, iostat : bool, default False
            Whether the statement has END=, ERR= or IOSTAT=. What one of them catches ends the block quietly.
        eof : bool, default False
            Whether the end of a file is left for the function EOF to tell.

        Returns
        -------
        Record
            Its ``take(kind)`` returns the next item, and ``fill(array, kind)`` reads an array. After the block,
            `at_end` and `failed` say whether END= or ERR= is taken, and `status` is the value for IOSTAT=.

        Raises
        ------
        fanfold.Error
            If the statement fails, and nothing is given to catch that.

        Examples
        --------
        >>> with io.reading(5, "(9I2)", end=True) as record:  # READ(5,1,END=9) N,(K(I),I=1,N)
        ...     k = [record.take(int) for _ in range(record.take(int))]
        >>> k, record.at_end
        ([7, 8], False)
        """
        return Record(self, self._start(True, unit, format, rec, end, err, iostat, eof))

    def formatted(self, length: int, format: Any, *items: Any) -> str:
        """Carry out a WRITE to a CHARACTER variable.

        Parameters
        ----------
        length : int
            The variable's length.
        format
            The layout, in any of the forms that `Io` lists.
        *items
            The numbers, strings and arrays of the list.

        Returns
        -------
        str
            The variable's new value.

        Raises
        ------
        fanfold.Error
            If the items do not suit the format, or do not fit in the variable.

        Examples
        --------
        >>> io.formatted(6, "(F5.2)", 1.5)
        ' 1.50 '
        """
        records = as_array(" " * length)
        self.write(records, format, *items)
        return str(records[0])

    def hollerith(self, text: str) -> str:
        """Mark text in an output list as Hollerith text, which stands at the left of a wider field.

        Parameters
        ----------
        text : str
            The characters.

        Returns
        -------
        Text
            The item for the list.

        Examples
        --------
        >>> io.formatted(4, "(A4)", io.hollerith("AB"))
        'AB  '
        """
        return Text(text)

    def buffer(self, array: Any, length: Any) -> Any:
        """Make the unit of an ENCODE or a DECODE statement.

        Parameters
        ----------
        array : numpy.ndarray
            The array whose words hold the text.
        length : int
            The number of characters in each record.

        Returns
        -------
        object
            A unit for `write`, which is then ENCODE, or for `read`, which is then DECODE.

        Examples
        --------
        >>> import numpy as np
        >>> words = np.zeros(1)
        >>> done = io.write(io.buffer(words, 4), "(I4)", 1969)
        >>> io.read(io.buffer(words, 4), "(2I2)", int, int)
        [19, 69]
        """
        return Buffer(self._job, self._values.reference(array), int(length))

    def namelist(self, name: str, members: Mapping[str, Any], bounds: Mapping[str, Sequence[int]] | None = None) -> Any:
        """Make a NAMELIST group, to be given as the format of one READ or WRITE.

        Parameters
        ----------
        name : str
            The group's name.
        members : mapping
            The value or the array of each member, by its name.
        bounds : mapping, optional
            The lower bounds of each array that does not start at 1. A scalar that is given as an array has ``()``.

        Returns
        -------
        dict
            An array for each member. After a READ, ``group[NAME][0]`` is the new value of a scalar.

        Examples
        --------
        >>> done = io.write(9, io.namelist("G", {"N": 7}))
        >>> status = io.rewind(9)
        >>> group = io.namelist("G", {"N": 0})
        >>> items = io.read(9, group)
        >>> int(group["N"][0])
        7
        """
        group, variables = NamelistGroup({key: as_array(value) for key, value in members.items()}), {}
        for key, value in members.items():
            storage, lowest = self._values.reference(group[key]), (bounds or {}).get(key)
            form, shape = storage.form, value.shape if isinstance(value, np.ndarray) and lowest != () else ()
            length = form.parts if form.type is Type.CHARACTER else form.shape.bytes
            symbol = ast.Symbol(_NOWHERE, key, form.type, length, ast.Role.LOCAL, shape, None, tuple(lowest or ()))
            variables[symbol] = storage
        group.node, self._program.variables = ast.Namelist(_NOWHERE, name, tuple(variables)), variables
        return group

    # ---- Files

    def rewind(self, unit: Any, may_fail: bool = False) -> int:
        """Carry out REWIND.

        Parameters
        ----------
        unit : int
            The unit's number.
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.

        Returns
        -------
        int
            The value for IOSTAT=, which is 0 if all went well.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> done = io.write(9, "(I2)", 7, 8)
        >>> io.rewind(9), io.read(9, "(I2)", int)
        (0, [7])
        """
        return self._statements.position("REWIND", int(unit), may_fail)

    def backspace(self, unit: Any, may_fail: bool = False) -> int:
        """Carry out BACKSPACE.

        Parameters
        ----------
        unit : int
            The unit's number.
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.

        Returns
        -------
        int
            The value for IOSTAT=, which is 0 if all went well.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> done = io.write(9, "(I2)", 7, 8)
        >>> io.backspace(9), io.read(9, "(I2)", int)
        (0, [8])
        """
        return self._statements.position("BACKSPACE", int(unit), may_fail)

    def endfile(self, unit: Any, may_fail: bool = False) -> int:
        """Carry out END FILE.

        Parameters
        ----------
        unit : int
            The unit's number.
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.

        Returns
        -------
        int
            The value for IOSTAT=, which is 0 if all went well.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> io.endfile(9)
        0
        """
        return self._statements.position("ENDFILE", int(unit), may_fail)

    def define_file(self, unit: int, records: int, associated: Any) -> None:
        """Carry out DEFINE FILE, which makes a unit a direct-access file.

        Parameters
        ----------
        unit : int
            The unit's number.
        records : int
            How many records the file has.
        associated : numpy.ndarray
            The associated variable, as an array of one element. Later statements set it to the next record's number.

        Examples
        --------
        >>> import numpy as np
        >>> next_record = np.zeros(1, int)
        >>> io.define_file(9, 10, next_record)
        >>> done = io.write(9, None, 1.5, rec=3)
        >>> int(next_record[0])
        4
        """
        self._statements.define_file(unit, records, self._values.reference(associated))

    def find(self, unit: Any, rec: Any) -> None:
        """Carry out FIND, which sets the associated variable of a direct-access file.

        Parameters
        ----------
        unit : int
            The unit's number.
        rec : int
            The number of the record.

        Raises
        ------
        fanfold.Error
            If the unit has no DEFINE FILE, or no such record.

        Examples
        --------
        >>> import numpy as np
        >>> next_record = np.zeros(1, int)
        >>> io.define_file(9, 10, next_record)
        >>> io.find(9, 7)
        >>> int(next_record[0])
        7
        """
        self._statements.find(int(unit), int(rec))

    def open(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out OPEN.

        Parameters
        ----------
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.
        **specifiers
            The statement's other specifiers, in lower case.

        Returns
        -------
        int
            The value for IOSTAT=, which is 0 if all went well.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> io.open(unit=9, file="TOTALS", status="NEW")
        0
        """
        return self._control("OPEN", specifiers, {}, may_fail)

    def close(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out CLOSE.

        Parameters
        ----------
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.
        **specifiers
            The statement's other specifiers, in lower case.

        Returns
        -------
        int
            The value for IOSTAT=, which is 0 if all went well.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> io.open(unit=9, file="TOTALS"), io.close(unit=9, status="DELETE")
        (0, 0)
        """
        return self._control("CLOSE", specifiers, {}, may_fail)

    def inquire(self, about: dict[str, Any], *, may_fail: bool = False, **old: Any) -> list[Any]:
        """Carry out INQUIRE.

        Parameters
        ----------
        about : dict
            What is asked about, such as ``{"unit": 9}`` or ``{"file": "TOTALS"}``.
        may_fail : bool, default False
            Whether the statement has ERR= or IOSTAT=, so that an error does not stop the run.
        **old
            For each specifier that is asked for, the present value of its variable.

        Returns
        -------
        list
            The value for IOSTAT=, and then the new value of each of those variables.

        Raises
        ------
        fanfold.Error
            If the statement fails, and `may_fail` is false.

        Examples
        --------
        >>> status, is_open = io.inquire({"unit": 9}, opened=True)
        >>> status, bool(is_open)
        (0, False)
        """
        asked = {keyword: as_array(value) for keyword, value in old.items()}
        return [self._control("INQUIRE", about, asked, may_fail), *(each[0] for each in asked.values())]

    def _control(self, action: str, given: dict[str, Any], asked: dict[str, Any], may_fail: bool) -> int:
        keywords, sets = tuple(map(str.upper, (*given, *asked))), frozenset(map(str.upper, asked))
        operands = [*given.values(), *map(self._values.reference, asked.values())]
        return FileStatement(action, keywords, sets, may_fail).perform(self._program, operands)

    # ---- The operator and the system

    def call(self, name: str, *arguments: Any, kind: Any = None) -> Any:
        """Call a routine that the operating system or the library supplied, such as SLITET or SECOND.

        Parameters
        ----------
        name : str
            The routine's name.
        *arguments
            Its arguments. Arrays are changed in place, and a procedure is given as None.
        kind : type, optional
            The type of a function's value. It is left out for a subroutine.

        Returns
        -------
        object
            A function's value, or for a subroutine a list with the new value of each argument.

        Examples
        --------
        >>> light = io.call("SLITE", 3)
        >>> [int(each) for each in io.call("SLITET", 3, 0)]  # 1 means that sense light 3 was on
        [3, 1]
        """
        from fanfold.translation.runtime.services import Services

        self._services = self._services or Services(self._program, self._statements, self._values)
        return self._services.call(name, arguments, kind)

    def pause(self, code: str = "") -> None:
        """Carry out PAUSE, which only leaves a warning.

        Parameters
        ----------
        code : str, optional
            The statement's number or text.

        Examples
        --------
        >>> io.pause("77")
        """
        self._program.remark(("PAUSE", code), f"{f'PAUSE {visible(code)}'.strip()}: the run went on")

    def stop(self, code: str = "") -> NoReturn:
        r"""Carry out STOP. It does not return.

        Parameters
        ----------
        code : str, optional
            The statement's number or text. A number becomes the run's return code, and text leaves a warning.

        Examples
        --------
        >>> from fanfold.translated import run_on_job
        >>> def start(job):
        ...     run_on_job(job, "ibm360", lambda io: io.stop("4"))
        >>> fanfold.run("      END\n", via=start).return_code
        4
        """
        if code and not code.isdecimal():
            self._job.warn(f"the program ended with STOP {visible(code)!r}")
        self._job.stop(int(code) if code.isdecimal() else 0)

    def _start(
        self,
        reads: bool,
        unit: Any,
        format: Any,
        rec: Any,
        end: bool = False,
        err: bool = False,
        iostat: bool = False,
        eof: bool = False,
    ) -> _Start:
        frame = sys._getframe(2)
        origin = Origin(frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno)
        editing: ast.Format | ast.Namelist | ast.ListDirected | None = None
        stored: StoredFormat | str | None = None
        if isinstance(format, np.ndarray) and isinstance(format.ravel("F")[0], str):
            stored = "".join(format.ravel("F"))
        elif isinstance(format, np.ndarray):
            stored = StoredFormat(self._values.reference(format))
        elif isinstance(format, NamelistGroup):
            editing = format.node
        elif format is not None:
            editing = ast.ListDirected(_NOWHERE) if format == "*" else self._format(format)
        control = Control(origin, reads, editing, end, err, eof, iostat)
        if isinstance(unit, np.ndarray):
            return control, InternalFile(self._job, self._values.reference(unit)), None, stored
        return control, unit if isinstance(unit, str | Medium) else int(unit), None if rec is None else int(rec), stored


class Record:
    """A READ or a WRITE. After it, `at_end` and `failed` say whether END= or ERR= is taken, and `status` is IOSTAT."""

    def __init__(self, io: Io, start: _Start) -> None:
        self._statements, self._values, self._start = io._statements, io._values, start
        self._begun: Transfer | None = None
        self.at_end = self.failed = False
        self.status = 0

    def __enter__(self) -> Record:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> Literal[False]:
        statements = self._statements
        if error is None:
            try:
                self._transfer()
                statements.finish()
            except JobAborted as stop:
                error = stop
            else:
                return False
        way_out = statements.recover(error) if isinstance(error, JobAborted) else None
        if way_out is None:
            raise error
        self.at_end, self.failed, self.status = way_out is Exit.END, way_out is Exit.ERROR, statements.last_status
        return True  # type: ignore[return-value]  # declared False, or checkers take `read` to miss its `return`

    def _transfer(self) -> Transfer:
        """Begin the statement at its first item, since an error in `__enter__` could not skip the block."""
        self._begun = self._begun or self._statements.begin(*self._start)
        return self._begun

    def _put(self, items: Sequence[Any]) -> None:
        transfer, values = self._transfer(), self._values
        for item in items:
            elements = item.ravel(order="F") if isinstance(item, np.ndarray) else [item]
            if hasattr(item, "coding") and isinstance(kind := values.kind_of(elements), str):
                transfer.items += (values.short_item(each, kind) for each in elements)
                continue
            for parts in map(values.items, elements):
                if parts[1:]:
                    transfer.mark_complex()
                transfer.items += parts

    def take(self, kind: Any, old: Any = None) -> Any:
        """Return the next item, or `old` if list-directed input has none for it."""
        source, target, form = self._transfer().source, self._values.target, self._values.form(kind)
        taken = [source.take(form) for _ in range(form.parts)]
        words = [each for each in taken if each is not None]
        if words != taken:
            return old
        if form.type is Type.INTEGER:
            words = [target.machine.integer._from_register(words[0]).word]
        return self._values.value([each & target.word_mask(form) for each in words], kind)

    def take_text(self, old: str) -> str:
        """Return the next item, as a CHARACTER value as long as `old`."""
        text = self._transfer().source.take_characters(len(old))
        return old if text is None else text[: len(old)].ljust(len(old))

    def fill(self, array: Any, kind: Any) -> None:
        """Read all the elements of an array, in the order of storage."""
        elements = array.T
        for index in np.ndindex(elements.shape):
            old = elements[index]
            elements[index] = self.take_text(old) if kind is str else self.take(kind, old)


def run_on(job: Job, main: Callable[[Io], object], one_word_integers: bool = False) -> None:
    """Run a translated main program on a job. An error that Python raises where the machine went on stops the job."""
    with _as_stop(), np.errstate(all="ignore"):
        main(Io(job, one_word_integers))


@contextmanager
def _as_stop() -> Iterator[None]:
    try:
        yield
    except JobAborted:
        raise
    except (ArithmeticError, IndexError, NameError, RuntimeError, TypeError, ValueError) as error:
        trace, where = error.__traceback__, ""
        while trace:
            code = trace.tb_frame.f_code
            where = (
                f"routines.py, line {trace.tb_lineno}, in {code.co_name}: "
                if code.co_filename.endswith("routines.py")
                else where
            )
            trace = trace.tb_next
        raise JobAborted(f"{where}{type(error).__name__}: {error}") from None
