"""Decides how each argument is passed in Python.

A scalar goes in by value and, if the routine sets it, comes back as a result. That equals FORTRAN's passing by address
unless the routine can reach the same storage under another name. Such a scalar is passed as an array of one element.
Routines that may be passed to one dummy procedure all get the same interface.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import permutations
from typing import Any, TypeAlias

from fanfold.language import ast
from fanfold.language.analysis.side_effects import calls_of, passed, stored_in, stores
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rewriter import Rewriter
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.translation.storage import Extent, Location

Heading: TypeAlias = ast.Routine | ast.Entry
AnyCall: TypeAlias = ir.Call | ir.FunctionCall


class Family:
    """Procedures that have one interface. `dummies` are a member's, or are made up from a call if there is none."""

    def __init__(self, heading: Heading | None = None) -> None:
        self.members = [heading] if heading else []
        self.dummies = list(filter(None, heading.dummies)) if heading else []
        self.has_alternate_returns = heading is not None and None in heading.dummies

    def column(self, position: int) -> list[Symbol]:
        """List the dummies that may stand at a position."""
        lists = [list(filter(None, each.dummies)) for each in self.members] or [self.dummies]
        return [dummies[position] for dummies in lists if position < len(dummies)]


class Interfaces:
    """The facts about arguments and side effects of a whole program.

    `assigned` has every location that anything may set. `boxed` has the scalars that are kept in an array.
    `remembered` has each routine's dummies that one of its ENTRYs takes from an earlier call.
    """

    def __init__(self, program: ir.Program, extents: Mapping[Symbol, Extent]) -> None:
        self.program = program
        self.extents = extents
        self.calls = {routine: calls_of(routine) for routine in program.routines}
        self.owners = {entry.source: routine for routine in program.routines for entry in routine.entries}
        self.named = {routine: _named_in(routine) for routine in program.routines}
        self._families: dict[object, Family] = {heading: Family(heading) for heading in self.owners}
        self.assigned: set[Location] = set()
        self.boxed: set[Location] = set()
        self._join_families()
        self._find_assigned()
        self.reaches = self._reaches()
        self._sets = {routine: self._set_by(routine) for routine in self.calls}
        self.remembered = {routine: _remembered_by(routine) for routine in self.calls}
        self.boxed.update(each for found in self.remembered.values() for each in found if each.role is Role.DUMMY)
        self._box_aliases()
        self._box_for_calls()
        self._changed: dict[ir.Node | Family, frozenset[Hashable]] = {}

    def location(self, symbol: Symbol) -> Location:
        """Return what stands for a variable's storage under all its names."""
        return self.extents.get(symbol, symbol)

    def family(self, procedure: Symbol | Heading) -> Family:
        """Return the family of what a name calls, or of a heading."""
        key = self.program.callee(procedure) or procedure if isinstance(procedure, Symbol) else procedure
        return self._families.setdefault(key, Family())

    def is_returned(self, dummy: Symbol) -> bool:
        """Say whether a dummy's new value is among its routine's results."""
        return dummy in self.assigned and dummy not in self.boxed and not dummy.dimensions

    def pairs(self, call: AnyCall) -> list[tuple[ir.Argument, Symbol]]:
        """Pair a call's arguments with the dummies of its interface."""
        return list(zip(passed(call), self.family(call.procedure).dummies, strict=False))

    def is_plain_scalar(self, symbol: Symbol) -> bool:
        """Say whether a variable is a scalar that only a store into its location, or a call, can change."""
        location = self.location(symbol)
        return not (symbol.dimensions or location in self.boxed) and getattr(location, "is_uniform", True)

    def changed_by(self, node: ir.Instruction) -> frozenset[Hashable]:
        """Return the locations that an instruction may change, with the COMMON that its calls may change."""
        if node not in self._changed:
            parts = ir.walk(node)
            calls = list(ir.calls_among(parts))
            symbols = [each for part in parts for each in stores(part)] + self._set_through(calls)
            shared = (self._shared_set_by(self.family(call.procedure)) for call in calls)
            self._changed[node] = frozenset[Hashable](map(self.location, symbols)).union(*shared)
        return self._changed[node]

    def _shared_set_by(self, family: Family) -> frozenset[Hashable]:
        if family not in self._changed:
            reached = {routine for each in family.members for routine in self.reaches[self.owners[each]]}
            self._changed[family] = frozenset(
                each
                for routine in reached
                for each in self._sets[routine]
                if _is_common(each) or routine.source.recursive
            )
        return self._changed[family]

    def _set_through(self, calls: Iterable[AnyCall]) -> list[Symbol]:
        given = (pair for call in calls for pair in self.pairs(call))
        return [each.symbol for each, dummy in given if isinstance(each, ir.Storage) and dummy in self.assigned]

    def _bindings(self) -> Iterator[tuple[ir.Argument, list[Symbol]]]:
        for call in (call for calls in self.calls.values() for call in calls):
            family = self.family(call.procedure)
            yield from ((argument, family.column(at)) for at, argument in enumerate(passed(call)))

    def _columns(self) -> list[list[Symbol]]:
        families = {family for family in self._families.values() if len(family.members) > 1}
        return [family.column(at) for family in families for at in range(len(family.dummies))]

    def _join_families(self) -> None:
        changed = True
        while changed:
            changed = False
            for argument, dummies in list(self._bindings()):
                if isinstance(argument, ir.Procedure) and not argument.intrinsic:
                    for dummy in dummies:
                        changed |= self._join(self.family(argument.symbol), self.family(dummy))
        for routine, calls in self.calls.items():
            for call in calls:
                family = self.family(call.procedure)
                if not (family.members or family.dummies):
                    self._assume_interface(family, call, routine)

    def _join(self, one: Family, other: Family) -> bool:
        if one is other:
            return False
        one.members += other.members
        one.dummies = one.dummies or other.dummies
        one.has_alternate_returns |= other.has_alternate_returns
        self._families.update({key: one for key, family in self._families.items() if family is other})
        return True

    def _assume_interface(self, family: Family, call: AnyCall, routine: ir.Routine) -> None:
        """Make up the dummies of a procedure that the user will supply in Python.

        A subroutine returns each variable that it is given, but for those that give an array's size or count a loop.
        """
        sizes = (node for block in routine.blocks for node in block.instructions if isinstance(node, ir.Dimension))
        fixed = {node.symbol for size in sizes for node in ir.walk(size) if isinstance(node, ir.Reference)}
        fixed |= {loop.source.index.symbol for loop in routine.loops}
        family.has_alternate_returns = len(passed(call)) < len(call.arguments)
        is_subroutine = isinstance(call, ir.Call)
        for argument in passed(call):
            place, type = call.place, type_of(argument)
            role = Role.DUMMY_PROCEDURE if isinstance(argument, ir.Procedure) else Role.DUMMY
            dummy = Symbol(place, "", type, -1 if type is Type.CHARACTER else STANDARD_LENGTH[type], role)
            if isinstance(argument, ir.WholeArray):
                dummy = dummy._replace(dimensions=argument.symbol.dimensions)
            elif isinstance(argument, ir.Reference) and argument.subscripts and is_subroutine:
                dummy = dummy._replace(dimensions=(1,))
            is_variable = isinstance(argument, ir.Reference) and not isinstance(argument.symbol, ir.Generated)
            if dummy.dimensions or (is_subroutine and is_variable and argument.symbol not in fixed):  # type: ignore[union-attr]
                self.assigned.add(dummy)
            family.dummies.append(dummy)

    def _spread(self, marked: set[Location], implications: list[tuple[Location, Location]]) -> None:
        """Mark the second of each pair whose first is marked, and all of a column of dummies if one is."""
        following = defaultdict(list)
        for first, second in (*implications, *(pair for each in self._columns() for pair in permutations(each, 2))):
            following[first].append(second)
        waiting = list(marked)
        while waiting:
            reached = set(following.pop(waiting.pop(), ())) - marked
            marked |= reached
            waiting += reached

    def actuals(self) -> list[tuple[Symbol, ir.Storage]]:
        """Pair each dummy with each variable, element or array that may be passed to it."""
        return [
            (dummy, each) for each, dummies in self._bindings() if isinstance(each, ir.Storage) for dummy in dummies
        ]

    def _find_assigned(self) -> None:
        self.assigned.update(self.location(each) for routine in self.calls for each in stored_in(routine.blocks))
        self._spread(self.assigned, [(dummy, self.location(actual.symbol)) for dummy, actual in self.actuals()])

    def _reaches(self) -> dict[ir.Routine, set[ir.Routine]]:
        """Return for each routine those that may run while it does, itself included."""
        direct = {
            routine: {self.owners[each] for call in calls for each in self.family(call.procedure).members}
            for routine, calls in self.calls.items()
        }
        found = {}
        for routine in direct:
            reached = [routine]
            for each in reached:
                reached += direct[each].difference(reached)
            found[routine] = set(reached)
        return found

    def _aliases(self) -> dict[Location, set[Location]]:
        """Return for each dummy the other dummies and the COMMON that may be its storage, as Banning (1979) does."""
        aliases: dict[Location, set[Location]] = defaultdict(set)
        count = -1
        while count != (count := sum(map(len, aliases.values()))):
            for call in (call for calls in self.calls.values() for call in calls):
                for member in self.family(call.procedure).members:
                    pairs = zip(passed(call), filter(None, member.dummies), strict=False)
                    given = [(self.location(each.symbol), d) for each, d in pairs if isinstance(each, ir.Storage)]
                    for where, dummy in given:
                        aliases[dummy] |= {each for each in (where, *aliases[where]) if _is_common(each)}
                    for (where, dummy), (other, second) in permutations(given, 2):
                        if where is other or other in aliases[where] or where in aliases[other]:
                            aliases[dummy].add(second)
        return aliases

    def _box_aliases(self) -> None:
        aliases = self._aliases()
        for heading, routine in self.owners.items():
            for dummy in filter(None, heading.dummies):
                for other in aliases[dummy]:
                    if isinstance(other, Extent):
                        users = [
                            each for each in self.reaches[routine] if not self.named[each].isdisjoint(other.offsets)
                        ]
                        clashes = any(dummy in self.assigned or other in self._sets[each] for each in users)
                    else:
                        clashes = self._is_used_after(dummy, other, routine) or self._is_used_after(
                            other, dummy, routine
                        )
                    if clashes:
                        self.boxed.add(dummy)

    def _is_used_after(self, used: Symbol, changed: Symbol, routine: ir.Routine) -> bool:
        """Say whether a routine may use or set one dummy once it has begun to set another.

        If not, it can be given one variable for both, as in `CALL MULT(A, B, A)`, with no need of its address.
        """
        is_copied = any(each.original in (used, changed) for each in routine.generated)
        if changed not in self.assigned or used in self.assigned or is_copied:
            return changed in self.assigned

        def names(nodes: list[ir.Node]) -> bool:
            return any(isinstance(each, ir.InlineCall) or getattr(each, "symbol", None) is used for each in nodes)

        later: list[int] = []
        for block in routine.blocks:
            is_changed = False
            for node in (*block.instructions, block.terminator):
                parts = ir.walk(node)
                is_changed |= changed in self._set_through(ir.calls_among(parts))
                is_stored = any(changed in stores(each) for each in parts)
                if (is_changed or (is_stored and not isinstance(node, ir.Assign))) and names(parts):
                    return True
                is_changed |= is_stored
            later += block.successors * is_changed
        for at in later:
            later += set(routine.blocks[at].successors).difference(later)
        return any(names(routine.blocks[at].nodes) for at in later)

    def _set_by(self, routine: ir.Routine) -> set[Location]:
        return set(map(self.location, stored_in(routine.blocks).union(self._set_through(self.calls[routine]))))

    def _box_for_calls(self) -> None:
        """Box what cannot come back as a result, and then whatever is passed to an array or to a boxed dummy."""
        for routine, calls in self.calls.items():
            plain = (each for block in routine.blocks for each in block.instructions if is_plain_call(each))
            whole = {each.value: each.target.symbol for each in plain if isinstance(each, ir.Assign)}
            for call in calls:
                changed = [(each, dummy) for each, dummy in self.pairs(call) if dummy in self.assigned]
                targets = {self.location(each.symbol) for each, _ in changed if isinstance(each, ir.Storage)}
                targets |= (
                    {self.location(whole[call])} if isinstance(call, ir.FunctionCall) and call in whole else set()
                )
                for argument, dummy in changed:
                    is_nested = isinstance(call, ir.FunctionCall) and call not in whole
                    is_retyped = isinstance(argument, ir.Storage) and bool(dummy.name) and differs(argument, dummy)
                    if is_nested or is_retyped or not self._stays_put(argument, targets):
                        self.boxed.add(dummy)
        self.boxed.update(dummy for each in self._columns() for dummy in each if dummy.dimensions)
        actuals = self.actuals()
        self.boxed.update(dummy for dummy, _ in actuals if dummy.dimensions)
        scalars = [(dummy, actual) for dummy, actual in actuals if not actual.symbol.dimensions]
        self._spread(self.boxed, [(dummy, self.location(actual.symbol)) for dummy, actual in scalars])

    def _stays_put(self, argument: ir.Argument, changed: set[Location]) -> bool:
        """Say whether an argument's subscripts name the same element after a call that changes these locations."""
        parts = ir.walk(argument)[1:] if isinstance(argument, ir.Reference) else []
        locations = [self.location(each.symbol) for each in parts if isinstance(each, ir.Reference)]
        has_calls = any(isinstance(each, ir.FunctionCall | ir.InlineCall) for each in parts)
        return not (has_calls or any(each in changed or _is_common(each) for each in locations))


