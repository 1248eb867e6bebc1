"""Continues docs/api.md with the docstring of each name in tests/public_names.txt, and of no other."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module

from sphinx.application import Sphinx

from fanfold.emulation.target.machine import Machine
from tests.environment import ROOT
from tests.test_public_names import HANDED_OUT, public_modules

_PAGE = "docs/api"
_NAMES = (ROOT / "tests" / "public_names.txt").read_text(encoding="utf-8").splitlines()


def _members(label: str) -> list[str]:
    """Return the public names that are directly within a module or a class."""
    within = (name.removeprefix(f"{label}.") for name in _NAMES if name.startswith(f"{label}."))
    return [name for name in within if name.isidentifier()]


def _has_own_docstring(kind: type, name: str) -> bool:
    member = inspect.getattr_static(kind, name, None)
    return (inspect.isfunction(member) or isinstance(member, property | cached_property)) and bool(member.__doc__)


def _class_entry(label: str, target: str, kind: type) -> str:
    """Return the autodoc directive for a class. `label` is its name in the list, and `target` its name in Python."""
    with_docstring = [name for name in _members(label) if _has_own_docstring(kind, name)]
    described = {*with_docstring, *re.findall(r"\w+", kind.__doc__ or "")}
    others = [f"``{name}``" for name in _members(label) if name not in described]
    lines = [f".. autoclass:: {target}()"]  # the constructors are private, so no signature is shown
    if with_docstring:
        lines.append(f"   :members: {', '.join(with_docstring)}")
    if others:
        lines.append(f"\n   It also has {', '.join(others)}.")
    return "\n".join(lines) + "\n"


def _module_entries(module: str, first_labels: dict[object, str]) -> Iterator[str]:
    """Yield the directives for a module's functions, and then those for its classes."""
    yield f".. automodule:: {module}\n"
    things = {name: getattr(import_module(module), name) for name in _members(module)}
    for name, thing in sorted(things.items(), key=lambda item: inspect.isclass(item[1])):
        label = f"{module}.{name}"
        if first_labels.setdefault(thing, label) != label:
            yield f"``{name}`` is the same as `{first_labels[thing]}`.\n"
        elif inspect.isclass(thing):
            yield _class_entry(label, label, thing)
        elif not inspect.ismodule(thing):
            yield f".. autofunction:: {label}\n"


def _returned_entries() -> Iterator[str]:
    """Yield the directives for the classes that public functions return, but that no public module exports."""
    for label, kind in {"Machine": Machine, **HANDED_OUT}.items():
        yield f".. currentmodule:: {kind.__module__}\n\n{_class_entry(label, kind.__name__, kind)}"


def _section(title: str, entries: Iterator[str]) -> str:
    return "\n".join([f"\n## {title}\n", "```{eval-rst}", *entries, "```\n"])


def _add_reference(app: Sphinx, name: str, source: list[str]) -> None:
    if name != _PAGE:
        return
    first_labels: dict[object, str] = {}  # two modules may export one class
    for module in sorted(public_modules(), key=lambda module: (".ports." in module, module)):
        source[0] += _section(module, _module_entries(module, first_labels))
    source[0] += _section("Objects that functions return", _returned_entries())


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_reference)
    return {"parallel_read_safe": True}
