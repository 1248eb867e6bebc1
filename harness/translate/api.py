"""`fanfold.translate`: from a source to a Python package, and the proof that the two agree."""

import keyword
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fanfold.emulation.ibm1130_loader.control_cards import read_monitor
from fanfold.emulation.io.result import Run
from fanfold.emulation.io.unit_bindings import Binding
from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.representation import Target
from fanfold.harness.run.api import Deck, Inputs, choose_side, gather
from fanfold.harness.run.catalog import Sources
from fanfold.harness.run.compile_cache import parsed
from fanfold.harness.translate.deck_tests import test_files
from fanfold.harness.translate.folder import write_folder
from fanfold.harness.translate.package import job_settings, package_files
from fanfold.harness.translate.proof import Proof, imported, is_brief, prove
from fanfold.harness.translate.readme import readme
from fanfold.harness.translate.routine_tests import RoutineTests, uses_files
from fanfold.harness.translate.strays import find_strays
from fanfold.language.reading_options import DEFAULT_READING, LAST_COLUMN, ReadingOptions
from fanfold.support.activity import map_counted
from fanfold.support.atomic_write import FileName, path_of
from fanfold.support.errors import InputError
from fanfold.translation.modules import NUMBERS, Modules, translate_program
from fanfold.translation.sharing import Strays

_NUMPY_MACHINES = ("ieee64", "ieee32")  # the default first
_REACHES = (0, 256)  # words on each side of an array: first its next neighbours, which leave more of the code plain


@dataclass(frozen=True)
class Translation:
    """Describes what `translate` wrote and proved.

    Attributes
    ----------
    folder : Path
        The package's folder.
    machine, numbers : str
        The machine that it was translated for, and its kind of numbers, "machine" or "numpy".
    files, functions : list of str
        The names of the files and of the functions that were written.
    dispatch_loops, flags : list of str
        The functions whose jumps needed a variable that says where to resume, and those that needed a flag.
    proofs : list of Proof
        What each deck showed.
    cases : dict
        The number of recorded calls that test each function but the main program.
    """

    folder: Path
    machine: str
    numbers: str
    files: list[str]
    functions: list[str]
    dispatch_loops: list[str]
    flags: list[str]
    proofs: list[Proof]
    cases: dict[str, int] = field(default_factory=dict)

    @property
    def same(self) -> bool:
        """Whether no deck showed a difference. Without a deck nothing is proved."""
        return not any(proof.difference for proof in self.proofs)


def translate(
    program: Sources,
    folder: FileName,
    *,
    numbers: str = "machine",
    machine: str | Machine | None = None,
    decks: Sequence[Deck] = (),
    standard: int | None = None,
    main: int | str | None = None,
    debug_lines: bool = False,
    columns: int = LAST_COLUMN,
    encoding: str | None = None,
    blanks: str | None = None,
    units: Mapping[int, Binding] | None = None,
    dir: FileName | None = None,
) -> Translation:
    """Write a FORTRAN program or library as a Python package.

    Parameters
    ----------
    program : str, path or list
        The name of a bundled program, the path of a source or a folder, the text of a source, or a list of paths and
        texts.
    folder : path
        Where the package is written. Its last part is the package's name.
    numbers : {"machine", "numpy"}, default "machine"
        Whether it computes with the numbers of `machine`, or with floats and NumPy's arrays and needs no fanfold.
    machine : str or Machine, optional
        The machine. By default it is the one that `run` chooses. For "numpy" it is "ieee64", or you may name "ieee32".
    decks : list, optional
        Decks on which the package and the FORTRAN are both run and compared. Each is a file or a list of cards.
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
    units : mapping, optional
        What each unit number is bound to in those runs: a file's name, a list of records, "reader", "printer" or
        "punch". Files are only read. The package keeps the bindings to the three devices.
    dir : path, optional
        The one folder in which those runs may open files by name. It is only read.

    Returns
    -------
    Translation
        What was written. Its `proofs` say whether the two agreed on each deck.

    Raises
    ------
    fanfold.Error
        If something cannot be translated exactly, or an edited file would be written over. Nothing is then written.

    Examples
    --------
    >>> source = '''
    ...       READ(5,1) X
    ...       Y=X*X
    ...       WRITE(6,1) Y
    ...     1 FORMAT(F12.7)
    ...       END
    ... '''
    >>> fanfold.translate(source, "square", machine="ibm360", decks=[["1.1"]]).same
    True
    """
    if not isinstance(decks, list | tuple):
        raise InputError(f"decks must be a list of decks, such as ['a.dat'], not {type(decks).__name__}")
    reading = ReadingOptions(standard, main, debug_lines, columns, encoding, blanks)
    return write_translation(program, folder, numbers, machine, decks, reading, units, dir)


