"""Fuzzes the fast path of READ and WRITE. An input is the three cards that lists.f reads, and then its data."""

from functools import cache
from unittest.mock import patch

from fanfold.emulation.codegen.compiler import compile_program
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.lending import Lender
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.language.frontend import read_program
from tests.emulation.io.random_lists import LISTS, random_job


@cache
def _compiled(machine):
    return compile_program(read_program(LISTS), machine)


def compare(machine, knobs, data):
    """The run must be the same with the fast path and without it."""
    lines = data.decode("latin-1").split("\n")
    kind, count = lines[0][4:5] or "1", 1 + knobs[3] % 3
    deck, cards = [f"{kind:>5}{count:5}{min(len(lines), 30):5}", *lines[1:3]], lines[3:]

    def outcome():
        job = Job(machine, deck, {9: cards}, strict=knobs[4] >= 224)
        job.follow(77 if knobs[2] % 2 else 66, "null" if knobs[5] >= 192 else None)
        run = job.run(lambda job: Interpreter(_compiled(machine), job).run())
        return run.records, run.punched, run.units, run.values, run.warnings, [*map(str, run.faults)], str(run.stop)

    fast = outcome()
    with patch.object(Lender, "permit", return_value=None):
        assert fast == outcome()


def seeds(rng):
    for number in range(40):
        deck, data = random_job(rng, 1, 5, is_later=number % 4 == 0)
        yield "\n".join([*deck, *data])
