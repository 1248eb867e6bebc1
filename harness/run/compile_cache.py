"""Parses and compiles a source once for any number of runs, and tells a job what the source asks of it.

Syntax trees and compiled programs are remembered in memory. A source's outline, and its code for a plain run, are also
kept on the disk. The parser and the compiler are imported only when those do not have what is wanted.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from fanfold.emulation.ibm1130_loader.control_cards import DEVICES, Monitor, read_monitor
from fanfold.emulation.io.job import Job
from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.services.catalog import supplied
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.catalog import Program
from fanfold.harness.run.kept_programs import KeptProgram, digest_of, fetch_program, kept, key_of, store_program
from fanfold.harness.run.outline import Outline, outline_of
from fanfold.language import ast
from fanfold.language.diagnostics import SourceError
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.reading_options import ReadingOptions
from fanfold.support.activity import activity
from fanfold.support.collector import collector_paused
from fanfold.support.errors import InputError
from fanfold.support.limits import limit_settings
from fanfold.support.text_file import Text

_CDC_FILES = {"INPUT": "reader", "OUTPUT": "printer", "PUNCH": "punch"}
_MACHINE_FOR_77 = "ieee32"
_DOS_UNITS = {1: "reader", 2: "punch", 3: "printer"}


class _Source:
    """Holds a source's cards with the way to read them, and what has been made of them. It is equal to one like it."""

    def __init__(self, texts: Sequence[Text], dialect: str | None, reading: ReadingOptions) -> None:
        self._texts, self._dialect, self._reading = texts, dialect, reading
        self._settings = dialect, reading, limit_settings()
        self._identity = self._settings, *((text.name, text.lines, text.blank_tail) for text in texts)
        self._refusal: InputError | None = None

    def __hash__(self) -> int:
        return hash(tuple((text.name, len(text.lines)) for text in self._texts))

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, _Source) and self._identity == other._identity):
            return False
        pairs = zip(self._texts, other._texts, strict=True)
        return all(one.numbers == two.numbers or [*one.numbers] == [*two.numbers] for one, two in pairs)

    @cached_property
    def tree(self) -> ast.Program:
        from fanfold.language.frontend import parse_sources

        if self._refusal is None:
            try:
                with activity("reading the source"), collector_paused():
                    return parse_sources(self._texts, self._dialect, self._reading)
            except InputError as error:
                self._refusal = error
        raise self._refusal.with_traceback(None)

    @cached_property
    def outline(self) -> Outline:
        key = None if self._refusal else self.key("outline")
        return kept(key, lambda: outline_of(self.tree)) if key else outline_of(self.tree)

    def key(self, *settings: object) -> bytes | None:
        """Return the key on the disk for something that is made of this source, if the source is worth keeping."""
        return self._digest and key_of(self._digest, *self._settings, *settings)

    @cached_property
    def _digest(self) -> bytes | None:
        return digest_of(self._texts)


def _source(program: Program, dialect: str | None = None) -> _Source:
    return _first_like(_Source(program.texts, dialect, program.reading))


@lru_cache(maxsize=8)
def _first_like(source: _Source) -> _Source:
    return source


def parsed(program: Program, dialect: str | None = None) -> ast.Program:
    """Return a program's syntax tree, or raise the errors of its source."""
    return _source(program, dialect).tree


def outline(program: Program) -> Outline:
    """Return a program's outline, or raise the errors of its source."""
    return _source(program).outline


def standard_of(program: Program) -> int:
    """Return the standard by which a program is read. A source's errors wait for the run, which reports them all."""
    if program.reading.standard or program.is_named:
        return program.reading.standard or 66
    try:
        return outline(program).standard
    except InputError as error:
        if isinstance(error, SourceError) or program.job_deck:  # whose FORTRAN may be in other files
            return 66
        raise


def deck_as_punched(program: Program, deck: Text) -> Text:
    """Return a deck with FORTRAN's signs, if its source had the 026 keypunch's commercial ones."""
    try:
        if not (deck.lines and outline(program).has_commercial_signs):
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
    """Compile a parsed program, as `compile_program` does."""
    from fanfold.emulation.codegen.compiler import compile_program

    with activity("compiling"), collector_paused():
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
        return _monitor(_source(program))
    except SourceError:
        return Monitor(is_deck=any(line.startswith("// FOR") for text in program.texts for line in text.lines))


def _monitor(source: _Source) -> Monitor:
    return source.outline.monitor or read_monitor(source.tree)  # which says what is wrong


@lru_cache(maxsize=8)
def _can_end(source: ast.Program, rules: CompilerRules) -> bool:
    from fanfold.language.analysis.reachability import can_end
    from fanfold.language.lowering.program import lower

    with activity("compiling"), collector_paused():
        return can_end(lower(source, rules))


def prepare(program: Program, job: Job) -> ast.Program:
    """Parse the source, in the machine's dialect if the job is strict; give the job its warnings, files and end."""
    source = _source_for(program, job)
    _set_up(source, job)
    job.ends_with_deck = not _can_end(source.tree, job.machine.rules)
    return source.tree


def loaded(program: Program, job: Job, core: int | str | None, overlays: tuple[str, ...]) -> Executable:
    """Prepare a job for a plain run, and return the program's code, which is compiled only if it has not been kept."""
    source, machine = _source_for(program, job), job.machine
    # A machine with altered rules cannot be found again by its name, and a strict loader does more than warn.
    can_be_kept = find_machine(str(machine)) is machine and not (job.strict and machine.spec.core_sizes)
    key = source.key("code", str(machine), core, overlays) if can_be_kept else None
    if key and (found := fetch_program(key)):
        _set_up(source, job)
        job.ends_with_deck = not found.can_end
        for warning in found.loader_warnings:
            job.warn(warning)
        return found.executable
    tree, earlier = prepare(program, job), len(job.remarks)
    executable = compiled(tree, machine, overlays=loaded_overlays(tree, job, core, overlays))
    if key:
        made = KeptProgram(executable, not job.ends_with_deck, tuple(job.remarks[earlier:]))
        lacks_routines = not {symbol.name for symbol in executable.missing} <= supplied(executable.missing).keys()
        with collector_paused():
            store_program(key, made, keeps_main=lacks_routines)  # to see if it is sure to call them
    return executable


def _source_for(program: Program, job: Job) -> _Source:
    return _source(program, job.machine.rules.dialect if job.strict else None)


def _set_up(source: _Source, job: Job) -> None:
    """Give a job its source's warnings, and bind the units that its cards name."""
    for place, text in source.outline.warnings:
        job.warn(f"{place}: {text}")
    _connect(source.outline.files, job)
    if source.outline.is_for_dos:
        for number_in_dos, binding in _DOS_UNITS.items():
            job.bind(number_in_dos, binding)
    monitor = _monitor(source)
    job.units.disk_files_apart |= monitor.is_deck
    for device in monitor.devices or ():
        unit, role = DEVICES[device]
        if unit and role:
            job.bind(unit, role)


def connect_files(source: ast.Program, job: Job) -> None:
    """Give the units of a CDC PROGRAM card their meanings. Those that lead to one file are one unit."""
    _connect(source.main.files if source.main else (), job)


def _connect(files: Sequence[ast.FileName], job: Job) -> None:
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
