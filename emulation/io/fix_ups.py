"""Lets a READ or WRITE go on after an error, with the standard fix-up of IBM's library. Only strict jobs do so."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from fanfold.emulation.io.conditions import BadRecord, EndOfFile
from fanfold.emulation.io.edit_descriptors import Item
from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.list_items import ItemSource
from fanfold.emulation.io.result import Origin, UnitName
from fanfold.emulation.target.representation import Form
from fanfold.language.format_spec import FormatError, parse_format

_Result = TypeVar("_Result")
_DEEPEST_GROUP = 32


class ForgivingSource:
    """A READ that, after an error that has a fix-up, leaves the rest of its list as it is and takes no more cards."""

    def __init__(self, job: Job, source: ItemSource | None) -> None:
        self._job = job
        self._source = source

    def take(self, form: Form) -> int | None:
        return self._attempt(lambda source: source.take(form))

    def take_characters(self, length: int) -> str | None:
        return self._attempt(lambda source: source.take_characters(length))

    def finish(self) -> None:
        self._attempt(lambda source: source.finish())

    def _attempt(self, step: Callable[[ItemSource], _Result]) -> _Result | None:
        try:
            return step(self._source) if self._source else None
        except BadRecord as stop:
            if isinstance(stop, EndOfFile) or not stop.library_error:
                raise
            self._source = None
            self._job.fault_log.record(stop.library_error, "READ", (), "")
        return None


class CutFormat:
    """A FORMAT in storage that has an illegal character, which the library took for its end."""

    def __init__(self, job: Job, statement: FormatStatement, character: str) -> None:
        self._job = job
        self._character = character
        self.statement = statement
        self.fields = statement.layout.field_counts[0]

    @classmethod
    def of(cls, job: Job, text: str) -> "CutFormat | None":
        """Cut the text at its first fault, or return None if it has none or what comes before is no FORMAT either."""
        try:
            parse_format(text)
        except FormatError as error:
            start, character = text[: error.offset].rstrip(" ,"), text[error.offset : error.offset + 1]
            for depth in range(1, _DEEPEST_GROUP) if character.strip() else ():
                try:
                    parse_format(start + ")" * depth)
                except FormatError:
                    continue
                return cls(job, job.format(start + ")" * depth), character)
        return None

    def report(self, operation: str) -> None:
        """Count the error, as the library did each time that it reached the character."""
        self._job.mend(
            "bad format", "an illegal character in the FORMAT, taken for its end,", operation, character=self._character
        )

    def write(self, unit: UnitName, items: Sequence[Item]) -> None:
        """Write the items. Without a field to take them, they make the library go through the FORMAT once more."""
        size, origin = self.fields, self._job.origin
        self._job.origin = origin and Origin(*origin)  # a pass has only part of the list, so its items go unnamed
        passes = [items[at : at + size] for at in range(0, len(items), size)] if size else [()] * bool(items)
        for some in passes if size and items else [(), *passes]:
            if len(some) == size:
                self.report("WRITE")
            self._job.write(unit, self.statement, *some)
