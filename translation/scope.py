"""Holds what is known of the whole program, and the Python names of one routine's variables."""

import builtins
from collections.abc import Iterator
from functools import cached_property

from fanfold.language import ast
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.translation import overlays
from fanfold.translation.interfaces import Heading
from fanfold.translation.liveness import Liveness
from fanfold.translation.namelists import with_namelist_items
from fanfold.translation.names import Names
from fanfold.translation.numbers import Numbers
from fanfold.translation.offsets import fold_offsets
from fanfold.translation.refusal import Refusal
from fanfold.translation.saving import UsedUnset
from fanfold.translation.services import Missing, missing_in
from fanfold.translation.sharing import Strays, analyse_storage
from fanfold.translation.variables import Holder, Variables

_USE_IO = (ir.Transfer, ir.Position, ir.FileControl, ir.DefineFile, ir.Pause, ir.Stop)
_BUILT_IN = frozenset(dir(builtins)) - {"copyright", "credits", "exit", "help", "license", "quit"}  # not from `site`


class Context:
    """The analyses of a program, and the names of its functions. `supplied` collects the routines that it lacks."""

    def __init__(self, program: ir.Program, numbers: Numbers, strays: Strays | None = None) -> None:
        self.numbers, self.strays = numbers, strays or Strays()
        liveness = Liveness(analyse_storage(with_namelist_items(program), numbers, self.strays))
        self.liveness = fold_offsets(liveness) if numbers.integers_are_plain else liveness
        self.interfaces = self.liveness.interfaces
        self.program = self.interfaces.program
        self.missing = missing_in(program.source, numbers)
        numbers.study(self.interfaces)
        self.names = Names()
        headings = [each for each in self.interfaces.owners if getattr(each, "kind", None) is not ast.Kind.BLOCK_DATA]
        self.functions = {
            each: self.names.new("main" if each is program.source.main else each.name.lower()) for each in headings
        }
        self.variables = Variables(self.interfaces, self.liveness, numbers, self.names)
        self.supplied: set[str] = set()
        self.callees = {routine: self._named_routines(routine) for routine in self.program.routines}
        self._with_state = self._with_callers({each for each in self.callees if self._has_state(each)})
        self._with_io = self._with_callers({each for each in self.callees if _has_io(each) or self.uses_services(each)})

    @cached_property
    def input_formats(self) -> set[str]:
        """The texts of the FORMATs that a READ uses."""
        nodes = (node for routine in self.program.routines for block in routine.blocks for node in block.nodes)
        formats = (node.format for node in nodes if isinstance(node, ir.Transfer) and node.source.reads)
        return {each.text for each in formats if isinstance(each, ast.Format)}

    def _named_routines(self, routine: ir.Routine) -> list[Heading]:
        symbols = (each for each in routine.source.symbols.values() if each.role is Role.PROCEDURE)
        return list(filter(None, map(self.program.callee, symbols)))

    def uses_services(self, routine: ir.Routine) -> bool:
        """Say whether a routine itself calls one that the system supplied."""
        called = (call.procedure for call in self.interfaces.calls[routine])
        return any(each.role is Role.PROCEDURE and self.missing.get(each.name) is Missing.SERVICE for each in called)

    def _has_state(self, routine: ir.Routine) -> bool:
        symbols = (*self.interfaces.named[routine], *filter(None, [routine.source.result]))
        is_held = any(self.interfaces.location(each) in self.variables.holder_of for each in symbols)
        return is_held or bool(self.interfaces.remembered[routine])

    def _with_callers(self, found: set[ir.Routine]) -> set[ir.Routine]:
        owners = self.interfaces.owners
        while more := {each for each, named in self.callees.items() if any(owners[n] in found for n in named)} - found:
            found |= more
        return found

    def leading(self, heading: Heading) -> list[str]:
        """List which of `state` and `io` a function takes before its own parameters."""
        routine = self.interfaces.owners[heading]
        return ["state"] * (routine in self._with_state) + ["io"] * (routine in self._with_io)


def _has_io(routine: ir.Routine) -> bool:
    is_main = routine.source.kind is ast.Kind.MAIN
    return is_main or any(isinstance(node, _USE_IO) for block in routine.blocks for node in block.nodes)


