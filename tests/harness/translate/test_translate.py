"""`fanfold translate`: the package that it writes, its proof, and the care that it takes of the user's edits."""

import json
import shutil
import subprocess
import sys

import pytest

import fanfold
from fanfold.harness.cli.commands import dispatch
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.translation.numpy_numbers import NumpyNumbers
from tests.environment import DATA, ROOT, sweep_size

THIRD = "      X=1./3.\n      WRITE(6,1) X\n    1 FORMAT(1X,F6.2)\n      END\n"


def python(*arguments, cwd, **options):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, check=False, **options)


@pytest.mark.parametrize("numbers", ["machine", "numpy"])
@pytest.mark.parametrize("name", sweep_size(["negbin", "snort"], list(PROGRAMS)))
def test_the_named_programs_equal_the_engine_on_their_decks(name, numbers, tmp_path):
    decks = sorted((ROOT / "fortran_original" / name).glob("*.dat"))[: sweep_size(1, None)]
    done = fanfold.translate(name, tmp_path / name, numbers=numbers, decks=decks)
    assert [proof.difference for proof in done.proofs] == [None] * len(decks)
    assert all(proof.records and 0 < proof.branches[0] < proof.branches[1] for proof in done.proofs)
    assert not done.dispatch_loops


def test_the_package_runs_by_itself_and_is_clean(tmp_path):
    deck = ROOT / "fortran_original" / "logist" / "example.dat"
    assert dispatch(["translate", "logist", "-o", str(tmp_path / "fit"), "--deck", str(deck)]) == 0
    page = fanfold.run("logist").printout
    assert python("-m", "fit", cwd=tmp_path, input=deck.read_text()).stdout == page
    assert (tmp_path / "fit" / "tests" / "deck1.out").read_text() == page
    for command in (["check"], ["format", "--check"]):
        done = python("-m", "ruff", *command, cwd=tmp_path / "fit")
        assert done.returncode == 0, done.stdout


def test_a_numeric_library_needs_no_fanfold(tmp_path):
    fanfold.translate("      FUNCTION F(X)\n      F=EXP(X)**2\n      END\n", tmp_path / "lib", numbers="numpy")
    script = "import sys; sys.modules['fanfold'] = None; import lib; print(lib.routines.f(0.0))"
    assert python("-c", script, cwd=tmp_path).stdout == "1.0\n"


def test_a_difference_in_a_word_that_prints_the_same_is_status_1(tmp_path, monkeypatch, capsys):
    spell = NumpyNumbers.number
    monkeypatch.setattr(
        NumpyNumbers, "number", lambda *given: spell(*given)._replace(text=str(spell(*given)).replace("3.0", "3.0001"))
    )
    (tmp_path / "a.f").write_text(THIRD)
    (tmp_path / "a.dat").write_text("\n")
    monkeypatch.chdir(tmp_path)
    assert dispatch(["translate", "a.f", "-o", "third", "--numbers", "numpy", "--deck", "a.dat", "--json"]) == 1
    assert "is the word 0x3fd5555555555555 in FORTRAN" in json.loads(capsys.readouterr().out)["proofs"][0]["difference"]


def test_only_unedited_files_are_written_over(tmp_path):
    folder = tmp_path / "third"
    fanfold.translate(THIRD, folder)
    fanfold.translate(THIRD.replace("3.", "7."), folder)
    edited = (folder / "routines.py").read_text() + "# mine\n"
    assert "7.0" in edited
    (folder / "routines.py").write_text(edited)
    with pytest.raises(fanfold.Error, match=r"nothing was written, since routines\.py"):
        fanfold.translate(THIRD, folder)
    assert (folder / "routines.py").read_text() == edited


@pytest.mark.parametrize(
    ("folder", "options", "message"),
    [
        ("my-port", {}, "must be a Python name"),
        ("random", {}, "would hide the module"),
        ("out", {"numbers": "numpy", "machine": "ibm360"}, "use --numbers machine"),
        ("out", {"decks": "a.dat"}, "must be a list"),
    ],
)
def test_bad_arguments(folder, options, message, tmp_path):
    with pytest.raises(fanfold.Error, match=message):
        fanfold.translate(THIRD, tmp_path / folder, **options)


def test_a_subscript_far_before_its_array_is_a_difference_with_its_card(tmp_path):
    cards = ["COMMON J,K(2)", "J=1", "K(2)=3", "I=-9", "PRINT '(I3)',K(I)", "END"]
    source = "".join(f"      {card}\n" for card in cards)
    (proof,) = fanfold.translate(source, tmp_path / "out", decks=[[]]).proofs
    assert "IndexError" in proof.difference
    assert "card 5): K(-9) is outside the array" in proof.difference


def test_a_package_of_version_1_still_runs_and_is_known_to_be_unedited(tmp_path):
    shutil.copytree(DATA / "translation" / "third", tmp_path / "third")
    assert python("-m", "third", cwd=tmp_path, input="").stdout == "  0.33\n"
    fanfold.translate(THIRD.replace("3.", "7."), tmp_path / "third")
    assert "7.0" in (tmp_path / "third" / "routines.py").read_text()
