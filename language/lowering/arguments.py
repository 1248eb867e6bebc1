"""The rules of argument passing that take the whole program to apply: constants that are assigned to, and copying.

Each is a pass over the lowered program. Without them, every argument is passed by its address.
"""

from collections.abc import Hashable, Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from fanfold.language import ast
from fanfold.language.analysis.side_effects import SideEffects, calls_of, passed
from fanfold.language.ir import nodes as ir
from fanfold.language.ir.graph_builder import renumbered
from fanfold.language.ir.rewriter import Rewriter
from fanfold.language.ir.rules import CompilerRules
from fanfold.language.types import STANDARD_LENGTH, Type


def apply_argument_rules(program: ir.Program, rules: CompilerRules) -> ir.Program:
    """Return the program with the compiler's ways of passing arguments made explicit."""
    effects = SideEffects(program)
    routines = [_with_constant_variables(each, program, effects, rules) for each in program.routines]
    # Copying comes last: it stores into every dummy, but never a new value that the routine did not itself assign.
    if rules.copies_scalar_arguments:
        uncopied = {*_not_always_given(program), *_reaching_further(program)}
        routines = [
            each if each.source.name in rules.uncopied_routines else _with_copies(each, uncopied) for each in routines
        ]
    return program._replace(routines=tuple(routines))


# ---- Constants that a subprogram assigns to


def _with_constant_variables(
    routine: ir.Routine, program: ir.Program, effects: SideEffects, rules: CompilerRules
) -> ir.Routine:
    """Give each constant that a call may store into a variable, which keeps the new value from then on.

    A routine that we cannot see might store into any argument. It is not taken to change the caller's other constants.
    """
    variables: dict[Hashable, ir.Generated] = {}
    initials, texts = [], set()
    for call in effects.calls[routine]:
        for position, argument in enumerate(passed(call)):
            if isinstance(argument, ir.Literal) and effects.may_set_argument(call, position):
                value = argument.element
                is_hollerith = isinstance(value, ir.Pattern) and isinstance(value.source, ast.TextConstant)
                if is_hollerith or value.type is Type.CHARACTER:
                    texts.add(argument)
                    continue
                is_shared = rules.shares_constants and program.callee(call.procedure) is not None
                key = _identity(value) if is_shared else value
                if key not in variables:
                    length = STANDARD_LENGTH[value.type]
                    variables[key] = ir.Generated(value.place, "CONSTANT", value.type, length, ast.Role.LOCAL)
                    initials.append(ir.Initial(variables[key], value))
    if not (variables or texts):
        return routine
    changed = _ConstantsToVariables(variables, texts).visit_routine(routine)
    return changed._replace(generated=(*routine.generated, *variables.values()), initials=tuple(initials))


def _identity(constant: ir.Constant) -> Hashable:
    """Return what is equal for two constants that a compiler would keep in one place."""
    if not isinstance(constant, ir.Number) or constant.implicit:
        return constant.value if isinstance(constant, ir.Truth) else constant
    try:
        return constant.type, Decimal(constant.text.upper().replace("D", "E"))
    except InvalidOperation:
        return constant.type, constant.text


class _ConstantsToVariables(Rewriter):
    def __init__(self, variables: dict[Hashable, ir.Generated], texts: set[ir.Literal]) -> None:
        super().__init__()
        self._variables = variables
        self._texts = texts

    def visit(self, node: Any) -> Any:
        if node in self._texts:
            return ir.Literal(node.element, is_written=True)
        constant = node.element if isinstance(node, ir.Literal) else node
        if isinstance(constant, ir.Constant):
            variable = self._variables.get(constant) or self._variables.get(_identity(constant))
            return ir.Reference(constant.place, constant.type, variable) if variable else node
        if isinstance(node, ir.Reference):
            return node._replace(subscripts=tuple(map(self._subscript, node.subscripts))) if node.subscripts else node
        return self.visit_parts(node)

    def _subscript(self, node: ir.Expression) -> Any:
        """Visit a subscript, but for a constant term, which went into the address when the routine was compiled."""
        if isinstance(node, ir.Arithmetic) and node.operator in "+-" and isinstance(node.right, ir.Number):
            return node._replace(left=self._subscript(node.left))
        return self.visit(node)


# ---- Scalars that are copied in and back


def _not_always_given(program: ir.Program) -> Iterator[ast.Symbol]:
    """Yield the dummies to which some call gives nothing, or something other than one value of their type.

    Programs for other compilers did that without harm, so these stay passed by address.
    """
    for call in (call for routine in program.routines for call in calls_of(routine)):
        callee, arguments = program.callee(call.procedure), passed(call)
        for position, dummy in enumerate(filter(None, callee.dummies) if callee else ()):
            if position >= len(arguments) or _type_of(arguments[position]) is not dummy.type:
                yield dummy


