"""Checks what Python gives for a FORTRAN variable: its type, its rank and its size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.target.arrays import Array
from fanfold.harness.library.backend import Backend, Passed
from fanfold.harness.library.marshalling import ArgumentError, Codec, Complex
from fanfold.language import ast
from fanfold.language.diagnostics import Unreadable
from fanfold.language.parser.constant_folding import folded
from fanfold.language.types import Type

Extents = tuple[int | None, ...]  # None: any will do


@dataclass(eq=False)
class Given:
    """Holds a value that has passed the check.

    `origin` is the caller's array, which is to see what the routine stores.
    """

    codec: Codec
    passed: Passed
    shape: tuple[int, ...]
    origin: Array | NDArray[Any] | None = None

    def __post_init__(self) -> None:
        self._before = self.passed.words

    def write_back(self) -> None:
        if self.origin is not None and self.passed.words != self._before:
            self.codec.update(self.origin, self._before, self.passed.words)


def check(value: object, name: str, extents: Extents, codec: Codec, backend: Backend) -> Given:
    """Convert a value for a variable of these extents, or raise ArgumentError."""
    if isinstance(value, str | bytes) and codec.form.type is Type.CHARACTER:
        return _characters(value, name, extents, codec)
    if isinstance(value, str):
        return _text(value, name, extents, codec, backend)
    origin = as_array(value)
    if origin is None and not is_list(value):
        if extents:
            advice = "; pass its .to_numpy(copy=True)" if hasattr(value, "to_numpy") else ""
            kind = type(value).__name__
            raise ArgumentError(f"it is an array, {_declared(name, extents)}, and cannot take a {kind}{advice}")
        return Given(codec, Passed(name, codec.form, codec.words_of(value)), ())
    array = nested(value) if origin is None else origin
    _check_shape(array.shape, name, extents, may_be_scalar=origin is not None)
    if origin is not None and not memory_of(origin).flags.writeable:
        origin = None
    return Given(codec, Passed(name, codec.form, codec.words_of_array(array)), array.shape if extents else (), origin)


def declared_extents(symbol: ast.Symbol, value_of: Callable[[ast.Symbol], int | None]) -> Extents:
    """Return an array's declared dimensions. A last dimension of 1 was the way to say that any length will do."""
    extents = [_evaluate(extent, value_of) for extent in symbol.dimensions]
    if symbol.dimensions[-1:] == (1,) and symbol.role is ast.Role.DUMMY:
        extents[-1] = None
    if any(extent is not None and extent < 0 for extent in extents):
        raise ArgumentError(f"the other arguments make it {_declared(symbol.name, tuple(extents))}")
    return tuple(extents)


def lower_bounds(symbol: ast.Symbol, value_of: Callable[[ast.Symbol], int | None]) -> tuple[int, ...]:
    """Return the subscripts of an array's first element."""
    bounds = (_evaluate(bound, value_of) for bound in symbol.lower_bounds or (1,) * len(symbol.dimensions))
    return tuple(1 if bound is None else bound for bound in bounds)


def share_storage(givens: Sequence[Given]) -> None:
    """Make an array that is passed twice one piece of storage, as in FORTRAN. Any other overlap cannot be kept."""
    arrays = [(given, memory_of(given.origin)) for given in givens if given.origin is not None]
    for at, (given, memory) in enumerate(arrays):
        for earlier, other in arrays[:at]:
            if given.passed.form == earlier.passed.form and memory.__array_interface__ == other.__array_interface__:
                given.passed = earlier.passed
            elif np.shares_memory(memory, other):
                raise ArgumentError(
                    f"{earlier.passed.name} and {given.passed.name} overlap in part; pass a copy of one"
                )


def is_list(value: object) -> bool:
    """Say whether a value is a sequence of elements or of rows, as text and a COMPLEX are not."""
    return not isinstance(value, float | int | str | bytes | bytearray | Complex) and isinstance(value, Sequence)


def memory_of(array: Array | NDArray[Any]) -> NDArray[Any]:
    return array._cells.data if isinstance(array, Array) else array


