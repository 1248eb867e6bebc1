"""Compiles a parsed program to an Executable for one machine."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from fanfold.emulation.codegen.addressing import Variables
from fanfold.emulation.codegen.arithmetic import Operations
from fanfold.emulation.codegen.assembler import Assembler
from fanfold.emulation.codegen.cloning import Cloner
from fanfold.emulation.codegen.data_init import Initialiser
from fanfold.emulation.codegen.expressions import Expressions
from fanfold.emulation.codegen.linkage import Linkage
from fanfold.emulation.codegen.routines import RoutineCompiler
from fanfold.emulation.codegen.storage_layout import Allocator
from fanfold.emulation.ibm1130_loader.control_cards import read_monitor
from fanfold.emulation.runtime.executable import Executable, Frame, Interface, Request, SourceLocation
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.representation import Target
from fanfold.language import ast
from fanfold.language.analysis.unresolved import missing_routines
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.program import lower
from fanfold.language.types import ASSUMED_LENGTH, STANDARD_LENGTH
from fanfold.support.errors import InputError, Place
from fanfold.support.limits import EXPANSIONS

_HOST_SLOTS = 32


def compile_program(
    source: ast.Program,
    machine: Machine,
    *,
    diagnose: bool = False,
    tracing: Tracing = Tracing.OFF,
    overlays: Collection[str] = (),
    library: bool = False,
    intercepted: Collection[str] = (),
    counted: bool = False,
    debugged: bool = False,
) -> Executable:
    """Compile a program. `overlays` name the routines that share one area. Python can call into a `library`.

    The subprograms that are `intercepted` yield to the interpreter's `interceptor` on entry and on return.
    A `counted` program counts how often each of its statements and branches is reached. One that is `debugged` has
    traps instead.
    """
    program = lower(source, machine.rules)
    largest = _largest_expansion(program)
    try:
        return _compile(program, machine, diagnose, tracing, overlays, library, intercepted, counted, debugged)
    except RecursionError:
        if largest is None:
            raise
        raise InputError(f"{largest}: its statement functions are nested too deeply") from None


def _compile(
    program: ir.Program,
    machine: Machine,
    diagnose: bool,
    tracing: Tracing,
    overlays: Collection[str],
    library: bool,
    intercepted: Collection[str],
    counted: bool,
    debugged: bool,
) -> Executable:
    source, sites = program.source, None
    if tracing is not Tracing.OFF:
        from fanfold.emulation.codegen.instrumentation import instrument

        program, sites = instrument(program, tracing)
        if tracing is Tracing.USES:
            from fanfold.emulation.codegen.alteration_points import with_alteration_points

            program = with_alteration_points(program, sites)

    target = Target(machine, read_monitor(source).one_word_integers)
    assembler = Assembler(SourceLocation(source.routines[0].name, source.routines[0].place))
    allocator = Allocator(program, target, assembler, in_storage=diagnose)
    variables = Variables(Operations(assembler, target), allocator.locations, diagnose)
    is_optimised, overlaid = sites is None and not diagnose, {source.routine(name) for name in overlays}
    watched = overlaid | {source.routine(name) for name in intercepted}
    cloner = Cloner(program, set(source.routines) - watched if is_optimised and not debugged else ())
    linkage = Linkage(program, variables, cloner)
    linkage.intercepted.update(linkage.callees.keys() & intercepted)
    initialiser = Initialiser(program, target, allocator, assembler)
    expressions = Expressions(variables, linkage, initialiser, sites or ())

    gate = _write_gate(assembler, linkage)
    points, traps, compilers = [], [], dict[ir.Routine, RoutineCompiler]()
    for routine in program.routines:
        initialiser.begin_routine(routine)
        parts = routine, expressions, linkage, routine.source in overlaid, is_optimised
        if debugged:
            from fanfold.emulation.codegen.debugged_routines import TrappingCompiler

            traps.append(TrappingCompiler(*parts).compile_trapped())
        elif counted:
            from fanfold.emulation.codegen.counted_routines import CountingCompiler

            compilers[routine] = counting = CountingCompiler(*parts)
            points += counting.compile_counted()
        else:
            compilers[routine] = RoutineCompiler(*parts)
            compilers[routine].compile()
    for clone in cloner.clones():
        initialiser.begin_routine(clone.routine)
        compilers[clone.routine].compile(clone)
    interfaces = dict(_interfaces(assembler, linkage)) if library else {}
    host_slots = [linkage.procedure(slot) for slot in range(_HOST_SLOTS if library else 0)]
    linkage.write_stubs()

    return Executable(
        program=source,
        target=target,
        layout=allocator.finish(),
        code=assembler.finish(),
        register_count=assembler.registers,
        initial_registers=assembler.initial,
        fills=initialiser.fills,
        registers=linkage.registers,
        frames=linkage.frames,
        wheres=assembler.wheres,
        requests=assembler.resolved_requests(),
        notes=assembler.notes,
        start=linkage.entries[source.main][0].label.at if source.main else None,
        missing=missing_routines(source),
        sites=sites,
        interfaces=interfaces,
        gate=gate,
        host_slots=host_slots,
        points=points,
        flow_marks=assembler.flow_marks,
        traps=traps,
    )


def _largest_expansion(program: ir.Program) -> Place | None:
    """Find the reference that expands the most statement functions in line, and refuse too many in all."""
    total, most, place = 0, 0, None
    for routine in (each for each in program.routines if each.functions):
        counts: dict[ir.StatementFunction, int] = {}
        for function in routine.functions:
            inner = (node.function for node in ir.walk(function.value) if isinstance(node, ir.InlineCall))
            counts[function] = 1 + sum(map(counts.__getitem__, inner))
        for node in (node for block in routine.blocks for node in block.nodes if isinstance(node, ir.InlineCall)):
            total += counts[node.function]
            if total > EXPANSIONS.value:
                raise InputError(f"{node.place}: {EXPANSIONS.refusal}")
            if counts[node.function] > most:
                most, place = counts[node.function], node.place
    return place


def _write_gate(assembler: Assembler, linkage: Linkage) -> int:
    """Emit the code from which Python calls a subprogram, and return its address."""
    gate = assembler.here
    linkage.frames.append(Frame(gate, assembler.register(), None))
    assembler.emit("CALL_THROUGH", linkage.registers.called)
    assembler.request(Request.RETURN_TO_PYTHON)
    return gate


def _interfaces(assembler: Assembler, linkage: Linkage) -> Iterator[tuple[str, Interface]]:
    for name, callee in linkage.callees.items():
        assembler.begin_statement(SourceLocation(name, callee.routine.place))
        yield name, Interface(callee.routine, callee.dummies, callee.result, linkage.procedure(name))
    for function in (each for each in linkage.library_functions if each.name not in linkage.callees):
        place, length = assembler.where.place, STANDARD_LENGTH.get(function.argument, ASSUMED_LENGTH)
        names = "XY"[: function.arity or 2]
        dummies = tuple(ast.Symbol(place, name, function.argument, length, ast.Role.DUMMY) for name in names)
        result = ast.Symbol(place, function.name, function.result, STANDARD_LENGTH[function.result], ast.Role.RESULT)
        yield function.name, Interface(None, dummies, result, linkage.procedure(function))
