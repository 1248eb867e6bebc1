"""Runs compiled FORTRAN in a child process. It owns no unit, and passes I/O statements to its parent.

Ordinary READs and WRITEs are done here by the fast path, on records that the parent has lent (emulation/io/lending.py).
It may be started as a script, so it imports no Python of fanfold's. A message is a tuple that starts with a name.
"""

import ctypes
import os
import pickle
import resource
import signal
import socket
import sys
import time
from bisect import bisect_right
from collections.abc import Callable
from ctypes import c_char_p, c_int, c_int32, c_int64, c_size_t, c_ssize_t, c_void_p, memmove, string_at
from functools import lru_cache, partial
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from math import prod
from typing import Any, NamedTuple, NoReturn

# A reply's status. The first three are libgfortran's own. NEXT ends a statement that has failed, and goes on.
DONE, ERROR, END, ABANDON, NEXT = range(5)
BASE = ""  # stands for the library's first address, from which a Location counts so that it is the same in every run
Location = tuple[int, int]  # an address, and the bytes from there to the end of its storage, or 0 if that is unknown
UNDERFLOW = 8  # among the glue's fault bits; it lights an indicator, but is not reported

NEAR = 256  # elements outside an array at which a subscript is no longer a slip, but wild
ARGUMENT = ".argument"  # ends the name of storage that Python passed, outside which no subscript may lie
_TICK_SECONDS = 0.1
_POSTED_BYTES = 1 << 14
_LONGEST_FORMAT = 1 << 16
_PLANS_KEPT = 256
_LEAVE_THE_LOANS = (b"extent", b"faults", b"permit", b"tick")  # before any other event, they are given up
_HAS_ERR, _HAS_END, _HAS_RECORD, _HAS_FORMAT, _IS_LIST_DIRECTED = 1 << 2, 1 << 3, 1 << 9, 1 << 12, 1 << 7
_HAS_STATUS, _HAS_INTERNAL_FILE = 1 << 5, 1 << 14
_KINDS = {1: "integer", 2: "logical", 3: "real", 4: "complex", 6: "character"}
_Hook = ctypes.CFUNCTYPE(c_int, c_char_p, c_ssize_t, c_ssize_t, c_ssize_t)


class Setup(NamedTuple):
    """The parent's first message."""

    library: str
    module: str | None  # the f90wrap extension that it holds
    storage: list[tuple[int, int, str]]
    seconds: float  # of processor time for one run or call
    waits: bool  # for an answer to every statement, so that a failed one can be the last
    fields: str  # the library that converts numbers
    engine: str  # the extension that has the fast path
    tables: tuple[object, ...]  # which that is to be given


class _Statement(ctypes.Structure):
    """The start of libgfortran's st_parameter_dt, unchanged since GCC 8."""

    _fields_ = (
        ("flags", c_int32),
        ("unit", c_int32),
        ("file", c_void_p),
        ("line", c_int32),
        ("message", c_void_p * 2),
        ("status", c_void_p),
        ("record", c_int64),
        ("unused", c_void_p * 2),
        ("internal_array", c_void_p),
        ("format", c_void_p),
        ("format_length", c_size_t),
        ("advance", c_void_p * 2),
        ("internal_file", c_void_p),
        ("internal_length", c_size_t),
    )


class _Array(ctypes.Structure):
    """libgfortran's array descriptor. Each dimension is a stride and two bounds."""

    _fields_ = (
        ("start", c_void_p),
        ("offset", c_ssize_t),
        ("element_size", c_size_t),
        ("version", c_int),
        ("rank", ctypes.c_int8),
        ("type", ctypes.c_int8),
        ("attribute", ctypes.c_int16),
        ("span", c_ssize_t),
        ("dimensions", c_ssize_t * 3 * 15),
    )

    def count(self) -> int:
        return prod(max(upper - lower + 1, 0) for _, lower, upper in self.dimensions[: self.rank])


class _Fast(ctypes.Structure):
    """The glue's `fanfold_fast`."""

    _fields_ = (("calls", c_void_p), ("path", c_void_p), ("statement", c_void_p), ("operands", c_void_p))


