"""The arrays that hold a page, and the alignment of long pages. The pages here are made long by lowering the bounds."""

import random
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

import fanfold
from fanfold.harness.identify import alignment, segmentation
from fanfold.harness.identify.answers import Page
from fanfold.harness.identify.marks import Marks, laid_out
from fanfold.harness.identify.number_similarity import Likeness, characters_apart, figure, likeness
from fanfold.harness.identify.ranking import Lineup
from fanfold.harness.run.api import gather
from fanfold.harness.study.reference_run import chosen_machines
from fanfold.support.text_file import split_text
from tests.environment import sweep_size

TABLE = """\
      DO 10 I=1,600
      X=FLOAT(I)/7.0
      Y=SQRT(X)
   10 WRITE(6,20) I,X,Y
   20 FORMAT(1X,I5,F14.6,E16.7)
      END
"""
MACHINES = ("ibm360", "ge635", "ibm1130")


def numeral(chance):
    def digits(most):
        return "".join(chance.choices("0001199257", k=chance.randint(1, most)))

    mantissa = chance.choice(
        [digits(4), f"{digits(3)}.", f".{digits(3)}", f"{digits(3)}.{digits(8)}", f"1.{digits(50)}"]
    )
    exponent = chance.choice(["", "", f"E 0{digits(1)}", f"E-0{digits(1)}", f"D+{digits(3)}"])
    return chance.choice(["", "-"]) + mantissa + exponent


def misread(text, chance):
    at = chance.randrange(len(text))
    changed = text[:at] + chance.choice(["", "0", "7", "07", text[at] * 2]) + text[at + 1 :]
    return changed if figure(changed) else text


def marks_of(texts):
    line, layout = laid_out(texts)
    return Marks([line], [layout], [1], [1])


def test_arrays_judge_numbers_as_the_rule_for_one_does():
    chance = random.Random(0)
    read = [numeral(chance) for _ in range(sweep_size(3000, 200_000))]
    printed = [misread(text, chance) if chance.random() < 0.8 else numeral(chance) for text in read]
    page = Page(marks_of(read))
    answers = page.answers(marks_of(printed), np.arange(len(read)))
    pairs = [(figure(one), figure(other)) for one, other in zip(read, printed, strict=True)]
    assert page.marks.keys.tolist() == [one.key for one, _ in pairs]
    assert page.marks.spellings().tolist() == [one.spelling for one, _ in pairs]
    assert page.significant.tolist() == [one.significant for one, _ in pairs]
    assert answers.kinds.tolist() == [likeness(*pair) for pair in pairs]
    assert answers.apart.tolist() == [(a.key != b.key) * min(characters_apart(a, b), 3) for a, b in pairs]
    assert answers.in_style.tolist() == [one.text == other.text for one, other in pairs]
    assert set(answers.kinds.tolist()) == set(Likeness) - {Likeness.NONE}


def test_two_numbers_have_one_key_just_if_they_have_one_value():
    chance = random.Random(1)
    texts = [*(numeral(chance) for _ in range(5000)), "0.25E 01", "2.5", "25.0-01", "-0.0", "0"]
    values = [Decimal(text.replace("D", "E").replace("E ", "E").replace("0-01", "0E-01")) for text in texts]
    keys = marks_of(texts).keys.tolist()
    assert len(set(keys)) == len(set(values)) == len(set(zip(keys, values, strict=True))) < len(set(texts))


@cache
def lines(machine):
    return [line for line in fanfold.run(TABLE, machine=machine).printout.splitlines() if line.strip()]


def numbers_on(page):
    return [Decimal(word) for line in page for word in line.replace("E ", "E").split()]


@cache
def lineup():
    return Lineup(gather(TABLE), chosen_machines(MACHINES))


@pytest.fixture
def identify(monkeypatch):
    monkeypatch.setattr(alignment, "_MOST_SEARCHED", 0)
    monkeypatch.setattr(segmentation, "_MOST_TAKEN_SINGLY", 0)
    return lambda page: lineup().identify(split_text("\n".join(page), "page"))


@pytest.mark.parametrize(
    "spans",
    [
        [(0, 600)],
        [(0, 100), (101, 400), (460, 600)],
        [(0, 200), (260, 320), (200, 260), (320, 600)],
        [(500, 510)],
        [(0, 597), (598, 600)],
    ],
    ids=["whole", "lines lost", "sheets swapped", "a short part", "a line lost at the end"],
)
def test_a_long_page_is_followed_wherever_it_goes(identify, spans):
    page = [line for start, stop in spans for line in lines("ge635")[start:stop]]
    found = identify(page)
    assert (found.whole.machines, found.misses) == (["ge635"], [])
    for machine in MACHINES:
        theirs = (line for start, stop in spans for line in lines(machine)[start:stop])
        same = sum(a == b for a, b in zip(numbers_on(page), numbers_on(theirs), strict=True))
        assert next(score.matched for score in found.whole.ranking if score.machine == machine) == same


def test_a_long_page_in_step_needs_no_search(identify, monkeypatch):
    searched = []
    monkeypatch.setattr(alignment, "search", lambda page, _: searched.extend(page) or [None] * len(page))
    assert identify(lines("ibm360")).whole.machines == ["ibm360"]
    assert len(searched) < 600


def test_a_long_page_of_two_machines_with_a_misreading(identify):
    page = [*lines("ibm360")[:333], *lines("ibm1130")[333:]]
    page[49] = page[49].replace("7.14", "7.74")
    found = identify(page)
    assert [part.judgement.machines for part in found.stretches] == [["ibm360"], ["ibm1130"]]
    assert abs(found.stretches[1].lines[0] - 334) <= 1
    assert [(miss.line, miss.answer.likeness) for miss in found.misses] == [(50, Likeness.SLIP)]


def test_a_long_page_of_another_program_fits_nothing(identify):
    chance = random.Random(2)
    found = identify([f"{chance.uniform(1000, 9000):14.6f}" * 3 for _ in range(600)])
    assert (found.fits, found.whole.ranking[0].matched) == (False, 0)
