"""Prints a tree that has no jumps left."""

from collections.abc import Iterator

from fanfold.translation.control.tree import If, Jump, Line, Suite, is_comment, size, sole_if

_INDENT = "    "


def printed(suite: Suite, depth: int = 1) -> Iterator[str]:
    """Yield the lines of a suite. A comment that follows a statement opens a paragraph."""
    margin = _INDENT * depth
    for at, each in enumerate(suite):
        assert not isinstance(each, Jump)
        if at and is_comment(each) and not is_comment(suite[at - 1]):
            yield ""
        if isinstance(each, Line):
            yield from (margin + line if line else "" for line in each.text.split("\n"))
        elif isinstance(each, If):
            yield from _match(each, depth) if each.is_case else _if(each, depth)
        else:
            yield from _clause(each.heading, each.body, depth)
            yield from _clause("else", each.orelse, depth) if each.orelse else ()
    if not size(suite):
        yield f"{margin}pass"


def _clause(heading: str, body: Suite, depth: int) -> Iterator[str]:
    yield f"{_INDENT * depth}{heading}:"
    yield from printed(body, depth + 1)


def _if(statement: If, depth: int) -> Iterator[str]:
    yield from _clause(f"if {statement.condition.true}", statement.body, depth)
    rest = statement.orelse
    while (inner := sole_if(rest)) and not inner.is_case:
        yield from _clause(f"elif {inner.condition.true}", [*rest[:-1], *inner.body], depth)
        rest = inner.orelse
    yield from _clause("else", rest, depth) if rest else ()


def _match(first: If, depth: int) -> Iterator[str]:
    assert first.condition.selection
    subject = first.condition.selection.subject
    yield f"{_INDENT * depth}match {subject}:"
    rest: Suite = [first]
    while (case := sole_if(rest)) and case.is_case and (test := case.condition.selection) and test.subject == subject:
        yield from _clause(f"case {' | '.join(map(str, test.values))}", [*rest[:-1], *case.body], depth + 1)
        rest = case.orelse
    yield from _clause("case _", rest, depth + 1) if rest else ()
