"""Puts a program's functions and dataclasses into modules, with their imports, laid out by Ruff."""

import ast as python
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from fanfold.emulation.services.machine_constants import integer_constants, real_constants
from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.lowering.program import lower
from fanfold.language.types import Type
from fanfold.support.errors import InputError
from fanfold.translation.machine_numbers import MachineNumbers
from fanfold.translation.names import docstring, runtime_names, runtime_text
from fanfold.translation.numbers import Numbers
from fanfold.translation.numpy_numbers import NumpyNumbers
from fanfold.translation.refusal import Refusal
from fanfold.translation.routines import Function, FunctionWriter
from fanfold.translation.scope import Context
from fanfold.translation.services import CONSTANT_FUNCTIONS, Missing
from fanfold.translation.sharing import Strays

NUMBERS: dict[str, type[Numbers]] = {"machine": MachineNumbers, "numpy": NumpyNumbers}
LINE_LENGTH = 120
_MOST_REFUSALS = 20  # that are shown
_FRAMES_PER_STATEMENT = 12
_ELEMENTS_ARE_ANY = """\
# NumPy does not declare the type of an array's element, and so not that of a value computed from one.
# mypy: disable-error-code="no-any-return\""""
_ORIGINS = {
    "collections.abc": ["Callable"],
    "dataclasses": ["dataclass", "field"],
    "functools": ["partial"],
    "typing": ["Any"],
}


class Modules(NamedTuple):
    """The Python files of a translation by name, its functions, and the analyses that it rests on."""

    files: dict[str, str]
    functions: list[Function]
    context: Context


def translate_program(source: ast.Program, target: Target, numbers: str, strays: Strays) -> Modules:
    """Translate a program, or raise an error that lists what cannot be translated."""
    with _room_to_recurse(source):
        context = Context(lower(source, target.machine.rules), NUMBERS[numbers](target), strays)
        functions, refusals = write_functions(context)
        try:
            classes = list(context.variables.classes())
            tables = [
                f"{name} = {context.variables.first_value(each)}" for each, name in context.variables.tables.items()
            ]
        except Refusal as refusal:
            refusals.append(str(refusal))
    if refusals := list(dict.fromkeys(refusals)):
        more = [f"and {len(refusals) - _MOST_REFUSALS} more"] * (len(refusals) > _MOST_REFUSALS)
        raise InputError("\n".join([*refusals[:_MOST_REFUSALS], *more]))
    helpers = ("codings", "arrays", "bits", "characters", context.numbers.runtime_module)  # users before the used
    copied = {f"_{name}": runtime_text(name) for name in helpers}
    origins = {f".{name}": sorted(runtime_names(name[1:])) for name in copied}
    if not context.numbers.integers_are_plain:
        copied["_machine"] = _MACHINE.format(name=str(target.machine))
        origins["._machine"] = [
            "Double",
            "DoubleArray",
            "Integer",
            "IntegerArray",
            "Real",
            "RealArray",
            "double",
            "integer",
            "machine",
            "real",
        ]
    origins["._io" if context.numbers.integers_are_plain else "fanfold.translated"] = ["Complex", "Io"]
    defined = context.numbers.definitions
    classes[:0] = filter(None, ["\n".join(f"{name} = {value}" for name, value in defined.items())])
    routines = [*filter(None, ["\n".join(tables)]), *(each.text for each in functions), *_supplied(context)]
    texts = {
        "routines": _module(
            "The program's routines, a function for each.", routines, {**origins, ".state": sorted(["State", *defined])}
        ),
        "state": _module("The program's COMMON blocks, and the variables that its routines save.", classes, origins),
    }
    imported: dict[str, str] = {}
    for name, text in copied.items():
        if any(f"\nfrom .{name} " in each for each in (*texts.values(), *imported.values())):
            imported[name] = text
    files = {f"{name}.py": formatted(text) for name, text in texts.items()}
    return Modules(files | {f"{name}.py": text for name, text in imported.items()}, functions, context)


