"""The calls that start in C, and `Library.map`. Only the first call of a routine must take the general path."""

import math
import random
import struct
import warnings
from fractions import Fraction

import numpy as np
import pytest

import fanfold
from fanfold.emulation.io.media import Medium
from fanfold.emulation.machines import MACHINES
from fanfold.harness.library.backend import Form
from fanfold.harness.library.characters import codec_for
from fanfold.harness.library.marshalling import Codec
from fanfold.language.types import Type
from tests.environment import DATA, needs_gfortran, sweep_size

SOURCE = """\
      FUNCTION AXPB(A,X,B)
      AXPB=A*X+B
      END
      DOUBLE PRECISION FUNCTION HALF(D)
      DOUBLE PRECISION D
      HALF=D/2
      END
      SUBROUTINE DIVIDE(I,J,K,L)
      K=I/J
      L=I-K*J
      END
      LOGICAL FUNCTION BELOW(X,Y,FLIP)
      LOGICAL FLIP
      BELOW=X.LT.Y
      IF (FLIP) BELOW=.NOT.BELOW
      END
      FUNCTION TOTAL(X,N)
      DIMENSION X(N)
      TOTAL=0
      DO 10 I=1,N
   10 TOTAL=TOTAL+X(I)
      END
      SUBROUTINE MARK(A,N,M)
      DIMENSION A(N,M)
      DO 10 J=1,M
      DO 10 I=1,N
   10 A(I,J)=A(I,J)+10*I+J
      END
      FUNCTION PEEK(X,I)
      DIMENSION X(1)
      PEEK=X(I)
      END
      FUNCTION LOUD(N)
      COMMON KOUNT
      KOUNT=KOUNT+1
      IF (N.LT.0) STOP
      IF (N.GT.9) WRITE(6,1) N
    1 FORMAT(1X,I3)
      N=N+1
      LOUD=KOUNT
      END
      FUNCTION LAPS(N)
      DO 10 I=1,N
   10 LAPS=I
      END
      SUBROUTINE WHICH(I,*,*)
      RETURN I
      END
      SUBROUTINE KEEP(I)
      WRITE(8) I
      END
      FUNCTION RATIO(X,Y)
      RATIO=X/Y
      END
      FUNCTION MINUS(I)
      MINUS=-I
      END
"""
OTHERS = [
    "custom:digits=11,rounding=chop",
    "custom:radix=16,digits=5",
    "custom:digits=53,rounding=chop",
    "custom:radix=10,digits=12",
    "ge635+ieee32",
]


def warmed(machine="ibm360", **options):
    """Load the source, with each routine ready to be called directly."""
    library = fanfold.load(SOURCE, machine=machine, **options)
    for opening in library._openings.values():
        assert library._direct_call(library._prototype(opening))
    return library


def awkward_floats(chance, count):
    for _ in range(count):
        bits = chance.choice([3, 23, 24, 25, 27, 28, 31, 32, 36, 48, 49, 53])
        x = math.ldexp(chance.getrandbits(bits) | 1 << bits - 1, chance.choice([0, chance.randint(-270, 270)]) - bits)
        x += chance.choice([0, 0, 1, -1, 2, -3, 40, -70, 5000]) * math.ulp(x)
        short = float(f"{x:.{chance.randint(0, 9)}e}")
        yield chance.choice([1, -1]) * chance.choice([x, x, short])


@pytest.mark.parametrize("name", [*MACHINES, *OTHERS])
def test_the_converter_gives_the_words_of_the_rule_in_python(name):
    machine, chance, taken = fanfold.machine(name), random.Random(name), 0
    for form in (Form(Type.REAL, 4), Form(Type.DOUBLE, 8)):
        quick, plain = codec_for(machine, form), Codec(machine, form)
        plain.converter = None
        for x in [0.0, -0.0, 7, *awkward_floats(chance, sweep_size(150, 15_000))]:
            if (word := quick.converter.word(x)) is not None:
                taken += 1
                with warnings.catch_warnings():
                    warnings.simplefilter("error")
                    assert [word] == plain.words_of(x), x
    assert taken > 50


