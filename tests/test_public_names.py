"""What is released stays released: `public_names.txt` lists every public name, argument, command and option."""

import inspect
import pkgutil
import re
from importlib import import_module

import click

import fanfold
from fanfold.emulation.io.plotter import Stroke
from fanfold.emulation.io.result import Origin, Value
from fanfold.emulation.machines import MACHINES
from fanfold.emulation.target.arrays import Array
from fanfold.emulation.target.faults import Fault
from fanfold.emulation.target.scalars import Integer, IntegerType, Real, RealType
from fanfold.harness.cli.commands import fanfold as root_command
from fanfold.harness.compare.differences import Difference
from fanfold.harness.coverage.result import Coverage, Missed
from fanfold.harness.equivalence.drift import OutputDrift
from fanfold.harness.equivalence.proof import Proof
from fanfold.harness.recording.api import RecordedCall
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.harness.translate.proof import Proof as TranslationProof
from fanfold.ports._counts import fitting, tables
from fanfold.ports.binom._negative_binomial import Trial
from tests.environment import DATA, ROOT

# What public functions hand out, though no module exports it.
HANDED_OUT = {
    "Value": Value,
    "Origin": Origin,
    "Fault": Fault,
    "Difference": Difference,
    "Group": tables.Group,
    "corrected Group": fitting.Group,
    "Trial": Trial,
    "Coverage": Coverage,
    "Missed": Missed,
    "Proof": Proof,
    "OutputDrift": OutputDrift,
    "RecordedCall": RecordedCall,
    "TranslationProof": TranslationProof,
    "Stroke": Stroke,
    "Real": Real,
    "Integer": Integer,
    "RealType": RealType,
    "IntegerType": IntegerType,
    "Array": Array,
}
# The other layers need these of a machine, so they have no underscore. The manual calls them private.
MACHINE_INTERNALS = {
    *("arithmetic_name", "characters", "characters_in", "spec", "devices", "fields", "rules", "numbers"),
    *("report", "storage", "with_arithmetic"),
}
# The same holds for the types of its numbers.
TYPE_INTERNALS = {"capsule", "digits", "limits", "machine", "name", "radix", "wide_register", "word_bits"}


def public_modules() -> list[str]:
    ports = [f"fanfold.ports.{found.name}" for found in pkgutil.iter_modules([ROOT / "ports"]) if found.name[0] != "_"]
    return [
        "fanfold",
        "fanfold.testing",
        "fanfold.translated",
        *ports,
        *(f"fanfold.ports.{name}.corrected" for name in PROGRAMS),
    ]


def names_of(label, thing):
    """A positional argument is listed with its position."""
    yield label
    if inspect.isfunction(thing):
        parameters = (each for each in inspect.signature(thing).parameters.values() if each.name != "self")
        for position, each in enumerate(parameters, 1):
            by_keyword = each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD)
            yield f"{label}({each.name}=)" if by_keyword else f"{label}({position}: {each.name})"
    elif inspect.isclass(thing):
        internals = TYPE_INTERNALS if thing in (RealType, IntegerType) else set()
        inherited = {"type"} if thing is Array else set()
        for name in {*vars(thing), *inspect.get_annotations(thing), *inherited} - internals:
            if not name.startswith("_"):
                yield from names_of(f"{label}.{name}", getattr(thing, name, None))


def options_of(label, command):
    yield label
    yield from (f"{label} {flag}" for each in command.params if isinstance(each, click.Option) for flag in each.opts)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from options_of(f"{label} {name}", command.get_command(context, name))


def public_names():
    for module in map(import_module, public_modules()):
        for name in module.__all__:
            yield from names_of(f"{module.__name__}.{name}", getattr(module, name))
    for label, kind in HANDED_OUT.items():
        yield from names_of(label, kind)
    library, machine = fanfold.load(DATA / "library" / "routines.f"), fanfold.machine("ibm360")
    yield from (f"fanfold.Library.{name}" for name in vars(library) if not name.startswith("_"))
    yield from (f"Machine.{name}" for name in set(dir(machine)) - MACHINE_INTERNALS if not name.startswith("_"))
    yield from (f"machine {name}" for name in MACHINES)
    yield from options_of("$ fanfold", root_command)


def test_the_public_names_are_those_listed():
    listed, found = set((ROOT / "tests" / "public_names.txt").read_text().splitlines()), set(public_names())
    assert not listed - found, f"users rely on these, so they must stay: {sorted(listed - found)}"
    assert not found - listed, f"make these private, or list them for ever: {sorted(found - listed)}"


def test_the_manual_gives_every_command_with_its_options():
    sections = (ROOT / "docs" / "command-line.md").read_text().split("\n## ")
    (shared,) = (each for each in sections if each.startswith("Reading a source\n"))
    for name in root_command.list_commands(click.Context(root_command)):
        (section,) = (each for each in sections if name in each.partition("\n")[0].split(", "))
        flags = {line.split()[-1] for line in options_of(name, root_command.get_command(None, name)) if " --" in line}
        assert [flag for flag in flags if not re.search(f"`{flag}[` ]", section + shared)] == [], name
