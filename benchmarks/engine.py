"""Times the emulator against gfortran and forterp. fanfold and gfortran both compile before the clock starts."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import isclose

import fanfold
from benchmarks.figures import Figure, Row
from benchmarks.timing import Setting, require, seconds, side_by_side
from benchmarks.workloads import Workload, largest, loop, reading, records
from fanfold.harness.run.catalog import PROGRAMS

# Laps and size: against gfortran, and the smaller size that forterp has time for.
LOOPS = {
    "elimination": (30, 100, 50),
    "stencil": (750, 80, 80),
    "calls": (300, 1000, 1000),
    "sorting": (6, 3000, 300),
    "library": (300, 1000, 1000),
    "double": (30, 100, 50),
    "factoring": (60, 100, 0),  # in FORTRAN 77, which forterp does not take
}
# One of each arithmetic and INTEGER, with its target. The other machines run the same code as one of these.
TARGETS = {"ieee32": 3, "ieee64": 3, "ibm360": 5} | dict.fromkeys(
    ("ge635", "cdc6400", "ibm7094", "univac1108", "ibm1130", "ibm1130-extended", "ibm1620", "exact"), 10
)
_EXPONENT_LETTER = re.compile(r"[DE] ?|(?<=\d)(?=[-+]\d)")  # the Univac leaves it out
# Each converts numbers in a way of its own.
TRANSFER_MACHINES = ("ibm360", "ge635", "cdc6400", "ibm7094", "ibm1130-extended", "ieee32")


def emulate(work: Workload, machine: str) -> list[str]:
    """Run a workload on the emulator, and return its printed records."""
    core = "unlimited" if fanfold.machine(machine).spec.core_sizes else None
    run = fanfold.run(work.source, work.cards, machine=machine, core=core, units=work.units)
    require(not run.stop, f"{work.name} on {machine}: {run.stop}")
    return list(run.records)


def require_close(ours: Sequence[str], theirs: Sequence[str], what: str) -> None:
    """Check that two printouts have the same numbers to 2%, since different arithmetics print different last digits."""
    mine, others = (_EXPONENT_LETTER.sub("E", " ".join(side)).split() for side in (ours, theirs))
    same = len(mine) == len(others) > 0 and all(
        isclose(float(a), float(b), rel_tol=0.02) for a, b in zip(mine, others, strict=True)
    )
    require(same, f"{what}: {ours[-1:]} is not {theirs[-1:]}")


def native(work: Workload, level: str, setting: Setting) -> Callable[[], float]:
    """Compile with gfortran, and return a function that times a run.

    At -O0 it must print what the emulator does on ieee32.
    """
    folder = setting.folder / level
    folder.mkdir(exist_ok=True)
    work.compile(folder, level)
    printed = records(work.run_compiled(folder).output)
    if level == "-O0":
        require(printed == emulate(work, "ieee32"), f"{work.name}: the engine and gfortran print different things")
    else:
        require_close(emulate(work, "ieee32"), printed, f"{work.name} under gfortran {level}")
    return lambda: work.run_compiled(folder).seconds


def _engine(work: Workload, machine: str) -> Callable[[], float]:
    emulate(work, machine)
    return partial(seconds, partial(emulate, work, machine))


def loop_rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for numeric loops against gfortran."""
    times = {}
    for name, (laps, size, _) in LOOPS.items():
        work = loop(name, laps, size)
        sides = {level: native(work, level, setting) for level in ("-O0", "-O2")}
        expected = emulate(work, "ieee32")
        for machine in TARGETS:
            require_close(emulate(work, machine), expected, f"{name} on {machine}")
            sides[machine] = partial(seconds, partial(emulate, work, machine))
        times[name] = side_by_side(setting.rounds, sides)

    def ratio(name: str, machine: str, level: str = "-O0") -> Figure:
        return times[name][machine].over(times[name][level])

    measure = "time ÷ gfortran -O0"
    yield Row("Elimination, `ibm360`", measure, {"": ratio("elimination", "ibm360")}, at_most=1.5)
    for machine, most in TARGETS.items():
        names = [name for name in LOOPS if name != "library" and (name, machine) != ("double", "cdc6400")]
        yield Row(f"Loops, `{machine}`", measure, {name: ratio(name, machine) for name in names}, at_most=most)
    yield Row("Elimination in DOUBLE PRECISION, `cdc6400`", measure, {"": ratio("double", "cdc6400")})
    yield Row("Library functions", measure, {machine: ratio("library", machine) for machine in TARGETS})
    yield Row("Loops, `ibm360`", "time ÷ gfortran -O2", {name: ratio(name, "ibm360", "-O2") for name in LOOPS})


