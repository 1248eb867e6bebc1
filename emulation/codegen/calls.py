"""Code for CALL statements and FUNCTION references. Every argument is passed by its address."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from fanfold.emulation.codegen.addressing import Access, Variables
from fanfold.emulation.codegen.arithmetic import Operand
from fanfold.emulation.codegen.characters import Characters
from fanfold.emulation.codegen.data_init import Initialiser
from fanfold.emulation.codegen.linkage import Linkage
from fanfold.emulation.codegen.sections import SectionCopy
from fanfold.emulation.runtime.diagnostics import mismatches
from fanfold.emulation.runtime.executable import Argument, CallSite, Location, Request
from fanfold.language import ast
from fanfold.language.analysis.side_effects import passed
from fanfold.language.intrinsics import Intrinsic
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type


class Evaluator(Protocol):
    """What emits the code for a call's arguments."""

    def stored(self, node: ir.Expression) -> Operand: ...
    def locate(self, node: ir.Storage) -> Access: ...
    def descriptor(self, node: ir.Storage) -> Operand: ...


class Calls:
    """Emits calls."""

    def __init__(
        self,
        evaluator: Evaluator,
        variables: Variables,
        characters: Characters,
        linkage: Linkage,
        initialiser: Initialiser,
    ) -> None:
        self._characters = characters
        self._evaluator = evaluator
        self._variables = variables
        self._assembler = variables.operations.assembler
        self._target = variables.operations.target
        self._linkage = linkage
        self._initialiser = initialiser
        self._known_procedures: Mapping[ast.Symbol, str] = {}

    def subroutine(self, node: ir.Call) -> None:
        """Emit a CALL."""
        self._copy_back(self._call(node, None))

    def function(self, node: ir.FunctionCall) -> Operand:
        """Emit a FUNCTION reference. The value has storage precision, but counts as computed for the spill rules.

        A CHARACTER function is handed the storage for its value, in the register through which others return theirs.
        """
        if node.type is Type.CHARACTER:
            value = self._characters.room_for(node)
            self._copy_back(self._call(node, node.declared, value))
            return value
        copies = self._call(node, node.declared)
        registers, compute = self._linkage.registers, self._assembler.compute
        imaginary = compute("MOVE", registers.imaginary) if node.type in PART_OF else 0
        value = Operand(node.type, compute("MOVE", registers.result), computed=True, imaginary=imaginary)
        self._copy_back(copies)
        return value

    def _copy_back(self, copies: Sequence[SectionCopy]) -> None:
        for copy in copies:
            copy.copy_back()

    def _call(
        self, node: ir.Call | ir.FunctionCall, result: Type | None, text: Operand | None = None
    ) -> list[SectionCopy]:
        """Emit a call, and return the copies of sections that it was given."""
        copies: list[SectionCopy] = []
        arguments = passed(node)
        actuals = [self._actual(each, copies) for each in arguments]
        site = CallSite(node.procedure.name, tuple(map(self._described, arguments, actuals)), result)
        if text:
            self._assembler.emit("MOVE", self._linkage.registers.result, text.cell)
        callee = self._linkage.callee(node.procedure)
        if name := self._known_procedures.get(node.procedure):
            # With too few arguments, the stub passes on what an earlier call left.
            given = self._linkage.callees[name]
            callee = given if len(given.dummies) <= len(actuals) else None
        if callee is None:
            self._pass([self._linkage.argument(position) for position in range(len(actuals))], actuals)
            self._assembler.emit("CALL_THROUGH", self._procedure(node.procedure), note=site)
            return copies
        for mismatch in mismatches(site, callee.dummies, callee.result) if self._variables.diagnose else ():
            self._assembler.request(Request.REMARK, mismatch)
        known = dict(self._known_arguments(callee.dummies, arguments, actuals))
        clone = self._linkage.cloner.label(callee.routine, known)
        actuals += [self._assembler.constant(0)] * (len(callee.dummies) - len(actuals))
        pairs = [pair for pair in zip(callee.dummies, actuals, strict=False) if not (clone and pair[0] in known)]
        self._pass([self._variables.register(dummy) for dummy, _ in pairs], [actual for _, actual in pairs])
        self._assembler.emit("CALL", callee.link, clone or callee.label, note=site)
        return copies

    def assume(self, procedures: Mapping[ast.Symbol, str]) -> None:
        """Take these dummy procedures to be the routines of these names, in place of any that were assumed before."""
        self._known_procedures = procedures

    def _known_arguments(
        self, dummies: Sequence[ast.Symbol], arguments: Sequence[ir.Argument], actuals: Sequence[Access | int]
    ) -> Iterator[tuple[ast.Symbol, Location | str]]:
        """Yield each dummy whose argument is known when compiling, with its storage or its routine's name."""
        for dummy, argument, actual in zip(dummies, arguments, actuals, strict=False):
            if isinstance(argument, ir.Procedure) and dummy.role is ast.Role.DUMMY_PROCEDURE:
                is_routine = not argument.intrinsic and self._linkage.callee(argument.symbol)
                if name := argument.symbol.name if is_routine else self._known_procedures.get(argument.symbol):
                    yield dummy, name
            elif isinstance(actual, Access) and dummy.role is ast.Role.DUMMY:
                location = self._variables.fixed_location(actual)
                if location and dummy.type is not Type.CHARACTER:
                    yield dummy, location

    def _pass(self, registers: Sequence[int], actuals: Sequence[Access | int]) -> None:
        """Hand the arguments over. That comes last of all, since an argument may itself call this routine."""
        for register, actual in zip(registers, actuals, strict=False):
            if isinstance(actual, int):
                self._assembler.emit("MOVE", register, actual)
            else:
                self._variables.point(register, actual)

    def _procedure(self, symbol: ast.Symbol, intrinsic: Intrinsic | None = None) -> int:
        if name := self._known_procedures.get(symbol):
            return self._linkage.procedure(name)
        if symbol.role is ast.Role.DUMMY_PROCEDURE:
            return self._variables.register(symbol)
        return self._linkage.procedure(intrinsic or symbol.intrinsic or symbol.name)

    def _actual(self, node: ir.Argument, copies: list[SectionCopy]) -> Access | int:
        """Return the storage that holds an argument, or the register that names a procedure or describes text."""
        if isinstance(node, ir.Procedure):
            return self._procedure(node.symbol, node.intrinsic)
        if isinstance(node, ir.Section):
            copies.append(SectionCopy(node, self._evaluator.stored, self._variables, self._initialiser))
            return copies[-1].access
        if _type_of(node) is Type.CHARACTER:
            return self._text(node).cell
        if isinstance(node, ir.Literal):
            form = self._target.form(node.element.type, getattr(node.element, "length", 0))
            return self._variables.at(self._initialiser.literal(node, form), form)
        if isinstance(node, ir.Value):
            value, form = self._evaluator.stored(node.value), self._target.form(node.value.type)
            access = self._variables.at(self._initialiser.scratch(node.value.place, form.size), form)
            self._variables.store(access, value)
            return access
        assert not isinstance(node, ir.AlternateReturn)
        return self._evaluator.locate(node)

    def _text(self, node: ir.Argument) -> Operand:
        if isinstance(node, ir.Literal):
            assert isinstance(node.element, ir.Characters | ir.Folded)
            return self._characters.constant(node.element, node.is_written)
        if isinstance(node, ir.Value):
            copy = self._characters.empty(node.value)
            self._characters.append(copy, self._evaluator.stored(node.value))
            return copy
        assert isinstance(node, ir.Storage)
        return self._evaluator.descriptor(node)

    def _described(self, node: ir.Argument, actual: Access | int) -> Argument:
        if isinstance(node, ir.Procedure):
            return Argument(None, "procedure")
        form = self._target.form(Type.CHARACTER) if isinstance(actual, int) else actual.form
        if isinstance(node, ir.Literal) and isinstance(node.element, ir.Pattern):
            return Argument(form, "text")
        is_element = isinstance(node, ir.Reference) and node.subscripts
        kind = "array" if isinstance(node, ir.WholeArray | ir.Section) else "element" if is_element else "scalar"
        return Argument(form, kind, node.symbol if isinstance(node, ir.Storage | ir.Section) else None)


def _type_of(node: ir.Argument) -> Type:
    if isinstance(node, ir.Literal | ir.Value):
        return (node.element if isinstance(node, ir.Literal) else node.value).type
    assert not isinstance(node, ir.AlternateReturn)
    return node.symbol.type
