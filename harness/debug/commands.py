"""The commands that run a program and show where it is, and the loop that has them all.

The docstring of each command is its help.
"""

from collections.abc import Callable

from fanfold.harness.debug.breakpoints import Breakpoint
from fanfold.harness.debug.control import Frame
from fanfold.harness.debug.data_commands import Inspecting
from fanfold.harness.debug.shell import Quit, Restart, Shell, whole_number
from fanfold.harness.debug.stop_commands import Stopping
from fanfold.language import ast
from fanfold.support.errors import InputError

_AROUND = 5  # cards that `list` shows on each side of one


class Running(Shell):
    """The commands that let the program go on. Once it is over, each of them ends the session."""

    def do_step(self, arg: str) -> bool:
        """s(tep): run one statement, and stop inside any routine that it calls."""
        return self._go_on(arg, self.control.step)

    def do_next(self, arg: str) -> bool:
        """n(ext): run one statement, with all the routines that it calls."""
        return self._go_on(arg, lambda: self.control.next(self.level))

    def do_until(self, arg: str) -> bool:
        """unt(il) [CARD]: run until this routine reaches that card or a later one, or returns.

        With no CARD, run until it reaches a later card than the present one, which finishes a loop.
        """
        self.control.until(self.level, whole_number(arg, "a card's number", self.frame.place.line + 1))
        return True

    def do_return(self, arg: str) -> bool:
        """r(eturn): run until this routine is about to return."""
        return self._go_on(arg, lambda: self.control.finish(self.level))

    def do_continue(self, arg: str) -> bool:
        """c(ont(inue)): run to the next breakpoint, or to the end. Ctrl-C stops the program where it is."""
        return self._go_on(arg, lambda: None)

    def do_run(self, arg: str) -> bool:
        """run, restart: start the program again on the same cards, with the same breakpoints."""
        raise Restart

    def do_quit(self, arg: str) -> bool:
        """q(uit), exit: end the session. If the program has not reached its end, none of its files is written."""
        if self.control.stop.is_end:
            return True
        raise Quit

    def _go_on(self, arg: str, prepare: Callable[[], None]) -> bool:
        if arg:
            raise InputError("this command takes nothing after it; FORTRAN that starts like one needs ! or capitals")
        prepare()
        return True


class Navigating(Shell):
    """The commands that show the calls and the source."""

    _listed_to: tuple[Frame, int] | None = None  # the last card that `list` showed, and where the program then was

    def do_where(self, arg: str) -> None:
        """w(here), bt: show the calls that led here, the latest last."""
        for level, frame in reversed(list(enumerate(self.control.stop.stack))):
            self.show_frame(frame, ">" if level == self.level else " ")

    def do_up(self, arg: str) -> None:
        """u(p) [COUNT]: look at the caller."""
        if self.level == len(self.control.stop.stack) - 1:
            raise InputError("this is the oldest call")
        self.level = min(self.level + whole_number(arg, "a count", 1), len(self.control.stop.stack) - 1)
        self.show_frame(self.frame)

    def do_down(self, arg: str) -> None:
        """d(own) [COUNT]: look at the routine that this one has called."""
        if not self.level:
            raise InputError("this is the newest call")
        self.level = max(self.level - whole_number(arg, "a count", 1), 0)
        self.show_frame(self.frame)

    def do_calls(self, arg: str) -> None:
        """calls: show how often each routine has been called so far."""
        for routine, calls in self.control.calls().items():
            if routine.kind is not ast.Kind.BLOCK_DATA:
                self.say(f"{calls:>12,}  {Frame(routine, routine.place)}")

    def do_list(self, arg: str) -> None:
        """l(ist) [FIRST [, LAST]]: show the cards around the present one, or the next ones, or those named.

        With FIRST alone, show those around it. If LAST is less than FIRST, it is a count. `.` means the present card.
        """
        centre, _, end = ("" if arg == "." else arg).partition(",")
        if end:
            first, last = whole_number(centre, "a card's number"), whole_number(end, "a card's number")
            last += first * (last < first)
        elif not arg and self._listed_to and self._listed_to[0] is self.frame:
            first, last = self._listed_to[1] + 1, self._listed_to[1] + 1 + 2 * _AROUND
        else:
            first = max(whole_number(centre, "a card's number", self.frame.place.line) - _AROUND, 1)
            last = first + 2 * _AROUND
        self._list(self.frame.place.file, first, last)
        self.lastcmd = "list"

    def do_longlist(self, arg: str) -> None:
        """longlist, ll: show all the cards of this routine."""
        routine = self.frame.routine
        self._list(routine.place.file, routine.place.line, routine.statements[-1].place.line)

    def _list(self, file: str, first: int, last: int) -> None:
        frame = self.frame
        breakpoints = (each for each in self.control.stoppers.values() if isinstance(each, Breakpoint))
        marked = {trap.statement.place[:2] for each in breakpoints for trap in each.traps}
        numbers = sorted(number for name, number in self._cards if name == file and first <= number <= last)
        for number in numbers:
            marks = ("B" if (file, number) in marked else " ") + ("->" if (file, number) == frame.place[:2] else "  ")
            self.say(f"{number:>5} {marks} {self.card(frame.place._replace(file=file, line=number))}".rstrip())
        if not numbers or numbers[-1] < last:
            self.say("[end of file]")
        self._listed_to = frame, last


class Commands(Running, Stopping, Navigating, Inspecting):
    """A command loop that has all the commands."""
