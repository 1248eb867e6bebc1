"""Writes a variable's contents as values, as the machine's words, or as text."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from fanfold.emulation.target.representation import Form, Target, Value
from fanfold.harness.debug.variables import Selection, Subscripts, element_name
from fanfold.language.types import PART_OF, Type

# Takes the words of one element.
Style = Callable[[Target, Form, Sequence[int]], str]

_WIDTH = 100
_MOST_ELEMENTS = 100_000
_MOST_LINES = 200
_SHORTEST_RUN = 4


def value_text(value: Value) -> str:
    """Return a value as a FORTRAN constant, with the fewest digits that give the same word."""
    if isinstance(value, bool):
        return ".TRUE." if value else ".FALSE."
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return f"({value[0]},{value[1]})" if isinstance(value, tuple) else str(value)


def as_value(target: Target, form: Form, words: Sequence[int]) -> str:
    """Write an element as a value of its type."""
    return value_text(target.values(words, form)[0])


def as_word(target: Target, form: Form, words: Sequence[int]) -> str:
    """Write an element's bits in octal if the machine's word is a whole number of such digits, else in hexadecimal."""
    storage = target.storage
    letter, digit_bits, code = ("O", 3, "o") if storage.word_bits % 3 == 0 else ("Z", 4, "X")
    mask = (1 << target.machine.characters.bits) - 1 if form.type is Type.CHARACTER else target.word_mask(form)
    digits = [f"{word & mask:0{-(-mask.bit_length() // digit_bits)}{code}}" for word in words]
    if form.type in PART_OF:
        return f"({letter}'{digits[0]}',{letter}'{digits[1]}')"
    return f"{letter}'{''.join(digits)}'"


def as_text(target: Target, form: Form, words: Sequence[int]) -> str:
    """Write an element as the characters that an A field would make of it."""
    return value_text(target.text(words, form))


def lines_of(selection: Selection, style: Style) -> Iterator[str]:
    """Give the lines that show some elements in storage order. Equal neighbours are counted, as in DATA: `9*0.0`."""
    if not selection.size:
        yield f"{selection.variable.declaration} has no elements there"
        return
    shown = list(islice(_lines(selection, style), _MOST_LINES + 1))
    yield from shown[:_MOST_LINES]
    if len(shown) > _MOST_LINES or selection.size > _MOST_ELEMENTS:
        yield f"... {selection.size:,} elements in all; a section, such as A(1:10,3), shows any part"


def _lines(selection: Selection, style: Style) -> Iterator[str]:
    """Give a line or more for each stretch of elements in which only the first subscript that has a range varies."""
    name, ranges = selection.variable.name, selection.ranges
    axis = next((at for at, each in enumerate(ranges) if len(each) > 1), 0)
    elements = islice(selection.elements(), _MOST_ELEMENTS)
    texts = ((subscripts, style(each.target, each.form, each.words())) for subscripts, each in elements)
    for _, stretch in groupby(texts, lambda pair: pair[0][axis + 1 :]):
        line: list[tuple[Subscripts, Subscripts, str]] = []
        for run in _runs(stretch):
            if line and sum(len(text) + 2 for _, _, text in (*line, run)) > _WIDTH - len(name) - 16:
                yield _line(name, line, axis, ranges)
                line = []
            line.append(run)
        yield _line(name, line, axis, ranges)


def _runs(texts: Iterator[tuple[Subscripts, str]]) -> Iterator[tuple[Subscripts, Subscripts, str]]:
    """Give the first and last subscripts, and the text, of each long run of equal elements and of each other one."""
    for text, group in groupby(texts, lambda pair: pair[1]):
        equal = [subscripts for subscripts, _ in group]
        if len(equal) >= _SHORTEST_RUN:
            yield equal[0], equal[-1], f"{len(equal)}*{text}"
        else:
            yield from ((each, each, text) for each in equal)


def _line(name: str, runs: Sequence[tuple[Subscripts, Subscripts, str]], axis: int, ranges: Sequence[range]) -> str:
    first, last = runs[0][0], runs[-1][1]
    subscripts: list[object] = [*first]
    if first != last:
        step = ranges[axis].step
        subscripts[axis] = f"{first[axis]}:{last[axis]}" + f":{step}" * (step != 1)
    return f"{element_name(name, subscripts)} = {', '.join(text for _, _, text in runs)}"
