"""Runs a translated main program by itself: from Python, or as a command."""

import argparse
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

from fanfold.emulation.io.folders import Folder, GrantedFolder
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import Run
from fanfold.emulation.io.unit_bindings import Binding, Cards, is_a_name, read_cards
from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.run.folder_changes import folder_changes
from fanfold.harness.run.saved_units import files_to_save
from fanfold.language.source.keypunch import with_fortran_signs
from fanfold.support.atomic_write import write_file
from fanfold.support.errors import Error, InputError
from fanfold.support.record import Frozen

_BAD_INPUT, _STOPPED = 2, 3  # as for `fanfold run`


class Program(Frozen):
    """A main program, which `start` runs on a job, with the settings that its source gives that job.

    `units` says which numbers are the "reader", "printer" and "punch", where that is not the machine's usual way, and
    each group in `joined` is one unit. With `ends_with_deck`, running out of cards is the program's end and no error.
    With `commercial_signs`, a deck's % < # @ and & stand for ( ) = ' and +, as on the 026 keypunch.
    """

    start: Callable[[Job], object]
    machine: str
    standard: int = 66
    blanks: str | None = None
    units: Mapping[int, str] | None = None
    joined: Sequence[Sequence[int]] = ()
    ends_with_deck: bool = False
    commercial_signs: bool = False
    disk_files_apart: bool = False

    def run(
        self,
        deck: os.PathLike[str] | Cards = (),
        *,
        units: Mapping[int, Binding] | None = None,
        dir: os.PathLike[str] | str | None = None,
    ) -> Run:
        """Run the program, save the files that it wrote, and return its output.

        Parameters
        ----------
        deck : str, path or list of str
            The name of a file of cards, or the cards themselves.
        units : dict, optional
            For some unit numbers, the name of a file, or "reader", "printer" or "punch".
        dir : str or path, optional
            The one folder in which OPEN may read and write.

        Returns
        -------
        Run
            Its `printout` is the page, and its `stop` says why the program ended early, if it did.

        Raises
        ------
        InputError
            If a file cannot be read or written.
        """
        units, folder = units or {}, None
        if dir is not None:
            folder = GrantedFolder(dir, [deck] if is_a_name(deck) else [])
        job, run = self.execute(deck, units, folder)
        failures = []
        if folder or run.files:
            changes = folder_changes(job.units.named, run.files, run.stop)
            run.warnings.extend(changes.notes)
            failures = changes.save()
        if job.units.files:
            for name, content in files_to_save(units, None, job, run):
                assert not isinstance(content, InputError)  # only a binary layout can refuse a record
                write_file(name, content)
        if failures:
            raise InputError("\n".join(failures))
        unread = [unit for unit, records in run.units.items() if records and job.units.is_left_unread(unit)]
        run.warnings.extend(f"unit {unit} was written but not kept; --unit {unit}=FILE keeps it" for unit in unread)
        if run.punched:
            run.warnings.append("the punched cards were not kept; --unit N=FILE keeps those of unit N")
        return run

    def execute(
        self, deck: os.PathLike[str] | Cards, units: Mapping[int, Binding], folder: Folder | None
    ) -> tuple[Job, Run]:
        """Run the program, and write no file."""
        cards = read_cards(deck, "deck")
        if self.commercial_signs:
            cards = with_fortran_signs(cards)
        job = Job(find_machine(self.machine), cards, {**(self.units or {}), **units}, folder=folder)
        job.follow(self.standard, self.blanks)
        job.ends_with_deck = self.ends_with_deck
        job.units.disk_files_apart |= self.disk_files_apart
        for numbers in self.joined:
            job.units.join(numbers)
        return job, job.run(self.start)

    def command(self) -> NoReturn:
        """Run the program as the command line says, print its page, and exit."""
        parser = argparse.ArgumentParser(description="Run the program, and print its page.")
        parser.add_argument("deck", nargs="?", help="the file of data cards; by default, standard input")
        parser.add_argument(
            "--unit", type=_binding, action="append", metavar="N=FILE", help="give a unit a file, or a device's name"
        )
        parser.add_argument("--dir", metavar="FOLDER", help="the one folder in which OPEN may read and write")
        given = parser.parse_args()
        try:
            deck = given.deck or (() if sys.stdin.isatty() else "-")
            run = self.run(deck, units=dict(given.unit or ()), dir=given.dir)
        except Error as error:
            print(error, file=sys.stderr)
            sys.exit(_BAD_INPUT)
        sys.stdout.write(run.printout)
        if run.faults:
            print("\n".join(f"fault: {each}" for each in run.faults), file=sys.stderr)
        for warning in run.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        if run.stop:
            print(f"stopped: {run.stop}", file=sys.stderr)
        sys.exit(_STOPPED if run.stop else 0)


def _binding(setting: str) -> tuple[int, str]:
    number, _, target = setting.partition("=")
    if not (number.isdecimal() and target):
        raise argparse.ArgumentTypeError(f"it takes N=FILE, N=reader, N=printer or N=punch, not {setting!r}")
    return int(number), target
