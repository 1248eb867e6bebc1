"""Keeps the data sets of a run, and finds the files that stand for data sets, load modules and procedures."""

import errno
import re
from collections.abc import Iterable, Iterator, Sequence

from fanfold.emulation.io.folders import Entry, plain_name, refusal_of_name
from fanfold.emulation.io.named_files import NamedFiles
from fanfold.emulation.io.record_formats import parse_layout, read_records, write_records
from fanfold.emulation.io.result import ByteRecord, Record
from fanfold.emulation.io.tape_file import TapeFile, parse_tape, tape_text
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.harness.jcl.plan import DataSetName, Dd, Kind
from fanfold.language.source.files import SUFFIXES
from fanfold.support import limits
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text, decode_text, visible

PROCEDURE_SUFFIXES = (".jcl", ".proc")
_PROC = re.compile(r"//([^\s*]\S*) +PROC\b", re.IGNORECASE)


class StandIn(Frozen):
    """Holds a file that the user gives for a data set, a load module or a procedure. One for output has no text."""

    name: str
    file: str
    text: Text | None
    is_named: bool = True  # by NAME=FILE; otherwise its name is that of its file, and it is never written


class ObjectDeck(TapeFile):
    """Holds the FORTRAN cards that stand for a compiler's or the linkage editor's output."""


class DataSet:
    """Holds a data set, or one member of it. `parts` is None until the file that stands for it is read."""

    def __init__(self, name: DataSetName, parts: list[TapeFile] | None, is_new: bool) -> None:
        self.name, self.parts = name, parts
        self.is_new = is_new  # made by this job, and so deleted at its end unless a step keeps it
        self.record_format = ""
        self.is_changed = False
        self.loss = ""  # why its records are not known


def written_part(name: object, records: Sequence[Record | None]) -> TapeFile:
    """Return records that came from no file as a part of a data set."""
    return TapeFile(Text(str(name), (), ()), records, is_plain=False)


def joined(parts: Sequence[TapeFile], name: str) -> TapeFile:
    """Join the parts of a concatenation. Cards of one file keep their places."""
    if len(parts) == 1:
        return parts[0]
    limits.OUTPUT_RECORDS.check(sum(len(part.records) for part in parts), name)
    records = [record for part in parts for record in part.records]
    if not (parts and all(part.is_plain and part.text.name == parts[0].text.name for part in parts)):
        return written_part(name, records)
    numbers = [number for part in parts for number in part.text.numbers]
    return TapeFile(Text(parts[0].text.name, tuple(map(str, records)), numbers), records)


