"""Makes a job from names and files, runs it, and returns its `Run` with the files that it wrote."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from fanfold.emulation.io.folders import Folder, GrantedFolder
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import Run
from fanfold.emulation.io.unit_bindings import Binding, Cards, as_text, file_name, is_a_name, read_cards, reusable_units
from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.machines.ibsys import ibsys_machine
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.backends import DEFAULT_WAY, Main, Options, Way, find_way, period_warnings, port_way
from fanfold.harness.run.catalog import Program, Sources, find_program
from fanfold.harness.run.folder_changes import FolderChanges, folder_changes
from fanfold.harness.run.saved_units import Content, files_to_save
from fanfold.language.reading_options import DEFAULT_READING, ReadingOptions
from fanfold.support.activity import activity
from fanfold.support.atomic_write import FileName, check_writable, path_of, same_file, write_file
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text, file_and_member, read_text, visible

Deck = FileName | Cards
_Hook = Callable[[Job], None]
_CORRECTED_MACHINE = "ieee64"


def overlay_names(given: str | Sequence[str]) -> tuple[str, ...]:
    """Split the names of overlays, which may be given singly or in lists with commas."""
    lists = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(names, str) for names in lists):
        raise InputError(f"overlay must be the names of subprograms, such as 'A,B', not {given!r}")
    return tuple(name.strip() for names in lists for name in names.split(",") if name.strip())


class Inputs(Frozen):
    """A program with its cards and units, read once and good for any number of runs."""

    program: Program
    deck: Text
    units: Mapping[int, Binding]
    punch: str | None
    files: tuple[FileName, ...]  # the source and the deck, which no output may replace
    has_deck: bool = True  # whether the user gave one
    folder: Folder | None = None
    connect: _Hook | None = None  # gives a job the units that its step's JCL describes
    own_code: tuple[FileName, ...] = ()  # the files of the user's port, which no output may replace either

    def new_job(self, machine: Machine, strict: bool = False) -> Job:
        """Make a job on these cards and units, which follows the program's standard."""
        program, deck = self.program, self.deck
        standard = program.reading.standard or 66
        if not program.is_named:
            from fanfold.harness.run.compile_cache import deck_as_punched, standard_of  # a port needs no compiler

            standard, deck = standard_of(program), deck_as_punched(program, deck)
        job = Job(machine, deck, self.units, strict=strict, folder=self.folder)
        job.follow(standard, program.reading.blanks)
        if self.connect:
            self.connect(job)
        return job

    @property
    def protected(self) -> list[FileName]:
        """Every file that a run may read."""
        stand_ins = [file for _, file in self.program.stand_ins]
        in_folder = self.folder.paths_read if isinstance(self.folder, GrantedFolder) else []
        units = filter(None, map(file_name, self.units.values()))
        return [*self.files, *in_folder, *stand_ins, *units, *self.own_code]


class Side(NamedTuple):
    way: Way
    machine: Machine


class Outcome(Frozen):
    run: Run
    files: Mapping[str, Content]  # what is still to be written, by name
    left: list[str]  # output that no file will keep
    changes: FolderChanges = FolderChanges()

    def save(self) -> None:
        """Write the job's files. One that cannot be written does not cost the others."""
        failures = self.changes.save()
        for name, content in self.files.items():
            try:
                if isinstance(content, InputError):
                    raise content
                write_file(name, content)
            except InputError as failure:
                failures.append(str(failure))
        if failures:
            raise InputError("\n".join(failures))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the job had done by then."""

    def __init__(self, run: Run) -> None:
        self.run = run


def gather(
    program: Sources,
    deck: Deck | None = None,
    units: Mapping[int, Binding] | None = None,
    punch: FileName | None = None,
    reading: ReadingOptions = DEFAULT_READING,
    folder: FileName | None = None,
    records: Mapping[int, str] | None = None,
    own_code: Sequence[FileName] = (),
) -> Inputs:
    """Find a program, read its deck, and check its units' files. No output may replace the files in `own_code`."""
    found = find_program(program, reading)
    files = [*found.files, *_included_files(found)]
    if deck is None and found.example:
        files.append(found.example)
        text = read_text(found.example)._replace(name=f"{found.name}'s example deck")
    elif deck is None:
        text = _deck_in_source(found) or as_text((), "deck")
    else:
        files += [deck] if is_a_name(deck) else []
        text = _read_deck(found, deck)
    bindings = {**found.units, **reusable_units(units, records, reading.encoding)}
    punch_file = None if punch is None else path_of(punch, "punch")
    inputs = Inputs(
        found, text, bindings, punch_file, tuple(files), has_deck=deck is not None, own_code=tuple(own_code)
    )
    _check_files(inputs)
    return inputs if folder is None else inputs._replace(folder=GrantedFolder(folder, inputs.protected))


