"""Parts a job's FORTRAN from the job-control cards around it and the data after it."""

import re
from collections.abc import Iterator
from itertools import takewhile

from fanfold.language.ast import Card
from fanfold.language.diagnostics import Diagnostic, Rule, Topic
from fanfold.language.source.fixed_form import LAST_COLUMN, is_comment, is_indented_comment
from fanfold.support import limits
from fanfold.support.patterns import lazy_pattern
from fanfold.support.record import Frozen
from fanfold.support.text_file import Text

_SEPARATOR = r"(?:(?:6[/-])?7[/-]8[/-]9|6[/-]7[/-]9|[~*/#.]+\ ?(?:EO[RFI]|WEOR)|END\ OF\ (?:RECORD|FILE)|EO[RFI])\b"
_STAR_RECORD = r"""\*\ *(?:IOCS\ *\( | (?:EXTENDED\ *PRECISION|ONE\ *WORD\ *INTEGERS|(?:ARITHMETIC|TRANSFER)\ *TRACE
    |LIST\ *(?:ALL|SOURCE\ *PROGRAM|SUBPROGRAM\ *NAMES|SYMBOL\ *TABLE))\ *$ )
    | \*(?:(?:LOCAL|NOCAL)[A-Z0-9\ ]{0,6}, | (?:FILES|EQUAT)\ *\( | (?:STORE|DELETE|DUMP|FANDK|LDISK|ORIGIN|NAME\ ))"""
_RECORD_MARKS = r"(?:ZZ|\#\#|‡‡|\|\|)"  # as one file or another spells the 1620's
_COLD_START = r"34000[0-9]{30}"  # the 1620's instructions that fetch the monitor from the disk
_FLAGS = re.IGNORECASE | re.VERBOSE

