"""Prints the definitions that were reached as one module, with their own comments."""

import ast
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fanfold.translation.linker.definitions import Definition, Definitions, GlobalName, Import, Module, local_names
from fanfold.translation.linker.reachability import Reachability

_ANY = Import("typing", "Any", "Any")
_TRAILING = "#<"  # marks a comment that belongs at the end of the line before it
_DIRECTIVE = re.compile(r"\s*# (?:noqa|type: ignore).*")
_EXAMPLES = re.compile(r"\n\n *Examples\n *-+\n.*\n", re.DOTALL)  # the last section of a docstring


def linked(definitions: Definitions, reached: Reachability, exports: Sequence[str]) -> str:
    """Return the imports and the definitions of the module. The `exports`, which are paths, keep their names."""
    names = _distinct_names(reached.references, [definitions.find(each) for each in exports])
    printer = _Printer(definitions, reached, names)
    parts, titled = [], set()
    for definition in _in_order(reached.references, definitions):
        if definition.module not in titled:
            titled.add(definition.module)
            parts.append(f"# ---- {definition.module.name.replace('.', '/')}.py")
        parts.append(printer.text(definition))
    body = "".join(part + ("\n\n" if part.startswith("# ----") else "\n") for part in parts)
    return f"{_imports(printer.imports)}\n\n{body}".replace("\n# ----", "\n\n\n# ----")


def _distinct_names(kept: Iterable[Definition], exports: Sequence[object]) -> dict[Definition, str]:
    """Give each definition its own name, with its module's in front of it if another has that name too."""
    counts, names = Counter(each.name for each in kept), {}
    meanings = (node.meaning for each in kept for node in ast.walk(each.node) if isinstance(node, GlobalName))
    counts.update({each.alias for each in meanings if isinstance(each, Import)})
    for each in kept:
        name, words = each.name.lstrip("_"), each.module.name.rpartition(".")[2]
        if counts[each.name] > 1 and each not in exports:
            is_class = name[0].isupper() and not name.isupper()
            prefix = words.title().replace("_", "") if is_class else f"{words.upper() if name.isupper() else words}_"
            name = prefix + name
        names[each] = "_" * each.name.startswith("_") + name
    return names


def _in_order(references: Mapping[Definition, list[Definition]], definitions: Definitions) -> list[Definition]:
    """Put each module after those that it uses, as far as may be, and each definition after those that it loads."""
    by_module: dict[Module, list[Definition]] = defaultdict(list)
    for each in sorted(references, key=lambda each: (each.module.name, each.node.lineno, each.name)):
        by_module[each.module].append(each)
    seen: set[Module] = set()
    ordered: dict[Definition, None] = {}

    def add(definition: Definition) -> None:
        if definition not in ordered:
            for name in _loaded_with(definition.node):
                if isinstance(name.meaning, str) and (found := definitions.find(name.meaning)) in references:
                    add(found)  # type: ignore[arg-type]  # only definitions are kept
            ordered[definition] = None

    def add_module(module: Module) -> None:
        seen.add(module)
        for other in sorted({used.module for each in by_module[module] for used in references[each]}, key=_name):
            if other not in seen:
                add_module(other)
        for each in by_module[module]:
            add(each)

    for module in list(by_module):
        if module not in seen:
            add_module(module)
    return list(ordered)


def _name(module: Module) -> str:
    return module.name


def _loaded_with(node: ast.AST) -> Iterator[GlobalName]:
    """Yield the global names that are looked up when a definition is loaded."""
    if isinstance(node, GlobalName):
        yield node
    for name, part in ast.iter_fields(node):
        is_later = name == "body" and isinstance(node, ast.FunctionDef | ast.Lambda)
        if not (is_later or name in ("annotation", "returns")):
            for each in part if isinstance(part, list) else [part]:
                yield from _loaded_with(each) if isinstance(each, ast.AST) else ()


def _imports(imports: Iterable[Import]) -> str:
    standard: list[str] = []
    others: list[str] = []
    names: dict[str, list[str]] = defaultdict(list)
    for each in sorted(imports, key=lambda each: (bool(each.name), each.module, not each.name.isupper(), each.name)):
        spelt = each.name or each.module
        names[each.module if each.name else f" {each.module}"].append(
            spelt if spelt == each.alias else f"{spelt} as {each.alias}"
        )
    for module, spelt_names in names.items():
        line = f"{'' if module[0] == ' ' else f'from {module} '}import {', '.join(spelt_names)}"
        package = module.strip().partition(".")[0]
        if package not in (*sys.stdlib_module_names, "numpy"):
            raise LookupError(f"{package} is needed, which is neither NumPy nor of the standard library")
        (others if package == "numpy" else standard).append(line)
    return "\n\n".join(["from __future__ import annotations", "\n".join(standard), "\n".join(others)])


