"""Finds what one line of Python has stored, from its bytecode and from copies of what it names."""

import dis
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from types import CodeType, FrameType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.target.arrays import Array
from fanfold.harness.library.marshalling import Complex

Index = tuple[int, ...]
Change = tuple[str, Index, Any]  # a variable, the index of its element, and the new value

UNCHANGED = "unchanged"  # stands for the value of a store that left its array as it was
_DEEPEST = 4  # of attributes, keys or lists within one another
_STORES_A_NAME = ("STORE_FAST", "STORE_DEREF", "STORE_GLOBAL", "STORE_NAME")
_MAY_CHANGE_AN_OBJECT = ("STORE_SUBSCR", "STORE_SLICE", "STORE_ATTR", "CALL")
_CONTAINERS = (np.ndarray, Array, list)


class Line(NamedTuple):
    """Describes a line of a function. `names` has its variables, attributes and constant keys."""

    names: tuple[str, ...] = ()
    assigned: tuple[str, ...] = ()  # but not by `for`
    loop: range = range(0)  # the offsets of the bytecode that its `for` repeats
    branches: bool = False
    changes_objects: bool = False
    target: tuple[str, ...] = ()  # the names in front of the subscript, if it makes just one store into an element


@lru_cache(maxsize=256)
def lines_of(code: CodeType) -> Mapping[int, Line]:
    """Describe each line of a function."""
    by_line: dict[int, list[dis.Instruction]] = defaultdict(list)
    for each in dis.get_instructions(code):
        by_line[(each.positions and each.positions.lineno) or 0].append(each)
    return defaultdict(Line, {number: _described(instructions) for number, instructions in by_line.items()})


def _described(instructions: list[dis.Instruction]) -> Line:
    names: list[str] = []
    assigned: list[str] = []
    is_target = False  # whether the stores are those of a `for`
    for each in instructions:
        own = _names(each)
        names += own
        if each.opname.startswith(_STORES_A_NAME):
            assigned += own[: each.opname.count("STORE")] * (not is_target)
        elif each.opname not in ("UNPACK_SEQUENCE", "EXTENDED_ARG"):
            is_target = each.opname == "FOR_ITER"
    is_in_place = any(each.opname == "BINARY_OP" and each.argrepr.endswith("=") for each in instructions)
    stores = [each for each in instructions if each.opname == "STORE_SUBSCR"]
    start = _start(stores[0]) if len(stores) == 1 else None
    return Line(
        tuple(dict.fromkeys(names)),
        tuple(dict.fromkeys(assigned)),
        next((range(each.offset, each.argval) for each in instructions if each.opname == "FOR_ITER"), range(0)),
        any("JUMP" in each.opname and "IF" in each.opname for each in instructions),
        is_in_place or any(each.opname.startswith(_MAY_CHANGE_AN_OBJECT) for each in instructions),
        tuple(name for each in instructions if start is not None and _start(each) == start for name in _names(each)),
    )


def _names(instruction: dis.Instruction) -> list[str]:
    """List the names in an instruction. From Python 3.13 it may have two, as STORE_FAST_LOAD_FAST has."""
    given = instruction.argval if type(instruction.argval) is tuple else [instruction.argval]
    return [name for name in given if type(name) is str]


def _start(instruction: dis.Instruction) -> int | None:
    return instruction.positions.col_offset if instruction.positions else None