def _reaching_further(program: ir.Program) -> set[ast.Symbol]:
    """Return the variables whose address stands for more than themselves: for an array, a FORMAT or a buffer.

    A copy would have nothing after it, so such dummies stay passed by address too.
    """
    found: list[ast.Symbol] = []
    given_to: dict[ast.Symbol, list[ast.Symbol]] = {}
    for routine in program.routines:
        found += (symbol for symbol in routine.source.symbols.values() if symbol.dimensions)
        for node in (node for block in routine.blocks for node in block.nodes if type(node) is ir.Transfer):
            starts = (node.format, node.unit.storage if isinstance(node.unit, ir.Buffer) else None)
            found += (start.symbol for start in starts if isinstance(start, ir.Reference))
        for call in calls_of(routine):
            callee = program.callee(call.procedure)
            scalars = [each.symbol if isinstance(each, ir.Reference) else None for each in passed(call)]
            if callee:
                for dummy, scalar in zip(filter(None, callee.dummies), scalars, strict=False):
                    given_to.setdefault(dummy, []).extend(filter(None, [scalar]))
            elif call.procedure.role is ast.Role.PROCEDURE:  # a service routine, such as one that fills a buffer
                found += filter(None, scalars)
    for symbol in found:  # which grows
        found += given_to.pop(symbol, ())
    return set(found)


def _type_of(argument: ir.Argument) -> Type | None:
    """Return the type of an argument that is one value."""
    match argument:
        case ir.Reference():
            return argument.type
        case ir.Value():
            return argument.value.type
        case ir.Literal() if not isinstance(argument.element, ir.Pattern):
            return argument.element.type
    return None


def _can_be_copied(symbol: ast.Symbol) -> bool:
    is_one_value = not symbol.dimensions and symbol.type is not Type.CHARACTER
    return symbol.role is ast.Role.DUMMY and is_one_value and not symbol.by_location


def _with_copies(routine: ir.Routine, uncopied: set[ast.Symbol]) -> ir.Routine:
    """Make the routine work on copies of its scalar dummies, and have each way in copy its own dummies in and back."""
    source = routine.source
    shared = {symbol for namelist in source.namelists for symbol in namelist.members}
    copies = {
        symbol: ir.Generated(symbol.place, symbol.name, symbol.type, symbol.length, ast.Role.LOCAL, original=symbol)
        for symbol in source.symbols.values()
        if _can_be_copied(symbol) and symbol not in uncopied and symbol not in shared
    }
    if not copies:
        return routine
    routine = _DummiesToCopies(copies).visit_routine(routine)
    blocks = list(routine.blocks)
    entered = ir.Generated(source.place, "ENTRY", Type.INTEGER, STANDARD_LENGTH[Type.INTEGER], ast.Role.LOCAL)
    has_choice = len(routine.entries) > 1

    def pairs(entry: ir.Entry) -> list[tuple[ir.Reference, ir.Reference]]:
        dummies = (dummy for dummy in entry.source.dummies if dummy and dummy in copies)
        return [(_whole(copies[dummy]), _whole(dummy)) for dummy in dummies]

    for number, entry in enumerate(routine.entries, 1):
        moves = [ir.Assign(entry.source, copy, dummy, implicit=True) for copy, dummy in pairs(entry)]
        if has_choice:
            which = ir.Number(entry.source.place, Type.INTEGER, str(number), implicit=True)
            moves.append(ir.Assign(entry.source, _whole(entered), which, implicit=True))
        blocks[entry.block] = blocks[entry.block]._replace(instructions=(*moves, *blocks[entry.block].instructions))
    for at, block in enumerate(blocks[:]):
        if not isinstance(leave := block.terminator, ir.Return):
            continue
        ways = [
            tuple(ir.Assign(leave.statement, dummy, copy, implicit=True) for copy, dummy in pairs(entry))
            for entry in routine.entries
        ]
        if has_choice:
            edges = tuple(ir.Edge(0, leave.place, "entry", len(blocks) + number) for number in range(len(ways)))
            cases = tuple(range(1, len(ways)))
            blocks[at] = block._replace(terminator=ir.Switch(leave.statement, edges, _whole(entered), cases))
            blocks += (ir.Block(None, moves, leave) for moves in ways)
        else:
            blocks[at] = block._replace(instructions=(*block.instructions, *ways[0]))
    generated = (*routine.generated, *copies.values(), *[entered] * has_choice)
    return routine._replace(blocks=renumbered(blocks), generated=generated)


def _whole(scalar: ast.Symbol) -> ir.Reference:
    return ir.Reference(scalar.place, scalar.type, scalar)


class _DummiesToCopies(Rewriter):
    def __init__(self, copies: dict[ast.Symbol, ir.Generated]) -> None:
        super().__init__()
        self._copies = copies

    def visit_block(self, block: ir.Block) -> ir.Block:
        has_copy = any(node.symbol in self._copies for node in block.nodes if type(node) is ir.Reference)
        may_change = has_copy or ir.InlineCall in map(type, block.nodes)
        return super().visit_block(block) if may_change else block

    def visit(self, node: Any) -> Any:
        if isinstance(node, ir.Reference) and node.symbol in self._copies:
            return node._replace(symbol=self._copies[node.symbol])
        return self.visit_parts(node)
