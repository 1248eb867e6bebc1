"""Runs the programs that came with the operating system, and finds the sources that stand for the user's own."""

import os
import re
from collections.abc import Sequence

from fanfold.emulation.io.result import Record
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.harness.jcl import utilities
from fanfold.harness.jcl.catalog import Catalog, StandIn, is_procedure, joined, written_part
from fanfold.harness.jcl.linkage import Linker, main_name, object_deck, source_of, without_duplicates
from fanfold.harness.jcl.plan import DataSetName, Dd, JobPlan, Kind, Step
from fanfold.harness.jcl.spool import Spool
from fanfold.harness.jcl.statements import Warn
from fanfold.language.reading_options import ReadingOptions
from fanfold.language.source.files import SUFFIXES
from fanfold.language.source.include import find_included, include_cards
from fanfold.language.source.job_control import holds_fortran
from fanfold.support.text_file import Text

# FORTRAN E, G, G1, H and H Extended, and the two releases of VS FORTRAN.
COMPILERS = frozenset({"IEJFAAA0", "IEYFORT", "IGIFORT", "IEKAA00", "IFEAAB", "FORTVS", "FORTVS2"})
LOADERS = frozenset({"LOADER", "IEWLDRGO", "HEWLDRGO"})
SORTS = frozenset({"SORT", "IERRCO00", "IGHRCO00", "ICEMAN", "SYNCSORT"})
GENERATORS = frozenset({"IEBGENER", "ICEGENER"})
_LINKAGE_EDITOR = re.compile(r"[IH]EWL(?:F\d*|KED|E\d*)?|LINKEDIT")
_DOES_NOTHING = "IEFBR14"


def is_system_program(name: str) -> bool:
    """Say whether a program is one whose work is done here."""
    return name in COMPILERS | LOADERS | SORTS | GENERATORS | {_DOES_NOTHING} or bool(_LINKAGE_EDITOR.fullmatch(name))


class SystemPrograms:
    """Does the work of the compilers, the linkage editor and the utilities. `compiled` lists the sources so far."""

    def __init__(self, catalog: Catalog, spool: Spool, machine: Machine, reading: ReadingOptions, warn: Warn) -> None:
        self._catalog, self._spool, self._machine, self._reading, self._warn = catalog, spool, machine, reading, warn
        self.compiled: list[tuple[Step, Text]] = []

    def run(self, step: Step) -> None:
        """Run a step whose program is the system's, and no loader."""
        if step.program in COMPILERS:
            self._compile(step)
        elif step.program in SORTS:
            self._sort(step)
        elif step.program in GENERATORS:
            records = utilities.generate(self._records(step, "SYSUT1"), self._cards(step.dds.get("SYSIN", ())))
            self._write(step, "SYSUT2", records, _needed(step, "SYSUT1")[0])
        elif step.program != _DOES_NOTHING:
            self._link(step)

    def _compile(self, step: Step) -> None:
        parts = self._catalog.parts(_needed(step, "SYSIN"))
        texts = list(map(source_of, parts))
        if not all(map(holds_fortran, texts)):  # a routine may go on in the next data set
            texts = [source_of(joined(parts, f"SYSIN of {step.name}"))]
        if not any(text.lines for text in texts):
            raise JobAborted("the compiler's SYSIN holds no cards")
        self.compiled += [(step, text) for text in texts if text.lines]
        for dd in (*step.dds.get("SYSLIN", ())[:1], *step.dds.get("SYSPUNCH", ())[:1]):
            self._catalog.write(dd, list(map(object_deck, texts)))

    def _link(self, step: Step) -> None:
        library = _needed(step, "SYSLMOD")[0].data_set
        for name, texts in Linker(step.dds, self._catalog, self._reading, self._warn).modules():
            for member in {name or library.member or "TEMPNAME", *([library.member] if library.is_temporary else [])}:
                if library.name:
                    self._catalog.store(DataSetName(library.name, member), list(map(object_deck, texts)))

    def _sort(self, step: Step) -> None:
        names = sorted(name for name in step.dds if re.fullmatch(r"SORTIN\d\d", name)) or ["SORTIN"]
        records = [record for name in names for record in self._records(step, name)]
        first = step.dds[names[0]][0]
        is_variable = self._catalog.record_format(first).startswith("V")
        statements = self._cards(_needed(step, "SYSIN"))
        self._write(step, "SORTOUT", utilities.sort(records, statements, is_variable, self._machine, step.place), first)

    def _cards(self, dds: Sequence[Dd]) -> Text:
        return source_of(joined(self._catalog.parts(dds), "SYSIN"))

    def _records(self, step: Step, name: str) -> list[Record]:
        records = joined(self._catalog.parts(_needed(step, name)), name).records
        if None in records:
            raise JobAborted(f"{name} holds an END FILE mark; give each file of the tape a DD statement of its own")
        return [record for record in records if record is not None]

    def _write(self, step: Step, name: str, records: list[Record], source: Dd) -> None:
        """Write a utility's output, which has the RECFM of its input unless its DD gives another."""
        dd = _needed(step, name)[0]
        record_format = dd.record_format or self._catalog.record_format(source)
        if dd.kind in (Kind.PRINTER, Kind.PUNCH):
            self._spool.add_records(dd, records, "A" in record_format)
        self._catalog.write(dd, [written_part(f"the data set {dd.data_set}", records)], record_format)


