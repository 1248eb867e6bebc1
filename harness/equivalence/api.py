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
    """Assert that a Python port leaves the same bits as a FORTRAN routine, in its result, its arguments and COMMON.

    Parameters
    ----------
    library : Library
        The FORTRAN, from `fanfold.load`.
    name : str
        The routine's name.
    port : callable
        The Python version. It returns a FUNCTION's value and then the scalars that the routine sets, and it updates
        arrays in place or returns them. It may instead return a dict by name.
    cases : list or Hypothesis strategy
        The inputs: tuples of arguments, dicts of them by name, or the calls from `fanfold.record`. A tuple or a dict of
        strategies serves as a strategy.
    ignore : collection of str, optional
        Arguments and members of COMMON that the port need not match, such as work space.
    rtol, atol : float or dict, default 0
        Reals may differ by ``atol + rtol * abs(expected)``. A dict gives them by output, and 0 for any other.
    numbers : {"machine", "numpy"}, optional
        What the port is given. By default it is NumPy's floats on "ieee32" and "ieee64", and otherwise the machine's
        numbers.
    examples : int, default 200
        How many cases to draw from a strategy.
    prints : bool, default False
        Whether the port must also print and punch the same records, through its keyword-only parameter `job`.
    min_coverage : float, default 0
        The share of the statements and of the branches, from 0 to 1, that the cases must reach.
    excused : collection, optional
        What need not be reached: routines' names, cards, ranges of cards, or pairs such as ``("lu.f", 12)``.
    search : bool or int, default False
        Whether to vary the cases so as to reach more, and try those too. A number is the most trials to make.
    bounds : mapping, optional
        The least and greatest value that the search may give a variable, such as ``{"N": (1, 10)}``.

    Returns
    -------
    Proof
        What the cases reached, and the cases that the search found.

    Raises
    ------
    AssertionError
        If the port differs, or too little is reached. For a difference, the message gives the smallest failing case and
        the card at which the port goes wrong.
    fanfold.Error
        If an argument cannot be used, or the check could not have failed, as when there are no cases.

    Examples
    --------
    >>> library = fanfold.load('''
    ...       FUNCTION THIRD(X)
    ...       THIRD=X/3.
    ...       END
    ... ''', machine="ibm360")
    >>> def third(x):
    ...     return library.machine.real(x / 3.0)
    >>> proof = fanfold.testing.assert_equivalent(library, "THIRD", third, [1.0, -2.5])
    >>> proof.coverage.missed
    []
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
