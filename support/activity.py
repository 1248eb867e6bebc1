"""Lets long work say what it is doing, for whoever shows progress. Nothing here writes anything."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from fanfold.support.record import Frozen

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Activity(Frozen):
    """Describes one piece of work. `describe` may be called at any moment, and must only look."""

    describe: Callable[[], str]
    awaits_process: bool | None  # another process does the work; None if the activity round it is to say


_under_way: ContextVar[tuple[Activity, ...]] = ContextVar("activities", default=())


@contextmanager
def activity(what: str | Callable[[], str], awaits_process: bool | None = None) -> Iterator[None]:
    """Say what the block is doing, in a few words or by a function that gives them."""
    outer = _under_way.get()
    _under_way.set((*outer, Activity(what if callable(what) else lambda: what, awaits_process)))
    try:
        yield
    finally:
        _under_way.set(outer)


def map_counted(noun: str, work: Callable[[_Item], _Result], items: Collection[_Item]) -> list[_Result]:
    """Do some work on each item, as an activity such as "deck 3 of 20", and return the results."""
    results = []
    for number, item in enumerate(items, 1):
        with activity(f"{noun} {number:,} of {len(items):,}"):
            results.append(work(item))
    return results


def activities() -> tuple[Activity, ...]:
    """Return the activities that are under way, the outermost first."""
    return _under_way.get()
