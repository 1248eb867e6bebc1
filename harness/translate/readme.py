"""Writes a translation's README: how to use it, what was proved, the call graph, and what needs a reader's eye."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from textwrap import fill

from fanfold.emulation.io.result import Run
from fanfold.harness.coverage.result import Coverage
from fanfold.harness.translate.cautions import cautions
from fanfold.harness.translate.package import needs_fanfold
from fanfold.harness.translate.proof import Proof
from fanfold.harness.translate.routine_tests import RoutineTests
from fanfold.language.ast import Role, Symbol
from fanfold.support.plurals import listed
from fanfold.translation.modules import LINE_LENGTH, Modules
from fanfold.translation.routines import Function
from fanfold.translation.saving import UsedUnset

_CONVENTIONS = """\
`routines.py` has a function for each routine. A scalar that a routine sets is returned, after a function's value, in
the order of the dummies; if its old value is never used it is no parameter. Arrays are changed in place, count from 0,
and are stored by columns. A function that needs COMMON or saved variables takes a `State()` first."""
_NUMPY_CONVENTIONS = "A local variable that is mostly a subscript may hold one less than it does in the FORTRAN."
_TESTS = """\
`pytest` checks the pages again, and makes each recorded call: run it after each change. Code that no deck reaches is
not proved."""
_NO_MAIN = """\
Nothing yet, and no routine has cases. Translate the library together with a main program that calls it, with `--deck`
if that reads cards, and its calls become tests."""


def readme(name: str, modules: Modules, outcomes: Sequence[tuple[Proof, Run]], tests: RoutineTests) -> str:
    """Return the README's text. `outcomes` has each deck's proof and the FORTRAN's run."""
    numbers, has_main = modules.context.numbers, modules.context.program.source.main is not None
    needs = "fanfold and NumPy" if needs_fanfold(modules) else "only NumPy"
    parts = [
        f"# {name}",
        f"Translated from FORTRAN by fanfold, to compute as `{numbers.target.machine}` does. It needs {needs}.",
    ]
    parts += [f"From the folder above this one, `python -m {name} < DECK` runs it."] * has_main
    parts += [_CONVENTIONS, *[_NUMPY_CONVENTIONS] * numbers.integers_are_plain, "## What is proved"]
    if outcomes:
        verdicts = (f"`tests/deck{n}.dat`: {_verdict(proof)}" for n, (proof, _) in enumerate(outcomes, 1))
        parts += [_bullets([*verdicts]), _TESTS]
    else:
        parts.append("Nothing yet: translate it with `--deck`." if has_main else _NO_MAIN)
    parts += ["## The functions", "\n".join(_table(modules, [run for _, run in outcomes], tests))]
    notes = [f"`{each.name}` {note}" for each in modules.functions for note in _notes(each, modules)]
    if numbers.library:
        functions = ", ".join(sorted(numbers.library))
        notes.append(
            f"The last bit of these functions is the C library's, and may differ on another computer: {functions}."
        )
    notes += cautions(modules.context)
    return "\n\n".join([*parts, "## To read with care", _bullets(notes)]) + "\n"


def _bullets(items: list[str]) -> str:
    return "\n".join(fill(each, LINE_LENGTH, initial_indent="- ", subsequent_indent="  ") for each in items)


def _verdict(proof: Proof) -> str:
    if proof.difference:
        return "**the Python differs from the FORTRAN.**"
    return f"{proof._verdict}{', and both runs stopped early' * bool(proof.stop)}."


def _table(modules: Modules, runs: list[Run], tests: RoutineTests) -> Iterator[str]:
    """Yield a row for each function: what it calls, how much of it the decks reached, and its recorded calls."""
    context, counts = modules.context, tests.counts
    reached: dict[str, list[bool]] = defaultdict(list)
    for same in zip(*(run.coverage._counts for run in runs if isinstance(run.coverage, Coverage)), strict=True):
        reached[same[0].routine] += [any(each.times for each in same)] * bool(same[0].branch)
    yield "| Function | Calls | Branches that the decks took | Recorded cases |\n|---|---|---|---|"
    for function in modules.functions:
        routine = context.interfaces.owners[function.heading]
        callees = ", ".join(f"`{context.functions[each]}`" for each in context.callees[routine])
        branches = reached[routine.source.name]
        lack = "" if function.name not in counts else f"none: {tests.lacks[function.name]}" if runs else "none"
        taken = f"{sum(branches)} of {len(branches)}" if branches else ""
        yield f"| `{function.name}` | {callees} | {taken} | {counts.get(function.name) or lack} |"


def _notes(function: Function, modules: Modules) -> Iterator[str]:
    context, interfaces = modules.context, modules.context.interfaces
    routine = interfaces.owners[function.heading]
    if function.dispatches:
        yield "has a loop with several entries. The variable `resume_at` chooses among them."
    if function.flags:
        yield "has a jump that only a flag could stand for. Look for `skip` or `next_pass`."
    for dummy in filter(None, function.heading.dummies):
        family = interfaces.family(dummy)
        if dummy.role is Role.DUMMY_PROCEDURE and family.dummies and not family.members:
            returned = [str(at) for at, each in enumerate(family.dummies, 1) if interfaces.is_returned(each)]
            if returned:
                duty = f"must return the values of its arguments {', '.join(returned)}, and may change no other scalar"
                yield f"calls your `{function.variables[dummy]}`, which {duty}."
        elif dummy in interfaces.boxed and not dummy.dimensions:
            name = function.variables[dummy]
            yield f"takes the scalar `{name}` as an array of one element, for it needs its address."
    named = interfaces.named[routine]
    if saved := _names(context.liveness.saved[routine]):
        yield f"saves {saved} between calls: some path may use the old value."
    unordered = {each for each, when in context.liveness.unset.items() if when is UsedUnset.IF_UNORDERED}
    if context.numbers.has_nan and (unset := _names(unordered & {*named, routine.source.result})):
        yield f"may leave {unset} unset if a test meets a NaN. It then raises an error, where the FORTRAN goes on."
    if overlaid := _names({each for each in named if context.variables.is_overlaid(each)}):
        yield f"reaches {overlaid} through a view of storage that other variables share."


def _names(symbols: set[Symbol] | frozenset[Symbol]) -> str:
    return listed(sorted({f"`{each.name.lower()}`" for each in symbols})) if symbols else ""
