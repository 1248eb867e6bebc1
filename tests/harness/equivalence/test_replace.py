"""Python functions in the place of routines, within the running FORTRAN; and the same functions in proofs."""

import numpy as np
import pytest

import fanfold
from fanfold.testing import assert_equivalent
from tests.harness.command import fanfold as command

SOURCE = """\
      DIMENSION A(3,2), W(6)
      COMMON /TALLY/ NCALLS, TOTAL
      EXTERNAL HALF
      DATA A /1.,2.,3.,4.,5.,6./
      NCALLS = 0
      TOTAL = 0.
      CALL SCALE (A(1,2), 3, 0.5, S)
      CALL SPLIT (W(1), W(4), 3)
      CALL OUTER (A, 3, T)
      Y = APPLY(HALF, 3.)
      I = NEXT(1) + NEXT(2)
      CALL SIGNUM (-Y, &10)
      I = 0
   10 WRITE (6,1) A, W, S, T, Y, TOTAL, NCALLS, I
      CALL SHOW (Y)
      STOP
    1 FORMAT (1X,16F5.1,2I3)
      END
      SUBROUTINE SCALE (X, N, F, SUM)
      DIMENSION X(N)
      COMMON /TALLY/ K, GRAND
      SUM = 0.
      DO 1 I = 1,N
      X(I) = X(I)*F
    1 SUM = SUM + X(I)
      K = K + 1
      GRAND = GRAND + SUM
      END
      SUBROUTINE SPLIT (U, V, N)
      DIMENSION U(1), V(1)
      DO 1 I = 1,N
      U(I) = I
    1 V(I) = -I
      END
      SUBROUTINE OUTER (B, N, T)
      DIMENSION B(N,2)
      COMMON /TALLY/ NCALLS, TOTAL
      NCALLS = NCALLS + 10
      CALL SCALE (B(1,1), N, 2., T)
      NCALLS = NCALLS*2
      END
      FUNCTION HALF (X)
      HALF = X/2.
      END
      FUNCTION APPLY (F, X)
      APPLY = F(X + 2.)
      END
      FUNCTION NEXT (K)
      DATA LAST /5/
      LAST = LAST + K
      NEXT = LAST
      END
      SUBROUTINE SIGNUM (X, *)
      IF (X .LT. 0.) RETURN 1
      END
      SUBROUTINE SHOW (X)
      WRITE (6,1) X
    1 FORMAT (3H X=,F4.1)
      END
"""
NUMBERS = [
    "2.0",
    "4.0",
    "6.0",
    "2.0",
    "2.5",
    "3.0",
    "1.0",
    "2.0",
    "3.0",
    "-1.0",
    "-2.0",
    "-3.0",
    "7.5",
    "12.0",
    "2.5",
    "19.5",
    "24",
    "14",
]


def scale(x, n, f, common):
    total = 0
    for i in range(n):
        x[i] = x[i] * f
        total = total + x[i]
    common["TALLY"]["K"] += 1
    common["TALLY"]["GRAND"] += total
    return total


def split(u, v, n):
    for i in range(n):
        u[i], v[i] = i + 1, -i - 1


def outer(b, n, common, *, library):
    tally = common["TALLY"]
    tally["NCALLS"] += 10
    library.call("SCALE", b[:, 0], n, 2.0, 0)
    tally["NCALLS"] *= 2
    return library.arguments["SUM"]


def next_(k, *, saved):
    saved["NEXT"]["LAST"] += k
    return saved["NEXT"]["LAST"]


def show(x, *, job):
    job.write(6, "(3H X=,F4.1)", x)


PORTS = {
    "SCALE": scale,
    "SPLIT": split,
    "OUTER": outer,
    "HALF": lambda x: x / 2,
    "APPLY": lambda f, x: f(x + 2),
    "NEXT": next_,
    "SIGNUM": lambda x: int(x < 0),
    "SHOW": show,
}


@pytest.mark.parametrize("machine", ["ibm360", "ge635", "ibm1130", "cdc6400", "ieee32"])
def test_each_routine_in_turn_and_all_at_once(machine):
    for ports in (*({name: port} for name, port in PORTS.items()), PORTS):
        run = fanfold.run(SOURCE, machine=machine, replace=ports)
        assert (run.records[0].split(), run.records[1:], run.warnings) == (NUMBERS, [" X= 2.5"], []), ports


def test_it_is_the_port_that_runs():
    run = fanfold.run(SOURCE, replace={"half": lambda x: x * 2, "signum": lambda x: None})
    assert (run.records[0].split()[-1], run.records[1]) == ("0", " X=10.0")


