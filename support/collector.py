"""Holds off Python's garbage collector while a large structure is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 100_000


@contextmanager
def collector_paused(collects: bool = False) -> Iterator[None]:
    """Collect no cycles within the block. Each collection would walk all that has been built, and free little.

    With `collects`, the cycles that the block has left are collected at its end.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.collect(0)
        if was_enabled:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                gc.freeze()  # These two move every object to the oldest generation, without looking at any.
                gc.unfreeze()
            gc.enable()
