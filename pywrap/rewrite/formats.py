"""A FORMAT in modern spelling. It is there to be read: at run time the original text governs."""

from fanfold.language import format_spec as formats


def quoted(text: str) -> str:
    printable = "".join(character if character.isprintable() else "?" for character in text)
    return "'" + printable.replace("'", "''") + "'"


def modern_format(text: str) -> str:
    return _group(formats.parse_format(text, later=True).items)


def _group(items: tuple[formats.Item, ...]) -> str:
    return "(" + ", ".join(map(_item, items)) + ")"


def _item(item: formats.Item) -> str:
    match item:
        case formats.Field(code="R"):
            return f"A{item.width}"
        case formats.Text():
            return quoted(item.text)
        case formats.Skip():
            return f"{item.columns}X" if item.columns > 0 else "''"
        case formats.Group():
            lone = len(item.items) == 1 and isinstance(item.items[0], formats.Field | formats.Slash)
            return f"{item.repeat}{_item(item.items[0]) if lone else _group(item.items)}"
    return str(item)
