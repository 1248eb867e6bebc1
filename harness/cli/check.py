"""`fanfold check` prints the findings on a listing, and writes the mended source."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import click

from fanfold.harness.check.checker import fixed, review, surest_first
from fanfold.harness.check.findings import CONFIDENCE, SURE, Cards, Finding
from fanfold.harness.cli.options import core_option, json_option, overlay_option, reading_options
from fanfold.harness.cli.terminal import Status, say, show, show_json
from fanfold.harness.run.catalog import PROGRAMS, find_program
from fanfold.language import diagnostics
from fanfold.language.reading_options import ReadingOptions
from fanfold.language.source.files import SUFFIXES, read_sources, source_files
from fanfold.support import limits
from fanfold.support.activity import activity
from fanfold.support.atomic_write import check_writable, write_file
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.text_file import Text, read_text, visible


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Keep the words in their order, which click forgets and `_refuse_another_source` needs."""
        ctx.meta["words"] = list(args)
        return super().parse_args(ctx, args)


@click.command("check", cls=_Command)
@click.argument("paths", metavar="SOURCE...", nargs=-1, required=True)
@click.option("--machine", metavar="M", help="Also say what M would refuse, and what depends on its word length.")
@click.option(
    "--fix",
    metavar="[FILE]",
    is_flag=False,
    flag_value="",
    help="Write the source with the sure corrections to FILE, by default NAME.fixed.f beside it.",
)
@core_option
@overlay_option
@reading_options()
@json_option
def command(
    paths: tuple[str, ...],
    machine: str | None,
    fix: str | None,
    core: str | None,
    overlays: tuple[str, ...],
    reading: ReadingOptions,
    as_json: bool,
) -> Status:
    """Find errors of scanning and retyping in a source.

    SOURCE is a file, a folder, a bundled program's name, or - for standard input. The surest findings come first.
    """
    files = source_files([_shipped(path) for path in paths])
    if fix == "-":
        raise InputError("--fix needs a file's name, for standard output has the findings")
    target = _default_target(paths[0]) if fix == "" else fix
    if target is not None:
        check_writable(target, files)
    sources = read_sources(files, reading)
    if fix and ("--fix", fix, paths[0]) in _threes(click.get_current_context().meta["words"]):
        _refuse_another_source(fix, sources)
    with activity("checking the source"):
        result = review(sources, reading)
    findings = result.findings
    if machine or core or overlays:
        from fanfold.harness.check.portability import checked_machine, load_findings, machine_findings
        from fanfold.harness.run.api import overlay_names

        target_machine = checked_machine(result.analysis, machine)
        unloaded = load_findings(result.analysis, target_machine, core, overlay_names(overlays))
        findings = surest_first([*findings, *machine_findings(result.analysis, target_machine), *unloaded])
    cards = Cards(sources)
    if as_json:
        show_json({"findings": [_as_json(finding, cards) for finding in findings]})
    else:
        show("".join(_as_text(finding, cards) for finding in findings))
        say(_summary(findings), prefix="")
    if result.exhausted:
        say(f"some errors have no reading, since the search went {limits.READINGS.refusal}")
    if target is not None:
        _write_fixed(target, sources, findings, files, result.analysis.program.included)
    return Status.DIFFERENT if findings else Status.DONE


def _shipped(path: str) -> str:
    return str(find_program(path).source) if path.lower() in PROGRAMS else path


def _threes(words: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return zip(words, words[1:], words[2:], strict=False)


def _refuse_another_source(target: str, sources: Sequence[Text]) -> None:
    """Refuse to write over a file that is another source, as `--fix *.f` would.

    An earlier result of --fix may be replaced. It is known by having most of these sources' cards.
    """
    if not (target.lower().endswith(SUFFIXES) and Path(target).is_file()):
        return
    ours = {"".join(card.split()) for text in sources for card in text.lines}
    cards = ["".join(card.split()) for card in read_text(target).lines]
    if 2 * sum(card in ours for card in cards) < len(cards):
        raise InputError(
            f"{visible(target)}: is another source, and --fix would replace it; name the sources before --fix"
        )


def _default_target(path: str) -> str:
    if path == "-":
        raise InputError("--fix needs the name of a file when the source is standard input")
    source = Path(path) if Path(path).name not in ("", "..") else Path(path).resolve()
    target = source.parent / f"{source.stem}.fixed.f"
    if target.exists():
        raise InputError(f"{visible(str(target))}: is there already; to replace it, name it after --fix")
    return str(target)


def _write_fixed(
    target: str, sources: Sequence[Text], findings: Sequence[Finding], files: Sequence[str], included: Collection[str]
) -> None:
    """Write the mended sources as one file. The files that they INCLUDE stay apart, and as they are."""
    own = [finding for finding in findings if finding.place.file not in included]
    texts, count = fixed([text for text in sources if text.name not in included], own)
    lines = (line for text in texts for line in (*text.lines, *[""] * text.blank_tail))
    write_file(target, "".join(line + "\n" for line in lines), [*files, *included])
    say(f"wrote {visible(target)}, with {count} of {counted(len(findings), 'finding')} mended")


def _card(finding: Finding, cards: Cards) -> tuple[str, str | None]:
    """Return the card as the finding saw it, and its likely reading."""
    edit = next((edit for edit in finding.edits if edit.line == finding.place.line), None)
    return (edit.old, edit.new) if edit else (cards.at(finding.place), None)


def _as_text(finding: Finding, cards: Cards) -> str:
    card, reading = _card(finding, cards)
    shown = diagnostics.show(finding.place, f"{CONFIDENCE[finding.confidence]}: {finding.message}", card)
    return shown + (f"\n  > {reading.replace(chr(9), ' ')}\n" if reading else "\n")


def _as_json(finding: Finding, cards: Cards) -> dict[str, object]:
    card, reading = _card(finding, cards)
    return {
        "file": finding.place.file,
        "line": finding.place.line,
        "column": finding.place.column,
        "confidence": CONFIDENCE[finding.confidence],
        "message": finding.message,
        "card": card,
        "reading": reading,
    }


def _summary(findings: Sequence[Finding]) -> str:
    sure = sum(finding.confidence == SURE for finding in findings)
    advice = f"; --fix applies the {sure} sure" if sure else ""
    return f"{counted(len(findings), 'finding', zero='no')}{advice}"
