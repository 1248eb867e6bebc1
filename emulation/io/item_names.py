"""Works out which item of a WRITE's list made each value, from the list as written and the number of its values.

Nothing is kept while the program runs. Implied DOs with constant bounds are unrolled. If all the others have the same
bounds, the number of values gives their trip count. If not, the list is named from each end as far as it is certain.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, repeat, takewhile
from math import prod
from typing import NamedTuple

from fanfold.emulation.io.values import ItemOrigin, ListOrigin
from fanfold.language import ast
from fanfold.language.diagnostics import Unreadable
from fanfold.language.expression_text import expression_text
from fanfold.language.parser.constant_folding import folded
from fanfold.language.types import PART_OF

_Indexes = Mapping[ast.Symbol, int]


class _Named(NamedTuple):
    """One value of a list. `column` and `row` are as in `ItemOrigin`."""

    name: str | None
    subscripts: tuple[int, ...] | None
    column: str | None
    row: int = 0


class _UnknownTrips(Exception):
    """Says that the trip counts of a list cannot be worked out."""


def item_origins(origin: ListOrigin, count: int) -> list[ItemOrigin]:
    """Return the origin of each value of a WRITE that had `count` of them."""
    named = _unrolled(origin.items, count)
    if named is None:
        named = _from_both_ends(origin.items, count)
    return [ItemOrigin.of(origin, position, count, *each) for position, each in enumerate(named)]


def _unrolled(items: Sequence[ast.Item], count: int) -> list[_Named] | None:
    """Name all the values, or return None if no trip count gives that many."""
    for minimum_trips in (0, 1):  # the compilers differ
        unrolling = _Unrolling(minimum_trips)
        try:
            unrolling.fit(items, count)
            if unrolling.count(items, {}) == count:
                return list(unrolling.rows(items))
        except _UnknownTrips:
            break
    return None


def _from_both_ends(items: Sequence[ast.Item], count: int) -> list[_Named]:
    """Name the values before the first item of unknown length and after the last. Those between may share a name."""
    unrolling = _Unrolling(0)
    first = list(takewhile(unrolling.has_fixed_length, items))
    last = list(takewhile(unrolling.has_fixed_length, reversed(items[len(first) :])))[::-1]
    before, after = list(unrolling.values(first, {})), list(unrolling.values(last, {}))
    between = count - len(before) - len(after)
    if between < 0 or len(first) == len(items):
        return [_Named(None, None, None)] * count
    names = {*_names(items[len(first) : len(items) - len(last)])}
    name = names.pop() if len(names) == 1 else None
    return [*before, *[_Named(name, None, name)] * between, *after]


def _names(items: Sequence[ast.Item]) -> Iterator[str]:
    for item in items:
        yield from _names(item.items) if isinstance(item, ast.ImpliedDo) else [expression_text(item)]


class _Unrolling:
    """Goes through a list. Each loop or array whose bounds are variables makes `trips` passes."""

    def __init__(self, minimum_trips: int) -> None:
        self.trips: int | None = None
        self._minimum_trips = minimum_trips
        self._variable_bounds = ""  # the text of the only ones that `trips` stands for
        self._enclosing: set[ast.Symbol] = set()

    def fit(self, items: Sequence[ast.Item], count: int) -> None:
        """Set `trips` to the fewest that give the list `count` values."""

        def count_with(trips: int) -> int:
            self.trips = trips
            return self.count(items, {})

        most = 1
        while most < count and count_with(most) < count:
            most *= 2
        self.trips = bisect_left(range(most + 1), count, key=count_with)

    def has_fixed_length(self, item: ast.Item) -> bool:
        """Say whether an item's number of values is known without `trips`."""
        try:
            self.count([item], {})
        except _UnknownTrips:
            return False
        return True

    def count(self, items: Sequence[ast.Item], indexes: _Indexes) -> int:
        """Count the values of a list."""
        total = 0
        for item in items:
            if isinstance(item, ast.ImpliedDo) and not any(isinstance(each, ast.ImpliedDo) for each in item.items):
                total += self._trips(item, indexes) * self.count(item.items, indexes)
            elif isinstance(item, ast.ImpliedDo):
                total += sum(self.count(item.items, inner) for inner in self._passes(item, indexes))
            else:
                elements = self._size(item.symbol) if isinstance(item, ast.WholeArray) else 1
                total += elements * (2 if item.type in PART_OF else 1)
        return total

    def rows(self, items: Sequence[ast.Item]) -> Iterator[_Named]:
        """Name the values of a whole list. If it is one implied DO, each pass of that is a row."""
        if len(items) != 1 or not isinstance(loop := items[0], ast.ImpliedDo):
            yield from self.values(items, {})
            return
        for row, indexes in enumerate(self._passes(loop, {})):
            yield from (each._replace(row=row) for each in self.values(loop.items, indexes, loop.index.symbol))

    def values(
        self, items: Sequence[ast.Item], indexes: _Indexes, row_index: ast.Symbol | None = None
    ) -> Iterator[_Named]:
        """Name the values of part of a list. In a column's name, `row_index` is not replaced by its value."""
        for item in items:
            if isinstance(item, ast.ImpliedDo):
                for inner in self._passes(item, indexes):
                    yield from self.values(item.items, inner, row_index)
                continue
            name = expression_text(item)
            for subscripts, column in self._elements(item, indexes, row_index):
                for part in ("%RE", "%IM") if item.type in PART_OF else ("",):
                    yield _Named(name, subscripts, column + part)

    def _elements(
        self, item: ast.Expression, indexes: _Indexes, row_index: ast.Symbol | None
    ) -> Iterator[tuple[tuple[int, ...] | None, str]]:
        """Give the subscripts and the column's name of each element that an item stands for."""
        if isinstance(item, ast.WholeArray):
            for each in self._all_subscripts(item.symbol):
                yield each, item.symbol.name + (f"({','.join(map(str, each))})" if each else "")
        elif isinstance(item, ast.Element):
            known = [value for each in item.subscripts if (value := _value(each, indexes)) is not None]
            fixed = {symbol: value for symbol, value in indexes.items() if symbol is not row_index}
            shown = (expression_text(e) if (value := _value(e, fixed)) is None else str(value) for e in item.subscripts)
            yield tuple(known) if len(known) == len(item.subscripts) else None, f"{item.symbol.name}({','.join(shown)})"
        else:
            yield () if isinstance(item, ast.Variable) else None, expression_text(item)

    def _passes(self, loop: ast.ImpliedDo, indexes: _Indexes) -> Iterator[_Indexes]:
        """Give the indexes that are known in each pass of an implied DO."""
        start, step = _value(loop.start, indexes), _value(loop.step or 1, indexes)
        trips, index = self._trips(loop, indexes), loop.index.symbol
        self._enclosing.add(index)
        for trip in range(trips):
            yield indexes if start is None or step is None else {**indexes, index: start + trip * step}
        self._enclosing.discard(index)

    def _trips(self, loop: ast.ImpliedDo, indexes: _Indexes) -> int:
        bounds: list[int | ast.Expression] = [loop.start, loop.limit, loop.step or 1]
        start, limit, step = (_value(bound, indexes) for bound in bounds)
        if start is None or limit is None or not step:
            return self._variable_trips(bounds)
        return max((limit - start + step) // step, self._minimum_trips)

    def _variable_trips(self, bounds: Sequence[int | ast.Expression]) -> int:
        nodes = [node for bound in bounds if not isinstance(bound, int) for node in ast.walk(bound)]
        varies = any(
            isinstance(node, ast.FunctionCall | ast.StatementCall)
            or (isinstance(node, ast.Variable) and node.symbol in self._enclosing)
            for node in nodes
        )
        text = ",".join(str(bound) if isinstance(bound, int) else expression_text(bound) for bound in bounds)
        self._variable_bounds = self._variable_bounds or text
        if self.trips is None or varies or text != self._variable_bounds:
            raise _UnknownTrips
        return self.trips

    def _extents(self, array: ast.Symbol) -> list[int]:
        return [each if isinstance(each, int) else self._variable_trips([1, each, 1]) for each in array.dimensions]

    def _size(self, array: ast.Symbol) -> int:
        return prod(self._extents(array))

    def _all_subscripts(self, array: ast.Symbol) -> Iterator[tuple[int, ...] | None]:
        """Give the subscripts of each element in storage order, or None for each if a lower bound is a variable."""
        extents = self._extents(array)
        lower = [
            value for bound in array.lower_bounds or [1] * len(extents) if (value := _value(bound, {})) is not None
        ]
        if len(lower) < len(extents):
            return repeat(None, prod(extents))
        ranges = [range(first, first + extent) for first, extent in zip(lower, extents, strict=True)]
        return (each[::-1] for each in product(*reversed(ranges)))


def _value(expression: int | ast.Expression, indexes: _Indexes) -> int | None:
    if isinstance(expression, int):
        return expression
    try:
        value = folded(expression, indexes)
    except Unreadable:
        return None
    return value if isinstance(value, int) else None
