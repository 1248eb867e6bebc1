"""Spells READ, WRITE, OPEN, CLOSE and INQUIRE, as calls of `fanfold.translated.Io`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from fanfold.language import ast
from fanfold.language.analysis.side_effects import list_items, stores
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.types import Type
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

    def spell(self, node: ir.Transfer, live: Symbols) -> list[str]:
        """Spell a transfer, after which these scalars are live."""
        if node.passes_end or (not node.source.reads and (node.status or node.source.error)):
            raise Refusal(node.place, "a READ for EOF" if node.passes_end else "ERR= or IOSTAT= in a WRITE")
        self._live = live | _outside_their_loops(node.items)
        control = self._unit(node), self._format(node)
        return self._read(node, control) if node.source.reads else self._write(node, control)

    def file_control(self, node: ir.FileControl) -> tuple[list[str], Code]:
        """Spell OPEN, CLOSE or INQUIRE. Return any lines that must come first, and what gives its status."""
        source, expressions = node.source, self._expressions
        pairs = list(zip(source.specifiers, node.operands, strict=False))
        asked = [(each.keyword.lower(), value) for each, value in pairs if each.is_set]
        given = {each.keyword.lower(): expressions.value(value) for each, value in pairs if not each.is_set}
        options = ["may_fail=True"] * bool(source.status or source.error)
        if source.action != "INQUIRE":
            return [], call(
                f"io.{source.action.lower()}", *(f"{key}={value}" for key, value in given.items()), *options
            )
        if any(isinstance(each, ir.Reference) and each.substring for _, each in asked):
            raise Refusal(node.place, "an INQUIRE that sets a substring")
        about = ", ".join(f"{key!r}: {value}" for key, value in given.items())
        status = self._scope.names.new("status") if options else "_"
        old = [(key, str(expressions.value(each))) for key, each in asked]
        code = call("io.inquire", f"{{{about}}}", *options, *(f"{key}={value}" for key, value in old))
        return [f"{', '.join([status, *(value for _, value in old)])}{',' * (not old)} = {code}"], Code(status)

    def _record(self, node: ir.Transfer) -> list[str]:
        return [f"rec={self._expressions.whole(node.record)}"] if node.record else []

    def _unit(self, node: ir.Transfer) -> str:
        if isinstance(node.unit, ir.Buffer):
            raise Refusal(node.place, "ENCODE or DECODE")
        if isinstance(node.unit, ir.InternalFile):
            if isinstance(storage := node.unit.storage, ir.WholeArray):
                return self._scope.home(storage.symbol) if storage.symbol.assumed_size else self._array(storage)
            text = self._expressions.value(storage)
            return str(call("objects", 1, text) if node.source.reads else call("len", text))
        return repr(node.unit.value) if isinstance(node.unit, ast.Device) else str(self._expressions.whole(node.unit))

    def _format(self, node: ir.Transfer) -> str:
        match format := node.format:
            case ast.Format():
                context = self._scope.context
                return spelt_format(format.text, context.program.source.standard == 77, context.input_formats)
            case ast.ListDirected():
                return "'*'"
            case ir.CharacterFormat(text=ir.WholeArray() as array) | (ir.WholeArray() as array):
                return self._scope.home(array.symbol)
            case ir.CharacterFormat(text=ir.Expression() as text):
                return str(self._expressions.value(text))
            case None:
                return "None"
        raise Refusal(
            node.place, "NAMELIST" if isinstance(format, ast.Namelist) else "a format that is not a whole array"
        )

    def _array(self, node: ir.WholeArray) -> str:
        symbol, home = node.symbol, self._scope.home(node.symbol)
        if symbol.role is not Role.DUMMY:
            return home
        if not all(isinstance(each, int) for each in symbol.dimensions) and symbol not in self.sizes:
            self.sizes[symbol] = self._scope.names.new(f"{home}_size")
        return f"{home if len(symbol.dimensions) == 1 else call('flat', home)}[:{self.sizes.get(symbol, symbol.size)}]"

    # ---- Implied DOs

    def _plan(self, loop: ir.ListLoop, reads: bool) -> ForLoop:
        count, nodes = loop.counting, [node for item in loop.items for node in ir.walk(item)]
        stored = [each for node in nodes for each in stores(node)]
        stored += (each.symbol for each in list_items(loop.items) if reads and isinstance(each, ir.Storage))
        index = count.counter.symbol
        if not is_steady(count, nodes, stored, self._scope):
            raise Refusal(count.counter.place, f"an implied DO whose list may change how {index.name} counts")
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
            yield from self._assignments(() if plan.is_whole else setup)
            with self._within(plan) as heading:
                body = [*self._statements(item.items, reads, spell), *self._assignments(count.advance)]
            loop = [f"{heading}:", *_indented(body), *self._assignments(count.finish if is_live else ())]
            if count.guard and not plan.is_whole:
                loop = [f"if {self._expressions.condition(count.guard).true}:", *_indented(loop)]
            yield from loop

    def _assignments(self, nodes: Iterable[ir.Assign]) -> list[str]:
        return [self._expressions.assignment(each.target, self._expressions.stored(each.value)) for each in nodes]

    # ---- WRITE

    def _write(self, node: ir.Transfer, control: tuple[str, str]) -> list[str]:
        loops = [self._plan(each, False) for each in ir.walk(node) if isinstance(each, ir.ListLoop)]
        homes = (self._expressions.target(each.counting.counter) for each in loops)
        if all(each.is_whole and each.shift is not None for each in loops) and all(map(str.isidentifier, homes)):
            return [self._writing(node, *control, *map(self._output, node.items))]
        lines = self._statements(node.items, False, lambda item: f"items.append({self._output(item)})")
        return ["\n".join(["items = []", *lines, self._writing(node, *control, "*items")])]

    def _writing(self, node: ir.Transfer, *arguments: str) -> str:
        if isinstance(node.unit, ir.InternalFile) and isinstance(target := node.unit.storage, ir.Reference):
            return self._expressions.assignment(target, call("io.formatted", *arguments), target.symbol.length)
        return str(call("io.write", *arguments, *self._record(node)))

    def _output(self, item: ir.Item) -> str:
        if isinstance(item, ir.Text):
            return f"io.hollerith({item.text!r})"
        if isinstance(item, ir.WholeArray):
            return self._array(item) + ".astype(bool)" * (item.symbol.type is Type.LOGICAL)
        if isinstance(item, ir.ListLoop):
            with self._within(self._plan(item, False)) as heading:
                inner = [self._output(each) for each in item.items]
            if len(inner) == 1 and not inner[0].startswith("*"):
                return f"*[{inner[0]} {heading}]"
            each = self._scope.names.new("item")
            return f"*[{each} {heading} for {each} in [{', '.join(inner)}]]"
        code = self._expressions.stored(item)
        return str(call("bool", code) if item.type is Type.LOGICAL else code)

    # ---- READ

    def _read(self, node: ir.Transfer, control: tuple[str, str]) -> list[str]:
        source, is_listed = node.source, isinstance(node.format, ast.ListDirected)
        options = [
            f"{name}=True" for name, has in (("end", source.end), ("err", source.error), ("iostat", node.status)) if has
        ]
        options += self._record(node)
        if isinstance(node.format, ast.Format):
            self._check_read_text(node, node.format)
        plain = [each for each in node.items if isinstance(each, ir.Reference) and each.type is not Type.CHARACTER]
        if len(plain) == len(node.items) and not (options or is_listed):
            reading = call("io.read", *control, *(self._numbers.kind(each.type) for each in plain))
            targets = "".join(f"{self._expressions.target(each)}, " for each in plain)
            return [f"{targets.removesuffix(', ') if plain[1:] else targets} = {reading}" if plain else str(reading)]
        body = list(self._statements(node.items, True, lambda item: self._input(item, is_listed))) or ["pass"]
        lines = [f"with {call('io.reading', *control, *options)} as record:", *_indented(body)]
        if node.status:
            lines.append(self._expressions.assignment(node.status, self._numbers.from_int(Code("record.status"))))
        return ["\n".join(lines)]

    def _check_read_text(self, node: ir.Transfer, format: ast.Format) -> None:
        """Refuse a READ that may put text into a FORMAT which has a twin, since equal texts are one FORMAT here."""
        routines = self._scope.context.program.source.routines
        twins = [each for routine in routines for each in routine.formats.values() if each.text == format.text]
        if len(twins) > 1 and any(mark in format.text.upper() for mark in "H'\"*"):
            raise Refusal(node.place, "a READ into the text of a FORMAT that another FORMAT repeats")

    def _input(self, item: ir.Item, is_listed: bool) -> str:
        expressions = self._expressions
        if isinstance(item, ir.WholeArray):
            return str(call("record.fill", self._array(item), self._numbers.kind(item.symbol.type)))
        assert isinstance(item, ir.Reference)
        if any(ir.calls_in(item)):
            raise Refusal(item.place, "a function reference in the list of a READ")
        if item.type is Type.CHARACTER:
            return expressions.assignment(item, call("record.take_text", expressions.value(item)), item.symbol.length)
        old = [expressions.target(item)] * is_listed
        return expressions.assignment(item, call("record.take", self._numbers.kind(item.type), *old))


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
