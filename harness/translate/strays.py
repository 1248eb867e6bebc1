"""Asks the engine which arrays a program's subscripts leave on some decks, and what lies beside them."""

from collections.abc import Iterable

from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.target.machine import Machine
from fanfold.harness.run.api import Inputs
from fanfold.harness.run.compile_cache import compiled, prepare
from fanfold.language import ast
from fanfold.translation.sharing import Strays


def find_strays(source: ast.Program, jobs: Iterable[Inputs], machine: Machine) -> Strays:
    """Run these jobs as `--diagnose` does. The addresses are those of an ordinary run."""
    arrays: set[ast.Symbol] = set()
    for inputs in jobs:
        job = inputs.new_job(machine)
        prepare(inputs.program, job)
        interpreter = Interpreter(compiled(source, machine, diagnose=True), job)
        with job.running():
            interpreter.run()
        arrays |= interpreter.exceeded_arrays
    locations = compiled(source, machine).layout.locations
    return Strays(frozenset(arrays), {symbol: each.address for symbol, each in locations.items() if each.extent})