class Catalog:
    """Holds every data set that the jobs of one deck have named. No file is written before `save`."""

    def __init__(self, stand_ins: Sequence[StandIn], files: NamedFiles, machine: Machine, encoding: str | None) -> None:
        self._stand_ins, self._files, self._machine, self._encoding = stand_ins, files, machine, encoding
        self._sets: dict[DataSetName, DataSet] = {}
        self._deleted: set[str] = set()
        self._made_by_step: set[DataSetName] = set()
        self.used: set[str] = set()  # the files of the stand-ins that were read or written
        self._read: set[str] = set()

    def allocate(self, dds: Iterable[Dd]) -> None:
        """Make the data sets of a step ready. One that should exist is not sought until it is read."""
        self._made_by_step = set()
        for dd in dds:
            name = dd.data_set
            members = [each for each in self._sets.values() if each.name.name == name.name]
            if dd.status == "NEW" or (dd.status == "MOD" and not members and not self._exists(name)):
                self._sets[name] = DataSet(name, [], is_new=True)
                self._made_by_step.add(name)
            elif name not in self._sets:
                self._sets[name] = DataSet(name, None, any(each.is_new for each in members))
                self._sets[name].loss = next((each.loss for each in members if not each.name.member), "")
            self._sets[name].record_format = dd.record_format or self._sets[name].record_format

    def record_format(self, dd: Dd) -> str:
        """Return a DD's RECFM, or else that with which its data set was made."""
        known = self._sets.get(dd.data_set)
        return dd.record_format or (known.record_format if known else "")

    def parts(self, dds: Sequence[Dd]) -> list[TapeFile]:
        """Return the content of a concatenation, which ends at a dummy."""
        parts: list[TapeFile] = []
        for dd in dds:
            if dd.kind is Kind.DUMMY:
                break
            if dd.data is not None:
                parts.append(TapeFile(dd.data, dd.data.lines))
            elif dd.kind is Kind.DATA_SET:
                found = self.find(dd.data_set, dd)
                if found is None:
                    raise JobAborted(f"{dd.place}: {self._absence(dd.data_set)}")
                parts += found
        return parts

    def find(self, name: DataSetName, dd: Dd | None = None) -> list[TapeFile] | None:
        """Return a data set's content, or None if it does not exist."""
        known = self._sets.get(name)
        if known and (known.loss or known.parts is not None):
            return None if known.loss else known.parts
        if name.name in self._deleted:
            return None
        part = self._given(name) or self._in_folder(self._file_names(name, SUFFIXES), dd)
        if part and known:
            known.parts = [part]
        return [part] if part else None

    def find_member(self, member: str, libraries: Iterable[str], suffixes: Sequence[str]) -> list[TapeFile] | None:
        """Find a load module or a procedure: in the libraries, else among the stand-ins, else in the folder."""
        names = [DataSetName(library, member) for library in libraries if library]
        made = (each for each in map(self._sets.get, names) if each and each.is_changed and not each.loss)
        if found := next(made, None):
            return found.parts
        names.append(DataSetName(member))
        for name in names:
            if part := self._given(name, suffixes):
                return [part]
        for name in names:
            # A file named for a program alone is more likely its data, or a compiled program of today.
            files = (each for each in self._file_names(name, suffixes) if name.member or each.upper() != member)
            if name.name not in self._deleted and (part := self._in_folder(files)):
                return [part]
        return None

    def store(self, name: DataSetName, parts: list[TapeFile], record_format: str = "") -> None:
        """Replace a data set's content. A member that no DD names shares the fate of its library."""
        limits.OUTPUT_RECORDS.check(sum(len(part.records) for part in parts), f"the data set {name}")
        if name not in self._sets:
            is_new = any(each.is_new for each in self._sets.values() if each.name.name == name.name)
            self._sets[name] = DataSet(name, None, is_new)
        known = self._sets[name]
        known.parts, known.is_changed, known.loss = parts, True, ""
        known.record_format = known.record_format or record_format

    def write(self, dd: Dd, parts: list[TapeFile], record_format: str = "") -> None:
        """Write a DD's data set, after its records if DISP is MOD."""
        if dd.kind is Kind.DATA_SET:
            before = self.parts([dd]) if dd.status == "MOD" and not dd.data_set.member else []
            self.store(dd.data_set, [*before, *parts], record_format)

    def lose(self, dd: Dd, cause: str) -> None:
        """Note that a data set's records are not known, so that no later step takes it for empty or unchanged."""
        if dd.data_set in self._sets:
            self._sets[dd.data_set].loss = cause

    def dispose(self, dd: Dd, has_abended: bool) -> None:
        """Carry out a DD's disposition, which concerns the whole of a partitioned data set."""
        name = dd.data_set
        members = [each for each in self._sets.values() if each.name.name == name.name]
        disposition = (has_abended and dd.abnormal_disposition) or dd.disposition
        if disposition == "DELETE" or (not disposition and name in self._made_by_step):
            self._delete(name.name)
        elif disposition not in ("", "PASS"):
            for each in members:
                each.is_new = False

    def end_job(self) -> None:
        """Delete the temporary data sets, and the new ones that were passed and never kept."""
        for name in {each.name.name for each in self._sets.values() if each.is_new or each.name.is_temporary}:
            self._delete(name)
        self._deleted = {name for name in self._deleted if not name.startswith("&")}

    def save(self) -> Iterator[tuple[str, bytes, bool]]:
        """Put the kept data sets among the named files, but for those that have a stand-in.

        For each of those, give its file, its new content, and whether the file was read.
        """
        for name, known in self._sets.items():
            if not known.is_changed or known.loss or known.parts is None:
                continue
            content = self._content(joined(known.parts, str(name)).records, known)
            if stand_in := self._stand_in(name, is_named=True):
                self.used.add(stand_in.file)
                yield stand_in.file, content, stand_in.file in self._read
            else:
                self._files.write(self._file_to_write(name), content)

    def _content(self, records: Sequence[Record | None], known: DataSet) -> bytes:
        """Return a data set's file. Records that came from a binary file stay bytes in the layout of its RECFM."""
        if any(isinstance(record, ByteRecord) for record in records) and None not in records:
            kept = [record for record in records if record is not None]
            lengths = {len(record.data) for record in kept if isinstance(record, ByteRecord)}
            layout = f"fixed:{max(lengths)}" if known.record_format.startswith("F") else "vbs"
            return write_records(kept, parse_layout(layout), self._machine, self._encoding)
        return tape_text(records, str(self._machine)).encode()

    def files_left(self) -> list[str]:
        """List the files of the folder that stand for data sets which were deleted and not made again."""
        remade = {name.name for name, known in self._sets.items() if known.is_changed}
        return sorted(name for name in self._deleted - remade if self._has_file(name))

    def _delete(self, name: str) -> None:
        self._sets = {key: each for key, each in self._sets.items() if key.name != name}
        self._deleted.add(name)

    def _absence(self, name: DataSetName) -> str:
        if (known := self._sets.get(name)) and known.loss:
            return f"the data set {name} cannot be read, for {known.loss}"
        if name.name in self._deleted:
            return f"the data set {name} was deleted by an earlier step; that step's DD needs DISP=(,PASS) or KEEP"
        if name.is_temporary:
            return f"no earlier step has passed the data set {name}"
        if stand_in := self._stand_in(name, is_named=True):
            return f"{visible(stand_in.file)} is to stand for the data set {name}, but there is no such file"
        short = visible(name.member if name.member[:1].isalpha() else str(name))
        return f"the data set {name} is not given; add {short}=FILE after the deck, or put it in the folder of --dir"

    def _exists(self, name: DataSetName) -> bool:
        if name.name in self._deleted or name.is_temporary:
            return False
        stand_in = self._stand_in(name)
        return bool(stand_in and stand_in.text) or any(map(self._has_file, self._file_names(name, ())))

    def _stand_in(self, name: DataSetName, is_named: bool = False) -> StandIn | None:
        """Find the file that the user gave for the whole name, or else for the member."""
        given = [each for each in self._stand_ins if each.is_named or not is_named]
        wanted = (str(name), name.member)
        return next((each for key in wanted for each in given if each.name == key), None)

    def _given(self, name: DataSetName, suffixes: Sequence[str] | None = None) -> TapeFile | None:
        wanted = (str(name), name.member)
        for each in (each for key in wanted for each in self._stand_ins if each.name == key and each.text):
            assert each.text is not None
            # A procedure and the program that it runs often share a name.
            if suffixes is None or is_procedure(each.text) == (suffixes is PROCEDURE_SUFFIXES):
                self.used.add(each.file)
                self._read.add(each.file)
                return parse_tape(each.text, str(self._machine))
        return None

    def _file_names(self, name: DataSetName, suffixes: Sequence[str]) -> Iterator[str]:
        """Give the names that a data set's file may have in the folder."""
        whole, member = name
        stems = [f"{whole}/{member}", f"{whole}/{member.lower()}", f"{whole}({member})"] if member else [whole]
        for stem in () if name.is_temporary else dict.fromkeys([*stems, *map(str.lower, stems)]):
            yield from (stem + suffix for suffix in ("", *suffixes[:2]))

    def _entry(self, file: str) -> Entry:
        folder = self._files.folder
        return folder.look(file) if folder and file == plain_name(file) and not refusal_of_name(file) else Entry()

    def _has_file(self, file: str) -> bool:
        """Say whether the folder has a file. One that is forbidden counts, so that reading it gives the reason."""
        entry = self._entry(file)
        return entry.refusal.code == errno.EACCES if entry.refusal else entry.exists

    def _file_to_write(self, name: DataSetName) -> str:
        if existing := next(filter(self._has_file, self._file_names(name, ())), None):
            return existing
        has_subfolder = self._entry(name.name).exists and not self._has_file(name.name)
        return f"{name.name}/{name.member}" if name.member and has_subfolder else str(name)

    def _in_folder(self, files: Iterable[str], dd: Dd | None = None) -> TapeFile | None:
        file = next(filter(self._has_file, files), None)
        if file is None:
            return None
        data, name = self._files.read(file), visible(file)
        layout = _binary_layout(dd) if dd and b"\0" in data else None
        if layout:
            return written_part(name, read_records(data, parse_layout(layout), self._machine, name, self._encoding))
        return parse_tape(decode_text(data, name, self._encoding), str(self._machine))


def is_procedure(text: Text) -> bool:
    """Say whether a file is job control, as a procedure is."""
    return next((line for line in text.lines if line.strip()), "").startswith("//")


def procedure_names(text: Text) -> list[str]:
    """List the names on a file's PROC statements."""
    return [found[1].upper() for found in map(_PROC.match, text.lines) if found] if is_procedure(text) else []


def _binary_layout(dd: Dd) -> str | None:
    if dd.record_format.startswith("V"):
        return "vbs"
    return f"fixed:{dd.record_length}" if dd.record_format.startswith("F") and dd.record_length else None
