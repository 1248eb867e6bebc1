"""Opens files as safely as the system allows.

POSIX can open a file relative to an open folder, and can refuse to follow a link. Windows can do neither, so there a
file is reached by its path, and some names mean a device or a drive.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

_NO_LINK = getattr(os, "O_NOFOLLOW", 0)
_NO_WAIT = getattr(os, "O_NONBLOCK", 0)
_NOT_ON_WINDOWS = r'(?i)[\\:*?"<>|]|[. ](/|$)|(^|/)(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *([./]|$)'


def open_unlinked(name: str | os.PathLike[str], folder: int | None = None) -> BinaryIO:
    """Open a file for reading, without following a link or waiting at a pipe. `name` starts from `folder`."""
    return os.fdopen(os.open(name, os.O_RDONLY | _NO_LINK | _NO_WAIT, dir_fd=folder), "rb")


@contextmanager
def parent_folder(root: str, name: str) -> Iterator[tuple[int | None, str]]:
    """Open a file's folder step by step, through no link, so that one made since a check leads nowhere.

    `name` has slashes and starts from `root`. Yield the folder's descriptor and the last part of the name; or, where
    folders cannot be opened, None and the whole path.
    """
    *folders, last = name.split("/")
    if not hasattr(os, "O_DIRECTORY"):
        os.scandir("/".join([root, *folders])).close()  # which fails as opening the folder would
        yield None, f"{root}/{name}"
        return
    descriptor = os.open(root, os.O_RDONLY | os.O_DIRECTORY)
    try:
        for folder in folders:
            inner = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | _NO_LINK, dir_fd=descriptor)
            os.close(descriptor)
            descriptor = inner
        yield descriptor, last
    finally:
        os.close(descriptor)


def name_within(root: str, path: str) -> str | None:
    """Return a path as a name with slashes that starts from `root`, or None if it lies outside that folder."""
    try:
        name = os.path.relpath(path, root).replace(os.sep, "/")
    except ValueError:  # it is on another drive
        return None
    return None if name.split("/")[0] == ".." else name


def is_special_on_windows(name: str) -> bool:
    """Say whether Windows would take a name with slashes for a drive, a device, a stream or another file's name."""
    return bool(re.search(_NOT_ON_WINDOWS, name))


def is_the_users_own(status: os.stat_result) -> bool:
    """Say whether this user owns a file. Windows does not tell, but there a home folder is private by default."""
    return not hasattr(os, "geteuid") or status.st_uid == os.geteuid()
