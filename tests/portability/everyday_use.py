"""Uses every command, and Python's own ways in, as a user would. It is run as a script on each system that is tried.

It works in a new folder with a blank in its name, names files by this system's absolute paths, and saves its sources
with Windows's line ends. The expected figures are those that the tests verify against period printouts. An
option such as `--no-translating` leaves out one kind of use.
"""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import fanfold
from fanfold.harness.cli import main

ROOT = Path(__file__).resolve().parents[2]
TREND, DEPTHS, TENTHS = (ROOT / "docs" / "tutorial" / name for name in ("trend.f", "depths.dat", "tenths.f"))
COPY = """\
      CHARACTER*40 NAME, LINE
      READ(5,'(A)') NAME
      OPEN(8,FILE=NAME,STATUS='OLD')
      READ(8,'(A)') LINE
      OPEN(9,FILE='sub/copy.txt')
      WRITE(9,'(A)') LINE(1:4)
      END
"""
PROMPT = """\
      WRITE(6,1)
    1 FORMAT(' NUMBER?')
      READ(5,2) N
    2 FORMAT(I2)
      WRITE(6,3) 2*N
    3 FORMAT(I5)
      END
"""


def command(*arguments, status=0):
    """Run a command in this process, with streams that can hold only ASCII, and return all that it wrote."""
    output = io.TextIOWrapper(io.BytesIO(), encoding="ascii", errors="backslashreplace")
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            main([str(each) for each in arguments])
        except SystemExit as end:
            found = end.code
    output.seek(0)
    text = output.read()
    assert found == status, f"{arguments} ended with {found}:\n{text}"
    return text


def saved(name, text):
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-8"))
    return path


def running():
    assert "1.97932439" in command("run", "binom", "--machine", "ibm1130-extended")
    assert "same" in command("compare", "negbin", "--side", "emulator:cdc6400", "--side", "python:cdc6400").lower()
    assert "ibm360" in command("machines")
    assert "negbin" in command("programs")
    source = saved("trend.f", "C     CAFÉ\n" + TREND.read_text("ascii"))
    page = command("run", TREND, DEPTHS)
    assert command("run", source, DEPTHS) == page
    assert command("run", source, "--unit", f"5={DEPTHS}") == page
    assert "FIT" in command("debug", TREND, DEPTHS, "-c", "break FIT", "-c", "continue", "-c", "quit")
    assert "DEMO.DECK" in command("tape", ROOT / "tests" / "data" / "media" / "labelled.het", "--extract", "tape")
    command("run", ROOT / "docs" / "jobs" / "ranks.jcl", f"DEPTHS={ROOT / 'docs' / 'jobs' / 'depths.dat'}")
    command("check", source)
    assert "card" in command("rewrite", TREND)


def files_in_a_folder():
    source = saved("copy.f", COPY)
    saved("granted/sub/data.txt", "ROCK AND ORE\n")
    saved("granted/sub/copy.txt", "an older file\n")
    saved("secret.txt", "SECRET\n")
    command("run", source, saved("name.dat", "sub/data.txt\n"), "--dir", Path("granted").absolute())
    assert Path("granted/sub/copy.txt").read_bytes() == b"ROCK\n"
    for way_out in ("../secret.txt", "..\\secret.txt", "sub\\..\\..\\secret.txt", "Z:secret.txt", "NUL", "sub/con.x"):
        assert "OPEN of unit 8" in command("run", source, saved("name.dat", way_out), "--dir", "granted", status=3)
    assert sorted(os.listdir("granted/sub")) == ["copy.txt", "data.txt"]  # noqa: PTH208


def a_dialogue():
    line = [sys.executable, "-m", "fanfold", "run", saved("prompt.f", PROMPT), "-"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.communicate(b"21\r\n", timeout=300)[0].split() == [b"NUMBER?", b"42"]


def keeping_a_result():
    for _ in range(2):  # the second time, the file is replaced
        command("archive", TREND, DEPTHS, "--machine", "exact", "--output", Path("record.json").absolute())
    assert "holds" in command("verify", "record.json")
    assert json.loads(Path("record.json").read_bytes())["program"] == "trend.f"
    assert "holds" in command("verify", ROOT / "tests" / "data" / "archive" / "named-files.json")


def studying():
    machines = ("--machine", "ibm360", "--machine", "ge635")
    command("study", TREND, DEPTHS, *machines, "--jobs", "1", "--csv", "one.csv")
    command(
        "study",
        TREND,
        DEPTHS,
        saved("more.dat", DEPTHS.read_text("ascii")),
        *machines,
        "--jobs",
        "2",
        "--csv",
        "two.csv",
    )
    one, two = (Path(name).read_bytes().splitlines() for name in ("one.csv", "two.csv"))
    assert set(one) < set(two)
    command("trace", TENTHS, "--side", "ibm360", "--side", "exact", "--report", "trace.html", status=1)
    assert "tenths.f" in Path("trace.html").read_text("utf-8")
    command("run", TREND, DEPTHS, "--coverage", "reached.info")
    assert "bits" in command("bits", TREND, DEPTHS, "--digits", "3")
    Path("page.txt").write_text(command("run", TENTHS, "--machine", "ibm360"), "ascii")
    assert "ibm360" in command("identify", TENTHS, "page.txt")
    command("deck", "logist", ROOT / "fortran_original" / "logist" / "spector.csv", "--y", "grade", "--x", "gpa")


def porting():
    assert "same" in command("compare", TREND, DEPTHS, "--port", TREND.with_suffix(".py"), "--machine", "ge635").lower()
    twice = saved("twice.f", "      FUNCTION TWICE(X)\n      TWICE=2.*X\n      RETURN\n      END\n")
    assert fanfold.load(twice, machine="ibm360").call("TWICE", 1.5) == 3
    port = saved("port.py", "def twice(x):\n    return 3 * x\n")
    user = saved(
        "user.f", "      Y=TWICE(2.)\n      WRITE(6,1) Y\n    1 FORMAT(F5.1)\n      END\n" + twice.read_text("ascii")
    )
    assert "6.0" in command("run", user, "--replace", f"TWICE={port}:twice")
    command("record", TREND, DEPTHS, "--routine", "FIT", "-o", Path("recorded").absolute())


def translating():
    for numbers in ("machine", "numpy"):
        command("translate", TREND, "-o", Path(f"by_{numbers}").absolute(), "--numbers", numbers, "--deck", DEPTHS)


def the_gfortran_way_says_what_it_needs():
    if not hasattr(os, "posix_spawn"):
        for program in ("binom", TENTHS):
            assert "WSL" in command("run", program, "--via", "gfortran", status=2)
        try:
            fanfold.load(TREND, via="gfortran")
        except fanfold.Error as error:
            message = str(error)
        assert "WSL" in message


USES = (
    running,
    files_in_a_folder,
    a_dialogue,
    keeping_a_result,
    studying,
    porting,
    translating,
    the_gfortran_way_says_what_it_needs,
)

if __name__ == "__main__":
    os.environ["FANFOLD_DEBUG"] = "1"
    warnings.filterwarnings("error", category=EncodingWarning, module="fanfold")
    with tempfile.TemporaryDirectory(prefix="fanfold trial ") as folder, contextlib.chdir(folder):
        for use in USES:
            if f"--no-{use.__name__}" not in sys.argv:
                use()
    print("every command works")
