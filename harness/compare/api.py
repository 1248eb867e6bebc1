"""`fanfold.compare`: runs against each other, or against an old printout."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, zip_longest
from numbers import Real
from typing import cast

from fanfold.emulation.io.result import PRINTER, Run, UnitName, Value, ending, machine_of
from fanfold.emulation.io.unit_bindings import Cards, read_cards
from fanfold.emulation.machines import machine as find_machine
from fanfold.harness.compare.align_by_origin import LinePair, pair_every_line
from fanfold.harness.compare.align_by_shape import (
    LazyValues,
    Line,
    count_numbers,
    lines_of,
    pair_lines,
    pair_values,
    tables_in,
)
from fanfold.harness.compare.difference_list import DifferencesField, Found, Pending, Unfinished, in_full, worst
from fanfold.harness.compare.differences import Difference, are_printed_alike, judge_numbers
from fanfold.harness.compare.digits import exact_side
from fanfold.harness.run.catalog import PROGRAMS
from fanfold.support.atomic_write import FileName
from fanfold.support.collector import collector_paused
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted, listed
from fanfold.support.text_file import Text

_NOUNS = {"text": "of text", "line": "on one side only"}


@dataclass(frozen=True)
class Comparison:
    """Holds the result of `compare`, in which each later side is set against the first.

    It is true if the sides are the same, and `print` gives the verdict in words.

    Attributes
    ----------
    sides : tuple of str
        The names of the runs, and that of the printout if there was one.
    differences : tuple of Difference
        All the differences, one side after another, each in the order of its output.
    numbers : int
        How many numbers the first side wrote.
    digits : float or None
        The tolerance, if one was given.
    """

    sides: tuple[str, ...]
    differences: tuple[Difference, ...] = DifferencesField()  # type: ignore[assignment]
    numbers: int  # type: ignore[misc]
    digits: float | None  # type: ignore[misc]
    _words: tuple[str, ...] = ()  # the sides whose stored words were compared
    _lines: int = 0
    _all_stopped: bool = False
    _orders: tuple[str, ...] = ()  # on a port that differs where the compiler reordered expressions

    @property
    def _found(self) -> Sequence[Found]:
        """The differences, without working out those that are pending."""
        return cast("Sequence[Found]", vars(self)["differences"])

    @property
    def same(self) -> bool:
        """Whether nothing differs."""
        return not self._found

    @property
    def first(self) -> Difference | None:
        """The first `Difference`, or None if there is none."""
        return in_full(self._found[0]) if self._found else None

    def __bool__(self) -> bool:
        """Be true if the sides are the same, so that `assert compare(a, b)` can fail."""
        return self.same

    def __str__(self) -> str:
        return self._verdict() + ("\nBut the job stopped before its end." if self._all_stopped else "")

    def __repr__(self) -> str:
        """Give a short account, since pytest shows it when `assert compare(a, b).same` fails."""
        found = f"{counted(len(self._found), 'difference')}, first {self.first}" if self.first else "the same"
        return f"<Comparison of {listed(self.sides)}: {found}>"

    def _repr_html_(self) -> str:
        """Show in a notebook the verdict, and a table of the first differences."""
        from fanfold.support import notebook

        heading, *rest = str(self).split("\n")
        if self.same:
            return notebook.panel(
                heading, notebook.DOUBTFUL if self._all_stopped else notebook.GOOD, notebook.notes(rest)
            )
        verdicts = [paragraph.partition("\n")[0] for paragraph in self._verdict().split("\n\n")[1:]]
        tables = (
            notebook.table(("Where", "Written by", self.sides[0], side, "Digits that agree"), rows, right=(2, 3, 4))
            for side in self.sides[1:]
            if (rows := [each._cells() for each in self.differences if each.side == side])
        )
        return notebook.panel(heading, notebook.BAD, notebook.notes(verdicts), *tables)

    def _verdict(self) -> str:
        if self.same:
            return self._agreement(self.sides[1:])
        unlike = {difference.side for difference in self._found}
        paragraphs = [self._disagreement(side) for side in self.sides if side in unlike]
        if alike := [side for side in self.sides[1:] if side not in unlike]:
            paragraphs.append(self._agreement(alike))
        return "\n\n".join(filter(None, [*paragraphs, "\n".join(self._orders)]))

    def _agreement(self, sides: Sequence[str]) -> str:
        how = "The same" if self.digits is None else f"The same to {self.digits:g} digits"
        extent = f"{'all ' * (self.numbers > 1)}{counted(self.numbers, 'number')} in {counted(self._lines, 'line')}"
        text = f"{how}: {listed([self.sides[0], *sides])} agree on {extent}."
        if stored := [side for side in sides if side in self._words and self.numbers]:
            whose = "" if len(stored) == len(sides) else f" of {listed([self.sides[0], *stored])}"
            text += f"\nThe stored words{whose} are equal too, bit for bit."
        return text

    def _disagreement(self, side: str) -> str:
        differences = [difference for difference in self._found if difference.side == side]
        kinds = Counter(difference.kind for difference in differences)
        counts = [f"{kinds['number']:,} of {self.numbers:,} numbers"] if kinds["number"] else []
        counts += [f"the stored words of {kinds['word']:,} numbers that print alike"] if kinds["word"] else []
        counts += [f"{counted(kinds[k], 'line')} {noun}" for k, noun in _NOUNS.items() if kinds[k]]
        counts += ["how the job ended"] if kinds["stop"] else []
        lines = [f"Different: {side} differs from {self.sides[0]} in {listed(counts)}."]
        numbers = [difference for difference in differences if difference.digits is not None]
        shown = {"First": differences[0]}
        if numbers:
            shown["First number"] = numbers[0]
            shown["Worst number"] = worst(numbers, 1)[0]
        width = max(len(side), len(self.sides[0]))
        examples = list(map(in_full, shown.values()))
        for index, (title, difference) in enumerate(zip(shown, examples, strict=True)):
            if difference not in examples[:index]:
                lines.append(f"{title}, at {difference._where()}:")
                for name, text in ((self.sides[0], difference.expected), (side, difference.found)):
                    lines.append(f"    {name:<{width}}  {'(no such line)' if text is None else text or '(blank)'}")
                lines += filter(str.strip, [f"    {difference._size()}"])
        return "\n".join(lines)


def compare(*runs: Run, printout: FileName | Cards | None = None, digits: float | None = None) -> Comparison:
    """Compare runs with the first of them, or a run with an old printout.

    On one machine, every character and every stored word must be equal. Between machines, numbers must be equal as
    printed, though their style may differ. A printout's spacing does not count.

    Parameters
    ----------
    *runs : Run
        Results of `fanfold.run`.
    printout : path, file, str, bytes or list of str, optional
        A printout to compare the first run with: a file, its contents, or a list of its lines.
    digits : float, optional
        The number of significant digits to which numbers must agree. By default they must be equal.

    Returns
    -------
    Comparison
        The verdict, and every difference.

    Raises
    ------
    fanfold.Error
        If there are not two things to compare, the printout cannot be read, or `digits` is not between 0 and 1000.

    Examples
    --------
    >>> source = '''
    ...       X=1.1*1.1
    ...       WRITE(6,1) X
    ...     1 FORMAT(F12.7)
    ...       END
    ... '''
    >>> ibm = fanfold.run(source, machine="ibm360")
    >>> cdc = fanfold.run(source, machine="cdc6400")
    >>> difference = fanfold.compare(ibm, cdc).first
    >>> difference.expected, difference.found
    ('1.2099981', '1.2100000')
    >>> fanfold.compare(ibm, cdc, digits=5).same
    True
    >>> fanfold.compare(cdc, printout=["1.2100000"]).same
    True
    """
    if not all(isinstance(run, Run) for run in runs):
        raise InputError("compare takes the results of fanfold.run; give a file as printout=")
    if len(runs) + (printout is not None) < 2:
        raise InputError("compare needs two runs, or a run and a printout")
    check_digits(digits)
    with collector_paused():
        return _compared(runs, printout, digits)


def _compared(runs: Sequence[Run], printout: FileName | Cards | None, digits: float | None) -> Comparison:
    first, names = runs[0], _labels(runs)
    differences: list[Found] = []
    words = []
    for name, run in zip(names[1:], runs[1:], strict=True):
        judge = _Judge(name, first, run, digits)
        differences += judge.runs(run)
        words += [name] if judge.is_exact else []
    if printout is not None:
        text = read_cards(printout, "printout")
        names.append(text.name)
        differences += _Judge(text.name, first, None, digits).printout(text)
    lines = sum(isinstance(record, str) for records in first._outputs().values() for record in records)
    stopped = all(run.stop for run in runs)
    unlike = [run for name, run in zip(names, runs, strict=False) if any(each.side == name for each in differences)]
    orders = next(filter(None, (_orders_of_port(first, run, differences) for run in unlike)), ())
    found = cast("tuple[Difference, ...]", Unfinished(differences))  # the field works out those that are pending
    return Comparison(tuple(names), found, count_numbers(first), digits, tuple(words), lines, stopped, orders)


def _orders_of_port(one: Run, other: Run, differences: Sequence[Found]) -> tuple[str, ...]:
    """Explain how a shipped port and the engine differ on one machine, if its compiler reordered expressions."""
    if {one.via, other.via} != {"python", "emulator"} or machine_of(one) != machine_of(other):
        return ()
    machine = find_machine(machine_of(one))
    if not machine.rules.reorders_expressions or one.program not in PROGRAMS:
        return ()
    from fanfold.harness.compare.compiled_order import compiled_orders, explain_orders
    from fanfold.harness.run.compile_cache import parsed

    orders = [each for each in compiled_orders(parsed(PROGRAMS[one.program]), machine) if each.regroups]
    writers = {each.origin.routine for each in map(in_full, differences[:1]) if each.origin}
    return tuple(explain_orders(machine, sorted(orders, key=lambda each: each.routine not in writers)))


def check_digits(digits: float | None) -> None:
    if digits is not None and not (isinstance(digits, Real) and 0 < digits < 1000):
        raise InputError(f"digits must be a number above 0 and below 1000, not {digits!r}")


def pair_printout(run: Run, printout: Text) -> Iterable[tuple[Line | None, Line | None]]:
    return pair_lines(*_Judge(printout.name, run, None, None).best_reading(printout)[1:])


def label(run: Run) -> str:
    return f"{run.via}:{machine_of(run)}"


def _labels(runs: Sequence[Run]) -> list[str]:
    names = [label(run) for run in runs]
    return [f"{name} #{index}" if names.count(name) > 1 else name for index, name in enumerate(names, 1)]


class _Judge:
    """Compares the first run with one other side; `other` is None for a printout."""

    def __init__(self, side: str, first: Run, other: Run | None, digits: float | None) -> None:
        self.side, self.first, self.other, self.digits = side, first, other, digits
        self.is_exact = other is not None and other.arithmetic == first.arithmetic and digits is None  # words count too
        self._arithmetics = first.arithmetic, other.arithmetic if other else ""

    def runs(self, other: Run) -> Iterator[Found]:
        """Find the differences from another run. Unformatted words mean the same only on one machine."""
        for unit, pairs in pair_every_line(self.first, other, unformatted=self.is_exact).items():
            for pair, settled in zip(pairs, self._settled_in_tables(unit, pairs), strict=True):
                yield from self._unit(unit, [pair]) if settled is None else settled
        if bool(self.first.stop) != bool(other.stop):
            ends = [ending(run.stop) for run in (self.first, other)]
            yield Difference(self.side, "stop", PRINTER, 0, 0, ends[0], ends[1])

    def _settled_in_tables(self, unit: UnitName, pairs: Sequence[LinePair]) -> list[tuple[Pending, ...] | None]:
        """Give the differences of each pair of lines, or None for a pair that must be judged alone."""
        found: list[tuple[Pending, ...] | None] = [None] * len(pairs)
        side, judge = self.side, self._numbers
        for rows, ours, theirs in () if self.is_exact else tables_in(pairs):
            from fanfold.harness.compare.printed_tables import unlike_numbers  # NumPy is slow to import

            unlike = unlike_numbers(ours, theirs, exact_side(*self._arithmetics), self.digits)
            for index, is_settled, left, right in zip(rows, unlike.is_settled, ours, theirs, strict=True):
                if is_settled and left.control == right.control:
                    found[index] = ()
            for row, at, digits in unlike.numbers:
                if (before := found[rows[row]]) is not None:
                    line = ours[row]
                    place = side, "number", unit, line.number, line.fields[at].column
                    pending = tuple.__new__(Pending, (*place, digits, line.values, theirs[row].values, at, judge))
                    found[rows[row]] = (*before, pending)
        return found

    def _numbers(self, side: str, ours: Value, theirs: Value) -> Difference | None:
        return judge_numbers(side, ours, theirs, self._arithmetics, self.is_exact, self.digits)

    def printout(self, text: Text) -> list[Difference]:
        return self.best_reading(text)[0]

    def best_reading(self, text: Text) -> tuple[list[Difference], list[Line], list[Line]]:
        """Read a printout as the page or the records, whichever fits. Return the differences, our lines and its."""
        ours = [line for line in self._page() if line.text.strip()]
        readings = []
        texts = [line.expandtabs() for line in text.lines]
        margin = min((len(line) - len(line.lstrip()) for line in texts if line.strip()), default=0)
        controls = {" ", "", *(record[:1] for record in self.first.records)}
        may_be_records = all(line[margin : margin + 1] in controls for line in texts)
        for skip in sorted({0, min(margin, 1), margin + 1 if may_be_records else 0}):
            lines = (Line(number, line[skip:]) for number, line in zip(text.numbers, texts, strict=True))
            theirs = [line for line in lines if line.text.strip()]
            if skip:  # overprinted lines are still apart
                ours = [line for line in self._printed if line.text.strip()]
            if _same_but_for_spacing(" ".join(a.text for a in ours), " ".join(b.text for b in theirs)):
                return [], ours, theirs
            readings.append((list(self._unit(PRINTER, pair_lines(ours, theirs))), ours, theirs))
        return min(readings, key=lambda reading: len(reading[0]))

    @cached_property
    def _printed(self) -> list[Line]:
        return lines_of(self.first, lazily=True)[PRINTER]

    def _page(self) -> Iterator[Line]:
        lines = self.first.printout.replace("\f", "").split("\n")
        values = {line.number: line.values for line in self._printed if line.values}
        return (Line(number, text, values.get(number)) for number, text in enumerate(lines, 1))

    def _unit(self, unit: UnitName, pairs: Iterable[LinePair]) -> Iterator[Difference]:
        for left, right in pairs:
            if left and right:
                yield from self._lines(unit, left, right)
            elif line := left or right:
                yield Difference(
                    self.side, "line", unit, line.number, 0, left and left.text.strip(), right and right.text.strip()
                )

    def _lines(self, unit: UnitName, ours: Line, theirs: Line) -> list[Difference]:
        by_column = self.other is not None
        alike = ours.text == theirs.text if by_column else _same_but_for_spacing(ours.text, theirs.text)
        controls_agree = ours.control == theirs.control or not by_column
        if alike and controls_agree and (not self.is_exact or _have_same_words(ours, theirs)):
            return []
        pairs, numbers = self._pairs_to_judge(unit, ours, theirs)
        judged = (self._numbers(self.side, *pair) for pair in pairs or ())
        differences = [difference for difference in judged if difference]
        if not alike and pairs is not None:
            rest = [ours.without(numbers[0]), theirs.without(numbers[1])]
            alike = rest[0] == rest[1] if by_column else "".join(rest[0].split()) == "".join(rest[1].split())
            if self.is_exact and not any(difference.kind == "number" for difference in differences):
                alike = False  # on one machine, even the style of a number counts
        if not (alike and controls_agree):
            differences.insert(0, self._text(unit, ours, theirs, controls_agree))
        return differences

    def _pairs_to_judge(
        self, unit: UnitName, ours: Line, theirs: Line
    ) -> tuple[list[tuple[Value, Value]] | None, Sequence[Sequence[Value]]]:
        """Pair the numbers of two lines that may differ, as `pair_values` does, and give the places of all of them."""
        one, other = ours.values, theirs.values
        is_lazy = isinstance(one, LazyValues) and isinstance(other, LazyValues) and len(one) == len(other)
        if is_lazy and not self.is_exact:
            one, other = cast("LazyValues", one), cast("LazyValues", other)
            texts = enumerate(zip(one.texts(), other.texts(), strict=True))
            unlike = [at for at, (left, right) in texts if not are_printed_alike(left, right)]
            pairs = list(zip(one.chosen(unlike), other.chosen(unlike), strict=True)) if unlike else []
            return pairs, (ours.fields, theirs.fields)
        every_pair = pair_values(unit, ours, theirs)
        return every_pair, [[pair[side] for pair in every_pair or ()] for side in (0, 1)]

    def _text(self, unit: UnitName, ours: Line, theirs: Line, controls_agree: bool) -> Difference:
        texts = [line.text for line in (ours, theirs)]
        if self.other is None:
            texts = [" ".join(text.split()) for text in texts]
        columns = enumerate(zip_longest(*texts, fillvalue=" "), 1)
        column = next((at for at, (a, b) in columns if a != b), 0) if self.other else 0
        indent = min(len(text) - len(text.lstrip()) for text in texts)
        texts = [text[indent:] for text in texts]
        if not controls_agree:
            texts = [
                f"(carriage control {line.control or ' '!r}) {text}"
                for line, text in zip((ours, theirs), texts, strict=True)
            ]
        return Difference(self.side, "text", unit, ours.number, column, texts[0], texts[1])


def _have_same_words(ours: Line, theirs: Line) -> bool:
    """Say whether two lines are sure to have numbers with the same texts and stored words."""
    if isinstance(ours.values, LazyValues):
        return ours.values.has_words_of(theirs.values)
    return not (ours.values or theirs.values)


def _same_but_for_spacing(ours: str, theirs: str) -> bool:
    """Say whether two texts differ only in blanks. One that has moved among digits makes other numbers."""
    our_words, their_words = ours.split(), theirs.split()
    if our_words == their_words:
        return True
    joined = "".join(our_words)
    if joined != "".join(their_words):
        return False
    new_gaps = set(accumulate(map(len, their_words))) - set(accumulate(map(len, our_words)))
    our_gaps_kept = set(accumulate(map(len, our_words))) <= set(accumulate(map(len, their_words)))
    return our_gaps_kept or not any(joined[gap - 1 : gap + 1].replace(".", "0").isdigit() for gap in new_gaps)
