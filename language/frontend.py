"""Turns files or texts into an `ast.Program`, or raises a SourceError with every error."""

from collections.abc import Sequence

from fanfold.language import ast
from fanfold.language.diagnostics import Diagnostic, Rule, SourceError, Topic
from fanfold.language.parser.source_file import analyse, in_card_order
from fanfold.language.reading_options import DEFAULT_READING, ReadingOptions
from fanfold.language.source.files import read_sources
from fanfold.support.atomic_write import FileName
from fanfold.support.text_file import Text


def read_program(
    *paths: FileName, dialect: str | None = None, options: ReadingOptions = DEFAULT_READING
) -> ast.Program:
    """Read and parse files, or folders of them. With a dialect, also refuse what that compiler refused."""
    return parse_sources(read_sources(paths, options), dialect, options)


def parse_sources(
    texts: Sequence[Text], dialect: str | None = None, options: ReadingOptions = DEFAULT_READING
) -> ast.Program:
    """Parse texts as one program. No file is opened: whatever they INCLUDE must be among them."""
    analysis = analyse(texts, options)
    errors = analysis.errors
    if dialect is not None:
        from fanfold.language.dialects.conformance import refusals

        errors = in_card_order(refusals(analysis, dialect))
    if errors:
        is_refused_whole = errors[0].rule is Rule.ANOTHER_LANGUAGE and len(errors) == 1
        raise SourceError(errors if is_refused_whole else _without_echoes(errors, texts), analysis.program.sources)
    return analysis.program


def _without_echoes(errors: list[Diagnostic], texts: Sequence[Text]) -> list[Diagnostic]:
    """Replace the errors of a file that has slipped out of its columns by one that says so."""
    from fanfold.language.parser.column_shift import misalignment

    faulty = {error.place.file for error in errors}
    for text in texts:
        if text.name in faulty and (slip := misalignment(text)):
            cause = Diagnostic(slip.place, f"{slip.cause}; `fanfold check --fix` moves them back", Topic.LAYOUT)
            errors = [*(error for error in errors if error.place.file != text.name), cause]
    return errors
