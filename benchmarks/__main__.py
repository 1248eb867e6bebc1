"""Runs the benchmarks: python -m benchmarks [GROUP]... [--publish]"""

import os
import tempfile
from pathlib import Path

import click

from benchmarks import arithmetic, calls, engine, instrumented, long_pages, page, scaling, startup
from benchmarks.figures import HEADING
from benchmarks.timing import Failure, Setting

GROUPS = {
    "loops": engine.loop_rows,
    "forterp": engine.forterp_rows,
    "programs": engine.program_rows,
    "startup": startup.rows,
    "compiling": startup.long_rows,
    "calls": calls.rows,
    "arrays": arithmetic.array_rows,
    "numbers": arithmetic.number_rows,
    "instrumented": instrumented.rows,
    "trace": scaling.trace_rows,
    "pages": long_pages.rows,
    "study": scaling.study_rows,
    "tenfold": scaling.tenfold_rows,
    "memory": scaling.memory_rows,
}


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--rounds", type=click.IntRange(min=2), default=5, show_default=True, help="Slow groups take at most 3.")
@click.option(
    "--listings",
    type=click.Path(path_type=Path, resolve_path=True),
    default=Path(__file__).parents[2] / "shared" / "listings",
    help="A folder of the papers' own listings, with their decks. Without it their row is left out.",
)
@click.option("--publish", is_flag=True, help="Put the rows into docs/speed.md.")
def main(groups: tuple[str, ...], rounds: int, listings: Path, publish: bool) -> None:
    """Measure fanfold against its peers, and print the table. With no GROUP, measure them all."""
    load = os.getloadavg()[0]
    rows = []
    click.echo(HEADING)
    for group in groups or GROUPS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                for row in GROUPS[group](Setting(Path(folder), rounds, listings)):
                    click.echo(row)
                    rows.append(row)
            except Failure as failure:
                raise click.ClickException(f"{group}: {failure}") from None
            except ModuleNotFoundError as missing:
                raise click.ClickException(
                    f"{missing.name} is not installed; `make bench` installs the peers"
                ) from None
    if publish:
        page.publish(rows, load, is_whole=not groups)


if __name__ == "__main__":
    main()
