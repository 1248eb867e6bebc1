"""Implements `Library.map`, which calls a routine for each element of arrays of arguments.

Each argument is converted once, to a table of words with a row for each call. The engine goes down the rows in C where
it can; otherwise the back end is called for each. The caller's arrays are updated only after the last call.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from math import prod
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.target.array_buffers import from_words, to_words
from fanfold.emulation.target.arrays import Array
from fanfold.harness.library.arguments import Given, as_array, is_list, memory_of, nested
from fanfold.harness.library.backend import Argument, Backend, Passed
from fanfold.harness.library.characters import argument_form, codec_for
from fanfold.harness.library.direct import DirectCall
from fanfold.harness.library.marshalling import ArgumentError, Codec
from fanfold.harness.library.prototype import Prototype, is_procedure
from fanfold.harness.library.variables import Variable
from fanfold.language import ast
from fanfold.support import limits
from fanfold.support.errors import InputError

_Result = TypeVar("_Result")
_Shape = tuple[int, ...]
_Array = Array | NDArray[Any]
_Check = Callable[[Sequence[object]], tuple[Mapping[ast.Symbol, Given], Sequence[Argument]]]


class _Serve(Protocol):
    def __call__(self, call: Callable[[], _Result], /) -> _Result: ...


class _Column:
    """Holds one argument's words before the calls and after them. A table of one row serves every call."""

    def __init__(self, codec: Codec, words: NDArray[Any], outer: _Shape, inner: _Shape, calls: _Shape) -> None:
        """Take words in storage order. The axes `outer` go with the calls, and `inner` are the dummy's own."""
        self.codec, self.words, self._inner = codec, words, inner
        self._outer = () if inner and not outer else calls  # of what is kept: a shared array only as it was left last
        parts, width = codec.form.parts, prod(inner) * codec.form.parts
        stored = words.reshape(prod(inner), *outer[::-1], parts)
        rows = stored.transpose(*range(len(outer), -1, -1), -1)
        if outer:
            rows = np.broadcast_to(rows, (*calls, prod(inner), parts))
        self.given = np.require(rows, requirements=["C", "W"]).reshape(prod(calls) if outer else 1, width)
        self.left = np.zeros((prod(self._outer), width), words.dtype)

    @property
    def shape(self) -> _Shape:
        return *self._outer, *self._inner

    def words_left(self) -> NDArray[Any]:
        """Return what the calls have left, in the storage order of an array of `shape`."""
        rows = self.left.reshape(*self._outer, prod(self._inner), self.codec.form.parts)
        return rows.transpose(*range(len(self._outer), -1, -1), -1).ravel()


