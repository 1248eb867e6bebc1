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
    """The input and output of one job.

    A unit is a number, "reader", "printer", "punch", an array of strings as an internal file, or a `buffer`. A format
    is its text, an array that holds it, "*" for a list-directed transfer, a `namelist`, or None for an unformatted
    transfer. An item is a number, a string or an array. A kind is the type of an item that is read.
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
        """Carry out a WRITE, and return how it ended. The keywords are those of `reading`."""
        with Record(self, self._start(False, unit, format, rec, err=err, iostat=iostat)) as record:
            record._put(items)
        return record

    def read(self, unit: Any, format: Any, *kinds: Any) -> list[Any]:
        """Carry out a READ of one item of each kind, and return the items."""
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
        """Start a READ, for a `with` statement.

        `rec` is the number of a direct-access record. `end`, `err` and `iostat` say which of END=, ERR= and IOSTAT= the
        statement has. With `eof`, the end of a file is left for the function EOF to tell.
        """
        return Record(self, self._start(True, unit, format, rec, end, err, iostat, eof))

    def formatted(self, length: int, format: Any, *items: Any) -> str:
        """Carry out a WRITE to a CHARACTER variable of this length, and return its new value."""
        records = as_array(" " * length)
        self.write(records, format, *items)
        return str(records[0])

    def hollerith(self, text: str) -> str:
        """Return an item for Hollerith text in an output list."""
        return Text(text)

    def buffer(self, array: Any, length: Any) -> Any:
        """Return the unit of ENCODE or DECODE: an array that holds records of so many characters."""
        return Buffer(self._job, self._values.reference(array), int(length))

    def namelist(self, name: str, members: Mapping[str, Any], bounds: Mapping[str, Sequence[int]] | None = None) -> Any:
        """Return a NAMELIST of these values and arrays. `bounds` has the lower bounds of those that do not start at 1.

        After a READ, `group[NAME][0]` is the new value of a scalar. `bounds` names no subscripts for a scalar that is
        given as an array.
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
        """Carry out REWIND, and return its IOSTAT. Unless it `may_fail`, an error stops the job."""
        return self._statements.position("REWIND", int(unit), may_fail)

    def backspace(self, unit: Any, may_fail: bool = False) -> int:
        """Carry out BACKSPACE, as `rewind` does REWIND."""
        return self._statements.position("BACKSPACE", int(unit), may_fail)

    def endfile(self, unit: Any, may_fail: bool = False) -> int:
        """Carry out ENDFILE, as `rewind` does REWIND."""
        return self._statements.position("ENDFILE", int(unit), may_fail)

    def define_file(self, unit: int, records: int, associated: Any) -> None:
        """Carry out DEFINE FILE. The associated variable is an array of one element, which later statements set."""
        self._statements.define_file(unit, records, self._values.reference(associated))

    def find(self, unit: Any, rec: Any) -> None:
        """Carry out FIND."""
        self._statements.find(int(unit), int(rec))

    def open(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out OPEN, and return its IOSTAT. Unless it `may_fail`, an error stops the job."""
        return self._control("OPEN", specifiers, {}, may_fail)

    def close(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out CLOSE, as `open` does OPEN."""
        return self._control("CLOSE", specifiers, {}, may_fail)

    def inquire(self, about: dict[str, Any], *, may_fail: bool = False, **old: Any) -> list[Any]:
        """Carry out INQUIRE about a unit or a file. Return its status, and a new value for each that is given."""
        asked = {keyword: as_array(value) for keyword, value in old.items()}
        return [self._control("INQUIRE", about, asked, may_fail), *(each[0] for each in asked.values())]

    def _control(self, action: str, given: dict[str, Any], asked: dict[str, Any], may_fail: bool) -> int:
        keywords, sets = tuple(map(str.upper, (*given, *asked))), frozenset(map(str.upper, asked))
        operands = [*given.values(), *map(self._values.reference, asked.values())]
        return FileStatement(action, keywords, sets, may_fail).perform(self._program, operands)

    # ---- The operator and the system

    def call(self, name: str, *arguments: Any, kind: Any = None) -> Any:
        """Call a routine that the system supplied, such as SLITET or SECOND.

        A function, whose type is `kind`, returns its value. A subroutine returns a list with the new value of each
        argument. Arrays are changed in place, and a procedure is given as None.
        """
        from fanfold.translation.runtime.services import Services

        self._services = self._services or Services(self._program, self._statements, self._values)
        return self._services.call(name, arguments, kind)

    def pause(self, code: str = "") -> None:
        """Carry out PAUSE, which only leaves a warning."""
        self._program.remark(("PAUSE", code), f"{f'PAUSE {visible(code)}'.strip()}: the run went on")

    def stop(self, code: str = "") -> NoReturn:
        """Carry out STOP."""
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
        if isinstance(format, np.ndarray):
            storage = self._values.reference(format)
            stored = "".join(format.ravel("F")) if storage.form.type is Type.CHARACTER else StoredFormat(storage)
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
