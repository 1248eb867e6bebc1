"""Finds the variables and the source lines in what gfortran has built, on Linux by binutils and on macOS without."""

import re
import shutil
from functools import lru_cache
from pathlib import Path

from fanfold.pywrap import mach_o
from fanfold.pywrap.toolchain import ToolError, obstacle, run_tool

Variable = tuple[int, int, str]  # an offset in the library, a size and a name


def static_storage(library: Path) -> list[Variable]:
    """Return each variable, COMMON block and EQUIVALENCE group of a library."""
    if _is_mach_o(library):
        return mach_o.variables(library.read_bytes())
    rows = re.findall(r"^(\w+) (\w+) [BbDd] (.+)$", run_tool([_binary_tool("nm"), "-nS", library]), re.MULTILINE)
    return [(int(offset, 16), int(size, 16), name) for offset, size, name in rows]


def defined_by(object_file: Path, storage: list[Variable]) -> list[Variable]:
    """Return those of a library's variables that one of its object files defines, but for its tables of addresses."""
    if _is_mach_o(object_file):  # whose sizes change with the padding
        names = {name for _, _, name in mach_o.variables(object_file.read_bytes())}
        return [variable for variable in storage if variable[2] in names]
    table = run_tool([_binary_tool("nm"), "--format=sysv", object_file])
    rows = ([cell.strip() for cell in line.split("|")] for line in table.splitlines() if line.count("|") == 6)
    sections = (".bss", ".data", "*COM*")
    own = {(int(size, 16), name) for name, _, _, _, size, _, section in rows if size and section in sections}
    return [variable for variable in storage if variable[1:] in own]


@lru_cache(maxsize=256)
def source_lines(library: Path, offsets: tuple[int, ...], source_name: str) -> list[int]:
    """Return the lines of those code addresses that are in the source, or none if addr2line is missing."""
    try:
        answer = run_tool([_binary_tool("addr2line"), "-e", library, *map(hex, offsets)]) if offsets else ""
    except ToolError:
        return []
    return [int(line) for file, line in re.findall(r"^(.*):(\d+)", answer, re.MULTILINE) if file.endswith(source_name)]


def _is_mach_o(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(mach_o.MAGIC)) == mach_o.MAGIC


def _binary_tool(name: str) -> str:
    """Return the path of a tool of binutils. conda has them only under prefixed names, which gfortran knows."""
    if found := shutil.which(name):
        return found
    return name if obstacle() else run_tool(["gfortran", f"-print-prog-name={name}"]).strip()
