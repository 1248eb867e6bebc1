"""Measures whole commands as their work grows: tenfold inputs, the largest KWIKR8, a trace and a parallel study."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, Row
from benchmarks.timing import FANFOLD, Cost, Setting, command, in_turn, require
from benchmarks.workloads import Workload, largest, loop, reading
from fanfold.harness.run.backends import WAYS
from fanfold.harness.run.catalog import PROGRAMS

_Command = Callable[[], Cost]
_Costs = Mapping[str, list[Cost]]


def _run(work: Workload, folder: Path, *options: str) -> _Command:
    """Return a command that runs a workload."""
    return lambda: command(FANFOLD, "run", work.source, work.deck(folder), *options)


def _ratio(costs: _Costs, field: str, above: str, below: str) -> Figure:
    first, second = (Figure([getattr(cost, field) for cost in costs[side]]) for side in (above, below))
    return first.over(second)


def _checked(run: _Command, holds: Callable[[str], bool], what: str) -> _Command:
    def checked() -> Cost:
        cost = run()
        require(holds(cost.output), f"{what}: the output is not what it should be")
        return cost

    return checked


def long_source(routines: int) -> str:
    """Return a program of twenty cards a routine, which calls each and prints the number of routines."""
    main = ["      K=0", *(f"      CALL S{index}(K)" for index in range(routines)), "      WRITE(6,1) K"]
    cards = [*main, "    1 FORMAT(1X,I6)", "      STOP", "      END"]
    for index in range(routines):
        cards += [
            f"      SUBROUTINE S{index}(K)",
            "      COMMON A(20),T",
            "      DO 10 I=1,20",
            "   10 A(I)=FLOAT(I+K)",
        ]
        for step in range(1, 7):
            cards += [
                f"      IF (A({step}).GT.{index}.5) T=A({step})",
                f"      A({step})=SQRT(A({step}+1))*0.5+A(20)/3.",
            ]
        cards += ["      K=K+1", "      RETURN", "      END"]
    return "\n".join(cards) + "\n"


def _source(scale: int, folder: Path) -> _Command:
    source = folder / f"long{scale}.f"
    source.write_text(long_source(50 * scale))
    return _checked(_run(Workload("source", source, []), folder), lambda page: int(page) == 50 * scale, "source")


def _cards(scale: int, folder: Path) -> _Command:
    count = 3_000 * scale
    return _checked(_run(reading(count), folder), lambda page: int(page.split()[0]) == count, "cards")


def _printout(scale: int, folder: Path) -> _Command:
    run = _run(loop("printing", 5 * scale, 1000), folder)
    return _checked(run, lambda page: page.count("\n") == 5_000 * scale, "printout")


def _study(decks: int, folder: Path, jobs: int = 1) -> _Command:
    """Return a command that studies BINOM on three machines.

    Each run starts with an empty cache, so nothing is resumed.
    """
    place = folder / f"decks{decks}"
    place.mkdir(exist_ok=True)
    example = PROGRAMS["binom"].source.with_name("example.dat").read_text()
    for index in range(decks):
        (place / f"{index}.dat").write_text(example + " " * index + "\n")
    machines = [f"--machine={name}" for name in ("ibm360", "ge635", "cdc6400")]
    caches = (str(folder / f"cache-{decks}-{jobs}-{index}") for index in itertools.count())

    def run() -> Cost:
        words = ("study", "binom", str(place), *machines, f"--jobs={jobs}", "--csv=-")
        return command(FANFOLD, *words, variables={"FANFOLD_CACHE": next(caches)}, statuses=(0, 1))

    return _checked(run, lambda table: table.count("\n") == 1 + 3 * decks, "study")


def tenfold_rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for the time and memory of ten times the work."""
    works: dict[str, Callable[[int, Path], _Command]] = {
        "source (10,000 cards)": _source,
        "data (30,000 cards)": _cards,
        "printout (50,000 lines)": _printout,
        "study (50 decks)": lambda scale, folder: _study(5 * scale, folder),
    }
    rounds = min(setting.rounds, 2)
    costs = {
        name: in_turn(rounds, {"small": work(1, setting.folder), "large": work(10, setting.folder)})
        for name, work in works.items()
    }
    for field, measure in (("seconds", "time"), ("megabytes", "memory")):
        figures = {name: _ratio(both, field, "large", "small") for name, both in costs.items()}
        yield Row("Ten times the input or output", f"{measure} ÷ that of a tenth", figures, at_most=12)


def memory_rows(setting: Setting) -> Iterator[Row]:
    """Yield the row for the peak memory of each way."""
    work = largest("kwikr8")

    def run(way: str, *options: str) -> Cost:
        return command(FANFOLD, "run", "kwikr8", work.deck(setting.folder), f"--via={way}", *options)

    require(len({run(way, "--machine=ieee32").output for way in WAYS}) == 1, "KWIKR8 differs from one way to another")
    ways = {**{way: partial(run, way) for way in WAYS}, "corrected": partial(run, "python", "--corrected")}
    costs = in_turn(min(setting.rounds, 2), ways)
    figures = {way: Figure([cost.megabytes for cost in each]) for way, each in costs.items()}
    yield Row("KWIKR8 at its largest", "peak MB", figures, at_most=150)


def _trace(work: Workload, other: str, folder: Path) -> _Command:
    return lambda: command(
        FANFOLD, "trace", work.source, work.deck(folder), "--side=ibm360", f"--side={other}", statuses=(1,)
    )


def trace_rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for the time and memory of a trace."""
    times, memories = {}, {}
    for other, laps in (("ge635", 60), ("exact", 20)):
        work, folder = loop("elimination", laps, 100), setting.folder
        sides = {machine: _run(work, folder, f"--machine={machine}") for machine in ("ibm360", other)}
        sides |= {
            "trace": _trace(work, other, folder),
            "short": _trace(loop("elimination", laps // 10, 100), other, folder),
        }
        costs = in_turn(min(setting.rounds, 3), sides)
        plain = [first.seconds + second.seconds for first, second in zip(costs["ibm360"], costs[other], strict=True)]
        times[f"against {other}"] = Figure([cost.seconds for cost in costs["trace"]]).over(Figure(plain))
        memories[f"against {other}"] = _ratio(costs, "megabytes", "trace", "short")
    yield Row("`trace` of elimination on `ibm360`", "time ÷ the two plain runs", times, at_most=5)
    yield Row("`trace` of elimination on `ibm360`", "memory ÷ that of a tenth", memories, at_most=1.1)


def study_rows(setting: Setting) -> Iterator[Row]:
    """Yield the row for a study in two processes."""
    costs = in_turn(min(setting.rounds, 3), {str(jobs): _study(150, setting.folder, jobs) for jobs in (1, 2)})
    require(costs["1"][0].output == costs["2"][0].output, "a study in two processes differs from one in one")
    figures = {"": _ratio(costs, "elapsed", "1", "2")}
    yield Row("`study --jobs 2`, 150 decks", "times faster than one job, by the clock", figures, at_least=1.6)
