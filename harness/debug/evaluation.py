"""Works out expressions on a stopped program's variables, in its machine's arithmetic, without disturbing the run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fanfold.emulation.io.running_program import Reference
from fanfold.emulation.target.constant_values import OPERATORS, ConstantValues
from fanfold.emulation.target.faults import JobAborted
from fanfold.emulation.target.representation import Target
from fanfold.harness.debug.parsing import Item
from fanfold.harness.debug.variables import Selection, Variables
from fanfold.language import ast
from fanfold.language.ir import nodes as ir
from fanfold.language.lowering.expressions import ExpressionLowering
from fanfold.language.parser.sections import Range, WrittenSection
from fanfold.language.types import Type
from fanfold.support.errors import InputError


class Evaluator(ConstantValues):
    """Extends the evaluation of constants to variables and statement functions."""

    def __init__(self, variables: Variables) -> None:
        machine, program = variables.state.job.machine, variables.state.executable.program
        self._target = Target(machine)  # its own, so that warnings about the user's constants are not the program's
        super().__init__(self._target, [])
        self._reference = machine  # library functions are the machine's, as in the run
        self._variables = variables
        self._lowering = ExpressionLowering(machine.rules.under(program.standard), {})
        self._dummies: dict[ast.Symbol, Any] = {}  # of statement functions
        for function in (function for routine in program.routines for function in routine.statement_functions):
            self._lowering.define(function)

    def lowered(self, expression: ast.Expression) -> ir.Expression:
        """Return an expression in the form that `value` takes."""
        return self._lowering.value(expression)

    def value(self, expression: ir.Expression) -> Any:
        """Return the value of an expression, as a variable of its type would hold it."""
        with self._apart_from_the_run():
            return self._converted(self._value(expression), expression.type)

    def selection(self, item: Item) -> Selection | None:
        """Return the elements that an item names, or None if it is any other expression."""
        if not isinstance(item, ast.Variable | ast.Element | ast.WholeArray | ast.Procedure | WrittenSection):
            return None
        variable = self._variables.find(item.symbol)
        if not isinstance(item, ast.Element | WrittenSection):
            return Selection(variable, variable.bounds)
        return Selection(variable, tuple(map(self._range, item.subscripts, variable.bounds)))

    def assign(self, statement: ast.Assignment) -> None:
        """Carry out an assignment."""
        target = statement.target
        value = self._lowering.beside(statement.value, target, target.type)
        with self._apart_from_the_run():
            storage = self._storage(self._lowering.reference(target))
            if isinstance(value, ir.Pattern):
                storage.set_words(self._target.words(value, storage.form))
            else:
                storage.set_values([self._value(value)])

    @contextmanager
    def _apart_from_the_run(self) -> Iterator[None]:
        """Keep faults out of the job's log, and give stochastic rounding its random numbers back."""
        numbers = self._machine.numbers
        random_state = numbers.random_state
        try:
            with self._machine.watch(stops=False) as log:
                yield
        except (ArithmeticError, JobAborted) as error:
            raise InputError(f"this has no value: {error}") from None
        finally:
            numbers.random_state = random_state
        if log.faults:
            raise InputError(f"this has no value: {log.faults[0]}")

    def _range(self, subscript: ast.Expression | Range, bounds: range) -> range:
        parts = subscript if isinstance(subscript, Range) else Range(subscript, subscript)
        first, last, step = (
            usual if part is None else int(self.value(self._lowering.integer(part)))
            for part, usual in zip(parts, (bounds.start, bounds.stop - 1, 1), strict=True)
        )
        if not step:
            raise InputError("the stride of a section cannot be 0")
        return range(first, last + (1 if step > 0 else -1), step)

    def _value(self, node: ir.Expression) -> Any:
        match node:
            case ir.Reference() if node.symbol in self._dummies:
                return self._dummies[node.symbol]
            case ir.Reference():
                return self._storage(node).value
            case ir.InlineCall():
                self._dummies.update(
                    zip(node.function.source.dummies, [*map(self._value, node.arguments)], strict=True)
                )
                return self._value(node.function.value)
            case ir.Compare() if node.left.type is Type.CHARACTER:
                return self._compared_texts(node)
            case ir.FunctionCall():
                raise InputError(f"this calls {node.procedure.name}, and the debugger calls no routine")
        return super()._value(node)

    def _too_hard(self, node: ir.Expression) -> InputError:
        what = node.intrinsic.name if isinstance(node, ir.IntrinsicCall) else "this operation"
        return InputError(f"the debugger cannot work out {what}")

    def _compared_texts(self, node: ir.Compare) -> bool:
        left, right = self._value(node.left), self._value(node.right)
        codes = (self._machine.characters.codes(text.ljust(max(len(left), len(right)))) for text in (left, right))
        return bool(OPERATORS[node.operator](*codes))

    def _storage(self, node: ir.Reference) -> Reference:
        storage = self._variables.find(node.symbol).element(tuple(int(self._value(each)) for each in node.subscripts))
        if not node.substring:
            return storage
        length = storage.form.size
        first, last = (
            usual if bound is None else int(self._value(bound))
            for bound, usual in zip(node.substring, (1, length), strict=True)
        )
        if not 1 <= first <= last <= length:
            raise InputError(f"({first}:{last}) is no part of the {length} characters of {node.symbol.name}")
        form = self._target.form(Type.CHARACTER, last - first + 1)
        return storage._replace(address=storage.address + first - 1, form=form)
