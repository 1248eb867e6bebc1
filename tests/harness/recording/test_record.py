"""Calls from a real run, as cases for a proof and as tests that need only NumPy."""

import shutil
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

import fanfold
from fanfold.testing import assert_equivalent
from tests.environment import DATA
from tests.harness.command import fanfold as command

SOURCE = (DATA / "recording" / "walk.f").read_text()
PORT = """\
def walk(x, n, k, common, *, saved):
    saved["WALK"]["LAST"] = (saved["WALK"]["LAST"] * 7 + 3) % 11
    common["TALLY"]["STEPS"] += 1
    for i in range(n):
        x[i] = x[i] / 2 + saved["WALK"]["LAST"]
    if k == 777:
        x[0] = -x[0]
    if k == 1000:
        raise ValueError
    return x[0] + x[n - 1]
"""


def port(text=PORT):
    names = {}
    exec(text, names)
    return names["walk"]


def test_a_call_has_its_values_before_and_after():
    first = fanfold.record(SOURCE, routine="walk", machine="ieee32", calls=3)[0]
    assert (first.number, first["X"].tolist(), first["WALK.LAST"], first["STEPS"]) == (1, [1, 2], 5, 0)
    assert first["X"].dtype == np.float32
    assert (first.after["X"].tolist(), first.after["WALK"], first.after["STEPS"]) == ([5.5, 6], 11.5, 1)


@pytest.mark.parametrize("machine", ["ibm360", "ieee64", "ibm1130"])
def test_a_small_sample_keeps_the_rare_branch_and_the_stop(machine):
    cases = fanfold.record(SOURCE, routine="WALK", machine=machine, calls=6)
    assert len(cases) == 6
    assert {1, 777, 1000} < {case.number for case in cases}
    assert cases[-1].after is None
    library = fanfold.load(SOURCE, machine=machine)
    assert_equivalent(library, "WALK", port(), cases[::-1])
    with pytest.raises(AssertionError, match="K = 777"):
        assert_equivalent(library, "WALK", port(PORT.replace("777", "778")), cases)


def test_arguments_that_overlap_or_pass_their_declared_extent():
    source = """\
      DIMENSION W(6)
      DATA W /1.,2.,3.,4.,5.,6./
      CALL COPY (W(1), W(4), 3)
      CALL FILL (W, 5)
      CALL COPY (W(4), W(5), 2)
      END
      SUBROUTINE COPY (A, B, N)
      DIMENSION A(1), B(1)
      DO 1 I = 1,N
    1 B(I) = A(I) + 1.
      END
      SUBROUTINE FILL (A, N)
      DIMENSION A(2)
      A(N) = 9.
      END
"""
    with pytest.warns(RuntimeWarning, match="left out 1 call of COPY"):
        (copy,) = fanfold.record(source, routine="COPY", machine="ieee32")
    assert (copy.after["A"].tolist(), copy.after["B"].tolist()) == ([1, 2, 3, 4, 5, 6], [2, 3, 4])
    (fill,) = fanfold.record(source, routine="FILL", machine="ieee32")
    assert fill.after["A"].tolist() == [1, 2, 3, 2, 9, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"routine": "WALKS"}, "did you mean WALK"),
        ({"routine": "IDLE"}, "IDLE is never called"),
        ({"routine": "WALK", "calls": 0}, "calls must be 1 or more"),
    ],
)
def test_what_cannot_be_recorded_is_refused(options, message):
    with pytest.raises(fanfold.Error, match=message):
        fanfold.record(SOURCE, **options)


READING = """\
      DO 5 K = 1,3
      CALL GET(K, SUM)
    5 WRITE (6,2) SUM
    2 FORMAT (F9.1)
      END
      SUBROUTINE GET(N, SUM)
      SUM = 0.
      DO 5 I = 1,N
      READ (5,1) X
    5 SUM = SUM + X
    1 FORMAT (F4.0)
      END
"""


