"""Times two or more sides in turn, in this process or as commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from benchmarks.figures import Figure

FANFOLD = Path(sys.executable).with_name("fanfold")
_METER = Path(__file__).with_name("meter.py")

_Result = TypeVar("_Result")


class Failure(Exception):
    """A side did not run, or the sides computed different things: there is no figure to give."""


class Setting(NamedTuple):
    """Holds what every group of measurements is given."""

    folder: Path  # for scratch files
    rounds: int
    listings: Path


class Cost(NamedTuple):
    """Holds what one command took, and what it printed."""

    seconds: float  # of CPU, with its children's
    elapsed: float
    megabytes: float  # the peak of its largest process
    output: str


def require(holds: object, otherwise: str) -> None:
    """Raise `Failure` unless the condition holds."""
    if not holds:
        raise Failure(otherwise)


def in_turn(rounds: int, sides: Mapping[str, Callable[[], _Result]]) -> dict[str, list[_Result]]:
    """Run each side once a round, in an order that alternates, and return the results by side."""
    results: dict[str, list[_Result]] = {name: [] for name in sides}
    for round_ in range(rounds):
        for name in reversed(list(sides)) if round_ % 2 else sides:
            results[name].append(sides[name]())
    return results


def side_by_side(rounds: int, sides: Mapping[str, Callable[[], float]]) -> dict[str, Figure]:
    """Time the sides in turn, and return a figure for each."""
    return {name: Figure(samples) for name, samples in in_turn(rounds, sides).items()}


def seconds(work: Callable[[], object], least: float = 0.0) -> float:
    """Return the CPU time of one call, averaged over as many as fill `least` seconds."""
    start, calls = time.process_time(), 0
    while True:
        work()
        calls += 1
        if (spent := time.process_time() - start) >= least:
            return spent / calls


def command(
    *words: str | Path,
    cards: Path | None = None,
    variables: Mapping[str, str] | None = None,
    folder: Path | None = None,
    statuses: Sequence[int] = (0,),
) -> Cost:
    """Run a command with `cards` as its standard input, and a file as its output.

    fanfold's cache is empty, unless `variables` name one.
    """
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with (
        tempfile.TemporaryDirectory() as cache,
        tempfile.TemporaryFile() as output,
        Path(cards or os.devnull).open("rb") as source,
    ):
        metered = [sys.executable, "-I", "-S", _METER, *words]
        done = subprocess.run(
            metered,
            stdin=source,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment | {"FANFOLD_CACHE": cache} | dict(variables or {}),
            cwd=folder,
        )
        *complaints, reading = done.stderr.decode(errors="replace").splitlines()
        require(done.returncode in statuses, f"{' '.join(map(str, words))} failed: {complaints[-3:] or reading}")
        output.seek(0)
        cpu, elapsed, megabytes = map(float, reading.split())
        return Cost(cpu, elapsed, megabytes, output.read().decode(errors="replace"))
