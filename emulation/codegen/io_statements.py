"""Code for input and output statements. It works through a list, and hands each item to the run time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fanfold.emulation import _engine
from fanfold.emulation.codegen.addressing import Access
from fanfold.emulation.codegen.arithmetic import Operand
from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.do_loops import LoopCode
from fanfold.emulation.codegen.expressions import Expressions
from fanfold.emulation.codegen.probes import Evaluate
from fanfold.emulation.io.list_items import item_kind
from fanfold.emulation.io.statements import Control
from fanfold.emulation.io.stored_formats import declared_length
from fanfold.emulation.io.values import ListOrigin, Origin
from fanfold.emulation.runtime.executable import Request, Subscript
from fanfold.emulation.runtime.io_statements import BufferCells, FormatArray, Operands, Status, TextCells
from fanfold.emulation.target.representation import Form
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type


class InputOutput:
    """Emits the input and output statements of one routine."""

    def __init__(self, expressions: Expressions, routine: ast.Routine) -> None:
        self._expressions = expressions
        self._operations = expressions.operations
        self._variables = expressions.variables
        self._assembler = expressions.operations.assembler
        self._routine = routine
        self._marks_complex = self._skips_empty_arrays = False  # in the list in hand

    def transfer(self, node: ir.Transfer, exits: Mapping[str, Label]) -> None:
        """Emit a READ or a WRITE. `exits` are the labels for END= and ERR=."""
        source, after = node.source, Label()
        origin = Origin(self._routine.name, source.place.file, source.place.line)
        origin = origin if source.reads else ListOrigin.of(origin, source.items)
        end, error = exits.get("END="), exits.get("ERR=")
        editing = None if isinstance(node.format, ir.Storage | ir.CharacterFormat) else node.format
        control = Control(origin, source.reads, editing, bool(end), bool(error), node.passes_end, bool(node.status))
        unit, format, record = self._unit(node.unit), self._format(node), self._cell(node.record)
        operands = Operands(control, unit, format, record, self._status(node.status))
        self._marks_complex = isinstance(node.format, ast.ListDirected)
        self._skips_empty_arrays = node.skips_empty_arrays
        self._assembler.request(
            Request.BEGIN_TRANSFER, operands, end, error, after, instruction=self._begin(node, operands)
        )
        self._items(node.items, source.reads)
        self._assembler.request(Request.FINISH_TRANSFER, instruction=("END_TRANSFER",))
        if status := operands.status:
            self._variables.store(self._variables.through(*status), self._operations.integer(0))
        self._assembler.bind(after)

    def _begin(self, node: ir.Transfer, operands: Operands) -> tuple[object, ...]:
        """Return the instruction that starts a statement. The fast path is offered only sequential ones."""
        unit, format = operands.unit, operands.format
        has_text_array = isinstance(node.format, ir.CharacterFormat) and isinstance(node.format.text, ir.WholeArray)
        is_listed = isinstance(node.format, ast.ListDirected | ast.Namelist)
        if not isinstance(unit, int | str) or operands.record is not None or has_text_array or is_listed:
            return ("YIELD",)
        unit = self._operations.integer(0).cell if isinstance(unit, str) else unit
        return "BEGIN_TRANSFER", unit, format[0] if format else unit, bool(format)

    def position(self, node: ir.Position, error: Label | None = None) -> None:
        """Emit a REWIND, BACKSPACE, ENDFILE or FIND. `error` is the label for ERR=."""
        unit, record = self._cell(node.unit), self._cell(node.record)
        self._assembler.request(Request.POSITION, node.source.action, unit, record, self._status(node.status), error)

    def define_file(self, node: ir.DefineFile) -> None:
        """Emit a DEFINE FILE."""
        access = self._expressions.locate(node.next_record)
        unit, records = node.source.unit, node.source.records
        self._assembler.request(Request.DEFINE_FILE, unit, records, self._pointer(access), access.form)

    def _status(self, node: ir.Reference | None) -> Status | None:
        if node is None:
            return None
        access = self._expressions.locate(node)
        return Status(self._pointer(access), access.form)

    def _text(self, node: ir.Expression | ir.WholeArray) -> TextCells:
        if isinstance(node, ir.WholeArray):
            count = None if node.symbol.assumed_size else self._variables.length(node.symbol).cell
            return TextCells(self._expressions.descriptor(node).cell, count)
        return TextCells(self._expressions.evaluate(node).cell, self._operations.integer(1).cell)

    def _unit(
        self, unit: ir.Expression | ast.Device | ir.Buffer | ir.InternalFile
    ) -> int | str | BufferCells | TextCells:
        if isinstance(unit, ir.InternalFile):
            return self._text(unit.storage)
        if isinstance(unit, ir.Buffer):
            access = self._expressions.locate(unit.storage)
            return BufferCells(self._pointer(access), access.form, self._expressions.evaluate(unit.length).cell)
        return unit.value if isinstance(unit, ast.Device) else self._expressions.evaluate(unit).cell

    def _cell(self, node: ir.Expression | None) -> int | None:
        return None if node is None else self._expressions.evaluate(node).cell

    def _pointer(self, access: Access) -> int:
        return self._variables.pointer_to(access, self._assembler.temporary())

    def _format(self, node: ir.Transfer) -> FormatArray | TextCells | None:
        if isinstance(node.format, ir.CharacterFormat):
            return self._text(node.format.text)
        if not isinstance(node.format, ir.Storage):
            return None
        access = self._expressions.locate(node.format)
        return FormatArray(self._pointer(access), access.form, declared_length(node.format.symbol))

    def _items(self, items: Sequence[ir.Node], reads: bool) -> None:
        for item in items:
            if isinstance(item, ir.ListLoop):
                self._loop(item, reads)
            elif isinstance(item, ir.WholeArray):
                self._array(item, reads)
            elif isinstance(item, ir.Expression) and item.type is Type.CHARACTER:
                self._characters(self._expressions.evaluate(item), reads)
            elif isinstance(item, ir.Reference):
                self._element(item, self._expressions.locate(item), reads)
            elif isinstance(item, ir.Text):
                self._assembler.request(Request.PUT_TEXT, item.text)
            elif isinstance(item, ir.Assign):
                self._expressions.assign(item)
            elif isinstance(item, Evaluate):
                self._expressions.evaluate(item.value)
            else:
                assert isinstance(item, ir.Expression)
                self._put(self._operations.target.form(item.type), self._expressions.stored(item))

    def _loop(self, node: ir.ListLoop, reads: bool) -> None:
        counting, done = node.counting, Label()
        self._items(counting.setup, reads)
        if counting.guard:
            self._expressions.jump_if(counting.guard, False, done)
        loop = LoopCode(self._expressions, counting)
        loop.open()
        self._items((*node.items, *counting.advance), reads)
        loop.close()
        self._items(counting.finish, reads)
        self._assembler.bind(done)

    def _array(self, node: ir.WholeArray, reads: bool) -> None:
        assembler, limit = self._assembler, self._variables.length(node.symbol).cell
        index, done = assembler.compute("MOVE", self._operations.integer(1).cell), Label()
        if self._skips_empty_arrays:
            assembler.emit("JUMP_LESS", limit, index, done)
        top = assembler.bind(Label())
        subscripts = [Subscript(index, 0)]
        if node.symbol.type is Type.CHARACTER:
            self._characters(self._expressions.characters.variable(node.symbol, subscripts, in_order=True), reads)
        else:
            self._element(node, self._variables.locate(node.symbol, subscripts, in_order=True), reads)
        assembler.emit("LOOP_BY_ONE", index, limit, top)
        assembler.bind(done)

    def _characters(self, text: Operand, reads: bool) -> None:
        request, name = (Request.TAKE_CHARACTERS, "TAKE_TEXT") if reads else (Request.PUT_CHARACTERS, "PUT_TEXT")
        self._assembler.request(request, text.cell, instruction=(name, text.cell))

    def _element(self, node: ir.Storage, access: Access, reads: bool) -> None:
        if not reads:
            self._put(access.form, self._expressions.record_element(node, access, self._variables.load(access)))
            return
        value, kept = (
            Operand(access.form.type, self._assembler.temporary(), imaginary=self._assembler.temporary()),
            Label(),
        )
        instruction = _item_instruction("TAKE_ITEM", access.form, value)
        self._assembler.request(Request.TAKE, access.form, _cells(value), kept, instruction=instruction)
        self._expressions.store(node, access, value)
        self._assembler.bind(kept)

    def _put(self, form: Form, value: Operand) -> None:
        if self._marks_complex and value.type in PART_OF:
            self._assembler.request(Request.MARK_COMPLEX)
        instruction = _item_instruction("PUT_ITEM", form, value)
        self._assembler.request(Request.PUT, item_kind(form), _cells(value), instruction=instruction)


def _item_instruction(name: str, form: Form, value: Operand) -> tuple[object, ...]:
    kind, cells = item_kind(form), _cells(value)
    if kind not in _engine.ITEM_KINDS:
        return ("YIELD",)
    return name, cells[0], cells[-1], len(cells) > 1, _engine.ITEM_KINDS.index(kind)


def _cells(value: Operand) -> tuple[int, ...]:
    return (value.cell, value.imaginary) if value.type in PART_OF else (value.cell,)
