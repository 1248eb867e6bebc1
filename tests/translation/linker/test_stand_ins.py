"""The plain Python numbers of a translation's own input and output, against Python's and NumPy's conversions."""

import random
import struct
from fractions import Fraction

import numpy as np
import pytest

from fanfold.translation.linker.stand_ins import FINITE, find_machine


def test_a_double_is_rounded_as_python_rounds_a_fraction():
    kind, generator = find_machine("ieee64").double, random.Random(1)
    for _ in range(500):
        digits = generator.getrandbits(generator.choice([1, 53, 54, 118])) | generator.getrandbits(1)
        exponent = generator.choice([generator.randint(-1200, -1000), generator.randint(-200, 890)])
        number, faults = kind._pack(FINITE, True, digits, exponent)
        assert (struct.pack("<Q", number.word), faults) == (
            struct.pack("<d", -float(digits * Fraction(2) ** exponent)),
            0,
        )


def test_a_single_is_rounded_as_numpy_rounds_a_double():
    kind, generator = find_machine("ieee32").real, random.Random(2)
    for _ in range(500):
        digits, exponent = generator.getrandbits(generator.choice([24, 25, 26, 53])), generator.randint(-210, 110)
        with np.errstate(over="ignore"):
            expected = np.float32(digits * 2.0**exponent)
        number, faults = kind._pack(FINITE, False, digits, exponent)
        assert (number.word, bool(faults)) == (expected.view(np.uint32), np.isinf(expected))


@pytest.mark.parametrize("value", [0, -1, 2**31 - 1, -(2**31)])
def test_an_integer_is_in_two_s_complement(value):
    number = find_machine("ieee32").integer(value)
    assert (int(number), number.word) == (value, np.int32(value).view(np.uint32))
