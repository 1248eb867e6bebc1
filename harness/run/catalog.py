"""The programs that come with fanfold, and a user's own."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from fanfold import fortran_original
from fanfold.language.reading_options import DEFAULT_READING, ReadingOptions
from fanfold.language.source.files import has_jcl, read_sources
from fanfold.support.atomic_write import FileName, path_of
from fanfold.support.errors import InputError
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text, exists, read_text, split_text, visible

_ORIGINALS = Path(fortran_original.__file__).parent
_TEXT_NAME = "source text"
_STAND_IN = re.compile(r"([\w@#$.-]+(?:\([\w@#$+-]+\))?)=(.+)")

Sources = FileName | Sequence[FileName]  # a string of several lines is the source's text


class Program(Frozen, dict=True):
    """A program's source, with the options by which it is read."""

    name: str
    source: Path  # a file, or a folder of them
    home: str = "ibm360"  # where it runs by default if it is FORTRAN IV: see `compile_cache.home_machine`
    units: Mapping[int, str] = {}  # its own reader, printer and punch
    example: Path | None = None
    purpose: str = ""
    paper: str = ""
    reading: ReadingOptions = DEFAULT_READING
    parts: tuple[Path | Text, ...] = ()  # all of its files, folders and texts, if `source` is not the only one
    stand_ins: tuple[tuple[str, str], ...] = ()  # the name and the file of each NAME=FILE, for an OS/360 job
    follows_jcl: bool = True  # else the FORTRAN in an OS/360 job is run alone

    @property
    def is_named(self) -> bool:
        return self.example is not None

    @property
    def is_as_shipped(self) -> bool:
        """Say whether it is a named program, read as it was when it was ported and compiled."""
        reading = self.reading
        usual = reading.standard != 77 and reading.columns == DEFAULT_READING.columns
        return self.is_named and usual and reading.main is None and not reading.debug_lines

    @property
    def files(self) -> list[FileName]:
        """List the files that are, or may be, part of the source. No output may replace them."""
        paths = [part for part in self.parts or [self.source] if isinstance(part, Path)]
        return [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]

    @cached_property
    def job_deck(self) -> Text | None:
        """Return the file that holds an OS/360 job, if the program is one. Its other files serve that job."""
        if self.is_named or not self.follows_jcl or self.reading.main is not None:
            return None
        if not any(map(has_jcl, self.texts)):
            return None
        from fanfold.language.source.job_control import is_os_job

        return next((text for text in self.texts if is_os_job(text)), None)

    @cached_property
    def stand_in_texts(self) -> list[Text | None]:
        """Read the file of each NAME=FILE. One that is not there yet is for output."""
        return [read_text(file, self.reading.encoding) if exists(file) else None for _, file in self.stand_ins]

    @cached_property
    def texts(self) -> list[Text]:
        """Read the source's files, only once, for it may be a pipe."""
        reading = self.reading._replace(encoding=None) if self.is_named else self.reading  # only its deck is the user's
        return read_sources(self.parts or [self.source], reading)


class CarriedProgram(Program):
    """A program that holds its own cards, and so opens no file."""

    cards: tuple[Text, ...] = ()
    stand_in_cards: tuple[Text | None, ...] = ()

    @cached_property
    def stand_in_texts(self) -> list[Text | None]:
        return list(self.stand_in_cards)

    @cached_property
    def texts(self) -> list[Text]:
        return list(self.cards)


def _named(name: str, home: str, purpose: str, paper: str, units: Mapping[int, str] | None = None) -> Program:
    folder = _ORIGINALS / name
    return Program(name, folder / f"{name}.f", home, units or {}, folder / "example.dat", purpose, paper)


PROGRAMS = {
    program.name: program
    for program in (
        _named(
            "binom",
            "ibm1130-extended",
            "Poisson, binomial and negative binomial fits, with chi-square tests",
            "Ondrick and Griffiths 1969",
        ),
        _named(
            "negbin",
            "ibm360",
            "Maximum-likelihood fit of the negative binomial",
            "Saila, Flowers and Campbell",
            {1: "reader", 3: "printer"},
        ),
        _named("kwikr8", "ge635", "Polynomial regression and trend surfaces, with maps", "Esler, Smith and Davis 1968"),
        _named("snort", "univac1108", "Tests of normality, and of two samples against each other", "Preston 1970"),
        _named("logist", "cdc6400", "Logistic regression by maximum likelihood", "Chung 1978", {7: "punch"}),
    )
}


def find_program(given: Sources, reading: ReadingOptions = DEFAULT_READING) -> Program:
    """Find a named program, or a user's by its path, by its text, or by a list of paths and texts."""
    several = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    if not several:
        raise InputError("the list of source files is empty")
    if pairs := [pair for each in several[1:] if (pair := stand_in(each))]:
        program = find_program([several[0], *(each for each in several[1:] if not stand_in(each))], reading)
        if not program.job_deck:
            raise InputError(
                f"{visible('='.join(pairs[0]))}: NAME=FILE is for an OS/360 job, and {program.name} is none"
            )
        texts, program = program.texts, program._replace(stand_ins=tuple(pairs))
        vars(program)["texts"] = texts  # a pipe can be read only once
        return program
    if len(several) == 1 and not _is_text(several[0]):
        found = _find_one(several[0])
        return found if reading == DEFAULT_READING else found._replace(reading=reading)
    parts = tuple(_part(each, number if len(several) > 1 else None) for number, each in enumerate(several, 1))
    name = parts[0].name if isinstance(parts[0], Text) else visible(str(parts[0]))
    return Program(name, Path(name), reading=reading, parts=parts)


def stand_in(given: object) -> tuple[str, str] | None:
    """Split NAME=FILE, which gives the file for a job's data set, load module or procedure."""
    found = _STAND_IN.fullmatch(given) if isinstance(given, str) and not os.path.lexists(given) else None
    return (found[1].upper(), found[2]) if found else None


def _is_text(given: object) -> bool:
    return isinstance(given, str) and "\n" in given and not os.path.lexists(given)


def _part(given: FileName, number: int | None) -> Path | Text:
    if _is_text(given):
        return split_text(str(given), _TEXT_NAME if number is None else f"{_TEXT_NAME} {number}")
    name = path_of(given, "each source")
    if not (name and exists(name)):
        raise InputError(f"{visible(name)}: there is no such source file or folder")
    return Path(name)


def _find_one(program: FileName) -> Program:
    if isinstance(program, str) and program in PROGRAMS:
        return PROGRAMS[program]
    name = path_of(program, "program")
    if name and exists(name):
        return Program(visible(name), Path(name))
    if isinstance(program, str) and program.lower() in PROGRAMS:
        return PROGRAMS[program.lower()]
    if Path(name).suffix or os.sep in name:
        raise InputError(f"{visible(name)}: there is no such source file or folder")
    raise InputError(f"{name!r} is neither a source file nor one of the programs: {', '.join(PROGRAMS)}")
