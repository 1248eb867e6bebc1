"""Holds the text of Python expressions with their precedence, so that only needed parentheses are written."""

from __future__ import annotations

import ast
import re
from typing import NamedTuple

OR, AND, NOT, COMPARISON, BIT_OR, BIT_XOR, BIT_AND, SUM, PRODUCT, UNARY, POWER, ATOM = range(12)
_PRECEDENCE = {"or": OR, "and": AND, "|": BIT_OR, "^": BIT_XOR, "&": BIT_AND, "+": SUM, "-": SUM, "**": POWER}
_PRECEDENCE |= dict.fromkeys(("*", "/"), PRODUCT) | dict.fromkeys(
    ("<", "<=", "==", "!=", ">=", ">", "in", "not in"), COMPARISON
)


class Code(NamedTuple):
    """An expression, and the precedence of its outermost operator."""

    text: str
    precedence: int = ATOM

    def __str__(self) -> str:
        return self.text

    def within(self, precedence: int) -> str:
        """Return the text, in parentheses if it binds less tightly than this."""
        return self.text if self.precedence >= precedence else f"({self.text})"


def binary(left: Code, operator: str, right: Code) -> Code:
    """Join two operands so that Python groups them as they are given."""
    level = _PRECEDENCE[operator]
    first = left.within(level + (level in (COMPARISON, POWER) or (level == OR and left.precedence == AND) * 2))
    second = right.within(NOT if level == OR and right.precedence == AND else level + (level > AND))
    return Code(f"{first} {operator} {second}", level)


def call(function: str, *arguments: object) -> Code:
    """Return a call of a function."""
    return Code(f"{function}({', '.join(map(str, arguments))})")


def augmented(target: str, value: Code) -> str | None:
    """Return `x += y` for the assignment `x = x + y`, and likewise for another operator, if that is its form."""
    found = re.fullmatch(rf"{re.escape(target)} ([-+*/]) (.*)", value.text)
    if not found:
        return None
    tree = ast.parse(value.text, mode="eval").body
    is_operand = isinstance(tree, ast.BinOp) and tree.left.end_col_offset == len(target)
    return f"{target} {found[1]}= {found[2]}" if is_operand else None


def signed(text: str) -> Code:
    """Return a numeric literal, which may start with a minus sign."""
    return Code(text, UNARY if text.startswith("-") else ATOM)


class Selection(NamedTuple):
    """A test of whether a `subject` is among some `values`, or with `is_negated` of whether it is not."""

    subject: str
    values: tuple[int, ...]
    is_negated: bool = False


class Condition(NamedTuple):
    """A test, spelt both ways round. One with a `selection` may become a case of a `match`."""

    true: Code
    false: Code
    selection: Selection | None = None

    @staticmethod
    def among(subject: Code, values: tuple[int, ...]) -> Condition:
        """Return the test that a value is one of these."""
        signs, right = (("in", "not in"), str(values)) if values[1:] else (("==", "!="), str(values[0]))
        true, false = (binary(subject, sign, Code(right)) for sign in signs)
        return Condition(true, false, Selection(subject.text, values))

    @staticmethod
    def of(code: Code) -> Condition:
        """Return the test whose opposite can only be spelt with `not`."""
        return Condition(code, Code(f"not {code.within(NOT)}", NOT))

    @property
    def opposite(self) -> Condition:
        selection = self.selection and self.selection._replace(is_negated=not self.selection.is_negated)
        return Condition(self.false, self.true, selection)

    def both(self, other: Condition) -> Condition:
        """Return the test that this is true and then the other is."""
        true, false = binary(self.true, "and", other.true), binary(self.false, "or", other.false)
        if self.false.precedence == other.false.precedence == NOT:
            return Condition.of(true)
        if self.true.precedence == other.true.precedence == NOT:
            return Condition.of(false).opposite
        return Condition(true, false)

    def either(self, other: Condition) -> Condition:
        """Return the test that this is true or else the other is."""
        return self.opposite.both(other.opposite).opposite
