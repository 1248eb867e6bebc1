"""`fanfold record` keeps the calls of one routine in a real run, as tests of a port that need only NumPy."""

from pathlib import Path

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.terminal import Status, say
from fanfold.harness.run.api import choose_side
from fanfold.support.activity import activity
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.text_file import visible


@click.command("record", short_help="Record a routine's calls in a run, as tests for its port.")
@options.program_argument
@options.deck_argument
@click.option("--routine", metavar="NAME", required=True, help="The subroutine or function whose calls are kept.")
@click.option("--output", "-o", metavar="FOLDER", required=True, help="Write NAME.npz and test_NAME.py there.")
@click.option("--calls", metavar="N", type=click.IntRange(min=1), help="The size of the sample.  [default: 100]")
@click.option("--machine", metavar="M", help="As for run. NumPy can equal only ieee32 and ieee64 bit for bit.")
@options.job_options()
def command(
    program: str,
    files: tuple[str, ...],
    routine: str,
    output: str,
    calls: int | None,
    machine: str | None,
    job: options.JobSettings,
) -> Status:
    """Run PROGRAM on DECK, and keep the arguments, COMMON and saved locals of a routine, before and after its calls.

    They are written as plain arrays, with a pytest file that tests a port against them without fanfold.

    \b
    Example:
      fanfold record old.f old.dat --routine SOLVE --machine ieee64 -o tests
    """
    from fanfold.harness.recording.api import USUAL_SAMPLE, record_calls
    from fanfold.harness.recording.files import python_name, write_recording

    if output in ("", "-"):
        raise InputError("--output needs a folder's name, such as tests")
    inputs = job.inputs(program, files)
    side = choose_side(inputs.program, machine=machine)
    with activity("recording"):
        recording = record_calls(inputs, side, job.options(), routine, calls or USUAL_SAMPLE)
    data, test, is_new = write_recording(recording, Path(output), inputs.protected)
    name = recording.routine.name
    for warning in recording.warnings:
        say(f"warning: {warning}")
    kept = f"{len(recording.calls):,} of {counted(recording.total, 'call')}"
    say(f"{visible(str(data))} keeps {kept} of {name} on {side.machine}")
    if is_new:
        say(f"{visible(str(test))} tests the function {python_name(name)} of port.py; its PORT can name another")
    else:
        say(f"{visible(str(test))} is there already, and is left as it is")
    if not side.machine.spec.arithmetic.is_host:
        say(f"NumPy lacks {side.machine}'s arithmetic, so the test has a tolerance; on ieee32 or ieee64 it needs none")
    return Status.DONE
