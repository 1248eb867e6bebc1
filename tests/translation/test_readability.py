"""The shapes that a reader expects of the Python, each with values that were worked out by hand."""

from textwrap import indent

import numpy as np
import pytest

from fanfold.translation.formats import spelt_format
from tests.translation.test_shapes import library


def test_a_computed_go_to_is_a_match(tmp_path):
    source = "FUNCTION N(K); GO TO (1,2,2,3),K; N=9; RETURN; 1 N=10; RETURN; 2 N=20; RETURN; 3 N=30; END"
    text, package = library(source, tmp_path)
    assert "    match k:\n        case 1:\n            return 10\n        case 2 | 3:\n" in text
    assert [package.routines.n(k) for k in range(6)] == [9, 10, 20, 20, 30, 9]


def test_offsets_and_guards_fold_away(tmp_path):
    source = (
        "SUBROUTINE S(A,IP,N); DIMENSION A(9),IP(9); IF(N.LT.1) RETURN; DO 20 J=1,N; L=IP(J); JP1=J+1;"
        "IF(N.LT.JP1) GO TO 20; DO 10 I=JP1,N; 10 A(I)=A(I)+A(L); 20 CONTINUE; END"
    )
    text, package = library(source, tmp_path)
    loops = "for j in range(n):\n    ell = ip[j] - 1\n    for i in range(j + 1, n):\n        a[i] += a[ell]\n"
    assert text.endswith(indent(loops, "    "))
    a = np.array([1.0, 2.0, 3.0])
    package.routines.s(a, np.array([1, 2, 3]), 3)
    assert a.tolist() == [1, 3, 7]


def test_a_long_ending_is_a_local_function_and_no_flag(tmp_path):
    source = (
        "FUNCTION N(M); N=0; DO 10 I=1,3; DO 10 J=1,3; N=N+1; IF(I*J.EQ.M) GO TO 20; 10 CONTINUE; N=N+100;"
        f"20 {'N=N*2;' * 6} END"
    )
    text, package = library(source, tmp_path)
    assert "return finish_at_20(result)" in text
    assert "skip" not in text
    assert [package.routines.n(m) for m in (4, 5)] == [5 * 64, 109 * 64]


@pytest.mark.parametrize(
    ("body", "is_saved"),
    [
        ("IF(K.EQ.1) M=5; N=0; IF(K.EQ.1) N=M", False),
        ("IF(K.EQ.1) M=5; N=0; IF(K.GE.1) N=M", True),
        ("DIMENSION M(3); M(1)=1; DO 1 I=2,3; 1 M(I)=5; N=M(K+1)", False),
        ("DIMENSION M(3); IF(K.EQ.1) M(3)=5; DO 1 I=1,2; 1 M(I)=5; N=M(K+1)", True),
    ],
)
def test_only_what_may_be_used_unset_is_saved(body, is_saved, tmp_path):
    text, package = library(f"FUNCTION N(K); {body}; END", tmp_path)
    assert ("state" in text) == is_saved
    state = [package.State()] * is_saved
    assert package.routines.n(*state, 1) == 5
    assert package.routines.n(*state, 2) == (5 if is_saved or "(3)" in body else 0)


def test_what_only_a_nan_leaves_unset_is_not_saved_and_is_then_an_error(tmp_path):
    _, package = library("FUNCTION N(X); IF(X.GE.0.) N=1; IF(X.LT.0.) N=2; END", tmp_path)
    assert [package.routines.n(x) for x in (1.0, -1.0)] == [1, 2]
    with pytest.raises(UnboundLocalError):
        package.routines.n(np.nan)
    assert "`n` may leave `n` unset if a test meets a NaN" in (tmp_path / "out" / "README.md").read_text()


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("(5H IT'S,      I3//2F8.2)", "(' IT''S', I3 // 2F8.2)"),
        ("(1X,2(I3),1PE12.4)", "(1X, 2(I3), 1P, E12.4)"),
    ],
)
def test_a_format_is_respelt_unless_a_read_may_change_its_text(text, spelt):
    assert spelt_format(text, False, ()) == repr(spelt)
    assert spelt_format(text, False, [text]) == repr(text if "H" in text else spelt)
