"""Sets a run against its reference for a report, which needs only the totals and the marks of the lines it shows."""

from collections.abc import Sequence
from itertools import compress, starmap

from fanfold.emulation.io.result import Run
from fanfold.harness.compare.align_by_origin import LinePair, pair_runs, paired_values
from fanfold.harness.compare.align_by_shape import tables_in
from fanfold.harness.compare.digits import MOST_DIGITS
from fanfold.harness.report.side_by_side import WrongDigits
from fanfold.harness.study.digits import judge_number
from fanfold.harness.study.rows import Counts, Tally, counts_of


def judge_run(run: Run, reference: Run) -> tuple[Tally, WrongDigits]:
    """Return the tally of a run's numbers, and their wrong digits."""
    pairs = [pair for unit in pair_runs(run, reference, lazily=True).values() for pair in unit]
    if tables := tables_in(pairs):
        import numpy as np  # which is slow to import, and short outputs do without

        from fanfold.harness.study.judged_tables import DIGITS_ERROR, judge_table

        wrong, is_left = WrongDigits(), np.ones(len(pairs), np.bool_)
        numbers, wrong_numbers, estimates = 0, 0, [np.empty(0)]
        for rows, ours, theirs in tables:
            if judged := judge_table(ours, theirs):
                is_left[rows] = np.logical_not(judged.is_settled)
                wrong.defer(compress(zip(ours, theirs, strict=True), judged.wrong))
                numbers, wrong_numbers = numbers + judged.numbers, wrong_numbers + sum(judged.wrong)
                estimates.append(judged.digits)
        rest, digits = _one_by_one([*compress(pairs, is_left)], wrong), np.sort(np.concatenate(estimates))
        counts = rest._replace(numbers=rest.numbers + numbers, wrong=rest.wrong + wrong_numbers)
        least, most = (
            counts._replace(digits=[*(digits + error * (digits < MOST_DIGITS)).tolist(), *rest.digits]).tally()
            for error in (-DIGITS_ERROR, DIGITS_ERROR)
        )
        if least == most:  # so the estimates' errors do not show
            return least, wrong
    wrong = WrongDigits()
    return _one_by_one(pairs, wrong).tally(), wrong


def _one_by_one(pairs: Sequence[LinePair], wrong: WrongDigits) -> Counts:
    return counts_of(wrong.add(each) for pair in pairs for each in starmap(judge_number, paired_values(*pair)))
