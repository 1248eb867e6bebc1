"""The ways to run a program. Each is one function that does the program's I/O through a `Job`."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import Run
from fanfold.harness.run.catalog import Program
from fanfold.support.errors import InputError
from fanfold.support.record import Frozen

if TYPE_CHECKING:
    from fanfold.emulation.runtime.debugging import Debugger
    from fanfold.emulation.runtime.executable import Executable

Main = Callable[..., object]  # a user's port of a whole program, which takes a `fanfold.Job`
_ADVICE = "; --port PATH names your own"


class Interception(Frozen):
    """Names the routines whose calls Python is to meet, with the function that runs the program so compiled."""

    routines: tuple[str, ...]
    run: "Callable[[Executable, Job, int | None], None]"  # its last argument is the limit on steps


class Options(Frozen):
    """What a way may be asked beyond the job's machine and units."""

    corrected: bool = False
    max_steps: int | None = None
    diagnose: bool = False
    core: int | str | None = None
    overlays: tuple[str, ...] = ()
    interception: Interception | None = None
    coverage: bool = False
    debugger: "Debugger | None" = None


class Way(Frozen):
    name: str
    run: Callable[[Program, Job, Options], None]
    obstacle: Callable[[Program], str | None]  # why it cannot run this program here, if it cannot
    machines: tuple[str, ...] = ()  # the only ones that it has, its default first
    port: Main | None = None  # the user's own, if it runs one


def _has(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ModuleNotFoundError:
        return False


def _run_port(program: Program, job: Job, options: Options) -> None:
    module = f"fanfold.ports.{program.name}.{'corrected' if options.corrected else '_job'}"
    if not _has(module):
        raise InputError(f"{program.name} has no corrected method")
    import_module(module).main(job)


def _port_obstacle(program: Program) -> str | None:
    if program.is_named and _has(f"fanfold.ports.{program.name}._job"):
        return (
            None if program.is_as_shipped else f"{program.name}'s port does not follow the options that read a source"
        )
    return f"{program.name} has no Python port; only the programs that `fanfold programs` lists have one{_ADVICE}"


def port_way(main: Main) -> Way:
    """Return the `python` way with a user's own port of the whole program in it."""

    def run(program: Program, job: Job, options: Options) -> None:
        from fanfold.harness.run.compile_cache import prepare
        from fanfold.harness.run.port_job import Job as PortJob

        prepare(program, job)
        main(PortJob(job))

    if not _takes_a_job(main):
        raise InputError("the port of a whole program must take one argument, the job, as in `def main(job):`")
    return Way("python", run, lambda program: None, port=main)


def _takes_a_job(main: Main) -> bool:
    from inspect import signature

    try:
        signature(main).bind(None)
    except TypeError:
        return False
    except ValueError:  # a built-in function need not tell
        pass
    return True


def _run_engine(program: Program, job: Job, options: Options) -> None:
    from fanfold.emulation.runtime.interpreter import Interpreter
    from fanfold.harness.run.compile_cache import compiled, loaded, loaded_overlays, prepare

    if not (options.diagnose or options.coverage or options.interception or options.debugger):
        Interpreter(loaded(program, job, options.core, options.overlays), job, max_steps=options.max_steps).run()
        return
    source = prepare(program, job)
    overlays = loaded_overlays(source, job, options.core, options.overlays)
    met, job.debugger = options.interception, options.debugger
    executable = compiled(
        source,
        job.machine,
        options.diagnose,
        overlays,
        intercepted=met.routines if met else (),
        counted=options.coverage,
        debugged=options.debugger is not None,
    )
    if met:
        met.run(executable, job, options.max_steps)
    else:
        Interpreter(executable, job, max_steps=options.max_steps).run()


def _run_gfortran(program: Program, job: Job, options: Options) -> None:
    from fanfold.pywrap import runner

    if program.is_as_shipped:
        runner.run_shipped(program.name, program.source, job, options.max_steps)
    else:
        from fanfold.harness.run.compile_cache import monitor_of, prepare

        if monitor_of(program).overlays:
            job.warn("gfortran has no overlays, so the routines on the *LOCAL card keep their variables between calls")
        runner.run_source(prepare(program, job), job, options.max_steps)


def _gfortran_obstacle(program: Program) -> str | None:
    from fanfold.pywrap import prebuilt, toolchain

    return prebuilt.obstacle(program.name) if program.is_as_shipped else toolchain.obstacle()


WAYS = {
    way.name: way
    for way in (
        Way("gfortran", _run_gfortran, _gfortran_obstacle, ("ieee32", "ieee64")),
        Way("emulator", _run_engine, lambda program: None),
        Way("python", _run_port, _port_obstacle),
    )
}
DEFAULT_WAY = "emulator"


def find_way(name: str) -> Way:
    if not isinstance(name, str) or name not in WAYS:
        raise InputError(f"{name!r} is no way to run a program; the ways are {', '.join(WAYS)}")
    return WAYS[name]


def period_warnings(program: Program, job: Job, run: Run) -> list[str]:
    """List what a named program's known bugs did to `run`. `job` is a fresh one, and is used up."""
    module = f"fanfold.ports.{program.name}._warnings"
    if not (program.is_as_shipped and _has(module)):
        return []
    job.run(lambda job: import_module(module).review(job, run))
    return job.remarks
