"""The nodes that tracing adds to the intermediate form. Each records events at a site, by its number."""

from fanfold.emulation.runtime.alteration import Part
from fanfold.emulation.runtime.trace_events import RESULT
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type


class TracedReference(ir.Reference):
    """A variable or an element that records its subscripts and its value, when it is loaded or stored."""

    site: int = 0
    role: int = 0


class TracedArray(ir.WholeArray):
    """An array in an input or output list that records each element."""

    site: int


class TracedValue(ir.Expression):
    """An expression that records its value."""

    operand: ir.Expression
    site: int
    role: int


class TracedOperation(ir.Expression):
    """An operation that records its operands as they are before any conversion, and then its result."""

    operation: ir.Arithmetic | ir.IntrinsicCall
    site: int


class LastCard(ir.Expression):
    """The number of the data card that was read last."""


class Evaluate(ir.Instruction):
    """Evaluate an expression only for the events that it records. It may also stand in an implied DO."""

    value: ir.Expression


class Alterable(ir.Expression):
    """A stored value that Python may replace, while its site is the one that is altered."""

    operand: ir.Expression
    site: int
    part: Part


class Omissible(ir.Instruction):
    """An assignment that is done only if `runs` is true."""

    runs: Alterable
    assignment: ir.Assign


def recording(statement: ast.Node, site: int, value: int) -> Evaluate:
    """Make the instruction that records a fixed number at a site."""
    number = ir.Number(statement.place, Type.INTEGER, str(value), implicit=True)
    return Evaluate(statement, TracedValue(statement.place, Type.INTEGER, number, site, RESULT))
