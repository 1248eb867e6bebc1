"""A `numpy` translation runs in a process that cannot import fanfold, and prints what plain gfortran prints."""

import subprocess
import sys

import fanfold
from tests.environment import DATA, needs_gfortran
from tests.translation.test_shapes import cards

WITHOUT_FANFOLD = "import runpy, sys; sys.modules.update(fanfold=None, msgspec=None, click=None); "


def alone(script, *arguments, cwd, deck=""):
    command = [sys.executable, "-c", WITHOUT_FANFOLD + script, *arguments]
    return subprocess.run(command, cwd=cwd, input=deck, capture_output=True, text=True, check=False, timeout=60)


def command(*arguments, **options):
    return alone("runpy.run_module('out', run_name='__main__')", *arguments, **options)


@needs_gfortran
def test_files_and_lists_need_no_fanfold_and_the_module_is_clean(tmp_path):
    source = DATA / "translation" / "files.f"
    subprocess.run(["gfortran", "-std=legacy", "-w", source], cwd=tmp_path, check=True)
    expected = subprocess.run([tmp_path / "a.out"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    fanfold.translate(source, tmp_path / "out", numbers="numpy", machine="ieee32")
    done = command(cwd=tmp_path)
    assert done.stdout.splitlines() == [line.rstrip() for line in expected.splitlines()], done.stderr
    for check in (["check"], ["format", "--check"]):
        ruff = subprocess.run([sys.executable, "-m", "ruff", *check], cwd=tmp_path / "out", capture_output=True)
        assert ruff.returncode == 0, ruff.stdout.decode()


def test_the_command_reads_cards_keeps_a_tape_and_names_a_bad_card(tmp_path):
    source = cards("READ(5,1) X; WRITE(6,1) X*2.; WRITE(9,1) -X; STOP; 1 FORMAT(1X,F6.2); END")
    fanfold.translate(source, tmp_path / "out", numbers="numpy")
    done = command("--unit", "9=tape.dat", cwd=tmp_path, deck="    125\n")
    assert (done.stdout, done.stderr, (tmp_path / "tape.dat").read_text()) == ("  2.50\n", "", "  -1.25\n")
    done = command(cwd=tmp_path, deck="    1Z5\n")
    assert done.returncode == 3
    assert "standard input, card 1, columns 2-7: '1Z5' cannot be read under F6.2" in done.stderr
    module = (tmp_path / "out" / "_io.py").read_text()
    assert "class Connections" not in module
    assert ("Carry out a WRITE." in module, ">>> " in module) == (True, False)


def test_a_library_that_prints_is_given_its_io(tmp_path):
    source = cards("SUBROUTINE SHOW(K); WRITE(9,1) K; WRITE(6,1) K; 1 FORMAT(3H K=,I3); END")
    fanfold.translate(source, tmp_path / "out", numbers="numpy")
    done = alone("import out; print(out.run(lambda io: out.routines.show(io, 7)).records)", cwd=tmp_path)
    assert done.stdout == "[' K=  7']\n", done.stderr
