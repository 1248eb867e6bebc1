"""A program that comes from the cache on the disk behaves as one that has just been compiled."""

import subprocess
import sys

import pytest

import fanfold
from fanfold.harness.run import compile_cache, kept_programs
from fanfold.language import frontend
from tests.environment import ROOT

PADDING = "C\n" * 40  # a shorter source is not kept
DECKS = sorted((ROOT / "tests").glob("emulation/runtime/decks/*.f")) + sorted(
    (ROOT / "tests").glob("fortran77/decks/*.f")
)
TROUBLED = """\
      DIMENSION A(2)
      DATA K/99999999999/
      CALL SUB(A,3)
      IF (K.EQ.7) CALL ABSENT
      X=1.0/A(1)
      WRITE(6,1) X
    1 FORMAT(1X,F5.1)
      CALL SUB(A,99999999)
      END
      SUBROUTINE SUB(B,I)
      DIMENSION B(2)
      B(I)=0.0
      END
"""


@pytest.fixture
def anew(tmp_path, monkeypatch):
    """Give a function that runs a program as a new process would, and returns its run and how often it was parsed."""
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path / "cache"))
    parse, parses = frontend.parse_sources, []
    monkeypatch.setattr(frontend, "parse_sources", lambda *given: parses.append(given) or parse(*given))

    def run(*given, **options):
        parses.clear()
        for memory in (compile_cache._first_like, kept_programs._in_memory):
            memory.cache_clear()
        try:
            return everything(fanfold.run(*given, **options)), len(parses)
        except fanfold.Error as error:
            return str(error), len(parses)

    return run


def everything(run):
    return (
        run.machine,
        run.records,
        run.punched,
        run.units,
        run.files,
        run.values,
        run.faults,
        run.warnings,
        str(run.stop),
    )


def printing(statement):
    return f"{PADDING}{statement}\n      WRITE(6,1) K\n    1 FORMAT(1X,I3)\n      END\n"


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_every_kind_of_statement_runs_from_the_cache(anew, deck):
    source, cards = PADDING + deck.read_text(), deck.with_suffix(".dat")
    given = (source, cards) if cards.exists() else (source,)
    first, parses = anew(*given, machine="ibm360")
    assert parses
    assert anew(*given, machine="ibm360") == (first, 0)


@pytest.mark.parametrize("name", ["binom", "negbin", "logist"])
def test_a_bundled_program_runs_from_the_cache(anew, name):
    first, _ = anew(name)
    assert anew(name) == (first, 0)


def test_warnings_faults_and_stops_are_worded_alike_on_a_hit(anew):
    first, _ = anew(PADDING + TROUBLED)
    assert anew(PADDING + TROUBLED) == (first, 0)
    *_, faults, warnings, stop = first
    assert [fault.where for fault in faults] == ["MAIN (source text, card 45)"]
    for expected in ("is beyond ibm360's largest INTEGER", "ABSENT is neither", "B(3) is outside"):
        assert any(expected in warning for warning in warnings)
    assert "called from MAIN (source text, card 48)" in stop


def test_a_missing_routine_and_the_loaders_warnings_come_again(anew):
    for _ in range(2):
        assert "ABSENT is neither" in anew(printing("      CALL ABSENT"))[0]
    source = printing("      CALL BIG") + "      SUBROUTINE BIG\n      COMMON A(9)\n      END\n"
    first, _ = anew(source, machine="ibm1130")
    assert "R 20 BIG COMMON EXCEEDS" in first[-2][0]
    assert anew(source, machine="ibm1130") == (first, 0)


def test_the_key_covers_included_files_options_machines_limits_and_the_build(anew, tmp_path, monkeypatch):
    source, included = tmp_path / "main.f", tmp_path / "k.inc"
    source.write_text(printing("      INCLUDE 'k.inc'\nD     K=K+10\n      IF (1.0+1E-7.GT.1.0) K=-K"))

    def printed(**options):
        return int(anew(source, **options)[0][1][0])

    for k in (1, 2):
        included.write_text(f"      K={k}\n")
        assert printed() == -k
    assert (printed(debug_lines=True), printed(machine="ibm360"), printed(machine="cdc6400")) == (-12, 2, -2)
    assert anew(source)[1] == 0
    with monkeypatch.context() as patch:
        patch.setenv("FANFOLD_MAX_SOURCE_CARDS", "10")
        assert "over the limit of 10 cards" in anew(source)[0]
    monkeypatch.setattr(kept_programs, "_build", lambda: b"another")
    assert anew(source)[1] == 1


def test_the_build_is_another_when_a_module_is_rewritten(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    monkeypatch.setattr(kept_programs.support, "__file__", str(tmp_path / "__init__.py"))
    builds = set()
    for text in ("", "changed = True"):
        (tmp_path / "inner" / "module.py").write_text(text)
        builds.add(kept_programs._build.__wrapped__())
    assert len(builds) == 2


def test_damaged_entries_are_made_again(anew, tmp_path):
    first = anew(printing("      K=5"))
    for entry in (tmp_path / "cache" / "programs").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9])
    assert anew(printing("      K=5")) == first
    assert anew(printing("      K=5")) == (first[0], 0)


def test_a_source_with_an_error_is_parsed_once(anew):
    message, parses = anew(printing("      K=("), ["1"])
    assert ("card 41" in message, parses) == (True, 1)


def test_a_second_command_imports_neither_the_parser_nor_the_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path / "cache"))
    (tmp_path / "main.f").write_text(printing("      CALL SET(K)"))
    (tmp_path / "set.f").write_text("      SUBROUTINE SET(K)\n      K=7\n      END\n")
    script = (
        "import atexit, sys; from fanfold.harness.cli import main; parts = 'language.parser', 'lowering', 'codegen'\n"
        "atexit.register(lambda: print(any(part in name for name in sys.modules for part in parts)))\n"
        "main(['run', 'main.f', 'set.f'])"
    )
    outputs = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) for _ in range(2)]
    assert [output.split() for output in outputs] == [["7", "True"], ["7", "False"]]
