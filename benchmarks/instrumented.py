"""Times a run that measures coverage, and one under the debugger, against a plain run. All are compiled beforehand."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.engine import LOOPS
from benchmarks.figures import Figure, Row
from benchmarks.timing import Setting, require, seconds, side_by_side
from benchmarks.workloads import Workload, loop
from fanfold.harness.debug.control import Control
from fanfold.harness.run.api import choose_side, execute, gather
from fanfold.harness.run.backends import Options

_LOOPS = {**{name: sizes[:2] for name, sizes in LOOPS.items()}, "moves": (3000, 3000)}


def _runner(work: Workload, options: Options) -> Callable[[], list[str]]:
    inputs = gather(work.source, work.cards)
    side = choose_side(inputs.program, machine="ibm360")
    return lambda: execute(inputs, side, options=options).run.records


def rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for coverage, and for the debugger as it runs on from its first stop to the end."""
    ways = {
        "plain": Options(),
        "`run --coverage`": Options(coverage=True),
        "`debug`, running on": Options(debugger=Control(on_stop=lambda: None)),
    }
    figures: dict[str, dict[str, Figure]] = {way: {} for way in ways if way != "plain"}
    for name, (laps, size) in _LOOPS.items():
        runners = {way: _runner(loop(name, laps, size), options) for way, options in ways.items()}
        pages = [run() for run in runners.values()]
        require(pages[0] != [] and pages.count(pages[0]) == len(pages), f"{name}: the pages differ")
        times = side_by_side(setting.rounds, {way: partial(seconds, run) for way, run in runners.items()})
        for way, row in figures.items():
            row[name] = times[way].over(times["plain"])
    for way, row in figures.items():
        yield Row(f"{way}, numeric loops on `ibm360`", "time ÷ a plain run", row, at_most=2)
