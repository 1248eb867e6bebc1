"""What a proof reached, what may be demanded of that, and the search for further cases."""

import os
import subprocess
import sys

import numpy as np
import pytest

import fanfold
from fanfold.testing import assert_equivalent

SOURCE = """\
      FUNCTION CLIP(X,MODE)
      CLIP=X
      IF (MODE.EQ.37) CLIP=TWICE(X)
      IF (X.LT.1000.) RETURN
      CLIP=1000.
      RETURN
      END
      FUNCTION TWICE(X)
      TWICE=X+X
      END
      FUNCTION PICK(A,K)
      DIMENSION A(3),T(3),U(9)
      DATA T/1.,2.,3./,U/9*0./
      PICK=A(1)+U(1)
      IF (K.GT.3) PICK=T(K)
      IF (K.LT.0) PICK=A(K)
      IF (K.EQ.2) STOP
    1 IF (K.EQ.3) GO TO 1
      END
      FUNCTION ONCE(X)
      DATA N/0/
      IF (N.EQ.0) N=1
      ONCE=X
      END
      FUNCTION CARD(X)
      READ (5,1) CARD
    1 FORMAT (F5.0)
      END
      FUNCTION SWITCH(L)
      LOGICAL L
      COMMON /C/ W(4)
      SWITCH=1.
      IF (L.AND.W(3).LT.0.) SWITCH=2.
      END
      FUNCTION ASK(F)
      DIMENSION V(2)
      V(2)=0.
      ASK=F(V)
      IF (V(2).GT.0.) ASK=-ASK
      END
"""


def clip(x, mode):
    return 1000 if x >= 1000 else x + x if mode == 37 else x


def slip(x, mode):
    return 1000 if x >= 1000 else x


@pytest.fixture(scope="module", params=["ibm360", "ieee32"])
def library(request):
    return fanfold.load(SOURCE, machine=request.param)


def test_a_proof_says_what_it_missed_in_all_that_the_routine_calls(library):
    proof = assert_equivalent(library, "CLIP", slip, [(1.0, 0)])
    assert (proof.coverage.statements, proof.coverage.branches, proof.found) == ((3, 6), (2, 4), [])
    assert [(each.routine, each.line, each.branch) for each in proof.coverage.missed] == [
        ("CLIP", 3, "true"), ("CLIP", 4, "false"), ("CLIP", 5, ""), ("CLIP", 6, ""), ("TWICE", 9, "")
    ]  # fmt: skip


def test_min_coverage_less_what_is_excused(library):
    with pytest.raises(AssertionError, match=r"(?s)less than min_coverage=0.6.*cards 5-6\): not run"):
        assert_equivalent(library, "CLIP", clip, [(1.0, 0)], min_coverage=0.6)
    assert_equivalent(library, "CLIP", clip, [(1.0, 0)], min_coverage=0.5)
    with pytest.raises(AssertionError, match="card 3"):
        assert_equivalent(library, "CLIP", clip, [(1.0, 0)], min_coverage=1, excused=[range(4, 7), "twice"])
    proof = assert_equivalent(library, "CLIP", clip, [(1.0, 0)], min_coverage=1, excused=[3, range(4, 7), "twice"])
    assert "excused: 5" in str(proof.coverage)


def test_the_search_finds_the_slip_that_the_cases_miss(library):
    with pytest.raises(AssertionError, match=r"(?s)MODE = 37.*The search made this case"):
        assert_equivalent(library, "CLIP", slip, [(1.0, 0)], search=True)


def test_what_is_found_is_the_same_each_time_and_serves_as_cases(library):
    one, other = (assert_equivalent(library, "CLIP", clip, [(1.0, 0)], search=True, min_coverage=1) for _ in "12")
    assert one.found == other.found != []
    assert_equivalent(library, "CLIP", clip, [(1.0, 0), *one.found], min_coverage=1)


def test_the_search_keeps_to_its_bounds(library):
    proof = assert_equivalent(library, "CLIP", slip, [(1.0, 0)], search=150, bounds={"mode": (0, 36)})
    assert [each.line for each in proof.coverage.missed] == [3, 9]
    proof = assert_equivalent(library, "CLIP", slip, [(1.0, 0)], search=60, bounds={"MODE": None, "X": (0, 999.9)})
    assert all(case["MODE"] == 0 and 0 <= case["X"] <= 999.9 for case in proof.found)
    assert proof.coverage.branches[0] == 2


def test_the_search_keeps_a_stop_but_drops_overruns_and_endless_loops(library):
    def pick(a, k):
        if k == 2:
            raise RuntimeError
        return a[0]

    proof = assert_equivalent(library, "PICK", pick, [(np.ones(3), 1)], search=150)
    assert [case["K"] for case in proof.found][:1] == [2]
    assert [each.line for each in proof.coverage.missed] == [15, 16, 18]


def test_the_search_varies_common_and_logicals(library):
    def switch(l, w):  # noqa: E741
        return 2.0 if l and w[2] < 0 else 1.0

    assert_equivalent(library, "SWITCH", switch, [{"L": False, "W": np.ones(4)}], search=True, min_coverage=1)


