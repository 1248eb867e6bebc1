"""Makes a translation's tests of single functions, from calls that the FORTRAN routines got on the engine."""

import json
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from types import ModuleType
from typing import Any

from fanfold.harness.equivalence.fortran_side import Routine
from fanfold.harness.equivalence.slots import Call, Slot
from fanfold.harness.recording.api import RecordedCall
from fanfold.harness.recording.whole_program import record_routines
from fanfold.harness.run.api import Inputs, Side
from fanfold.harness.translate import routine_test_template
from fanfold.harness.translate.routine_test_template import Json, difference
from fanfold.language import ast
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.expressions import short_length
from fanfold.language.types import PART_OF, Type
from fanfold.translation import overlays
from fanfold.translation.interfaces import differs, has_assumed_length
from fanfold.translation.modules import Modules
from fanfold.translation.routines import Function

_VERSION = 1
_USUAL_CALLS = 4  # of a routine from each deck, unless its branches need more
_MOST_CHARACTERS = 400_000  # in one function's file, after which no call is added


class RoutineTests:
    """Gathers the recorded calls of each function. `lacks` says why a function has none."""

    def __init__(self, modules: Modules, settings: Mapping[str, Any]) -> None:
        self._context, self._settings = modules.context, settings
        self.lacks: dict[str, str] = {}
        self._recordings: dict[str, Json] = {}
        self._functions: dict[str, Function] = {}
        for function in modules.functions:
            if function.heading is not self._context.program.source.main:
                self.lacks[function.name] = self._obstacle(function) or "no deck calls it"
                self._functions |= {} if self._obstacle(function) else {function.heading.name: function}

    @property
    def counts(self) -> dict[str, int]:
        """The number of calls that each function but the main program has."""
        return {name: len(self._recordings.get(name, {}).get("calls", ())) for name in self.lacks}

    def add(self, package: ModuleType, inputs: Inputs, side: Side, deck: int, steps: int) -> tuple[int, str | None]:
        """Record the calls of one deck, and make each in Python. Return their number, and the first difference."""
        if not self._functions:
            return 0, None
        units, count, first = self._settings.get("units", {}), 0, None
        recordings = record_routines(inputs, side, [*self._functions], _USUAL_CALLS, steps, units)
        for name, function in sorted(self._functions.items(), key=lambda each: len(self._reached(each[1]))):
            recording = self._recordings.setdefault(function.name, self._heading(function))
            routine, calls, total, _ = recordings[name]
            if total:
                self.lacks[function.name] = "no call of it can be made alone: each stops, or its arguments overlap"
            room = _MOST_CHARACTERS - len(json.dumps(recording))
            for recorded, call in (each for each in calls if not each[1].stop):
                if room > 0:
                    case = {"deck": deck} | self._case(function, recording, routine, recorded, call)
                    found = None if first else difference(package, recording, case)
                    if ": IndexError: " in str(found):  # it reaches storage beside what was recorded
                        continue
                    recording["calls"].append(case)
                    count, room = count + 1, room - len(json.dumps(case))
                    if found:
                        first = f"in call {recorded.number} of {function.name}, {found}"
        return count, first

    def files(self) -> dict[str, str]:
        """Return the test and its data by name, or nothing if no function has a call."""
        kept = {name: each for name, each in self._recordings.items() if each["calls"]}
        files = {f"tests/calls/{name}.json": json.dumps(each, indent=1) + "\n" for name, each in kept.items()}
        test = Path(routine_test_template.__file__).read_text(encoding="utf-8")
        return files and {"tests/test_routines.py": test, **files}

    def _reached(self, function: Function) -> set[ir.Routine]:
        interfaces = self._context.interfaces
        return interfaces.reaches[interfaces.owners[function.heading]]

    def _obstacle(self, function: Function) -> str | None:
        """Say why a function's calls cannot stand alone, if the source shows that."""
        context, reached = self._context, self._reached(function)
        if any(map(uses_files, reached)):
            return "it reads input or uses files, so only the decks test it"
        interfaces = context.interfaces
        if any(map(context.uses_services, reached)):
            return "it calls the system's routines, so only the decks test it"
        pairs = (pair for routine in reached for call in interfaces.calls[routine] for pair in interfaces.pairs(call))
        is_retyped = any(isinstance(each, ir.Storage) and dummy.name and differs(each, dummy) for each, dummy in pairs)
        if is_retyped or has_assumed_length(function.heading) or any(interfaces.remembered[each] for each in reached):
            return "it depends on how its callers' variables lie in storage"
        saved = (each for routine in reached for each in context.liveness.saved[routine])
        if any(each.role is Role.RESULT or isinstance(each, ir.Generated) for each in saved):
            return "it may use a value from an earlier call that no variable holds"
        named = (each for routine in reached for each in context.interfaces.named[routine])
        held = [each for each in named if context.interfaces.location(each) in context.variables.holder_of]
        if not all(map(self._is_recordable, (*function.variables, *held))):
            return "it has a variable of a kind that is not recorded"
        return None

    def _is_recordable(self, symbol: Symbol) -> bool:
        numbers, extent = self._context.numbers, self._context.interfaces.extents.get(symbol)
        if extent and not extent.is_uniform:
            is_plain = all(overlays.has_bytes(numbers, each) for each in extent.offsets) or (
                overlays.common_size(numbers, extent) and not numbers.integers_are_plain
            )
            if not is_plain or symbol.type is Type.CHARACTER:
                return False
        return not short_length(symbol) and (numbers.integers_are_plain or symbol.type not in PART_OF)

    def _heading(self, function: Function) -> Json:
        job = {"machine": str(self._context.numbers.target.machine), "standard": self._settings["standard"]}
        return {
            "version": _VERSION,
            "function": function.name,
            "job": job | {"units": self._settings.get("units", {})},
            "returns": function.returns,
            "variables": {},
            "calls": [],
        }

    def _case(self, function: Function, recording: Json, routine: Routine, recorded: RecordedCall, call: Call) -> Json:
        """Return one call in the terms of the Python, and add its variables to the recording."""
        context = self._context
        case: Json = {"number": recorded.number, "before": {}, "after": {}, "same_array": {}, "procedures": {}}
        arrays: dict[object, str] = {}
        for name, symbol, slot in self._variables(function, routine, call):
            recording["variables"][name] = self._described(symbol, name)
            if slot is not call.result:
                case["before"][name] = _encoded(slot, slot.before)
            if slot.after != slot.before:
                case["after"][name] = _encoded(slot, slot.after)
            if slot.shape and slot.storage is not None and arrays.setdefault(slot.storage, name) != name:
                case["same_array"][name] = arrays[slot.storage]
        for symbol in (each for each in function.variables if each.role is Role.DUMMY_PROCEDURE):
            given = context.program.callees[recorded[symbol.name]]
            case["procedures"][function.variables[symbol]] = context.functions[given]
        return case | {"printed": list(call.printed)}

    def _variables(self, function: Function, routine: Routine, call: Call) -> Iterator[tuple[str, Symbol, Slot]]:
        """Yield the name in Python of the result, of each argument, and of all in `State` that the call may reach."""
        interfaces, heading = self._context.interfaces, function.heading
        if call.result:
            way = Symbol(heading.place, "", Type.INTEGER, 4, Role.RESULT)
            yield (
                function.variables[heading.result] if heading.result else function.returns[0],
                heading.result or way,
                call.result,
            )
        for symbol, name in function.variables.items():
            if symbol.role is Role.DUMMY:
                yield name, symbol, call.arguments[symbol.name]
        used = {interfaces.location(each) for reached in self._reached(function) for each in interfaces.named[reached]}
        members = zip((member for _, member in routine.members), call.common, strict=True)
        for symbol, slot in (*members, *((routine.saved[slot.name], slot) for slot in call.saved)):
            location = interfaces.location(symbol)
            if location in used and (holder := self._context.variables.holder_of.get(location)):
                view = f":{symbol.name.lower()}" * self._context.variables.is_overlaid(symbol)
                yield f"state.{holder.name}.{holder.fields[location]}{view}", symbol, slot

    def _described(self, symbol: Symbol, name: str) -> Json:
        context, numbers = self._context, self._context.numbers
        is_numpy = numbers.integers_are_plain and symbol.type not in (Type.LOGICAL, Type.CHARACTER)
        kind = numbers.dtype(symbol.type).removeprefix("np.") if is_numpy else numbers.kind(symbol.type)
        found: Json = {"type": kind}
        found |= {"array": True} if context.variables.is_array(symbol) and symbol.role is not Role.RESULT else {}
        found |= {"saved": True} if symbol.role is Role.LOCAL and "." in name else {}
        if ":" in name:
            offset, shape = context.interfaces.extents[symbol].offsets[symbol], symbol.dimensions or (1,)
            dtype = numbers.dtype(symbol.type).removeprefix("np.")
            size = numbers.target.form_of(symbol).size
            found["overlay"] = [offset, shape, dtype] if numbers.integers_are_plain else [offset // size, shape]
        return found


def uses_files(routine: ir.Routine) -> bool:
    """Say whether a routine reads a unit, positions or opens one, or writes other than formatted records in order."""
    for node in (node for block in routine.blocks for node in block.nodes):
        if isinstance(node, ir.Position | ir.FileControl | ir.DefineFile):
            return True
        is_external = isinstance(node, ir.Transfer) and isinstance(node.unit, ir.Expression | ast.Device)
        if is_external and isinstance(node, ir.Transfer) and (node.source.reads or node.record or node.format is None):
            return True
    return False


def _encoded(slot: Slot, words: list[int]) -> Json:
    if slot.codec.form.type is Type.CHARACTER:
        texts = slot.codec.array_of(words, slot.shape or (1,))
        return {"shape": slot.shape, "texts": [str(each) for each in texts.ravel("F")]}
    runs = ((word, len(list(run))) for word, run in groupby(words))
    return {"shape": slot.shape, "words": " ".join(f"{word:x}*{n}" if n > 1 else f"{word:x}" for word, n in runs)}
