"""Executable statements and statement functions. A maker's short forms are spelt out as the standard ones."""

from fanfold.language import tree
from fanfold.language.classify import Classified, classify
from fanfold.language.cursor import DIGITS, NAME, TEXT
from fanfold.language.diagnostics import Topic, Unreadable
from fanfold.language.errors import Place
from fanfold.language.expressions import require_assignable, subject_of, undimensioned
from fanfold.language.patterns import pattern
from fanfold.language.transfers import TransferParser
from fanfold.language.tree import Expression, Kind, Role, Statement, Symbol
from fanfold.language.types import COMPLEX_TYPES, Type

EXECUTABLE = frozenset(
    {"assignment", "ASSIGN", "GO TO", "IF", "DO", "CONTINUE", "CALL", "RETURN", "STOP", "PAUSE", "END"}
    | {"READ", "WRITE", "PRINT", "PUNCH", "REWIND", "BACKSPACE", "END FILE", "FIND", "ENCODE", "DECODE"}
)
DEFINITION = pattern(r"([A-Z$][A-Z0-9$]*)\((?:[A-Z$][A-Z0-9$]*(?:,[A-Z$][A-Z0-9$]*)*)?\)=")

_ANOTHER_TARGET = pattern(r"[A-Z$][A-Z0-9$]*+(?:\((?:[^()=]|\([^()=]*\))*+\))?=")
_ALTERNATE = pattern(r"[&*$](?=[0-9]+[,)])")
_ENDS_IN_LABELS = pattern(r"IF\((?:(?!\)IF\().)*\)[0-9,]+")
_SENSE_SWITCH = pattern(r"\(SENSESWITCH[0-9]+\)")
_END_TEST = pattern(r"\((?:EOF,|ENDFILE)(?=[A-Z0-9]+\)[0-9])")