def _included_files(program: Program) -> list[str]:
    """List the files that INCLUDE may have brought in, which follow the others among a program's texts."""
    if program.is_named:
        return []
    in_memory = [part for part in program.parts if isinstance(part, Text)]
    return [text.name for text in program.texts[1:] if text not in in_memory]


def _read_deck(program: Program, deck: Deck) -> Text:
    """Read a deck. If it is missing and an example has its name, the message says where that is."""
    try:
        return read_cards(deck, "deck", program.reading.encoding)
    except InputError as error:
        examples = {path.name: path for path in program.source.parent.glob("*.dat")} if program.is_named else {}
        if isinstance(deck, str) and deck in examples and not os.path.lexists(deck):
            raise InputError(f"{error}; {program.name}'s example of that name is {examples[deck]}") from None
        raise


def _deck_in_source(program: Program) -> Text | None:
    """Return the data cards that follow a source. Its errors wait for the run, which can report them all."""
    from fanfold.harness.run.compile_cache import outline

    try:
        return outline(program).deck
    except InputError:
        return None


def choose_side(
    program: Program,
    via: str | Main | None = None,
    machine: str | Machine | None = None,
    arithmetic: str | Machine | None = None,
    corrected: bool = False,
) -> Side:
    """Choose the way and the machine of a run, and refuse a combination that cannot work."""
    if corrected and callable(via):
        raise InputError("the corrected method is fanfold's own: leave out --corrected, or else your port")
    way = port_way(via) if callable(via) else find_way(via or ("python" if corrected else DEFAULT_WAY))
    if obstacle := way.obstacle(program):
        raise InputError(obstacle)
    if corrected and way.name != "python":
        raise InputError(f"the corrected method is in Python only: leave out --via {way.name}")
    usual = _CORRECTED_MACHINE if corrected else way.machines[0] if way.machines else _home(program)
    chosen = find_machine(machine or usual)
    if not (program.is_named or way.machines or program.job_deck):
        from fanfold.harness.run.compile_cache import monitor_of

        chosen = monitor_of(program).machine(chosen, named=machine is not None)
        chosen = ibsys_machine((card for text in program.texts for card in text.lines), chosen, machine is not None)
    if arithmetic:
        chosen = chosen.with_arithmetic(find_machine(arithmetic))
    if corrected and str(chosen) != usual:
        raise InputError(f"the corrected method computes in {usual} only: leave out --machine and --arithmetic")
    if way.machines and str(chosen) not in way.machines:
        raise InputError(f"{way.name} has only {' and '.join(way.machines)}; for {chosen} use --via emulator")
    return Side(way, chosen)


def _home(program: Program) -> str:
    if program.is_named:
        return program.home
    from fanfold.harness.run.compile_cache import home_machine  # a port's run does not import the compiler

    return home_machine(program)