def test_the_counts_are_of_the_library_as_it_stands():
    library = fanfold.load(SOURCE)
    library.call("ONCE", 1.0)
    assert [each[2:] for each in assert_equivalent(library, "ONCE", lambda x: x, [1.0]).coverage.missed] == [
        (22, "true")
    ]


def test_a_python_function_is_not_called_for_the_copy(library):
    answers = [3.0, 3.0]

    def f(v):
        v[1] = 1.0
        return answers.pop()

    proof = assert_equivalent(library, "ASK", lambda f: -f([0, 0]), [(f,)])
    assert [each.branch for each in proof.coverage.missed] == ["false"]


def test_a_case_that_the_copy_cannot_repeat_is_not_counted():
    proof = assert_equivalent(fanfold.load(SOURCE, deck=["   2."]), "CARD", lambda x: 2.0, [1.0])
    assert proof.coverage.statements == (0, 1)
    assert "leaves out 1 case" in str(proof.coverage)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"min_coverage": 90}, "fraction from 0 to 1"),
        ({"excused": [7]}, "excused has 7"),
        ({"excused": [("other.f", 2)]}, "excused has"),
        ({"excused": "NONE"}, "excused has 'NONE'"),
        ({"bounds": {"X": (0, 1)}}, "are for search=True"),
        ({"search": "yes"}, "a number of trials"),
        ({"search": True, "bounds": {"X": (1, 0)}}, "least, greatest"),
        ({"search": True, "bounds": {"Y": (0, 1)}}, "names 'Y'"),
    ],
)
def test_bad_options(options, complaint):
    with pytest.raises(fanfold.Error, match=complaint):
        assert_equivalent(fanfold.load(SOURCE), "CLIP", clip, [(1.0, 0)], **options)


@pytest.mark.parametrize(
    "workers", [[], ["-p", "xdist.plugin", "-n", "2", "-p", "fanfold.testing"]], ids=["alone", "xdist"]
)
def test_pytest_s_summary_adds_up_the_proofs_of_a_routine(tmp_path, workers):
    (tmp_path / "clip.f").write_text(SOURCE)
    (tmp_path / "test_clip.py").write_text(
        "import fanfold, pytest\n"
        "@pytest.mark.parametrize('x', [1.0, 2000.0])\n"
        "def test_clip(x):\n"
        "    fanfold.testing.assert_equivalent(fanfold.load('clip.f'), 'CLIP', lambda x, m: min(x, 1000), [(x, 0)])\n"
    )
    command = [sys.executable, "-m", "pytest", "-v", "-W", "error", *workers]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "CLIP on ibm360: 5 of 6 statements and 3 of 4 branches\n  CLIP (clip.f, card 3)" in done.stdout


EDGES = """\
      FUNCTION STEP(X, Y, N)
      STEP = 1.
      IF (X*4. + 1. .LE. Y) STEP = 2.
      IF (2*N - 46) 10,10,20
   10 STEP = STEP + 4.
   20 IF (Y*Y .GT. 50.) STEP = STEP + 8.
      END
      FUNCTION PICK(HOW, X)
      CHARACTER*4 HOW
      PICK = X
      IF (HOW .EQ. 'HALF') PICK = X/2.
      IF (HOW(3:3) .EQ. 'N') PICK = -X
      END
"""
STEP = "lambda x, y, n: (2 if x * 4 + 1 <= y else 1) + 4 * (2 * n - 46 <= 0) + 8 * (y * y > 50)"


@pytest.mark.parametrize("machine", ["ieee64", "ibm360"])
@pytest.mark.parametrize("slip", [("1 <= y", "1 < y"), ("46 <= 0", "46 < 0"), ("> 50", "> 50.5"), ("> 50", "> 49.5")])
def test_the_search_goes_to_the_boundary_of_each_comparison(slip, machine):
    library, port = fanfold.load(EDGES, machine=machine), eval(STEP.replace(*slip))
    cases = [(0.3, 7.7, 2), (5.1, 0.6, 90)]
    assert_equivalent(library, "STEP", port, cases, min_coverage=1.0)
    with pytest.raises(AssertionError, match="The search made this case"):
        assert_equivalent(library, "STEP", port, cases, search=True)


def test_boundary_cases_keep_to_the_bounds():
    library, cases = fanfold.load(EDGES, machine="ieee64"), [(0.3, 7.7, 2), (5.1, 0.6, 9)]
    proof = assert_equivalent(library, "STEP", eval(STEP), cases, search=200, bounds={"N": (1, 10), "Y": None})
    assert {each["X"] * 4 + 1 == each["Y"] for each in proof.found} == {True, False}
    assert all(each["N"] <= 10 and each["Y"] in (7.7, 0.6) for each in proof.found)


def test_the_search_varies_text():
    def pick(how, x):
        return -x if how[2] == "N" else x / 2 if how == "HALF" else x

    library = fanfold.load(EDGES, machine="ibm360")
    assert_equivalent(library, "PICK", pick, [("SAME", 3.0)], search=True, min_coverage=1.0)
    kept = assert_equivalent(library, "PICK", pick, [("SAME", 3.0)], search=50, bounds={"HOW": None})
    assert len(kept.coverage.missed) == 2
