"""A study's program, decks and machines, checked before any work, and the key of each of its rows."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from fanfold.emulation.ibm1130_loader.job_setup import arrange
from fanfold.emulation.io.folders import CarriedFolder, GrantedFolder
from fanfold.emulation.io.unit_bindings import BinaryFile, contents_of, file_name, reusable_units
from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.run.api import gather
from fanfold.harness.run.backends import Options
from fanfold.harness.run.catalog import CarriedProgram, Sources
from fanfold.harness.run.compile_cache import parsed
from fanfold.harness.run.inquiries import inquiry_note
from fanfold.harness.study.build_id import build_id
from fanfold.harness.study.reference_run import ReferenceRun, chosen_machines
from fanfold.harness.study.tasks import Setup
from fanfold.language.reading_options import DEFAULT_READING, ReadingOptions
from fanfold.language.source.files import is_source_name
from fanfold.support import limits
from fanfold.support.atomic_write import FileName, files_in
from fanfold.support.errors import InputError
from fanfold.support.text_file import Text, read_text, visible


class Study:
    """Holds a study's checked program, decks and machines.

    `decks` are files, or folders of them; with none, the program's own deck is used. Decks are read when wanted.
    The files of `folder` are read at once, but for the study's own `outputs`, since a worker may not see the disk.
    """

    def __init__(
        self,
        program: Sources,
        decks: Sequence[str] = (),
        machines: Sequence[str] = (),
        *,
        units: Mapping[int, str] | None = None,
        records: Mapping[int, str] | None = None,
        options: Options | None = None,
        reading: ReadingOptions = DEFAULT_READING,
        each_number: bool = False,
        folder: FileName | None = None,
        outputs: Sequence[FileName] = (),
    ) -> None:
        given = gather(program, [] if decks else None, reading=reading)
        found = self.program = given.program
        # An installed program's place on the disk is no part of a result.
        cards = [text._replace(name=found.source.name) for text in found.texts] if found.is_named else found.texts
        carried = CarriedProgram(found.name, Path(found.source.name), found.home, reading=reading, cards=tuple(cards))
        carried = carried._replace(stand_ins=found.stand_ins, stand_in_cards=tuple(found.stand_in_texts))
        self.warnings = [f"{place}: {text}" for place, text in parsed(carried).warnings]
        self.inquiry_note = inquiry_note(parsed(carried))
        tapes = {number: name for number, name in (units or {}).items() if file_name(name)}
        bindings: dict[int, str | Text | BinaryFile] = {**found.units, **(units or {})}
        unit_files = reusable_units(tapes, records, reading.encoding)
        bindings |= {number: contents_of(number, file) for number, file in unit_files.items()}
        options = options or Options()
        files = None if folder is None else GrantedFolder(folder).whole(without=outputs)
        # A worker's own limit on steps may be another.
        self.setup = Setup(
            carried, bindings, options._replace(max_steps=options.max_steps or limits.STEPS.value), each_number, files
        )._replace(has_deck=bool(decks) or not found.job_deck)

        self.machines = [str(machine) for machine in chosen_machines(machines)]
        if options.core or options.overlays:
            for machine in map(find_machine, self.machines):
                arrange(parsed(carried), machine, options.core if machine.spec.core_sizes else None, options.overlays)
        self.decks = list(dict.fromkeys(_files(decks))) if decks else [given.deck.name]
        self.protected: list[FileName] = [*given.protected, *tapes.values(), *(self.decks if decks else ())]
        self._held = {} if decks else {given.deck.name: given.deck}
        # The same each time that one study is asked for in one folder, whatever its files hold by then.
        asked = program, list(decks), self.machines, units, options, reading, each_number, folder
        self.label = _digest(os.path.realpath("."), *asked)
        self._digest = _digest(
            build_id(),
            [_contents(text) for text in (*cards, *filter(None, found.stand_in_texts))],
            (found.stand_ins, self.setup.has_deck),
            [
                (number, _contents(unit) if isinstance(unit, Text) else unit)
                for number, unit in sorted(bindings.items())
            ],
            [limit.value for limit in vars(limits).values() if isinstance(limit, limits.Limit)],
            self.setup.options,
            reading,
            each_number,
            files and _checksums(files),
        )

    def read(self, deck: str) -> Text:
        """Read a deck. One that can be read only once, such as a pipe, is then held in memory."""
        if deck in self._held:
            return self._held[deck]
        text = read_text(deck, self.program.reading.encoding)
        if deck == "-" or not Path(deck).is_file():
            self._held[deck] = text
        return text

    def reference_run(self, deck: str) -> ReferenceRun:
        return self.setup.reference_run(self.read(deck))

    @property
    def title(self) -> str:
        if len(self.decks) > 1:
            return f"{self.program.name} with {len(self.decks):,} decks"
        deck = self.read(self.decks[0])
        return f"{self.program.name} with {deck.name if deck.lines else 'no cards'}"

    def keys(self, deck: Text) -> dict[str, str]:
        """Map each row's key to its machine. A key changes with anything that could change its row."""
        stem = _digest(self._digest, _contents(deck))
        return {_digest(stem, name): name for name in self.machines}


def _files(decks: Iterable[str]) -> Iterator[str]:
    for deck in decks:
        listed = files_in(deck)
        files = [deck] if listed is None else [file for file in listed if not is_source_name(file)]
        if not files:
            raise InputError(f"{visible(deck)}: this folder holds no decks")
        yield from files


def _contents(text: Text) -> object:
    return text.name, text.lines, list(text.numbers), text.blank_tail, sorted(text.page_starts)


def _checksums(files: CarriedFolder) -> object:
    return [(name, entry, hashlib.sha256(files.read(name)).hexdigest()) for name, entry in files.entries.items()]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]