def execute(
    inputs: Inputs,
    side: Side,
    strict: bool = False,
    options: Options | None = None,
    attend: Callable[[Job], None] | None = None,
) -> Outcome:
    """Run the job, which `attend` is given before it starts. No file is written until the outcome is saved."""
    options = options or Options()
    check_max_steps(options.max_steps)
    if options.diagnose and side.way.name != "emulator":
        raise InputError(f"only the emulator can diagnose a run: leave out --via {side.way.name}")
    if not isinstance(options.coverage, bool):
        raise InputError(f"coverage is True or False, not {options.coverage!r}; `run.coverage.save` writes a file")
    if options.coverage and side.way.name != "emulator":
        raise InputError(f"only the emulator can measure coverage: leave out --via {side.way.name}")
    if options.interception and side.way.name != "emulator":
        raise InputError(f"only the emulator can replace or record a routine: leave out --via {side.way.name}")
    if (options.core or options.overlays) and side.way.name != "emulator":
        raise InputError(f"only the emulator has a core and overlays: leave out --via {side.way.name}")
    if inputs.program.job_deck:
        return _execute_os_job(inputs, side, strict, options)
    job, done = _run_program(inputs, side, strict, options, attend)
    unread = {unit: len(records) for unit, records in done.units.items() if records and job.units.is_left_unread(unit)}
    return _outcome(inputs, job, done, unread)


def _outcome(inputs: Inputs, job: Job, done: Run, unread: Mapping[int, int]) -> Outcome:
    changes = folder_changes(job.units.named, done.files, done.stop)
    return Outcome(
        done, dict(files_to_save(inputs.units, inputs.punch, job, done)), list(_left(inputs, done, unread)), changes
    )


def _run_program(
    inputs: Inputs, side: Side, strict: bool, options: Options, attend: Callable[[Job], None] | None
) -> tuple[Job, Run]:
    job = inputs.new_job(side.machine, strict)
    if attend:
        attend(job)
    try:
        with activity(f"{side.way.name}:{side.machine}", awaits_process=side.way.name == "gfortran"):
            done = job.run(lambda job: side.way.run(inputs.program, job, options))
    except KeyboardInterrupt as interruption:
        interrupted = Interrupted(job.result())
        interrupted.__notes__ = getattr(interruption, "__notes__", [])
        raise interrupted from None
    source = "" if side.way.port else _source_key(inputs.program, options)  # two users' ports share no lines
    done = replace(done, program=inputs.program.name, via=side.way.name, _source=source)
    if options.coverage:
        from fanfold.harness.coverage.counts import take_coverage

        done = replace(done, coverage=take_coverage(job, inputs.program.name))
    if done.records and not options.corrected:
        reviewed = period_warnings(inputs.program, inputs.new_job(side.machine), done)
        done.warnings.extend(warning for warning in reviewed if warning not in done.warnings)
    if options.diagnose:
        if not inputs.deck.lines:  # any cards were typed as the job ran
            inputs = inputs._replace(deck=as_text(map(str, job.units.deck.records), inputs.deck.name))
        done.warnings.extend(_copying_warnings(inputs, side, strict, options))
    return job, done


def _execute_os_job(inputs: Inputs, side: Side, strict: bool, options: Options) -> Outcome:
    """Run the steps of a job as its JCL says. The deck, if the user gave one, is unit 5 of the first program."""
    from fanfold.harness.run import os_job

    program, base = inputs.program, inputs.new_job(side.machine, strict)
    assert program.job_deck is not None
    initiator = os_job.initiator_for(program, base, dict(inputs.units), inputs.has_deck)
    programs: set[str] = set()
    steps: list[Run] = []

    def run_step(texts: Sequence[Text], no_cards: Text | None, connect: _Hook, attend: _Hook) -> tuple[Job, Run]:
        own = os_job.part_of(program, texts)
        programs.add(_source_key(own, options))
        if side.way.port and len(programs) > 1:
            raise InputError("a port stands for one program, but the job runs several")
        deck = inputs.deck if no_cards is None else _deck_in_source(own) or no_cards
        job, done = _run_program(
            inputs._replace(program=own, deck=deck, connect=connect), side, strict, options, attend
        )
        steps.extend([done] * options.coverage)
        return job, done

    def result() -> Run:
        return replace(
            initiator.result(), program=program.name, via=side.way.name, _source=_source_key(program, options)
        )

    alone = os_job.part_of(program, [*program.texts, *filter(None, program.stand_in_texts)])
    if not initiator.read(program.job_deck, lambda: os_job.is_source(alone)):
        outcome = execute(inputs._replace(program=alone), side, strict, options)
        outcome.run.warnings[:0] = initiator.log.warnings
        return outcome
    try:
        initiator.run(run_step)
    except KeyboardInterrupt as interruption:
        interrupted = Interrupted(result())
        if isinstance(interruption, Interrupted):
            interrupted.run.records.extend(interruption.run.records)
        interrupted.__notes__ = getattr(interruption, "__notes__", [])
        raise interrupted from None
    kept = initiator.keep_data_sets()
    whole = result()
    if options.coverage:
        from fanfold.harness.coverage.result import Coverage, combined

        parts = [step.coverage for step in steps if isinstance(step.coverage, Coverage)]
        whole = replace(whole, coverage=combined(program.name, str(side.machine), parts))
    outcome = _outcome(inputs, base, whole, initiator.unread)
    files = {**outcome.files, **os_job.stand_ins_to_save(program, kept, outcome.run)}
    return outcome._replace(files=files, left=[*initiator.log.lines(), *outcome.left])


