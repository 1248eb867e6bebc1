"""A fault in a port of several routines is placed by its calls, and then by its card."""

import re

import numpy as np
import pytest

import fanfold
from fanfold.testing import assert_equivalent

SOURCE = """\
      FUNCTION TOP (X, N)
      DIMENSION X(N)
      A = 0.3
      DO 10 I = 1,N
      B = BEND(X(I)*A)
      C = B*1.7 + A
      IF (C .GT. 2.) GO TO 5
      D = C/3. + 0.1
      GO TO 10
    5 D = C/7.
   10 A = A*0.9 + D
      E = A/1.1
      TOP = E*E
      END
      FUNCTION BEND (V)
      W = V*V + 0.7
      IF (V .GT. 2.) W = W/1.3
      BEND = W/1.9
      END
"""
PORT = """\
def bend(v):
    w = v * v + 0.7
    if v > 2:
        w = w / 1.3
    return w / 1.9

def top(x, n):
    a = np.float32(0.3)
    for i in range(n):
        b = bend(x[i] * a)
        c = b * 1.7 + a
        if c > 2:
            d = c / 7
        else:
            d = c / 3 + 0.1
        a = a * 0.9 + d
    e = a / 1.1
    return e * e
"""
X = np.array([0.4, 0.9, 1.3, 1.7, 0.2])


def message(changes, x=X):
    text, names = PORT, {"np": np}
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    exec(text, names)
    with pytest.raises(AssertionError) as caught:
        assert_equivalent(fanfold.load(SOURCE, machine="ieee32"), "TOP", names["top"], [(x, len(x))])
    return str(caught.value)


def test_the_first_call_that_differs_is_named():
    text = message({"w / 1.3": "w / 1.2"})
    assert "The fault is in the port of BEND" in text
    assert "call 4 of BEND, from TOP (source text, card 5)" in text
    assert "is in BEND (source text, card 17)" in text


def test_a_case_too_long_to_trace_is_placed_in_its_callee(monkeypatch):
    monkeypatch.setattr("fanfold.harness.equivalence.locator.api._MOST_PASSES_FOLLOWED", 10)
    assert "is in BEND (source text, card 16)" in message({"+ 0.7": "+ 0.6"}, np.full(20, 0.01))


@pytest.mark.parametrize(
    ("old", "new", "card"), [("b * 1.7", "b * 1.6", 6), ("c > 2", "c > 1", 7), ("x[i] * a", "x[i] / a", 5)]
)
def test_a_fault_in_the_caller_clears_the_callee(old, new, card):
    text = message({old: new})
    assert "The fault is in the port of TOP: BEND agreed" in text
    assert re.findall(r"card (\d+)", text) == [str(card)]


def test_a_helper_that_only_takes_other_arguments_is_not_blamed():
    text = message({"def bend(v):\n": "def bend(v):\n    v = -v\n", "bend(x[i]": "bend(-x[i]", "a / 1.1": "a / 1.2"})
    assert "Not sure of BEND" in text
    assert "is in TOP (source text, card 12)" in text


RANK = """\
      SUBROUTINE RANK (X, N, ORDER, W, TOTAL)
      INTEGER ORDER(N)
      DIMENSION X(N), W(N)
      DO 10 I = 1,N
      ORDER(I) = I
      W(I) = X(I)
      IF (X(I) .LT. 0.35) W(I) = 0.25
   10 CONTINUE
      DO 30 I = 2,N
      K = ORDER(I)
      J = I
   15 L = ORDER(J-1)
      IF (W(L) - W(K)) 30,30,20
   20 ORDER(J) = L
      J = J - 1
      ORDER(J) = K
      IF (J .GT. 1) GO TO 15
   30 CONTINUE
      TOTAL = 0.
      DO 40 I = 1,N
      L = ORDER(I)
      PART = W(L)*0.3
   40 TOTAL = TOTAL*1.7 + PART + X(I)
      END
"""
# It is structured, has other names, and counts from 0.
RANK_PORT = """\
def rank(values, count, places, weights):
    for at in range(count):
        places[at] = at + 1
        weights[at] = values[at]
        if values[at] < real(0.35):
            weights[at] = real(0.25)
    for at in range(1, count):
        moving = places[at]
        hole = at
        while hole > 0:
            other = places[hole - 1]
            if weights[other - 1] <= weights[moving - 1]:
                break
            places[hole] = other
            hole -= 1
            places[hole] = moving
    result = real(0)
    for at in range(count):
        which = places[at] - 1
        share = real(weights[which] * real(0.3))
        result = real(result * real(1.7) + share + values[at])
    return result
"""


