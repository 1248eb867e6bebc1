"""`fanfold compare` runs a program in several ways, and says whether they agree."""

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.run_messages import report
from fanfold.harness.cli.sides import choose_sides
from fanfold.harness.cli.terminal import Status, say, show, show_json
from fanfold.harness.compare.api import Comparison, compare, label
from fanfold.harness.compare.differences import Difference
from fanfold.harness.run.api import execute
from fanfold.harness.run.backends import DEFAULT_WAY
from fanfold.support.activity import activity, map_counted
from fanfold.support.atomic_write import write_file
from fanfold.support.collector import collector_paused
from fanfold.support.errors import InputError
from fanfold.support.text_file import read_text


@click.command("compare", short_help="Say whether machines, gfortran or a port agree on a program.")
@options.program_argument
@options.deck_argument
@click.option("--side", "sides", metavar="WAY[:MACHINE]", multiple=True, help="A way and its machine. May be repeated.")
@click.option("--machine", metavar="M", help="The machine of each side that names none.")
@click.option("--printout", metavar="FILE", help="Also compare with this printout; its spacing does not count.")
@click.option("--digits", metavar="N", type=float, help="Count numbers as equal if N significant digits agree.")
@options.port_option
@options.strict_option
@options.job_options(without=["core", "overlays"])
@options.report_option
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    sides: tuple[str, ...],
    machine: str | None,
    printout: str | None,
    digits: float | None,
    port: str | None,
    strict: bool,
    job: options.JobSettings,
    report_file: str | None,
    as_json: bool,
) -> Status:
    """Run PROGRAM on DECK for each side, and compare each output with the first side's. No unit's file is written.

    With no --side, every way that can run PROGRAM does so, on one machine. The ways are emulator, gfortran and python.

    \b
    Examples:
      fanfold compare binom
      fanfold compare binom --side emulator:ibm360 --side emulator:ge635 --digits 5
      fanfold compare old.f old.dat --machine ge635 --printout old.lst
    """
    if printout == "-" and "-" in files:
        raise InputError("the deck and the printout cannot both be standard input")
    inputs = job.inputs(program, files, port=port)
    page = None if printout is None else read_text(printout)
    protected = [*inputs.protected, *filter(None, [printout])]
    options.check_report(report_file, protected)
    usual = DEFAULT_WAY if port is None else "python"
    chosen = choose_sides(inputs.program, sides or ([] if page is None else [usual]), machine, port)
    if len(chosen) + (page is not None) < 2:
        raise InputError("compare needs two sides, or a side and --printout; add --side VIA[:MACHINE]")
    settings = job.options()
    runs = map_counted("side", lambda side: execute(inputs, side, strict, settings).run, chosen)
    with activity("comparing"):
        comparison = compare(*runs, printout=page, digits=digits)
    if report_file is not None:
        from fanfold.harness.report.comparison import comparison_report

        with activity("making the report"), collector_paused():
            write_file(report_file, comparison_report(inputs, settings, runs, page, comparison), protected)
    if as_json:
        show_json({**_as_json(comparison), "stops": [run.stop and str(run.stop) for run in runs]})
    else:
        show(f"{comparison}\n")
    shared = [warning for warning in runs[0].warnings if all(warning in run.warnings for run in runs)]
    for warning in shared:
        say(f"warning: {warning}")
    for run in runs:
        report(run, f"{label(run)}: ", told=shared)
    if all(run.stop for run in runs):
        return Status.STOPPED
    return Status.DONE if comparison.same else Status.DIFFERENT


def _as_json(comparison: Comparison) -> dict[str, object]:
    differences = [_difference_as_json(difference) for difference in comparison.differences]
    return {
        "same": comparison.same,
        "sides": comparison.sides,
        "numbers": comparison.numbers,
        "digits": comparison.digits,
        "first": differences[0] if differences else None,
        "differences": differences,
    }


def _difference_as_json(difference: Difference) -> dict[str, object]:
    return {**vars(difference), "origin": difference.origin and difference.origin._asdict()}