# IBM's // and /*, the 1620's record marks, GE's and IBSYS's $, Univac's @, CDC's multiple punches.
_CONTROL = lazy_pattern(
    rf"""// | /[*&] | {_RECORD_MARKS}(?:JOB|FOR|XEQ|DUP|{_RECORD_MARKS}) | {_COLD_START} | [$@∇‡] | {_SEPARATOR}
    | {_STAR_RECORD}""",
    _FLAGS,
)
_STARTS_DATA = lazy_pattern(
    rf"""//\ XEQ | //\ EXEC\ *$ | //(?:\w*GO\w*\.SYSIN|G\.SYSIN|(?:\w+\.)?FT0[15]F001)\ +DD\ +(?:\*|DATA)
    | {_RECORD_MARKS}XEQ | \$\ *(?:DATA|ENTRY)\b | [@∇]\ *(?:\w\ +)?XQT""",
    _FLAGS,
)
# Each maker's control cards: how the first of a deck starts, and those that can be nothing else among data.
_MAKERS = {
    "IBM": (
        rf"// | /[*&] | {_STAR_RECORD}",
        r"""//(?:\ *$|\*|\ (?:JOB|XEQ|FOR|DUP|PAUS|END|\*)|[\w.]*\ +(?:DD|JOB|EXEC)\b|\ +\w+=)
        | /[*&](?:\ *$|EOF) | \*\ \$\$\ *EOJ""",
    ),
    "GE and IBSYS": (
        r"\$",
        r"""\$\ *(?:DATA|ENTRY|EXECUTE|LIMITS|ENDJOB|IBSYS|STOP|EOF|JOB|SYSOUT|TAPE|DISC|FILE|FFILE|PRMFL|INCODE)\b
        | \*\*\*EOF\b""",
    ),
    "Univac": (r"[@∇]", r"[@∇]\ *(?:FIN|EOF|PMD|XQT|RUN)"),
    "1620": (rf"{_RECORD_MARKS} | {_COLD_START}", r"ZZZZ\ *$ | \#{4}\ *$ | \|{4} | ‡‡"),
    "CDC": (r"[A-Z0-9~*/#.]", rf"(?!E){_SEPARATOR}"),
}
_UNIT_5 = lazy_pattern(r"//(?:\w*GO\w*\.SYSIN|G\.SYSIN|(?:\w+\.)?FT05F001) +DD +(?:\*|DATA)", re.IGNORECASE)
_OTHER_UNIT = lazy_pattern(r"//(?:\w+\.)?FT(?!0[15])(\d\d)F\d{3} +DD +(?:\*|DATA)", re.IGNORECASE)
_OS_STEP = lazy_pattern(r"//\S* +EXEC +\S", re.IGNORECASE)
_OS_JOB = lazy_pattern(r"//(?:[^\s*]\S* +JOB\b|(?!\*)\S* +EXEC +PGM=)", re.IGNORECASE)
_OS_DATA_SET = lazy_pattern(r"//(?!\*)\S* +DD\b", re.IGNORECASE)
_DISK_MONITOR = lazy_pattern(r"// (?:FOR|XEQ)\b")
_IBSYS_STEP = lazy_pattern(r"\$IB(?:JOB|FTC)\b", re.IGNORECASE)
_FMS_DATA = lazy_pattern(r"\* +DATA *$", re.IGNORECASE)
_LINKAGE_INPUT = lazy_pattern(r"//L(?:KED)?\.\w+ +DD +\*|\$(?:TEXT|[CDF]DICT)\b", re.IGNORECASE)
_ASSEMBLER_INPUT = lazy_pattern(
    r"//\ EXEC\ ASSEMBLY | //ASM\.SYSIN\ +DD\ +\* | \$(?:IBMAP|IBLDR|\ +GMAP) | @ASM", _FLAGS
)
_UTILITY = lazy_pattern(r"//\S* +EXEC +PGM=(?:SORT|IERRCO00|ICEMAN|IDCAMS|IE[BH])", re.IGNORECASE)
_COMPASS = lazy_pattern(r" {10}IDENT +[A-Z][A-Z0-9]* *$")  # the first card of a CDC assembler routine
_NEW_JOB = lazy_pattern(r"//\w* +JOB\b|\$JOB|@RUN")
_LEFT_OUT = "what starts here is not FORTRAN, and is left out"
_CDC_STATEMENT = lazy_pattern(r"[A-Z][A-Z0-9]{0,9}[,.(]|MODE +[0-9]", re.IGNORECASE)
_CDC_COMPILER = lazy_pattern(r"(?:FTN|RUN|FUN|MNF|LGO)\d*[,.(]", re.IGNORECASE)
_END = lazy_pattern(
    r"[ \d]{0,5}[ \t]+E *N *D(?: *(?:SUBROUTINE|FUNCTION|PROGRAM|BLOCK *DATA) *+[\w$]*+)?[ \t]*(?:!.*)?$", re.IGNORECASE
)
_STATEMENT = lazy_pattern(
    r"""\d*(?:[A-Z][A-Z0-9$]*(?:\(.*\))?=|SUBROUTINE|FUNCTION|BLOCKDATA|PROGRAM|REAL|INTEGER|DOUBLE|COMPLEX|LOGICAL
    |IMPLICIT|DIMENSION|COMMON|DATA.*/|IF\(|GOTO|CALL|RETURN|STOP|CONTINUE|READ|WRITE|PRINT|FORMAT\(
    |CHARACTER[*(]|(?:PARAMETER|OPEN|CLOSE|INQUIRE|DOWHILE)\(|ELSE(?:$|IF\()|END(?:IF|DO)$
    |INCLUDE['"]|RECURSIVE[A-Z]+.*\()""",
    _FLAGS,
)
_HEADING = lazy_pattern(r"[ \t]+(?:SUBROUTINE|BLOCK *DATA|[A-Z0-9* ]*FUNCTION)", re.IGNORECASE)
_OPENS_ROUTINE = lazy_pattern(
    r"(?: {6}|\t)[ \t]*(?:BLOCK *DATA *\w* *$"
    r"|(?:RECURSIVE +)?(?:SUBROUTINE +\w+ *(?:\(|$)|[\w*() ]*FUNCTION +\w+ *\())",
    re.IGNORECASE,
)
_NUMBERS = lazy_pattern(r"(?:[-+.,0-9 ]|(?<=[.0-9])[ED])++")
_LABEL_FIELD = frozenset(" \t0123456789")


