"""Finds the definitions that some roots reach, and the members of their classes that are used.

Types are not known, so a member counts as used once any kept code names an attribute that is spelt like it. Only an
attribute of `self` is known to belong to one family of classes. This is rapid type analysis (Bacon and Sweeney, 1996).
"""

import ast
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from fanfold.translation.linker.definitions import Definition, Definitions, GlobalName, Import, resolve_names
from fanfold.translation.linker.specialization import Facts, is_pure, specialize

_RECORD_MARKS = {"NamedTuple", "Frozen", "Enum", "IntEnum", "dataclass"}
_Use = tuple[Definition | None, str]  # a family of classes, or None for any class, and an attribute


class Reachability:
    """Keeps what is reached. `references` has each kept definition, with those that it names.

    `unused` has members, as "Class.member", that are known not to be used though others of their names are.
    The classes named in `by_keyword` are records whose unused fields can go, since no call gives those by position.
    """

    def __init__(
        self, definitions: Definitions, facts: Facts, unused: Collection[str], by_keyword: Collection[str]
    ) -> None:
        self._definitions, self._facts, self._unused, self._by_keyword = definitions, facts, unused, by_keyword
        self.references: dict[Definition, list[Definition]] = {}
        self.dead: set[ast.AST] = set()  # members, stores and keywords within the kept definitions
        self._used: set[_Use] = set()
        self._waiting: dict[_Use, list[tuple[ast.AST, Definition]]] = defaultdict(list)
        self._work: list[tuple[ast.AST, Definition]] = []

    def add(self, paths: Iterable[Import | str], attributes: Iterable[str]) -> None:
        """Keep these definitions, the members that have these names, and all that they reach."""
        for path in paths:
            self._keep(path)
        for name in attributes:
            self._use((None, name))
        while self._work:
            self._follow(*self._work.pop())

    def add_members(self, paths: Iterable[str]) -> None:
        """Keep the public methods of these classes."""
        for definition in filter(None, map(self._keep, paths)):
            for node in ast.iter_child_nodes(definition.node):
                if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
                    self._use((self._family(definition), node.name))
        self.add([], [])

    def add_aliases(self) -> None:
        """Keep the type aliases that annotations name, if all that they stand for is kept."""
        parts = (part for definition in list(self.references) for part in self._annotations(definition.node))
        for name in [each for part in parts for each in ast.walk(part) if isinstance(each, GlobalName)]:
            if self._is_expressible(name):
                self.add([name.meaning], [])

    def _annotations(self, node: ast.AST) -> Iterator[ast.AST]:
        yield from filter(None, (getattr(node, name, None) for name in ("annotation", "returns")))
        for child in ast.iter_child_nodes(node):
            yield from () if child in self.dead or isinstance(child, ast.expr) else self._annotations(child)

    def _is_expressible(self, name: GlobalName) -> bool:
        try:
            found = self._definitions.find(name.meaning) if isinstance(name.meaning, str) else name.meaning
        except LookupError:
            return False
        if isinstance(found, Import) or found in self.references:
            return True
        if not (isinstance(found.node, ast.Assign | ast.AnnAssign) and is_pure(found.node)):
            return False
        resolve_names(found)
        return all(self._is_expressible(each) for each in ast.walk(found.node) if isinstance(each, GlobalName))

    def _keep(self, meaning: Import | str) -> Definition | None:
        found = self._definitions.find(meaning) if isinstance(meaning, str) else meaning
        if isinstance(found, Import):
            return None
        if found not in self.references:
            self.references[found] = []
            resolve_names(found)
            specialize(found.node, self._facts)
            self._work.append((found.node, found))
        return found

    def _use(self, use: _Use) -> None:
        self._used.add(use)
        for node, owner in self._waiting.pop(use, ()):
            if node in self.dead:
                self.dead.remove(node)
                self._work.append((node, owner))

    def _once_used(self, holder: Definition, name: str, node: ast.AST, owner: Definition) -> None:
        """Follow a node only when an attribute of a class is used."""
        uses: set[_Use] = {(None, name), (self._family(holder), name)}
        if f"{holder.name}.{name}" in self._unused or name in self._facts.absent:
            uses = set()
        if not self._used.isdisjoint(uses):
            self._work.append((node, owner))
            return
        self.dead.add(node)
        for use in uses:
            self._waiting[use].append((node, owner))

    def _family(self, definition: Definition) -> Definition:
        bases = definition.node.bases if isinstance(definition.node, ast.ClassDef) else []
        base = self._keep(bases[0].meaning) if bases and isinstance(bases[0], GlobalName) else None
        return self._family(base) if base and base.name not in _RECORD_MARKS else definition

    def _follow(self, node: ast.AST, owner: Definition) -> None:
        if isinstance(node, GlobalName) and (found := self._keep(node.meaning)):
            self.references[owner].append(found)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
            self._use((self._family(owner) if _is_self(node.value) else None, node.attr))
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Attribute):
            self._use((None, node.target.attr))
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "_replace":
            for each in node.keywords:
                self._use((None, each.arg or ""))
        for name, part in ast.iter_fields(node):
            if name not in ("annotation", "returns"):
                for child in part if isinstance(part, list) else [part]:
                    if isinstance(child, ast.AST):
                        self._meet(child, node, owner)

    def _meet(self, node: ast.AST, parent: ast.AST, owner: Definition) -> None:
        if name := self._optional_member(node, parent) or _stored_attribute(node, parent):
            self._once_used(owner, name, node, owner)
        elif isinstance(node, ast.keyword) and (record := self._open_record(parent)):
            self._once_used(record, node.arg or "", node, owner)
        else:
            self._work.append((node, owner))

    def _open_record(self, call: ast.AST) -> Definition | None:
        """Return the class that a call makes, if it is one whose unused fields can go."""
        name = call.func if isinstance(call, ast.Call) else None
        return self._keep(name.meaning) if isinstance(name, GlobalName) and name.id in self._by_keyword else None

    def _optional_member(self, node: ast.AST, owner: ast.AST) -> str:
        """Return the name of a member that its class can do without."""
        if not isinstance(owner, ast.ClassDef):
            return ""
        match node:
            case ast.FunctionDef(name=name):
                is_optional = True
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Name(id=other)):  # another name for a member
                self._use((None, other))
                is_optional = not self._is_record(owner)
            case ast.AnnAssign(target=ast.Name(id=name)) | ast.Assign(targets=[ast.Name(id=name)]):
                is_optional = owner.name in self._by_keyword or not self._is_record(owner)
            case _:
                return ""
        return name if f"{owner.name}.{name}" in self._unused or (is_optional and not name.startswith("__")) else ""

    def _is_record(self, node: ast.ClassDef) -> bool:
        marks = [each for part in (*node.bases, *node.decorator_list) for each in ast.walk(part)]
        names = [each for each in marks if isinstance(each, GlobalName)]
        bases = (base.node for each in names if (base := self._keep(each.meaning)))
        return any(each.id in _RECORD_MARKS for each in names) or any(
            isinstance(each, ast.ClassDef) and self._is_record(each) for each in bases
        )


def _is_self(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "self"


def _stored_attribute(node: ast.AST, parent: ast.AST) -> str:
    """Return the attribute of `self` that a statement sets, if that is all that it does.

    What a constructor calls in order to set one is taken to have no other effect.
    """
    match node:
        case ast.Assign(targets=[ast.Attribute() as target]) | ast.AnnAssign(target=ast.Attribute() as target):
            is_plain = getattr(parent, "name", "") == "__init__" or node.value is None or is_pure(node.value)
            return target.attr if _is_self(target.value) and is_plain else ""
    return ""
