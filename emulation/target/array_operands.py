"""Converts the operands of an array operation to cells: arrays, numbers, NumPy arrays and nested sequences."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fanfold.emulation._core import Numbers
from fanfold.emulation.target.array_buffers import Cells
from fanfold.emulation.target.conversions import NumberTypeError
from fanfold.emulation.target.scalars import Integer, Real, RealType
from fanfold.support.errors import InputError


class ArrayBase:
    """Holds the cells of an `Array`. The modules that `Array` is built on know it by this class."""

    __slots__ = ("_cells",)

    def __init__(self, cells: Cells) -> None:
        self._cells = cells

    @property
    def type(self) -> RealType:
        """The type of the elements, which is the machine's `real` or `double`."""
        assert isinstance(self._cells.kind, RealType)
        return self._cells.kind

    @property
    def _numbers(self) -> Numbers:
        return self._cells.kind.machine.numbers


MachineValue = ArrayBase | Real | Integer


def assigned(values: object, kind: RealType) -> Cells:
    """Return new cells, each of which is `kind(value)`."""
    if isinstance(values, ArrayBase) and values.type.machine is kind.machine:
        stored = values._cells.stored(kind)
        return stored.moved(stored.data.copy()) if stored.data is values._cells.data else stored
    return Cells.assigned(kind, *_flattened(values))


def real_cells(numbers: Numbers, operand: object) -> Cells:
    """Return an operand as REALs, or as DOUBLE PRECISIONs if it holds any."""
    kind = precision_of(numbers, [operand])
    return operand._cells if isinstance(operand, ArrayBase) else assigned(operand, kind)


def cells_of(numbers: Numbers, operand: object) -> Cells | None:
    """Return an operand with the type that FORTRAN would give it, or None if it is not numeric."""
    if isinstance(operand, MachineValue):
        _longest_type(numbers, [operand])
        return operand._cells if isinstance(operand, ArrayBase) else Cells.of_number(operand)
    if not isinstance(operand, np.ndarray | list | tuple):
        number = numbers.real.machine._operand(operand, numbers.real)
        return None if number is None else Cells.of_number(number)
    shape, items = _flattened(operand)
    kind, (smallest, largest) = _longest_type(numbers, items), numbers.integer.limits
    if items and all(
        isinstance(item, int | Integer | np.integer) and smallest <= int(item) <= largest for item in items
    ):
        return Cells(numbers.integer, np.array([int(item) for item in items], np.int64).reshape(shape), False)
    return Cells.assigned(kind, shape, items)


def precision_of(numbers: Numbers, operands: Sequence[object]) -> RealType:
    """Return the longest precision in arrays, numbers or nested sequences."""
    parts = ([operand] if isinstance(operand, ArrayBase) else _flattened(operand)[1] for operand in operands)
    return _longest_type(numbers, [item for part in parts for item in part])


def _longest_type(numbers: Numbers, items: Sequence[object]) -> RealType:
    """Return DOUBLE PRECISION if any item is, and otherwise REAL. Another machine's numbers are refused."""
    kinds, machine = {item.type for item in items if isinstance(item, MachineValue)}, numbers.real.machine
    for kind in kinds:
        if kind.machine is not machine:
            raise NumberTypeError(f"numbers of {kind.machine} and of {machine} do not mix: convert one first")
    return numbers.double if numbers.double in kinds else numbers.real


def _is_nested(value: object) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str | bytes | Mapping)


def _flattened(values: Any) -> tuple[tuple[int, ...], list[Any]]:
    """Return the shape of the values, and their elements in row order."""
    if isinstance(values, ArrayBase):
        return values._cells.data.shape, values._cells.numbers()
    if not _is_nested(values):
        return (), [values]
    if hasattr(values, "__array__"):  # iterating over a pandas table would give its columns' names
        values = np.asanyarray(values)
        if type(values) is not np.ndarray and np.ma.is_masked(values):
            raise NumberTypeError("a machine's array has no masked elements: fill them in, or leave them out")
        values = np.asarray(values)
        # A float32's shortest decimal is not that of the double that holds it.
        narrow = values.dtype.kind == "f" and values.dtype != np.float64
        return values.shape, list(values.flat) if narrow else np.ravel(values).tolist()
    items = list(values)
    if not any(map(_is_nested, items)):
        return (len(items),), items
    rows = [_flattened(item) for item in items]
    if any(shape != rows[0][0] for shape, _ in rows):
        raise InputError("the rows of an array must be of one length")
    return (len(rows), *rows[0][0]), [item for _, row in rows for item in row]