def is_plain_call(node: Any) -> bool:
    """Say whether an instruction gives a function's value, as it is, to a whole scalar."""
    return (
        isinstance(node, ir.Assign)
        and isinstance(node.value, ir.FunctionCall)
        and node.value.type is not Type.CHARACTER
        and not (node.target.subscripts or node.implicit)
    )


def type_of(argument: ir.Argument) -> Type:
    """Return the type of an argument's value or elements."""
    match argument:
        case ir.Literal():
            return argument.element.type
        case ir.Value():
            return argument.value.type
        case ir.AlternateReturn():
            return Type.INTEGER
    return argument.symbol.type


def has_assumed_length(heading: Heading) -> bool:
    """Say whether a function is CHARACTER*(*), so that each call gives it the length of its value."""
    return heading.result is not None and heading.result.length < 0


def differs(argument: ir.Storage, dummy: Symbol) -> bool:
    """Say whether a dummy takes an argument's storage for another type, or for characters of another length."""
    symbol = argument.symbol
    if symbol.type is dummy.type is Type.CHARACTER:
        return bool(getattr(argument, "substring", ())) or dummy.length not in (-1, symbol.length)
    return (symbol.type, symbol.length) != (dummy.type, dummy.length)


def _is_common(location: Location) -> bool:
    return isinstance(location, Extent) and location.area.common is not None


