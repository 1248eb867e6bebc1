"""Compiles regular expressions when they are first used.

Python compiles a pattern anew in every process. The readers have some hundreds, and one source needs few of them.
"""

import re
from typing import cast


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """Return a stand-in for `re.compile(text, flags)`. It has the methods of a pattern, but `re` does not take it."""
    return cast("re.Pattern[str]", _LazyPattern(text, flags))


class _LazyPattern:
    def __init__(self, text: str, flags: int) -> None:
        self.pattern, self._flags = text, flags

    def __getattr__(self, name: str) -> object:
        attribute = vars(self)[name] = getattr(re.compile(self.pattern, self._flags), name)
        return attribute
