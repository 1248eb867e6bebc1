"""The faithful port: its interface, its period bugs, and the warnings about them."""

import math

import numpy as np
import pytest

import fanfold
from fanfold.ports import logist
from fanfold.ports.logist import corrected
from tests.ports.logist import decks
from tests.ports.logist.certified import certified, printed

SPECTOR = [[float(field) for field in card.split()] for card in decks.named("example").cards[4:]]
GRADES = [1] * 11 + [0] * 21


def run(name, cards=None, machine="ieee64"):
    deck = decks.named(name)
    return fanfold.run("logist", cards or deck.cards, units=deck.units, via="python", machine=machine)


def floats(values):
    return [float(value) for value in values]


@pytest.mark.parametrize("container", [list, np.array])
def test_plain_sequences_in_any_order(container):
    fit, right = logist.fit(container(SPECTOR[::-1]), container(GRADES[::-1])), certified("example")
    assert (fit.converged, fit.rank, len(fit.iterations)) == (True, 4, 7)
    assert floats(fit.coefficients) == pytest.approx(right["coefficient"], rel=1e-9)
    assert floats(fit.standard_deviations) == pytest.approx(right["sd"], rel=1e-9)
    assert floats(fit.probabilities[::-1]) == pytest.approx(right["probability.y1"] + right["probability.y0"], rel=1e-9)


def test_the_function_gives_the_words_of_the_page():
    fit = logist.fit(SPECTOR, GRADES, machine="cdc6400")
    words = [value.word for value in run("example", machine="cdc6400").values]
    assert all(number.word in words for number in (*fit.coefficients, *fit.variances, *fit.probabilities))


def test_a_fit_that_runs_out_of_iterations_has_no_variances():
    fit = logist.fit(SPECTOR, GRADES, max_iterations=2)
    assert (fit.converged, fit.variances) == (False, ())
    assert floats(fit.coefficients) == pytest.approx(certified("spector-punch")["coefficient.iteration2"], rel=1e-9)


def test_no_variables_give_the_log_odds():
    assert floats(logist.fit([[]] * 4, [1, 0, 0, 0]).coefficients) == pytest.approx([math.log(1 / 3)])


@pytest.mark.parametrize("fit", [logist.fit, corrected.fit])
@pytest.mark.parametrize(
    ("x", "y", "start", "message"),
    [
        ([], [], None, "no observations"),
        ([1, 2], [1], None, "x and y differ in length, 2 and 1"),
        ([[1, 2], [3]], [1, 0], None, r"x\[1\] and x\[0\] differ in length, 1 and 2"),
        ([1, 2], [1, 2], None, r"y\[1\] is 2"),
        ([1, math.nan], [1, 0], None, r"x\[1\] must be a finite number, not nan"),
        ([1, None], [1, 0], None, r"x\[1\] must be a finite number, not None"),
        ([1, 2], [1, 0], [0], "start has 1 values"),
    ],
)
def test_bad_arguments(fit, x, y, start, message):
    with pytest.raises(fanfold.Error, match=message):
        fit(x, y, start=start)


def test_a_run_restarts_from_the_punched_card():
    cards = decks.named("spector-restart").cards
    restart = run("spector-restart", cards[:4] + run("spector-punch").punched)
    right = certified("spector-restart")["coefficient"]
    assert printed(restart, "coefficient") == pytest.approx(right, rel=1e-9)
    assert floats(restart.units[97][0].split()) == pytest.approx(right, rel=1e-9)
    assert restart.punched == []


@pytest.mark.parametrize("machine", ["ieee64", "cdc6400"])
@pytest.mark.parametrize("name", [name for name in decks.NAMES if name != "wdbc-19-variables"])
def test_only_the_decks_that_meet_a_bug_get_a_warning(name, machine):
    bug = {"spector-small-scale": 1, "iris-separated": 3, "paper-partial": 3, "spector-bad-start": 4}.get(name)
    warnings = run(name, machine=machine).warnings
    assert [f"(bug {bug})" in warning for warning in warnings] == ([True] if bug else [])


def test_a_level_that_the_machine_cannot_reach():
    assert "(bug 5)" in run("spector-restart", machine="ieee32").warnings[0]


def test_a_level_so_loose_that_the_estimate_is_wrong():
    cards = decks.named("example").cards
    cards[1] = "     1000.   30    0"
    [warning] = run("example", cards).warnings
    assert "coefficient 0 (0 is the intercept) was -7.992, and its estimate is -13.02" in warning


def test_a_coefficient_too_small_for_the_punch():
    control = ["", "  0.000001    2    0", "    3   11   21    0(F5.2,-5PF5.0,0PF5.0)"]
    result = run("example", control + decks.named("example").cards[3:])
    assert result.punched[0][20:30] == "   0.00000"
    assert "spoil coefficient 2" in result.warnings[0]


def test_the_spare_coefficient_card_is_read_as_data():
    name = "pima-eight-coefficients"
    cards = decks.named(name).cards
    result = run(name, [*cards[:5], "", *cards[5:]])
    assert printed(result, "coefficient")[0] == pytest.approx(-6.943, abs=5e-4)
    assert any("the blank card 6" in warning for warning in result.warnings)


def test_a_blank_level_is_not_blamed_on_the_machine():
    cards = decks.named("example").cards
    cards[1] = "             15    0"
    [warning] = run("example", cards).warnings
    assert "the level on card 2, which is not above 0" in warning
