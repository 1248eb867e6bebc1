"""The tracing pass: puts probes into the intermediate form, and lists the sites at which they record events.

Probes go only on what the source says, never on what a compiler's rules added. So two compilations of one source have
the same sites for assignments, output and paths, whatever their machines, and these come first. Those for uses and
operations follow, since a compiler that reorders expressions has others. Until all are counted, the probes hold their
numbers as -1, -2 and so on.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fanfold.emulation.codegen.probes import (
    Evaluate,
    LastCard,
    TracedArray,
    TracedOperation,
    TracedReference,
    TracedValue,
    recording,
)
from fanfold.emulation.runtime.trace_events import (
    COMPARISON,
    FIRST_OPERAND,
    RESULT,
    SECOND_OPERAND,
    SUBSCRIPT,
    Kind,
    Site,
    Tracing,
)
from fanfold.language import ast
from fanfold.language.analysis.post_dominators import immediate_post_dominators
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.graph_builder import renumbered
from fanfold.language.ir.rewriter import Rewriter
from fanfold.language.types import Type
from fanfold.support.errors import Place

_LOSE_NOTHING = {"convert", "abs", "sign", "copy_sign", "max", "min", "signed_max", "signed_min", "complex"}
_CONDITIONS: dict[type, str] = {ast.LogicalIf: "logical IF", ast.DoWhile: "DO WHILE"}
_ORDERED = (Type.INTEGER, Type.REAL, Type.DOUBLE)
_WORKED_OUT = (ir.Arithmetic, ir.IntrinsicCall, ir.InlineCall, ir.Parenthesized)


def instrument(program: ir.Program, tracing: Tracing) -> tuple[ir.Program, list[Site]]:
    """Return the program with probes for the events that are asked for, and its sites in the order of their numbers."""
    sites: list[Site] = []
    within_expressions: list[Site] = []
    routines = tuple(
        _RoutineTracer(routine, tracing, sites, within_expressions).traced() for routine in program.routines
    )
    return program._replace(routines=routines), sites + within_expressions


class _Probes(Rewriter):
    """Puts probes on the values that an instruction uses, computes and stores."""

    def __init__(self, tracing: Tracing, new_site: Callable[..., int]) -> None:
        super().__init__()
        self._site = new_site
        self.sees_operations = tracing in (Tracing.SUMS, Tracing.OPERATIONS)
        self._sees_only_sums = tracing is Tracing.SUMS
        self._sees_all_uses = tracing is Tracing.USES
        self._use_role = RESULT if self._sees_all_uses else None

    @contextmanager
    def using(self, role: int | None) -> Iterator[None]:
        """Within the block, each use of a variable is recorded in this role, or not at all."""
        before, self._use_role = self._use_role, role
        yield
        self._use_role = before

    def visit(self, node: Any) -> Any:
        match node:
            case ir.Reference():
                return self._reference(node, None if self._use_role is None else Kind.USE, self._use_role or RESULT)
            case ir.Assign():
                value = self.visit(node.value)
                target = self._reference(node.target, None if node.implicit else Kind.ASSIGNMENT)
                return node._replace(target=target, value=value)
            case ir.Arithmetic() | ir.IntrinsicCall():
                return self._operation(self.visit_parts(node))
            case ir.Compare():
                left = self.weighed(node.left, f"left of {node.operator}", node.place)
                right = self.weighed(node.right, f"right of {node.operator}", node.place)
                if self._sees_all_uses and left.type in _ORDERED:
                    site = self._site(Kind.OPERATION, COMPARISON, node.place)
                    left, right = _operand(left, site, FIRST_OPERAND), _operand(right, site, SECOND_OPERAND)
                return node._replace(left=left, right=right)
            case ir.Call():
                return node._replace(arguments=tuple(map(self._untraced, node.arguments)))
            case ir.FunctionCall():
                call = node._replace(arguments=tuple(map(self._untraced, node.arguments)))
                return self._use(call, f"{node.procedure.name}(...)", node.place)
            case ir.Transfer():
                return self._transfer(node)
            case ir.Position():
                return self.visit_parts(node._replace(status=None))._replace(status=self._untraced(node.status))
            case ir.FileControl():
                return node._replace(operands=tuple(map(self._untraced, node.operands)))
            case ir.Buffer():
                return ir.Buffer(self._untraced(node.storage), self.visit(node.length))
            case ir.Literal():
                return node
        return self.visit_parts(node)

    def visit_function(self, function: ir.StatementFunction) -> ir.StatementFunction:
        """Give each reference to a statement function a copy of it, whose sites belong to the referring statement."""
        return ir.StatementFunction(function.source, self.visit(function.value))

    def weighed(self, node: ir.Expression, description: str, mention: Place) -> ir.Expression:
        """Probe a value that a condition works out. Its variables record themselves."""
        if isinstance(node, ir.Convert):
            return node._replace(operand=self.weighed(node.operand, description, mention))
        unsigned = node.operand if isinstance(node, ir.Negate) else node
        visited: ir.Expression = self.visit(node)
        return self._use(visited, description, mention) if isinstance(unsigned, _WORKED_OUT) else visited

    def signed(self, node: ir.Expression, mention: Place) -> ir.Expression:
        """Probe the value of an arithmetic IF, which is a comparison with zero."""
        if self._sees_all_uses and node.type in _ORDERED:
            return _operand(self.visit(node), self._site(Kind.OPERATION, COMPARISON, mention), FIRST_OPERAND)
        return self.weighed(node, "the expression", mention)

    def at_each_pass(self, statement: ast.Node, index: ir.Reference) -> Evaluate:
        """Make the probe for a loop's index."""
        return Evaluate(statement, self._reference(index, Kind.INDEX))

    def rereads(self, statement: ast.Node, count: ir.Counting) -> list[Evaluate]:
        """Make probes for the limit and step that a loop reads on every pass, as if it read them once."""
        variables = (each for each in (count.limit, count.step) if isinstance(each, ir.Reference) and _named(each))
        return [Evaluate(statement, self.visit(each)) for each in variables] if self._sees_all_uses else []

    def _use(self, node: ir.Expression, description: str, mention: Place) -> ir.Expression:
        if self._use_role is None or node.type is Type.CHARACTER:
            return node
        return TracedValue(
            node.place, node.type, node, self._site(Kind.USE, description, mention=mention), self._use_role
        )

    def _reference(self, node: ir.Reference, kind: Kind | None, role: int = RESULT) -> ir.Reference:
        with self.using(SUBSCRIPT if self._sees_all_uses else None):
            node = self.visit_parts(node)
        if kind is None or node.type is Type.CHARACTER or not (symbol := _named(node)):
            return node
        site = self._site(kind, symbol.name, symbol=symbol, rank=len(node.subscripts), mention=node.place)
        return TracedReference(node.place, node.type, node.symbol, node.subscripts, site=site, role=role)

    def _untraced(self, node: Any) -> Any:
        """Visit what may be storage whose address alone is wanted."""
        if isinstance(node, ir.Reference):
            return self._reference(node, None)
        return self.visit(node) if isinstance(node, ir.Node) else node

    def _operation(self, node: ir.Arithmetic | ir.IntrinsicCall) -> ir.Expression:
        if isinstance(node, ir.Arithmetic):
            name, type = node.operator, node.type
        elif node.intrinsic.operation in _LOSE_NOTHING or not node.arguments:
            return node
        else:
            name, type = node.intrinsic.name, node.intrinsic.argument
        is_seen = (self.sees_operations or self._sees_all_uses) and (name in ("+", "-") or not self._sees_only_sums)
        if not is_seen or type not in (Type.REAL, Type.DOUBLE):
            return node
        return TracedOperation(node.place, node.type, node, self._site(Kind.OPERATION, name, node.place))

    def _transfer(self, node: ir.Transfer) -> ir.Transfer:
        unit = self.visit(node.unit) if isinstance(node.unit, ir.Node) else node.unit
        format, record = self._untraced(node.format), node.record and self.visit(node.record)
        items = tuple(self._item(each, node) for each in node.items)
        return node._replace(unit=unit, format=format, record=record, items=items, status=self._untraced(node.status))

    def _item(self, item: ir.Item, transfer: ir.Transfer) -> ir.Node:
        kind = Kind.ASSIGNMENT if transfer.source.reads else Kind.WRITTEN if self.sees_operations else None
        if isinstance(item, ir.ListLoop):
            count, statement = item.counting, transfer.statement
            setup = (*self.rereads(statement, count), *map(self.visit, count.setup))
            items = (self.at_each_pass(statement, count.counter), *(self._item(each, transfer) for each in item.items))
            return item._replace(counting=count._replace(setup=setup), items=items)
        if isinstance(item, ir.Reference):
            return self._reference(item, kind)
        if isinstance(item, ir.WholeArray) and kind is not None and item.symbol.type is not Type.CHARACTER:
            return TracedArray(item.place, item.symbol, self._site(kind, item.symbol.name, symbol=item.symbol, rank=1))
        visited: ir.Node = self.visit(item)
        if isinstance(visited, ir.Expression) and kind is not None and visited.type is not Type.CHARACTER:
            stored = ir.Stored(visited.place, visited.type, visited)
            return TracedValue(visited.place, visited.type, stored, self._site(kind, "an expression"), RESULT)
        return visited


