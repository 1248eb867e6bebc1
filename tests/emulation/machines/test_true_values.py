"""`exact` and the modelled library against mpmath and exact fractions, on the arguments that are hard to get right."""

import itertools
import math
import random
from fractions import Fraction

import mpmath
import pytest

from fanfold.emulation._core import BINARY, UNARY
from fanfold.emulation.machines import machine
from tests.emulation.machines import judge
from tests.emulation.machines.test_judge import TRUE_FUNCTIONS, exact
from tests.environment import sweep_size

EXACT, HOST = machine("exact"), machine("ieee64")
BINARY128 = judge.Ieee(128, 113)
SIGN = 1 << 127
FUNCTIONS = TRUE_FUNCTIONS | {
    "cotan": mpmath.cot,
    "log_gamma": lambda x: mpmath.loggamma(x).real,
    "power": mpmath.power,
    "atan2": mpmath.atan2,
}
# The largest power of two at which a function is tried, if it overflows or mpmath gives up further out.
REACH = dict.fromkeys(("exp", "sinh", "cosh"), 14) | {"gamma": 11, "erf": 8, "erfc": 7, "asin": 0, "acos": 0}
POSITIVE = ("sqrt", "log", "log10", "power")


def call(m, name, *numbers):
    with m.watch(stops=False) as log:
        result = m.numbers.apply(UNARY[name] if len(numbers) == 1 else BINARY[name], *numbers)
    return result, [fault.kind for fault in log.faults]


def as_fraction(x):
    sign, mantissa, exponent, _ = x._mpf_
    return (-1) ** sign * int(mantissa) * judge.power(2, max(-20_000, min(exponent, 20_000)))


def true_value(name, *numbers):
    with mpmath.workprec(500):
        return as_fraction(FUNCTIONS[name](*(mpmath.mpf(x.numerator) / x.denominator for x in map(exact, numbers))))


def arguments(kind, name, widest, rng):
    """Yield numbers of every size, and neighbours of whole numbers, at which methods change and terms cancel."""
    reach = min(REACH.get(name, widest), widest)
    while True:
        fraction = Fraction(rng.getrandbits(120) | 1 << 119, 1 << 120)
        x = fraction * judge.power(2, min(reach, rng.choice([rng.randint(-4, 5)] * 3 + [rng.randint(-widest, reach)])))
        if rng.random() < 0.3:
            offset = fraction * judge.power(2, -rng.randrange(kind.digits))
            x = rng.choice([1, 2, rng.randint(1, 40)]) + rng.choice([offset, -offset]) if reach else 1 - offset
        number = kind(x if name in POSITIVE or rng.random() < 0.6 else -x)
        if exact(number) and not ("gamma" in name and exact(number) < 0 and exact(number).denominator == 1):
            yield number


def cases(kind, name, widest, count):
    rng = random.Random(name)
    first = arguments(kind, name, widest, rng)
    second = {"power": [arguments(kind, "exp", min(widest, 130), rng)], "atan2": [first]}.get(name, [])
    return itertools.islice(zip(first, *second, strict=False), count)


def assert_correctly_rounded(name, *numbers):
    result, faults = call(EXACT, name, *numbers)
    expected, case = BINARY128.fit(true_value(name, *numbers)), (name, *(hex(x.word) for x in numbers))
    if expected == "overflow":
        assert faults == ["overflow"], case
    else:
        assert (exact(result), faults) == (0 if expected == "underflow" else expected, []), case


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_of_exact_is_correctly_rounded(name):
    for count, widest in ((sweep_size(30, 3000), 130), (sweep_size(4, 200), 16_380)):
        for numbers in cases(EXACT.real, name, widest, count):
            assert_correctly_rounded(name, *numbers)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("machine_name", ["cdc6400", "univac1108", "custom:radix=16,digits=14,rounding=chop"])
