"""Words what the locator has found."""

from collections.abc import Iterator, Sequence

from fanfold.emulation.runtime.executable import SourceLocation
from fanfold.emulation.runtime.trace_events import Kind
from fanfold.emulation.target.scalars import Real
from fanfold.harness.compare.compiled_order import compiled_orders, explain_orders
from fanfold.harness.equivalence.locator.alignment import Alignment
from fanfold.harness.equivalence.locator.alterations import NO_PASS, Omitted, OtherBounds, OtherElements, OtherWay
from fanfold.harness.equivalence.locator.call_boundaries import Suspect
from fanfold.harness.equivalence.locator.fortran_trace import Step
from fanfold.harness.equivalence.locator.keys import key_of
from fanfold.harness.equivalence.locator.port_trace import Store, is_unstored
from fanfold.harness.equivalence.locator.verdict import Verdict
from fanfold.harness.equivalence.messages import of_differences, spelt
from fanfold.harness.equivalence.snapshots import Snapshot
from fanfold.harness.equivalence.trials import Trial
from fanfold.harness.library.api import Library
from fanfold.harness.trace.results import shown
from fanfold.language import ast
from fanfold.support.errors import Place
from fanfold.support.plurals import listed

_OTHERS_SHOWN = 5


def of_call(snapshot: Snapshot, trial: Trial) -> Iterator[str]:
    """Name the call at which a callee's port first differs, and show how."""
    name = snapshot.routine
    yield f"The fault is in the port of {name}: in the FORTRAN's place, it alone gives this answer."
    yield f"It first differs in call {snapshot.number:,} of {name}, from {snapshot.caller}:"
    lines = [f"The port raises {trial.answer.error!r}."] if trial.answer.error else of_differences(trial.wrong)
    yield from (f"    {line}" for line in lines)


def of_callees(name: str, cleared: set[str], doubted: Sequence[Suspect], untried: set[str]) -> Iterator[str]:
    """Say what the calls show, when no callee's port is to blame."""
    for each in doubted:
        callee, number = each.snapshot.routine, each.snapshot.number
        yield f"Not sure of {callee}: its port differs in call {number:,}, but that alone does not give this answer."
    if cleared:
        agreeing = f"{listed(sorted(cleared))} agreed with the FORTRAN on the calls that were compared"
        yield f"{agreeing}." if doubted or untried else f"The fault is in the port of {name}: {agreeing}."


def of_verdict(verdict: Verdict, alignment: Alignment, program: ast.Program) -> Iterator[str]:
    """Name the card, show what happens on it, and say what the evidence is."""
    wording = _Wording(verdict, alignment, program)
    if not verdict.is_sure:
        is_open = verdict.outcome is None
        yield f"Not sure of the card{': the slip is on this one, or earlier' if is_open else ''}."
    yield from wording.of_the_call(verdict.call) if verdict.call else wording.of_the_step()
    if outcome := verdict.outcome:
        result = "gives the port's answer" if outcome.gives_the_answer else "next computes what the port does"
        yield f"    With that one change, the FORTRAN {result}."
    if verdict.others:
        yield "The slip may instead be in:"
        for each in verdict.others[:_OTHERS_SHOWN]:
            yield f"    {each} | {_text(each.place, program).strip()}"


