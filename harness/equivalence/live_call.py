"""Describes a call that a running program has just made, as slots over the program's own storage."""

from collections.abc import Callable
from contextlib import suppress
from math import prod

from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.target.faults import JobAborted
from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.equivalence.slots import Call, LiveSlot, Slot, Window
from fanfold.harness.library.arguments import Extents, declared_extents, lower_bounds
from fanfold.harness.library.backend import Form
from fanfold.harness.library.emulated import CellStorage
from fanfold.harness.library.marshalling import ArgumentError
from fanfold.language import ast
from fanfold.language.types import ASSUMED_LENGTH, Type


class LiveCall:
    """Holds the call of a routine that has just been entered. A slot's `before` is read when it is first wanted.

    An array has its declared shape. If its last extent is 1 or `*`, or with `is_whole`, it reaches to the end of the
    caller's array or COMMON block.
    """

    def __init__(self, routine: Routine, interpreter: Interpreter, is_whole: bool = False) -> None:
        self._routine, self._interpreter, self._is_whole = routine, interpreter, is_whole
        executable = interpreter.executable
        registers = {dummy: executable.layout.locations[dummy].register for dummy in routine.dummies.values()}
        self._storages = {
            dummy: self._storage(register, Form.of(dummy), bool(dummy.dimensions))
            for dummy, register in registers.items()
            if dummy.role is ast.Role.DUMMY
        }
        # The name of the routine that is given for each dummy procedure, or None if the program has no such routine.
        self.procedures = {
            dummy.name: self._procedure(register)
            for dummy, register in registers.items()
            if dummy not in self._storages
        }
        form, result = routine.result_form, None
        self._text = None
        if form and form.type is Type.CHARACTER:
            self._text = self._storage(executable.registers.result, form._replace(length=ASSUMED_LENGTH), False)
            form = self._text.form
        if form:
            result = Slot(routine.name, routine.library._codec(form), (), [], [])
        arguments = {dummy.name: self._slot(dummy, storage) for dummy, storage in self._storages.items()}
        self.call = Call(result, arguments, routine.live_common(), None, routine.live_saved())

    def result_words(self) -> list[int]:
        """Return the words of the FUNCTION's value, or of the i of RETURN i, as the routine returns."""
        interpreter, opening, slot = self._interpreter, self._routine.opening, self.call.result
        target = interpreter.executable.target
        if self._text:
            return self._text.words(1)
        if opening.result:
            return list(target.words_of(interpreter.result(opening.name), target.form_of(opening.result)))
        return slot.codec.words_of(interpreter.vm.integer(interpreter.executable.registers.alternate)) if slot else []

    def set_result(self, words: list[int]) -> None:
        """Hand the caller the FUNCTION's value, or the i of RETURN i."""
        interpreter, symbol, slot = self._interpreter, self._routine.opening.result, self.call.result
        target = interpreter.executable.target
        assert slot is not None
        if self._text:
            self._text.set_words(words)
        elif symbol:
            interpreter.set_result(target.values(words, target.form_of(symbol))[0], symbol.type)
        else:
            interpreter.vm[interpreter.executable.registers.alternate] = target.register_bits(words[0], Type.INTEGER)

    def spans(self) -> dict[Slot, range]:
        """Return the addresses that each argument, member of COMMON and saved local takes up."""
        slots = [*self.call.arguments.values(), *self.call.common, *self.call.saved]
        storages = ((slot, slot.live.storage) for slot in slots if slot.live)
        return {slot: each.span(prod(slot.shape)) for slot, each in storages if isinstance(each, CellStorage)}

    def _storage(self, register: int, form: Form, is_array: bool) -> CellStorage:
        target = self._interpreter.executable.target
        reference = self._interpreter.at_pointer(register, target.form(form.type, max(form.length, 0)))
        if form.type is Type.CHARACTER and form.length == ASSUMED_LENGTH:
            form = form._replace(length=reference.form.parts)
        elif form.type is Type.CHARACTER:  # the dummy's own length holds, whatever the caller's is
            own = target.form(*form)
            reference = reference._replace(form=own, length=reference.size // own.size if own.size else 1)
        return CellStorage(reference, form)

    def _procedure(self, register: int) -> str | None:
        vm, interfaces = self._interpreter.vm, self._interpreter.executable.interfaces
        return next((name for name, each in interfaces.items() if vm[each.procedure] == vm[register]), None)

    def _slot(self, dummy: ast.Symbol, storage: CellStorage) -> Slot:
        *leading, last = _extents(dummy, self._whole) or (1,)
        shape = tuple(1 if extent is None else extent for extent in leading)
        if last is None or (self._is_whole and dummy.dimensions):
            last = max(-(-storage.length // max(prod(shape), 1)), last or 0)
        shape = (*shape, last) if dummy.dimensions else ()
        slot = LiveSlot(dummy.name, self._routine.library._codec(storage.form), shape, Window(storage, prod(shape)))
        slot.storage = (storage.reference.address, storage.form, shape) if shape else None
        slot.is_settable = dummy.name in self._routine.settable
        slot.lower_bounds = lower_bounds(dummy, self._whole)
        return slot

    def _whole(self, symbol: ast.Symbol) -> int | None:
        """Return the value of an INTEGER that gives a dimension."""
        library = self._routine.library
        if symbol not in self._storages:
            return library._dimension({}, symbol)
        with suppress(JobAborted):  # the caller left the argument out
            if symbol.type is Type.INTEGER:
                return int(library._codec(Form.of(symbol)).value_of(self._storages[symbol].words(1)))
        return None


def _extents(dummy: ast.Symbol, value_of: Callable[[ast.Symbol], int | None]) -> Extents:
    """Return an array's declared extents. It is empty if one is negative, as when a routine is to refuse its N."""
    try:
        return declared_extents(dummy, value_of)
    except ArgumentError:
        return (0,) * len(dummy.dimensions)
