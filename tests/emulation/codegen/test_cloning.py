"""A routine's clone must do just what the routine does. Tracing turns cloning off."""

import random

import pytest

from fanfold.emulation.runtime.trace_events import Tracing
from tests.emulation.runtime.running import compiled, printed, run
from tests.environment import sweep_size

MACHINES = ["ibm360", "ge635", "cdc6400", "ibm1130", "ibm1620", "ibm7094", "ieee32"]

FRAME = """
    EXTERNAL BUMP,TWICE
    COMMON C(4),G
    DIMENSION A(6),K(4)
    DO 1 I=1,4
    A(I)=FLOAT(I)/3.
    C(I)=1.-A(I)
    1 K(I)=I-2
    DO 2 J=1,3
    CALL OUTER({},{},{},{},{})
    2 PRINT 3,A,C,G,S,K,N
    3 FORMAT(1X,3Z33)
    END
    SUBROUTINE OUTER(X,Y,U,M,F)
    EXTERNAL F
    COMMON C(4),G
    DIMENSION X(2),Y(2)
    {}
    END
    SUBROUTINE INNER(P,Q,F)
    DIMENSION P(2)
    T=T+Q
    P(2)=F(P)-T
    END
    FUNCTION BUMP(V)
    V=V+0.7
    BUMP=V*0.3
    END
    FUNCTION TWICE(V)
    TWICE=V+V
    END
"""
ARRAYS = ["A", "A", "A(2)", "A(6)", "C", "C(J)", "C(4)", "S"]
TERMS = ["X(1)", "X(2)", "Y(1)", "Y(M)", "U", "G", "C(1)", "F(U)", "F(X(1))", "BUMP(Y(1))", "FLOAT(M)", "F(0.5)"]


def statement(draw):
    left, right, target = *draw.choices(TERMS, k=2), draw.choice(TERMS[:7])
    return draw.choice(
        [
            *[f"{target}={left}{draw.choice('+-*')}{right}"] * 4,
            f"IF ({left}.GT.{right}) M=M+1",
            f"CALL INNER({draw.choice('XYC')},{target},F)",
            "M=1-M",
        ]
    )


def is_cloned(text, name, machine="ibm360"):
    return sum(bool(each.routine and each.routine.name == name) for each in compiled(text, machine).frames) > 1


@pytest.mark.parametrize("machine", MACHINES)
def test_random_calls_do_the_same_with_clones(machine):
    draw = random.Random(machine)
    for _ in range(sweep_size(10, 300)):
        text = FRAME.format(
            *draw.choices(ARRAYS, k=2),
            draw.choice(["A(1)", "G", "S", "0.25", "S+1.", "A(J)"]),
            draw.choice(["N", "K(3)", "K(J)", "2"]),
            draw.choice(["BUMP", "TWICE"]),
            "\n".join(statement(draw) for _ in range(draw.randint(1, 4))),
        )
        quick, ordinary = run(text, machine), run(text, machine, tracing=Tracing.OPERATIONS)
        outcomes = [(each.records, each.warnings, str(each.stop)) for each in (quick, ordinary)]
        assert outcomes[0] == outcomes[1], text
    assert is_cloned(text, "OUTER", machine)


def test_a_clone_shares_the_routines_locals_and_constants():
    text = """
        CALL COUNT(K)
        DO 1 I=1,3
        1 CALL COUNT(L)
        PRINT 2,K,L
        2 FORMAT(1X,2I5)
        END
        SUBROUTINE COUNT(M)
        DATA N/0/
        N=N+1
        M=N
        END
    """
    assert is_cloned(text, "COUNT")
    assert printed(text) == ["1", "4"]


def test_a_stop_in_a_clone_shows_the_calls():
    text = """
        DIMENSION A(3)
        DO 1 I=1,2
        1 CALL PUT(A,I*5000)
        END
        SUBROUTINE PUT(X,N)
        DIMENSION X(1)
        X(N)=1.
        END
    """
    assert is_cloned(text, "PUT")
    assert str(run(text).stop).splitlines() == [
        "X(5000) is far outside what the caller passed: it is beyond the program's storage",
        "  in PUT (test.f, card 7)",
        "  called from MAIN (test.f, card 3)",
    ]


def test_recursion_is_noticed_in_a_clone():
    text = """
        DO 1 I=1,2
        1 CALL A(X)
        END
        SUBROUTINE A(X)
        CALL B(X)
        END
        SUBROUTINE B(X)
        CALL A(X+1.)
        END
    """
    assert is_cloned(text, "A")
    assert "A is called while it is still active" in str(run(text).stop)
