"""A user's port of a whole program: `via=main`, and `--port` in each command."""

import json

import pytest

import fanfold
from tests.harness.command import fanfold as command

SOURCE = """\
      DIMENSION X(9)
   10 READ (5,1,END=20) A
      READ (5,2) N, (X(I), I=1,N)
      B = A/X(N)
      WRITE (6,3) N, B
      GO TO 10
   20 STOP
    1 FORMAT (F5.0)
    2 FORMAT (I2,9F3.0)
    3 FORMAT (1X,I2,F10.6)
      END
"""
DECK = "   1.\n 2 5. 8.\n   2.\n 1 3.\n"
PORT = """\
def main(job):
    real = job.machine.real
    while card := job.read(5, "(F5.0)", real, end=True):
        with job.reading(5, "(I2,9F3.0)") as take:
            x = [take(real) for _ in range(take(int))]
        job.write(6, "(1X,I2,F10.6)", len(x), real(card[0] / x[-1]))
    job.stop()

def wrong(job):
    job.write(6, "(1X,I2,F10.6)", 2, 0.25)

def broken(job):
    wrong(job)
    return {}["key"]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in {"a.f": SOURCE, "a.dat": DECK, "own.py": PORT}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


@pytest.mark.parametrize("machine", ["ibm360", "ge635", "ieee32"])
def test_a_function_is_a_way(machine):
    names = {}
    exec(PORT, names)
    run = fanfold.run(SOURCE, DECK, via=names["main"], machine=machine)
    assert (run.records, run.via, run.stop) == (["  2  0.125000", "  1  0.666667"], "python", None)
    assert (run.values[0].origin.routine, run.values[0].origin.line) == ("main", 6)
    assert fanfold.compare(fanfold.run(SOURCE, DECK, machine=machine), run).same


def test_a_port_has_tapes_and_warnings():
    def main(job):
        job.write_words(9, [1, 2])
        job.write_words(9, [3])
        job.backspace(9)
        last = job.read_words(9)
        job.end_file(9)
        job.rewind(9)
        job.warn(f"{last} {job.read_words(9, 2)}")
        job.read(5, "(I1)", int)

    run = fanfold.run(SOURCE, [], via=main)
    assert "(3,) (1, 2)" in run.warnings
    assert run.stop is not None


def test_every_command_takes_the_port(folder):
    job = ("a.f", "a.dat", "--port", "own.py")
    assert command("run", *job).out == " 2  0.125000\n 1  0.666667\n"
    assert command("compare", *job, "--machine", "ge635").status == 0
    assert command("compare", *job[:3], "own.py:wrong", "--machine", "ge635").status == 1
    assert "the port is traced" in command("trace", *job, "--side", "python:ge635", "--side", "ibm360").err
    assert json.loads(command("archive", *job).out)["via"] == "python"
    command("archive", *job[:2], "-o", "a.json")
    assert [command("verify", "a.json", "--port", port).status for port in ("own.py", "own.py:wrong")] == [0, 1]


@pytest.mark.parametrize(("name", "option"), [("archive", "--output"), ("run", "--punch")])
def test_no_output_replaces_the_port(folder, name, option):
    done = command(name, "a.f", "a.dat", "--port", "own.py:main", option, "own.py")
    assert (done.status, (folder / "own.py").read_text()) == (2, PORT)
    assert "own.py: is an input" in done.err


def test_a_package_is_a_port(folder):
    (folder / "ported").mkdir()
    (folder / "ported" / "__init__.py").write_text("from .inner import main\n")
    (folder / "ported" / "inner.py").write_text(PORT)
    assert command("run", "a.f", "a.dat", "--port", "ported").out.startswith(" 2  0.125000")


def test_an_exception_in_the_port_stops_the_job_and_keeps_the_page(folder):
    done = command("run", "a.f", "a.dat", "--port", "own.py:broken")
    assert (done.status, done.out) == (3, " 2  0.250000\n")
    assert "the port raised KeyError: 'key' (own.py, line 14)" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --port none.py", "none.py: there is no such file"),
        ("run --port own.py:other", "own.py has no function 'other'"),
        ("run --port bad.py", "bad.py cannot be imported: SyntaxError"),
        ("run --port two.py", "must take one argument"),
        ("run --port own.py --via emulator", "leave out --via emulator"),
        ("compare --port own.py --side ge635 --side ibm360", "no side uses it"),
    ],
)
def test_a_wrong_port_is_refused(folder, arguments, message):
    (folder / "bad.py").write_text("def main(:\n")
    (folder / "two.py").write_text("def main(a, b): pass\n")
    name, *options = arguments.split()
    done = command(name, "a.f", "a.dat", *options)
    assert (done.status, message in done.err) == (2, True), done.err


LISTS = """\
      CHARACTER*4 W
      DOUBLE PRECISION D
      COMPLEX Z
      LOGICAL L
      K=-1
   10 READ (5,*,END=20) N,K,X,D,W,L,Z
      WRITE (6,*) 'ROW',W,N,K,X*X,D,L,Z,.5
      GO TO 10
   20 END
"""


def lists(job):
    m = job.machine
    while row := job.read(5, "*", int, int, m.real, m.double, str, bool, (m.real, m.real), end=True):
        n, k, x, d, word, truth, z = row
        job.write(6, "*", "ROW", word.ljust(4), n, -1 if k is None else k, m.real(x * x), d, truth, z, 0.5)


@pytest.mark.parametrize("machine", ["ieee32", "ibm360", "cdc6400"])
def test_list_directed_input_and_output(machine):
    deck = ["3,,1.1 1*1.1 'AB' T", " (1.5,-2)", "-4 -1 1E2 2D-3 WXYZ .FALSE. (0,1)"]
    original, port = (fanfold.run(LISTS, deck, machine=machine, via=via) for via in ("emulator", lists))
    assert fanfold.compare(original, port).same
    assert (port.records, len(port.values)) == (original.records, 14)
    if machine == "ieee32":  # as plain gfortran prints it
        assert port.records[0].startswith(
            " ROWAB             3          -1   1.21000004       1.1000000000000001      T"
        )


def test_a_list_whose_length_is_read_and_a_bad_value():
    def main(job):
        with job.reading(5, "*") as take:
            numbers, z = [take(float) for _ in range(take(int))], take(complex)
        job.write(6, "(1X,I2,2F5.1)", len(numbers), z.real, z.imag)
        job.read(5, "*", int)

    run = fanfold.run(LISTS, ["2 1. 2. (3,4)", "X"], via=main)
    assert run.records == ["  2  3.0  4.0"]
    assert "deck, card 2" in str(run.stop)
