"""Lines that are judged together in arrays give just what they give one by one, in exact arithmetic."""

import copy
import pickle

import pytest

import fanfold
from fanfold.harness.compare import align_by_shape
from fanfold.harness.compare.difference_list import Pending
from tests.harness.compare.seeded_tables import MACHINE_PAIRS, source


@pytest.mark.parametrize(("seed", "machines"), list(enumerate(MACHINE_PAIRS)))
@pytest.mark.parametrize("digits", [None, 5])
def test_tables_have_the_differences_of_their_lines(seed, machines, digits, monkeypatch):
    runs = [fanfold.run(source(seed), machine=name) for name in machines]
    monkeypatch.setattr(align_by_shape, "_LEAST_ROWS", 2)
    together = fanfold.compare(*runs, digits=digits)
    monkeypatch.setattr(align_by_shape, "_LEAST_ROWS", 10**9)
    alone = fanfold.compare(*runs, digits=digits)
    assert digits or any(isinstance(each, Pending) for each in together._found)
    assert (str(together), repr(together), together.first) == (str(alone), repr(alone), alone.first)
    assert together == alone
    for estimate, exact in zip(together._found, alone.differences, strict=True):
        assert (estimate.line, estimate.column, estimate.kind) == (exact.line, exact.column, exact.kind)
        assert estimate.digits == pytest.approx(exact.digits, abs=1e-12)


def test_pending_differences_are_a_tuple_that_can_be_pickled_and_copied():
    comparison = fanfold.compare(*(fanfold.run(source(0), machine=name) for name in MACHINE_PAIRS[0]))
    assert pickle.loads(pickle.dumps(comparison)) == copy.deepcopy(comparison) == comparison
    assert type(comparison.differences) is tuple
