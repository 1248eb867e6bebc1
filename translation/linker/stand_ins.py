"""Plain Python for the parts of fanfold that cannot be copied: the C extension's IEEE numbers, and msgspec's records.

These numbers are only stored, converted and printed. The program computes with Python's and NumPy's own.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from dataclasses import field as field
from fractions import Fraction
from functools import cache, partial
from math import copysign, inf, isfinite, isnan, ldexp
from pathlib import Path
from typing import Any, Self, dataclass_transform

import numpy as np

from fanfold.emulation.machines.ieee import GFORTRAN_DEVICES, GFORTRAN_STORAGE, LATIN_1, GfortranFields
from fanfold.emulation.target.number_format import Fields
from fanfold.language.format_spec import Field
from fanfold.support.errors import InputError
from fanfold.support.text_file import Text, split_text

FINITE, INFINITE, INDEFINITE = 0, 1, 2
FAULT_BITS = {"overflow": 1}


def left_out(purpose: str) -> InputError:
    """Return the error for code that was not copied into this module."""
    return InputError(f"this translation was written without the code for {purpose}")


@dataclass_transform(frozen_default=True)
class Frozen:
    """An immutable record whose fields are its subclass's annotations."""

    def __init_subclass__(cls, eq: bool = True) -> None:
        dataclass(frozen=True, eq=eq and cls.__base__.__dict__.get("_eq", True))(cls)
        cls._eq = cls.__dataclass_params__.eq  # type: ignore[attr-defined]

    def _replace(self, **changes: object) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]


class Integer:
    """An INTEGER, as its word in two's complement."""

    def __init__(self, type: "IntegerType", word: int) -> None:
        self.type = type
        self.word = word % (1 << type.word_bits)

    def __index__(self) -> int:
        return self.word - (self.word >> self.type.word_bits - 1 << self.type.word_bits)

    def __bool__(self) -> bool:
        return bool(self.word)

    def __neg__(self) -> "Integer":
        return Integer(self.type, -self.word)

    @property
    def _register(self) -> tuple[int, bool]:
        return self.word, False

    @property
    def _parts(self) -> tuple[int, bool, int, int]:
        return FINITE, int(self) < 0, abs(int(self)), 0


class IntegerType:
    """The INTEGERs of one length."""

    name = "integer"
    radix = 2

    def __init__(self, machine: "Machine", word_bits: int) -> None:
        self.machine = machine
        self.word_bits = word_bits
        self.limits = -(1 << word_bits - 1), (1 << word_bits - 1) - 1

    def __call__(self, value: Any) -> Integer:
        return Integer(self, int(value))

    def from_word(self, word: int) -> Integer:
        return Integer(self, word)

    _from_register = from_word


class Real:
    """A real number, as its word in IEEE's format."""

    def __init__(self, type: "RealType", word: int) -> None:
        self.type = type
        self.word = word

    def __float__(self) -> float:
        return float(np.frombuffer(self.word.to_bytes(self.type.word_bits // 8, "little"), self.type.dtype)[0])

    def __bool__(self) -> bool:
        return float(self) != 0

    @property
    def _parts(self) -> tuple[int, bool, int, int]:
        """Whether it is finite, whether it is negative, its digits, and the power of two that scales them."""
        value = float(self)
        if not isfinite(value):
            return INDEFINITE if isnan(value) else INFINITE, value < 0, 0, 0
        digits, denominator = abs(value).as_integer_ratio()
        return FINITE, copysign(1, value) < 0, digits, 1 - denominator.bit_length()


class RealType:
    """The real numbers of one length."""

    radix = 2

    def __init__(self, machine: "Machine", name: str, word_bits: int) -> None:
        self.machine = machine
        self.name = name
        self.word_bits = word_bits
        self.dtype = np.dtype(f"<f{word_bits // 8}")
        self._model = np.finfo(self.dtype)
        self.digits = self._model.nmant + 1

    def __call__(self, value: Any) -> Real:
        return Real(self, int.from_bytes(np.array(float(value), self.dtype).tobytes(), "little"))

    def from_word(self, word: int) -> Real:
        return Real(self, word)

    def _pack(self, kind: int, negative: bool, digits: int, exponent: int) -> tuple[Real, int]:
        """Round `digits * 2**exponent` to the nearest number, and return it with the bit of any overflow."""
        last = max(exponent + digits.bit_length(), self._model.minexp + 1) - self.digits
        rounded = round(Fraction(digits) * Fraction(2) ** (exponent - last))
        overflows = rounded.bit_length() + last > self._model.maxexp
        size = inf if overflows else ldexp(rounded, last)
        return self(-size if negative else size), FAULT_BITS["overflow"] * overflows


class Machine:
    """The words, characters and devices of `ieee32` or `ieee64`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.arithmetic_name = name
        self.storage = storage = GFORTRAN_STORAGE[name]
        self.devices = GFORTRAN_DEVICES
        self.characters = LATIN_1
        self.fields = GfortranFields()
        self.integer = IntegerType(self, storage.word_bits)
        self.real = RealType(self, "real", storage.word_bits)
        self.double = RealType(self, "double", storage.word_bits * storage.double_words)

    def __str__(self) -> str:
        return self.name

    def characters_in(self, kind: RealType | IntegerType) -> int:
        return kind.word_bits // self.characters.bits

    def text(self, text: str, kind: RealType | IntegerType) -> Real | Integer:
        return kind.from_word(self.characters.encode(text, self.characters_in(kind)))

    def text_of(self, number: Real | Integer) -> str:
        return self.characters.decode(number.word, self.characters_in(number.type))

    @contextmanager
    def watch(self, where: Callable[[], str]) -> Iterator[None]:
        """Run a job, whose faults are not listed."""
        yield

    def report(self, bits: int, operation: str, operands: tuple[object, ...]) -> None:
        """Pass over an overflow in a number that is read, which is then infinite."""


@cache
def find_machine(name: str) -> Machine:
    """Return the machine of a name."""
    return Machine(name)


def real_writer(fields: Fields, descriptor: Field) -> Callable[[Any], str]:
    """Return the function that writes a real number under a field."""
    return partial(fields.write, *descriptor[:4])


def read_bytes(path: Any) -> tuple[bytes, str]:
    """Return the bytes of a file, or of standard input for `-`, and the name that messages give it."""
    try:
        return (
            (sys.stdin.buffer.read(), "standard input") if path == "-" else (Path(path).read_bytes(), os.fspath(path))
        )
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from None


def read_text(path: Any, encoding: str | None = None) -> Text:
    """Read a file, or standard input for `-`."""
    return decode_text(*read_bytes(path))


def decode_text(data: bytes, name: str, encoding: str | None = None) -> Text:
    """Return the text in a file's bytes, which is in UTF-8 or else in Windows-1252."""
    try:
        return split_text(data.decode(), name)
    except UnicodeDecodeError:
        return split_text(data.decode("cp1252", "replace"), name)


class NamedFiles:
    """The named files of a program that has no OPEN."""

    folder = None

    def __init__(self, *unused: object) -> None:
        pass

    def medium(self, name: str) -> None:
        return None

    def media(self) -> list[Any]:
        return []

    def written(self) -> dict[str, Any]:
        return {}

    records = written
