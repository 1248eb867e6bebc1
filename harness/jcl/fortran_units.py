"""Gives a FORTRAN program its units from the DD statements FTnnFkkk, and takes back what it wrote."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, takewhile

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.media import Reel
from fanfold.emulation.io.result import PRINTER, PUNCH, READER, Record, Run
from fanfold.emulation.io.tape_file import TapeFile
from fanfold.harness.jcl.catalog import Catalog, joined, written_part
from fanfold.harness.jcl.plan import Dd, Kind, Step

_FIRST_DD = re.compile(r"FT(\d\d)F001", re.ASCII)
# The units of READ, PRINT and PUNCH statements that name none.
READER_UNIT, PRINTER_UNIT, PUNCH_UNIT = 5, 6, 7
_DEVICES = {READER_UNIT: READER, PRINTER_UNIT: PRINTER, PUNCH_UNIT: PUNCH}


class _DataSetReel(Reel):
    """A unit whose DD may be DUMMY, which takes no records, or have DISP=MOD, which adds to those that are there."""

    dd: Dd

    @property
    def lends_for_writing(self) -> bool:
        return self.written and super().lends_for_writing

    def write(self, record: Record | None, note: object = None) -> None:
        if self.dd.kind in (Kind.DUMMY, Kind.UNDEFINED):
            return
        if self.dd.status == "MOD" and not (self.written or self.position):
            self.mount()
            self.position = len(self.records)
        super().write(record, note)

    def past_the_end(self, expects_end: bool) -> Record:
        if self.records:
            return super().past_the_end(expects_end)
        causes = {Kind.DUMMY: "is DUMMY", Kind.UNDEFINED: "has a DDNAME that names no DD statement"}
        cause = causes.get(self.dd.kind, "gives it no records")
        raise self.pass_the_end(f"{self.title} is read, but its DD statement ({self.dd.place}) {cause}")


class FortranUnits:
    """Holds the DD statements of one step's units: for each unit, the concatenation for each sequence number."""

    def __init__(self, step: Step, catalog: Catalog, bound: Mapping[int, object], has_deck: bool) -> None:
        self._catalog = catalog
        self.sequences: dict[int, list[Sequence[Dd]]] = {}
        dds = dict(step.dds)
        if "SYSIN" in dds and "FT05F001" not in dds:
            dds["FT05F001"] = dds.pop("SYSIN")
        for name in list(dds):
            if found := _FIRST_DD.fullmatch(name):
                names = takewhile(dds.__contains__, (f"FT{found[1]}F{number:03}" for number in count(1)))
                self.sequences[int(found[1])] = [dds.pop(each) for each in names]
        self.unread = [dd for group in dds.values() for dd in group if dd.data and dd.data.lines]
        for unit, ((first, *_), *_) in list(self.sequences.items()):
            # The user's binding outranks the DD, but a reader's cards are still those that the DD gives it.
            is_bound = unit in bound and not (bound[unit] == READER and first.data and not has_deck)
            if is_bound or (unit == READER_UNIT and (has_deck or first.kind is Kind.UNDEFINED)):
                del self.sequences[unit]

    def connect(self, job: Job) -> None:
        """Mount each unit's data sets, which are not sought until they are read."""
        for unit, sequence in self.sequences.items():
            first = sequence[0][0]
            if unit == PRINTER_UNIT and first.kind is Kind.PRINTER:
                job.bind(unit, PRINTER)
            elif not (unit in job.machine.devices.punches and first.kind is Kind.PUNCH):
                is_input = first.kind is not Kind.DATA_SET or first.status != "NEW"
                device = _DEVICES.get(unit) if unit != READER_UNIT or is_input else None
                load: Callable[[], TapeFile] = partial(self._load, unit)
                job.units.allocate(unit, _DataSetReel, load, device).dd = first

    def _load(self, unit: int) -> TapeFile:
        """Return a unit's data sets as one tape, with a mark between each and the next."""
        files = [joined(self._catalog.parts(dds), self._title(unit, dds)) for dds in self.sequences[unit]]
        while len(files) > 1 and not files[-1].records:
            files.pop()
        if len(files) == 1:
            return files[0]
        records = [record for file in files for record in (None, *file.records)]
        return written_part(f"unit {unit}", records[1:])

    @staticmethod
    def _title(unit: int, dds: Sequence[Dd]) -> str:
        return f"the data set {dds[0].data_set}" if len(dds) == 1 and dds[0].data_set.name else f"unit {unit}"

    def keep_output(self, job: Job) -> None:
        """Store what the program wrote in its data sets. Each END FILE starts the next, while there is a DD for one."""
        for unit, sequence in self.sequences.items():
            medium = job.units.tapes.get(unit)
            if medium is None or not medium.written:
                continue
            rest = list(medium.records)
            for number, (dd, *_) in enumerate(sequence, 1):
                end = rest.index(None) if None in rest and number < len(sequence) else len(rest)
                records, rest = rest[:end], rest[end + 1 :]
                while records and records[-1] is None:
                    records.pop()
                if dd.kind is Kind.DATA_SET and not self._is_unchanged(dd, records, number < len(sequence)):
                    part = written_part(f"the data set {dd.data_set}", records)
                    self._catalog.store(dd.data_set, [part], "UA" if unit == PRINTER_UNIT else "")
                if not rest:
                    break

    def _is_unchanged(self, dd: Dd, records: Sequence[Record | None], has_sequel: bool) -> bool:
        """Say whether a data set was only passed over, on the way to a later one of its unit."""
        known = self._catalog.find(dd.data_set, dd) if has_sequel and dd.status != "NEW" else None
        return known is not None and list(joined(known, "").records) == records

    def keeps(self, unit: int, named_later: Container[str]) -> bool:
        """Say whether what is written on a unit is printed, punched, kept, or passed to a step that names it."""
        if unit not in self.sequences:
            return False
        dd = self.sequences[unit][0][0]
        is_kept = not dd.data_set.is_temporary and (dd.status != "NEW" or dd.disposition in ("KEEP", "CATLG"))
        return dd.kind is not Kind.DATA_SET or is_kept or dd.data_set.name in named_later

    def doubts(self, run: Run) -> Iterator[str]:
        """Warn of each printed unit that seems to have carriage control, though its DD statement gives no RECFM."""
        for unit, dd in self.output_classes():
            starts = {record[:1] for record in run.units.get(unit, ())} - {"", " "}
            if dd.kind is Kind.PRINTER and not dd.record_format and starts and starts <= set("01+-"):
                yield f"{dd.place}: column 1 of unit {unit} is printed; if it is carriage control, add DCB=RECFM=FA"

    def output_classes(self) -> list[tuple[int, Dd]]:
        """List the units that go to SYSOUT, in the order of their DD statements."""
        firsts = ((unit, sequence[0][0]) for unit, sequence in self.sequences.items())
        return [(unit, dd) for unit, dd in firsts if dd.kind in (Kind.PRINTER, Kind.PUNCH)]
