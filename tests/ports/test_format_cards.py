"""On input a text field passes over its columns, however many characters a word holds."""

import pytest

import fanfold
from tests.ports.kwikr8.decks import control
from tests.ports.ways import GFORTRAN, MAINFRAMES, SIZES

ROWS = [(1, 3), (2, 1), (3, 4), (5, 9), (8, 2), (4, 6)]
SIDES = [
    *((via, machine) for via in ("python", "emulator") for machine in (*MAINFRAMES, "ieee32")),
    *(pytest.param("gfortran", machine, marks=GFORTRAN.marks) for machine in SIZES),
]


def kwikr8(skip):
    points = [f"999999{x:5d}{y:5d}{'FT'[(x, y) == ROWS[-1]]}" for x, y in ROWS]
    return ["TITLE  TEXT", control(1, 1).replace("T", "F", 1), f"({skip},2F5.0,L1)", "F", *points, "MAPDTA", ""]


def logist(skip):
    return ["TEXT", "     0.001   20", f"    1    3    3    0({skip},F5.0)", "0", *(f"999999{x:5d}" for x, _ in ROWS)]


@pytest.mark.parametrize(("via", "machine"), SIDES)
@pytest.mark.parametrize("deck", [kwikr8, logist])
def test_a_text_field_skips_as_x_does(deck, via, machine):
    def numbers(skip):
        run = fanfold.run(deck.__name__, deck(skip), via=via, machine=machine)
        assert run.stop is None, skip
        return [value.word for value in run.values]

    expected = numbers("6X")
    assert len(expected) > 10
    for skip in ("6HWELL 1", "2HL),1X,3H2H'", "*WELL 1*", "'L''S 2H'", "2(3HL L)"):
        assert numbers(skip) == expected, skip
