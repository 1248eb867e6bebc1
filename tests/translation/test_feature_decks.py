"""The decks that check the engine's features, each against values beside its expressions, hold when translated."""

import re

import pytest

import fanfold
from tests.environment import ROOT, sweep_size

RUNTIME = ROOT / "tests" / "emulation" / "runtime"
DECKS = {each.stem: each for folder in (RUNTIME, ROOT / "tests" / "fortran77") for each in folder.glob("decks/*.f")}
# `constants` has a section of an array, and NumPy's numbers have no indicators for `makers` and `services`.
EVERY_CASE = [
    (deck, machine)
    for deck in sorted(DECKS.keys() - {"constants"})
    for machine in ("numpy", "ibm360", "ge635")
    if machine != "numpy" or deck not in ("makers", "services")
]
SAMPLE = [
    ("complex", "ge635"),
    ("storage", "ibm1130"),
    ("makers", "ibm360"),
    ("entries", "ibm360"),
    ("direct_access", "ibm360"),
    ("characters", "ibm360"),
    ("bits", "ge635"),
    ("namelist", "numpy"),
]


@pytest.mark.parametrize(("deck", "machine"), sweep_size(SAMPLE, EVERY_CASE))
def test_every_check_holds(deck, machine, tmp_path):
    options = {"numbers": "numpy", "machine": "ieee32"} if machine == "numpy" else {"machine": machine}
    done = fanfold.translate([DECKS[deck], RUNTIME / "checks.f"], tmp_path / "out", decks=[[]], **options)
    assert done.proofs[0].difference is None
    assert re.fullmatch(r" +[1-9]\d* CHECKS MADE\n", (tmp_path / "out" / "tests" / "deck1.out").read_text())