class _Attempt(NamedTuple):
    """A translation, its files, and for each deck the proof and the engine's run."""

    modules: Modules
    code: dict[str, str]
    outcomes: list[tuple[Proof, Run]]
    tests: RoutineTests

    @property
    def differences(self) -> int:
        return sum(bool(proof.difference) for proof, _ in self.outcomes)

    @property
    def strayed(self) -> list[int]:
        """The positions of the decks on which a subscript stopped the Python."""
        return [at for at, (proof, _) in enumerate(self.outcomes) if ": IndexError: " in str(proof.difference)]


def _attempt(name: str, modules: Modules, inputs: Inputs, jobs: list[Inputs]) -> _Attempt:
    """Make a package of some modules, and prove it on each job."""
    machine, code = modules.context.numbers.target.machine, package_files(name, modules, inputs)
    tests, numbered = RoutineTests(modules, job_settings(inputs, machine)), list(enumerate(jobs, 1))
    with imported(code) as package:
        outcomes = map_counted("proving deck", lambda each: prove(package, each[1], machine, tests, each[0]), numbered)
    return _Attempt(modules, code, outcomes, tests)


def write_translation(
    program: Sources,
    folder: FileName,
    numbers: str,
    machine: str | Machine | None,
    decks: Sequence[Deck],
    reading: ReadingOptions = DEFAULT_READING,
    units: Mapping[int, Binding] | None = None,
    dir: FileName | None = None,
) -> Translation:
    """Translate, prove and write, as `translate` says."""
    path = Path(path_of(folder, "folder"))
    name = _package_name(path)
    inputs = gather(program, (), units, reading=reading, folder=dir)
    chosen, source = _machine(inputs, numbers, machine), parsed(inputs.program)
    if decks and not source.main:
        raise InputError("a deck needs a main program, and this source has none")
    jobs = [inputs._replace(deck=gather(program, deck, reading=reading).deck) for deck in decks]
    target = Target(chosen, read_monitor(source).one_word_integers)
    modules = translate_program(source, target, numbers, Strays())
    if source.main and not jobs and not any(map(uses_files, modules.context.program.routines)):
        jobs = [inputs] * is_brief(inputs, chosen)  # a driver that reads nothing needs no deck
    best = _attempt(name, modules, inputs, jobs)
    # A subscript that leaves its array's storage stops the Python, which is then given what the engine has there.
    strays = find_strays(source, [jobs[at] for at in best.strayed], chosen) if best.strayed else Strays()
    for reach in _REACHES:
        with suppress(InputError):  # shared storage may bring a refusal, and the difference then stands
            if best.strayed:
                modules = translate_program(source, target, numbers, strays._replace(reach=reach))
                best = min(best, _attempt(name, modules, inputs, jobs), key=lambda each: each.differences)
    modules, code, outcomes, tests = best
    proofs = [proof for proof, _ in outcomes]
    pages = [(job.deck, run.printout) for job, (_, run) in zip(jobs, outcomes, strict=True)]
    files = {**code, **test_files(pages, inputs), **tests.files()}
    files["README.md"] = readme(name, modules, outcomes, tests)
    write_folder(path, files)
    functions = modules.functions
    tangled, flagged = (
        [each.name for each in functions if each.dispatches],
        [each.name for each in functions if each.flags],
    )
    return Translation(
        path,
        str(chosen),
        numbers,
        sorted(files),
        [each.name for each in functions],
        tangled,
        flagged,
        proofs,
        tests.counts,
    )


def _package_name(folder: Path) -> str:
    name = folder.resolve().name
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        raise InputError(f"{folder}: the folder's name is the package's, so it must be a Python name, such as trend_2")
    if name in (*sys.stdlib_module_names, "fanfold", "numpy"):
        raise InputError(f"{folder}: a package named {name} would hide the module of that name; choose another")
    return name


def _machine(inputs: Inputs, numbers: str, machine: str | Machine | None) -> Machine:
    if not isinstance(numbers, str) or numbers not in NUMBERS:
        raise InputError(f"numbers must be {' or '.join(map(repr, NUMBERS))}, not {numbers!r}")
    if numbers != "numpy":
        return choose_side(inputs.program, machine=machine).machine
    chosen = find_machine(machine or _NUMPY_MACHINES[0])
    if str(chosen) not in _NUMPY_MACHINES:
        raise InputError(
            f"NumPy's numbers are those of {' and '.join(_NUMPY_MACHINES)}; for {chosen} use --numbers machine"
        )
    return chosen
