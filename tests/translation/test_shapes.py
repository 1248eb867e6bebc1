"""What the Python looks like, how arguments are passed, and what is refused."""

import numpy as np
import pytest

import fanfold
from fanfold.harness.translate.proof import imported


def cards(text):
    """Lay out statements that are parted by semicolons. A comment starts with `!`."""
    lines = []
    for statement in map(str.strip, text.split(";")):
        label, _, rest = statement.partition(" ")
        lines.append(
            f"C{statement[1:]}"
            if label[0] == "!"
            else f"{label:>5} {rest}"
            if label.isdigit()
            else f"      {statement}"
        )
    return "\n".join(lines) + "\n"


def library(text, tmp_path, **options):
    """Return the text of a translation's routines, and their module."""
    done = fanfold.translate(cards(text), tmp_path / "out", **{"numbers": "numpy", **options})
    files = {name: (tmp_path / "out" / name).read_text() for name in done.files}
    with imported(files) as package:
        return files["routines.py"], package


def test_a_search_becomes_a_for_with_an_early_return(tmp_path):
    text, package = library(
        "SUBROUTINE FIND(A,N,X,K); DIMENSION A(N); IF(N.LT.1) GO TO 20; ! Look at each.; DO 10 I=1,N; K=I;"
        "IF(A(I)-X) 10,30,10; 10 CONTINUE; 20 K=0; 30 RETURN; END",
        tmp_path,
    )
    assert "def find(a: FloatArray, n: int, x: float) -> int:" in text
    assert "\n    # Look at each.\n    for i in range(n):\n        k = i + 1\n" in text
    assert [package.routines.find(np.array([4.0, 5.0]), 2, x) for x in (4.0, 5.0, 6.0)] == [1, 2, 0]


@pytest.mark.parametrize(("standard", "passes"), [(66, 1), (77, 0)])
def test_an_empty_range_makes_the_standard_s_passes(standard, passes, tmp_path):
    _, package = library("FUNCTION N(M); N=0; DO 10 I=1,M; 10 N=N+1; END", tmp_path, standard=standard)
    assert (package.routines.n(0), package.routines.n(3)) == (passes, 3)


def test_a_local_that_is_read_before_it_is_set_lasts_in_its_state(tmp_path):
    _, package = library("FUNCTION NEXT(K); DATA N/10/; N=N+K; NEXT=N; END", tmp_path)
    one, other = package.State(), package.State()
    assert [package.routines.next(state, 2) for state in (one, one, other)] == [12, 14, 12]


PRINT = "WRITE(6,1) I,J; 1 FORMAT(1X,2I4); END;"
# Each has what passing by address gives, worked out by hand.
PASSING = {
    "one variable twice": (f"I=1; J=0; CALL S(I,I); {PRINT} SUBROUTINE S(K,L); K=K+1; L=L*K; END", [4, 0]),
    "set after its last use": (f"I=3; J=0; CALL S(I,I); {PRINT} SUBROUTINE S(K,L); M=K*K; L=M+K; END", [12, 0]),
    "used on a later pass": (f"I=3; J=0; CALL S(I,I); {PRINT} SUBROUTINE S(K,L); DO 2 M=1,2; 2 L=K*2; END", [12, 0]),
    "also in COMMON": (f"COMMON I; I=1; CALL S(I,J); {PRINT} SUBROUTINE S(K,L); COMMON M; M=5; L=K; END", [5, 5]),
    "a subscript that changes": (
        f"DIMENSION M(2); M(2)=0; I=1; CALL S(I,M(I)); J=M(1); {PRINT} SUBROUTINE S(K,L); K=2; L=7; END",
        [2, 7],
    ),
    "a function that sets": (f"I=1; J=N(I)*10+N(I); {PRINT} FUNCTION N(K); K=K+1; N=K; END", [3, 23]),
    "from within a column": (
        f"DIMENSION M(3,2); DATA M/1,2,3,4,5,6/; CALL S(M(2,1),I,J); {PRINT}"
        "SUBROUTINE S(N,K,L); DIMENSION N(3,1); K=N(3,1); L=N(2,2); END",
        [4, 6],
    ),
    "COMMON in two ways": (f"COMMON I,J; CALL S; {PRINT} SUBROUTINE S; COMMON M(2); M(1)=8; M(2)=9; END", [8, 9]),
}


@pytest.mark.parametrize("numbers", ["numpy", "machine"])
@pytest.mark.parametrize("case", PASSING)
def test_shared_storage(case, numbers, tmp_path):
    source, expected = PASSING[case]
    _, package = library(source, tmp_path, numbers=numbers, machine="ieee64")
    assert [*map(int, fanfold.run(cards(source), machine="ieee64", via=package.main).records[0].split())] == expected


def test_a_comparison_is_not_turned_round_where_a_nan_would_tell(tmp_path):
    _, package = library("FUNCTION K(X); K=1; IF(X.LE.0.) GO TO 10; K=2; 10 RETURN; END", tmp_path)
    assert [package.routines.k(x) for x in (-1.0, 1.0, np.nan)] == [1, 2, 2]


def test_comments_stay_text(tmp_path):
    text, package = library('SUBROUTINE S(K); !"""+str(1/0)+"""\\; K=1; !fmt: off; K=K+1; END', tmp_path)
    assert '"""+str(1/0)+"""\\' in package.routines.s.__doc__
    assert "fmt: off" not in text
    assert package.routines.s() == 2


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("X=1; CALL ELSE(X); END", r"card 2.*ELSE, which is not in the source, cannot be translated"),
        ("X=1; CALL S(X,X); END; SUBROUTINE S(K); K=1; END", r"card 2.*a number of arguments that S does not take"),
        ("X=1; CALL OVERFL(K); END", r"card 2.*OVERFL, which needs the machine's indicators"),
    ],
)
def test_what_cannot_be_kept_is_refused_with_its_card(source, message, tmp_path):
    with pytest.raises(fanfold.Error, match=message):
        library(source, tmp_path)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("machine", ["ieee32", "ieee64"])
def test_integers_overflow_as_on_the_engine(machine, tmp_path):
    source = cards(
        "X=1.E30; I=X; J=-X; K=X*X*X*X*X*X*X*X*X*X*X; L=65539; DO 10 N=1,9; L=L*65539; 10 M=L**5;"
        "WRITE(6,1) I,J,K,L,M; 1 FORMAT(1X,5I21); END"
    )
    (proof,) = fanfold.translate(source, tmp_path / "out", numbers="numpy", machine=machine, decks=[[]]).proofs
    assert (proof.difference, proof.numbers) == (None, 5)


@pytest.mark.parametrize("machine", ["ibm7094", "ge635", "ibm1130"])
def test_mixed_precision_keeps_the_compiler_s_habits(machine, tmp_path):
    start = "DOUBLE PRECISION D,E,F; X=1.1; Y=3.3; E=1.7D0; 1 FORMAT(1X,3D30.18);"
    source = cards(f"{start} D=(X/Y)**2; F=X/Y+E; Z=SNGL(E/3)/Y; WRITE(6,1) D,F,Z; END")
    (proof,) = fanfold.translate(source, tmp_path / "out", machine=machine, decks=[[]]).proofs
    assert (proof.difference, proof.numbers) == (None, 3)
