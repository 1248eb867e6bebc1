"""FORTRAN's ways with arrays. All are stored by columns, and each function here gives a view, never a copy."""

import sys
from collections.abc import Iterable, Iterator
from math import prod
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

Array = NDArray[Any]
IntArray = NDArray[np.signedinteger[Any]]
FloatArray = NDArray[np.float64]
Float32Array = NDArray[np.float32]
_get, _set = np.ndarray.__getitem__, np.ndarray.__setitem__


class Checked(np.ndarray[Any, Any]):
    """An array whose subscripts mean what they do in FORTRAN, even when they are out of bounds.

    A negative one does not count from the end. It names an earlier element of the storage that the array is a part of,
    as one that is too large names a later element. If there is no such element, that is an `IndexError`.
    """

    def __getitem__(self, index: Any) -> Any:
        try:
            if (min(index) if type(index) is tuple else index) >= 0:
                return _get(self, index)
        except IndexError:
            pass
        except (TypeError, ValueError):  # it is no plain subscript
            return self._section(index) if type(index) is slice else _get(self, index)
        return _get(self._element(index), 0)

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            if (min(index) if type(index) is tuple else index) >= 0:
                return _set(self, index, value)
        except IndexError:
            pass
        except (TypeError, ValueError):
            return _set(self, index, value)
        return _set(self._element(index), 0, value)

    def __iter__(self) -> Iterator[Any]:
        return (self[at] for at in range(len(self)))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]  # what is computed from it is plain

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __str__(self) -> str:
        return str(np.asarray(self))

    def _section(self, index: slice) -> Any:
        start, stop = index.start or 0, index.stop
        if self.ndim != 1 or index.step or (0 <= start < len(self) and (stop is None or stop <= len(self))):
            return _get(self, index)
        rest = self._onward(int(start) * self.strides[0])
        if stop is not None and stop - start > len(rest):
            raise IndexError(f"index {stop - 1} lies beyond the end of its array")
        return _get(rest, slice(None if stop is None else max(stop - start, 0)))

    def _element(self, index: Any) -> Any:
        subscripts = index if type(index) is tuple else (index,)
        rest = self._onward(sum(int(each) * stride for each, stride in zip(subscripts, self.strides, strict=True)))
        if not len(rest):
            raise IndexError(f"index {', '.join(map(str, subscripts))} lies beyond the end of its array")
        return rest

    def _onward(self, offset: int) -> Any:
        """Return the elements from so many bytes after the first to the end of the storage."""
        storage, start = place_in_storage(self)
        start += offset
        if start < 0:
            raise IndexError("the element lies before the start of its array")
        if start + self.itemsize > storage.nbytes:  # an empty view would forget where it is
            rest = np.empty(0, self.dtype)
        elif self.dtype == object:
            rest = flat(np.asarray(storage))[start // self.itemsize :]
        else:
            rest = _as_elements(flat(np.asarray(storage)).view(np.uint8)[start:], self.dtype)
        rest = rest.view(type(self))
        rest.__array_finalize__(self)
        return rest


def place_in_storage(array: Array) -> tuple[Array, int]:
    """Return the array that owns a view's storage, and the byte of that at which the view begins."""
    storage: Any = array
    while storage.base is not None:
        storage = storage.base
    return storage, array.ctypes.data - storage.ctypes.data


def checked(array: Array) -> Array:
    """Return an array as a `Checked` one. Under `python -O` it stays plain, which is faster."""
    return array.view(Checked) if __debug__ else array


def objects(shape: int | tuple[int, ...], value: Any) -> Array:
    """Return a new array of Python objects, each of which is this value."""
    array = np.empty(shape, object, order="F")
    array.fill(value)
    return array.view(Checked)


def flat(array: Array, *subscripts: Any) -> Array:
    """Return an array's elements in the order of storage, from the one with these subscripts on."""
    if not array.flags.f_contiguous:
        raise ValueError("the array must be stored by columns: make it with np.asfortranarray")
    start, stride = 0, 1
    for subscript, extent in zip(subscripts, array.shape, strict=False):
        start, stride = start + int(subscript) * stride, stride * extent
    if start < 0 and not isinstance(array, Checked):
        raise IndexError("the element lies before the start of its array")
    return array.reshape(-1, order="F")[start:]


def shaped(array: Array, *leading: Any) -> Array:
    """Return an argument as a routine declares it: with these extents, and a last one that takes in all the rest."""
    shape = tuple(max(int(extent), 1) for extent in leading)
    if array.shape[:-1] == shape:
        return array
    elements = flat(array)
    strides = [elements.itemsize]
    for extent in shape:
        strides.append(strides[-1] * extent)
    # An argument that starts within a column also ends within one, which only a `Checked` array reaches by itself.
    columns, rest = divmod(elements.nbytes, strides[-1])
    columns += bool(rest) and not isinstance(array, Checked)
    return as_strided(elements, (*shape, columns), strides, subok=True)


def overlay(storage: Array, start: int, shape: tuple[int, ...], kind: Any = None) -> Array:
    """Return a variable that shares storage with others. It begins at element `start`, and may have another type."""
    elements = storage[start:] if kind is None else retyped(storage[start:], kind)
    return elements[: prod(shape)].reshape(shape, order="F")


def retyped(vector: Array, kind: Any, start: int = 0) -> Array:
    """Return a vector's storage, from its byte `start` on, as elements of a NumPy type or of a `Coding`."""
    if vector.dtype in (object, bool):
        raise TypeError("this array does not lie in storage as FORTRAN's does, so it cannot be taken as another type")
    data = np.asarray(vector).view(np.uint8)[start:]
    return kind.view(data) if hasattr(kind, "decode") else checked(_as_elements(data, np.dtype(kind)))


def _as_elements(data: Array, dtype: np.dtype[Any]) -> Array:
    return data[: len(data) - len(data) % dtype.itemsize].view(dtype)


def filled(array: Array, values: Iterable[Any]) -> Array:
    """Put values in an array's first elements, as DATA does, and return it."""
    elements = flat(array)
    for at, value in enumerate(values):
        elements[at] = value
    return array


def do_range(start: Any, limit: Any, step: Any, at_least_once: bool = False) -> range:
    """Return the values of a DO's index. FORTRAN IV made one pass even if the start was past the limit."""
    start, limit, step = int(start), int(limit), int(step)
    values = range(start, limit + (1 if step > 0 else -1), step)
    return values or range(start, start + at_least_once)


def _teach_numba(overload: Any) -> None:
    """Give Numba forms of `checked`, `flat`, `shaped` and `do_range` that it can compile."""

    def start_of(array, subscripts):  # type: ignore[no-untyped-def]
        start, stride = 0, 1
        for at in range(len(subscripts)):
            start, stride = start + subscripts[at] * stride, stride * array.shape[at]
        return start

    def all_elements(array, *subscripts):  # type: ignore[no-untyped-def]
        if not array.flags.f_contiguous:
            raise ValueError("the array must be stored by columns: make it with np.asfortranarray")
        return as_strided(array, (array.size,), (array.itemsize,))

    def from_element(array, *subscripts):  # type: ignore[no-untyped-def]
        return flat(array)[start_of(array, subscripts) :]  # type: ignore[no-untyped-call]

    def matrix(array, *leading):  # type: ignore[no-untyped-def]
        rows, size = max(leading[0], 1), array.itemsize
        return as_strided(flat(array), (rows, -(-array.size // rows)), (size, size * rows))

    def cube(array, *leading):  # type: ignore[no-untyped-def]
        rows, columns, size = max(leading[0], 1), max(leading[1], 1), array.itemsize
        shape = rows, columns, -(-array.size // (rows * columns))
        return as_strided(flat(array), shape, (size, size * rows, size * rows * columns))

    def values(start, limit, step, at_least_once=False):  # type: ignore[no-untyped-def]
        stop = limit + 1 if step > 0 else limit - 1
        return range(start, start + step if at_least_once and (stop - start) * step <= 0 else stop, step)

    overload(checked)(lambda array: lambda array: array)
    overload(start_of)(lambda array, subscripts: start_of)
    overload(flat)(lambda array, *subscripts: from_element if subscripts else all_elements)
    overload(shaped)(lambda array, *leading: {1: matrix, 2: cube}.get(len(leading)))
    overload(do_range)(lambda start, limit, step, at_least_once=False: values)


if "numba" in sys.modules:
    _teach_numba(sys.modules["numba"].extending.overload)
