"""Spells calls: their arguments, and the targets that take their results."""

from itertools import zip_longest
from typing import NamedTuple

from fanfold.language import ast
from fanfold.language.analysis.side_effects import passed
from fanfold.language.ast import Role, Symbol
from fanfold.language.ir import nodes as ir
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.support.errors import Place
from fanfold.translation import overlays
from fanfold.translation.control.code import ATOM, Code, call
from fanfold.translation.expressions import Expressions, length_of
from fanfold.translation.interfaces import AnyCall, differs, has_assumed_length, type_of
from fanfold.translation.refusal import Refusal
from fanfold.translation.scope import Scope
from fanfold.translation.services import CONSTANT_FUNCTIONS, Missing


class Spelt(NamedTuple):
    """A call, and what takes the new values of the scalars that it sets."""

    code: Code
    targets: list[str]


class Calls:
    """Spells the calls of one function."""

    def __init__(self, scope: Scope) -> None:
        self._scope, self._context, self._numbers = scope, scope.context, scope.context.numbers
        self.expressions = Expressions(scope, lambda node: self.spell(node).code)

    def spell(self, node: AnyCall) -> Spelt:
        """Spell a call of a subroutine or a function."""
        context, arguments, name = self._context, passed(node), node.procedure.name
        family = context.interfaces.family(node.procedure)
        missing = context.missing.get(name) if node.procedure.role is Role.PROCEDURE else None
        if missing is Missing.STOPS:
            return Spelt(call("not_in_source", repr(name)), [])
        if missing is Missing.SERVICE:
            return self._service(node)
        function, *texts = self._procedure(node.procedure)
        for member in family.members:
            if len(list(filter(None, member.dummies))) != len(arguments):
                raise Refusal(node.place, f"this call, with a number of arguments that {member.name} does not take,")
        if len(arguments) != len(family.dummies):
            raise Refusal(node.place, f"this call of {name}, with a number of arguments unlike another call's,")
        self._check_result(node, family.members)
        if any(map(has_assumed_length, family.members)):
            if node.procedure.length < 0 or not all(map(has_assumed_length, family.members)):
                raise Refusal(node.place, f"this call of the CHARACTER*(*) function {name}")
            texts.append(str(node.procedure.length))
        targets = []
        for position, (argument, dummy) in enumerate(context.interfaces.pairs(node)):
            column = family.column(position)
            if isinstance(argument, ir.WholeArray) and not (dummy.dimensions or self._scope.is_boxed(dummy)):
                argument = _first_element(argument)
            text = self._argument(argument, dummy, column, node)
            texts += [] if context.liveness.is_result_only(dummy) else [text]
            if context.interfaces.is_returned(dummy):
                targets.append(self._target(argument, dummy))
        return Spelt(call(function, *texts), targets)

    def _service(self, node: AnyCall) -> Spelt:
        """Spell a call of a routine that the system supplied. Its arguments may differ from call to call."""
        name, texts, targets = node.procedure.name, [], []
        if name == "EXIT" and not node.arguments:
            return Spelt(call("io.stop"), [])
        for argument, dummy in zip_longest(passed(node), self._context.interfaces.family(node.procedure).dummies):
            is_scalar = isinstance(argument, ir.Reference) and not (
                argument.subscripts or self._scope.is_boxed(argument.symbol)
            )
            if isinstance(argument, ir.Section):
                raise Refusal(node.place, f"this call, which gives {name} a section of an array,")
            if isinstance(argument, ir.Literal) and isinstance(text := argument.element, ir.Pattern):
                holder = Symbol(node.place, "", text.type, STANDARD_LENGTH[text.type], Role.DUMMY)
                texts.append(self._pattern(text, holder, is_array=True))
            elif isinstance(argument, ir.Storage) and not is_scalar:
                texts.append(self._view(argument, []))
            elif argument:
                texts.append("None" if isinstance(argument, ir.Procedure) else str(self._value(argument)))
            is_set = is_scalar and dummy in self._context.interfaces.assigned
            targets += [self._target(argument, dummy) if is_set else "_"] if argument else []
        if isinstance(node, ir.FunctionCall):
            if node.type is Type.CHARACTER:
                raise Refusal(node.place, f"{name}, as a CHARACTER function,")
            return Spelt(call("io.call", repr(name), *texts, f"kind={self._numbers.kind(node.type)}"), [])
        code = call("io.call", repr(name), *texts)
        return Spelt(Code(f"{code}[0]") if len(targets) == 1 and targets != ["_"] else code, targets)

    def _check_result(self, node: AnyCall, members: list[ast.Routine | ast.Entry]) -> None:
        for member in members:
            if isinstance(node, ir.Call) != (member.result is None):
                raise Refusal(node.place, f"this call, which takes {member.name} for another kind of routine,")
            if (
                isinstance(node, ir.FunctionCall)
                and member.result
                and not self._is_alike(member.result.type, node.type)
            ):
                raise Refusal(node.place, f"this call, which takes {member.name} for a function of another type,")

    def _is_alike(self, one: Type, other: Type) -> bool:
        return one is other or (
            self._numbers.integers_are_plain and self._numbers.kind(one) == self._numbers.kind(other)
        )

    def _procedure(self, symbol: Symbol) -> list[str]:
        """Spell a procedure's name, and the arguments that come before its own."""
        context = self._context
        if symbol.role is not Role.PROCEDURE:
            return [self._scope.local(symbol)]
        if callee := context.program.callee(symbol):
            return [context.functions[callee], *context.leading(callee)]
        if context.missing[symbol.name] is Missing.STOPS:
            return [f"lambda *_: not_in_source({symbol.name!r})"]
        if CONSTANT_FUNCTIONS.get(symbol.name) is not symbol.type:
            raise Refusal(symbol.place, context.missing[symbol.name].value.format(symbol.name))
        context.supplied.add(symbol.name)
        return [symbol.name.lower()]

    def _target(self, argument: ir.Argument, dummy: Symbol) -> str:
        if not isinstance(argument, ir.Reference) or argument.symbol in self._scope.constants:
            if isinstance(argument, ir.Literal) and argument.is_written and dummy.name:
                raise Refusal(argument.element.place, "a text constant that the routine called may change")
            return "_"
        if argument.substring:
            raise Refusal(argument.place, f"a part of {argument.symbol.name}, passed to a routine that sets it,")
        return self.expressions.target(argument)

    def _argument(self, argument: ir.Argument, dummy: Symbol, column: list[Symbol], node: AnyCall) -> str:
        what = f"this call, which gives {node.procedure.name}'s {dummy.name or 'argument'}"
        if isinstance(argument, ir.Procedure) != (dummy.role is Role.DUMMY_PROCEDURE):
            raise Refusal(node.place, f"{what} a procedure for a variable, or a variable for a procedure,")
        if isinstance(argument, ir.Procedure):
            return self._passed_procedure(argument)
        if isinstance(argument, ir.Section | ir.AlternateReturn):
            raise Refusal(node.place, f"{what} a section of an array")
        type, is_array = type_of(argument), bool(dummy.dimensions) or self._scope.is_boxed(dummy)
        if isinstance(argument, ir.Literal) and isinstance(argument.element, ir.Pattern):
            return self._pattern(argument.element, dummy, is_array)
        if len({(self._numbers.kind(each.type), each.length * (each.type is Type.CHARACTER)) for each in column}) > 1:
            raise Refusal(node.place, f"{what} a value that the routines which it may call take as different types,")
        is_alike, length = self._is_alike(type, dummy.type), length_of(argument)
        if isinstance(argument, ir.Storage):
            is_alike = not (dummy.name and differs(argument, dummy)) or overlays.is_alike(
                self._numbers, argument, dummy
            )
        elif is_array:
            is_alike &= (
                dummy.length in (-1, length) if type is Type.CHARACTER else not overlays.is_short(self._numbers, dummy)
            )
        if type is dummy.type is Type.CHARACTER and not is_array and (length or dummy.length) >= dummy.length:
            value = self._value(argument)
            return str(value) if dummy.length in (-1, length) else f"{value.within(ATOM)}[:{dummy.length}]"
        if is_alike and not (type is Type.CHARACTER and not is_array):
            return self._view(argument, column) if is_array else str(self._value(argument))
        if dummy.length < 0 and type is not Type.CHARACTER:
            raise Refusal(node.place, f"{what}, whose length is assumed, a value that is not CHARACTER,")
        vector = self._retyped(argument, dummy, is_array, what, node.place)
        return vector if is_array else f"{vector}[0]"

    def _retyped(self, argument: ir.Argument, dummy: Symbol, is_array: bool, what: str, place: Place) -> str:
        """Spell an argument's storage as a vector of a dummy's type."""
        numbers, start = self._numbers, []
        is_text = type_of(argument) is Type.CHARACTER
        length = call("len", self._value(argument)) if is_text and not isinstance(argument, ir.WholeArray) else 0
        element = (
            overlays.coding(numbers, Type.CHARACTER, length) if dummy.length < 0 else overlays.element(numbers, dummy)
        )
        has_address = isinstance(argument, ir.Storage) and (
            bool(argument.symbol.dimensions) or self._scope.is_boxed(argument.symbol)
        )
        if (
            isinstance(argument, ir.Storage)
            and has_address
            and (is_array or overlays.is_smaller(numbers, argument, dummy))
        ):
            if isinstance(argument, ir.Reference) and argument.substring:
                first, argument = argument.substring[0], argument._replace(substring=())
                offset = self.expressions.linear(first).plus(-1).code if first else 0
                start = [
                    f"{overlays.cell_width(numbers)} * int({offset})"
                    if overlays.cell_width(numbers) > 1
                    else f"int({offset})"
                ]
            return str(call("retyped", self._view(argument, []), element, *start))
        type, own_length = type_of(argument), argument.symbol.length if isinstance(argument, ir.Storage) else 0
        size = length_of(argument) if is_text else numbers.target.form(type, own_length).size
        if size is not None and size < numbers.target.form_of(dummy).size:
            if not is_text and not any(dummy in each for each in self._context.interfaces.named.values()):
                unused = numbers.unset(dummy.type, dummy.length)
                return str(numbers.array_of([unused], dummy.type))
            raise Refusal(place, f"{what} a shorter value,")
        if numbers.integers_are_plain and type not in (Type.LOGICAL, Type.CHARACTER) and own_length != 2:
            return str(call("retyped", numbers.array_of([self._value(argument)], type), element))
        coding = overlays.coding(numbers, type, length or own_length)
        return str(call("retyped", call("coded", f"[{self._value(argument)}]", coding), element))

    def _passed_procedure(self, argument: ir.Procedure) -> str:
        if intrinsic := argument.intrinsic:
            place, type = argument.place, intrinsic.argument
            dummies = [Symbol(place, name, type, 0, Role.STATEMENT_DUMMY) for name in "XY"[: intrinsic.arity]]
            body = ir.IntrinsicCall(
                place, intrinsic.result, intrinsic, tuple(ir.Reference(place, type, each) for each in dummies)
            )
            return f"lambda {', '.join(map(self._scope.local, dummies))}: {self.expressions.stored(body)}"
        function, *leading = self._procedure(argument.symbol)
        return str(call("partial", function, *leading)) if leading else function

    def _pattern(self, node: ir.Pattern, dummy: Symbol, is_array: bool) -> str:
        if dummy.type is Type.CHARACTER:
            if not isinstance(node.source, ast.TextConstant) or dummy.length < 0:
                raise Refusal(node.place, f"this constant, for the CHARACTER dummy {dummy.name},")
            text, room = node.source.text, dummy.length
            texts = [repr(text[at : at + room].ljust(room)) for at in range(0, len(text) or 1, room)]
            return str(self._numbers.array_of(texts, dummy.type)) if is_array else texts[0]
        room = self._numbers.target.characters_in(dummy)
        length = len(node.source.text) if isinstance(node.source, ast.TextConstant) else 1
        pieces = [
            self._numbers.constant(node._replace(type=dummy.type, first=at), length=dummy.length)
            for at in range(0, length or 1, room)
        ]
        if is_array and (overlays.is_short(self._numbers, dummy) or dummy.type is Type.LOGICAL):
            return str(call("coded", f"[{', '.join(map(str, pieces))}]", overlays.element(self._numbers, dummy)))
        return str(self._numbers.array_of(pieces, dummy.type) if is_array else pieces[0])

    def _value(self, argument: ir.Argument) -> Code:
        value = (
            argument.element
            if isinstance(argument, ir.Literal)
            else argument.value
            if isinstance(argument, ir.Value)
            else argument
        )
        assert isinstance(value, ir.Expression)
        return self.expressions.stored(value)

    def _view(self, argument: ir.Argument, column: list[Symbol]) -> str:
        """Spell an argument as an array. A routine that declares several dimensions shapes it for itself."""
        scope = self._scope
        if isinstance(argument, ir.WholeArray):
            is_shaped = bool(column) and all(len(each.dimensions) > 1 for each in column)
            home = scope.home(argument.symbol)
            return home if is_shaped or len(argument.symbol.dimensions) == 1 else f"flat({home})"
        if isinstance(argument, ir.Reference) and argument.substring:
            raise Refusal(argument.place, f"a substring of {argument.symbol.name}, passed by its address,")
        if isinstance(argument, ir.Reference) and argument.subscripts:
            home, subscripts = scope.home(argument.symbol), self.expressions.subscripts(argument)
            if [*map(str, subscripts)] == ["0"]:
                return home
            return f"{home}[{subscripts[0]}:]" if len(subscripts) == 1 else str(call("flat", home, *subscripts))
        if isinstance(argument, ir.Reference) and scope.is_boxed(argument.symbol):
            return scope.home(argument.symbol)
        return str(self._numbers.array_of([self._value(argument)], type_of(argument)))


def _first_element(array: ir.WholeArray) -> ir.Reference:
    symbol, place = array.symbol, array.place
    bounds = symbol.lower_bounds or (1,) * len(symbol.dimensions)
    if not all(isinstance(each, int) for each in bounds):
        raise Refusal(place, f"the adjustable array {symbol.name}, passed to a scalar,")
    return ir.Reference(place, symbol.type, symbol, tuple(ir.Number(place, Type.INTEGER, str(each)) for each in bounds))
