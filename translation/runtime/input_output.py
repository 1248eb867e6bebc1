"""Gives a translated program its READ and WRITE, through the statements that the engine uses."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from types import TracebackType
from typing import Any, Literal, NoReturn

import numpy as np

from fanfold.emulation.io.conditions import EndOfFile
from fanfold.emulation.io.edit_descriptors import Characters
from fanfold.emulation.io.file_statements import FileStatement
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.list_items import ItemSource
from fanfold.emulation.io.media import Allowance, Medium
from fanfold.emulation.io.result import Origin
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.io.statements import Control, Exit, IoStatements
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Shape, Target
from fanfold.emulation.target.scalars import Integer, Real
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import Place
from fanfold.support.text_file import visible

_NOWHERE = Place("", 0, 0)
_Start = tuple[Control, Any, int | None, str | None]  # the arguments of `IoStatements.begin`


class Text(str):
    """Hollerith text in an output list, which stands at the left of a wider field."""

    __slots__ = ()


class _Program:
    """What the statements ask of a running program."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.target = Target(job.machine)
        self._remarked: set[Hashable] = set()

    def remark(self, key: Hashable, text: str, everywhere: bool = False) -> None:
        if key not in self._remarked:
            self._remarked.add(key)
            self.job.warn(text)

    def variable(self, symbol: ast.Symbol) -> Reference:
        raise JobAborted("a translation has no NAMELIST")

    def test_indicators(self, faults: int) -> int:
        raise JobAborted("a translation has no indicators")


class Io:
    """The input and output of one job.

    A unit is a number, "reader", "printer", "punch", or an array of strings as an internal file. A format is its text,
    an array that holds it, "*" for a list-directed transfer, or None for an unformatted one. An item is a number, a
    string or an array.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._program = _Program(job)
        self._statements = IoStatements(self._program)
        self._format = cache(lambda text: ast.Format(_NOWHERE, 0, text))
        machine = job.machine
        single, double = machine.real, machine.double
        self._types: dict[Any, Type] = {machine.integer: Type.INTEGER, double: Type.DOUBLE, single: Type.REAL}
        self._types |= {int: Type.INTEGER, float: Type.DOUBLE, np.float32: Type.REAL, bool: Type.LOGICAL}

    def write(self, unit: Any, format: Any, *items: Any, rec: Any = None) -> None:
        """Carry out a WRITE. `rec` is the number of a direct-access record."""
        transfer = self._statements.begin(*self._start(False, unit, format, rec))
        for item in items:
            for each in item.ravel(order="F") if isinstance(item, np.ndarray) else [item]:
                if isinstance(each, complex | np.complex64):
                    transfer.mark_complex()
                    transfer.items += self._item(each.real), self._item(each.imag)
                else:
                    transfer.items.append(self._item(each))
        self._statements.finish()

    def read(self, unit: Any, format: Any, *kinds: Any) -> list[Any]:
        """Carry out a READ of one item of each kind, and return the items."""
        with Record(self, self._start(True, unit, format, None)) as record:
            return [record.take(kind) for kind in kinds]

    def reading(
        self, unit: Any, format: Any, *, rec: Any = None, end: bool = False, err: bool = False, iostat: bool = False
    ) -> Record:
        """Start a READ, for a `with` statement. The keywords say which of END=, ERR= and IOSTAT= it has."""
        return Record(self, self._start(True, unit, format, rec, end, err, iostat))

    def rewind(self, unit: Any) -> None:
        """Carry out REWIND."""
        self._statements.position("REWIND", int(unit))

    def backspace(self, unit: Any) -> None:
        """Carry out BACKSPACE."""
        self._statements.position("BACKSPACE", int(unit))

    def endfile(self, unit: Any) -> None:
        """Carry out ENDFILE."""
        self._statements.position("ENDFILE", int(unit))

    def formatted(self, length: int, format: Any, *items: Any) -> str:
        """Carry out a WRITE to a CHARACTER variable of this length, and return its new value."""
        records = np.array([" " * length], object)
        self.write(records, format, *items)
        return str(records[0])

    def open(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out OPEN, and return its IOSTAT. Unless it `may_fail`, an error stops the job."""
        return self._control("OPEN", specifiers, may_fail)

    def close(self, *, may_fail: bool = False, **specifiers: Any) -> int:
        """Carry out CLOSE, as `open` does OPEN."""
        return self._control("CLOSE", specifiers, may_fail)

    def inquire(self, about: dict[str, Any], *, may_fail: bool = False, **old: Any) -> list[Any]:
        """Carry out INQUIRE about a unit or a file. Return its status, and a new value for each that is given."""
        target, variables = self._program.target, []
        for value in old.values():
            type = (
                Type.CHARACTER
                if isinstance(value, str)
                else Type.LOGICAL
                if isinstance(value, bool | np.bool_)
                else Type.INTEGER
            )
            form = target.form(type, len(value) if isinstance(value, str) else 0)
            variables.append(
                Reference(
                    target, _Words(target.words_of(value if type is Type.CHARACTER else int(value), form)), 0, form
                )
            )
        statement = FileStatement(
            "INQUIRE", tuple(map(str.upper, (*about, *old))), frozenset(map(str.upper, old)), may_fail
        )
        status = statement.perform(self._program, [*about.values(), *variables])
        pairs = zip((each.value for each in variables), old.values(), strict=True)
        return [
            status,
            *(int(new) if isinstance(new, Integer) and not isinstance(was, Integer) else new for new, was in pairs),
        ]

    def _control(self, action: str, specifiers: dict[str, Any], may_fail: bool) -> int:
        statement = FileStatement(action, tuple(map(str.upper, specifiers)), frozenset(), may_fail)
        return statement.perform(self._program, list(specifiers.values()))

    def hollerith(self, text: str) -> str:
        """Return an item for Hollerith text in an output list."""
        return Text(text)

    def pause(self, code: str = "") -> None:
        """Carry out PAUSE, which only leaves a warning."""
        self._program.remark(("PAUSE", code), f"{f'PAUSE {visible(code)}'.strip()}: the run went on")

    def stop(self, code: str = "") -> NoReturn:
        """Carry out STOP."""
        if code and not code.isdecimal():
            self._job.warn(f"the program ended with STOP {visible(code)!r}")
        self._job.stop(int(code) if code.isdecimal() else 0)

    def _start(
        self, reads: bool, unit: Any, format: Any, rec: Any, end: bool = False, err: bool = False, iostat: bool = False
    ) -> _Start:
        frame = sys._getframe(2)
        origin = Origin(frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno)
        editing: ast.Format | ast.ListDirected | None = None
        stored = None
        if isinstance(format, np.ndarray):
            stored = "".join(each if isinstance(each, str) else self._text_of(each) for each in format.ravel("F"))
        elif format is not None:
            editing = ast.ListDirected(_NOWHERE) if format == "*" else self._format(format)
        control = Control(origin, reads, editing, end, err, has_status=iostat)
        if isinstance(unit, np.ndarray):
            return control, _InternalFile(self._job, unit.reshape(-1, order="F")), None, stored
        return control, unit if isinstance(unit, str) else int(unit), None if rec is None else int(rec), stored

    def _text_of(self, value: Any) -> str:
        return self._job.machine.text_of(self._item(value))

    def _item(self, value: Any) -> Any:
        machine = self._job.machine
        if isinstance(value, Real | Integer):
            return value.type(value)
        if isinstance(value, str):
            return str(value) if isinstance(value, Text) else Characters(value)
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, np.float32):
            return machine.real.from_word(int(value.view(np.uint32)))
        if isinstance(value, float):
            return machine.double.from_word(int(np.float64(value).view(np.uint64)))
        return machine.integer(int(value))


