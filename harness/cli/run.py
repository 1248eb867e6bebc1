"""`fanfold run` runs one program on one deck, prints its page and saves its files."""

from contextlib import suppress

import click

from fanfold.emulation.io.conditions import EndOfFile
from fanfold.emulation.io.result import Run
from fanfold.emulation.target.faults import JobAborted
from fanfold.harness.cli import options
from fanfold.harness.cli.dialogue import Dialogue, is_at_a_terminal
from fanfold.harness.cli.run_messages import report
from fanfold.harness.cli.terminal import Status, say, show_json
from fanfold.harness.paper.files import PaperFiles
from fanfold.harness.run.api import Inputs, Interrupted, Outcome, Side, execute
from fanfold.harness.run.backends import Options
from fanfold.harness.run.catalog import PROGRAMS, Program
from fanfold.support.activity import activity
from fanfold.support.atomic_write import check_writable, same_file
from fanfold.support.errors import InputError
from fanfold.support.text_file import visible

_NO_FILE = "\0"  # no argument can hold this character


@click.command("run", short_help="Run a program on its data, and show the printout.")
@options.program_argument
@options.deck_argument
@options.side_options()
@options.strict_option
@options.job_options()
@click.option("--punch", metavar="FILE", help="Keep the punched cards in FILE.")
@click.option("--pdf", metavar="FILE", help="Write the printout to FILE as a PDF, with its overprinting.")
@click.option("--paper", type=click.Choice(["green-bar", "plain"]), help="The paper of --pdf.  [default: green-bar]")
@click.option("--plot", metavar="FILE", help="Keep what the plotter draws, as .png, .svg or .pdf.")
@click.option(
    "--replace", metavar="NAME=FILE.py:FUNCTION", multiple=True, help="Run this function in a routine's place."
)
@click.option("--map", "show_map", is_flag=True, help="Show the 1130's load map on standard error.")
@click.option("--diagnose", is_flag=True, help="Report unset variables, bad subscripts and mismatched arguments.")
@click.option(
    "--coverage",
    metavar="[FILE]",
    is_flag=False,
    flag_value=_NO_FILE,
    help="Say which statements and branches were not reached. FILE is a page, .html, or LCOV's .info.",
)
@click.option("--raw", is_flag=True, help="Print the records as written, with carriage control in column 1.")
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    side: options.SideSettings,
    strict: bool,
    job: options.JobSettings,
    punch: str | None,
    pdf: str | None,
    paper: str | None,
    plot: str | None,
    replace: tuple[str, ...],
    show_map: bool,
    diagnose: bool,
    coverage: str | None,
    raw: bool,
    as_json: bool,
) -> Status:
    """Run PROGRAM on DECK. Standard output is the printer.

    PROGRAM is one of `fanfold programs`, or a fixed-form source, or a folder of them; further sources may follow
    it. DECK is a file of data cards, or - for standard input; left out, it is a bundled program's example.
    A FORTRAN 77 program with no DECK reads standard input, a line at a time.

    An OS/360 job runs as its JCL says. After it, NAME=FILE gives the file for a data set, a program or a procedure.
    """
    is_typed = tuple(files[-1:]) == ("-",) and program not in PROGRAMS and is_at_a_terminal()
    inputs = job.inputs(program, files[:-1] if is_typed else files, punch, side.port, replace)
    has_cards = inputs.has_deck or bool(inputs.deck.lines or inputs.program.job_deck)
    listens = not has_cards and (is_typed or _standard(inputs.program) == 77)
    dialogue = Dialogue(raw, quiet=as_json, listens=listens, encoding=job.reading.encoding)
    on_paper = PaperFiles(pdf, paper, plot)
    on_paper.check(inputs.protected, inputs.punch)
    chosen = side.choose(inputs.program)
    settings = job.options()._replace(corrected=side.corrected, diagnose=diagnose, coverage=coverage is not None)
    if coverage is not None and coverage != _NO_FILE:
        _check_coverage_file(coverage, inputs, on_paper)
    if not inputs.program.is_named:
        _advise_on_constants(inputs.program, chosen)
    if replace:
        from fanfold.harness.cli.user_code import replacements_named
        from fanfold.harness.equivalence.replacement import replacing

        settings = settings._replace(interception=replacing(inputs.program, replacements_named(replace)))
    if show_map or (chosen.machine.spec.core_sizes and not inputs.program.is_named):
        _show_map(inputs.program, chosen, settings, asked=show_map)
    try:
        outcome = execute(inputs, chosen, strict, settings, dialogue.attach)
    except Interrupted as interruption:
        dialogue.print_rest(interruption.run)
        raise
    run = outcome.run
    try:
        if as_json:
            show_json({**_as_json(run), "standard": _standard(inputs.program)})
        dialogue.print_rest(run)
        if run._page_remark and not (raw or as_json):
            say(run._page_remark)
    finally:  # a closed pipe must not lose the files, nor a full disk the page
        report(run)
        try:
            _save(outcome, on_paper)
        finally:
            if run.coverage and coverage and coverage != _NO_FILE:
                run.coverage.save(coverage)
    if run.coverage and not as_json:
        say(f"coverage of {run.coverage}" if coverage == _NO_FILE else f"coverage of {run.coverage._heading}")
    if isinstance(run.stop, EndOfFile) and not (has_cards or is_typed or dialogue.bytes_read or job.units or run.units):
        say("no deck was given: name its file after the source, or - for standard input")
    for note in (*(() if as_json else outcome.left), *outcome.changes.notes, *on_paper.left(run, raw or as_json)):
        say(note)
    return Status.STOPPED if run.stop else Status.DONE