class _Printer(ast.NodeTransformer):
    """Prints definitions without their dead parts, and notes the `imports` that they need."""

    def __init__(self, definitions: Definitions, reached: Reachability, names: Mapping[Definition, str]) -> None:
        self._definitions, self._dead, self._names = definitions, reached.dead, names
        self.imports: set[Import] = set()
        self._lines: list[str] = []
        self._hidden: set[str] = set()

    def text(self, definition: Definition) -> str:
        node, self._lines = definition.node, definition.module.lines
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.name = self._names[definition]
        else:
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]  # type: ignore[attr-defined]
            target.id = self._names[definition]  # type: ignore[union-attr]
        text = ast.unparse(ast.fix_missing_locations(self.visit(ast.Module([node], []))))
        return re.sub(rf"\n *{_TRAILING}", "  #", text)

    def visit(self, node: ast.AST) -> Any:
        if node in self._dead:
            return None
        if isinstance(node, ast.stmt) and hasattr(node, "lineno"):
            before, after = self._comments(node)
            return [*before, super().visit(node), *after]
        return super().visit(node)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        for name in ("annotation", "returns"):
            if (annotation := getattr(node, name, None)) and not all(map(self._is_kept, ast.walk(annotation))):
                self.imports.add(_ANY)
                setattr(node, name, ast.Name("Any"))
        super().generic_visit(node)
        if getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
        for name in ("test", "value") if isinstance(node, ast.stmt) else ():
            if isinstance(part := getattr(node, name, None), ast.BoolOp | ast.Tuple):
                setattr(node, name, ast.Name(_unparenthesized(part)))
        return node

    def _is_kept(self, node: ast.AST) -> bool:
        if not (isinstance(node, GlobalName) and isinstance(node.meaning, str)):
            return not (isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value[:1].isupper())
        try:
            return self._definitions.find(node.meaning) in self._names
        except LookupError:
            return False

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        outer, self._hidden = self._hidden, self._hidden | local_names(node)
        self.generic_visit(node)
        self._hidden = outer
        return node

    def visit_GlobalName(self, node: GlobalName) -> ast.AST:
        found = self._definitions.find(node.meaning) if isinstance(node.meaning, str) else node.meaning
        if isinstance(found, Import):
            self.imports.add(found)
            return ast.Name(found.alias)
        if self._names[found] in self._hidden:
            raise LookupError(f"a local variable hides {found}")
        return ast.Name(self._names[found])

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        """Keep a docstring as one, but without its examples, which need fanfold."""
        if not isinstance(node.value, ast.Constant):
            return self.generic_visit(node)
        if isinstance(node.value.value, str):
            node.value.value = _EXAMPLES.sub("\n", node.value.value)
        return node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        lines, self._lines = self._lines, []  # the positions within it cannot be trusted
        self.generic_visit(node)
        self._lines = lines
        return node

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        """Keep a constant as it was written, for instance as a raw string or in hexadecimal."""
        if not (self._lines and hasattr(node, "lineno") and isinstance(node.value, str | bytes | int)):
            return node
        lines = [each.encode() for each in self._lines[node.lineno - 1 : node.end_lineno]]
        lines[-1] = lines[-1][: node.end_col_offset]
        written = b"\n".join(lines)[node.col_offset :].decode(errors="replace")
        try:
            return ast.Name(written) if ast.literal_eval(written) == node.value else node
        except (SyntaxError, ValueError):  # it was in parentheses, or in a quoted annotation
            return node

    def _comments(self, node: ast.stmt) -> tuple[list[ast.stmt], list[ast.stmt]]:
        """Return the comments on the lines just above a statement, and the one at the end of its line."""
        first = start = min(each.lineno for each in (node, *getattr(node, "decorator_list", ()))) - 1
        while start and self._lines[start - 1].lstrip().startswith("#"):
            start -= 1
        rest = self._lines[(node.end_lineno or 1) - 1].encode()[node.end_col_offset :].decode()
        rest = "" if hasattr(node, "body") else _DIRECTIVE.sub("", rest).strip()
        before = [line.strip() for line in self._lines[start:first]]
        return _as_statements(before), _as_statements([_TRAILING + rest[1:]] if rest.startswith("#") else [])


def _unparenthesized(node: ast.expr) -> str:
    """Print an expression without the parentheses that `ast.unparse` adds to a tuple and within a condition."""
    if isinstance(node, ast.Tuple) and node.elts[1:]:
        return ast.unparse(node)[1:-1]
    if not isinstance(node, ast.BoolOp):
        return ast.unparse(node)
    binds_loosely = ast.BoolOp | ast.IfExp | ast.Lambda | ast.Tuple
    parts = (
        f"({_unparenthesized(each)})" if isinstance(each, binds_loosely) else ast.unparse(each) for each in node.values
    )
    return (" or " if isinstance(node.op, ast.Or) else " and ").join(parts)


def _as_statements(comments: list[str]) -> list[ast.stmt]:
    return [ast.Expr(ast.Name(each)) for each in comments]
