"""Runs a compiled program in a child process, and serves the requests that it makes."""

import signal
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

from fanfold.emulation import _engine
from fanfold.emulation.io.fast_plans import machine_tables
from fanfold.emulation.io.job import Ended, Job
from fanfold.emulation.io.statements import IoStatements
from fanfold.emulation.io.unformatted import RecordCodec
from fanfold.emulation.services.calls import ServiceState, function_value
from fanfold.emulation.target.faults import BITS, JobAborted
from fanfold.emulation.target.representation import Target
from fanfold.language.types import Type
from fanfold.pywrap.compiled_program import Image
from fanfold.pywrap.io_bridge import Answer, IoBridge, Request
from fanfold.pywrap.libgfortran_format import GfortranFields
from fanfold.pywrap.symbols import source_lines
from fanfold.pywrap.worker import ABANDON, DONE, Location, Setup
from fanfold.pywrap.worker_memory import CompiledProgram, packed
from fanfold.pywrap.worker_process import Died, Process
from fanfold.support import limits
from fanfold.support.errors import InputError

STEPS_A_SECOND = 20_000_000  # gfortran's steps cannot be counted, so a limit on them becomes one on time
_FAULTS = ("overflow", "division by zero", "bad argument")  # in the order of the glue's bits
_UNANSWERED = ("post write", "post finish", "faults", "report", "end loans")
_CAUSES = {
    signal.SIGFPE: "an INTEGER was divided by zero, or its quotient is too large",
    signal.SIGSEGV: "the program used storage that it does not have:"
    " is an argument or an EXTERNAL missing, or a text argument overwritten?",
}


