"""Runs the port on a case: converts its arguments, and works out which output each returned value stands for."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import is_dataclass
from functools import cache, partial
from inspect import Parameter, Signature, signature
from typing import Any, NamedTuple

import numpy as np

from fanfold.emulation.target.arrays import Array
from fanfold.emulation.target.scalars import Real
from fanfold.harness.equivalence.fortran_side import Case, Routine, cards_of
from fanfold.harness.equivalence.shared_state import PortValues
from fanfold.harness.equivalence.slots import Call, Slot, printed_by, restoring
from fanfold.harness.library.attached import InnerLibrary, Procedure
from fanfold.harness.library.marshalling import Complex
from fanfold.harness.run.port_job import Job
from fanfold.language.ast import Role
from fanfold.language.types import Type
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted, listed

Invoke = Callable[[Callable[..., object], list[object], dict[str, object]], object]
_SERVICES = ("job", "job_", "library", "saved")


class Answer(NamedTuple):
    """Holds what the port has left in each slot that it was given or has returned."""

    values: dict[Slot, object]
    error: Exception | None = None
    printed: Sequence[str] = ()
    called: Collection[str] = ()  # the FORTRAN routines that it called
    cards_read: int = 0


def _plainly(port: Callable[..., object], values: list[object], named: dict[str, object]) -> object:
    return port(*values, **named)


class Port:
    """Calls a port with the values that the FORTRAN was given."""

    def __init__(
        self, function: Callable[..., object], routine: Routine, numbers: str | None, ignored: Collection[str]
    ):
        if not callable(function):
            raise InputError(f"the port must be a function, not {type(function).__name__}")
        self.function = function
        self.routine, self._numbers, self.ignored = routine, numbers, ignored
        self._positional, self._keywords, self._services = _fitted(function, routine)
        has_procedures = any(dummy.role is Role.DUMMY_PROCEDURE for dummy in routine.dummies.values())
        routine.follows_saved |= has_procedures or bool({"library", "saved"} & {*self._services})

    @property
    def misleading_name(self) -> str:
        """Word a doubt about a parameter that is named for a member of COMMON but gets an argument, or return ""."""
        members = {member.name for _, member in self.routine.members} - {*self.routine.dummies}
        with suppress(TypeError, ValueError):
            names = [name.upper() for name in signature(self.function).parameters]
            if {*names} <= {*members, *self.routine.dummies, *map(str.upper, self._keywords + self._services)}:
                for name, dummy in zip(names, self._positional, strict=False):
                    if name in members:
                        return (
                            f"the port's parameter {name.lower()} gets the argument {dummy}, by its position; "
                            f"if it is meant for {name} in COMMON, make it keyword-only"
                        )
        return ""

    def call(self, case: Case, call: Call, invoke: Invoke = _plainly) -> Answer:
        """Run the port on a case that the FORTRAN has run, and leave the FORTRAN's storage as it is."""
        held, values, named = self._arguments(case, call)
        shares = bool(self._services) or any(isinstance(each, Procedure) for each in (*values, *named.values()))
        state, job, left = [*call.common, *call.saved] * shares, self.routine.library._job, {}
        with (
            restoring(state),
            cards_of(case, self.routine.library) as count_read,
            job.running() if shares else nullcontext(),
        ):
            for slot in reversed(state):
                assert slot.live is not None
                slot.live.set_words(slot.before)
            if shares:
                job.forget_output()
                job.origin = None
            try:
                with np.errstate(all="ignore"):
                    returned = invoke(self.function, values, named)
            except Exception as error:
                return Answer({}, error, called=held.called)
            for slot in call.common if held.called else ():
                left[slot] = port_value(slot, slot.live.words() if slot.live else [], is_machine=True)
        given, printed = held.now(), printed_by(job.result()) if shares else []
        values_left = given if call.stop else left | given | self._meaning(returned, call, given)
        return Answer(values_left, None, printed, held.called, count_read())

    def call_in_place(self, procedures: Case, call: Call) -> dict[Slot, object]:
        """Run the port for a call of a running program, store what it changes, and return all that it gives."""
        held, values, named = self._arguments(procedures, call)
        with np.errstate(all="ignore"):
            returned = self.function(*values, **named)
        given = held.now()
        given |= self._meaning(returned, call, given)
        held.store(given)
        return given

    def _arguments(self, case: Case, call: Call) -> tuple[PortValues, list[object], dict[str, object]]:
        routine = self.routine
        held = PortValues(routine, call, partial(port_value, is_machine=self.wants_machine_numbers(case)))
        library = cache(lambda: InnerLibrary(routine.library, held.store, held.load))

        def argument(name: str) -> object:
            if name in call.arguments:
                return held.of(call.arguments[name])
            if name == "COMMON" and name not in routine.dummies:
                return held.common()
            if name not in routine.dummies:
                return held.of(next(slot for slot in call.common if slot.name == routine.names[name]))
            if case[name] is None:
                raise InputError(
                    f"{routine} is given a routine for {name} that is not in the source, and its port cannot call that"
                )
            if not isinstance(case[name], str):
                return case[name]
            procedure = Procedure(case[name])
            procedure.library = library()
            return procedure

        def service(name: str) -> object:
            return library() if name == "library" else held.saved() if name == "saved" else Job(routine.library._job)

        values = [argument(name) for name in self._positional]
        named = {parameter: argument(parameter.upper()) for parameter in self._keywords}
        return held, values, named | {name: service(name) for name in self._services}

    def wants_machine_numbers(self, case: Case) -> bool:
        """Tell whether the port is given the machine's numbers in this case, and not NumPy's."""
        if self._numbers:
            return self._numbers == "machine"
        return not self.routine.library.machine.spec.arithmetic.is_host or any(map(_is_machines, case.values()))

    def _meaning(self, returned: object, call: Call, given: Mapping[Slot, object]) -> dict[Slot, object]:
        if is_dataclass(returned):
            returned = vars(returned)
        if isinstance(returned, Mapping):
            slots = {slot.name: slot for slot in reversed([*call.slots, *call.saved])}
            slots |= {f"/{slot.block}/{slot.name}": slot for slot in call.common}
            names = self.routine.known(list(returned), "the port's answer")
            return {slots[name]: value for name, value in zip(names, returned.values(), strict=True) if name in slots}
        is_many = isinstance(returned, tuple) and not isinstance(returned, Complex)
        items = [*returned] if is_many and isinstance(returned, tuple) else [] if returned is None else [returned]
        meaning = {call.result: items.pop(0)} if call.result and items else {}
        arrays = [item for item in items if _is_array(item) and not any(item is each for each in given.values())]
        for found, is_array in (([item for item in items if not _is_array(item)], False), (arrays, True)):
            slots_of_kind = [slot for slot in call.arguments.values() if bool(slot.shape) is is_array]
            in_place = [slot for slot in slots_of_kind if any(given.get(slot) is item for item in items)] * is_array
            others = [slot for slot in slots_of_kind if slot not in in_place]
            meaning.update(zip(self._meant(len(found), others, given, is_array), found, strict=True))
        return meaning

    def _meant(self, count: int, slots: list[Slot], given: Mapping[Slot, object], is_array: bool) -> list[Slot]:
        """Return the arguments that so many returned scalars, or new arrays, stand for."""
        settable = [slot for slot in slots if slot.is_settable]
        wanted = [slot for slot in settable if slot.name not in self.ignored]
        for choice in ([], settable, wanted, [slot for slot in wanted if slot not in given], slots):
            if len(choice) == count:
                return choice
        kind = "new array" if is_array else "scalar"
        can = listed([slot.name for slot in settable] or ["none"])
        raise InputError(
            f"the port returns {counted(count, kind)} for arguments, and {self.routine} can set {can}; "
            "return a dict by name, or name in `ignore` what the port leaves out"
        )