def verdict(old, new, machine, **options):
    """Return the first card that is named, and the message."""
    lib = fanfold.load(RANK, machine=machine)
    names = {"real": np.float32 if machine == "ieee32" else lib.machine.real}
    assert RANK_PORT.count(old) == 1
    exec(RANK_PORT.replace(old, new), names)
    case = np.array([0.9, 0.1, 2.3, 0.7, 1.9, 0.3]), 6, np.zeros(6, int), np.zeros(6), 0.0
    with pytest.raises(AssertionError) as caught:
        assert_equivalent(lib, "RANK", names["rank"], [case], **options)
    return int(re.search(r"cards? (\d+)", str(caught.value))[1]), str(caught.value)


@pytest.mark.parametrize("machine", ["ieee32", "ge635"])
@pytest.mark.parametrize(
    ("old", "new", "card", "words"),
    [
        ("< real(0.35)", "< real(0.2)", 7, "takes another path"),
        ("<= weights", "< weights", 13, "takes another path"),
        ("real(0.25)", "real(0.5)", 7, "weights = 0.5"),
        ("range(1, count)", "range(1, count - 1)", 9, "the limit were 1 less"),
        (
            "result = real(0)\n    for at in range(",
            "result = real(0)\n    for at in range(1, ",
            20,
            "first value were 1 more",
        ),
        ("places[at] - 1", "places[0] - 1", 21, "which = 1"),
        ("places[hole] = moving", "pass", 16, "leaves out a statement"),
        ("weights[at] = real", "weights[at - 1] = real", 7, "another element"),
        ("* real(0.3)", "/ real(0.3)", 22, "gives the port's answer"),
    ],
)
def test_each_kind_of_slip_is_placed_and_confirmed(old, new, card, words, machine):
    found, text = verdict(old, new, machine)
    assert (found, words in text, "Not sure" in text) == (card, True, False), text


def test_a_slip_in_a_loop_that_became_whole_arrays_is_placed():
    source = """\
      SUBROUTINE TWO (X, Y, Z)
      DIMENSION X(4), Y(4), Z(4)
      DO 10 I = 1,4
      Y(I) = X(I)*1.1
      Z(I) = Y(I)/0.7
   10 X(I) = Z(I) + 0.3
      END
"""

    def two(x, y, z):
        y[:] = x * 1.1
        z[:] = y * 0.7
        x[:] = z + 0.3

    with pytest.raises(AssertionError, match=r"The port has [^\n]*\n[^\n]*differ.\nThe first [^\n]*card 5"):
        assert_equivalent(fanfold.load(source, machine="ieee64"), "TWO", two, [(X[:4], np.zeros(4), np.zeros(4))])


def test_a_slip_that_either_of_two_cards_may_have_is_in_doubt():
    two_lines = "share = real(weights[which] * real(0.3))\n        result = real(result * real(1.7) + share"
    card, text = verdict(two_lines, "result = real(result * real(1.7) + weights[which] * real(0.4)", "ieee32")
    assert "Not sure of the card" in text
    assert {card, *map(int, re.findall(r"card (\d+)", text))} == {22, 23}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("places[at] - 1", "places[at] + 9", 21),
        ("range(count):\n        which", "range(count + 1):\n        which", 20),
    ],
)
def test_a_port_that_raises_is_placed_with_doubt(old, new, expected):
    card, text = verdict(old, new, "ieee32")
    assert (card, "IndexError" in text, "Not sure of the card" in text) == (expected, True, True)


def test_with_a_tolerance_other_roundings_are_passed_over():
    card, text = verdict(
        "real(result * real(1.7) + share + values[at])",
        "float(result) * 1.7 + (share - values[at])",
        "ieee32",
        rtol=1e-4,
    )
    assert (card, "Not sure of the card" in text) == (23, True)


def test_one_of_several_like_statements_is_found_to_be_left_out():
    source = """\
      FUNCTION SUMS (X)
      DIMENSION X(3)
      B = X(1)*0.7
      A = 0.
      B = 0.
      DO 10 I = 1,3
      A = A + X(I)*1.1
   10 B = B + X(I)*1.3
      SUMS = A*B
      END
"""

    def sums(x):
        second = x[0] * 0.7
        first = 0.0
        for each in x:
            first = first + each * 1.1
            second = second + each * 1.3
        return first * second

    with pytest.raises(AssertionError, match=r"leaves out a statement in SUMS \(source text, card 5\)"):
        assert_equivalent(fanfold.load(source, machine="ieee64"), "SUMS", sums, [(X[:3],)])
