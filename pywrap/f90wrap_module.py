"""The f90wrap module through which a user's routines are called.

f90wrap misreads FORTRAN IV and converts arrays without a word, so it is shown one small Fortran 90 routine for each
of the user's. That takes all the arguments as raw storage, `words`, and the place `at` which each starts. The first
place is the result's. A procedure's place holds its address. After the arguments' places come those that hold the
lengths of a CHARACTER result and of the CHARACTER arguments, which gfortran passes as hidden arguments.
"""

import shlex
import sys
import sysconfig
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy

from fanfold.language import ast
from fanfold.language.types import Type
from fanfold.pywrap.builder import build
from fanfold.pywrap.compiled_program import Image
from fanfold.pywrap.rewrite.context import Context, type_name
from fanfold.pywrap.rewrite.program import Rewritten
from fanfold.pywrap.rewrite.program_unit import SET_COMMON
from fanfold.pywrap.toolchain import flags
from fanfold.support.errors import InputError

RESULT_BYTES = 16
SET_COMMON_FUNCTION = "f90wrap_library__set_common_first"


class Thunk(NamedTuple):
    """A FORTRAN procedure that hands its arguments to Python. `result` is None for a subroutine."""

    arguments: Sequence[Type]
    result: Type | None


def function_name(number: int) -> str:
    return f"f90wrap_library__call_{number}"


def thunk_name(number: int) -> str:
    return f"ff_thunk_{number}_"


def build_library(
    rewritten: Rewritten, entry_points: Sequence[ast.Routine | ast.Entry], thunks: Sequence[Thunk]
) -> Image:
    if not find_spec("f90wrap"):
        raise InputError(
            "calling a routine by gfortran needs f90wrap, which is not installed:"
            f' type {shlex.quote(sys.executable)} -m pip install "f90wrap>=0.3,<0.4", or use via="emulator"'
        )
    headers = sysconfig.get_path("include")
    if not Path(headers, "Python.h").is_file():
        raise InputError("f90wrap needs Python's C headers (Debian and Ubuntu: sudo apt install python3-dev)")
    context = rewritten.context
    wrapped = [_wrapped(f"call_{number}", f"ff_body_{number}") for number in range(len(entry_points))]
    bodies = [_body(context, number, opening) for number, opening in enumerate(entry_points)]
    if rewritten.sets_common:
        wrapped.append(_wrapped("set_common_first", SET_COMMON))
    files = {
        "library.f90": "\n".join(["module library", "contains", *wrapped, "end module library", ""]),
        "bodies.f90": "\n".join([*bodies, *(_thunk(number, thunk) for number, thunk in enumerate(thunks)), ""]),
        "versions": f"{sys.version} {numpy.__version__}",  # so that the cache tells one Python from another
    }
    fortran = ["gfortran", "-fPIC", "-w", "-c"]
    commands = [
        [sys.executable, "-P", "-m", "f90wrap", "--direct-c", "-m", "library", "library.f90"],
        [*fortran, "-I", headers, "-I", numpy.get_include(), "_library.c"],
        [*fortran, "library.f90", "f90wrap_library.f90"],
        [*fortran, *flags(context.words.size), "bodies.f90"],
    ]
    return build(rewritten, "_library", files, commands, ["_library.o", "library.o", "f90wrap_library.o", "bodies.o"])


def _wrapped(name: str, body: str) -> str:
    return f"""
subroutine {name}(words, at)
  integer(8), intent(inout) :: words(:)
  integer(8), intent(in) :: at(:)
  external {body}
  call fanfold_protect({body}, words, at)
end subroutine {name}"""


def _body(context: Context, number: int, opening: ast.Routine | ast.Entry) -> str:
    """Write the call of one routine.

    gfortran returns the number of an alternate return as a C int. A CHARACTER function is a subroutine, whose first
    two arguments are the storage and the length of its value.
    """
    name, result, dummies = context.name(opening.name), opening.result, [*filter(None, opening.dummies)]
    actuals = [
        f"{'%val' if dummy.role is ast.Role.DUMMY_PROCEDURE else '%ref'}(ff_words(ff_at({place})))"
        for place, dummy in enumerate(dummies, 2)
    ]
    lengths = (f"%val(ff_words(ff_at({place})))" for place in count(len(dummies) + 2))
    if result and result.type is Type.CHARACTER:
        actuals, result = ["%ref(ff_words(1))", next(lengths), *actuals], None
    actuals += [next(lengths) for dummy in dummies if dummy.type is Type.CHARACTER]
    reference = f"{name}( &\n" + ", &\n".join(f"    {actual}" for actual in actuals) + ")"
    if result is None and None not in opening.dummies:
        action = f"external {name}\n  call {reference}"
    else:
        kind = type_name(result.type, result.length) if result else "integer*4"
        action = f"{kind}, external :: {name}\n  ff_words(1:2) = transfer({reference}, ff_words(1:2), 2)"
    return f"subroutine ff_body_{number}(ff_words, ff_at)\n  integer*8 ff_words(*), ff_at(*)\n  {action}\nend"


def _thunk(number: int, thunk: Thunk) -> str:
    """Write a procedure that hands Python its arguments' addresses, and then the length of each CHARACTER value."""
    dummies = [f"argument_{place}" for place in range(len(thunk.arguments))]
    types = zip([*dummies, "value"], [*thunk.arguments, thunk.result], strict=True)
    texts = [name for name, kind in types if kind is Type.CHARACTER]
    declarations = [f"character(*) {name}" for name in texts]
    if thunk.result is not Type.CHARACTER:
        declarations.append(f"{type_name(thunk.result) if thunk.result else 'integer*4'} value")
    numbers = [*(f"loc({dummy})" for dummy in dummies), *(f"len({name})" for name in texts)]
    heading = ", &\n    ".join(dummies)
    addresses = ", &\n    ".join([str(len(numbers)), *numbers])
    return f"""function {thunk_name(number).rstrip("_")}({heading}) result(value)
  {"; ".join(declarations)}
  call ff_python([integer(8) :: {addresses}], value, {number}_4)
end"""