class LineWatch:
    """Holds what a line may change, as it is before the line runs. `cost` is the count of elements copied singly."""

    def __init__(self, frame: FrameType, number: int) -> None:
        self.number, self.line, self.cost = number, lines_of(frame.f_code)[number], 0
        variables = frame.f_locals
        self._old = [variables.get(name) for name in self.line.assigned]
        self._objects: list[tuple[str, Any, Any]] = []
        self._members: list[tuple[str, Any, Any]] = []
        for name in self.line.names if self.line.changes_objects else ():
            self._watch(name, variables[name] if name in variables else frame.f_globals.get(name), 0)

    def _watch(self, name: str, value: Any, depth: int) -> None:
        if isinstance(value, _CONTAINERS):
            if all(value is not each for _, each, _ in self._objects):
                data = _memory(value)
                self._objects.append((name, value, dict(elements(value)) if data is None else data.tobytes()))
                self.cost += len(self._objects[-1][2]) if data is None else 0
        elif depth < _DEEPEST and (isinstance(value, dict) or _has_attributes(value)):
            for member in self.line.names:
                inner = _member(value, member)
                self._members.append((member, value, inner))
                self._watch(member, inner, depth + 1)

    def changes(self, frame: FrameType, is_done: bool) -> Iterator[Change]:
        """Yield what the line has stored. A line that `is_done` and has no branch has made all its assignments."""
        variables = frame.f_locals
        for name, value, before in self._objects:
            changed = [(name, index, new) for index, new in _changed_elements(value, before)]
            is_silent = not changed and name in self.line.target and is_done and not self.line.branches
            yield from [(name, (), UNCHANGED)] if is_silent else changed
        for name, owner, before in self._members:
            if (new := _member(owner, name)) is not before:
                yield from self._whole(name, new)
        for name, before in zip(self.line.assigned, self._old, strict=True):
            new = variables[name] if name in variables else frame.f_globals.get(name)
            if new is not before or (is_done and not self.line.branches):
                yield from self._whole(name, new)

    def _whole(self, name: str, value: Any) -> Iterator[Change]:
        """Yield all of a value that a name has been given, unless it is only a view of an array that was there."""
        if (data := _memory(value)) is not None:
            others = (_memory(each) for _, each, _ in self._objects)
            is_view = isinstance(value, np.ndarray) and data.base is not None and not self.line.changes_objects
            if is_view or any(each is not None and np.may_share_memory(data, each) for each in others):
                return
        yield from ((name, index, each) for index, each in elements(value))


def elements(value: Any, index: Index = ()) -> Iterator[tuple[Index, Any]]:
    """Yield each scalar within a value, with its index. An array's come in FORTRAN's order, and a COMPLEX gives two."""
    if isinstance(value, complex | np.complexfloating | Complex):
        yield from ((index, value.real), ((*index, -1), value.imag))
    elif isinstance(value, Array | np.ndarray):
        for backward in np.ndindex(*value.shape[::-1]):
            yield from elements(_element(value, backward[::-1]), (*index, *backward[::-1]))
    elif isinstance(value, list | tuple | dict) and len(index) < _DEEPEST:
        for at, item in enumerate(value.values() if isinstance(value, dict) else value):
            yield from elements(item, (*index, at))
    else:
        yield index, value


def _changed_elements(value: Any, before: Any) -> Iterator[tuple[Index, Any]]:
    if (data := _memory(value)) is None:
        # The elements of an array within a list are new objects at every look.
        old = ((index, new, before.get(index)) for index, new in elements(value))
        yield from ((index, new) for index, new, was in old if new is not was and repr(new) != repr(was))
    elif (now := data.tobytes()) != before and len(now) == len(before):
        differs = np.frombuffer(now, np.uint8) != np.frombuffer(before, np.uint8)
        places = dict.fromkeys((differs.nonzero()[0] // data.itemsize).tolist())
        for index in sorted((_index_of(place, data.shape) for place in places), key=lambda index: index[::-1]):
            yield from elements(_element(value, index), index)


def _index_of(place: int, shape: Index) -> Index:
    index: Index = ()
    for extent in reversed(shape):
        place, last = divmod(place, extent)
        index = (last, *index)
    return index


def _element(array: Any, index: Index) -> Any:
    if isinstance(array, Array):
        return array._cells.number_at(int(np.ravel_multi_index(index, array.shape)) if index else 0)
    return array[index]


def _memory(value: object) -> NDArray[Any] | None:
    """Return the memory of an array of numbers or truth values."""
    if isinstance(value, Array):
        return value._cells.data
    return value if isinstance(value, np.ndarray) and value.dtype.kind in "fciub" else None


def _has_attributes(value: object) -> bool:
    """Tell whether this is an object of the port's own that may hold variables, as `self` or a dataclass does."""
    kind = type(value)
    if kind.__module__.partition(".")[0] in ("builtins", "numpy", "fanfold") or isinstance(value, ModuleType):
        return False
    return hasattr(kind, "__slots__") or hasattr(value, "__dict__")


def _member(owner: Any, name: str) -> Any:
    """Return a key's or an attribute's value, without running any property of the port's."""
    if isinstance(owner, dict):
        return owner.get(name)
    is_slot = name in getattr(type(owner), "__slots__", ())
    return getattr(owner, name, None) if is_slot else getattr(owner, "__dict__", {}).get(name)
