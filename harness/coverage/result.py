"""Defines `Coverage`, and its text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fanfold.emulation.io.run_coverage import Missed
from fanfold.harness.coverage.summary import Count, gaps, reached, totals
from fanfold.language.analysis.coverage_points import Point
from fanfold.support.atomic_write import FileName, check_writable, write_file
from fanfold.support.text_file import Text

_MOST_LINES = 60


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Says which statements and branches were reached. `print` it for a summary."""

    _name: str
    _machine: str
    _texts: Sequence[Text]
    _counts: Sequence[Count]  # by routine, in the order of the cards
    _remark: str = ""

    @property
    def statements(self) -> tuple[int, int]:
        """The number of statements that ran, and the number in all."""
        return reached(each for each in self._counts if not each.branch)

    @property
    def branches(self) -> tuple[int, int]:
        """The number of branches that were taken, and the number in all."""
        return reached(each for each in self._counts if each.branch)

    @property
    def missed(self) -> list[Missed]:
        """Every statement that never ran and every branch that was never taken, in the order of the source."""
        return [Missed(*each[:4]) for each in self._counts if not each.times]

    def save(self, file: FileName) -> None:
        """Save the coverage as an annotated source, or for another tool to read.

        Parameters
        ----------
        file : path
            A name that ends in ``.html`` for the annotated source, or in ``.info`` for a tracefile in LCOV's format.

        Raises
        ------
        fanfold.Error
            If the name has another ending, is that of a source, or cannot be written.

        Examples
        --------
        >>> fanfold.run("negbin", coverage=True).coverage.save("negbin.html")
        """
        from fanfold.harness.coverage.files import content_for

        check_writable(file, [text.name for text in self._texts])
        write_file(file, content_for(file)(self._name, self._machine, self._texts, self._counts, self._remark))

    @property
    def _heading(self) -> str:
        return f"{self._name} on {self._machine}: {totals(self._counts)}"

    def _as_json(self) -> dict[str, object]:
        missed = [each._asdict() for each in self.missed]
        return {"statements": self.statements, "branches": self.branches, "missed": missed}

    def __str__(self) -> str:
        lines = list(gaps(self._counts))
        if len(lines) > _MOST_LINES:
            lines[_MOST_LINES:] = [
                f"and {len(lines) - _MOST_LINES} more; an .html or .info file of the coverage has all"
            ]
        return "\n  ".join([self._heading, *filter(None, [self._remark]), *lines])

    def __repr__(self) -> str:
        return f"<Coverage of {self._heading}>"

    def _repr_html_(self) -> str:
        """Show in a notebook what was reached and what was not."""
        return self._panel(f"Coverage of {self._heading}")

    def _panel(self, heading: str, *notes: str) -> str:
        from fanfold.support import notebook

        missed = [line.partition("): ") for line in gaps(self._counts)]
        return notebook.panel(
            heading,
            notebook.DOUBTFUL if missed or self._remark else notebook.GOOD,
            notebook.notes([*filter(None, [*notes, self._remark])]),
            notebook.table(("Where", "Not reached"), [(f"{where})", what) for where, _, what in missed]),
        )


def coverage_of(
    name: str, machine: str, texts: Sequence[Text], counts: Iterable[tuple[Point, int]], remark: str = ""
) -> Coverage:
    """Make the coverage from each point with its count."""
    rows = [Count(point.routine, point.place.file, point.place.line, point.branch, times) for point, times in counts]
    return Coverage(name, machine, texts, _in_order(rows), remark)


def combined(name: str, machine: str, parts: Sequence[Coverage]) -> Coverage:
    """Add up the coverage of several runs, such as the steps of a job."""
    sums: dict[tuple[Count, int], int] = {}
    for part in parts:
        namesakes: Counter[Count] = Counter()  # one card may hold several statements
        for count in part._counts:
            point = count._replace(times=0)
            namesakes[point] += 1
            sums[point, namesakes[point]] = sums.get((point, namesakes[point]), 0) + count.times
    texts = [text for part in parts for text in part._texts]
    return Coverage(name, machine, texts, _in_order([row._replace(times=times) for (row, _), times in sums.items()]))


def _in_order(rows: list[Count]) -> list[Count]:
    ranks = {key: rank for rank, key in enumerate(dict.fromkeys(row[:2] for row in rows))}
    return sorted(rows, key=lambda row: (ranks[row[:2]], row.line))
