"""Runs the FORTRAN with one statement altered, and measures how much of the port's behaviour that accounts for."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from fanfold.emulation.runtime.trace_events import Kind
from fanfold.harness.equivalence.compare_outputs import words_left
from fanfold.harness.equivalence.fortran_side import Case
from fanfold.harness.equivalence.locator.alignment import Alignment
from fanfold.harness.equivalence.locator.alterations import Alteration, OtherElements, OtherValues, altering
from fanfold.harness.equivalence.locator.fortran_trace import FortranTrace
from fanfold.harness.equivalence.locator.keys import key_of
from fanfold.harness.equivalence.locator.similarity import Similarity
from fanfold.harness.equivalence.port_side import Port
from fanfold.harness.equivalence.trials import Trial
from fanfold.harness.library.marshalling import ArgumentError

_MOST_WORK = 70_000_000  # counted in events
_WORK_OF_A_RUN = 60_000  # to make a fresh copy
_SHARE_OF_THE_REST = 0.6  # that one series of alterations may take
_STORES_PAST_THE_STRAY = 4
_NEW_VALUES_COMPARED = 200
_ANCHORS_COMPARED = 30
_AMPLE_GAIN = 3
_SPARE_PASSES = 1000


class Outcome(NamedTuple):
    """Holds what came of a confirmed alteration.

    `first` is the order of the port's earliest stray that the FORTRAN now has too, or infinity. That `was_given` if the
    alteration itself stored it. The evidence `is_ample` if the FORTRAN gives the port's answer, or computes too many of
    its strays for chance.
    """

    alteration: Alteration
    first: float
    was_given: bool
    gives_the_answer: bool
    is_ample: bool


class Experiments:
    """Tries alterations on one case, each at most once."""

    def __init__(self, port: Port, case: Case, trial: Trial, alignment: Alignment) -> None:
        self._port, self._case, self._alignment = port, case, alignment
        fortran = alignment.fortran
        self._known = np.unique(fortran.bits)
        self._stores_a_value = np.array([site.kind is Kind.ASSIGNMENT for site in fortran.sites])
        self._answer = self._words_of_the_answer(trial)
        self._tried: set[object] = set()
        self._work = 0

    def confirmed(self, alterations: Iterable[Alteration]) -> list[Outcome]:
        """Try as many of the alterations as the budget allows, and return the outcomes of those that are confirmed."""
        outcomes, most = [], self._work + (_MOST_WORK - self._work) * _SHARE_OF_THE_REST
        for alteration in alterations:
            if self._work > most:
                break
            if (identity := _identity(alteration)) not in self._tried:
                self._tried.add(identity)
                if (run := self._run(alteration)) and (outcome := self._outcome(alteration, run)):
                    outcomes.append(outcome)
        return outcomes

    def closest(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """Return the outcomes whose runs follow the port most closely, until just past the first explained stray."""
        if len(outcomes) == 1:
            return [*outcomes]
        alignment, first = self._alignment, min(each.first for each in outcomes)
        since = alignment.gap_of(min((each.alteration.step for each in outcomes), key=lambda each: each.order))
        end = int(min(first + _STORES_PAST_THE_STRAY, len(alignment.port.stores) + 1))
        similarity, position = Similarity(alignment.port, since.start, end), since.steps[0].position
        runs = (self._run(each.alteration) for each in outcomes)  # made again, since all would fill the memory
        most = 2 * similarity.length
        scores = [similarity.of(run.keys_from(position, most, alignment.unported)) if run else 0 for run in runs]
        return [each for each, score in zip(outcomes, scores, strict=True) if score == max(scores)]

    def _run(self, alteration: Alteration) -> FortranTrace | None:
        alignment, change = self._alignment, alteration.change
        stores = []
        if isinstance(change, OtherValues | OtherElements):
            stores = alignment.by_source[change.first.source]
            stores = stores[bisect_left(stores, change.first.order, key=lambda each: each.order) :]
        alter = altering(alteration, stores, alignment.fortran.target)
        # It need go no further than the port was followed.
        passes = 2 * max(alteration.step.order, len(alignment.port.stores) + len(alignment.port.passes)) + _SPARE_PASSES
        self._work += _WORK_OF_A_RUN
        try:
            run = FortranTrace(self._port.routine, self._case, passes, (alteration.step.number, alter))
        except Exception:  # a value does not fit the machine, or a Python function among the arguments refuses it
            return None
        self._work += len(run.events)
        return run

    def _outcome(self, alteration: Alteration, run: FortranTrace) -> Outcome | None:
        """Judge a run. It confirms the alteration if it gives the port's answer, or gains more values than it loses.

        It gains each stray that it computes and was not given. It loses each of the next anchors that it now lacks.
        """
        step, anchors = alteration.step, self._alignment.anchors
        stored = np.flatnonzero(self._stores_a_value[run.events["site"]])
        stored = stored[stored >= step.position]
        bits = run.bits[stored]
        is_new = self._known[np.searchsorted(self._known, bits) % len(self._known)] != bits
        found: dict[int, bool] = {}  # whether each was given
        for position in stored[is_new][:_NEW_VALUES_COMPARED].tolist():
            event = run.event(position)
            if stray := self._alignment.strays.get(key_of(event.value(run.target))):
                is_given = isinstance(alteration.change, OtherValues) and event.site == step.number
                found.setdefault(stray.order, is_given)
        slots = (slot.after for slot in run.call.slots if slot.name not in self._port.ignored)
        gives_the_answer = not run.call.stop and list(slots) == self._answer
        gained = sum(not is_given for is_given in found.values())
        if not gives_the_answer:
            if not gained:
                return None
            at = bisect_left(anchors, step.order, key=lambda each: each.order)
            following = self._alignment.fortran.bits[[each.position for each in anchors[at : at + _ANCHORS_COMPARED]]]
            if gained <= np.isin(following, run.bits, invert=True).sum():
                return None
        if isinstance(alteration.change, OtherValues) and alteration.change.first.order > min(found, default=inf):
            return None  # a value cannot be the cause of one that the port had before it
        # Many a wrong INTEGER leads to the same next values, so only the answer will do for one.
        gives_integers = isinstance(alteration.change, OtherValues) and isinstance(step.key, int)
        first, is_ample = min(found, default=inf), gives_the_answer or (gained >= _AMPLE_GAIN and not gives_integers)
        return Outcome(alteration, first, bool(found) and found[min(found)], gives_the_answer, is_ample)

    def _words_of_the_answer(self, trial: Trial) -> list[list[int]] | None:
        """Return the port's outputs as the FORTRAN's words, or None if it has none that tell it from the FORTRAN."""
        if trial.answer.error:
            return None
        routine, values = self._port.routine, trial.answer.values
        slots = [slot for slot in trial.call.slots if slot.name not in self._port.ignored]
        try:
            with routine.library.machine.watch(stops=False):
                words = [words_left(routine, slot, values.get(slot), slot.before) for slot in slots]
        except ArgumentError:
            return None
        return None if words == [slot.after for slot in slots] else words


def _identity(alteration: Alteration) -> object:
    change = alteration.change
    if isinstance(change, OtherValues | OtherElements):
        return alteration.step.order, change.first.order, getattr(change, "shift", None)
    return alteration.step.order, change