class JobParts(Frozen):
    """Holds the parts of a job. `program` holds the indexes of the FORTRAN cards, comments included."""

    program: list[int]
    controls: list[Card]
    deck: Text | None
    warnings: list[Diagnostic]


def program_cards(text: Text) -> list[int]:
    return split_job(text, limits.SOURCE_CARDS.value).program


def is_os_job(text: Text) -> bool:
    """Say whether a file is a job for OS/360, and not for DOS or the 1130, nor a program that JCL merely follows."""
    cards = [line for line in text.lines if line.startswith("//")]
    if not cards or any(map(_DISK_MONITOR.match, cards)):
        return False
    if any(_END.match(line, 0, LAST_COLUMN) for line in text.lines[: text.lines.index(cards[0])]):
        return False
    has_step = any(map(_OS_STEP.match, cards)) and any(map(_OS_DATA_SET.match, cards))
    return has_step or any(map(_OS_JOB.match, cards))


def holds_fortran(text: Text) -> bool:
    """Say whether some cards hold a FORTRAN routine, which has statements and an END."""
    ends = any(_END.match(line, 0, LAST_COLUMN) for line in text.lines)
    return ends and any(_is_statement(line, placed=True) for line in text.lines)


def split_job(text: Text, most_cards: int) -> JobParts:
    """Split a job into its parts. With over `most_cards` of FORTRAN it stops early, for the caller to refuse."""
    lines = text.lines
    start = _cdc_statements(lines)
    controls = list(range(start))
    cards: list[int] = []
    file_marks = _ibsys_file_marks(lines)
    marker, has_end, for_another_step, in_compass = len(lines), False, False, False
    in_utility = False
    skipped: list[Diagnostic] = []
    for index in range(start, len(lines)):
        line = lines[index]
        if line[:1] not in ("", " ", "C") and (_CONTROL.match(line[:LAST_COLUMN]) or index in file_marks):
            if has_end and _STARTS_DATA.match(line[:LAST_COLUMN]):
                marker = index
                break
            controls.append(index)
            if assembles := _ASSEMBLER_INPUT.match(line):
                skipped.append(Diagnostic(text.place(index), _LEFT_OUT, Topic.LAYOUT, rule=Rule.REMARK))
            in_utility = bool(_UTILITY.match(line)) if _OS_STEP.match(line) else in_utility
            feeds_utility = in_utility and not _is_source_next(lines, index + 1)
            for_another_step = bool(_LINKAGE_INPUT.match(line) or assembles or feeds_utility)
        elif for_another_step or in_compass or (has_end and _COMPASS.match(line, 0, LAST_COLUMN)):
            if not (for_another_step or in_compass):
                skipped.append(Diagnostic(text.place(index), _LEFT_OUT, Topic.LAYOUT, rule=Rule.REMARK))
            in_compass = not for_another_step and not _END.match(line, 0, LAST_COLUMN)
            controls.append(index)
        else:
            cards.append(index)
            if _END.match(line, 0, LAST_COLUMN):
                has_end = True
                if len(cards) > most_cards:
                    return JobParts(cards, [], None, [])
    between = list(_data_between_routines(lines, cards))
    cards = sorted(set(cards).difference(*between)) if between else cards
    count = _program_length([lines[index] for index in cards])
    if count < len(cards) and (marker == len(lines) or not _all_comments(lines, cards[count:])):
        marker = cards[count]
    program = [index for index in cards if index < marker]
    deck, later_controls, warnings = _data(text, marker, file_marks, _controls_in_data(lines, controls, marker))
    controls = [index for index in controls if index < marker] + later_controls
    deck, remarks = _deck_among(text, [stretch for stretch in between if stretch[0] < marker], deck)
    control_cards = [Card(text.place(index), lines[index]) for index in controls]
    return JobParts(program, control_cards, deck, skipped + remarks + warnings)


