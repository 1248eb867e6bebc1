"""Converts Python's strings to CHARACTER values, and back. Each character is one word, which holds its code."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fanfold.emulation.target.arrays import Array
from fanfold.emulation.target.machine import Machine
from fanfold.harness.library.backend import Form
from fanfold.harness.library.marshalling import ArgumentError, Codec, brief
from fanfold.language import ast
from fanfold.language.types import ASSUMED_LENGTH, Type

_UNDECLARED_RESULT = 256  # characters


@lru_cache(maxsize=1024)
def codec_for(machine: Machine, form: Form) -> Codec:
    """Make the converter for a form of any type."""
    return (CharacterCodec if form.type is Type.CHARACTER else Codec)(machine, form)


def argument_form(dummy: ast.Symbol, value: object) -> Form:
    """Return the form in which a value is passed for a dummy.

    Text gives its length to a CHARACTER*(*). A scalar may also be longer than its dummy, which then sees the start.
    """
    if dummy.type is not Type.CHARACTER or (dummy.dimensions and dummy.length != ASSUMED_LENGTH):
        return Form.of(dummy)
    return Form(Type.CHARACTER, max(dummy.length, _longest(value), bool(dummy.dimensions)))


def result_form(program: ast.Program, name: str, result: ast.Symbol) -> Form:
    """Return the form of a FUNCTION's value. A CHARACTER*(*) has the greatest length that its callers declare."""
    if result.type is not Type.CHARACTER or result.length != ASSUMED_LENGTH:
        return Form.of(result)
    declared = (routine.symbols.get(name) for routine in program.routines)
    lengths = [
        each.length for each in declared if each and each.role is ast.Role.PROCEDURE and each.type is result.type
    ]
    return Form(Type.CHARACTER, max([*lengths, 0]) or _UNDECLARED_RESULT)


def _longest(value: object) -> int:
    if isinstance(value, str | bytes):
        return len(value)
    if isinstance(value, np.ndarray):
        return _room(value.dtype) if value.dtype.kind in "SU" else _longest(value.ravel().tolist())
    return max(map(_longest, value), default=0) if isinstance(value, list | tuple) else 0


def _room(dtype: np.dtype[Any]) -> int:
    return dtype.itemsize // np.dtype(f"{dtype.kind}1").itemsize


class CharacterCodec(Codec):
    """Converts CHARACTER values of one length. They come back with all their trailing blanks."""

    def words_of(self, value: object) -> list[int]:
        text = value.decode("latin-1") if isinstance(value, bytes) else value
        if not isinstance(text, str):
            raise ArgumentError(f"it is CHARACTER, and cannot take the {type(value).__name__} {brief(value)}")
        code, length = self.machine.characters, self.form.length
        if len(text.rstrip(" ")) > length:
            raise ArgumentError(f"it is CHARACTER*{length}, and cannot take the {len(text)} characters {brief(text)}")
        if missing := code.missing(text):
            raise ArgumentError(f"{self.machine} has no character {missing[0]!r}")
        return [*map(code.code, text[:length].ljust(length))]

    def packed(self, array: Array | NDArray[Any]) -> NDArray[Any]:
        if isinstance(array, Array) or array.dtype.kind not in "OSU":
            kind = repr(array.type) if isinstance(array, Array) else array.dtype
            raise ArgumentError(f"it is CHARACTER, and cannot take an array of {kind}; make one of strings")
        return np.array([word for text in array.ravel("F").tolist() for word in self.words_of(text)], self.word_type)

    def value_of(self, words: Sequence[int]) -> str:
        return "".join(self.machine.characters.decode(word, 1) for word in words)

    def array_of(self, words: Sequence[int], shape: tuple[int, ...]) -> NDArray[Any]:
        """Return an array of objects, since NumPy's own strings lose the null characters at their ends."""
        return np.fromiter(self._values(words), np.object_).reshape(shape, order="F")

    def update(self, array: Array | NDArray[Any], before: Sequence[int], after: Sequence[int]) -> None:
        assert isinstance(array, np.ndarray)
        pairs = enumerate(zip(self._values(before), self._values(after), strict=True))
        changed = {at: new for at, (old, new) in pairs if old != new}
        if array.dtype.kind != "O" and any(len(text.rstrip(" ")) > _room(array.dtype) for text in changed.values()):
            raise ArgumentError(
                f"the routine's text does not fit an array of {array.dtype}; make one with dtype='U{self.form.length}'"
            )
        for at, text in changed.items():
            array.T.flat[at] = text.encode("latin-1", "replace") if array.dtype.kind == "S" else text
