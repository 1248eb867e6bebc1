"""Finds and reads the files of a source."""

import os
from collections.abc import Sequence

from fanfold.language.reading_options import DEFAULT_READING, ReadingOptions
from fanfold.language.source.include import read_included
from fanfold.support.atomic_write import FileName, files_in
from fanfold.support.errors import InputError
from fanfold.support.text_file import Text, read_text, visible

SUFFIXES = (".f", ".for", ".ftn", ".f4", ".fiv", ".f66", ".f77", ".fortran")


def read_sources(given: Sequence[FileName | Text], options: ReadingOptions = DEFAULT_READING) -> list[Text]:
    """Read files, or folders of them, and after those the files that they INCLUDE from their own folders.

    A text that is already in memory keeps its place among the files. It has no folder, and so can include nothing.
    """
    texts: list[Text] = []
    known: dict[str, Text] = {}

    def read_once(file: str) -> Text:
        if (key := os.path.normpath(file)) not in known:
            texts.append(known.setdefault(key, read_text(file, options.encoding)))
        return known[key]

    named: list[tuple[Text, str]] = []
    for each in given:
        if isinstance(each, Text):
            texts.append(each)
        else:
            named += [(read_once(file), file) for file in source_files([each])]
    for text, file in named:
        if file != "-":
            read_included(text, file, read_once)
    return texts


def is_source_name(name: str) -> bool:
    """Say whether a file's name ends as a FORTRAN source's does, compressed or not."""
    return name.lower().removesuffix(".gz").removesuffix(".z").endswith(SUFFIXES)


def has_jcl(text: Text) -> bool:
    """Say whether some card of a file starts as IBM's job control cards do, so that the file may be a job."""
    return any(line.startswith("//") for line in text.lines)


def source_files(paths: Sequence[FileName]) -> list[str]:
    return list(dict.fromkeys(file for path in paths for file in _files(os.fspath(path))))


def _files(path: str) -> list[str]:
    if (listed := files_in(path)) is None:
        return [path]
    files = [file for file in listed if is_source_name(file)]
    if not files:
        raise InputError(f"{visible(path)}: this folder has no file whose name ends in {', '.join(SUFFIXES)}")
    return files
