"""Carries libraries across a fork of Python, as `multiprocessing` makes one for each worker of a pool."""

import os
from typing import Protocol
from weakref import WeakSet

from fanfold.support.errors import InputError


class ForkedInACall(InputError):
    """Python forked while a routine was running, so the copy of the library has no state that it could go on from."""

    def __init__(self, *_: object) -> None:
        super().__init__("this process was forked in the middle of a call of the library: load the library again here")


class Forkable(Protocol):
    """Has state that a fork does not copy, or a lock that a fork may leave held."""

    def _before_fork(self) -> None: ...
    def _after_fork_in_child(self) -> None: ...


_watched: WeakSet[Forkable] = WeakSet()


def watch_for_forks(holder: Forkable) -> None:
    """Call the holder's hooks at every fork for as long as it lives."""
    _watched.add(holder)


def _before() -> None:
    for holder in list(_watched):
        holder._before_fork()


def _in_child() -> None:
    for holder in list(_watched):
        holder._after_fork_in_child()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_child=_in_child)
