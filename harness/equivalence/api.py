"""Implements `fanfold.testing.assert_equivalent`."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Literal

from fanfold.harness.coverage.pytest_summary import show_in_summary
from fanfold.harness.equivalence import cases as given_cases
from fanfold.harness.equivalence import messages
from fanfold.harness.equivalence.case_mutation import Bounds, checked_bounds
from fanfold.harness.equivalence.case_search import TRIALS, CaseSearch
from fanfold.harness.equivalence.compare_outputs import Tolerance
from fanfold.harness.equivalence.counted_copy import ProofCoverage
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.locator.api import locate
from fanfold.harness.equivalence.numpy_functions import explain_numpy_failure
from fanfold.harness.equivalence.options import check_options, ignored_names, tolerance_of
from fanfold.harness.equivalence.port_side import Port
from fanfold.harness.equivalence.proof import Proof, check_demands, shortfall
from fanfold.harness.equivalence.trials import Trial, try_case
from fanfold.harness.library.api import Library
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted


def assert_equivalent(
    library: Library,
    name: str,
    port: Callable[..., object],
    cases: object,
    *,
    ignore: Collection[str] = (),
    rtol: float | Mapping[str, float] = 0,
    atol: float | Mapping[str, float] = 0,
    numbers: Literal["machine", "numpy"] | None = None,
    examples: int = 200,
    prints: bool = False,
    min_coverage: float = 0,
    excused: Collection[str | int | range | tuple[str, int | range]] = (),
    search: bool | int = False,
    bounds: Bounds | None = None,
) -> Proof:
    """Demand that `port` leave the same bits as the routine `name`: in its result, its arguments and COMMON.

    `cases` is a list of tuples of arguments, or of dicts by name; or a Hypothesis strategy for such cases, or a tuple
    or dict of strategies, from which `examples` are drawn. The port returns a FUNCTION's value, then the scalars that
    the routine sets; it updates arrays in place or returns them; or it returns a dict by name.

    The port gets the machine's numbers, but NumPy's on `ieee32` and `ieee64`; `numbers` overrules that. `ignore` names
    work space that the port need not match. With `rtol` or `atol`, reals may differ by `atol + rtol * abs(expected)`.
    Either may be a dict by output; it is then 0 for an output that it does not name.
    With `prints`, the port must also print and punch the same records, through its keyword-only parameter `job`.

    The `Proof` that is returned has the `coverage` of the routine and all that it calls. `min_coverage` demands that
    share of the statements and of the branches, less the cards and routines that are `excused`. With `search`, the
    cases are varied to reach more, within `bounds` such as `{"N": (1, 10)}`; those that are `found` are tried too.

    A difference raises AssertionError, with the smallest case and the card at which the port goes wrong. A check that
    could not have failed raises `fanfold.Error`.

        assert_equivalent(fanfold.load("solve.f"), "SOLVE", solve, [(2.0,), (0.5,)])
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    check_options(library, numbers, examples)
    check_demands(min_coverage, search, bounds)
    routine = Routine(library, name)
    limits = checked_bounds(routine, {} if bounds is None else bounds)
    ignored, tolerance = ignored_names(routine, ignore), tolerance_of(routine, rtol, atol)
    proof = _Proof(routine, Port(port, routine, numbers, ignored), ignored, tolerance, prints)
    if proof.coverage.obstacle and (min_coverage or search):
        raise InputError(proof.coverage.obstacle)
    excuses = proof.coverage.excused(excused)
    case = given_cases.smallest_failing(routine, cases, proof.fails, examples)
    found: list[Case] = []
    if case is None and search:
        for each in CaseSearch(routine, proof.coverage, limits).cases(TRIALS if search is True else search, excuses):
            found.append(each)
            if proof.fails(each):
                case = each
                break
    if case is not None:
        trial = proof.trial(case)
        origin = ["The search made this case. If the routine is not meant for such input, give `bounds`."] * bool(found)
        raise AssertionError("\n".join([*proof.account(case, trial), *origin])) from trial.answer.error
    proof.check_that_it_could_fail()
    coverage = proof.coverage.result(excuses)
    show_in_summary(coverage)
    if complaint := shortfall(coverage, min_coverage, bool(search)):
        raise AssertionError(complaint)
    return Proof(coverage, found)


class _Proof:
    def __init__(
        self, routine: Routine, port: Port, ignored: Collection[str], tolerance: Tolerance | None, prints: bool = False
    ) -> None:
        self._prints = prints
        self._routine, self._port, self._ignored, self._tolerance = routine, port, ignored, tolerance
        self._tried = self._failed = self._stopped = self._compared = 0
        self.coverage = ProofCoverage(routine)

    def trial(self, case: Case, for_fortran: Case | None = None) -> Trial:
        return try_case(self._port, case, self._tolerance, self._prints, for_fortran)

    def fails(self, case: Case) -> bool:
        trial = self.trial(case, self.coverage.prepare(case))
        if not (trial.fails or self._failed):
            self.coverage.add(case, trial.call)
        changed = (slot for slot in trial.call.slots if slot.before != slot.after and slot.name not in self._ignored)
        self._tried += 1
        self._failed += trial.fails
        self._stopped += bool(trial.call.stop)
        if not (trial.fails or trial.call.stop) and (any(changed) or (self._prints and trial.call.printed)):
            self._compared += 1
        return trial.fails

    def check_that_it_could_fail(self) -> None:
        if not self._tried:
            raise InputError(f"there are no cases, so nothing is shown about {self._routine}")
        if self._stopped == self._tried:
            raise InputError(f"{self._routine} stops on every case, so there is nothing to compare")
        if not self._compared:
            raise InputError(
                f"there is nothing to compare: in no case does {self._routine} give a result, or change an argument "
                f"or COMMON{' that is not ignored' * bool(self._ignored)}"
            )

    def account(self, case: Case, trial: Trial) -> Iterator[str]:
        routine, error = self._routine, trial.answer.error
        beyond = " by more than the tolerance" if self._tolerance else ""
        yield f"The port differs from {routine} on {routine.library.machine}{beyond}."
        yield "The smallest case that fails:"
        yield from (f"    {line}" for line in given_cases.shown(case) or ["no arguments"])
        if doubt := self._port.misleading_name:
            yield f"Note that {doubt}."
        if trial.call.stop:
            yield f"The port returns, and should raise an exception, for the FORTRAN stops: {trial.call.stop}"
        elif not trial.fails:
            yield "It does not fail when it is tried again: does the routine or the port keep something between calls?"
        elif trial.misreads:
            yield f"The FORTRAN reads {counted(trial.call.cards_read, 'card')}, and the port {trial.answer.cards_read}."
        elif not (error or trial.wrong):
            yield from messages.of_printing(trial.call.printed, trial.answer.printed)
        else:
            yield from [f"The port raises {error!r}."] if error else messages.of_differences(trial.wrong)
            if self._routine.library.machine.spec.arithmetic.is_host and not error:
                yield from explain_numpy_failure(self._port.function, lambda: not self.trial(case).fails)
            yield from locate(self._port, case, trial, not self._tolerance)
