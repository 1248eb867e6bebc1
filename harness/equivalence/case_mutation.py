"""Makes new cases by changing the numbers, LOGICALs and text of others, within the user's bounds."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from math import isfinite
from numbers import Real
from random import Random
from string import ascii_uppercase, digits
from typing import Any, NamedTuple

from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.port_side import port_value
from fanfold.harness.equivalence.slots import Call, Slot
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.support.errors import Error, InputError

_CHARACTERS = [*ascii_uppercase, *digits, *" +-.,"]

Bounds = Mapping[str, tuple[float, float] | None]


class Parent(NamedTuple):
    """Holds a case from which others are made."""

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


class Mutator:
    """Varies the cases of one routine, with a seeded generator."""

    def __init__(self, routine: Routine, bounds: Bounds, random: Random) -> None:
        self._routine, self._bounds, self.random = routine, bounds, random
        nodes = [node for each in routine.reached for block in each.blocks for node in block.nodes]
        self._constants = sorted({0.0, 1.0, *_constants(nodes)})
        self._texts = sorted({" ", *_texts(nodes)})
        self._blocks = {block.name for each in routine.reached for block in each.source.commons}

    def parent(self, case: Case, call: Call) -> Parent:
        """Return a case that has been run, with the inputs that may be varied."""
        slots = [*call.arguments.values(), *(each for each in call.common if each.block in self._blocks)]
        inputs = [
            (key, slot)
            for slot in (*slots, *(each for each in call.saved if each.name in case))
            if slot.before and (slot.codec.form.type is Type.CHARACTER or not isinstance(slot.given, str))
            if self._bounds_of(key := self._routine.key_of(slot), slot)
        ]
        return Parent(case, inputs)

    def choice(self, corpus: Sequence[Parent]) -> Parent:
        """Draw one of some cases, the later ones more often."""
        return corpus[max(self.random.randrange(len(corpus)) for _ in range(2))]

    def _bounds_of(self, key: str, slot: Slot) -> tuple[float, float] | None:
        return self._bounds.get(key, self._bounds.get(slot.name, (-float("inf"), float("inf"))))

    def mutant(self, parent: Parent) -> Case:
        """Return a case with a few of its inputs changed."""
        case = parent.case
        for key, slot in self.random.choices(parent.inputs, k=self.random.choice((1, 1, 2, 2, 3, 5))):
            case = _with_words(case, parent, key, slot, partial(self._changed, key, slot, parent))
        return case

    def with_number(self, parent: Parent, key: str, slot: Slot, at: int, value: float) -> Case:
        """Return a case with one word of a numeric input set to a value, or as near to it as the bounds allow."""
        words = slot.before
        return _with_words(
            parent.case,
            parent,
            key,
            slot,
            lambda: [*words[:at], self._word(key, slot, value, words[at]), *words[at + 1 :]],
        )

    def _word(self, key: str, slot: Slot, value: float, otherwise: int) -> int:
        least, greatest = self._bounds_of(key, slot) or (0, 0)
        value = min(max(value, least), greatest)
        word = slot.codec.words_of(round(value) if slot.codec.form.type is Type.INTEGER else float(value))[0]
        return word if isfinite(value) and least <= number_of(slot, word) <= greatest else otherwise

    def _changed_text(self, slot: Slot, parent: Parent) -> list[int]:
        """Return a slot's words with some text written over one element: from its start, or from any character."""
        random, words, length = self.random, list(slot.before), slot.codec.form.parts
        start = random.randrange(len(words) // length) * length
        old = str(slot.codec.value_of(words[start : start + length])).ljust(length)
        others = [
            str(each.codec.value_of(each.before[: each.codec.form.parts]))
            for _, each in parent.inputs
            if _is_text(each)
        ]
        text = random.choice(random.choice([self._texts, self._texts, others, [old.swapcase()], _CHARACTERS]))
        at = random.randrange(length)
        new = random.choice([text, old[:at] + text + old[at + len(text) :]])
        words[start : start + length] = slot.codec.words_of(new.ljust(length)[:length])
        return words

    def _changed(self, key: str, slot: Slot, parent: Parent) -> list[int]:
        """Return a slot's words with one of them changed, or a run of them, or all in the same way."""
        if _is_text(slot):
            return self._changed_text(slot, parent)
        random, words = self.random, list(slot.before)
        first, last = sorted(random.randrange(len(words)) for _ in range(2))
        span = random.choice([[first], [last], range(first, last + 1), range(len(words))])
        if slot.codec.form.type is Type.LOGICAL:
            return [int(not word) if at in span else word for at, word in enumerate(words)]
        is_whole, (least, greatest) = slot.codec.form.type is Type.INTEGER, self._bounds_of(key, slot) or (0, 0)
        factor, addend = self._line(is_whole, number_of(slot, words[first]), parent, least, greatest)
        made: dict[int, int] = {}
        for at in span:
            if (word := words[at]) not in made:
                made[word] = self._word(key, slot, factor * number_of(slot, word) + addend, word)
            words[at] = made[word]
        return words

    def _line(self, is_whole: bool, old: float, parent: Parent, least: float, greatest: float) -> tuple[float, float]:
        """Choose a change, as a factor and an addend."""
        random = self.random
        sign, other = (
            random.choice((1, 1, -1)),
            random.choice([each for _, each in parent.inputs if not _is_text(each)]),
        )
        near = random.choice((0, 0, 1, -1))
        targets = [random.choice(self._constants) * sign, number_of(other, random.choice(other.before))]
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


def _texts(nodes: Sequence[ir.Node]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ir.Folded):
            yield from _texts(ir.walk(node.operand))
        elif isinstance(node, ir.Characters):
            yield node.text


def _is_text(slot: Slot) -> bool:
    return slot.codec.form.type is Type.CHARACTER


def _with_words(case: Case, parent: Parent, key: str, slot: Slot, words: Callable[[], list[int]]) -> Case:
    """Return a case with other words in one input, or as it is if the machine cannot hold what is wanted."""
    with suppress(Error, ArithmeticError, ValueError, RuntimeWarning), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        # An array that is passed twice stays one array.
        twins = [name for name, other in parent.inputs if slot.storage and other.storage is slot.storage]
        return {**case, **dict.fromkeys([key, *twins], _like_given(slot, words()))}
    return case


def number_of(slot: Slot, word: int) -> float:
    """Return the value of one word of a slot that is not CHARACTER."""
    is_real = slot.codec.form.type not in (Type.INTEGER, Type.LOGICAL)
    return float(slot.codec.real.from_word(word) if is_real else slot.codec.value_of([word]))


def _like_given(slot: Slot, words: list[int]) -> Any:
    """Return the words as a case's value: in NumPy's numbers if they hold every bit and the case had no others."""
    is_machines = type(slot.given).__module__.startswith("fanfold.") or not slot.codec.machine.spec.arithmetic.is_host
    if isinstance(slot.given, list | tuple) and slot.given:
        is_machines |= type(slot.given[0]).__module__.startswith("fanfold.")
    return port_value(slot, words, is_machines)
