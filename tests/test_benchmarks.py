"""The benchmarks' workloads, checks and table. Nothing here depends on how long anything takes."""

import sys

import numpy as np
import pytest

import fanfold
from benchmarks import arithmetic, engine, page, scaling, timing, workloads
from benchmarks.__main__ import GROUPS
from benchmarks.figures import Figure, Row
from tests.environment import needs_gfortran


@needs_gfortran
@pytest.mark.parametrize("name", [*engine.LOOPS, "printing", "taping", "reading", "listing"])
def test_a_workload_prints_what_gfortran_prints(name, tmp_path):
    work = workloads.reading(20, name) if name in ("reading", "listing") else workloads.loop(name, 1, 50)
    work.compile(tmp_path, "-O0")
    assert engine.emulate(work, "ieee32") == workloads.records(work.run_compiled(tmp_path).output) != []


@pytest.mark.parametrize("name", ["binom", "negbin", "kwikr8"])
def test_a_largest_deck_runs_to_its_end(name):
    assert len(engine.emulate(workloads.largest(name), "ieee32")) > 100


def test_the_long_source_calls_each_of_its_routines(tmp_path):
    (tmp_path / "long.f").write_text(scaling.long_source(7))
    assert fanfold.run(tmp_path / "long.f").printout.split() == ["7"]


def test_sides_that_disagree_give_no_figure():
    engine.require_close(["  0.2003171E 01"], ["0.2003212D+01"], "near")
    engine.require_close(["  .2003213+01"], ["0.2003212E+01"], "near")
    with pytest.raises(timing.Failure):
        engine.require_close(["0.21E 01"], ["0.20E+01"], "far")
    a, b = arithmetic.operands(50)
    m = fanfold.machine("ibm360")
    arithmetic.require_right(m.array(a) / m.array(b), "/", a, b, 24, "ibm360")
    with pytest.raises(timing.Failure):
        arithmetic.require_right((a + b).astype(np.float16), "+", a, b, 24, "float16")
    with pytest.raises(timing.Failure):
        timing.command(sys.executable, "-c", "raise SystemExit(3)")


def test_the_table_names_what_missed_its_target():
    figures = {"quick": Figure([2, 4, 9]).over(Figure([1, 1, 3])), "slow": Figure([6, 6])}
    rows = [Row("Work", "ratio", figures, at_most=5), Row("Work", "ratio", figures, at_least=3)]
    text = page.with_table(page.PAGE.read_text("utf-8"), rows, "Here.")
    assert "| Work | ratio | quick 3.0 ±33%; slow 6.0 ±0% | ≤ 5 | **not** slow |" in text
    assert "| ≥ 3 | yes |" in text
    mended = page.with_rows(text, [Row("Work", "ratio", {"slow": Figure([4, 4])}, at_most=5)])
    assert [line for line in mended.splitlines() if line not in text] == ["| Work | ratio | slow 4.0 ±0% | ≤ 5 | yes |"]
    assert "| ≥ 3 | yes |" in mended
    assert all(group in text for group in GROUPS)
