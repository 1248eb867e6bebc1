"""Tasks on this computer. Each child has one task at a time, so one that dies spoils only that task's rows."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import cast

from fanfold.harness.study.tasks import Finished, Setup, Task, perform

# On macOS a forked child can crash in the system's own libraries.
_CAN_FORK = sys.platform == "linux" and hasattr(os, "fork")
_MOST_CHILDREN = 61 if sys.platform == "win32" else sys.maxsize  # Windows waits for no more pipes at once


def in_this_process(setup: Setup, tasks: Iterable[Task]) -> Generator[list[Finished]]:
    """Run the tasks one after another, and yield each result."""
    return (perform(setup, task) for task in tasks)


def in_children(jobs: int, setup: Setup, tasks: Iterable[Task]) -> Generator[list[Finished]]:
    """Run the tasks in child processes, and yield each result as it is ready. No child outlives the generator."""
    children: list[_Child] = []
    try:
        for task in tasks:
            if len(children) < min(jobs, _MOST_CHILDREN):
                children.append(_Child(setup))
                children[-1].start()
                children[-1].give(task)
                continue
            child = _first_ready(children)
            finished = child.take()
            if child.has_died:
                child.start()
            child.give(task)
            yield finished
        while children:
            child = _first_ready(children)
            yield child.take()
            child.end()
            children.remove(child)
    finally:
        for child in children:
            child.end()


class _Child:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._process: multiprocessing.process.BaseProcess | None = None

    @property
    def has_died(self) -> bool:
        return self._process is None

    def start(self) -> None:
        # A forked child has the source already parsed.
        context = multiprocessing.get_context("fork") if _CAN_FORK else multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(self._setup, far_end), daemon=True)
        with _interrupts_held_back():
            process.start()
            self._process = process
        far_end.close()

    def give(self, task: Task) -> None:
        self._task = task
        with suppress(OSError):  # its death shows when the result is taken
            self.pipe.send(task)

    def take(self) -> list[Finished]:
        try:
            return cast("list[Finished]", self.pipe.recv())
        except (EOFError, OSError):
            self.end()
            return self._task.failed("the process that ran this deck died; it may have run out of memory")

    def end(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._process = None
            self.pipe.close()


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """Hold back Ctrl-C, where the system can. A child that starts meanwhile never hears it, even as it starts up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _first_ready(children: list[_Child]) -> _Child:
    ready = wait([child.pipe for child in children])
    return next(child for child in children if child.pipe in ready)


def _serve(setup: Setup, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(setup, pipe.recv()))


def _end_with_parent() -> None:
    """End this child when its parent dies: one that is killed has no time to do so."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
