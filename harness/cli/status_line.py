"""Shows on a terminal's standard error what a command is doing, once it has been silent for a while.

A timer's signal draws the line, so that no loop has to report and no thread runs while children are forked. The line
names the activities that are under way (`support/activity.py`) and the time so far. It is erased before anything else
is written, and is not drawn while the command waits for its user.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from fanfold.support.activity import activities
from fanfold.support.text_file import visible

_SILENCE, _TICK = 2.0, 0.25  # seconds
_LEAST_WORK = 0.002  # seconds of CPU in a tick, below which the command is waiting
_USUAL_WIDTH = 80


@contextmanager
def status_line() -> Iterator[None]:
    """Show the progress of the block, if standard error is a terminal and the system has a timer's signal."""
    can_tick = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not (can_tick and sys.stdout and sys.stderr and sys.stderr.isatty()):
        yield
        return
    line = _Line(sys.stderr.fileno())
    output, errors = (cast("TextIO", _Stream(stream, line)) for stream in (sys.stdout, sys.stderr))
    handler = signal.signal(signal.SIGALRM, line.tick)
    signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
    try:
        with redirect_stdout(output), redirect_stderr(errors):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        line.erase()


class _Line:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._start = self._last_sign = time.monotonic()  # of life: some output, or a wait for the user
        self._work = time.process_time()
        self._width = 0  # of what is drawn
        self._is_in_a_line = False  # a prompt or a progress bar holds the terminal's last line

    def make_way(self, text: str, is_on_terminal: bool) -> None:
        """Erase the line before some other text is written."""
        self._last_sign = time.monotonic()
        self.erase()
        if text and is_on_terminal:
            self._is_in_a_line = not text.rstrip("\r").endswith("\n") and not text.endswith("\x1b[2K")

    def erase(self) -> None:
        if self._width:
            self._draw("")

    def tick(self, *_: object) -> None:
        now, work, before = time.monotonic(), time.process_time(), self._work
        self._work = work
        awaits = [each.awaits_process for each in activities() if each.awaits_process is not None]
        if work - before < _LEAST_WORK and not any(awaits[-1:]):
            self.make_way("", is_on_terminal=False)
            self._is_in_a_line = False  # the user's answer ends a prompt's line
        elif now - self._last_sign >= _SILENCE and not self._is_in_a_line and self._is_in_foreground():
            words = ", ".join(filter(None, (each.describe() for each in activities()))) or "working"
            self._draw(visible(f"fanfold: {now - self._start:.0f} s: {words}")[: self._columns() - 1])

    def _draw(self, text: str) -> None:
        padded, self._width = text.ljust(self._width), len(text)
        with suppress(OSError):  # Python's own stream may be in the middle of a write
            os.write(self._descriptor, f"\r{padded}\r".encode("ascii", "replace"))

    def _is_in_foreground(self) -> bool:
        try:
            return os.tcgetpgrp(self._descriptor) == os.getpgrp()
        except OSError:  # it is not this process's controlling terminal
            return True

    def _columns(self) -> int:
        try:
            return os.get_terminal_size(self._descriptor).columns or _USUAL_WIDTH
        except OSError:
            return _USUAL_WIDTH


class _Stream:
    """Stands in for standard output or standard error, and has the line make way for what is written."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line, self._is_on_terminal = stream, line, stream.isatty()

    def write(self, text: str) -> int:
        self._line.make_way(text, self._is_on_terminal)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
