"""A report that judges tables in arrays, and draws only the rows it shows, is the one that does everything in full."""

import pytest

import fanfold
from fanfold.harness.compare import align_by_shape
from fanfold.harness.compare.align_by_origin import pair_runs, paired_values
from fanfold.harness.report import comparison, side_by_side
from fanfold.harness.report.judged_run import judge_run
from fanfold.harness.run.api import gather
from fanfold.harness.run.backends import Options
from fanfold.harness.study.assessment import assess
from fanfold.harness.study.digits import judge_number
from fanfold.harness.study.judged_tables import DIGITS_ERROR, judge_table
from fanfold.harness.study.reference_run import ReferenceRun
from fanfold.harness.study.rows import counts_of, tally
from tests.harness.compare.seeded_tables import MACHINE_PAIRS, source


@pytest.mark.parametrize(("seed", "name"), list(enumerate(["ibm360", "ge635", "cdc6400", "univac1108", "ieee32"])))
def test_a_table_is_judged_as_its_numbers_are_in_exact_arithmetic(seed, name, monkeypatch):
    monkeypatch.setattr(align_by_shape, "_LEAST_ROWS", 2)
    runner, machine = ReferenceRun(gather(source(seed), None)), fanfold.machine(name)
    run, reference = runner.run(machine), runner.reference(machine)
    settled = 0
    for _, ours, theirs in align_by_shape.tables_in(pair_runs(run, reference, lazily=True)["printer"]):
        if judged := judge_table(ours, theirs):
            rows = [row for row, is_settled in enumerate(judged.is_settled) if is_settled]
            lines = [[judge_number(*pair) for pair in paired_values(ours[row], theirs[row])] for row in rows]
            assert [judged.wrong[row] for row in rows] == [sum(each.wrong > 0 for each in line) for line in lines]
            exact = counts_of(each for line in lines for each in line)
            assert (judged.numbers, 0) == (exact.numbers, exact.noise)
            assert judged.digits.tolist() == pytest.approx(exact.digits, abs=DIGITS_ERROR, rel=0)
            settled += len(rows)
    assert settled > 25
    assert judge_run(run, reference)[0] == tally(assess(run, reference).numbers)


@pytest.mark.parametrize(("seed", "machines"), list(enumerate([*MACHINE_PAIRS, ("ibm360", "ibm360")])))
def test_a_report_is_the_same_with_every_row_worked_out(seed, machines, monkeypatch):
    def report():
        runs = [fanfold.run(source(seed), machine=name) for name in machines]
        return comparison.comparison_report(gather(source(seed), None), Options(), runs, None, fanfold.compare(*runs))

    monkeypatch.setattr(side_by_side, "_MOST_ROWS", 100)
    monkeypatch.setattr(align_by_shape, "_LEAST_ROWS", 2)
    quick = report()
    monkeypatch.setattr(align_by_shape, "_LEAST_ROWS", 10**9)
    monkeypatch.setattr(comparison._Marker, "has_mark", lambda *_: None)
    assert "left out" in quick
    assert quick.splitlines() == report().splitlines()
