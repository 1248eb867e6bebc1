"""Continues docs/api.md with the docstring of each name in tests/public_names.txt, and of no other."""

import inspect
from collections.abc import Iterator
from importlib import import_module

from sphinx.application import Sphinx

from fanfold.emulation.target.machine import Machine
from tests.test_docstrings import THINGS, members
from tests.test_public_names import HANDED_OUT, public_modules

_PAGE = "docs/api"


def _class_entry(label: str, target: str, kind: type) -> str:
    """Return the autodoc directive for a class. `label` is its name in the list, and `target` its name in Python."""
    lines = [f".. autoclass:: {target}()"]  # the constructors are private, so no signature is shown
    if names := [name for name in members(label) if f"{label}.{name}" in THINGS]:  # its docstring has the fields
        lines.append(f"   :members: {', '.join(names)}")
    return "\n".join(lines) + "\n"


def _module_entries(module: str, first_labels: dict[object, str]) -> Iterator[str]:
    """Yield the directives for a module's functions, and then those for its classes."""
    yield f".. automodule:: {module}\n"
    things = {name: getattr(import_module(module), name) for name in members(module)}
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