def test_a_short_format_gets_the_same_113_bits_converted(machine_name, name):
    m = machine(machine_name)
    for numbers in cases(m.real, name, 60, sweep_size(15, 2000)):
        true = true_value(name, *numbers)
        if judge.power(2, -120) < abs(true) < judge.power(2, 120):
            result, faults = call(m, name, *numbers)
            assert (exact(result), faults) == (exact(m.real(BINARY128.fit(true))), []), numbers


def neighbours(x):
    word = EXACT.real(as_fraction(x)).word
    return [EXACT.real.from_word(word + step) for step in (-1, 0, 1)]


def test_functions_are_right_beside_their_zeros_and_poles():
    with mpmath.workprec(200):
        right_angles = [x for n in (1, 2, 3, 4, 2**40 + 1) for x in neighbours(n * mpmath.pi / 2)]
        roots = [mpmath.findroot(lambda x: abs(mpmath.gamma(x)) - 1, x) for x in (-2.457, -2.7477, -3.1436, -3.9553)]
        ones = [x for root in (mpmath.mpf(1), mpmath.mpf(2), *roots) for x in neighbours(root)]
    for name, x in itertools.product(("sin", "cos", "tan", "cotan"), right_angles):
        assert_correctly_rounded(name, x)
    for x in ones:
        assert_correctly_rounded("log_gamma", x)
    for name, x in itertools.product(("log", "sqrt", "asin", "acos"), ones[:2]):
        assert_correctly_rounded(name, x)


def test_a_true_value_that_is_a_word_or_halfway_between_two_is_not_missed():
    real = EXACT.real
    for n in range(1, 45):
        assert exact(EXACT.gamma(real(n))) == BINARY128.fit(Fraction(math.factorial(n - 1)))
        assert EXACT.log10(real(10**n)) == n
    for base, n in ((2**57 - 1, 2), (2**57 - 3, 2), (5, 49), (-3, 71), (2, -16494)):
        assert exact(real(base) ** real(n)) == BINARY128.fit(Fraction(base) ** n)


def test_a_machine_that_chops_gets_a_whole_true_value_whole():
    m = machine("univac1108")
    assert [exact(m.gamma(m.double(n))) for n in range(1, 24)] == [math.factorial(n) for n in range(23)]


SPECIAL = [sign * x for x in (0.0, 0.5, 1.0, 2.0, 3.0, math.inf) for sign in (1, -1)] + [math.nan]


@pytest.mark.parametrize("name", [*UNARY, *BINARY])
def test_zeros_infinities_and_faults_are_those_of_the_hosts_doubles(name):
    def outcome(m, values):
        with m.watch(stops=False):
            numbers = [m.real(x) for x in values]
        result, faults = call(m, name, *numbers)
        return f"{float(result):.12g}", faults

    for values in itertools.product(SPECIAL, repeat=1 if name in UNARY else 2):
        assert outcome(EXACT, values) == outcome(HOST, values), values


def test_the_operations_are_right_among_subnormals_and_at_the_top_of_the_range():
    rng = random.Random(4)

    def number():
        field = rng.choice([0, 0, 1, 2, 60, 16383 - 60, 16382, 16383, 16384, 32765, 32766])
        fraction = rng.getrandbits(112) >> rng.choice([0, rng.randrange(112)]) << rng.choice([0, rng.randrange(112)])
        return EXACT.real.from_word(rng.choice([0, SIGN]) | field << 112 | (fraction % 2**112 or 1))

    for _ in range(sweep_size(40, 3000)):
        a, b = number(), number()
        for op, operate in judge.EXACTLY.items():
            with EXACT.watch(stops=False) as log:
                result = operate(a, b)
            found = log.faults[0].kind if log.faults else exact(result)
            assert found == BINARY128.operate(op, a.word, b.word), (op, hex(a.word), hex(b.word))
        assert exact(a % b) == exact(a) - exact(b) * int(exact(a) / exact(b))
