"""Records what a job's pen plotter draws, as strokes in inches from where the pen first stood."""

from typing import NamedTuple, TypeAlias

from fanfold.emulation.target.faults import JobAborted
from fanfold.support.limits import PEN_MOVES

Point: TypeAlias = tuple[float, float]

_FARTHEST = 100_000  # inches; a roll of paper had 1,440


class Stroke(NamedTuple):
    """Holds what one pen of the plotter drew between being lowered and being raised.

    Attributes
    ----------
    plot : int
        Which of the run's separate plots it belongs to, counted from 1.
    pen : int
        The pen's number.
    points : list of tuple
        The x and y of each point on the line, in inches.
    """

    plot: int
    pen: int
    points: list[Point]


class OffThePaper(Exception):
    """A move would take the pen beyond any paper."""

    def __str__(self) -> str:
        return f"it sends the pen more than {_FARTHEST:,} inches from where it started"


class Plotter:
    """A pen over paper that has no edges."""

    def __init__(self) -> None:
        self.position: Point = (0.0, 0.0)
        self.is_down = False
        self.pen = 1
        self.strokes: list[Stroke] = []
        self._plot = 1
        self._moves_left = PEN_MOVES.value

    def clear(self) -> None:
        """Forget what has been drawn. The pen stays where it is."""
        self.strokes, self._moves_left = [], PEN_MOVES.value

    def move(self, point: Point, is_down: bool) -> None:
        """Raise or lower the pen, and then move it in a straight line."""
        if not (abs(point[0]) <= _FARTHEST and abs(point[1]) <= _FARTHEST):
            raise OffThePaper
        self._moves_left -= 1
        if self._moves_left < 0:
            raise JobAborted(f"the plot is {PEN_MOVES.refusal}. Is the program drawing in an endless loop?")
        if is_down:
            if self.is_down and self.strokes:
                self.strokes[-1].points.append(point)
            else:
                self.strokes.append(Stroke(self._plot, self.pen, [self.position, point]))
        self.position, self.is_down = point, is_down

    def end_plot(self) -> None:
        """Raise the pen, and bring fresh paper for whatever is drawn next."""
        self.position, self.is_down = (0.0, 0.0), False
        self._plot = self.strokes[-1].plot + 1 if self.strokes else 1
