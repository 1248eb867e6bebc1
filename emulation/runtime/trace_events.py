"""The events of a traced run, and the sites in the program that give them.

Two compilations of one tree number their sites alike on any machines. Those of uses and operations, which come last,
differ if only one of the compilers reorders expressions.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, IntEnum
from struct import Struct
from typing import NamedTuple

from fanfold.emulation._engine import EVENT_ROLES, SITE_KINDS
from fanfold.emulation.target.representation import Target, signed
from fanfold.emulation.target.scalars import Real
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import Place
from fanfold.support.record import Frozen

# An event's role. An operation gives its operands, then its result; a COMPLEX value gives two events.
RESULT, IMAGINARY, FIRST_OPERAND, SECOND_OPERAND, SUBSCRIPT = map(
    EVENT_ROLES.index, ("result", "imaginary", "first operand", "second operand", "subscript")
)

ENCODED = (Type.REAL, Type.DOUBLE, Type.INTEGER, Type.LOGICAL)
_LAYOUT = Struct("=IHHqQQ")  # as in csrc/vm/vm.h
EVENT_BYTES = _LAYOUT.size
# The same layout, as NumPy describes a record.
EVENT_FIELDS = [("site", "u4"), ("role", "u2"), ("encoding", "u2"), ("element", "i8"), ("low", "u8"), ("high", "u8")]


class Tracing(Enum):
    OFF = "off"
    SUMS = "assignments, paths, output, what each condition uses, and each real sum or difference"
    OPERATIONS = "those, and every other real operation"
    USES = "assignments, paths, real operations, and every use of a value; and statements can be altered"


class Kind(IntEnum):
    ASSIGNMENT = SITE_KINDS.index("assignment")  # also an item of a READ
    INDEX = SITE_KINDS.index("index")  # of a DO or an implied DO, at the start of each pass
    WRITTEN = SITE_KINDS.index("written")
    # The label taken. A logical IF gives 1 or 0, and a computed GO TO that falls through gives 0.
    BRANCH = SITE_KINDS.index("branch")
    JOIN = SITE_KINDS.index("join")  # control has reached a statement where paths join
    DECK = SITE_KINDS.index("deck")  # a READ has ended, and this is the last card read
    USE = SITE_KINDS.index("use")
    OPERATION = SITE_KINDS.index("operation")  # or one of the three things named below


# With USES only. A comparison gives its two operands, or one if it is an arithmetic IF.
LOOP_START, CALL_START, COMPARISON = "DO", "CALL", "comparison"


class Site(Frozen):
    """A place in the program that gives events. `name` is the variable, operator, function or kind of branch.

    `statement` is one of the routine's list: a logical IF stands for its body too. Two runs that part in it will both
    come to the site `meeting`, unless one stops.
    """

    routine: str
    place: Place
    kind: Kind
    name: str
    statement: ast.Statement
    meeting: int | None = None
    symbol: ast.Symbol | None = None
    rank: int = 0
    mention: Place | None = None  # where in its statement a use is written

    def variable(self, event: Event) -> str:
        """Return the name, with the event's subscripts."""
        subscripts = self.subscripts(event.element)
        return f"{self.name}({','.join(map(str, subscripts))})" if subscripts else self.name

    def subscripts(self, element: int) -> tuple[int, ...]:
        subscripts = []
        for _ in range(self.rank - 1):
            base = subscript_base(self.rank)
            element, subscript = divmod(element + base // 2, base)
            subscripts.append(subscript - base // 2)
        return (*subscripts, element) if self.rank else ()

    @property
    def expression(self) -> ast.Expression | None:
        """What an assignment statement assigns here."""
        inner = self.statement.body if isinstance(self.statement, ast.LogicalIf) else (self.statement,)
        assignments = (each for each in inner if isinstance(each, ast.Assignment))
        return next((each.value for each in assignments if each.target.symbol is self.symbol), None)


class Event(NamedTuple):
    """One thing that a traced run did. `low` and `high` hold a real's word or register, or an INTEGER's value."""

    site: int
    role: int
    encoding: int
    element: int
    low: int
    high: int

    @property
    def type(self) -> Type:
        return ENCODED[self.encoding]

    @property
    def bits(self) -> int:
        return self.low | self.high << 64 if self.type in (Type.REAL, Type.DOUBLE) else self.low

    @property
    def whole(self) -> int:
        return signed(self.low, 64)

    def value(self, target: Target) -> Real | int | bool:
        if self.type is Type.INTEGER:
            return self.whole
        return bool(self.low) if self.type is Type.LOGICAL else target.real_type(self.type)._from_register(self.bits)


def event_at(chunk: bytes, position: int) -> Event:
    return Event._make(_LAYOUT.unpack_from(chunk, position * EVENT_BYTES))


def events_in(chunk: bytes) -> Iterator[Event]:
    return map(Event._make, _LAYOUT.iter_unpack(chunk))


def subscript_base(rank: int) -> int:
    """Return the base in which an event's `element` packs its subscripts as digits."""
    return 1 << 63 // rank
