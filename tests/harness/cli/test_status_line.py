"""A long command shows its progress on a terminal, and leaves nothing of it behind."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import time

import pytest

from fanfold.harness.cli import status_line
from fanfold.support.activity import activities, activity, map_counted

ENDLESS = "      WRITE(6,1)\n    1 FORMAT(6H START)\n    2 X=X+1\n      GO TO 2\n      END\n"


def screen(output):
    """Return the lines that a terminal would show."""
    lines = []
    for written in output.split("\n"):
        line = ""
        for stroke in written.split("\r"):
            line = stroke + line[len(stroke) :]
        lines.append(line.rstrip())
    return lines


@pytest.fixture
def terminal():
    """Give a terminal's descriptor, and a function that returns what has been written to it."""
    ours, theirs = pty.openpty()

    def written(seconds=0.05):
        return os.read(ours, 1 << 16).decode() if select.select([ours], [], [], seconds)[0] else ""

    yield theirs, written
    os.close(ours)
    os.close(theirs)


def test_a_long_run_shows_its_steps_and_the_line_is_erased(terminal, tmp_path):
    descriptor, written = terminal
    (tmp_path / "endless.f").write_text(ENDLESS)
    script = "from fanfold.harness.cli import main, status_line; status_line._SILENCE = 0; main()"
    words = [sys.executable, "-c", script, "run", "endless.f", f"--max-steps={10**15}"]
    output, deadline = "", time.monotonic() + 60
    with subprocess.Popen(words, cwd=tmp_path, stdout=descriptor, stderr=descriptor) as process:
        while not re.search(r"\d s: emulator:ibm360, [1-9][\d,]+ steps", output):
            output += written()
            if time.monotonic() > deadline:
                process.kill()
                pytest.fail(output)
        process.send_signal(signal.SIGINT)
    while more := written():
        output += more
    assert [*filter(None, screen(output))][:2] == ["START", "fanfold: interrupted"]
    assert not any("steps" in line for line in screen(output))


def test_nothing_is_drawn_over_a_prompt_or_while_the_user_is_awaited(terminal, monkeypatch):
    descriptor, written = terminal
    monkeypatch.setattr(status_line, "_SILENCE", 0)
    monkeypatch.setattr(status_line, "_LEAST_WORK", 1000)
    line = status_line._Line(descriptor)
    with activity("building", awaits_process=True):
        line.make_way("N? ", is_on_terminal=True)
        line.tick()
        with activity("reading", awaits_process=False):
            line.tick()
        assert written() == ""
        line.tick()
        assert screen(written()) == ["fanfold: 0 s: building"]


def test_a_file_gets_no_line_and_no_timer(capfd):
    with status_line.status_line():
        assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)
    assert capfd.readouterr().err == ""


def test_counted_work_says_which_item_it_is_at():
    assert map_counted("deck", lambda _: activities()[-1].describe(), "ab") == ["deck 1 of 2", "deck 2 of 2"]
    assert activities() == ()