class Session:
    """One child process. If `lasting`, a stop leaves the child and its storage ready for the next command."""

    def __init__(self, image: Image, job: Job, max_steps: int | None, *, lasting: bool = False) -> None:
        self._image = image
        self._job = job
        self._lasting = lasting
        self._steps = max_steps or limits.STEPS.value
        self._seconds = max(self._steps / STEPS_A_SECOND, 1.0)
        self.on_callback: Callable[[int, list[tuple[int, int]]], bytes] | None = None
        job.convert_with(GfortranFields(job.machine, image.fields))
        tables = tuple(machine_tables(RecordCodec(Target(job.machine))))
        fast_path = str(image.fields), _engine.__file__, tables
        self._process = Process(
            Setup(str(image.library), image.module, image.storage, self._seconds, lasting, *fast_path)
        )
        # A weak reference, so that the child ends as soon as the session is dropped.
        self._program = CompiledProgram(job, image.words, partial(_obeyed, weakref.proxy(self._process)))
        self._io = IoStatements(self._program)
        self._bridge = IoBridge(image, self._program, self._io)
        self._services = ServiceState(self._program, self._io)
        self._defined_files: dict[int, tuple[Any, ...]] = {}  # the first DEFINE FILE of each unit

    def continue_from(self, other: "Session") -> None:
        """Take over the direct-access files and the service routines' state from another session of the program."""
        vars(self._services).update(vars(other._services), program=self._program, io=self._io)
        self._program.indicators = other._program.indicators
        for definition in other._defined_files.values():
            self._serve("define", definition)

    @property
    def is_open(self) -> bool:
        return self._process.close.alive

    def close(self) -> None:
        self._process.close()

    def command(self, *message: object) -> Any:
        """Have the child do something, and serve it until it has."""
        failure: Exception | None = None
        if message[0] == "call":  # each call has its own say
            self._program.remarks.clear()
        try:
            self._process.send(*message)
            while (request := self._process.receive())[0] != "result":
                try:
                    answer = self._serve(request[0], request[1:])
                except Exception as error:
                    if not self._lasting or request[0] == "unusable":
                        raise
                    failure, answer = error, (ABANDON, b"")
                    self._io.abandon(0)
                if request[0] not in _UNANSWERED:
                    self._process.send("answer", *answer)
        except Died as death:
            after = f" after the input or output in {self._job.origin}" if self._job.origin else ""
            raise JobAborted(f"the compiled program was ended {death}{after}") from None
        except BaseException:
            self.close()
            raise
        if failure:
            try:
                raise failure
            finally:
                failure = None  # or the traceback would hold this frame, and the frame the traceback
        return request[1]

    def _serve(self, name: str, arguments: tuple[Any, ...]) -> Answer:
        bridge = self._bridge
        match name:
            case "write" | "post write":
                return bridge.write(Request(*arguments[:-1]), arguments[-1])
            case "read":
                return bridge.read(Request(*arguments))
            case "permit":
                return DONE, bridge.permit(arguments[0], Request(*arguments[1:]))
            case "plan":
                return DONE, bridge.plan(*arguments)
            case "more records":
                return DONE, bridge.lender.more_records(*arguments)
            case "report":
                bridge.lender.settle(*arguments)
                self._program.origin = self._job.origin
            case "end loans":
                bridge.lender.end_loans()
            case "take":
                return bridge.take(*arguments)
            case "finish" | "post finish":
                return bridge.finish()
            case "short":
                return bridge.short(*arguments)
            case "restore":
                bridge.restore()
            case "position":
                return bridge.position(*arguments)
            case "status":
                return DONE, self._io.last_status.to_bytes(4, "little", signed=True)
            case "define":
                bridge.define(*arguments)
                self._defined_files.setdefault(arguments[0], arguments)
            case "find":
                self._io.find(*arguments[:2])
            case "service":
                return DONE, self._call_service(*arguments)
            case "callback":
                assert self.on_callback is not None
                return DONE, self.on_callback(*arguments)
            case "faults":
                bits = _fault_bits(arguments[0], _FAULTS)
                where = f"after {self._job.origin}" if self._job.origin else "before any input or output"
                self._job.machine.report(bits, "the compiled program; --via emulator finds the card", (), where)
            case "pause":
                self._job.warn(f"{self._where(arguments[0])}: {f'PAUSE {arguments[1]}'.strip()}; the job went on")
            case "stray":
                self._stray(*arguments)
            case "unusable":
                raise InputError(f"the compiled program cannot be loaded: {arguments[0]}")
            case _:
                self._stop(name, *arguments)
        return DONE, b""

    def _call_service(self, number: int, locations: list[Location | None], raised: int) -> bytes:
        """Call a service routine, and return the storage of its value. `raised` is the faults since the last call."""
        call, program, target = self._image.services[number], self._program, self._program.target
        program.origin = call.origin
        program.light(_fault_bits(raised, (*_FAULTS, "underflow")))
        ends = iter(locations[len(call.arguments) :])
        arguments = []
        for location, (kind, length) in zip(locations, call.arguments, strict=False):
            end = next(ends) if kind is Type.CHARACTER else None
            form = target.form(kind, end[0] - location[0] if end and location else length)
            arguments.append(program.reference(location, form))
        for at, characters in enumerate(call.text_lengths):
            if characters:  # the child does not know how long a constant is
                arguments[at] = arguments[at]._replace(length=-(-characters // arguments[at].form.characters))
        try:
            value = call.routine(self._services, call.name, arguments)
            if call.result is None:
                return b""
            form = target.form(call.result)
            return packed(target.words_of(function_value(call.name, value, call.result), form), form.shape)
        except JobAborted as stop:
            raise type(stop)(f"{stop}\n  in {call.origin}") from None

    def _stop(self, name: str, frames: list[int], detail: Any = None) -> NoReturn:
        if name == "stop":
            if isinstance(detail, str) and detail:
                self._job.warn(f"the program ended with STOP {detail!r}")
            try:
                self._job.stop(detail if isinstance(detail, int) else 0)
            except Ended as end:
                raise Ended(f"{end} in {self._where(frames)}") if self._lasting else end from None
        if name == "overtime":
            cause = (
                f"still running after {self._seconds:g} s of processor time, which stands for {self._steps:,} steps."
                " Is it in an endless loop? If not, raise --max-steps"
            )
        elif name == "recursion":
            cause = "a routine is called while it is still running, and FORTRAN IV has no recursion"
        elif name == "signal":
            cause = _CAUSES.get(detail, f"the program crashed with {signal.Signals(detail).name}")
        else:
            cause = detail
        raise JobAborted(f"{self._where(frames)}: {cause}")

    def _stray(self, frames: list[int], storage: str, beyond: int, is_wild: bool) -> None:
        name = storage.partition(".")[0].upper()
        if storage.endswith("_"):
            name = (
                "blank COMMON" if storage == "__BLNK__" else f"COMMON /{name.removesuffix('_').removesuffix('_BLOCK')}/"
            )
        side = "before the start" if beyond < 0 else "past the end"
        text = f"{self._where(frames)}: a subscript lies {abs(beyond):,} {side} of"
        text += " its array" if name in ("", "EQUIV") else f" {name}"
        if is_wild:
            raise JobAborted(text)
        self._job.warn(f"{text}. gfortran has no word there, so it reads as 0; --via emulator may differ")

    def _where(self, frames: list[int]) -> str:
        image = self._image
        lines = source_lines(image.library, tuple(frames), image.source_name)
        places = list(dict.fromkeys(site.origin for line in lines if line and (site := image.site(line)).origin.line))
        places = [place for at, place in enumerate(places) if not at or place.routine != places[at - 1].routine]
        if not places:
            return f"after the input or output in {self._job.origin}" if self._job.origin else "in the compiled program"
        return ", called from ".join(map(str, places))


def _fault_bits(raised: int, kinds: Sequence[str]) -> int:
    """Return the kernels' bits for the glue's."""
    return sum(BITS[kind] for place, kind in enumerate(kinds) if raised >> place & 1)


def _obeyed(process: Process, *command: object) -> bytes:
    """Have a child that waits for an answer obey a command that runs no FORTRAN, and return its result."""
    process.send(*command)
    result: bytes = process.receive()[1]
    return result
