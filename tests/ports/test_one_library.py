"""The ports take their arguments, refuse bad ones and give their results in the same way."""

import dataclasses
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import fanfold
from fanfold.ports import binom, kwikr8, logist, negbin, sequential, snort

COUNTS = [70, 38, 17, 10, 9, 3, 2, 1]
CALLS = {
    binom: lambda port, values, **options: port.fit_negative_binomial(values, **options),
    negbin: lambda port, values, **options: port.fit(values, **options),
    kwikr8: lambda port, values, **options: port.fit(values, range(8), **options),
    snort: lambda port, values, **options: port.fit(values, **options),
    logist: lambda port, values, **options: port.fit(values, [1, 0, 1, 1, 0, 1, 0, 0], **options),
}
each_port = pytest.mark.parametrize("port", CALLS, ids=lambda port: port.__name__.rpartition(".")[2])
NO_SEQUENCE = ["12345678", b"12345678", dict(enumerate(COUNTS)), set(COUNTS), 8, None, np.array(8.0), bytearray(COUNTS)]


@each_port
def test_any_sequence_of_any_numbers_gives_the_same_frozen_result(port):
    for module in (port, port.corrected):
        expected = CALLS[port](module, COUNTS)
        for values in (np.array(COUNTS), np.float32(COUNTS), map(Fraction, COUNTS), map(Decimal, COUNTS)):
            assert CALLS[port](module, values) == expected
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(expected, dataclasses.fields(expected)[0].name, None)


@each_port
@pytest.mark.parametrize(
    "values", [*NO_SEQUENCE, [*COUNTS[1:], None], [*COUNTS[1:], np.nan], np.add(COUNTS, 1j)], ids=repr
)
def test_what_is_no_sequence_of_numbers_is_refused(port, values):
    for module in (port, port.corrected):
        with pytest.raises(fanfold.Error, match="number"):
            CALLS[port](module, values)


@pytest.mark.parametrize("values", [*NO_SEQUENCE, [1, None], [1, "x"]], ids=repr)
def test_the_plans_refuse_it_too(values):
    scheme = sequential.normal([1, 2], 100)
    for call in (lambda: sequential.normal(values, 1), lambda: sequential.negative_binomial(values, 1)):
        with pytest.raises(fanfold.Error, match="number"):
            call()
    with pytest.raises(fanfold.Error, match="number"):
        scheme.verdict(values)


def test_a_machine_s_numbers_go_in_with_every_bit():
    m = fanfold.machine("ibm360")
    words = (m.real.from_word(word) for word in range(0x41200001, 0x41200100))
    x = next(x for x in words if m.real(float(x)) != x)
    assert kwikr8.fit([0], [x], 0, machine=m).mean == x
    assert snort.fit([0, x], machine=m).summary.greatest == x
    assert binom.fit_negative_binomial([70, 38, 17, 10, 9, 3, x, 1], machine=m).observed[6] == x


def test_a_number_given_as_text_is_one_number_and_not_a_row_of_digits():
    assert kwikr8.corrected.fit(["10", "21", "32"], [1, 2, 3]).coefficients == pytest.approx((1 / 11, 1 / 11))


def test_importing_the_ports_leaves_numpy_and_scipy_for_later():
    ports = "binom, kwikr8, logist, negbin, sequential, snort"
    script = f"import sys; from fanfold.ports import {ports}; assert not {{'numpy', 'scipy'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


class Frame:
    """Like a pandas DataFrame, it gives its headings when gone through."""

    def __init__(self, rows):
        self.rows, self.columns = rows, range(len(rows[0]))

    def __iter__(self):
        return iter(self.columns)

    def __array__(self, dtype=None, copy=None):
        return np.array(self.rows, dtype)


@pytest.mark.parametrize("port", [kwikr8, kwikr8.corrected, logist, logist.corrected])
def test_a_data_frame_or_a_matrix_gives_its_rows(port):
    rows, y = list(zip(COUNTS, [1, 5, 2, 7, 3, 9, 4, 4], strict=True)), [1, 0, 1, 1, 0, 1, 0, 0]
    assert port.fit(Frame(rows), y) == port.fit(np.array(rows).view(np.matrix), y) == port.fit(rows, y)


def test_the_headings_of_a_data_frame_are_no_sample():
    with pytest.raises(fanfold.Error, match="value 1 must be a finite number"):
        snort.corrected.fit(Frame([COUNTS, COUNTS]))


def test_frequencies_whose_labels_are_not_the_classes_get_a_warning():
    class Series(list):
        index = (1, 0, 2, 3, 4, 5, 6, 7)

    with pytest.warns(RuntimeWarning, match="numpy.bincount"):
        negbin.corrected.fit(Series(COUNTS))


@pytest.mark.parametrize("machine", ["ibm360", "ge635", "ieee32"])
@each_port
def test_a_value_beyond_the_machine_s_range_is_refused(port, machine):
    with pytest.raises(fanfold.Error, match=f"1e.300, which is too large for a REAL of {machine}"):
        CALLS[port](port, [*COUNTS[1:], 1e300], machine=machine)


@pytest.mark.parametrize("value", [None, np.nan, np.array([1, 2]), 10**400], ids=["None", "nan", "array", "huge"])
def test_what_must_be_one_number_is_refused_by_name(value):
    calls = {
        "degree": lambda: kwikr8.fit(COUNTS, COUNTS, value),
        "coefficient": lambda: kwikr8.fit(COUNTS, COUNTS, drop=[value]),
        "max_iterations": lambda: logist.fit([1, 2], [0, 1], max_iterations=value),
        r"y\[1\]": lambda: logist.fit([1, 2], [0, value]),
        "units": lambda: sequential.normal([1, 2], 1).limits(value),
    }
    for name, call in calls.items():
        with pytest.raises(fanfold.Error, match=name):
            call()
