"""Describes the traps of a program that was compiled for a debugger, and what the engine tells the debugger.

A trap is an instruction that does nothing unless its own register or its routine's `stepping` is set, or a cell that
`Vm.watch` names has changed. So the program runs in C until there is a reason to stop.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from fanfold.language import ast
from fanfold.support.record import Frozen


class TrapKind(Enum):
    """Where a trap stands."""

    CALL = auto()  # after an entry's prologue
    STATEMENT = auto()  # before a statement
    LOOP = auto()  # before a DO steps its index
    RETURN = auto()  # after any copies of arguments have gone back


class Trap(Frozen, eq=False):
    """A place to stop, numbered within its routine. `block` is in the intermediate form, and `armed` is a register."""

    number: int
    kind: TrapKind
    statement: ast.Node
    block: int
    armed: int


class Bounds(NamedTuple):
    """The registers that hold an adjustable array's extents, and its lower bounds unless all are 1."""

    extents: list[int]
    lower: list[int]


class RoutineTraps(Frozen, eq=False):
    """One routine's traps, and the registers through which a debugger controls and observes it."""

    routine: ast.Routine
    stepping: int  # arms all its traps
    last: int  # holds the number of the trap that it passed last
    calls: int  # counts its entries
    traps: list[Trap]
    loops: dict[int, range]  # for each loop, the register that keeps it out of its quick form, and its blocks
    bounds: dict[ast.Symbol, Bounds]


class Debugger(ABC):
    """What controls a run. The interpreter finds it as its job's `debugger`."""

    @abstractmethod
    def supervise(self, state: Any, run: Callable[[], None]) -> None:
        """Carry out `run`, which runs the main program of this `RunState`."""

    @abstractmethod
    def trapped(self, routine: ast.Routine, number: int) -> None:
        """Meet a trap of a routine. It has not been stored in the routine's `last`."""

    @abstractmethod
    def went_on(self) -> None:
        """Meet a fault or a warning, which the job has noted and will go on after."""