class StatementParser(TransferParser):
    def statement(self, statement: Classified) -> list[Statement]:
        cursor, kind, label = self.cursor, statement.kind, statement.label
        place = cursor.place(0)
        parsed: list[Statement]
        match kind:
            case "assignment" if self._sets_bits():
                parsed = [self._set_bits(place, label)]
            case "assignment":
                parsed = self._assignment(place, label)
            case "IF":
                parsed = self._if(place, label)
            case "READ" | "WRITE" | "PRINT" | "PUNCH":
                parsed = [self.transfer(place, label, kind)]
            case "ENCODE" | "DECODE":
                parsed = [self.conversion(place, label, kind)]
            case "REWIND" | "BACKSPACE" | "END FILE" | "FIND":
                parsed = [self.position(place, label, kind)]
            case "GO TO":
                parsed = [self._go_to(place, label)]
            case "DO":
                last = self.scope.label(cursor, "DO")
                if cursor.accept(","):
                    self.scope.note("comma after the label of a DO", place)
                parsed = [tree.Do(place, label, last, *self.loop_control())]
            case "CALL" if self.scope.overlays and cursor.accept("OVERLAY("):
                parsed = self._call_overlay(place, label)
            case "CALL":
                parsed = [self._call(place, label)]
            case "RETURN":
                parsed = [self._return(place, label)]
            case "STOP" | "PAUSE":
                parsed = [(tree.Stop if kind == "STOP" else tree.Pause)(place, label, self._code())]
            case "ASSIGN":
                target = self.scope.label(cursor)
                cursor.expect("TO")
                parsed = [tree.AssignLabel(place, label, target, self.integer_variable("what ASSIGN sets"))]
            case _:
                parsed = [(tree.End if kind == "END" else tree.Continue)(place, label)]
        cursor.finish("an operator" if kind == "assignment" else "the end of the statement")
        return parsed

    def statement_function(self) -> tree.StatementFunction:
        """name "(" name {"," name} ")" "=" expression"""
        cursor, scope = self.cursor, self.scope
        name, place = scope.name(cursor)
        if name in scope.symbols or name in scope.statement_functions or scope.declared(name).role is not Role.LOCAL:
            raise undimensioned(place, name)
        cursor.expect("(")
        dummies: dict[str, Symbol] = {}
        while not cursor.accept(")"):
            cursor.accept(",")
            dummy, dummy_place = scope.name(cursor)
            if dummy in dummies:
                raise undimensioned(place, name)
            dummies[dummy] = Symbol(dummy_place, dummy, *scope.typing(dummy), Role.STATEMENT_DUMMY)
        cursor.expect("=")
        scope.statement_dummies = dummies
        try:
            value = self.expression()
        finally:
            scope.statement_dummies = {}
        cursor.finish("an operator")
        if name in scope.symbols:
            raise Unreadable(place, f"{name} is defined by itself; is it missing from DIMENSION?", Topic.NAME, name)
        type_ = scope.typing(name).type
        require_assignable(place, name, type_, value)
        return tree.StatementFunction(place, name, type_, tuple(dummies.values()), value)

    def _assignment(self, place: Place, label: int | None) -> list[Statement]:
        """target "=" {target "="} expression"""
        cursor = self.cursor
        targets = [self.target()]
        cursor.expect("=")
        while _ANOTHER_TARGET.match(cursor.code, cursor.at):
            self.scope.note("multiple assignment", cursor.place())
            targets.append(self.target())
            cursor.expect("=")
        value = self.expression()
        assignments: list[Statement] = []
        for target in reversed(targets):
            require_assignable(target.place, target.symbol.name, target.type, value)
            assignments.append(tree.Assignment(place, None if assignments else label, target, value))
            value = target
        return assignments

    def _sets_bits(self) -> bool:
        is_array = bool(self.scope.declared("FLD").dimensions)
        return self.cursor.code.startswith("FLD(") and self.scope.is_free("FLD") and not is_array

    def _set_bits(self, place: Place, label: int | None) -> Statement:
        """ "FLD(" first bit "," count "," target ")=" expression, which becomes a call with the value last"""
        cursor = self.cursor
        cursor.expect("FLD(")
        arguments = []
        for role in "the first bit of FLD", "the number of bits of FLD":
            arguments.append(self.integer_expression(role))
            cursor.expect(",")
        arguments.append(self.target())
        cursor.expect(")=")
        return tree.Call(place, label, self._supplied("FLD$", place), (*arguments, self.expression()))

    def _if(self, place: Place, label: int | None) -> list[Statement]:
        """ "(" expression ")" (label "," label ["," label] | statement)"""
        cursor = self.cursor
        value: Expression
        if cursor.match(_SENSE_SWITCH):
            self.scope.note("SENSE SWITCH", place)
            self.scope.warn(place, "the sense switches are all off")
            value = tree.LogicalConstant(place, Type.LOGICAL, False)
        elif not self.scope.defined.get("EOF") and cursor.match(_END_TEST):
            self.scope.note("test of EOF", place)
            unit = self.integer_expression("a unit")
            cursor.expect(")")
            value = tree.FunctionCall(place, Type.REAL, self._supplied("EOF", place), (unit,))
        else:
            cursor.expect("(")
            value = self.expression()
            cursor.expect(")", "an operator or ')'")
        if not cursor.peek().isdigit():
            return [tree.LogicalIf(place, label, value, self._consequence(value))]
        first = self.scope.label(cursor)
        cursor.expect(",")
        second = self.scope.label(cursor)
        if value.type is Type.LOGICAL and cursor.peek() == ",":
            raise Unreadable(value.place, "an IF with three labels needs a number, and this is LOGICAL")
        if value.type in COMPLEX_TYPES:
            raise Unreadable(value.place, "a COMPLEX number has no sign for IF to test")
        if cursor.peek():
            cursor.expect(",")
            return [tree.ArithmeticIf(place, label, value, first, second, self.scope.label(cursor))]
        self.scope.note("two-way IF", place)
        if value.type is Type.LOGICAL:
            return [
                tree.LogicalIf(place, label, value, (tree.GoTo(place, None, first),)),
                tree.GoTo(place, None, second),
            ]
        return [tree.ArithmeticIf(place, label, value, first, second, first)]

    def _consequence(self, condition: Expression) -> tuple[Statement, ...]:
        cursor = self.cursor
        if not cursor.peek():
            cursor.unexpected("a statement or three labels")
        if condition.type is not Type.LOGICAL:
            cause = f"an IF before a statement needs a LOGICAL value, and this is {condition.type.value}"
            raise Unreadable(condition.place, cause, Topic.NAME, subject_of(condition))
        inner = classify(cursor.part(cursor.at))
        if inner.kind not in EXECUTABLE or inner.kind in ("DO", "END"):
            cursor.fail(f"{inner.kind} cannot follow a logical IF")
        if inner.kind == "IF" and not _ENDS_IN_LABELS.fullmatch(inner.cursor.code):
            cursor.fail("a logical IF cannot follow another")
        body = StatementParser(inner.start(), self.scope).statement(inner)
        cursor.at = len(cursor.code)
        return tuple(body)

    def _go_to(self, place: Place, label: int | None) -> Statement:
        """label | labels [","] expression | name [[","] labels]"""
        cursor = self.cursor
        if cursor.peek() == "(":
            targets = self._labels()
            if not cursor.accept(","):
                self.scope.note("no comma in a computed GO TO", cursor.place())
            return tree.ComputedGoTo(place, label, targets, self.integer_expression("the index of a GO TO"))
        if not NAME.match(cursor.code, cursor.at):
            return tree.GoTo(place, label, self.scope.label(cursor))
        variable = self.integer_variable("what an assigned GO TO names")
        cursor.accept(",")
        return tree.AssignedGoTo(place, label, variable, self._labels() if cursor.peek() else ())

    def _labels(self) -> tuple[int, ...]:
        self.cursor.expect("(")
        labels = [self.scope.label(self.cursor)]
        while self.cursor.accept(","):
            labels.append(self.scope.label(self.cursor))
        self.cursor.expect(")", "',' or ')'")
        return tuple(labels)

    def _call(self, place: Place, label: int | None) -> Statement:
        """name ["(" [argument {"," argument}] ")"], where an argument may be "&" label"""
        cursor, scope = self.cursor, self.scope
        name, name_place = scope.name(cursor, "the name of a subroutine")
        if name == "EXIT" and name not in scope.defined and name not in scope.declarations and not cursor.peek():
            return tree.Stop(place, label, "")
        symbol = scope.procedure(name, name_place)
        arguments: list[Expression | tree.AlternateReturn] = []
        if cursor.accept("(") and not cursor.accept(")"):
            while not arguments or cursor.accept(","):
                if mark := cursor.match(_ALTERNATE):
                    scope.note("alternate return", cursor.place(mark.start()))
                    arguments.append(tree.AlternateReturn(cursor.place(mark.start()), scope.label(cursor)))
                else:
                    if cursor.peek() == TEXT and cursor.texts[cursor.offsets[cursor.at]][1] == "'":
                        scope.note("quoted argument", cursor.place())
                    arguments.append(self.argument())
            cursor.expect(")", "',' or ')'")
        return tree.Call(place, label, symbol, tuple(arguments))

    def _call_overlay(self, place: Place, label: int | None) -> list[Statement]:
        """file "," primary "," secondary {"," option} ")". Levels that are not constants are tested in turn."""
        cursor, overlays = self.cursor, self.scope.overlays
        self.argument()
        cursor.expect(",")
        primary = self.integer_expression("the level of an overlay")
        cursor.expect(",")
        levels = primary, self.integer_expression("the level of an overlay")
        while cursor.accept(","):
            self.argument()
        cursor.expect(")", "',' or ')'")
        self.scope.note("OVERLAY", place)
        choices: list[Statement] = []
        for wanted, name in overlays.items():
            pairs = list(zip(levels, wanted, strict=True))
            if any(isinstance(level, tree.Constant) and int(level.text) != number for level, number in pairs):
                continue
            call = tree.Call(place, None, self._supplied(name, place), ())
            if all(isinstance(level, tree.Constant) for level in levels):
                return [call._replace(label=label)]
            tests = (
                tree.Comparison(
                    place, Type.LOGICAL, ".EQ.", level, tree.Constant(place, Type.INTEGER, str(n)), level.type
                )
                for level, n in pairs
            )
            choices.append(tree.LogicalIf(place, None, tree.Binary(place, Type.LOGICAL, ".AND.", *tests), (call,)))
        if not choices:
            raise Unreadable(primary.place, "no OVERLAY card has these levels", Topic.STRUCTURE)
        return [tree.Continue(place, label), *choices]

    def _supplied(self, name: str, place: Place) -> Symbol:
        """A routine that the statement calls without naming it."""
        self.scope.mentions.setdefault(name, []).append(place)
        return self.scope.procedure(name, place)

    def _return(self, place: Place, label: int | None) -> Statement:
        alternate = self.integer_expression("the number of a RETURN") if self.cursor.peek() else None
        if alternate and self.scope.kind is not Kind.SUBROUTINE:
            raise Unreadable(alternate.place, "only a SUBROUTINE has numbered RETURNs")
        if self.scope.kind is Kind.MAIN:
            self.scope.note("RETURN in a main program", place)
            return tree.Stop(place, label, "")
        return tree.Return(place, label, alternate)

    def _code(self) -> str:
        cursor = self.cursor
        if cursor.peek() == TEXT:
            self.scope.note("text after STOP or PAUSE", cursor.place())
            return cursor.text()[0]
        digits = cursor.match(DIGITS)
        if digits and len(digits[0]) > 5:
            cursor.fail("the number after STOP or PAUSE has at most five digits", digits.start())
        return digits[0] if digits else ""
