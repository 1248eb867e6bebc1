"""The base of a pass that makes a changed copy of a routine."""

from typing import Any, TypeVar

from fanfold.language.ir import nodes as ir

_Node = TypeVar("_Node", bound=ir.Node)


class Rewriter:
    """Copies nodes from the top down. A subclass overrides `visit`, and calls `visit_parts` for what it leaves alone.

    A node none of whose parts changes is kept, and not copied.
    """

    def __init__(self) -> None:
        self._functions: dict[ir.StatementFunction, ir.StatementFunction] = {}

    def visit(self, node: Any) -> Any:
        """Return the node that takes this one's place."""
        return self.visit_parts(node)

    def visit_parts(self, node: _Node) -> _Node:
        """Return the node with each of its parts visited."""
        changes: dict[str, object] = {}
        for name in ir.part_names(type(node)):
            old = new = getattr(node, name)
            if isinstance(old, ir.Node):
                new = self.visit(old)
            elif isinstance(old, ir.StatementFunction):
                new = self.visit_function(old)
            elif type(old) is tuple:
                new = tuple([self.visit(each) if isinstance(each, ir.Node) else each for each in old])
            if new != old:
                changes[name] = new
        return node._replace(**changes) if changes else node

    def visit_function(self, function: ir.StatementFunction) -> ir.StatementFunction:
        """Return the statement function with its value visited, once for all its references."""
        if function not in self._functions:
            self._functions[function] = ir.StatementFunction(function.source, self.visit(function.value))
        return self._functions[function]

    def visit_routine(self, routine: ir.Routine) -> ir.Routine:
        """Return the routine with every instruction and statement function visited."""
        functions = tuple(map(self.visit_function, routine.functions))
        return routine._replace(functions=functions, blocks=tuple(map(self.visit_block, routine.blocks)))

    def visit_block(self, block: ir.Block) -> ir.Block:
        """Return the block with its instructions and its terminator visited."""
        instructions, terminator = tuple(map(self.visit, block.instructions)), self.visit(block.terminator)
        is_unchanged = instructions == block.instructions and terminator is block.terminator
        return block if is_unchanged else ir.Block(block.begins, instructions, terminator)