def _fitted(function: Callable[..., object], routine: Routine) -> tuple[list[str], list[str], list[str]]:
    """Return the dummies that a port takes in order, the parameters that take what has their name, and its services.

    A service, and another routine's name for a member of COMMON, is meant only if the parameter is keyword-only, or if
    the port fits in no other way. So a parameter that stands for a dummy may have any name.
    """
    try:
        whole = signature(function)
    except (TypeError, ValueError):  # a built-in function need not tell
        return list(routine.dummies), [], []
    members = {"COMMON", *(member.name for _, member in routine.members)}
    every = whole.parameters.values()
    asked = [each for each in every if each.name in _SERVICES and each.name.upper() not in {*routine.dummies, *members}]
    asked = [each for each in asked if each.default is Parameter.empty and each.kind is not Parameter.POSITIONAL_ONLY]
    aliases = {alias for block in routine.aliases.values() for alias in block}
    for services, names in (([e for e in asked if e.kind is e.KEYWORD_ONLY], members), (asked, members | aliases)):
        rest = whole.replace(parameters=[each for each in every if each not in services])
        if fit := _parameters(rest, routine, names):
            return *fit, [each.name for each in services]
    raise InputError(
        f"the port takes {whole}, which does not fit {routine}: "
        "give it a parameter for each argument, or name its parameters after those that it takes"
    )