def _operand(node: ir.Expression, site: int, role: int) -> ir.Expression:
    """Probe an operand within any conversion, since the machine's rules for spills look at what is converted."""
    if isinstance(node, ir.Convert):
        return node._replace(operand=_operand(node.operand, site, role))
    return TracedValue(node.place, node.type, node, site, role) if node.type in _ORDERED else node


def _named(node: ir.Reference) -> ast.Symbol | None:
    """Return the source's variable that a reference stands for, if it is one."""
    if isinstance(node.symbol, ir.Generated):
        return node.symbol.original
    return None if node.symbol.role is ast.Role.STATEMENT_DUMMY else node.symbol


class _RoutineTracer:
    """Traces one routine: its values, the edges that its branches take, and the blocks where paths join."""

    def __init__(
        self, routine: ir.Routine, tracing: Tracing, sites: list[Site], within_expressions: list[Site]
    ) -> None:
        self._routine = routine
        self._sites = sites
        self._within_expressions = within_expressions
        self._probes = _Probes(tracing, self._site)
        self._statement: Any = None
        self._added: list[ir.Block] = []
        self._joins = _joins(routine)
        self._join_sites: dict[int, int] = {}
        for number in sorted(set(self._joins.values())):
            begins = routine.blocks[number].begins if number < len(routine.blocks) else None
            statement = begins or routine.source.statements[-1]
            self._join_sites[number] = len(sites)
            name = "statement" if begins else "return"
            sites.append(Site(routine.source.name, statement.place, Kind.JOIN, name, statement))

    def traced(self) -> ir.Routine:
        """Return the routine with its probes."""
        routine = self._routine
        self._headers = {loop.header: loop for loop in routine.loops}
        blocks = [self._block(number, block) for number, block in enumerate(routine.blocks)]
        return routine._replace(blocks=renumbered([*blocks, *self._added]))

    def _block(self, number: int, block: ir.Block) -> ir.Block:
        instructions: list[ir.Instruction] = []
        if number in self._join_sites:
            instructions.append(recording(block.begins or block.terminator.statement, self._join_sites[number], 0))
        if loop := self._headers.get(number):
            self._statement = loop.source
            instructions.append(self._probes.at_each_pass(loop.source, self._routine.counting(loop).counter))
        for each in block.instructions:
            self._statement = each.statement
            is_the_compiler_s = isinstance(each, ir.Assign) and each.implicit and not isinstance(each.statement, ast.Do)
            instructions.append(
                each if is_the_compiler_s or isinstance(each, ir.Dimension | ir.Require) else self._probes.visit(each)
            )
        end = block.terminator
        self._statement = end.statement
        if loop := self._headers.get(number + 1):
            instructions += self._probes.rereads(loop.source, self._routine.counting(loop))
        if isinstance(end, ir.Return) and (leaving := self._join_sites.get(len(self._routine.blocks))) is not None:
            instructions.append(recording(end.statement, leaving, 0))
        return ir.Block(block.begins, tuple(instructions), self._terminator(end))

    def _terminator(self, end: ir.Terminator) -> ir.Terminator:
        probes, labels = self._probes, [edge.label or 0 for edge in end.edges]
        match end:
            case ir.Branch() if not isinstance(end.statement, ast.Do):
                site = self._site(Kind.BRANCH, _CONDITIONS.get(type(end.statement), "block IF"))
                with probes.using(RESULT):
                    return self._recording(probes.visit(end), site, [1, 0])
            case ir.SignBranch():
                site = self._site(Kind.BRANCH, "arithmetic IF")
                with probes.using(RESULT):
                    end = end._replace(value=probes.signed(end.value, end.place))
                return self._recording(end, site, labels)
            case ir.Switch() if any(labels):
                is_assigned = isinstance(self._routine.blocks[end.edges[-1].target].terminator, ir.Abort)
                with probes.using(RESULT):
                    end = probes.visit(end)
                site = self._site(Kind.BRANCH, "assigned GO TO" if is_assigned else "computed GO TO")
                return self._recording(end, site, labels[: len(labels) - is_assigned])
            case ir.Invoke(operation=ir.Call()) if any(labels):
                return self._recording(probes.visit(end), self._site(Kind.BRANCH, "CALL"), labels)
            case ir.Invoke(operation=ir.Transfer(source=ast.Transfer(reads=True))) if probes.sees_operations:
                end = probes.visit(end)
                card = LastCard(end.place, Type.INTEGER)
                probe = Evaluate(
                    end.statement, TracedValue(end.place, card.type, card, self._site(Kind.DECK, "READ"), 0)
                )
                return self._with_probes(end, [probe])
            case ir.Invoke() | ir.Return() | ir.Stop():
                visited: ir.Terminator = probes.visit(end)
                return visited
        return end

    def _recording(self, end: ir.Terminator, site: int, values: list[int]) -> ir.Terminator:
        """Return the terminator with each of its first edges recording one of the values."""
        return self._with_probes(end, [recording(end.statement, site, value) for value in values])

    def _with_probes(self, end: ir.Terminator, probes: list[Evaluate]) -> ir.Terminator:
        split = [self._split(edge, probe) for edge, probe in zip(end.edges, probes, strict=False)]
        return end._replace(edges=(*split, *end.edges[len(split) :]))

    def _split(self, edge: ir.Edge, probe: Evaluate) -> ir.Edge:
        """Put a block that holds the probe on an edge, and return the edge that leads to it."""
        self._added.append(ir.Block(None, (probe,), ir.Jump(probe.statement, (edge,))))
        return edge._replace(target=len(self._routine.blocks) + len(self._added) - 1)

    def _site(
        self,
        kind: Kind,
        name: str,
        place: Place | None = None,
        symbol: ast.Symbol | None = None,
        rank: int = 0,
        mention: Place | None = None,
    ) -> int:
        statement = self._statement
        join = self._join_sites.get(self._joins.get(statement, -1))
        site = Site(
            self._routine.source.name, place or statement.place, kind, name, statement, join, symbol, rank, mention
        )
        if kind >= Kind.USE:
            self._within_expressions.append(site)
            return -len(self._within_expressions)
        self._sites.append(site)
        return len(self._sites) - 1


def _joins(routine: ir.Routine) -> dict[ast.Node, int]:
    """Map each statement at which two runs may part to the block of the statement at which they meet again."""
    dominators, leaving = immediate_post_dominators(routine), len(routine.blocks)
    joins: dict[ast.Node, int] = {}
    for number, block in enumerate(routine.blocks):
        end = block.terminator
        is_fork = isinstance(end, ir.Invoke) or (len(end.edges) > 1 and end.edges[0].reason != "entry")
        if is_fork and number in dominators:
            join = dominators[number]
            while join != leaving and routine.blocks[join].begins is None:
                join = dominators[join]
            joins.setdefault(end.statement, join)
            if isinstance(end.statement, ast.EndDo):
                joins[end.statement.loop] = join
    return joins
