"""Implements `fanfold.record`."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.unit_bindings import Binding
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.target.machine import Machine
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.equivalence.port_side import port_value
from fanfold.harness.equivalence.slots import Call
from fanfold.harness.equivalence.snapshots import Snapshot, SnapshotTaker
from fanfold.harness.library.api import opening_named
from fanfold.harness.library.attached import attached_library, fresh_library
from fanfold.harness.recording.sampling import sample, take_census
from fanfold.harness.run.api import Deck, Inputs, Side, choose_side, execute, gather, overlay_names
from fanfold.harness.run.backends import Interception, Options
from fanfold.harness.run.catalog import Sources
from fanfold.harness.run.compile_cache import parsed
from fanfold.language.analysis.def_use import callees
from fanfold.language.reading_options import LAST_COLUMN, ReadingOptions
from fanfold.support.atomic_write import FileName
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted

USUAL_SAMPLE = 100


class RecordedCall(dict[str, Any]):
    """Holds one call that `fanfold.record` captured. It can be given as a case.

    It is a dict from the names of the arguments, the members of COMMON and the saved local variables to their values
    before the call.

    Attributes
    ----------
    after : mapping or None
        Their values after the call, with a FUNCTION's value under its name. It is None if the call stopped the run.
    number : int
        Which of the routine's calls it was, counted from 1.
    """

    after: Mapping[str, Any] | None
    number: int


class Recording(NamedTuple):
    """Holds the calls that were kept, each beside its words, with the number of all the calls."""

    routine: Routine
    calls: list[tuple[RecordedCall, Call]]
    total: int
    warnings: list[str]


def record(
    program: Sources,
    deck: Deck | None = None,
    *,
    routine: str,
    calls: int = USUAL_SAMPLE,
    machine: str | Machine | None = None,
    units: Mapping[int, Binding] | None = None,
    core: int | str | None = None,
    overlay: str | Sequence[str] = (),
    max_steps: int | None = None,
    standard: int | None = None,
    main: int | str | None = None,
    debug_lines: bool = False,
    columns: int = LAST_COLUMN,
    encoding: str | None = None,
    blanks: str | None = None,
    dir: FileName | None = None,
    records: Mapping[int, str] | None = None,
) -> list[RecordedCall]:
    """Run a program, and capture the calls of one routine as cases for `fanfold.testing.assert_equivalent`.

    No file is written. A call that cannot be made again alone, as when it reads a file, is left out with a warning.

    Parameters
    ----------
    program : str, path or list
        The name of a bundled program, the path of a source or a folder, the text of a source, or a list of paths and
        texts.
    deck : path, file, str, bytes or list of str, optional
        The data to read: a file, its contents, or a list of cards. A bundled program has an example deck.
    routine : str
        The name of the routine whose calls are captured.
    calls : int, default 100
        The size of the sample. Each call that took a new branch is kept, with others from all through the run.
    machine : str or Machine, optional
        The machine. By default it is a bundled program's home machine, "ieee32" for FORTRAN 77, and otherwise "ibm360".
    units : mapping, optional
        What each unit number is bound to: a file's name, a list of records, "reader", "printer" or "punch".
    core : int or str, optional
        The size of the IBM 1130's memory: "4K", "8K", "16K", "32K" (the default) or "unlimited".
    overlay : str or sequence of str, optional
        The subprograms that share one area of the 1130's memory.
    max_steps : int, optional
        The number of backward jumps and calls after which an endless loop is stopped.
    standard : {66, 77}, optional
        Whose rules apply where the standards differ. By default it is 66, unless the source needs 77.
    main : int or str, optional
        Which of several main programs to use, by its name or by its number from 1.
    debug_lines : bool, default False
        Whether cards with D in column 1 are statements instead of comments.
    columns : int, default 72
        The last column of a statement.
    encoding : str, optional
        The encoding of the sources and the data, such as "latin-1". By default it is found from their bytes.
    blanks : {"zero", "null"}, optional
        Whether blanks in a number on a card are zeros, as in FORTRAN 66, or are ignored, as in FORTRAN 77.
    dir : path, optional
        The one folder in which the program may open files by name.
    records : mapping, optional
        The form of each unit's binary file, by its number: "vbs", "vb", "fixed:LENGTH" or "gfortran".

    Returns
    -------
    list of RecordedCall
        The calls, in the order in which they were made.

    Raises
    ------
    fanfold.Error
        If a file, a name, an option or the source cannot be used, or the routine has no call that can be made again.

    Examples
    --------
    >>> source = '''
    ...       K=NEXT(NEXT(6))
    ...       END
    ...       FUNCTION NEXT(N)
    ...       NEXT=N+1
    ...       END
    ... '''
    >>> [(call["N"], call.after["NEXT"]) for call in fanfold.record(source, routine="NEXT")]
    [(6, 7), (7, 8)]
    """
    reading = ReadingOptions(standard, main, debug_lines, columns, encoding, blanks)
    inputs = gather(program, deck, units, None, reading, dir, records)
    options = Options(max_steps=max_steps, core=core, overlays=overlay_names(overlay))
    recording = record_calls(
        inputs, choose_side(inputs.program, machine=machine), options, routine, calls, for_proofs=True
    )
    for text in recording.warnings:
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return [call for call, _ in recording.calls]


def record_calls(
    inputs: Inputs, side: Side, options: Options, routine_name: str, most: int, for_proofs: bool = False
) -> Recording:
    """Choose a sample of a routine's calls, note them, and keep those that can be made again alone.

    Calls that read data cards or are given a library function are kept only `for_proofs`: a test without fanfold has
    no FORMAT to read the cards by, and not the machine's function.
    """
    if not (isinstance(most, int) and most > 0):
        raise InputError(f"calls must be 1 or more, not {most!r}")
    source = parsed(inputs.program)
    name = opening_named(inputs.program.name, callees(source), routine_name).name
    routine = Routine(fresh_library(inputs.program.name, source, side.machine, options.max_steps), name)
    census = take_census(inputs, side, options, routine)
    stopped = [f"the job stopped: {census.stop}"] if census.stop else []
    if not census.total:
        raise InputError("; ".join([f"{name} is never called in this run, so there is nothing to record", *stopped]))
    chosen = sample(census, most)
    kept = replayed_calls(inputs, side, options, {name: routine}, {name: chosen}, for_proofs)[name]
    reads = "a file" if for_proofs else "input, is given a library function"
    cause = f"it reads {reads}, or depends on arguments that overlap"
    if not kept:
        raise InputError(f"no call of {name} can be made again alone: {cause}; check its port by `replace`")
    lost = len(chosen) - len(kept)
    notes = [f"left out {counted(lost, 'call')} of {name} that cannot be made again alone: {cause}"] if lost else []
    return Recording(routine, kept, census.total, stopped + notes)


def replayed_calls(
    inputs: Inputs,
    side: Side,
    options: Options,
    routines: Mapping[str, Routine],
    chosen: Mapping[str, set[int]],
    for_proofs: bool = False,
) -> dict[str, list[tuple[RecordedCall, Call]]]:
    """Note the chosen calls of some routines, and return in order those that can be made again alone."""
    kept: dict[str, dict[int, tuple[RecordedCall, Call]]] = {name: {} for name in routines}
    for is_whole in (False, True):  # an old routine may run past the extents that it declares
        wanted = {name: left for name, numbers in chosen.items() if (left := numbers - kept[name].keys())}
        for each in _snapshots(inputs, side, options, wanted, is_whole) if wanted else ():
            routine = routines[each.routine]
            needs_fanfold = each.cards or not {*each.procedures.values()} <= {*routine.library.routines}
            if (for_proofs or not needs_fanfold) and (pair := _checked(each, routine)):
                kept[each.routine][each.number] = pair
    return {name: [calls[number] for number in sorted(calls)] for name, calls in kept.items()}


def _snapshots(
    inputs: Inputs, side: Side, options: Options, wanted: Mapping[str, Collection[int]], is_whole: bool
) -> list[Snapshot]:
    found: list[Snapshot] = []

    def run(executable: Executable, job: Job, max_steps: int | None) -> None:
        interpreter = Interpreter(executable, job, max_steps=max_steps)
        library = attached_library(inputs.program.name, interpreter)
        taker = interpreter.interceptor = SnapshotTaker(
            library, interpreter, lambda name, at: at in wanted[name], is_whole
        )
        try:
            interpreter.run()
        finally:
            found.extend((*taker.taken, *taker.unfinished))

    execute(inputs, side, options=options._replace(interception=Interception(tuple(wanted), run)))
    return found


def _checked(snapshot: Snapshot, routine: Routine) -> tuple[RecordedCall, Call] | None:
    is_machine = not routine.library.machine.spec.arithmetic.is_host
    recorded = RecordedCall(snapshot.case(is_machine))
    if (call := snapshot.replayed(routine, recorded)) is None:
        return None
    slots = {routine.key_of(slot): slot for slot in (*call.slots, *call.saved)}
    left = ((key, slot) for key, slot in slots.items() if key in recorded or slot is call.result)
    recorded.after = None if call.stop else {key: port_value(slot, slot.after, is_machine) for key, slot in left}
    recorded.number = snapshot.number
    return recorded, call
