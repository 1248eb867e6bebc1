"""Keeps results on the disk under keys, from one process to the next.

An entry is a file that holds a seal and then the content. The seal is a digest of the key with the content, so an entry
that is damaged, or that was made for any other key, is never returned. Nothing here raises: a cache that cannot be read
is empty, and one that cannot be written keeps nothing.
"""

import os
import stat
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from fanfold.support.atomic_write import replace_in_folder
from fanfold.support.cache_dir import lasting_cache_folder
from fanfold.support.file_system import is_the_users_own, open_unlinked
from fanfold.support.record import Frozen

_FORMAT = b"fanfold cache entry 1\n"
_SEAL_BYTES = len(_FORMAT) + sha256().digest_size


class DiskCache(Frozen):
    """Names a folder within fanfold's cache, with its bounds. The entries that were used longest ago go first."""

    name: str
    most_entries: int
    most_bytes: int

    def fetch(self, key: bytes) -> memoryview | None:
        """Return what was stored under a key, if it is still there and whole."""
        if (path := self._path(key)) is None:
            return None
        try:
            with open_unlinked(path) as file:
                status = os.fstat(file.fileno())
                is_ours = stat.S_ISREG(status.st_mode) and is_the_users_own(status)
                entry = memoryview(file.read() if is_ours and status.st_size <= self.most_bytes else b"")
        except OSError:
            return None
        if entry[:_SEAL_BYTES] != _seal(key, entry[_SEAL_BYTES:]):
            return None
        with suppress(OSError):
            os.utime(path)
        return entry[_SEAL_BYTES:]

    def store(self, key: bytes, content: bytes) -> None:
        """Keep some content under a key, whole or not at all, and drop old entries to stay within the bounds."""
        if (path := self._path(key)) is None or _SEAL_BYTES + len(content) > self.most_bytes:
            return
        with suppress(OSError):
            path.parent.mkdir(mode=0o700, exist_ok=True)
            replace_in_folder(None, str(path), [_seal(key, content), content], is_durable=False)
            self._evict(path.parent)

    def _path(self, key: bytes) -> Path | None:
        root = lasting_cache_folder()
        return root and root / self.name / sha256(key).hexdigest()[:32]

    def _evict(self, folder: Path) -> None:
        with os.scandir(folder) as listing:
            entries = [(entry.stat(follow_symlinks=False), entry.path) for entry in listing]
        size = 0
        for count, (status, path) in enumerate(sorted(entries, key=lambda entry: -entry[0].st_mtime_ns), 1):
            size += status.st_size
            if count > self.most_entries or size > self.most_bytes:
                with suppress(OSError):  # another process may be at the same work
                    Path(path).unlink()


def _seal(key: bytes, content: bytes | memoryview) -> bytes:
    digest = sha256(sha256(_FORMAT + key).digest())
    digest.update(content)
    return _FORMAT + digest.digest()
