"""Finds cases for the branches that a proof has not reached, by mutation under the guidance of coverage.

A trial takes a case from the corpus and changes a few of its numbers. It joins the corpus if it reaches some point a
new number of times, in powers of two. The first few to reach each point that the proof lacked are handed back. Trials
run with the checks of `--diagnose`, so that one on which the FORTRAN leaves an array can be dropped. The
corpus then serves `boundary_search`.
"""

from collections.abc import Iterator
from random import Random

from fanfold.emulation.io.job import Ended
from fanfold.harness.equivalence.boundary_search import BoundarySearch
from fanfold.harness.equivalence.case_mutation import Bounds, Mutator, Parent
from fanfold.harness.equivalence.counted_copy import Counted, CountedCopy, ProofCoverage
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.slots import Call

TRIALS = 2000
_SEED = 0
_CASES_FOR_A_POINT = 8  # one may reach a slip and yet hide it, as X = 0 hides a wrong factor
# A trial may take this many times the steps of the longest given case, and these more.
_STEP_FACTOR, _SPARE_STEPS = 10, 10_000


class CaseSearch:
    """Searches on a copy of the routine, from the cases that a proof has passed so far."""

    def __init__(self, routine: Routine, coverage: ProofCoverage, bounds: Bounds) -> None:
        self._routine, self._coverage = routine, coverage
        self._mutator = Mutator(routine, bounds, Random(_SEED))
        self._max_steps = coverage.most_steps * _STEP_FACTOR + _SPARE_STEPS
        self._copy = CountedCopy(routine, self._max_steps, diagnose=True)
        self._corpus: list[Parent] = []
        self._seen: set[tuple[int, int]] = set()
        self._handed_back: set[int] = set()
        self._usual: set[object] = set()  # the findings of `diagnose` and the faults that the given cases have too

    def cases(self, trials: int, excused: set[int]) -> Iterator[Case]:
        """Yield each case that reaches something new, then those at boundaries. The caller counts each at once."""
        coverage = self._coverage
        for case in list(coverage.parents):
            if outcome := self._run(case):
                self._usual |= self._findings()
                self._keep_if_new(case, outcome)
        wanted = dict.fromkeys(set(coverage.scope()) - excused - coverage.returned, _CASES_FOR_A_POINT)
        for _ in range(trials if self._corpus else 0):
            if not wanted:
                break
            case = self._mutator.mutant(self._mutator.choice(self._corpus))
            if not ((outcome := self._run(case)) and self._is_sound(outcome.call)):
                continue
            call, reached = outcome.call, [at for at in wanted if outcome.counts[at]]
            # A call that stops has no values to compare, so its points are still sought in calls that return.
            is_wanted = any(not (call.stop and coverage.counts[at]) for at in reached)
            self._keep_if_new(case, outcome)
            if is_wanted and self._is_first(call):
                for at in () if call.stop else reached:
                    wanted[at] -= 1
                wanted = {at: count for at, count in wanted.items() if count}
                yield case
        if self._corpus:
            boundaries = BoundarySearch(self._routine, self._mutator, self._max_steps)
            yield from boundaries.cases(self._corpus, trials // 2, self._is_fit)

    def _is_fit(self, case: Case) -> bool:
        outcome = self._run(case)
        return outcome is not None and self._is_sound(outcome.call) and self._is_first(outcome.call)

    def _is_first(self, call: Call) -> bool:
        """Note a call's inputs as handed back, and say whether they had not been."""
        count = len(self._handed_back)
        self._handed_back.add(hash(tuple(tuple(slot.before) for slot in (*call.slots, *call.saved))))
        return len(self._handed_back) > count

    def _run(self, case: Case) -> Counted | None:
        self._copy.follow()
        self._copy.interpreter.past_remarks.clear()
        try:
            return self._copy.call(case)
        except Exception:  # the arguments do not fit together, or a Python function among them refuses
            return None

    def _findings(self) -> set[object]:
        run = self._copy.library.last_run
        return {*self._copy.interpreter.past_remarks, *(fault.kind for fault in (run.faults if run else ()))}

    def _is_sound(self, call: Call) -> bool:
        """Say whether the last call was free of new findings, and returned or came to a STOP."""
        new = self._findings() - self._usual
        if any(not isinstance(each, str) for each in new):  # it may have written beside an array
            self._copy = CountedCopy(self._routine, self._max_steps, diagnose=True)
        return not new and (call.stop is None or isinstance(call.stop.__context__, Ended))

    def _keep_if_new(self, case: Case, outcome: Counted) -> None:
        signature, call = {(at, count.bit_length()) for at, count in enumerate(outcome.counts) if count}, outcome.call
        if not signature <= self._seen and (parent := self._mutator.parent(case, call)).inputs:
            self._seen |= signature
            self._corpus.append(parent)