def _needed(step: Step, name: str) -> Sequence[Dd]:
    if name not in step.dds:
        raise JobAborted(f"{step.program} needs a DD statement named {name}")
    return step.dds[name]


class LoadModules:
    """Finds the FORTRAN of each step's program. The user's sources that have no main program serve every one."""

    def __init__(
        self, jobs: Sequence[JobPlan], stand_ins: Sequence[StandIn], catalog: Catalog, reading: ReadingOptions
    ) -> None:
        self._catalog, self._reading = catalog, reading
        self._texts = [
            each.text for each in stand_ins if each.text and not each.is_named and not is_procedure(each.text)
        ]
        steps = [step for job in jobs for step in job.steps if not step.lacks_procedure]
        programs = {step.program for step in steps if not (step.module or is_system_program(step.program))}
        named = {part for step in steps for dds in step.dds.values() for dd in dds for part in dd.data_set} | programs
        spare = [each.text for each in stand_ins if each.text in self._texts and each.name not in named]
        sources = [(text, main_name(text, reading)) for text in spare if text and holds_fortran(text)]
        self._libraries = [text for text, name in sources if name is None]
        self._mains = [(text, name) for text, name in sources if name]
        self._unmatched = programs - {each.name for each in stand_ins}
        self._given = {each.name for each in stand_ins if each.text and not is_procedure(each.text)}

    def is_given(self, program: str) -> bool:
        """Say whether the user has a source for a program, which then outranks the system's of that name."""
        return program in self._given

    def replaces_compilation(self, step: Step) -> bool:
        """Say whether a step is a compiler's that has no SYSIN, for which the user's only main program stands."""
        return step.program in COMPILERS and "SYSIN" not in step.dds and len(self._mains) == 1

    def find(self, step: Step, job: JobPlan, warn: Warn) -> list[Text] | None:
        """Return the sources of a step's program, or None if there are none."""
        if step.program in LOADERS:
            modules = Linker(step.dds, self._catalog, self._reading, warn).modules()
            texts = [text for _, texts in modules for text in texts]
        elif step.module:
            texts = list(map(source_of, self._catalog.find(step.module) or ()))
        else:
            libraries = [dd.data_set.name for dd in step.dds.get("STEPLIB", job.libraries)]
            texts = list(map(source_of, self._catalog.find_member(step.program, libraries, SUFFIXES) or ()))
            is_only_pair = self._unmatched == {step.program} and len(self._mains) == 1
            texts = texts or [text for text, name in self._mains if name == step.program or is_only_pair]
        if not texts and (step.module or step.program in LOADERS) and any(map(self.replaces_compilation, job.steps)):
            texts = [text for text, _ in self._mains]
        if not texts:
            return None
        lacks_main = self._mains and not any(main_name(text, self._reading) for text in texts)
        given = [*texts, *(text for text, _ in self._mains if lacks_main), *self._libraries]
        linked = self._with_included(without_duplicates(given, self._reading))
        self._catalog.used.update(text.name for text in (*given, *linked))
        return linked

    def _with_included(self, texts: list[Text]) -> list[Text]:
        known = {os.path.normpath(text.name): text for text in self._texts}
        for text in texts:  # which grows
            for _, name in include_cards(text):
                if isinstance(found := find_included(name, text.name, known), Text) and found not in texts:
                    texts.append(found)
        return texts
