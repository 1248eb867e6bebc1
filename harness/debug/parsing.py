"""Reads what the user types as FORTRAN, with the compiler's parser and the names of one routine."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeVar

from fanfold.language import ast
from fanfold.language.diagnostics import Unreadable
from fanfold.language.parser.expressions import ExpressionParser, Target
from fanfold.language.parser.scanner import squeeze
from fanfold.language.parser.sections import WrittenSection
from fanfold.language.parser.symbol_table import Bounds, Declaration, Scope, Typing
from fanfold.language.parser.type_rules import assignable
from fanfold.language.source.fixed_form import CardForm, SourceStatement
from fanfold.language.types import Type
from fanfold.support.errors import InputError

Item = ast.Expression | WrittenSection
_Parsed = TypeVar("_Parsed")
_QUALIFIER = re.compile(r"\s*([A-Za-z$][A-Za-z0-9$_]*)\s*:")


def find_routine(program: ast.Program, name: str) -> ast.Routine:
    """Return the routine that has a name, or an ENTRY of that name."""
    main = program.main
    routine = program.routine(name.upper()) or (main if main and name.upper() in (main.name, "MAIN") else None)
    if routine is None:
        raise InputError(f"the program has no routine {name.upper()}; `calls` lists them")
    return routine


class Reader:
    """Parses text in a routine's scope. Text that starts with `NAME:` is in the scope of the routine of that name.

    The grammar is always FORTRAN 77's, so that `<`, `==` and sections can be typed. A member of COMMON that the routine
    does not declare is known by the name that other routines give it, if that leaves no doubt.
    """

    def __init__(self, program: ast.Program, same_storage: Callable[[list[ast.Symbol]], bool]) -> None:
        self._program = program
        self._scopes: dict[ast.Routine, Scope] = {}
        members = defaultdict[str, list[ast.Symbol]](list)
        for symbol in (s for routine in program.routines for block in routine.commons for s in block.members):
            members[symbol.name].append(symbol)
        self._in_common = {name: symbols[0] for name, symbols in members.items() if same_storage(symbols)}

    def items(self, text: str, routine: ast.Routine) -> list[Item]:
        """Parse a list of expressions, arrays and sections."""

        def parse(parser: ExpressionParser) -> list[Item]:
            items = [parser.section() or parser.argument()]
            while parser.cursor.accept(","):
                items.append(parser.section() or parser.argument())
            return items

        return self._read(text, routine, parse)

    def item_and_rest(self, text: str, routine: ast.Routine) -> tuple[Item, str]:
        """Parse one item, and return it with the text after the comma that follows it, in the same scope."""
        qualifier = found[0] if (found := _QUALIFIER.match(text)) else ""

        def parse(parser: ExpressionParser) -> tuple[Item, str]:
            item, cursor = parser.section() or parser.argument(), parser.cursor
            if cursor.peek() != ",":
                return item, ""
            rest, cursor.at = cursor.source.raw[cursor.offsets[cursor.at] + 1 :].strip(), len(cursor.code)
            return item, rest if _QUALIFIER.match(rest) else qualifier + rest

        return self._read(text, routine, parse)

    def condition(self, text: str, routine: ast.Routine) -> ast.Expression:
        """Parse a LOGICAL expression."""
        condition = self._read(text, routine, ExpressionParser.expression)
        if condition.type is not Type.LOGICAL:
            raise InputError(f"a condition is LOGICAL, such as I .EQ. 3, but this is {condition.type.value}")
        return condition

    def statement(self, text: str, routine: ast.Routine) -> ast.Assignment | None:
        """Parse an assignment, or return None if the text starts as none does."""

        def parse(parser: ExpressionParser) -> ast.Assignment | None:
            cursor = parser.cursor
            target: Item = parser.section() or parser.argument()
            if not cursor.accept("="):
                cursor.at = len(cursor.code)
                return None
            if not isinstance(target, Target):
                raise InputError("only a variable, an element or a substring can be given a value")
            value = assignable(target.place, target.symbol.name, target.type, parser.expression())
            return ast.Assignment(target.place, None, target, value)

        return self._read(text, routine, parse)

    def _read(self, text: str, routine: ast.Routine, parse: Callable[[ExpressionParser], _Parsed]) -> _Parsed:
        if found := _QUALIFIER.match(text):
            routine, text = find_routine(self._program, found[1]), text[found.end() :]
        text = text.replace("\t", " ")
        if not (text.strip() and text.isprintable()):
            raise InputError("an expression is wanted" if not text.strip() else "this holds a control character")
        source = SourceStatement("", None, CardForm(later=True, columns=len(text) + 6))
        source.raw, source.lines, source.first_columns = text, [1], [1]
        known = self._scope(routine)
        scope = known.fork()
        scope.functions = set()
        try:
            parser = ExpressionParser(squeeze(source), scope)
            parsed = parse(parser)
            parser.cursor.finish("an operator or the end")
        except Unreadable as error:
            raise InputError(error.diagnostic.message.partition("; is a continuation")[0]) from None
        finally:  # the parser takes any new name for a variable or a function, and other errors may follow from that
            self._refuse_unknown(scope, known, routine)
        return parsed

    def _refuse_unknown(self, scope: Scope, known: Scope, routine: ast.Routine) -> None:
        for name in scope.symbols:
            if name in scope.functions and (name in known.symbols or name in known.defined):
                raise InputError(f"{name} is a routine, and the debugger calls none, since that could change the run")
            if name not in known.symbols:
                raise InputError(f"{routine.name} has no variable {name}")

    def _scope(self, routine: ast.Routine) -> Scope:
        if routine not in self._scopes:
            defined = {each.name: each.kind for each in self._program.routines}
            scope = self._scopes[routine] = Scope(defined, later=True, standard=self._program.standard)
            scope.statement_functions = {each.name: each for each in routine.statement_functions}
            scope.constants = {each.name: each for each in _parameters(routine)}
            taken = {*scope.statement_functions, *scope.constants}
            scope.symbols = {name: each for name, each in self._in_common.items() if name not in taken}
            scope.symbols.update(routine.symbols)
            for name, symbol in scope.symbols.items():
                role = ast.Role.LOCAL if symbol.intrinsic else symbol.role
                rank = (Bounds(1),) * len(symbol.dimensions)  # the parser asks only whether it has any
                scope.declarations[name] = Declaration(Typing(symbol.type, symbol.length), role, rank)
        return self._scopes[routine]


def _parameters(routine: ast.Routine) -> Iterator[ast.NamedConstant]:
    """Give the PARAMETERs that a routine's statements use. The tree keeps no others."""
    return (node for each in routine.statements for node in ast.walk(each) if isinstance(node, ast.NamedConstant))
