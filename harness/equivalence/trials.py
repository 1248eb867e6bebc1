"""Runs a routine and its port on one case, and lists their differences."""

import warnings
from typing import NamedTuple

from fanfold.harness.equivalence.compare_outputs import Difference, Tolerance, differences
from fanfold.harness.equivalence.fortran_side import Case
from fanfold.harness.equivalence.port_side import Answer, Port
from fanfold.harness.equivalence.slots import Call


class Trial(NamedTuple):
    """Holds what both sides made of one case."""

    call: Call
    answer: Answer
    wrong: list[Difference]
    misprints: bool = False

    @property
    def misreads(self) -> bool:
        """Tell whether both sides return, but have read different numbers of the case's cards."""
        return not (self.call.stop or self.answer.error) and self.call.cards_read != self.answer.cards_read

    @property
    def fails(self) -> bool:
        """Tell whether the port differs. Where the FORTRAN stops, the port must raise."""
        return bool(self.call.stop) != bool(self.answer.error) or bool(self.wrong) or self.misprints or self.misreads


def try_case(
    port: Port, case: Case, tolerance: Tolerance | None = None, prints: bool = False, for_fortran: Case | None = None
) -> Trial:
    """Run both sides. With `prints`, their printed records are compared too.

    `for_fortran` is the case as the FORTRAN is to have it, if its functions are watched.
    """
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        call = port.routine.call(for_fortran or case)
    for remark in () if call.stop else remarks:  # a stop is an outcome here, like any other
        warnings.warn(remark.message, stacklevel=1)
    answer = port.call(case, call)
    if call.stop:
        return Trial(call, answer, [])
    slots = (*call.slots, *(each for each in call.saved if each in answer.values))
    compared = (slot for slot in slots if slot.name not in port.ignored)
    wrong = [each for slot in compared for each in differences(port.routine, slot, answer.values.get(slot), tolerance)]
    return Trial(call, answer, wrong, prints and call.printed != answer.printed)
