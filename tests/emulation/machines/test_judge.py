"""The kernels against the judge, on boundary and random operands; and the judge against the simulators."""

import random
from fractions import Fraction

import mpmath
import pytest

from fanfold.emulation.machines import machine
from tests.emulation.machines import judge
from tests.emulation.machines.test_vectors import rows
from tests.environment import sweep_size


def custom(radix, digits, guard, rounding, cut):
    name = f"custom:radix={radix},digits={digits},min_exponent=-40,max_exponent=50,rounding={rounding}"
    name += "" if guard is None else f",guard_digits={guard}"
    return (name, "real"), judge.made_to_order(radix, digits, range(-40, 51), guard, cut)


JUDGES = {
    ("ibm360", "real"): judge.ibm360(6),
    ("ibm360", "double"): judge.ibm360(14),
    ("ibm1130", "real"): judge.Ibm1130(23),
    ("ibm1130-extended", "real"): judge.Ibm1130(31),
    ("ibm7094", "real"): judge.Ibm7094(),
    ("ge635", "real"): judge.Ge635(28, judge.nearest_away),
    ("ge635-chopped", "real"): judge.Ge635(28, judge.floor),
    ("ge635", "double"): judge.Ge635(64, judge.floor),
    ("cdc6400", "real"): judge.Cdc6400(),
    ("cdc6400-rounded", "real"): judge.Cdc6400(rounded=True),
    ("cdc6400", "double"): judge.Cdc6400Double(),
    ("ibm1620", "real"): judge.ibm1620(8),
    ("ibm1620", "double"): judge.ibm1620(16),
    ("univac1108", "real"): judge.univac1108(27, 8),
    ("univac1108", "double"): judge.univac1108(60, 11),
    ("ieee32", "real"): judge.Ieee(32, 24),
    ("ieee64", "real"): judge.Ieee(64, 53),
    ("exact", "real"): judge.Ieee(128, 113),
} | dict(
    [
        custom(2, 5, None, "nearest", judge.nearest),
        custom(2, 62, None, "nearest", judge.nearest),
        custom(2, 24, 100, "chop", judge.chop),
        custom(2, 12, 2, "nearest-away", judge.nearest_away),
        custom(10, 17, None, "chop", judge.chop),
        custom(10, 3, 1, "nearest", judge.nearest),
        custom(16, 14, 0, "chop", judge.chop),
        custom(6, 7, None, "nearest", judge.nearest),
    ]
)
each_format = pytest.mark.parametrize(("name", "precision"), JUDGES)


def exact(number):
    return Fraction(*number.as_integer_ratio())


def operand_pairs(kind, count, seed=0):
    """Boundary fractions (all ones, one bit, neighbours of those) and random ones, often near each other in size."""
    rng, radix, digits = random.Random(seed), kind.radix, kind.digits
    with kind.machine.watch():
        reach = next(
            e for e in (4000, 960, 120, 90, 60, 38) if exact(kind(judge.power(radix, -e))) == judge.power(radix, -e)
        )
    reach = 100 if kind.word_bits == 120 else min(reach, 1100)

    def number(exponent):
        least, limit, step = radix ** (digits - 1), radix**digits, radix ** rng.randrange(digits - 1)
        fraction = rng.choice(
            [least, least + step, limit - step, limit - 1, *(rng.randrange(least, limit) for _ in "abc")]
        )
        exponent = max(-reach, min(exponent, reach))
        return kind(rng.choice([1, -1] * 20 + [0]) * fraction * judge.power(radix, exponent - digits))

    for _ in range(count):
        first = rng.choice([rng.randint(-3, 3), rng.randint(-reach, reach), reach, -reach])
        gap = rng.choice(
            [0, 1, 2, digits, digits + 1, digits + 2, rng.randint(0, 3 * digits), rng.randint(0, 2 * reach)]
        )
        yield number(first), number(first + rng.choice([gap, -gap]))


@each_format
@pytest.mark.parametrize("op", judge.EXACTLY)
def test_kernels_agree_with_the_judge(name, precision, op):
    m, opinion = machine(name), JUDGES[name, precision]
    kind = getattr(m, precision)
    for a, b in operand_pairs(kind, sweep_size(150, 10_000)):
        with m.watch(stops=False) as log:
            result = kind(judge.EXACTLY[op](a, b))
        expected, case = opinion.operate(op, a.word, b.word), f"{op} {a.word:X} {b.word:X} gave {result.word:X}"
        faults = [fault.kind for fault in log.faults]
        if isinstance(opinion, judge.Ibm1130) and op in ("mul", "div"):
            # Within three units of the true value, unless that is so near the range's end that they may differ on it.
            true = judge.EXACTLY[op](exact(a), exact(b)) if b else 0
            if true and min(abs(abs(true) / judge.power(2, e) - 1) for e in (127, -129)) < 1e-6:
                continue
            if not isinstance(expected, str):
                assert abs(exact(result) - true) <= abs(true) * 3 * judge.power(2, 1 - kind.digits), case
                continue
        if isinstance(expected, str):
            assert expected in faults, case
        else:
            assert (opinion.value(result.word), faults) == (expected, []), case
            assert exact(result) == expected, case


