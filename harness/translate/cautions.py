"""Says, for a translation's README, where the Python may still differ from the FORTRAN and why."""

from collections.abc import Iterator

from fanfold.translation.scope import Context
from fanfold.translation.services import Missing

_SUBSCRIPTS = """\
A subscript outside its bounds names another element of the same storage, as in FORTRAN. If there is none, it raises
`IndexError`. That holds for the arrays that this package makes."""
_NUMPY_ONLY = (
    """\
An array that you pass in is as you made it: in a plain one, a subscript below its bounds counts from the end.
`_arrays.checked(array)` gives it FORTRAN's rule. `python -O` leaves all NumPy's arrays plain, which is faster.""",
    """\
A division by zero gives an infinity or a NaN, as on the machine, because one operand is always a float of NumPy's.
That is why `float64(...)` stands in some places. If you call a function with Python's floats, or your own
function returns them, it may raise `ZeroDivisionError` instead.""",
    "Sums of INTEGER variables, and their products with constants up to 100, are taken not to overflow.",
)


def cautions(context: Context) -> Iterator[str]:
    """Yield the items of a list in Markdown."""
    if strays := sorted({each.name.lower() for each in context.strays.arrays}):
        yield (
            f"On a deck, subscripts left the bounds of {', '.join(f'`{each}`' for each in strays)}. So the variables"
            " beside those in the engine's storage share theirs. That is likely to be a bug in the FORTRAN."
        )
    if absent := [name for name, how in context.missing.items() if how is Missing.STOPS]:
        yield f"The source lacks {', '.join(absent)}. A call of any of these stops the program."
    yield _SUBSCRIPTS
    yield from _NUMPY_ONLY * context.numbers.integers_are_plain
