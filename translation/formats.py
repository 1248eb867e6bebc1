"""Spells a FORMAT so that it can be read and edited: with quotes for nH, no padding from its cards, and short lines."""

from collections.abc import Collection
from itertools import pairwise

from fanfold.language import format_spec as spec

_LONGEST_PIECE = 84  # characters of one string literal, unless a single item has more


def spelt_format(text: str, is_77: bool, read_with: Collection[str]) -> str:
    """Return the string literal for a FORMAT. Among those `read_with`, one whose text a READ may change is kept."""
    try:
        parsed = spec.parse_format(text, is_77)
        # The list goes back to the last group in parentheses, so those of 2(I5) may matter.
        pieces = f"({_items(parsed.items, parsed.reversion or None)})".split("\0")
        again = spec.parse_format(" ".join(pieces), is_77)
    except spec.FormatError:
        return repr(text)
    is_same = (_items(again.items), again.reversion) == (_items(parsed.items), parsed.reversion)
    is_read = text in read_with or " ".join(pieces) in read_with
    if "\0" in text or not is_same or (is_read and any(isinstance(each.item, spec.Text) for each in parsed.usages)):
        return repr(text)
    lines = [pieces[0]]
    for piece in pieces[1:]:
        fits = len(lines[-1]) + len(piece) < _LONGEST_PIECE
        lines[-1:] = [f"{lines[-1]} {piece}"] if fits else [f"{lines[-1]} ", piece]
    return " ".join(map(repr, lines))


def _items(items: tuple[spec.Item, ...], in_parentheses: int | None = None) -> str:
    """Spell a list of items, with a NUL where a blank or the end of a line may stand between two."""
    texts = [_item(each, at == in_parentheses) for at, each in enumerate(items)]
    joints = ["" if one == other == "/" else "\0" if "/" in (one, other) else ",\0" for one, other in pairwise(texts)]
    return "".join(text + joint for text, joint in zip(texts, [*joints, ""], strict=False))


def _item(item: spec.Item, in_parentheses: bool) -> str:
    match item:
        case spec.Text():
            return "'{}'".format(item.text.replace("'", "''"))
        case spec.Skip():
            return f"{item.columns}X"
        case spec.Group(items=(spec.Field() as field,)) if item.repeat > 1 and not in_parentheses:
            return f"{item.repeat}{field}"
        case spec.Group():
            return f"{item.repeat if item.repeat > 1 else ''}({_items(item.items)})"
    return str(item)
