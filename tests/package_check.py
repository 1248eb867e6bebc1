"""Install fanfold as users do, each time in a new environment, and use it from outside the checkout.

`python -m tests.package_check [sdist] [git] [no-gfortran]` checks the last commit. It needs a package index.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
PROGRAMS = ("binom", "negbin", "kwikr8", "snort", "logist")
CODE = (".py", ".pyi", ".typed", ".so", ".f", ".f90", ".c", ".flags")
DATA = (".dat", ".csv", ".tsv", ".unit99", ".html", ".css")
SCRIPT = """
import fanfold
from fanfold.ports import binom

m = fanfold.machine("ibm360")
word: int = m.real(m.real("0.1") * 3).word
page: int = fanfold.run("binom").printout  # the one error
"""


def run(*command, status=0, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    assert done.returncode == status, f"{command} ended with {done.returncode}:\n{done.stdout}"
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


class Installation:
    def __init__(self, folder, what, path=os.environ["PATH"]):
        self.folder = folder
        self.environment = {**os.environ, "PATH": path, "FANFOLD_CACHE": str(folder / "cache")}
        self.environment.pop("PYTHONPATH", None)
        run(sys.executable, "-m", "venv", folder)
        self.run("pip", "install", "-q", "--no-compile", what)
        self.package = next(folder.glob("lib/*/site-packages/fanfold"))

    def run(self, command, *arguments, status=0):
        return run(self.folder / "bin" / command, *arguments, status=status, cwd=self.folder, env=self.environment)

    def check(self, ways):
        assert self.run("fanfold", "--version") == f"fanfold {VERSION}\n"
        assert self.run("python", "-m", "fanfold", "--version") == f"fanfold {VERSION}\n"
        for program in PROGRAMS:
            verdicts = [line for line in self.run("fanfold", "compare", program).splitlines() if "same" in line.lower()]
            assert all(way in " ".join(verdicts) for way in ways), verdicts

    def check_own_source(self):
        (self.folder / "own.f").write_text("      WRITE(6,1) 6*7\n    1 FORMAT(I4)\n      END\n")
        for way in ("emulator", "gfortran"):
            assert self.run("fanfold", "run", "own.f", "--via", way).split() == ["42"]
        call = "import fanfold; print(fanfold.load('twice.f', via='gfortran').call('ITWICE', 21))"
        (self.folder / "twice.f").write_text("      FUNCTION ITWICE(I)\n      ITWICE=2*I\n      RETURN\n      END\n")
        assert self.run("python", "-c", call) == "42\n"

    def check_report(self):
        self.run("fanfold", "compare", "negbin", "--report", "report.html")
        assert "<style>" in (self.folder / "report.html").read_text()

    def check_types(self):
        (self.folder / "script.py").write_text(SCRIPT)
        mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", self.folder / "bin" / "python"]
        found = run(*mypy, "script.py", status=1, cwd=self.folder)
        assert "script.py:7: error: Incompatible types" in found, found
        assert "Found 1 error" in found, found

    def check_without_gfortran(self):
        self.check(["emulator", "python"])
        advice = self.run("fanfold", "run", "binom", "--via", "gfortran", status=2)
        assert "install" in advice.lower(), advice

    def lose_libgfortran(self):
        """As on a computer that lacks it: the libraries ask for a name that no file has."""
        for library in self.package.rglob("*.so"):
            library.write_bytes(library.read_bytes().replace(b"libgfortran.so", b"libgfortrax.so"))


def from_sdist(scratch):
    run(sys.executable, "-c", "import sys, mesonpy; mesonpy.build_sdist(sys.argv[1])", scratch, cwd=ROOT)
    (sdist,) = scratch.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        assert not [name for name in archive.getnames() if {"build", ".venv", ".git"} & set(name.split("/"))]
    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "--no-cache-dir", "-w", scratch, sdist)
    (wheel,) = scratch.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
    stray = [
        name for name in names if not (name.startswith("fanfold/") and name.endswith(CODE + DATA)) or "csrc" in name
    ]
    assert not stray, stray
    installed = Installation(scratch / "environment", wheel)
    installed.check(["gfortran", "emulator", "python"])
    installed.check_own_source()
    installed.check_report()
    installed.check_types()
    installed.lose_libgfortran()
    installed.check_without_gfortran()


def from_git(scratch):
    Installation(scratch / "environment", f"git+{ROOT.as_uri()}").check(["gfortran", "emulator", "python"])


def without_gfortran(scratch):
    commands = scratch / "commands"
    commands.mkdir()
    for folder in os.defpath.split(os.pathsep):
        for command in Path(folder).iterdir():
            link = commands / command.name
            if not any(word in command.name for word in ("fortran", "f77", "f95", "flang")) and not link.is_symlink():
                link.symlink_to(command)
    assert not shutil.which("gfortran", path=commands)
    run("git", "clone", "-q", ROOT, scratch / "clone")
    installed = Installation(scratch / "environment", scratch / "clone", str(commands))
    installed.check_without_gfortran()
    assert "f90wrap" not in installed.run("pip", "list")


CHECKS = {"sdist": from_sdist, "git": from_git, "no-gfortran": without_gfortran}

if __name__ == "__main__":
    for name in sys.argv[1:] or CHECKS:
        with tempfile.TemporaryDirectory() as scratch:
            CHECKS[name](Path(scratch))
        print(f"{name}: installs, and compares all five programs")
