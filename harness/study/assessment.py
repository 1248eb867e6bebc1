"""A run set against its reference."""

from fanfold.emulation.io.result import Run, Value
from fanfold.harness.compare.align_by_origin import pair_runs, paired_values
from fanfold.harness.study.digits import Number, judge_number
from fanfold.harness.study.outcome_changes import Change, find_changes
from fanfold.support.record import Frozen


class Assessment(Frozen):
    changes: list[Change]  # the gravest kind first
    numbers: list[Number]  # in the order of output
    unpaired: list[Value]  # the run's numbers that the reference has no partner for

    @property
    def changes_by_rounding(self) -> list[Change]:
        """List the changes, without those that the machine's words would make with any arithmetic."""
        return [change for change in self.changes if change.kind != "word"]


def assess(run: Run, reference: Run) -> Assessment:
    """Pair a run with its reference, and find its changes of outcome and each number's correct digits."""
    pairs = pair_runs(run, reference)
    numbers: list[Number] = []
    unpaired: list[Value] = []
    for unit_pairs in pairs.values():
        for ours, theirs in unit_pairs:
            if ours is None or not ours.values:
                continue
            judged = [judge_number(*pair) for pair in paired_values(ours, theirs)]
            numbers += judged
            unpaired += ours.values[len(judged) :]
    return Assessment(find_changes(run, reference, pairs), numbers, unpaired)
