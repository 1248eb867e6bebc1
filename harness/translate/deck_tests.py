"""Writes a translation's own tests: each deck, the page that the FORTRAN printed for it, and the files that it read."""

from collections.abc import Iterator

from fanfold.emulation.io.folders import GrantedFolder
from fanfold.emulation.io.unit_bindings import BinaryFile, contents_of, file_name, is_a_role
from fanfold.harness.run.api import Inputs
from fanfold.support.text_file import Text, exists
from fanfold.translation.modules import formatted

_TEST = '''"""Checks that the program prints, for each deck here, the page that the FORTRAN printed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
OPTIONS: list[str] = {options}


@pytest.mark.parametrize("deck", sorted(HERE.glob("deck*.dat")), ids=lambda deck: deck.stem)
def test_page(deck: Path, tmp_path: Path) -> None:
    shutil.copytree(HERE, tmp_path, dirs_exist_ok=True)  # the program may change its files
    (tmp_path / "files").mkdir(exist_ok=True)
    command = [sys.executable, "-X", "utf8", "-m", HERE.parent.name, deck.name, *OPTIONS]
    search = os.environ | {{"PYTHONPATH": os.pathsep.join([str(HERE.parent.parent), *sys.path])}}
    done = subprocess.run(command, cwd=tmp_path, env=search, capture_output=True, encoding="utf-8", check=False)
    assert done.stdout == deck.with_suffix(".out").read_text(encoding="utf-8"), done.stderr
'''


def test_files(pages: list[tuple[Text, str]], inputs: Inputs) -> dict[str, str | bytes]:
    """Return the tests for some decks, each given with the page that the FORTRAN printed on these inputs."""
    if not pages:
        return {}
    files: dict[str, str | bytes] = {}
    for number, (deck, page) in enumerate(pages, 1):
        files |= {f"deck{number}.dat": file_of(deck), f"deck{number}.out": page}
    options = []
    for number, content in _unit_files(inputs):
        options += ["--unit", f"{number}=unit{number}.dat"]
        files |= {} if content is None else {f"unit{number}.dat": content}
    if isinstance(inputs.folder, GrantedFolder) and (seen := inputs.folder.as_seen()).entries:
        options += ["--dir", "files"]
        files |= {f"files/{name}": content for name, content in seen.contents.items()}
    files["test_decks.py"] = formatted(_TEST.format(options=options))
    return {f"tests/{name}": content for name, content in files.items()}


def file_of(text: Text) -> str:
    """Return the content of a file that holds these cards."""
    return "".join(f"{card}\n" for card in ([text.uncut] if text.uncut else text.lines)) + "\n" * text.blank_tail


def _unit_files(inputs: Inputs) -> Iterator[tuple[int, str | bytes | None]]:
    """Yield each unit that is bound to a file, and the file's content if it exists."""
    for number, binding in inputs.units.items():
        if (name := file_name(binding)) is not None and not exists(name):
            yield number, None
        elif not is_a_role(binding):
            content = contents_of(number, binding)
            yield number, content.data if isinstance(content, BinaryFile) else file_of(content)
