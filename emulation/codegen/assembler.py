"""Gathers instructions, labels and registers into the rows that a Vm links."""

from __future__ import annotations

from array import array
from typing import Any, cast

from fanfold.emulation import _engine
from fanfold.emulation.runtime.executable import FlowMark, Request, SourceLocation
from fanfold.support.limits import INSTRUCTIONS

_SIGNATURES = dict(entry.split(":") for entry in _engine.INSTRUCTIONS.split())
_OPCODES = {name: opcode for opcode, name in enumerate(_SIGNATURES)}
_PADDING = {name: (0,) * (_engine.OPERAND_LIMIT - len(signature)) for name, signature in _SIGNATURES.items()}
_ROW = 1 + _engine.OPERAND_LIMIT


class Label:
    """A place in the code, known once it is bound."""

    __slots__ = ("at",)
    at: int


class InductionPointer(int):
    """A cell that moves with a loop. It is an operand of one instruction, which is known once that is emitted."""

    def __init__(self) -> None:
        self.instruction = Label()
        self.position = Label()


class Assembler:
    """Gathers the code. `notes` says, for each instruction that may fail, what Python needs for the message."""

    def __init__(self, where: SourceLocation) -> None:
        self.where = where
        self.wheres: list[SourceLocation] = []
        self._requests: dict[int, tuple[Request, tuple[object, ...]]] = {}
        self.notes: dict[int, Any] = {}
        self.flow_marks: list[FlowMark] = []
        self.registers = 0
        self.pointer_slots = 0
        self.initial: dict[int, int] = {}
        self._rows: list[int | Label] = []
        self._constants: dict[int, int] = {}
        self._temporaries: list[int] = []
        self._temporaries_used = 0
        self._last_result: int | None = None
        self._most_instructions = INSTRUCTIONS.value

    @property
    def here(self) -> int:
        """The address of the next instruction."""
        return len(self.wheres)

    def register(self) -> int:
        """Reserve a register for the whole run."""
        self.registers += 1
        return -_engine.SPARE_CELLS - self.registers

    def pointer_slot(self) -> int:
        """Reserve a slot for an induction pointer."""
        self.pointer_slots += 1
        return self.pointer_slots - 1

    def constant(self, bits: int) -> int:
        """Return the register that always holds these bits."""
        if bits not in self._constants:
            register = self._constants[bits] = self.register()
            self.initial[register] = bits
        return self._constants[bits]

    def temporary(self) -> int:
        """Reserve a register that is free again at the next statement."""
        if self._temporaries_used == len(self._temporaries):
            self._temporaries.append(self.register())
        self._temporaries_used += 1
        return self._temporaries[self._temporaries_used - 1]

    def is_temporary(self, cell: int) -> bool:
        """Say whether a cell is one of the present statement's temporaries."""
        return cell in self._temporaries[: self._temporaries_used]

    def begin_routine(self, where: SourceLocation) -> None:
        """Start a routine, with temporaries of its own, since a caller's must outlast the call."""
        self._temporaries = []
        self.begin_statement(where)

    def begin_statement(self, where: SourceLocation) -> None:
        """Start a statement, to which the following instructions belong, and free the temporaries."""
        self.where = where
        self._temporaries_used = 0
        self._last_result = None

    def emit(self, name: str, *operands: int | Label, note: object = None) -> None:
        """Add an instruction."""
        if note is not None:
            self.notes[len(self.wheres)] = note
        self._rows += (_OPCODES[name], *operands, *_PADDING[name])
        self.wheres.append(self.where)
        self._last_result = None
        if len(self.wheres) > self._most_instructions:
            INSTRUCTIONS.check(len(self.wheres), self.where.place)

    def compute(self, name: str, *operands: int, note: object = None) -> int:
        """Emit an instruction whose result goes to a new temporary, and return that."""
        result = self.temporary()
        self.emit(name, result, *operands, note=note)
        self._last_result = result
        return result

    def move(self, target: int, source: int) -> None:
        """Emit a move from a source that is not used again. What has just computed it may write the target instead."""
        if source == self._last_result:
            self._rows[1 - _ROW] = target
            self._last_result = None
        elif source != target:
            self.emit("MOVE", target, source)

    def keep_result(self) -> None:
        """Have `move` leave what has just been computed in its temporary, since it will be used more than once."""
        self._last_result = None

    def amend(self, result: int, name: str, new_name: str) -> bool:
        """Change the instruction that has just computed `result`, if it has that name."""
        if result != self._last_result or self._rows[-_ROW] != _OPCODES[name]:
            return False
        self._rows[-_ROW] = _OPCODES[new_name]
        return True

    def request(self, request: Request, *operands: object, instruction: tuple[Any, ...] = ("YIELD",)) -> None:
        """Emit a return to Python, which does what is asked. An operand that is a Label arrives as its address.

        Another `instruction` returns to Python only if it cannot do the work itself.
        """
        self._requests[self.here] = request, operands
        self.emit(*instruction)

    def trap(self, routine: object, number: int, *registers: int) -> None:
        """Emit a TRAP, which is a request only when a debugger has asked for it."""
        self._requests[self.here] = Request.TRAP, (routine, number)
        self.emit("TRAP", *registers, number)

    def resolved_requests(self) -> dict[int, tuple[Request, tuple[object, ...]]]:
        """Return the requests by their instructions, once every label is bound."""
        return {
            at: (request, tuple([each.at if type(each) is Label else each for each in operands]))
            for at, (request, operands) in self._requests.items()
        }

    def bind(self, label: Label) -> Label:
        """Put a label on the next instruction."""
        label.at = len(self.wheres)
        self._last_result = None
        return label

    def finish(self) -> bytes:
        """Return the code, as the rows that a Vm takes."""
        self.emit("JUMP", self.bind(Label()))
        for index in [index for index, word in enumerate(self._rows) if type(word) is InductionPointer]:
            pointer = cast("InductionPointer", self._rows[index])
            assert not hasattr(pointer.instruction, "at"), "an induction pointer serves one operand"
            pointer.instruction.at, pointer.position.at = divmod(index - 1, _ROW)
        return array("i", [word.at if isinstance(word, Label) else word for word in self._rows]).tobytes()
