"""Defines the tree of Python statements, and the questions that are asked of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from fanfold.translation.control.code import Condition
from fanfold.translation.control.graph import Node


@dataclass(frozen=True, eq=False)
class Line:
    """A simple statement or a comment. Control does not pass one that `leaves`."""

    text: str
    leaves: bool = False

    @property
    def is_comment(self) -> bool:
        return self.text.startswith("#")


@dataclass(frozen=True, eq=False)
class Jump:
    """A jump that has yet to be removed. If it `is_flagged`, the flag of its target has just been set."""

    target: Node
    is_flagged: bool = False


@dataclass(frozen=True, eq=False)
class Compound:
    """A statement that holds others. `orelse` is its `else` clause."""

    body: Suite
    orelse: Suite

    @cached_property
    def targets(self) -> frozenset[Node]:
        return frozenset().union(*map(targets, (*self.body, *self.orelse)))

    @cached_property
    def size(self) -> int:
        return 1 + size(self.body) + size(self.orelse)


@dataclass(frozen=True, eq=False)
class If(Compound):
    """An `if` statement. One that `is_case` is a case of a `match`, whose later cases are in its `orelse`."""

    condition: Condition
    is_case: bool = False


@dataclass(frozen=True, eq=False)
class Loop(Compound):
    """A `for` or `while` statement."""

    heading: str


Statement: TypeAlias = Line | Jump | If | Loop
Suite: TypeAlias = list[Statement]
BREAK, CONTINUE, FOREVER = Line("break", leaves=True), Line("continue", leaves=True), "while True"


def targets(statement: Statement) -> frozenset[Node]:
    """Return the targets of the jumps in a statement."""
    if isinstance(statement, Compound):
        return statement.targets
    return frozenset([statement.target] if isinstance(statement, Jump) else ())


def size(suite: Suite) -> int:
    """Count the statements in a suite, at any depth."""
    return sum(each.size if isinstance(each, Compound) else not is_comment(each) for each in suite)


def is_comment(statement: Statement) -> bool:
    """Say whether a statement is a comment."""
    return isinstance(statement, Line) and statement.is_comment


def holds(suite: Suite, line: Line) -> bool:
    """Say whether a suite has a `break` or `continue` that belongs to the loop around it."""
    return any(
        each is line
        or (isinstance(each, Compound) and holds(each.orelse, line))
        or (isinstance(each, If) and holds(each.body, line))
        for each in suite
    )


def falls_through(suite: Suite) -> bool:
    """Say whether control may reach the end of a suite."""
    last = next((each for each in reversed(suite) if not is_comment(each)), Line("pass"))
    if isinstance(last, If):
        return falls_through(last.body) or falls_through(last.orelse)
    if isinstance(last, Loop):
        return holds(last.body, BREAK) or (last.heading != FOREVER and falls_through(last.orelse))
    return isinstance(last, Line) and not last.leaves


def without_comments(suite: Suite) -> Suite:
    """Return a suite with no comments at any depth, as befits a repeat of it."""
    return [
        replace(each, body=without_comments(each.body), orelse=without_comments(each.orelse))
        if isinstance(each, Compound)
        else each
        for each in suite
        if not is_comment(each)
    ]


def sole_if(suite: Suite) -> If | None:
    """Return the `if` statement that makes up a suite, but for comments before it."""
    return suite[-1] if suite and isinstance(suite[-1], If) and not size(suite[:-1]) else None


def replace_jumps(suite: Suite, target: Node, replacement: Callable[[Jump], Suite], in_loops: bool = True) -> Suite:
    """Return a suite with other statements for each jump to a target, in the bodies of its loops too if so asked."""
    result: Suite = []
    for each in suite:
        if isinstance(each, Line) or target not in targets(each):
            result.append(each)
        elif isinstance(each, Jump):
            result += replacement(each)
        else:
            is_entered = in_loops or isinstance(each, If)
            body = replace_jumps(each.body, target, replacement, in_loops) if is_entered else each.body
            result.append(replace(each, body=body, orelse=replace_jumps(each.orelse, target, replacement, in_loops)))
    return result


def count_jumps(suite: Suite, target: Node) -> int:
    """Count the jumps to a target."""
    jumping = (each for each in suite if target in targets(each))
    return sum(count_jumps(each.body + each.orelse, target) if isinstance(each, Compound) else 1 for each in jumping)
