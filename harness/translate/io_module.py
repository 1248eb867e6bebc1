"""Makes the module that gives a `numpy` translation its input and output, from fanfold's own source.

This file says what the linker is to start from, what it may take as known, and what one program can do without.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.unit_bindings import is_a_role
from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.run.api import Inputs
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.expressions import short_length
from fanfold.translation.linker.definitions import Definitions
from fanfold.translation.linker.linking import linked
from fanfold.translation.linker.reachability import Reachability
from fanfold.translation.linker.specialization import Facts
from fanfold.translation.modules import formatted
from fanfold.translation.scope import Context
from fanfold.translation.services import Missing

_HEADING = '''"""FORTRAN's input and output, for {machine} and FORTRAN {standard}. It needs only NumPy.

`fanfold translate` copied this module from fanfold's own source, and kept only what this program can reach. Each
heading names the file that its part came from. The routines use `Io`, and `Program` runs them.
"""

# mypy: ignore-errors
# ruff: noqa: F402
'''
_INTERFACE = ("translation.runtime.input_output.Io", "translation.runtime.input_output.Record")
_EXPORTS = (
    *_INTERFACE,
    "harness.translate.program.Program",
    "translation.runtime.input_output.run_on",
    "emulation.io.result.Run",
)
# What the package's own files, its users and the proof take from those.
_ENTRY_POINTS = ("run", "command", "printout", "records", "values", "_file_records", "at_end", "failed", "status")
_STAND_INS = {
    f"{module}.{name}": f"translation.linker.stand_ins.{name}"
    for module, names in {
        "emulation._core": "Integer IntegerType Real RealType FINITE INFINITE INDEFINITE FAULT_BITS",
        "emulation.io.fast_real_output": "real_writer",
        "emulation.target.machine": "Machine",
        "support.text_file": "read_bytes read_text decode_text",
        "support.record": "Frozen field",
    }.items()
    for name in names.split()
} | {"emulation.machines.machine": "translation.linker.stand_ins.find_machine"}
_NO_FILES = {"emulation.io.named_files.NamedFiles": "translation.linker.stand_ins.NamedFiles"}
_BY_KEYWORD = ("Run", "Devices", "Storage", "Feature")
# These share their names with members that are used.
_UNUSED = {
    *(f"Target.{name}" for name in ("characters", "characters_in", "literal", "warnings", "words", "_values")),
    *(f"Job.{name}" for name in ("read", "plotter", "fault_log")),
    *("Console.log", "Run.faults", "Value.name", "Node.__repr__", "Run.__getstate__", "Run.__repr__"),
}
# The parts that a program may do without, by what each is for. Each has the names through which it is reached, and
# any members that only it uses.
_PARTS = {
    "packed files and tape images": "unpack image_kind read_tape mounted ByteRecord BinaryFile _binary image_kind_of",
    "the names of printed numbers": "ListOrigin ItemOrigin item_origins",
    "the error messages of period libraries": "fix",
    "a machine's numbers": "Complex test_indicators",
    "FORMATs in arrays": "StoredFormat",
    "ENCODE and DECODE": "Buffer Io.buffer",
    "the system's routines": "Services Io.call",
    "the 026 keypunch": "with_fortran_signs",
    "FORTRAN 77": "follow_77",
    "lists without a FORMAT": "Reader write_list",
    "NAMELIST": "Namelist write_namelist _read_namelist NamelistGroup Io.namelist",
    "unformatted records": "read_record write_words",
    "direct access": "DirectFile seek _set_associated IoStatements.find Io.define_file Io.find",
    "INTEGER*2 and LOGICAL*1": "PartWord short_item",
    "tapes in files": "files_to_save contents_of",
    "named files": "GrantedFolder folder_changes _to_file Io.open Io.close Io.inquire",
}


def io_module(context: Context, settings: Mapping[str, Any], inputs: Inputs) -> str:
    """Return the text of the module for a translation, which has these settings of `Program` and takes such files."""
    needs = frozenset(_needs(context, settings))
    if inputs.folder and "tapes in files" in needs:  # a unit that is never opened is then a file in that folder
        needs |= {"named files", "direct access"}
    if not all(map(is_a_role, inputs.units.values())):
        needs |= {"tapes in files"}
    return _linked(str(context.numbers.target.machine), context.program.source.standard, needs)


def _needs(context: Context, settings: Mapping[str, Any]) -> Iterator[str]:
    """Yield the parts that a program may use."""
    program = context.program
    if any(how is Missing.SERVICE and name != "EXIT" for name, how in context.missing.items()):
        yield from ("the system's routines", "unformatted records")
    yield from ["FORTRAN 77"] * (program.source.standard == 77)
    yield from ["the 026 keypunch"] * ("commercial_signs" in settings)
    devices = {5, 6, *settings.get("units", ())}
    for routine in program.routines:
        yield from ["INTEGER*2 and LOGICAL*1"] * any(map(short_length, routine.source.symbols.values()))
        for node in (node for block in routine.blocks for node in block.nodes):
            if isinstance(node, ir.FileControl):
                yield from ("named files", "tapes in files", "direct access")
            elif isinstance(node, ir.DefineFile):
                yield "direct access"
            elif isinstance(node, ir.Transfer):
                yield from ["direct access"] * bool(node.record)
                yield from ["unformatted records"] * (node.format is None)
                yield from ["FORMATs in arrays"] * isinstance(node.format, ir.Storage)
                yield from ["ENCODE and DECODE"] * isinstance(node.unit, ir.Buffer)
                yield from ["NAMELIST"] * isinstance(node.format, ast.Namelist)
                yield from ["lists without a FORMAT"] * isinstance(node.format, ast.Namelist | ast.ListDirected)
                if isinstance(node.unit, ir.Expression) and ir.whole_number(node.unit) not in devices:
                    yield "tapes in files"


@cache
def _linked(machine: str, standard: int, needs: frozenset[str]) -> str:
    absent = {name: part for part, names in _PARTS.items() if part not in needs for name in names.split()}
    facts = Facts(_known_values(machine, standard, needs), frozenset({"follow"}), absent)
    definitions = Definitions(_STAND_INS | ({} if "named files" in needs else _NO_FILES))
    reached = Reachability(definitions, facts, {*_UNUSED, *absent}, _BY_KEYWORD)
    reached.add(_EXPORTS, _ENTRY_POINTS)
    reached.add_members(_INTERFACE)
    reached.add_aliases()
    return formatted(_HEADING.format(machine=machine, standard=standard) + linked(definitions, reached, _EXPORTS))


def _known_values(machine: str, standard: int, needs: frozenset[str]) -> dict[str, bool | int | str | None]:
    """Return the attributes that are the same in every job of a translation, as a real job has them."""
    job = Job(find_machine(machine))
    job.follow(standard)
    console = job.console
    values: dict[str, bool | int | str | None] = {"self.may_fold": console.mends, "self.error_monitor": None}
    for owner in ("self", "console", "job"):
        values |= {f"{owner}.standard": standard, f"{owner}.strict": job.strict, f"{owner}.mends": console.mends}
    for owner, record in (("devices", console.devices), ("storage", job.machine.storage)):
        fields = record._asdict().items()
        values |= {f"{owner}.{name}": each for name, each in fields if isinstance(each, bool | None)}
    values |= {"self.has_plotter": False, "transfer.cut_format": None, "self.allowed": None, "run.faults": None}
    if standard == 66 and "named files" not in needs:
        values["job.connections"] = None
    return values
