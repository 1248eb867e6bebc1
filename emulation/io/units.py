"""Keeps the table of which medium each unit number means. A number gets its meaning when bound, or first used."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

from fanfold.emulation.io.folders import Folder
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.media import Allowance, Annotation, DirectFile, Listing, Medium, Reel
from fanfold.emulation.io.named_files import NamedFiles
from fanfold.emulation.io.result import PLOTTER, PRINTER, PUNCH, READER, STANDARD_ERROR, UnitName
from fanfold.emulation.io.tape_file import TapeFile, parse_tape
from fanfold.emulation.io.unit_bindings import Binding, contents_of, file_name, is_a_role
from fanfold.emulation.target.faults import JobAborted
from fanfold.support.errors import InputError
from fanfold.support.text_file import CARD_WIDTH, Text, exists

LARGEST_UNIT = 32767
_EVERYWHERE: dict[UnitName, str] = {5: READER, 6: PRINTER}
_Reel = TypeVar("_Reel", bound=Reel)


class Units:
    def __init__(self, console: Console, deck: Text, bindings: Mapping[int, Binding], folder: Folder | None) -> None:
        self._console = console
        self._allowance = allowance = Allowance()
        cards = self._up_to_the_monitor(deck)
        self.deck = Reel(READER, console, allowance, lambda: TapeFile(cards, cards.lines))
        self.deck.mount()
        self.deck.width = CARD_WIDTH
        self.printer = Listing(PRINTER, console, allowance)
        self.punch = Listing(PUNCH, console, allowance)
        self.named = NamedFiles(console, folder)
        self.tapes: dict[int, Medium] = {}
        self.files: dict[int, str] = {}  # the tapes that are bound to files
        self.roles: dict[int, str] = {}  # the units that are bound to reader, printer or punch
        self.allowed: set[int] | None = None  # the only devices that a strict job may use, if it names them
        self.disk_files_apart = console.devices.numbers_disk_files_apart
        self.connected: dict[UnitName, Medium] = {}  # the files that FORTRAN 77 has put on units
        self._aliases: dict[UnitName, int] = {}
        self._disk_names: dict[UnitName, str] = {}  # of the direct-access files whose numbers are devices' too
        self._inputs: dict[UnitName, Medium] = {READER: self.deck}
        self._outputs: dict[UnitName, Medium] = {PRINTER: self.printer, PUNCH: self.punch}
        for number, binding in bindings.items():
            self.bind(number, binding)

    def bind(self, number: int, binding: Binding) -> None:
        """Bind a unit. Its first binding holds, so the user's outranks a PROGRAM card's."""
        if type(number) is not int or not 0 <= number <= LARGEST_UNIT:
            raise InputError(f"a unit is a whole number from 0 to {LARGEST_UNIT}, not {number!r}")
        if number in self.tapes or number in self.roles:
            return
        if is_a_role(binding):
            self.roles[number] = binding
            table = self._inputs if binding == READER else self._outputs
            table[number] = table[binding]
            return
        if (name := file_name(binding)) is not None:
            self.files[number] = name

        def load() -> TapeFile:
            contents, console = contents_of(number, binding), self._console
            if isinstance(contents, Text):
                return parse_tape(contents, str(console.machine))
            from fanfold.emulation.io.binary_units import mounted

            return mounted(contents, number, console.machine, console.warn)

        self._mount(number, Reel(number, self._console, self._allowance, load))

    def allocate(
        self, number: int, kind: type[_Reel], load: Callable[[], TapeFile], device: str | None = None
    ) -> _Reel:
        """Mount the records that job control gives a unit, whatever its binding. They also stand in for `device`."""
        reel = kind(READER if device == READER else number, self._console, self._allowance, load)
        self.roles.pop(number, None)
        if device == READER:
            reel.width, self.roles[number] = self.deck.width, READER
            self._inputs = {unit: reel if each is self.deck else each for unit, each in self._inputs.items()}
            self._inputs[number] = self.deck = reel
        else:
            self._mount(number, reel)
            self._outputs |= {device: reel} if device else {}
        return reel

    def take_over(self, other: "Units", numbers: Iterable[int]) -> None:
        """Go on with an earlier job's named files, and with some of its tapes, which are rewound."""
        self.named = other.named
        for number in other.tapes.keys() & numbers:
            medium = self._mount(number, other.tapes[number])
            medium.console, medium.allowance = self._console, self._allowance
            medium.rewind()

    def is_left_unread(self, number: int) -> bool:
        """Say whether a tape's records will be lost. One that was read back after its last WRITE was scratch."""
        tape = self.tapes[number]
        return number not in self.files and not (tape.was_read or tape is self.standard_error)

    @contextmanager
    def with_cards(self, name: str, cards: Sequence[str]) -> Iterator[Medium]:
        """Put other cards in the reader for the length of a block, and give the deck that they make."""
        text, usual = Text(name, tuple(cards), ()), self.deck
        deck = Reel(READER, self._console, self._allowance, lambda: TapeFile(text, text.lines, is_plain=False))
        deck.mount()
        deck.width, deck.typed = usual.width, len(cards)
        self._change_deck(deck)
        try:
            yield deck
        finally:
            self._change_deck(usual)

    def _change_deck(self, deck: Reel) -> None:
        self._inputs.update({unit: deck for unit, medium in self._inputs.items() if medium is self.deck})
        self.deck = deck

    def lift_card_width(self) -> None:
        """Let the records of the reader and the punch be of any length, as lines of a file are."""
        self.deck.width = self.punch.width = None

    @property
    def standard_error(self) -> Medium | None:
        """Unit 0, if a FORTRAN 77 program has used it and it is bound to no file."""
        is_free = self._console.standard == 77 and STANDARD_ERROR not in self.files
        return self.tapes.get(STANDARD_ERROR) if is_free else None

    def join(self, numbers: Sequence[int]) -> None:
        """Make several numbers mean one unit: the first that is bound, or else the first."""
        bound = (number for number in numbers if number in self.tapes or number in self.roles)
        meant = next(bound, numbers[0])
        self._aliases.update((number, meant) for number in numbers if number != meant)

    def meant(self, unit: UnitName) -> UnitName:
        """Return the unit that a number stands for, which is another if they were joined."""
        return self._aliases.get(unit, unit)

    def input(self, unit: UnitName) -> Medium:
        unit = self._aliases.get(unit, unit)
        if medium := self._inputs.get(unit):
            return medium
        role = self._role(unit, reading=True)
        if role == READER:
            self._inputs[unit] = self.deck
            return self.deck
        if role in (PRINTER, PLOTTER) or self._outputs.get(unit) is self.punch or unit in self._disk_names:
            raise self._wrong_way(unit, role, "READ from")
        return self.tape(unit)

    def output(self, unit: UnitName) -> Medium:
        unit = self._aliases.get(unit, unit)
        if medium := self._outputs.get(unit):
            return medium
        role = self._role(unit, reading=False)
        if role == PRINTER:
            self._outputs[unit] = self.printer
            return self.printer
        if role == PUNCH and unit in self._disk_names:
            self._outputs[unit] = self.punch
            return self.punch
        if role == PUNCH and isinstance(unit, int):
            # A punch's number was a tape's at other sites: these are cards only if they are never rewound or read.
            cards = self._outputs[unit] = self.tapes[unit] = Medium(PUNCH, self._console, self._allowance)
            cards.width = self.punch.width
            return cards
        if role == READER and (self._is_settled(unit) or self._console.strict):
            raise self._wrong_way(unit, role, "WRITE to")
        return self.tape(unit)

    def tape(self, unit: UnitName) -> Medium:
        """Return the unit for a statement that wants a tape. A device that is already in use stays what it is."""
        unit = self._aliases.get(unit, unit)
        medium = self._inputs.get(unit)
        if medium and (isinstance(medium, DirectFile) or unit in self.connected):
            return medium
        if isinstance(unit, int) and unit in self.tapes and unit not in self._disk_names:
            medium = self.tapes[unit]
            medium.name, medium.width = unit, None
            return self._mount(unit, medium)
        if self._is_settled(unit) or isinstance(unit, str):
            return self.input(unit) if self._role(unit, reading=True) == READER else self.output(unit)
        if not 0 <= unit <= LARGEST_UNIT:
            raise self._console.refuse("unit", f"there is no unit {unit}: units run from 0 to {LARGEST_UNIT}")
        if self._console.strict and not self._console.devices.has_tapes:
            raise self._console.refuse("unit", f"{self._console.machine.name} has no tape or device as unit {unit}")
        return self._mount(unit, Medium(unit, self._console, self._allowance))

    def attach_plotter(self, unit: int, draw: Callable[[str], None]) -> None:
        """Have the records that are written on a unit drawn, unless the unit is bound or is already in use."""
        if unit not in self._inputs and unit not in self._outputs:
            self._outputs[unit] = Annotation(self._console, self._allowance, draw)
            self.roles[unit] = PLOTTER

    def lend(self, medium: Medium) -> UnitName:
        """Make a medium a unit under its own name, for one statement. It is no tape, and no part of the output."""
        self._inputs[medium.name] = self._outputs[medium.name] = medium
        return medium.name

    def connect(self, unit: int, file: Medium) -> None:
        """Put a file on a unit, in place of whatever the number stands for."""
        self.connected[unit] = self._inputs[unit] = self._outputs[unit] = file

    def disconnect(self, unit: int) -> None:
        """Take its file from a unit, which then stands for what it did before."""
        del self.connected[unit], self._inputs[unit], self._outputs[unit]
        if unit in self.tapes:
            self._mount(unit, self.tapes[unit])

    def remove(self, unit: int) -> None:
        """Forget a unit's tape."""
        for table in (self.tapes, self._inputs, self._outputs):
            table.pop(unit, None)

    def is_reader(self, unit: int) -> bool:
        """Say whether a READ of this unit means the deck."""
        return self._role(unit, reading=True) == READER

    def define_file(self, unit: int, count: int) -> None:
        """Make a unit a direct-access file of `count` records. The first definition holds."""
        unit = self._aliases.get(unit, unit)
        if isinstance(self.tapes.get(unit), DirectFile):
            return
        if self.disk_files_apart:
            medium = self.tapes.get(unit) or Medium(unit, self._console, self._allowance)
        else:
            medium = self.tape(unit)
        if medium.name != unit:
            raise JobAborted(f"DEFINE FILE cannot use unit {unit}, which is {medium.title}")
        if isinstance(medium, Reel) and (unit not in self.files or exists(self.files[unit])):
            medium.mount()
        file = self.tapes[unit] = DirectFile(medium, count)
        devices = self._console.devices
        name: UnitName = unit
        if self.disk_files_apart and unit in (*self.roles, *devices.readers, *devices.printers, *devices.punches):
            for table in self._inputs, self._outputs:
                if table.get(unit) is medium:
                    del table[unit]
            name = self._disk_names[unit] = f"disk file {unit}"
        self._inputs[name] = self._outputs[name] = file

    def direct_name(self, unit: UnitName) -> UnitName:
        """Return the name under which a statement that has a record number finds its unit."""
        unit = self._aliases.get(unit, unit)
        return self._disk_names.get(unit, unit)

    def is_direct(self, unit: UnitName) -> bool:
        return isinstance(self._inputs.get(self.meant(unit)), DirectFile)

    def direct(self, unit: UnitName) -> DirectFile:
        medium = self._inputs.get(self.direct_name(unit))
        if not isinstance(medium, DirectFile):
            raise JobAborted(f"unit {unit} is used with a record number, but no DEFINE FILE names it")
        return medium

    def _mount(self, number: int, medium: Medium) -> Medium:
        self.tapes[number] = self._inputs[number] = self._outputs[number] = medium
        return medium

    def _is_settled(self, unit: UnitName) -> bool:
        is_usual = unit in _EVERYWHERE and not self._console.strict
        return unit in self._inputs or unit in self._outputs or unit in self._disk_names or is_usual

    def _role(self, unit: UnitName, reading: bool) -> str | None:
        """Return the device that a unit stands for, preferring one that goes the right way."""
        if isinstance(unit, str):
            return unit
        if unit in self.roles:
            return self.roles[unit]
        devices = self._console.devices
        own = {READER: devices.readers, PRINTER: devices.printers, PUNCH: devices.punches}
        roles = [role for role, numbers in own.items() if unit in numbers]
        if roles and self.allowed is not None and unit not in self.allowed:
            raise self._console.refuse("unit", f"unit {unit} is not among the devices on the *IOCS card")
        if unit in _EVERYWHERE and not self._console.strict:
            roles.insert(0, _EVERYWHERE[unit])
        return next((role for role in roles if (role == READER) == reading), roles[0] if roles else None)

    def _wrong_way(self, unit: UnitName, role: str | None, verb: str) -> JobAborted:
        text = f"cannot {verb} unit {unit}: it is the {role} on {self._console.machine.name}"
        other = READER if verb.startswith("READ") else PRINTER
        return self._console.refuse("direction", f"{text}; --unit {unit}={other} or --unit {unit}=FILE changes that")

    def _up_to_the_monitor(self, deck: Text) -> Text:
        mark = self._console.devices.end_of_deck
        if mark and self._console.strict:
            for index, card in enumerate(deck.lines):
                if card.ljust(len(mark)).startswith(mark):
                    return Text(deck.name, deck.lines[:index], deck.numbers[:index])
        return deck
