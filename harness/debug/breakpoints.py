"""Defines breakpoints and watchpoints, and finds the traps that a place in the source stands for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.runtime.debugging import Trap, TrapKind
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.state import RunState
from fanfold.harness.debug.display import as_value, as_word
from fanfold.harness.debug.parsing import find_routine
from fanfold.harness.debug.variables import Selection, cells_of, element_name, moved_to
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.support.errors import InputError
from fanfold.support.plurals import listed

_LOCATION = re.compile(r"(?:(?P<owner>.+):)?(?:(?P<card>[0-9]{1,9})|@(?P<label>[0-9]{1,9}))|(?P<name>[A-Za-z$][\w$]*)")
_CHANGES_SHOWN = 5


@dataclass(eq=False, kw_only=True)
class Stopper:
    """What a breakpoint and a watchpoint share. `conditions` has the condition as each of its routines reads it."""

    number: int = 0
    subject: str  # its place or its variable, in words
    routines: Sequence[ast.Routine]
    is_temporary: bool = False
    is_enabled: bool = True
    condition: str = ""
    conditions: dict[ast.Routine, ir.Expression] = field(default_factory=dict)
    ignored: int = 0  # how many more hits are to pass
    hits: int = 0
    commands: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        """Its kind and number."""
        return f"{type(self).__name__} {self.number}"


@dataclass(eq=False, kw_only=True)
class Breakpoint(Stopper):
    """Stops the program at any of its traps."""

    traps: Sequence[Trap]


class Watched:
    """Some storage, and the words that it held when it was last looked at."""

    def __init__(self, selection: Selection) -> None:
        self._name = selection.variable.name
        self._elements = list(selection.elements())
        if not self._elements:
            raise InputError(f"{selection.variable.declaration} has no elements there")
        first, last = self._elements[0][1], self._elements[-1][1]
        # One read is far quicker than many, and serves if the elements lie side by side.
        is_contiguous = last.address - first.address == (len(self._elements) - 1) * first.form.size
        whole = first._replace(length=len(self._elements))
        self._parts: list[Reference] = [whole] if is_contiguous else [each for _, each in self._elements]
        self._words = self._read()

    @property
    def cells(self) -> list[int]:
        """The engine's cells that hold it."""
        return [cell for part in self._parts for cell in cells_of(part)]

    def move_to(self, state: RunState) -> None:
        """Watch the same storage in a new run."""
        self._parts = [moved_to(state, part) for part in self._parts]
        self._words = self._read()

    def changes(self) -> Iterator[str] | None:
        """Return a description of what has changed since the last call, or None if nothing has."""
        before, self._words = self._words, self._read()
        return None if before == self._words else self._described(before, self._words)

    def _read(self) -> list[int]:
        return [word for part in self._parts for word in part.words()]

    def _described(self, before: list[int], after: list[int]) -> Iterator[str]:
        target, form = self._parts[0].target, self._parts[0].form
        changed = list(dict.fromkeys(at // form.parts for at, word in enumerate(after) if word != before[at]))
        for index in changed[:_CHANGES_SHOWN]:
            both = [words[index * form.parts : (index + 1) * form.parts] for words in (before, after)]
            style = as_word if len({as_value(target, form, words) for words in both}) == 1 else as_value
            old, new = (style(target, form, words) for words in both)
            yield f"{element_name(self._name, self._elements[index][0])}: {old} -> {new}"
        if len(changed) > _CHANGES_SHOWN:
            yield f"and {len(changed) - _CHANGES_SHOWN:,} more elements"


@dataclass(eq=False, kw_only=True)
class Watchpoint(Stopper):
    """Stops the program after a statement has changed some storage, by whatever name it reached it."""

    watched: Watched


def traps_at(text: str, executable: Executable, here: ast.Routine, file: str) -> dict[Trap, ast.Routine]:
    """Return the traps at `[FILE:]CARD`, `[ROUTINE:]@LABEL` or `ROUTINE`. A card may be in several routines."""
    found = _LOCATION.fullmatch(text.strip())
    if not found:
        raise InputError(f"{text.strip()!r} is no place; give CARD, FILE:CARD, ROUTINE, @LABEL or ROUTINE:@LABEL")
    program = executable.program
    if found["card"]:
        return _on_card(executable, find_file(program, found["owner"]) if found["owner"] else file, int(found["card"]))
    routine = find_routine(program, name) if (name := found["name"] or found["owner"]) else here
    traps = next(each.traps for each in executable.traps if each.routine is routine)
    if found["name"]:
        entry = next((each for each in routine.entries if each.name == name.upper()), routine)
        wanted = TrapKind.STATEMENT if routine is program.main else TrapKind.CALL
        traps = [each for each in traps if each.kind is wanted and (each.statement is entry or routine is program.main)]
    else:
        label, statements = int(found["label"]), (each for each in traps if each.kind is TrapKind.STATEMENT)
        traps = [each for each in statements if getattr(each.statement, "label", None) == label]
    if not traps:
        raise InputError(f"{routine.name} has no statement with the label {found['label']} that can run")
    return {traps[0]: routine}


def find_file(program: ast.Program, name: str) -> str:
    """Return the name of the source that a name, or the end of a path, stands for."""
    names, parts = list(dict.fromkeys(text.name for text in program.sources)), PurePath(name).parts
    found = [name] if name in names else [each for each in names if PurePath(each).parts[-len(parts) :] == parts]
    if len(found) != 1:
        raise InputError(f"{name} may be {listed(found)}" if found else f"the program has no source {name}")
    return found[0]


def _on_card(executable: Executable, file: str, card: int) -> dict[Trap, ast.Routine]:
    found, cards = {}, set()
    for each in executable.traps:
        is_main = each.routine is executable.program.main
        kinds = (TrapKind.STATEMENT,) if is_main else (TrapKind.STATEMENT, TrapKind.CALL)
        traps = [trap for trap in each.traps if trap.kind in kinds and trap.statement.place.file == file]
        cards |= {trap.statement.place.line for trap in traps}
        if first := next((trap for trap in traps if trap.statement.place.line == card), None):
            found[first] = each.routine
    if not found:
        near = (max((n for n in cards if n < card), default=0), min((n for n in cards if n > card), default=0))
        advice = f"; try card {' or '.join(str(n) for n in near if n)}" if cards else ""
        raise InputError(f"no statement that can run begins on card {card} of {file}{advice}")
    return found
