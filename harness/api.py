"""Implements `fanfold.run`. It stands above the subpackages, since a run may use the ports of routines."""

from collections.abc import Callable, Mapping, Sequence

from fanfold.emulation.io.result import Run
from fanfold.emulation.io.unit_bindings import Binding
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.api import Deck, choose_side, execute, gather, overlay_names
from fanfold.harness.run.backends import Main, Options
from fanfold.harness.run.catalog import Sources
from fanfold.language.reading_options import LAST_COLUMN, ReadingOptions
from fanfold.support.atomic_write import FileName


def run(
    program: Sources,
    deck: Deck | None = None,
    *,
    via: str | Main | None = None,
    machine: str | Machine | None = None,
    arithmetic: str | Machine | None = None,
    strict: bool = False,
    corrected: bool = False,
    units: Mapping[int, Binding] | None = None,
    punch: FileName | None = None,
    core: int | str | None = None,
    overlay: str | Sequence[str] = (),
    max_steps: int | None = None,
    diagnose: bool = False,
    coverage: bool = False,
    replace: Mapping[str, Callable[..., object]] | None = None,
    standard: int | None = None,
    main: int | str | None = None,
    debug_lines: bool = False,
    columns: int = LAST_COLUMN,
    encoding: str | None = None,
    blanks: str | None = None,
    dir: FileName | None = None,
    records: Mapping[int, str] | None = None,
) -> Run:
    r"""Run a FORTRAN program on a deck, as one machine would have run it.

    An error that stops the running program is not raised. The `Run` has what was printed so far, and the error is its
    `stop`.

    Parameters
    ----------
    program : str, path or list
        The name of a bundled program, the path of a source or a folder, the text of a source, or a list of paths and
        texts. After an OS/360 job, "NAME=FILE" in the list gives a data set, a load module or a procedure.
    deck : path, file, str, bytes or list of str, optional
        The data to read: a file, its contents, or a list of cards. A bundled program has an example deck.
    via : str or callable, default "emulator"
        The way to run it: "emulator", "gfortran", "python" for a bundled program's port, or your own port, which is a
        function that takes a `Job`.
    machine : str or Machine, optional
        The machine. By default it is a bundled program's home machine, "ieee32" for FORTRAN 77 or with gfortran, and
        otherwise "ibm360".
    arithmetic : str or Machine, optional
        Another machine, whose floating-point arithmetic, library and decimal conversion are used instead.
    strict : bool, default False
        Whether to refuse what the machine's compiler and library refused.
    corrected : bool, default False
        Whether to run a bundled program with its period bugs fixed, which is done in Python on "ieee64".
    units : mapping, optional
        What each unit number is bound to: a file's name, a list of records, "reader", "printer" or "punch".
    punch : path, optional
        A file in which to save the punched cards.
    core : int or str, optional
        The size of the IBM 1130's memory: "4K", "8K", "16K", "32K" (the default) or "unlimited".
    overlay : str or sequence of str, optional
        The subprograms that share one area of the 1130's memory.
    max_steps : int, optional
        The number of backward jumps and calls after which an endless loop is stopped.
    diagnose : bool, default False
        Whether to warn of unset variables, bad subscripts and mismatched arguments.
    coverage : bool, default False
        Whether to note in `Run.coverage` which statements and branches were reached.
    replace : mapping, optional
        Python functions to run in place of routines, such as ``{"SOLVE": solve}``.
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
        The one folder in which the program may open files by name. Without it, the files that the program makes are
        only in `Run.files`.
    records : mapping, optional
        The form of each unit's binary file, by its number: "vbs", "vb", "fixed:LENGTH" or "gfortran".

    Returns
    -------
    Run
        The printout, the other output, and how the run ended.

    Raises
    ------
    fanfold.Error
        If a file, a name, an option or the source cannot be used.

    Examples
    --------
    >>> source = '''
    ...       READ(5,1) X
    ...       Y=X*X
    ...       WRITE(6,1) Y
    ...     1 FORMAT(F12.7)
    ...       END
    ... '''
    >>> fanfold.run(source, ["1.1"], machine="ibm360").printout
    '  1.2099981\n'
    >>> fanfold.run(source, ["1.1"], machine="cdc6400").printout
    '  1.2100000\n'
    """
    reading = ReadingOptions(standard, main, debug_lines, columns, encoding, blanks)
    inputs = gather(program, deck, units, punch, reading, dir, records)
    options = Options(corrected, max_steps, diagnose, core, overlay_names(overlay), coverage=coverage)
    if replace is not None:
        from fanfold.harness.equivalence.replacement import replacing  # a plain run loads no NumPy

        options = options._replace(interception=replacing(inputs.program, replace))
    outcome = execute(inputs, choose_side(inputs.program, via, machine, arithmetic, corrected), strict, options)
    outcome.save()
    outcome.run.warnings.extend(outcome.changes.notes if dir is not None else ())
    return outcome.run
