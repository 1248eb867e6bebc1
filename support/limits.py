"""Declares every stated limit. Each stands above anything real, and one environment variable raises it."""

import os

from fanfold.support.errors import InputError, Place
from fanfold.support.record import Frozen

_PREFIX = "FANFOLD_MAX_"


class Limit(Frozen):
    """Holds one limit. `counts` says what is counted, as a message words it."""

    name: str
    default: int
    counts: str

    @property
    def variable(self) -> str:
        """Return the name of the environment variable that sets the limit."""
        return f"{_PREFIX}{self.name}"

    @property
    def value(self) -> int:
        """Return the limit in force. This reads the environment, so a loop should ask once."""
        setting = os.environ.get(self.variable, "").strip()
        if not setting:
            return self.default
        if not (setting.isascii() and setting.isdigit() and len(setting) <= 18 and int(setting) > 0):
            raise InputError(f"{self.variable} must be a positive whole number, not {setting!r}")
        return int(setting)

    @property
    def is_set(self) -> bool:
        """Return whether the environment sets the limit."""
        return bool(os.environ.get(self.variable, "").strip())

    @property
    def refusal(self) -> str:
        """Return the words that tell a user that the limit is passed, and how to raise it."""
        return f"over the limit of {self.value:,} {self.counts}; set {self.variable} to raise it"

    def check(self, amount: int, where: Place | str) -> None:
        """Raise `InputError` if `amount` is over the limit."""
        if amount > self.value:
            raise InputError(f"{where}: {self.refusal}")


def limit_settings() -> tuple[tuple[str, str], ...]:
    """Return the environment variables that set limits, with their values."""
    return tuple(sorted((name, os.environ[name]) for name in os.environ if name.startswith(_PREFIX)))


FILE_BYTES = Limit("FILE_BYTES", 100_000_000, "bytes in a file")
FILES = Limit("FILES", 10_000, "files named by a job, or in a study's folder")
FOLDER_BYTES = Limit("FOLDER_BYTES", 500_000_000, "bytes in all the files that are read, or that are written")
FILE_RECORDS = Limit("FILE_RECORDS", 2_000_000, "records in a binary file, or blocks on a tape")
SOURCE_CARDS = Limit("SOURCE_CARDS", 200_000, "cards in a source")
CONTINUATIONS = Limit("CONTINUATIONS", 1000, "continuation cards in a statement")
NESTING = Limit("NESTING", 200, "levels of parentheses")
OPERATORS = Limit("OPERATORS", 1000, "operations, each on the result of the last, in an expression")
DATA_ELEMENTS = Limit("DATA_ELEMENTS", 1_000_000, "elements named by the implied DOs of a routine's DATA statements")
FORMAT_NESTING = Limit("FORMAT_NESTING", 32, "levels of parentheses in a FORMAT")
FORMAT_STEPS = Limit("FORMAT_STEPS", 200_000, "descriptors in a FORMAT, with its repeats written out")
RECORD_LENGTH = Limit("RECORD_LENGTH", 100_000, "characters in a record")
OUTPUT_RECORDS = Limit("OUTPUT_RECORDS", 1_200_000, "records of output")
OUTPUT_FIELDS = Limit("OUTPUT_FIELDS", 10_000_000, "fields on one unit with no card read, a number counting as five")
SLOW_FIELDS = Limit("SLOW_FIELDS", 1_500_000, "slowly written fields on one unit with no card read")
OUTPUT_CHARACTERS = Limit("OUTPUT_CHARACTERS", 40_000_000, "characters or unformatted words of output")
PEN_MOVES = Limit("PEN_MOVES", 1_000_000, "moves of the plotter's pen")
STORAGE = Limit("STORAGE", 64_000_000, "words of storage")
STEPS = Limit("STEPS", 1_500_000_000, "steps")
INSTRUCTIONS = Limit("INSTRUCTIONS", 2_000_000, "compiled instructions")
EXPANSIONS = Limit("EXPANSIONS", 100_000, "uses of statement functions, counting those within others")
LIST_ITEMS = Limit("LIST_ITEMS", 2_000_000, "items in one output list")
ARGUMENT_WORDS = Limit("ARGUMENT_WORDS", 8_000_000, "words in the arguments of one call")
READINGS = Limit("READINGS", 100_000, "other readings tried in one check")
