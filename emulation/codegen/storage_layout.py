"""Gives each variable its location: a register, an address in storage, or a register that points to an argument.

Storage has a margin at each end. A scalar that nothing else can reach takes a register.
"""

from __future__ import annotations

from fanfold.emulation import _engine
from fanfold.emulation.codegen.assembler import Assembler
from fanfold.emulation.runtime.executable import Extent, Layout, Locals, Location
from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.analysis.side_effects import addressed
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.storage import Area, Position, SharedStorage
from fanfold.language.types import PART_OF, Type
from fanfold.support.errors import InputError
from fanfold.support.limits import STORAGE

MARGIN = 256  # old programs stray a little past their arrays, and were not stopped


class Allocator:
    """Hands out storage and registers. `in_storage` keeps the source's variables out of the registers."""

    def __init__(self, program: ir.Program, target: Target, assembler: Assembler, in_storage: bool) -> None:
        self._target = target
        self._assembler = assembler
        self._in_storage = in_storage
        self._end = MARGIN
        self._extents: dict[Area, Extent] = {}
        self._locals: dict[ast.Routine, Locals] = {}
        self.locations: dict[Symbol, Location] = {}
        self.shared = SharedStorage(program.source, target.form_of)
        for routine in program.routines:
            self._lay_out(routine)
            self._check_equivalences(routine.source)
        self._extents |= {area: self.allocate(area) for area in self.shared.commons.values()}
        for symbol, position in self.shared.positions.items():
            self.locations[symbol] = self._location(position, self._extents[position.area])

    def allocate(self, area: Area) -> Extent:
        """Reserve whole words for an area, after all that has been reserved."""
        extent = Extent(self._end, -(-area.size >> self._target.byte_shift))
        self._end += extent.cells
        where = f"{area.place}: {area.title} needs {extent.cells:,} words"
        STORAGE.check(self._end - MARGIN, where)
        if self._end + MARGIN > _engine.MOST_CELLS:
            raise InputError(f"{where}, and the emulator can address only {_engine.MOST_CELLS:,} in all")
        return extent

    def finish(self) -> Layout:
        """Return the layout, once nothing more is to be reserved."""
        blank = self.shared.commons.get("")
        return Layout(self._end + MARGIN, self.locations, self._locals, self._extents[blank] if blank else None)

    def _lay_out(self, routine: ir.Routine) -> None:
        first, registers, reached = self._end, [], addressed(routine)
        self._extents |= {area: self.allocate(area) for area in self.shared.groups[routine.source]}
        for symbol in (*routine.source.symbols.values(), *routine.generated):
            if symbol in self.shared.positions or symbol.role is Role.PROCEDURE:
                continue
            is_text_result = symbol.role is Role.RESULT and symbol.type is Type.CHARACTER
            if symbol.role in (Role.DUMMY, Role.DUMMY_PROCEDURE) or is_text_result:
                self.locations[symbol] = Location(self._assembler.register())
            elif symbol in reached or not self._fits_a_register(symbol):
                position = self.shared.alone(symbol)
                self.locations[symbol] = self._location(position, self.allocate(position.area))
            else:
                registers.append(self._assembler.register())
                self.locations[symbol] = Location(registers[-1])
                if unset := self._target.unset_word(self._target.form_of(symbol)):
                    self._assembler.initial[registers[-1]] = self._target.register_bits(unset, symbol.type)
        self._locals[routine.source] = Locals(range(first, self._end), tuple(registers))

    def _check_equivalences(self, routine: ast.Routine) -> None:
        """Warn of characters that share storage with numbers, where a character takes a word of its own."""
        for group in () if self._target.byte_shift else routine.equivalences:
            if len({span.symbol.type is Type.CHARACTER for span in group.members}) > 1:
                cause = f"on {self._target.machine} fanfold keeps each character in a word of its own"
                self._target.warnings.append(
                    f"{group.place}: this EQUIVALENCE of CHARACTER and numbers may not hold: {cause}"
                )

    def _location(self, position: Position, extent: Extent) -> Location:
        return Location(extent=extent, address=(extent.first << self._target.byte_shift) + position.offset)

    def _fits_a_register(self, symbol: Symbol) -> bool:
        if self._in_storage and not (isinstance(symbol, ir.Generated) and symbol.original is None):
            return False
        is_one_number = not (symbol.dimensions or symbol.type in PART_OF or symbol.type is Type.CHARACTER)
        return is_one_number and not self._target.form_of(symbol).is_part_of_word
