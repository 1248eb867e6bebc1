"""A compiled program, as plain data. It holds no state, so it serves any number of runs on its machine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from fanfold.emulation.runtime.trace_events import Site
from fanfold.emulation.target.representation import Form, Shape, Target, signed
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import Place
from fanfold.support.record import Frozen

if TYPE_CHECKING:
    from fanfold.emulation.runtime.debugging import RoutineTraps
    from fanfold.language.analysis.coverage_points import CounterPlan, Point

# ---- Storage


class Extent(NamedTuple):
    """Consecutive cells of storage, within which a subscript may range."""

    first: int
    cells: int


class Location(Frozen):
    """Where a variable lives: at an `address` within an `extent` of storage, or else in a `register`.

    A dummy's register holds the pointer to its argument.
    """

    register: int = 0
    extent: Extent | None = None
    address: int = 0


class Locals(Frozen):
    """What a routine alone owns, and so loses when it is overlaid."""

    cells: range
    registers: tuple[int, ...]


class Layout(Frozen):
    """The program's storage. `cells` counts the margins too."""

    cells: int
    locations: Mapping[ast.Symbol, Location]
    locals: Mapping[ast.Routine, Locals]
    blank_common: Extent | None


class Fill(NamedTuple):
    """Words to put in consecutive elements, `repeats` times over."""

    address: int
    shape: Shape
    words: tuple[int, ...]
    repeats: int = 1


def pointer_bits(cell: int, low: int, span: int, byte: int = 0, length: int = 0) -> int:
    """Return the contents of a register that points to a cell of the extent from `low` to `low + span`.

    With a `length`, it is the descriptor of a CHARACTER value.
    """
    return cell | low << 32 | span << 64 | byte << 96 | length << 100


def pointer_fields(bits: int) -> tuple[int, int, int, int, int]:
    """Take a pointer apart into the arguments of `pointer_bits`."""
    cell, low, span, byte = (bits >> shift & 0xFFFFFFFF for shift in (0, 32, 64, 96))
    return signed(cell, 32), low, span, byte & 15, byte >> 4


# ---- What Python needs to know of an instruction


class SourceLocation(NamedTuple):
    """The statement that an instruction belongs to."""

    routine: str
    place: Place

    def __str__(self) -> str:
        return f"{self.routine} ({self.place.file}, card {self.place.line})"


class Operation(Frozen):
    """The arithmetic of an instruction, for the message if it faults."""

    name: str
    types: tuple[Type, ...]
    swapped: bool = False


class Subscript(NamedTuple):
    """The value in `cell`, if there is one, plus a constant."""

    cell: int | None
    constant: int


class AccessInfo(NamedTuple):
    """What an instruction reads or writes. The compiler's own storage has no symbol."""

    symbol: ast.Symbol | None
    subscripts: tuple[Subscript, ...] = ()
    is_in_clone: bool = False  # of a dummy argument whose address was known, and so is in no register


class Request(Enum):
    """What a YIELD instruction asks Python to do. `requests.py` has the function for each."""

    STOP = auto()
    STOP_WITH = auto()
    ABORT = auto()
    FAIL_CHECK = auto()
    PAUSE = auto()
    REMARK = auto()
    OUTSIDE_DECLARATION = auto()
    UNSET = auto()
    LOAD_OVERLAY = auto()
    CALL_HOST = auto()
    INTERCEPT_ENTRY = auto()
    INTERCEPT_RETURN = auto()
    TRAP = auto()
    ALTER = auto()
    RETURN_TO_PYTHON = auto()
    LAST_CARD = auto()
    TO_ASCII = auto()
    FROM_ASCII = auto()
    ASCII_ORDER = auto()
    BEGIN_TRANSFER = auto()
    TAKE = auto()
    PUT = auto()
    PUT_TEXT = auto()
    TAKE_CHARACTERS = auto()
    PUT_CHARACTERS = auto()
    MARK_COMPLEX = auto()
    FINISH_TRANSFER = auto()
    POSITION = auto()
    DEFINE_FILE = auto()
    FILE_CONTROL = auto()


class FlowMark(NamedTuple):
    """Says where in its routine's graph counted code stands, from the instruction `at` on, in case the job stops there.

    `start` is a block and a position in it, or None if control has yet to enter the graph or has left it. In a loop
    whose passes are measured, `distance` has the loop's counter, and the register that must yet be added to it.
    """

    at: int
    plan: CounterPlan
    start: tuple[int, int] | None
    distance: tuple[int, int] | None


# ---- Calls


class Frame(Frozen):
    """The code from `start` up to the next frame returns through `link`. A stub has no routine."""

    start: int
    link: int
    routine: ast.Routine | None


class Registers(NamedTuple):
    """The registers that all routines share."""

    arguments: list[int]  # pointers, for a call through a stub
    result: int
    imaginary: int
    alternate: int  # the i of RETURN i
    overlay: int  # the link of the routine that is in the overlay area
    called: int  # the procedure that Python calls
    altered_site: int  # one more than the number of the site whose statement Python alters, or 0


class Argument(Frozen):
    """An argument as its caller sees it. `kind` is "scalar", "element", "array", "text" or "procedure"."""

    form: Form | None
    kind: str
    symbol: ast.Symbol | None = None


class CallSite(Frozen):
    """A call as its caller sees it. A CALL statement has no result."""

    name: str
    arguments: tuple[Argument, ...]
    result: Type | None


class Interface(Frozen):
    """A routine, an ENTRY or a library function that Python can call. `procedure` is the register that names it."""

    routine: ast.Routine | None  # None for a library function, which is here only if the program passes it
    dummies: tuple[ast.Symbol, ...]
    result: ast.Symbol | None
    procedure: int


class Executable(Frozen, eq=False):
    """A compiled program. `wheres`, `requests` and `notes` are by the numbers of its instructions."""

    program: ast.Program
    target: Target
    layout: Layout
    code: bytes
    register_count: int
    initial_registers: Mapping[int, int]
    fills: Mapping[ast.Routine | None, Sequence[Fill]]  # under None, those of COMMON
    registers: Registers
    frames: Sequence[Frame]
    wheres: Sequence[SourceLocation]
    requests: Mapping[int, tuple[Request, tuple[Any, ...]]]
    notes: Mapping[int, Operation | AccessInfo | CallSite | str]
    start: int | None  # of the main program
    missing: Sequence[ast.Symbol]  # the routines that the program calls and lacks
    sites: Sequence[Site] | None  # if it is traced
    # Only in a library: what can be called, the code that calls it, and the stubs for procedures in Python.
    interfaces: Mapping[str, Interface]
    gate: int
    host_slots: Sequence[int]
    points: Sequence[Point] = ()  # the statements and branches, with their counters' registers, if it is counted
    flow_marks: Sequence[FlowMark] = ()  # likewise, in the order of their addresses
    traps: Sequence[RoutineTraps] = ()  # if it is for a debugger
