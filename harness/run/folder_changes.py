"""Decides what becomes of the files that a job wrote by name, and saves them in its folder."""

from collections.abc import Iterator, Mapping
from itertools import count

from fanfold.emulation.io.folders import GrantedFolder
from fanfold.emulation.io.named_files import GRANT_A_FOLDER, NamedFiles
from fanfold.emulation.target.faults import JobAborted
from fanfold.support.errors import InputError
from fanfold.support.plurals import listed
from fanfold.support.record import Frozen, field
from fanfold.support.text_file import visible

_NAMES_SHOWN = 6


class FolderChanges(Frozen):
    """Holds what is still to be written in a folder. None deletes a file. `notes` are for the user once it is done."""

    folder: GrantedFolder | None = None
    contents: dict[str, bytes | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def save(self) -> list[str]:
        """Write each file whole, and return the failures. Nothing is deleted unless all the rest was written."""
        failures: list[str] = []
        for name, content in sorted(self.contents.items(), key=lambda change: change[1] is None):
            try:
                if self.folder and not (failures and content is None):
                    self.folder.save(name, content)
            except InputError as failure:
                failures.append(str(failure))
        return failures


def folder_changes(files: NamedFiles, written: Mapping[str, bytes], stop: JobAborted | None) -> FolderChanges:
    """Return what a finished job does to its folder. A file that was open at a stop is kept under another name."""
    folder = files.folder
    if not isinstance(folder, GrantedFolder):
        return FolderChanges(notes=list(_lacking_a_folder(files, list(written), stop)))
    contents: dict[str, bytes | None] = {**dict.fromkeys(files.deleted()), **written}
    notes = []
    for name in written if stop else ():
        if (medium := files.medium(name)) and medium.is_open and (content := contents.pop(name)):
            others = (f"{name}.partial{number if number > 1 else ''}" for number in count(1))
            other = next(other for other in others if not (folder.look(other).exists or other in contents))
            contents[other] = content
            fate = "is left as it was" if folder.look(name).exists else "is not made"
            notes.append(f"{visible(name)} was open at the stop, and {fate}; {visible(other)} has what was written")
    return FolderChanges(folder, contents, notes)


class FolderKeeper:
    """Keeps a folder up to date with a job that goes on from call to call."""

    def __init__(self, files: NamedFiles) -> None:
        self._files = files
        self._saved: dict[str, bytes | None] = {}
        self._names: set[str] = set()  # of the files that the job had after the last call

    def keep(self, stop: JobAborted | None) -> list[str]:
        """Save what the last call changed, and return the notes for the user."""
        written = self._files.written()
        changes = folder_changes(self._files, written, stop)
        gone = dict.fromkeys(self._names - written.keys())
        news = {name: each for name, each in (gone | changes.contents).items() if self._saved.get(name, 0) != each}
        if failures := changes._replace(contents=news).save():
            raise InputError("\n".join(failures))
        self._saved |= news
        self._names = set(written)
        return changes.notes


def _lacking_a_folder(files: NamedFiles, written: list[str], stop: JobAborted | None) -> Iterator[str]:
    """Say what a job would have found or kept, had it been given a folder."""
    if (missed := files.missed()) and GRANT_A_FOLDER not in str(stop):
        yield f"the program looked for {_some(missed)} in vain; {GRANT_A_FOLDER}"
    if len(written) == 1:
        yield f"the file {_some(written)} was written but not kept; --dir FOLDER keeps it"
    elif written:
        yield f"the files {_some(written)} were written but not kept; --dir FOLDER keeps them"


def _some(names: list[str]) -> str:
    shown = [visible(name) for name in names[:_NAMES_SHOWN]]
    return listed(shown if len(names) == len(shown) else [*shown, f"{len(names) - len(shown):,} more"])
