"""A program's runs on several machines, set against a printout."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fanfold.emulation.target.machine import Machine
from fanfold.harness.identify.alignment import answers_of
from fanfold.harness.identify.answers import Answers, Page
from fanfold.harness.identify.evidence import Judgement, is_explained, judge
from fanfold.harness.identify.marks import Mark, Marks
from fanfold.harness.identify.number_similarity import Figure, Likeness
from fanfold.harness.identify.ocr_reader import Reader
from fanfold.harness.identify.printed_marks import Output, output_of
from fanfold.harness.identify.segmentation import pages, stretches
from fanfold.harness.run.api import Inputs
from fanfold.harness.run.backends import Options
from fanfold.harness.study.reference_run import ReferenceRun
from fanfold.support.activity import activity, map_counted
from fanfold.support.collector import collector_paused
from fanfold.support.errors import InputError
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text

_MOST_DECIDING = 10


class Part(NamedTuple):
    """A page, or a stretch that one machine accounts for."""

    pages: tuple[int, int]
    lines: tuple[int, int]  # of the file
    judgement: Judgement


class Answer(NamedTuple):
    """What one machine prints for one number of the page."""

    read: Figure
    printed: Figure | None
    likeness: Likeness


class Miss(NamedTuple):
    """A number that is not reproduced by the best machine for its stretch."""

    line: int
    machine: str
    answer: Answer


class Identification(Frozen):
    whole: Judgement
    pages: list[Part]
    stretches: list[Part]
    fits: bool  # every stretch has a machine
    misses: list[Miss]
    deciding: list[Mark]  # the first few that the first machine of the whole reproduces, and the second does not

    @property
    def is_mixed(self) -> bool:
        return self.fits and len(self.stretches) > 1


class Lineup:
    """Holds a program's runs on several machines, to be set against printouts.

    The runs are made once, for any number of printouts. A machine that refuses the source prints nothing.
    """

    def __init__(self, inputs: Inputs, machines: Sequence[Machine], options: Options | None = None) -> None:
        # A job that was printed did fit in core, by whatever means.
        runner = ReferenceRun(inputs, (options or Options())._replace(core="unlimited"))
        self.stops: dict[str, str] = {}
        self._computes_as = {
            str(machine): machine.spec.computes_as
            for machine in machines
            if machine.spec.computes_as and machine.arithmetic_name == machine.name
        }
        refusals = []

        def output(machine: Machine) -> Output:
            try:
                run = runner.run(machine)
            except InputError as refusal:
                refusals.append(refusal)
                self.stops[str(machine)] = str(refusal)
                return Output(Marks((), (), (), ()), frozenset())
            if run.stop:
                self.stops[str(machine)] = str(run.stop)
            return output_of(run)

        def output_alone(machine: Machine) -> Output:
            """Free each run before the next. Its job has cycles, which the collector may be slow to come to."""
            with collector_paused(collects=True):
                return output(machine)

        outputs = map_counted("machine", output_alone, machines)
        if len(refusals) == len(machines):
            raise refusals[0]
        self._outputs = {str(machine): each.marks for machine, each in zip(machines, outputs, strict=True)}
        self._reader = Reader(outputs)

    def identify(self, printout: Text) -> Identification:
        """Rank the machines on a printout: on the whole, page by page, and stretch by stretch."""
        with collector_paused():
            return self._identified(printout)

    def _identified(self, printout: Text) -> Identification:
        with activity("reading the printout"):
            page = Page(marks := self._reader.read(printout))
        if not len(marks):
            raise InputError(f"{printout.name}: holds no numbers, so it cannot tell machines apart")
        found = map_counted("matching machine", lambda printed: answers_of(page, printed), self._outputs.values())
        answers = dict(zip(self._outputs, found, strict=True))
        (whole,) = judge(page, answers, [slice(0, len(marks))], self._computes_as)
        answers = {score.machine: answers[score.machine] for score in whole.ranking}  # so a page's ties are ordered
        first, *others = (answers[score.machine] for score in whole.rivals)
        sheets = pages(marks, self._outputs[whole.rivals[0].machine], first)
        page_of = np.repeat([number for number, _ in sheets], [sheet.stop - sheet.start for _, sheet in sheets])

        def parts_of(spans: Sequence[slice]) -> list[Part]:
            ends = np.array([[span.start, span.stop - 1] for span in spans])
            places = (map(tuple, numbers.tolist()) for numbers in (page_of[ends], marks.lines_at(ends)))
            return list(map(Part, *places, judge(page, answers, spans, self._computes_as)))

        spans = stretches(page, answers, [sheet.start for _, sheet in sheets])
        parts = parts_of(spans)
        account = [(span, each.judgement.ranking[0].machine) for span, each in zip(spans, parts, strict=True)]
        # Judged together too: a strange machine could pass for several known ones, a short stretch for each.
        kinds = np.concatenate([answers[machine].kinds[span] for span, machine in account])
        fits = all(each.judgement.fits for each in parts) and is_explained(kinds, page.significant, page.lengths)
        misses = [miss for span, machine in account for miss in self._misses(marks, span, machine, answers[machine])]
        is_deciding = (first.kinds == Likeness.SAME) & ((others[0] if others else first).kinds != Likeness.SAME)
        deciding = [marks[at] for at in np.flatnonzero(is_deciding)[:_MOST_DECIDING]]
        return Identification(whole, parts_of([sheet for _, sheet in sheets]), parts, fits, misses, deciding)

    def _misses(self, marks: Marks, span: slice, machine: str, answers: Answers) -> Iterator[Miss]:
        missed = span.start + np.flatnonzero(answers.kinds[span] != Likeness.SAME)
        places, kinds = answers.places[missed], map(Likeness, answers.kinds[missed].tolist())
        partners = iter(self._outputs[machine].figures(places[places >= 0]))
        for line, read, kind in zip(marks.lines_at(missed).tolist(), marks.figures(missed), kinds, strict=True):
            yield Miss(line, machine, Answer(read, None if kind is Likeness.NONE else next(partners), kind))
