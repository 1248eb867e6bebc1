"""Gives a tree with no jumps the shapes that a programmer would write. None of this changes what it does."""

import re
from dataclasses import replace

from fanfold.translation.control.code import NOT, Condition
from fanfold.translation.control.printing import printed
from fanfold.translation.control.tree import (
    BREAK,
    FOREVER,
    If,
    Line,
    Loop,
    Statement,
    Suite,
    falls_through,
    holds,
    is_comment,
    size,
    sole_if,
    without_comments,
)

_FEWEST_CASES = 3  # of a `match`
_WORTH_TURNING = 3  # statements that a guard clause must take out of an `if`
_LONGEST_REPEATED = 3  # statements of a way out that a guard clause repeats
_NESTED_PER_REPEATED = 10  # statements that it must take out of an `if`, for each of those
_RETURN_OF_NAME = re.compile(r"return (\w+)")


def tidy(suite: Suite) -> Suite:
    """Make `match`, `while` and guard clauses, turn each test the natural way, and return values directly."""
    result: Suite = []
    for each in _with_direct_return(_with_early_way_out(suite)):
        if not (falls_through(result) or is_comment(each)):
            break
        if isinstance(each, If):
            result += _as_match(each) or _tidy_if(each.condition, tidy(each.body), tidy(each.orelse))
        elif isinstance(each, Loop):
            result += _tidy_loop(each.heading, tidy(each.body), tidy(each.orelse))
        else:
            result.append(each)
    result = _with_ways_out_joined(result)
    return result if falls_through(result) else _with_guard_clauses(result)


def _with_early_way_out(suite: Suite) -> Suite:
    """Where a long `if` is followed only by a brief way out, take that at once if the test fails."""
    for at in reversed(range(len(suite))):
        test, rest = suite[at], suite[at + 1 :]
        if size(rest) > _LONGEST_REPEATED or falls_through(suite):
            break
        if isinstance(test, If) and rest and not falls_through(rest) and not (test.body and test.orelse):
            condition, body = (test.condition.opposite, test.body) if test.body else (test.condition, test.orelse)
            if size(body) >= _NESTED_PER_REPEATED * size(rest) and not condition.selection:
                return [*suite[:at], If(without_comments(rest), [], condition), *_with_early_way_out(body + rest)]
    return suite


def _with_direct_return(suite: Suite) -> Suite:
    """Turn `x = value` and `return x` into `return value`, also where each branch of an `if` ends so."""
    if suite and isinstance(last := suite[-1], Line) and (found := _RETURN_OF_NAME.fullmatch(last.text)):
        return _returning(suite[:-1], found[1]) or suite
    return suite


def _returning(suite: Suite, name: str) -> Suite | None:
    """Return a suite that returns what this one assigns to a name at its end, if it always does that."""
    if not falls_through(suite):
        return suite
    at = max((at for at, each in enumerate(suite) if not is_comment(each)), default=None)
    if at is None:
        return None
    before, last, after = suite[:at], suite[at], suite[at + 1 :]
    if isinstance(last, Line) and last.text.startswith(f"{name} = ") and "\n" not in last.text:
        return [*before, Line(f"return {last.text.partition(' = ')[2]}", leaves=True), *after]
    if isinstance(last, If) and (body := _returning(last.body, name)) and (orelse := _returning(last.orelse, name)):
        return [*before, replace(last, body=body, orelse=orelse), *after]
    return None


def _as_match(first: If) -> Suite:
    """Return a `match` for a chain of tests that select by one value, or nothing if the chain is short."""
    cases: list[tuple[Condition, Suite]] = []
    rest: Suite = [first]
    subject, taken = first.condition.selection and first.condition.selection.subject, set[int]()
    while len(rest) == 1 and isinstance(test := rest[0], If) and (selection := test.condition.selection):
        if selection.subject != subject or taken.intersection(selection.values):
            break
        if selection.is_negated:
            test = If(test.orelse, test.body, test.condition.opposite)
        cases.append((test.condition, test.body))
        taken.update(selection.values)
        rest = test.orelse
    if sum(bool(size(each)) for each in (rest, *(body for _, body in cases))) < _FEWEST_CASES:
        return []
    rest = tidy(rest)
    for condition, body in reversed(cases):
        rest = [If(tidy(body), rest, condition, is_case=True)] if body or rest else []
    return rest


def _tidy_if(condition: Condition, body: Suite, orelse: Suite) -> Suite:
    leaves, other_leaves = not falls_through(body), not falls_through(orelse)
    if leaves and other_leaves:
        turns = size(orelse) + (condition.false.precedence == NOT) < size(body) + (condition.true.precedence == NOT)
    elif leaves or other_leaves:
        turns = other_leaves
    elif size(body) and size(orelse):
        is_chain, other_is_chain = sole_if(body) is not None, sole_if(orelse) is not None
        turns = is_chain if is_chain != other_is_chain else condition.true.precedence == NOT
    else:
        turns = not size(body)
    if turns:
        condition, body, orelse = condition.opposite, orelse, body
    if leaves or other_leaves or not size(orelse):
        if len(body) == 1 and isinstance(inner := body[0], If) and not inner.orelse:
            condition, body = condition.both(inner.condition), inner.body
        return [If(body, [], condition), *orelse]
    return [If(body, orelse, condition)]


def _with_ways_out_joined(suite: Suite) -> Suite:
    """Join by `or` the tests of neighbouring `if` statements that leave in the same way."""
    result: Suite = []
    for each in suite:
        earlier, later = _as_way_out(result[-1]) if result else None, _as_way_out(each)
        if earlier and later and [*printed(earlier.body)] == [*printed(later.body)]:
            result[-1] = If(earlier.body, [], earlier.condition.either(later.condition))
        else:
            result.append(each)
    return result


def _as_way_out(statement: Statement) -> If | None:
    is_plain_if = isinstance(statement, If) and not (statement.orelse or statement.is_case)
    return statement if isinstance(statement, If) and is_plain_if and not falls_through(statement.body) else None


def _with_guard_clauses(suite: Suite) -> Suite:
    """In a suite that never reaches its end, deal first with the shorter of two ways out."""
    for at in reversed(range(len(suite))):
        test, rest = _as_way_out(suite[at]), suite[at + 1 :]
        if test and size(test.body) >= size(rest) + _WORTH_TURNING:
            suite = [*suite[:at], If(rest, [], test.condition.opposite), *test.body]
    return suite


def _tidy_loop(heading: str, body: Suite, orelse: Suite) -> Suite:
    start = next((at for at, each in enumerate(body) if not is_comment(each)), 0)
    first = body[start] if body else None
    if heading == FOREVER and isinstance(first, If) and first.body == [BREAK] and not first.orelse:
        return [*body[:start], Loop(body[start + 1 :], [], f"while {first.condition.false}")]
    if size(orelse) and holds(body, BREAK):
        return [Loop(body, orelse, heading)]
    return [Loop(body, [], heading), *orelse]
