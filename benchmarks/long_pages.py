"""Times `identify` and `compare` on a page of 50,000 lines, against the runs that they make."""

import json
from collections.abc import Iterator, Sequence

import fanfold
from benchmarks.figures import Figure, Row
from benchmarks.timing import FANFOLD, Cost, Setting, command, require, seconds
from benchmarks.workloads import Workload, loop
from fanfold.harness.run.api import gather
from fanfold.harness.study.reference_run import ReferenceRun, chosen_machines
from fanfold.harness.trace.lockstep import lossy_cards

_LINES, _NUMBERS_ON_A_LINE = 50_000, 9
_COMPARED = ("ibm360", "ge635")


def _runs(work: Workload, machines: Sequence[str]) -> float:
    return seconds(lambda: [len(fanfold.run(work.source, work.cards, machine=name).records) for name in machines])


def _further_runs(work: Workload) -> None:
    """Make the references and the trace that a report needs."""
    inputs = gather(work.source, work.cards)
    runner = ReferenceRun(inputs)
    for name in _COMPARED:
        runner.reference(fanfold.machine(name))
    lossy_cards(inputs, fanfold.machine(_COMPARED[0]))


def rows(setting: Setting) -> Iterator[Row]:
    """Yield the rows. Each figure is from one round, and the time that a command takes to start counts as a run's."""
    work, folder = loop("printing", _LINES // 1000, 1000), setting.folder
    deck, page, report = work.deck(folder), folder / "page.txt", folder / "report.html"
    page.write_text(fanfold.run(work.source, work.cards).printout)
    start, numbers = command(FANFOLD, "--version").seconds, _LINES * _NUMBERS_ON_A_LINE

    def ours(name: str, *words: str) -> Cost:
        return command(FANFOLD, name, work.source, deck, *words, statuses=(0, 1))

    def ratio(cost: Cost, runs: float) -> Figure:
        return Figure([cost.seconds / (start + runs)])

    identified = ours("identify", str(page), "--json")
    best = json.loads(identified.output)["ranking"][0]
    require(best == {"machine": "ibm360", "matched": numbers, "total": numbers}, "identify does not find the machine")
    runs = _runs(work, [str(machine) for machine in chosen_machines((), variants=True)])
    title = f"on a page of {_LINES:,} lines"
    yield Row(f"`identify` {title}", "time ÷ its runs", {"": ratio(identified, runs)}, at_most=2)
    yield Row(f"`identify` {title}", "peak MB", {"": Figure([identified.megabytes])}, at_most=500)

    one, other = (f"--side=emulator:{name}" for name in _COMPARED)
    runs = _runs(work, _COMPARED)
    cases = {
        "one machine": (ours("compare", one, one), runs, "The same"),
        "its printout": (ours("compare", f"--printout={page}"), runs / 2, "The same"),
        "two machines": (ours("compare", one, other), runs, "Different"),
        "with a report": (
            ours("compare", one, other, f"--report={report}"),
            runs + seconds(lambda: _further_runs(work)),
            "Different",
        ),
    }
    for case, (cost, _, verdict) in cases.items():
        require(cost.output.startswith(verdict) and f"{numbers:,} numbers" in cost.output, f"compare, {case}: wrong")
    require(report.stat().st_size, "the report is empty")
    figures = {case: ratio(cost, own_runs) for case, (cost, own_runs, _) in cases.items()}
    yield Row(f"`compare` {title}", "time ÷ its runs", figures, at_most=3)
