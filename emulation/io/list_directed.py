"""Reads and writes NAMELIST and list-directed records. Input follows IBM's rules; FORTRAN 77's are in a subclass.

The layout of output is a model, but for those in `ibm_namelist` and `gfortran_lists`.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import repeat
from typing import NoReturn

from fanfold.emulation.io import gfortran_lists, ibm_namelist
from fanfold.emulation.io.edit_descriptors import Characters, Item, is_logical
from fanfold.emulation.io.job import EndOfFile, Job
from fanfold.emulation.io.result import Origin, UnitName
from fanfold.emulation.io.running_program import Reference, RunningProgram
from fanfold.emulation.target.number_format import BadField
from fanfold.emulation.target.representation import Form
from fanfold.emulation.target.scalars import Real, decimal_digits
from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.support.errors import Place
from fanfold.support.text_file import visible

_LINE = 120
_LONGEST_NAME = 8
_HOLLERITH = re.compile(r"([0-9]{1,3})H", re.IGNORECASE)
_SCALED_BY_ZEROS = re.compile(r"(?:[-+]?[0-9.]+[ED])?[-+ ]?0*[1-9][0-9]*", re.IGNORECASE)
_BLANKS_BEFORE_COMMA = re.compile(r" +(?=,)")
_WHOLE_RECORD = "(A256)"
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<comma>,) | (?P<end>/|[&$](?:END)?)
      | (?P<name>[A-Z][A-Z0-9$]*)\s*(?:\((?P<subscripts>[^()]*)\)\s*)?=
      | (?P<repeats>[0-9]{1,9}\*)?(?P<value>'(?:[^']|'')*'|\([^()]*\)|[-+]?[0-9]*\.[0-9]*[ED]\ [0-9]{2}|[^\s,/&$]*)
    )""",
    re.VERBOSE | re.IGNORECASE,
)


