"""`fanfold bits` finds how many bits a program needs, or estimates its good digits."""

import click

from fanfold.emulation.machines import machine as find_machine
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.harness.cli import options
from fanfold.harness.cli.bits_page import show_scatter, show_sweep, sweep_as_json
from fanfold.harness.cli.progress import progress
from fanfold.harness.cli.terminal import Status, say, show_json
from fanfold.harness.compare.digits import EXACT
from fanfold.harness.run.compile_cache import home_machine
from fanfold.harness.study.by_statement import Writes
from fanfold.harness.study.config import Study
from fanfold.harness.study.precision_sweep import BITS, sweep
from fanfold.harness.study.reference_run import ReferenceRun
from fanfold.harness.study.stochastic import Scatter
from fanfold.support.errors import InputError
from fanfold.support.text_file import visible

_USUAL_DIGITS, _USUAL_RUNS, _MOST_RUNS = 3, 20, 100_000


@click.command("bits", short_help="Find how many bits of precision a program needs.")
@options.program_argument
@options.deck_argument
@click.option("--machine", metavar="M", help="Keep M's words, INTEGERs and units.  [default: as for run]")
@click.option(
    "--digits",
    metavar="N",
    type=click.IntRange(1, 18),
    help=f"The correct digits to aim for.  [default: {_USUAL_DIGITS}]",
)
@click.option("--chop", is_flag=True, help="Chop each result, as most period machines did, and do not round it.")
@click.option(
    "--stochastic",
    metavar="BITS",
    type=click.IntRange(min(BITS), max(BITS)),
    help="In place of the sweep, run again and again with BITS bits, rounding at random.",
)
@click.option(
    "--runs", metavar="N", type=click.IntRange(2, _MOST_RUNS), help=f"How many runs.  [default: {_USUAL_RUNS}]"
)
@options.job_options(without=["core"])
@options.json_option
def command(
    program: str,
    files: tuple[str, ...],
    machine: str | None,
    digits: int | None,
    chop: bool,
    stochastic: int | None,
    runs: int | None,
    job: options.JobSettings,
    as_json: bool,
) -> Status:
    """Run PROGRAM on DECK with ever fewer bits in a REAL's fraction, and say how many it needs. No file is written.

    DOUBLE PRECISION has twice the bits of a REAL, and at most 62.

    \b
    Examples:
      fanfold bits kwikr8
      fanfold bits old.f old.dat --digits 6 --chop
      fanfold bits old.f old.dat --stochastic 24
    """
    if stochastic is None and runs:
        raise InputError("--runs counts stochastic runs: add --stochastic BITS")
    if stochastic and (chop or digits):
        raise InputError("--chop and --digits belong to the sweep: leave them out, or --stochastic")
    chosen = job.options()._replace(core="unlimited")
    sources, deck = job.sources_and_deck(program, files)
    decks = [] if deck is None else [deck]
    study = Study(
        sources,
        decks,
        [machine or EXACT],
        units=job.bindings(),
        records=options.record_forms(job.records),
        options=chosen,
        reading=job.reading,
        folder=job.folder,
    )
    options.say_standard(study.program)
    if deck is not None and study.decks != [deck]:
        raise InputError(f"{visible(deck)}: is a folder, but bits takes one deck")
    if study.inquiry_note:
        say(study.inquiry_note)
    base = find_machine(machine or home_machine(study.program))
    runner, writes = study.reference_run(study.decks[0]), study.setup.writes()
    if stop := runner.reference(base).stop:
        raise JobAborted(f"the job stops even with exact arithmetic: {stop}")
    if disagreement := runner.disagreement([base]):
        say(f"warning: {disagreement} The answer is for {base}; --machine M chooses another.")
    if stochastic:
        scatter = _scatter(runner, writes, base, stochastic, runs or _USUAL_RUNS)
        show_scatter(study.title, stochastic, scatter, as_json)
        return Status.DONE
    steps = []
    with progress("lengths", len(BITS)) as advance:
        for step in sweep(runner, writes, base, "chop" if chop else "nearest"):
            steps.append(step)
            advance(len(steps))
    if as_json:
        show_json(sweep_as_json(steps, digits or _USUAL_DIGITS))
    else:
        show_sweep(f"{study.title}, {'chopping' if chop else 'rounding to nearest'}", steps, digits or _USUAL_DIGITS)
    return Status.DONE


def _scatter(runner: ReferenceRun, writes: Writes, base: Machine, bits: int, runs: int) -> Scatter:
    scatter = Scatter(writes)
    with progress("runs", runs) as advance:
        for seed in range(1, runs + 1):
            arithmetic = find_machine("custom", digits=bits, rounding="stochastic", seed=seed)
            scatter.add(runner.trial(base.with_arithmetic(arithmetic)))
            advance(seed)
    return scatter
