"""Records arithmetic faults: those that the period library mended and a run lists, and those that end a job."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from fanfold.emulation._core import FAULT_BITS, Numbers
from fanfold.support.errors import Error
from fanfold.support.record import Frozen

if TYPE_CHECKING:
    from fanfold.language.ast import Card

# The kernels' fault bits by kind, lowest first.
BITS = FAULT_BITS
KINDS = tuple(BITS)

_SYMBOLS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "**", "power_constant": "**"}


class JobAborted(Error):
    """The job ended before its time."""

    library_error: "LibraryError | None" = None  # how the period library saw an error of input or output


@dataclass(frozen=True)
class Fault:
    """Describes an arithmetic error after which the run went on. Repeats at one place make one fault.

    Attributes
    ----------
    kind : str
        What went wrong, such as "overflow" or "division by zero".
    operation : str
        The operation or function, such as "divide" or "sqrt".
    operands : tuple of str
        Its operands, the first time.
    where : str
        The routine and the card, if they are known.
    code : str
        The name that the machine's library gave the error, if it had one.
    count : int
        How many times it happened.
    """

    kind: str
    operation: str
    operands: tuple[str, ...]
    where: str = ""
    code: str = ""
    count: int = 1

    def __str__(self) -> str:
        if self.operation in _SYMBOLS and len(self.operands) == 2:
            what = f" {_SYMBOLS[self.operation]} ".join(self.operands)
        else:
            what = f"{self.operation}({', '.join(self.operands)})" if self.operands else self.operation
        text = f"{self.kind} ({self.code}) in {what}" if self.code else f"{self.kind} in {what}"
        if self.where:
            text = f"{self.where}: {text}"
        return text if self.count == 1 else f"{text}, {self.count:,} times"


class ComplexOperand(NamedTuple):
    """Holds a COMPLEX operand of a faulty operation, which is shown as FORTRAN writes one."""

    real: object
    imaginary: object

    def __str__(self) -> str:
        return f"({self.real}, {self.imaginary})"


class LibraryError(Frozen):
    """Holds one error, as the period library saw it."""

    kind: str
    code: str = ""
    # Makes the records of the library's message, where that is known.
    message: Callable[[], Sequence[str]] | None = None
    # The library's routines that were active, innermost first.
    routines: tuple[str, ...] = ()
    # The name under which it counts toward a limit, if errors of several codes count together.
    counted_as: str = ""


class FaultRules(Frozen):
    """Holds what a machine's library did about faults. It went on after any that these do not name."""

    fatal: frozenset[str] = frozenset()
    # Its message codes, by kind or, for a bad argument, by operation.
    codes: Mapping[str, str] = {}
    # The job ends when a code has come this many times.
    limits: Mapping[str, int] = {}
    # CALL OVERFL tells of an underflow too.
    indicates_underflow: bool = True
    # How to run on past a fatal fault, for the message of the stop.
    advice: str = ""

    def fatal_under(self, controls: Sequence["Card"]) -> frozenset[str]:
        """Return the kinds of fault that end a job which has these control cards."""
        return self.fatal

    def errors(
        self, numbers: Numbers, bits: int, operation: str, operands: tuple[object, ...]
    ) -> Sequence[LibraryError]:
        """List the errors of one operation, in order. Unless a subclass knows better, there is one for each bit."""
        kinds = (kind for kind in KINDS if bits & BITS[kind])
        return [LibraryError(kind, self.codes.get(operation if kind == "bad argument" else kind, "")) for kind in kinds]


class FaultLog:
    """Collects the faults of one job. `where` tells the place of a fault whose reporter does not."""

    def __init__(self, rules: FaultRules, where: Callable[[], str] = str, stops: bool = True) -> None:
        self.where = where
        self.stops = stops
        self.faults: list[Fault] = []
        self.counts: Counter[str] = Counter()  # by code
        self.limits = dict(rules.limits)  # a program may change them
        # Hears of each error once it is counted, and of whether it ends the job.
        self.listener: Callable[[LibraryError, bool], None] | None = None
        self.hears_every_fault = False  # so none may be left to the engine to count
        self.fatal = rules.fatal  # a control card may change them
        self._advice = rules.advice
        self._positions: dict[tuple[str, str, str, str], int] = {}

    def record(
        self, error: LibraryError, operation: str, operands: tuple[object, ...], where: str, times: int = 1
    ) -> None:
        """List a fault, or raise JobAborted if it ends the job."""
        kind, code, where = error.kind, error.code, where or self.where()
        counter = error.counted_as or code
        self.counts[counter] += times
        too_many = self.counts[counter] == self.limits.get(counter)
        ends_job = self.stops and (too_many or kind in self.fatal)
        if self.listener:
            self.listener(error, ends_job)
        if ends_job:
            fault = Fault(kind, operation, tuple(map(str, operands)), where, code)
            remark = (
                f"the library ends a job at {self.limits[counter]} {error.counted_as or 'of these'}"
                if too_many
                else self._advice
            )
            raise JobAborted(f"{fault}; {remark}" if remark else str(fault))
        position = self._positions.setdefault((kind, code, operation, where), len(self.faults))
        if position == len(self.faults):
            self.faults.append(Fault(kind, operation, tuple(map(str, operands)), where, code, times))
        else:
            self.faults[position] = replace(self.faults[position], count=self.faults[position].count + times)
