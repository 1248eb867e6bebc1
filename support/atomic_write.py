"""Writes every file, each whole or not at all, and never over an input."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fanfold.support.errors import InputError
from fanfold.support.text_file import file_and_member, visible

FileName = str | os.PathLike[str]


def path_of(given: object, argument: str) -> str:
    """Return the name in an argument that must name a file."""
    name = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(name, str):
        raise InputError(f"{argument} must be a file's name, not {type(given).__name__}")
    return name


def same_file(one: FileName, other: FileName) -> bool:
    """Say whether two names lead to one regular file, through links or not, be it there yet or not.

    `other` may be `-`, for the file that is standard input, or one file of a tape image, for that image.
    """
    if (image := file_and_member(other)[0]) is not other and same_file(one, image):
        return True
    try:
        status = os.stat(0 if other == "-" else other)  # noqa: PTH116
        return os.path.samestat(Path(one).stat(), status) and stat.S_ISREG(status.st_mode)
    except FileNotFoundError:
        return os.path.realpath(one) == os.path.realpath(other)
    except (OSError, ValueError):
        return False


def files_in(path: str) -> list[str] | None:
    """List a folder's files in order, but for hidden ones. Return None if the path is no readable folder."""
    try:
        with os.scandir(path if path != "-" else "") as entries:
            return sorted(entry.path for entry in entries if entry.name[0] != "." and not entry.is_dir())
    except (OSError, ValueError):
        return None


def check_writable(path: FileName, inputs: Iterable[FileName] = ()) -> None:
    """Refuse, before any long work, a file that `write_file` is sure to refuse."""
    name = visible(os.fspath(path))
    if not name:
        raise InputError("a file's name cannot be empty")
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{name}: is an input, and is never overwritten; name another file for the output")
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise InputError(f"{name}: cannot be written: it is a folder")
        if not Path(path).exists() and not target.parent.is_dir():
            raise InputError(f"{name}: cannot be written: there is no such folder")
        if not os.access(path if Path(path).exists() else target.parent, os.W_OK):
            raise InputError(f"{name}: cannot be written: permission denied")
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be written: {getattr(error, 'strerror', None) or error}") from None


def write_file(path: FileName, content: str | bytes | Iterable[str], inputs: Iterable[FileName] = ()) -> None:
    """Write bytes, or text (as UTF-8) whole or in pieces. If anything fails, the file is as it was.

    `inputs` are files to protect.
    """
    check_writable(path, inputs)
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (piece.encode("utf-8", errors="replace") if isinstance(piece, str) else piece for piece in pieces)
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe cannot be replaced
            with Path(path).open("wb") as file:
                file.writelines(data)
        else:
            replace_in_folder(None, os.path.realpath(path), data)
    except OSError as error:
        raise InputError(f"{visible(os.fspath(path))}: cannot be written: {error.strerror or error}") from None


def replace_in_folder(folder: int | None, name: str, data: Iterable[bytes], is_durable: bool = True) -> None:
    """Write a draft beside a file, and rename it to that file. `folder` is the descriptor from which `name` starts.

    Unless `is_durable`, it does not wait for the disk, so a crash of the computer may leave the file damaged.
    """
    draft = os.fspath(Path(name).with_name(f".fanfold-{os.urandom(6).hex()}.part"))
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=folder), "wb") as file:
            file.writelines(data)
            file.flush()
            if hasattr(os, "fchmod"):  # on Windows a file's rights come from its folder
                with suppress(FileNotFoundError):
                    os.fchmod(file.fileno(), stat.S_IMODE(os.stat(name, dir_fd=folder).st_mode))
            if is_durable:
                os.fsync(file.fileno())
        os.replace(draft, name, src_dir_fd=folder, dst_dir_fd=folder)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft, dir_fd=folder)
