import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from fanfold.emulation.machines import MACHINES
from fanfold.harness import demo
from fanfold.harness.run import backends
from fanfold.harness.run.catalog import PROGRAMS
from tests.environment import DATA, ROOT, needs_gfortran
from tests.harness.command import fanfold, start, write_source

SPHENE = PROGRAMS["binom"].source.with_name("sphene.dat")
ENDLESS = ["1: WRITE (6,2)", "2: FORMAT (6H HELLO)", "GO TO 1"]


def test_the_raw_records_are_those_of_ibms_compiler():
    assert fanfold("run", "binom", "--machine", "ibm360", "--raw")[:2] == (0, (DATA / "binom/ibm360.lst").read_text())


def test_run_as_json():
    result = json.loads(fanfold("run", "binom", SPHENE, "--machine", "ibm360", "--json").out)
    assert (result["version"], result["machine"], result["stop"]) == (1, "ibm360", None)
    for value in result["values"]:
        assert (
            result["printout"]
            .split("\n")[value["line"] - 1]
            .lstrip("\f")
            .startswith(value["text"], value["column"] - 1)
        )


def test_a_stop_keeps_the_page(tmp_path):
    (tmp_path / "short.dat").write_text(SPHENE.read_text().replace("    1\n", "    2\n", 1))
    status, out, err = fanfold("run", "binom", tmp_path / "short.dat")
    assert (status, out) == (3, fanfold("run", "binom", SPHENE).out)
    assert "short.dat: the deck ends early" in err
    status, out, _ = fanfold("compare", "binom", tmp_path / "short.dat", "--machine", "ge635")
    assert (status, "the job stopped" in out) == (3, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run"], "Missing argument"),
        (["walk"], "No such command"),
        (["run", "binom", "none\x1b[2J.dat"], "none\\x1b[2J.dat: cannot be read"),
        (["run", "binom", "--\x1b[2J"], "No such option"),
        (["run", "binom", "--unit", "nine=x"], "--unit takes N=FILE"),
        (["run", "binom", "--unit", "9=a", "--unit", "9=b"], "twice"),
        (["compare", "binom", "--side", "python"], "two sides"),
        (["compare", "binom", "--side", "f77:ge635"], "a side is"),
    ],
)
def test_bad_usage(arguments, cause):
    status, out, err = fanfold(*arguments)
    assert (status, out, cause in err, "\x1b" in err) == (2, "", True, False)


def test_output_with_no_file_is_reported_and_scratch_is_not(tmp_path):
    writes = ["PUNCH 1", "WRITE (8,1)", "WRITE (9,1)", "REWIND 9", "READ (9,1)", "1: FORMAT (1HA)", "STOP"]
    source = write_source(tmp_path, *writes)
    err = fanfold("run", source).err
    assert ("--punch FILE" in err, "--unit 8=FILE" in err, "unit 9" in err) == (True, True, False)
    assert fanfold("run", source, "--punch", tmp_path / "cards", "--unit", f"8={tmp_path}/tape") == (0, "", "")
    assert (tmp_path / "cards").read_text() == (tmp_path / "tape").read_text() == "A\n"


def test_compare_says_where_two_machines_part():
    status, out, _ = fanfold("compare", "binom", "--side", "ibm1130-extended", "--side", "python:ibm360", "--json")
    first = json.loads(out)["first"]
    assert (status, first["expected"], first["found"], first["last_places"]) == (1, "0.85875133", "0.85875154", 21)


def test_compare_with_a_printout():
    printout = ["--printout", DATA / "binom/ibm360.lst"]
    assert fanfold("compare", "binom", "--machine", "ibm360", *printout).status == 0
    assert fanfold("compare", "binom", "--machine", "ge635", *printout).status == 1


@needs_gfortran
def test_compare_uses_every_way():
    status, out, _ = fanfold("compare", "binom", "--json")
    assert (status, json.loads(out)["sides"]) == (0, ["gfortran:ieee32", "emulator:ieee32", "python:ieee32"])


