"""A translation's arrays reach the elements that FORTRAN's addresses would, and none that are not there."""

import numpy as np
import pytest

from fanfold.translation.runtime.arrays import checked, filled, flat, objects, overlay, retyped, shaped
from fanfold.translation.runtime.codings import Cells, short_coding, text_coding


@pytest.fixture(params=["numbers", "objects"])
def matrix(request):
    """A 3 by 2 array whose elements are their own positions in storage."""
    return filled(checked(np.zeros((3, 2), order="F")) if request.param == "numbers" else objects((3, 2), 0), range(6))


def test_a_subscript_out_of_bounds_names_a_neighbour(matrix):
    assert [matrix[4, 0], matrix[-1, 1], flat(matrix, 0, 1)[-2], flat(matrix)[4:][-3:][0]] == [4, 2, 1, 1]
    assert shaped(flat(matrix, 1, 0), 3)[1, 1] == 5
    flat(matrix, 0, 1)[-1] = 9
    assert matrix[2, 0] == 9


@pytest.mark.parametrize(
    "reach",
    [
        lambda a: a[-1, 0],
        lambda a: a[0, 2],
        lambda a: flat(a)[-1],
        lambda a: flat(a)[6:][0],
        lambda a: flat(a)[2:][:5],
        lambda a: shaped(flat(a, 1, 0), 3)[2, 1],
    ],
)
def test_there_is_nothing_beyond_the_storage(matrix, reach):
    with pytest.raises(IndexError, match="its array"):
        reach(matrix)


def test_bytes_are_shared_among_types():
    storage = checked(np.zeros(8, np.uint8))
    text, halves = (
        overlay(storage, 0, (2,), text_coding(3)),
        overlay(storage, 2, (2,), short_coding(Cells(2, (0, 1)), int)),
    )
    text[0], halves[1] = "AB", 0x1FFFE
    assert (bytes(storage), list(halves)) == (b"AB \0\xff\xfe\0\0", [0x2000, -2])
    assert retyped(text, np.dtype("<u2"))[0] == 0x4241
