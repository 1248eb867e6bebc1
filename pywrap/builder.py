"""Compiles a rewritten source into a shared library, and reports gfortran's complaints by card."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from fanfold.emulation.io.result import Origin
from fanfold.pywrap.build_cache import built
from fanfold.pywrap.compiled_program import Image, Site
from fanfold.pywrap.rewrite.program import Rewritten
from fanfold.pywrap.symbols import defined_by, static_storage
from fanfold.pywrap.toolchain import LINK_FLAGS, NATIVE, ToolError, flags
from fanfold.support import limits
from fanfold.support.errors import InputError, Place

_SOURCE = "rewritten.f90"
_OBJECT = "source.o"
_LIBRARY = "program.so"
_COMPLAINT = re.compile(rf"^{_SOURCE}:(\d+):\d+: (?:Fatal )?Error: (.*)$", re.MULTILINE)
_GUARDS = [
    "-g1",
    "-finstrument-functions",
    "-finstrument-functions-exclude-function-list=ff_divisor",
    "-fPIC",
    "-w",
    "-fdiagnostics-plain-output",
]


def build(
    rewritten: Rewritten,
    module: str | None = None,
    files: Mapping[str, str] | None = None,
    commands: Sequence[Sequence[str | Path]] = (),
    objects: Sequence[str] = (),
) -> Image:
    """Compile and link a source. The `commands`, run on the further `files`, make further `objects` to link in."""
    _check_storage(rewritten)
    words = rewritten.context.words
    support = _support()
    compile_source = ["gfortran", *flags(words.size), *_GUARDS, "-c", _SOURCE, "-o", _OBJECT]
    link: list[str | Path] = ["gfortran", "-shared", *LINK_FLAGS, _OBJECT, *objects, support / "glue.o"]
    try:
        folder = built({_SOURCE: rewritten.text, **(files or {})}, [compile_source, *commands, [*link, "-o", _LIBRARY]])
    except ToolError as error:
        raise _by_card(rewritten, error) from None

    @cache
    def site(line: int) -> Site:
        source = rewritten.source_of(line)
        if source is None:
            return Site(Origin("", _SOURCE, 0))
        return Site(Origin(source.routine.name, source.node.place.file, source.node.place.line), source.node)

    library = folder / _LIBRARY
    services = rewritten.context.services.calls
    return Image(library, module, support / "fields.so", _SOURCE, site, words, static_storage(library), services)


def variables_of(image: Image) -> list[tuple[int, int]]:
    """Return the offset and size of the source's own static storage in a library that `build` has made."""
    return [(offset, size) for offset, size, _ in defined_by(image.library.with_name(_OBJECT), image.storage)]


def _support() -> Path:
    """Build the glue and the number conversions. The installation lacks them if it was made without gfortran."""
    sources = {name: (NATIVE / name).read_text("utf-8") for name in ("glue.c", "fields.f90")}
    common = ["gfortran", "-O2", "-fPIC"]
    return built(sources, [[*common, "-c", "glue.c"], [*common, "-shared", "fields.f90", "-o", "fields.so"]])


def _check_storage(rewritten: Rewritten) -> None:
    context = rewritten.context
    for routine in context.program.routines:
        for symbol in routine.symbols.values():
            if symbol.dimensions and symbol not in routine.dummies:
                count = symbol.size * context.bytes_of(symbol) // context.words.size
                limits.STORAGE.check(count, f"{symbol.place}: {symbol.name} needs {count:,} words")


def _by_card(rewritten: Rewritten, error: ToolError) -> InputError:
    causes: dict[Place, str] = {}
    for line, cause in _COMPLAINT.findall(error.output):
        if source := rewritten.source_of(int(line)):
            causes.setdefault(source.node.place, re.sub(r" at \(\d\)", "", cause))
    if not causes:
        return error
    lines = [f"{place}: gfortran refuses this: {cause}" for place, cause in list(causes.items())[:10]]
    return InputError("\n".join([*lines, "`fanfold rewrite` shows what it was given; --via emulator may run it"]))
