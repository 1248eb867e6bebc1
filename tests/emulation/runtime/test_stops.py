"""What a faulty program is told."""

import signal
import threading

import pytest

import fanfold
from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.support.errors import InputError
from tests.emulation.runtime.running import cards, compiled, printed, run

SUBSCRIPT = """
    DIMENSION A(10,2)
    CALL OUTER(A,{})
    END
    SUBROUTINE OUTER(A,N)
    CALL INNER(A,N)
    END
    SUBROUTINE INNER(X,N)
    DIMENSION X(10,1)
    X(N+1,2)=1.
    END
"""


@pytest.mark.parametrize("machine", ["ibm360", "ibm1130-extended", "cdc6400"])
@pytest.mark.parametrize("subscript", [30000, -30000])
def test_a_wild_subscript_names_its_values_card_and_calls(machine, subscript):
    assert str(run(SUBSCRIPT.format(subscript), machine).stop).splitlines() == [
        f"X({subscript + 1},2) is far outside what the caller passed: it is beyond the program's storage",
        "  in INNER (test.f, card 9)",
        "  called from OUTER (test.f, card 5)",
        "  called from MAIN (test.f, card 2)",
    ]


@pytest.mark.parametrize("kind", ["REAL", "DOUBLE PRECISION", "COMPLEX", "INTEGER*2"])
@pytest.mark.parametrize("subscript", ["I", "-I", "4000000000000", "I*2000,I"])
def test_no_subscript_reaches_the_host(kind, subscript):
    dimensions = "5,5" if "," in subscript else "5"
    done = run(f"{kind} A({dimensions})\nI=2**40\nA({subscript})=1\nEND", "ieee64")
    assert "is far outside the array A(" in str(done.stop)


def test_a_small_overrun_goes_on_and_is_reported_once():
    done = run("DIMENSION A(3),B(3)\nDO 1 I=1,5\n1 A(I)=I\nPRINT 2,B(2)\n2 FORMAT(F5.1)\nEND")
    assert (done.records, done.stop) == (["  5.0"], None)
    assert done.warnings == [
        "MAIN (test.f, card 3): A(4) is outside the array A(3); the storage beside it was used instead"
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CALL A\nEND\nSUBROUTINE A\nCALL B\nEND\nSUBROUTINE B\nCALL A\nEND", "A is called while it is still active"),
        ("CALL A(1.)\nEND\nSUBROUTINE A(F)\nX=F(1.)\nEND", "F is called, but the argument given for it is no proc"),
        ("CALL A(1.)\nEND\nSUBROUTINE A(X,Y)\nX=Y\nEND", "the argument Y is used, but the call gave no variable"),
        ("EXTERNAL A\nCALL A(A)\nEND\nSUBROUTINE A(X)\nY=X\nEND", "the argument X is used, but the call gave no var"),
        ("GO TO K,(1)\n1 STOP\nEND", "GO TO K, but no ASSIGN has given K a label"),
        ("1 GO TO 1\nEND", "over the limit of 5,000 steps; --max-steps raises it\n  in MAIN (test.f, card 1)"),
        ("DO 1 I=1,2,K\n1 X=I\nEND", "over the limit of 5,000 steps"),
        ("CALL DVCHK\nEND", "DVCHK takes 1 argument"),
        ("READ 1,X\n1 FORMAT(F5.0)\nEND", "\n  in MAIN (test.f, card 1)"),
    ],
)
def test_a_stop_says_its_cause(text, message):
    assert message in str(run(text, max_steps=5000).stop)


def test_a_loop_may_take_exactly_its_steps():
    assert run("DO 1 I=1,101\n1 CONTINUE\nEND", max_steps=100).stop is None
    assert run("DO 1 I=1,102\n1 CONTINUE\nEND", max_steps=100).stop is not None


def test_a_mended_fault_is_listed_with_its_operands():
    done = run("X=3.\nDO 1 I=1,2\n1 Y=X/Z\nPRINT 2,Y\n2 FORMAT(F5.1)\nEND")
    assert [str(fault) for fault in done.faults] == [
        "MAIN (test.f, card 3): division by zero (IHC209I) in 3.0 / 0.0, 2 times"
    ]
    assert done.records == ["  3.0"]


def test_a_fault_on_every_pass_is_counted_and_still_indicated():
    done = run("X=1.E-60\nDO 1 I=1,1000000\n1 Y=X*X\nDO 2 I=1,500\nY=X*X\nCALL OVERFL(K)\n2 IF (K.NE.3) STOP 1\nEND")
    assert [(fault.kind, fault.count) for fault in done.faults] == [("underflow", 1_000_000), ("underflow", 500)]
    assert done.warnings == []


