"""Decides which variables must lie in storage as FORTRAN's do, beyond those that COMMON and EQUIVALENCE overlap.

A variable is kept as bytes if Python has no type for it, or if a routine takes it for another type. An array whose
subscripts are known to stray is joined with the variables beside it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.analysis.side_effects import list_items
from fanfold.language.ast import Role, Symbol
from fanfold.language.format_spec import Field, parse_format
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.data import initial_values
from fanfold.language.types import Type
from fanfold.translation import overlays
from fanfold.translation.interfaces import Interfaces, differs, find_interfaces
from fanfold.translation.numbers import Numbers
from fanfold.translation.storage import Extent, extents, joined


class Strays(NamedTuple):
    """The `arrays` whose subscripts left their bounds in some run, and the engine's `addresses` of all variables.

    Such an array is joined with the local variables that lie within `reach` words of it.
    """

    arrays: frozenset[Symbol] = frozenset()
    addresses: Mapping[Symbol, int] = {}
    reach: int = 0


def analyse_storage(program: ir.Program, numbers: Numbers, strays: Strays) -> Interfaces:
    """Return a program's interfaces, with the extents of all the variables that need one."""
    target, coded = numbers.target, set(_coded_by_type(program, numbers))
    groups: list[dict[Symbol, int]] = []
    while True:
        interfaces = find_interfaces(program, joined(extents(program.source, target, coded), groups, target))
        retyped = _origins(interfaces, _retyped(interfaces, numbers))
        more = {
            each for each in retyped if not (each in coded or (overlays.has_bytes(numbers, each) and each.dimensions))
        }
        beside = [_beside(each, interfaces, strays, numbers) for each in _origins(interfaces, strays.arrays)]
        if not more and len(beside) == len(groups):
            return interfaces
        coded, groups = coded | more, beside


def _coded_by_type(program: ir.Program, numbers: Numbers) -> Iterator[Symbol]:
    """Yield the variables whose own declarations or statements need them in storage."""
    for routine in program.routines:
        nodes = [node for block in routine.blocks for node in block.nodes]
        data = initial_values(routine, numbers.target.characters_in)
        symbols = [*routine.source.symbols.values(), *routine.generated]
        symbols = [each for each in symbols if each.role in (Role.LOCAL, Role.COMMON, Role.RESULT)]
        yield from (each for each in symbols if overlays.is_short(numbers, each))
        yield from (each.symbol for each in data if each.substring)
        yield from (each.next_record.symbol for each in nodes if isinstance(each, ir.DefineFile))
        values = [*nodes, *(each.value for each in data)]
        if numbers.integers_are_plain and any(map(_gives_text_to_a_logical, values)):  # which NumPy's bool would lose
            yield from (each for each in symbols if each.type is Type.LOGICAL and each.dimensions)


def _gives_text_to_a_logical(node: ir.Node) -> bool:
    if isinstance(node, ir.Transfer) and node.source.reads and isinstance(node.format, ast.Format):
        types = (each.symbol.type for each in list_items(node.items) if isinstance(each, ir.Storage))
        usages = parse_format(node.format.text, later=True).usages if Type.LOGICAL in types else ()
        return "A" in node.format.text.upper() and not any(
            isinstance(u.item, Field) and u.item.code == "L" for u in usages
        )
    return isinstance(node, ir.Pattern | ir.Reinterpret) and node.type is Type.LOGICAL


def _retyped(interfaces: Interfaces, numbers: Numbers) -> Iterator[Symbol]:
    """Yield the arguments whose storage a routine reaches as that of another type."""
    for dummy, actual in interfaces.actuals():
        needs_address = dummy.dimensions or dummy in interfaces.boxed or overlays.is_smaller(numbers, actual, dummy)
        if dummy.name and needs_address and differs(actual, dummy) and not overlays.is_alike(numbers, actual, dummy):
            yield actual.symbol


def _origins(interfaces: Interfaces, symbols: Iterable[Symbol]) -> list[Symbol]:
    """Return the variables that these are: a dummy stands for all that may be passed to it."""
    passed = defaultdict(list)
    found = list(dict.fromkeys(symbols))
    for dummy, actual in interfaces.actuals() if found else ():
        passed[dummy].append(actual.symbol)
    for symbol in found:
        found += (each for each in dict.fromkeys(passed[symbol]) if each not in found)
    return sorted((each for each in found if each.role is not Role.DUMMY), key=lambda each: (each.place, each.name))


def _beside(array: Symbol, interfaces: Interfaces, strays: Strays, numbers: Numbers) -> dict[Symbol, int]:
    """Return the address of the start of an array, and of the rest of its COMMON or else the locals near it."""
    form_of, known = numbers.target.form_of, interfaces.extents
    starts = {each: address - form_of(each).anchor for each, address in strays.addresses.items()}
    if (extent := known.get(array)) and extent.area.common is not None:
        return {each: starts[each] for each, other in known.items() if other.area is extent.area and each in starts}
    word = 1 << numbers.target.byte_shift

    def span(symbol: Symbol) -> tuple[int, int]:
        own = known.get(symbol) or Extent.alone(symbol, numbers.target)
        start = starts[symbol] - own.offsets[symbol]
        return start, start + own.size + -own.size % word

    if array not in starts:
        return {}
    own = (each for routine in interfaces.program.routines for each in routine.source.symbols.values())
    own = (each for each in own if each in starts and (each not in known or known[each].area.common is None))
    first, end = span(array)
    first, end = first - strays.reach * word, end + strays.reach * word
    return {each: starts[each] for each in own if span(each)[0] <= end and first <= span(each)[1]}
