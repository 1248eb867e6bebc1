"""Lets Python change what one statement does, in a program that was compiled with alteration points."""

from collections.abc import Callable
from enum import Enum
from typing import Protocol

from fanfold.emulation import _engine


class Part(Enum):
    """Names a part of a statement that can be altered. Each is asked for once whenever the statement runs."""

    RUNS = "whether an assignment or a CALL is done: 1, or 0"
    VALUE = "the value that an assignment stores; a COMPLEX one is asked for twice"
    SUBSCRIPT = "each subscript of the element that it stores into, in turn"
    WAY = "the way that a test goes, counted from 1"
    FIRST = "what is added to the first value of a loop's index: 0"
    LIMIT = "what is added to a loop's limit: 0"
    ONE_PASS = "whether a loop makes a pass though its range is empty: 1, or 0"


ASKED_FIRST = (Part.RUNS, Part.WAY, Part.FIRST)  # one of these begins each run of a statement

# Is told the part and the contents of the register that holds it, and returns the contents that are to be used.
Alter = Callable[[Part, int], int]


class Altered(Protocol):
    """What an alteration uses of the interpreter."""

    vm: _engine.Vm
    alter: Alter | None


def ask(part: Part, cell: int, state: Altered) -> None:
    """Put the altered value of a part in its register. Only the site in the register `altered_site` asks."""
    if state.alter is not None:
        state.vm[cell] = state.alter(part, state.vm[cell])
