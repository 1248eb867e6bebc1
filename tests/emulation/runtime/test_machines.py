"""What differs between machines: storage, text and the compilers' habits."""

import csv
from itertools import groupby

import pytest

import fanfold
from tests.emulation.runtime.running import cards, printed, run
from tests.environment import DATA


def test_the_1130_evaluates_expressions_in_its_compilers_order():
    with (DATA / "machines" / "ibm1130" / "expressions.tsv").open() as file:
        rows = list(csv.DictReader((line for line in file if line[0] != "#"), delimiter="\t"))
    assert len(rows) == 400
    for (precision, *given), group in groupby(rows, lambda row: [row[key] for key in ["precision", *"ABCDIJ"]]):
        cases = list(group)
        lines = [f"DATA {name}/{'Z' * (name < 'I')}{value}/" for name, value in zip("ABCDIJ", given, strict=True)]
        lines += [f"R={case['expression']}\nPRINT 1,R" for case in cases]
        machine = {"standard": "ibm1130", "extended": "ibm1130-extended"}[precision]
        words = printed("\n".join([*lines, "1 FORMAT(1X,Z12)", "END"]), machine)
        assert words == [case["result"] for case in cases]


@pytest.mark.parametrize(("machine", "index"), [("ibm360", "9"), ("ibm1130", "13"), ("ieee32", "13")])
def test_the_index_after_a_loop(machine, index):
    assert printed("DO 1 I=1,10,4\n1 CONTINUE\nPRINT 2,I\n2 FORMAT(I5)\nEND", machine) == [index]


@pytest.mark.parametrize("storage", ["", "COMMON N"])
@pytest.mark.parametrize(("machine", "trips"), [("ibm1130", "3"), ("ieee32", "6")])
def test_the_1130_reads_the_limit_on_every_pass(machine, trips, storage):
    text = f"{storage}\nN=6\nDO 1 I=1,N\nN=N-1\n1 K=K+1\nPRINT 2,K\n2 FORMAT(I5)\nEND"
    assert printed(text, machine) == [trips]


@pytest.mark.parametrize(
    ("machine", "product"), [("ibm1130", "-25536"), ("ibm1620", "0"), ("ibm360", "40000"), ("cdc6400", "40000")]
)
def test_integers_wrap_at_the_machines_width(machine, product):
    assert printed("I=200\nJ=I*I\nPRINT 1,J\n1 FORMAT(I8)\nEND", machine) == [product]


def test_a_constant_that_the_machine_cannot_hold_is_reported():
    done = run("I=40000\nX=1.E-40\nEND", "ibm1130")
    assert done.warnings == [
        "test.f, card 1, column 9: 40000 is beyond ibm1130's largest INTEGER, 32767, and becomes -25536",
        "test.f, card 2, column 9: 1.E-40 is outside ibm1130's range, and becomes 0.0",
    ]


@pytest.mark.parametrize(
    ("machine", "word"),
    [
        ("ibm360", 0xC1100000 - 2**32),
        ("ieee32", 0xBF800000 - 2**32),
        ("ge635", 0x008000000),
        ("univac1108", -0o201400000000),
        ("cdc6400", -0o17204000000000000000),
    ],
)
def test_an_integer_equivalenced_to_minus_one_sees_its_word(machine, word):
    text = "EQUIVALENCE (X,I),(Y,J)\nX=-1.\nJ=I\nPRINT 1,I,Y\n1 FORMAT(I22,F6.1)\nEND"
    assert printed(text, machine) == [str(word), "-1.0"]


def test_the_1130s_arrays_run_downward(tmp_path):
    """1.0 is 4000 0081, and the element with the higher subscript has the lower address."""
    text = "DIMENSION K(2)\nEQUIVALENCE (X,K(2))\nX=1.\nPRINT 1,K\n1 FORMAT(2I7)\nEND"
    source = "// FOR\n*ONE WORD INTEGERS\n" + cards(text)
    (tmp_path / "job.f").write_text(source)
    assert fanfold.run(tmp_path / "job.f", machine="ibm1130").printout.split() == [str(0x0081), str(0x4000)]
    assert printed(text, "ibm1130") == ["0", str(0x4000)]


@pytest.mark.parametrize(("machine", "words"), [("ibm360", "41180000 00000000"), ("ieee32", "00000000 3FF80000")])
def test_the_order_of_a_doubles_words(machine, words):
    text = "DOUBLE PRECISION D\nINTEGER K(2)\nEQUIVALENCE (D,K(1))\nD=1.5D0\nPRINT 1,K\n1 FORMAT(2Z9)\nEND"
    assert printed(text, machine) == words.split()


@pytest.mark.parametrize("machine", ["ibm360", "ieee32", "ibm360+exact"])
def test_bytes_and_halfwords_are_read_passed_and_printed(machine):
    text = """
        LOGICAL*1 B(8)
        INTEGER*2 H(3)
        REAL*8 D
        EQUIVALENCE (D,B(1))
        READ 1,B,H(1)
        1 FORMAT(8A1,A2)
        H(2)=-300
        CALL SWAP(B(2),B(7),H(2))
        PRINT 2,D,B(2),H
        2 FORMAT(1X,A8,1X,A1,1X,A2,2I6)
        END
        SUBROUTINE SWAP(P,Q,H)
        LOGICAL*1 P,Q,R
        INTEGER*2 H(2)
        R=P
        P=Q
        Q=R
        H(2)=H(1)*2
        END
    """
    assert printed(text, machine, ["ABCDEFGHIJ"]) == ["AGCDEFBH", "G", "IJ", "-300", "-600"]


