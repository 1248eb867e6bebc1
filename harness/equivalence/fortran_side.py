"""Runs the FORTRAN on a case, and collects everything that the call is given and everything that it leaves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache, partial
from typing import Any

from fanfold.emulation.ibm1130_loader.control_cards import read_monitor
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Target
from fanfold.harness.equivalence.slots import Call, LiveSlot, Slot, Window, printed_by, restoring
from fanfold.harness.library.api import Library
from fanfold.harness.library.arguments import check, lower_bounds
from fanfold.harness.library.backend import Form
from fanfold.harness.library.emulated import EmulatedBackend
from fanfold.harness.library.marshalling import ArgumentError, brief
from fanfold.language import ast
from fanfold.language.analysis.saved_locals import reached_from, saved_locals
from fanfold.language.analysis.side_effects import SideEffects
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.ir.storage import SharedStorage
from fanfold.language.lowering.negations import negates_last
from fanfold.language.lowering.program import lower
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.support.errors import InputError

Case = Mapping[str, Any]  # by the names of the dummies and of members of COMMON
CARDS = "<cards>"  # the key under which a case may have the data cards that its call reads
# The routines of one program are often made one after another.
_lowered, _side_effects = lru_cache(2)(lower), lru_cache(1)(SideEffects)


class Routine:
    def __init__(self, library: Library, name: str) -> None:
        self.library = library
        self.opening = library._opening(name)
        self.name = self.opening.name
        self.dummies = {dummy.name: dummy for dummy in self.opening.dummies if dummy}
        self.result_form = library._result_form(self.opening)
        if not self.result_form and None in self.opening.dummies:
            self.result_form = Form(Type.INTEGER, STANDARD_LENGTH[Type.INTEGER])
        self._lowered = _lowered(library._program, CompilerRules())
        effects = self._effects = _side_effects(self._lowered)
        self.settable = {name for name, dummy in self.dummies.items() if effects.may_set(dummy)}
        rules = library.machine.rules
        # Python's operators cannot put off a minus, so a port that is written as the FORTRAN is gets the other zero.
        self.zeros_agree = rules.defers_negation and negates_last(_lowered(library._program, rules), self.name)
        self.members = list(self._members())
        self.follows_saved = False  # whether each call's saved locals are noted, for a port that needs them

    def __str__(self) -> str:
        return f"{self.name}({', '.join(self.dummies)})"

    def _members(self) -> Iterator[tuple[str, ast.Symbol]]:
        """Yield each block under the names of its longest declaration, or the routine's own if they serve."""
        program = self.library._program
        own = program.routine(self.name)
        blocks: dict[str, list[ast.Common]] = {}
        for routine in sorted(program.routines, key=lambda routine: routine is not own):
            for block in routine.commons:
                blocks.setdefault(block.name, []).append(block)
        for name, declarations in blocks.items():
            longest = max(declarations, key=lambda block: sum(each.size * each.length for each in block.members))
            yield from ((name, member) for member in longest.members)

    @cached_property
    def reached(self) -> list[ir.Routine]:
        """List the routine and all that it may call."""
        return reached_from(self._lowered, self.name)

    @cached_property
    def saved(self) -> dict[str, ast.Symbol]:
        """Return the locals that may last between calls, here and in what is called, as ROUTINE.VARIABLE."""
        found = ((each.source.name, saved_locals(each, self._effects)) for each in self.reached)
        return {f"{owner}.{symbol.name}": symbol for owner, symbols in found for symbol in symbols}

    @cached_property
    def aliases(self) -> dict[str, dict[str, str]]:
        """Map, for each block, the other routines' names for a member to the name that it has here."""
        program = self.library._program
        target = Target(self.library.machine, read_monitor(program).one_word_integers)
        positions = SharedStorage(program, target.form_of).positions

        def layout(block: str, member: ast.Symbol) -> object:
            return block, positions[member].offset, Form.of(member), member.dimensions

        own = {layout(block, member): member.name for block, member in self.members}
        taken = {(block, member.name) for block, member in self.members}
        found: dict[str, dict[str, str]] = {}
        for block in (block for routine in program.routines for block in routine.commons):
            for member in block.members:
                if (block.name, member.name) not in taken and (name := own.get(layout(block.name, member))):
                    found.setdefault(block.name, {}).setdefault(member.name, name)
        return found

    @cached_property
    def names(self) -> dict[str, str]:
        """Map each name that a case or a port may use for an output to the one that its slot has."""
        own = [self.name, *self.dummies, *(member.name for _, member in self.members)]
        others = {alias: name for block in self.aliases.values() for alias, name in block.items()}
        return others | {name: name for name in own}

    def key_of(self, slot: Slot) -> str:
        """Return a slot's name in a case. It is /BLOCK/MEMBER where the member's name alone is ambiguous."""
        namesakes = sum(member.name == slot.name for _, member in self.members) + (
            slot.name in (*self.dummies, self.name)
        )
        return f"/{slot.block}/{slot.name}" if slot.block is not None and namesakes > 1 else slot.name

    def live_common(self, library: Library | None = None) -> list[Slot]:
        """Make a slot for each member of COMMON as it now is."""
        slots: list[Slot] = []
        for block, member in self.members:
            codec, shape, _, storage = (library or self.library)._common[member]
            assert storage is not None
            slots.append(LiveSlot(member.name, codec, shape, Window(storage, member.size), block))
        return slots

    def live_saved(self, library: Library | None = None) -> list[Slot]:
        """Make a slot for each saved local as it now is. Under gfortran they cannot be reached."""
        backend, slots = (library or self.library)._backend, []
        if isinstance(backend, EmulatedBackend):
            for name, symbol in self.saved.items():
                shape = tuple(extent for extent in symbol.dimensions if isinstance(extent, int))
                window = Window(backend.local(symbol), symbol.size)
                slots.append(LiveSlot(name, self.library._codec(Form.of(symbol)), shape, window))
        return [*slots]

    def call(self, case: Case, library: Library | None = None) -> Call:
        """Call the routine, in this library or a copy of it. Neither the case nor COMMON is left changed."""
        library = library or self.library
        with self._common_of(case, library) as common, cards_of(case, library) as count_read:
            saved = self.live_saved(library) if self.follows_saved or any("." in key for key in case) else []
            for slot in saved:
                _set(slot, case.get(slot.name), library)
            givens, actuals = library._checked(self.opening, [case[name] for name in self.dummies])
            arguments = {
                symbol.name: Slot(
                    symbol.name,
                    given.codec,
                    given.shape,
                    list(given.passed.words),
                    [],
                    case[symbol.name],
                    storage=given.passed,
                    is_settable=symbol.name in self.settable,
                    lower_bounds=lower_bounds(symbol, partial(library._dimension, givens)),
                )
                for symbol in self.dummies.values()
                if (given := givens.get(symbol))
            }
            result, stop = None, None
            try:
                result = self._result(library, library._run(self.opening, actuals))
            except JobAborted as stopped:
                stop = stopped
            for symbol, given in givens.items():
                arguments[symbol.name].after = given.passed.words
            for slot in (*common, *saved):
                slot.after = slot.live.words() if slot.live else []
            return Call(result, arguments, common, stop, saved, printed_by(library.last_run), count_read())

    def _result(self, library: Library, words: list[int] | int) -> Slot | None:
        if self.result_form is None:
            return None
        codec = library._codec(self.result_form)
        return Slot(self.name, codec, (), [], words if isinstance(words, list) else codec.words_of(words))

    @contextmanager
    def _common_of(self, case: Case, library: Library) -> Iterator[list[Slot]]:
        slots = self.live_common(library)
        with restoring(slots):
            for slot, (_, member) in zip(slots, self.members, strict=True):
                plain = None if slot.name in self.dummies else case.get(slot.name)
                slot.lower_bounds = lower_bounds(member, lambda symbol: None)
                _set(slot, case.get(f"/{slot.block}/{slot.name}", plain), library)
            yield slots

    def known(self, names: Sequence[object], what: str) -> list[str]:
        """Return the names of slots. Each given one is the routine's, a dummy's, a member's or a saved local's."""
        found = []
        for name in names:
            key = str(name).upper()
            is_qualified = "/" in key and key in {f"/{block}/{member.name}" for block, member in self.members}
            if not (key in self.names or is_qualified or ("." in key and key in self.saved)):
                raise InputError(f"{what} names {name!r}, which is neither an argument of {self} nor in COMMON")
            found.append(self.names.get(key, key))
        return found


@contextmanager
def cards_of(case: Case, library: Library) -> Iterator[Callable[[], int]]:
    """Put a case's cards, if it has any, in the reader. Give a function that tells how many have been read."""
    if CARDS not in case:
        yield lambda: 0
        return
    if not isinstance(case[CARDS], list | tuple) or not all(isinstance(each, str) for each in case[CARDS]):
        raise InputError(f"a case's {CARDS} is a list with a string for each card, not {brief(case[CARDS])}")
    with library._job.units.with_cards("the case's cards", case[CARDS]) as deck:
        yield lambda: deck.position


def _set(slot: Slot, given: object, library: Library) -> None:
    """Store a case's value, if it has one, in COMMON or a saved local, and note the words before the call."""
    assert slot.live is not None
    if given is not None:
        try:
            slot.live.storage.set_words(check(given, slot.name, slot.shape, slot.codec, library._backend).passed.words)
        except (ArgumentError, JobAborted) as error:
            raise ArgumentError(f"{slot.name}{'' if slot.block is None else ' in COMMON'}: {error}") from None
    slot.given, slot.before = given, slot.live.words()
