"""Reads fanfold's own modules, and finds the top-level definition that each name in them means."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import NamedTuple

_PACKAGE = "fanfold"
_EXTENSION = "emulation._core"


class Import(NamedTuple):
    """A module of the standard library or NumPy, or a `name` in one, and the `alias` that it is imported under."""

    module: str
    name: str
    alias: str


@dataclass(eq=False)
class Module:
    """One of our modules. `scope` has its definitions, and the dotted path of each thing that it imports from us."""

    name: str
    lines: list[str]
    summary: str
    scope: "dict[str, Definition | Import | str]" = field(default_factory=dict)


@dataclass(eq=False)
class Definition:
    """A function, a class or an assignment at the top level of a module."""

    module: Module
    name: str
    node: ast.stmt

    def __str__(self) -> str:
        return f"{self.module.name}.{self.name}"


class GlobalName(ast.Name):
    """A global name. It means an import, or the dotted path of one of our definitions."""

    meaning: Import | str


@cache
def _source(module: str) -> str | None:
    *folders, last = module.split(".")
    if not folders:
        return None
    try:
        path = files(f"{_PACKAGE}.{folders[0]}").joinpath(*folders[1:], f"{last}.py")
        return path.read_text(encoding="utf-8") if path.is_file() else None
    except (KeyError, OSError):  # an editable build raises the first for a path that it lacks
        return None


class Definitions:
    """Finds definitions by their dotted paths within fanfold. `replaced` leads from some paths to their stand-ins."""

    def __init__(self, replaced: Mapping[str, str]) -> None:
        self._replaced = replaced
        self._modules: dict[str, Module] = {}

    def find(self, path: str) -> Definition | Import:
        """Return what a path means, following any imports. One that has no Python source raises `LookupError`."""
        module, _, name = self._replaced.get(path, path).rpartition(".")
        if _source(module) is None or (found := self._module(module).scope.get(name)) is None:
            raise LookupError(f"{path} has no Python source, and needs a stand-in")
        return self.find(found) if isinstance(found, str) else found

    def _module(self, name: str) -> Module:
        if name not in self._modules:
            text = _source(name) or ""
            tree = ast.parse(text)
            module = self._modules[name] = Module(name, text.split("\n"), ast.get_docstring(tree) or "")
            for node in _top_level(tree.body):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    module.scope.update(_imported(node))
                else:
                    module.scope.update((each, Definition(module, each, part)) for each, part in _defined(node))
        return self._modules[name]


def _top_level(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Yield a module's statements, with those that are only for type checkers."""
    for node in body:
        yield from (*node.body, *node.orelse) if isinstance(node, ast.If) else [node]


def _is_ours(node: ast.AST) -> bool:
    return isinstance(node, ast.ImportFrom) and (node.module or "").startswith(f"{_PACKAGE}.")


def _imported(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Import | str]]:
    for each in node.names:
        alias = each.asname or each.name
        if isinstance(node, ast.Import):
            yield alias, Import(each.name, "", alias)
        elif _is_ours(node):
            yield alias, f"{node.module}.{each.name}".removeprefix(f"{_PACKAGE}.")
        else:
            yield alias, Import(node.module or "", each.name, alias)


def _defined(node: ast.stmt) -> Iterator[tuple[str, ast.stmt]]:
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
            yield name, node
        case ast.Assign(targets=[ast.Name(id=name)]):
            yield name, node
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=values):
            for at, target in enumerate(targets):
                value = values.elts[at] if isinstance(values, ast.Tuple) else ast.Subscript(values, ast.Constant(at))
                yield from _defined(ast.copy_location(ast.Assign([target], value), node))


def local_names(function: ast.AST) -> set[str]:
    """Return the names that a function binds, or that any function or comprehension within it does."""
    nodes = list(ast.walk(function))
    names = {each.id for each in nodes if isinstance(each, ast.Name) and not isinstance(each.ctx, ast.Load)}
    names |= {each.arg for each in nodes if isinstance(each, ast.arg)}
    names |= {
        each.name or "" for each in nodes[1:] if isinstance(each, ast.FunctionDef | ast.ExceptHandler | ast.MatchAs)
    }
    imports = (each for each in nodes if isinstance(each, ast.Import | ast.ImportFrom) and not _is_ours(each))
    return names | {alias for each in imports for alias, _ in _imported(each)}


def resolve_names(definition: Definition) -> None:
    """Put a `GlobalName` in the place of each global name in a definition, and remove its own imports from fanfold."""
    _Resolver(definition.module).visit(definition.node)


class _Resolver(ast.NodeTransformer):
    def __init__(self, module: Module) -> None:
        self._module = module
        self._scope = module.scope

    def _within(self, node: ast.AST) -> ast.AST:
        outer, hidden = self._scope, local_names(node)
        self._scope = {name: each for name, each in outer.items() if name not in hidden}
        self.generic_visit(node)
        self._scope = outer
        return node

    visit_Lambda = visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _within

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # These are worked out in the scope around the function.
        node.decorator_list = [self.visit(each) for each in node.decorator_list]
        node.returns = node.returns and self._annotation(node.returns)
        for each in ast.walk(node.args):
            if isinstance(each, ast.arg) and each.annotation:
                each.annotation = self._annotation(each.annotation)
        return self._within(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = self._annotation(node.annotation)
        if node.value and getattr(node.annotation, "id", "") == "TypeAlias":
            node.value = self._annotation(node.value)
        return self.generic_visit(node)

    def _annotation(self, node: ast.expr) -> ast.expr:
        is_quoted = isinstance(node, ast.Constant) and isinstance(node.value, str)
        found: ast.expr = self.visit(ast.parse(ast.literal_eval(node), mode="eval").body if is_quoted else node)
        return found

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | None:
        if not _is_ours(node):
            return node
        self._scope.update(_imported(node))
        return None

    def visit_Name(self, node: ast.Name) -> ast.AST:
        meaning = self._scope.get(node.id) if isinstance(node.ctx, ast.Load) else None
        if meaning is None:
            return node
        return ast.copy_location(global_name(str(meaning) if isinstance(meaning, Definition) else meaning), node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        path = node.value.meaning if isinstance(node.value, GlobalName) else None
        if isinstance(path, str) and (_source(path) is not None or path == _EXTENSION):
            return ast.copy_location(global_name(f"{path}.{node.attr}"), node)
        return node


def global_name(meaning: Import | str) -> GlobalName:
    """Return a name that has this meaning."""
    node = GlobalName(meaning.alias if isinstance(meaning, Import) else meaning.rpartition(".")[2], ast.Load())
    node.meaning = meaning
    return node
