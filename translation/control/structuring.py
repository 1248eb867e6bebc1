"""Turns a graph into statements, trying other layouts where the usual one needs a flag."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from fanfold.translation.control.graph import Node, make_reducible, simplify
from fanfold.translation.control.nesting import Ending, Layout, Nesting
from fanfold.translation.control.tidying import tidy
from fanfold.translation.control.tree import Line, Suite

_MOST_WORK = 20_000  # nodes, summed over the layouts that are tried for one function


class Structured(NamedTuple):
    """A function's body and its local functions by name, with the counts of its flags and dispatch loops."""

    suite: Suite
    endings: dict[str, Ending]
    flags: int
    dispatches: int


def structure(
    entry: Node, new_name: Callable[[str], str], arguments_at: Callable[[Node], list[str] | None]
) -> Structured:
    """Turn a graph, to whose entry no edge leads, into statements.

    `new_name` makes an unused name from a stem, and `arguments_at` is as for `Nesting`.
    """
    simplify(entry)
    dispatches = make_reducible(entry, new_name)
    layout = Layout(entry)
    nesting = Nesting(
        layout, _best_options(layout, arguments_at), cache(lambda node, stem: new_name(stem)), arguments_at
    )
    endings = {name: each._replace(body=_finished(each.body)) for name, each in nesting.endings.items()}
    return Structured(_finished(nesting.suite), endings, len(nesting.flags), dispatches)


def _best_options(layout: Layout, arguments_at: Callable[[Node], list[str] | None]) -> set[Node]:
    """Return the options to turn: each that saves a flag or a local function, found greedily."""

    def cost(turned: set[Node]) -> int:
        nesting = Nesting(layout, turned, lambda node, stem: f"{stem}_{layout.rank[node]}", arguments_at)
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
