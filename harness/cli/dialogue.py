"""Prints a job's page, and gives a job its cards line by line from standard input, so that a program can prompt."""

import os
import select
import sys

from fanfold.emulation.io.carriage_control import print_page, print_text
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import STANDARD_ERROR, Run
from fanfold.emulation.io.unit_bindings import read_cards
from fanfold.harness.cli.terminal import say, show
from fanfold.support import limits
from fanfold.support.activity import activity
from fanfold.support.errors import InputError
from fanfold.support.text_file import STANDARD_INPUT

_PATIENCE = 0.25  # seconds that a pipe may be empty before its writer is taken to be waiting for a prompt


def is_at_a_terminal() -> bool:
    """Say whether standard input is a terminal."""
    return sys.stdin is not None and sys.stdin.isatty()


def _may_be_empty(descriptor: int) -> bool:
    """Say whether a read might wait for its writer. Windows cannot tell that of a pipe."""
    try:
        return not select.select([descriptor], [], [], _PATIENCE)[0]
    except OSError:
        return True


class Dialogue:
    """One run's standard streams. Whatever has been written is shown before the program waits for a line.

    With `raw`, records are printed as they are. With `quiet`, none is printed.
    """

    def __init__(self, raw: bool, quiet: bool, listens: bool, encoding: str | None = None) -> None:
        self._raw = raw
        self._quiet = quiet
        self._listens = listens
        self._encoding = encoding
        self._unread = bytearray()
        self._shown = _Progress()
        self._said = _Progress()
        self._job: Job | None = None  # the steps of an OS/360 job are not attended
        self.bytes_read = 0

    def attach(self, job: Job) -> None:
        """Serve a job that is about to start."""
        self._job = job
        if self._listens:
            job.units.deck.read_on_from(STANDARD_INPUT, self._next_line)

    def print_rest(self, run: Run, is_over: bool = True) -> None:
        """Print what is new: unit 0 on standard error, then the page, so that a prompt comes last."""
        if self._quiet:
            return
        units = self._job.units if self._job else None
        if units and (errors := units.standard_error):
            written = [str(record) for record in run.units.get(STANDARD_ERROR, ())]
            ending, records, prompt = self._said.advance(written, None if is_over else errors.open_length)
            if text := ending + print_text(records).text + prompt:
                say(text, prefix="", end="")
        ending, records, prompt = self._shown.advance(
            run.records, units.printer.open_length if units and not is_over else None
        )
        has_control = run._has_carriage_control and not self._raw
        page = print_page(records, run._devices) if has_control else print_text(records)
        show(ending + page.text + prompt[has_control:])

    def _next_line(self) -> str | None:
        """Return the next line of standard input, or None at its end."""
        while (end := self._unread.find(b"\n")) < 0 and (data := self._more()):
            self._unread += data
        line = bytes(self._unread[: end + 1] if end >= 0 else self._unread)
        del self._unread[: len(line)]
        if not line:
            return None
        # With a second line, a long one is not taken for card images.
        return read_cards(line.rstrip(b"\r\n") + b"\n.\n", STANDARD_INPUT, self._encoding).lines[0]

    def _more(self) -> bytes:
        try:
            descriptor = sys.stdin.fileno()
        except (AttributeError, OSError, ValueError):  # it is closed, or is no file
            return b""
        if self._job and (is_at_a_terminal() or _may_be_empty(descriptor)):
            self.print_rest(self._job.result(), is_over=False)
        try:
            with activity("waiting for input", awaits_process=False):
                data = os.read(descriptor, 1 << 16)
        except OSError as error:
            raise InputError(f"{STANDARD_INPUT}: cannot be read: {error.strerror}") from None
        self.bytes_read += len(data)
        limits.FILE_BYTES.check(self.bytes_read, STANDARD_INPUT)
        return data


class _Progress:
    """How much of a unit has been printed: some whole records, and the start of one that a `$` left open."""

    def __init__(self) -> None:
        self._records = 0
        self._characters = 0

    def advance(self, records: list[str], open_length: int | None) -> tuple[str, list[str], str]:
        """Return what is new: more of the record that was open, whole records, and the start of one that is open."""
        whole = records[self._records : len(records) - (open_length is not None)]
        last = "" if open_length is None else records[-1].ljust(open_length)
        begun, self._characters = self._characters, len(last)
        self._records += len(whole)
        if not begun:
            return "", whole, last
        return (whole[0][begun:] + "\n", whole[1:], last) if whole else (last[begun:], [], "")
