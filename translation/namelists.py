"""Gives each NAMELIST transfer its members as a list, so that the analyses see what it uses."""

from typing import Any

from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rewriter import Rewriter


def with_namelist_items(program: ir.Program) -> ir.Program:
    """Return the program with an item for each member of a NAMELIST that is read or written."""
    routines = (_Lister().visit_routine(each) if each.source.namelists else each for each in program.routines)
    return program._replace(routines=tuple(routines))


class _Lister(Rewriter):
    def visit(self, node: Any) -> Any:
        if not (isinstance(node, ir.Transfer) and isinstance(node.format, ast.Namelist)):
            return self.visit_parts(node) if isinstance(node, ir.Invoke) else node
        items = (
            ir.WholeArray(node.place, each) if each.dimensions else ir.Reference(node.place, each.type, each)
            for each in node.format.members
        )
        return node._replace(items=tuple(items))
