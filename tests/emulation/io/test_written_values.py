"""Records that differ only in their digits share the places of their numbers, but only where that is sure."""

import pytest

import fanfold
from fanfold.harness.compare.align_by_shape import count_numbers, lines_of


def two_records(format):
    return fanfold.run(
        "      INTEGER K(2), L(2)\n      DATA K/12,123/, L/345,45/\n      DO 10 I=1,2\n"
        f"   10 WRITE(6,'({format})') K(I), L(I)\n      END\n"
    )


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("1X,2I3", [("12", 3, 12), ("345", 5, 345), ("123", 2, 123), ("45", 6, 45)]),
        ("1X,2I0", [("12", 2, 12), ("345", 4, 345), ("123", 2, 123), ("45", 5, 45)]),
        ("1X,I3,T2,I3", [("12", 3, 12), ("345", 2, 345), ("123", 2, 123), ("45", 3, 45)]),
        ("1X,I3.3,T2,I3.3", [("012", 2, 12), ("345", 2, 345), ("123", 2, 123), ("045", 2, 45)]),
        ("1X,2I3.3", [("012", 2, 12), ("345", 5, 345), ("123", 2, 123), ("045", 5, 45)]),
    ],
)
def test_each_record_has_its_own_numbers(format, expected):
    run = two_records(format)
    lazy = [value for line in lines_of(run, lazily=True)["printer"] for value in line.values]
    assert (count_numbers(run), "values" in vars(run)) == (4, False)
    assert [(value.text, value.column, value.stored) for value in run.values] == expected
    assert lazy == run.values


def test_words_that_print_alike_are_still_compared():
    def thirds(divisor):
        return fanfold.run(f"      DO 1 I=1,3\n    1 WRITE(6,'(1X,F5.2)') I/{divisor}\n      END\n")

    assert fanfold.compare(thirds("3.0"), thirds("3.00")).same
    assert [each.kind for each in fanfold.compare(thirds("3.0"), thirds("3.0001")).differences] == ["word"] * 3
