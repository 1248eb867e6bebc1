"""`fanfold identify` says which machine printed an old page."""

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.identify_page import show_identification
from fanfold.harness.cli.terminal import Status, say, show_json
from fanfold.harness.identify.evidence import Judgement
from fanfold.harness.identify.ranking import Identification, Lineup, Part
from fanfold.harness.study.reference_run import chosen_machines
from fanfold.support.errors import InputError
from fanfold.support.plurals import listed
from fanfold.support.text_file import read_text


@click.command("identify", short_help="Find which machine made an old printout.")
@options.program_argument
@click.argument("files", metavar="[SOURCE]... [DECK] PRINTOUT", nargs=-1, required=True)
@options.machines_option
@options.job_options(without=["core"])
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    machines: tuple[str, ...],
    job: options.JobSettings,
    as_json: bool,
) -> Status:
    """Run PROGRAM with DECK on each machine, and rank the machines by the numbers of PRINTOUT that they reproduce.

    PRINTOUT may be part of the output, OCR text, or only the numbers. Each page is judged, for a paper may mix
    machines. The exit status is 1 if no machine fits.

    \b
    Examples:
      fanfold identify old.f old.dat page12.txt
      fanfold identify binom table.txt --machine ibm1130 --machine ibm1130-extended
    """
    if files.count("-") > 1:
        raise InputError("the deck and the printout cannot both be standard input")
    inputs = job.inputs(program, files[:-1])
    printout = read_text(files[-1])
    lineup = Lineup(inputs, chosen_machines(machines, variants=True), job.options())
    found = lineup.identify(printout)
    if as_json:
        show_json(_as_json(found, lineup.stops))
    else:
        show_identification(found, printout.name)
    if stopped := list(lineup.stops):
        which = f"; on {stopped[0]}" * (len(stopped) > 1)
        say(f"the job stopped early on {listed(stopped)}{which}: {lineup.stops[stopped[0]]}")
    if found.fits:
        return Status.DONE
    return Status.STOPPED if len(lineup.stops) == len(found.whole.ranking) else Status.DIFFERENT


def _as_json(found: Identification, stops: dict[str, str]) -> dict[str, object]:
    misses = [
        {"line": line, "read": read.text, "machine": machine, "printed": printed and printed.text}
        for line, machine, (read, printed, _) in found.misses
    ]
    machines = found.whole.machines if found.fits and not found.is_mixed else []
    return {
        "fits": found.fits,
        "machines": machines,
        "variants": found.whole.variants if machines else {},
        "ranking": _ranking(found.whole),
        "stretches": list(map(_part, found.stretches)),
        "pages": list(map(_part, found.pages)),
        "misses": misses,
        "stops": stops,
    }


def _part(part: Part) -> dict[str, object]:
    judgement = part.judgement
    return {
        "pages": part.pages,
        "lines": part.lines,
        "fits": judgement.fits,
        "machines": judgement.machines,
        "ranking": _ranking(judgement),
    }


def _ranking(judgement: Judgement) -> list[dict[str, object]]:
    return [{"machine": each.machine, "matched": each.matched, "total": each.total} for each in judgement.ranking]
