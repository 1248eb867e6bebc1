"""The other systems, and how fanfold is built for each by its own meson files, with warnings as errors."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "portability"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = "3.12"  # of the other systems' Pythons, which come from conda-forge
ZIG = (sys.executable, "-m", "ziglang")


def run(*command, **options):
    """Run a command, and show its output only if it fails."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if done.returncode:
        sys.exit(f"{done.stdout}\n{' '.join(map(str, command))} ended with status {done.returncode}")
    return done.stdout


@dataclass(frozen=True)
class Target:
    name: str
    system: str  # as meson calls it
    processor: str
    triple: str  # of the compiler
    conda_platform: str
    uses_gcc: bool = False  # or else clang, as Zig has it
    # For a system whose Python can be run here: the emulator, and the tags of the wheels that it takes.
    emulator: str = ""
    wheel_tags: tuple[str, ...] = ()

    @property
    def folder(self):
        return WORK / self.name

    @property
    def prefix(self):
        return self.folder / "python"

    @property
    def compiler(self):
        return (f"{self.triple}-gcc",) if self.uses_gcc else (*ZIG, "cc", "-target", self.triple)

    def build(self):
        """Compile, and install into the folder `site`. Only what has changed is compiled again."""
        if not (self.prefix / "conda-meta").is_dir():
            place = ("--prefix", self.prefix, "--platform", self.conda_platform)
            run("micromamba", "create", "-y", *place, "--override-channels", "-c", "conda-forge", f"python={VERSION}")
        build = self.folder / "build"
        if not (build / "build.ninja").exists():
            options = {
                "buildtype": "release",
                "b_ndebug": "true",
                "werror": "true",
                "fortran": "disabled",
                "python.build_config": self._python_details(),
                "python.platlibdir": self.folder / "site",
                "python.purelibdir": self.folder / "site",
                "python.bytecompile": -1,
            }
            settings = (f"-D{name}={value}" for name, value in options.items())
            run("meson", "setup", build, ROOT, "--cross-file", self._cross_file(), *settings)
        shutil.rmtree(self.folder / "site", ignore_errors=True)
        run("meson", "install", "-C", build, "--quiet")
        metadata = self.folder / "site" / "fanfold.dist-info" / "METADATA"
        metadata.parent.mkdir()
        metadata.write_text(f"Name: fanfold\nVersion: {PROJECT['version']}\n")

    def _cross_file(self):
        # The option T asks for a thin archive, which a linker for macOS cannot read.
        script = self.folder / "ar"
        program = f"{self.triple}-ar" if self.uses_gcc else shlex.join((*ZIG, "ar"))
        script.write_text(f'#!/bin/sh\noptions=${{1%T}}\nshift\nexec {program} "$options" "$@"\n')
        script.chmod(0o755)
        path = self.folder / "cross.ini"
        path.write_text(
            f"[binaries]\nc = {list(self.compiler)}\nar = '{script}'\n"
            "[properties]\nneeds_exe_wrapper = true\n"
            f"[host_machine]\nsystem = '{self.system}'\ncpu_family = '{self.processor}'\ncpu = '{self.processor}'\n"
            "endian = 'little'\n"
        )
        return path

    def _python_details(self):
        """Describe the other system's Python as PEP 739 does, so that meson need not run it."""
        is_windows = self.system == "windows"
        suffix = ".pyd" if is_windows else ".so"
        details = {
            "schema_version": "1.0",
            "base_prefix": str(self.prefix),
            "platform": "win-amd64" if is_windows else f"{self.system}-{self.processor}",
            "language": {"version": VERSION},
            "implementation": {"name": "cpython"},
            "abi": {"flags": [], "extension_suffix": suffix, "stable_abi_suffix": suffix},
            "libpython": {"dynamic": f"python{VERSION.replace('.', '')}.dll", "link_extensions": is_windows},
            "c_api": {"headers": "include" if is_windows else f"include/python{VERSION}"},
        }
        path = self.folder / "build-details.json"
        path.write_text(json.dumps(details))
        return path

    def python(self, *arguments):
        """Run the other system's Python from the checkout, with the fanfold that `build` has installed."""
        is_windows = self.system == "windows"
        # Python does without this module, whose question about the system makes Wine 8 crash.
        (self.prefix / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)
        libraries = self.folder / "libraries"
        if not libraries.is_dir():
            platforms = (f"--platform={tag}" for tag in self.wheel_tags)
            wanted = (*PROJECT["dependencies"], "pytest", "hypothesis", "mpmath", "colorama")
            pip = (sys.executable, "-m", "pip", "install", "--only-binary=:all:", "--no-compile")
            run(*pip, f"--python-version={VERSION}", *platforms, "--target", libraries, *wanted)
        search = [f"Z:{each}" if is_windows else str(each) for each in (self.folder / "site", libraries)]
        environment = os.environ | {
            "PYTHONPATH": (";" if is_windows else ":").join(search),
            "PATH": os.defpath if is_windows else "",  # so that the tests do not find this computer's gfortran
            "FANFOLD_SWEEP": "",  # the full sweeps would take hours here
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode"),
            "FANFOLD_CACHE": str(self.folder / "cache"),
            "QEMU_LD_PREFIX": f"/usr/{self.triple}",
            "WINEPREFIX": str(self.folder / "wine"),
            "WINEDEBUG": "-all",
            # Microsoft's own C library comes with this Python. A crash must not wait at the debugger's window.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe=d",
        }
        program = self.prefix / ("python.exe" if is_windows else "bin/python")
        command = (shutil.which(self.emulator), program, *arguments)
        # Through a pipe, since Python under Wine cannot start if its output is a file.
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(command, cwd=ROOT, env=environment, text=True, errors="replace", **streams)
        print(done.stdout, end="", flush=True)
        if done.returncode:
            sys.exit(f"{self.name}: python {' '.join(arguments)} failed")


TARGETS = {
    target.name: target
    for target in (
        # meson takes no description of a Python for "darwin". The compiler and the headers are those for macOS.
        Target("macos-arm64", "unix", "aarch64", "aarch64-macos", "osx-arm64"),
        Target("macos-x86_64", "unix", "x86_64", "x86_64-macos", "osx-64"),
        # There is no Python for musl to be had, but the headers of one for glibc serve to compile with.
        Target("musl", "linux", "x86_64", "x86_64-linux-musl", "linux-64"),
        Target(
            "aarch64",
            "linux",
            "aarch64",
            "aarch64-linux-gnu",
            "linux-aarch64",
            True,
            "qemu-aarch64",
            ("manylinux2014_aarch64", "manylinux_2_28_aarch64"),
        ),
        Target("windows", "windows", "x86_64", "x86_64-w64-mingw32", "win-64", True, "wine", ("win_amd64",)),
    )
}