def test_a_fatal_fault_names_the_calls():
    done = run("X=1./Z\nCALL USE(X)\nEND\nSUBROUTINE USE(X)\nY=X+1.\nEND", "cdc6400")
    first, second = str(done.stop).splitlines()
    assert first.startswith("USE (test.f, card 5): infinite operand")
    assert second == "  called from MAIN (test.f, card 2)"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DIMENSION A(100000,100000,10000)\nEND", "A needs 100,000,000,000,000 words: .*FANFOLD_MAX_STORAGE"),
        ("COMMON A(100000,100000)\nEND", "blank COMMON needs 10,000,000,000 words"),
        ("X=A(1)\nEND", "card 1.*A is neither an array, a subprogram of this source nor a library routine"),
        ("SUBROUTINE S\nEND", "there is no main program"),
        ("DIMENSION A(3)\nEQUIVALENCE (A(1),X),(A(2),X)\nEND", "card 2.*EQUIVALENCE puts . in two places"),
        ("DIMENSION A(3)\nCOMMON X\nEQUIVALENCE (A(2),X)\nEND", "puts A before the start of blank COMMON"),
        ("I=99999999999999999999999\nEND", "far beyond ibm360's largest INTEGER"),
    ],
)
def test_a_program_that_cannot_be_loaded_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        run(text)


def test_statement_functions_cannot_swell_without_limit(monkeypatch):
    monkeypatch.setenv("FANFOLD_MAX_EXPANSIONS", "5000")
    doubling = [f"F{n}(X)=F{n - 1}(X)+F{n - 1}(X)" for n in range(1, 60)]
    with pytest.raises(InputError, match="over the limit of 5,000 uses of statement functions"):
        run("\n".join(["F0(X)=X*X", *doubling, "IF (Y.GT.0..AND.F59(Y).GT.0.) STOP", "END"]))


def test_a_long_chain_of_statement_functions_is_refused_or_run():
    chain = [f"F{n}(X)=F{n - 1}(X)+1." for n in range(1, 5000)]
    with pytest.raises(InputError, match=r"card 5001.*statement functions"):
        run("\n".join(["F0(X)=X", *chain, "Y=F4999(0.)", "END"]))
    assert printed("\n".join(["F0(X)=X", *chain[:50], "PRINT 1,F50(0.)", "1 FORMAT(F5.0)", "END"])) == ["50."]


def test_an_endless_list_is_cut_short(monkeypatch):
    monkeypatch.setenv("FANFOLD_MAX_LIST_ITEMS", "1000")
    assert "over the limit of 1,000 items" in str(run("PRINT 1,(X,I=1,2,K)\n1 FORMAT(F5.0)\nEND").stop)


def test_ctrl_c_ends_a_loop_and_says_where_it_was():
    executable = compiled("X=0.\n1 GO TO 1\nEND")
    interpreter = Interpreter(executable, Job(executable.target.machine), max_steps=10**15)
    threading.Timer(0.2, signal.raise_signal, (signal.SIGINT,)).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        interpreter.run()
    assert caught.value.__notes__ == ["  in MAIN (test.f, card 2)"]


def test_running_out_of_cards_is_the_end_only_of_a_program_with_no_other(tmp_path):
    source = tmp_path / "source.f"
    for ending, stops in (("", False), ("IF (K.EQ.0) STOP\n", True)):
        source.write_text(cards(f"1 READ 2,K\n2 FORMAT(I1)\n{ending}GO TO 1\n3 STOP\nEND"))
        assert bool(fanfold.run(source, ["1", "2"]).stop) is stops


DIAGNOSED = """
    DIMENSION A(3,3),B(2)
    COMMON C(2),D
    I=4
    A(I,1)=1.
    Y=A(2,2)+U
    CALL FILL(C,3)
    CALL FILL(B,2.)
    CALL FILL(B,2,3)
    K=NOTF(B(1))
    END
    SUBROUTINE FILL(X,N)
    DIMENSION X(1)
    IF (N.GT.9) RETURN
    DO 1 I=1,N
    1 X(I)=0.
    END
    REAL FUNCTION NOTF(X)
    NOTF=X
    END
"""


def test_diagnosis_reports_what_period_compilers_let_pass():
    assert run(DIAGNOSED).warnings == []
    assert run(DIAGNOSED, diagnose=True).warnings == [
        "MAIN (test.f, card 4): A(4,1) is outside the array A(3,3)",
        "MAIN (test.f, card 5): A(2,2) is used, but was never set",
        "MAIN (test.f, card 5): U is used, but was never set",
        "FILL (test.f, card 15): X(3) is outside what the caller passed; the storage beside it was used instead",
        "MAIN (test.f, card 7): argument 2 of FILL is REAL, but N is INTEGER",
        "MAIN (test.f, card 8): FILL is given 3 arguments, but takes 2",
        "MAIN (test.f, card 9): NOTF is used as an INTEGER FUNCTION, but is a REAL FUNCTION",
    ]


@pytest.mark.parametrize("read", ["READ(5,2,END=1) I", "READ(8,END=1) I"])
def test_a_loop_made_by_end_or_err_uses_up_steps(read):
    assert "endless loop" in str(run(f"1 {read}\n2 FORMAT(I1)\nSTOP\nEND", max_steps=100).stop)
