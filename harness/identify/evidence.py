"""What a stretch of numbers says of each machine: how many it reproduces, and whether misreading explains the rest."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fanfold.harness.identify.answers import Answers, Page
from fanfold.harness.identify.marks import Indexes
from fanfold.harness.identify.number_similarity import Likeness

_LEAST_EXPLAINED = 0.7  # of the significant digits
_MOST_NOISE = 0.06  # misses for each character
_EXCUSED = 0.01  # of the numbers, whatever is wrong with them
_UNLIKELY = 0.001


class Score(NamedTuple):
    machine: str
    matched: int
    total: int
    close: int  # not matched, but for a slip or the last digits
    characters_apart: int  # over the numbers that are not matched
    in_style: int  # matched to the character


class Judgement(NamedTuple):
    ranking: list[Score]
    fits: bool  # the first of the ranking
    # Of machines that compute the same numbers and differ only in printing, the first in the ranking stands for the
    # others. This gives, for each of the others, the one that stands for it.
    represented_by: Mapping[str, str]

    @property
    def rivals(self) -> list[Score]:
        """The ranking, without the machines that another stands for."""
        return [score for score in self.ranking if score.machine not in self.represented_by]

    @property
    def machines(self) -> list[str]:
        """The rivals that fit, and that the numbers cannot tell apart."""
        best = self.ranking[0].matched
        return [score.machine for score in self.rivals if self.fits and score.matched == best]

    @property
    def variants(self) -> dict[str, str]:
        """The machines that print this page just as one that fits does, each with the name of that one."""
        scores = {score.machine: score[1:] for score in self.ranking}
        return {
            variant: chosen
            for variant, chosen in self.represented_by.items()
            if chosen in self.machines and scores[variant] == scores[chosen]
        }


def judge(
    page: Page, answers: Mapping[str, Answers], stretches: Sequence[slice], computes_as: Mapping[str, str] = {}
) -> list[Judgement]:
    """Rank the machines on each of some stretches, which divide up the page.

    `computes_as` gives, for a machine, another that has the same numbers.
    """
    by_machine = [_scores(machine, own, stretches) for machine, own in answers.items()]
    judgements = []
    for stretch, *scores in zip(stretches, *by_machine, strict=True):
        scores.sort(key=lambda score: (-score.matched, score.characters_apart, -score.in_style))
        first_of: dict[str, str] = {}
        firsts = {
            each.machine: first_of.setdefault(computes_as.get(each.machine, each.machine), each.machine)
            for each in scores
        }
        represented_by = {machine: first for machine, first in firsts.items() if machine != first}
        kinds = answers[scores[0].machine].kinds
        fits = is_explained(kinds[stretch], page.significant[stretch], page.lengths[stretch])
        judgements.append(Judgement(scores, fits, represented_by))
    return judgements


def _scores(machine: str, answers: Answers, stretches: Sequence[slice]) -> list[Score]:
    is_close = (answers.kinds == Likeness.SLIP) | (answers.kinds == Likeness.NEAR)
    columns = answers.kinds == Likeness.SAME, is_close, answers.apart, answers.in_style
    starts = [stretch.start for stretch in stretches]
    sums = (np.add.reduceat(column, starts, dtype=np.intp).tolist() for column in columns)
    return [
        Score(machine, matched, stretch.stop - stretch.start, close, apart, in_style)
        for stretch, matched, close, apart, in_style in zip(stretches, *sums, strict=True)
    ]


def is_explained(kinds: NDArray[np.int8], significant: Indexes, lengths: Indexes) -> bool:
    """Say whether misreading can account for the numbers that a machine does not reproduce.

    Misreading strikes any digit alike; another arithmetic strikes the last ones, and another deck most of them.
    Each number comes with its likeness, its significant digits and its length.
    """
    counts = np.bincount(kinds, minlength=len(Likeness)).tolist()
    digits = np.bincount(kinds, np.maximum(significant, 1), len(Likeness))
    if not counts[Likeness.SAME] or digits[Likeness.SAME] + digits[Likeness.SLIP] < _LEAST_EXPLAINED * digits.sum():
        return False
    lengths = lengths[kinds != Likeness.NONE].astype(np.int64)
    characters = int(lengths.sum())
    slips, others = counts[Likeness.SLIP], counts[Likeness.NEAR] + counts[Likeness.OTHER]
    if slips + others > 1 + _MOST_NOISE * characters:
        return False
    # A misreading is not seen as a slip if it strikes the last digit, a short number, or one that is struck twice.
    unseen = int(np.where(lengths <= 2, lengths, 1).sum())
    twice = slips / characters * int((lengths * (lengths - 1) // 2).sum())
    chance = (unseen + twice) / (characters + twice)
    return bool(others <= _EXCUSED * len(lengths) or _at_least(others, slips + others, chance) > _UNLIKELY)


def _at_least(count: int, trials: int, chance: float) -> float:
    from scipy.special import bdtrc

    return float(bdtrc(count - 1, trials, chance))