def _advise_on_constants(program: Program, side: Side) -> None:
    """Warn of a source's own D1MACH or its kin, when it runs on a machine that they were hardly written for."""
    from fanfold.harness.run.compile_cache import home_machine, outline, standard_of

    is_away = standard_of(program) == 77 and str(side.machine) != home_machine(program)
    with suppress(InputError):  # the run will tell of it
        if is_away and (note := outline(program).own_constants_note):
            say(note)


def _check_coverage_file(name: str, inputs: Inputs, on_paper: PaperFiles) -> None:
    """Refuse, before the run, a file that could not be written or would replace another of the job's."""
    from fanfold.harness.coverage.files import content_for

    try:
        content_for(name)
    except InputError as error:
        raise InputError(f"{error}; if it is a source or the deck, put --coverage after it") from None
    check_writable(name, inputs.protected)
    if any(other and same_file(name, other) for other in (inputs.punch, on_paper.pdf)):
        raise InputError(f"{visible(name)}: is named for two outputs; give each its own file")


def _save(outcome: Outcome, on_paper: PaperFiles) -> None:
    """Write the job's files, and then the page and the plot, which can take long to draw."""
    try:
        outcome.save()
    finally:
        with activity("drawing"):
            pictures, warnings = on_paper.make(outcome.run)
        for warning in warnings:
            say(f"warning: {warning}")
        Outcome(outcome.run, pictures, []).save()


def _show_map(program: Program, side: Side, settings: Options, asked: bool) -> None:
    """Show the 1130's load map, if the user or the job's // XEQ card asks for it."""
    from fanfold.emulation.ibm1130_loader.job_setup import arrange
    from fanfold.harness.run.compile_cache import monitor_of, parsed

    if asked or monitor_of(program).wants_map:
        with suppress(JobAborted):  # the run will tell of it
            core_load = arrange(parsed(program), side.machine, settings.core, settings.overlays)[1]
            lines = core_load.map() if core_load else ["there is no load map: only a limited core of the 1130 has one"]
            for line in lines:
                say(line, prefix="")


def _standard(program: Program) -> int:
    if program.is_as_shipped:  # a port's run does not import the compiler
        return 66
    from fanfold.harness.run.compile_cache import standard_of

    return standard_of(program)


def _file_as_json(content: bytes) -> dict[str, str]:
    from base64 import b64encode

    with suppress(UnicodeDecodeError):
        if b"\0" not in content:
            return {"text": content.decode()}
    return {"base64": b64encode(content).decode()}


def _as_json(run: Run) -> dict[str, object]:
    values = [
        {
            "text": value.text,
            "unit": value.unit,
            "record": value.record,
            "line": value.line,
            "column": value.column,
            "descriptor": value.descriptor,
            "type": value.type,
            "word": None if value.word is None else f"{value.word:X}",
            "name": value.name,
            "subscripts": value.subscripts,
            "origin": value.origin and value.origin._asdict(),
        }
        for value in run.values
    ]
    units = {
        str(number): [record if isinstance(record, str) else [f"{word:X}" for word in record] for record in records]
        for number, records in run.units.items()
    }
    return {
        "program": run.program,
        "via": run.via,
        "machine": run.machine,
        "arithmetic": run.arithmetic,
        "printout": run.printout,
        "records": run.records,
        "punched": run.punched,
        "units": units,
        "files": {name: _file_as_json(content) for name, content in run.files.items()},
        "values": values,
        "faults": [str(fault) for fault in run.faults],
        "warnings": run.warnings,
        "stop": run.stop and str(run.stop),
        **({"coverage": run.coverage._as_json()} if run.coverage else {}),
        "return_code": run.return_code,
        "steps": [end._asdict() for end in run._steps],
    }
