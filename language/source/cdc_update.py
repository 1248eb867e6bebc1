"""Obeys CDC's UPDATE, in which a `*COMDECK` holds cards that stand wherever a `*CALL` names it."""

from fanfold.language.diagnostics import Diagnostic, Topic
from fanfold.language.source.fixed_form import LAST_COLUMN, is_comment
from fanfold.support import limits
from fanfold.support.patterns import lazy_pattern
from fanfold.support.text_file import Text

_DIRECTIVE = lazy_pattern(r"\*(COMDECK|DECK|CALL)[ ,]+([^ ,]+)(?:,[A-Z]+)? *$")


def with_common_decks(text: Text, indexes: list[int], warnings: list[Diagnostic]) -> list[int]:
    """Return the indexes of the cards as the compiler got them.

    A common deck runs to the next `*COMDECK` or `*DECK`.
    """
    starred = (index for index in indexes if text.lines[index].startswith("*"))
    directives = {index: found for index in starred if (found := _DIRECTIVE.match(text.lines[index], 0, LAST_COLUMN))}
    if not any(found[1] == "DECK" for found in directives.values()):
        return indexes
    common_decks: dict[str, list[int]] = {}
    compiled: list[int] = []
    cards, copied = compiled, 0
    for index in indexes:
        word, name = directives[index].groups() if index in directives else ("", "")
        if word == "COMDECK":
            cards = common_decks[name] = []
        elif word == "DECK":
            cards = compiled
        elif not word:
            cards.append(index)
        elif name in common_decks:
            copied += len(common_decks[name])
            limits.SOURCE_CARDS.check(len(indexes) + copied, text.place(index))
            cards += [each for each in common_decks[name] if not is_comment(text.lines[each])]
        else:
            cause = f"no *COMDECK {name} comes before this card in the file, so it brings in nothing"
            warnings.append(Diagnostic(text.place(index), cause, Topic.STRUCTURE))
    return compiled
