"""Runs a translated main program with fanfold's own input and output: on a job that it is given, or as a command."""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

from fanfold.harness.run.port_job import Job
from fanfold.harness.translate.program import Program
from fanfold.support.errors import InputError
from fanfold.translation.runtime.input_output import run_on


def run_on_job(job: Job, machine: str, main: Callable[[Any], object], one_word_integers: bool = False) -> None:
    r"""Run a translated main program on a job.

    Parameters
    ----------
    job : Job
        The job that `fanfold.run` gives to a port.
    machine : str
        The machine that the program was translated for.
    main : callable
        The program, which is called with an `Io`.
    one_word_integers : bool, default False
        Whether the source has the 1130's card ``*ONE WORD INTEGERS``.

    Raises
    ------
    fanfold.Error
        If the job is for another machine.

    Examples
    --------
    >>> from fanfold.translated import run_on_job
    >>> def start(job):
    ...     run_on_job(job, "ibm360", lambda io: io.write(6, "(I3)", 42))
    >>> fanfold.run("      END\n", via=start).printout
    '42\n'
    """
    if str(job.machine) != machine:
        raise InputError(f"this translation is for {machine}, not {job.machine}: give --machine {machine}")
    run_on(job._job, main, one_word_integers)


def run_main(
    main: Callable[[Job], object],
    machine: str,
    *,
    standard: int = 66,
    blanks: str | None = None,
    units: Mapping[int, str] | None = None,
    ends_with_deck: bool = False,
    **settings: Any,
) -> NoReturn:
    """Run a program on the deck that the command line names, or on standard input, then show its printout and exit.

    Parameters
    ----------
    main : callable
        The program, which is called with a `Job`.
    machine : str
        The machine that it was translated for.
    standard : {66, 77}, default 66
        Whose rules apply where the standards differ.
    blanks : {"zero", "null"}, optional
        Whether blanks in a number on a card are zeros, as in FORTRAN 66, or are ignored, as in FORTRAN 77.
    units : dict, optional
        The numbers that are the "reader", "printer" and "punch", where that is not the machine's usual way.
    ends_with_deck : bool, default False
        Whether running out of cards is the program's end, and no error.
    **settings
        What else the source's control cards say of its units and cards. ``fanfold translate`` writes these.

    Raises
    ------
    SystemExit
        Always. The status is 0 after a normal end, 2 for bad input, and 3 if the run stopped.

    Examples
    --------
    A script ends like this.

    >>> from fanfold.translated import run_main
    >>> if __name__ == "__main__":
    ...     run_main(lambda job: job.write(6, "(I3)", 42), "ibm360")
    """
    Program(
        lambda job: main(Job(job)), machine, standard, blanks, units, ends_with_deck=ends_with_deck, **settings
    ).command()