@pytest.mark.parametrize("machine", ["ibm360", "ieee32"])
def test_a_call_keeps_the_cards_that_it_reads(machine):
    def get(n, *, job, more=0):
        values = [job.read(5, "(F4.0)", job.machine.real)[0] for _ in range(n + more)]
        return job.machine.real(sum(values[:n]))

    calls = fanfold.record(READING, ["  1.", "  2.", "", "  8.", " 16.", " 32."], routine="GET", machine=machine)
    assert [each["<cards>"] for each in calls] == [["  1."], ["  2.", ""], ["  8.", " 16.", " 32."]]
    lib = fanfold.load(READING, machine=machine)
    assert assert_equivalent(lib, "GET", get, calls, min_coverage=1.0).coverage.statements == (4, 4)
    with pytest.raises(AssertionError, match="The FORTRAN reads 1 card, and the port 2"):
        assert_equivalent(lib, "GET", partial(get, more=1), [{"N": 1, "<cards>": ["  1.", "  2."]}])
    with pytest.raises(fanfold.Error, match="a list with a string for each card"):
        assert_equivalent(lib, "GET", get, [{"N": 1, "<cards>": "  1."}])


def test_the_command_refuses_a_routine_that_reads(tmp_path):
    (tmp_path / "get.f").write_text(READING)
    (tmp_path / "get.dat").write_text("  1.\n" * 6)
    done = command("record", tmp_path / "get.f", tmp_path / "get.dat", "--routine", "GET", "-o", tmp_path / "out")
    assert "no call of GET can be made again alone: it reads" in done.err


@pytest.mark.parametrize("machine", ["ibm360", "ieee32"])
def test_a_library_function_can_be_given_to_a_port(machine):
    source = """\
      EXTERNAL SQRT, ABS
      A = TWICE(SQRT, 81.)
      B = TWICE(ABS, -5.)
      WRITE (6,1) A, B
    1 FORMAT (2F5.1)
      END
      FUNCTION TWICE(F, X)
      TWICE = F(F(X))
      END
"""
    run = fanfold.run(source, machine=machine, replace={"TWICE": lambda f, x: f(f(x)) + 1})
    assert run.printout.split() == ["4.0", "6.0"]
    calls = fanfold.record(source, routine="TWICE", machine=machine)
    assert [(each["F"], each.after["TWICE"]) for each in calls] == [("SQRT", 3), ("ABS", 5)]
    assert_equivalent(fanfold.load(source, machine=machine), "TWICE", lambda f, x: f(f(x)), calls)


def test_the_written_tests_need_no_fanfold_and_can_fail(tmp_path):
    """The file of version 1 is also tried with today's test."""
    source = DATA / "recording" / "walk.f"
    for name, machine in {"right": "ieee32", "wrong": "ieee32", "near": "ibm360", "old": "ieee32"}.items():
        done = command("record", source, "--routine", "WALK", "--machine", machine, "--calls", 5, "-o", tmp_path / name)
        assert "keeps 5 of 1,000 calls of WALK" in done.err
        (tmp_path / f"{name}_port.py").write_text(PORT.replace("-x[0]", "x[0]") if name == "wrong" else PORT)
        test = tmp_path / name / "test_walk.py"
        test.write_text(test.read_text().replace("port:walk", f"{name}_port:walk"))
    shutil.copy(DATA / "recording" / "walk-version-1.npz", tmp_path / "old" / "walk.npz")
    script = "import sys, pytest; sys.modules['fanfold'] = None; pytest.main(['-q', '--import-mode=importlib'])"
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 failed, 19 passed" in done.stdout, done.stdout
    assert "FAILED wrong/test_walk.py::test_the_port_gives_what_the_fortran_gave[777-WALK]" in done.stdout
    again = command("record", source, "--routine", "WALK", "--calls", 1, "-o", test.parent)
    assert ("left as it is" in again.err, "old_port:walk" in test.read_text()) == (True, True)
