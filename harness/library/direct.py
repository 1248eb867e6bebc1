"""Calls a routine on the engine with no turn through Python, where its arguments are plain numbers and arrays.

`csrc/calls/direct_call.c` converts the arguments, runs the routine and converts its result. It declines any value that
is unusual or wrong, and the library's general path then deals with that. A call that reads, writes, faults or takes
long is suspended, and is resumed here within the library's job.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.target.array_buffers import to_words
from fanfold.harness.library.arguments import declared_extents
from fanfold.harness.library.backend import Backend
from fanfold.harness.library.emulated import EmulatedBackend
from fanfold.harness.library.prototype import Prototype
from fanfold.harness.library.variables import Variable
from fanfold.language import ast
from fanfold.language.types import Type

_ANY_EXTENT = -1  # and those below it name the parameters, from the first on
_MOST_RANK = 7


class DirectCall:
    """Holds the prepared call of one routine. `call` and `call_rows` are those of `_engine.DirectCall`."""

    def __init__(self, interpreter: Interpreter, prototype: Prototype, extents: Sequence[tuple[int, ...]]) -> None:
        self.prototype, self._interpreter = prototype, interpreter
        self._codecs = [codec for codec in prototype.codecs if codec]
        parameters = [
            (codec.converter, interpreter.target.form(*codec.form), each)
            for codec, each in zip(self._codecs, extents, strict=True)
            if codec.converter
        ]
        result = prototype.result_codec.converter if prototype.result_codec else None
        self._prepared = interpreter.direct_call(prototype.opening.name, parameters, result)
        self.call, self.call_rows = self._prepared.call, self._prepared.call_rows
        self.resume = partial(interpreter.resume, self._prepared)

    def abandon(self) -> None:
        """Give up a call that may have been suspended, as when Ctrl-C comes before it can be resumed."""
        self._prepared.release_arrays()
        self._interpreter.abandon(self._interpreter.executable.frames)

    def finish(self, values: Sequence[object]) -> Any:
        """Update the arrays of a resumed call that has returned, and return its result."""
        is_updated = self._prepared.collect()
        self._prepared.release_arrays()
        if not is_updated:
            for position, (codec, value) in enumerate(zip(self._codecs, values, strict=True)):
                if isinstance(value, np.ndarray) and value.flags.writeable:
                    before, after = (_words(self._prepared.argument(position, when)[1]) for when in (True, False))
                    codec.update(value, before, after)
        return self._prepared.result()

    def variables(self) -> dict[str, Variable]:
        """Return the arguments as the last call left them."""
        variables = {}
        for position, (dummy, codec) in enumerate(zip(self.prototype.dummies, self._codecs, strict=True)):
            shape, data = self._prepared.argument(position, False)
            variables[dummy.name] = Variable(codec, shape, partial(_words, data))
        return variables


def direct_call(backend: Backend, prototype: Prototype) -> DirectCall | None:
    """Prepare the direct call of a routine, or return None if the routine or the back end allows none."""
    if type(backend) is not EmulatedBackend:
        return None
    interpreter = backend.interpreter
    is_traced, machine = interpreter.executable.sites is not None, interpreter.job.machine
    if is_traced or machine.spec.arithmetic.is_stochastic:  # each of these needs Python before the call starts
        return None
    codecs = [*prototype.codecs, *filter(None, [prototype.result_codec])]
    if not all(codec and codec.converter for codec in codecs):
        return None
    extents = [each for dummy in prototype.dummies if (each := _extents(dummy, prototype.dummies)) is not None]
    return DirectCall(interpreter, prototype, extents) if len(extents) == len(prototype.dummies) else None


def _extents(array: ast.Symbol, dummies: Sequence[ast.Symbol]) -> tuple[int, ...] | None:
    """Encode a dummy's extents, or return None unless each is a number or one of the other dummies."""
    extents = []
    for dimension, known in zip(array.dimensions, declared_extents(array, lambda _: None), strict=True):
        if isinstance(dimension, int):
            extents.append(_ANY_EXTENT if known is None else known)
        elif isinstance(dimension, ast.Variable) and dimension.symbol in dummies and dimension.type is Type.INTEGER:
            extents.append(_ANY_EXTENT - 1 - dummies.index(dimension.symbol))
        else:
            return None
    return tuple(extents) if len(extents) <= _MOST_RANK else None


def _words(data: bytes) -> list[int]:
    words: list[int] = to_words(np.frombuffer(data, "V16")).tolist()
    return words
