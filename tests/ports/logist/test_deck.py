import random
from decimal import Decimal

import pytest

import fanfold
from fanfold.ports._columns import Cell, Column
from fanfold.ports.logist import corrected
from fanfold.ports.logist._deck import PUNCHER
from tests.ports.logist.certified import printed


def labels(*texts):
    return Column("y", tuple(Cell(text, None, f"row {row}") for row, text in enumerate(texts, 1)))


@pytest.mark.parametrize("variables", [0, 1, 7, 19])
def test_the_deck_holds_every_digit_of_the_table(variables):
    chance = random.Random(variables)
    rows = [[chance.gauss(0, 10.0 ** (j % 5 - 2)) for j in range(variables)] for _ in range(90)]
    y = [chance.randint(0, 1) for _ in rows]
    x = [Column.of("x", column) for column in zip(*rows, strict=True)]
    deck = PUNCHER.deck("T", Column.of("y", y), x, {"start": (Decimal(0),) * (variables + 1)})
    assert deck.notes == []
    ones_first = [row for _, row in sorted(zip(y, rows, strict=True), key=lambda pair: -pair[0])]
    real = fanfold.machine("ieee64").real
    run = fanfold.run("logist", deck.cards, via="python", machine="ieee64")
    assert [[float(real.from_word(word)) for word in record[1:]] for record in run.units[10]] == ones_first
    assert printed(run, "coefficient") == pytest.approx(corrected.fit(rows, y).coefficients, rel=1e-8)


def test_the_options_reach_their_columns():
    options = {"tolerance": Decimal("0.1"), "iterations": 5, "probabilities": True, "keep-coefficients": True}
    deck = PUNCHER.deck("", labels("No", "YES", "false"), [Column.of("x", [1, 2, 3])], options)
    assert deck.cards[1:5] == ["       0.1    5    0", "    1    1    2    0(8F10.0)", "    1    1", "        2."]


@pytest.mark.parametrize(("y", "event"), [(labels("a", "Ore", "c"), "ore"), (Column.of("y", [1, "2.0", 3]), "2")])
def test_any_value_can_be_the_event(y, event):
    cards = PUNCHER.deck("", y, [Column.of("x", [1, 2, 3])], {"event": event}).cards
    assert [card.strip() for card in cards[4:]] == ["2.", "1.", "3."]


@pytest.mark.parametrize(
    ("y", "variables", "options", "message"),
    [
        (labels("yes", "no"), 20, {}, "20 variables, and the program's limit is 19"),
        (labels("yes", "maybe"), 1, {}, "row 2: 'maybe' is neither 0 nor 1"),
        (labels("a", "NA"), 1, {"event": "a"}, "row 2: the outcome is missing"),
        (labels("a", "#DIV/0!"), 1, {"event": "a"}, "the outcome is missing"),
        (labels("a", "b"), 1, {"event": "c"}, "no row has Y=1, .* holds 'a', 'b'"),
        (labels("yes", "no"), 1, {"start": (Decimal(1),)}, "give --start 2 times"),
        (labels("yes", "no"), 1, {"tolerance": Decimal(0)}, "--tolerance is 0"),
        (labels("yes", "no"), 1, {"iterations": 0}, "--iterations is 0"),
    ],
)
def test_refusals(y, variables, options, message):
    with pytest.raises(fanfold.Error, match=message):
        PUNCHER.deck("", y, [Column.of("x", [1, 2])] * variables, options)