class Reader:
    """A list-directed READ in progress; or that of a NAMELIST, which has no items and does its work in `finish`."""

    def __init__(
        self, program: RunningProgram, unit: UnitName, namelist: ast.Namelist | None, expects_end: bool
    ) -> None:
        self._program = program
        self._target = program.target
        self._unit = unit
        self._namelist = namelist
        self._expects_end = expects_end
        self._next_record()
        self._values = self._list_values()
        self._imaginary: list[int | None] = []

    def take(self, form: Form) -> int | None:
        if self._imaginary:
            return self._imaginary.pop()
        text = self._next_value(form.type)
        first, *others = [None] * form.parts if text is None else self._words(text, form)
        self._imaginary = [*others[: form.parts - 1]]
        return None if first is None else self._target.register_bits(first, form.type)

    def take_characters(self, length: int) -> str | None:
        text = self._next_value(Type.CHARACTER)
        return None if text is None else self._characters(text)

    def _next_value(self, type: Type) -> str | None:
        """Return the text of the value for an item of this type, or None if the item is to stay as it is."""
        return next(self._values, "") or None

    def _characters(self, text: str) -> str:
        machine = self._target.machine
        if lacking := machine.characters.missing(text):
            complaint = f"{self._place()}: {machine.name} has no {lacking[0]!r}, and reads a blank"
            self._program.job.console.warn(complaint, "fields hold characters that the machine lacks")
        return self._unquoted(text)

    def _unquoted(self, text: str) -> str:
        return text[1:-1].replace("''", "'") if text.startswith("'") else text

    def finish(self) -> None:
        if self._namelist:
            self._read_namelist(self._namelist)

    def _list_values(self) -> Iterator[str]:
        """Give the text of each value. An empty one leaves its item as it is."""
        after_value = False
        for token in self._tokens():
            if token["name"]:
                self._refuse(f"{token['name']}= is no value")
            if not token["comma"]:
                yield from _repeated(token, token["value"])
            elif not after_value:
                yield ""
            after_value = not token["comma"]

    def _read_namelist(self, namelist: ast.Namelist) -> None:
        head = self._head(namelist.name)
        while not (found := head.match(self._record)):
            self._next_record()
        self._column = found.end()
        try:
            self._read_members(namelist)
        except EndOfFile:
            self._program.remark(namelist, f"the data of NAMELIST {namelist.name} break off, with no $ or &END")
            raise

    def _head(self, name: str) -> re.Pattern[str]:
        return re.compile(rf"\s*[&$]{re.escape(name)}(?![A-Z0-9])", re.IGNORECASE)

    def _read_members(self, namelist: ast.Namelist) -> None:
        variable, element, name = None, 0, ""
        for token in self._tokens():
            if token["name"]:
                name = token["name"].upper()
                variable, element = self._member(namelist, name, token["subscripts"])
            for text in () if token["name"] or token["comma"] else _repeated(token, self._value(token)):
                if variable is None or element >= variable.length:
                    self._refuse(f"{name} has no room for the value {text!r}" if name else f"{text!r} has no name")
                form = variable.form
                words = self._words(text, form)[: (variable.length - element) * form.parts] if text else ()
                variable.elements(element, variable.length - element).set_words(words)
                element += max(len(words) // form.parts, 1)

    def _value(self, token: re.Match[str]) -> str:
        """Return a value of a NAMELIST, with an H constant as text in quotes, and any blanks that count as zeros."""
        text, record = token["value"], self._record
        if count := _HOLLERITH.match(text):
            start = token.start("value") + count.end()
            self._column = start + int(count[1])
            return "'" + record[start : self._column].ljust(int(count[1])).replace("'", "''") + "'"
        job = self._program.job
        blanks = job.machine.devices.has_ibm_namelist and _BLANKS_BEFORE_COMMA.match(record, self._column)
        # After a point, or after a zero, more zeros change nothing.
        if not (blanks and _SCALED_BY_ZEROS.fullmatch(text)):
            return text
        scaled = text + "0" * len(blanks[0])
        complaint = f"{self._place()}: {text} is read as {scaled}, for blanks before a comma are zeros"
        job.warn(complaint, "numbers in NAMELIST input have blanks before their comma")
        return scaled

    def _symbol(self, namelist: ast.Namelist, name: str) -> ast.Symbol:
        symbol = next((member for member in namelist.members if member.name == name), None)
        if symbol is None:
            condition = "long name" if len(name) > _LONGEST_NAME else "unknown name"
            self._refuse(f"{name} is not in the NAMELIST {namelist.name}", condition, name)
        return symbol

    def _member(self, namelist: ast.Namelist, name: str, subscripts: str | None) -> tuple[Reference, int]:
        symbol = self._symbol(namelist, name)
        element, stride, given = 0, 1, subscripts.split(",") if subscripts else []
        # As on the CDC, a lone subscript counts through the whole array, and one that is left out is 1.
        for text, extent in zip(given, (symbol.size,) if len(given) == 1 else symbol.dimensions, strict=False):
            assert isinstance(extent, int)
            is_number = re.fullmatch(r"\s*[0-9]{1,9}\s*", text)
            if not (is_number and 1 <= int(text) <= extent and len(given) <= len(symbol.dimensions)):
                element = -1
                break
            element, stride = element + (int(text) - 1) * stride, stride * extent
        if element < 0 or (given and not symbol.dimensions):
            self._refuse(f"{name}({subscripts}) is no element of {name}", "bad subscript", name)
        return self._program.variable(symbol), element

    def _tokens(self) -> Iterator[re.Match[str]]:
        while True:
            while not self._record[self._column :].strip():
                self._next_record()
            token = _TOKEN.match(self._record, self._column)
            assert token is not None
            self._column = token.end()
            if token["end"]:
                return
            yield token

    def _words(self, text: str, form: Form) -> tuple[int, ...]:
        target = self._target
        if form.type is Type.CHARACTER:
            return target.words_of(self._characters(text), form)
        if text.startswith("'") and len(text) > 1:
            return self._text_words(self._unquoted(text), form)
        if form.type is Type.LOGICAL:
            letter = text.lstrip(".")[:1].upper()
            return (int(letter == "T"),) if letter in ("T", "F") else self._refuse(f"{text!r} is neither T nor F")
        parts = text.strip("()").split(",")
        if len(parts) > form.parts:
            self._refuse(f"{text!r} is no {form.type.value} value")
        try:
            code, kind = "I" if form.type is Type.INTEGER else "G", target.number_type(form.type)
            numbers = [self._program.job.fields.read(part.strip() or "0", code, 0, 0, kind) for part in parts]
        except BadField as error:
            self._refuse(f"cannot read {text!r}: {error.cause}")
        return (*(number.word for number in numbers), 0)[: form.parts]

    def _text_words(self, text: str, form: Form) -> tuple[int, ...]:
        """Return the words of as many numbers as hold some text."""
        room = form.characters
        count = -(-max(len(text), 1) // (room * form.parts)) * form.parts
        return tuple(self._target.text_word(text[n * room : (n + 1) * room], form) for n in range(count))

    def _next_record(self) -> None:
        job = self._program.job
        reading = job.reading(self._unit, _WHOLE_RECORD, end=self._expects_end)
        self._record, self._column = reading.whole_record, 0

    def _refuse(self, cause: str, condition: str = "", name: str = "") -> NoReturn:
        raise self._program.job.refusal(condition, f"{self._place()}: {visible(cause)}", name=name, card=self._record)

    def _place(self) -> Place:
        medium = self._program.job.units.input(self._unit)
        return medium.place(medium.position - 1, self._column)


def _repeated(token: re.Match[str], value: str) -> Iterable[str]:
    return repeat(value, int(token["repeats"][:-1]) if token["repeats"] else 1)


def write_list(program: RunningProgram, unit: UnitName, items: Sequence[Item], complex_at: Container[int]) -> None:
    """Write a list. `complex_at` has the index of the real part of each COMPLEX item."""
    job = program.job
    if job.standard == 66:
        _write_lines(job, unit, [("", item, "") for item in items])
    elif job.machine.devices.has_gfortran_lists:
        gfortran_lists.write_list(program, unit, items, complex_at)
    else:
        marks = ((" (", ",") if at in complex_at else ("", ")" * (at - 1 in complex_at)) for at in range(len(items)))
        fields = [(before, item, after) for item, (before, after) in zip(items, marks, strict=True)]
        _write_lines(job, unit, fields)


def write_namelist(program: RunningProgram, unit: UnitName, namelist: ast.Namelist) -> None:
    if program.job.standard == 77 and program.job.machine.devices.has_gfortran_lists:
        gfortran_lists.write_namelist(program, unit, namelist)
        return
    if program.job.machine.devices.has_ibm_namelist:
        members = [(symbol.name, program.variable(symbol)) for symbol in namelist.members]
        ibm_namelist.write_group(program.job, unit, namelist.name, members)
        return
    fields: list[tuple[str, Item, str]] = []
    for symbol in namelist.members:
        before = f"{symbol.name}="
        for value in program.variable(symbol).values():
            value = ibm_namelist.quoted(value) if isinstance(value, str) else value
            is_pair = isinstance(value, tuple)
            parts = value if isinstance(value, tuple) else (value,)
            fields.append((before + "(" * is_pair, parts[0], ","))
            fields += [("", part, "),") for part in parts[1:]]
            before = ""
    program.job.write(unit, f"({_literal(' &' + namelist.name)})")
    _write_lines(program.job, unit, fields)
    program.job.write(unit, f"({_literal(' &END')})")


def _write_lines(job: Job, unit: UnitName, fields: Sequence[tuple[str, Item, str]]) -> None:
    """Write items, each between two pieces of text, in as many lines as they need. A COMPLEX value is never parted."""
    descriptors, column = ["1X"], 0
    line = max(min((job.units.output(unit).record_length or _LINE + 1) - 1, _LINE), 1)
    if any(type(item) is Characters and len(item) > line for _, item, _ in fields):
        fields = [piece for field in fields for piece in _in_pieces(*field, line)]
        job.origin = job.origin and Origin(*job.origin)  # the pieces are not the list's items, so they go unnamed
    for before, item, after in fields:
        descriptor, width = _descriptor(job, item)
        width += len(before) + len(after)
        if column and column + width * (1 + before.endswith("(")) > line:
            descriptors.append("/1X")
            column = 0
        descriptors += filter(None, (_literal(before), descriptor, _literal(after)))
        column += width
    job.write(unit, job.kept_format(f"({','.join(descriptors)})", later=True), *(item for _, item, _ in fields))


def _in_pieces(before: str, item: Item, after: str, line: int) -> list[tuple[str, Item, str]]:
    """Cut a CHARACTER item that is longer than a line into lines."""
    if type(item) is not Characters or len(item) <= line:
        return [(before, item, after)]
    return [("", Characters(item[at : at + line]), "") for at in range(0, len(item), line)]


def _descriptor(job: Job, item: Item) -> tuple[str, int]:
    if type(item) is Characters:
        return "A", len(item)
    if isinstance(item, str):
        return f"A{max(len(item), 1)}", len(item)
    if is_logical(item):
        return "L2", 2
    if isinstance(item, Real):
        digits = round(decimal_digits(item.type))
        return f"G{digits + 8}.{digits}", digits + 8
    width = len(str(job.machine.integer.limits[0])) + 1
    return f"I{width}", width


def _literal(text: str) -> str:
    return f"{len(text)}H{text}" if text else ""
