"""Shows a translation's values and arrays to the input and output statements, as the engine's storage is shown."""

from typing import Any

import numpy as np

from fanfold.emulation.io.edit_descriptors import Characters, Item, PartWord
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form, Shape, Target, signed
from fanfold.emulation.target.scalars import Integer, Real
from fanfold.language.types import Type
from fanfold.translation.runtime.arrays import place_in_storage
from fanfold.translation.runtime.complex_numbers import Complex

_SHORT = {"INTEGER*2": (Type.INTEGER, 2), "LOGICAL*1": (Type.LOGICAL, 1)}


class Text(str):
    """Hollerith text in an output list, which stands at the left of a wider field."""

    __slots__ = ()


class Values:
    """Converts between Python's values and a machine's words.

    A kind says which values are meant. It is a type of Python's, NumPy's or the machine's; a pair of the machine's
    types for its COMPLEX; or "INTEGER*2" or "LOGICAL*1".
    """

    def __init__(self, target: Target) -> None:
        self.target = target
        self._machine = machine = target.machine
        self._types: dict[Any, tuple[Type, int]] = {
            **{kind: (type, 0) for kind, type in _PLAIN_TYPES.items()},
            machine.integer: (Type.INTEGER, 0),
            machine.double: (Type.DOUBLE, 0),
            machine.real: (Type.REAL, 0),
            (machine.double, machine.double): (Type.DOUBLE_COMPLEX, 0),
            (machine.real, machine.real): (Type.COMPLEX, 0),
            **_SHORT,
        }

    def form(self, kind: Any) -> Form:
        """Return how an element of a kind lies in storage."""
        return self.target.form(*self._types[kind])

    def kind_of(self, elements: Any) -> Any:
        """Return the kind of a vector's elements."""
        if (name := getattr(getattr(elements, "coding", None), "name", "")) in _SHORT:
            return name
        first = elements[0]
        if isinstance(first, Real | Integer):
            return first.type
        if isinstance(first, Complex):
            return first.real.type, first.real.type
        if name == "LOGICAL" or isinstance(first, np.bool_):
            return bool
        return next((kind for kind in (*_PLAIN_TYPES, str) if isinstance(first, kind)), int)

    def items(self, value: Any) -> list[Item]:
        """Return the item of an output list for a value, or the two for a complex one."""
        if isinstance(value, complex | np.complex64 | Complex):
            return [self.item(value.real), self.item(value.imag)]
        return [self.item(value)]

    def item(self, value: Any) -> Item:
        """Return the item of an output list for a value that is not complex."""
        machine = self._machine
        if isinstance(value, Real | Integer):
            return value.type(value)
        if isinstance(value, str):
            return (
                str(value)
                if isinstance(value, Text)
                else Characters(machine.characters.spell(machine.characters.codes(value)))
            )
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, np.float32):
            return machine.real.from_word(int(value.view(np.uint32)))
        if isinstance(value, float):
            return machine.double.from_word(int(np.float64(value).view(np.uint64)))
        is_word = value > machine.integer.limits[1]  # of a LOGICAL that holds text
        return machine.integer.from_word(int(value)) if is_word else machine.integer(int(value))

    def short_item(self, value: Any, kind: str) -> Item:
        """Return the item of an output list for an INTEGER*2 or a LOGICAL*1."""
        type, length = _SHORT[kind]
        return PartWord(int(value), length, type is Type.LOGICAL)

    def value(self, words: list[int], kind: Any) -> Any:
        """Return the value of a kind that one element's words hold."""
        if kind in (complex, np.complex64):
            return kind(complex(*(_float(each, kind is np.complex64) for each in words)))
        if type(kind) is tuple:
            return Complex(*map(kind[0].from_word, words))
        (word,) = words
        if kind in (float, np.float32):
            return _float(word, kind is np.float32)
        if kind in (bool, "LOGICAL*1"):
            return word if word > 1 else bool(word)
        if kind == "INTEGER*2":
            return signed(word, 16)
        return int(self._machine.integer.from_word(word)) if kind is int else kind.from_word(word)

    def words(self, value: Any, kind: Any) -> list[int]:
        """Return the words of one element."""
        if kind in (bool, *_SHORT):
            return [int(value) & self.target.word_mask(self.form(kind))]
        return [each.word for each in self.items(value) if isinstance(each, Real | Integer)]

    def reference(self, array: Any) -> Reference:
        """Return an array as storage, through which it is read and changed."""
        elements = array.reshape(-1, order="F")
        kind = self.kind_of(elements)
        form = self.target.form(Type.CHARACTER, len(elements[0])) if kind is str else self.form(kind)
        storage, start = place_in_storage(elements)
        # Two views of one storage lie as far apart as they would in FORTRAN, and any other storage is out of reach.
        address = (id(storage) << 32) + start // elements.itemsize * form.size
        return Reference(self.target, _Elements(self, elements, kind, form, address), address, form, len(elements))


# bool comes before int, of which it is a subclass.
_PLAIN_TYPES = {
    bool: Type.LOGICAL,
    int: Type.INTEGER,
    float: Type.DOUBLE,
    np.float32: Type.REAL,
    complex: Type.DOUBLE_COMPLEX,
    np.complex64: Type.COMPLEX,
}


def _float(word: int, is_single: bool) -> Any:
    return np.uint32(word % 2**32).view(np.float32) if is_single else np.uint64(word % 2**64).view(np.float64)


def as_array(value: Any) -> Any:
    """Return an array as it is, and any other value in an array of one element."""
    if isinstance(value, np.ndarray):
        return value
    array = np.empty(1, object)
    array[0] = value
    return array


class _Elements:
    """The storage of a vector."""

    def __init__(self, values: Values, elements: Any, kind: Any, form: Form, address: int) -> None:
        self._values, self._elements, self._kind, self._form = values, elements, kind, form
        self._address = address

    def read(self, address: int, shape: Shape, count: int, /) -> list[int]:
        span, skipped = self._span(address, shape, count)
        return [word for at in span for word in self._words(self._elements[at])][skipped : skipped + count]

    def write(self, address: int, shape: Shape, words: tuple[int, ...], /) -> None:
        (span, skipped), parts, values = self._span(address, shape, len(words)), self._form.parts, self._values
        whole = [word for at in span for word in self._words(self._elements[at])]
        whole[skipped : skipped + len(words)] = words
        for number, at in enumerate(span):
            own = whole[number * parts : (number + 1) * parts]
            is_text = self._kind is str
            self._elements[at] = values.target.text(own, self._form) if is_text else values.value(own, self._kind)

    def _words(self, value: Any) -> list[int]:
        if self._kind is str:
            return list(self._values.target.words_of(value, self._form))
        return self._values.words(value, self._kind)

    def _span(self, address: int, shape: Shape, count: int) -> tuple[range, int]:
        """Return the elements that hold some words, and how many of their words come before those."""
        if shape != self._form.shape:
            raise JobAborted(f"an array of type {self._form.type.value} is used as words of another length")
        first, parts = (address - self._address) // shape.stride, self._form.parts or 1
        return range(first // parts, -(-(first + count) // parts)), first % parts
