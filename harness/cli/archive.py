"""`fanfold archive` keeps a run, with all that it needs, as one record."""

import click

from fanfold.harness.archive.capture import make_record, with_printout
from fanfold.harness.archive.record import Citation, Settings, record_text
from fanfold.harness.cli import options
from fanfold.harness.cli.citation import how_much
from fanfold.harness.cli.run_messages import report
from fanfold.harness.cli.terminal import Status, say, show
from fanfold.harness.compare.api import label
from fanfold.support import limits
from fanfold.support.atomic_write import check_writable, write_file
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.text_file import read_text, visible


@click.command("archive", short_help="Save a run as one file that can be checked later.")
@options.program_argument
@options.deck_argument
@click.option("--output", "-o", metavar="FILE", default="-", help="Write the record to FILE, not to standard output.")
@click.option("--printout", metavar="FILE", help="Keep this period printout, with how much of it is reproduced.")
@click.option("--title", metavar="TEXT", help="The work's title, for a citation.")
@click.option("--author", "authors", metavar="NAME", multiple=True, help="One of its authors. May be repeated.")
@click.option("--year", metavar="N", type=click.IntRange(1, 9999), help="Its year.")
@click.option("--source", metavar="TEXT", help="Where it was published or found.")
@click.option("--licence", metavar="TEXT", help="The terms on which it may be used.")
@options.side_options()
@options.strict_option
@options.job_options()
def command(
    program: str,
    files: tuple[str, ...],
    output: str,
    printout: str | None,
    title: str | None,
    authors: tuple[str, ...],
    year: int | None,
    source: str | None,
    licence: str | None,
    side: options.SideSettings,
    strict: bool,
    job: options.JobSettings,
) -> Status:
    """Run PROGRAM on DECK, and write a record of the source, the cards, the options and every unit's output.

    The record is the only file written. `fanfold verify` runs it again.

    \b
    Example:
      fanfold archive old.f old.dat --machine ge635 --output old.json
    """
    inputs = job.inputs(program, files, port=side.port)
    if printout == "-" and "-" in (program, *files):
        raise InputError("the printout and another file cannot both be standard input")
    period = None if printout is None else read_text(printout)
    if output != "-":
        check_writable(output, [*inputs.protected, *filter(None, [printout])])
    chosen = job.options()
    settings = Settings(strict, side.corrected, chosen.max_steps, job.core, list(chosen.overlays))
    record, run = make_record(inputs, side.choose(inputs.program), settings)
    citation = Citation(
        title and visible(title),
        list(map(visible, authors)),
        year,
        source and visible(source),
        licence and visible(licence),
    )
    if citation != Citation():
        record.citation = citation
    if period is not None:
        record = with_printout(record, run, period)
    text = record_text(record)
    limits.FILE_BYTES.check(len(text), "the record")
    if output == "-":
        show(text)
    else:
        write_file(output, text, inputs.protected)
        written = counted(sum(len(each.records) for each in record.outputs), "record")
        say(f"{visible(output)} keeps {record.program} by {label(run)}, with {written} of output")
    if record.printout:
        say(f"the run reproduces {how_much(record.printout.counts, record.printout.text.name)}")
    report(run)
    return Status.STOPPED if run.stop else Status.DONE
