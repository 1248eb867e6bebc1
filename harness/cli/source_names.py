"""Tells the sources on a command line from the decks that follow them."""

import os
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path

from fanfold.harness.run.catalog import PROGRAMS, stand_in
from fanfold.language.reading_options import ReadingOptions
from fanfold.language.source.files import has_jcl, is_source_name, read_sources
from fanfold.support.errors import InputError
from fanfold.support.limits import limit_settings
from fanfold.support.text_file import Text, file_and_member, read_text


def split_names(
    program: str, others: Sequence[str], most_decks: int | None, reading: ReadingOptions
) -> tuple[list[str], list[str]]:
    """Return the sources and the decks.

    The names after PROGRAM that end as FORTRAN files do are further sources. A program may take FORTRAN as its data,
    however, so where they could be the decks they are sources only if they supply something that PROGRAM lacks.
    After an OS/360 job, each NAME=FILE, FORTRAN file and procedure is a source, wherever it stands.
    """
    if not others or program in PROGRAMS:
        return [program], list(others)

    def is_source(name: str) -> bool:
        return is_source_name(name) or _is_source_on_a_tape(name, reading)

    if _is_os_job(program, reading):
        decks = [name for name in others if not (stand_in(name) or is_source(name) or _is_jcl(name))]
        return [program, *(name for name in others if name not in decks)], decks
    further = list(takewhile(is_source, others))
    could_be_decks = most_decks is None or len(others) <= most_decks
    if further and could_be_decks and not _supplies(further, program, reading):
        further = []
    return [program, *further], list(others[len(further) :])


def _is_source_on_a_tape(name: str, reading: ReadingOptions) -> bool:
    """Say whether a name is that of a file on a tape, which has no ending to go by, and that file is FORTRAN."""
    if file_and_member(name)[1] is None:
        return False
    from fanfold.language.parser.source_file import analyse

    try:
        return not analyse(read_sources([name], reading), reading._replace(main=None)).errors
    except InputError:
        return False


def _is_os_job(name: str, reading: ReadingOptions) -> bool:
    text = _text_of(name, reading.encoding)
    if text is None or reading.main is not None or not has_jcl(text):
        return False
    from fanfold.language.source.job_control import is_os_job

    return is_os_job(text)


def _is_jcl(name: str) -> bool:
    text = _text_of(name, None)
    return text is not None and bool(text.lines) and text.lines[0].startswith("//")


def _text_of(name: str, encoding: str | None) -> Text | None:
    """Read a file to see what it holds, unless it is a pipe, which can be read only once."""
    if name == "-" or (os.path.exists(name) and not os.path.isfile(name)):  # noqa: PTH110, PTH113 - which take any name
        return None
    try:
        return read_text(name, encoding)
    except InputError:
        return None


def _supplies(further: Sequence[str], program: str, reading: ReadingOptions) -> bool:
    """Say whether the further files hold a main program, BLOCK DATA or a routine that `program` needs."""
    from fanfold.harness.run.kept_programs import digest_of, kept, key_of

    if program == "-" or not all(Path(file_and_member(name)[0]).is_file() for name in further):
        return False  # a pipe can be read only once
    if not (Path(file_and_member(program)[0]).is_file() or Path(program).is_dir()):
        return False
    try:
        own = read_sources([program], reading)
    except InputError:
        return True
    try:
        others = read_sources(further, reading)
    except InputError:
        others = []
    digest, decide = digest_of([*own, *others]), partial(_needs, own, others, reading)
    return kept(key_of(digest, "supplies", len(own), reading, limit_settings()), decide) if digest else decide()


def _needs(own_texts: Sequence[Text], other_texts: Sequence[Text], reading: ReadingOptions) -> bool:
    from fanfold.language.analysis.unresolved import missing_routines
    from fanfold.language.ast import Kind
    from fanfold.language.parser.source_file import analyse

    try:
        own = analyse(own_texts, reading).program
    except InputError:
        return True  # as where --main names a program of another file
    try:
        other = analyse(other_texts, reading._replace(main=None)).program if other_texts else None
    except InputError:
        return False
    return other is not None and (
        own.main is None
        or any(routine.kind is Kind.BLOCK_DATA for routine in other.routines)
        or any(other.routine(symbol.name) for symbol in missing_routines(own))
    )