@pytest.mark.parametrize("machine", ["ge635", "ge635+ieee32", "ge635+ibm360", "ge635+cdc6400", "ge635+exact"])
def test_six_characters_in_a_real_survive_copies_and_compare_rightly(machine):
    text = """
        DATA A,B,C/6HXMAX =,6HYMAX =,6HXMAX +/
        READ 1,WORD
        1 FORMAT(A6)
        COPY=WORD
        IF (COPY.EQ.B.OR.COPY.EQ.C.OR.COPY.NE.A) STOP
        IF (COPY-B) 2,4,2
        2 IF (COPY-A) 4,3,4
        3 PRINT 5,COPY
        5 FORMAT(1X,A6)
        4 STOP
        END
    """
    assert printed(text, machine, ["XMAX ="]) == ["XMAX", "="]


def test_long_text_in_data_runs_on_unless_each_element_has_its_own():
    text = """
        DIMENSION K(3),L(2),M(3)
        DATA K(1)/10HABCDEFGHIJ/,L/6HKLMNOP,6HQRSTUV/,M/'12345','6'/
        PRINT 1,K,L,M
        1 FORMAT(1X,3A4,2A4,1X,3A4)
        END
    """
    assert printed(text) == ["ABCDEFGHIJ", "KLMNQRST", "12345", "6"]


def test_a_format_in_an_array_follows_its_changes():
    text = "COMMON F(2),REST(900)\nDO 1 I=1,3\nREAD 2,F\nREST(1)=I\n1 PRINT F,I\n2 FORMAT(2A4)\nEND"
    assert run(text, deck=["(1X,I2)", "(1X,I2)", "(1X,I4)"]).records == ["  1", "  2", "    3"]


def test_masks_and_filled_text_on_the_cdc():
    text = "I=2RAB\nJ=(I.AND.77B).OR.100B\nK=1LA.OR.(.NOT.I.AND.7B)\nPRINT 1,I,J,K\n1 FORMAT(1X,O4,1X,O4,1X,O20)\nEND"
    assert printed(text, "cdc6400") == ["0102", "0102", "01000000000000000005"]


def test_overfl_tells_an_overflow_from_an_underflow_once():
    text = "X=1.E60\nY=X*X\nCALL OVERFL(I)\nY=1./X/X\nCALL OVERFL(J)\nCALL OVERFL(K)\nPRINT 1,I,J,K\n1 FORMAT(3I3)\nEND"
    assert printed(text) == ["1", "3", "2"]


@pytest.mark.parametrize(("machine", "two"), [("ibm1130", "4"), ("ibm360", "4"), ("ieee32", "2")])
def test_a_subprogram_can_overwrite_a_constant(machine, two):
    text = "CALL BUMP(2)\nCALL BUMP(2)\nI=2+K\nPRINT 1,I\n1 FORMAT(I5)\nEND\nSUBROUTINE BUMP(N)\nN=N+1\nEND"
    assert printed(text, machine) == [two]


@pytest.mark.parametrize(("machine", "two"), [("ibm1130", "7"), ("ibm360", "7"), ("ieee32", "2")])
@pytest.mark.parametrize("items", ["N", "(N,J=1,1)"])
def test_a_read_overwrites_a_constant_wherever_it_stands_in_the_list(machine, two, items):
    main = "CALL GET(2)\nI=2+K\nPRINT 1,I\n1 FORMAT(I5)\nEND"
    assert printed(f"{main}\nSUBROUTINE GET(N)\nREAD 1,{items}\n1 FORMAT(I1)\nEND", machine, ["7"]) == [two]


def test_a_cdc_program_names_its_files_and_tests_for_their_end(tmp_path):
    source = tmp_path / "cdc.f"
    lines = ["PROGRAM P(INPUT,OUTPUT,TAPE1=INPUT,TAPE2=OUTPUT)", "READ(1,2) K", "FORMAT(I2)"]
    lines += ["IF (EOF(1).NE.0) GO TO 6", "N=N+K", "GO TO 1", "WRITE(2,2) N", "END"]
    source.write_text("".join(f"{label:5} {line}\n" for label, line in enumerate(lines)).replace("    0", " " * 5))
    done = fanfold.run(source, [" 3", " 4"], machine="cdc6400")
    assert (done.records, done.stop) == ([" 7"], None)


def test_a_hexadecimal_constant_that_is_too_long_loses_its_first_digits():
    text = "DIMENSION L(1)\nDATA K,L/Z12345678,Z12345678/\nPRINT 1,K,L\n1 FORMAT(1X,2I8)\nEND"
    assert printed(text, "ibm1130") == [str(0x5678)] * 2
