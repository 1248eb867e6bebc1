"""Parses the text of a FORMAT. The grammar is the union of the dialects; `Format.usages` lists the parts used."""

import re
from functools import lru_cache
from typing import NamedTuple, NoReturn

from fanfold.language.feature import Feature
from fanfold.support.errors import InputError
from fanfold.support.limits import FORMAT_NESTING
from fanfold.support.record import Frozen

MAX_COUNT = 32767
MAX_DIGITS = 999

REAL_CODES = frozenset("FEDG")
FIELD_CODES = REAL_CODES | frozenset("IALOZR")
_LATER = re.compile(r"B *[NZ]|S *[PS]|S|T *[LR]|[:$]", re.IGNORECASE)
_EXPONENT = re.compile(r"E *[0-9][0-9 ]*+(?!\.)", re.IGNORECASE)  # with a point, it is the next field
_DIGITS = frozenset("0123456789")
_QUOTES = {"'": Feature.QUOTED_TEXT, '"': Feature.DOUBLE_QUOTED_TEXT, "*": Feature.STARRED_TEXT}
_FIELDS = {
    "G": Feature.G_FIELD,
    "D": Feature.D_FIELD,
    "L": Feature.L_FIELD,
    "O": Feature.O_FIELD,
    "R": Feature.R_FIELD,
    "Z": Feature.Z_FIELD,
}


class FormatError(InputError):
    """Reports a FORMAT that cannot be read. `offset` counts from 0 in its text."""

    def __init__(self, offset: int, cause: str) -> None:
        super().__init__(offset, cause)
        self.offset = offset
        self.cause = cause

    def __str__(self) -> str:
        return f"column {self.offset + 1} of the FORMAT: {self.cause}"


class Field(NamedTuple):
    """Represents a descriptor that takes one item of the list.

    Within a `Format`, `scale` is 0 and a `Scale` item sets it.

    In FORTRAN 77 the width may be 0: A then takes its item's length, and I, O, Z and F the least that will do.
    """

    code: str
    width: int
    decimals: int = 0
    scale: int = 0
    least_digits: int | None = None  # the m of Iw.m, Ow.m and Zw.m
    exponent_digits: int = 0  # the e of Ew.dEe and Gw.dEe
    shows_plus: bool = False  # SP is in force; like `scale`, it is not set within a `Format`

    def __str__(self) -> str:
        scale = f"{self.scale}P" if self.scale and self.code in REAL_CODES else ""
        width = "" if self.code == "A" and not self.width else self.width
        digits = self.decimals if self.code in REAL_CODES else self.least_digits
        exponent = f"E{self.exponent_digits}" if self.exponent_digits else ""
        return f"{scale}{self.code}{width}{'' if digits is None else f'.{digits}'}{exponent}"


class Text(Frozen):
    """Represents nH or quoted text. `offset` is that of its first character in the FORMAT."""

    text: str
    offset: int


class Skip(Frozen):
    """Represents nX, or TRn."""

    columns: int


class Tab(Frozen):
    """Represents Tn."""

    column: int

    def __str__(self) -> str:
        return f"T{self.column}"


class TabLeft(Frozen):
    """Represents TLn."""

    columns: int

    def __str__(self) -> str:
        return f"TL{self.columns}"


class Control(Frozen):
    """Represents BN, BZ, S, SP, SS, `:` or `$`, as it is spelt."""

    code: str

    def __str__(self) -> str:
        return self.code


class Scale(Frozen):
    """Represents kP."""

    power: int

    def __str__(self) -> str:
        return f"{self.power}P"


class Slash(Frozen):
    """Marks the end of a record."""

    def __str__(self) -> str:
        return "/"


class Group(Frozen):
    """Holds items in parentheses, or one repeated field or slash."""

    repeat: int
    items: tuple["Item", ...]


Item = Field | Text | Skip | Tab | TabLeft | Control | Scale | Slash | Group


class Usage(NamedTuple):
    """Records a descriptor or a piece of punctuation, and where it stands.

    `feature` is None if every compiler took it.
    """

    feature: Feature | None
    offset: int
    item: Item | None = None


class Format(Frozen):
    """Holds a parsed FORMAT.

    `items[reversion:]` is used again when the list outlasts the FORMAT. `end` is just past the last parenthesis.
    """

    items: tuple[Item, ...]
    reversion: int
    end: int
    usages: tuple[Usage, ...]


