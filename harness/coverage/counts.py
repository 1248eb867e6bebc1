"""Reads the counters of a program that was compiled with them."""

from itertools import accumulate

from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.harness.coverage.result import Coverage, coverage_of


def counts_of(interpreter: Interpreter) -> list[int]:
    """Return how often each of the executable's points has been reached so far. No routine may be active."""
    read = interpreter.vm.integer
    counts = [sum(map(read, each.plus)) - sum(map(read, each.minus)) for each in interpreter.executable.points]
    if interpreter.stops:
        plans = dict.fromkeys(mark.plan for mark in interpreter.executable.flow_marks)
        firsts = dict(zip(plans, accumulate((plan.size for plan in plans), initial=0), strict=False))
        for (plan, block, position), times in interpreter.stops.items():
            for index, correction in plan.corrections(block, position):
                counts[firsts[plan] + index] += times * correction
    return counts


def take_coverage(job: Job, name: str) -> Coverage:
    """Return the coverage of a job that is over, and let go of its program's storage."""
    interpreter, job.counted_program = job.counted_program, None
    if not isinstance(interpreter, Interpreter):
        return coverage_of(name, str(job.machine), (), (), "No statement ran.")
    counts = zip(interpreter.executable.points, counts_of(interpreter), strict=True)
    return coverage_of(name, str(job.machine), interpreter.executable.program.sources, counts)
