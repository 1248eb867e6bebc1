"""The pass that lets Python alter one statement of a traced program while it runs, without compiling it again.

It follows the tracing pass, and names a statement by its site. `runtime/alteration.py` lists the parts that can be
altered. Each loop and each CALL gets a site of its own here, which records an event whenever the statement is reached.
"""

from fanfold.emulation.codegen.probes import Alterable, Evaluate, Omissible, TracedReference, TracedValue, recording
from fanfold.emulation.runtime.alteration import Part
from fanfold.emulation.runtime.trace_events import CALL_START, ENCODED, LOOP_START, Kind, Site
from fanfold.language import ast
from fanfold.language.analysis.side_effects import LoopBody
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.graph_builder import renumbered
from fanfold.language.lowering.loops import is_within
from fanfold.language.types import PART_OF, STANDARD_LENGTH, Type


def with_alteration_points(program: ir.Program, sites: list[Site]) -> ir.Program:
    """Return a traced program with its alteration points, and add the sites of its loops and calls to `sites`."""
    return program._replace(routines=tuple(_RoutinePass(each, sites).altered() for each in program.routines))


class _RoutinePass:
    def __init__(self, routine: ir.Routine, sites: list[Site]) -> None:
        self._routine, self._sites = routine, sites
        self._blocks = [each._replace(instructions=(*map(_assignment, each.instructions),)) for each in routine.blocks]
        self._generated = [*routine.generated]

    def altered(self) -> ir.Routine:
        routine = self._routine
        for number, block in enumerate(routine.blocks):
            if isinstance(block.terminator, ir.Branch | ir.SignBranch | ir.Switch):
                self._test(number)
            elif isinstance(block.terminator, ir.Invoke) and isinstance(block.terminator.operation, ir.Call):
                self._call(number)
        for loop in routine.loops:
            if loop.source.index.type is Type.INTEGER:
                self._loop(loop)
        return routine._replace(blocks=renumbered(self._blocks), generated=tuple(self._generated))

    def _test(self, number: int) -> None:
        """Have each way out of a test store its number, and then branch on that."""
        block = self._blocks[number]
        end, first = block.terminator, self._blocks[block.terminator.edges[0].target].instructions
        if isinstance(end.statement, ast.Do) or not first or first[0].statement is not end.statement:
            return
        if not (isinstance(first[0], Evaluate) and isinstance(probe := first[0].value, TracedValue)):
            return
        way, cases = self._variable("WAY", end), tuple(range(1, len(end.edges)))
        switch = self._add((), ir.Switch(end.statement, end.edges, _alterable(way, probe.site, Part.WAY), cases))
        edges = []
        for case, edge in enumerate(end.edges, 1):
            store = ir.Assign(end.statement, way, _number(end, case), implicit=True)
            edges.append(
                edge._replace(target=self._add((store,), ir.Jump(end.statement, (edge._replace(target=switch),))))
            )
        self._blocks[number] = block._replace(terminator=end._replace(edges=tuple(edges)))

    def _call(self, number: int) -> None:
        block = self._blocks[number]
        end, site = block.terminator, self._site(CALL_START, block.terminator)
        edges = (end.edges[0]._replace(target=self._add((), end)), end.edges[0])
        instructions = (*block.instructions, recording(end.statement, site, 0))
        self._blocks[number] = ir.Block(block.begins, instructions, ir.Branch(end.statement, edges, _runs(end, site)))

    def _loop(self, loop: ir.Loop) -> None:
        """Add to a loop's first value and to its limit, and let it be skipped when its range is empty."""
        before, latch = self._blocks[loop.header - 1], self._blocks[loop.latch]
        end, count, source = before.terminator, self._routine.counting(loop), loop.source
        site, limit = self._site(LOOP_START, end), count.limit

        def added(value: ir.Expression, part: Part) -> ir.Expression:
            return ir.Arithmetic(source.place, Type.INTEGER, "+", value, _alterable(_number(end, 0), site, part))

        setup = [
            recording(source, site, 0),
            ir.Assign(source, count.counter, added(count.counter, Part.FIRST), implicit=True),
        ]
        # Some compilers read the limit again on each pass, and a copy would not follow its changes.
        symbol = limit.symbol if isinstance(limit, ir.Reference) else None
        if symbol is None or isinstance(symbol, ir.Generated) or not LoopBody(self._routine, loop).assigns(symbol):
            limit = self._variable("LIMIT", end)
            setup.append(ir.Assign(source, limit, added(count.limit, Part.LIMIT), implicit=True))
        one_pass = _alterable(ir.Truth(source.place, Type.LOGICAL, count.guard is None), site, Part.ONE_PASS)
        guard = ir.Connective(source.place, Type.LOGICAL, ".OR.", one_pass, is_within(count.counter, limit, count.step))
        edges = end.edges if count.guard else (*end.edges, self._blocks[loop.latch + 1].terminator.edges[0])
        self._blocks[loop.header - 1] = ir.Block(
            before.begins, (*before.instructions, *setup), ir.Branch(source, edges, guard)
        )
        assert isinstance(latch.terminator, ir.LoopStep)
        self._blocks[loop.latch] = latch._replace(terminator=latch.terminator._replace(limit=limit))

    def _add(self, instructions: tuple[ir.Instruction, ...], terminator: ir.Terminator) -> int:
        self._blocks.append(ir.Block(None, instructions, terminator))
        return len(self._blocks) - 1

    def _variable(self, stem: str, beside: ir.Instruction) -> ir.Reference:
        length = STANDARD_LENGTH[Type.INTEGER]
        self._generated.append(ir.Generated(beside.place, stem, Type.INTEGER, length, ast.Role.LOCAL))
        return ir.Reference(beside.place, Type.INTEGER, self._generated[-1])

    def _site(self, name: str, end: ir.Terminator) -> int:
        assert isinstance(end.statement, ast.Statement)
        self._sites.append(Site(self._routine.source.name, end.place, Kind.OPERATION, name, end.statement))
        return len(self._sites) - 1


def _assignment(node: ir.Instruction) -> ir.Instruction:
    if not (isinstance(node, ir.Assign) and isinstance(target := node.target, TracedReference)):
        return node
    value, site = node.value, target.site
    if PART_OF.get(value.type, value.type) in ENCODED and not isinstance(value, ir.Pattern):
        value = _alterable(value, site, Part.VALUE)
    subscripts = tuple(_alterable(each, site, Part.SUBSCRIPT) for each in target.subscripts)
    altered = node._replace(target=target._replace(subscripts=subscripts), value=value)
    return Omissible(node.statement, _runs(node, site), altered)


def _runs(beside: ir.Instruction, site: int) -> Alterable:
    return _alterable(ir.Truth(beside.place, Type.LOGICAL, True), site, Part.RUNS)


def _alterable(value: ir.Expression, site: int, part: Part) -> Alterable:
    return Alterable(value.place, value.type, value, site, part)


def _number(beside: ir.Instruction, value: int) -> ir.Number:
    return ir.Number(beside.place, Type.INTEGER, str(value), implicit=True)