class _Planner:
    """Puts the fast path's questions to the parent."""

    def __init__(self, ask: Callable[..., Any]) -> None:
        self.conversion = partial(ask, "plan", "conversion")
        self.field = partial(ask, "plan", "field")
        self.lines = lru_cache(_PLANS_KEPT)(partial(ask, "plan", "lines"))
        self.more_records = partial(ask, "more records")


class _Abandon(Exception):
    """The FORTRAN is not to go on."""


class Channel:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._incoming = connection.makefile("rb")
        self._outgoing = bytearray()

    def post(self, *message: object) -> None:
        """Queue a message, to go with the next `send` or when enough have gathered."""
        self._outgoing += pickle.dumps(message)
        if len(self._outgoing) > _POSTED_BYTES:
            self.flush()

    def send(self, *message: object) -> None:
        self._outgoing += pickle.dumps(message)
        self.flush()

    def flush(self) -> None:
        data, self._outgoing = self._outgoing, bytearray()
        self._connection.sendall(data, getattr(socket, "MSG_NOSIGNAL", 0))

    def receive(self) -> Any:
        return pickle.load(self._incoming)

    def close(self) -> None:
        self._incoming.close()
        self._connection.close()


class _Transfer:
    """A READ, a WRITE or a positioning statement in progress."""

    def __init__(self, address: int, reads: bool, operands: tuple[int, list[Location | None]]) -> None:
        self.statement = _Statement.from_address(address)
        self.length, self.locations = operands
        self.status = DONE
        self.reads = reads
        self.items: list[tuple[str, int, bytes]] = []
        self.record: bytes | None = None  # an unformatted one, being read
        self.taken = 0
        self.begun: tuple[int, bytes] | None = None  # if the fast path began it: its permit, and its items so far