def test_text_and_complex_values_and_part_of_a_matrix():
    source = """\
      CHARACTER*6 TAG, WORD*3
      COMPLEX CONJ
      DIMENSION M(3,2)
      DATA M /6*1/, WORD /'abc'/
      CALL CORNER (M(2,1), 3)
      PRINT '(1X,A,2F4.0,6I2)', TAG(WORD), CONJ((1.,2.)), M
      END
      CHARACTER*(*) FUNCTION TAG (S)
      CHARACTER*(*) S
      TAG = S
      END
      COMPLEX FUNCTION CONJ (Z)
      COMPLEX Z
      CONJ = Z
      END
      SUBROUTINE CORNER (M, LD)
      DIMENSION M(LD,*)
      M(1,1) = 0
      END
"""

    def corner(m, ld):
        m[1, 1] = 9

    ports = {"TAG": lambda s: f"<{s}>", "CONJ": lambda z: z.conjugate(), "CORNER": corner}
    assert fanfold.run(source, replace=ports).records == [" <abc>   1. -2. 1 1 1 1 1 9"]


def test_the_same_ports_are_proved():
    library = fanfold.load(SOURCE)
    assert_equivalent(library, "OUTER", outer, [{"b": library.machine.array(np.ones((2, 2))), "n": 2, "K": 3}])
    assert_equivalent(library, "APPLY", PORTS["APPLY"], [("HALF", 1.0)])
    assert_equivalent(library, "NEXT", next_, [1, 2, {"k": 1, "NEXT.LAST": 40}])
    assert_equivalent(library, "SHOW", show, [1.5], prints=True)
    assert library.call("NEXT", 0) == 41
    assert library.common["TALLY"]["K"] == 0


def test_a_proof_sees_a_wrong_saved_local_and_a_wrong_record():
    library = fanfold.load(SOURCE)
    with pytest.raises(AssertionError, match=r"NEXT\.LAST is \d"):
        assert_equivalent(library, "NEXT", lambda k, *, saved: saved["NEXT"]["LAST"] + k, [1])
    with pytest.raises(AssertionError, match=r"FORTRAN: ' X= 1\.5'\n +port: +no such record"):
        assert_equivalent(library, "SHOW", lambda x: None, [1.5], prints=True)


def test_common_answers_to_a_callee_s_names():
    def both(b, n, common):
        common["TALLY"]["NCALLS"] += 10
        total = scale(b[:, 0], n, 2.0, common)
        common["TALLY"]["NCALLS"] *= 2
        return total

    library = fanfold.load(SOURCE, machine="ieee32")
    assert_equivalent(library, "OUTER", both, [{"b": np.ones((2, 2)), "n": 2}])


def test_an_exception_names_the_caller():
    with pytest.raises(ZeroDivisionError) as caught:
        fanfold.run(SOURCE, replace={"NEXT": lambda k: k // 0})
    assert caught.value.__notes__ == ["in the port of NEXT, called from MAIN (source text, card 11)"]


def test_a_port_that_is_never_called_is_reported():
    run = fanfold.run(SOURCE, replace={"HALF": abs, "APPLY": lambda f, x: x})
    assert run.warnings == ["HALF was never called, so this run shows nothing about its port"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replace": {"SCAL": scale}}, "did you mean SCALE"),
        ({"replace": [scale]}, "replace is a dict"),
        ({"replace": {"HALF": 3}}, "must be a function"),
        ({"replace": {"HALF": lambda a, b: a}}, "does not fit HALF"),
        ({"replace": {"HALF": lambda x: None}}, "returns no value"),
        ({"replace": {"NEXT": lambda k: 1.5}}, "NEXT returns a wrong value"),
        ({"replace": {"HALF": abs}, "via": print}, "only the emulator"),
    ],
)
def test_a_wrong_replacement_is_refused(options, message):
    with pytest.raises(fanfold.Error, match=message):
        fanfold.run(SOURCE, **options)


def test_the_command(tmp_path, monkeypatch):
    (tmp_path / "a.f").write_text(SOURCE)
    (tmp_path / "mine.py").write_text("def half(x): return x\ndef bad(k): return k // 0\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert command("run", "a.f", "--replace", "HALF=mine.py").out.endswith("X= 5.0\n")
    done = command("run", "a.f", "--replace", "NEXT=mine.py:bad")
    assert (done.status, "(mine.py, line 2)" in done.err, "card 11" in done.err) == (3, True, True)
    assert "takes NAME=FILE.py" in command("run", "a.f", "--replace", "mine.py").err


def test_a_parameter_that_is_named_for_common_but_gets_an_argument_is_pointed_out():
    source = """\
      COMMON SCALE
      SCALE = 3.
      CALL GROW(2., Y)
      END
      SUBROUTINE GROW(X, Y)
      COMMON SCALE
      Y = X*SCALE
      END
"""
    doubt = "parameter scale gets the argument Y, by its position"
    assert any(doubt in each for each in fanfold.run(source, replace={"GROW": lambda x, scale: x * scale}).warnings)
    assert not fanfold.run(source, replace={"GROW": lambda x, *, scale: x * scale}).warnings
    with pytest.raises(AssertionError, match=doubt):
        fanfold.testing.assert_equivalent(
            fanfold.load(source), "GROW", lambda x, scale: x * scale, [{"X": 2.0, "SCALE": 3.0}]
        )