class Batch:
    """Holds the checked arguments of many calls of one routine, and then their results."""

    def __init__(self, prototype: Prototype, values: Sequence[object], check: _Check, backend: Backend) -> None:
        prototype.check_count(values)
        self._prototype, self._backend = prototype, backend
        self._values = dict(zip(prototype.dummies, values, strict=True))
        self._arrays: dict[ast.Symbol, _Array] = {}  # the arguments that have a value for each call
        self._columns: dict[ast.Symbol, _Column] = {}
        self._procedures: dict[ast.Symbol, Argument] = {}
        self._each_dummy(self._find_array)
        self._refuse_overlaps()
        self._calls = self._broadcast()
        self._count = prod(self._calls)
        self._each_dummy(self._convert_array)
        for row in self._rows_to_check():
            givens, actuals = check([self._value_at(dummy, row) for dummy in prototype.dummies])
            for dummy, actual in zip(prototype.dummies, actuals, strict=True):
                if dummy not in givens:
                    self._procedures[dummy] = actual
                elif dummy not in self._arrays:
                    codec, words = givens[dummy].codec, givens[dummy].passed.words
                    packed = from_words(words, codec.word_type)
                    self._columns[dummy] = _Column(codec, packed, (), givens[dummy].shape, self._calls)
        self._results: _Column | None = None
        if result := prototype.result_codec:
            self._results = _Column(result, np.zeros(result.form.parts, result.word_type), (), (), self._calls)

    def run(self, direct: DirectCall | None, serve: _Serve) -> None:
        """Make the calls. `serve` makes one of them within the job."""
        try:
            for row in self._suspended_rows(direct) if direct and self._count else range(self._count):
                self._serve(row, partial(serve, direct.resume if direct else partial(self._call, row)))
        except BaseException:
            if direct:
                direct.abandon()
            raise

    def write_back(self) -> dict[str, Variable]:
        """Update the caller's arrays, and return the arguments as the calls left them."""
        for dummy, array in self._arrays.items():
            column = self._columns[dummy]
            if array.shape == column.shape and memory_of(array).flags.writeable and not is_list(self._values[dummy]):
                column.codec.update_packed(array, column.words, column.words_left())
        return {
            dummy.name: Variable(each.codec, each.shape, partial(_word_list, each))
            for dummy in self._prototype.dummies
            if (each := self._columns.get(dummy))
        }

    def results(self) -> _Array | None:
        """Return the array of results, if the routine gives any."""
        return self._results.codec.unpacked(self._results.words_left(), self._calls) if self._results else None

    # ---- Checking

    def _each_dummy(self, step: Callable[[ast.Symbol], None]) -> None:
        for dummy in self._prototype.dummies:
            try:
                step(dummy)
            except InputError as error:
                raise self._prototype.refusal(dummy, error) from None

    def _find_array(self, dummy: ast.Symbol) -> None:
        value = self._values[dummy]
        array = nested(value) if is_list(value) else as_array(value)
        if array is not None and array.ndim > len(dummy.dimensions) and not is_procedure(dummy):
            self._arrays[dummy] = array
        elif hasattr(value, "to_numpy"):
            raise ArgumentError(f"it cannot take a {type(value).__name__}; pass its .to_numpy(copy=True)")

    def _refuse_overlaps(self) -> None:
        """Refuse arrays that `call` would make one piece of storage, for here each has its own."""
        arrays = [(dummy, as_array(value)) for dummy, value in self._values.items() if dummy.dimensions]
        for (dummy, one), (later, other) in combinations(arrays, 2):
            if one is not None and other is not None and np.shares_memory(memory_of(one), memory_of(other)):
                raise self._prototype.refusal(later, f"it overlaps {dummy.name}; pass a copy of one")

    def _outer(self, dummy: ast.Symbol) -> _Shape:
        array = self._arrays[dummy]
        return array.shape[: array.ndim - len(dummy.dimensions)]

    def _broadcast(self) -> _Shape:
        try:
            return np.broadcast_shapes(*map(self._outer, self._arrays))
        except ValueError:
            shapes = ", ".join(f"{dummy.name} {self._outer(dummy)}" for dummy in self._arrays)
            cause = f"the axes that go with the calls do not broadcast together: {shapes}"
            raise ArgumentError(f"{self._prototype.heading}: {cause}") from None

    def _convert_array(self, dummy: ast.Symbol) -> None:
        if (array := self._arrays.get(dummy)) is not None:
            codec, outer = codec_for(self._prototype.machine, argument_form(dummy, array)), self._outer(dummy)
            self._columns[dummy] = _Column(codec, codec.packed(array), outer, array.shape[len(outer) :], self._calls)

    def _rows_to_check(self) -> list[int]:
        """List a call for each set of adjustable dimensions that the arguments give."""
        bounds = (bound for dummy in self._values for bound in dummy.dimensions if not isinstance(bound, int))
        named = {node.symbol for bound in bounds for node in ast.walk(bound) if isinstance(node, ast.Variable)}
        tables = [self._columns[dummy].given for dummy in self._arrays if dummy in named]
        if not (tables and self._count):
            return [0] if self._count else []
        return sorted(np.unique(np.hstack(tables), axis=0, return_index=True)[1].tolist())

    def _value_at(self, dummy: ast.Symbol, row: int) -> object:
        if dummy not in self._arrays:
            return self._values[dummy]
        outer = self._outer(dummy)
        index = np.unravel_index(row, self._calls)[-len(outer) :]
        return self._arrays[dummy][tuple(int(at) % extent for at, extent in zip(index, outer, strict=True))]

    # ---- Calling

    def _serve(self, row: int, call: Callable[[], object]) -> None:
        try:
            call()
        except BaseException as error:
            index = ", ".join(map(str, np.unravel_index(row, self._calls)))
            error.add_note(f"  in the call for the arguments at [{index}]")
            raise

    def _suspended_rows(self, direct: DirectCall) -> Iterator[int]:
        """Make the calls in C, and give the row of each that must be resumed before the rest can go on."""
        columns = tuple((self._columns[dummy].given, self._columns[dummy].left) for dummy in self._prototype.dummies)
        results = self._results.left if self._results else np.empty(self._count, np.uint32)
        try:
            row = direct.call_rows(columns, results, 0, False)
        except OverflowError:
            raise InputError(f"{self._prototype.heading}: {limits.ARGUMENT_WORDS.refusal}") from None
        while row < self._count:
            yield row
            row = direct.call_rows(columns, results, row, True)

    def _call(self, row: int) -> None:
        prototype = self._prototype
        passed = {
            dummy: Passed(dummy.name, column.codec.form, to_words(column.given[row % len(column.given)]).tolist())
            for dummy, column in self._columns.items()
        }
        actuals = [passed[dummy] if dummy in passed else self._procedures[dummy] for dummy in prototype.dummies]
        result = self._backend.call(prototype.opening, actuals, prototype.result_form)
        for dummy, column in self._columns.items():
            column.left[row % len(column.left)] = from_words(passed[dummy].words, column.left.dtype)
        if results := self._results:
            words = result if isinstance(result, list) else results.codec.words_of(result)
            results.left[row] = from_words(words, results.left.dtype)


def _word_list(column: _Column) -> list[int]:
    words: list[int] = to_words(column.words_left()).tolist()
    return words