class Scope:
    """The names of one function, and the variables whose values are its `results`.

    `counters` has the present loops' indices that are plain ints, with how much less than FORTRAN's each is.
    """

    def __init__(self, context: Context, routine: ir.Routine, heading: Heading) -> None:
        self.context, self.routine, self.heading = context, routine, heading
        outer = [*(context.functions[each] for each in context.callees[routine]), *context.variables.tables.values()]
        self.names = Names(outer)
        self.counters: dict[Symbol, int] = {}
        self.constants = {
            each.symbol: each.value
            for each in routine.initials
            if each.symbol not in context.interfaces.assigned and each.symbol not in context.interfaces.boxed
        }
        self.family = context.interfaces.family(heading)
        returned = filter(context.interfaces.is_returned, filter(None, heading.dummies))
        self.results = [*filter(None, [heading.result]), *returned]
        self._locals: dict[Symbol, str] = {}
        self._holders: dict[Holder, str] = {}
        self._views: dict[Symbol, str] = {}
        for dummy in filter(None, heading.dummies):
            self.local(dummy)

    def local(self, symbol: Symbol) -> str:
        """Return the name of a Python local that stands for a symbol."""
        if symbol not in self._locals:
            name = "result" if symbol.role is Role.RESULT else symbol.name.lower()
            self._locals[symbol] = self.names.new(name + "_" * (symbol.role is Role.LOCAL and name in _BUILT_IN))
        return self._locals[symbol]

    def is_boxed(self, symbol: Symbol) -> bool:
        """Say whether a scalar is kept in an array."""
        interfaces = self.context.interfaces
        is_own = symbol.role is Role.STATEMENT_DUMMY
        return not is_own and (
            interfaces.location(symbol) in interfaces.boxed or self.context.variables.is_overlaid(symbol)
        )

    def home(self, symbol: Symbol) -> str:
        """Spell what holds a variable: the scalar itself, or an array."""
        context = self.context
        if symbol.role is Role.DUMMY and symbol not in self.heading.dummies and symbol.lower_bounds:
            raise Refusal(self.heading.place, f"{self.heading.name}, which uses the bounds of another's {symbol.name},")
        location = context.interfaces.location(symbol)
        if (holder := context.variables.holder_of.get(location)) is None:
            return context.variables.tables.get(symbol) or self.local(symbol)
        if holder not in self._holders:
            is_first_saved = not holder.is_common and "saved" not in self._holders.values()
            self._holders[holder] = "saved" if is_first_saved else self.names.new(holder.name)
        field = f"{self._holders[holder]}.{holder.fields[location]}"
        if not context.variables.is_overlaid(symbol):
            return field
        self._views[symbol] = str(
            overlays.shared_view(context.numbers, field, context.interfaces.extents[symbol], symbol)
        )
        return self.local(symbol)

    def remembering(self) -> Iterator[str]:
        """Yield the statements that keep this call's arguments for another ENTRY, or fetch an earlier call's."""
        holder = self.context.variables.holder_of_arguments.get(self.routine)
        for dummy, name in holder.arguments.items() if holder else ():
            field = f"state.{holder and holder.name}.{name}"
            if dummy in self.heading.dummies:
                yield f"{field} = {self.local(dummy)}"
            elif dummy in self._locals:
                yield f"{self.local(dummy)} = {field}"

    def prologue(self) -> Iterator[str]:
        """Yield the statements that give first values to the names that have been used."""
        context = self.context
        yield from (f"{name} = state.{holder.name}" for holder, name in self._holders.items())
        yield from (f"{self._locals[symbol]} = {view}" for symbol, view in self._views.items())
        # What only a NaN leaves unset gets no value, so that Python raises an error where it would differ.
        unset = context.liveness.unset
        live = {
            each for each in context.liveness.on_entry[self.routine] if unset.get(each) is not UsedUnset.IF_UNORDERED
        }
        order = {each: at for at, each in enumerate(self.routine.source.symbols.values())}
        for symbol, name in sorted(self._locals.items(), key=lambda each: order.get(each[0], len(order))):
            is_own = symbol.role in (Role.LOCAL, Role.RESULT) and symbol not in self._views
            if is_own and (symbol in live or not context.liveness.is_private(symbol)):
                yield f"{name} = {context.variables.first_value(symbol)}"
