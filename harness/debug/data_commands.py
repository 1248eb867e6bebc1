"""The commands that show and set variables. The docstring of each is its help."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from fanfold.emulation.runtime.debugging import TrapKind
from fanfold.harness.debug import display
from fanfold.harness.debug.parsing import Item
from fanfold.harness.debug.shell import Shell
from fanfold.harness.debug.variables import Selection
from fanfold.language import ast
from fanfold.language.expression_text import expression_text
from fanfold.language.parser.sections import WrittenSection
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.support.errors import InputError


class Inspecting(Shell):
    """The commands that show and set variables."""

    @cached_property
    def _displays(self) -> dict[tuple[ast.Routine, str], list[str]]:
        """What `display` shows in each routine, with the lines that it showed last."""
        return {}

    def announce(self) -> None:
        """Say why and where the program has stopped, with a call's arguments, a function's value, and the displays."""
        super().announce()
        trap = self.control.stop.trap
        if trap and trap.kind is TrapKind.CALL:
            self.say("--Call--")
        elif trap and trap.kind is TrapKind.RETURN:
            result = self.frame.routine.result
            self.say(" ".join(["--Return--", *(self._symbols([result]) if result else ())]))
        for (routine, text), before in self._displays.items():
            if routine is self.frame.routine and (lines := self._tried(text)) != before:
                self._displays[routine, text] = lines
                self.say(*(f"display {line}" for line in lines))

    def do_p(self, arg: str) -> None:
        """p ITEM [, ITEM]...: show the values of expressions, variables, arrays or sections, such as A(1:3,J).

        After `ROUTINE:` the names are those of that routine.
        """
        self.say(*self._shown(arg, display.as_value))

    def do_word(self, arg: str) -> None:
        """word ITEM [, ITEM]...: as `p`, but show the machine's words, in its octal or hexadecimal."""
        self.say(*self._shown(arg, display.as_word))

    def do_text(self, arg: str) -> None:
        """text ITEM [, ITEM]...: as `p`, but show the characters that the words hold."""
        self.say(*self._shown(arg, display.as_text))

    def do_args(self, arg: str) -> None:
        """a(rgs): show this routine's arguments."""
        routine = self.frame.routine
        dummies = (*routine.dummies, *(dummy for entry in routine.entries for dummy in entry.dummies))
        self.say(*self._symbols(dict.fromkeys(filter(None, dummies))))

    def do_locals(self, arg: str) -> None:
        """locals: show this routine's variables, but for its arguments and COMMON."""
        symbols = self.frame.routine.symbols.values()
        self.say(*self._symbols(each for each in symbols if each.role in (ast.Role.LOCAL, ast.Role.RESULT)))

    def do_common(self, arg: str) -> None:
        """common [NAME]: show the members of this routine's COMMON blocks, or of one block. // is blank COMMON."""
        routine, name = self.frame.routine, arg.replace("/", "").strip().upper()
        blocks = list(routine.commons)
        if arg:
            declared = (
                block for each in (routine, *self.control.state.executable.program.routines) for block in each.commons
            )
            blocks = [block for block in declared if block.name == name][:1]
        if not blocks:
            raise InputError(f"the program has no COMMON /{name}/" if arg else f"{routine.name} has no COMMON")
        for block in blocks:
            self.say(f"COMMON /{block.name}/", *(f"  {line}" for line in self._symbols(block.members)))

    def do_retval(self, arg: str) -> None:
        """retval, rv: show this function's value so far."""
        if not (result := self.frame.routine.result):
            raise InputError(f"{self.frame.routine.name} is no function")
        self.say(*self._symbols([result]))

    def do_whatis(self, arg: str) -> None:
        """whatis ITEM [, ITEM]...: show the type of an expression, or the declaration of a variable."""
        self.say(*map(self._declared, self.control.reader.items(arg, self.frame.routine)))

    def do_display(self, arg: str) -> None:
        """display [ITEM]: show an item at each stop in this routine if it has changed, or show all such items."""
        routine = self.frame.routine
        if arg:
            self._displays[routine, arg] = self._shown(arg, display.as_value)
        for owner, text in self._displays:
            if owner is routine and arg in ("", text):
                self.say(*(f"display {line}" for line in self._tried(text)))

    def do_undisplay(self, arg: str) -> None:
        """undisplay [ITEM]: stop showing an item, or all of this routine's."""
        chosen = [key for key in self._displays if key[0] is self.frame.routine and arg in ("", key[1])]
        if arg and not chosen:
            raise InputError(f"{arg} is not being displayed")
        for key in chosen:
            del self._displays[key]

    def default(self, line: str) -> None:
        """Take a line that is no command as an assignment, or else as items to show."""
        text = line.removeprefix("!")
        try:
            statement = self.control.reader.statement(text, self.frame.routine)
        except InputError as error:
            is_word = line.split()[0].isalpha() and line.split()[0].islower()
            raise InputError(f"{error}; `help` lists the commands" if is_word else str(error)) from None
        if statement:
            self.control.evaluator.assign(statement)
        else:
            self.do_p(text)

    def _tried(self, text: str) -> list[str]:
        try:
            return self._shown(text, display.as_value)
        except InputError as error:
            return [f"{text}: {error}"]

    def _shown(self, text: str, style: display.Style) -> list[str]:
        evaluator, target, lines = self.control.evaluator, self.control.state.target, list[str]()
        for item in self.control.reader.items(text, self.frame.routine):
            if selection := evaluator.selection(item):
                lines += display.lines_of(selection, style)
                continue
            assert isinstance(item, ast.Expression)
            expression = evaluator.lowered(item)
            value = evaluator.value(expression)
            form = target.form(expression.type, len(value) if isinstance(value, str) else 0)
            lines.append(f"{expression_text(item)} = {style(target, form, target.words_of(value, form))}")
        return lines

    def _symbols(self, symbols: Iterable[ast.Symbol]) -> Iterator[str]:
        for symbol in symbols:
            try:
                variable = self.control.variables.find(symbol)
                yield from list(display.lines_of(Selection(variable, variable.bounds), display.as_value))
            except InputError as error:
                yield f"{symbol.name}: {error}"

    def _declared(self, item: Item) -> str:
        if not isinstance(item, ast.Variable | ast.WholeArray | ast.Element | WrittenSection):
            return f"{expression_text(item)} is {'a routine' if isinstance(item, ast.Procedure) else item.type.value}"
        symbol = item.symbol
        variable = self.control.variables.find(symbol)
        length = variable.storage.form.size if symbol.type is Type.CHARACTER else symbol.length
        star = f"*{length}" if symbol.type is Type.CHARACTER or length != STANDARD_LENGTH[symbol.type] else ""
        blocks = (block for each in self.control.state.executable.program.routines for block in each.commons)
        homes = [f"in COMMON /{block.name}/" for block in blocks if symbol in block.members]
        role = {ast.Role.DUMMY: "an argument", ast.Role.RESULT: "the function's value"}.get(symbol.role, "local")
        return f"{symbol.type.value}{star} {variable.declaration}, {homes[0] if homes else role}"
