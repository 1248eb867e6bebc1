"""Notes chosen calls of a running program, before and after, and makes each into a case that stands alone."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fanfold.emulation.runtime.executable import SourceLocation
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.harness.equivalence.fortran_side import CARDS, Routine
from fanfold.harness.equivalence.live_call import LiveCall
from fanfold.harness.equivalence.port_side import port_value
from fanfold.harness.equivalence.slots import Call, Slot
from fanfold.harness.library.api import Library
from fanfold.support.errors import InputError


@dataclass
class Snapshot:
    """Holds the words of one call, by their names in a case. `number` counts the routine's calls from 1."""

    routine: str
    number: int
    caller: SourceLocation | None
    slots: dict[str, Slot]
    procedures: Mapping[str, str | None]
    overlapping: set[str]
    first_card: int  # the deck's position before the call
    cards: Sequence[object] = ()  # those that the call read
    result: list[int] | None = None  # None until it returns, and so for a call that stops the job

    def case(self, is_machine: bool) -> dict[str, Any]:
        """Return the values before the call. Two arguments that are one array are one object."""
        made: dict[object, object] = {}
        for key, slot in self.slots.items():
            if (slot.storage or key) not in made:
                made[slot.storage or key] = port_value(slot, slot.before, is_machine)
        values = {key: made[slot.storage or key] for key, slot in self.slots.items()}
        return {**values, **self.procedures, **({CARDS: list(self.cards)} if self.cards else {})}

    def replayed(self, routine: Routine, case: Mapping[str, Any]) -> Call | None:
        """Make the call alone, in another library. Return None unless it ends as it did in the run.

        Where arguments overlapped, the run shows each one's changes in the other too, and a case does not.
        """
        if None in self.procedures.values():
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                call = routine.call(case)
        except InputError:
            return None
        if call.stop or self.result is None:
            return call if call.stop and self.result is None else None
        for slot in (*call.arguments.values(), *call.common, *call.saved):
            key = routine.key_of(slot)
            if key in self.slots and slot.after != self.slots[key].after:
                words = zip(slot.before, slot.after, self.slots[key].after, strict=False)
                if key not in self.overlapping or any(old != new != seen for old, new, seen in words):
                    return None
        return call if (call.result.after if call.result else []) == self.result else None


class SnapshotTaker:
    """Intercepts calls, and notes those that are `wanted`, which is told the routine and the call's number.

    `taken` lists the calls in the order of their returns, so an inner call comes before the call that made it.
    """

    def __init__(
        self, library: Library, interpreter: Interpreter, wanted: Callable[[str, int], bool], is_whole: bool = False
    ) -> None:
        self._library, self._interpreter, self._wanted, self._is_whole = library, interpreter, wanted, is_whole
        self._routines: dict[str, Routine] = {}
        self._active: list[tuple[Snapshot, LiveCall, dict[str, Slot]] | None] = []
        self.counts: Counter[str] = Counter()
        self.taken: list[Snapshot] = []

    def enter(self, name: str) -> bool:
        self.counts[name] += 1
        self._active.append(self._begin(name) if self._wanted(name, self.counts[name]) else None)
        return False

    def leave(self, name: str) -> None:
        if active := self._active.pop():
            snapshot, live, slots = active
            for key, slot in slots.items():
                snapshot.slots[key].after = slot.live.words() if slot.live else []
            snapshot.result = live.result_words()
            self.taken.append(self._with_cards(snapshot))

    @property
    def unfinished(self) -> list[Snapshot]:
        """List the wanted calls that have not returned, the innermost first."""
        return [self._with_cards(active[0]) for active in reversed(self._active) if active]

    def _with_cards(self, snapshot: Snapshot) -> Snapshot:
        deck = self._interpreter.job.units.deck
        snapshot.cards = deck.records[snapshot.first_card : deck.position]
        return snapshot

    def _begin(self, name: str) -> tuple[Snapshot, LiveCall, dict[str, Slot]]:
        if name not in self._routines:
            self._routines[name] = Routine(self._library, name)
        routine = self._routines[name]
        live = LiveCall(routine, self._interpreter, self._is_whole)
        blocks = {block.name for each in routine.reached for block in each.source.commons}
        used = [*live.call.arguments.values(), *(s for s in live.call.common if s.block in blocks), *live.call.saved]
        slots, spans = {routine.key_of(slot): slot for slot in used}, live.spans()
        arguments = set(live.call.arguments.values())
        pairs = ((one, other) for one in arguments for other in used if other is not one and other in spans)
        meeting = (pair for pair in pairs if _overlap(*map(spans.__getitem__, pair)))
        overlapping = {routine.key_of(slot) for pair in meeting for slot in pair}
        copies = {
            key: Slot(slot.name, slot.codec, slot.shape, slot.before, [], block=slot.block, storage=slot.storage)
            for key, slot in slots.items()
        }
        caller = next(iter(self._interpreter.calls()[1:]), None)
        first_card = self._interpreter.job.units.deck.position
        return Snapshot(name, self.counts[name], caller, copies, live.procedures, overlapping, first_card), live, slots


def _overlap(one: range, other: range) -> bool:
    return max(one.start, other.start) < min(one.stop, other.stop)