class _Words:
    """The storage of one variable that INQUIRE sets."""

    def __init__(self, words: tuple[int, ...]) -> None:
        self._words = words

    def read(self, address: int, shape: Shape, count: int, /) -> list[int]:
        return list(self._words)

    def write(self, address: int, shape: Shape, words: tuple[int, ...], /) -> None:
        self._words = words


class _InternalFile(Medium):
    """An array of strings as a unit, with a record for each."""

    def __init__(self, job: Job, elements: Any) -> None:
        super().__init__("internal file", job.console, Allowance())
        self.record_length = len(elements[0])
        self._elements = elements

    def read(self, expects_end: bool = False) -> str:
        return str(self._elements[self._next()])

    def write(self, record: object, note: object = None) -> None:
        length = len(self._elements[0])
        self._elements[self._next()] = str(record)[:length].ljust(length)

    def _next(self) -> int:
        if self.position == len(self._elements):
            raise EndOfFile(f"the transfer goes past the end of {self.title}")
        self.position += 1
        return self.position - 1


class Record:
    """A READ in progress. After it, `at_end` and `failed` say whether END= or ERR= is taken, and `status` is IOSTAT."""

    def __init__(self, io: Io, start: _Start) -> None:
        self._io, self._start = io, start
        self._begun: ItemSource | None = None
        self.at_end = self.failed = False
        self.status = 0

    def __enter__(self) -> Record:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> Literal[False]:
        statements = self._io._statements
        if error is None:
            try:
                self._source()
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

    def _source(self) -> ItemSource:
        """Begin the statement at its first item, since an error in `__enter__` could not skip the block."""
        self._begun = self._begun or self._io._statements.begin(*self._start).source
        return self._begun

    def take(self, kind: Any, old: Any = None) -> Any:
        """Return the next item, or `old` if list-directed input has none for it."""
        target = self._io._program.target
        if kind in (complex, np.complex64):
            is_single = kind is np.complex64
            form = target.form(Type.COMPLEX if is_single else Type.DOUBLE_COMPLEX)
            real, imaginary = self._source().take(form), self._source().take(form)
            if real is None or imaginary is None:
                return old
            return kind(complex(_float(real, is_single), _float(imaginary, is_single)))
        type = self._io._types[kind]
        bits = self._source().take(target.form(type))
        if bits is None:
            return old
        if kind in (float, np.float32):
            return _float(bits, kind is np.float32)
        if type is Type.INTEGER:
            number = target.machine.integer._from_register(bits)
            return int(number) if kind is int else number
        return bool(bits) if kind is bool else kind.from_word(bits)

    def take_text(self, old: str) -> str:
        """Return the next item, as a CHARACTER value as long as `old`."""
        text = self._source().take_characters(len(old))
        return old if text is None else text[: len(old)].ljust(len(old))

    def fill(self, array: Any, kind: Any) -> None:
        """Read all the elements of an array, in the order of storage."""
        for index in np.ndindex(array.T.shape):
            old = array.T[index]
            array.T[index] = self.take_text(old) if kind is str else self.take(kind, old)


def _float(word: int, is_single: bool) -> Any:
    return np.uint32(word % 2**32).view(np.float32) if is_single else float(np.uint64(word % 2**64).view(np.float64))


def run_on(job: Job, main: Callable[[Io], object]) -> None:
    """Run a translated main program on a job. An error that Python raises where the machine went on stops the job."""
    with _as_stop(), np.errstate(all="ignore"):
        main(Io(job))


@contextmanager
def _as_stop() -> Iterator[None]:
    try:
        yield
    except JobAborted:
        raise
    except (ArithmeticError, IndexError, ValueError, RuntimeError, NameError) as error:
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
