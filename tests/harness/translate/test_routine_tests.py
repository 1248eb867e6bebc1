"""The tests that a translation carries, which are made from calls that its FORTRAN got."""

import json
import os
import re
import subprocess
import sys

import pytest

import fanfold
from fanfold.harness.cli.commands import dispatch
from fanfold.harness.translate.proof import imported
from fanfold.harness.translate.routine_test_template import difference
from fanfold.translation.numpy_numbers import NumpyNumbers
from tests.environment import DATA

LIBRARY, DRIVER = DATA / "translation" / "library.f", DATA / "translation" / "driver.f"


def failures(folder):
    """Run a package's tests of its functions, and return how many passed and the functions whose tests failed."""
    command = [sys.executable, "-B", "-m", "pytest", "-q", "--tb=no", "--assert=plain", "tests/test_routines.py"]
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    page = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False, env=os.environ | environment
    ).stdout
    return int(re.search(r"(\d+) passed", page)[1]), set(re.findall(r"FAILED .*?\[(\w+)-", page))


@pytest.mark.parametrize(("numbers", "machine"), [("numpy", "ieee32"), ("machine", "ibm360")])
def test_a_planted_slip_fails_the_tests_of_its_function_and_of_its_callers(numbers, machine, tmp_path):
    done = fanfold.translate([LIBRARY, DRIVER], tmp_path / "lib", numbers=numbers, machine=machine)
    assert done.same
    assert done.cases == {"total": 3, "half": 4, "tally": 3, "unused": 0}
    path = done.folder / "routines.py"
    text = path.read_text()
    slips = text.replace(" / 2.0", " / 2.000001").replace("ncall += 1", "ncall += 2")
    assert slips.count("2.000001") == slips.count("+= 2") == 1
    path.write_text(slips.replace("ncall += 2", "ncall += 1"))
    assert failures(done.folder) == (3, {"half", "total"})
    if numbers == "numpy":
        path.write_text(slips.replace("2.000001", "2.0"))
        assert failures(done.folder) == (7, {"tally"})


def test_a_difference_that_never_reaches_the_page_is_status_1(tmp_path, monkeypatch, capsys):
    spell = NumpyNumbers.number
    monkeypatch.setattr(
        NumpyNumbers, "number", lambda *given: spell(*given)._replace(text=str(spell(*given)).replace("7.0", "7.5"))
    )
    assert dispatch(["translate", str(LIBRARY), str(DRIVER), "-o", str(tmp_path / "lib"), "--numbers", "numpy"]) == 1
    page = capsys.readouterr().out
    assert "DIFFERENT: in call 1 of tally, state.counts.w_storage:w[1] is np.float64(7.5)" in page
    assert "3 of 4 routines have recorded cases; these have none: unused" in page
    assert "| `unused` |  |  | none: no deck calls it |" in (tmp_path / "lib" / "README.md").read_text()


def test_a_library_alone_has_no_cases_and_says_so(tmp_path):
    done = fanfold.translate(LIBRARY, tmp_path / "lib", numbers="numpy")
    assert (done.proofs, set(done.cases.values())) == ([], {0})
    assert "| `total` |  |  | none |" in (done.folder / "README.md").read_text()


def test_recorded_calls_of_version_1_are_still_read(tmp_path):
    done = fanfold.translate([LIBRARY, DRIVER], tmp_path / "lib", numbers="numpy")
    recording = json.loads((DATA / "translation" / "tally-1.json").read_text())
    with imported({name: (done.folder / name).read_text() for name in done.files}) as package:
        assert [difference(package, recording, call) for call in recording["calls"]] == [None] * 3
        recording["calls"][0]["printed"] = []
        assert difference(package, recording, recording["calls"][0]).startswith("it prints [' CALL  1']")
