"""Writes a translation's files, but never over one that was edited or that the translation did not write."""

import json
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path

from fanfold.support.atomic_write import write_file
from fanfold.support.errors import InputError

MANIFEST = ".fanfold-translate.json"
_VERSION = 1


def write_folder(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write the files, and a manifest of their digests by which a later translation knows them to be unedited."""
    contents = {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}
    digests = {name: _digest(content) for name, content in sorted(contents.items())}
    try:
        earlier = _manifest(folder / MANIFEST)
        present = [name for name in digests if (folder / name).exists() or (folder / name).is_symlink()]
        edited = [
            name for name in present if _digest((folder / name).read_bytes()) not in (earlier.get(name), digests[name])
        ]
        if edited:
            cause = f"{', '.join(edited)} there would be written over, and may hold your edits"
            raise InputError(f"{folder}: nothing was written, since {cause}; choose another folder")
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_file(folder / name, content)
        for path in (*folder.glob("*.py"), *folder.glob("tests/**/*")):  # what an earlier translation alone had
            name = path.relative_to(folder).as_posix()
            if name in earlier and name not in digests and _digest(path.read_bytes()) == earlier[name]:
                path.unlink()
    except OSError as error:
        raise InputError(f"{error.filename or folder}: the translation cannot be written: {error.strerror}") from None
    write_file(folder / MANIFEST, json.dumps({"version": _VERSION, "files": digests}, indent=1) + "\n")


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def _manifest(path: Path) -> dict[str, str]:
    """Return the digests of an earlier translation. Without a sound manifest, every file counts as the user's."""
    try:
        return dict(json.loads(path.read_bytes())["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
