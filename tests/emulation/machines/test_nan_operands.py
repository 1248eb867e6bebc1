"""Which of two NaNs an operation passes on does not depend on how the C compiler ordered its operands."""

import pytest

import fanfold

# Each has a NaN of one sign on the left of its last operation, and Y on the right. Some are chained in the engine.
EXPRESSIONS = ["X+Y", "X*Y", "X*1.+Y", "X+Y*1.", "(X+1.)*Y", "X*(Y+1.)", "(X-1.)+(Y/1.)"]


@pytest.mark.parametrize("name", ["ieee32", "ieee64", "exact"])
@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_a_sum_or_a_product_of_two_nans_is_the_right_one(name, expression):
    m = fanfold.machine(name)
    library = fanfold.load(f"      FUNCTION F(X,Y)\n      F={expression}\n      END\n", machine=m)
    nan = m.real("nan")
    for x, y in [(nan, -nan), (-nan, nan)]:
        assert x.word != y.word
        assert library.call("F", x, y).word == y.word
        assert eval(expression, {"X": x, "Y": y}).word == y.word
        assert set(eval(expression, {"X": m.array([x] * 20), "Y": m.array([y] * 20)}).words) == {y.word}
