"""`fanfold trace` finds where two machines first differ, and which cards lose the digits."""

from contextlib import suppress

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.sides import choose_sides
from fanfold.harness.cli.terminal import Status, say, show, show_json
from fanfold.harness.compare.api import check_digits, compare
from fanfold.harness.run.api import Inputs, Side, execute
from fanfold.harness.run.backends import DEFAULT_WAY, WAYS, Options
from fanfold.harness.run.compile_cache import parsed
from fanfold.harness.run.inquiries import inquiry_note
from fanfold.harness.study.reference_run import ReferenceRun
from fanfold.harness.trace.lockstep import trace
from fanfold.harness.trace.render import as_json as trace_as_json
from fanfold.harness.trace.render import in_words
from fanfold.support.activity import activity
from fanfold.support.atomic_write import write_file
from fanfold.support.errors import InputError


@click.command("trace", short_help="Find the first source line where two runs differ.")
@options.program_argument
@options.deck_argument
@click.option("--side", "sides", metavar="WAY[:MACHINE]", multiple=True, help="A way and its machine. Give two.")
@click.option("--digits", metavar="N", type=float, help="Count values as equal if N significant digits agree.")
@options.port_option
@options.job_options(without=["core", "overlays"])
@options.report_option
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    sides: tuple[str, ...],
    digits: float | None,
    port: str | None,
    job: options.JobSettings,
    report_file: str | None,
    as_json: bool,
) -> Status:
    """Run PROGRAM on DECK for two sides in step. Name the first value and the first branch in which they differ.

    If one side is exact, also name the cards where the other loses most digits, and why. No unit's file is written.

    \b
    Examples:
      fanfold trace binom --side ibm1130-extended --side gfortran
      fanfold trace old.f old.dat --side ibm360 --side exact --digits 3
    """
    if len(sides) != 2:
        raise InputError(f"trace needs two sides, not {len(sides)}; for example --side ibm360 --side exact")
    check_digits(digits)
    inputs = job.inputs(program, files, port=port)
    if inputs.program.job_deck:
        say("trace takes the job's FORTRAN and its SYSIN alone, without the JCL; bind other units with --unit")
    options.check_report(report_file, inputs.protected)
    chosen = choose_sides(inputs.program, sides, port=port)
    for side in dict.fromkeys(chosen):
        _stand_in_for(side, inputs, job.options())
    if chosen[0].machine is not chosen[1].machine and (note := inquiry_note(parsed(inputs.program))):
        say(note)
    with activity(f"tracing {chosen[0].machine} against {chosen[1].machine}"):
        found = trace(inputs, chosen[0].machine, chosen[1].machine, digits, job.max_steps)
    with suppress(InputError):  # a side may have no reference, and is traced all the same
        references = ReferenceRun(inputs, job.options()._replace(core="unlimited"))
        found.disagreement = references.disagreement(side.machine for side in chosen)
    if report_file is not None:
        from fanfold.harness.report.trace import trace_report

        write_file(report_file, trace_report(inputs, [side.machine for side in chosen], found), inputs.protected)
    if as_json:
        show_json(trace_as_json(found))
    else:
        show(in_words(found))
    for name, stop in dict.fromkeys(zip(found.sides, found.stops, strict=True)):
        if stop:
            say(f"{name}: stopped: {stop}")
    return Status.STOPPED if all(found.stops) else Status.DONE if found.same else Status.DIFFERENT


def _stand_in_for(side: Side, inputs: Inputs, settings: Options) -> None:
    """Say that the emulator is traced in place of another way, since only it reports its assignments.

    A port is another text, so it is refused unless its output equals the emulator's.
    """
    if side.way.name == "gfortran":
        say(f"gfortran is traced as the emulator on {side.machine}, which has its arithmetic and library")
    elif side.way.name != DEFAULT_WAY:
        ways = (side, side._replace(way=WAYS[DEFAULT_WAY]))
        if not compare(*(execute(inputs, way, options=settings).run for way in ways)).same:
            raise InputError(
                f"a port has no cards to trace, and on {side.machine} its output is not the FORTRAN's; "
                "`fanfold compare` shows how they differ"
            )
        say(f"the port is traced as the FORTRAN on {side.machine}, whose output it equals bit for bit on this deck")
