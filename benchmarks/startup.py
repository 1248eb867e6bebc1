"""Times source to printout: `fanfold run` against compiling with gfortran -O0 and running the result."""

import json
from collections.abc import Iterator
from importlib.metadata import distribution

from benchmarks.figures import Figure, Row
from benchmarks.scaling import long_source
from benchmarks.timing import FANFOLD, Cost, Setting, command, require, side_by_side
from benchmarks.workloads import Workload, records
from fanfold.harness.run.catalog import PROGRAMS

# Each listing's deck, and what gfortran needs beyond its patch: two keep six characters in an INTEGER.
_LISTINGS = {
    "binom": ("paper.dat", ()),
    "negbin": ("sample.dat", ()),
    "kwikr8": ("topo-contour-residual-refit.dat", ("-fdefault-integer-8", "-finit-local-zero")),
    "snort": ("michelson-one-sample.dat", ("-fdefault-integer-8", "-finit-local-zero")),
    "logist": ("spector-cards.dat", ()),
}


def _is_editable() -> bool:
    origin = json.loads(distribution("fanfold").read_text("direct_url.json") or "{}")
    return bool(origin.get("dir_info", {}).get("editable"))


def _ratio(
    work: Workload, patched: Workload, flags: tuple[str, ...], setting: Setting, is_cached: bool = False
) -> Figure:
    cache = {"FANFOLD_CACHE": str(setting.folder / "cache")} if is_cached else {}
    machine = PROGRAMS[work.name].home if work.name in PROGRAMS else "ibm360"
    units = [f"--unit={unit}={role}" for unit, role in work.units.items()]

    def ours(*options: str) -> Cost:
        deck = work.deck(setting.folder)
        return command(FANFOLD, "run", work.source, deck, "--machine", machine, *units, *options, variables=cache)

    def theirs() -> float:
        return (
            patched.compile(setting.folder, "-O0", "-fno-automatic", *flags).seconds
            + patched.run_compiled(setting.folder).seconds
        )

    theirs()
    expected = records(patched.run_compiled(setting.folder).output)
    found = records(ours("--arithmetic", "ieee32", "--raw").output)
    require(found == expected, f"{work.name}: with gfortran's arithmetic, fanfold does not print what gfortran does")
    if is_cached:
        require(ours().output == ours().output, f"{work.name}: the second run does not print what the first did")
    times = side_by_side(setting.rounds, {"ours": lambda: ours().seconds, "theirs": theirs})
    return times["ours"].over(times["theirs"])


def _listing(name: str, setting: Setting) -> Figure:
    folder, (deck, flags) = setting.listings / name, _LISTINGS[name]
    cards = (folder / deck).read_text("latin-1").splitlines()
    work = patched = Workload(name, folder / f"{name}.f", cards, PROGRAMS[name].units)
    if (patch := folder / "gfortran.patch").exists():
        patched = work._replace(source=setting.folder / f"{name}.f")
        command("patch", "-s", "-o", patched.source, work.source, patch)
    return _ratio(work, patched, flags, setting)


def _own(name: str, setting: Setting, is_cached: bool = False) -> Figure:
    program = PROGRAMS[name]
    work = Workload(
        name, program.source, program.source.with_name("example.dat").read_text().splitlines(), program.units
    )
    return _ratio(work, work, (), setting, is_cached)


def rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for the papers' listings, if they are there, and for fanfold's five sources."""
    require(not _is_editable(), "an editable install rebuilds on each import: measure start-up with `make bench`")
    measure = "time ÷ (gfortran -O0 + run)"
    if setting.listings.is_dir():
        figures = {name: _listing(name, setting) for name in PROGRAMS}
        yield Row("Source to printout, the papers' listings", measure, figures, at_most=1)
    figures = {name: _own(name, setting) for name in PROGRAMS}
    yield Row("Source to printout, our five sources", measure, figures, at_most=1)
    figures = {name: _own(name, setting, is_cached=True) for name in PROGRAMS}
    yield Row("Source to printout, our five sources, the second time", measure, figures, at_most=1)


def long_rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows for a source of 20,000 cards, with an empty cache and from the cache."""
    require(not _is_editable(), "an editable install rebuilds on each import: measure start-up with `make bench`")
    work, setting = Workload("long", setting.folder / "long.f", []), setting._replace(rounds=2)
    work.source.write_text(long_source(1000))
    for time, is_cached, target in (("first", False, 1), ("second", True, 0.15)):
        figures = {"": _ratio(work, work, (), setting, is_cached)}
        yield Row(f"20,000 cards to a result, the {time} time", "time ÷ (gfortran -O0 + run)", figures, at_most=target)