def as_array(array: object) -> Array | NDArray[Any] | None:
    """Return an array as it is, or a plain one over the memory of a matrix or a masked array; or else None."""
    if type(array) is np.ndarray or isinstance(array, Array):
        return array
    if not isinstance(array, np.ndarray):
        return None
    if np.ma.is_masked(array):
        raise ArgumentError("some of its elements are masked, and FORTRAN has no missing value")
    return np.asarray(array)


def _evaluate(bound: int | ast.Expression, value_of: Callable[[ast.Symbol], int | None]) -> int | None:
    """Work out a bound or an extent, or return None if that needs more than INTEGER arguments and COMMON."""
    if isinstance(bound, int):
        return bound
    if isinstance(bound, ast.Variable):
        return value_of(bound.symbol)
    symbols = (node.symbol for node in ast.walk(bound) if isinstance(node, ast.Variable))
    try:
        value = folded(bound, {symbol: known for symbol in symbols if (known := value_of(symbol)) is not None})
    except Unreadable:  # as by a division by zero, which the call itself will meet
        return None
    return value if isinstance(value, int) else None


def _check_shape(shape: tuple[int, ...], name: str, extents: Extents, may_be_scalar: bool) -> None:
    if not extents:
        if shape not in ((), (1,)) or not may_be_scalar:
            raise ArgumentError(
                f"it is a scalar, and cannot take {'an array' if may_be_scalar else 'a list'} of shape {shape}"
            )
        return
    refusal = f"it is {_declared(name, extents)}, and cannot take an array of shape {shape}"
    if len(shape) != len(extents):
        raise ArgumentError(f"{refusal}: the rank must be {len(extents)}")
    if any(extent not in (None, given) for extent, given in zip(extents[:-1], shape, strict=False)):
        raise ArgumentError(f"{refusal}: all but the last dimension must be just as declared")
    if shape[-1] < (extents[-1] or 0):
        raise ArgumentError(f"{refusal}: the last dimension must be {extents[-1]} or more")


def _characters(text: str | bytes, name: str, extents: Extents, codec: Codec) -> Given:
    """Convert one string for a CHARACTER variable. In an array it runs on from each element into the next."""
    if not extents:
        return Given(codec, Passed(name, codec.form, codec.words_of(text)), ())
    length = codec.form.length
    words = [word for at in range(0, len(text), length) for word in codec.words_of(text[at : at + length])]
    return _filled(words, codec.words_of(""), name, extents, codec)


def _text(text: str, name: str, extents: Extents, codec: Codec, backend: Backend) -> Given:
    """Convert a string for a variable of another type, which holds it as a Hollerith constant."""
    form = codec.form
    blank = backend.text_words(" ", form)
    words = backend.text_words(text or " ", form)
    if len(words) > form.parts and not extents:
        raise ArgumentError(f"it holds {len(backend.text_of(blank, form))} characters, and cannot take {len(text)}")
    return _filled(words, blank, name, extents, codec)


def _filled(words: list[int], blank: list[int], name: str, extents: Extents, codec: Codec) -> Given:
    form = codec.form
    count, needed = len(words) // form.parts, prod(1 if extent is None else extent for extent in extents)
    words += blank * (needed - count)
    shape = (
        tuple(extent for extent in extents if extent is not None)
        if count <= needed and None not in extents
        else (max(count, needed),)
    )
    return Given(codec, Passed(name, form, words), shape)


def nested(value: Any) -> NDArray[Any]:
    """Return nested sequences as an array of whatever they hold."""

    def flattened(item: Any) -> tuple[tuple[int, ...], list[Any]]:
        if isinstance(item, str | bytes | Complex) or not isinstance(item, Sequence | Array | np.ndarray):
            return (), [item]
        if isinstance(item, Array | np.ndarray) and not item.ndim:
            return (), [item[()]]
        rows = [flattened(each) for each in item]
        if any(shape != rows[0][0] for shape, _ in rows):
            raise ArgumentError("its rows are not all of one length")
        return (len(rows), *(rows[0][0] if rows else ())), [each for _, row in rows for each in row]

    if isinstance(value, list | tuple | range) and {*map(type, value)} <= {float, int, bool}:
        return np.fromiter(value, object, len(value))
    shape, items = flattened(value)
    return np.fromiter(items, object, len(items)).reshape(shape)


def _declared(name: str, extents: Extents) -> str:
    return f"{name}({', '.join('*' if extent is None else str(extent) for extent in extents)})"
