"""Puts off making the `Run` of a library's last call until someone asks for it.

A `Run` holds the tapes and files so far. If every call made one, each would pay for all that earlier calls wrote.
"""

from dataclasses import replace

from fanfold.emulation.io.job import Job
from fanfold.emulation.io.result import Run
from fanfold.emulation.target.faults import Fault


class PendingRun:
    """Starts a clean page of a job, and stands for its result until the next page is started."""

    def __init__(self, job: Job) -> None:
        job.forget_output()
        self._job = job
        self._faults: dict[tuple[str, ...], Fault] = {}
        self.warnings: list[str] = []  # set when the calls are over

    def add_faults(self) -> None:
        """Take the faults of the call that is ending. Each call has a log of its own, and so its own limits."""
        for fault in self._job.fault_log.faults:
            key = fault.kind, fault.code, fault.operation, fault.where
            earlier = self._faults.get(key)
            self._faults[key] = replace(earlier, count=earlier.count + fault.count) if earlier else fault

    def made(self, program: str, via: str) -> Run:
        """Make the `Run`."""
        faults = list(self._faults.values())
        return replace(self._job.result(), program=program, via=via, faults=faults, warnings=self.warnings)
