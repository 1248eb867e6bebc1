"""Sessions as a user would pipe them in. The programs are small enough for each expected figure to be plain."""

import io
import re
import struct

import pytest

from fanfold.emulation.machines import MACHINES
from tests.harness.command import fanfold

SOURCE = """\
      DIMENSION A(3,2),X(4),NAME(2)
      COMMON /B/ TOTAL,K(3)
      DATA NAME/2HAB,2HCD/
      SQ(T)=T*T
      READ (5,1) X
    1 FORMAT (4F5.0)
      WRITE (6,2) X
    2 FORMAT (1X,4F8.2)
      DO 10 J=1,2
      DO 10 I=1,3
   10 A(I,J)=10*I+J
      N=3
      CALL ADD(A,N,2)
      Y=F(X(2))+F(X(3))
      WRITE (6,2) TOTAL,Y
      STOP
      END
      SUBROUTINE ADD(V,N,M)
      DIMENSION V(N,M)
      COMMON /B/ S,KK(3)
      S=0
      DO 20 I=1,N
   20 S=S+V(I,M)
      N=1
      RETURN
      END
      FUNCTION F(Q)
      F=2*Q
      RETURN
      END
"""


class Session:
    def __init__(self, result):
        self.status, self.out, self.err = result
        self.replies = [part.splitlines()[1:] for part in self.out.split("(fanfold) ")[1:]]
        self.cards = [int(card) for card in re.findall(r"^> \w+ \(\S+, card (\d+)\)", self.out, re.MULTILINE)]


@pytest.fixture
def debug(tmp_path, monkeypatch):
    def session(commands, *options, source=SOURCE):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "a.f").write_text(source)
        (tmp_path / "a.dat").write_text("  1.0  2.5  3.0  4.0\n")
        monkeypatch.setattr("sys.stdin", io.StringIO(commands.replace("; ", "\n") + "\n"))
        return Session(fanfold("debug", "a.f", "a.dat", *options))

    return session


def program(*statements):
    return "".join(f"{each}\n" if each[0] == " " else f"      {each}\n" for each in (*statements, "END"))


# Moving


@pytest.mark.parametrize(
    ("commands", "cards"),
    [
        ("n; n; n; n; n; n", [5, 7, 9, 10, 11, 10, 11]),
        ("unt 11; unt; n; n", [5, 11, 12, 13, 14]),
        ("b 13; c; s; s; r; n", [5, 13, 18, 21, 25, 14]),
        ("b 14; c; s; r; s; r; n", [5, 14, 27, 29, 27, 29, 15]),
        ("b 14; c; s; r; n", [5, 14, 27, 29, 15]),  # past the second call of F
        ("b f; c; up; n; cl; c", [5, 27, 14, 27, 16]),  # a breakpoint comes before the end of a step
        ("b ADD:@20; c; cl; up; n", [5, 23, 13, 14]),
        ("b a.f:23; c; cl a.f:23; unt 99; r", [5, 23, 25, 14]),
        ("tbreak @10; c; c", [5, 11, 16]),
        ("b 11; disable 1; c; enable 1; run; c", [5, 16, 5, 11]),
    ],
)
def test_where_it_stops(debug, commands, cards):
    session = debug(commands)
    assert (session.status, session.cards) == (0, cards)


def test_conditions_and_counts(debug):
    session = debug("b 11, I.EQ.2 .AND. J>1; c; p I,J; condition 1; run; ignore 1 4; c; p I,J; b")
    assert session.replies[2] == session.replies[7] == ["I = 2", "J = 2"]
    assert session.replies[8] == ["Breakpoint 1 at MAIN (a.f, card 11), hit 5 times"]


def test_commands_make_a_trace(debug):
    out = debug("b 23; commands; p S; continue; end; c").out
    assert re.findall(r"^S = (.*)", out, re.MULTILINE) == ["0.0", "12.0", "34.0"]


