"""Finds the folder in which builds, compiled programs and the rows of unfinished studies are kept."""

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tempfile import TemporaryDirectory


def cache_folder() -> Path:
    """Return the user's own cache folder, or a temporary one. It is never shared, since what is in it gets run."""
    return lasting_cache_folder() or Path(_cache_for_this_process().name)


def lasting_cache_folder() -> Path | None:
    """Return the user's own cache folder, or None if it cannot be made or written."""
    try:
        named = os.environ.get("FANFOLD_CACHE")
        folder = Path(named or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fanfold")).absolute()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


@cache
def _cache_for_this_process() -> "TemporaryDirectory[str]":
    from tempfile import TemporaryDirectory  # which is slow to import, and rarely needed

    return TemporaryDirectory(prefix="fanfold-")
