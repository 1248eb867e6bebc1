"""The corrected method: the certified values, read from its page, and each mistake mended."""

import math
import re

import pytest
from scipy import stats

from fanfold.ports.kwikr8 import corrected as method
from fanfold.ports.kwikr8._f_distribution import upper_tail
from tests.ports.kwikr8.decks import (
    LINE,
    ODD,
    PLANE,
    SOLID,
    control,
    fields,
    followed,
    random_deck,
    single,
    solid_card,
    stored,
    surface_cards,
)
from tests.ports.kwikr8.pages import certified, coefficients, corrected, frames

LABELS = {
    "NUMBER OF POINTS": "n",
    "TOTAL VARIATION": "total_variation",
    "MEAN": "mean",
    "VARIATION NOT EXPLAINED BY SURFACE": "unexplained",
    "VARIATION EXPLAINED BY SURFACE": "explained",
    "COEFFICIENT OF DETERMINATION": "determination",
    "COEFFICIENT OF CORRELATION": "correlation",
    "STANDARD DEVIATION OF RESIDUALS": "residual_sd",
    "F - RATIO": "f_textbook",
}
CERTIFIED = certified()


def figures(result):
    """Each regression's figures. Where there is no constant, those about the mean come last and so are kept."""
    tables = []
    for record in result.records:
        label, *rest = re.split(r"  +", record.strip())
        if label == "NUMBER OF POINTS":
            tables.append({})
        if label in LABELS:
            tables[-1][LABELS[label]] = float(rest[0].replace("UNDEFINED", "nan"))
        elif numbered := re.fullmatch(r"([BC])\( ?(\d+)\) =", label):
            tables[-1][f"{numbered[1]}({numbered[2]})"] = float(rest[0])
    return tables


@pytest.mark.parametrize("name", sorted(CERTIFIED.keys() - {"error-singular"}))
def test_the_page_gives_the_certified_values_to_twelve_digits(name):
    cards = stored(name)
    if name == "error-too-much-data":  # certified for the 425 points that the program keeps
        cards[427:433] = [cards[427].replace("F", "T")]
    for table, truth in zip(figures(corrected(cards)), CERTIFIED[name].values(), strict=True):
        for quantity, value in truth.items():
            if not quantity.endswith("_program"):
                assert table[quantity] == pytest.approx(value, rel=1e-12, abs=0 if value else 1e-12), quantity


def test_a_singular_matrix_gives_a_reason_and_no_figures():
    result = corrected(followed(stored("error-singular"), control(2, 1, refit=True), "MAPDTA", *surface_cards()))
    assert "NO SOLUTION. THE MATRIX IS SINGULAR: THE TERM X2 DEPENDS" in result.printout
    assert "NO SOLUTION. THERE ARE NO RESIDUALS" in result.printout
    assert (figures(result), frames(result), len(result.warnings)) == ([], [], 2)


def test_with_no_constant_variation_is_about_zero():
    fit = method.fit(range(60, 71), range(130, 141), drop=[1])  # NIST's NoInt1
    assert (fit.determination, fit.f_ratio) == pytest.approx((0.999365492298663, 15750.25), rel=1e-13)
    assert fit.degrees_of_freedom == (1, 10)


def test_the_statistics_are_scipys():
    x, y = zip(*LINE, strict=True)
    fit, truth = method.fit(x, y), stats.linregress(x, y)
    assert (*fit.coefficients, fit.correlation, fit.p_value) == pytest.approx(
        (truth.intercept, truth.slope, truth.rvalue, truth.pvalue), rel=1e-10
    )


@pytest.mark.parametrize("freedom", [(1, 1), (1, 9), (2, 3), (5, 40), (35, 389), (3, 100_000)])
def test_the_tail_of_f_is_scipys(freedom):
    for ratio in (0, 1e-300, 1e-9, 0.3, 1, 2.5, 40, 1e7, math.inf):
        assert upper_tail(ratio, *freedom) == pytest.approx(stats.f.sf(ratio, *freedom), rel=1e-8, abs=1e-290)


def test_what_is_undefined_is_not_a_number():
    through_every_point, level = method.fit([1, 2], [3, 5]), method.fit([1, 2, 3], [0.1] * 3)
    assert through_every_point.coefficients == pytest.approx((1, 2))
    assert math.isnan(through_every_point.f_ratio)
    assert math.isnan(level.determination)


@pytest.mark.parametrize("unit", [1e-70, 1e70])
def test_the_unit_of_x_does_not_matter(unit):
    fit = method.fit([unit * n for n in range(9)], [n**3 + 2 for n in range(9)], 3)
    assert fit.coefficients[3] == pytest.approx(unit**-3, rel=1e-12, abs=0)


