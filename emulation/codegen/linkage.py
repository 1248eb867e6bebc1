"""What can be called, and the registers through which callers and routines meet.

A caller writes pointers straight into a known routine's dummies. Anything else is reached through a stub, which takes
them from the argument registers: a routine or library function passed as an argument, and a procedure in Python.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from fanfold.emulation.codegen.addressing import Variables
from fanfold.emulation.codegen.arithmetic import Operand
from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.cloning import Cloner
from fanfold.emulation.codegen.intrinsics import apply_intrinsic
from fanfold.emulation.runtime.executable import AccessInfo, Frame, Registers, Request, SourceLocation
from fanfold.language import ast
from fanfold.language.intrinsics import Intrinsic
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type
from fanfold.support.record import Frozen


class Callee(Frozen):
    """A routine or one of its ENTRYs. They share `link`, which holds the way back while the routine is active."""

    routine: ast.Routine
    name: str
    dummies: tuple[ast.Symbol, ...]
    result: ast.Symbol | None
    label: Label
    link: int


class Linkage:
    """The program's callees, and the stubs that its calls turn out to need."""

    def __init__(self, program: ir.Program, variables: Variables, cloner: Cloner) -> None:
        self.cloner = cloner
        self._program = program
        self._operations = variables.operations
        self._variables = variables
        self._assembler = assembler = variables.operations.assembler
        self.registers = Registers([], *(assembler.register() for _ in Registers._fields[1:]))
        self.links = {routine.source: assembler.register() for routine in program.routines}
        self.entries = {routine.source: list(self._entries(routine)) for routine in program.routines}
        ways_in = (callee for entries in self.entries.values() for callee in entries)
        self.callees = {each.name: each for each in ways_in if program.source.routine(each.name) is each.routine}
        self.frames: list[Frame] = []
        self.intercepted: set[str] = set()  # the callees that yield to Python on entry and on return
        self._procedures: dict[str | Intrinsic | int, int] = {}
        self._unwritten: list[tuple[int, SourceLocation, Callable[[], None]]] = []

    def _entries(self, routine: ir.Routine) -> Iterator[Callee]:
        for head in (entry.source for entry in routine.entries):
            dummies = tuple(dummy for dummy in head.dummies if dummy)
            yield Callee(routine.source, head.name, dummies, head.result, Label(), self.links[routine.source])

    def callee(self, procedure: ast.Symbol) -> Callee | None:
        """Find the subprogram that a call through this name surely enters."""
        return self.callees[procedure.name] if self._program.callee(procedure) else None

    def argument(self, position: int) -> int:
        """Return the register for an argument of a call through a stub."""
        while len(self.registers.arguments) <= position:
            self.registers.arguments.append(self._assembler.register())
        return self.registers.arguments[position]

    def procedure(self, what: str | Intrinsic | int) -> int:
        """Return a register that names a routine, a library function, or a Python procedure by its name or its slot."""
        if what not in self._procedures:
            self._procedures[what] = self._assembler.register()
            if isinstance(what, Intrinsic):
                body = partial(self._apply, what)
            elif isinstance(what, str) and what in self.callees:
                body = partial(self._enter, self.callees[what])
            else:
                body = partial(self._assembler.request, Request.CALL_HOST, what)
            self._unwritten.append((self._procedures[what], self._assembler.where, body))
        return self._procedures[what]

    @property
    def library_functions(self) -> list[Intrinsic]:
        """List the library functions that have been passed as arguments."""
        return [each for each in self._procedures if isinstance(each, Intrinsic)]

    def give_result(self, value: Operand) -> None:
        """Emit the handing back of a FUNCTION's value."""
        if value.type in PART_OF:
            self._assembler.emit("MOVE", self.registers.imaginary, value.imaginary)
        self._assembler.move(self.registers.result, value.cell)

    def write_stubs(self) -> None:
        """Emit the stub of each procedure that has been named."""
        assembler = self._assembler
        for register, where, body in self._unwritten:
            link = assembler.register()
            assembler.begin_routine(where)
            assembler.initial[register] = assembler.here
            self.frames.append(Frame(assembler.here, link, None))
            assembler.emit("PROCEDURE", link)
            body()
            assembler.emit("RETURN", link)

    def _enter(self, callee: Callee) -> None:
        for position, dummy in enumerate(callee.dummies):
            self._assembler.emit("MOVE", self._variables.register(dummy), self.argument(position))
        self._assembler.emit("CALL", callee.link, callee.label, note=callee.name)

    def _apply(self, intrinsic: Intrinsic) -> None:
        if intrinsic.argument is Type.CHARACTER:  # LEN and INDEX are the two that may be passed
            texts = [self.argument(n) for n in range(intrinsic.arity)]
            name = "FIND_TEXT" if intrinsic.operation == "index" else "TEXT_LENGTH"
            self._assembler.emit(name, self.registers.result, *texts, note=AccessInfo(None))
            return
        form, variables = self._operations.target.form(intrinsic.argument), self._variables
        positions = range(intrinsic.arity or 2)
        arguments = [variables.load(variables.through(self.argument(n), form)) for n in positions]
        self.give_result(self._operations.stored(apply_intrinsic(self._operations, intrinsic, arguments)))
