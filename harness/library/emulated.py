"""Calls routines on the engine."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fanfold.emulation.codegen.compiler import compile_program
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.runtime.executable import Executable, Interface
from fanfold.emulation.runtime.host_routines import Host
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.runtime.trace_events import Tracing
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.harness.library.backend import Argument, Callback, Form, Opening, Passed, Storage
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support import limits


class CellStorage(NamedTuple):
    """Reads and writes elements in the engine's storage."""

    reference: Reference
    form: Form

    @property
    def length(self) -> int:
        return self.reference.length

    def words(self, count: int) -> list[int]:
        target, form = self.reference.target, self.reference.form
        mask = (1 << target.machine.characters.bits) - 1 if form.type is Type.CHARACTER else target.word_mask(form)
        return [word & mask for word in self.reference.elements(0, count).words()]

    def set_words(self, words: Sequence[int]) -> None:
        self.reference.set_words(words)

    def span(self, count: int) -> range:
        """Return the addresses of the first `count` elements."""
        start = self.reference.address - self.reference.form.anchor
        return range(start, start + min(count, self.length) * self.reference.form.size)


class _RegisterStorage(NamedTuple):
    """Reads and writes a scalar that the engine keeps in a register."""

    interpreter: Interpreter
    register: int
    form: Form
    length: int = 1

    def words(self, count: int) -> list[int]:
        bits, target = self.interpreter.vm[self.register], self.interpreter.target
        if self.form.type is Type.INTEGER:
            return [target.machine.integer._from_register(bits).word]
        return [bits & target.word_mask(target.form(*self.form))]

    def set_words(self, words: Sequence[int]) -> None:
        self.interpreter.vm[self.register] = self.interpreter.target.register_bits(words[0], self.form.type)


def _with_length(form: Form, reference: Reference) -> Form:
    """Return a form with the length that one call gives it, if it is CHARACTER."""
    return Form(form.type, reference.form.parts) if form.type is Type.CHARACTER else form


@lru_cache(maxsize=8)
def _compiled(
    program: ast.Program,
    machine: Machine,
    tracing: Tracing,
    counted: bool,
    diagnose: bool,
    intercepted: tuple[str, ...],
) -> Executable:
    """Compile a library. A failed proof traces many cases, each in a fresh copy of it."""
    return compile_program(
        program, machine, library=True, tracing=tracing, counted=counted, diagnose=diagnose, intercepted=intercepted
    )


@lru_cache(maxsize=64)
def _heading(function: Interface) -> Opening:
    assert function.result is not None
    return ast.Entry(function.result.place, None, function.result.name, function.dummies, function.result)


class EmulatedBackend:
    """Calls routines on the engine.

    If traced, `events` holds the last call's chunks, which the executable's `sites` explain.
    """

    def __init__(
        self,
        program: ast.Program,
        job: Job,
        max_steps: int | None,
        tracing: Tracing = Tracing.OFF,
        intercepted: tuple[str, ...] = (),
        *,
        counted: bool = False,
        diagnose: bool = False,
    ) -> None:
        executable = _compiled(program, job.machine, tracing, counted, diagnose, intercepted)
        self.interpreter = Interpreter(executable, job, max_steps=max_steps, workspace=limits.ARGUMENT_WORDS.value)
        self.events: list[bytes] = []
        self._target = executable.target

    def call(self, opening: Opening, arguments: Sequence[Argument], result: Form | None) -> list[int] | int:
        interpreter, target = self.interpreter, self._target
        with interpreter.arguments() as allocate:
            placed: dict[Passed, Reference] = {}
            actuals: list[Reference | Host | str] = []
            for argument in arguments:
                if isinstance(argument, Passed):
                    if argument not in placed:
                        placed[argument] = allocate(target.form(*argument.form), argument.count)
                        placed[argument].set_words(argument.words)
                    actuals.append(placed[argument])
                else:
                    actuals.append(argument if isinstance(argument, str) else self._host(argument))
            self.events = []
            text = allocate(target.form(*result), 1) if result and result.type is Type.CHARACTER else None
            for chunk in interpreter.call_events(opening.name, actuals, text):
                self.events.append(chunk)
            for passed, reference in placed.items():
                passed.words = CellStorage(reference, passed.form).words(reference.length)
            if text and result:
                return CellStorage(text, result).words(1)
        if opening.result is None:
            return interpreter.vm.integer(interpreter.executable.registers.alternate)
        return list(target.words_of(interpreter.result(opening.name), target.form_of(opening.result)))

    def _host(self, callback: Callback) -> Host:
        signature, target = callback.signature, self._target

        def host(name: str, references: Sequence[Reference | None]) -> object:
            if len(references) != len(signature.forms):
                raise JobAborted(f"{name} is called through another dummy procedure, where Python cannot stand in")
            pairs = zip(references, signature.forms, strict=True)
            storages = [CellStorage(each, _with_length(form, each)) for each, form in pairs if each is not None]
            result = signature.result
            if result and result.type is Type.CHARACTER:
                result = _with_length(result, self.interpreter.text_at(self.interpreter.executable.registers.result))
            words = callback.function(storages, result)
            return target.values(words, target.form(*result))[0] if result else None

        return host

    def common(self, routine: ast.Routine, block: ast.Common, member: ast.Symbol) -> Storage:
        return CellStorage(self.interpreter.variable(member), Form.of(member))

    def library_function(self, name: object) -> Opening | None:
        """Return the heading of a library function, if the program passes one of this name as an argument."""
        interface = self.interpreter.executable.interfaces.get(str(name))
        return _heading(interface) if interface and not interface.routine else None

    def local(self, symbol: ast.Symbol) -> Storage:
        """Return the storage of a routine's own variable."""
        location = self.interpreter.executable.layout.locations[symbol]
        if location.extent is None:
            return _RegisterStorage(self.interpreter, location.register, Form.of(symbol))
        return CellStorage(self.interpreter.variable(symbol), Form.of(symbol))

    def text_words(self, text: str, form: Form) -> list[int]:
        place = self.interpreter.executable.program.place
        return list(self._target.text_words(ast.TextConstant(place, Type.TYPELESS, text), self._target.form(*form)))

    def text_of(self, words: Sequence[int], form: Form) -> str:
        return self._target.text(words, self._target.form(*form))

    def close(self) -> None:
        """Do nothing: the engine's storage is freed with the last reference to it."""
