"""What storage holds when a program starts: DATA, and the constants that are passed as arguments."""

from __future__ import annotations

from fanfold.emulation.codegen.assembler import Assembler
from fanfold.emulation.codegen.borrowed_constants import BorrowedConstants
from fanfold.emulation.codegen.storage_layout import Allocator
from fanfold.emulation.runtime.executable import Extent, Fill
from fanfold.emulation.target.representation import Form, Target
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.storage import Area
from fanfold.language.lowering.data import initial_values
from fanfold.language.types import Type
from fanfold.support.errors import Place

_Pool = dict[tuple[Form, tuple[int, ...], ir.Constant | None], Extent]


class Initialiser:
    """Works out the first contents of storage. `fills` are each routine's own, and under None those of COMMON."""

    def __init__(self, program: ir.Program, target: Target, allocator: Allocator, assembler: Assembler) -> None:
        self._target = target
        self._allocator = allocator
        self._assembler = assembler
        self.constants = BorrowedConstants(program, target, allocator.shared)
        self.fills: dict[ast.Routine | None, list[Fill]] = {None: [], **{each.source: [] for each in program.routines}}
        self._own: list[Fill] = []
        self._pool: _Pool = {}
        self._pools: dict[ir.Routine, _Pool] = {}
        self._owners = {area: routine for routine, areas in allocator.shared.groups.items() for area in areas}
        values = [(each, value) for each in program.routines for value in initial_values(each, target.characters_in)]
        for routine, each in sorted(values, key=lambda pair: not pair[1].run_on):
            part = each.substring
            form = target.form(Type.CHARACTER, len(part)) if part else target.form_of(each.symbol)
            words = self.constants.words(each.value, form, each.symbol)
            if not each.is_converted and isinstance(each.value, ir.Number):
                words = target.unconverted_words(each.value, form)
            self._fill(routine.source, each.symbol, each.first, words, each.count, part.start if part else 0)
        for symbol, element, words in self.constants.through_other_names(value for _, value in values):
            self._fill(None, symbol, element, words, 1)
        self.fills = {owner: _coalesced(fills) for owner, fills in self.fills.items()}

    def begin_routine(self, routine: ir.Routine) -> None:
        """Take the constants that follow for this routine's."""
        self._own, self._pool = self.fills[routine.source], self._pools.setdefault(routine, {})

    def literal(self, node: ir.Literal, form: Form) -> Extent:
        """Return the storage of a constant argument. A routine has one copy of each that is only read."""
        text = node.element.source if isinstance(node.element, ir.Pattern) else None
        if isinstance(text, ast.TextConstant):
            words = self._target.text_words(text, form)
        else:
            words = self.constants.words(node.element, form)
        return self._pooled(node.element, form, words, node.is_written)

    def characters(self, node: ir.Characters | ir.Folded, text: str, is_written: bool) -> Extent:
        """Return the storage of a CHARACTER constant."""
        form = self._target.form(Type.CHARACTER, len(text) or 1)
        return self._pooled(node, form, self._target.words_of(text, form), is_written)

    def _pooled(self, node: ir.Constant, form: Form, words: tuple[int, ...], is_apart: bool) -> Extent:
        key = form, words, node if is_apart else None
        if key not in self._pool:
            area = Area("a constant", node.place, len(words) * form.shape.stride)
            extent = self._pool[key] = self._allocator.allocate(area)
            self._own.append(Fill((extent.first << self._target.byte_shift) + form.anchor, form.shape, words))
        return self._pool[key]

    def scratch(self, place: Place, size: int) -> Extent:
        """Return new storage for a value that has no variable."""
        return self._allocator.allocate(Area("a value", place, size or 1))

    def _fill(
        self,
        routine: ast.Routine | None,
        symbol: ast.Symbol,
        first: int,
        words: tuple[int, ...],
        count: int,
        offset: int = 0,
    ) -> None:
        location, form = self._allocator.locations[symbol], self._target.form_of(symbol)
        if location.extent is None:
            self._assembler.initial[location.register] = self._target.register_bits(words[0], symbol.type)
            return
        position = self._allocator.shared.positions.get(symbol)
        owner = self._owners.get(position.area) if position else routine
        self.fills[owner].append(Fill(location.address + first * form.size + offset, form.shape, words, count))


def _coalesced(fills: list[Fill]) -> list[Fill]:
    """Join each fill that starts where the one before it ends, so that a table is stored at one go."""
    runs: list[tuple[Fill, list[int]]] = []
    end, shape = None, None
    for fill in fills:
        if fill.repeats == 1 and fill.address == end and fill.shape == shape:
            runs[-1][1].extend(fill.words)
        else:
            runs.append((fill, [*fill.words]))
        end, shape = fill.address + len(fill.words) * fill.shape.stride if fill.repeats == 1 else None, fill.shape
    return [first._replace(words=tuple(words)) for first, words in runs]
