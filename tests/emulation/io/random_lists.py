"""Random FORMATs and cards for lists.f. Most fields are plain, and the rest are what the fast path must notice."""

from pathlib import Path

LISTS = Path(__file__).with_name("lists.f")
REAL, DOUBLE, INTEGER, COMPLEX, LOGICAL, MIXED = range(1, 7)
_TYPES = {REAL: "R", DOUBLE: "D", INTEGER: "I", COMPLEX: "RR", LOGICAL: "L", MIXED: "IRD"}
_TEXT = "ABCXYZ 0189+-*/.=$"


def _digits(random, most):
    count = random.randint(1, max(most, 1))
    style = random.choice(["0123456789"] * 6 + ["9", "09", "05", "0"])
    return "".join(random.choices(style, k=count))


def _real_text(random, width, letter):
    sign, shape = random.choice(["", "", "-", "+"]), random.random()
    if shape < 0.2:  # a binary fraction, which may be a tie when it is printed
        return f"{sign}{random.randint(0, 4000) / 2 ** random.randint(0, 5)}"
    if shape < 0.3:
        return sign + _digits(random, width - 1)
    power = f"{letter}{random.choice(['-', '-', '+', ' ', ''])}{random.randint(0, random.choice([9, 9, 30]))}" * (
        shape > 0.7
    )
    digits = _digits(random, width - 2 - len(power))
    point = random.randint(0, min(len(digits), 6))
    return f"{sign}{digits[:point]}.{digits[point:]}{power}"


def _field_text(random, code, width):
    if code == "A":
        return "".join(random.choices(_TEXT, k=width))
    if code == "L":
        return random.choice("TF").rjust(width)
    if random.random() < 0.03:
        return " " * width
    if code == "I":
        return (random.choice(["", "-", "+"]) + _digits(random, min(width - 1, random.choice([4, 4, 4, 12])))).rjust(
            width
        )
    text = _real_text(random, width, "D" if code == "D" else "E")[:width]
    is_left = "." in text and text[-4:].replace(".", "").isdigit() and random.random() < 0.2
    return text.ljust(width) if is_left else text.rjust(width)


def _spoilt(random, card):
    """A card with one slip of the hand."""
    at = random.randrange(len(card) + 1)
    slip = random.choice([*" .,-+&\tEed#a5é≥", "", "  ", "55"])
    return random.choice([card[:at] + slip + card[at + 1 :], card[:at] + slip + card[at:], card.ljust(80) + "12"])


def _input_field(random, type):
    if type == "L":
        return random.choice([("L", 3, ""), ("A", 2, "")])
    if random.random() < 0.12:
        return "A", random.choice([1, 2, 2, 4, 6]), ""
    if type == "I":
        return "I", random.randint(2, 13), ""
    width = random.randint(6, 24 if type == "D" else 15)
    return random.choice("DDDFEG" if type == "D" else "FFFEEGD"), width, f".{random.randint(0, min(width, 11))}"


def _output_field(random, type, is_later):
    if type == "L" or random.random() < 0.06:
        return random.choice(["L2", "A1", "A3", "A9"])
    if type == "I":
        return f"I{random.randint(2, 13)}" + random.choice(["", ".2"]) * is_later
    code = random.choice("DDFEG" if type == "D" else "FFFEEGGD")
    decimals = random.randint(code != "F", random.choice([4, 8, 12]))
    width = decimals + random.randint(1 if code == "F" else 5, 10)
    scale = random.choice(["0P"] * 8 + ["1P"] * 3 * (code != "F") + ["2P", "-1P"])
    sign, power = (
        random.choice([("", "")] * 4 + [("SP,", ""), ("SS,", "E3" * (code in "EG"))]) if is_later else ("", "")
    )
    return f"{sign}{scale}{code}{width}.{decimals}{power}"


def random_job(random, formats, lists, is_later):
    """Return the deck and the data on unit 9."""
    deck, data = [], []
    for _ in range(formats):
        kind, count = (
            random.choice([REAL, REAL, REAL, DOUBLE, DOUBLE, INTEGER, COMPLEX, LOGICAL, MIXED]),
            random.randint(1, 3),
        )
        count = 1 if kind == MIXED else count
        types = _TYPES[kind] * count
        fields = [_input_field(random, type) for type in types[: 3 if kind == MIXED else random.randint(1, 3)]]
        gaps = [random.choice([0, 0, 0, 1, 2]) for _ in fields]
        start = random.choice([""] * 6 + ["1P", "-2P"] + ["BZ,", "BN,"] * is_later)
        reading = ",".join(
            f"{f'{gap}X,' * bool(gap)}{start * (not n and code in 'FEDG')}{code}{width}{rest}"
            for n, (gap, (code, width, rest)) in enumerate(zip(gaps, fields, strict=True))
        )
        between = [",", ",", ",1X,", ",3X,", ",T3,", "/1X,"] + [",:,"] * is_later
        writing = "".join(random.choice(between) + _output_field(random, type, is_later) for type in types[:3])
        deck += [f"{kind:5}{count:5}{lists:5}", f"({reading})", f"(1X{writing})"]
        slips = random.choice([0, 0, 0.15])
        for _ in range(lists * -(-len(types) // len(fields))):
            texts = (
                " " * gap + _field_text(random, code, width) for gap, (code, width, _) in zip(gaps, fields, strict=True)
            )
            card = "".join(texts)
            data.append(_spoilt(random, card) if random.random() < slips else card)
    return deck, data