class _Child:
    def __init__(self, channel: Channel, setup: Setup) -> None:
        self._channel = channel
        self._setup = setup
        self._parent = os.getppid()
        self._library = ctypes.PyDLL(setup.library)  # the fast path needs Python's lock, so calls keep it
        self._system = ctypes.CDLL(None)
        self._base = self._base_of(ctypes.cast(self._library.fanfold_attach, c_void_p).value or 0)
        self._module = _load_extension(setup.module, setup.library) if setup.module else None
        self._spare = ctypes.create_string_buffer(64)
        self._static = [(self._base + start, self._base + start + size, name) for start, size, name in setup.storage]
        self._static.append((ctypes.addressof(self._spare), ctypes.addressof(self._spare) + 32, ""))
        self._set_storage([])
        self._transfers: list[_Transfer] = []
        self._strays: set[int] = set()
        self._deadline = 0.0
        self._faults_told = 0
        self._indicators = 0  # the fault bits since the last service routine
        self._path = _load_extension("fanfold.emulation._engine", setup.engine).FastPath(
            _Planner(self._ask), setup.tables
        )
        self._permits_read: dict[int, bool] = {}
        self._fast, fields = _Fast.in_dll(self._library, "fanfold_fast"), ctypes.CDLL(setup.fields)
        converters = (ctypes.cast(each, c_void_p).value for each in (fields.read_field, fields.write_field))
        self._fast.calls, self._fast.path = self._path.serve_compiled(*converters)
        self._waits = setup.waits
        self._events: dict[bytes, Callable[[str, int, int, int], None]] = {
            name.encode(): handler
            for names, handler in (
                ("read write", self._begin),
                ("integer real complex logical character", self._scalar),
                ("array", self._array),
                ("read_done write_done", self._finish),
                ("rewind backspace endfile", self._position),
                ("stop pause error", self._halt),
                ("signal recursion", self._crash),
                ("define find", self._direct_access),
                ("permit", self._get_permit),
                ("nested", lambda *_: None),
                ("service", self._service),
                ("extent", self._extent),
                ("stray", self._stray),
                ("callback", self._callback),
                ("faults", self._faults),
                ("tick", self._tick),
            )
            for name in names.split()
        }
        self._hook = _Hook(self._on_event)
        self._library.fanfold_attach(self._hook)
        signal.setitimer(signal.ITIMER_VIRTUAL, _TICK_SECONDS, _TICK_SECONDS)

    # ---- The parent's commands

    def execute(self) -> tuple[int, Any]:
        """Carry out commands until an answer comes."""
        commands: dict[str, Callable[..., object]] = {
            "run": self._run,
            "call": self._call,
            "address": self._address,
            "peek": lambda where, offset, size: string_at(self._address(where) + offset, size),
            "poke": lambda where, offset, data: bool(memmove(self._address(where) + offset, data, len(data))),
        }
        while True:
            name, *arguments = self._channel.receive()
            if name == "answer":
                return arguments[0], arguments[1]
            self._channel.send("result", commands[name](*arguments))

    def _start_clock(self) -> None:
        self._deadline = time.process_time() + self._setup.seconds
        self._transfers.clear()
        self._strays.clear()
        self._faults_told = 0

    def _run(self) -> None:
        self._start_clock()
        if self._module:
            self._module.f90wrap_whole_program__run()
        else:
            self._library.fanfold_protect_(self._library.main, None, None)
        self._give_up_loans()

    def _call(self, function: str, data: bytes, spans: list[tuple[int, int, str]]) -> bytes:
        """Call a routine of the library. The arguments lie in `data`, each at the start of its span."""
        import numpy

        words = numpy.frombuffer(data, numpy.int64).copy()
        start = words.ctypes.data
        self._set_storage([(start + first, start + first + size, name) for first, size, name in spans])
        self._start_clock()
        getattr(self._module, function)(words=words, at=numpy.array([span[0] // 8 + 1 for span in spans], numpy.int64))
        self._give_up_loans()
        return words.tobytes()

    def _address(self, where: str | int) -> int:
        if where == BASE:
            return self._base
        return where if isinstance(where, int) else ctypes.addressof(ctypes.c_char.in_dll(self._library, where))

    def _set_storage(self, arguments: list[tuple[int, int, str]]) -> None:
        self._storage = sorted(self._static + arguments)
        c_size_t.in_dll(self._library, "fanfold_generation").value += 1

    # ---- The FORTRAN's events

    def _on_event(self, name: bytes, first: int, second: int, number: int) -> bool:
        try:
            if name not in _LEAVE_THE_LOANS:
                self._give_up_loans()
            self._events[name](name.decode(), first, second, number)
        except _Abandon:
            return True
        except BaseException:  # the parent has gone
            os._exit(1)
        return False

    def _ask(self, *message: object) -> Any:
        self._channel.send(*message)
        status, data = self.execute()
        if status == ABANDON:
            raise _Abandon
        if status != DONE:
            # gfortran leaves a list's loops only at an error, so the true status waits for the statement's end.
            self._transfers[-1].status = status
            self._transfers[-1].statement.flags |= ERROR
        return data

    def _new_transfer(self, address: int, reads: bool) -> _Transfer:
        if not (operands := self._fast.operands):
            return _Transfer(address, reads, (0, []))
        count, _unit, length = (c_int64 * 3).from_address(operands)
        return _Transfer(
            address, reads, (length, [*map(self._location, (c_int64 * count).from_address(operands + 24))])
        )

    def _begin(self, name: str, address: int, _: int, __: int) -> None:
        self._start(self._new_transfer(address, name == "read"))

    def _start(self, transfer: _Transfer) -> None:
        transfer.statement.flags &= ~3
        self._transfers.append(transfer)
        if transfer.reads:
            record, transfer.taken = self._ask("read", *self._request(transfer)) or (b"", 0)
            transfer.record = None if transfer.statement.flags & (_HAS_FORMAT | _IS_LIST_DIRECTED) else record

    def _get_permit(self, _: str, address: int, __: int, reads: int) -> None:
        self._report()
        permit = self._ask("permit", bool(reads), *self._request(self._new_transfer(address, bool(reads))))
        if permit:
            self._permits_read[permit[0]] = bool(reads)
        self._path.answer(permit)

    def _report(self) -> None:
        if report := self._path.report():
            self._channel.post("report", report)

    def _give_up_loans(self) -> None:
        """Bring the parent up to date, and take over a statement that the fast path has begun."""
        if not self._path.is_lent:
            return
        self._report()
        self._channel.post("end loans")
        if begun := self._path.give_up():
            transfer = self._new_transfer(self._fast.statement, self._permits_read[begun[0]])
            self._fast.statement, transfer.begun = None, begun
            self._start(transfer)

    def _request(self, transfer: _Transfer) -> tuple[object, ...]:
        """Return the fields of the parent's `Request`."""
        statement = transfer.statement
        flags, format = statement.flags, None
        if flags & _HAS_FORMAT:  # an array may be longer than the routine was told
            length = min(self._room(statement.format), _LONGEST_FORMAT) or statement.format_length
            format = statement.format - self._base, string_at(statement.format, length), statement.format_length
        internal = None
        if flags & _HAS_INTERNAL_FILE:
            count = _Array.from_address(statement.internal_array).count() if statement.internal_array else 1
            internal = self._location(statement.internal_file), statement.internal_length, count
        record = statement.record if flags & _HAS_RECORD else None
        exits = bool(flags & _HAS_END), bool(flags & _HAS_ERR), bool(flags & _HAS_STATUS)
        operands = transfer.length, transfer.locations
        return statement.line, statement.unit, format, record, *exits, *operands, internal, transfer.begun

    def _scalar(self, kind: str, _: int, address: int, size: int) -> None:
        self._items(kind, address, 2 * size if kind == "complex" else size, 1)

    def _array(self, _: str, __: int, address: int, ___: int) -> None:
        array = _Array.from_address(address)
        count = array.count()
        beyond = count - (self._room(array.start) or sys.maxsize) // max(array.element_size, 1)
        if beyond > 0:
            self._ask("stray", self._frames(), self._block(array.start)[2], beyond, True)
        self._items(_KINDS[array.type], array.start, array.element_size, count)

    def _items(self, kind: str, address: int, size: int, count: int) -> None:
        transfer = self._transfers[-1]
        if transfer.status:
            return
        if not transfer.reads:
            transfer.items.append((kind, size, string_at(address, size * count)))
            return
        if transfer.record is None:
            data = self._ask("take", kind, size, string_at(address, size * count))
        else:
            data = transfer.record[transfer.taken : transfer.taken + size * count]
            transfer.taken += size * count
            if transfer.taken > len(transfer.record):
                self._ask("short", transfer.taken)
                data = data[: len(data) - len(data) % size] if transfer.status else data.ljust(size * count, b"\0")
        memmove(address, data, len(data))

    def _finish(self, *_: object) -> None:
        """End a statement. One that can neither fail to an exit nor reach into storage is not waited for."""
        transfer = self._transfers[-1]
        statement, waits = transfer.statement, self._waits or bool(transfer.locations)
        if not transfer.reads:
            if waits or statement.flags & (_HAS_ERR | _HAS_END | _HAS_STATUS | _HAS_RECORD | _HAS_INTERNAL_FILE):
                self._ask("write", *self._request(transfer), transfer.items)
            else:
                self._channel.post("post write", *self._request(transfer), transfer.items)
        elif transfer.status:
            if transfer.locations:
                self._ask("restore")
        elif waits or transfer.record is None:
            self._ask("finish")
        else:
            self._channel.post("post finish")
        self._end(transfer)

    def _end(self, transfer: _Transfer) -> None:
        """Tell the FORTRAN how a statement has ended. It has itself set the variable of IOSTAT= to zero."""
        statement = transfer.statement
        if transfer.status and statement.flags & _HAS_STATUS:
            memmove(statement.status, self._ask("status"), 4)
        statement.flags = statement.flags & ~3 | (DONE if transfer.status == NEXT else transfer.status)
        self._transfers.pop()

    def _position(self, action: str, address: int, *_: int) -> None:
        self._transfers.append(transfer := _Transfer(address, False, (0, [])))
        statement = transfer.statement
        self._ask("position", statement.line, statement.unit, action, bool(statement.flags & (_HAS_ERR | _HAS_STATUS)))
        self._end(transfer)

    def _direct_access(self, name: str, pair: int, variable: int, size: int) -> None:
        self._waits = True  # any statement may now set an associated variable
        self._ask(name, *(c_int64 * 2).from_address(pair), self._location(variable), size)

    def _service(self, name: str, addresses: int, result: int, number: int) -> None:
        count = c_int64.from_address(addresses).value
        locations = [*map(self._location, (c_int64 * count).from_address(addresses + 8))]
        indicators, self._indicators = self._indicators, 0
        data = self._ask(name, number, locations, indicators)
        memmove(result, data, len(data))

    def _halt(self, name: str, text: int, _: int, number: int) -> None:
        self._ask(name, self._frames(), string_at(text, number).decode(errors="replace") if text else number)

    def _crash(self, name: str, _: int, __: int, number: int) -> None:
        self._ask(name, self._frames(), number)

    def _callback(self, _: str, addresses: int, result: int, position: int) -> None:
        count = c_int64.from_address(addresses).value
        arguments = [(address, self._room(address)) for address in (c_int64 * count).from_address(addresses + 8)]
        data = self._ask("callback", position, arguments)
        memmove(result, data, len(data))

    def _faults(self, name: str, _: int, __: int, bits: int) -> None:
        self._indicators |= bits
        if news := bits & ~self._faults_told & ~UNDERFLOW:
            self._give_up_loans()
            self._channel.post(name, news)
            self._faults_told |= bits

    def _tick(self, *_: object) -> None:
        if os.getppid() != self._parent:
            os._exit(1)
        self._report()
        self._channel.flush()
        if time.process_time() > self._deadline:
            self._give_up_loans()
            self._ask("overtime", self._frames())

    # ---- Storage

    def _block(self, address: int) -> tuple[int, int, str]:
        """Return the storage around an address; all of memory if it is none that we know."""
        block = self._storage[bisect_right(self._storage, (address + 1,)) - 1]
        return block if block[0] <= address < max(block[1], block[0] + 1) else (0, sys.maxsize, "")

    def _room(self, address: int) -> int:
        """Return the bytes from an address to the end of its storage, or 0 if that is unknown."""
        start, end, _ = self._block(address)
        return end - address if start else 0

    def _location(self, address: int) -> Location | None:
        return (address - self._base, self._room(address)) if address else None

    def _extent(self, _: str, address: int, *__: int) -> None:
        extent = (c_ssize_t * 4).from_address(address)
        extent[1], extent[2], _ = self._block(extent[0])

    def _stray(self, _: str, address: int, element: int, size: int) -> None:
        """Report a subscript outside its storage. One that is near is reported once, and gets a word of zeros."""
        extent = (c_ssize_t * 4).from_address(address)
        array, start, end, _instead = extent
        beyond = (element - start) // size if element < start else (element - end) // size + 1
        name = self._block(array)[2]
        is_fatal = abs(beyond) > NEAR or name.endswith(ARGUMENT)
        if is_fatal or (name and array not in self._strays):
            self._strays.add(array)
            self._ask("stray", self._frames(), name, beyond, is_fatal)
        spare = ctypes.addressof(self._spare)
        ctypes.memset(spare, 0, len(self._spare))
        extent[3] = spare + (array - spare) % size

    def _frames(self) -> list[int]:
        """Return where the FORTRAN is and was called from, as offsets in the library, the innermost first."""
        addresses = (c_ssize_t * 256)()
        count = self._system.backtrace(addresses, len(addresses)) if hasattr(self._system, "backtrace") else 0
        ours = [self._base_of(each) == self._base for each in addresses[:count]]
        # A caller's address is the one after its call. That of a frame which a signal interrupted is exact.
        return [addresses[at] - self._base - ours[at - 1] for at in range(1, count) if ours[at]]

    def _base_of(self, address: int) -> int:
        found = (c_ssize_t * 4)()
        self._system.dladdr(c_void_p(address), found)
        return int(found[1])


def _load_extension(name: str, path: str) -> Any:
    loader = ExtensionFileLoader(name, path)
    return loader.create_module(ModuleSpec(name, loader, origin=path))


def serve(connection: socket.socket) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends us
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        channel = Channel(connection)
        try:
            _Child(channel, Setup(*channel.receive())).execute()
        except (OSError, ImportError) as error:
            channel.send("unusable", str(error))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
