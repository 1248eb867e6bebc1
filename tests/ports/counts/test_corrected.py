"""The corrected method against SciPy and exact arithmetic, and each period bug that it mends."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import optimize, special, stats

import fanfold
from fanfold.ports import binom, negbin
from tests.ports.binom.decks import deck, problem
from tests.ports.counts.tables import clustered, tallied
from tests.ports.negbin import decks as negbin_decks

MITES = [70, 38, 17, 10, 9, 3, 2, 1]
QUARTZ = [2, 10, 26, 45, 39, 21, 11, 2]


def assert_is_the_fit_of(distribution, fit, table, least, parameters):
    counts, last = np.repeat(np.arange(len(table)), table), len(table) - 1
    assert (fit.mean, fit.variance) == pytest.approx((counts.mean(), counts.var(ddof=1)), rel=1e-12)
    chances = [*distribution.pmf(range(last)), distribution.sf(last - 1)]
    assert fit.probabilities == pytest.approx(chances, rel=1e-9, abs=1e-13)

    starts = [group.first for group in fit.groups]
    assert [*starts, len(table)] == [0, *(group.last + 1 for group in fit.groups)]
    observed, expected = np.add.reduceat(table, starts), np.add.reduceat(chances, starts) * sum(table)
    assert min(expected) >= least
    assert fit.degrees_of_freedom == max(len(starts) - 1 - parameters, 0)
    test = stats.chisquare(observed, expected, ddof=parameters)
    assert fit.chi_square == pytest.approx(test.statistic, rel=1e-8, abs=1e-12)
    assert fit.p_value == (pytest.approx(test.pvalue, rel=1e-7) if fit.degrees_of_freedom else None)


@pytest.mark.parametrize("seed", range(25))
def test_the_negative_binomial_is_scipys(seed):
    rng = np.random.default_rng(seed)
    table = clustered(rng, int(rng.integers(300, 3000)), rng.uniform(2, 25), 2000)
    counts = np.repeat(np.arange(len(table)), table)

    def score(k):
        return np.mean(special.digamma(counts + k) - special.digamma(k)) - np.log1p(counts.mean() / k)

    k = optimize.brentq(score, 1e-3, 1e3, xtol=1e-14)
    for fit, least in (negbin.corrected.fit(table), 5), (binom.corrected.fit_negative_binomial(table), 1):
        assert fit.k == pytest.approx(k, rel=1e-10)
        assert_is_the_fit_of(stats.nbinom(k, k / (k + counts.mean())), fit, table, least, 2)


@pytest.mark.parametrize("seed", range(25))
def test_the_poisson_and_binomial_are_scipys(seed):
    rng = np.random.default_rng(seed)
    points = int(rng.integers(2, 300))
    table = tallied(rng.binomial(points, min(10 ** rng.uniform(-2.2, 0.1), 0.97), 500), points + 1)
    mean = np.average(range(len(table)), weights=table)
    right = stats.poisson(mean) if mean / points < 0.05 else stats.binom(points, mean / points)
    assert_is_the_fit_of(right, binom.corrected.fit_constant_probability(table, points), table, 1, 1)


def test_a_very_large_k_keeps_its_digits():
    table = [367879, 367879, 183940, 61313, 15328, 3066, 511, 73, 9, 2, 1]
    k = negbin.corrected.fit(table).k
    assert k > 5000

    def score(k):
        mean = Decimal(sum(x * count for x, count in enumerate(table))) / sum(table)
        return sum(sum(table[x + 1 :]) / (k + x) for x in range(len(table))) - sum(table) * (1 + mean / k).ln()

    with localcontext(prec=60):
        assert score(Decimal(k * (1 - 1e-9))) > 0 > score(Decimal(k * (1 + 1e-9)))


def test_no_class_is_counted_twice():
    table = [0, 4, 12, 16, 12, 5, 1]
    assert sum(float(group.observed) for group in binom.fit_constant_probability(table, 6).groups) == 54
    assert sum(group.observed for group in binom.corrected.fit_constant_probability(table, 6).groups) == 50


def test_a_class_above_the_points_has_no_chance():
    assert binom.fit_constant_probability([5, 9, 4, 0], 2).probabilities[3] > 0
    assert binom.corrected.fit_constant_probability([5, 9, 4, 0], 2).probabilities[3] == 0


def test_a_missing_class_is_empty_and_the_order_is_free():
    assert negbin.corrected.fit([70, 9, 38], classes=[0, 4, 1]) == negbin.corrected.fit([70, 38, 0, 0, 9])


@pytest.mark.parametrize("table", [QUARTZ, [8, 0, 8], [30, 10]])
def test_no_negative_binomial_fits_unless_the_variance_exceeds_the_mean(table):
    with pytest.raises(fanfold.Error, match="the variance does not exceed the mean"):
        negbin.corrected.fit(table)


def test_the_page_goes_on_past_a_table_that_has_no_fit():
    run = fanfold.run("negbin", negbin_decks.problem(QUARTZ) + negbin_decks.problem(MITES), corrected=True)
    assert run.stop is None
    assert run.printout.index("NO NEGATIVE BINOMIAL FITS") < run.printout.index("1.024592")


def test_the_page_has_room_for_large_frequencies_and_the_right_caption():
    run = fanfold.run("binom", deck(problem([31_000_000, 8_000_000, 1_000_000], 6)), corrected=True)
    assert "*" not in run.printout.split("\n", 1)[1]
    assert "BINOMIAL" in run.printout
    assert f"{40_000_000 * stats.binom.pmf(0, 5, 0.05):.5f}" in run.printout


FITS = [negbin.fit, negbin.corrected.fit, binom.fit_negative_binomial, binom.corrected.fit_negative_binomial]


@pytest.mark.parametrize("fit", FITS)
def test_arrays_and_iterators_serve_as_lists(fit):
    assert fit(np.array(MITES)) == fit(iter(MITES), classes=np.arange(8.0)) == fit(MITES)
    assert float(fit(MITES).k) == pytest.approx(1.02459239, abs=1e-5)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize(
    ("frequencies", "classes", "cause"),
    [
        ([], None, "too few classes"),
        ([5, float("nan")], None, r"frequencies\[1\] must be a finite number, not nan"),
        ([5, None], None, r"frequencies\[1\] must be a finite number, not None"),
        ({0: 9, 1: 4, 2: 3}, None, "as sequences of numbers"),
        ([5, -1, 3], None, "negative"),
        ([5, 1, 3], [0, 1], "2 classes but 3 frequencies"),
    ],
)
def test_a_bad_table_is_refused(fit, frequencies, classes, cause):
    with pytest.raises(fanfold.Error, match=cause):
        fit(frequencies, classes=classes)


@pytest.mark.parametrize(
    ("table", "points", "classes", "cause"),
    [
        ([5, 3, 1], 0, None, "above zero"),
        ([5, 3, 1], 2.5, None, "points in a set must be a whole number"),
        ([5, 3, 1], 1, None, "exceeds the points"),
        ([0, 0, 9], 2, None, "p is 1"),
        ([5, 3], 4, [0, 1.5], "each class must be a whole number"),
        ([5, 3], 4, [0, 1e9], "below 99999"),
        ([1e300, 1e300], 4, None, "too large"),
    ],
)
def test_an_impossible_binomial_is_refused(table, points, classes, cause):
    with pytest.raises(fanfold.Error, match=cause):
        binom.corrected.fit_constant_probability(table, points, classes=classes)