def test_the_calls(debug):
    session = debug("b F; c; c; where; calls; args; r; retval")
    assert session.replies[3][::2] == ["  MAIN (a.f, card 14)", "> F (a.f, card 27)"]
    assert [line.split()[:2] for line in session.replies[4]] == [["1", "MAIN"], ["1", "ADD"], ["2", "F"]]
    assert (session.replies[5], session.replies[6][-1], session.replies[7]) == (
        ["Q = 3.0"],
        "--Return-- F = 6.0",
        ["F = 6.0"],
    )


def test_list(debug):
    replies = debug("b 9; l 7,2; l; l .").replies
    assert replies[1] == [
        "    7           WRITE (6,2) X",
        "    8         2 FORMAT (1X,4F8.2)",
        "    9 B         DO 10 J=1,2",
    ]
    assert replies[2][0].startswith("   10 ")
    assert "    5  ->       READ (5,1) X" in replies[3]


def test_print_comes_in_its_place(debug):
    replies = debug("n; n; unt 15; n").replies
    assert [reply[0] for reply in replies[1::2]] == ["    1.00    2.50    3.00    4.00", "   66.00   11.00"]


def test_an_entry(debug):
    source = program("CALL ONE", "CALL TWO(7)") + program("SUBROUTINE ONE", "I=1", "ENTRY TWO(K)", "I=2")
    session = debug("b TWO; c; p K", source=source)
    assert (session.cards, session.replies[2]) == ([1, 6], ["K = 7"])


# Showing


@pytest.mark.parametrize("machine", MACHINES)
def test_variables_on_every_machine(debug, machine):
    commands = "b 25; c; p V, N, I.GT.2; p V(2,:), TOTAL; common; up; p SQ(X(2))+1; text NAME; p ADD:M; whatis K"
    replies = debug(commands, "--machine", machine, "--unit", "5=reader", "--unit", "6=printer").replies
    assert replies[2][:3] == [
        "V(1:3,1) = 11.0, 21.0, 31.0",
        "V(1:3,2) = 12.0, 22.0, 32.0",
        "N = 1",
    ]  # bounds as on entry
    assert replies[3] == ["V(2,1:2) = 21.0, 22.0", "TOTAL = 66.0"]
    assert replies[4][:2] == ["COMMON /B/", "  S = 66.0"]
    assert replies[6] == ["SQ(X(2))+1 = 7.25"]
    assert re.fullmatch(r"NAME\(1:2\) = 'AB *', 'CD *'", replies[7][0])
    assert replies[8:] == [["M = 2"], ["INTEGER K(3), in COMMON /B/"]]


@pytest.mark.parametrize(
    ("machine", "one", "minus_two"),
    [  # from the makers' descriptions of the formats
        ("ibm360", "Z'41100000'", "Z'FFFFFFFE'"),
        ("ibm7094", "O'201400000000'", "O'400000000002'"),
        ("ge635", "O'002400000000'", "O'777777777776'"),
        ("cdc6400", "O'17204000000000000000'", "O'77777777777777777775'"),
        ("ibm1130", "Z'40000081'", "Z'FFFE'"),
        ("ieee32", f"Z'{struct.pack('>f', 1).hex().upper()}'", "Z'FFFFFFFE'"),
    ],
)
def test_words(debug, machine, one, minus_two):
    replies = debug("c; word X, I, X*X", "--machine", machine, source=program("X=1", "I=-2")).replies
    assert replies[1] == [f"X = {one}", f"I = {minus_two}", f"X*X = {one}"]


