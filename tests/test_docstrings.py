"""`help()` on any public name gives its parameters, its result and an example that runs, or else its fields."""

import doctest
import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest

import fanfold
from fanfold.emulation.io.job import Job
from fanfold.emulation.target.machine import Machine
from fanfold.translated import Io
from tests.environment import ROOT
from tests.test_public_names import HANDED_OUT, public_modules

NAMES = [each for each in (ROOT / "tests" / "public_names.txt").read_text().splitlines() if "(" not in each]
OWNERS = {**{name: import_module(name) for name in public_modules()}, **HANDED_OUT, "Machine": Machine}


def members(label):
    """The public names directly within a module or a class."""
    return [name for within, _, name in (each.rpartition(".") for each in NAMES) if within == label]


def public_things(label, thing):
    """Yield each module, class, function and property with its label. A field has no object of its own."""
    yield label, thing
    for name in members(label):
        member = getattr(thing, name, None)
        if inspect.isclass(member) or inspect.isroutine(member) or has_getter(member):
            yield from public_things(f"{label}.{name}", member)


def has_getter(thing):
    return isinstance(thing, property | cached_property) or inspect.isgetsetdescriptor(thing)


THINGS = dict(pair for owner in OWNERS.items() for pair in public_things(*owner))
CLASSES = [label for label, thing in THINGS.items() if inspect.isclass(thing)]
FUNCTIONS = [label for label, thing in THINGS.items() if inspect.isroutine(thing) and not has_getter(thing)]
WITH_EXAMPLES = [label for label, thing in THINGS.items() if ">>>" in (thing.__doc__ or "")]


def sections(thing):
    """The text under each heading of a docstring in NumPy's style."""
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names in a section that have an indented description under them."""
    entries = re.findall(r"^(\S.*)\n +\S", section, flags=re.MULTILINE)
    return [name.lstrip("*") for entry in entries for name in entry.partition(" : ")[0].split(", ")]


def test_every_public_name_opens_with_a_sentence():
    summaries = {label: inspect.cleandoc(thing.__doc__ or "").split("\n\n")[0] for label, thing in THINGS.items()}
    assert [label for label, text in summaries.items() if not re.fullmatch(r"[A-Z].*\.", text, re.DOTALL)] == []


@pytest.mark.parametrize("label", FUNCTIONS)
def test_a_function_gives_its_parameters_its_result_and_an_example(label):
    signature, found = inspect.signature(THINGS[label]), sections(THINGS[label])
    assert described(found.get("Parameters", "")) == [name for name in signature.parameters if name != "self"]
    returns_nothing = re.search(r"\) -> '?(None|NoReturn)'?$", str(signature))
    assert returns_nothing or described(found.get("Returns") or found.get("Yields", ""))
    assert ">>> " in found.get("Examples", "")


@pytest.mark.parametrize("label", CLASSES)
def test_a_class_describes_its_fields(label):
    fields = {name for name in members(label) if f"{label}.{name}" not in THINGS}
    assert fields <= set(described(sections(THINGS[label]).get("Attributes", ""))) <= set(members(label))


@pytest.mark.parametrize("label", WITH_EXAMPLES)
def test_an_example_gives_what_it_shows(label, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = {"fanfold": fanfold}
    if label.startswith("fanfold.translated.Io"):  # as that class's docstring says
        given["io"] = Io(Job(fanfold.machine("ieee64"), [" 2 7 8"]))
    examples = doctest.DocTestParser().get_doctest(THINGS[label].__doc__, given, label, None, None)
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert not failed, "".join(report)
