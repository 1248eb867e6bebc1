"""The fast path of READ and WRITE leaves exactly the run that the FORMAT routines in Python leave."""

import tracemalloc
from random import Random

import pytest

import fanfold
from fanfold.emulation.io.lending import Lender
from fanfold.emulation.io.statements import IoStatements
from fanfold.emulation.machines import MACHINES
from tests.emulation.io.random_lists import LISTS, random_job
from tests.environment import needs_gfortran, sweep_size


def everything(run):
    units = {
        unit: [(record, getattr(record, "sizes", ())) for record in records] for unit, records in run.units.items()
    }
    faults = [str(fault) for fault in run.faults]
    names = [(value.name, value.subscripts) for value in run.values]
    return run.records, run.punched, units, run.files, run.values, names, run.warnings, faults, str(run.stop)


def both_ways(monkeypatch, *arguments, **options):
    """Check a run against one with no fast path. Return it, and the share of its statements that Python did."""
    begun, begin = [], IoStatements.begin
    with monkeypatch.context() as patch:
        patch.setattr(IoStatements, "begin", lambda *given: begun.append(None) or begin(*given))
        fast = fanfold.run(*arguments, **options)
        in_python = len(begun)
        patch.setattr(Lender, "permit", lambda *_: None)
        reference = fanfold.run(*arguments, **options)
    for ours, theirs in zip(everything(fast), everything(reference), strict=True):
        if ours != theirs and isinstance(ours, list):
            assert next((pair for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]), None) is None
        assert ours == theirs
    return fast, in_python / (len(begun) - in_python)


def source(*statements):
    labelled = (
        statement.split(": ", 1) if ": " in statement else ("", statement) for statement in (*statements, "END")
    )
    return "".join(f"{label:>5} {text}\n" for label, text in labelled)


SIDES = [
    *((machine, {}) for machine in MACHINES),
    *((machine, {"standard": 77}) for machine in sweep_size(["ibm360", "ieee64"], MACHINES)),
    ("custom:radix=8,digits=13,rounding=stochastic", {}),
    ("custom:radix=10,digits=5,rounding=chop", {}),
    ("ibm360", {"strict": True}),
    ("ibm7094", {"blanks": "null"}),
    ("ibm360", {"arithmetic": "cdc6400"}),
    ("cdc6400", {"arithmetic": "ibm1130"}),
    pytest.param("ieee32", {"via": "gfortran"}, marks=needs_gfortran),
    *(pytest.param("ieee64", {"via": "gfortran", "standard": 77}, marks=needs_gfortran) for _ in sweep_size("", "x")),
]


@pytest.mark.parametrize("seed", range(sweep_size(1, 12)))
@pytest.mark.parametrize(("machine", "options"), SIDES, ids=str)
def test_random_lists_are_read_and_written_as_python_does(monkeypatch, machine, options, seed):
    random = Random(f"{machine} {options} {seed}")
    deck, data = random_job(random, sweep_size(14, 40), sweep_size(12, 30), options.get("standard") == 77)
    run, share = both_ways(monkeypatch, LISTS, deck, machine=machine, units={9: data}, **options)
    assert share < 0.6
    assert len(run.values) > 100


