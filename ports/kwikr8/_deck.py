"""Punches KWIKR8's cards from a table: one data set, a regression for each degree, and the same pictures of each."""

from collections.abc import Sequence
from decimal import Context, Decimal, InvalidOperation

from fanfold.ports._columns import places_named
from fanfold.ports._deck_writer import Deck, Option, Puncher, Request, require_at_least, require_at_most, width_for
from fanfold.ports.kwikr8._arguments import checked_drop, checked_polynomial
from fanfold.ports.kwikr8._canvas import (
    LINES_PER_TENTH,
    MOST_LINES,
    check_interval,
    check_layers,
    graph_lines,
    sheet_size,
)
from fanfold.ports.kwikr8._cards import MOST_LINEAR_VARIABLES, MOST_POINTS, MOST_STANDARD_VARIABLES
from fanfold.support.errors import InputError

_Span = tuple[Decimal, Decimal]
_PICTURES = ("map", "plot-data", "plot-residuals", "slice")


def _lay_out(request: Request, deck: Deck) -> None:
    options, variables = request.options, len(request.x)
    require_at_least(variables, 1, "--x columns")
    require_at_most(variables, MOST_LINEAR_VARIABLES, "--x columns")
    require_at_most(len(request.y.cells), MOST_POINTS, "points")
    degrees = [*(options["degree"] or [1]), *([] if options["refit"] is None else [options["refit"]])]
    sizes = [len(checked_polynomial(variables, degree).terms) for degree in degrees]
    if min(degrees) < 1:
        raise InputError("the degree must be at least 1")
    dropped = checked_drop(options["drop"], range(max(sizes)))
    inverted = {_axis(request, name, "--invert") for name in options["invert"]}
    _check_pictures(request)
    width = width_for(cell for column in (*request.x, request.y) for cell in column.cells)
    standard = width == 10 and variables <= MOST_STANDARD_VARIABLES

    for number, (degree, size) in enumerate(zip(degrees, sizes, strict=True), 1):
        refits = options["refit"] is not None and number == len(degrees)
        drops = checked_drop((k for k in dropped if k <= size), range(size))
        require_at_least(len(request.y.cells), size - len(drops) + 2, f"points for degree {degree}")
        deck.punch("TITLE  ", deck.text(request.title, 73))
        switches = _switch(standard), _switch(True), f"{options['list']:10d}", _switch(number < len(degrees))[:5]
        deck.punch(f"{variables:10d}{degree:10d}{bool(drops):10d}", *switches, f"{refits:5d}")
        if number == 1:
            _punch_data(request, deck, inverted, None if standard else width)
        if drops:
            deck.punch(*(f"{k in drops:d}" for k in range(1, size + 1)))
        if variables <= 3:
            deck.punch("MAPDTA")
            _Pictures(request, deck, inverted, refits).punch()


def _switch(on: bool) -> str:
    return "    T     " if on else "    F     "


def _axis(request: Request, name: str, option: str) -> int:
    names = [column.name for column in request.x]
    if not (places := places_named(names, name)):
        raise InputError(f"{option} needs one of the --x columns ({', '.join(names)}), not {name!r}")
    return places[0]


def _check_pictures(request: Request) -> None:
    variables = len(request.x)
    for option, allowed in zip(_PICTURES, ((1, 2, 3), (2, 3), (2, 3), (3,)), strict=True):
        if request.options[option] and variables not in allowed:
            raise InputError(f"--{option} needs {' or '.join(map(str, allowed))} --x columns, not {variables}")


