"""Runaway jobs, through the real command under a cap on memory and CPU time. The full sweep takes every machine."""

import os
import random
import resource
from typing import NamedTuple

import pytest

from fanfold import run
from fanfold.emulation.machines import MACHINES
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.support import limits
from tests.environment import ROOT, needs_gfortran, sweep_size
from tests.fuzz.grammar import cards
from tests.harness.command import fanfold, start, write_source

MEMORY, SECONDS = 4 << 30, 10


class Case(NamedTuple):
    statements: list[str]
    status: int
    cause: str
    options: tuple[str, ...] = ()


def printing(items, format):
    loop = ["1: I=I+1", "X=X+1.37", f"WRITE(6,2) {items}", "IF (X.GT.0.) GO TO 1", f"2: FORMAT({format})"]
    return Case(loop, 3, "Is the program writing in an endless loop?")


CASES = {
    "endless loop": Case(["1: X=X+1.", "GO TO 1"], 3, "endless loop", ("--max-steps", "1000000")),
    "huge array": Case(["DIMENSION A(10000000,10000000)", "A(1,1)=1."], 2, "set FANFOLD_MAX_STORAGE"),
    "wild subscript": Case(["DIMENSION A(9,9)", "I=9999", "A(I,I)=1."], 3, "card 3"),
    "recursion": Case(
        ["CALL A", "END", "SUBROUTINE A", "CALL B", "END", "SUBROUTINE B", "CALL A"], 3, "FORTRAN IV has no recursion"
    ),
    "parentheses": Case([f"X={'(' * 20000}1.{')' * 20000}"], 2, "set FANFOLD_MAX_NESTING"),
    "parentheses in a FORMAT": Case(["WRITE(6,1)", f"1: FORMAT{'(' * 20000}I1{')' * 20000}"], 2, "MAX_FORMAT_NESTING"),
    "endless text": printing("", "12H HELLO THERE"),
    "endless counting": printing("I,X", "1X,I8,F12.2"),
    "endless table": printing("(X,J=1,8)", "1X,8E14.6"),
    "endless long numbers": printing("(DBLE(X)/DBLE(FLOAT(J)),J=1,5)", "1X,5D25.16"),
    "endless list": Case(["1: I=I+1", "WRITE(6,*) 'AT',I", "GO TO 1"], 3, "set FANFOLD_MAX_SLOW_FIELDS"),
    "endless tape": Case(["DIMENSION A(50)", "DATA A/50*1.5/", "1: WRITE(8) A", "GO TO 1"], 3, "MAX_OUTPUT_CHARACTERS"),
}
_GFORTRAN = [pytest.param("gfortran", machine, marks=needs_gfortran) for machine in ("ieee32", "ieee64")]
SIDES = sweep_size([("emulator", "ibm360")], [*(("emulator", machine) for machine in MACHINES), *_GFORTRAN])
# Each of these takes seconds.
QUICK = [name for name in CASES if not name.startswith("endless") or name in ("endless loop", "endless text")]


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))

    with open(os.devnull, "w") as paper:  # noqa: PTH123
        child = start(*arguments, stdout=paper, preexec_fn=cap)
        message = child.communicate()[1]
    assert "Traceback" not in message
    return child.returncode, message


@pytest.mark.parametrize(("via", "machine"), SIDES)
@pytest.mark.parametrize("name", sweep_size(QUICK, CASES))
def test_a_runaway_source_is_refused_with_its_cause(tmp_path, name, via, machine):
    case, source = CASES[name], tmp_path / "job.f"
    statements = (statement.replace(": ", " ") for statement in (*case.statements, "END"))
    source.write_text("".join(f"{card}\n" for statement in statements for card in cards(statement)))
    status, message = capped("run", source, "--via", via, "--machine", machine, *case.options)
    if name == "huge array" and machine.startswith("ibm1130"):
        case = case._replace(status=3, cause="does not fit in 32K of core")
    assert status == case.status, message
    assert case.cause in message
    assert len(message) < 2000


@pytest.mark.parametrize("as_source", [True, False])
def test_a_binary_file_is_refused(tmp_path, as_source):
    (file := tmp_path / "binary").write_bytes(random.Random(0).randbytes(5_000_000))
    status, message = capped("run", file) if as_source else capped("run", "binom", file)
    assert status == 2
    assert "not a text file" in message


