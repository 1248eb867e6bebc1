"""Converts Python's values to the stored words of one FORTRAN type, and back."""

import numbers
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation._engine import Converter
from fanfold.emulation.target.array_buffers import Cells, cell_type, from_words, to_words
from fanfold.emulation.target.arrays import Array
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.representation import Target, signed
from fanfold.emulation.target.scalars import Integer, Real
from fanfold.harness.library.backend import Form
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.support.errors import InputError

# The host's own formats, known by their words for 1.0.
_HOST_TYPES: dict[int, np.dtype[Any]] = {0x3F800000: np.dtype(np.float32), 0x3FF0000000000000: np.dtype(np.float64)}
_HOST_BITS = 53
_DTYPE_KINDS = {Type.INTEGER: "iu", Type.LOGICAL: "b", Type.REAL: "f", Type.DOUBLE: "f"}
_CONVERTED = (Type.INTEGER, Type.LOGICAL, Type.REAL, Type.DOUBLE)  # in the order of the codes that `Converter` takes


class ArgumentError(InputError, TypeError):
    """A value has the wrong type, rank or size."""


class Complex(NamedTuple):
    """Holds a COMPLEX, as two of the machine's numbers."""

    real: Real
    imag: Real

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))


class Codec:
    """Converts the numbers or the LOGICALs of one form.

    `converter` is a short cut in C for the ordinary values, if the form has one. `word_type` is that of an array of
    packed words.
    """

    def __init__(self, machine: Machine, form: Form) -> None:
        self.machine = machine
        self.form = form
        self.real = machine.double if form.type in (Type.DOUBLE, Type.DOUBLE_COMPLEX) else machine.real
        self._is_real = form.type in (Type.REAL, Type.DOUBLE)
        self._host = _HOST_TYPES.get(self.real(1).word) if self._is_real else None
        is_short = form.length != STANDARD_LENGTH.get(form.type) and machine.storage.bytes_per_word
        self._short_bits = 8 * form.length if is_short else 0
        self._is_narrower = self.real.radix.bit_length() * self.real.digits - self.real.digits < _HOST_BITS
        self.converter: Converter | None = None
        self.word_type: np.dtype[Any] = np.dtype(np.uint64)
        if form.type is not Type.CHARACTER:
            target = Target(machine)
            bits = target.word_mask(target.form(*form)).bit_length()
            if form.type not in (Type.INTEGER, Type.LOGICAL):
                self.word_type = np.dtype("V16" if bits > 64 else np.uint64 if bits > 32 else np.uint32)
            if form.type in _CONVERTED and not is_short:
                self.converter = self._converter(bits)

    def _converter(self, bits: int) -> Converter:
        machine = self.machine
        kind, number = (self.real, Real) if self._is_real else (machine.integer, Integer)
        formats = machine.numbers.capsule, machine.integer.capsule
        traits = self._host is not None, self._is_narrower
        return Converter(
            _CONVERTED.index(self.form.type), kind, *formats, bits, *traits, (number, np.ndarray, np.integer)
        )

    # ---- Into words

    def words_of(self, value: object) -> list[int]:
        if self.converter and (word := self.converter.word(value)) is not None:
            return [word]
        kind = self.form.type
        if isinstance(value, Real | Integer) and value.type.machine is not self.machine:
            raise ArgumentError(f"{value!r} is a number of {value.type.machine}, not of {self.machine}")
        if isinstance(value, bool | np.bool_):
            if kind is Type.LOGICAL:
                return [int(value)]
        elif kind is Type.INTEGER:
            if isinstance(value, numbers.Integral | Integer):
                return [self._integer_word(value)]
        elif kind is not Type.LOGICAL:
            if isinstance(value, numbers.Real | Decimal | Real | Integer):
                return [self._real_word(value), *[self.real(0).word] * (self.form.parts - 1)]
            if not self._is_real and isinstance(value, numbers.Complex | Complex):
                return [self._real_word(value.real), self._real_word(value.imag)]
        raise ArgumentError(f"it is {kind.value}, and cannot take the {type(value).__name__} {brief(value)}")

    def words_of_array(self, array: Array | NDArray[Any]) -> list[int]:
        """Return an array's words in storage order, in which the first subscript runs fastest."""
        words: list[int] = to_words(self.packed(array)).tolist()
        return words

    def packed(self, array: Array | NDArray[Any]) -> NDArray[Any]:
        """Return the same words as a NumPy array of `word_type`."""
        if isinstance(array, Array):
            if array.type is not self.real or not self._is_real:
                raise ArgumentError(
                    f"it is {self.form.type.value} of {self.machine}, and cannot take an array of {array.type!r}"
                )
            cells = array._cells.stored(array.type).data.flatten("F")
            return cells if cells.dtype == self.word_type else from_words(to_words(cells).tolist(), self.word_type)
        self._check_dtype(array.dtype)
        flat, words = array.ravel("F"), np.empty(array.size, self.word_type)
        if not self.converter or (at := self.converter.convert(flat, words, 0)) is None:
            return from_words(self._words_of_vector(flat), self.word_type)
        if at < flat.size and self._host is not None and (exact := self._as_host(flat)) is not None:
            return from_words(exact, self.word_type)
        while at is not None and at < flat.size:
            words[at : at + 1] = from_words(
                self.words_of(flat[at] if flat.dtype == np.float32 else flat.item(at)), self.word_type
            )
            at = self.converter.convert(flat, words, at + 1)
        return words

    def _words_of_vector(self, flat: NDArray[Any]) -> list[int]:
        if self._host is not None and flat.dtype.kind == "f" and (exact := self._as_host(flat)) is not None:
            return exact
        values = list(flat) if flat.dtype in (np.float16, np.float32) else flat.tolist()
        return [word for value in values for word in self.words_of(value)]

    def _check_dtype(self, dtype: np.dtype[Any]) -> None:
        """Refuse an array that cannot take what the routine stores in it."""
        kind = self.form.type
        least = {Type.REAL: 4, Type.DOUBLE: 8, Type.DOUBLE_COMPLEX: 16}.get(kind, 1)
        if dtype.kind != "O" and (dtype.kind not in _DTYPE_KINDS.get(kind, "c") or dtype.itemsize < least):
            usual = {Type.INTEGER: "int", Type.LOGICAL: "bool"}.get(kind, "float" if self._is_real else "complex")
            raise ArgumentError(f"it is {kind.value}, and cannot take an array of {dtype}; make one with dtype={usual}")

    def _as_host(self, flat: NDArray[Any]) -> list[int] | None:
        """Convert a whole array at once, unless a value overflows, or is a tie that its decimal must decide."""
        assert self._host is not None
        with np.errstate(all="ignore"):
            rounded = flat.astype(self._host)
            mirrored = flat + (flat - rounded)
            is_midway = (rounded != flat) & (mirrored.astype(self._host) == mirrored)
        words: list[int] = rounded.view(f"u{self._host.itemsize}").tolist()
        return None if is_midway.any() or (np.isinf(rounded) & np.isfinite(flat)).any() else words

    def _integer_word(self, value: Any) -> int:
        whole, bits = int(value), self._short_bits
        smallest, largest = (-(1 << bits - 1), (1 << bits - 1) - 1) if bits else self.machine.integer.limits
        if not smallest <= whole <= largest:
            raise ArgumentError(f"{brief(whole)} is outside its range, {smallest} to {largest}")
        return (
            whole % (1 << bits) if bits else (value if isinstance(value, Integer) else self.machine.integer(whole)).word
        )

    def _real_word(self, value: Any) -> int:
        """Convert a float as a constant would be; but one that came out of such a word goes back in unchanged."""
        real = self.real
        if isinstance(value, Real) and value.type is self.machine.double and real is not value.type:
            raise ArgumentError(f"it is REAL, and would lose digits of {value!r}; convert that with m.real(...)")
        if isinstance(value, float | np.floating) and self._is_narrower and value and np.isfinite(value):
            with self.machine.watch(stops=False) as log:
                exact = real(Fraction(float(value)))
            if any(fault.kind == "overflow" for fault in log.faults):
                warnings.warn(f"{value} is too large for {real!r}, and overflows", RuntimeWarning, stacklevel=2)
            if float(exact) == value:
                return exact.word
        return real(value).word

    # ---- Out of words

    def value_of(self, words: Sequence[int]) -> Any:
        if self._is_real:
            return self.real.from_word(words[0])
        if self.form.type is Type.LOGICAL:
            return bool(words[0])
        if self.form.type is not Type.INTEGER:
            return Complex(*map(self.real.from_word, words))
        if bits := self._short_bits:
            return signed(words[0], bits)
        number = self.machine.integer.from_word(words[0])
        return number if number.word and not number else int(number)  # no int is minus zero

    def array_of(self, words: Sequence[int], shape: tuple[int, ...]) -> Array | NDArray[Any]:
        """Return an array that holds every bit."""
        if self._is_real:
            return Array(
                Cells(self.real, from_words(words, cell_type(self.real, False)).reshape(shape, order="F"), False)
            )
        dtype = {Type.INTEGER: np.int64, Type.LOGICAL: np.bool_}.get(self.form.type, np.object_)
        values = list(self._values(words))
        has_minus_zero = Integer in map(type, values)
        return np.fromiter(values, np.object_ if has_minus_zero else dtype).reshape(shape, order="F")

    def unpacked(self, words: NDArray[Any], shape: tuple[int, ...]) -> Array | NDArray[Any]:
        """Do as `array_of` does, with packed words."""
        if self._is_real and words.dtype == cell_type(self.real, False):
            return Array(Cells(self.real, words.reshape(shape, order="F"), False))
        if self.converter and not self._is_real:
            values: NDArray[Any] = np.zeros(shape, np.int64 if self.form.type is Type.INTEGER else np.bool_, order="F")
            if self.converter.update(values, np.zeros_like(words), words):
                return values
        return self.array_of(to_words(words).tolist(), shape)

    def update_packed(self, array: Array | NDArray[Any], before: NDArray[Any], after: NDArray[Any]) -> None:
        """Do as `update` does, with packed words."""
        if self.converter and self.converter.update(array, before, after):
            return
        if not np.array_equal(before, after):
            self.update(array, to_words(before).tolist(), to_words(after).tolist())

    def update(self, array: Array | NDArray[Any], before: Sequence[int], after: Sequence[int]) -> None:
        """Write back only the elements that changed, so that the others keep digits that the machine lacks."""
        if isinstance(array, Array):
            array[...] = self.array_of(after, array.shape)
            return
        parts = self.form.parts
        changed = sorted({at // parts for at, (old, new) in enumerate(zip(before, after, strict=True)) if old != new})
        words = [word for at in changed for word in after[at * parts : (at + 1) * parts]]
        values: Any
        if self._host is not None and array.dtype.kind == "f":
            values = np.array(words, f"u{self._host.itemsize}").view(self._host)
        else:
            to_host = {"f": float, "c": complex}.get(array.dtype.kind, lambda value: value)
            try:
                values = np.fromiter(map(to_host, self._values(words)), array.dtype)
            except OverflowError as error:
                raise ArgumentError(f"the routine's result does not fit the array: {error}") from None
        array.T.flat[changed] = values

    def _values(self, words: Sequence[int]) -> list[Any]:
        parts = self.form.parts
        return [self.value_of(words[at : at + parts]) for at in range(0, len(words), parts)]


def brief(value: object) -> str:
    """Show a value in a message, cut short if it is long."""
    text = repr(value) if not isinstance(value, int) or value.bit_length() < 200 else "a very long number"
    return text if len(text) <= 40 else f"{text[:37]}..."