def test_fortran_77(debug):
    source = program(
        "PARAMETER (N=9)", "CHARACTER*5 W(-1:0)", "COMPLEX Z", "DIMENSION B(N)", "W(0)='IT''S'", "Z=(1,-2)", "B(N)=1",
        "CALL S(W,B)",
    ) + program("SUBROUTINE S(T,C)", "CHARACTER*(*) T(2)", "DIMENSION C(*)", "T(1)='A'")  # fmt: skip
    session = debug(
        "b S; c; whatis T; p T(2)(2:4), T(2)=='IT''S', C(1:9), C(9:1:-8); up; p Z*Z, N; whatis W", source=source
    )
    assert session.replies[2] == ["CHARACTER*5 T(2), an argument"]
    assert session.replies[3] == [
        "T(2)(2:4) = 'T''S'",
        "T(2).EQ.'IT''S' = .TRUE.",
        "C(1:9) = 8*0.0, 1.0",
        "C(9:1:-8) = 1.0, 0.0",
    ]
    assert session.replies[5:] == [["Z*Z = (-3.0,-4.0)", "N = 9"], ["CHARACTER*5 W(-1:0), local"]]


def test_assignment_changes_the_run(debug):
    assert "   21.00  205.00" in debug("b 13; c; N=1; !x(3)=SQ(10); c").out


def test_display(debug):
    replies = debug("unt 11; display I; n; n").replies
    assert [reply[-1] for reply in replies[1:]] == ["display I = 1", "->       DO 10 I=1,3", "display I = 2"]


# Watching


def changes(session):
    return re.findall(r"changed by \w+ \(a.f, card (\d+)\)\n  (.*)", session.out)


@pytest.mark.parametrize(
    ("watch", "expected"),
    [
        ("TOTAL", [("23", f"TOTAL: {a} -> {b}") for a, b in [(0.0, 12.0), (12.0, 34.0), (34.0, 66.0)]]),
        ("TOTAL, TOTAL>40", [("23", "TOTAL: 34.0 -> 66.0")]),
        ("Y", [("14", "Y: 0.0 -> 11.0")]),  # stored after F has returned
        ("N", [("12", "N: 0 -> 3"), ("25", "N: 3 -> 1")]),  # FORTRAN G copies it back at the RETURN
        ("J", [("9", "J: 0 -> 1"), ("9", "J: 1 -> 2")]),
        ("A(2,:)", [("11", "A(2,1): 0.0 -> 21.0"), ("11", "A(2,2): 0.0 -> 22.0")]),
        ("X", [("5", "X(1): 0.0 -> 1.0")]),
        ("ADD:I, I>2", [("22", "I: 2 -> 3")]),
    ],
)
def test_watch(debug, watch, expected):
    assert changes(debug(f"watch {watch}; c; c; c; c")) == expected


def test_a_watch_finds_the_subscript_that_spoils_another_variable(debug):
    source = program("COMMON A(50),B", "DO 10 I=1,51", "   10 A(I)=I")
    session = debug("watch B; c; p I", source=source)
    assert (changes(session), session.replies[2]) == ([("3", "B: 0.0 -> 51.0")], ["I = 51"])


# Faults


def test_post_mortem(debug):
    source = program("DIMENSION A(2)", "CALL S(A,9000)") + program("SUBROUTINE S(A,I)", "DIMENSION A(1)", "A(I)=1")
    session = debug("c; p I; up; c", source=source)
    assert session.replies[0][0].startswith("The job has stopped: A(9000) is far outside")
    assert (session.status, session.cards, session.replies[1]) == (3, [2, 6, 2], ["I = 9000"])


def test_catch(debug):
    source = program("DIMENSION A(2)", "DO 10 I=1,40", "   10 A(1)=1./(I-30)", "A(2)=U")
    session = debug("catch; c; p I; c", "--diagnose", source=source)
    assert session.replies[1][0].startswith("Fault: MAIN (a.f, card 3): division by zero")
    assert session.replies[2] == ["I = 30"]
    assert session.replies[3][0] == "Warning: MAIN (a.f, card 4): U is used, but was never set"


def test_ctrl_c_stops_an_endless_loop(debug, tmp_path):
    (tmp_path / "port.py").write_text("import signal\ndef press():\n    signal.raise_signal(signal.SIGINT)\n")
    source = program("CALL PRESS", "   10 GO TO 10") + program("SUBROUTINE PRESS")
    session = debug("c; n", "--replace", "PRESS=port.py:press", source=source)
    assert (session.status, session.cards, session.replies[0][0]) == (0, [1, 2, 2], "Interrupted")


