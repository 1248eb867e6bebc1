"""The file of a study's finished rows. It grows by whole lines, so an interrupted study loses at most the last.

    {"format": "fanfold study rows", "version": 2, "rows": "000000000001"}
    ["KEY", ROW, "CHECKSUM"]

The checksum shows a line that was altered, and the header's count shows lines that are gone. Version 1 has neither.
A file of version 1 keeps its header and its lines, and the rows that are added to it have checksums.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import msgspec

from fanfold.harness.compare.digits import MOST_DIGITS
from fanfold.harness.study.outcome_changes import KINDS
from fanfold.harness.study.rows import Row
from fanfold.harness.study.tasks import Finished
from fanfold.support.errors import InputError
from fanfold.support.text_file import visible

_FORMAT, _VERSION = "fanfold study rows", 2
_COUNT_DIGITS = 12  # a fixed width, so that the count can be rewritten in place
_COUNT = re.compile(rb'"rows": ?"([0-9]{%d})"' % _COUNT_DIGITS)


class _Line(NamedTuple):
    key: str
    row: msgspec.Raw
    checksum: str | None = None


_LINE, _ROW = msgspec.json.Decoder(_Line), msgspec.json.Decoder(Row)


class Journal:
    """The rows in a file, by key. Only each row's place is held in memory.

    `lost` counts the rows that were found to be cut off or altered when the file was opened. None of them is used.
    """

    def __init__(self, path: Path) -> None:
        self._name = visible(str(path))
        self._places: dict[str, int] = {}
        self._count = self.lost = 0
        self._count_place: int | None = None  # None in version 1
        with self._reporting(), ExitStack() as files:
            if path.exists() and not path.is_file():
                raise InputError(f"{self._name}: cannot keep a study's rows: it is no ordinary file")
            # Rows are appended, so that two studies may share a file; the header needs a file that can seek.
            self._file = files.enter_context(path.open("a+b"))
            self._header = files.enter_context(path.open("r+b", buffering=0))
            self._load()
            self._files = files.pop_all()

    def __contains__(self, key: str) -> bool:
        return key in self._places

    def __len__(self) -> int:
        return len(self._places)

    def add(self, finished: Iterable[Finished]) -> None:
        """Append rows, and then count them in the header, so that a crash between the two is no damage."""
        with self._reporting():
            for key, row in finished:
                line = f'["{key}", {row}, "{_checksum(key, row.encode())}"]\n'.encode()
                self._file.write(line)
                self._file.flush()
                self._places[key] = self._file.tell() - len(line)
                self._count += 1
            self._write_count()

    def row(self, key: str) -> Row:
        """Read a row back from the file."""
        with self._reporting():
            self._file.seek(self._places[key])
            kept = self._parse(self._file.readline())
        if kept is None or kept[0] != key:
            raise InputError(f"{self._name}: was changed while the study ran; give the command again")
        return kept[1]

    def close(self) -> None:
        with self._reporting():
            self._files.close()

    def _load(self) -> None:
        """Find the sound rows. One with an error is not taken up, for its cause may have passed."""
        if not self._header.read(1):
            self._write_header()
        self._file.seek(0)
        line = self._file.readline(1000)
        expected = self._read_header(line)
        place, lines = len(line), 0
        for line in self._file:
            if kept := self._parse(line):
                self._count += 1
                if not kept[1].error:
                    self._places[kept[0]] = place
            place += len(line)
            lines += not line.isspace()
        if not line.endswith(b"\n"):
            self._file.write(b"\n")
        self.lost = max((lines if expected is None else expected) - self._count, 0)
        self._write_count()

    def _write_header(self) -> None:
        """Start an empty file. If the disk is full it stays empty, since a part of a header would be refused later."""
        rest = json.dumps({"format": _FORMAT, "version": _VERSION, "rows": "0" * _COUNT_DIGITS}).encode() + b"\n"
        try:
            while rest:
                rest = rest[self._header.write(rest) :]
        except OSError:
            self._header.truncate(0)
            raise

    def _read_header(self, line: bytes) -> int | None:
        """Check the header, and return the count of rows that it gives."""
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        is_ours = isinstance(header, dict) and header.get("format") == _FORMAT
        if not (is_ours or _FORMAT.encode() in line):
            raise InputError(f"{self._name}: does not hold a study's rows, and is left as it is; name another file")
        version, count = header.get("version") if is_ours else None, _COUNT.search(line)
        if type(version) is int and version > _VERSION:
            raise InputError(f"{self._name}: was written by a later fanfold; upgrade, or name another file")
        if version == _VERSION and count:
            self._count_place = count.start(1)
            return int(count[1])
        if version != 1 or count:
            raise InputError(f"{self._name}: its first line was cut or altered; remove the file, or name another")
        return None

    def _write_count(self) -> None:
        if self._count_place is not None:
            self._header.seek(self._count_place)
            self._header.write(b"%0*d" % (_COUNT_DIGITS, self._count))

    def _parse(self, line: bytes) -> tuple[str, Row] | None:
        """Decode a line; None if it was cut short or altered."""
        try:
            key, text, checksum = _LINE.decode(line)
            row = _ROW.decode(text)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            return None
        is_version_1 = checksum is None and self._count_place is None
        return (key, row) if (is_version_1 or checksum == _checksum(key, bytes(text))) and _is_sound(row) else None

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._name}: cannot keep the study's rows: {error.strerror or error}") from None


def _checksum(key: str, row: bytes) -> str:
    return hashlib.sha256(key.encode() + row).hexdigest()[:16]


def _is_sound(row: Row) -> bool:
    counts = (row.tally, *(tally for _, tally in row.writes))
    digits = (each for tally in counts for each in (tally.least_digits, tally.median_digits) if each is not None)
    return all(change.kind in KINDS for change in row.changes) and all(0 <= each <= MOST_DIGITS for each in digits)
