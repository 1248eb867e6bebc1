"""The faithful port: its figures, its pictures, and its use without cards."""

import dataclasses
import re

import numpy as np
import pytest

import fanfold
from fanfold.ports import kwikr8
from tests.ports.kwikr8.decks import LINE, MEANT, PLANE, REFUSED, fields, single, stored, surface_cards
from tests.ports.kwikr8.pages import certified, coefficients, frames, run

LABELS = {
    "total_variation": "TOTAL VARIATION",
    "mean": "MEAN",
    "unexplained": "EXPLAINED BY SURFACE",
    "determination": "DETERMINATION",
    "correlation": "CORRELATION",
    "sd_program": "STANDARD DEVIATION",
    "f_program": "F - RATIO",
    "df1_program": "WITH",
    "df2_program": "AND",
}
BOTH = pytest.mark.parametrize("regress", [kwikr8.fit, kwikr8.corrected.fit])


@pytest.mark.parametrize(
    "name",
    [
        "cars",
        "cement",
        "example",
        "known-2var-degree7",
        "known-3var-degree4-box",
        "known-4to7var-term-order",
        "known-12var-two-cards",
        "quirk-blank-logicals",
        "quirk-noint1-one-equation",
        "quirk-zero-sum",
    ],
)
def test_with_long_words_the_page_holds_the_true_figures(name):
    result, truths = run(stored(name)), list(certified()[name].values())
    tables = re.findall(r"(?s)TOTAL VARIATION.*?FREEDOM", result.printout)
    for table, printed, truth in zip(tables, coefficients(result), truths, strict=True):
        assert printed == pytest.approx([truth[f"C({k + 1})"] for k in range(len(printed))], abs=1e-5)
        for quantity, label in LABELS.items():
            assert float(re.search(label + r" +(\S+)", table)[1]) == pytest.approx(truth[quantity], abs=1e-6, rel=1e-7)


def test_a_contour_map_inks_every_other_band_from_the_reference():
    rows = [(x, y, 15 + x) for x, y, _ in PLANE]
    cards = surface_cards(size=(12.0, 5.0), limits=(8.0, -4.0, 1.0, 0.0))
    assert frames(run(single(rows, 1, *cards))) == [["VV  $$  11"] * 3]


def test_a_plot_prints_values_at_their_sites_and_lists_those_without_room():
    rows = [(1, 1, 12.55), (11, 1, -3.45), (11, 1, 45.65), (6, 3.5, 0.05), (1, 5.5, 7.75)]
    cards = surface_cards(size=(11.0, 6.0), limits=(11.0, 1.0, 6.2, 1.0), switches=(False, True, False))
    result = run(single(rows, 1, *cards))
    assert frames(result) == [["+125     *+456", "     +0", "+77"]]
    assert result.records[-1].strip() == "*-34"


def test_a_graph_marks_points_curve_and_both():
    rows = [(0, 10), (1, 40), (1, 20), (2, 50)]
    lines = run(single(rows, 1, fields(1.0, 1), fields(2.0, 0.0, 100.0, 0.0))).records[-3:]
    marks = [{column: mark for column, mark in enumerate(line[32:]) if mark not in " I"} for line in lines]
    assert marks == [{10: "$"}, {20: "X", 30: "*", 40: "X"}, {50: "$"}]


@pytest.mark.parametrize("name", REFUSED)
def test_a_card_that_cannot_be_obeyed_stops_the_job(name):
    cards, cause, card = REFUSED[name]
    result = run(cards)
    assert result.records[-1].startswith(" *** ")
    assert cause in str(result.stop)
    assert f"after card {card}:" in str(result.stop)


def test_pictures_may_be_as_wide_as_the_manual_says():
    result = run(MEANT["full-width"])
    assert " " + "-" * 131 in result.records
    assert [record.strip() for record in result.records[-2:]] == ["*+205", "*+305"]


def test_residuals_of_zero_can_be_plotted():
    assert "".join(frames(run(MEANT["exact-fit"]))[0]).count("+0") == len(PLANE)


@pytest.mark.parametrize("name", ["more-variables", "no-variables", "degree-36-again"])
def test_a_control_card_beyond_the_arrays_is_bad_data(name):
    result = run(MEANT[name])
    assert "BAD DATA, CHECK PARAMETERS" in result.printout
    assert len(coefficients(result)) == 1


def test_a_deck_that_ends_early_keeps_its_page():
    result = run(single(LINE, 1)[:-2])
    assert len(coefficients(result)) == 1
    assert "card 8" in str(result.stop)


@pytest.mark.parametrize("machine", ["ge635", "ibm360"])
def test_plain_lists_give_the_words_behind_the_page(machine):
    rows = [[float(field) for field in card.split()[:2]] for card in stored("cars")[3:53]]
    fit = kwikr8.fit([x for x, _ in rows], [y for _, y in rows], 4, machine=machine)
    m = fanfold.machine(machine)
    page = run(stored("cars"), machine=machine).printout
    for number in (*fit.coefficients, *fit.standardized):
        assert m.format(number, "F12.5") in page
    assert m.format(fit.f_ratio, "F22.6") in page
    assert fit.predict(rows[7][0]).word == fit.fitted[7].word


@BOTH
def test_arrays_agree_with_numpy(regress):
    x, y = np.array(PLANE)[:, :2], np.array(PLANE)[:, 2]
    fit = regress(x, y, 2, drop=[4, 6])
    a, b, c, d = np.linalg.lstsq(np.column_stack([np.ones(6), x, x[:, 0] * x[:, 1]]), y)[0]
    assert fit.terms == ((), (1,), (2,), (1, 1), (1, 2), (2, 2))
    assert [float(value) for value in fit.coefficients] == pytest.approx([a, b, c, 0, d, 0])
    assert float(fit.predict([2, 3])) == pytest.approx(a + 2 * b + 3 * c + 6 * d)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.mean = 0


@BOTH
@pytest.mark.parametrize(
    ("x", "y", "options", "cause"),
    [
        ([], [], {}, "no observations"),
        ([1, 2], [1], {}, "x and y differ in length, 2 and 1"),
        ([[1, 2], [3]], [1, 2], {}, "differ in length, 1 and 2"),
        ([1, float("nan")], [1, 2], {}, "finite number"),
        ([1, 2], [1, None], {}, "finite number"),
        ([[1, 2]] * 2, [1, 2], {"degree": 8}, "takes 0 to 7"),
        ([1, 2], [1, 2], {"degree": 1.5}, "whole number, not 1.5"),
        ([[0] * 36], [1], {}, "1 to 35"),
        ([1, 2], [1, 2], {"drop": [0]}, "numbered 1 to 2"),
        ([1, 2], [1, 2], {"drop": [1, 2]}, "every coefficient"),
        ([2, 2, 2, 2], [1, 2, 3, 4], {}, "no solution|singular"),
    ],
)
def test_bad_arguments_are_named(regress, x, y, options, cause):
    with pytest.raises(fanfold.Error, match=cause):
        regress(x, y, **options)
