"""Implements `fanfold.load`, which makes a source's routines ready to be called."""

import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from typing import Any, Self, TypeVar

from fanfold.emulation.io.job import Ended, Job
from fanfold.emulation.io.result import Run
from fanfold.emulation.io.unit_bindings import Binding
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.harness.library.arguments import Given, check, declared_extents, share_storage
from fanfold.harness.library.backend import Argument, Backend, Form, Opening, Signature
from fanfold.harness.library.batch import Batch
from fanfold.harness.library.callbacks import callback, signature_of
from fanfold.harness.library.characters import argument_form, codec_for
from fanfold.harness.library.direct import DirectCall, direct_call
from fanfold.harness.library.forking import ForkedInACall, watch_for_forks
from fanfold.harness.library.marshalling import ArgumentError, Codec
from fanfold.harness.library.pending_run import PendingRun
from fanfold.harness.library.prototype import Prototype, prototype_of
from fanfold.harness.library.variables import Named, UnknownName, Variable, Variables
from fanfold.harness.run.api import Deck, check_max_steps, choose_side, gather
from fanfold.harness.run.catalog import Sources
from fanfold.harness.run.compile_cache import connect_files, parsed
from fanfold.harness.run.folder_changes import FolderKeeper
from fanfold.language import ast
from fanfold.language.analysis.def_use import callees
from fanfold.language.reading_options import LAST_COLUMN, MAIN_NOT_NEEDED, ReadingOptions
from fanfold.language.types import Type
from fanfold.support.atomic_write import FileName
from fanfold.support.errors import InputError

MakeBackend = Callable[[ast.Program, Job, Sequence[Opening], Sequence[Signature]], Backend]
_Result = TypeVar("_Result")


def load(
    source: Sources,
    *,
    machine: str | Machine | None = None,
    via: str = "emulator",
    deck: Deck = (),
    units: Mapping[int, Binding] | None = None,
    max_steps: int | None = None,
    standard: int | None = None,
    main: int | str | None = None,
    debug_lines: bool = False,
    columns: int = LAST_COLUMN,
    encoding: str | None = None,
    blanks: str | None = None,
    dir: FileName | None = None,
    records: Mapping[int, str] | None = None,
) -> "Library":
    """Load the subroutines and functions of a FORTRAN source, so that Python can call them.

    Parameters
    ----------
    source : str, path or list
        The path of a source or a folder, the text of a source, or a list of paths and texts.
    machine : str or Machine, optional
        The machine. By default it is "ibm360", or "ieee32" for FORTRAN 77 or with gfortran.
    via : {"emulator", "gfortran"}, default "emulator"
        The way to run the routines.
    deck : path, file, str, bytes or list of str, optional
        The data that the routines read: a file, its contents, or a list of cards.
    units : mapping, optional
        What each unit number is bound to: a file's name, a list of records, "reader", "printer" or "punch".
    max_steps : int, optional
        The number of backward jumps and calls after which one call is stopped.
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
        The one folder in which the routines may open files by name. It is brought up to date after each call.
    records : mapping, optional
        The form of each unit's binary file, by its number: "vbs", "vb", "fixed:LENGTH" or "gfortran".

    Returns
    -------
    Library
        The routines, with their COMMON blocks.

    Raises
    ------
    fanfold.Error
        If a file, a name, an option or the source cannot be used, or the source has no routine to call.

    Examples
    --------
    >>> library = fanfold.load('''
    ...       FUNCTION THIRD(X)
    ...       THIRD=X/3.
    ...       END
    ... ''', machine="ibm360")
    >>> hex(library.call("THIRD", 1.0).word)
    '0x40555555'
    """
    if via not in ("emulator", "gfortran"):
        raise InputError(f"routines are called via 'emulator' or 'gfortran', not {via!r}")
    check_max_steps(max_steps)
    reading = ReadingOptions(
        standard, MAIN_NOT_NEEDED if main is None else main, debug_lines, columns, encoding, blanks
    )
    inputs = gather(source, deck, units, reading=reading, folder=dir, records=records)
    if via == "gfortran":
        inputs = inputs._replace(program=inputs.program._replace(example=None))  # even ours is compiled afresh
    job = inputs.new_job(choose_side(inputs.program, via, machine).machine)
    connect_files(parsed(inputs.program), job)

    def backend(program: ast.Program, job: Job, ways_in: Sequence[Opening], signatures: Sequence[Signature]) -> Backend:
        if via == "gfortran":
            from fanfold.harness.library.compiled import CompiledBackend

            return CompiledBackend(program, job, max_steps, ways_in, signatures)
        from fanfold.harness.library.emulated import EmulatedBackend

        return EmulatedBackend(program, job, max_steps)

    return Library(inputs.program.name, via, parsed(inputs.program), job, backend)


