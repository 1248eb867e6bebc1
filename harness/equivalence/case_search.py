"""Finds cases for the branches that a proof has not reached, by mutation under the guidance of coverage.

A trial takes a case from the corpus and changes a few of its numbers. It joins the corpus if it reaches some point a
new number of times, in powers of two. The first few to reach each point that the proof lacked are handed back. Trials
run with the checks of `--diagnose`, so that one on which the FORTRAN leaves an array can be dropped.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import isfinite
from numbers import Real
from random import Random
from typing import Any, NamedTuple

from fanfold.emulation.io.job import Ended
from fanfold.harness.equivalence.counted_copy import Counted, CountedCopy, ProofCoverage
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.port_side import port_value
from fanfold.harness.equivalence.slots import Call, Slot
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.support.errors import Error, InputError

TRIALS = 2000
_SEED = 0
_CASES_FOR_A_POINT = 8  # one may reach a slip and yet hide it, as X = 0 hides a wrong factor
_NUMERIC = (Type.INTEGER, Type.REAL, Type.DOUBLE, Type.COMPLEX, Type.DOUBLE_COMPLEX)
# A trial may take this many times the steps of the longest given case, and these more.
_STEP_FACTOR, _SPARE_STEPS = 10, 10_000

Bounds = Mapping[str, tuple[float, float] | None]


class _Parent(NamedTuple):
    case: Case
    inputs: list[tuple[str, Slot]]  # what may be varied, by its name in a case


def checked_bounds(routine: Routine, bounds: object) -> Bounds:
    """Return the user's bounds by the names that a case has."""
    if not isinstance(bounds, Mapping):
        raise InputError(f"bounds is a dict, such as {{'N': (1, 10)}}, not {type(bounds).__name__}")
    for name, pair in bounds.items():
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2 and all(isinstance(end, Real) for end in pair)
        if not (pair is None or (is_pair and pair[0] <= pair[1])):
            raise InputError(f"the bounds of {name} are (least, greatest), or None to leave it alone; not {pair!r}")
    return dict(zip(routine.known(list(bounds), "`bounds`"), bounds.values(), strict=True))


