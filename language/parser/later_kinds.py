"""Tells the kind of a statement that FORTRAN 77 or a later compiler added."""

import re
from typing import NamedTuple

from fanfold.language.parser.scanner import NAME, TEXT
from fanfold.support.patterns import lazy_pattern

TYPE_WORD = "INTEGER|REAL|DOUBLEPRECISION|DOUBLECOMPLEX|DOUBLE|COMPLEX|LOGICAL"
PREFIXES = "(?:RECURSIVE|PURE|ELEMENTAL)*"

_NAME = NAME.pattern
_TYPE = rf"(?:{TYPE_WORD}|CHARACTER)(?:\*[0-9]+|\*?\(\))?"
# Each pattern matches a statement's outline, in which all parentheses are empty. The keyword ends at the group `body`.
_KINDS = {
    "assignment": rf"(?!DO[^=]*=[^,]*,|PARAMETER|DEFINE)(?P<body>){_NAME}(?:\(\)){{0,2}}=(?!=).*",
    "IF THEN": rf"(?:(?P<name>{_NAME}):)?IF(?P<body>)\(\)THEN",
    "ELSE IF": rf"ELSEIF(?P<body>)\(\)THEN(?P<name>{_NAME})?",
    "ELSE": rf"ELSE(?P<name>{_NAME})?(?P<body>)",
    "END IF": rf"ENDIF(?P<name>{_NAME})?(?P<body>)",
    "END DO": rf"ENDDO(?P<name>{_NAME})?(?P<body>)",
    "DO": rf"(?:(?P<name>{_NAME}):)?DO(?P<body>)[0-9]*,?(?:{_NAME}=[^,]*,.*|WHILE\(\))?",
    "END": rf"END(?:SUBROUTINE|FUNCTION|PROGRAM|BLOCKDATA)(?:{_NAME})?(?P<body>)",
    "EXIT": rf"EXIT(?P<name>{_NAME})?(?P<body>)",
    "CYCLE": rf"CYCLE(?P<name>{_NAME})?(?P<body>)",
    **{word: rf"{word}(?P<body>)\(\)" for word in ("OPEN", "CLOSE", "INQUIRE", "PARAMETER")},
    **{word: rf"{word.replace(' ', '')}(?P<body>)[^=]*" for word in ("INTRINSIC", "INTENT", "ERROR STOP")},
    "INCLUDE": rf"INCLUDE(?P<body>){TEXT}",
    "SUBROUTINE": rf"{PREFIXES}SUBROUTINE(?P<body>)[^=]*",
    "FUNCTION": rf"(?P<body>){PREFIXES}(?:{_TYPE})?{PREFIXES}FUNCTION{_NAME}(?:\*[0-9]+)?\(\)(?:RESULT\(\))?",
    "type": rf"(?P<body>)(?:{_TYPE}(?:,[^=]*)?::.*|CHARACTER[^=]*)",
}
_PATTERNS = {kind: lazy_pattern(pattern) for kind, pattern in _KINDS.items()}
_PARENTHESIS = lazy_pattern(r"[()]")
_SURELY_LATER = lazy_pattern(
    rf"""END(?:IF|DO)$ | IMPLICITNONE$ | CHARACTER\*[0-9(] | PARAMETER\({_NAME}=.*\)$
    | OPEN\(.*=.*\)$ | INCLUDE{TEXT}$ | END(?:SUBROUTINE|FUNCTION|PROGRAM)(?:{_NAME})?$""",
    re.VERBOSE,
)


class LaterKind(NamedTuple):
    """Holds a statement's kind.

    `body` is where the keyword ends. `name` is a construct's, as in `ROWS: DO` and `EXIT ROWS`.
    """

    kind: str
    body: int
    name: str


def later_kind(code: str) -> LaterKind | None:
    """Classify a statement whose parentheses balance. None leaves it to the rules of FORTRAN IV."""
    outline = _outline(code) if "(" in code else code
    for kind, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(outline):
            return LaterKind(kind, found.start("body"), found.groupdict().get("name") or "")
    return None


def is_surely_later(code: str) -> bool:
    """Tell whether a statement is one of FORTRAN 77 that no damaged card of FORTRAN IV is likely to resemble."""
    return bool(_SURELY_LATER.match(code)) or (code.endswith(")THEN") and _outline(code) == "IF()THEN")


def _outline(code: str) -> str:
    outline, depth, start = "", 0, 0
    for mark in _PARENTHESIS.finditer(code):
        if mark[0] == "(":
            if not depth:
                outline += code[start : mark.end()]
            depth += 1
        else:
            depth -= 1
            start = mark.start()
    return outline + code[start:]
