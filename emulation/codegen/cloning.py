"""Procedure cloning: a small routine that a loop calls is compiled again for the addresses that the call gives it.

In the clone, a dummy argument is a variable at a fixed address, and a dummy procedure is a routine that is called
directly. So the caller passes nothing for them, and a constant subscript is checked when compiling. That is what
inlining would save, but for the call and the return. Those stay, and the clone shares the routine's locals and its
link, so a stop shows the same calls and recursion is still noticed.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.runtime.executable import Location
from fanfold.language import ast
from fanfold.language.ir import nodes as ir

_LARGEST_ROUTINE = 400  # nodes of the intermediate form
_MOST_CLONED = 2500  # in all, which bounds the time that cloning adds to a compilation
# Input and output may look for a dummy argument through its register, and would outweigh the saving anyway.
_NOT_CLONED = {ir.Transfer, ir.Position, ir.FileControl, ir.DefineFile}

# The storage of each dummy argument that is known, and the name of each dummy procedure.
KnownArguments = Mapping[ast.Symbol, Location | str]


class Clone(NamedTuple):
    """A copy of a routine's code, which starts at `label`."""

    routine: ir.Routine
    known: KnownArguments
    label: Label


class Cloner:
    """Decides which calls get a clone. The compiler says through `is_in_loop` whether a call is worth one."""

    def __init__(self, program: ir.Program, eligible: Collection[ast.Routine]) -> None:
        self._routines = {each.source: each for each in program.routines if each.source in eligible}
        self._sizes: dict[ir.Routine, int | None] = {}
        self._room = _MOST_CLONED
        self._labels: dict[tuple[object, ...], Label] = {}
        self._unwritten: list[Clone] = []
        self.is_in_loop = False

    def label(self, source: ast.Routine, known: KnownArguments) -> Label | None:
        """Return where the clone for these arguments starts, or None if the routine's own code is to be called."""
        routine, key = self._routines.get(source), tuple(known.items())
        if routine is None or not known:
            return None
        if key not in self._labels and self.is_in_loop and (size := self._size(routine)) and size <= self._room:
            self._room -= size
            self._labels[key] = Label()
            self._unwritten.append(Clone(routine, known, self._labels[key]))
        return self._labels.get(key)

    def clones(self) -> Iterator[Clone]:
        """Yield each clone that is to be emitted, those too that the emitting of others asks for."""
        while self._unwritten:
            yield self._unwritten.pop(0)

    def _size(self, routine: ir.Routine) -> int | None:
        """Return the number of a routine's nodes, or None if it is not to be cloned."""
        if routine not in self._sizes:
            kinds = [type(node) for block in routine.blocks for node in block.nodes]
            is_simple = len(routine.entries) == 1 and _NOT_CLONED.isdisjoint(kinds)
            self._sizes[routine] = len(kinds) if is_simple and len(kinds) <= _LARGEST_ROUTINE else None
        return self._sizes[routine]
