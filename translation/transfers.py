"""Spells the statements of input and output, as calls of `Io`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext

from fanfold.language import ast
from fanfold.language.analysis.side_effects import list_items, stores
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
from fanfold.translation import overlays
from fanfold.translation.control.code import Code, call
from fanfold.translation.expressions import Expressions
from fanfold.translation.formats import spelt_format
from fanfold.translation.liveness import Symbols, uses
from fanfold.translation.loops import ForLoop, has_plain_setup, is_steady, shift_of, values_of
from fanfold.translation.refusal import Refusal
from fanfold.translation.scope import Scope


class Transfers:
    """Spells the transfers of one function. `sizes` has the name of each adjustable array's number of elements."""

    def __init__(self, scope: Scope, expressions: Expressions) -> None:
        self._scope, self._expressions, self._numbers = scope, expressions, scope.context.numbers
        self.sizes: dict[Symbol, str] = {}
        self._live: Symbols = frozenset()
        self._before: list[str] = []  # lines around the transfer in hand
        self._after: list[str] = []

    def spell(self, node: ir.Transfer, live: Symbols) -> list[str]:
        """Spell a transfer, after which these scalars are live."""
        self._live = live | _outside_their_loops(node.items)
        self._before, self._after = [], []
        control = self._unit(node), self._format(node)
        if isinstance(node.format, ast.Namelist):
            node = node._replace(items=())
        lines = self._read(node, control) if node.source.reads else self._write(node, control)
        if node.status:
            self._after.append(self._expressions.assignment(node.status, self._numbers.from_int(Code("record.status"))))
        return ["\n".join([*self._before, *lines, *self._after])]

    def file_control(self, node: ir.FileControl | ir.Position) -> tuple[list[str], Code]:
        """Spell a statement that opens, closes, moves or asks about a file.

        Return the lines that do it and what then holds its status, or else no lines and the call that gives that.
        """
        options = ["may_fail=True"] * bool(node.source.status or node.source.error)
        lines, status = (
            self._control(node, options) if isinstance(node, ir.FileControl) else ([], self._move(node, options))
        )
        if node.source.status:
            variable = node.results[-1] if isinstance(node, ir.FileControl) else node.status
            assert variable
            lines.append(self._expressions.assignment(variable, self._numbers.from_int(status)))
            return lines, self._expressions.value(variable)
        return lines, status

    def define_file(self, node: ir.DefineFile) -> str:
        """Spell DEFINE FILE."""
        variable = node.next_record.symbol
        if variable.role is Role.DUMMY:
            raise Refusal(node.place, f"DEFINE FILE with the dummy {variable.name} as its associated variable")
        return str(call("io.define_file", node.source.unit, node.source.records, self._scope.home(variable)))

    def _move(self, node: ir.Position, options: list[str]) -> Code:
        operands = map(self._expressions.whole, filter(None, (node.unit, node.record)))
        return call(f"io.{node.source.action.lower()}", *operands, *options)

    def _control(self, node: ir.FileControl, options: list[str]) -> tuple[list[str], Code]:
        source, expressions = node.source, self._expressions
        pairs = list(zip(source.specifiers, node.operands, strict=False))
        asked = [(each.keyword.lower(), value) for each, value in pairs if each.is_set]
        given = {each.keyword.lower(): expressions.value(value) for each, value in pairs if not each.is_set}
        if source.action != "INQUIRE":
            keywords = (f"{key}={value}" for key, value in given.items())
            return [], call(f"io.{source.action.lower()}", *keywords, *options)
        if any(isinstance(each, ir.Reference) and each.substring for _, each in asked):
            raise Refusal(node.place, "an INQUIRE that sets a substring")
        about = ", ".join(f"{key!r}: {value}" for key, value in given.items())
        status = self._scope.names.new("status") if options else "_"
        old = [(key, str(expressions.value(each))) for key, each in asked]
        code = call("io.inquire", f"{{{about}}}", *options, *(f"{key}={value}" for key, value in old))
        return [f"{', '.join([status, *(value for _, value in old)])}{',' * (not old)} = {code}"], Code(status)

    def _options(self, node: ir.Transfer) -> list[str]:
        source = node.source
        flags = {"end": source.end, "err": source.error, "iostat": node.status, "eof": node.passes_end}
        record = [f"rec={self._expressions.whole(node.record)}"] if node.record else []
        return [*(f"{name}=True" for name, is_given in flags.items() if is_given), *record]

    def _unit(self, node: ir.Transfer) -> str:
        unit, is_written = node.unit, not node.source.reads
        if isinstance(unit, ir.Buffer):
            return str(call("io.buffer", self._onward(unit.storage, is_written), self._expressions.whole(unit.length)))
        if isinstance(unit, ir.InternalFile):
            if isinstance(storage := unit.storage, ir.WholeArray):
                return self._scope.home(storage.symbol) if storage.symbol.assumed_size else self._array(storage)
            if self._is_plain_internal_write(node):
                return str(call("len", self._expressions.value(storage)))
            return self._in_an_array(storage, is_written)
        return repr(unit.value) if isinstance(unit, ast.Device) else str(self._expressions.whole(unit))

    def _is_plain_internal_write(self, node: ir.Transfer) -> bool:
        is_scalar = isinstance(node.unit, ir.InternalFile) and isinstance(node.unit.storage, ir.Reference)
        return is_scalar and not (node.source.reads or self._options(node))

    def _onward(self, node: ir.Storage, is_written: bool = False) -> str:
        """Spell an array that has the storage from a variable or an element on."""
        home = self._scope.home(node.symbol)
        if isinstance(node, ir.Reference) and node.subscripts:
            return str(call("flat", home, *self._expressions.subscripts(node)))
        if isinstance(node, ir.WholeArray) or self._scope.is_boxed(node.symbol):
            return home
        return self._in_an_array(node, is_written)

    def _in_an_array(self, node: ir.Reference, is_written: bool) -> str:
        """Spell an array that holds a copy of a value, which is copied back afterwards if it `is_written`."""
        array = call("objects", 1, self._expressions.value(node))
        if not is_written:
            return str(array)
        name = self._scope.names.new("text")
        self._before.append(f"{name} = {array}")
        self._after.append(self._expressions.assignment(node, Code(f"{name}[0]"), node.symbol.length))
        return name

    def _format(self, node: ir.Transfer) -> str:
        match format := node.format:
            case ast.Format():
                context = self._scope.context
                return spelt_format(format.text, context.program.source.standard == 77, context.input_formats)
            case ast.ListDirected():
                return "'*'"
            case ast.Namelist():
                return self._namelist(node, format)
            case ir.CharacterFormat(text=ir.WholeArray() as array):
                return self._scope.home(array.symbol)
            case ir.CharacterFormat(text=ir.Expression() as text):
                return str(self._expressions.value(text))
            case ir.WholeArray() | ir.Reference():
                return self._onward(format)
        return "None"

    def _namelist(self, node: ir.Transfer, group: ast.Namelist) -> str:
        members, bounds = [], {}
        for item in node.items:
            assert isinstance(item, ir.Storage)
            symbol = item.symbol
            if not all(isinstance(each, int) for each in (*symbol.dimensions, *symbol.lower_bounds)):
                raise Refusal(node.place, f"a NAMELIST that has the adjustable array {symbol.name}")
            if symbol.lower_bounds or (isinstance(item, ir.Reference) and overlays.is_short(self._numbers, symbol)):
                bounds[symbol.name] = symbol.lower_bounds
            if isinstance(item, ir.WholeArray) or symbol.name in bounds:
                array = self._scope.home(symbol)
                if symbol.role is Role.DUMMY:
                    array = str(call("overlay", call("flat", array), 0, symbol.dimensions or (1,)))
                members.append(f"{symbol.name!r}: {array}")
                continue
            members.append(f"{symbol.name!r}: {self._expressions.value(item)}")
            if node.source.reads:
                self._after.append(
                    self._expressions.assignment(item, Code(f"group[{symbol.name!r}][0]"), symbol.length)
                )
        code = call("io.namelist", repr(group.name), f"{{{', '.join(members)}}}", *filter(None, [bounds]))
        self._before += [f"group = {code}"] * node.source.reads
        return "group" if node.source.reads else str(code)

    def _array(self, node: ir.WholeArray) -> str:
        symbol, home = node.symbol, self._scope.home(node.symbol)
        if symbol.role is not Role.DUMMY:
            return home
        if not all(isinstance(each, int) for each in symbol.dimensions) and symbol not in self.sizes:
            if symbol not in self._scope.heading.dummies:
                raise Refusal(node.place, f"the whole of {symbol.name}, an adjustable array of another ENTRY,")
            self.sizes[symbol] = self._scope.names.new(f"{home}_size")
        return f"{home if len(symbol.dimensions) == 1 else call('flat', home)}[:{self.sizes.get(symbol, symbol.size)}]"

    # ---- Implied DOs

    def _plan(self, loop: ir.ListLoop, reads: bool) -> ForLoop | None:
        """Return how an implied DO becomes a `for`, or None if its list may change how it counts."""
        count, nodes = loop.counting, [node for item in loop.items for node in ir.walk(item)]
        stored = [each for node in nodes for each in stores(node)]
        stored += (each.symbol for each in list_items(loop.items) if reads and isinstance(each, ir.Storage))
        index = count.counter.symbol
        if not is_steady(count, nodes, stored, self._scope):
            return None
        if self._is_live(index) or not has_plain_setup(count):
            return ForLoop(count, False, None)
        return ForLoop(count, True, shift_of(count, loop.items, self._scope.counters))

    def _is_live(self, symbol: Symbol) -> bool:
        return symbol in self._live or not self._scope.context.liveness.is_private(symbol)

    @contextmanager
    def _within(self, plan: ForLoop) -> Iterator[str]:
        """Give a loop's heading, and spell what is within the block as within that loop."""
        scope, outer = self._scope, self._scope.counters
        heading = (
            f"for {self._expressions.target(plan.counting.counter)} in {values_of(plan, scope, self._expressions)}"
        )
        scope.counters = outer if plan.shift is None else {**outer, plan.counting.counter.symbol: plan.shift}
        yield heading
        scope.counters = outer

    def _statements(self, items: Iterable[ir.Item], reads: bool, spell: Callable[[ir.Item], str]) -> Iterator[str]:
        for item in items:
            if not isinstance(item, ir.ListLoop):
                yield spell(item)
                continue
            plan, count = self._plan(item, reads), item.counting
            is_live = self._is_live(count.counter.symbol)
            setup = [each for each in count.setup if is_live or not getattr(each.target.symbol, "original", None)]
            is_whole = bool(plan and plan.is_whole)
            yield from self._assignments(() if is_whole else setup)
            with self._within(plan) if plan else nullcontext("while True") as heading:
                body = [*self._statements(item.items, reads, spell), *self._assignments(count.advance)]
            body += () if plan else self._stepping(count)
            loop = [f"{heading}:", *_indented(body), *self._assignments(count.finish if is_live else ())]
            if count.guard and not is_whole:
                loop = [f"if {self._expressions.condition(count.guard).true}:", *_indented(loop)]
            yield from loop

    def _stepping(self, count: ir.Counting) -> list[str]:
        """Spell the end of a pass of an implied DO that is no `for`."""
        place, values = count.counter.place, map(self._expressions.value, (count.counter, count.limit, count.step))
        following = self._expressions.stored(ir.Arithmetic(place, Type.INTEGER, "+", count.counter, count.step))
        step = self._expressions.assignment(count.counter, following)
        return [f"if len({call('do_range', *values)}) < 2:", "    break", step]

    def _assignments(self, nodes: Iterable[ir.Assign]) -> list[str]:
        return [self._expressions.assignment(each.target, self._expressions.stored(each.value)) for each in nodes]

    # ---- WRITE

    def _write(self, node: ir.Transfer, control: tuple[str, str]) -> list[str]:
        loops = [self._plan(each, False) for each in ir.walk(node) if isinstance(each, ir.ListLoop)]
        homes = (self._expressions.target(each.counting.counter) for each in loops if each)
        if all(each and each.is_whole and each.shift is not None for each in loops) and all(
            map(str.isidentifier, homes)
        ):
            return [self._writing(node, *control, *map(self._output, node.items))]
        lines = self._statements(node.items, False, lambda item: f"items.append({self._output(item)})")
        return ["items = []", *lines, self._writing(node, *control, "*items")]

    def _writing(self, node: ir.Transfer, *arguments: str) -> str:
        if self._is_plain_internal_write(node):
            target = node.unit.storage  # type: ignore[union-attr]
            assert isinstance(target, ir.Reference)
            return self._expressions.assignment(target, call("io.formatted", *arguments), target.symbol.length)
        code = call("io.write", *arguments, *self._options(node))
        return f"record = {code}" if node.status or node.source.error else str(code)

    def _output(self, item: ir.Item) -> str:
        if isinstance(item, ir.Text):
            return f"io.hollerith({item.text!r})"
        if isinstance(item, ir.WholeArray):
            return self._array(item)
        if isinstance(item, ir.ListLoop):
            plan = self._plan(item, False)
            assert plan
            with self._within(plan) as heading:
                inner = [self._output(each) for each in item.items]
            if len(inner) == 1 and not inner[0].startswith("*"):
                return f"*[{inner[0]} {heading}]"
            each = self._scope.names.new("item")
            return f"*[{each} {heading} for {each} in [{', '.join(inner)}]]"
        if isinstance(item, ir.Reference) and overlays.is_short(self._numbers, item.symbol):
            return str(
                call("coded", f"[{self._expressions.value(item)}]", overlays.element(self._numbers, item.symbol))
            )
        return str(self._expressions.stored(item))

    # ---- READ

    def _read(self, node: ir.Transfer, control: tuple[str, str]) -> list[str]:
        is_listed, options = isinstance(node.format, ast.ListDirected), self._options(node)
        if isinstance(node.format, ast.Format):
            self._check_read_text(node, node.format)
        plain = [each for each in node.items if isinstance(each, ir.Reference) and each.type is not Type.CHARACTER]
        if len(plain) == len(node.items) and not (options or is_listed):
            reading = call("io.read", *control, *(self._kind(each.symbol) for each in plain))
            targets = "".join(f"{self._expressions.target(each)}, " for each in plain)
            return [f"{targets.removesuffix(', ') if plain[1:] else targets} = {reading}" if plain else str(reading)]
        body = list(self._statements(node.items, True, lambda item: self._input(item, is_listed))) or ["pass"]
        return [f"with {call('io.reading', *control, *options)} as record:", *_indented(body)]

    def _kind(self, symbol: Symbol) -> str:
        is_short = overlays.is_short(self._numbers, symbol)
        return repr(f"{symbol.type.value}*{symbol.length}") if is_short else self._numbers.kind(symbol.type)

    def _check_read_text(self, node: ir.Transfer, format: ast.Format) -> None:
        """Refuse a READ that may put text into a FORMAT which has a twin, since equal texts are one FORMAT here."""
        routines = self._scope.context.program.source.routines
        twins = [each for routine in routines for each in routine.formats.values() if each.text == format.text]
        if len(twins) > 1 and any(mark in format.text.upper() for mark in "H'\"*"):
            raise Refusal(node.place, "a READ into the text of a FORMAT that another FORMAT repeats")

    def _input(self, item: ir.Item, is_listed: bool) -> str:
        expressions = self._expressions
        if isinstance(item, ir.WholeArray):
            return str(call("record.fill", self._array(item), self._kind(item.symbol)))
        assert isinstance(item, ir.Reference)
        if any(ir.calls_in(item)):
            raise Refusal(item.place, "a function reference in the list of a READ")
        if item.type is Type.CHARACTER:
            return expressions.assignment(item, call("record.take_text", expressions.value(item)), item.symbol.length)
        old = [expressions.target(item)] * is_listed
        return expressions.assignment(item, call("record.take", self._kind(item.symbol), *old))


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _outside_their_loops(items: Iterable[ir.Item]) -> Symbols:
    """Return the scalars that a list names, but not an index within its own implied DO."""
    found: Symbols = frozenset()
    for item in items:
        if isinstance(item, ir.ListLoop):
            count = item.counting
            bounds = (uses(each.value) for each in count.setup if not getattr(each.target.symbol, "original", None))
            found = found.union(_outside_their_loops(item.items) - {count.counter.symbol}, *bounds)
        else:
            found |= uses(item)
    return found