class Library:
    """Holds the routines of one source.

    Get one from `fanfold.load`. COMMON and local variables keep their values from call to call.

    Attributes
    ----------
    machine : Machine
        The machine whose numbers the routines take and give.
    common : Mapping
        The COMMON blocks by name, each of which maps its members' names to their values.
    """

    def __init__(self, name: str, via: str, program: ast.Program, job: Job, make_backend: MakeBackend) -> None:
        self.machine = job.machine
        self._keeper = FolderKeeper(job.units.named) if job.units.named.folder else None
        self._name, self._via, self._program, self._job = name, via, program, job
        callable_routines = [each for each in program.routines if each.kind in (ast.Kind.SUBROUTINE, ast.Kind.FUNCTION)]
        self._openings = callees(program)
        if not self._openings:
            raise InputError(f"{name} has no SUBROUTINE or FUNCTION to call; fanfold.run runs a main program")
        self._signatures = {
            symbol: signature_of(program, routine, symbol)
            for routine in callable_routines
            for symbol in routine.symbols.values()
            if symbol.role is ast.Role.DUMMY_PROCEDURE
        }
        usable = [each for each in self._signatures.values() if isinstance(each, Signature)]
        self._backend = make_backend(program, job, list(self._openings.values()), usable)
        self._codec: Callable[[Form], Codec] = partial(codec_for, job.machine)
        self._lock = threading.RLock()
        self._is_calling = self._is_closed = self._was_forked_in_a_call = False
        watch_for_forks(self)
        self._common = self._common_variables()
        self.common: Mapping[str, Variables] = self._blocks()
        self._prototypes: dict[Opening, Prototype] = {}
        self._direct_calls: dict[str, DirectCall | None] = {}  # by each spelling of a name that has been called
        self._quiet_call: DirectCall | None = None  # the last call, if the job knows nothing of it yet
        self._arguments = self._no_arguments = Variables("the last call's arguments", {}, self._backend)
        self._last_run: Run | PendingRun | None = None
        _warn([*(f"{place}: {text}" for place, text in program.warnings), *job.warnings()], 4)

    @property
    def routines(self) -> list[str]:
        """The names that can be called."""
        return list(self._openings)

    @property
    def arguments(self) -> Variables:
        """Return the arguments of the last call by their names, as it left them."""
        with self._lock:
            self._notice_quiet_call()
            return self._arguments

    @arguments.setter
    def arguments(self, arguments: Variables) -> None:
        with self._lock:
            self._notice_quiet_call()
            self._arguments = arguments

    @property
    def last_run(self) -> Run | None:
        """Return what the last call printed, punched and warned of, with the tapes and files so far."""
        with self._lock:
            self._notice_quiet_call()
            if isinstance(self._last_run, PendingRun):
                self._last_run = self._last_run.made(self._name, self._via)
            return self._last_run

    @last_run.setter
    def last_run(self, run: Run | None) -> None:
        with self._lock:
            self._notice_quiet_call()
            self._last_run = run

    def call(self, name: str, /, *arguments: object) -> Any:
        """Call a routine once.

        Parameters
        ----------
        name : str
            The name of a SUBROUTINE, a FUNCTION or an ENTRY, in either case.
        *arguments
            A value for each of its arguments. NumPy and machine arrays are updated in place.

        Returns
        -------
        object
            A FUNCTION's value. For a SUBROUTINE it is the i of RETURN i, or None if it has no alternate returns.

        Raises
        ------
        fanfold.Error
            Before the call, if an argument is wrong. Also at a STOP or a fatal fault, which leaves the arrays as they
            were.

        Examples
        --------
        >>> library = fanfold.load("      FUNCTION NEXT(N)\\n      NEXT=N+1\\n      END\\n")
        >>> library.call("NEXT", 6)
        7
        """
        if self._was_forked_in_a_call:
            raise ForkedInACall
        with self._lock:
            direct = self._direct_calls.get(name) if type(name) is str else None
            if direct is not None and not self._is_calling:
                try:
                    if (result := direct.call(arguments)) is ...:
                        return self._resumed(direct, arguments)
                except BaseException:
                    direct.abandon()
                    raise
                if result is not NotImplemented:
                    self._quiet_call = direct
                    return result
            return self._call_in_python(name, arguments)

    def map(self, name: str, /, *arguments: object) -> Any:
        """Call a routine once for each element of arrays of arguments.

        An argument that has more axes than its dummy has a value for each call along the leading ones. Those axes are
        broadcast together as in NumPy, and the calls are made in row order. Any other argument is given to every call
        just as it was passed.

        Parameters
        ----------
        name : str
            The name of a SUBROUTINE, a FUNCTION or an ENTRY, in either case.
        *arguments
            For each of its arguments, a value as `call` takes it, or an array or a list of such values. An array that
            has a value of its own for every call is updated in place.

        Returns
        -------
        array or None
            What `call` would return, for each call: a machine's array of REALs or DOUBLE PRECISIONs, and otherwise a
            NumPy array. It is None for a SUBROUTINE that has no alternate returns.

        Raises
        ------
        fanfold.Error
            As `call` does. A note on the exception says which call stopped, and no array has then been updated.

        Examples
        --------
        >>> library = fanfold.load("      FUNCTION NEXT(N)\\n      NEXT=N+1\\n      END\\n")
        >>> library.map("NEXT", [1, 2, 3]).tolist()
        [2, 3, 4]
        """
        if self._was_forked_in_a_call:
            raise ForkedInACall
        with self._lock:
            prototype = self._callable(name)
            batch = Batch(prototype, arguments, partial(self._checked, prototype.opening), self._backend)
            serve = partial(self._served, prototype.opening)
            self._reported(partial(batch.run, self._direct_call(prototype), serve), 4)
            self._quiet_call, self._arguments = None, self._variables(prototype, batch.write_back())
            return batch.results()

    def close(self) -> None:
        r"""Close the library, so that it takes no more calls, and end its process if gfortran compiled it.

        The end of a ``with`` block does the same, and the process also ends when the library is no longer used.

        Examples
        --------
        >>> library = fanfold.load("      FUNCTION NEXT(N)\n      NEXT=N+1\n      END\n")
        >>> library.close()
        """
        self._is_closed = True
        self._direct_calls.clear()
        self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Library of {self._name} via {self._via} on {self.machine}: {', '.join(self._openings)}>"

    def _before_fork(self) -> None:
        """Do nothing: a fork copies the engine's storage, and gfortran's back end saves its own."""

    def _after_fork_in_child(self) -> None:
        """Notice a call by a thread that the fork has left behind, whose lock would never be released."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock, self._was_forked_in_a_call = threading.RLock(), True

    def _opening(self, name: object) -> Opening:
        return opening_named(self._name, self._openings, name)

    def _passed_opening(self, name: object) -> Opening:
        """Find a routine that is given as an argument. It may be a library function that the source itself passes."""
        find = getattr(self._backend, "library_function", None)
        return (find and find(name)) or opening_named(self._name, self._openings, name)

    def _prototype(self, opening: Opening) -> Prototype:
        if opening not in self._prototypes:
            self._prototypes[opening] = prototype_of(self._program, opening, self.machine)
        return self._prototypes[opening]

    def _callable(self, name: object) -> Prototype:
        """Find a routine, and refuse to call it if the library is closed or busy."""
        opening = self._opening(name)
        if self._is_calling or self._is_closed:
            state = "is closed" if self._is_closed else "is in the middle of a call, and a library has no recursion"
            raise InputError(f"{opening.name} cannot be called: the library {state}")
        return self._prototype(opening)

    def _result_form(self, opening: Opening) -> Form | None:
        return self._prototype(opening).result_form

    def _direct_call(self, prototype: Prototype) -> DirectCall | None:
        name = prototype.opening.name
        if name not in self._direct_calls:
            self._direct_calls[name] = direct_call(self._backend, prototype)
        return self._direct_calls[name]

    def _variables(self, prototype: Prototype, variables: Mapping[str, Variable]) -> Variables:
        return Variables(f"the arguments of {prototype.opening.name}", variables, self._backend)

    # ---- Making a call

    def _call_in_python(self, name: str, values: Sequence[object]) -> Any:
        """Check a call's values and make it. Later calls of the routine may then be direct."""
        prototype = self._callable(name)
        givens, actuals = self._checked(prototype.opening, values)
        result = self._run(prototype.opening, actuals, 6)
        for given in givens.values():
            given.write_back()
        final = {symbol.name: Variable(g.codec, g.shape, g.passed.words.copy) for symbol, g in givens.items()}
        self._arguments = self._variables(prototype, final)
        self._direct_calls[name] = self._direct_call(prototype)
        codec = prototype.result_codec
        return codec.value_of(result) if codec and isinstance(result, list) else result if codec else None

    def _resumed(self, direct: DirectCall, values: Sequence[object]) -> Any:
        """Finish a direct call that has turned out to need the job."""
        self._reported(partial(self._served, direct.prototype.opening, direct.resume), 5)
        result = direct.finish(values)
        self._arguments = self._variables(direct.prototype, direct.variables())
        return result

    def _notice_quiet_call(self) -> None:
        """Bring the arguments and the job up to date after a call that was over before Python had to act."""
        if direct := self._quiet_call:
            self._begin()
            self._arguments = self._variables(direct.prototype, direct.variables())

    def _begin(self) -> PendingRun:
        self._quiet_call, self._arguments = None, self._no_arguments
        pending = self._last_run = self._pending_run = PendingRun(self._job)
        return pending

    def _run(self, opening: Opening, actuals: Sequence[Argument], depth: int = 5) -> list[int] | int:
        call = partial(self._backend.call, opening, actuals, self._result_form(opening))
        return self._reported(partial(self._served, opening, call), depth)

    def _reported(self, calls: Callable[[], _Result], depth: int) -> _Result:
        """Make calls on a clean page, then save their files and give their warnings, `depth` frames up."""
        pending, self._is_calling = self._begin(), True
        try:
            return calls()
        finally:
            self._is_calling, self._last_run = False, pending
            pending.warnings = self._job.warnings()
            if self._keeper:
                pending.warnings += self._keeper.keep(self._job.failure)
                if self._job.failure:  # a file that was open at the stop is saved after the next call, whatever it does
                    self._direct_calls.clear()
            _warn(pending.warnings, depth)

    def _served(self, opening: Opening, call: Callable[[], _Result]) -> _Result:
        """Make one call as a run of the job, and raise the stop if it does not return."""
        with self._job.running():
            try:
                return call()
            except Ended as end:
                raise JobAborted(f"{opening.name} did not return: it came to {end}") from None
            finally:
                self._pending_run.add_faults()
        assert self._job.failure
        raise self._job.failure

    # ---- Checking its arguments

    def _checked(self, opening: Opening, values: Sequence[object]) -> tuple[dict[ast.Symbol, Given], list[Argument]]:
        prototype = self._prototype(opening)
        prototype.check_count(values)
        givens: dict[ast.Symbol, Given] = {}
        procedures: dict[ast.Symbol, Argument] = {}
        dimension = partial(self._dimension, givens)
        for position, dummy in prototype.checking_order:
            value = values[position]
            try:
                if dummy in self._signatures:
                    procedures[dummy] = self._procedure(dummy, value, givens)
                else:
                    extents = declared_extents(dummy, dimension) if dummy.dimensions else ()
                    codec = prototype.codecs[position] or self._codec(argument_form(dummy, value))
                    givens[dummy] = check(value, dummy.name, extents, codec, self._backend)
            except InputError as error:
                raise prototype.refusal(dummy, error) from None
        share_storage(list(givens.values()))
        return givens, [givens[dummy].passed if dummy in givens else procedures[dummy] for dummy in prototype.dummies]

    def _dimension(self, givens: Mapping[ast.Symbol, Given], symbol: ast.Symbol) -> int | None:
        if symbol.type is Type.INTEGER and symbol in givens:
            return int(givens[symbol].codec.value_of(givens[symbol].passed.words))
        if symbol.type is Type.INTEGER and symbol in self._common:
            return int(self._common[symbol].codec.value_of(self._common[symbol].words()))
        return None

    def _procedure(self, dummy: ast.Symbol, value: object, givens: Mapping[ast.Symbol, Given]) -> Argument:
        if isinstance(value, str):
            return self._passed_opening(value).name
        if not callable(value):
            raise ArgumentError(
                f"it is a procedure, and takes a function or a routine's name, not {type(value).__name__}"
            )
        signature = self._signatures[dummy]
        if isinstance(signature, str):
            raise ArgumentError(f"a Python function cannot be passed, because {signature}")
        shapes = {symbol: given.shape for symbol, given in givens.items()}
        return callback(value, dummy.name, signature, shapes, self._codec, self._backend)

    def _common_variables(self) -> dict[ast.Symbol, Variable]:
        variables = {}
        for routine in self._program.routines:
            for block in routine.commons:
                for member in block.members:
                    storage = self._backend.common(routine, block, member)
                    shape = tuple(extent for extent in member.dimensions if isinstance(extent, int))
                    words = partial(storage.words, member.size)
                    variables[member] = Variable(self._codec(Form.of(member)), shape, words, storage)
        return variables

    def _blocks(self) -> Named[Variables]:
        """Return the COMMON blocks by name.

        Routines may name a block's members differently. The first to use a name gives its meaning.
        """
        blocks: dict[str, dict[str, Variable]] = {}
        for routine in self._program.routines:
            for block in routine.commons:
                for member in block.members:
                    blocks.setdefault(block.name, {}).setdefault(member.name, self._common[member])
        views = {
            name: Variables(f"the members of COMMON /{name}/", each, self._backend) for name, each in blocks.items()
        }
        return Named("the COMMON blocks", views)


def opening_named(source: str, openings: Mapping[str, Opening], name: object) -> Opening:
    """Find a routine or an ENTRY by its name in either case, or say which names the source has."""
    if isinstance(name, str) and name.upper() in openings:
        return openings[name.upper()]
    likely = get_close_matches(str(name).upper(), openings, 1)
    advice = f"did you mean {likely[0]}?" if likely else f"it has {', '.join(openings) or 'none'}"
    raise UnknownName(f"{source} has no subroutine or function {name!r}; {advice}")


def _warn(texts: Sequence[str], depth: int) -> None:
    for text in texts:
        warnings.warn(text, RuntimeWarning, stacklevel=depth)
