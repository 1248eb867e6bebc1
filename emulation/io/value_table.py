"""Arranges the numbers that one WRITE wrote as rows and columns."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from fanfold.emulation.io.values import ItemOrigin, Origin, Value
from fanfold.support.errors import InputError

Table = dict[str, list[int | float | None]]
_WRITES_LISTED = 12


def table_of(values: Sequence[Value], write: int | Origin) -> Table:
    """Return the columns of the WRITE that is on a card, or that has an origin."""
    origin = _find_write(values, write)
    rows = list(_rows([value for value in values if value.origin == origin]))
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def _find_write(values: Sequence[Value], write: int | Origin) -> Origin:
    writes = list(dict.fromkeys(value.origin for value in values if value.origin))
    found = [each for each in writes if write in (each, each.line)]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"both {found[0]} and {found[1]} wrote numbers; give the `origin` of one of their values")
    listed = ", ".join(map(str, writes[:_WRITES_LISTED])) + ", ..." * (len(writes) > _WRITES_LISTED)
    where = f"card {write}" if isinstance(write, int) else repr(write)
    raise InputError(f"no WRITE at {where} wrote a number" + f"; these did: {listed}" * bool(writes))


def _rows(values: Sequence[Value]) -> Iterator[dict[str, int | float]]:
    """Give each row by column. A name that comes again in a row is numbered, as are values that have none."""
    row: dict[str, int | float] = {}
    seen = Counter[str]()
    for before, value in zip([None, *values], values, strict=False):
        if before and _starts_row(before, value):
            yield row
            row, seen = {}, Counter()
        name = value.origin.column if isinstance(value.origin, ItemOrigin) else None
        seen[name or ""] += 1
        count = seen[name or ""]
        row[f"{name or ''}#{count}" if count > 1 or not name else name] = _number(value)
    yield row


def _starts_row(before: Value, value: Value) -> bool:
    earlier, later = before.origin, value.origin
    if isinstance(earlier, ItemOrigin) and isinstance(later, ItemOrigin):
        return later.position <= earlier.position or later.row != earlier.row or later.among != earlier.among
    return (before.unit, before.record) != (value.unit, value.record)


def _number(value: Value) -> int | float:
    """Return the stored number, with the digits that its field left out."""
    if value.stored is None:
        return (-math.inf if value.text[:1] == "-" else math.inf) if "inf" in value.text.lower() else math.nan
    if value.type == "INTEGER":
        return int(value.stored)
    try:
        return float(value.stored)
    except OverflowError:
        return math.inf if value.stored > 0 else -math.inf
