"""Every example in the README and the docs runs, and shows what the page says that it shows.

A `python` block runs as it stands. In a `console` block each `$ ` line runs in a shell, and each line shown below it
must be in its output; `...` stands for anything. A page's blocks run in order, in a scratch copy of the examples.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.environment import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "fortran_original" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
EXIT_STATUSES = (0, 1, 2, 3)


def commands(block):
    for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        yield command, [line for line in shown if line.strip()]


def is_shown(line, output):
    pattern = ".*".join(re.escape(" ".join(piece.split())) for piece in line.split("..."))
    return re.search(pattern, " ".join(output.split()))


@each_page
def test_examples(page, tmp_path, monkeypatch):
    blocks = re.findall(r"^```(python|console)\n(.*?)^```", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    if not shutil.which("gfortran") and any("gfortran" in block for _, block in blocks):
        pytest.skip("gfortran is not installed")
    for folder in ("docs", "fortran_original"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)  # an example that runs pytest in a clone gets its settings
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {}
    for language, block in blocks:
        if language == "python":
            exec(compile(block, str(page), "exec"), names)
            continue
        for command, shown in commands(block):
            done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            # A command may fail only where the page shows what it says.
            assert done.returncode in (EXIT_STATUSES if set(shown) - {"..."} else (0,)), f"{command}\n{done.stdout}"
            for line in shown:
                assert is_shown(line, done.stdout), f"{command}\ndoes not show: {line}\n{done.stdout[:3000]}"


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    targets = [target.partition("#")[0] for target in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_shows_the_program_that_it_runs():
    shown = re.search(r"```fortran\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    assert shown == (ROOT / "docs" / "tutorial" / "tenths.f").read_text()