def _copying_warnings(inputs: Inputs, side: Side, strict: bool, options: Options) -> list[str]:
    from fanfold.harness.run.compile_cache import parsed
    from fanfold.harness.run.copied_arguments import copying_warnings

    def run_again(machine: Machine, max_steps: int | None) -> Job:
        job = inputs.new_job(machine, strict)
        plain = options._replace(
            diagnose=False, coverage=False, debugger=None, max_steps=max_steps or options.max_steps
        )
        with job.running():
            side.way.run(inputs.program, job, plain)
        return job

    return copying_warnings(parsed(inputs.program), side.machine, run_again)


def _source_key(program: Program, options: Options) -> str:
    """Identify the code that a run's origins point into. A named program's port need not read the FORTRAN."""
    if program.is_named:
        return f"{program.name}, corrected" if options.corrected else program.name
    cards = [(text.name, text.lines, list(text.numbers)) for text in program.texts]
    return f"{crc32(ascii(cards).encode()):x}"


def check_max_steps(max_steps: int | None) -> None:
    if max_steps is not None and not (hasattr(max_steps, "__index__") and max_steps >= 1):
        raise InputError(f"max_steps must be 1 or more, and an int, not {max_steps!r}")


def _check_files(inputs: Inputs) -> None:
    names = [inputs.punch, *map(file_name, inputs.units.values())]
    if "-" in names or "" in names:
        raise InputError("a unit or the punch needs a file's name; only the deck can be - for standard input")
    taken: list[FileName] = []
    for number, binding in inputs.units.items():
        if name := file_name(binding):
            if any(same_file(name, other) for other in (*inputs.files, *taken)):
                raise InputError(
                    f"{visible(name)}: cannot be unit {number}, for it is already an input and must not be overwritten"
                )
            if not os.path.exists(file_and_member(name)[0]) or Path(name).is_dir():  # noqa: PTH110 - takes any name
                check_writable(name)
            taken.append(name)
    for (stands_for, name), text in zip(inputs.program.stand_ins, inputs.program.stand_in_texts, strict=True):
        if any(same_file(name, other) for other in (*inputs.files, *taken)):
            raise InputError(f"{visible(name)}: cannot stand for {stands_for}, for it is already another input")
        if text is None and not Path(name).parent.is_dir():
            raise InputError(f"{visible(name)}: there is no such file, nor a folder in which to make it")
    if inputs.punch is not None:
        check_writable(inputs.punch, inputs.protected)


def _left(inputs: Inputs, done: Run, unread: Mapping[int, int]) -> Iterator[str]:
    """Describe the output that no file will keep. `unread` counts the records that are left on each unit."""
    if done.punched and not inputs.punch:
        yield f"{_so_many_were(len(done.punched), 'card')} punched; --punch FILE keeps them"
    for number, records in unread.items():
        advice = f"--unit {number}=FILE or --unit {number}=printer keeps them"
        yield f"{_so_many_were(records, 'record')} left on unit {number}; {advice}"


def _so_many_were(number: int, noun: str) -> str:
    return f"{counted(number, noun)} {'was' if number == 1 else 'were'}"
