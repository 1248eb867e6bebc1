"""Sums up a parsed source in the few facts that choose its machine and set up its job."""

import re
from contextlib import suppress

from fanfold.emulation.ibm1130_loader.control_cards import Monitor, read_monitor
from fanfold.harness.run.inquiries import own_constants_note
from fanfold.language import ast
from fanfold.support.errors import InputError, Place
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text

_DOS_COMPILER = re.compile(r"// EXEC F?FORTRAN\b")


class Outline(Frozen):
    """Holds what a plain run needs of a source, besides its compiled code. `ast.Program` explains most of it."""

    standard: int
    first_later: Place | None
    deck: Text | None
    has_commercial_signs: bool
    warnings: tuple[tuple[Place, str], ...]
    files: tuple[ast.FileName, ...]  # those on a CDC PROGRAM card
    is_for_dos: bool
    monitor: Monitor | None  # None if its cards are wrong
    own_constants_note: str | None


def outline_of(source: ast.Program) -> Outline:
    """Sum up a parsed source."""
    monitor = None
    with suppress(InputError):
        monitor = read_monitor(source)
    return Outline(
        standard=source.standard,
        first_later=source.first_later,
        deck=source.deck,
        has_commercial_signs=source.has_commercial_signs,
        warnings=source.warnings,
        files=source.main.files if source.main else (),
        is_for_dos=any(_DOS_COMPILER.match(card.text) for card in source.controls),
        monitor=monitor,
        own_constants_note=own_constants_note(source),
    )