@pytest.mark.parametrize("via", ["emulator", "python", pytest.param("gfortran", marks=needs_gfortran)])
@pytest.mark.parametrize("program", sweep_size(["binom"], PROGRAMS))
def test_a_deck_that_ends_early_is_refused(tmp_path, program, via):
    kept = 2 if program == "negbin" else 3
    (deck := tmp_path / "short.dat").write_text("\n".join(PROGRAMS[program].example.read_text().split("\n")[:kept]))
    status, message = capped("run", program, deck, "--via", via)
    assert status == 3, message
    assert f"needs another card after card {kept}" in message


# Each has its cards, and the number and the end of the records that it prints.
LARGE = {
    "a table": (
        ["DO 1 I=1,100000", "1 WRITE(6,2) (FLOAT(I*J)/8.,J=1,10)", "2 FORMAT(1X,10F12.2)"],
        0,
        100_000,
        "125000.00",
    ),
    "a column": (["DO 1 I=1,1000000", "1 WRITE(6,2) I", "2 FORMAT(I9)"], 0, 1_000_000, "1000000"),
    "one list": (["WRITE(6,2) (FLOAT(I),I=1,1000000)", "2 FORMAT(1X,8E15.7)"], 0, 125_000, "07"),
    "a copy": (
        [
            "DIMENSION C(20)",
            "1 READ(5,2,END=3) C",
            "WRITE(6,4) C",
            "WRITE(7,2) C",
            "GO TO 1",
            "3 STOP",
            "2 FORMAT(20A4)",
            "4 FORMAT(1X,20A4)",
        ],
        200_000,
        200_000,
        "00199999",
    ),
    "a matrix product": (
        [
            *(
                "DIMENSION A(1000,1000),B(1000,1000),C(1000,1000)",
                "DO 1 J=1,1000",
                "DO 1 I=1,1000",
                "A(I,J)=2.",
                "B(I,J)=J",
            ),
            *("1 C(I,J)=0.", "DO 2 J=1,1000", "DO 2 K=1,1000", "DO 2 I=1,1000", "2 C(I,J)=C(I,J)+A(I,K)*B(K,J)"),
            *("WRITE(6,3) C(7,1000)", "3 FORMAT(F12.1)"),
        ],
        0,
        1,
        "2000000.0",
    ),
}


@pytest.mark.parametrize(("via", "machine"), [("emulator", "ibm360"), *sweep_size([], _GFORTRAN[:1])])
@pytest.mark.parametrize("name", sweep_size(["one list"], LARGE))
def test_a_large_honest_job_runs_to_its_end(name, via, machine):
    statements, count, lines, end = LARGE[name]
    text = "".join(f"{card}\n" for statement in (*statements, "END") for card in cards(statement))
    finished = run(text, [f"{'CARD':72}{number:08}" for number in range(count)], via=via, machine=machine)
    assert (finished.stop, len(finished.records)) == (None, lines)
    assert finished.records[-1].endswith(end)


def test_numbers_count_five_fields_each_and_a_rewound_tape_starts_again(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_MAX_OUTPUT_FIELDS", "60")
    loop = ["DO 1 I=1,30", "REWIND 8", "WRITE(8,2) I,I", "1: WRITE(6,2) I,I", "2: FORMAT(1X,I3,A1)"]
    status, page, message = fanfold("run", write_source(tmp_path, *loop))
    assert (status, len(page.splitlines())) == (3, 10)
    assert "the printer: over the limit of 60 fields" in message


def test_a_new_card_starts_the_count_of_fields_again_and_an_old_one_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_MAX_OUTPUT_FIELDS", "10")
    loop = ["1: READ(8,2,END=3) I", "WRITE(6,2) I,I", "GO TO 1", "2: FORMAT(2I3)", "3: REWIND 8", "GO TO 1"]
    (tape := tmp_path / "tape").write_text("  1\n" * 30)
    status, page, message = fanfold("run", write_source(tmp_path, *loop), "--unit", f"8={tape}")
    assert (status, len(page.splitlines())) == (3, 30)
    assert "over the limit of 10 fields" in message


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "files-and-limits.md").read_text()
    stated = [limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)]
    assert [limit.name for limit in stated if f"| {limit.default:,} | `{limit.name}` |" not in page] == []
