"""Holds all that one call is given and leaves, as the words of named slots."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fanfold.emulation.io.result import Run
from fanfold.emulation.target.faults import JobAborted
from fanfold.harness.library.backend import Storage
from fanfold.harness.library.marshalling import Codec
from fanfold.support.plurals import counted


class Window(NamedTuple):
    """Reads and writes so many elements. Those beyond the end of the storage read as zero words."""

    storage: Storage
    elements: int

    def words(self) -> list[int]:
        held = min(self.elements, self.storage.length)
        return self.storage.words(held) + [0] * ((self.elements - held) * self.storage.form.parts)

    def set_words(self, words: Sequence[int]) -> None:
        room = self.storage.length * self.storage.form.parts
        if any(words[room:]):
            raise JobAborted(
                f"the port stores past the end of an argument that has {counted(self.storage.length, 'element')}"
            )
        self.storage.set_words(words[:room])


@dataclass(eq=False)
class Slot:
    """Holds the result, an argument or a member of COMMON, with its words. The result has none before the call."""

    name: str
    codec: Codec
    shape: tuple[int, ...]
    before: list[int]
    after: list[int]
    given: object = None  # as the case has it
    block: str | None = None
    storage: object = None  # the same for two arguments that are one array
    is_settable: bool = True
    lower_bounds: tuple[int, ...] = ()
    live: Window | None = None  # where the FORTRAN keeps it, if that lasts while the port runs


class LiveSlot(Slot):
    """Holds a slot whose words `before` the call are read only when they are first wanted."""

    def __init__(self, name: str, codec: Codec, shape: tuple[int, ...], live: Window, block: str | None = None) -> None:
        self.name, self.codec, self.shape, self.live, self.block, self.after = name, codec, shape, live, block, []

    @cached_property
    def before(self) -> list[int]:  # type: ignore[override]
        assert self.live is not None
        return self.live.words()


class Call(NamedTuple):
    result: Slot | None
    arguments: dict[str, Slot]
    common: list[Slot]
    stop: JobAborted | None
    saved: Sequence[Slot] = ()  # locals that last between calls, each named ROUTINE.VARIABLE
    printed: Sequence[str] = ()
    cards_read: int = 0  # of those that the case has

    @property
    def slots(self) -> list[Slot]:
        return [*([self.result] if self.result else []), *self.arguments.values(), *self.common]


@contextmanager
def restoring(slots: Sequence[Slot]) -> Iterator[None]:
    """Put back, after the block, what the FORTRAN's storage holds for these slots."""
    kept = [(slot.live, slot.live.words()) for slot in slots if slot.live]
    try:
        yield
    finally:
        for window, words in kept:
            window.set_words(words)


def printed_by(run: Run | None) -> list[str]:
    """List a run's printed records, and then its punched cards."""
    return [*run.records, *(f"(punched) {card}" for card in run.punched)] if run else []
