"""`fanfold debug` runs a program on the engine under the debugger."""

import click

from fanfold.emulation.io.job import Job
from fanfold.harness.cli import options
from fanfold.harness.cli.dialogue import Dialogue
from fanfold.harness.cli.run_messages import report
from fanfold.harness.cli.terminal import Status, say, show
from fanfold.harness.run.api import Inputs, Outcome, Side, choose_side, execute
from fanfold.harness.run.backends import Options
from fanfold.support.errors import InputError


class _Printer:
    """Shows what each job of a session has printed, a part at a time."""

    def __init__(self, raw: bool) -> None:
        self._raw = raw
        self._job: Job | None = None
        self._dialogue = Dialogue(raw, quiet=False, listens=False)

    def show_new(self, job: Job, is_over: bool = False) -> None:
        """Show what a job has printed since this was last called."""
        if job is not self._job:
            self.show_last()
            self._job, self._dialogue = job, Dialogue(self._raw, quiet=False, listens=False)
            self._dialogue.attach(job)
        self._dialogue.print_rest(job.result(), is_over)

    def show_last(self) -> None:
        """Show the rest of the last job's print, such as what the machine's library added at its end."""
        if self._job:
            self.show_new(self._job, is_over=True)


@click.command("debug", short_help="Run a program under a debugger, with pdb's commands.")
@options.program_argument
@options.deck_argument
@click.option(
    "--command", "-c", "first", metavar="TEXT", multiple=True, help="Obey this before any other. May be repeated."
)
@click.option("--machine", metavar="M", help="As for run.")
@click.option("--arithmetic", metavar="M", help="Use machine M's arithmetic, and keep the rest of --machine.")
@options.strict_option
@options.job_options()
@click.option("--punch", metavar="FILE", help="Keep the punched cards in FILE.")
@click.option(
    "--replace", metavar="NAME=FILE.py:FUNCTION", multiple=True, help="Run this function in a routine's place."
)
@click.option("--diagnose", is_flag=True, help="Warn of unset variables and bad subscripts; `catch` stops at them.")
@click.option("--raw", is_flag=True, help="Print the records as written, with carriage control in column 1.")
def command(
    program: str,
    files: tuple[str, ...],
    first: tuple[str, ...],
    machine: str | None,
    arithmetic: str | None,
    strict: bool,
    job: options.JobSettings,
    punch: str | None,
    replace: tuple[str, ...],
    diagnose: bool,
    raw: bool,
) -> Status:
    """Run PROGRAM on DECK, and stop before its first statement. The command `help` lists the others.

    Standard input carries the commands, from a terminal or a pipe, so the cards come from the file DECK. If DECK is -
    they come from standard input, and the commands from -c alone.

    \b
    Example:
      fanfold debug old.f old.dat -c 'break SOLVE' -c continue -c args
    """
    from fanfold.harness.debug.commands import Commands
    from fanfold.harness.debug.shell import Quit

    if "-" in (program, *files) and not first:
        raise InputError("standard input carries the debugger's commands: name a file, or give the commands with -c")
    inputs = job.inputs(program, files, punch, replace=replace)
    printer = _Printer(raw)
    shell = Commands(show, printer.show_new, first)
    settings = job.options()._replace(diagnose=diagnose, debugger=shell.control)
    if replace:
        from fanfold.harness.cli.user_code import replacements_named
        from fanfold.harness.equivalence.replacement import replacing

        settings = settings._replace(interception=replacing(inputs.program, replacements_named(replace)))
    try:
        outcome = _last_run(inputs, choose_side(inputs.program, None, machine, arithmetic), strict, settings)
    except Quit as quitting:
        if quitting.args:
            raise InputError(*quitting.args) from None
        status = Status.DONE
    else:
        printer.show_last()
        status = _conclude(outcome, inputs)
    return Status.BAD_INPUT if shell.failures and not shell.is_typed else status


def _last_run(inputs: Inputs, side: Side, strict: bool, settings: Options) -> Outcome:
    """Run the program, and again whenever the user restarts it."""
    from fanfold.harness.debug.shell import Restart

    while True:
        try:
            return execute(inputs, side, strict, settings)
        except Restart:
            continue


def _conclude(outcome: Outcome, inputs: Inputs) -> Status:
    """Report on a run that has reached its end, and write its files."""
    from fanfold.emulation.io.conditions import EndOfFile

    report(outcome.run)
    outcome.save()
    if isinstance(outcome.run.stop, EndOfFile) and not (inputs.has_deck or inputs.deck.lines):
        say("no deck was given: name its file after the source, since standard input carries the commands")
    for note in (*outcome.left, *outcome.changes.notes):
        say(note)
    return Status.STOPPED if outcome.run.stop else Status.DONE