# The run is the same


@pytest.mark.parametrize(
    ("name", "options"), [("negbin", ()), ("kwikr8", ()), ("snort", ("--strict",)), ("logist", ())]
)
def test_the_page_is_that_of_a_plain_run(monkeypatch, name, options):
    monkeypatch.setattr("sys.stdin", io.StringIO("continue\n"))
    debugged, plain = (fanfold(command, name, *options) for command in ("debug", "run"))
    assert debugged.out.partition("(fanfold) continue\n")[2].startswith(plain.out + "The program has ended")
    assert debugged.err == plain.err


def test_looking_takes_no_random_numbers_and_makes_no_faults(debug):
    source = program("DO 10 I=1,40", "   10 S=S+1./I", "WRITE (6,20) S", "   20 FORMAT (1X,'SUM',F20.12)")
    options = "--machine", "custom:digits=12,rounding=stochastic"
    plain = debug("c", *options, source=source)
    probed = debug("b 2, S/3.+0.1 < 0; n; p 1./7., 1./0.; c", *options, source=source)
    assert re.findall("SUM.*", probed.out) == re.findall("SUM +4.*", plain.out) != []
    assert probed.err == plain.err == ""


def test_files_are_written_only_if_the_program_ends(debug, tmp_path):
    source = program("WRITE (7,1)", "    1 FORMAT ('CARD')", "STOP")
    debug("n; q", "--punch", "cards", source=source)
    assert not (tmp_path / "cards").exists()
    debug("c; q", "--punch", "cards", source=source)
    assert (tmp_path / "cards").read_text() == "CARD\n"


def test_a_replaced_routine(debug, tmp_path):
    (tmp_path / "port.py").write_text("def f(q):\n    return q + 100\n")
    assert debug("b 15; c; p Y", "--replace", "F=port.py:f").replies[2] == ["Y = 205.5"]


# Mistakes


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("b 6", "no statement that can run begins on card 6 of a.f; try card 5 or 7"),
        ("b NONE", "the program has no routine NONE"),
        ("b @2", "MAIN has no statement with the label 2"),
        ("b b.f:3", "the program has no source b.f"),
        ("b 5, I", "a condition is LOGICAL"),
        ("b ?", "'?' is no place"),
        ("p Q", "MAIN has no variable Q"),
        ("Q(2)=1", "MAIN has no variable Q"),
        ("p ADD:V", "V is an argument of ADD, which is not active"),
        ("p F(1.)", "the debugger calls none"),
        ("p ADD", "ADD is a routine"),
        ("p X(5)", "X(5) is outside X(4)"),
        ("p A(1)+", "expected"),
        ("p 1/0", "integer division by zero"),
        ("p", "an expression is wanted"),
        ("X(1)+1=2", "only a variable, an element or a substring"),
        ("watch I+1", "can be watched"),
        ("cl 4", "there is no breakpoint or watchpoint 4"),
        ("commands; end", "a breakpoint's number is wanted"),
        ("up", "this is the oldest call"),
        ("n = 3", "needs ! or capitals"),
        ("frobnicate", "`help` lists the commands"),
        ("help frobnicate", "there is no command"),
    ],
)
def test_a_mistake_is_named_and_the_session_goes_on(debug, command, complaint):
    session = debug(f"{command}; n")
    assert (session.status, session.cards) == (2, [5, 7])
    assert any(line.startswith("*** ") and complaint in line for line in session.replies[0])


def test_standard_input_is_for_commands(debug, monkeypatch):
    debug("q")
    assert "standard input carries the debugger's commands" in fanfold("debug", "a.f", "-").err
    assert "no deck was given" in fanfold("debug", "a.f", "-c", "c").err
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"  7.0\n")))
    assert "X(1) = 7.0" in fanfold("debug", "a.f", "-", "-c", "n", "-c", "p X(1)").out
