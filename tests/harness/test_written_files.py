"""Nothing lost and nothing let in, by every command that writes a file."""

import os
import resource
import signal
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.environment import needs_gfortran
from tests.harness.command import fanfold, start, write_source

TITLE = "\x1b]0;OWNED\x07 <script> $(touch owned)"
SOURCE, DECK, TABLE = "-a $(touch owned) \x1b[2J.f", "b `touch owned`\n\udcff.dat", "c;touch owned\x9b.csv"
STATEMENTS = ["DIMENSION T(20)", "READ(5,1) T", "WRITE(6,2) T", "X=1./3.", "WRITE(6,3) X", "PUNCH 1,T", "WRITE(8,1) T"]
FORMATS = ["1: FORMAT(20A4)", "2: FORMAT(1X,20A4)", "3: FORMAT(F12.9)", "STOP"]
JOB = [f"./{SOURCE}", DECK]
SIDES = ["--side", "ibm360", "--side", "ieee32"]
# The output's name goes last. The first word after the command is an input.
WRITERS = {
    "punch": ["run", *JOB, "--punch", ""],
    "pdf": ["run", *JOB, "--pdf", ""],
    "unit": ["run", *JOB, "--unit", "8="],
    "compare": ["compare", *JOB, *SIDES, "--report", ""],
    "trace": ["trace", *JOB, *SIDES, "--report", ""],
    "study report": ["study", *JOB, "--machine", "ibm360", "--jobs", "1", "--report", ""],
    "study rows": ["study", *JOB, "--machine", "ibm360", "--jobs", "1", "--csv", ""],
    "study numbers": ["study", *JOB, "--machine", "ibm360", "--jobs", "1", "--numbers", ""],
    "archive": ["archive", *JOB, "--output", ""],
    "check": ["check", JOB[0], "--fix", ""],
    "rewrite": ["rewrite", JOB[0], "--output", ""],
    "deck": ["deck", "logist", TABLE, "--y", "y", "--x", "2", "--title", TITLE, "--output", ""],
    "plan": ["plan", "normal", "--means", "1", "2", "--sd", "1", "--plot", ""],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_source(tmp_path, *STATEMENTS, *FORMATS).rename(SOURCE)
    Path(DECK).write_text(TITLE + "\n")
    Path(TABLE).write_text("y,2\n1,2\n0,3\n1,4\n0,1\n")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def write(writer, output):
    *arguments, last = WRITERS[writer]
    result = fanfold(*arguments, last + output)
    assert (result.out + result.err).replace("\n", "").replace("\f", "").isprintable()
    assert "fanfold itself" not in result.err
    return result


def ending(writer):
    return {"plan": ".svg", "compare": ".html", "trace": ".html", "study report": ".html"}.get(writer, ".txt")


@contextmanager
def full_disk():
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("writer", WRITERS)
def test_any_name_is_only_a_name_and_a_full_disk_keeps_the_old_file(writer):
    before, output = contents(), f"$(touch owned) '\u00e9\x1b[2J{ending(writer)}"
    result = write(writer, output)
    assert result.status in (0, 1), result.err
    written = contents()
    assert written == {**before, output: written[output]}
    assert output.endswith(".txt") or b"OWNED\x07" not in written[output]
    assert b"<script> $(" not in written[output] or output.endswith(".txt")
    with full_disk():
        result = write(writer, output)
    assert (result.status, "File too large" in result.err) == (2, True), result.err
    assert contents() == written
    assert write(writer, output).status in (0, 1), "the full disk has left something in the way"


@pytest.mark.parametrize("writer", [writer for writer in WRITERS if writer != "plan"])
def test_an_input_is_not_overwritten_through_a_link(writer):
    for index, name in enumerate(word for word in (*JOB, TABLE) if word in WRITERS[writer]):
        (link := Path(f"link{index}{ending(writer)}")).symlink_to(name)
        before = contents()
        result = write(writer, str(link))
        assert (result.status, "input" in result.err) == (2, True), result.err
        assert contents() == before


def test_a_deck_on_standard_input_is_not_overwritten():
    before = contents()
    with Path(DECK).open() as deck:
        child = start("run", JOB[0], "-", "--punch", DECK, stdin=deck)
        assert "is an input" in child.communicate()[1]
    assert contents() == before


@pytest.mark.parametrize("kept", [DECK, SOURCE, TABLE])
def test_a_study_keeps_its_rows_in_no_file_of_another_kind(kept):
    before = contents()
    assert fanfold("study", *JOB, "--machine", "ibm360", "--keep", f"./{kept}").status == 2
    assert contents() == before


@needs_gfortran
def test_no_name_reaches_a_shell_on_the_way_to_gfortran():
    before = contents()
    status, page, _ = fanfold("run", *JOB, "--via", "gfortran")
    assert (status, "0.333333343" in page, "\x1b" in page) == (0, True, False)
    assert contents() == before


def living(session):
    found = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, its_session, *_ = status.read_text().rpartition(")")[2].split()
            found += [status.parent.name] if int(its_session) == session and state != "Z" else []
    return found


@needs_gfortran
@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="processes are found in /proc")
@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)])
def test_the_compiled_child_ends_with_its_parent(tmp_path, send, number):
    source = write_source(tmp_path, "READ(9,2,END=3)", "2: FORMAT(1X)", "3: GO TO 3")
    os.mkfifo("pipe")
    child = start("run", source, "--via", "gfortran", "--unit", "9=pipe", start_new_session=True)
    Path("pipe").write_text("\n")  # it opens when the job has come to its READ
    assert len(living(child.pid)) == 2
    send(child.pid, number)
    _, message = child.communicate()
    assert (child.returncode, message.strip()) in ((130, "fanfold: interrupted"), (-signal.SIGKILL, ""))
    deadline = time.monotonic() + 60
    while living(child.pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert living(child.pid) == []
