"""Provides the FORTRAN programs that are timed, with their cards, and runs them under plain gfortran."""

import math
import random
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import Cost, command
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.ports._columns import Column

SOURCES = Path(__file__).with_name("programs")
# Fused multiplications would be another arithmetic.
GFORTRAN = ("gfortran", "-std=legacy", "-w", "-ffp-contract=off")


class Workload(NamedTuple):
    """Holds a program with its cards and units."""

    name: str
    source: Path
    cards: Sequence[str]
    units: Mapping[int, str] = {}

    def deck(self, folder: Path) -> Path:
        """Write the cards to a file in the folder, and return its path."""
        file = folder / f"{self.name}.dat"
        file.write_text("".join(f"{card:80}\n" for card in self.cards))
        return file

    def compile(self, folder: Path, *flags: str) -> Cost:
        """Compile the source with plain gfortran."""
        return command(*GFORTRAN, *flags, self.source, "-o", folder / self.name)

    def run_compiled(self, folder: Path) -> Cost:
        """Run what `compile` made on the cards."""
        streams = {"reader": "GFORTRAN_STDIN_UNIT", "printer": "GFORTRAN_STDOUT_UNIT"}
        variables = {streams[role]: str(unit) for unit, role in self.units.items() if role in streams}
        return command(folder / self.name, cards=self.deck(folder), variables=variables, folder=folder)


def records(output: str) -> list[str]:
    return [record.rstrip() for record in output.splitlines()]


def loop(name: str, laps: int, size: int) -> Workload:
    """Return a numeric loop, every lap of which does the same amount of work."""
    return Workload(name, SOURCES / f"{name}.f", [f"{laps:5}{size:5}"])


def reading(count: int, name: str = "reading") -> Workload:
    """Return a program that reads so many cards of eight numbers."""
    chance = random.Random(count)
    cards = [f"{row + 1:10}" + "".join(f"{chance.uniform(-99, 99):10.4f}" for _ in range(7)) for row in range(count)]
    return Workload(name, SOURCES / f"{name}.f", [f"{count:10}", *cards])


def largest(name: str) -> Workload:
    """Return a named program with as much data as it holds. LOGIST has no limit on observations, and gets 1,000."""
    y, xs, options = _LARGEST[name](random.Random(name))
    columns = [Column.of(f"x{index}", [round(value, 4) for value in x]) for index, x in enumerate(xs)]
    puncher = import_module(f"fanfold.ports.{name}._deck").PUNCHER
    deck = puncher.deck("LARGEST", Column.of("y", [round(value, 4) for value in y]), columns, options)
    return Workload(name, PROGRAMS[name].source, deck.cards, PROGRAMS[name].units)


_Table = tuple[Sequence[float], Sequence[Sequence[float]], dict[str, object]]


def _hump(classes: int) -> _Table:
    """Return the frequencies of a distribution with one peak.

    Its fitted tail ends within the table.
    """
    heights = [round(300 * math.exp(-(((count / classes - 0.35) * 7) ** 2))) for count in range(classes - 1)]
    return [*heights, 1], [range(classes)], {}


def _decay(classes: int) -> _Table:
    return [round(300 * 0.05 ** (count / classes)) for count in range(classes)], [range(classes)], {}


def _surface(chance: random.Random) -> _Table:
    east, north = ([chance.uniform(-1, 1) for _ in range(425)] for _ in range(2))
    heights = [
        50 + 30 * math.sin(3 * x) * math.cos(2 * y) + chance.gauss(0, 1) for x, y in zip(east, north, strict=True)
    ]
    pictures = dict.fromkeys(("list", "map", "plot-data", "plot-residuals"), True)
    return heights, [east, north], {"degree": (7,), "width": 120, "length": 220, **pictures}


def _samples(chance: random.Random) -> _Table:
    first, second = ([chance.gauss(50, 5) for _ in range(5000)] for _ in range(2))
    return first, [second], {}


def _events(chance: random.Random) -> _Table:
    xs = [[chance.gauss(0, 1) for _ in range(1000)] for _ in range(19)]
    outcomes = [int(chance.random() < 1 / (1 + math.exp(-sum(row) / 5))) for row in zip(*xs, strict=True)]
    return outcomes, xs, {"tolerance": 0.01, "probabilities": True}


_LARGEST = {
    "binom": lambda chance: _hump(60),
    "negbin": lambda chance: _decay(500),
    "kwikr8": _surface,
    "snort": _samples,
    "logist": _events,
}