def test_there_is_no_limit_of_425_points():
    result = corrected(stored("error-too-much-data"))
    assert figures(result)[0]["n"] == 430
    assert result.printout.count("ORDER CURVE") == 2


def test_all_35_variables():
    rows = [[float(i == j) for j in range(35)] + [i + 1.0] for i in range(-1, 35)]
    data = [f"{''.join(f'{value:.0f}' for value in row[:-1])}{row[-1]:5.0f}{'FT'[row is rows[-1]]}" for row in rows]
    cards = ["TITLE", control(35, 1, standard=False), "(35F1.0,F5.0,L1)", "", *data]
    assert coefficients(corrected(cards)) == [pytest.approx(list(range(36)), abs=1e-12)]


def test_too_high_a_degree_is_refused_on_every_card():
    result = corrected(ODD["degree-too-high-again"])
    assert "BAD DATA" in result.printout
    assert "card 13: columns 1-20 ask for degree 8 in 2 variables" in result.warnings[0]


def test_the_faces_of_a_box_have_their_own_labels_and_scales():
    rows = [(x, y, z, x + y) for x, y, z, _ in SOLID]
    result = corrected(single(rows, 1, solid_card(boxes=1, sizes=(12.0, 3.0, 2.0))))
    assert [float(label) for label in re.findall(r"XVAL = +(\S+)", result.printout)] == [1, 9]
    # The cells are at X2 = 2, 4 and 6, so the heights are 3, 5, 7, and on the mirrored face 15, 13, 11.
    assert frames(result)[2:4] == [["U V"], ["1 $"]]


def test_every_card_can_plot_residuals():
    assert corrected(stored("quirk-unequal-box")).printout.count("PLOT OF RESIDUALS") == 3


@pytest.mark.parametrize(
    ("name", "points"), [("overprint-snoopy", 27), ("quirk-left-edge-overprint", 21), ("overprint-list-and-halt", 600)]
)
def test_no_point_is_lost_from_a_crowded_plot(name, points):
    result = corrected(stored(name))
    drawn = sum(len(re.findall(r"[-+]\d+", line)) for frame in frames(result) for line in frame)
    listed = sum(bool(re.fullmatch(r"( +\S*\.\d+\S*){3}", record)) for record in result.records)
    assert drawn + listed == points


def test_plotted_values_are_rounded_and_stay_within_the_limits():
    rows = [(1, 1, 12.56), (11, 1, -3.49), (6, 3, 0.3), (1, 5, 7.77), (6, 5.5, 50)]
    cards = surface_cards(size=(11.0, 5.0), limits=(11.0, 1.0, 5.0, 1.0), switches=(False, True, False))
    assert frames(corrected(single(rows, 1, *cards))) == [["+126      -35", "     +3", "+78"]]


@pytest.mark.parametrize("value", ["9E999", "-9E999"])
def test_a_value_beyond_the_range_of_a_float_is_not_plotted(value):
    rows = [(1, 1, 12.56), (11, 1, -3.49), (6, 3, 0.3), (1, 5, 7.77), (6, 5.5, 50)]
    cards = single(rows, 1, *surface_cards(switches=(False, True, False)))
    result = corrected([card.replace("      7.77", value.rjust(10)) for card in cards])
    assert result.records[-1] == " *** A VALUE TO BE PLOTTED IS TOO LARGE OR NOT A NUMBER"


def test_a_graph_puts_every_point_on_its_nearest_line():
    lines = corrected(single([(0, 0), (0.2, 9), (1.1, 0), (2.7, 9)], 0, fields(1.0))).records[-4:]
    assert [line.count("X") for line in lines] == [2, 1, 0, 1]


def test_limits_last_for_one_regression_and_follow_the_residuals():
    cards = followed(single(LINE, 1, fields(1.0, 1), fields(9.0, 0.0, 99.0, 0.0)), control(1, 1, refit=True))
    records = corrected([*cards, "MAPDTA", fields(1.0)]).records
    assert [float(limit) for limit in records[-7].split()] == pytest.approx([-0.29, 0.18])
    assert [float(line.split()[0]) for line in records[-5:]] == [1, 2, 3, 4, 5]


def test_a_map_is_the_same_as_the_programs_where_that_is_right():
    rows = [(x, y, 15 + x) for x, y, _ in PLANE]
    cards = surface_cards(size=(12.0, 5.0), limits=(8.0, -4.0, 1.0, 0.0))
    assert frames(corrected(single(rows, 1, *cards))) == [["VV  $$  11"] * 3]


def test_random_decks_run_to_their_end():
    for seed in range(10):
        result = corrected(random_deck(seed))
        assert result.stop is None, seed
        assert figures(result), seed
