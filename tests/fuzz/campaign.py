"""Run the fuzzers: `python -m tests.fuzz.campaign --help`."""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from tests.fuzz import sanitized

KEPT = sanitized.ROOT / "build" / "fuzz"
_CHATTER = re.compile(r"^(#|INFO|stat::|Base64|0x|\s+#\d\d|\s*NEW_FUNC|\s*$).*\n", re.MULTILINE)


class Plan(NamedTuple):
    share: int  # of the time, in hundredths
    quick_runs: int
    reaches_c: bool


PLANS = {
    "engine": Plan(20, 150, True),
    "decks": Plan(14, 150, True),
    "parser": Plan(15, 150, False),
    "numbers": Plan(12, 200, True),
    "formats": Plan(10, 600, True),
    "transfers": Plan(7, 200, True),
    "jcl": Plan(4, 300, False),
    "tables": Plan(5, 400, False),
    "text": Plan(5, 1000, True),
    "images": Plan(4, 300, True),
    "records": Plan(2, 300, True),
    "packed": Plan(2, 300, True),
}


def _start(name, folder, options, **streams):
    for part in ("corpus", "faults"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    environment = {**os.environ, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}
    environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(KEPT / "bytecode")}
    environment |= sanitized.environment() if PLANS[name].reaches_c else {}
    if name in ("numbers", "transfers"):  # numbers, cards and small arrays would be in pools that no sanitizer sees
        environment["PYTHONMALLOC"] = "malloc"
    command = [sys.executable, "-m", "tests.fuzz.worker", name, folder, "-timeout=60", "-rss_limit_mb=4096", *options]
    return subprocess.run(command, cwd=sanitized.ROOT, env=environment, **streams).returncode


def _fuzz(home, name, options):
    """Runs in a process of its own, whose children's CPU time is therefore this harness's."""
    folder = home / name
    shutil.rmtree(folder / "faults", ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "log").open("w") as log:
        status = _start(name, folder, ["-print_final_stats=1", *options], stdout=log, stderr=log)
    usage, log = resource.getrusage(resource.RUSAGE_CHILDREN), (folder / "log").read_text(errors="replace")
    runs = int((re.findall(r"number_of_executed_units: (\d+)", log) or [0])[-1])
    edges = int((re.findall(r" cov: (\d+)", log) or [0])[-1])
    faults = sum(not path.name.startswith("slow-unit") for path in (folder / "faults").iterdir())
    faults = faults or int(status != 0 or not runs)
    if faults:
        print(_CHATTER.sub("", log))
    return usage.ru_utime + usage.ru_stime, runs, edges, faults


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(PLANS)))
@click.option("--minutes", default=10.0, show_default=True, help="In all, shared among the harnesses.")
@click.option("--processes", default=1, show_default=True, help="How many harnesses run at once.")
@click.option("--quick", is_flag=True, help="A fixed seed and number of inputs, from the seeds alone.")
@click.option("--replay", type=click.Path(exists=True, resolve_path=True), help="Run just this kept input.")
def main(names, minutes, processes, quick, replay):
    """Fuzz the named harnesses, or all. Inputs worth keeping, faults and logs stay in build/fuzz."""
    sanitized.build()
    names = names or list(PLANS)
    with tempfile.TemporaryDirectory() as scratch:
        if replay:
            status = _start(names[0], Path(scratch), [replay])
            sys.exit(status or any(Path(scratch, "faults").iterdir()))
        seconds = 60 * minutes / sum(PLANS[name].share for name in names)
        timed = [[f"-max_total_time={round(seconds * PLANS[name].share) or 1}"] for name in names]
        counted = [["-seed=1", f"-runs={PLANS[name].quick_runs}"] for name in names]
        home = KEPT / "quick" if quick else KEPT
        shutil.rmtree(KEPT / "quick", ignore_errors=True)
        print(f"{'harness':10}{'CPU s':>8}{'inputs':>12}{'edges':>8}{'faults':>8}", flush=True)
        rows = []
        with ProcessPoolExecutor(processes, max_tasks_per_child=1) as pool:
            for name, row in zip(
                names, pool.map(partial(_fuzz, home), names, counted if quick else timed), strict=True
            ):
                rows.append(row)
                _show(name, *row)
    totals = [sum(column) for column in zip(*rows, strict=True)]
    _show("all", *totals)
    sys.exit(totals[-1] > 0)


def _show(name, cpu, runs, edges, faults):
    print(f"{name:10}{cpu:8.0f}{runs:12,}{edges:8,}{faults:8}", flush=True)


if __name__ == "__main__":
    main()
