"""Imports go one way, compiler rules are read in one place, and machines are told apart in one place."""

import ast
from functools import cache
from graphlib import TopologicalSorter

import pytest

from fanfold.emulation.machines import MACHINES
from fanfold.language.ir.rules import CompilerRules
from tests.environment import ROOT

MAY_IMPORT = {
    "support": set(),
    "language": {"support"},
    "emulation": {"support", "language"},
    "pywrap": {"support", "language", "emulation"},
    "translation": {"support", "language", "emulation"},
    "ports": {"support", "emulation"},
    "harness": {"support", "language", "emulation", "pywrap", "ports", "translation", "fortran_original"},
}
# Within a layer, a subpackage may import only those before it.
SUBPACKAGES = {
    "support": "media",
    "language": "source ir analysis lowering parser dialects",
    "emulation": "target machines io services ibm1130_loader runtime codegen",
    "pywrap": "rewrite",
    "translation": "control runtime linker",
    "ports": "_counts binom kwikr8 logist negbin sequential snort",
    "harness": "coverage jcl run debug compare study trace identify library equivalence recording "
    "archive report check tables paper plans translate cli",
}
each_layer = pytest.mark.parametrize("layer", MAY_IMPORT)


@cache
def nodes(layer):
    trees = {path.relative_to(ROOT): ast.parse(path.read_text()) for path in sorted((ROOT / layer).rglob("*.py"))}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def module_of(path):
    return path.with_suffix("").parts[: -1 if path.stem == "__init__" else None]


@cache
def imports(layer):
    """Each import of ours, as (file, importer, imported). Those in functions and for type checkers count too."""
    found = []
    for path, node in nodes(layer):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import | ast.ImportFrom) else []
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}:{node.lineno} has a relative import"
            names = [f"{node.module}.{name}" for name in names]
        for parts in (name.split(".")[1:] for name in names if name.startswith("fanfold.")):
            is_module = ROOT.joinpath(*parts).is_dir() or any(ROOT.joinpath(*parts[:-1]).glob(f"{parts[-1]}.py*"))
            found.append((f"{path}:{node.lineno}", module_of(path), tuple(parts if is_module else parts[:-1])))
    return found


@each_layer
def test_a_layer_imports_only_those_below_it(layer):
    assert [
        where for where, _, other in imports(layer) if other[:1] not in {(n,) for n in {layer, *MAY_IMPORT[layer]}}
    ] == []


@each_layer
def test_a_subpackage_imports_only_those_before_it(layer):
    order = SUBPACKAGES[layer].split()
    assert sorted(order) == sorted(path.parent.name for path in (ROOT / layer).glob("*/__init__.py"))
    rank = {(layer, name): n for n, name in enumerate(order)}
    pairs = ((where, rank.get(one[:2]), rank.get(other[:2])) for where, one, other in imports(layer))
    assert [where for where, one, other in pairs if None not in (one, other) and other > one] == []


@each_layer
@pytest.mark.parametrize("depth", [None, 2], ids=["modules", "subpackages"])
def test_there_is_no_cycle(layer, depth):
    graph = TopologicalSorter()
    for _, one, other in imports(layer):
        if one[:depth] != other[:depth] and len(other) > 1:
            graph.add(one[:depth], other[:depth])
    graph.prepare()  # raises CycleError, which names the cycle


@pytest.mark.parametrize("layer", sorted(MAY_IMPORT.keys() - {"harness"}))  # its messages explain what a rule did
def test_only_the_lowering_applies_a_compiler_s_rules(layer):
    rules = set(CompilerRules.__struct_fields__) - {"dialect"}
    readers = {str(path) for path, node in nodes(layer) if isinstance(node, ast.Attribute) and node.attr in rules}
    assert [path for path in readers if not path.startswith(("language/lowering/", "language/ir/rules.py"))] == []


@pytest.mark.parametrize("layer", sorted(MAY_IMPORT.keys() - {"emulation"}))
def test_no_machine_s_name_is_tested_outside_emulation(layer):
    wrong = [
        f"{path}:{node.lineno}"
        for path, node in nodes(layer)
        if isinstance(node, ast.Compare | ast.MatchValue)
        and any(isinstance(part, ast.Constant) and part.value in MACHINES for part in ast.walk(node))
    ]
    assert wrong == []


@each_layer
def test_each_subpackage_opens_with_its_method(layer):
    for name in SUBPACKAGES[layer].split():
        opening = ast.get_docstring(ast.parse((ROOT / layer / name / "__init__.py").read_text()))
        assert "\n\n" in opening, f"{layer}/{name} has no paragraph after its first line"