def _remembered_by(routine: ir.Routine) -> list[Symbol]:
    """List the dummies that some ENTRY uses and is not given, and which are therefore those of an earlier call."""
    found: set[Symbol] = set()
    for entry in routine.entries if routine.entries[1:] else ():
        reached = [entry.block]
        for at in reached:
            reached += (each for each in dict.fromkeys(routine.blocks[at].successors) if each not in reached)
        nodes = [node for at in reached for node in routine.blocks[at].nodes]
        nodes += [node for each in nodes if isinstance(each, ir.InlineCall) for node in ir.walk(each.function.value)]
        named = {node.symbol for node in nodes if isinstance(node, ir.Storage | ir.Procedure)}
        found |= named.union(call.procedure for call in ir.calls_among(nodes)).difference(entry.source.dummies)
    roles = Role.DUMMY, Role.DUMMY_PROCEDURE
    return [each for each in routine.source.symbols.values() if each in found and each.role in roles]


def _named_in(routine: ir.Routine) -> set[Symbol]:
    nodes = [node for block in routine.blocks for node in block.nodes]
    nodes += (node for function in routine.functions for node in ir.walk(function.value))
    return {node.symbol for node in nodes if isinstance(node, ir.Storage | ir.Section | ir.Procedure)}


def find_interfaces(program: ir.Program, extents: Mapping[Symbol, Extent]) -> Interfaces:
    """Analyse a program. Where the form copies scalars in and back, Python's passing does that if it can."""
    plain = {routine: _without_copies(routine) for routine in program.routines}
    while True:
        found = Interfaces(
            program._replace(routines=tuple(plain.get(each, each) for each in program.routines)), extents
        )
        copying = [each for each in plain if not found.boxed.isdisjoint(_copies(each).values())]
        if not copying:
            return found
        plain = {routine: other for routine, other in plain.items() if routine not in copying}


def _copies(routine: ir.Routine) -> dict[Symbol, Symbol]:
    entering = (each for entry in routine.entries for each in routine.blocks[entry.block].instructions)
    moves = [(each.target, each.value) for each in entering if isinstance(each, ir.Assign)]
    return {copy.symbol: dummy.symbol for copy, dummy in moves if isinstance(dummy, ir.Reference)}


def _without_copies(routine: ir.Routine) -> ir.Routine:
    copies = _copies(routine)
    return _Uncopier(copies).visit_routine(routine) if copies and len(routine.entries) == 1 else routine


class _Uncopier(Rewriter):
    def __init__(self, copies: dict[Symbol, Symbol]) -> None:
        super().__init__()
        self._copies = copies

    def visit(self, node: Any) -> Any:
        node = self.visit_parts(node)
        if isinstance(node, ir.Reference) and node.symbol in self._copies:
            return node._replace(symbol=self._copies[node.symbol])
        is_move = isinstance(node, ir.Assign) and node.implicit and isinstance(node.value, ir.Reference)
        is_copy = is_move and node.value.symbol is node.target.symbol and not isinstance(node.statement, ast.Do)
        return ir.Continue(node.statement) if is_copy else node
