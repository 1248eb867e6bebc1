"""The events of a traced run, and the code that records them.

Sites are numbered from the program's text alone, so two compilations of one tree number them alike on any machines.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum, IntEnum
from functools import partial
from struct import Struct
from typing import TYPE_CHECKING, NamedTuple

from fanfold.emulation.engine.meetings import meetings
from fanfold.emulation.engine.operations import Operand, Operations
from fanfold.emulation.engine.target import PART_OF, Target, signed
from fanfold.emulation.engine.troubles import Reach
from fanfold.emulation.numbers import Real
from fanfold.language import tree
from fanfold.language.errors import Place
from fanfold.language.frozen import Frozen
from fanfold.language.types import Type

if TYPE_CHECKING:
    from fanfold.emulation.engine.process import Process

# An event's role. An operation gives its operands, then its result; a COMPLEX value gives two events.
RESULT, IMAGINARY, FIRST_OPERAND, SECOND_OPERAND, SUBSCRIPT = range(5)

_ENCODED = (Type.REAL, Type.DOUBLE, Type.INTEGER, Type.LOGICAL)
_LAYOUT = Struct("=IHHqQQ")  # as in csrc/engine/processor.h
EVENT_BYTES = _LAYOUT.size
_NOTHING = nullcontext()
_FORKS = (tree.ArithmeticIf, tree.LogicalIf, tree.ComputedGoTo, tree.AssignedGoTo, tree.EndDo, tree.Transfer, tree.Call)


class Tracing(Enum):
    OFF = "off"
    SUMS = "assignments, paths, output, what each condition uses, and each real sum or difference"
    OPERATIONS = "those, and every other real operation"
    USES = "assignments, paths, and every use of a variable or a function's value"


class Kind(IntEnum):
    ASSIGNMENT = 0  # also an item of a READ
    INDEX = 1  # of a DO or an implied DO, at the start of each pass
    WRITTEN = 2
    BRANCH = 3  # the label taken; a logical IF gives 1 or 0, and a computed GO TO that falls through gives 0
    MEETING = 4  # control has reached a statement where paths join
    DECK = 5  # a READ has ended, and this is the last card read
    USE = 6
    OPERATION = 7


class Site(Frozen):
    """`name` is the variable, the operator or function, or the kind of branch.

    `statement` is one of the routine's list: a logical IF stands for its body too. Two runs that part in it will both
    come to the site `meeting`, unless one stops.
    """

    routine: str
    place: Place
    kind: Kind
    name: str
    statement: tree.Statement
    meeting: int | None = None
    symbol: tree.Symbol | None = None
    rank: int = 0

    def variable(self, event: Event) -> str:
        """The name, with the event's subscripts."""
        subscripts = self.subscripts(event.element)
        return f"{self.name}({','.join(map(str, subscripts))})" if subscripts else self.name

    def subscripts(self, element: int) -> tuple[int, ...]:
        subscripts = []
        for _ in range(self.rank - 1):
            base = _subscript_base(self.rank)
            element, subscript = divmod(element + base // 2, base)
            subscripts.append(subscript - base // 2)
        return (*subscripts, element) if self.rank else ()

    @property
    def expression(self) -> tree.Expression | None:
        """What an assignment statement assigns here."""
        inner = self.statement.body if isinstance(self.statement, tree.LogicalIf) else (self.statement,)
        assignments = (each for each in inner if isinstance(each, tree.Assignment))
        return next((each.value for each in assignments if each.target.symbol is self.symbol), None)


class Event(NamedTuple):
    """`low` and `high` hold a real's word or register, or an INTEGER's value."""

    site: int
    role: int
    encoding: int
    element: int
    low: int
    high: int

    @property
    def type(self) -> Type:
        return _ENCODED[self.encoding]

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


def _subscript_base(rank: int) -> int:
    return 1 << 63 // rank


class Recorder:
    def __init__(self, operations: Operations, tracing: Tracing) -> None:
        self._operations = operations
        self._assembler = operations.assembler
        self.is_on = tracing is not Tracing.OFF
        self._sees_operations = tracing in (Tracing.SUMS, Tracing.OPERATIONS)
        self._sees_only_sums = tracing is Tracing.SUMS
        self._sees_all_uses = tracing is Tracing.USES
        self._use_role = RESULT if self._sees_all_uses else None
        self._meetings: dict[int, int] = {}
        self._meeting_sites: dict[int, int] = {}
        self._position = 0
        self.sites: list[Site] = []

    # Paths

    def begin_routine(self, routine: tree.Routine) -> None:
        if not self.is_on:
            return
        statements = self._statements = routine.statements
        self._position, self._meeting_sites = 0, {}
        self._meetings = {
            position: meeting
            for position, meeting in sorted(meetings(routine).items())
            if position < len(statements) and isinstance(statements[position], _FORKS)
        }
        ends = {each.loop: n for n, each in enumerate(statements) if isinstance(each, tree.EndDo)}
        for position, statement in enumerate(statements):
            if isinstance(statement, tree.Do) and ends[statement] in self._meetings:
                self._meetings[position] = self._meetings[ends[statement]]
        for position in sorted(set(self._meetings.values())):
            statement = statements[min(position, len(statements) - 1)]
            name = "statement" if position < len(statements) else "return"
            self._meeting_sites[position] = len(self.sites)
            self.sites.append(Site(routine.name, statement.place, Kind.MEETING, name, statement))

    def begin_statement(self, position: int) -> None:
        self._position = position
        self._meet(position)

    def leave_routine(self) -> None:
        if self.is_on:
            self._meet(len(self._statements))

    def _meet(self, position: int) -> None:
        if position in self._meeting_sites:
            self._record(self._meeting_sites[position], RESULT, self._operations.integer(0))

    def branch_site(self, statement: str) -> int:
        return self._site(Kind.BRANCH, statement)

    def branch(self, site: int, taken: int) -> None:
        self._record(site, RESULT, self._operations.integer(taken))

    def end_of_read(self) -> None:
        if self._sees_operations:
            cell = self._assembler.temporary()
            self._assembler.act(partial(_fetch_last_card, cell))
            self._record(self._site(Kind.DECK, "READ"), RESULT, Operand(Type.INTEGER, cell))

    # Values

    def assignment(self, reach: Reach, value: Operand, kind: Kind = Kind.ASSIGNMENT) -> None:
        if self.is_on and reach.symbol:
            self._value(kind, reach.symbol.name, reach, value)

    def written(self, reach: Reach, value: Operand) -> None:
        if self._sees_operations:
            self._value(Kind.WRITTEN, reach.symbol.name if reach.symbol else "an expression", reach, value)

    def use(self, reach: Reach, value: Operand) -> Operand:
        if self._use_role is not None and reach.symbol:
            self._value(Kind.USE, reach.symbol.name, reach, value, self._use_role)
        return value

    def use_of_unnamed(self, description: str, value: Operand) -> Operand:
        if self._use_role is not None:
            self._value(Kind.USE, description, Reach(None), value, self._use_role)
        return value

    @contextmanager
    def _using(self, role: int | None) -> Iterator[None]:
        before, self._use_role = self._use_role, role
        yield
        self._use_role = before

    def deciding(self) -> AbstractContextManager[None]:
        """Around the code for a branch's condition."""
        return self._using(RESULT) if self.is_on else _NOTHING

    def subscripting(self) -> AbstractContextManager[None]:
        return self._using(SUBSCRIPT if self._sees_all_uses else None) if self.is_on else _NOTHING

    def operands(self, name: str, type: Type, operands: Sequence[Operand], place: Place) -> int | None:
        """Call it before the operation's own code, and give what it returns to `result`."""
        if not self._sees_operations or type not in (Type.REAL, Type.DOUBLE):
            return None
        if self._sees_only_sums and name not in ("+", "-"):
            return None
        site = self._site(Kind.OPERATION, name, place)
        for role, operand in zip((FIRST_OPERAND, SECOND_OPERAND), operands, strict=False):
            self._record(site, role, operand)
        return site

    def result(self, site: int | None, result: Operand) -> Operand:
        if site is not None:
            self._record(site, RESULT, result)
        return result

    def _value(self, kind: Kind, name: str, reach: Reach, value: Operand, role: int = RESULT) -> None:
        integer, compute, rank = self._operations.integer, self._assembler.compute, len(reach.subscripts)
        weights = [_subscript_base(rank) ** position for position in range(rank)]
        element = integer(sum(weight * s.constant for weight, s in zip(weights, reach.subscripts, strict=True))).cell
        for weight, subscript in zip(weights, reach.subscripts, strict=True):
            if subscript.cell is not None:
                element = compute("INDEX", element, subscript.cell, integer(weight).cell)
        site = self._site(kind, name, symbol=reach.symbol, rank=rank)
        self._record(site, role, value, element)
        if value.type in PART_OF:
            self._record(site, IMAGINARY, value._replace(cell=value.imaginary), element)

    def _site(
        self, kind: Kind, name: str, place: Place | None = None, symbol: tree.Symbol | None = None, rank: int = 0
    ) -> int:
        where, statement = self._assembler.where, self._statements[self._position]
        meeting = self._meeting_sites.get(self._meetings.get(self._position, -1))
        self.sites.append(Site(where.routine, place or where.place, kind, name, statement, meeting, symbol, rank))
        return len(self.sites) - 1

    def _record(self, site: int, role: int, value: Operand, element: int | None = None) -> None:
        element = self._operations.integer(0).cell if element is None else element
        encoding = _ENCODED.index(PART_OF.get(value.type, value.type))
        self._assembler.emit("RECORD", value.cell, element, site, role, encoding)


def _fetch_last_card(cell: int, process: Process) -> None:
    process.processor[cell] = process.job.last_card.line
