"""Works out once what every call of a routine needs to know of its arguments and its result."""

from collections.abc import Sized

from fanfold.emulation.target.machine import Machine
from fanfold.harness.library.backend import Form, Opening
from fanfold.harness.library.characters import codec_for, result_form
from fanfold.harness.library.marshalling import ArgumentError, Codec
from fanfold.language import ast
from fanfold.language.types import STANDARD_LENGTH, Type
from fanfold.support.errors import InputError
from fanfold.support.plurals import counted
from fanfold.support.record import Frozen

_ALTERNATE_RETURN = Form(Type.INTEGER, STANDARD_LENGTH[Type.INTEGER])


class Prototype(Frozen, eq=False):
    """Describes a routine or an ENTRY as Python calls it. The `*` of an alternate return is not among its dummies."""

    opening: Opening
    machine: Machine
    dummies: tuple[ast.Symbol, ...]
    codecs: tuple[
        Codec | None, ...
    ]  # none for a procedure, nor for a CHARACTER, whose length may follow from its value
    checking_order: tuple[tuple[int, ast.Symbol], ...]  # the dummies, with their positions
    result_form: Form | None  # of a FUNCTION
    result_codec: Codec | None  # for a FUNCTION's value, or the i of RETURN i

    @property
    def heading(self) -> str:
        """Return the name with the dummies, as a message shows them."""
        return f"{self.opening.name}({', '.join(dummy.name for dummy in self.dummies)})"

    def check_count(self, values: Sized) -> None:
        """Refuse too many arguments or too few."""
        if len(values) != len(self.dummies):
            raise ArgumentError(f"{self.heading} takes {counted(len(self.dummies), 'argument')}, not {len(values)}")

    def refusal(self, dummy: ast.Symbol, cause: InputError | str) -> ArgumentError:
        """Return the error for a wrong argument."""
        return ArgumentError(f"{self.heading}, argument {dummy.name}: {cause}")


def prototype_of(program: ast.Program, opening: Opening, machine: Machine) -> Prototype:
    """Describe one of a program's routines or ENTRYs for a machine."""
    dummies = tuple(dummy for dummy in opening.dummies if dummy)
    codecs = tuple(
        None if is_procedure(dummy) or dummy.type is Type.CHARACTER else codec_for(machine, Form.of(dummy))
        for dummy in dummies
    )
    # Scalars first, for they give the arrays' dimensions; and procedures last, for they get the arrays' shapes.
    order = sorted(enumerate(dummies), key=lambda pair: (is_procedure(pair[1]), bool(pair[1].dimensions)))
    form = result_form(program, opening.name, opening.result) if opening.result else None
    gives_value = form or None in opening.dummies
    codec = codec_for(machine, form or _ALTERNATE_RETURN) if gives_value else None
    return Prototype(opening, machine, dummies, codecs, tuple(order), form, codec)


def is_procedure(dummy: ast.Symbol) -> bool:
    """Say whether a dummy argument stands for a routine."""
    return dummy.role is ast.Role.DUMMY_PROCEDURE
