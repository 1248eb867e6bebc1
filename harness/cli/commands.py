"""Lists the subcommands and dispatches to them.

Each is a module of this package with a click command called `command`.
"""

from collections.abc import Sequence
from importlib import import_module

import click

from fanfold.harness.cli.status_line import status_line
from fanfold.harness.cli.terminal import Status, abandon_output, say

# The commands under the headings of the help, in its order. A module is imported only when its command is used.
_GROUPS = {
    "Run an old program": ("run", "debug", "check", "tape", "machines"),
    "Port it to Python": ("translate", "record", "compare", "trace", "rewrite"),
    "Study its precision": ("study", "bits", "identify"),
    "Keep a result": ("archive", "verify"),
    "Use the bundled programs": ("programs", "deck", "plan"),
}
_COMMANDS = tuple(name for names in _GROUPS.values() for name in names)


def _load(name: str) -> click.Command:
    command: click.Command = import_module(f"{__package__}.{name}").command
    return command


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(cmd_name) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands under the headings of `_GROUPS`, with all their descriptions in one column."""
        width = max(map(len, _COMMANDS))
        for heading, names in _GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), _load(name).get_short_help_str(formatter.width)) for name in names]
                )

    def invoke(self, ctx: click.Context) -> object:
        """Run the subcommand, and give a closed pipe its own status.

        click would give it 1, which here means a difference.
        """
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            return abandon_output(Status.PIPE_CLOSED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="fanfold", message="fanfold %(version)s")
def fanfold() -> None:
    """Run old FORTRAN as it ran on the mainframes, bit for bit, and test Python ports against it.

    \b
    Try:  fanfold run binom
          fanfold compare binom
          fanfold run old.f old.dat --machine ge635
    """


def dispatch(arguments: Sequence[str]) -> int | None:
    """Parse a command line, run its subcommand, and return the exit status."""
    try:
        with status_line():
            status: int | None = fanfold.main(arguments, "fanfold", standalone_mode=False)
    except click.ClickException as error:
        say(_usage_error(error), prefix="")
        return Status.BAD_INPUT
    except click.Abort as abort:
        cause = abort.__cause__
        raise (cause if isinstance(cause, KeyboardInterrupt) else KeyboardInterrupt()) from None
    return status


def _usage_error(error: click.ClickException) -> str:
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        return error.format_message()
    context = error.ctx if isinstance(error, click.UsageError) else None
    advice = f"\n`{context.command_path} --help` says how to use it." if context else ""
    return f"fanfold: {error.format_message()}{advice}"