def test_a_float_is_chopped_from_its_decimal_and_a_word_goes_back_unchanged():
    library = warmed()
    assert library.call("AXPB", 1, 0.1, 0).word == 0x40199999
    assert library.call("AXPB", 1, float(Fraction(0x199999, 16**6)), 0).word == 0x40199999
    assert library.call("HALF", 0.2).word == 0x4019999999999999
    assert warmed("ieee32").call("AXPB", 1, 0.1, 0).word == struct.unpack("I", struct.pack("f", 0.1))[0]


@pytest.mark.parametrize("name", MACHINES)
def test_direct_calls_on_every_machine(name):
    library = warmed(name)
    assert library.call("AXPB", 2, 1.5, library.machine.real(0.25)) == 3.25
    assert library._quiet_call
    assert library.call("HALF", 3.0) == 1.5
    assert library.call("BELOW", 1.0, 2.0, False) is True
    assert library.call("BELOW", 1.0, 2.0, True) is False
    assert library.call("TOTAL", [1, 2.5, 4], np.int64(3)) == 7.5
    assert [library.call("WHICH", i) for i in (2, 1)] == [2, 1]
    quotient = np.zeros((), np.int32)
    assert library.call("DIVIDE", -7, 2, quotient, 0) is None
    assert (quotient, library.arguments["L"]) == (-3, -1)
    matrix = np.ones((4, 3))[::-2]
    library.call("MARK", matrix, 2, 2)
    assert library._quiet_call or library.machine.real.radix == 10  # whose words Python turns into floats
    assert matrix.tolist() == np.array(library.arguments["A"]).tolist() == [[12, 13, 1], [22, 23, 1]]


def test_what_a_direct_call_declines_gets_the_usual_error_and_changes_nothing():
    library = warmed()
    library.call("TOTAL", np.ones(2), 2)
    for arguments, cause in [
        ((np.ones(2), 3), "the last dimension must be 3 or more"),
        ((np.ones(9), -1), r"make it X\(-1\)"),
        ((np.ones((2, 2)), 2), "the rank must be 1"),
        ((np.ones(2, int), 2), "cannot take an array of int64"),
        ((np.ones(2), True), "cannot take the bool"),
        ((np.ones(2), 2**31), "outside its range"),
        (([1.0, None], 2), "cannot take the NoneType"),
        ((np.ones(2),), "takes 2 arguments, not 1"),
    ]:
        with pytest.raises(fanfold.Error, match=cause):
            library.call("TOTAL", *arguments)
    assert np.array(library.arguments["X"]).tolist() == [1, 1]
    library.close()
    with pytest.raises(fanfold.Error, match="is closed"):
        library.call("TOTAL", np.ones(2), 2)


def test_one_array_passed_twice_is_still_one_piece_of_storage():
    library, both = warmed("ieee32"), np.array([9])
    library.call("DIVIDE", both, 2, both, 0)
    assert (both, library.arguments["L"]) == (4, 4 - 4 * 2)


def test_a_direct_call_that_prints_or_stops_has_its_own_run():
    library, n = warmed(), np.array(12)
    assert library.call("LOUD", n) == 1
    loud, left = library.last_run, library.arguments
    assert library.call("LOUD", 1) == 2
    assert (loud.records, [value.text for value in loud.values], left["N"], n) == (["  12"], ["12"], 13, 13)
    assert (library.last_run.records, library.arguments["N"]) == ([], 2)
    n[()] = -1
    with pytest.raises(fanfold.Error, match="LOUD did not return: it came to STOP"):
        library.call("LOUD", n)
    assert (n, len(library.arguments), bool(library.last_run.stop)) == (-1, 0, True)
    assert library.call("LOUD", 1) == 4
    assert library.last_run.stop is None


