"""The commands that say where a program is to stop. The docstring of each is its help."""

from fanfold.harness.debug.breakpoints import Breakpoint, Stopper, Watched, Watchpoint, traps_at
from fanfold.harness.debug.control import Frame
from fanfold.harness.debug.shell import Shell, whole_number
from fanfold.harness.debug.variables import element_name
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted

_LARGEST_WATCH = 100_000  # elements, all of which are compared after each statement


class Stopping(Shell):
    """The commands that say where the program is to stop."""

    _last_number = 0

    def do_break(self, arg: str, is_temporary: bool = False) -> None:
        """b(reak) [PLACE [, CONDITION]]: stop before a statement, or list the breakpoints.

        PLACE is CARD, FILE:CARD, ROUTINE, @LABEL or ROUTINE:@LABEL. CONDITION is a LOGICAL expression.
        """
        if not arg:
            self.say(*(self._listed(each) for each in self.control.stoppers.values()))
            return
        place, _, condition = arg.partition(",")
        traps = traps_at(place, self.control.state.executable, self.frame.routine, self.frame.place.file)
        subject = " and ".join(str(Frame(routine, trap.statement.place)) for trap, routine in traps.items())
        made = Breakpoint(subject=subject, routines=[*traps.values()], traps=[*traps])
        made.is_temporary = is_temporary
        self._add(made, condition)

    def do_tbreak(self, arg: str) -> None:
        """tbreak PLACE [, CONDITION]: as `break`, but the breakpoint is cleared when it is first hit."""
        self.do_break(arg, is_temporary=True)

    def do_watch(self, arg: str) -> None:
        """watch VARIABLE [, CONDITION]: stop after any statement that changes a variable, an element or an array.

        The storage is watched, so a change through COMMON, EQUIVALENCE, an argument or a wild subscript is seen too.
        """
        item, condition = self.control.reader.item_and_rest(arg, self.frame.routine)
        selection = self.control.evaluator.selection(item)
        if selection is None:
            raise InputError("only a variable, an element, a section or an array can be watched")
        if selection.size > _LARGEST_WATCH:
            raise InputError(f"at most {_LARGEST_WATCH:,} elements can be watched at once; give a section")
        spans = (each[0] if len(each) == 1 else f"{each.start}:{each[-1]}" for each in selection.ranges if each)
        subject = element_name(selection.variable.name, [*spans])
        self._add(Watchpoint(subject=subject, routines=[self.frame.routine], watched=Watched(selection)), condition)

    def do_catch(self, arg: str) -> None:
        """catch [off]: stop at each new fault that the job would go on after, and at each new warning."""
        if arg not in ("", "off"):
            raise InputError(f"catch takes nothing, or `off`, not {arg!r}")
        self.control.catches = not arg

    def do_clear(self, arg: str) -> None:
        """cl(ear) [NUMBER]...: remove those breakpoints and watchpoints, or all. FILE:CARD removes those there."""
        chosen = self._at(arg) if ":" in arg else self._numbered(arg) if arg else [*self.control.stoppers.values()]
        for stopper in chosen:
            del self.control.stoppers[stopper.number]
            self.say(f"{stopper.title} is cleared")

    def do_disable(self, arg: str) -> None:
        """disable NUMBER...: keep those breakpoints and watchpoints, but do not stop at them."""
        for stopper in self._numbered(arg):
            stopper.is_enabled = False

    def do_enable(self, arg: str) -> None:
        """enable NUMBER...: stop at those breakpoints and watchpoints again."""
        for stopper in self._numbered(arg):
            stopper.is_enabled = True

    def do_condition(self, arg: str) -> None:
        """condition NUMBER [CONDITION]: give a breakpoint or a watchpoint a new condition, or none."""
        number, _, condition = arg.partition(" ")
        self.control.set_condition(self._numbered(number)[0], condition.strip())

    def do_ignore(self, arg: str) -> None:
        """ignore NUMBER [COUNT]: pass a breakpoint or a watchpoint that many times."""
        number, _, times = arg.partition(" ")
        self._numbered(number)[0].ignored = whole_number(times, "a count", 0)

    def do_commands(self, arg: str) -> None:
        """commands [NUMBER]: give the commands, up to `end`, to obey at each hit of a breakpoint, by default the last.

        One that lets the program go on ends the list, so `p X` and then `continue` makes a trace of X.
        """
        lines = []
        while (line := self.read_line("(commands) ")) is not None and line.strip() != "end":
            lines.append(line.strip())
            if self.parseline(line)[0] in ("continue", "step", "next", "return", "until", "quit", "run"):
                break
        self._numbered(arg or str(max(self.control.stoppers, default="")))[0].commands = [*filter(None, lines)]

    def _add(self, stopper: Stopper, condition: str) -> None:
        self.control.set_condition(stopper, condition.strip())
        stopper.number = self._last_number = self._last_number + 1
        self.control.stoppers[stopper.number] = stopper
        self.say(self._listed(stopper))

    def _listed(self, stopper: Stopper) -> str:
        facts = [
            f"{stopper.title} {'on' if isinstance(stopper, Watchpoint) else 'at'} {stopper.subject}",
            stopper.condition and f"if {stopper.condition}",
            "temporary" * stopper.is_temporary,
            "disabled" * (not stopper.is_enabled),
            f"hit {counted(stopper.hits, 'time')}" * bool(stopper.hits),
            f"to be passed {counted(stopper.ignored, 'time')}" * bool(stopper.ignored),
        ]
        return ", ".join(filter(None, facts))

    def _numbered(self, arg: str) -> list[Stopper]:
        numbers = dict.fromkeys(whole_number(each, "a breakpoint's number") for each in arg.split() or [""])
        if unknown := [number for number in numbers if number not in self.control.stoppers]:
            raise InputError(f"there is no breakpoint or watchpoint {unknown[0]}")
        return [self.control.stoppers[number] for number in numbers]

    def _at(self, place: str) -> list[Stopper]:
        traps = traps_at(place, self.control.state.executable, self.frame.routine, self.frame.place.file)
        breakpoints = (each for each in self.control.stoppers.values() if isinstance(each, Breakpoint))
        if not (found := [each for each in breakpoints if traps.keys() & each.traps]):
            raise InputError(f"there is no breakpoint at {place}")
        return [*found]
