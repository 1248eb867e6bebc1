"""Removes the jumps to the end of a suite: by nesting, by `break` and a loop's `else`, by a repeat, or by a flag."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from fanfold.translation.control.code import Code, Condition
from fanfold.translation.control.graph import Node
from fanfold.translation.control.tree import (
    BREAK,
    CONTINUE,
    FOREVER,
    If,
    Jump,
    Line,
    Loop,
    Statement,
    Suite,
    falls_through,
    holds,
    replace_jumps,
    size,
    targets,
)

_LONGEST_REPEAT = 4  # statements
_LONGEST_NESTED = 6  # statements that are put under an `if` when an early way out of two lines would serve
_DEEPEST_NESTING = 8
_Compound = TypeVar("_Compound", bound=If | Loop)


class JumpEliminator:
    """Removes the jumps to one target. `way_out` is a `return` or `continue` that does as well as such a jump."""

    def __init__(self, target: Node, way_out: Suite, flag_for: Callable[[Node], str]) -> None:
        self._target = target
        self._way_out = way_out
        self._flag_for = flag_for
        self._is_brief = size(way_out) <= 2
        self._longest_nested = _LONGEST_NESTED * max(size(way_out) - 1, 1)
        self._is_flag_clear = False

    def resolve(self, suite: Suite) -> Suite:
        """Return the suite, changed so that it reaches its end wherever it jumped to the target."""
        jumping = [at for at, each in enumerate(suite) if self._jumps(each)]
        if not jumping:
            return suite
        before, first, rest = suite[: jumping[0]], suite[jumping[0]], suite[jumping[0] + 1 :]
        if isinstance(first, Jump):
            return before
        if len(jumping) > _DEEPEST_NESTING and not (self._way_out or holds(suite, BREAK) or holds(suite, CONTINUE)):
            return [*before, *self._resolve_loop(Loop([first, *rest, Jump(self._target)], [], FOREVER), [])]
        if isinstance(first, If):
            return [*before, *self._resolve_if(first, rest)]
        assert isinstance(first, Loop)
        return [*before, *self._resolve_loop(first, rest)]

    def _jumps(self, *statements: Statement) -> bool:
        return any(self._target in targets(each) for each in statements)

    def _resolve_if(self, first: If, rest: Suite) -> Suite:
        branches = first.body, first.orelse
        repeats_rest = all(map(falls_through, branches))
        is_worse = repeats_rest and (self._is_brief or size(rest) > _LONGEST_REPEAT)
        if rest and self._way_out and (is_worse or size(rest) > self._longest_nested):
            changed = self._leaving(first)
            if not self._jumps(*changed):
                return [*changed, *self.resolve(rest)]
        if repeats_rest and size(rest) > _LONGEST_REPEAT:
            return self._with_flag(first, rest)
        body, orelse = (self.resolve(each + rest if falls_through(each) else each) for each in branches)
        return [If(body, orelse, first.condition)]

    def _resolve_loop(self, loop: Loop, rest: Suite) -> Suite:
        is_nested = self._is_in_inner_loop(loop.body)
        needs_flag = is_nested or (bool(rest) and holds(loop.body, BREAK))
        is_worse = needs_flag or size(rest) > (0 if self._is_brief else self._longest_nested)
        if self._way_out and self._way_out != [CONTINUE] and is_worse:
            return [*self._leaving(loop), *self.resolve(rest)]
        if rest and holds(loop.body, BREAK):
            return self._with_flag(loop, rest)
        start: Suite = []
        if is_nested:
            start, loop = self._flagged(loop)
        orelse = loop.orelse + rest if falls_through(loop.orelse) else loop.orelse
        return [*start, Loop(self._breaking(loop.body), self.resolve(orelse), loop.heading)]

    def _leaving(self, statement: Statement) -> Suite:
        return replace_jumps([statement], self._target, lambda jump: self._way_out, self._way_out != [CONTINUE])

    def _is_in_inner_loop(self, suite: Suite) -> bool:
        return any(
            (self._jumps(*each.body) if isinstance(each, Loop) else self._is_in_inner_loop(each.body))
            or self._is_in_inner_loop(each.orelse)
            for each in suite
            if isinstance(each, If | Loop) and self._jumps(each)
        )

    def _breaking(self, suite: Suite) -> Suite:
        """Make each jump leave the loop whose body this is. Those in inner loops have been flagged."""
        result: Suite = []
        for each in suite:
            if isinstance(each, Line) or not self._jumps(each):
                result.append(each)
            elif isinstance(each, Jump):
                result.append(BREAK)
            elif isinstance(each, Loop) and self._jumps(*each.body):
                result.append(Loop(self._breaking(each.body), self._breaking(each.orelse), each.heading))
                result.append(
                    If([BREAK], [], self._flag()) if holds(each.body, BREAK) or falls_through([each]) else BREAK
                )
            else:
                result.append(replace(each, body=self._breaking(each.body), orelse=self._breaking(each.orelse)))
        return result

    def _flag(self) -> Condition:
        return Condition.of(Code(self._flag_for(self._target)))

    def _with_flag(self, first: If | Loop, rest: Suite) -> Suite:
        start, flagged = self._flagged(first)
        was_clear, self._is_flag_clear = self._is_flag_clear, self._is_flag_clear or bool(start)
        suite = [*start, *self.resolve([flagged]), If(self.resolve(rest), [], self._flag().opposite)]
        self._is_flag_clear = was_clear
        return suite

    def _flagged(self, statement: _Compound) -> tuple[Suite, _Compound]:
        """Return what clears the flag, unless an outer statement does, and the statement with its jumps flagged."""
        flag, start = self._flag().true, list[Statement]()

        def flagged(jump: Jump) -> Suite:
            if jump.is_flagged:
                return [jump]
            start[:] = [] if self._is_flag_clear else [Line(f"{flag} = False")]
            return [Line(f"{flag} = True"), Jump(jump.target, is_flagged=True)]

        body, orelse = (replace_jumps(each, self._target, flagged) for each in (statement.body, statement.orelse))
        return start, replace(statement, body=body, orelse=orelse)
