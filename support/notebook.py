"""Makes the pieces of HTML that a notebook shows for a result. Every text that goes in is escaped.

The pieces set no colour for their background or ordinary text, so that they suit a light theme and a dark one.
"""

from collections.abc import Container, Iterable, Sequence
from html import escape

from fanfold.support.plurals import counted
from fanfold.support.text_file import visible

GOOD, BAD, DOUBTFUL = "#2e9e5b", "#d9473f", "#d08a00"
_MOST_ROWS = 20
_MOST_LINES = 400
_CELL = "padding:1px 10px 1px 0;vertical-align:top;white-space:pre-wrap;text-align:"


def _text(text: str) -> str:
    return "\n".join(escape(visible(line)) for line in text.split("\n"))


def panel(heading: str, colour: str, *parts: str) -> str:
    """Put some pieces under a heading, beside a coloured rule. MathJax is told that dollar signs are no formulas."""
    style = f"border-left:4px solid {colour};padding:2px 0 2px 10px;text-align:left"
    title = f'<div style="font-weight:bold">{_text(heading)}</div>'
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{title}{"".join(parts)}</div>'


def notes(lines: Sequence[str]) -> str:
    """Show some sentences, each on a line of its own."""
    more = [f"and {len(lines) - _MOST_ROWS:,} more"] * (len(lines) > _MOST_ROWS)
    return "".join(f'<div style="white-space:pre-wrap">{_text(line)}</div>' for line in (*lines[:_MOST_ROWS], *more))


def listing(text: str) -> str:
    """Show the start of a printout as it was printed, in a box that scrolls. A rule stands for each form feed."""
    lines = text.lstrip("\f").rstrip("\n").split("\n")
    sheets = "\n".join(lines[:_MOST_LINES]).split("\f")
    rule = '<hr style="border:0;border-top:1px dashed gray;margin:4px 0">'
    style = (
        "max-height:28em;overflow:auto;white-space:pre;margin:6px 0;padding:6px;border:1px solid #8886;font-size:12px"
    )
    rest = notes([f"and {counted(len(lines) - _MOST_LINES, 'more line')}"] * (len(lines) > _MOST_LINES))
    return f'<div style="{style};font-family:monospace">{rule.join(map(_text, sheets))}</div>{rest}' if text else ""


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], right: Container[int] = ()) -> str:
    """Show the first rows of a table. `right` has the columns that are aligned on the right."""

    def row(tag: str, cells: Iterable[str]) -> str:
        sides = (("right" if at in right else "left", cell) for at, cell in enumerate(cells))
        return "<tr>" + "".join(f'<{tag} style="{_CELL}{side}">{_text(cell)}</{tag}>' for side, cell in sides) + "</tr>"

    body = "".join(row("td", each) for each in rows[:_MOST_ROWS])
    rest = notes([f"and {counted(len(rows) - _MOST_ROWS, 'more row')}"] * (len(rows) > _MOST_ROWS))
    return (
        f'<table style="margin:6px 0;color:inherit;font:inherit">{row("th", headings)}{body}</table>{rest}'
        if rows
        else ""
    )
