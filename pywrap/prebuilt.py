"""Finds the programs that come with fanfold, which were compiled, just as they stand, when it was installed."""

import ctypes
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

from fanfold.emulation.io.result import Origin
from fanfold.pywrap.compiled_program import Image, Site
from fanfold.pywrap.representation import Words
from fanfold.pywrap.toolchain import HOW_TO_INSTALL, system_obstacle

_HEADING = re.compile(r" {6,}(?:[A-Z ]*FUNCTION|SUBROUTINE) +(\w+)")
_CONTINUATION = re.compile(r" {5}[^ 0](?! *(READ|WRITE) *\()")  # what a logical IF does has a place of its own


def obstacle(name: str) -> str | None:
    if problem := system_obstacle():
        return problem
    if not _installed("number-fields.so").is_file():
        return (
            f"fanfold was installed without gfortran, so {name} is not compiled: {HOW_TO_INSTALL}"
            " and then install fanfold again from its source, with pip's --force-reinstall --no-cache-dir,"
            " or use --via emulator"
        )
    if not _installed(f"{name}-4.so").is_file():
        return f"{name} was not compiled with fanfold: pywrap/native/meson.build does not list it"
    try:
        ctypes.CDLL(str(_installed("number-fields.so")))
    except OSError as error:
        return f"gfortran's library cannot be loaded ({error}): {HOW_TO_INSTALL}, or use --via emulator"
    return None


def shipped_image(name: str, source: Path, size: int) -> Image:
    sites = _sites(source)
    library, fields = _installed(f"{name}-{size}.so"), _installed("number-fields.so")
    return Image(library, "_whole_program", fields, source.name, lambda line: sites[line - 1], Words(size, size))


def _installed(name: str) -> Path:
    return Path(str(files("fanfold.pywrap") / name))


@cache
def _sites(source: Path) -> list[Site]:
    """Return a site for each card. Our own sources are regular enough that this needs no parser."""
    sites: list[Site] = []
    routine = "MAIN"
    for number, card in enumerate(source.read_text("ascii").splitlines(), 1):
        if heading := _HEADING.match(card):
            routine = heading[1]
        sites.append(sites[-1] if _CONTINUATION.match(card) else Site(Origin(routine, str(source), number)))
    return sites
