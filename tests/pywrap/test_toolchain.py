"""Finding gfortran, and the cache of its builds."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fanfold
from fanfold.pywrap import toolchain
from fanfold.pywrap.build_cache import built
from tests.environment import needs_gfortran

PROGRAM = "      WRITE(6,1) 6*7\n    1 FORMAT(I3)\n      END\n"


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """An empty folder that is the whole PATH."""
    (folder := tmp_path / "the tools").mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("FC", raising=False)
    return folder


@pytest.mark.parametrize("name", ["x86_64-conda-linux-gnu-gfortran", "gfortran-14", "gfortran-mp-13"])
def test_gfortran_is_found_under_a_longer_name(tools, name):
    assert toolchain.obstacle().startswith("gfortran was not found: install")
    assert [str(script(tools / name, "echo 'GNU Fortran (GCC) 14'"))] == list(toolchain.compiler())


def test_fc_comes_first_if_it_is_gfortran(tools, monkeypatch):
    usual, other = (str(script(tools / name, "echo 'GNU Fortran (GCC) 14'")) for name in ("gfortran", "f95"))
    script(tools / "ifx", "echo 'ifx (IFX) 2025.0'")
    for named, expected in (("f95 -m64", (other, "-m64")), (other, (other,)), ("ifx", (usual,)), ("'", (usual,))):
        monkeypatch.setenv("FC", named)
        assert toolchain.compiler() == expected


@pytest.mark.parametrize(
    ("name", "named", "message"),
    [
        ("ifx", "ifx", r"FC=ifx is not gfortran \(flang version 19\); gfortran was not found: install"),
        ("gfortran", "", r"/gfortran is not gfortran \(flang version 19\): install"),
        ("flang", "", "gfortran was not found; flang is not gfortran: install"),
        ("other", "absent", "FC=absent was not found; gfortran was not found: install"),
    ],
)
def test_another_compiler_is_named(tools, monkeypatch, name, named, message):
    script(tools / name, "echo 'flang version 19'")
    monkeypatch.setenv("FC", named)
    (source := tools / "a.f").write_text(PROGRAM)
    with pytest.raises(fanfold.Error, match=message):
        fanfold.run(source, via="gfortran")


def copied(text):
    return built({"given": text}, [["cp", "given", "made"]])


@needs_gfortran
def test_racing_builders_share_one_folder_and_a_change_makes_another(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        (folder,) = set(pool.map(copied, ["one"] * 8))
    assert (folder / "made").read_text() == "one"
    assert (copied("two") / "made").read_text() == "two"
    with pytest.raises(fanfold.Error):
        built({}, [["cp", "absent", "made"]])
    assert len(list(tmp_path.iterdir())) == 2


@needs_gfortran
@pytest.mark.parametrize(
    "damage",
    [
        lambda folder: os.truncate(folder / "made", 2),
        lambda folder: (folder / "made").write_text("two"),
        lambda folder: (folder / "made").unlink(),
        lambda folder: [path.write_text("") for path in folder.iterdir()],
        lambda folder: [path.unlink() for path in folder.iterdir()],
        lambda folder: (shutil.rmtree(folder), folder.touch()),
    ],
    ids=["truncated", "altered", "missing", "emptied", "no files", "no folder"],
)
def test_a_damaged_build_is_made_again_and_a_sound_one_is_not(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path))
    damage(copied("one"))
    made = copied("one") / "made"
    assert (made.read_text(), list(tmp_path.iterdir())) == ("one", [made.parent])
    assert made.stat().st_mtime_ns == (copied("one") / "made").stat().st_mtime_ns


@needs_gfortran
def test_a_program_runs_after_its_libraries_were_cut_short(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path / "cache"))
    (source := tmp_path / "a.f").write_text(PROGRAM)
    fanfold.run(source, via="gfortran")
    libraries = list(Path(tmp_path).glob("cache/*/*.so"))
    for library in libraries:
        start = library.read_bytes()[:3000]
        library.unlink()  # this process may have it mapped
        library.write_bytes(start)
    assert libraries
    assert fanfold.run(source, via="gfortran").records == [" 42"]


@needs_gfortran
def test_a_missing_f90wrap_is_named_with_the_command_that_installs_it(monkeypatch, tmp_path):
    (tmp_path / "twice.f").write_text("      FUNCTION ITWICE(I)\n      ITWICE=2*I\n      RETURN\n      END\n")
    monkeypatch.setitem(sys.modules, "f90wrap", None)
    with pytest.raises(fanfold.Error, match=r'type \S+ -m pip install "f90wrap>=0\.3,<0\.4"'):
        fanfold.load(tmp_path / "twice.f", via="gfortran")
