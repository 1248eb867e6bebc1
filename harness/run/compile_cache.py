"""A program's source, parsed and compiled once for any number of runs, and what it asks of the job that runs it."""

import re
from functools import lru_cache

from fanfold.emulation.codegen.compiler import compile_program
from fanfold.emulation.ibm1130_loader.control_cards import DEVICES, Monitor, read_monitor
from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.catalog import Program
from fanfold.language import ast
from fanfold.language.analysis.reachability import can_end
from fanfold.language.diagnostics import SourceError
from fanfold.language.frontend import parse_sources
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.lowering.program import lower
from fanfold.language.reading_options import ReadingOptions
from fanfold.support.errors import InputError
from fanfold.support.text_file import Text

_CDC_FILES = {"INPUT": "reader", "OUTPUT": "printer", "PUNCH": "punch"}
_MACHINE_FOR_77 = "ieee32"
_DOS_COMPILER = re.compile(r"// EXEC F?FORTRAN\b")
_DOS_UNITS = {1: "reader", 2: "punch", 3: "printer"}


class _Cards:
    """A source's files as a key: equal if their names and their cards are."""

    def __init__(self, texts: list[Text]) -> None:
        self.texts = texts
        self._key = tuple((text.name, text.lines, tuple(text.numbers), text.blank_tail) for text in texts)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Cards) and self._key == other._key


def parsed(program: Program, dialect: str | None = None) -> ast.Program:
    return _parsed(_Cards(program.texts), dialect, program.reading)


@lru_cache(maxsize=8)
def _parsed(cards: _Cards, dialect: str | None, reading: ReadingOptions) -> ast.Program:
    return parse_sources(cards.texts, dialect, reading)


def standard_of(program: Program) -> int:
    """Return the standard by which a program is read. A source's errors wait for the run, which reports them all."""
    if program.reading.standard or program.is_named:
        return program.reading.standard or 66
    try:
        return parsed(program).standard
    except InputError as error:
        if isinstance(error, SourceError) or program.job_deck:  # whose FORTRAN may be in other files
            return 66
        raise


def deck_as_punched(program: Program, deck: Text) -> Text:
    """Return a deck with FORTRAN's signs, if its source had the 026 keypunch's commercial ones."""
    try:
        if not (deck.lines and parsed(program).has_commercial_signs):
            return deck
    except SourceError:
        return deck
    from fanfold.language.source.keypunch import with_fortran_signs

    return with_fortran_signs(deck)


def home_machine(program: Program) -> str:
    """Name the machine on which a program runs unless another is named."""
    is_77 = not (program.is_named or program.job_deck) and standard_of(program) == 77
    return _MACHINE_FOR_77 if is_77 else program.home


@lru_cache(maxsize=32)
def compiled(
    source: ast.Program,
    machine: Machine,
    diagnose: bool = False,
    overlays: tuple[str, ...] = (),
    tracing: Tracing = Tracing.OFF,
    intercepted: tuple[str, ...] = (),
    counted: bool = False,
    debugged: bool = False,
) -> Executable:
    return compile_program(
        source,
        machine,
        diagnose=diagnose,
        overlays=overlays,
        tracing=tracing,
        library=bool(intercepted),
        intercepted=intercepted,
        counted=counted,
        debugged=debugged,
    )


def loaded_overlays(
    source: ast.Program, job: Job, core: int | str | None = None, overlays: tuple[str, ...] = ()
) -> tuple[str, ...]:
    """Stop a job that does not fit in its machine's core; otherwise give the overlays to compile it with."""
    if not (job.machine.spec.core_sizes or source.controls or overlays or core):
        return ()
    from fanfold.emulation.ibm1130_loader.job_setup import load

    return load(source, job, core, overlays)


def monitor_of(program: Program) -> Monitor:
    """Read a source's monitor cards. Its errors wait for the run, which knows the dialect and can report them all."""
    if program.job_deck:
        return Monitor()
    try:
        return read_monitor(parsed(program))
    except SourceError:
        return Monitor(is_deck=any(line.startswith("// FOR") for text in program.texts for line in text.lines))


@lru_cache(maxsize=8)
def _can_end(source: ast.Program, rules: CompilerRules) -> bool:
    return can_end(lower(source, rules))


def prepare(program: Program, job: Job) -> ast.Program:
    """Parse the source, in the machine's dialect if the job is strict; give the job its warnings, files and end."""
    source = parsed(program, job.machine.rules.dialect if job.strict else None)
    for place, text in source.warnings:
        job.warn(f"{place}: {text}")
    connect_files(source, job)
    if any(_DOS_COMPILER.match(card.text) for card in source.controls):
        for number_in_dos, binding in _DOS_UNITS.items():
            job.bind(number_in_dos, binding)
    monitor = read_monitor(source)
    job.units.disk_files_apart |= monitor.is_deck
    for device in monitor.devices or ():
        unit, role = DEVICES[device]
        if unit and role:
            job.bind(unit, role)
    job.ends_with_deck = not _can_end(source, job.machine.rules)
    return source


def connect_files(source: ast.Program, job: Job) -> None:
    """Give the units of a CDC PROGRAM card their meanings. Those that lead to one file are one unit."""
    files = source.main.files if source.main else ()
    same_as = {file.name: file.same_as for file in files if file.same_as}
    groups: dict[str, list[int]] = {}
    for name in dict.fromkeys([*same_as.values(), *same_as]):
        chain = [name]
        while chain[-1] in same_as and same_as[chain[-1]] not in chain:
            chain.append(same_as[chain[-1]])
        if name.startswith("TAPE") and name[4:].isdecimal():
            group = groups.setdefault(chain[-1], [])
            group.insert(len(group) if name in same_as else 0, int(name[4:]))
    for name, numbers in groups.items():
        if name in _CDC_FILES:
            for number in numbers:
                job.bind(number, _CDC_FILES[name])
        else:
            job.units.join(numbers)