def _is_source_next(lines: tuple[str, ...], start: int) -> bool:
    """Say whether an END card comes before the next card of JCL."""
    cards = takewhile(lambda line: not line.startswith(("//", "/*")), map(lines.__getitem__, range(start, len(lines))))
    return any(_END.match(card, 0, LAST_COLUMN) and card[:6].isspace() for card in cards)


def _cdc_statements(lines: tuple[str, ...]) -> int:
    """Count CDC's control statements.

    CDC's control statements have no mark of their own: they open the deck, and one of them calls the compiler.
    """
    count = 0
    while count < len(lines) and _CDC_STATEMENT.match(lines[count]):
        count += 1
    return count if any(_CDC_COMPILER.match(line) for line in lines[:count]) else 0


def _ibsys_file_marks(lines: tuple[str, ...]) -> set[int]:
    """Find the end-of-file cards of an IBSYS job, which the simulators of the 7094 write as a tilde alone."""
    marks = {index for index, line in enumerate(lines) if line.rstrip() == "~"}
    return marks if marks and any(map(_IBSYS_STEP.match, lines)) else set()


def _all_comments(lines: tuple[str, ...], indexes: list[int]) -> bool:
    return all(is_comment(lines[index]) for index in indexes)


def _data_between_routines(lines: tuple[str, ...], cards: list[int]) -> Iterator[list[int]]:
    """Yield each stretch between an END and a subprogram's heading that has no statement and is mostly numbers."""
    stretch: list[int] | None = None
    for index in cards:
        line = lines[index]
        if _END.match(line, 0, LAST_COLUMN):
            stretch = []
        elif stretch is not None and (is_comment(line) or not _is_statement(line, placed=True)):
            stretch.append(index)
        elif stretch is not None:
            punched = [each for each in stretch if not is_comment(lines[each])]
            numbers = sum(bool(_NUMBERS.fullmatch(lines[each], 0, LAST_COLUMN)) for each in punched)
            if _HEADING.match(line) and 2 * numbers > len(punched):
                comments = (at for at, each in enumerate(stretch) if each > punched[-1] and lines[each])
                yield stretch[: next(comments, None)]
            stretch = None


def _deck_among(text: Text, stretches: list[list[int]], deck: Text | None) -> tuple[Text | None, list[Diagnostic]]:
    """Choose the deck. The first stretch is the deck, unless data follow the program too."""
    warnings = []
    for stretch in stretches:
        fate = "are not read, as the file has other data" if deck else "are taken for the program's data"
        cause = f"the cards from here to card {text.numbers[stretch[-1]]} are not FORTRAN, and {fate}"
        warnings.append(Diagnostic(text.place(stretch[0]), cause, Topic.LAYOUT, rule=Rule.REMARK))
        first, end = stretch[0], stretch[-1] + 1
        deck = deck or Text(text.name, text.lines[first:end], text.numbers[first:end], 0)
    return deck, warnings


def _program_length(cards: list[str]) -> int:
    """Count the program's cards. The program runs to the end of the last stretch between ENDs that reads as FORTRAN."""
    ends = [count for count, card in enumerate(cards, 1) if _END.match(card, 0, LAST_COLUMN)]
    if not ends:
        return len(cards)
    tail = cards[ends[-1] :]
    if _reads_as_fortran(tail, placed=True):
        return len(cards)
    stretches = zip(ends[-2::-1], ends[:0:-1], strict=True)
    last = next((end for start, end in stretches if _reads_as_fortran(cards[start : end - 1], placed=False)), ends[0])
    return len(cards) if all(_is_remark(card) or _END.match(card, 0, LAST_COLUMN) for card in cards[last:]) else last


def _is_remark(card: str) -> bool:
    return is_comment(card) or is_indented_comment(card)


def _reads_as_fortran(cards: list[str], placed: bool) -> bool:
    cards = [card for card in cards if not _is_remark(card)]
    if cards and not placed and _OPENS_ROUTINE.match(cards[0][:LAST_COLUMN]):
        return True  # however many continuation cards it has
    return sum(_is_statement(card, placed) for card in cards) > len(cards) / (2 if placed else 4)


