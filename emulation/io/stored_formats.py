"""Finds the FORMAT that a statement names, or that lies as text in an array or a variable."""

from typing import NamedTuple

from fanfold.emulation.io.format_plan import FormatStatement
from fanfold.emulation.io.job import Job
from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Form
from fanfold.language import ast
from fanfold.language.format_spec import parse_format

_LONGEST = 4000  # elements; the array may be the start of a large COMMON block
_MOST_PLACES = 10_000


class StoredFormat(NamedTuple):
    """The storage from a FORMAT's start on. `declared` is its array's number of elements, if that can be trusted."""

    storage: Reference
    declared: int | None = None

    @property
    def text(self) -> str:
        """The characters of its array."""
        storage = self.storage
        words = storage.elements(0, min(storage.length, self.declared or _LONGEST, _LONGEST)).words()
        return storage.target.text(words, storage.form)


def declared_length(symbol: ast.Symbol) -> int | None:
    """Return an array's number of elements, unless it is a dummy that is declared to have just one."""
    return symbol.size if symbol.role is not ast.Role.DUMMY or symbol.size > 1 else None


def _words_spelt(statement: FormatStatement, form: Form) -> int:
    return -(-parse_format(statement.text, later=True).end // form.characters)


def elements_spelt(statement: FormatStatement, form: Form) -> int:
    """Return how many elements of an array hold a FORMAT, up to its closing parenthesis."""
    return -(-_words_spelt(statement, form) // form.parts)


class FormatCache:
    """One run's FORMATs. Each keeps any text that a READ has put in its H fields."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._labelled: dict[ast.Format, FormatStatement] = {}
        self._spelt: dict[str, FormatStatement] = {}
        self._stored: dict[tuple[int, int], tuple[list[int], FormatStatement]] = {}

    def labelled(self, node: ast.Format) -> FormatStatement:
        if node not in self._labelled:
            self._labelled[node] = self._job.format(node.text, later=True)
        return self._labelled[node]

    def of_characters(self, text: str) -> FormatStatement:
        """Return the FORMAT that a CHARACTER value spells."""
        statement = self._spelt.get(text)
        if statement is None or statement.replaced:
            if len(self._spelt) > _MOST_PLACES:
                self._spelt.clear()
            statement = self._spelt[text] = self._job.format(text, later=True)
        return statement

    def stored(self, format: StoredFormat) -> FormatStatement:
        """Return the FORMAT in storage, which is parsed again only when a word that holds it has changed."""
        storage, form = format.storage, format.storage.form
        key = storage.address, form.size
        if key in self._stored:
            known, statement = self._stored[key]
            count = min(len(known), storage.length * form.parts)
            if storage.memory.read(storage.address, form.shape, count) == known:
                return statement
        words = storage.elements(0, min(storage.length, _LONGEST)).words()
        try:
            statement = self._parsed(storage, words[:])
        except JobAborted:  # what lies beyond the array would only garble the complaint
            statement = self._parsed(storage, words[: format.declared])
        if len(self._stored) > _MOST_PLACES:
            self._stored.clear()
        self._stored[key] = words[: _words_spelt(statement, form)], statement
        return statement

    def _parsed(self, storage: Reference, words: list[int]) -> FormatStatement:
        """Parse the text up to the words that were never set, so that a FORMAT that is not closed is shown as it is."""
        while words and not words[-1]:
            words.pop()
        return self._job.format(storage.target.text(words, storage.form))
