"""Gives each variable its place in Python: a local, a field of a dataclass, or a constant table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from fanfold.language import ast
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.storage import Area
from fanfold.language.lowering.data import InitialValue, initial_values
from fanfold.language.types import Type
from fanfold.translation import overlays
from fanfold.translation.control.code import Code, call
from fanfold.translation.interfaces import Interfaces
from fanfold.translation.liveness import Liveness
from fanfold.translation.names import Names, docstring
from fanfold.translation.numbers import Numbers
from fanfold.translation.refusal import Refusal
from fanfold.translation.storage import Extent, Location
from fanfold.translation.work_arrays import work_arrays

_LONGEST_RUN = 4  # equal values of DATA that are written out
_CHARACTER = re.compile(r"""(?P<function>[\w.]+)\(['"](?P<character>.)['"], (?P<kind>[\w.]+)\)""")
_ARRAYS = {"int": "IntArray", "float": "FloatArray", "np.float32": "Float32Array"}  # by the annotation of an element
_ARRAYS |= {each: f"{each}Array" for each in ("Integer", "Real", "Double")}
_MOST_DATA = 1_000_000  # elements


@dataclass(eq=False)
class Holder:
    """A dataclass for one COMMON block, or for what one routine saves. `name` is its field in `State`."""

    name: str
    class_name: str
    title: str
    is_common: bool
    fields: dict[Location, str] = field(default_factory=dict)
    arguments: dict[Symbol, str] = field(default_factory=dict)  # that an ENTRY takes from an earlier call
    names: Names = field(default_factory=Names)


class Variables:
    """The storage of a whole program that is not in Python's local variables."""

    def __init__(self, interfaces: Interfaces, liveness: Liveness, numbers: Numbers, names: Names) -> None:
        self._interfaces, self._numbers, self._names = interfaces, numbers, names
        self._state_names = Names()
        self._holders: dict[Area | ir.Routine, Holder] = {}
        self.holder_of: dict[Location, Holder] = {}
        self.holder_of_arguments: dict[ir.Routine, Holder] = {}
        self.tables: dict[Symbol, str] = {}
        self._data: dict[Location, list[InitialValue]] = defaultdict(list)
        for routine in interfaces.program.routines:
            for each in initial_values(routine, numbers.target.characters_in):
                self._data[interfaces.location(each.symbol)].append(each)
        used = {interfaces.location(each) for named in interfaces.named.values() for each in named}
        for symbol, extent in interfaces.extents.items():
            if extent.area.common is not None and extent in used:
                self._add_field(self._common(extent.area), symbol)
        for routine in interfaces.program.routines:
            for dummy in interfaces.remembered[routine]:
                holder = self.holder_of_arguments[routine] = self._saved(routine)
                holder.arguments[dummy] = holder.names.new(dummy.name.lower())
            results = {getattr(entry.source, "result", None) for entry in routine.entries}
            fresh = work_arrays(interfaces, routine) if routine.source.kind is not ast.Kind.MAIN else set()
            for symbol in (*routine.source.symbols.values(), *routine.generated):
                if symbol.role in (Role.LOCAL, Role.RESULT) and (
                    symbol in interfaces.named[routine] or symbol in results
                ):
                    self._place(symbol, routine, symbol in liveness.saved[routine], symbol in fresh)

    def _place(self, symbol: Symbol, routine: ir.Routine, is_live: bool, is_work_array: bool) -> None:
        interfaces, is_main = self._interfaces, routine.source.kind is ast.Kind.MAIN
        is_array = bool(symbol.dimensions) or symbol in interfaces.boxed
        if interfaces.location(symbol) in self.holder_of:
            return
        may_last = is_array and symbol in interfaces.assigned and not (is_main or is_work_array)
        if symbol in interfaces.extents or is_live or may_last:
            self._add_field(self._saved(routine), symbol)
        elif symbol.dimensions and symbol not in interfaces.assigned:
            self.tables[symbol] = self._names.new(f"{routine.source.name}_{symbol.name}")

    def _common(self, area: Area) -> Holder:
        return self._holder(area, area.common or "blank", "Common", f"The variables of {area.title}.")

    def _saved(self, routine: ir.Routine) -> Holder:
        name = routine.source.name
        return self._holder(routine, name, "Saved", f"What {name} keeps between calls, or shares by EQUIVALENCE.")

    def _holder(self, key: Area | ir.Routine, name: str, suffix: str, title: str) -> Holder:
        if key not in self._holders:
            names = self._state_names.new(name.lower()), self._names.new(name.capitalize() + suffix)
            self._holders[key] = Holder(*names, title, isinstance(key, Area))
        return self._holders[key]

    def _add_field(self, holder: Holder, symbol: Symbol) -> None:
        location = self._interfaces.location(symbol)
        if location not in holder.fields:
            holder.fields[location] = holder.names.new(symbol.name.lower() + "_storage" * self.is_overlaid(symbol))
            self.holder_of[location] = holder

    def is_overlaid(self, symbol: Symbol) -> bool:
        """Say whether a variable is a view of storage that others overlap."""
        extent = self._interfaces.extents.get(symbol)
        return extent is not None and not extent.is_uniform

    def is_array(self, symbol: Symbol) -> bool:
        """Say whether an array holds a variable."""
        is_boxed = self._interfaces.location(symbol) in self._interfaces.boxed
        return bool(symbol.dimensions) or is_boxed or self.is_overlaid(symbol)

    def annotation(self, symbol: Symbol) -> str:
        """Spell the type of what holds a variable."""
        if not self.is_array(symbol):
            return self._numbers.annotation(symbol.type)
        return "Array" if self.is_overlaid(symbol) else _ARRAYS.get(self._numbers.annotation(symbol.type), "Array")

    def first_value(self, symbol: Symbol) -> Code:
        """Spell what a variable that is not overlaid starts as."""
        numbers, location = self._numbers, self._interfaces.location(symbol)
        given = dict(each for data in self._data.get(location, ()) for each in self._elements(data))
        unset = str(numbers.unset(symbol.type, symbol.length))
        if not self.is_array(symbol):
            return numbers.held(location, Code(given.get(0, unset)))
        shape = [each for each in symbol.dimensions if isinstance(each, int)] or [1]
        if texts := _as_string(
            [given.get(at, unset) for at in range(symbol.size)] if len(given) == symbol.size else []
        ):
            return call("filled", numbers.array(shape, symbol.type, symbol.length), texts)
        values = _with_repeats([given.get(at, unset) for at in range(max(given, default=-1) + 1)])
        if len(shape) == 1 and len(values) == symbol.size and not any(each.startswith("*") for each in values):
            return numbers.array_of(values, symbol.type)
        array = numbers.array(shape, symbol.type, symbol.length)
        return call("filled", array, f"[{', '.join(values)}]") if values else array

    def _elements(self, data: InitialValue) -> Iterator[tuple[int, str]]:
        numbers, symbol, value = self._numbers, data.symbol, data.value
        if data.first + data.count > _MOST_DATA:
            raise Refusal(value.place, "DATA for so many elements")
        if symbol.type is Type.CHARACTER:
            text = repr(numbers.characters(value, symbol.length))
        elif isinstance(value, ir.Number) and not data.is_converted:
            form = numbers.target.form_of(symbol)
            stored = numbers.target.values(numbers.target.unconverted_words(value, form), form)[0]
            text = str(numbers.literal(stored, symbol.type))
        else:
            text = str(numbers.constant(value, symbol.type, symbol.length))
        return ((at, text) for at in range(data.first, data.first + data.count))

    def classes(self) -> Iterator[str]:
        """Yield the source of each dataclass, with `State` last."""
        for holder in self._holders.values():
            lines = [f"    {name}: {self._declared(location)}" for location, name in holder.fields.items()]
            lines += (f"    {name}: Any = None" for name in holder.arguments.values())
            later = [line for location, name in holder.fields.items() for line in self._overlaid_data(location, name)]
            lines += ["", "    def __post_init__(self) -> None:", *later] if later else []
            yield _dataclass(holder.class_name, holder.title, lines)
        fields = [
            f"    {each.name}: {each.class_name} = field(default_factory={each.class_name})"
            for each in self._holders.values()
        ]
        yield _dataclass("State", "All that outlasts a call. `State()` is the program as it is loaded.", fields)

    def _declared(self, location: Location) -> str:
        symbol = location.first if isinstance(location, Extent) else location
        if isinstance(location, Extent) and not location.is_uniform:
            value = overlays.shared_storage(self._numbers, location)
        else:
            value = self.first_value(symbol)
        if "(" in value.text:
            return f"{self.annotation(symbol)} = field(default_factory=lambda: {value})"
        return f"{self.annotation(symbol)} = {value}"

    def _overlaid_data(self, location: Location, name: str) -> Iterator[str]:
        if isinstance(location, Extent) and not location.is_uniform:
            for data in self._data.get(location, ()):
                view = overlays.shared_view(self._numbers, f"self.{name}", location, data.symbol)
                value = next(self._elements(data))[1]
                if data.substring:
                    element, part = f"flat({view})[{data.first}]", data.substring
                    yield f"        {element} = spliced({element}, {part.start}, {part.stop}, {value})"
                    continue
                yield f"        filled(flat({view})[{data.first}:], [{value}] * {data.count})"


def _dataclass(name: str, title: str, lines: list[str]) -> str:
    return "\n".join(["@dataclass", f"class {name}:", docstring([title], "    "), "", *lines])


def _as_string(values: list[str]) -> str | None:
    """Spell a table of single Hollerith characters as a comprehension over a string, if it is such."""
    found = [each for each in map(_CHARACTER.fullmatch, values) if each]
    if len(found) < max(len(values), 3) or len({each.group("function", "kind") for each in found}) > 1:
        return None
    text = "".join(each["character"] for each in found)
    return f"[{found[0]['function']}(each, {found[0]['kind']}) for each in {text!r}]"


def _with_repeats(values: list[str]) -> list[str]:
    runs = [(value, len(list(run))) for value, run in groupby(values)]
    return [each for value, n in runs for each in ([value] * n if n <= _LONGEST_RUN else [f"*[{value}] * {n}"])]
