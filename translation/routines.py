"""Makes a Python function of each routine and ENTRY: its heading, its prologue and its structured body."""

from bisect import bisect
from collections.abc import Iterator
from functools import reduce
from itertools import starmap
from textwrap import dedent, wrap
from typing import Any, NamedTuple

from fanfold.language import ast
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.rewriter import Rewriter
from fanfold.translation.blocks import BlockWriter
from fanfold.translation.calls import Calls
from fanfold.translation.control.code import Code, binary, call
from fanfold.translation.control.graph import Node
from fanfold.translation.control.nesting import Ending
from fanfold.translation.control.printing import printed
from fanfold.translation.control.structuring import structure
from fanfold.translation.control.tree import Line
from fanfold.translation.interfaces import Heading, has_assumed_length
from fanfold.translation.liveness import uses
from fanfold.translation.names import comment, docstring
from fanfold.translation.refusal import Refusal
from fanfold.translation.saving import UsedUnset
from fanfold.translation.scope import Context, Scope
from fanfold.translation.transfers import Transfers

_DOCSTRING_WIDTH = 110


class Function(NamedTuple):
    """A translated routine or ENTRY, with how many flags and dispatch loops it needed.

    `variables` has the names of its dummies and its result, and `returns` those of the values that it returns.
    """

    heading: Heading
    name: str
    text: str
    flags: int
    dispatches: int
    variables: dict[Symbol, str]
    returns: list[str]