def _interpret(work: Workload) -> list[str]:
    import forterp

    printed: list[str] = []
    forterp.run_source(work.source.read_text(), printer=printed.append, readline=lambda: f"{work.cards[0]}\n")
    return printed


def _against_forterp(name: str, size: int, setting: Setting) -> Figure:
    """Return forterp's time for one lap divided by the emulator's. forterp runs few laps, and the emulator many."""
    few = {"stencil": 3, "library": 5}.get(name, 1)
    short, long = loop(name, few, size), loop(name, few * 200, size)
    require_close(emulate(short, "ibm360"), _interpret(short), f"{name} under forterp")
    sides: dict[str, Callable[[], float]] = {
        "ours": lambda: seconds(partial(emulate, long, "ibm360")) / 200,
        "forterp": partial(seconds, partial(_interpret, short)),
    }
    times = side_by_side(setting.rounds, sides)
    return times["forterp"].over(times["ours"])


def forterp_rows(setting: Setting) -> Iterator[Row]:
    """Yield the row for numeric loops against forterp."""
    figures = {name: _against_forterp(name, size, setting) for name, (_, _, size) in LOOPS.items() if size}
    yield Row("Loops, `ibm360`", "times faster than forterp", figures, at_least=300)


def _against_gfortran(work: Workload, machine: str, setting: Setting) -> Figure:
    times = side_by_side(setting.rounds, {"native": native(work, "-O0", setting), "ours": _engine(work, machine)})
    return times["ours"].over(times["native"])


def _listing(work: Workload, via: str) -> Callable[[], float]:
    """Return a function that times a run by one way, with the time of any child process."""
    run = partial(fanfold.run, work.source, work.cards, machine="ieee32", via=via)
    require(run().records == emulate(work, "ieee32"), f"{work.name}: --via {via} and the engine print different things")

    def timed() -> float:
        before = sum(os.times()[:4])
        run()
        return sum(os.times()[:4]) - before

    return timed


def program_rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for input and output, and for the five programs."""
    measure = "time ÷ gfortran -O0"
    for title, work, most in (
        ("Formatted READ, 20,000 cards", reading(20_000), 2),
        ("Formatted WRITE, 20,000 lines", loop("printing", 20, 1000), 2),
        ("Unformatted WRITE and READ, 20,000 records", loop("taping", 20, 1000), None),
    ):
        expected = emulate(work, "ieee32")
        for machine in TRANSFER_MACHINES:
            require_close(emulate(work, machine), expected, f"{work.name} on {machine}")
        sides = {machine: partial(seconds, partial(emulate, work, machine)) for machine in TRANSFER_MACHINES}
        times = side_by_side(setting.rounds, {"native": native(work, "-O0", setting), **sides})
        yield Row(title, measure, {machine: times[machine].over(times["native"]) for machine in sides}, at_most=most)
    work = reading(50_000, "listing")
    ways = {via: _listing(work, via) for via in ("emulator", "gfortran")}
    times = side_by_side(setting.rounds, {"native": native(work, "-O0", setting), **ways})
    figures = {via: times[via].over(times["native"]) for via in ways}
    yield Row("Reading and listing 50,000 cards, `ieee32`", measure, figures, at_most=8)
    figures = {name: _against_gfortran(largest(name), program.home, setting) for name, program in PROGRAMS.items()}
    yield Row("The five programs at their largest, each on its machine", measure, figures, at_most=5)
