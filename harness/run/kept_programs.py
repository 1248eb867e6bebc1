"""Keeps what was learnt from a source on the disk, so that another process need not parse or compile it again.

A key covers all that the result depends on: the cards of every file, those that are INCLUDEd too, the options, the
limits, and fanfold's own files. So an entry is only ever read by the build that wrote it, and its layout needs no
version of its own. Entries are pickles. A syntax tree would take longer to pickle than it saves, so a kept program has
only the headings of its routines.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar, overload

from fanfold import emulation, language, support
from fanfold.emulation import _core, _engine
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.support.disk_cache import DiskCache
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text

_Kept = TypeVar("_Kept")
_Key = TypeVar("_Key")

_CACHE = DiskCache("programs", most_entries=500, most_bytes=200_000_000)
_FEWEST_CARDS = 40  # a shorter source is compiled about as soon as it is fetched, once the parser has been imported
_MOST_IN_MEMORY = 32
# What a routine has in place of its body.
_ROUTINE_BODY: Mapping[str, object] = {
    **dict.fromkeys(("commons", "equivalences", "data", "namelists", "statement_functions", "comments"), ()),
    "symbols": {},
    "formats": {},
}


class KeptProgram(Frozen):
    """Holds a program that is ready to run, with what its loading told the job."""

    executable: Executable
    can_end: bool
    loader_warnings: tuple[str, ...]


def digest_of(texts: Sequence[Text]) -> bytes | None:
    """Return the start of the keys for a source, or None if it is too short to be worth keeping."""
    if sum(len(text.lines) for text in texts) < _FEWEST_CARDS and "fanfold.language.frontend" in sys.modules:
        return None
    digest = sha256(_build())
    for text in texts:
        digest.update(ascii((text._replace(lines=(), page_starts=frozenset()), sorted(text.page_starts))).encode())
        digest.update(f"{len(text.lines)}\n".encode() + "\n".join(text.lines).encode("utf-8", "surrogatepass"))
    return digest.digest()


def key_of(digest: bytes, *settings: object) -> bytes:
    """Return the key for something that is made from a source under these settings."""
    return digest + ascii(settings).encode()


def kept(key: bytes, make: Callable[[], _Kept]) -> _Kept:
    """Return the small record that is kept under a key, or make it and keep it."""
    if (content := _CACHE.fetch(key)) is not None:
        record: _Kept = pickle.loads(content)
        return record
    record = make()
    _store(key, [record])
    return record


def fetch_program(key: bytes) -> KeptProgram | None:
    """Return a compiled program. The tables that only messages need are unpickled when they are first used."""
    if (slot := _in_memory(key)) or (content := _CACHE.fetch(key)) is None:
        return slot[0] if slot else None
    parts = _Parts(content)
    program: KeptProgram = parts.get(0)
    layout = program.executable.layout._replace(locations=_LazyMapping(partial(parts.get, 2)))
    wheres, notes = _LazySequence(partial(parts.get, 1)), _LazyMapping(partial(parts.get, 3))
    slot.append(program._replace(executable=program.executable._replace(layout=layout, wheres=wheres, notes=notes)))
    return slot[0]


def store_program(key: bytes, program: KeptProgram, keeps_main: bool) -> None:
    """Keep a compiled program. With `keeps_main`, the statements of the main program are kept too."""
    _in_memory(key).append(program)
    whole = program.executable
    core = whole._replace(layout=whole.layout._replace(locations={}), wheres=(), notes={})
    parts = [program._replace(executable=core), whole.wheres, whole.layout.locations, whole.notes]
    _store(key, parts, whole.program.main if keeps_main else None)


@lru_cache(maxsize=_MOST_IN_MEMORY)
def _in_memory(key: bytes) -> list[KeptProgram]:
    """Return the list in which a program is remembered, which is empty at first."""
    return []


def _store(key: bytes, parts: Sequence[object], unabridged: ast.Routine | None = None) -> None:
    """Pickle some parts in a row. A later one shares the objects of those before it."""

    def heading(routine: ast.Routine) -> Any:
        statements = routine.statements if routine is unabridged else ()
        return routine._replace(**_ROUTINE_BODY, statements=statements).__reduce__()

    stream = BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {
        ast.Routine: heading,
        ast.Program: lambda program: program._replace(sources=(), deck=None).__reduce__(),
        Target: lambda target: (Target, (target.machine, target.one_word_integers), {"warnings": target.warnings}),
    }
    try:
        for part in parts:
            pickler.dump(part)
    except RecursionError:  # in a very deep expression
        return
    _CACHE.store(key, stream.getvalue())


class _Parts:
    """Unpickles the parts of an entry in their order, as far as they are wanted."""

    def __init__(self, content: memoryview) -> None:
        self._unpickler = pickle.Unpickler(BytesIO(content))
        self._parts: list[Any] = []
        self._lock = threading.Lock()

    def get(self, number: int) -> Any:
        with self._lock:
            while len(self._parts) <= number:
                self._parts.append(self._unpickler.load())
        return self._parts[number]


class _LazyMapping(Mapping[_Key, _Kept]):
    def __init__(self, load: Callable[[], Mapping[_Key, _Kept]]) -> None:
        self._load = cache(load)

    def __getitem__(self, key: _Key) -> _Kept:
        return self._load()[key]

    def __iter__(self) -> Iterator[_Key]:
        return iter(self._load())

    def __len__(self) -> int:
        return len(self._load())


class _LazySequence(Sequence[_Kept]):
    def __init__(self, load: Callable[[], Sequence[_Kept]]) -> None:
        self._load = cache(load)

    @overload
    def __getitem__(self, index: int) -> _Kept: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[_Kept]: ...
    def __getitem__(self, index: int | slice) -> _Kept | Sequence[_Kept]:
        return self._load()[index]

    def __len__(self) -> int:
        return len(self._load())


@cache
def _build() -> bytes:
    """Identify this installation by the status of its files, since reading them all would take too long."""
    folders = [*(Path(str(each.__file__)).parent for each in (support, language, emulation)), Path(__file__).parent]
    files = [*(file for folder in folders for file in _modules_in(str(folder))), _core.__file__, _engine.__file__]
    statuses = ((file, os.stat(file)) for file in sorted(files))  # noqa: PTH116 - Path's takes three times as long
    facts = [(file, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for file, each in statuses]
    return sha256(ascii((sys.version, facts)).encode()).digest()


def _modules_in(folder: str) -> Iterator[str]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.endswith(".py"):
                yield entry.path
            elif entry.is_dir() and entry.name not in ("__pycache__", "csrc"):
                yield from _modules_in(entry.path)
