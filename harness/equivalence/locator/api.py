"""Says where a port goes wrong in a case that fails: first the routine and the call, and then the card."""

import warnings
from collections.abc import Collection, Iterator

from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.locator import messages
from fanfold.harness.equivalence.locator.alignment import Alignment
from fanfold.harness.equivalence.locator.call_boundaries import Boundaries, compare_calls
from fanfold.harness.equivalence.locator.experiments import Experiments
from fanfold.harness.equivalence.locator.fortran_trace import FortranTrace
from fanfold.harness.equivalence.locator.keys import key_of, nearest_among
from fanfold.harness.equivalence.locator.port_trace import PortTrace
from fanfold.harness.equivalence.locator.verdict import Judge
from fanfold.harness.equivalence.port_side import Port
from fanfold.harness.equivalence.trials import Trial, try_case

_MOST_PASSES_FOLLOWED = 100_000
_TOO_LONG = "this case is too long to follow; try a smaller one"


def locate(port: Port, case: Case, trial: Trial, is_exact: bool) -> Iterator[str]:
    """Yield the lines that place a fault. Calls are compared only if `is_exact`: a tolerance is for outputs."""
    found = compare_calls(port, case, trial) if is_exact else Boundaries(None, set(), [], set())
    if suspect := found.blamed:
        port, case = suspect.port, suspect.case
        trial = try_case(port, case)
        yield from messages.of_call(suspect.snapshot, trial)
    else:
        yield from messages.of_callees(port.routine.name, found.cleared, found.doubted, found.untried)
    library, alignment = port.routine.library, _aligned(port, case, trial, found.cleared, is_exact)
    if isinstance(alignment, str):
        yield f"The card cannot be found: {alignment}."
        yield from messages.of_orders(library, (), None)
        return
    verdict = Judge(alignment, Experiments(port, case, trial, alignment), found.cleared).verdict(trial)
    if verdict:
        yield from messages.of_verdict(
            verdict._replace(is_sure=verdict.is_sure and is_exact), alignment, library._program
        )
    else:
        yield "The card cannot be found: the port has every value that the FORTRAN computes."
    yield from messages.of_orders(library, alignment.fortran.steps, verdict and verdict.step)


def _aligned(port: Port, case: Case, trial: Trial, cleared: Collection[str], is_exact: bool) -> Alignment | str:
    """Run both sides once more under tracing, or return the reason why that shows nothing."""
    routine = port.routine
    fortran = FortranTrace(routine, case, _MOST_PASSES_FOLLOWED)
    if fortran.is_cut_short:
        return _TOO_LONG
    if fortran.call.stop or [slot.after for slot in fortran.call.slots] != [slot.after for slot in trial.call.slots]:
        return "a fresh copy of the routine answers otherwise, so it reads input or keeps something between calls"
    # With a tolerance, values count as the same if half their digits are.
    key = key_of if is_exact else nearest_among(fortran.keys, 10 ** (-fortran.fewest_digits / 2))
    trace = PortTrace(fortran.keys, key)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        port.call(case, trial.call, trace.invoke)
    if trace.is_too_long:
        return _TOO_LONG
    unported = {each.source.name for name in trial.answer.called for each in Routine(routine.library, name).reached}
    return Alignment(fortran, trace, unported - {*cleared})