def test_faults_subscripts_and_the_step_limit_are_met_as_in_the_general_path():
    library = warmed(max_steps=100_000)
    library.call("RATIO", 1.0, 0.0)
    assert [fault.kind for fault in library.last_run.faults] == ["division by zero"]
    library.call("RATIO", 1.0, 2.0)
    assert library.last_run.faults == []
    for _ in range(2):
        with pytest.warns(RuntimeWarning, match=r"X\(3\)"), pytest.raises(fanfold.Error, match=r"X\(3\)"):
            library.call("PEEK", np.ones(2), 3)

    def returns(library, laps):
        try:
            return library.call("LAPS", laps) == laps
        except fanfold.Error:
            return False

    laps = range(99_996, 100_003)
    general = [returns(fanfold.load(SOURCE, max_steps=100_000), each) for each in laps]
    assert [returns(library, each) for each in laps] == general
    assert set(general) == {True, False}


@pytest.mark.parametrize("method", ["call", "map"])
def test_an_interruption_before_a_call_is_resumed_leaves_the_library_usable(method, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    library, n = warmed(), np.array(12)
    with monkeypatch.context() as patch:
        patch.setattr(library, "_served", interrupt)
        with pytest.raises(KeyboardInterrupt):
            getattr(library, method)("LOUD", n)
    assert (library.call("LOUD", 20), n) == (2, 12)


@pytest.mark.parametrize("method", ["call", "map"])
def test_a_warning_points_at_the_callers_line(method):
    library = fanfold.load("      SUBROUTINE WAIT(I)\n      PAUSE\n      END\n")
    with pytest.warns(RuntimeWarning, match="PAUSE") as caught:
        [getattr(library, method)("WAIT", 1) for _ in range(2)]
    assert [each.filename for each in caught] == [__file__] * 2


def test_minus_zero_and_a_result_that_does_not_fit_its_array():
    library = warmed("cdc6400")
    assert library.call("MINUS", 0).word == 2**60 - 1
    assert library.map("MINUS", [0, 5])[0].word == 2**60 - 1
    with pytest.raises(fanfold.Error, match="does not fit the array"):
        library.call("DIVIDE", 2**40, 1, np.zeros(1, np.int32), 0)


def test_no_call_looks_at_the_records_that_earlier_calls_wrote(monkeypatch):
    library, contents, looked_at = fanfold.load(SOURCE), Medium.contents, []
    monkeypatch.setattr(Medium, "contents", lambda medium: looked_at.append(len(medium.records)) or contents(medium))
    for i in range(50):
        library.call("KEEP", i)
    assert not any(looked_at)
    assert library.last_run.units[8] == [(i,) for i in range(50)]


@pytest.fixture(params=["ibm360", "ibm1130", "cdc6400", "ibm1620", pytest.param("gfortran", marks=needs_gfortran)])
def library(request):
    way = {"via": "gfortran"} if request.param == "gfortran" else {"machine": request.param}
    with fanfold.load(SOURCE, **way) as loaded:
        yield loaded


def test_map_broadcasts_and_updates_in_place(library):
    a, x = np.array([[1.0], [2.0]]), np.array([0.5, 1.5, 2.5])
    results = library.map("AXPB", a, x, 4)
    assert results.type is library.machine.real
    assert np.array(results).tolist() == (a * x + 4).tolist()
    assert np.array(library.map("HALF", library.machine.array([1, 3], library.machine.double))).tolist() == [0.5, 1.5]
    assert library.map("BELOW", x, 2.0, [False, True, False]).tolist() == [True, False, False]
    assert library.map("WHICH", [2, 1]).tolist() == [2, 1]
    i, quotients = np.arange(6).reshape(2, 3), np.zeros((2, 3), int)
    assert library.map("DIVIDE", i, [2, 3, 4], quotients, 0) is None
    assert (quotients == i // [2, 3, 4]).all()
    assert (library.arguments["L"] == i % [2, 3, 4]).all()
    assert library.map("AXPB", 1, np.ones((0, 2)), 0).shape == (0, 2)
    assert library.map("AXPB", 2, 3, 1).shape == ()


def test_map_takes_the_leading_axes_of_an_array_argument(library):
    rows = np.arange(6.0).reshape(2, 3)
    assert np.array(library.map("TOTAL", rows, 3)).tolist() == [3, 12]
    assert np.array(library.map("TOTAL", rows[1], [1, 2, 3])).tolist() == [3, 7, 12]
    stack, shared = np.zeros((2, 2, 3)), np.zeros((2, 3))
    library.map("MARK", stack, 2, [3, 1])
    assert stack.tolist() == [[[11, 12, 13], [21, 22, 23]], [[11, 0, 0], [21, 0, 0]]]
    assert np.array(library.arguments["A"]).tolist() == stack.tolist()
    library.map("MARK", shared, 2, [3, 1])
    assert not shared.any()
    assert np.array(library.arguments["A"]).tolist() == stack[1].tolist()


def test_map_is_one_run_and_names_the_call_that_stops(library):
    assert library.map("LOUD", [10, 1, 11]).tolist() == [1, 2, 3]
    assert library.last_run.records == ["  10", "  11"]
    n = np.array([[1, 2], [-1, 3]])
    with pytest.raises(fanfold.Error, match="LOUD did not return") as caught:
        library.map("LOUD", n)
    assert caught.value.__notes__ == ["  in the call for the arguments at [1, 0]"]
    assert (n.tolist(), library.common[""]["KOUNT"]) == ([[1, 2], [-1, 3]], 6)


def test_each_call_of_a_map_has_its_own_limit_on_faults():
    library = fanfold.load(SOURCE)
    library.map("RATIO", 1.0, np.zeros(300))
    assert [(fault.kind, fault.count) for fault in library.last_run.faults] == [("division by zero", 300)]


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("AXPB", ([1, 2], [1, 2, 3], 0), r"do not broadcast together: A \(2,\), X \(3,\)"),
        ("AXPB", ([1, 2], 0), "takes 3 arguments, not 2"),
        ("AXPB", ([1, None], 0, 0), "argument A: it is REAL, and cannot take the NoneType"),
        ("TOTAL", (np.ones(3), [1, 4, 2]), "argument X: .* the last dimension must be 4 or more"),
        ("LOUD", (np.array([1, 2**40]),), "argument N: .* is outside its range"),
    ],
)
def test_map_checks_every_call_before_the_first(name, arguments, cause):
    library = fanfold.load(SOURCE)
    with pytest.raises(fanfold.Error, match=cause):
        library.map(name, *arguments)
    assert library.last_run is None


def test_map_takes_text_complex_numbers_and_procedures():
    later, older = (fanfold.load(DATA / "library" / name) for name in ("later.f", "routines.f"))
    assert later.map("PARITY", [3, 4]).tolist() == ["ODD  ", "EVEN "]
    both = np.array([" " * 8] * 2)
    later.map("JOIN", ["ABCD", "WXYZ"], [3, 1], "XY", both)
    assert both.tolist() == ["ABC-XY  ", "W-XY    "]
    assert [complex(each) for each in older.map("TIMESI", [3 + 4j, 1], np.zeros(2, complex))] == [-4 + 3j, 1j]
    assert np.array(older.map("TRAPEZ", lambda x: 3 * x, 1, [3, 5])).tolist() == [12, 36]


def test_map_rounds_at_random_as_single_calls_do():
    library = fanfold.load(SOURCE, machine="custom:digits=8,rounding=stochastic")
    divisors = [3.0, 7.0, 3.0, 11.0] * 5
    assert [*library.map("RATIO", 1.0, divisors)] == [library.call("RATIO", 1.0, each) for each in divisors]
