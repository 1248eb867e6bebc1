"""Says what `Run.coverage` offers. `harness/coverage` makes it."""

from typing import NamedTuple, Protocol

from fanfold.support.atomic_write import FileName


class Missed(NamedTuple):
    """Names a statement that never ran, or a branch that was never taken.

    Attributes
    ----------
    routine, file : str
        The names of the statement's routine and file.
    line : int
        Its card, counted from 1.
    branch : str
        The outcome of the statement that never came about. It is empty if the statement itself never ran.
    """

    routine: str
    file: str
    line: int
    branch: str

    def __str__(self) -> str:
        what = f"branch not taken: {self.branch}" if self.branch else "not run"
        return f"{self.routine} ({self.file}, card {self.line}): {what}"


class RunCoverage(Protocol):
    """The statements and branches that a run reached."""

    @property
    def statements(self) -> tuple[int, int]:
        """The number of statements that ran, and the number in all."""

    @property
    def branches(self) -> tuple[int, int]:
        """The number of branches that were taken, and the number in all."""

    @property
    def missed(self) -> list[Missed]:
        """Every statement that never ran and every branch that was never taken, in the order of the source."""

    def save(self, file: FileName) -> None:
        """Write the annotated source to a file whose name ends in `.html`, or LCOV's tracefile to one in `.info`."""

    @property
    def _heading(self) -> str: ...
    def _as_json(self) -> dict[str, object]: ...
