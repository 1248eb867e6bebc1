"""Finds the comments that start with `!` within a statement's cards."""

import re
from collections.abc import Iterator

from fanfold.support.patterns import lazy_pattern

BEFORE_COUNT = frozenset("(,/=*+-.")  # what may stand before the count of a Hollerith constant
TYPE_STAR = lazy_pattern(r"(?:INTEGER|REAL|COMPLEX|LOGICAL|CHARACTER)\*")  # but after this, digits are a length
FORMAT_KEYWORD = lazy_pattern(r" *F *O *R *M *A *T *(?=\()", re.IGNORECASE)

_MARK = lazy_pattern(r"""['"!]|(?<![0-9])[0-9][0-9 ]{0,12}+[Hh]""")


def comment_offsets(raw: str, width: int) -> Iterator[int]:
    """Yield the offset of each `!` that is not in text. `raw` holds `width` columns of each card, end to end."""
    is_format = FORMAT_KEYWORD.match(raw)
    at, code = 0, ""
    while mark := _MARK.search(raw, at):
        code += raw[at : mark.start()].replace(" ", "").upper()
        at = mark.end()
        if mark[0] == "!":
            yield mark.start()
            at += -at % width
            continue
        if mark[0] in "'\"":
            at = raw.find(mark[0], at) + 1 or at
        elif is_format or (code[-1:] in BEFORE_COUNT and not TYPE_STAR.fullmatch(code)):
            at += int(mark[0][:-1].replace(" ", ""))
        code += "H"
