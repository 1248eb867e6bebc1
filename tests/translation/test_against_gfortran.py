"""Translations print what plain gfortran prints for the unchanged source."""

import subprocess

import pytest

import fanfold
from fanfold.harness.translate.proof import imported
from tests.environment import DATA, needs_gfortran, sweep_size
from tests.random_programs.programs import random_program
from tests.translation.indexing import indexing_program
from tests.translation.tangles import tangled_program

pytestmark = needs_gfortran


def check(source, deck, folder, **options):
    (folder / "a.f").write_text(source)
    subprocess.run(["gfortran", "-std=legacy", "-w", "-O0", "-fno-automatic", "a.f"], cwd=folder, check=True)
    cards = "".join(f"{card}\n" for card in deck)
    plain = subprocess.run([folder / "a.out"], input=cards, capture_output=True, text=True, check=True, timeout=20)
    done = fanfold.translate(source, folder / "out", numbers="numpy", machine="ieee32", decks=[deck], **options)
    assert done.same, done.proofs
    with imported({name: (folder / "out" / name).read_text() for name in done.files}) as package:
        run = fanfold.run(source, deck, machine="ieee32", via=package.main, **options)
    assert run.records
    assert [each.rstrip() for each in run.records] == [each.rstrip() for each in plain.stdout.splitlines()]


@pytest.mark.parametrize("seed", range(sweep_size(2, 100)))
def test_random_jumps(seed, tmp_path):
    check(tangled_program(seed, sweep_size(12, 25)), [], tmp_path)


@pytest.mark.parametrize("seed", range(sweep_size(1, 100)))
def test_random_subscripts_and_guards(seed, tmp_path):
    source = indexing_program(seed, sweep_size(6, 25))
    check(source, [], tmp_path, standard=77)
    assert fanfold.translate(source, tmp_path / "one_trip", numbers="numpy", decks=[[]], standard=66).same


@pytest.mark.parametrize("seed", range(sweep_size(2, 500)))
def test_random_programs(seed, tmp_path):
    program = random_program(seed)
    check(program.main + program.subprograms, program.deck, tmp_path)


def test_files_and_internal_files(tmp_path):
    check((DATA / "translation" / "files.f").read_text(), [], tmp_path)
