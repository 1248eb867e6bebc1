"""Turns a graph into statements, trying other layouts where the usual one needs a flag."""

import ast
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from fanfold.translation.control.graph import Node, make_reducible, simplify
from fanfold.translation.control.nesting import Layout, Nesting
from fanfold.translation.control.printing import printed
from fanfold.translation.control.tidying import tidy
from fanfold.translation.control.tree import Line, Suite

_MOST_WORK = 20_000  # nodes, summed over the layouts that are tried for one function


class Structured(NamedTuple):
    """A function's body and its local functions by name, with the counts of its flags and dispatch loops."""

    suite: Suite
    endings: dict[str, Suite]
    flags: int
    dispatches: int


def structure(entry: Node, new_name: Callable[[str], str]) -> Structured:
    """Turn a graph, to whose entry no edge leads, into statements. `new_name` makes an unused name from a stem."""
    simplify(entry)
    dispatches = make_reducible(entry, new_name)
    layout = Layout(entry)
    nesting = Nesting(layout, _best_options(layout), cache(lambda node, stem: new_name(stem)))
    endings = {name: _finished(suite) for name, suite in nesting.endings.items()}
    return Structured(_finished(nesting.suite), endings, len(nesting.flags), dispatches)


def _best_options(layout: Layout) -> set[Node]:
    """Return the options to turn: each that saves a flag or a local function, found greedily."""

    def cost(turned: set[Node]) -> int:
        nesting = Nesting(layout, turned, lambda node, stem: f"{stem}_{layout.rank[node]}")
        return 2 * len(nesting.flags) + len(nesting.endings)

    best: set[Node] = set()
    least = cost(best)
    for option in (layout.options * 2)[: _MOST_WORK // len(layout.nodes)]:
        if least and (found := cost(best ^ {option})) < least:
            best, least = best ^ {option}, found
    return best


def _finished(suite: Suite) -> Suite:
    suite = tidy(suite)
    return suite[:-1] if isinstance(suite[-1], Line) and suite[-1].text == "return" else suite


def variables_of(suite: Suite) -> tuple[set[str], set[str]]:
    """Return the variables that a suite assigns to, and all the names in it."""
    nodes = list(ast.walk(ast.parse("\n".join(printed(suite, 0)))))
    private = {each.target for each in nodes if isinstance(each, ast.comprehension)}
    names = [each for each in nodes if isinstance(each, ast.Name) and each not in private and each.id != "_"]
    return {each.id for each in names if isinstance(each.ctx, ast.Store)}, {each.id for each in names}
