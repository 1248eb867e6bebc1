"""Gives a job the files of the one folder that the user has granted, and no others.

`GrantedFolder` is a folder on the disk. `CarriedFolder` is a copy in memory, for an archive record or a study's worker.
A folder is only read while jobs run, and remembers what it found, so every run of one command sees the same files.
"""

import errno
import os
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Protocol

from fanfold.support import limits
from fanfold.support.atomic_write import FileName, path_of, replace_in_folder, same_file
from fanfold.support.errors import InputError
from fanfold.support.file_system import is_special_on_windows, name_within, open_unlinked, parent_folder
from fanfold.support.record import Frozen
from fanfold.support.text_file import visible

_LONGEST_PART = 255  # bytes of a name between two slashes, on the usual file systems
_GRANT = "name the file within the folder of --dir, or bind its unit with --unit N=FILE"


class Refusal(Frozen):
    """Says why a file cannot be used. `code` is the system's error number, which gfortran gives to IOSTAT=."""

    code: int
    cause: str


class Entry(Frozen):
    """Says what a name stands for in a folder. A file with a `refusal` cannot be used at all."""

    exists: bool = False
    refusal: Refusal | None = None
    write_refusal: Refusal | None = None


class Folder(Protocol):
    """The files that a job finds at its start. A name is one that `plain_name` gave and `refusal_of_name` passed."""

    def look(self, name: str) -> Entry:
        """Say what the name stands for."""

    def read(self, name: str) -> bytes:
        """Return the content of a file that exists and is not refused."""


def plain_name(given: str) -> str:
    """Return the one spelling of a program's name for a file: no blanks at its end, no `./` and no doubled slash."""
    name = given.rstrip(" ")
    parts = [part for part in name.split("/") if part not in ("", ".")]
    return ("/" if name.startswith("/") else "") + "/".join(parts) or name[:1]


def refusal_of_name(name: str) -> Refusal | None:
    """Return the reason why no folder has a file of this name, if there is one."""
    if not name:
        return Refusal(errno.ENOENT, "the name is blank")
    if name.startswith("/"):
        return Refusal(errno.EACCES, f"an absolute path is never followed; {_GRANT}")
    if ".." in name.split("/"):
        return Refusal(errno.EACCES, f"a path with .. is never followed; {_GRANT}")
    if not name.isprintable():
        return Refusal(errno.EINVAL, "the name holds a control character; was its variable given a value?")
    if name == ".":
        return Refusal(errno.EISDIR, "it is a folder")
    if os.name == "nt" and is_special_on_windows(name):
        return Refusal(errno.EACCES, f"on Windows that is not the name of a plain file; {_GRANT}")
    if any(len(part.encode()) > _LONGEST_PART for part in name.split("/")):
        return Refusal(errno.ENAMETOOLONG, f"the name is longer than {_LONGEST_PART} bytes")
    return None


class CarriedFolder(Frozen):
    """Holds a folder's files in memory. A file that exists but has no content here was never read, and is empty."""

    entries: Mapping[str, Entry]
    contents: Mapping[str, bytes]

    def look(self, name: str) -> Entry:
        return self.entries.get(name, Entry())

    def read(self, name: str) -> bytes:
        return self.contents.get(name, b"")


