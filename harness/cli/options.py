"""Declares the arguments and options that several commands share.

Options that say how to read or run a program come in groups, and a command receives each group as one record. To give
every such command a new way of reading a source, add it to `_READING_OPTIONS` and to `ReadingOptions`. For a new way of
running one, add it to `_JOB_OPTIONS` and to `JobSettings`, and pass it on in that record's methods.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any

import click

from fanfold.harness.cli.source_names import split_names
from fanfold.harness.cli.terminal import say
from fanfold.harness.run.api import Inputs, Side, choose_side, gather, overlay_names
from fanfold.harness.run.backends import WAYS, Main, Options
from fanfold.harness.run.catalog import Program
from fanfold.language.reading_options import BLANKS, DEFAULT_READING, LAST_COLUMN, STANDARDS, ReadingOptions
from fanfold.support.atomic_write import FileName, check_writable
from fanfold.support.errors import InputError
from fanfold.support.plurals import listed
from fanfold.support.record import Frozen

_Callback = Callable[..., Any]
_Decorator = Callable[[_Callback], _Callback]

program_argument = click.argument("program")
deck_argument = click.argument("files", metavar="[SOURCE]... [DECK]", nargs=-1)
json_option = click.option("--json", "as_json", is_flag=True, help="Write JSON to standard output instead.")
report_option = click.option("--report", "report_file", metavar="FILE.html", help="Also write a report for a browser.")
strict_option = click.option("--strict", is_flag=True, help="Refuse what the machine's compiler and library refused.")
machines_option = click.option(
    "--machine", "machines", metavar="M", multiple=True, help="May be repeated.  [default: all but exact]"
)
core_option = click.option(
    "--core", metavar="8K", help="The 1130's memory: 4K, 8K, 16K, 32K or unlimited.  [default: 32K]"
)
overlay_option = click.option(
    "--overlay", "overlays", metavar="A,B", multiple=True, help="Subprograms that take turns in one area of memory."
)
max_steps_option = click.option(
    "--max-steps", metavar="N", type=click.IntRange(min=1), help="End an endless loop after N steps."
)
port_option = click.option(
    "--port", metavar="PATH", help="Your own port, as the python way: FILE.py, FILE.py:FUNCTION or a package."
)

# Each option is filed under the field that receives its value.
_SIDE_OPTIONS: dict[str, _Decorator] = {
    "via": click.option("--via", type=click.Choice(list(WAYS)), help="How to run it.  [default: emulator]"),
    "port": port_option,
    "machine": click.option(
        "--machine",
        metavar="M",
        help="One of `fanfold machines`.  [default: ibm360; ieee32 for FORTRAN 77; a bundled program's own]",
    ),
    "arithmetic": click.option(
        "--arithmetic", metavar="M", help="Use machine M's arithmetic, and keep the rest of --machine."
    ),
    "corrected": click.option(
        "--corrected", is_flag=True, help="Run a bundled program with its bugs fixed, in Python."
    ),
}
_READING_OPTIONS: dict[str, _Decorator] = {
    "standard": click.option(
        "--standard",
        type=click.Choice(STANDARDS),
        help="Which FORTRAN standard applies.  [default: 66, unless the source needs 77]",
    ),
    "main": click.option("--main", metavar="N|NAME", help="Which of several main programs, counted from 1."),
    "debug_lines": click.option("--debug-lines", is_flag=True, help="Take cards with D in column 1 as statements."),
    "columns": click.option(
        "--columns", metavar="N", type=int, default=LAST_COLUMN, show_default=True, help="A statement's last column."
    ),
    "encoding": click.option(
        "--encoding", metavar="NAME", help="The files' encoding, such as 500 or bcd.  [default: from their bytes]"
    ),
    "blanks": click.option(
        "--blanks", type=click.Choice(BLANKS), help="What blanks in a number are.  [default: zero for 66, null for 77]"
    ),
}
_JOB_OPTIONS: dict[str, _Decorator] = {
    "units": click.option(
        "--unit",
        "units",
        metavar="N=FILE",
        multiple=True,
        help="Bind unit N to a file, or to reader, printer or punch. May be repeated.",
    ),
    "records": click.option(
        "--records", metavar="N=FORM", multiple=True, help="Unit N's file is binary: vbs, vb, fixed:LENGTH or gfortran."
    ),
    "folder": click.option(
        "--dir", "folder", metavar="FOLDER", help="The one folder in which the program may open files."
    ),
    "core": core_option,
    "overlays": overlay_option,
    "max_steps": max_steps_option,
}


class SideSettings(Frozen):
    """Holds the options that choose one way and one machine."""

    via: str | None = None
    machine: str | None = None
    arithmetic: str | None = None
    corrected: bool = False
    port: str | None = None

    def choose(self, program: Program) -> Side:
        """Return the way and the machine on which `program` is to run."""
        return choose_side(program, way_named(self.via, self.port), self.machine, self.arithmetic, self.corrected)


def _own_code(port: str | None, replace: Sequence[str]) -> list[FileName]:
    """Return the files of Python that `--port` and `--replace` name."""
    settings = [*filter(None, [port]), *(each.partition("=")[2] for each in replace)]
    if not settings:
        return []
    from fanfold.harness.cli.user_code import file_of

    return [*map(file_of, settings)]


def way_named(via: str | None, port: str | None) -> str | Main | None:
    """Return the way that `--via` names, or the function that `--port` names."""
    if port is None:
        return via
    if via not in (None, "python"):
        raise InputError(f"a port is the python way: leave out --via {via}, or else --port")
    from fanfold.harness.cli.user_code import port_named

    return port_named(port)


class JobSettings(Frozen):
    """Holds the options that say how to read and run a program, on whichever machine."""

    units: tuple[str, ...] = ()
    core: str | None = None
    overlays: tuple[str, ...] = ()
    max_steps: int | None = None
    reading: ReadingOptions = DEFAULT_READING
    folder: str | None = None
    records: tuple[str, ...] = ()

    def inputs(
        self,
        program: str,
        files: Sequence[str],
        punch: str | None = None,
        port: str | None = None,
        replace: Sequence[str] = (),
    ) -> Inputs:
        """Find the program, read its deck and bind its units. `files` are its further sources, and then its deck.

        `port` and `replace` are the options of those names, whose files no output may replace.
        """
        sources, deck = self.sources_and_deck(program, files)
        forms, own_code = record_forms(self.records), _own_code(port, replace)
        inputs = gather(sources, deck, self.bindings(), punch, self.reading, self.folder, forms, own_code)
        say_standard(inputs.program)
        return inputs

    def sources_and_deck(self, program: str, files: Sequence[str]) -> tuple[list[str], str | None]:
        """Part the names on the command line into the sources and at most one deck."""
        sources, decks = split_names(program, files, 1, self.reading)
        if len(decks) > 1:
            raise click.UsageError(
                f"there is one deck, but {listed(decks)} are named; further sources come before it, and end in .f"
            )
        return sources, next(iter(decks), None)

    def options(self) -> Options:
        """Return the settings that a way needs to run the job."""
        return Options(max_steps=self.max_steps, core=self.core, overlays=overlay_names(self.overlays))

    def bindings(self) -> dict[int, str]:
        """Return the file or device that `--unit` gives each unit."""
        units: dict[int, str] = {}
        for setting in self.units:
            number, _, target = setting.partition("=")
            if not (_is_unit_number(number) and target and "\n" not in target):
                raise InputError(
                    f"--unit takes N=FILE, N=reader, N=printer or N=punch, as in --unit 9=tape.dat; not {setting!r}"
                )
            if units.setdefault(int(number), target) != target:
                raise InputError(f"--unit binds unit {int(number)} twice")
        return units


def _is_unit_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def record_forms(settings: Sequence[str]) -> dict[int, str]:
    """Return the form that `--records` gives each number."""
    forms: dict[int, str] = {}
    for setting in settings:
        number, _, form = setting.partition("=")
        if not (_is_unit_number(number) and form):
            raise InputError(f"--records takes N=FORM, as in --records 9=vbs; not {setting!r}")
        if forms.setdefault(int(number), form) != form:
            raise InputError(f"--records gives {int(number)} two forms")
    return forms


def side_options() -> _Decorator:
    """Add the options of `SideSettings` to a command, which receives them as its parameter `side`."""
    return _group("side", SideSettings, _SIDE_OPTIONS)


def reading_options() -> _Decorator:
    """Add the options of `ReadingOptions` to a command, which receives them as its parameter `reading`."""
    return _group("reading", ReadingOptions, _READING_OPTIONS)


def job_options(without: Collection[str] = ()) -> _Decorator:
    """Add the options of `JobSettings` to a command, which receives them as its parameter `job`.

    `without` names the fields that the command cannot honour. They keep their defaults.
    """

    def settings(**values: Any) -> JobSettings:
        reading = ReadingOptions(**{field: values.pop(field) for field in _READING_OPTIONS})
        return JobSettings(**values, reading=reading)

    own = {field: option for field, option in _JOB_OPTIONS.items() if field not in without}
    return _group("job", settings, own | _READING_OPTIONS)


def _group(parameter: str, record: _Callback, options: Mapping[str, _Decorator]) -> _Decorator:
    def decorate(command: _Callback) -> _Callback:
        @wraps(command)
        def with_record(**given: Any) -> Any:
            values = {field: given.pop(field) for field in options}
            return command(**given, **{parameter: record(**values)})

        decorated: _Callback = with_record
        for option in reversed(list(options.values())):
            decorated = option(decorated)
        return decorated

    return decorate


def say_standard(program: Program) -> None:
    """Say that a source is read as FORTRAN 77, and because of which card, unless the user asked for a standard."""
    if program.is_named or program.reading.standard:
        return
    from fanfold.harness.run.compile_cache import outline, standard_of

    if standard_of(program) == 77 and (place := outline(program).first_later):
        say(f"the source is FORTRAN 77 (first seen at {place._replace(column=0, last_column=0)})")


def check_report(name: str | None, inputs: Iterable[FileName]) -> None:
    """Refuse a `--report` file that cannot be written, or that is one of the inputs."""
    if name == "-":
        raise InputError("--report needs a file's name, such as report.html")
    if name is not None:
        check_writable(name, inputs)
