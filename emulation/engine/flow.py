"""What the compiler needs to know before it writes a statement: what each statement changes or passes on."""

from __future__ import annotations

from functools import cached_property

from fanfold.language import tree
from fanfold.language.contents import equivalenced, stored_into
from fanfold.language.control import jump_labels
from fanfold.language.frozen import Frozen
from fanfold.language.tree import Role, Symbol
from fanfold.language.types import Type

_LONGEST_STUDIED = 300  # statements in a range; each loop of a deep nest would study them anew
_PLAIN = (tree.Variable, tree.Constant, tree.Binary, tree.Element, tree.Comparison, tree.Parentheses)
_HANDS_OVER = (tree.Call, tree.FunctionCall, tree.Transfer, tree.Position, tree.AssignLabel, tree.Entry, tree.Pause)


class _Effects(Frozen):
    assigned: list[Symbol]
    hands_over: bool  # to code that may change anything


class Survey:
    """One pass over a routine. `addressed` are the scalars whose address is taken."""

    def __init__(self, routine: tree.Routine) -> None:
        self.routine = routine
        self.calls: list[tree.Call | tree.FunctionCall] = []
        self.addressed = {symbol for namelist in routine.namelists for symbol in namelist.members}
        self.addressed.update(defined.next_record.symbol for defined in routine.defined_files)
        self.equivalenced = equivalenced(routine)
        self.calling_functions: set[tree.StatementFunction] = set()
        for function in routine.statement_functions:
            if self._effects(function).hands_over:
                self.calling_functions.add(function)
        self.effects = [self._effects(statement) for statement in routine.statements]
        self.assigned = {symbol for effects in self.effects for symbol in effects.assigned}

    def _effects(self, root: tree.Node) -> _Effects:
        assigned, hands_over = [], False
        for node in tree.walk(root):
            if isinstance(node, _PLAIN):
                continue
            if isinstance(node, tree.Call | tree.FunctionCall):
                self.calls.append(node)
                self.addressed.update(each.symbol for each in node.arguments if isinstance(each, tree.Variable))
            else:
                assigned += [target.symbol for target in stored_into(node)]
            if isinstance(node, tree.Transfer) and isinstance(node.format, tree.Variable):
                self.addressed.add(node.format.symbol)
            if isinstance(node, tree.Buffer):
                self.addressed.add(node.storage.symbol)
            is_call = isinstance(node, tree.StatementCall) and node.function in self.calling_functions
            hands_over = hands_over or is_call or isinstance(node, _HANDS_OVER)
        return _Effects(assigned, hands_over)


class Range:
    """The statements from `first` up to `stop`, and what they may do to an INTEGER scalar. In doubt they change it."""

    def __init__(self, survey: Survey, first: int, stop: int) -> None:
        self.statements = survey.routine.statements[first:stop]
        self._survey = survey
        self._effects = survey.effects[first:stop]
        self.hands_over = stop - first > _LONGEST_STUDIED or any(effects.hands_over for effects in self._effects)

    @cached_property
    def labels(self) -> set[int]:
        return {statement.label for statement in self.statements if statement.label is not None}

    @cached_property
    def _assigned(self) -> set[Symbol]:
        return {symbol for effects in self._effects for symbol in effects.assigned}

    @cached_property
    def _may_be_extended(self) -> bool:
        return any(label not in self.labels for statement in self.statements for label in jump_labels(statement))

    def assigns(self, symbol: Symbol) -> bool:
        """By its own statements, under its own name or through EQUIVALENCE."""
        tied = self._survey.equivalenced
        is_shared = symbol in tied or symbol.role is Role.COMMON
        return symbol in self._assigned or symbol in tied or (is_shared and bool(self._assigned & tied))

    def may_reach(self, symbol: Symbol, index: Symbol) -> bool:
        """Also under another name: old programs passed one variable twice, and ran off an array in COMMON."""
        integers = (each for each in (index, *self._assigned) if each.type is Type.INTEGER)
        return self.assigns(symbol) or any(_may_coincide(symbol, each) for each in integers)

    def may_change(self, symbol: Symbol) -> bool:
        """Also by a call, or by a jump out and back."""
        return self.hands_over or self._may_be_extended or self.assigns(symbol)


def _may_coincide(scalar: Symbol, other: Symbol) -> bool:
    roles = {scalar.role, other.role}
    return roles <= {Role.COMMON, Role.DUMMY} and (Role.DUMMY in roles or bool(other.dimensions))
