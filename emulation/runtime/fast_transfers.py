"""Connects the engine to the fast path of READ and WRITE: it asks for permits, and takes back unfinished statements."""

from typing import Protocol

from fanfold.emulation import _engine
from fanfold.emulation.io.fast_plans import machine_tables
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.lending import Lender
from fanfold.emulation.io.statements import IoStatements
from fanfold.emulation.io.stored_formats import StoredFormat, elements_spelt
from fanfold.emulation.runtime import io_statements
from fanfold.emulation.runtime.executable import Executable
from fanfold.emulation.runtime.io_statements import FormatArray, Operands


class Engine(io_statements.Engine, Protocol):
    """What the fast path uses of the interpreter."""

    executable: Executable


class FastTransfers:
    """One run's fast path. While `path.is_lent`, nothing may use the job before `take_back` has been called."""

    def __init__(self, job: Job, io: IoStatements) -> None:
        self._lender = Lender(job, io)
        self.path = _engine.FastPath(self._lender.planner, machine_tables(io.codec))

    def give_permit(self, engine: Engine) -> None:
        """Answer the READ or WRITE at which the engine has stopped to ask for a permit."""
        lender, site = self._lender, engine.vm.at
        operands: Operands = engine.executable.requests[site][1][0]
        assert isinstance(operands.unit, int | str)
        unit = operands.unit if isinstance(operands.unit, str) else engine.vm.integer(operands.unit)
        lender.settle(self.path.report())
        stored = io_statements.stored_format(operands, engine)
        try:
            permit = lender.permit(site, operands.control, unit, stored)
            if permit and stored is not None:
                permit = permit._replace(guard=self._guard(operands, stored, permit.number, engine))
            self.path.answer(permit)
        except BaseException:  # after Ctrl-C a library is still used, so the two sides must agree on the loans
            self.take_back(engine)
            raise

    def _guard(self, operands: Operands, stored: StoredFormat | str, permit: int, engine: Engine) -> tuple[int, int]:
        """Return the cells that hold a FORMAT, in bytes from the one that its pointer names."""
        statement = self._lender.permitted[permit].format
        assert statement
        assert operands.format
        if isinstance(operands.format, FormatArray):
            assert isinstance(stored, StoredFormat)
            storage = stored.storage._replace(length=elements_spelt(statement, stored.storage.form))
        else:
            storage = operands.format.storage(engine)
        shift, start = storage.target.byte_shift, storage.address - storage.form.anchor
        first, stop = start >> shift, -(-(start + storage.size) >> shift)
        return (first - (storage.address >> shift)) * _engine.CELL_BYTES, (stop - first) * _engine.CELL_BYTES

    def take_back(self, engine: Engine) -> None:
        """Bring the job up to date and end the loans. A statement that is under way goes on in Python."""
        lender = self._lender
        lender.settle(self.path.report())
        unfinished = self.path.give_up()
        lender.end_loans()
        if unfinished is None:
            return
        permit, packed = unfinished
        site, _, unit, format, _ = lender.permitted[permit]
        assert isinstance(site, int)
        operands, end, error, after = engine.executable.requests[site][1]
        lender.catch_up(io_statements.start(operands, unit, format, (end, error, after), engine), packed)
