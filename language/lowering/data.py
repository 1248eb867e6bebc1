"""Expands DATA into the first value of each element, given how many characters an element holds."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.intrinsics import LATER_INTRINSICS
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.lowering.expressions import ExpressionLowering, constant, short_length
from fanfold.language.types import Type


class InitialValue(NamedTuple):
    """The value with which `count` elements of a variable, from `first` on, start. It is converted as by assignment.

    Text that has `run_on` from the element before gives way to any other value for the same storage.
    """

    symbol: ast.Symbol
    first: int
    count: int  # type: ignore[assignment]  # no tuple's `count` is wanted
    value: ir.Constant
    run_on: bool = False
    is_converted: bool = True  # if not, a number of another type is stored as its own words
    substring: range | None = None  # the characters that get it, counted from 0, if not all do


def initial_values(routine: ir.Routine, characters_in: Callable[[ast.Symbol], int]) -> list[InitialValue]:
    """List the first values that a routine gives, in an order in which a later one outranks an earlier."""
    found = [each for data in routine.source.data for each in _expand(data, routine, characters_in)]
    found += (InitialValue(each.symbol, 0, 1, each.value) for each in routine.initials)
    return sorted(found, key=lambda each: not each.run_on)


def _expand(data: ast.Data, routine: ir.Routine, characters_in: Callable[[ast.Symbol], int]) -> Iterator[InitialValue]:
    """Pair the values with the elements. Long text takes several, unless there is plainly one value for each."""
    one_each = sum(repeats for repeats, _ in data.values) >= sum(span.count for span in data.targets)
    values: Iterator[tuple[int, ast.Expression]] = iter(data.values)
    repeats, value = 0, None
    for span in data.targets:
        symbol, element, stop = span.symbol, span.first, span.first + span.count
        while element < stop:
            if not repeats:
                repeats, value = next(values, (0, None))
            if value is None:
                return
            if symbol.type is Type.CHARACTER:
                pieces = [_characters(value, len(span.characters) if span.characters else symbol.length)]
            else:
                retyped = routine.retyped_data.get(value)
                pieces = [retyped] if retyped else _pieces(value, symbol, characters_in(symbol))
            if len(pieces) == 1:
                count = min(repeats, stop - element)
                yield InitialValue(symbol, element, count, pieces[0], False, routine.converts_data, span.characters)
                element, repeats = element + count, repeats - count
                continue
            pieces = pieces[: symbol.size - element]
            for at, piece in enumerate(pieces, element):
                yield InitialValue(symbol, at, 1, piece, run_on=one_each and at > element)
            element, repeats = element + (1 if one_each else len(pieces)), repeats - 1


def _pieces(value: ast.Expression, symbol: ast.Symbol, room: int) -> list[ir.Constant]:
    """Return a constant for each element that the value fills. Only text can fill more than one."""
    if not isinstance(value, ast.TextConstant | ast.BitsConstant):
        return [_constant(value)]
    starts = range(0, len(value.text) or 1, room) if isinstance(value, ast.TextConstant) else [0]
    return [ir.Pattern(value.place, symbol.type, value, short_length(symbol), start) for start in starts]


def _constant(value: ast.Expression) -> ir.Constant:
    if type(value) is ast.Constant:
        return constant(value)
    lowered = ExpressionLowering(CompilerRules(), {}).value(value)
    return lowered if isinstance(lowered, ir.Constant) else ir.Folded(value.place, lowered.type, lowered)


def _characters(value: ast.Expression, length: int) -> ir.Constant:
    """Return the constant for this many characters. Bits are the code of one."""
    place, type = value.place, Type.CHARACTER
    if isinstance(value, ast.CharacterConstant | ast.TextConstant):
        return ir.Characters(place, type, value.text[:length].ljust(length))
    given: ir.Expression = _constant(value)
    if isinstance(value, ast.BitsConstant):
        given = ir.IntrinsicCall(place, type, LATER_INTRINSICS["CHAR"], (given,))
    return ir.Folded(place, type, ir.Resized(place, type, given, length))
