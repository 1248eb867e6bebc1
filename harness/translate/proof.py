"""Runs a translation and the engine on one deck, and compares all that they write."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import Record, Run
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.api import Inputs, Side, execute
from fanfold.harness.run.backends import DEFAULT_WAY, Options, find_way, port_way
from fanfold.harness.translate.deck_tests import file_of
from fanfold.harness.translate.routine_tests import RoutineTests
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.text_file import Text

_BRIEF = 2_000_000  # steps


@dataclass(frozen=True)
class Proof:
    """Describes what running the FORTRAN and its translation on one deck showed.

    Attributes
    ----------
    deck : str
        The deck's name.
    records, numbers : int
        How many records and how many numbers the FORTRAN wrote.
    difference : str or None
        The first difference between the two, if there is one.
    stop : str or None
        Why the FORTRAN ended early, if it did.
    statements, branches : tuple of int
        How many of the FORTRAN's the deck reached, and how many there are.
    calls : int
        How many recorded calls of single routines were also compared.
    """

    deck: str
    records: int
    numbers: int
    difference: str | None
    stop: str | None
    statements: tuple[int, int]
    branches: tuple[int, int]
    calls: int = 0

    @property
    def _verdict(self) -> str:
        same = f"the same {self.records:,} records, and the same stored words of {self.numbers:,} numbers"
        same += "; it reached {:,} of {:,} statements and {:,} of {:,} branches".format(
            *self.statements, *self.branches
        )
        return f"{same}; single routines also agree in {counted(self.calls, 'recorded call')}" if self.calls else same

    def __str__(self) -> str:
        if self.difference:
            return f"{self.deck}: DIFFERENT: {self.difference}"
        return f"{self.deck}: {self._verdict}" + (f"; both then stopped: {self.stop}" if self.stop else "")


@contextmanager
def imported(files: Mapping[str, str]) -> Iterator[ModuleType]:
    """Import a package from the texts of its files, under a name of its own, for the time of a block."""
    with TemporaryDirectory(prefix="fanfold_translation_") as folder:
        name = Path(folder).name
        for file, text in files.items():
            if "/" not in file:
                Path(folder, file).write_text(text, encoding="utf-8")
        spec = spec_from_file_location(name, Path(folder, "__init__.py"))
        assert spec
        assert spec.loader
        package = sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(package)
            yield package
        finally:
            for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
                del sys.modules[loaded]


def is_brief(inputs: Inputs, machine: Machine) -> bool:
    """Say whether a program soon runs to its end, so that it may be proved without being asked."""
    return not execute(inputs, Side(find_way(DEFAULT_WAY), machine), options=Options(max_steps=_BRIEF)).run.stop


def prove(package: ModuleType, inputs: Inputs, machine: Machine, tests: RoutineTests, deck: int) -> tuple[Proof, Run]:
    """Compare a translation's run with the engine's, and add its calls to the tests as those of a numbered deck.

    Return the verdict and the engine's run.
    """
    jobs: list[Job] = []
    original = execute(
        inputs, Side(find_way(DEFAULT_WAY), machine), options=Options(coverage=True), attend=jobs.append
    ).run
    if original.stop and jobs[0].steps_taken is None:
        raise InputError(
            f"{inputs.deck.name}: this deck proves nothing, for the FORTRAN did not run to an end: {original.stop}"
        )
    translated = _run_translation(package, inputs, machine)
    count = sum(map(len, _outputs(original).values()))
    stop = str(original.stop) if original.stop else None
    assert original.coverage
    reach = original.coverage.statements, original.coverage.branches
    difference = _difference(original, translated)
    if difference:
        diagnosis = execute(inputs, Side(find_way(DEFAULT_WAY), machine), options=Options(diagnose=True)).run.warnings
        difference += next((f"; the cause may be {each}" for each in diagnosis if "outside the array" in each), "")
    calls, in_a_call = tests.add(package, inputs, Side(find_way(DEFAULT_WAY), machine), deck, jobs[0].steps_taken or 0)
    difference = "; ".join(filter(None, (difference, in_a_call))) or None
    return Proof(inputs.deck.name, count, len(original.values), difference, stop, *reach, calls), original


def _run_translation(package: ModuleType, inputs: Inputs, machine: Machine) -> Run:
    """Run a package as its user will: with its own input and output, if it has them."""
    if not hasattr(package, "program"):
        return execute(inputs, Side(port_way(package.main), machine)).run
    units = {number: _as_given(each) if isinstance(each, Text) else each for number, each in inputs.units.items()}
    run: Run = package.program.execute(_as_given(inputs.deck), units, inputs.folder)[1]
    return run


def _as_given(text: Text) -> list[str] | bytes:
    """Return cards in a form from which they are read again just as they are now."""
    return file_of(text).encode() if text.blank_tail or text.uncut else list(text.lines)


def _outputs(run: Run) -> dict[str, list[Record]]:
    tapes = {f"unit {number}": [*records] for number, records in run.units.items()}
    tapes |= {f"the file {name}": [*records] for name, records in run._file_records.items()}
    return {"the printer": [*run.records], "the punch": [*run.punched], **tapes}


def _difference(original: Run, translated: Run) -> str | None:
    if translated.stop and not original.stop:
        return f"only the Python stopped: {translated.stop}"
    expected, found = _outputs(original), _outputs(translated)
    for where in {**expected, **found}:
        ours, theirs = expected.get(where, []), found.get(where, [])
        for number, (one, other) in enumerate(zip(ours, theirs, strict=False), 1):
            if one != other:
                return f"record {number} of {where} is {one!r} in FORTRAN and {other!r} in Python"
        if len(ours) != len(theirs):
            return f"{where} has {len(ours)} records from FORTRAN and {len(theirs)} from Python"
    if len(original.values) != len(translated.values):
        return f"the FORTRAN wrote {len(original.values):,} numbers, and the Python {len(translated.values):,}"
    for value, twin in zip(original.values, translated.values, strict=True):
        if value.word != twin.word:
            words = f"{value.word:#x} in FORTRAN and {twin.word:#x} in Python"
            return f"{value.text.strip()}, which {value.origin} wrote, is the word {words}"
    if original.strokes and original.strokes != getattr(translated, "strokes", None):
        return "the plotter draws other strokes in Python"
    return f"only the FORTRAN stopped: {original.stop}" if original.stop and not translated.stop else None
