"""`fanfold translate` writes a source as a Python package, and proves it on decks."""

from dataclasses import asdict

import click

from fanfold.harness.cli import options
from fanfold.harness.cli.terminal import Status, say, show, show_json
from fanfold.support.activity import activity
from fanfold.support.plurals import counted


@click.command("translate", short_help="Translate a source to a Python package, and test it.")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--output", "-o", metavar="FOLDER", required=True, help="The package's folder, which gives it its name.")
@click.option(
    "--numbers",
    type=click.Choice(["machine", "numpy"]),
    default="machine",
    show_default=True,
    help="Compute with a machine's numbers, or with floats and NumPy's arrays.",
)
@click.option("--machine", metavar="NAME", help="The machine to equal. With --numbers numpy: ieee64, or else ieee32.")
@click.option("--deck", "decks", metavar="DECK", multiple=True, help="Run both on this deck, and compare. Repeatable.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@options.job_options(without=("core", "overlays", "max_steps", "records"))
def command(
    sources: tuple[str, ...],
    output: str,
    numbers: str,
    machine: str | None,
    decks: tuple[str, ...],
    as_json: bool,
    job: options.JobSettings,
) -> int:
    """Translate SOURCE, a bundled program, files or folders, to a Python package that computes the same bits.

    The status is 1 if a deck shows a difference. What cannot be kept exactly is refused with its card, and no file that
    you have edited is written over.
    """
    from fanfold.harness.translate.api import write_translation  # it brings NumPy, which the help does without

    program = sources[0] if len(sources) == 1 else sources
    with activity("translating"):
        done = write_translation(program, output, numbers, machine, decks, job.reading, job.bindings(), job.folder)
    if as_json:
        show_json({**asdict(done), "folder": str(done.folder), "same": done.same})
    else:
        written = (
            f"{done.folder}: {counted(len(done.functions), 'function')} for {done.machine}; README.md describes them"
        )
        show("".join(f"{line}\n" for line in (written, *done.proofs)))
        if done.proofs and done.cases:
            lacking = [name for name, count in done.cases.items() if not count]
            having = f"{len(done.cases) - len(lacking)} of {counted(len(done.cases), 'routine')} have recorded cases"
            show(f"{having}; these have none: {', '.join(lacking)}\n" if lacking else f"{having}\n")
        elif "__main__.py" not in done.files:
            say("nothing is proved yet, and no routine has cases: give a main program that calls them as well")
        elif not done.proofs:
            say("nothing is proved yet: --deck runs the Python against the FORTRAN")
    return Status.DONE if done.same else Status.DIFFERENT