class GrantedFolder:
    """Reads and writes the regular files in and below one folder. It never changes the `protected` inputs."""

    def __init__(self, given: FileName, protected: Iterable[FileName] = ()) -> None:
        self.title = path_of(given, "dir")
        if not os.path.isdir(self.title):  # noqa: PTH112 - which takes any name
            cause = "is a file" if os.path.lexists(self.title) else "does not exist"
            raise InputError(f"--dir needs a folder, but {visible(self.title) or 'an empty name'} {cause}")
        self._root = os.path.realpath(self.title)
        self._protected = tuple(protected)
        self._entries: dict[str, Entry] = {}
        self._contents: dict[str, bytes] = {}
        self._bytes_read = 0

    def look(self, name: str) -> Entry:
        if name not in self._entries:
            self._entries[name] = self._examine(name)
        return self._entries[name]

    def read(self, name: str) -> bytes:
        if name not in self._contents:
            data = self._read(name)
            limits.FILE_BYTES.check(len(data), self._shown(name))
            limits.FOLDER_BYTES.check(self._bytes_read + len(data), visible(self.title))
            self._bytes_read += len(data)
            self._contents[name] = data
        return self._contents[name]

    @property
    def paths_read(self) -> list[str]:
        """The files that jobs have read so far."""
        return [f"{self._root}/{name}" for name in self._contents]

    def as_seen(self) -> CarriedFolder:
        """Return a copy of what jobs have looked for and read so far."""
        return CarriedFolder(dict(self._entries), dict(self._contents))

    def whole(self, without: Iterable[FileName] = ()) -> CarriedFolder:
        """Return a copy of every file but the hidden ones and those of `without`, for jobs that have not yet run."""
        left_out = {os.path.realpath(path) for path in without}
        for folder, subfolders, files in os.walk(self._root):
            subfolders[:] = sorted(each for each in subfolders if not each.startswith("."))
            for part in (*subfolders, *sorted(each for each in files if not each.startswith("."))):
                path = os.path.join(folder, part)  # noqa: PTH118
                name = name_within(self._root, path)
                if name is None or path in left_out or refusal_of_name(name):
                    continue
                if (entry := self.look(name)).exists and not entry.refusal:
                    self.read(name)
                limits.FILES.check(len(self._entries), visible(self.title))
        return self.as_seen()

    def save(self, name: str, content: bytes | None) -> None:
        """Replace a file whole, or with None delete it. If anything fails, the file is as it was."""
        entry = self._examine(name)  # again, since the folder may have changed while the job ran
        if refusal := entry.refusal or entry.write_refusal:
            raise InputError(f"{self._shown(name)}: cannot be written: {refusal.cause}")
        try:
            with parent_folder(self._root, name) as (parent, last):
                if content is not None:
                    replace_in_folder(parent, last, [content])
                elif entry.exists:
                    os.unlink(last, dir_fd=parent)
        except OSError as error:
            raise InputError(f"{self._shown(name)}: cannot be written: {error.strerror or error}") from None

    def _examine(self, name: str) -> Entry:
        if refusal := refusal_of_name(name):
            return Entry(refusal=refusal)
        try:
            target = self._target(name)
        except UnicodeError:
            return Entry(refusal=Refusal(errno.EINVAL, "the name holds a character that this locale lacks"))
        if target is None:
            cause = "a symbolic link leads out of the folder; copy the file in, or bind its unit with --unit N=FILE"
            return Entry(refusal=Refusal(errno.EACCES, cause))
        try:
            with parent_folder(self._root, target) as (parent, last):
                entry = _entry_of(parent, last)
        except FileNotFoundError:
            return Entry(write_refusal=Refusal(errno.ENOENT, "its folder does not exist"))
        except OSError as error:
            return Entry(refusal=Refusal(error.errno or errno.EACCES, (error.strerror or "it is refused").lower()))
        if os.path.normcase(target) != os.path.normcase(name):
            return entry._replace(write_refusal=Refusal(errno.EACCES, "a symbolic link is followed only for reading"))
        if any(same_file(f"{self._root}/{name}", other) for other in self._protected):
            cause = "it is the job's source or deck, or a unit's file, and is never changed"
            return entry._replace(write_refusal=Refusal(errno.EACCES, cause))
        return entry

    def _target(self, name: str) -> str | None:
        """Return the name with its symbolic links resolved, or None if that lies outside the folder."""
        return name_within(self._root, os.path.realpath(f"{self._root}/{name}"))

    def _read(self, name: str) -> bytes:
        cause = "it changed while the job ran"
        try:
            if (target := self._target(name)) is not None:
                with parent_folder(self._root, target) as (parent, last), open_unlinked(last, parent) as file:
                    if not _refusal_of_status(os.fstat(file.fileno())):
                        return file.read(limits.FILE_BYTES.value + 1)
        except OSError as error:
            cause = error.strerror or cause
        raise InputError(f"{self._shown(name)}: cannot be read: {cause}")

    def _shown(self, name: str) -> str:
        return visible(f"{self.title.rstrip('/')}/{name}")


def _entry_of(parent: int | None, name: str) -> Entry:
    denied = Refusal(errno.EACCES, "permission denied")
    can_replace = os.access(os.path.dirname(name) or ".", os.W_OK, dir_fd=parent)  # noqa: PTH120
    with suppress(FileNotFoundError):
        if refusal := _refusal_of_status(os.stat(name, dir_fd=parent, follow_symlinks=False)):
            return Entry(refusal.code == errno.EISDIR, refusal)
        can_read, can_write = (os.access(name, mode, dir_fd=parent) for mode in (os.R_OK, os.W_OK))
        return Entry(True, None if can_read else denied, None if can_write and can_replace else denied)
    return Entry(write_refusal=None if can_replace else denied)


def _refusal_of_status(status: os.stat_result) -> Refusal | None:
    if stat.S_ISDIR(status.st_mode):
        return Refusal(errno.EISDIR, "it is a folder")
    if not stat.S_ISREG(status.st_mode):
        return Refusal(errno.EACCES, "it is a device, a pipe or the like; to use it, bind its unit with --unit N=FILE")
    if status.st_nlink > 1:
        cause = "it has another hard link, perhaps outside the folder; copy it, or bind its unit with --unit N=FILE"
        return Refusal(errno.EACCES, cause)
    return None
