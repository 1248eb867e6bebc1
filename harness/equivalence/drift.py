"""Implements `fanfold.testing.drift`, which measures how far a port in plain floats is from the FORTRAN."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from math import inf, isfinite
from typing import Any, Literal, NamedTuple

import numpy as np

from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.compare.digits import EXACT
from fanfold.harness.equivalence import cases as given_cases
from fanfold.harness.equivalence.compare_outputs import Difference, Tolerance, differences, exactly
from fanfold.harness.equivalence.fortran_side import Case, Routine
from fanfold.harness.equivalence.options import check_options, ignored_names
from fanfold.harness.equivalence.port_side import Port, port_value
from fanfold.harness.equivalence.slots import Call, Slot
from fanfold.harness.library.api import Library
from fanfold.harness.library.attached import fresh_library
from fanfold.harness.library.marshalling import Complex
from fanfold.language.types import Type
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted

_BY_VALUE = Tolerance(0, 0)  # the two sides' numbers are of different formats
_NOT_REAL = (Type.INTEGER, Type.LOGICAL, Type.CHARACTER)


class OutputDrift(NamedTuple):
    """Holds the worst errors of one output of a port, over all its elements and all the cases.

    Attributes
    ----------
    relative, absolute : float
        The port's worst relative error and its worst absolute error, against the FORTRAN.
    case : mapping or None
        The case with the worst relative error, or None if the port is never wrong.
    original : float or None
        The FORTRAN's own worst relative error against the machine `exact`, or None if that could not be found.
    """

    relative: float = 0.0
    absolute: float = 0.0
    case: Mapping[str, Any] | None = None
    original: float | None = None


class Drift(Mapping[str, OutputDrift]):
    """Maps each output to its worst errors. `print` it for a table."""

    def __init__(self, heading: str, rows: Mapping[str, OutputDrift], places: Mapping[str, str]) -> None:
        self._heading, self._rows, self._places = heading, rows, places

    def __getitem__(self, name: str) -> OutputDrift:
        return self._rows[name.upper() if isinstance(name, str) else name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        table = [("output", "relative", "absolute", "original", "worst")]
        for name, (relative, absolute, _, original) in self._rows.items():
            figures = ("unknown" if each is None else f"{each:.2g}" for each in (relative, absolute, original))
            table.append((name, *figures, self._places.get(name, "")))  # type: ignore[arg-type]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return "\n".join([self._heading, *lines])


def drift(
    library: Library,
    name: str,
    port: Callable[..., object],
    cases: object,
    *,
    ignore: Collection[str] = (),
    numbers: Literal["machine", "numpy"] = "numpy",
    examples: int = 200,
) -> Drift:
    """Measure how far a port in ordinary floats is from the FORTRAN, and how far the FORTRAN is from the truth.

    Parameters
    ----------
    library : Library
        The FORTRAN, from `fanfold.load`.
    name : str
        The routine's name.
    port : callable
        The Python version. It takes and returns values as for `assert_equivalent`.
    cases : list or Hypothesis strategy
        The inputs: tuples of arguments, or dicts of them by name. A case on which the FORTRAN stops is left out.
    ignore : collection of str, optional
        Arguments and members of COMMON that are not measured, such as work space.
    numbers : {"numpy", "machine"}, default "numpy"
        Whether the port is given NumPy's floats or the machine's numbers.
    examples : int, default 200
        How many cases to draw from a strategy.

    Returns
    -------
    mapping of str to OutputDrift
        The worst errors of each output, by its name. `print` shows them as a table.

    Raises
    ------
    fanfold.Error
        If an argument cannot be used, the port raises an exception, or the routine gives nothing to measure.

    Examples
    --------
    >>> library = fanfold.load('''
    ...       FUNCTION THIRD(X)
    ...       THIRD=X/3.
    ...       END
    ... ''', machine="ibm360")
    >>> errors = fanfold.testing.drift(library, "THIRD", lambda x: x / 3, [1.0, 3.0])
    >>> f"{errors['THIRD'].relative:.0e}"
    '6e-08'
    """
    check_options(library, numbers, examples)
    routine = Routine(library, name)
    ignored = ignored_names(routine, ignore)
    meter = _Meter(Port(port, routine, numbers, ignored), ignored)
    given_cases.smallest_failing(routine, cases, meter.measure, examples)
    if not meter.rows:
        raise InputError(f"there is nothing to measure: in no case does {routine} give a result or change anything")
    stopped = f", less {meter.stopped} on which the FORTRAN stops" * bool(meter.stopped)
    return Drift(
        f"{routine.name} on {library.machine}, {counted(meter.tried, 'case')}{stopped}", meter.rows, meter.places
    )


class _Meter:
    def __init__(self, port: Port, ignored: Collection[str]) -> None:
        self._port, self._routine, self._ignored = port, port.routine, ignored
        library = self._routine.library
        machine = library.machine.with_arithmetic(find_machine(EXACT))
        self._exact = Routine(fresh_library(library._name, library._program, machine, None), self._routine.name)
        self.rows: dict[str, OutputDrift] = {}
        self.places: dict[str, str] = {}
        self.tried = self.stopped = 0

    def measure(self, case: Case) -> bool:
        """Take in one case. None of them fails."""
        self.tried += 1
        call = self._routine.call(case)
        if call.stop:
            self.stopped += 1
            return False
        answer, truth = self._port.call(case, call), self._exact_call(case, call)
        if answer.error:
            raise InputError(
                f"the port raises {answer.error!r} on {', '.join(given_cases.shown(case))}"
            ) from answer.error
        for at, slot in enumerate(call.slots):
            if slot.name in self._ignored:
                continue
            wrong = list(differences(self._routine, slot, answer.values.get(slot), _BY_VALUE))
            if wrong or slot.before != slot.after:
                self._note(slot, case, wrong, truth.slots[at] if truth else None)
        return False

    def _note(self, slot: Slot, case: Case, wrong: list[Difference], truth: Slot | None) -> None:
        key = self._routine.key_of(slot)
        row = self.rows.get(key, OutputDrift())
        for each in wrong:
            relative, absolute = _errors(each)
            if relative > row.relative:
                row, self.places[key] = row._replace(relative=relative, case=case), f"{each.name} in case {self.tried}"
            row = row._replace(absolute=max(row.absolute, absolute))
        if truth:
            own = differences(self._exact, truth, port_value(slot, slot.after, is_machine=True), _BY_VALUE)
            row = row._replace(original=max([row.original or 0.0, *(_errors(each)[0] for each in own)]))
        self.rows[key] = row

    def _exact_call(self, case: Case, call: Call) -> Call | None:
        """Run the case in exact arithmetic, from just the numbers that the machine had. None if that stops."""
        given = (slot for slot in (*call.arguments.values(), *call.common, *call.saved))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                truth = self._exact.call({**case, **{self._routine.key_of(slot): _exact_value(slot) for slot in given}})
        except (InputError, ArithmeticError):  # as when a Python function gives numbers of the other machine
            return None
        return None if truth.stop else truth


def _exact_value(slot: Slot) -> object:
    if isinstance(slot.given, str) or slot.codec.form.type in _NOT_REAL:
        return port_value(slot, slot.before, is_machine=False)
    numbers = (exactly(slot.codec.real.from_word(word)) for word in slot.before)
    parts: list[Any] = [each if isinstance(each, Fraction) else float(each or 0) for each in numbers]
    items = parts if slot.codec.form.parts == 1 else list(map(Complex, parts[::2], parts[1::2]))
    return np.fromiter(items, object).reshape(slot.shape, order="F") if slot.shape else items[0]


def _errors(difference: Difference) -> tuple[float, float]:
    """Return the relative and the absolute error. What is missing, or is no finite number, is infinitely wrong."""
    pair: Iterable[Any] = [exactly(difference.expected), exactly(difference.found)]
    if not all(isinstance(each, Fraction | int) or (isinstance(each, float) and isfinite(each)) for each in pair):
        return inf, inf
    expected, found = map(Fraction, pair)
    error = abs(found - expected)
    return _as_float(error / abs(expected)) if expected else inf, _as_float(error)


def _as_float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf
