"""Converts one list item to or from one field. Only the decimal conversions are left to the machine."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from fanfold.emulation.io.fast_real_output import real_writer
from fanfold.emulation.io.job_log import Console
from fanfold.emulation.io.standard_fields import digits_field, is_later, later_field
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.machine import Machine
from fanfold.emulation.target.number_format import BadField
from fanfold.emulation.target.scalars import Integer, IntegerType, Real, RealType, exact_value
from fanfold.language.format_spec import REAL_CODES, Field

if TYPE_CHECKING:
    from fractions import Fraction

Number = Real | Integer
NumberType = RealType | IntegerType
Item = Number | int | float | str  # a bool is a LOGICAL
ItemType = NumberType | type[int] | type[float] | type[str] | type[bool]

_DIGIT_BITS = {"O": 3, "Z": 4}
_TEXTS_KEPT = 1024
_ONLY_AN_EXPONENT = re.compile(r" *[-+]? *\. *[-+ED]", re.IGNORECASE)
_NOT_FINITE = re.compile(r" *([-+]?) *(?:(INF)(?:INITY)?|NAN(?:\([A-Z0-9]*\))?) *", re.IGNORECASE)


class Characters(str):
    """The value of a CHARACTER item. Unlike text in a list of FORTRAN IV, it stands at the right of a wider field."""

    __slots__ = ()


class PartWord(int):
    """An INTEGER*2 or a LOGICAL*1: its value, and how many bytes it has for text and digits."""

    length: int
    is_logical: bool

    def __new__(cls, value: int, length: int, is_logical: bool) -> "PartWord":
        item = super().__new__(cls, value)
        item.length, item.is_logical = length, is_logical
        return item


def is_logical(item: Item) -> bool:
    return type(item) is bool or (type(item) is PartWord and item.is_logical)


def field_writer(console: Console, field: Field) -> Callable[[Any], str]:
    """Return the function that turns an item into this field's text."""
    machine = console.machine
    code, width = field[:2]
    if code == "A":
        return _text_writer(machine, width) if width else partial(_characters, machine)
    if code == "L":
        return partial(_write_logical, console, field)
    if code == "R":
        return lambda item: _characters(machine, item)[-width:].rjust(width)
    if code in _DIGIT_BITS:
        if console.standard == 77 or is_later(field):
            return lambda item: digits_field(field, "", _all_digits(machine, item, code).lstrip("0") or "0")
        return lambda item: _all_digits(machine, item, code)[-width:].rjust(width)
    own, library = console.own_fields, console.fields
    is_own = library is own and not is_later(field)  # another library is a witness, and gets no shortcut
    write = partial(later_field, own, library, field) if is_later(field) else partial(library.write, *field[:4])
    write_real = real_writer(own, field) if is_own else write

    def write_number(item: Any) -> str:
        if type(item) is Real and code != "I":
            return write_real(item)
        if code == "G" and is_logical(item):
            return ("T" if item else "F").rjust(width)
        if code == "G" and type(item) is Characters:
            return item[:width].rjust(width)
        number = item if type(item) is Integer and code == "I" else number_for(console, field, item)
        return write(number)

    plain_width = min(width, 10)  # a library may treat its largest INTEGER apart

    def write_whole(item: Any) -> str:
        text = str(int(item)) if type(item) is Integer and (item or not item.word) else ""  # not minus zero
        return text.rjust(width) if 0 < len(text) <= plain_width else write_number(item)

    return write_whole if code == "I" and is_own else write_number


def field_reader(console: Console, field: Field, item_type: ItemType) -> Callable[[str], Any]:
    """Return the function that turns this field's text into an item. It raises BadField."""
    code, _, decimals, scale = field[:4]
    read = console.fields.read
    if isinstance(item_type, RealType) and code in REAL_CODES:
        if console.standard == 77:
            return lambda text: read_real(console, text, decimals, scale, item_type)
        return lambda text: read(text, code, decimals, scale, item_type)
    if (
        isinstance(item_type, IntegerType)
        and code == "I"
        and (console.fields is console.own_fields or console.standard == 77)
    ):
        largest = item_type.limits[1]

        def read_whole(text: str) -> Any:
            digits = text.lstrip(" ")
            if digits.isdigit() and digits.isascii() and len(digits) < 20 and (value := int(digits)) <= largest:
                return item_type(value)
            if text in ("+", "-") and console.standard == 77:
                raise BadField(0, "a sign with no digits")
            return read(text or " ", code, decimals, scale, item_type)

        return read_whole
    general = partial(_read_item, console, field, item_type)
    return lru_cache(_TEXTS_KEPT)(general) if code == "A" else general


def read_real(console: Console, text: str, decimals: int, scale: int, kind: RealType) -> Real:
    """Read a real number of FORTRAN 77. A modern library also takes a Q exponent, infinity and NaN."""
    try:
        number: Real = console.fields.read(text or " ", "E", decimals, scale, kind)
    except BadField:
        if _ONLY_AN_EXPONENT.match(text):
            return read_real(console, text.replace(".", "0.", 1), decimals, scale, kind)
        if not console.own_fields.is_modern:
            raise
        if "Q" in text.upper():
            return read_real(console, text.replace("Q", "E").replace("q", "E"), decimals, scale, kind)
        if not (name := _NOT_FINITE.fullmatch(text)):
            raise
        number = kind(float(name[1] + (name[2] or "nan")))
    return number


def number_for(console: Console, field: Field, item: Item) -> Number:
    """Return the number that a numeric field prints for an item."""
    machine = console.machine
    if type(item) is int and field.code in "FED":
        return machine.real(item)
    _refuse_characters(console, field, item)
    number = _as_number(machine, item)
    wanted = _wanted(console, field, number.type)
    return number if wanted is number.type else _same_bits(number, wanted)


def stored_value(number: Number) -> "Fraction | None":
    value = exact_value(number)
    return None if isinstance(value, float) else value


def _read_item(console: Console, field: Field, item_type: ItemType, text: str) -> Any:
    machine = console.machine
    code, _, decimals, scale = field[:4]
    if item_type is str:
        return _through_words(machine, text)
    if code == "L" or (item_type is bool and code == "G"):
        if console.standard == 77 and not text.strip():
            raise BadField(0, "a LOGICAL field needs T or F")
        truth = _read_logical(text)
        return truth if isinstance(item_type, type) else item_type.from_word(int(truth))
    if isinstance(item_type, type):
        return item_type(_read_item(console, field, machine.real if item_type is float else machine.integer, text))
    if code == "A":
        return machine.text(text[-machine.characters_in(item_type) :], item_type)
    if code == "R":
        room = machine.characters_in(item_type)
        return item_type.from_word(machine.characters.encode(text[-room:], min(room, len(text))))
    if code in _DIGIT_BITS:
        word, sign_bit = _read_digits(text, code), 1 << item_type.word_bits - 1
        if machine.storage.sign_and_magnitude and ("-" in text or text.isspace()):
            word = -word | sign_bit
        return item_type.from_word(word % (2 * sign_bit))
    wanted = _wanted(console, field, item_type)
    if isinstance(wanted, IntegerType):
        code = "I"
    number = console.fields.read(text or " ", code, decimals, scale, wanted)
    return number if wanted is item_type else _same_bits(number, item_type)


def _wanted(console: Console, field: Field, item_type: NumberType) -> NumberType:
    """Return the type that a numeric field takes the item's word for."""
    is_real = isinstance(item_type, RealType)
    if field.code == "G" or is_real == (field.code in REAL_CODES):
        return item_type
    mismatch = f"{'a REAL' if is_real else 'an INTEGER'} item meets the field {field}"
    if console.devices.checks_item_types:
        raise console.refuse("item type", f"{mismatch}; {console.machine.name} did not allow that")
    console.warn(f"{mismatch}, which takes its word as it stands, unconverted", "items meet a field of the other type")
    return console.machine.integer if is_real else console.machine.real


def _same_bits(number: Number, new_type: NumberType) -> Number:
    """Take a number's word as another type. Words of unequal length share their first bits."""
    longer = new_type.word_bits - number.type.word_bits
    word = number.word << longer if longer >= 0 else number.word >> -longer
    return new_type.from_word(word % (1 << new_type.word_bits))  # a word of text may be wider than a number


def _as_number(machine: Machine, item: Item) -> Number:
    if isinstance(item, Real | Integer):
        return item
    if isinstance(item, str):
        raise JobAborted(f"the text {item!r} meets a field that is not A")
    return machine.integer(int(item)) if hasattr(item, "__index__") else machine.real(item)


def _write_logical(console: Console, field: Field, item: Item) -> str:
    _refuse_characters(console, field, item)
    return ("T" if _is_true(console.machine, _as_number(console.machine, item)) else "F").rjust(field.width)


def _refuse_characters(console: Console, field: Field, item: Item) -> None:
    if type(item) is Characters:
        raise console.bad_format(f"a CHARACTER item meets the field {field}")


def _is_true(machine: Machine, number: Number) -> bool:
    return bool(number.word % (1 << number.type.word_bits - 1) if machine.storage.sign_and_magnitude else number.word)


def _characters(machine: Machine, item: Item) -> str:
    if isinstance(item, PartWord):
        return machine.characters.decode(item, item.length)
    return item if isinstance(item, str) else machine.text_of(_as_number(machine, item))


def _text_writer(machine: Machine, width: int) -> Callable[[Any], str]:
    """Return the writer of an A field. It caches its texts, since plots print the same few words very often."""

    @lru_cache(_TEXTS_KEPT)
    def text_in(word: int, word_type: NumberType) -> str:
        return machine.text_of(word_type.from_word(word))[:width].rjust(width)

    def write(item: Any) -> str:
        if type(item) is not Integer and type(item) is not Real:
            if isinstance(item, str):
                return item[:width].rjust(width) if type(item) is Characters else item[:width].ljust(width)
            if isinstance(item, PartWord):
                return _characters(machine, item)[:width].rjust(width)
            item = _as_number(machine, item)
        return text_in(item.word, item.type)

    return write


def _through_words(machine: Machine, text: str) -> str:
    """Return text as the machine would give it back, in its own character set."""
    return machine.characters.spell(machine.characters.codes(text))


def _all_digits(machine: Machine, item: Item, code: str) -> str:
    if type(item) is Characters:
        word, bits = machine.characters.encode(item, len(item)), machine.characters.bits * len(item)
    else:
        number = _as_number(machine, item)
        word, bits = number.word, 8 * item.length if isinstance(item, PartWord) else number.type.word_bits
    digits = -(-bits // _DIGIT_BITS[code])
    return format(word % (1 << bits), f"0{digits}{'o' if code == 'O' else 'X'}")


def _read_digits(text: str, code: str) -> int:
    allowed, name = ("01234567", "an octal") if code == "O" else ("0123456789ABCDEFabcdef", "a hexadecimal")
    sign = text.find("-") if text.lstrip().startswith("-") else -1
    for offset, character in enumerate(text):
        if character not in allowed and character != " " and offset != sign:
            raise BadField(offset, f"{character!r} is not {name} digit")
    magnitude = int("0" + text[sign + 1 :].replace(" ", "0"), 1 << _DIGIT_BITS[code])
    return -magnitude if sign >= 0 else magnitude


def _read_logical(text: str) -> bool:
    """Read an L field. A blank one is false."""
    rest = text.lstrip().removeprefix(".")
    if text.strip() and rest[:1].upper() not in ("T", "F"):
        raise BadField(len(text) - len(text.lstrip()), "a LOGICAL field starts with T or F")
    return rest[:1].upper() == "T"
