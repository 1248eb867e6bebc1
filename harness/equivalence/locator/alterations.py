"""Defines the ways in which an experiment may alter one statement of the FORTRAN."""

from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import isfinite
from typing import Literal, TypeAlias

from fanfold.emulation.runtime.alteration import ASKED_FIRST, Alter, Part
from fanfold.emulation.target.representation import Target
from fanfold.emulation.target.scalars import Real
from fanfold.harness.equivalence.locator.fortran_trace import Step
from fanfold.harness.equivalence.locator.line_effects import UNCHANGED
from fanfold.harness.equivalence.locator.port_trace import Store
from fanfold.language.types import PART_OF, Type
from fanfold.support.record import Frozen

NO_PASS = -10_000  # added to a limit; it fits the shortest INTEGER


class OtherWay(Frozen):
    """A test takes the way that is so many further on in its list of `ways`.

    It does so once; or from now on; or it keeps to the way that it so took first, whatever it finds.
    """

    turn: int
    ways: int
    extent: Literal["once", "from now on", "fixed"]


class OtherBounds(Frozen):
    """A loop has so much added to its first value and its limit. `one_pass` says what it does with an empty range."""

    first: int
    limit: int
    one_pass: bool = False


class Omitted(Frozen):
    """An assignment or a CALL is left out."""


class OtherValues(Frozen):
    """An assignment stores, in turn, what one line of the port stored from `first` on, with `shift` added."""

    first: Store
    shift: int


class OtherElements(Frozen):
    """An assignment stores into the elements that one line of the port did, from `first` on."""

    first: Store


Change: TypeAlias = OtherWay | OtherBounds | Omitted | OtherValues | OtherElements


class Alteration(Frozen):
    """A change of one statement, which begins at `step`."""

    step: Step
    change: Change


def altering(alteration: Alteration, stores: Sequence[Store], target: Target) -> Alter:
    """Make the function that carries out an alteration in one run. `stores` are the port's, if it takes them."""
    change, count = _changing(alteration, stores, target), 0
    is_once = isinstance(alteration.change, OtherWay) and alteration.change.extent == "once"

    def alter(part: Part, bits: int) -> int:
        nonlocal count
        count += part in ASKED_FIRST
        since = count - 1 - alteration.step.instance
        return bits if since < 0 or (since and is_once) else change(part, bits)

    return alter


def _changing(alteration: Alteration, stores: Sequence[Store], target: Target) -> Alter:
    def whole(value: int) -> int:
        return target.machine.integer(value)._register[0]

    def word(store: Store, shift: int) -> int:
        symbol = alteration.step.site.symbol
        assert symbol is not None
        if symbol.type in (Type.INTEGER, Type.LOGICAL):
            return whole(int(store.value) + shift) if symbol.type is Type.INTEGER else int(bool(store.value))
        return target.real_type(PART_OF.get(symbol.type, symbol.type))(_exact(store)).word

    match alteration.change:
        case OtherWay(turn, ways, "fixed"):
            taken: dict[Part, int] = {}
            return lambda part, way: taken.setdefault(part, (way - 1 + turn) % ways + 1)
        case OtherWay(turn, ways):
            return lambda _, way: (way - 1 + turn) % ways + 1
        case OtherBounds(first, limit, one_pass):
            parts = {Part.FIRST: whole(first), Part.LIMIT: whole(limit), Part.ONE_PASS: int(one_pass)}
            return lambda part, _: parts[part]
        case OtherElements():
            return _feeding(Part.SUBSCRIPT, stores, lambda each: [whole(at + 1) for at in each.subscripts if at >= 0])
        case OtherValues(_, shift):
            return _feeding(Part.VALUE, stores, lambda each: [word(each, shift)])
    return lambda part, bits: 0 if part is Part.RUNS else bits


def _feeding(wanted: Part, stores: Sequence[Store], contents: Callable[[Store], list[int]]) -> Alter:
    """Give a part the contents of each store in turn. Where the port changed nothing, neither does the statement."""
    waiting, ready = deque(stores), deque[int]()

    def alter(part: Part, bits: int) -> int:
        if part is Part.RUNS and waiting and waiting[0].value is UNCHANGED:
            waiting.popleft()
            return 0
        if part is wanted and waiting and not ready:
            ready.extend(contents(waiting.popleft()))
        return ready.popleft() if part is wanted and ready else bits

    return alter


def _exact(store: Store) -> Real | Fraction | float:
    """Return a number in a form that the machine takes at its exact value, and not as a decimal constant."""
    if isinstance(store.value, Real):
        return store.value
    number = float(store.value)
    return Fraction(number) if number and isfinite(number) else number
