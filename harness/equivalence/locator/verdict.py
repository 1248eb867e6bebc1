"""Weighs the experiments on one case, and decides which card to name and how sure that is."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

from fanfold.emulation.runtime.executable import SourceLocation
from fanfold.emulation.runtime.trace_events import Kind
from fanfold.emulation.target.scalars import Real
from fanfold.harness.equivalence.compare_outputs import Difference
from fanfold.harness.equivalence.locator.alignment import Alignment, Symptom
from fanfold.harness.equivalence.locator.alterations import Omitted, OtherBounds, OtherElements, OtherValues, OtherWay
from fanfold.harness.equivalence.locator.experiments import Experiments, Outcome
from fanfold.harness.equivalence.locator.fortran_trace import Step
from fanfold.harness.equivalence.locator.gap_comparison import GapComparison
from fanfold.harness.equivalence.locator.hypotheses import Hypotheses
from fanfold.harness.equivalence.locator.port_trace import Store
from fanfold.harness.equivalence.trials import Trial

_MOST_SYMPTOMS = 4
_MOST_RIVALS = 40
_TELLING = (OtherWay, OtherBounds, OtherElements, OtherValues, Omitted)  # which to report first, of equal ones


class Verdict(NamedTuple):
    """Holds the step at which the port goes wrong, or the likeliest one if it is not `is_sure`.

    `outcome` is the experiment that shows it, if one does, and `instead` is what the port has in the step's place.
    `call` is the statement to name in its stead, if the step is in a routine that the port gets right or does not have.
    `others` are the statements that may equally be at fault.
    """

    step: Step
    is_sure: bool
    outcome: Outcome | None = None
    instead: Store | Real | None = None
    call: SourceLocation | None = None
    others: Sequence[SourceLocation] = ()


class Judge:
    """Reaches the verdict on one case. `cleared` names the callees whose ports agreed on every call."""

    def __init__(self, alignment: Alignment, experiments: Experiments, cleared: Collection[str]) -> None:
        self._alignment, self._experiments = alignment, experiments
        self._blameless = {*cleared, *alignment.unported}
        symptoms = alignment.symptoms()
        self._symptoms = list(islice(symptoms, _MOST_SYMPTOMS))
        self._clear = next((each for each in chain(self._symptoms, symptoms) if each.is_clear), None)
        if self._clear and self._clear not in self._symptoms:
            self._symptoms[-1] = self._clear

    def verdict(self, trial: Trial) -> Verdict | None:
        """Try the gaps that lead up to each symptom in turn, until the port's next stray has been explained."""
        alignment, outcomes = self._alignment, list[Outcome]()
        hypotheses = Hypotheses(alignment)
        for gap in [*(each.gap for each in self._symptoms), alignment.gaps[-1]]:
            for series in hypotheses.up_to(gap.number):
                outcomes += self._experiments.confirmed(series)
                if any(each.gives_the_answer and not each.was_given for each in outcomes):
                    break
            if any(each.first < gap.end or each.gives_the_answer for each in outcomes):
                break
        if outcomes:
            return self._of_outcomes(outcomes)
        is_at_the_end = not self._clear or self._clear.gap is alignment.gaps[-1]
        if isinstance(trial.answer.error, IndexError) and is_at_the_end and (last := alignment.overrun_loop()):
            return Verdict(last, False, call=self._call(last))
        return self._without_an_experiment(trial.wrong)

    def _of_outcomes(self, outcomes: list[Outcome]) -> Verdict:
        likeliest = sorted(outcomes, key=lambda each: (each.first, not each.gives_the_answer))[:_MOST_RIVALS]
        rivals = self._experiments.closest(likeliest)
        best = min(map(self._weakness, rivals))
        rivals = [each for each in rivals if self._weakness(each) == best]
        outcome = min(rivals, key=lambda each: (not each.is_ample, _TELLING.index(type(each.alteration.change))))
        step, change = outcome.alteration.step, outcome.alteration.change
        # An alteration may only pass on a wrong operand, which the port computed unseen or rounded otherwise.
        operands = self._alignment.missing_operands(step)
        if operands and (twin := self._alignment.rounded_otherwise(operands[0])):
            return Verdict(operands[0], True, None, twin, self._call(operands[0]))
        places = self._places([*(each.alteration.step for each in rivals), *operands, *self._unexplained(outcome)])
        instead = change.first if isinstance(change, OtherValues) else None
        is_sure = len(places) == 1 and outcome.is_ample
        return Verdict(step, is_sure, outcome, instead, self._call(step), places[1:])

    def _weakness(self, outcome: Outcome) -> tuple[bool, bool, bool]:
        """Return the key that orders outcomes which follow the port equally closely, the most telling first."""
        return outcome.was_given, not outcome.gives_the_answer, self._call(outcome.alteration.step) is not None

    def _unexplained(self, outcome: Outcome) -> list[Step]:
        """Return the first clear symptom, if the alteration comes after it or leaves its stray unexplained."""
        if not (clear := self._clear):
            return []
        strays = (each for each in clear.gap.stores if self._alignment.is_stray(each) and each.source.variable)
        is_skipped = any(each.order < outcome.first for each in islice(strays, 1))
        return [clear.step] * (is_skipped or clear.step.order < outcome.alteration.step.order)

    def _without_an_experiment(self, wrong: Sequence[Difference]) -> Verdict | None:
        """Name the origin of the first clear symptom, or else the last store into a wrong output."""
        alignment, fortran = self._alignment, self._alignment.fortran
        if self._clear:
            step = next(iter(alignment.missing_operands(self._clear.step)), self._clear.step)
            if twin := alignment.rounded_otherwise(step):
                return Verdict(step, True, None, twin, self._call(step))
            if step is self._clear.step:
                step = self._first_unmatched_source(self._clear)
            return Verdict(step, False, call=self._call(step))
        last_stores = {fortran.variable(each): each for each in fortran.steps if each.site.kind is Kind.ASSIGNMENT}
        steps = sorted(
            (last_stores[each.name] for each in wrong if each.name in last_stores), key=lambda each: each.order
        )
        return Verdict(steps[0], False, call=self._call(steps[0])) if steps else None

    def _first_unmatched_source(self, symptom: Symptom) -> Step:
        """Go back from a symptom through the operands that were stored in its gap and that no line of the port has."""
        fortran, step = self._alignment.fortran, symptom.step
        unmatched = chain.from_iterable(GapComparison(self._alignment, symptom.gap).unmatched_steps)
        for earlier in sorted(unmatched, key=lambda each: -each.order):
            if earlier.order < step.order and earlier.site.routine == step.site.routine:
                used = {each.name for each in fortran.operands(step, with_subscripts=True)}
                step = earlier if fortran.variable(earlier) in used else step
        return step

    def _call(self, step: Step) -> SourceLocation | None:
        if step.site.routine not in self._blameless:
            return None
        callers = self._alignment.fortran.callers(step)
        return next((each for each in callers if each.routine not in self._blameless), None)

    def _places(self, steps: Iterable[Step]) -> list[SourceLocation]:
        places = (self._call(each) or SourceLocation(each.site.routine, each.site.place) for each in steps)
        return list({str(each): each for each in places}.values())
