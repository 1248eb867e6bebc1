"""Code for expressions: for their values, and for the jumps that conditions make."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from fanfold.emulation.codegen.addressing import Access, Variables
from fanfold.emulation.codegen.arithmetic import ANY_ORDER, EQUAL, GREATER, LESS, UNORDERED, Operand
from fanfold.emulation.codegen.assembler import Label
from fanfold.emulation.codegen.calls import Calls
from fanfold.emulation.codegen.characters import Characters
from fanfold.emulation.codegen.complex_arithmetic import Complexes
from fanfold.emulation.codegen.data_init import Initialiser
from fanfold.emulation.codegen.intrinsics import apply_intrinsic
from fanfold.emulation.codegen.linkage import Linkage
from fanfold.emulation.codegen.probes import (
    Alterable,
    LastCard,
    TracedArray,
    TracedOperation,
    TracedReference,
    TracedValue,
)
from fanfold.emulation.runtime.executable import AccessInfo, Request, Subscript
from fanfold.emulation.runtime.trace_events import (
    ENCODED,
    FIRST_OPERAND,
    IMAGINARY,
    RESULT,
    SECOND_OPERAND,
    Kind,
    Site,
    subscript_base,
)
from fanfold.emulation.target.representation import signed
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import PART_OF, Type

_ORDERS = {
    ".LT.": LESS,
    ".LE.": LESS | EQUAL,
    ".EQ.": EQUAL,
    ".NE.": LESS | GREATER | UNORDERED,
    ".GE.": GREATER | EQUAL,
    ".GT.": GREATER,
}
_BITWISE = {".AND.": "AND", ".OR.": "OR"}


class Assumptions(NamedTuple):
    """What the code being emitted may take for granted.

    `values` are variables or nodes whose values are at hand, `accesses` are references whose subscripts have been
    checked, and `subscripts` are variables whose values are known where they are subscripts.
    """

    values: Mapping[ast.Symbol | ir.Expression, Operand] = {}
    accesses: Mapping[ir.Reference, Access] = {}
    subscripts: Mapping[ast.Symbol, int] = {}


class Expressions:
    """Emits the code that evaluates expressions and stores values."""

    def __init__(self, variables: Variables, linkage: Linkage, initialiser: Initialiser, sites: Sequence[Site]) -> None:
        self._first_use_site = sum(site.kind < Kind.USE for site in sites)
        self.variables = variables
        self.operations = operations = variables.operations
        self.characters = Characters(variables, initialiser)
        self.calls = Calls(self, variables, self.characters, linkage, initialiser)
        self._assembler = operations.assembler
        self._target = operations.target
        self._constants = initialiser.constants
        self._complexes = Complexes(operations)
        self._altered_site = linkage.registers.altered_site
        self._assumed = Assumptions()
        self._evaluators: dict[type, Callable[[Any], Operand]] = {
            ir.Number: self._number,
            ir.ComplexNumber: lambda node: self._complexes.join(self._number(node.real), self._number(node.imaginary)),
            ir.Truth: lambda node: Operand(Type.LOGICAL, self._assembler.constant(int(node.value))),
            ir.Pattern: self._constant,
            ir.Characters: self.characters.constant,
            ir.Folded: self._folded,
            ir.Reference: self._reference,
            ir.Resized: lambda node: self.characters.resized(node, self.evaluate(node.operand)),
            ir.Concatenate: self._concatenate,
            ir.Parenthesized: lambda node: self.evaluate(node.operand),
            ir.Convert: lambda node: self.convert(self.evaluate(node.operand), node.type),
            ir.Reinterpret: self._reinterpret,
            ir.Stored: lambda node: self.stored(node.operand),
            ir.Negate: self._negate,
            ir.Arithmetic: lambda node: self._apply(node, self._operands(node)),
            ir.Compare: self._truth,
            ir.Not: self._truth,
            ir.Connective: self._connective,
            ir.Mask: self._mask,
            ir.IntrinsicCall: lambda node: self._apply(node, self._operands(node)),
            ir.InlineCall: self._inline_call,
            ir.FunctionCall: self.calls.function,
            TracedReference: self._traced_reference,
            TracedValue: lambda node: self.record(node.site, node.role, self.evaluate(node.operand)),
            TracedOperation: self._traced_operation,
            LastCard: self._last_card,
            Alterable: self._alterable,
        }

    def evaluate(self, node: ir.Expression) -> Operand:
        """Emit the code for a value, which may still be in the machine's wide register."""
        return self._evaluators[type(node)](node)

    def stored(self, node: ir.Expression) -> Operand:
        """Emit the code for a value as a variable would hold it."""
        return self.operations.stored(self._evaluators[type(node)](node))

    def convert(self, operand: Operand, type: Type) -> Operand:
        """Emit the conversion of a number to another type."""
        if operand.type in PART_OF or type in PART_OF:
            return self._complexes.convert(operand, type)
        return self.operations.convert(operand, type)

    def locate(self, node: ir.Storage) -> Access:
        """Emit the code for a reference's subscripts, and say how to reach it."""
        if isinstance(node, ir.WholeArray):
            return self.variables.locate(node.symbol)
        if access := self._assumed.accesses.get(node):
            return access
        return self.variables.locate(node.symbol, [self._subscript(each) for each in node.subscripts])

    def descriptor(self, node: ir.Storage) -> Operand:
        """Emit the descriptor of a CHARACTER variable, element or substring, or of an array's first element."""
        if isinstance(node, ir.WholeArray):
            return self.characters.variable(node.symbol, ())
        subscripts = tuple(map(self._subscript, node.subscripts))
        text = self._assumed.values.get(node.symbol) or self.characters.variable(node.symbol, subscripts)
        if not node.substring:
            return text
        first, last = (self.evaluate(each) if each else None for each in node.substring)
        return self.characters.substring(text, first, last, AccessInfo(node.symbol, subscripts))

    def assign(self, node: ir.Assign) -> None:
        """Emit an assignment."""
        if node.target.type is Type.CHARACTER:
            text = self.evaluate(node.value)
            self.characters.move(self.descriptor(node.target), text)
            return
        source = node.value.symbol if node.implicit and isinstance(node.value, ir.Reference) else None
        if source and self.variables.diagnose and self.variables.copy_argument(node.target.symbol, source):
            return
        given = node.value
        value = self._constant(given, node.target.symbol) if isinstance(given, ir.Pattern) else self.stored(given)
        self.store(node.target, self.locate(node.target), value)

    def store(self, node: ir.Storage, access: Access, value: Operand) -> None:
        """Emit the store of a value through an access to this node."""
        self.record_element(node, access, value)
        self.variables.store(access, value)

    @contextmanager
    def assuming(self, more: Assumptions) -> Iterator[None]:
        """Within the block, take these things for granted too."""
        before = self._assumed
        self._assumed = Assumptions(
            {**before.values, **more.values}, more.accesses or before.accesses, more.subscripts or before.subscripts
        )
        yield
        self._assumed = before

    # ---- Conditions

    def jump_if(self, node: ir.Expression, truth: bool, target: Label) -> None:
        """Emit a jump to the target that is taken if the condition has this truth."""
        if isinstance(node, ir.Parenthesized):
            self.jump_if(node.operand, truth, target)
        elif isinstance(node, ir.Compare):
            self._jump_on_comparison(node, truth, target)
        elif isinstance(node, ir.Not):
            self.jump_if(node.operand, not truth, target)
        elif isinstance(node, ir.Connective) and node.operator in _BITWISE and not any(ir.calls_in(node.right)):
            decisive, passed = node.operator == ".OR.", Label()
            self.jump_if(node.left, decisive, target if decisive == truth else passed)
            self.jump_if(node.right, truth, target)
            self._assembler.bind(passed)
        else:
            value, zero = self.evaluate(node), self.operations.integer(0)
            cell = value.cell
            if self._target.storage.sign_and_magnitude:  # minus zero is false
                magnitude = self._assembler.constant(self._target.machine.integer.limits[1])
                cell = self._assembler.compute("AND", cell, magnitude)
            self._assembler.emit("JUMP_UNEQUAL" if truth else "JUMP_EQUAL", cell, zero.cell, target)

    def branch(self, node: ir.Expression, *targets: Label) -> None:
        """Emit a branch on a value's sign. `IF (A-B)` is how FORTRAN II compared text, so it may be on their order."""
        inner = node.operand if isinstance(node, TracedValue) else node
        inner = inner.operation if isinstance(inner, TracedOperation) else inner
        known: dict[ast.Symbol | ir.Expression, Operand] = {}
        if isinstance(inner, ir.Arithmetic) and inner.operator == "-" and inner.type in (Type.REAL, Type.DOUBLE):
            known = {side: self.evaluate(ir.unconverted(side)) for side in (inner.left, inner.right)}
            self.operations.branch_if_text(known[inner.left], known[inner.right], *targets)
        with self.assuming(Assumptions(known)):
            self.operations.branch(self.evaluate(node), *targets)

    def _truth(self, node: ir.Expression) -> Operand:
        """Emit the code for a condition's value as 1 or 0."""
        result, false = self._assembler.compute("MOVE", self._assembler.constant(0)), Label()
        self.jump_if(node, False, false)
        self._assembler.emit("MOVE", result, self._assembler.constant(1))
        self._assembler.bind(false)
        return Operand(Type.LOGICAL, result)

    def _connective(self, node: ir.Connective) -> Operand:
        left, right = self._truth(node.left), self._truth(node.right)
        cell = self._assembler.compute(_BITWISE.get(node.operator, "XOR"), left.cell, right.cell)
        if node.operator == ".EQV.":
            cell = self._assembler.compute("XOR", cell, self._assembler.constant(1))
        return Operand(Type.LOGICAL, cell)

    def _jump_on_comparison(self, node: ir.Compare, truth: bool, target: Label) -> None:
        type = node.left.type
        orders = _ORDERS[node.operator] if truth else ANY_ORDER & ~_ORDERS[node.operator]
        left, right = self.evaluate(ir.unconverted(node.left)), self.evaluate(ir.unconverted(node.right))
        if type is Type.CHARACTER:
            left, right, type = self.characters.order(left, right), self.operations.integer(0), Type.INTEGER
        if type not in PART_OF:
            self.operations.jump_if(orders, left, right, Type.INTEGER if type is Type.LOGICAL else type, target)
            return
        unequal = Label() if orders & EQUAL else target
        self._complexes.jump_if_unequal(self.convert(left, type), self.convert(right, type), unequal)
        if unequal is not target:
            self._assembler.emit("JUMP", target)
            self._assembler.bind(unequal)

    # ---- Constants and variables

    def _number(self, node: ir.Number) -> Operand:
        if node.implicit:
            return self.operations.integer(int(node.text))
        word = self._target.constant(node).word
        if node.type is Type.INTEGER:
            return self.operations.integer_of_word(word)
        return Operand(node.type, self._assembler.constant(word))

    def _folded(self, node: ir.Folded) -> Operand:
        return self.characters.constant(node) if node.type is Type.CHARACTER else self._constant(node)

    def _constant(self, node: ir.Pattern | ir.Folded, holder: ast.Symbol | None = None) -> Operand:
        length = node.length if isinstance(node, ir.Pattern) else 0
        form = self._target.form(Type.LOGICAL if node.type is Type.TYPELESS else node.type, length)
        first, *others = self._constants.words(node, form, holder)
        if form.shape.bytes:
            return Operand(node.type, self._assembler.constant(signed(first, 16)))
        if node.type is Type.INTEGER:
            return self.operations.integer_of_word(first)
        imaginary = self._assembler.constant(others[0]) if others else 0
        return Operand(node.type, self._assembler.constant(first), imaginary=imaginary)

    def _reference(self, node: ir.Reference) -> Operand:
        if node.type is Type.CHARACTER:
            return self.descriptor(node)
        return self._assumed.values.get(node.symbol) or self.variables.load(self.locate(node))

    def _subscript(self, node: ir.Expression) -> Subscript:
        if type(node) is ir.Reference and node.symbol in self._assumed.subscripts:
            return Subscript(None, self._assumed.subscripts[node.symbol])
        if isinstance(node, ir.Arithmetic) and node.operator in ("+", "-") and isinstance(node.right, ir.Number):
            cell, constant = self._subscript(node.left)
            term = int(self._target.constant(node.right))
            return Subscript(cell, constant + term if node.operator == "+" else constant - term)
        value = self.evaluate(node)
        return Subscript(value.cell, 0) if value.constant is None else Subscript(None, value.constant)

    # ---- Operations

    def _concatenate(self, node: ir.Concatenate) -> Operand:
        text = self.characters.empty(node)
        for operand in node.operands:
            self.characters.append(text, self.evaluate(operand))
        return text

    def _text_function(self, node: ir.IntrinsicCall, operands: Sequence[Operand]) -> Operand:
        if node.type is not Type.LOGICAL:
            return self.characters.function(node, operands)
        order, zero = self.characters.ascii_order(*operands), self.operations.integer(0)
        result, true = self._assembler.compute("MOVE", self._assembler.constant(1)), Label()
        self.operations.jump_if(_ORDERS[f".{node.intrinsic.name[1:]}."], order, zero, Type.INTEGER, true)
        self._assembler.emit("MOVE", result, zero.cell)
        self._assembler.bind(true)
        return Operand(Type.LOGICAL, result)

    def _negate(self, node: ir.Negate) -> Operand:
        operand = self.evaluate(node.operand)
        return self._complexes.negate(operand) if operand.type in PART_OF else self.operations.negate(operand)

    def _operands(self, node: ir.Arithmetic | ir.IntrinsicCall) -> list[Operand]:
        """Evaluate an operation's operands. Conversions wait for `_apply`, as the machine's spill rules come first."""
        if isinstance(node, ir.IntrinsicCall):
            return [self.evaluate(each) for each in node.arguments]
        return [self._term(node.left, node.type), self._term(node.right, node.type)]

    def _term(self, node: ir.Expression, type: Type) -> Operand:
        """Evaluate an operand. A real operation uses it once, so it can take an induction pointer as it stands."""
        if known := self._assumed.values.get(node):
            return known
        access = self._assumed.accesses.get(node) if isinstance(node, ir.Reference) else None
        if access and access.form.kind == "WORD" and access.cell is not None and node.type is type is not Type.INTEGER:
            return Operand(type, access.cell)
        return self.evaluate(ir.unconverted(node))

    def _apply(self, node: ir.Arithmetic | ir.IntrinsicCall, operands: Sequence[Operand]) -> Operand:
        if isinstance(node, ir.IntrinsicCall):
            if Type.CHARACTER in (node.type, node.intrinsic.argument):
                return self._text_function(node, operands)
            return apply_intrinsic(self.operations, node.intrinsic, operands)
        binary = self._complexes.binary if node.type in PART_OF else self.operations.binary
        return binary(node.operator, operands[0], operands[1], node.type)

    def _reinterpret(self, node: ir.Reinterpret) -> Operand:
        operand = self.evaluate(node.operand)
        value = self.operations.from_word(self.operations.word_of(operand), node.type)
        imaginary = operand.imaginary or self._assembler.constant(0) if node.type in PART_OF else 0
        return value._replace(computed=operand.computed, imaginary=imaginary)

    def _mask(self, node: ir.Mask) -> Operand:
        words = [self.evaluate(each).cell for each in node.operands]
        if node.operator == ".NOT.":
            words.append(self._assembler.constant((1 << self._target.storage.word_bits) - 1))
        return Operand(Type.TYPELESS, self._assembler.compute(_BITWISE.get(node.operator, "XOR"), *words))

    def _inline_call(self, node: ir.InlineCall) -> Operand:
        """Expand a statement function. Like a library function, it leaves its value in the register."""
        values: dict[ast.Symbol | ir.Expression, Operand] = {
            dummy: self.evaluate(argument)._replace(computed=False, constant=None)
            for dummy, argument in zip(node.function.source.dummies, node.arguments, strict=True)
        }
        self._assembler.keep_result()
        with self.assuming(Assumptions(values)):
            return self.evaluate(node.function.value)._replace(computed=True, constant=None)

    # ---- Probes

    def record(self, site: int, role: int, value: Operand, element: int | None = None) -> Operand:
        """Emit the recording of a value as an event, or as two if it is COMPLEX, and return the value."""
        element = self.operations.integer(0).cell if element is None else element
        site = site if site >= 0 else self._first_use_site - site - 1
        encoding = ENCODED.index(PART_OF.get(value.type, value.type))
        self._assembler.emit("RECORD", value.cell, element, site, role, encoding)
        if value.type in PART_OF:
            self._assembler.emit("RECORD", value.imaginary, element, site, IMAGINARY, encoding)
        return value

    def record_element(self, node: ir.Storage, access: Access, value: Operand) -> Operand:
        """Emit the recording of a variable's subscripts and value, if the node is a probe, and return the value."""
        if not isinstance(node, TracedReference | TracedArray):
            return value
        integer, subscripts = self.operations.integer, access.info.subscripts
        weighted = [(subscript_base(len(subscripts)) ** n, each) for n, each in enumerate(subscripts)]
        element = integer(sum(weight * each.constant for weight, each in weighted)).cell
        for weight, each in weighted:
            if each.cell is not None:
                element = self._assembler.compute("INDEX", element, each.cell, integer(weight).cell)
        return self.record(node.site, node.role if isinstance(node, TracedReference) else RESULT, value, element)

    def _traced_reference(self, node: TracedReference) -> Operand:
        access = self.locate(node)
        return self.record_element(node, access, self.variables.load(access))

    def _traced_operation(self, node: TracedOperation) -> Operand:
        operands = self._operands(node.operation)
        for role, operand in zip((FIRST_OPERAND, SECOND_OPERAND), operands, strict=False):
            self.record(node.site, role, operand)
        return self.record(node.site, RESULT, self._apply(node.operation, operands))

    def _last_card(self, node: LastCard) -> Operand:
        cell = self._assembler.temporary()
        self._assembler.request(Request.LAST_CARD, cell)
        return Operand(Type.INTEGER, cell)

    def _alterable(self, node: Alterable) -> Operand:
        assembler, value, unaltered = self._assembler, self.stored(node.operand), Label()
        parts = (value.cell, value.imaginary) if value.type in PART_OF else (value.cell,)
        cells = [assembler.compute("MOVE", part) for part in parts]
        assembler.emit("JUMP_UNEQUAL", self._altered_site, assembler.constant(node.site + 1), unaltered)
        for cell in cells:
            assembler.request(Request.ALTER, node.part, cell)
        assembler.bind(unaltered)
        return Operand(value.type, cells[0], imaginary=cells[-1] if value.type in PART_OF else 0)
