"""The debugger's command loop: where commands come from, and what is shown at each stop."""

import cmd
import sys
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress

from fanfold.emulation.io.job import Job
from fanfold.harness.debug.control import Control, Frame
from fanfold.language.diagnostics import cards_by_place
from fanfold.support.errors import InputError, Place
from fanfold.support.text_file import visible

_LONGEST_LINE = 10_000
_ABBREVIATIONS = {
    **{"a": "args", "b": "break", "bt": "where", "c": "continue", "cl": "clear", "cont": "continue", "d": "down"},
    **{"exit": "quit", "h": "help", "l": "list", "ll": "longlist", "n": "next", "pp": "p", "q": "quit"},
    **{"r": "return", "restart": "run", "rv": "retval", "s": "step", "u": "up", "unt": "until", "w": "where"},
}


class Quit(BaseException):
    """Abandons a run, with a complaint or none. It is no Exception, so that no port or handler takes it for its own."""


class Restart(Quit):
    """Abandons a run for a new one."""


def whole_number(text: str, what: str, usual: int | None = None) -> int:
    """Read a command's number, which may be left out if there is a `usual` one. `what` names it in a refusal."""
    if not text.strip() and usual is not None:
        return usual
    if not (text.strip().isascii() and text.strip().isdigit() and len(text) < 20):
        raise InputError(f"{what} is wanted" + f", not {text.strip()!r}" * bool(text.strip()))
    return int(text)


class Shell(cmd.Cmd):
    """Reads and obeys commands while the program is stopped. A command that returns True lets it go on.

    `write` shows text, and `show_output` whatever a job has printed since it was last called. The `first` commands come
    before those of standard input. `failures` counts the commands that were refused.
    """

    prompt = "(fanfold) "

    def __init__(self, write: Callable[[str], None], show_output: Callable[[Job], None], first: Iterable[str]) -> None:
        super().__init__()
        self.control = Control(self._interact)
        self.failures = 0
        self.is_typed = sys.stdin is not None and sys.stdin.isatty()
        self.level = 0  # of the frame that `up` and `down` have chosen
        self._write = write
        self._show_output = show_output
        self._waiting = deque(first)
        self._cards: dict[tuple[str, int], str] = {}
        self._job: Job | None = None
        if self.is_typed:
            with suppress(ImportError):
                import readline  # noqa: F401 (it gives `input` editing and a history)

    @property
    def frame(self) -> Frame:
        """The frame whose names the user means."""
        return self.control.stop.stack[self.level]

    def say(self, *lines: str) -> None:
        """Show lines."""
        self._write("".join(f"{line}\n" for line in lines))

    def card(self, place: Place) -> str | None:
        """Return the text of a card, if the source has it."""
        card = self._cards.get(place[:2])
        return card and card.expandtabs(6).rstrip()

    def show_frame(self, frame: Frame, mark: str = ">") -> None:
        """Show where a routine is, as pdb does."""
        self.say(f"{mark} {frame}", f"-> {self.card(frame.place) or ''}")

    def announce(self) -> None:
        """Say why and where the program has stopped."""
        self.say(*self.control.stop.reasons)
        self.show_frame(self.frame)

    def read_line(self, prompt: str) -> str | None:
        """Return the next line, or None if there are no more. One that is not typed is shown after its prompt."""
        if self._waiting:
            line = self._waiting.popleft()
        elif self.is_typed:
            try:
                return input(prompt)
            except EOFError:
                self.say("")
                return None
        elif not (line := _piped_line()):
            return None
        self.say(prompt + visible(line.strip()))
        return line

    def parseline(self, line: str) -> tuple[str | None, str | None, str]:
        """Split a line into its command, with any abbreviation spelt out, and the rest."""
        command, rest, line = super().parseline(line)
        return _ABBREVIATIONS.get(command or "", command), rest, line

    def do_help(self, arg: str) -> None:
        """h(elp) [COMMAND]: list the commands, or explain one."""
        names = [_ABBREVIATIONS.get(arg, arg)] if arg else sorted(n[3:] for n in self.get_names() if n[:3] == "do_")
        for name in names:
            text = getattr(self, f"do_{name}", None) and getattr(self, f"do_{name}").__doc__
            if text is None:
                raise InputError(f"there is no command {name}")
            lines = [line.strip() for line in text.strip().splitlines()]
            self.say(*(lines if arg else lines[:1]))
        if not arg:
            self.say("Any other line is FORTRAN: an expression to show, or an assignment. ! marks it as such.")

    def _interact(self) -> None:
        state = self.control.state
        if state.job is not self._job:
            self._job, self._cards = state.job, cards_by_place(state.executable.program.sources)
        self.level = 0
        self._show_output(state.job)
        self.announce()
        # As in pdb, a breakpoint's commands end with the first that lets the program go on.
        if any(self._obey(line) for stopper in self.control.stop.hit for line in stopper.commands):
            return
        while True:
            try:
                line = self.read_line(self.prompt)
                if self._obey("quit" if line is None else line):
                    return
            except KeyboardInterrupt:
                if not self.is_typed:
                    raise
                self.say("")

    def _obey(self, line: str) -> bool:
        try:
            is_idle = line.lstrip().startswith("#") or line.strip() == "end"  # `continue` has already ended `commands`
            return not is_idle and bool(self.onecmd(line))
        except InputError as error:
            self.failures += 1
            self.say(f"*** {error}")
            return False


def _piped_line() -> str:
    """Return the next line of standard input, or nothing at its end. Input that holds no commands ends the session."""
    try:
        line = sys.stdin.readline(_LONGEST_LINE) if sys.stdin and not sys.stdin.closed else ""
    except UnicodeDecodeError:
        raise Quit("standard input is to hold the debugger's commands, but is not text") from None
    if len(line) == _LONGEST_LINE:
        raise Quit(f"a command has more than {_LONGEST_LINE:,} characters")
    return line
