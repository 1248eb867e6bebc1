"""Puts a Python function in the place of an EXTERNAL routine."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from inspect import signature as python_signature
from math import prod

from fanfold.harness.library.arguments import check, declared_extents
from fanfold.harness.library.backend import Backend, Callback, Form, Signature, Storage
from fanfold.harness.library.marshalling import ArgumentError, Codec
from fanfold.language import ast
from fanfold.language.analysis.def_use import calls_in, entry_points
from fanfold.language.types import ASSUMED_LENGTH, STANDARD_LENGTH, Type

_Call = ast.Call | ast.FunctionCall


@lru_cache(maxsize=64)  # a failed proof makes hundreds of copies of one library
def signature_of(program: ast.Program, routine: ast.Routine, dummy: ast.Symbol) -> Signature | str:
    """Find how a dummy procedure is called, here and wherever it is handed on; or return why Python cannot stand in."""
    calls = list(_calls_of(program, routine, dummy, set()))
    if any(isinstance(each, ast.Procedure) for call in calls for each in call.arguments):
        return "it is called with a procedure among its own arguments"
    actuals = [[each for each in call.arguments if isinstance(each, ast.Expression)] for call in calls]
    results = [_form(call) if isinstance(call, ast.FunctionCall) else None for call in calls]
    kinds = [(tuple(map(_form, arguments)), result) for arguments, result in zip(actuals, results, strict=True)]
    for call, kind in zip(calls, kinds, strict=True):
        if kind != kinds[0]:
            return f"the calls of it at {calls[0].place} and at {call.place} disagree in their types"
    forms, result = kinds[0] if calls else ((), None)
    arrays = (
        frozenset(each.symbol for each in column if isinstance(each, ast.WholeArray))
        for column in zip(*actuals, strict=True)
    )
    # Functions that were written for a FORTRAN IV library rely on getting vectors where the shape is adjustable.
    return Signature(forms, tuple(arrays), result, tuple(actuals) if program.standard == 77 else ())


def callback(
    function: Callable[..., object],
    name: str,
    signature: Signature,
    shapes: Mapping[ast.Symbol, tuple[int, ...]],
    codec_of: Callable[[Form], Codec],
    backend: Backend,
) -> Callback:
    """Wrap a Python function as a procedure.

    `shapes` are those of the arrays that Python passed, which come back to it in the same shape.
    """
    _check_arity(function, signature)

    def call(storages: Sequence[Storage], result: Form | None) -> list[int]:
        codecs = [codec_of(storage.form) for storage in storages]
        values, arrays = [], []
        whole = cache(lambda position: int(codecs[position].value_of(storages[position].words(1))))
        for position, (codec, symbols, storage) in enumerate(zip(codecs, signature.arrays, storages, strict=True)):
            shape = _shape(symbols, shapes, storage.length)
            if shape is None:
                shape = _adjusted_shape(signature.calls, position, whole, storage.length) or (storage.length,)
            words = storage.words(prod(shape))
            values.append(codec.array_of(words, shape) if shape else codec.value_of(words))
            if shape:
                arrays.append((codec, values[-1], words, storage))
        answer = function(*values)
        for codec, array, before, storage in arrays:
            if (after := codec.words_of_array(array)) != before:
                storage.set_words(after)
        try:
            if result:
                return check(answer, name, (), codec_of(result), backend).passed.words
            for position, value in _settings(answer, len(storages)).items():
                storages[position].set_words(check(value, name, (), codecs[position], backend).passed.words)
        except ArgumentError as error:
            raise ArgumentError(f"what the function given for {name} returned is wrong: {error}") from None
        return []

    return Callback(signature, call)


def _settings(answer: object, count: int) -> Mapping[int, object]:
    if answer is None:
        return {}
    if isinstance(answer, Mapping) and all(key in range(count) for key in answer):
        return answer
    raise ArgumentError("a subroutine returns None, or a dict from the positions of scalar arguments to new values")


def _check_arity(function: Callable[..., object], signature: Signature) -> None:
    if signature.forms or signature.result:
        try:
            with suppress(ValueError):  # a built-in function need not tell
                python_signature(function).bind(*signature.forms)
        except TypeError as error:
            raise ArgumentError(f"it is called with {len(signature.forms)} arguments: {error}") from None


def _shape(
    symbols: frozenset[ast.Symbol], shapes: Mapping[ast.Symbol, tuple[int, ...]], room: int
) -> tuple[int, ...] | None:
    """Return an array's declared or passed shape, or None if that is not sure. A scalar's is ()."""
    if not symbols:
        return ()
    known = {shapes.get(each) if each.role is ast.Role.DUMMY else each.dimensions for each in symbols}
    shape = tuple(extent for extent in known.pop() or () if isinstance(extent, int))
    return shape if shape and not known and prod(shape) <= room else None


def _adjusted_shape(
    calls: Sequence[Sequence[ast.Expression]], position: int, whole: Callable[[int], int], room: int
) -> tuple[int, ...] | None:
    """Work out an array's shape from the INTEGERs beside it, as for X(N) in CALL F(N,X), if all calls agree."""
    shapes = set()
    for actuals in calls:
        if not isinstance(array := actuals[position], ast.WholeArray):
            return None
        known = {
            each.symbol: whole(at)
            for at, each in enumerate(actuals)
            if isinstance(each, ast.Variable) and each.type is Type.INTEGER
        }
        try:
            shapes.add(declared_extents(array.symbol, known.get))
        except ArgumentError:
            return None
    extents = shapes.pop() if len(shapes) == 1 else (None,)
    shape = tuple(extent for extent in extents if extent is not None)
    return shape if shape == extents and prod(shape) <= room else None


def _form(expression: ast.Expression) -> Form:
    if expression.type is Type.CHARACTER:
        return Form(Type.CHARACTER, ASSUMED_LENGTH)
    if isinstance(expression, ast.Variable | ast.Element | ast.WholeArray | ast.Section | ast.FunctionCall):
        return Form.of(expression.symbol)
    kind = Type.INTEGER if expression.type is Type.TYPELESS else expression.type
    return Form(kind, STANDARD_LENGTH[kind])


def _calls_of(program: ast.Program, routine: ast.Routine, dummy: ast.Symbol, seen: set[ast.Symbol]) -> Iterator[_Call]:
    seen.add(dummy)
    for call in calls_in(routine):
        if call.symbol is dummy:
            yield call
        elif call.symbol.role is ast.Role.PROCEDURE and (callee := program.routine(call.symbol.name)):
            dummies = next(way.dummies for way in entry_points(callee) if way.name == call.symbol.name)
            for argument, inner in zip(call.arguments, dummies, strict=False):
                if isinstance(argument, ast.Procedure) and argument.symbol is dummy and inner and inner not in seen:
                    yield from _calls_of(program, callee, inner, seen)
