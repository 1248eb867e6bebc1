"""Continues docs/api.md with the docstring of each name in tests/public_names.txt, and of no other."""

import inspect
from collections.abc import Iterator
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


def _directive(label: str, target: str, thing: object) -> str:
    """Return the autodoc directive for a function or a class. `label` is its name in the list, `target` in Python."""
    if not inspect.isclass(thing):
        return f".. autofunction:: {target}\n"
    # A field is described in its class's docstring. The constructors are private, so the signature is left empty.
    described = [name for name in _members(label) if _has_own_docstring(inspect.getattr_static(thing, name, None))]
    return f".. autoclass:: {target}()\n" + (f"   :members: {', '.join(described)}\n" if described else "")


def _has_own_docstring(member: object) -> bool:
    return (inspect.isfunction(member) or isinstance(member, property)) and bool(member.__doc__)


def _section(title: str, directives: list[str]) -> str:
    return "\n".join([f"\n## {title}\n", "```{eval-rst}", *directives, "```\n"])


def _sections() -> Iterator[str]:
    first_names: dict[object, str] = {}  # two modules may export one class
    for name in public_modules():
        entries = [f".. automodule:: {name}\n"]
        for member in _members(name):
            label, thing = f"{name}.{member}", getattr(import_module(name), member)
            if first_names.setdefault(thing, label) != label:
                entries.append(f"``{member}`` is the same as :py:obj:`{first_names[thing]}`.\n")
            elif not inspect.ismodule(thing):
                entries.append(_directive(label, label, thing))
        yield _section(name, entries)
    returned = {"Machine": Machine, **HANDED_OUT}
    yield _section(
        "Objects that functions return",
        [
            f".. currentmodule:: {kind.__module__}\n\n{_directive(label, kind.__name__, kind)}"
            for label, kind in returned.items()
        ],
    )


def _add_reference(app: Sphinx, name: str, source: list[str]) -> None:
    if name == _PAGE:
        app.env.note_reread()
        source[0] += "".join(_sections())


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_reference)
    return {"parallel_read_safe": True}