COUNTING = [f"{n:5}{n / 8:10.3f}" for n in range(1, 41)]
# Each has the statements of a loop that runs 30 times, what follows the loop, and any declarations.
AWKWARD = {
    "a function in the list does input and output": (
        ["READ(5,2) K,X", "WRITE(6,2) K,F(I),K,X"],
        ["2: FORMAT(I5,F10.3)", "END", "FUNCTION F(I)", "IF (I/7*7.EQ.I) WRITE(6,1) I", "F=I", "1: FORMAT(I9)"],
    ),
    "a fault within the list": (["Y=I-20", "WRITE(6,2) I,1./Y,I"], ["2: FORMAT(I5,E12.4)"]),
    "the list changes its own unit and length": (
        ["N=5", "READ(N,2) N,(A(J),J=1,N)", "WRITE(6,2) N,A(1)"],
        ["2: FORMAT(I4,1X,F10.3,3F5.0)"],
        "DIMENSION A(9)",
    ),
    "a FORMAT in storage changes": (
        ["IF (I.EQ.9) FMT(3)=OTHER", "READ(5,FMT) K,X", "WRITE(6,FMT) K,X"],
        [],
        "DIMENSION FMT(3)",
        "DATA FMT,OTHER/4H(I5,,4HF10.,4H2)  ,4H1)  /",
    ),
    "a READ replaces the text of a FORMAT": (["WRITE(6,2) I", "IF (I.EQ.9) READ(5,2) K"], ["2: FORMAT(5H TEXT,I2)"]),
    "a tape is read and written in turn": (
        ["WRITE(8,2) I", "WRITE(8,2) I,I", "BACKSPACE 8", "READ(8,2) K", "WRITE(6,2) K"],
        ["2: FORMAT(I5)"],
    ),
    "a tape is written where it is being read": (
        ["WRITE(8) I,I"],
        ["REWIND 8", "DO 3 I=1,12", "3: READ(8) K", "DO 4 I=1,3", "4: WRITE(8) K", "READ(8) K"],
    ),
    "the deck ends within a list": (["READ(5,2) K,X,K,X,K,X", "WRITE(6,2) K,X"], ["2: FORMAT(I5,F10.3)"]),
    "one list takes many cards": (
        ["IF (I.EQ.1) READ(5,2) (K,A(J),J=1,39)", "WRITE(6,2) I,A(I+9)"],
        ["2: FORMAT(I5,F10.3)"],
        "DIMENSION A(39)",
    ),
    "a complaint precedes STOP": (
        ["READ(5,2) K", "WRITE(7,2) K", "WRITE(6,3) K"],
        ["STOP 1", "2: FORMAT(I5)", "3: FORMAT(5H *** ,I5)"],
    ),
    "a line grows too long": (["WRITE(6,2) (I,J=1,I)"], ["2: FORMAT(40I6)"]),
    "parts of words": (
        ["READ(5,2) L,M", "M=I-9", "WRITE(6,3) L,M", "WRITE(8) M,L,X", "BACKSPACE 8", "READ(8) L,X", "WRITE(9) X"],
        ["2: FORMAT(3X,2A1,A2)", "3: FORMAT(1X,2A1,I3)"],
        "LOGICAL*1 L(2)",
        "INTEGER*2 M",
    ),
    "characters and IOSTAT": (
        ["N=7", "READ(5,F,IOSTAT=N) S,T(2:),K", "WRITE(*,'(1X,A,A9,A2,2I4)') S,T,S,K,N", "WRITE(8) S,K,T"],
        ["REWIND 8", "DO 3 I=1,30", "READ(8) T,S(:3),K", "3: WRITE(*,'(1X,2A,Z9)') S,T,K"],
        "CHARACTER S*5,T*4,F*12",
        "DATA F,T/'(2A,1X,I2)','ABCD'/",
    ),
    "a named file": (
        ["IF (I.EQ.1) OPEN(3,FILE='a',RECL=60)", "WRITE(3,'(30(I2,:,1X))',IOSTAT=N) (J,J=1,I)"],
        [
            "CLOSE(3)",
            "OPEN(3,FILE='a',BLANK='ZERO')",
            "3: READ(3,'(I2,F4.1)') K,X",
            "PRINT 4,K,X",
            "GO TO 3",
            "4: FORMAT(I3,F6.1)",
        ],
    ),
}


# gfortran has to compile each one.
QUICK_BY_GFORTRAN = ["a function in the list does input and output", "the deck ends within a list"]


@pytest.mark.parametrize(
    ("name", "machine", "via"),
    [
        *((name, machine, "emulator") for name in AWKWARD for machine in ("ibm360", "cdc6400")),
        *(
            pytest.param(name, "ieee32", "gfortran", marks=needs_gfortran)
            for name in sweep_size(QUICK_BY_GFORTRAN, AWKWARD)
        ),
    ],
)
def test_a_statement_that_is_interrupted_or_unusual_goes_on_in_python(monkeypatch, name, machine, via):
    loop, after, *declarations = AWKWARD[name]
    text = source(*declarations, "DO 1 I=1,30", *loop, "1: CONTINUE", *after)
    _, share = both_ways(monkeypatch, text, COUNTING, machine=machine, via=via)
    assert share < 0.8


@pytest.mark.parametrize(
    ("machine", "via"), [("ibm360", "emulator"), pytest.param("ieee32", "gfortran", marks=needs_gfortran)]
)
@pytest.mark.parametrize(("limit", "value"), [("RECORDS", 70), ("CHARACTERS", 900), ("FIELDS", 333)])
def test_a_limit_stops_the_same_record(monkeypatch, limit, value, machine, via):
    monkeypatch.setenv(f"FANFOLD_MAX_OUTPUT_{limit}", str(value))
    loop = ["1: I=I+1", "IF (I.LT.9) READ(5,2) K", "WRITE(8) I", "WRITE(6,2) I,I,K", "GO TO 1", "2: FORMAT(2I5)"]
    run, share = both_ways(monkeypatch, source("I=0", *loop), COUNTING, machine=machine, via=via)
    assert f"FANFOLD_MAX_OUTPUT_{limit}" in str(run.stop)
    assert share < 0.2


def test_printed_numbers_stay_packed_until_they_are_asked_for():
    table = source("DO 1 I=1,2000", "1: WRITE(6,2) (FLOAT(I)/FLOAT(J),J=1,10)", "2: FORMAT(1X,10F12.3)")
    fanfold.run(table)
    tracemalloc.start()
    run = fanfold.run(table)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 60 * 20_000  # bytes, with the text
    assert (len(run.values), run.values[-1].text, run.values[-1].stored) == (20_000, "200.000", 200)
