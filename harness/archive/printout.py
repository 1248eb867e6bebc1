"""Measures how much of a period printout a run reproduces."""

from fanfold.emulation.io.result import Run
from fanfold.harness.archive.record import Reproduced
from fanfold.harness.compare.api import pair_printout
from fanfold.harness.identify.alignment import answers_of
from fanfold.harness.identify.answers import Page
from fanfold.harness.identify.number_similarity import Likeness
from fanfold.harness.identify.ocr_reader import Reader
from fanfold.harness.identify.printed_marks import output_of
from fanfold.support.text_file import Text


def reproduced(run: Run, printout: Text) -> Reproduced:
    """Count a printout's lines and numbers, and those that the run prints too.

    Lines are paired as `compare` pairs them, and numbers as `identify` does, so the printout may be a part or a scan.
    """
    pairs = [(ours, theirs) for ours, theirs in pair_printout(run, printout) if theirs]
    lines = sum(ours is not None and ours.text.split() == theirs.text.split() for ours, theirs in pairs)
    output = output_of(run)
    page = Page(Reader([output]).read(printout))
    same = int((answers_of(page, output.marks).kinds == Likeness.SAME).sum())
    return Reproduced(len(pairs), lines, len(page.marks), same)
