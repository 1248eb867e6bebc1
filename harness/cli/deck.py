"""`fanfold deck` punches a deck from a table.

Each program's subcommand is built from the options that its port declares.
"""

from decimal import Decimal
from functools import partial
from importlib import import_module
from importlib.resources import files
from typing import Any

import click

from fanfold import ports
from fanfold.harness.cli.terminal import say, show
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.harness.tables.columns import read_columns
from fanfold.harness.tables.numerals import MARKS, readings
from fanfold.ports._columns import Column
from fanfold.ports._deck_writer import Deck, Option, Puncher
from fanfold.support.atomic_write import write_file

_DEFAULT_TITLE_WIDTH = 72


class _Programs(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in PROGRAMS if (files(ports) / name / "_deck.py").is_file()]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        name = cmd_name.lower()
        if name not in (known := self.list_commands(ctx)):
            ctx.fail(f"{cmd_name!r} is not one of the programs: {', '.join(known)}")
        puncher: Puncher = import_module(f"fanfold.ports.{name}._deck").PUNCHER
        return click.Command(
            name,
            callback=partial(_punch, puncher),
            params=_parameters(puncher),
            short_help=PROGRAMS[name].purpose,
            help=f"Punch a deck for {name.upper()} from TABLE: a CSV or .xlsx file, or - for standard input.",
        )


@click.group(
    "deck",
    cls=_Programs,
    subcommand_metavar="PROGRAM TABLE --y COLUMN [--x COLUMN]...",
    short_help="Make a program's data cards from a CSV or .xlsx table.",
)
def command() -> None:
    """Make a bundled program's data cards from a table. The cards go to standard output.

    \b
    Try:  fanfold deck logist --help
          fanfold deck snort lengths.csv --y length | fanfold run snort -
    """


def _punch(
    puncher: Puncher,
    /,
    table: str,
    y: str,
    title: str | None,
    output: str | None,
    sheet: str | None,
    decimal: str | None,
    x: tuple[str, ...] = (),
    **given: Any,
) -> None:
    read = read_columns(table, [y, *x], decimal, sheet)
    for note in read.notes:
        say(f"note: {note}")
    response, *variables = read.columns
    options = {option.name: given[option.name.replace("-", "_")] for option in puncher.options}
    deck = puncher.deck(_default_title(read.columns) if title is None else title, response, variables, options)
    for note in deck.notes:
        say(f"note: {note}")
    cards = "".join(f"{card}\n" for card in deck.cards)
    if output in (None, "-"):
        show(cards)
    else:
        write_file(str(output), cards, [table])


def _default_title(columns: list[Column]) -> str:
    return Deck().text(", ".join(column.name for column in columns), _DEFAULT_TITLE_WIDTH).rstrip()


def _parameters(puncher: Puncher) -> list[click.Parameter]:
    x = [click.Option(["--x"], metavar="COLUMN", multiple=True, help=puncher.x)] if puncher.x else []
    return [
        click.Argument(["table"]),
        click.Option(["--y"], metavar="COLUMN", required=True, help=puncher.y),
        *x,
        *map(_parameter, puncher.options),
        click.Option(["--title"], help="The title, if the program has one.  [default: the columns' names]"),
        click.Option(["--output", "-o"], metavar="FILE", help="Write the cards to FILE."),
        click.Option(["--sheet"], metavar="NAME", help="The sheet of a workbook, if several have the columns."),
        click.Option(
            ["--decimal"], type=click.Choice(list(MARKS)), help="The decimal mark, if the table leaves doubt."
        ),
    ]


def _parameter(option: Option) -> click.Option:
    settings: dict[str, Any] = {"help": option.help, "multiple": option.repeats}
    if option.kind is bool:
        settings |= {"is_flag": True}
    elif option.choices:
        settings |= {"type": click.Choice(option.choices, case_sensitive=False)}
    elif option.kind is Decimal:
        settings |= {"type": _number, "metavar": "NUMBER"}
    else:
        settings |= {"type": option.kind}
    if option.default is not None:
        settings |= {"default": option.default, "show_default": option.kind is not bool}
    return click.Option([f"--{option.name}"], **settings)


def _number(text: str | Decimal) -> Decimal:
    value = None if "," in str(text) else readings(str(text)).get(".")
    if value is None:
        raise ValueError(f"{text!r} is not a number, such as 0.25 or 1e-6")
    return value
