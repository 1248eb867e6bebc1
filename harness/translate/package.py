"""Adds to a translation's modules the files that make them a package and a project."""

from fanfold.emulation.ibm1130_loader.control_cards import read_monitor
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import UnitName
from fanfold.emulation.io.unit_bindings import Binding, is_a_role
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.api import Inputs
from fanfold.harness.run.compile_cache import prepare, standard_of
from fanfold.harness.translate.io_module import io_module
from fanfold.translation.modules import LINE_LENGTH, Modules, formatted
from fanfold.translation.names import docstring

_MAIN = '''
def main(job: Job) -> None:
    """Run the program on a job, as `fanfold run --port` and `fanfold.run(via=main)` do."""
    run_on_job(job, {machine!r}, {start})
'''
_COMMAND = '''"""Runs the program on a deck: `python -m {name} < DECK`."""

from fanfold.translated import run_main

from . import main

run_main(main, {settings})
'''
_STANDALONE_MAIN = '''
def _start(io: Io) -> None:
    routines.main({arguments})


program = Program(lambda job: run_on(job, _start), {settings})
run = program.run


def main(job: Any) -> None:
    """Run the program on a job of fanfold's, as `fanfold run --port` does. Nothing else here needs fanfold."""
    from fanfold.translated import run_on_job  # type: ignore[import-not-found, unused-ignore]

    run_on_job(job, {machine!r}, _start)
'''
_STANDALONE_COMMAND = '''"""Runs the program on a deck: `python -m {name} < DECK`."""

from . import program

program.command()
'''
_STANDALONE_LIBRARY = '''
def run(calls: Callable[[Io], object], deck: Any = (), **files: Any) -> Run:
    """Give a function an `io` with which to call the routines, and return their output, as `Program.run` does."""
    return Program(lambda job: run_on(job, calls), {settings}).run(deck, **files)
'''
_PROJECT = """\
[build-system]
requires = ["setuptools>=68"]
build-backend = "setuptools.build_meta"

[project]
name = "{name}"
version = "0.1.0"
requires-python = ">=3.11"
dependencies = [{dependencies}]

[tool.setuptools]
packages = ["{name}"]
package-dir = {{ {name} = "." }}

[tool.ruff]
line-length = {line_length}

[tool.ruff.lint]
select = ["E4", "E7", "E9", "F"]
ignore = ["F841"]  # a value that the FORTRAN stores and never uses is kept
"""


def needs_fanfold(modules: Modules) -> bool:
    """Say whether a translation imports fanfold, which it does for a machine's numbers."""
    return not modules.context.numbers.integers_are_plain


def package_files(name: str, modules: Modules, inputs: Inputs) -> dict[str, str]:
    """Return the package's Python files and its `pyproject.toml`, by name."""
    context, files = modules.context, dict(modules.files)
    machine, main = str(context.numbers.target.machine), context.program.source.main
    settings = job_settings(inputs, context.numbers.target.machine)
    spelt = ", ".join([repr(machine), *(f"{key}={value!r}" for key, value in settings.items())])
    has_state = main is not None and "state" in context.leading(main)
    outside, own, names, ending = "", "", [], ""
    if needs_fanfold(modules) and main:
        outside = "from fanfold import Job\nfrom fanfold.translated import run_on_job\n\n"
        start = "lambda io: routines.main(State(), io)" if has_state else "routines.main"
        start += ", one_word_integers=True" * read_monitor(context.program.source).one_word_integers
        names, ending = ["main"], _MAIN.format(machine=machine, start=start)
        files["__main__.py"] = formatted(_COMMAND.format(name=name, settings=spelt))
    elif main:
        outside, own = "from typing import Any\n\n", "from ._io import Io, Program, run_on\n"
        names = ["main", "program", "run"]
        ending = _STANDALONE_MAIN.format(arguments="State(), " * has_state + "io", machine=machine, settings=spelt)
        files["__main__.py"] = _STANDALONE_COMMAND.format(name=name)
    elif not needs_fanfold(modules) and any("io" in context.leading(each.heading) for each in modules.functions):
        outside = "from collections.abc import Callable\nfrom typing import Any\n\n"
        own = "from ._io import Io, Program, Run, run_on\n"
        names, ending = ["run"], _STANDALONE_LIBRARY.format(settings=spelt)
    if own:
        files["_io.py"] = io_module(context, settings, inputs)
    title = docstring([f"{name}, translated from FORTRAN by fanfold for {machine}."])
    imports = f"{outside}from . import routines\n{own}from .state import State\n"
    files["__init__.py"] = formatted(
        f"{title}\n\n{imports}\n__all__ = {sorted(['State', 'routines', *names])}\n{ending}"
    )
    dependencies = '"fanfold", ' * needs_fanfold(modules) + '"numpy>=2.0"'
    files["pyproject.toml"] = _PROJECT.format(name=name, dependencies=dependencies, line_length=LINE_LENGTH)
    return files


class _NotingJob(Job):
    """Notes how a source binds its units."""

    bound: dict[int, Binding]

    def bind(self, unit: int, binding: Binding) -> None:
        self.bound.setdefault(unit, binding)


def job_settings(inputs: Inputs, machine: Machine) -> dict[str, object]:
    """Return the settings of `Program` that make its job the one that `fanfold run` makes."""
    program, job = inputs.program, _NotingJob(machine)
    job.bound = {unit: each for unit, each in inputs.units.items() if is_a_role(each)}
    source = prepare(program, job)
    joined: dict[UnitName, list[UnitName]] = {}
    for file in source.main.files if source.main else ():
        if file.name.removeprefix("TAPE").isdecimal():
            unit = int(file.name.removeprefix("TAPE"))
            if (meant := job.units.meant(unit)) != unit:
                joined.setdefault(meant, [meant]).append(unit)
    settings = {
        "standard": standard_of(program),
        "blanks": program.reading.blanks,
        "units": job.bound,
        "joined": list(joined.values()),
        "ends_with_deck": job.ends_with_deck,
        "commercial_signs": source.has_commercial_signs,
        "disk_files_apart": job.units.disk_files_apart and not machine.devices.numbers_disk_files_apart,
    }
    return {name: value for name, value in settings.items() if value}
