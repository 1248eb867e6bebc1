"""A run says so when a period bug changes its conclusion, and is otherwise silent."""

import subprocess
import sys

import pytest

import fanfold
from tests.ports.binom.decks import deck, problem
from tests.ports.negbin import decks as negbin
from tests.ports.ways import EVERY_WAY

MITES = [70, 38, 17, 10, 9, 3, 2, 1]
QUARTZ = [2, 10, 26, 45, 39, 21, 11, 2]

WARNINGS = [
    ("binom", problem(QUARTZ, 4), "the variance does not exceed the mean"),
    ("binom", problem([10, 30, 35, 20, 5], 6, points=13), "13! overflows an INTEGER on ieee32"),
    (
        "binom",
        problem([0, 0, 3, 8, 14, 14, 8, 3], 6, points=8),
        "the page cannot test the binomial, but --corrected ac",
    ),
    ("binom", problem(QUARTZ, 6, points=7, sets=300), "gives 300 sets, and the table holds 156"),
    ("binom", problem([4208, 474, 98, 19, 0], 4), "the page accepts the negative binomial"),
    ("binom", problem([70, 38, 17, 9, 3], 4, classes=[0, 1, 2, 4, 5]), "class 4 stands where class 3 belongs"),
    ("binom", problem([960, 15, 8, 5, 4, 3, 2, 2, 1], 4), "cannot fit the negative binomial to this table, but --corr"),
    ("negbin", negbin.problem(QUARTZ), "the variance does not exceed the mean"),
    ("negbin", negbin.problem([70, 38, 17, 9, 3], [0, 1, 2, 4, 5]), "class 4 stands where class 3 belongs"),
    ("negbin", negbin.problem([2, 0, 0, 0, 1]), "but --corrected can"),
]


@pytest.mark.parametrize("via", EVERY_WAY)
@pytest.mark.parametrize(("name", "cards", "text"), WARNINGS, ids=[each[2] for each in WARNINGS])
def test_a_changed_conclusion_is_reported(name, cards, text, via):
    cards = deck(cards) if name == "binom" else cards
    warnings = fanfold.run(name, cards, via=via, machine="ieee32").warnings
    assert any(warning.startswith("problem 1: ") and text in warning for warning in warnings), warnings
    assert fanfold.run(name, cards, corrected=True).warnings == []


@pytest.mark.parametrize("via", EVERY_WAY)
@pytest.mark.parametrize(
    ("name", "cards", "text"),
    [
        ("binom", deck(problem(MITES, 4)) + problem(MITES), "card 13: this card and those after it were not read"),
        ("negbin", [*negbin.problem(MITES), "", *negbin.problem(MITES)], "card 11: this card and those after it"),
        ("negbin", ["         0"], "no problem was read"),
        ("negbin", [], "there are none"),
    ],
)
def test_no_card_is_passed_over_in_silence(name, cards, text, via):
    for run in fanfold.run(name, cards, via=via), fanfold.run(name, cards, corrected=True):
        assert [text in warning for warning in run.warnings] == [True]


def test_a_factorial_overflows_only_where_the_word_is_short():
    cards = deck(problem([1, 5, 17, 34, 43, 34, 17, 5, 1], 6, points=8))
    assert "8! overflows" in fanfold.run("binom", cards, via="python", machine="ibm1130-extended").warnings[0]
    assert "overflows" not in str(fanfold.run("binom", cards, via="python", machine="ibm360").warnings)


def test_a_plain_run_imports_neither_numpy_nor_scipy():
    runs = "[fanfold.run(name, via='python') for name in ('binom', 'negbin')]"
    script = f"import sys, fanfold; {runs}; print(sorted({{'numpy', 'scipy'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