class _Wording:
    def __init__(self, verdict: Verdict, alignment: Alignment, program: ast.Program) -> None:
        self._verdict, self._alignment, self._program = verdict, alignment, program
        self._fortran = alignment.fortran

    def of_the_call(self, call: SourceLocation) -> Iterator[str]:
        yield f"The port makes a call with other arguments, or not at all, in {call}:"
        yield f"    | {_text(call.place, self._program)}"
        site = self._verdict.step.site
        yield f"    It first shows in {site.routine}, at: {_text(site.place, self._program).strip()}"

    def of_the_step(self) -> Iterator[str]:
        step, outcome, instead = self._verdict.step, self._verdict.outcome, self._verdict.instead
        match outcome and outcome.alteration.change:
            case OtherWay():
                yield from self._heading("The port takes another path in", step)
                if isinstance(step.site.statement, ast.LogicalIf | ast.BlockIf | ast.ElseIf | ast.DoWhile):
                    yield f"    The FORTRAN finds it {'true' if step.key else 'false'}{self._operands(step, ', with')}."
                else:
                    yield f"    The FORTRAN goes to {step.key or 'the next statement'}{self._operands(step, ', with')}."
            case OtherBounds() as bounds:
                yield from self._of_a_loop(step, bounds)
                return
            case Omitted():
                yield from self._heading("The port leaves out a statement in", step)
            case OtherElements(store):
                yield from self._heading("The port stores into another element in", step)
                yield f"    FORTRAN: {self._fortran.variable(step)}"
                yield f"    port:    {store.source.variable}{list(store.subscripts)} at {store.source}"
            case None if step.site.kind is Kind.INDEX:
                yield from self._heading("The port goes on after the FORTRAN's last pass of a loop in", step)
                yield f"    In that pass, {self._fortran.variable(step)} is {self._fortran.value(step)}."
            case _:
                yield from self._of_an_assignment(step)
                if instead is not None:
                    yield from _in_its_place(instead, step)
                yield from filter(None, [self._operands(step, "    It is made from", ".")])
        yield from self._passes(step)

    def _of_an_assignment(self, step: Step) -> Iterator[str]:
        is_absent = all(each.key != step.key for each in self._alignment.port.stores)
        never = "The first assignment whose value the port never produced is in"
        yield from self._heading(never if is_absent else "The port stores another value in", step)
        yield f"    FORTRAN: {self._fortran.variable(step)} = {spelt(self._fortran.value(step))}"

    def _of_a_loop(self, start: Step, bounds: OtherBounds) -> Iterator[str]:
        loop, routine = start.site.statement, self._program.routine(start.site.routine)
        assert routine is not None
        last = next(each for each in routine.statements if isinstance(each, ast.EndDo) and each.loop is loop)
        where = f"{start.site.routine} ({loop.place.file}, cards {loop.place.line}-{last.place.line})"
        yield f"The port makes other passes of a loop in {where}:"
        yield f"    | {_text(loop.place, self._program)}"
        yield f"    {_of_bounds(bounds)}"
        within = []
        for step in self._fortran.steps[start.order + 1 :]:
            if step.site.routine == start.site.routine and step.site.statement is not loop:
                if loop not in self._fortran.loops_around(step):
                    break
                within += [step] * (step.site.kind is Kind.ASSIGNMENT)
        if missing := next((each for each in within if self._alignment.is_missing(each)), None):
            yield from self._of_an_assignment(missing)
            yield from self._passes(missing)
        elif within:
            yield from self._heading("The FORTRAN's last assignment in that loop is in", within[-1])

    def _heading(self, words: str, step: Step) -> Iterator[str]:
        yield f"{words} {SourceLocation(step.site.routine, step.site.place)}:"
        yield f"    | {_text(step.site.place, self._program)}"

    def _operands(self, step: Step, before: str, after: str = "") -> str:
        values = {each.name: each.value for each in self._fortran.operands(step)}
        pairs = ", ".join(f"{name} = {shown(value)}" for name, value in values.items())
        return f"{before} {pairs}{after}" if pairs else ""

    def _passes(self, step: Step) -> Iterator[str]:
        fortran = self._fortran
        for loop in fortran.loops_around(step):
            passes = (each for each in fortran.earlier(step) if each.site.kind is Kind.INDEX)
            if index := next((each for each in passes if each.site.statement is loop), None):
                title = f"DO {loop.last}" if loop.last else f"on line {loop.place.line}"
                yield f"    {fortran.variable(index)} is {fortran.value(index)} in the loop {title}."


def _of_bounds(bounds: OtherBounds) -> str:
    if bounds.first:
        return f"It acts as if the first value were {abs(bounds.first)} {'more' if bounds.first > 0 else 'less'}."
    if bounds.limit == NO_PASS:
        return "It makes no pass."
    if bounds.limit:
        return f"It acts as if the limit were {abs(bounds.limit)} {'more' if bounds.limit > 0 else 'less'}."
    if bounds.one_pass:
        return "It makes a pass though the range is empty, and the FORTRAN makes none."
    return "It makes no pass, but FORTRAN IV runs a loop once even if its range is empty."


def _in_its_place(instead: Store | Real, step: Step) -> Iterator[str]:
    if isinstance(instead, Store):
        value, variable = instead.value, instead.source.variable
        yield f"    port:    {f'{variable} = ' * bool(variable)}{spelt(value)} at {instead.source}"
    else:
        yield f"    port:    {spelt(value := instead)}"
    if is_unstored(value) and key_of(value) == step.key:
        yield "    The port's number is still in the register, with more bits: m.real(...) is the assignment."


def _text(place: Place, program: ast.Program) -> str:
    return program.card(place)[: program.last_column].rstrip()


def of_orders(library: Library, steps: Sequence[Step], fault: Step | None) -> Iterator[str]:
    """Show the statements that the compiler reordered, in the routines that the steps ran, the faulty one first."""
    routines, blamed = {step.site.routine for step in steps}, fault and fault.site.statement
    orders = [
        each for each in compiled_orders(library._program, library.machine) if each.routine in routines or not steps
    ]
    chosen = [each for each in orders if each.statement is blamed]
    chosen += [each for each in orders if each.regroups and each not in chosen]
    return explain_orders(library.machine, chosen or orders)
