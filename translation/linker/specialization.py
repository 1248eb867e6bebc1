"""Specialises a definition for one program: it folds constants, and removes the code that is then dead."""

import ast
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from fanfold.translation.linker.definitions import GlobalName, global_name

_LEFT_OUT = "translation.linker.stand_ins.left_out"
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
}
_BLOCKS = ("body", "orelse", "finalbody")
_ENDINGS = (ast.Return, ast.Raise, ast.Continue, ast.Break)


class Facts(NamedTuple):
    """What is known of every run of one program.

    `values` has the value of some attributes, each named with its owner, as in "console.strict". That stands for
    `self._console.strict` too. They do not hold in the functions that `establish` them.

    `absent` has the names of classes, functions and methods that no run needs, with what each is for. A statement
    that needs one becomes an error which says so.
    """

    values: Mapping[str, bool | int | str | None]
    establish: frozenset[str]
    absent: Mapping[str, str]


def specialize(node: ast.stmt, facts: Facts) -> None:
    """Change a function, a class or an assignment in place. Its global names must have been resolved."""
    _Folder(facts).visit(node)


class _Folder(ast.NodeTransformer):
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._values = facts.values
        self._locals: dict[str, ast.expr] = {}

    # ---- Statements

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        if "overload" in map(_last_name, node.decorator_list):
            return None
        outer = self._values, self._locals
        self._values, self._locals = {} if node.name in self._facts.establish else self._values, {}
        self.generic_visit(node)
        while useless := _useless_assignments(node):
            self._locals = {name: each.value for name, each in useless.items()}
            self.generic_visit(node)
        self._values, self._locals = outer
        return node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if isinstance(node, ast.stmt | ast.ExceptHandler) and not isinstance(node, ast.ClassDef):
            for name in _BLOCKS:
                if hasattr(node, name):
                    setattr(node, name, list(self._live(getattr(node, name))) or [ast.Pass()] * (name == "body"))
        return node

    def _live(self, block: list[ast.stmt]) -> Iterator[ast.stmt]:
        for node in block:
            if purpose := next(filter(None, map(self._absence, _own_nodes(node))), None):
                node = ast.Raise(ast.Call(global_name(_LEFT_OUT), [ast.Constant(purpose)], []), None)
            if not isinstance(node, ast.Pass):
                yield node
            if isinstance(node, _ENDINGS):
                return

    def _absence(self, node: ast.AST) -> str | None:
        is_named = isinstance(node, GlobalName) or (isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load))
        return self._facts.absent.get(_last_name(node)) if is_named else None

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        target = node.targets[0]
        return None if isinstance(target, ast.Name) and target.id in self._locals else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        node.test = _as_test(node.test)
        if isinstance(node.test, ast.Constant):
            return node.body if node.test.value else node.orelse
        return node

    # ---- Expressions

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._locals.get(node.id, node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        key = f"{_last_name(node.value).lstrip('_')}.{node.attr.lstrip('_')}"
        if key in self._values and isinstance(node.ctx, ast.Load):
            return ast.Constant(self._values[key])
        return self.generic_visit(node)

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        node.test = _as_test(node.test)
        return (node.body if node.test.value else node.orelse) if isinstance(node.test, ast.Constant) else node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Not):
            return node
        node.operand = _as_test(node.operand)
        return ast.Constant(not node.operand.value) if isinstance(node.operand, ast.Constant) else node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        kept = []
        for each in node.values:
            decides = isinstance(each, ast.Constant) and bool(each.value) == isinstance(node.op, ast.Or)
            if decides or each is node.values[-1] or not isinstance(each, ast.Constant):
                kept.append(each)
            if decides:
                break
        return _joined(node.op, kept)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        left, right, kind = node.left, node.comparators[0], type(node.ops[0])
        if kind in (ast.In, ast.NotIn) and self._absence(left):
            return ast.Constant(kind is ast.NotIn)
        if len(node.ops) > 1 or kind not in _COMPARISONS:
            return node
        if isinstance(left, ast.Constant) and isinstance(right, ast.Constant):
            return ast.Constant(_COMPARISONS[kind](left.value, right.value))
        return ast.Constant(kind is ast.IsNot) if kind in (ast.Is, ast.IsNot) and self._absence(right) else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.Call(func=ast.Name(id="isinstance"), args=[value, kinds]):
                present = self._without_absent(kinds)
                return ast.Call(node.func, [value, present], []) if present else ast.Constant(False)
            case ast.Call(func=GlobalName(id="cast"), args=[_, value]):
                return value
        return node

    def _without_absent(self, kinds: ast.expr) -> ast.expr | None:
        """Return those classes of a union that may have instances."""
        if not isinstance(kinds, ast.BinOp):
            return None if self._absence(kinds) else kinds
        left, right = self._without_absent(kinds.left), self._without_absent(kinds.right)
        return ast.BinOp(left, kinds.op, right) if left and right else left or right


def _last_name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _joined(operator: ast.boolop, values: list[ast.expr]) -> ast.expr:
    return ast.BoolOp(operator, values) if values[1:] else values[0]


def _as_test(node: ast.expr) -> ast.expr:
    """Simplify an expression of which only the truth matters."""
    if not isinstance(node, ast.BoolOp):
        return node
    is_or, values = isinstance(node.op, ast.Or), list(map(_as_test, node.values))
    values = [each for each in values if not (isinstance(each, ast.Constant) and bool(each.value) != is_or)]
    if not values or (any(isinstance(each, ast.Constant) for each in values) and all(map(is_pure, values))):
        return ast.Constant(is_or == bool(values))
    return _joined(node.op, values)


def is_pure(node: ast.AST) -> bool:
    """Say whether an expression neither calls nor assigns, so that it can be left out if its value is not needed."""
    calls = (each for each in ast.walk(node) if isinstance(each, ast.Call | ast.NamedExpr))
    return all(isinstance(each, ast.Call) and _last_name(each.func) in ("isinstance", "len", "type") for each in calls)


def _own_nodes(statement: ast.AST) -> Iterator[ast.AST]:
    """Yield the nodes of a statement's own expressions, but not those of its blocks or its annotations."""
    for name, part in ast.iter_fields(statement):
        if name not in (*_BLOCKS, "handlers", "cases", "annotation", "args", "returns"):
            for each in part if isinstance(part, list) else [part]:
                yield from ast.walk(each) if isinstance(each, ast.AST) else ()


def _useless_assignments(function: ast.FunctionDef) -> dict[str, ast.Assign]:
    """Find the local variables that are set once, and either to a constant or to a value that is never used."""
    nodes = list(ast.walk(function))
    uses = Counter((each.id, type(each.ctx)) for each in nodes if isinstance(each, ast.Name))
    uses.update((each.arg, ast.Store) for each in nodes if isinstance(each, ast.arg))
    found = {}
    for node in nodes:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if uses[name, ast.Store] == 1:
                if isinstance(value, ast.Constant) or (is_pure(value) and not uses[name, ast.Load]):
                    found[name] = node
    return found