def test_compare_says_when_it_has_no_gfortran(monkeypatch):
    monkeypatch.setitem(
        backends.WAYS, "gfortran", backends.WAYS["gfortran"]._replace(obstacle=lambda program: "it is absent")
    )
    status, out, err = fanfold("compare", "binom")
    assert (status, "without gfortran: it is absent" in err) == (0, True)
    assert "emulator:ibm1130-extended and python:ibm1130-extended agree" in out


@pytest.mark.parametrize(("command", "names"), [("machines", MACHINES), ("programs", tuple(PROGRAMS))])
def test_lists(command, names):
    assert tuple(entry["name"] for entry in json.loads(fanfold(command, "--json").out)[command]) == names
    assert all(name in fanfold(command).out for name in names)


def test_a_fault_of_our_own_is_no_traceback(monkeypatch):
    monkeypatch.delenv("FANFOLD_DEBUG", raising=False)
    monkeypatch.setitem(backends.WAYS, "python", backends.WAYS["python"]._replace(run=lambda *_: 1 / 0))
    status, _, err = fanfold("run", "binom", "--via", "python")
    assert (status, "ZeroDivisionError" in err, "Traceback" in err) == (70, True, False)


def test_the_demonstration(capsys):
    assert demo.main() == 0
    (row,) = (line for line in capsys.readouterr().out.splitlines() if "as the paper prints" in line)
    assert row.startswith("ibm1130-extended")


def test_run_loads_no_heavy_library():
    child = start("run", "binom", "-", stdin=subprocess.PIPE, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    out, err = child.communicate(SPHENE.read_text())
    assert "SPHENE" in out
    assert not {"numpy", "scipy", "rich"} & {line.rpartition("|")[2].strip() for line in err.splitlines()}


def test_a_closed_pipe_ends_quietly(tmp_path):
    child = start("run", write_source(tmp_path, "DO 1 I = 1, 30000", *ENDLESS[:2], "STOP"))
    assert child.stdout.readline() == "HELLO\n"
    child.stdout.close()
    assert (child.wait(), child.stderr.read()) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_disk_is_named():
    with Path("/dev/full").open("w") as full:
        child = start("run", "binom", SPHENE, stdout=full)
    _, err = child.communicate()
    assert (child.returncode, "No space left" in err, "Traceback" in err) == (2, True, False)


def test_ctrl_c_keeps_the_page_and_writes_no_file(tmp_path):
    source = write_source(tmp_path, *ENDLESS[:2], "PUNCH 2", "READ (9,2)", "3: GO TO 3")
    os.mkfifo(tmp_path / "pipe")
    child = start("run", source, "--punch", tmp_path / "cards", "--unit", f"9={tmp_path}/pipe")
    with (tmp_path / "pipe").open("w"):  # it opens when the job has come to its READ
        child.send_signal(signal.SIGINT)
        out, err = child.communicate()
    assert (child.returncode, out, "interrupted" in err, "Traceback" in err) == (130, "HELLO\n", True, False)
    assert not (tmp_path / "cards").exists()


def test_a_source_that_wants_cards_is_told_how_to_get_them(tmp_path):
    status, _, message = fanfold("run", write_source(tmp_path, "READ (5,1) I", "1: FORMAT (I5)", "STOP"))
    assert status == 3
    assert "no deck was given" in message


def test_the_help_groups_every_command_by_the_users_job():
    status, out, _ = fanfold("--help")
    groups = {
        heading: [line.split()[0] for line in lines if line[2] != " "]
        for heading, *lines in map(str.splitlines, out.partition("Options:")[2].split("\n\n")[1:])
    }
    released = (ROOT / "tests" / "public_names.txt").read_text().splitlines()
    commands = [name.split()[2] for name in released if re.fullmatch(r"\$ fanfold \w+", name)]
    assert (status, sorted(name for names in groups.values() for name in names)) == (0, sorted(commands))
    assert ("run" in groups["Run an old program:"], "translate" in groups["Port it to Python:"]) == (True, True)
    assert "..." not in out.partition("Options:")[2], "a description was cut short"
