"""Finds gfortran, and runs it and other tools."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from fanfold.support.activity import activity
from fanfold.support.errors import InputError

NATIVE = Path(__file__).parent / "native"
HOW_TO_INSTALL = (
    "install gfortran (Debian and Ubuntu: sudo apt install gfortran; macOS: brew install gcc;"
    " conda: conda install gfortran)"
)
# A library must call its own `main`, not Python's, and finds Python's functions when it is loaded. Linux's linker has
# to be told the first of these, and macOS's the second.
LINK_FLAGS = ("-Wl,-undefined,dynamic_lookup",) if sys.platform == "darwin" else ("-Wl,-Bsymbolic",)
# As conda and cross-compilers name it, x86_64-conda-linux-gnu-gfortran; or as Homebrew does, gfortran-14.
_OTHER_NAME = r"(?:[\w.-]+-)?gfortran(?:-(?:mp-)?[\d.]+)?"
_OTHER_COMPILERS = ("flang", "flang-new", "ifx", "ifort", "nvfortran", "lfortran", "nagfor")
_SECONDS_FOR_VERSION = 20


class ToolError(InputError):
    """A compiler or one of its tools failed. `output` is all that it said."""

    def __init__(self, tool: str, output: str) -> None:
        super().__init__(f"{Path(tool).name} failed:\n{output.strip()[-2000:]}")
        self.output = output


def system_obstacle() -> str | None:
    """Return the reason why this system can run no compiled FORTRAN, or None if it can."""
    if hasattr(os, "posix_spawn"):
        return None
    return (
        "running by gfortran needs Linux or macOS: on Windows, install fanfold and gfortran under WSL"
        " (wsl --install), or use --via emulator"
    )


def obstacle() -> str | None:
    """Return the reason why a source cannot be compiled here, or None if it can."""
    try:
        compiler()
    except InputError as error:
        return str(error)
    return None


def compiler() -> tuple[str, ...]:
    """Return the command that runs gfortran: FC if that is gfortran, or else the first gfortran on the PATH."""
    if problem := system_obstacle():
        raise InputError(problem)
    return _find_compiler(os.environ.get("FC", ""), os.environ.get("PATH", os.defpath))


@lru_cache(maxsize=8)
def _find_compiler(named: str, search_path: str) -> tuple[str, ...]:
    problems = []
    for label, (program, *options) in _candidates(named, search_path):
        if not (found := shutil.which(program, path=search_path)):
            problems.append(f"{label} was not found")
            continue
        command = (str(Path(found).absolute()), *options)
        if (version := _version(command)).startswith("GNU Fortran"):
            return command
        problems.append(f"{label} is not gfortran ({version})")
    others = [name for name in _OTHER_COMPILERS if name not in named and shutil.which(name, path=search_path)]
    problems += [f"{name} is not gfortran" for name in others]
    raise InputError(f"{'; '.join(problems)}: {HOW_TO_INSTALL}, or use --via emulator")


def _candidates(named: str, search_path: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each command that may be gfortran, with the label that it has in a message."""
    try:
        words = [named] if shutil.which(named, path=search_path) else shlex.split(named)
    except ValueError:
        words = [named]
    if words:
        yield f"FC={named}", words
    yield shutil.which("gfortran", path=search_path) or "gfortran", ["gfortran"]
    for folder in filter(None, search_path.split(os.pathsep)):
        for path in sorted(Path(folder).glob("*gfortran*"), reverse=True):
            if path.name != "gfortran" and re.fullmatch(_OTHER_NAME, path.name):
                yield str(path), [str(path)]


def _version(command: Sequence[str]) -> str:
    """Return the line in which a compiler names itself, or the reason why there is none."""
    try:
        done = subprocess.run(
            [*command, "--version"],
            env={**os.environ, "LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS_FOR_VERSION,
        )
    except OSError as error:
        return f"it cannot be run: {error.strerror}"
    except subprocess.TimeoutExpired:
        return "it does not answer --version"
    lines = (done.stdout or done.stderr).decode(errors="replace").strip().splitlines()
    return lines[0][:200] if lines else "it does not answer --version"


def flags(size: int) -> list[str]:
    """Return the flags under which gfortran keeps FORTRAN IV's storage and arithmetic, for REALs of `size` bytes."""
    files = ["legacy.flags", *(["eight_bytes.flags"] if size == 8 else [])]
    return [flag for name in files for flag in (NATIVE / name).read_text("ascii").split()]


def run_tool(command: Sequence[str | Path], folder: Path | None = None) -> str:
    """Run a command and return its output. In its first place, "gfortran" stands for the compiler that was found."""
    environment = {**os.environ, "LC_ALL": "C", **({"TMPDIR": str(folder)} if folder else {})}
    words = [*compiler(), *command[1:]] if command[0] == "gfortran" else command
    try:
        with activity(f"running {Path(words[0]).name}", awaits_process=True):
            done = subprocess.run(words, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise ToolError(str(command[0]), f"{error.strerror}; {HOW_TO_INSTALL}") from None
    if done.returncode:
        raise ToolError(str(command[0]), done.stderr.decode(errors="replace"))
    return done.stdout.decode(errors="replace")