@each_format
def test_relations_and_fix_go_by_value(name, precision):
    m = machine(name)
    for a, b in operand_pairs(getattr(m, precision), sweep_size(150, 5_000), seed=1):
        x, y = exact(a), exact(b)
        # The CDC subtracts, and loses a difference that underflows, or is the last place across a power of two.
        if not name.startswith("cdc") or abs(x - y) > max(abs(x) / 2**46, judge.power(2, -975)):
            assert (a < b, a == b, a > b) == (x < y, x == y, x > y)
        assert exact(m.aint(a)) == int(x)
        if abs(x) < min(m.integer.limits[1], 2**47):
            assert int(a) == int(x)


@each_format
def test_ratios_convert_as_the_judge_says(name, precision):
    kind, opinion, rng = getattr(machine(name), precision), JUDGES[name, precision], random.Random(2)
    for _ in range(100):
        x = Fraction(rng.randint(-(10**12), 10**12), rng.choice([1, 2**20, rng.randint(1, 10**15)]))
        assert exact(kind(x)) == opinion.fit(x)


TRUE_FUNCTIONS = {
    **{name: getattr(mpmath, name) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos")},
    **{name: getattr(mpmath, name) for name in ("atan", "sinh", "cosh", "tanh", "erf", "erfc", "gamma")},
    "log_gamma": mpmath.loggamma,
}


def true_value(function, *numbers):
    with mpmath.workprec(300):
        result = function(*(mpmath.mpf(n) / d for n, d in (number.as_integer_ratio() for number in numbers)))
        sign, mantissa, exponent, _ = result._mpf_
    return (-1) ** sign * int(mantissa) * judge.power(2, exponent)


@pytest.mark.parametrize("name", ["cdc6400", "univac1108", "ibm1620", "custom:digits=11,rounding=chop"])
@pytest.mark.parametrize("precision", ["real", "double"])
def test_a_modelled_function_is_the_true_value_converted(name, precision):
    m, rng = machine(name), random.Random(3)
    kind = getattr(m, precision)
    for function, true in TRUE_FUNCTIONS.items():
        for _ in range(sweep_size(6, 300)):
            x = kind(rng.uniform(0.01, 0.99 if function in ("asin", "acos") else 6))
            assert getattr(m, function)(x).word == kind(true_value(true, x)).word, (function, x)
    x, y = kind(2.7), kind(-1.3)
    assert (x**y).word == kind(true_value(mpmath.power, x, y)).word
    assert m.atan2(x, y).word == kind(true_value(mpmath.atan2, x, y)).word
    assert (m.sqrt(kind(6.25)), m.log10(kind(1000)), kind(3) ** 2.0, m.log(kind(1))) == (2.5, 3, 9, 0)


@pytest.mark.parametrize("precision", ["real", "double"])
def test_the_ge_s_functions_are_near_the_true_values(precision):
    m, rng = machine("ge635"), random.Random(3)
    kind = getattr(m, precision)
    for function, true in TRUE_FUNCTIONS.items():
        for _ in range(sweep_size(20, 300)):
            x = kind(rng.uniform(0.01, 0.99 if function in ("asin", "acos") else 6))
            value = true_value(true, x)
            error = abs(exact(kind(getattr(m, function)(x))) - value)
            assert error <= 8 * max(abs(value), 1) / 2**kind.digits, (function, x)


def is_finite_cdc_word(text):
    return text == "-" or (
        -1000 < judge.Cdc6400.split(int(text, 16))[1] < 1000 and int(text, 16) % (2**60 - 1) >> 48 not in (1023, 3072)
    )


def test_the_judge_s_cdc_instructions_give_the_simulator_s_bare_rows():
    cdc = judge.Cdc6400()
    steps = {
        "add.fx": lambda x, y: cdc.add(x, y)[0],
        "add.dx": lambda x, y: cdc.add(x, y)[1],
        "mul.dx": lambda x, y: cdc.multiply(x, y)[1],
        "nx": lambda x, y: cdc.normalise(x),
    }
    table = [row for row in rows("cdc6400/vectors.tsv") if row["op"] in steps]
    table = [row for row in table if all(is_finite_cdc_word(row[column]) for column in ("a", "b", "result"))]
    assert len(table) > 150
    for row in table:
        x, y = (cdc.split(int(row[column].replace("-", "0"), 16)) for column in "ab")
        assert steps[row["op"]](x, y) == cdc.split(int(row["result"], 16)), row


@pytest.mark.parametrize(("name", "ops"), [("ibm360", "{}"), ("ge635", "{}.r"), ("ge635-chopped", "{}")])
def test_the_judge_gives_the_simulators_rows(name, ops):
    opinion, wanted = JUDGES[name, "real"], {ops.format(op): op for op in judge.EXACTLY}
    table = [row for row in rows(f"{name.partition('-')[0]}/vectors.tsv") if row["op"] in wanted and row["flag"] == "-"]
    kind = machine(name).real
    # The judge takes normalised operands.
    table = [row for row in table if all(kind(opinion.value(int(row[c], 16))).word == int(row[c], 16) for c in "ab")]
    assert len(table) > 800
    for row in table:
        assert opinion.operate(wanted[row["op"]], int(row["a"], 16), int(row["b"], 16)) == opinion.value(
            int(row["result"], 16)
        ), row