class FunctionWriter:
    """Writes the function for one way into a routine."""

    def __init__(self, context: Context, routine: ir.Routine, entry: ir.Entry) -> None:
        self._context, self._routine, self._entry = context, routine, entry
        self._scope = Scope(context, routine, entry.source)
        self._calls = Calls(self._scope)
        self._expressions = self._calls.expressions
        self._transfers = Transfers(self._scope, self._expressions)
        self._dummies = list(filter(None, entry.source.dummies))
        self._passed: dict[str, Symbol] = {}
        self._blocks = BlockWriter(self._scope, entry, self._calls, self._transfers)
        self._dimensions = {
            each.array: each for each in routine.blocks[entry.block].instructions if isinstance(each, ir.Dimension)
        }

    def write(self) -> Function:
        """Return the function."""
        heading, scope = self._entry.source, self._scope
        if self._routine.source.recursive:
            raise Refusal(heading.place, "a RECURSIVE routine")
        bounds = list(self._lower_bounds())
        described = self._add_comments()
        first = self._blocks.graph()
        shapes, inline = list(self._shapes()), self._statement_functions()
        blank = [f"{scope.home(each)} = ' ' * result_length" for each in [heading.result] if each and each.length < 0]
        body = structure(Node(-1, [], [first], is_pinned=True), scope.names.new, self._arguments_at)
        opening = [*scope.prologue(), *blank, *bounds, *shapes, *scope.remembering(), *inline]
        opening += starmap(self._ending, body.endings.items())
        suite = [*map(Line, opening), *body.suite]
        name = self._context.functions[heading]
        variables = {each: scope.local(each) for each in (*self._dummies, *scope.results)}
        returns = [scope.names.new("way_out") for _ in range(scope.family.has_alternate_returns)]
        returns += map(variables.__getitem__, scope.results)
        if returns[1:] or (returns and not heading.result):
            described = [
                *"\n".join(described).rstrip().split("\n"),
                "",
                *wrap(f"Returns {', '.join(returns)}.", _DOCSTRING_WIDTH),
            ]
        lines = [f"def {name}({', '.join(self._parameters())}) -> {self._returns()}:", docstring(described, "    ")]
        text = "\n".join([*lines, *(printed(suite) if suite else ())])
        return Function(heading, name, text, body.flags, body.dispatches, variables, returns)

    def _arguments_at(self, node: Node) -> list[str] | None:
        """List the variables whose values the rest of the routine needs from a node on, if they can all be passed.

        They are passed, and not `nonlocal`, so that Numba can compile the function.
        """
        routine, liveness, scope = self._routine, self._context.liveness, self._scope
        changing = {
            each for each in liveness.interfaces.assigned if isinstance(each, Symbol) and liveness.is_private(each)
        }
        captured = (uses(each.value).difference(each.source.dummies) for each in routine.functions)
        if not isinstance(node.order, int) or len(routine.entries) > 1 or any(each & changing for each in captured):
            return None
        live = (liveness.entering[routine][node.order] & changing) - liveness.saved[routine]
        if any(liveness.unset.get(each) is UsedUnset.IF_UNORDERED for each in live):
            return None
        ordered = [
            each for each in (*routine.source.symbols.values(), *routine.generated, *scope.results) if each in live
        ]
        names = {scope.home(each): each for each in ordered}
        self._passed |= names
        return [name for name in names if name.isidentifier()]

    def _ending(self, name: str, ending: Ending) -> str:
        annotation = self._context.variables.annotation
        parameters = ", ".join(f"{each}: {annotation(self._passed[each])}" for each in ending.parameters)
        return "\n".join([f"def {name}({parameters}) -> {self._returns()}:", *printed(ending.body)])

    # ---- The heading and the prologue

    def _parameters(self) -> Iterator[str]:
        context = self._context
        yield from (f"{name}: {name.capitalize()}" for name in context.leading(self._entry.source))
        yield from ["result_length: int"] * has_assumed_length(self._entry.source)
        for dummy in self._dummies:
            if dummy.role is Role.DUMMY_PROCEDURE:
                yield f"{self._scope.local(dummy)}: Callable[..., Any]"
            elif not context.liveness.is_result_only(dummy):
                yield f"{self._scope.home(dummy)}: {context.variables.annotation(dummy)}"

    def _returns(self) -> str:
        types = ["int"] * self._scope.family.has_alternate_returns
        types += (self._context.numbers.annotation(each.type) for each in self._scope.results)
        return f"tuple[{', '.join(types)}]" if len(types) > 1 else "".join(types) or "None"

    def _add_comments(self) -> list[str]:
        """Give each comment to the statement after it, and return the docstring: those that come before any."""
        source, heading = self._routine.source, self._entry.source
        blocks = self._blocks.reached
        present = {each.statement for block in blocks for each in (*block.instructions, block.terminator)}
        own = [each for each in source.statements if each.place.file == source.place.file] or source.statements
        followers = [each for each in own if each in present and not isinstance(each, ast.EndDo | ast.EndWhile)]
        lines, opening = [each.place.line for each in followers], []
        for card in source.comments:
            if card.place.file != source.place.file or card.place.line < own[0].place.line:
                opening.append(card.text.expandtabs())
            elif card.text.strip() and followers and (len(self._routine.entries) == 1 or card.place.line < lines[-1]):
                follower = followers[min(bisect(lines, card.place.line), len(lines) - 1)]
                self._blocks.comments.setdefault(follower, []).append(comment(card.text))
        names = [each.name if each else "*" for each in heading.dummies]
        kind = source.kind.value if heading is source else "ENTRY"
        title = f"{kind} {heading.name}({', '.join(names)})" if names else f"{kind} {heading.name}"
        title = "\n".join(wrap(title, _DOCSTRING_WIDTH, subsequent_indent="    "))
        return [title, "", *dedent("\n".join(opening if heading is source else ())).strip("\n").split("\n")]

    def _lower_bounds(self) -> Iterator[str]:
        for array, node in self._dimensions.items():
            bounds = [self._expressions.linear(each) for each in node.lower_bounds]
            for at, bound in enumerate(bounds):
                if bound.terms:
                    name = self._scope.names.new(f"{array.name.lower()}_first")
                    bounds[at] = bound._replace(terms={Code(name): 1}, constant=0)
                    yield f"{name} = {bound.code}"
            self._expressions.lower_bounds[array] = bounds

    def _shapes(self) -> Iterator[str]:
        """Yield what gives the dummy arrays their shapes, after any copying of the dummies that they depend on."""
        for array in self._dummies:
            node = self._dimensions.get(array)
            extents = (
                [self._expressions.linear(self._on_entry(each)).code for each in node.extents]
                if node
                else [Code(str(each)) for each in array.dimensions]
            )
            if len(extents) > 1 and array in self._context.interfaces.named[self._routine]:
                yield f"{self._scope.home(array)} = {call('shaped', self._scope.home(array), *extents[:-1])}"
            if array in self._transfers.sizes:
                yield f"{self._transfers.sizes[array]} = {reduce(lambda one, other: binary(one, '*', other), extents)}"

    def _on_entry(self, node: ir.Expression) -> ir.Expression:
        return _Originals().visit(node)  # type: ignore[no-any-return]

    def _statement_functions(self) -> list[str]:
        found, annotation = [], self._context.numbers.annotation
        for function in reversed(self._routine.functions):  # each may use only those before it
            if name := self._expressions.inline.get(function):
                dummies = ", ".join(
                    f"{self._scope.local(each)}: {annotation(each.type)}" for each in function.source.dummies
                )
                value = self._expressions.value(function.value)
                found.append(f"def {name}({dummies}) -> {annotation(function.source.type)}:\n    return {value}")
        return found[::-1]


class _Originals(Rewriter):
    """Puts each dummy in the place of its copy, which has yet to be made when the arrays are shaped."""

    def visit(self, node: Any) -> Any:
        original = getattr(node.symbol, "original", None) if isinstance(node, ir.Reference) else None
        return node._replace(symbol=original) if original else self.visit_parts(node)