def _punch_data(request: Request, deck: Deck, inverted: set[int], width: int | None) -> None:
    """Punch the data cards, in the standard format if no width is given."""
    columns = (*request.x, request.y)
    per_card, flag_width = (78 // width, 2) if width else (len(columns), 10)
    if width:
        full_cards, rest = divmod(len(columns) - 1, per_card)
        deck.punch("(", f"{full_cards}({per_card}F{width}.0/)," if full_cards else "", f"{rest + 1}F{width}.0,1X,L1)")
    deck.punch(*("FT"[axis in inverted] for axis in range(len(request.x))))
    rows = list(zip(*(column.cells for column in columns), strict=True))
    for number, row in enumerate(rows, 1):
        fields = [deck.real(cell, width or 10) for cell in row]
        fields[-1] += "FT"[number == len(rows)].rjust(flag_width)
        deck.punch_record(fields, per_card)


class _Pictures:
    """Punches the cards after MAPDTA. Scales that are not given are chosen from the data."""

    def __init__(self, request: Request, deck: Deck, inverted: set[int], of_residuals: bool) -> None:
        self._request, self._options, self._deck, self._inverted = request, request.options, deck, inverted
        self._of_residuals = of_residuals
        self._y = _span([cell.number() for cell in request.y.cells])

    def punch(self) -> None:
        if not any(self._options[option] for option in _PICTURES):
            self._deck.punch("        0.")
        else:
            (self._graph, self._maps, self._solids)[len(self._request.x) - 1]()

    def _graph(self) -> None:
        low, high = self._x_span(0)
        step = _round_step((high - low) / 50) if self._options["step"] is None else self._options["step"]
        graph_lines(float(high - low) / float(step) + 2 if float(step) > 0 else 0)
        reach = (self._y[1] - self._y[0]) / 2
        y_low, y_high = (-reach, reach) if self._of_residuals else self._y
        # The program leaves out the points past the last line, so the graph gets one more.
        self._deck.punch(self._real(step, "--step"), f"{1:10d}")
        self._deck.punch(*(self._real(limit) for limit in (high + step, low, y_high, y_low)))

    def _maps(self) -> None:
        width, length = self._size()
        self._deck.punch(*self._levels(), f"{1:10d}{0:10d}", width, length, width, length)
        self._deck.punch(" " * 40, *(_switch(self._options[option]) for option in _PICTURES[:3]))

    def _solids(self) -> None:
        options, deck = self._options, self._deck
        width, length = self._size()
        plots = options["plot-data"] or options["plot-residuals"]
        # X1 and X2 get the same size, for the program scales a Y-Z map by that of X1.
        slices = deck.integer(len(options["slice"]), 5, "the number of slices")
        deck.punch(*self._levels(), f"{options['map']:10d}{0:10d}", width, width, length, f"{plots:5d}", slices)
        for text in options["slice"]:
            name, _, value = text.rpartition("=")
            try:
                at = Decimal(value)
            except InvalidOperation:
                at = Decimal("NaN")
            if not (name and at.is_finite()):
                raise InputError(f"--slice needs COLUMN=NUMBER, not {text!r}")
            axis = _axis(self._request, name, "--slice")
            deck.punch(f"{axis + 1:10d}")
            deck.punch(self._real(-at if axis in self._inverted else at, "--slice"))
        if plots:
            check_layers(options["layers"])
            switches = _switch(options["plot-residuals"]), _switch(options["plot-data"])
            deck.punch(f"{options['layers']:10d}", width, length, *switches)

    def _levels(self) -> tuple[str, str]:
        low, high = self._y
        interval, reference = self._options["interval"], self._options["reference"]
        if interval is None:
            interval = _round_step((high - low) / 12)
        check_interval(float(interval))
        if reference is None:
            reference = round((low + high) / 2 / interval) * interval
        if self._of_residuals:
            reference = Decimal(0)
        return self._real(reference, "--reference"), self._real(interval, "--interval")

    def _size(self) -> tuple[str, str]:
        width, length = self._options["width"], self._options["length"]
        sheet_size("picture", width, min(length, 2 * MOST_LINES) * LINES_PER_TENTH, least_width=2)
        return self._real(Decimal(width)), self._real(Decimal(length))

    def _x_span(self, axis: int) -> _Span:
        sign = -1 if axis in self._inverted else 1
        return _span([sign * cell.number() for cell in self._request.x[axis].cells])

    def _real(self, value: Decimal, what: str = "a limit of the picture") -> str:
        return self._deck.real(value, 10, what)


def _span(values: Sequence[Decimal]) -> _Span:
    return min(values), max(values)


def _round_step(amount: Decimal) -> Decimal:
    """Return the amount to one digit, or 1 for nothing."""
    return Context(prec=1).plus(amount) or Decimal(1)


PUNCHER = Puncher(
    _lay_out,
    y="The dependent variable.",
    x="An independent variable; give it once for each, up to 33.",
    options=(
        Option("degree", int, "The polynomial's degree (default 1). Give it again for more regressions.", repeats=True),
        Option(
            "drop", int, "Eliminate this coefficient, numbered as in the printout: 1 is the constant.", repeats=True
        ),
        Option("refit", int, "At the end, fit this degree to the last residuals."),
        Option("invert", str, "Negate this --x column, as for north at the top of a map.", repeats=True),
        Option("list", bool, "List the data, the fitted values and the residuals.", default=False),
        Option("map", bool, "Draw the fit: a graph, a contour map or a box, for 1, 2 or 3 variables.", default=False),
        Option("slice", str, "Map a slice through 3 variables at COLUMN=NUMBER.", repeats=True),
        Option("plot-data", bool, "Print each value at its site (2 or 3 variables).", default=False),
        Option("plot-residuals", bool, "Print each residual at its site (2 or 3 variables).", default=False),
        Option("layers", int, "The layers of a plot in 3 variables.", default=1),
        Option("step", Decimal, "The step in X from one line of a graph to the next."),
        Option("reference", Decimal, "The contour where the band of $ starts."),
        Option("interval", Decimal, "The contour interval."),
        Option("width", int, "The width of a map or plot, in tenths of an inch.", default=70),
        Option("length", int, "The length of a map or plot, in tenths of an inch.", default=70),
    ),
)