def _is_statement(card: str, placed: bool) -> bool:
    """Tell whether a card starts as a statement does. One that is `placed` starts in column 7 or later."""
    in_place = not placed or _LABEL_FIELD.issuperset(card.expandtabs(6)[:6])
    return in_place and bool(_STATEMENT.match("".join(card[:LAST_COLUMN].split())))


def _controls_in_data(lines: tuple[str, ...], controls: list[int], marker: int) -> re.Pattern[str]:
    """Return the control cards that may stand among the data: those of the makers whose cards come before them.

    A deck that has none before its data may end with any maker's.
    """
    before = [lines[index] for index in controls if index < marker]
    before += [line for line in lines[marker : marker + 1] if _STARTS_DATA.match(line)]
    openings = [(re.compile(opening, _FLAGS), among_data) for opening, among_data in _MAKERS.values()]
    own = {next((cards for opening, cards in openings if opening.match(line)), "") for line in before} - {""}
    patterns = sorted(own) or [cards for _, cards in openings]
    if not own or any(_DISK_MONITOR.match(line) or line.startswith(("*", "ZZ", "##", "||", "‡")) for line in before):
        patterns.append(_STAR_RECORD)
    return re.compile("|".join(patterns), _FLAGS)


def _data(
    text: Text, start: int, file_marks: set[int], control: re.Pattern[str]
) -> tuple[Text | None, list[int], list[Diagnostic]]:
    """Return the deck, the control cards among the data, and warnings.

    The deck is the run of cards that JCL gives to unit 5, or else the first run between control cards.
    """
    controls: list[int] = []
    runs: list[list[int]] = []
    for index in range(start, len(text.lines)):
        line = text.lines[index]
        if not runs and _NEW_JOB.match(line) and any(map(_END.match, text.lines[index:])):
            cause = "another job starts here, and is not run; give it a file of its own"
            return None, controls, [Diagnostic(text.place(index), cause, Topic.LAYOUT)]
        opening = not runs and (
            _STARTS_DATA.match(line[:LAST_COLUMN]) or _FMS_DATA.match(line) or _continues_local(text, index)
        )
        if opening or index in file_marks or control.match(line[:LAST_COLUMN]):
            controls.append(index)
        elif runs and runs[-1][-1] == index - 1:
            runs[-1].append(index)
        else:
            runs.append([index])
    runs = [run for run in runs if any(text.lines[index] for index in run)]
    runs[1:] = [run for run in runs[1:] if not all(_CONTROL.match(text.lines[index]) for index in run)]
    if not runs:
        return None, controls, []
    runs.sort(key=lambda run: not _UNIT_5.match(text.lines[run[0] - 1]))
    cause = "these cards follow the program's data and a control card, so they are not read; bind them to a unit"
    other_unit = "these cards are another unit's, and are read only where the job control is followed"
    causes = ((run, other_unit if _OTHER_UNIT.match(text.lines[run[0] - 1]) else cause) for run in runs[1:])
    warnings = [Diagnostic(text.place(run[0]), cause, Topic.LAYOUT) for run, cause in causes]
    if _OTHER_UNIT.match(text.lines[runs[0][0] - 1]):
        cause = "these cards are another unit's, but are taken for the deck where the job control is not followed"
        warnings.append(Diagnostic(text.place(runs[0][0]), cause, Topic.LAYOUT))
    first, end = runs[0][0], runs[0][-1] + 1
    if first == start and not text.lines[first]:
        warnings.append(Diagnostic(text.place(first), "this blank card after END is read as data", Topic.LAYOUT))
    blank_tail = text.blank_tail if end == len(text.lines) else 0
    return Text(text.name, text.lines[first:end], text.numbers[first:end], blank_tail), controls, warnings


def _continues_local(text: Text, index: int) -> bool:
    """Tell whether a card continues a monitor record.

    The 1130's *LOCAL and *FILES records go on to another card after a comma.
    """
    before = text.lines[index - 1]
    return text.lines[index].startswith("*") and before.startswith("*") and before[:LAST_COLUMN].rstrip().endswith(",")