def write_functions(context: Context) -> tuple[list[Function], list[str]]:
    """Return the functions that can be written, and for each of the others why it cannot."""
    functions, refusals = [], []
    for routine in context.program.routines:
        for entry in (each for each in routine.entries if each.source in context.functions):
            try:
                function = FunctionWriter(context, routine, entry).write()
                compile(function.text, function.name, "exec")
                functions.append(function)
            except Refusal as refusal:
                refusals.append(str(refusal))
            except (SyntaxError, MemoryError, RecursionError) as error:
                if isinstance(error, SyntaxError) and "too many" not in error.msg:
                    raise
                refusals.append(
                    str(Refusal(entry.source.place, f"{entry.source.name}, which nests deeper than Python can,"))
                )
    return functions, refusals


@contextmanager
def _room_to_recurse(source: ast.Program) -> Iterator[None]:
    """Let the passes over a graph go as deep as its longest path."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + _FRAMES_PER_STATEMENT * max(len(each.statements) for each in source.routines))
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


_MACHINE = '''"""The machine whose numbers the program computes with."""

from typing import Any, TypeAlias

import fanfold
import numpy as np
from numpy.typing import NDArray

# The machine's INTEGER, REAL and DOUBLE PRECISION, which mix with Python's numbers and each other, and arrays of them.
Integer: TypeAlias = Any
Real: TypeAlias = Any
Double: TypeAlias = Any
IntegerArray: TypeAlias = NDArray[np.object_]
RealArray: TypeAlias = NDArray[np.object_]
DoubleArray: TypeAlias = NDArray[np.object_]

machine: Any = fanfold.machine("{name}")
integer, real, double = machine.integer, machine.real, machine.double
'''
_NOT_IN_SOURCE = '''def not_in_source(name: str) -> Any:
    """Stop at a call of a routine that the FORTRAN lacked."""
    raise RuntimeError(f"{name} is called, but was not in the source")'''


def _supplied(context: Context) -> Iterator[str]:
    """Yield the functions that tell a portable library about the machine, and the one for any other that it lacks."""
    numbers = context.numbers
    yield from [_NOT_IN_SOURCE] * (Missing.STOPS in context.missing.values())
    for name in sorted(context.supplied):
        type, machine = CONSTANT_FUNCTIONS[name], numbers.target.machine
        values = (
            [*map(machine.integer, integer_constants(machine))]
            if type is Type.INTEGER
            else real_constants(numbers.target.real_type(type))
        )
        table = ", ".join(f"{at}: {numbers.number(each, type)}" for at, each in enumerate(values, 1))
        heading = f"def {name.lower()}(which: {numbers.annotation(Type.INTEGER)}) -> {numbers.annotation(type)}:"
        purpose = docstring([f"Return a constant of the machine, as {name} does."], "    ")
        yield f"{heading}\n{purpose}\n    return {{{table}}}[int(which)]"


def _module(title: str, parts: list[str], own: Mapping[str, list[str]]) -> str:
    body = "\n\n\n".join(parts)
    used = {node.id for node in python.walk(python.parse(body)) if isinstance(node, python.Name)}

    def imports(origins: Mapping[str, list[str]]) -> list[str]:
        wanted = {origin: [each for each in names if each in used] for origin, names in sorted(origins.items())}
        return [f"from {origin} import {', '.join(names)}" for origin, names in wanted.items() if names]

    local = {origin: names for origin, names in own.items() if origin.startswith(".")}
    others = ["import numpy as np"] * ("np" in used) + imports({key: own[key] for key in own.keys() - local})
    groups = ["\n".join(each) for each in (imports(_ORIGINS), others, imports(local)) if each]
    groups[:0] = [_ELEMENTS_ARE_ANY] * bool(re.search(r"^def .* -> (?!None:)", body, re.MULTILINE))
    return "\n\n".join([docstring([title]), *groups, body]) + "\n"


def formatted(text: str) -> str:
    """Lay out a module as `ruff format` does."""
    command = [
        sys.executable,
        "-P",
        "-m",
        "ruff",
        "format",
        "--isolated",
        "--no-cache",
        f"--line-length={LINE_LENGTH}",
        "-",
    ]
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        raise InputError(f"Ruff, which lays out the Python, failed: {done.stderr.strip()}")
    return done.stdout