@lru_cache(maxsize=4096)
def parse_format(text: str, later: bool = False) -> Format:
    """Parse "(...)". Blanks count only in text. What follows the last parenthesis is ignored, as in an array.

    With `later`, FORTRAN 77's descriptors are taken too. What parses without it parses the same with it.
    """
    return _Parser(text, later).format()


@lru_cache(maxsize=256)
def parse_descriptor(text: str) -> Field:
    """Parse one field with its scale factor, such as "E14.7" or "1PE12.4"."""
    match = re.fullmatch(r"(?:([+-]?[0-9]{1,3})P,?)?([A-Z][0-9.]*)", text.replace(" ", "").upper())
    try:
        items = parse_format(f"({match[2]})").items if match else ()
    except FormatError as error:
        raise InputError(f"{text!r} is not a FORMAT field: {error.cause}") from None
    if match is None or len(items) != 1 or not isinstance(items[0], Field):
        raise InputError(f"{text!r} is not one FORMAT field, such as I5, F8.3 or 1PE14.7")
    return items[0]._replace(scale=int(match[1] or 0))


class _Parser:
    def __init__(self, text: str, later: bool) -> None:
        self.text = text
        self.later = later
        self.at = 0
        self.usages: list[Usage] = []
        self.reversion = 0

    def format(self) -> Format:
        if not self.peek():
            self.fail("the FORMAT is blank", 0)
        if self.peek() != "(":
            self.fail("a FORMAT starts with '('")
        try:
            items = self.group(1)
        except RecursionError:
            self.fail("the groups are nested more deeply than Python's stack allows")
        return Format(items, self.reversion, self.at, tuple(self.usages))

    def group(self, depth: int) -> tuple[Item, ...]:
        """Parse a group: `"(" {item | ","} ")"`."""
        opening = self.at
        if depth > FORMAT_NESTING.value:
            self.fail(f"the groups are {FORMAT_NESTING.refusal}")
        if depth > 2:
            self.usages.append(Usage(Feature.NESTED_GROUP, opening))
        self.at += 1
        items: list[Item] = []
        before = "("
        while (character := self.peek()) != ")":
            start = self.at
            if not character:
                self.fail("this '(' is never closed; an nH count that is too large can swallow the ')'", opening)
            if {before, character} == {",", "/"}:
                self.usages.append(Usage(Feature.COMMA_BESIDE_SLASH, start))
            if character == ",":
                self.at += 1
                before = ","
                continue
            item, kind = self.item(depth)
            if kind == "field" == before:
                self.usages.append(Usage(Feature.MISSING_COMMA, start))
            if kind == "group" and depth == 1:
                self.reversion = len(items)
            items.append(item)
            before = kind
        self.at += 1
        return tuple(items)

    def item(self, depth: int) -> tuple[Item, str]:
        """Parse an item: `[sign] k "P" | n "H" text | quoted | [n] "X" | "T" n | [n] ("/" | group | field)`."""
        start = self.at
        sign = self.peek() if self.peek() in ("+", "-") else ""
        self.at += len(sign)
        count = self.number()
        letter = self.peek()
        if letter == "P":
            if count is None:
                self.fail("P needs a power of ten before it, as in 1PE12.4")
            if count > MAX_DIGITS:
                self.fail(f"a scale factor cannot be above {MAX_DIGITS}", start)
            self.at += 1
            return self.noted(Feature.SCALE_FACTOR, start, Scale(-count if sign == "-" else count)), "scale"
        if sign:
            self.fail("a sign belongs only before a scale factor, as in -2P", start)
        if count == 0:
            self.fail("a count cannot be 0", start)
        if self.later and count is None and (found := _LATER.match(self.text, self.at)):
            return self.later_item(found), "layout"
        if letter in ("H", "X", "T") or letter in _QUOTES:
            return self.layout(letter, count, start), "layout"
        if letter == "(":
            return Group(count or 1, self.group(depth + 1)), "group"
        if letter == "/":
            self.at += 1
            return (Group(count, (Slash(),)) if count else Slash()), "/"
        if letter not in FIELD_CODES:
            self.unknown(letter, count)
        field = self.noted(_FIELDS.get(letter), start, self.field(letter))
        return (Group(count, (field,)) if count else field), "field"

    def later_item(self, found: re.Match[str]) -> Item:
        self.at = found.end()
        code = "".join(found[0].split()).upper()
        item: Item = Control(code)
        if code[0] == "T":
            columns = self.number() or self.fail(f"{code} needs a count from 1 up, as in {code}5", found.start())
            item = TabLeft(columns) if code == "TL" else Skip(columns)
        return self.noted(None, found.start(), item)

    def layout(self, letter: str, count: int | None, start: int) -> Item:
        self.at += 1
        if letter == "X":
            return self.noted(None if count else Feature.X_WITHOUT_COUNT, start, Skip(count or 1))
        if letter == "H":
            if count is None:
                self.fail("H needs the number of characters before it, as in 5HTITLE", start)
            if self.at + count > len(self.text):
                self.fail(f"{count}H asks for more characters than the FORMAT has left", start)
            self.at += count
            return self.noted(None, start, Text(self.text[self.at - count : self.at], self.at - count))
        if letter == "T":
            column = self.number()
            if count or not column:
                self.fail("T takes no count, and needs a column from 1 up after it, as in T20", start)
            return self.noted(Feature.T_FIELD, start, Tab(column))
        text = self.noted(_QUOTES[letter], start, self.quoted(letter))
        return Group(count, (text,)) if count else text

    def quoted(self, quote: str) -> Text:
        """Parse quoted text. Within quotes a doubled quote stands for one. Starred text ends at the first star."""
        first = self.at
        while True:
            end = self.text.find(quote, self.at)
            if end < 0:
                self.fail(f"the text that starts with this {quote} has no closing {quote}", first - 1)
            self.at = end + 1
            if quote == "*" or self.text[self.at : self.at + 1] != quote:
                return Text(self.text[first:end].replace(quote * 2, quote), first)
            self.at += 1

    def field(self, code: str) -> Field:
        """Parse a field: `letter w ["." d]`, and in FORTRAN 77 also `A`, `Iw.m` and `Ew.dEe`."""
        start = self.at
        self.at += 1
        width = self.number()
        if self.later and code == "A" and width is None:
            return Field(code, 0)
        if width is None or not (width or (self.later and code in "IOZF")):
            example = f"{code}12.4" if code in REAL_CODES else f"{code}4"
            self.fail(f"{code} needs a width from 1 up, as in {example}", start)
        if self.peek() != ".":
            if code in "FED" or (code == "G" and width > MAX_DIGITS):
                self.fail(f"{code}{width} needs a point and the number of decimals, as in {code}{width}.0", start)
            return Field(code, width)
        if code not in REAL_CODES and not (self.later and code in "IOZ"):
            self.fail(f"{code}{width} takes no decimals")
        self.at += 1
        decimals = self.number()
        if decimals is None:
            self.fail(f"the number of decimals is missing after {code}{width}.")
        if max(width, decimals) > MAX_DIGITS:
            self.fail(f"a number's width and decimals cannot be above {MAX_DIGITS}", start)
        if code not in REAL_CODES:
            if decimals > width > 0:
                self.fail(f"{code}{width}.{decimals} asks for more digits than it has columns", start)
            return Field(code, width, least_digits=decimals)
        if self.later and code in "EG" and _EXPONENT.match(self.text, self.at):
            self.at += 1
            digits = self.number() or self.fail("an exponent needs at least one digit")
            return Field(code, width, decimals, exponent_digits=digits)
        return Field(code, width, decimals)

    def number(self) -> int | None:
        start, value = self.at, None
        while (digit := self.peek()) in _DIGITS:
            value = (value or 0) * 10 + int(digit)
            if value > MAX_COUNT:
                self.fail(f"a count or width cannot be above {MAX_COUNT}", start)
            self.at += 1
        return value

    def unknown(self, letter: str, count: int | None) -> NoReturn:
        if not letter:
            self.fail("the FORMAT ends before its closing ')'", len(self.text.rstrip()) - 1)
        if count is not None and letter in ",)":
            self.fail(f"the count {count} has no descriptor after it")
        self.fail(f"{self.text[self.at]!r} starts no FORMAT descriptor; if it is text, check the nH count before it")

    def noted(self, feature: Feature | None, offset: int, item: Item) -> Item:
        self.usages.append(Usage(feature, offset, item))
        return item

    def peek(self) -> str:
        """Return the next character that is not a blank, in upper case; it is empty at the end."""
        while self.text[self.at : self.at + 1] in (" ", "\t"):
            self.at += 1
        character = self.text[self.at : self.at + 1]
        return character.upper() if character.isascii() else character

    def fail(self, cause: str, offset: int | None = None) -> NoReturn:
        raise FormatError(self.at if offset is None else offset, cause)
