"""Recognizes the parts of Fortran 90 that are not read, so that a source gets one refusal and not a hundred errors."""

import re
from collections.abc import Collection, Iterator

from fanfold.language.diagnostics import Diagnostic, Rule, Topic
from fanfold.language.source.fixed_form import LAST_COLUMN
from fanfold.support.patterns import lazy_pattern
from fanfold.support.text_file import Text

_SCOPE = "fanfold reads fixed-form FORTRAN 66 and 77, without free form, modules, derived types or ALLOCATABLE"
_FREE_SUFFIXES = (".f90", ".f95", ".f03", ".f08")
_TYPE = r"(?:integer|real|double|logical)\b"
# In the label field, what no FORTRAN IV listing that has slipped to the left would hold.
_FREE_FORM = lazy_pattern(
    rf"""\ {{0,4}}(?:end\ *(?:program|subroutine|function|module|do|if)\b | implicit\ +none | {_TYPE}.*::
    | module\ +\w+\ *$ | use\ +\w+\ *(?:,|$) | print\ *\* | write\ *\(\ *\*)""",
    re.IGNORECASE | re.VERBOSE,
)
_FREE_CONTINUATION = lazy_pattern(r"[ \t][^!'\"]*[,(=+*/-] *& *(?:!.*)?$")
_STATEMENTS = {
    what: re.compile(rf"[ \t0-9]+(?:{pattern})", re.IGNORECASE)
    for what, pattern in {
        "a module": r"(?:end *)?module +\w+ *(?:!|$)|use +\w+ *(?:, *only|!|$)|use *(?:, *intrinsic *)?::",
        "a derived type": r"(?:type|class) *\( *\w+ *\)|type *(?:,.*)?::|end *type\b",
        "ALLOCATABLE or POINTER storage": r"(?:de)?allocate *\(|(?:.*, *)?(?:allocatable|pointer)\b.*::|allocatable\b",
        "an internal procedure or an INTERFACE block": r"(?:contains|interface) *(?:!|$)",
    }.items()
}


def out_of_scope(text: Text, faulty_lines: Collection[int]) -> Diagnostic | None:
    """Return the refusal of a file with errors on these lines, if it is in free form or has modules and the like."""
    found = next(_findings(text, faulty_lines), None)
    if not found:
        return None
    index, what = found
    return Diagnostic(text.place(index), f"this is {what}; {_SCOPE}", Topic.DIALECT, rule=Rule.ANOTHER_LANGUAGE)


def _findings(text: Text, faulty_lines: Collection[int]) -> Iterator[tuple[int, str]]:
    for index, card in enumerate(text.lines):
        continued = _FREE_CONTINUATION.match(card) and "&" in card[:LAST_COLUMN]
        if _FREE_FORM.match(card) or (continued and text.numbers[index] in faulty_lines):
            yield index, "free-form source"
    for index, card in enumerate(text.lines):
        if text.numbers[index] in faulty_lines:
            yield from ((index, what) for what, pattern in _STATEMENTS.items() if pattern.match(card[:200]))
    if text.name.lower().endswith(_FREE_SUFFIXES):
        yield 0, "free-form source, by the file's name"
