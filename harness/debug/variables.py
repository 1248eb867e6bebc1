"""Finds the storage and the bounds of a stopped program's variables."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.runtime.state import RunState
from fanfold.emulation.target.representation import Shape
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.support.errors import InputError

Subscripts = tuple[int, ...]


class _Register:
    """Lets a scalar that the compiler keeps in a register be read and written as if it were in storage."""

    def __init__(self, state: RunState, type: Type) -> None:
        self._state = state
        self._type = type

    def read(self, register: int, shape: Shape, count: int, /) -> list[int]:
        bits = self._state.vm[register]
        return [self._state.target.machine.integer._from_register(bits).word if self._type is Type.INTEGER else bits]

    def write(self, register: int, shape: Shape, words: tuple[int, ...], /) -> None:
        self._state.vm[register] = self._state.target.register_bits(words[0], self._type)


def cells_of(storage: Reference) -> range:
    """Return the engine's cells that hold some storage."""
    if isinstance(storage.memory, _Register):
        return range(storage.address, storage.address + 1)
    shift, start = storage.target.byte_shift, storage.address - storage.form.anchor
    return range(start >> shift, -(-(start + storage.size) >> shift))


def moved_to(state: RunState, storage: Reference) -> Reference:
    """Return the same storage in another run of the same program."""
    is_register = isinstance(storage.memory, _Register)
    return storage._replace(memory=_Register(state, storage.form.type) if is_register else state.vm)


def element_name(name: str, subscripts: Sequence[object]) -> str:
    """Return a name with its subscripts, if it has any."""
    return f"{name}({','.join(map(str, subscripts))})" if subscripts else name


class Variable(NamedTuple):
    """A scalar or an array. For an argument, `storage` runs to the end of the caller's array or block."""

    name: str
    storage: Reference
    bounds: tuple[range, ...]

    @property
    def declaration(self) -> str:
        """Its name with its bounds."""
        return element_name(self.name, [len(b) if b.start == 1 else f"{b.start}:{b.stop - 1}" for b in self.bounds])

    def element(self, subscripts: Subscripts) -> Reference:
        """Return an element's storage. Subscripts may pass the bounds, as the program's may, but not the storage."""
        index, stride = 0, 1
        for subscript, bounds in zip(subscripts, self.bounds, strict=True):
            index, stride = index + (subscript - bounds.start) * stride, stride * len(bounds)
        if not 0 <= index < self.storage.length:
            raise InputError(f"{element_name(self.name, subscripts)} is outside {self.declaration}")
        return self.storage.elements(index, 1)


class Selection(NamedTuple):
    """Some elements of a variable: those whose subscripts lie in `ranges`. A scalar has no ranges."""

    variable: Variable
    ranges: tuple[range, ...]

    @property
    def size(self) -> int:
        """The number of its elements."""
        return prod(map(len, self.ranges))

    def elements(self) -> Iterator[tuple[Subscripts, Reference]]:
        """Give the subscripts and the storage of each element, in storage order."""
        for backward in product(*reversed(self.ranges)):
            yield backward[::-1], self.variable.element(backward[::-1])


class Variables:
    """Finds variables in one run. Those that are not arguments can be reached even while their routine is idle."""

    def __init__(self, state: RunState) -> None:
        self.state = state
        self._locations = state.executable.layout.locations
        self._bounds = {symbol: kept for each in state.executable.traps for symbol, kept in each.bounds.items()}
        self._owners = {s: each for each in state.executable.program.routines for s in each.symbols.values()}
        self._links = {frame.routine: frame.link for frame in state.executable.frames}
        # Where a compiler copies scalar arguments, the routine works on the copy.
        generated = (each for each in self._locations if isinstance(each, ir.Generated))
        self._copies = {
            each.original: each for each in generated if each.original and each.place == each.original.place
        }

    def find(self, symbol: ast.Symbol) -> Variable:
        """Return a symbol's variable, or raise an InputError that says why it has none now."""
        if symbol.role in (ast.Role.PROCEDURE, ast.Role.DUMMY_PROCEDURE):
            raise InputError(f"{symbol.name} is a routine, not a variable")
        state, location = self.state, self._locations[self._copies.get(symbol, symbol)]
        form = state.target.form_of(symbol)
        if location.extent:
            storage = Reference(state.target, state.vm, location.address, form, symbol.size)
        elif symbol not in self._copies and (symbol.role is ast.Role.DUMMY or symbol.type is Type.CHARACTER):
            storage = self._argument(symbol, location.register)
        else:
            storage = Reference(state.target, _Register(state, symbol.type), location.register, form)
        return Variable(symbol.name, storage, self._bounds_of(symbol))

    def are_alike(self, symbols: Sequence[ast.Symbol]) -> bool:
        """Say whether some members of COMMON have the same storage, type and shape."""
        return len({(self._locations[s], s.type, s.length, s.dimensions, s.lower_bounds) for s in symbols}) == 1

    def _argument(self, symbol: ast.Symbol, register: int) -> Reference:
        state, owner = self.state, self._owners[symbol]
        if not state.vm[self._links[owner]]:
            raise InputError(f"{symbol.name} is an argument of {owner.name}, which is not active")
        storage = state.at_pointer(register, state.target.form_of(symbol))
        if not (state.is_given(symbol) and storage.length):
            raise InputError(f"the call of {owner.name} gave no variable for {symbol.name}")
        if symbol.type is Type.CHARACTER and symbol.length > 0:
            form = state.target.form_of(symbol)
            storage = storage._replace(form=form, length=storage.size // form.size)
        return storage

    def _bounds_of(self, symbol: ast.Symbol) -> tuple[range, ...]:
        if kept := self._bounds.get(symbol):
            extents, lower = ([*map(self.state.vm.integer, registers)] for registers in kept)
        else:
            extents, lower = (
                [n for n in each if isinstance(n, int)] for each in (symbol.dimensions, symbol.lower_bounds)
            )
        return tuple(range(low, low + n) for low, n in zip(lower or [1] * len(extents), extents, strict=True))
