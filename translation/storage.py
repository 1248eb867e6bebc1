"""Finds which variables are one and the same, and which overlap, through COMMON and EQUIVALENCE."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.ir.storage import Area, SharedStorage


@dataclass(eq=False)
class Extent:
    """A run of storage that some variables cover, and no others touch. `offsets` are from its start.

    One that `is_coded` is kept as bytes, even if all its variables have one type.
    """

    area: Area
    offsets: dict[ast.Symbol, int]
    size: int
    is_coded: bool = False

    @classmethod
    def alone(cls, symbol: ast.Symbol, target: Target) -> "Extent":
        """Return the extent of a variable that shares no storage."""
        return cls(Area(symbol.name, symbol.place), {symbol: 0}, symbol.size * target.form_of(symbol).size)

    @property
    def first(self) -> ast.Symbol:
        return next(iter(self.offsets))

    @property
    def is_uniform(self) -> bool:
        """Whether it is one variable, which is declared alike under all its names."""
        shapes = {(at, each.type, each.length, each.dimensions) for each, at in self.offsets.items()}
        return len(shapes) == 1 and not self.is_coded


Location: TypeAlias = ast.Symbol | Extent


def extents(program: ast.Program, target: Target, coded: Iterable[ast.Symbol] = ()) -> dict[ast.Symbol, Extent]:
    """Return the extent of each variable that COMMON or EQUIVALENCE places or that is `coded`, in order of address."""
    by_area: dict[Area, list[tuple[int, ast.Symbol]]] = defaultdict(list)
    for symbol, position in SharedStorage(program, target.form_of).positions.items():
        by_area[position.area].append((position.offset - target.form_of(symbol).anchor, symbol))
    found: dict[ast.Symbol, Extent] = {}
    for area, members in by_area.items():
        extent, start = Extent(area, {}, 0), 0
        for address, symbol in sorted(members, key=lambda member: member[0]):
            if address >= start + extent.size:
                extent, start = Extent(area, {}, 0), address
            extent.offsets[symbol] = address - start
            extent.size = max(extent.size, address - start + symbol.size * target.form_of(symbol).size)
            found[symbol] = extent
    for symbol in sorted(coded, key=lambda each: (each.place, each.name)):
        found.setdefault(symbol, Extent.alone(symbol, target)).is_coded = True
    return found


def joined(
    found: dict[ast.Symbol, Extent], groups: Iterable[Mapping[ast.Symbol, int]], target: Target
) -> dict[ast.Symbol, Extent]:
    """Make one extent of each group of variables, given with their addresses, and of all that they overlap."""
    for group in filter(None, groups):
        parts = {symbol: found.get(symbol) or Extent.alone(symbol, target) for symbol in group}
        starts = {part: group[symbol] - part.offsets[symbol] for symbol, part in parts.items()}
        first, end = min(starts.values()), max(start + part.size for part, start in starts.items())
        offsets = {symbol: start + at - first for part, start in starts.items() for symbol, at in part.offsets.items()}
        offsets = dict(sorted(offsets.items(), key=lambda pair: pair[1]))
        whole = Extent(next(iter(starts)).area, offsets, end - first, any(each.is_coded for each in starts))
        found.update(dict.fromkeys(offsets, whole))
    return found
