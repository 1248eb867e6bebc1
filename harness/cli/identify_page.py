"""Shows what `fanfold identify` finds on the terminal."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from fanfold.harness.cli.terminal import show, show_table
from fanfold.harness.identify.number_similarity import Likeness
from fanfold.harness.identify.ranking import Identification, Part
from fanfold.support.plurals import counted, listed

_ROWS_SHOWN = 40
_MISSES_SHOWN = 8
_WIDTH = 110
_MOSTLY = 0.8
_SLIM_LEAD = 2


def show_identification(found: Identification, name: str) -> None:
    """Print the verdict, the ranking, the pages, and the numbers that are not reproduced."""
    show("".join(fill(sentence, _WIDTH, break_on_hyphens=False) + "\n" for sentence in _verdict(found, name)))
    if len(found.stretches) > 1 and (found.fits or not all(part.judgement.fits for part in found.stretches)):
        _show_parts(found.stretches)
    show("\n")
    rows = [(score.machine, f"{score.matched:,}", f"{score.total:,}") for score in found.whole.ranking]
    show_table(("Machine", "Reproduces", "Of"), rows, right=(1, 2))
    if len(found.pages) > 1:
        show("\nPage by page\n")
        _show_parts(found.pages, gap="")
    _show_misses(found)


def _verdict(found: Identification, name: str) -> Iterator[str]:
    best = found.whole.ranking[0]
    share = f"{best.matched:,} of the {counted(best.total, 'number')}"
    if found.is_mixed:
        together = sum(part.judgement.ranking[0].matched for part in found.stretches)
        yield f"More than one machine printed {name}: together they reproduce {together:,} of {best.total:,} numbers."
    elif found.fits:
        yield from _one_machine(found, name, share)
    elif best.matched + best.close > _MOSTLY * best.total:
        yield f"No machine fits {name}. The nearest, {best.machine}, reproduces {share}."
        yield "Most of the rest are close: the cause may be another machine or compiler, or an error in the deck."
    elif any(part.judgement.fits for part in found.stretches):
        yield f"No machine fits the whole of {name}, but parts of it fit. The rest may come from other cards."
    else:
        yield f"No machine fits {name}. The nearest, {best.machine}, reproduces {share}."
        yield "Most of the rest are not even close. Was the page printed by this program, from this deck?"


def _one_machine(found: Identification, name: str, share: str) -> Iterator[str]:
    ranking, machines = found.whole.rivals, found.whole.machines
    best = ranking[0]
    if len(machines) == 1:
        rival = [f"; the next, {score.machine}, reproduces {score.matched:,}" for score in ranking[1:2]]
        yield f"{best.machine} fits {name}: it reproduces {share}{''.join(rival)}."
        if 0 < len(found.deciding) <= _SLIM_LEAD:
            places = [f"{mark.figure.text} on line {mark.line}" for mark in found.deciding]
            yield f"That lead rests on {listed(places)} alone: check it against the original."
    else:
        yield f"{listed(machines)} fit {name}, and cannot be told apart: each reproduces {share}."
        styled = [score.machine for score in ranking[: len(machines)] if score.in_style == best.matched]
        if 0 < len(styled) < len(machines):
            yield f"If its zeros and exponents are as they were printed, their style is that of {listed(styled)}."
    if best.matched < best.total:
        yield "The rest may be misread, or not be the program's."
    for other, chosen in found.whole.represented_by.items():
        if other in found.whole.variants:
            yield f"{other} computes the same numbers as {chosen}, and nothing here shows how their printing differs."
        elif chosen in machines:
            yield f"{other} computes the same numbers, but the page is printed in the style of {chosen}."


def _show_parts(parts: Sequence[Part], gap: str = "\n") -> None:
    rows = []
    for pages, lines, judgement in parts[:_ROWS_SHOWN]:
        best, machines = judgement.ranking[0], judgement.machines
        rival = [f"{score.machine} ({score.matched:,})" for score in judgement.rivals[len(machines) :][:1]]
        others = [score.machine for score in judgement.rivals[len(machines) :]]
        fitting = ", ".join(machines) or "none"
        if len(machines) > len(others) + 1:
            fitting = f"any but {', '.join(others)}" if others else "any"
        share = f"{best.matched:,} of {best.total:,}" if machines else f"- of {best.total:,}"
        rows.append((_span(pages), _span(lines), share, fitting, "".join(rival)))
    show(gap)
    show_table(("Page", "Lines", "Numbers", "Fits", "Next"), rows, right=(0, 1, 2))
    if len(parts) > _ROWS_SHOWN:
        show(f"and {len(parts) - _ROWS_SHOWN:,} more; --json lists them\n")


def _span(ends: tuple[int, int]) -> str:
    return "-".join(map(str, dict.fromkeys(ends)))


def _show_misses(found: Identification) -> None:
    misses = [miss for miss in found.misses if found.fits or miss.answer.likeness in (Likeness.NEAR, Likeness.SLIP)]
    if not misses or (not found.fits and 2 * len(misses) < len(found.misses)):
        return
    show("\nNot reproduced\n")
    rows = [
        (str(line), read.text, printed.text if printed else "no such number", machine)
        for line, machine, (read, printed, _) in misses[:_MISSES_SHOWN]
    ]
    show_table(("Line", "The page has", "The run has", "On"), rows, right=(0, 1, 2))
    if len(found.misses) > len(rows):
        show(f"and {len(found.misses) - len(rows):,} more; --json lists them\n")