class CaseSearch:
    """Searches on a copy of the routine, from the cases that a proof has passed so far."""

    def __init__(self, routine: Routine, coverage: ProofCoverage, bounds: Bounds) -> None:
        self._routine, self._coverage, self._bounds = routine, coverage, bounds
        self._random = Random(_SEED)
        nodes = [node for each in routine.reached for block in each.blocks for node in block.nodes]
        self._constants = sorted({0.0, 1.0, *_constants(nodes)})
        self._blocks = {block.name for each in routine.reached for block in each.source.commons}
        self._max_steps = coverage.most_steps * _STEP_FACTOR + _SPARE_STEPS
        self._copy = CountedCopy(routine, self._max_steps, diagnose=True)
        self._corpus: list[_Parent] = []
        self._seen: set[tuple[int, int]] = set()
        self._usual: set[object] = set()  # the findings of `diagnose` and the faults that the given cases have too

    def cases(self, trials: int, excused: set[int]) -> Iterator[Case]:
        """Yield each case that reaches something new. The caller adds it to the coverage before it takes the next."""
        coverage = self._coverage
        for case in list(coverage.parents):
            if outcome := self._run(case):
                self._usual |= self._findings()
                self._keep_if_new(case, outcome)
        wanted = dict.fromkeys(set(coverage.scope()) - excused - coverage.returned, _CASES_FOR_A_POINT)
        handed_back: set[int] = set()
        for _ in range(trials if self._corpus else 0):
            if not wanted:
                return
            case = self._mutant()
            if not ((outcome := self._run(case)) and self._is_sound(outcome.call)):
                continue
            call, reached = outcome.call, [at for at in wanted if outcome.counts[at]]
            key = hash(tuple(tuple(slot.before) for slot in (*call.slots, *call.saved)))
            # A call that stops has no values to compare, so its points are still sought in calls that return.
            is_wanted = key not in handed_back and any(not (call.stop and coverage.counts[at]) for at in reached)
            self._keep_if_new(case, outcome)
            if is_wanted:
                handed_back.add(key)
                for at in () if call.stop else reached:
                    wanted[at] -= 1
                wanted = {at: count for at, count in wanted.items() if count}
                yield case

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
        slots = [*call.arguments.values(), *(each for each in call.common if each.block in self._blocks)]
        inputs = [
            (key, slot)
            for slot in (*slots, *(each for each in call.saved if each.name in case))
            if slot.codec.form.type in (*_NUMERIC, Type.LOGICAL) and slot.before and not isinstance(slot.given, str)
            if self._bounds_of(key := self._routine.key_of(slot), slot)
        ]
        if inputs and not signature <= self._seen:
            self._seen |= signature
            self._corpus.append(_Parent(case, inputs))

    def _bounds_of(self, key: str, slot: Slot) -> tuple[float, float] | None:
        return self._bounds.get(key, self._bounds.get(slot.name, (-float("inf"), float("inf"))))

    def _mutant(self) -> Case:
        random = self._random
        parent = self._corpus[max(random.randrange(len(self._corpus)) for _ in range(2))]  # newer ones more often
        case = dict(parent.case)
        for key, slot in random.choices(parent.inputs, k=random.choice((1, 1, 2, 2, 3, 5))):
            with suppress(Error, ArithmeticError, ValueError), warnings.catch_warnings():  # too large for the machine
                warnings.simplefilter("error", RuntimeWarning)
                with suppress(RuntimeWarning):
                    value = _like_given(slot, self._changed(key, slot, parent))
                    # An array that is passed twice stays one array.
                    twins = [name for name, other in parent.inputs if slot.storage and other.storage is slot.storage]
                    case.update(dict.fromkeys([key, *twins], value))
        return case

    def _changed(self, key: str, slot: Slot, parent: _Parent) -> list[int]:
        """Return a slot's words with one of them changed, or a run of them, or all in the same way."""
        random, words = self._random, list(slot.before)
        first, last = sorted(random.randrange(len(words)) for _ in range(2))
        span = random.choice([[first], [last], range(first, last + 1), range(len(words))])
        if slot.codec.form.type is Type.LOGICAL:
            return [int(not word) if at in span else word for at, word in enumerate(words)]
        is_whole, (least, greatest) = slot.codec.form.type is Type.INTEGER, self._bounds_of(key, slot) or (0, 0)
        factor, addend = self._line(is_whole, _number(slot, words[first]), parent, least, greatest)
        made: dict[int, int] = {}
        for at in span:
            if (word := words[at]) not in made:
                value = min(max(factor * _number(slot, word) + addend, least), greatest)
                new = slot.codec.words_of(round(value) if is_whole else float(value))[0]
                made[word] = new if isfinite(value) and least <= _number(slot, new) <= greatest else word
            words[at] = made[word]
        return words

    def _line(self, is_whole: bool, old: float, parent: _Parent, least: float, greatest: float) -> tuple[float, float]:
        """Choose a change, as a factor and an addend."""
        random = self._random
        sign, other = random.choice((1, 1, -1)), random.choice(parent.inputs)[1]
        near = random.choice((0, 0, 1, -1))
        targets = [random.choice(self._constants) * sign, _number(other, random.choice(other.before))]
        choices: list[tuple[float, float]] = [(0, 0), (-1, 0), (1, sign), (random.choice((0.5, 2)), 0)]
        choices += [(0, each + near if is_whole else each * (1 + near / 64)) for each in targets] * 2
        if is_whole:
            choices += [(0, random.randint(-1, 8)), (1, random.randint(-4, 4))] * 2
        else:
            choices += [(10 ** random.uniform(-size, size), 0) for size in (1, 3, 12, 30)]
            choices += [(1, random.gauss(0, abs(old) or 1)), (0, sign * 10 ** random.uniform(-3, 3))]
        if isfinite(greatest - least):
            choices += [(0, least), (0, greatest), *[(0, random.uniform(least, greatest))] * 3]
        return random.choice(choices)


def _constants(nodes: Sequence[ir.Node]) -> Iterator[float]:
    for node in nodes:
        if isinstance(node, ir.Folded):
            yield from _constants(ir.walk(node.operand))
        elif isinstance(node, ir.Number):
            with suppress(ValueError):
                if isfinite(value := float(node.text.upper().replace("D", "E"))):
                    yield value


def _number(slot: Slot, word: int) -> float:
    is_real = slot.codec.form.type not in (Type.INTEGER, Type.LOGICAL)
    return float(slot.codec.real.from_word(word) if is_real else slot.codec.value_of([word]))


def _like_given(slot: Slot, words: list[int]) -> Any:
    """Return the words as a case's value: in NumPy's numbers if they hold every bit and the case had no others."""
    is_machines = type(slot.given).__module__.startswith("fanfold.") or not slot.codec.machine.spec.arithmetic.is_host
    if isinstance(slot.given, list | tuple) and slot.given:
        is_machines |= type(slot.given[0]).__module__.startswith("fanfold.")
    return port_value(slot, words, is_machines)
