"""The five programs' translations pass Ruff and mypy."""

import os
import subprocess
import sys

import pytest

import fanfold
from fanfold.harness.run.catalog import PROGRAMS
from tests.environment import ROOT, sweep_size

NAMES = sweep_size(["negbin", "snort"], list(PROGRAMS))


@pytest.mark.parametrize("numbers", sweep_size(["numpy"], ["numpy", "machine"]))
def test_the_five_programs_pass_ruff_and_strict_mypy(numbers, tmp_path):
    for name in NAMES:
        decks = [ROOT / "fortran_original" / name / "example.dat"] * (name == "negbin")  # for the files of tests
        fanfold.translate(name, tmp_path / name, numbers=numbers, decks=decks)
    sources = {"MYPYPATH": str(ROOT / "src")} if numbers == "machine" else {}
    mypy = ["mypy", "--strict", "--follow-imports=silent", f"--cache-dir={os.devnull}"]
    for command in (["ruff", "check"], ["ruff", "format", "--check"], mypy):
        arguments = [sys.executable, "-m", *command, *NAMES]
        done = subprocess.run(
            arguments, cwd=tmp_path, env=os.environ | sources, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout
