"""Builds with meson-python, and asks for f90wrap only where gfortran is at hand.

f90wrap serves only the gfortran way, and where it has no wheel it needs a Fortran compiler to be installed at all. So
`pyproject.toml` cannot list it for everyone. A build that finds gfortran uses it to wrap the bundled programs, and its
wheel requires it too, for `fanfold.load`. An installer that reads only `pyproject.toml` needs the extra `gfortran`.
"""

import base64
import hashlib
import os
import shutil
import sys
import tomllib
import zipfile
from pathlib import Path
from typing import Any

import mesonpy

Settings = dict[Any, Any] | None

build_editable = mesonpy.build_editable
build_sdist = mesonpy.build_sdist
get_requires_for_build_sdist = mesonpy.get_requires_for_build_sdist


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    """Return what the build needs beyond `build-system.requires`."""
    wrapping = _f90wrap_requirements(config_settings)
    return [*mesonpy.get_requires_for_build_wheel(config_settings), *wrapping, *["numpy>=2.0"] * bool(wrapping)]


get_requires_for_build_editable = get_requires_for_build_wheel


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    """Build a wheel, and return its name."""
    name: str = mesonpy.build_wheel(wheel_directory, config_settings, metadata_directory)
    if requirements := _f90wrap_requirements(config_settings):
        _add_requirements(Path(wheel_directory, name), requirements)
    return name


def _f90wrap_requirements(settings: Settings) -> list[str]:
    """Return the extra `gfortran` if this build may compile FORTRAN, or else nothing."""
    if sys.platform == "win32" or "-Dfortran=disabled" in str(settings):
        return []
    if not (os.environ.get("FC") or shutil.which("gfortran") or "-Dfortran=enabled" in str(settings)):
        return []
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    return list(project["optional-dependencies"]["gfortran"])


def _add_requirements(wheel: Path, requirements: list[str]) -> None:
    """Add lines to a wheel's METADATA, and bring its RECORD up to date."""
    with zipfile.ZipFile(wheel) as archive:
        entries = {entry.filename: entry for entry in archive.infolist()}
        contents = {name: archive.read(name) for name in entries}
    metadata = next(name for name in entries if name.endswith(".dist-info/METADATA"))
    record = metadata.removesuffix("METADATA") + "RECORD"
    before = _record_fields(contents[metadata])
    lines = "".join(f"\nRequires-Dist: {each}" for each in requirements).encode()
    contents[metadata] = contents[metadata].replace(b"\nRequires-Dist:", lines + b"\nRequires-Dist:", 1)
    contents[record] = contents[record].replace(before, _record_fields(contents[metadata]))
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, entry in entries.items():
            archive.writestr(entry, contents[name])


def _record_fields(content: bytes) -> bytes:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return b"sha256=%b,%d" % (digest, len(content))