def _parameters(taken_by: Signature, routine: Routine, members: set[str]) -> tuple[list[str], list[str]] | None:
    dummies, every = list(routine.dummies), taken_by.parameters.values()
    single = [each for each in every if each.kind not in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)]
    nameable = [each.name for each in single if each.kind is not Parameter.POSITIONAL_ONLY]
    by_name = [name for name in nameable if name.upper() in members or name.upper() in dummies]
    fits_by_name = all(each.name in by_name or each.default is not Parameter.empty for each in single)
    if fits_by_name and {name.upper() for name in by_name} >= set(dummies):
        return [], by_name
    inputs = [name for name in dummies if name not in routine.settable or routine.dummies[name].dimensions]
    for taken in (dummies, None, inputs, [name for name in dummies if name not in routine.settable]):
        if taken is None:
            if fits_by_name:
                return [], by_name
            continue
        later = {each.name for each in single[len(taken) :]} | {e.name for e in single if e.kind is e.KEYWORD_ONLY}
        extras = [name for name in by_name if name in later and name.upper() in members]
        try:
            taken_by.bind(*taken, **dict.fromkeys(extras))
        except TypeError:
            continue
        if "common" not in nameable or "common" in extras:
            return taken, extras
    return None


def _is_array(value: object) -> bool:
    if isinstance(value, Array | np.ndarray):
        return value.ndim > 0
    return isinstance(value, list | tuple) and not isinstance(value, Complex)


def _is_machines(value: object) -> bool:
    return isinstance(value, Real | Array) or (isinstance(value, list | tuple) and any(map(_is_machines, value)))


class _Argument(Array):
    """Holds an array that is given to a port.

    As in `Library.call`, a float that came out of a word goes back in unchanged.
    """

    __slots__ = ("slot",)
    slot: Slot

    def __setitem__(self, index: Any, values: object) -> None:
        codec = self.slot.codec
        super().__setitem__(index, codec.value_of(codec.words_of(values)) if isinstance(values, float) else values)


def port_value(slot: Slot, words: list[int], is_machine: bool) -> object:
    """Return what the FORTRAN was given, bit for bit. Lists stay lists, and text stays text."""
    is_text = slot.codec.form.type is Type.CHARACTER
    if is_text and not slot.shape and not isinstance(slot.given, np.ndarray):
        return slot.codec.value_of(words)
    if isinstance(slot.given, str) and words == slot.before:
        return slot.given
    box = slot.given if isinstance(slot.given, Array | np.ndarray) and not slot.shape else None
    array: Any = slot.codec.array_of(words, (slot.shape or (1,)) if box is None else box.shape)
    if not is_machine and slot.codec.form.type not in (Type.INTEGER, Type.LOGICAL, Type.CHARACTER):
        array = _on_the_host(array, slot)
    elif isinstance(array, Array):
        array = _Argument(array._cells)
        array.slot = slot
    if box is not None or (slot.shape and not isinstance(slot.given, Sequence)):
        return array
    items = array.tolist() if isinstance(array, Array) or array.dtype.kind not in "fc" else _nested_scalars(array)
    return items if slot.shape else items[0]


def _on_the_host(array: Any, slot: Slot) -> Any:
    is_single = slot.codec.machine.spec.arithmetic.is_host and slot.codec.real.word_bits == 32
    if isinstance(array, Array):
        return np.array(array, np.float32 if is_single else np.float64)
    return np.array([complex(each) for each in array.flat], np.complex64 if is_single else complex).reshape(array.shape)


def _nested_scalars(array: Any) -> Any:
    return [_nested_scalars(row) for row in array] if array.ndim else array
