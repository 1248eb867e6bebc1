"""Corrections: changes to fanfold that alter what a program computes or prints, listed so that `verify` can name them.

A correction is listed where its effect is. One to an arithmetic, its library or its conversion goes in that
`Arithmetic`, and so follows it when another machine borrows it. One to a machine's integers, characters, compiler or
devices goes in its `MachineSpec`. One to a rule that all machines share goes in `SHARED`.
"""

from fanfold.support.record import Frozen


class Correction(Frozen):
    """One corrected behaviour. Archive records hold its name, so it is never renamed or removed."""

    name: str
    # One sentence that says what is true now.
    summary: str
    # Keywords or function names, without blanks. A source with none of them is not affected. Empty: any may be.
    keywords: tuple[str, ...] = ()


SHARED = (
    Correction(
        "tape-positioning",
        "READ, WRITE, BACKSPACE and END FILE position a tape correctly at and after an end of file.",
        ("BACKSPACE", "ENDFILE", "REWIND", "END="),
    ),
    Correction(
        "unformatted-bytes",
        "An unformatted record holds its items' bytes, so that short items share a word.",
        ("INTEGER*2", "LOGICAL*1"),
    ),
    Correction(
        "saved-tapes",
        "A tab that a program wrote under A is read back as it was written, and a PROGRAM card's units that lead to one"
        " file are one unit.",
        ("REWIND", "BACKSPACE"),
    ),
    Correction(
        "generic-functions",
        "A library function keeps the precision of its argument, so that SQRT of a DOUBLE PRECISION value is DSQRT.",
        ("DOUBLE", "COMPLEX", "*8", "D0", "D+", "D-", "DBLE", "DFLOAT"),
    ),
    Correction(
        "constant-arguments",
        "A constant that is passed as an argument is changed by an assignment any number of calls away.",
        ("SUBROUTINE", "FUNCTION"),
    ),
    Correction(
        "plotter-routines",
        "CalComp's SCALE and WHERE store their results, and the 1130's plotter draws what is written on unit 7.",
        ("CALLSCAL", "CALLWHERE", "CALLFPLOT", "CALLEPLOT", "CALLFGRID", "CALLEGRID", "CALLFCHAR", "CALLECHAR"),
    ),
    Correction(
        "borrowed-bit-patterns",
        "Under a borrowed arithmetic, a real that DATA gives as bits keeps the value that it has on its own machine.",
        ("/Z", ",Z", "*Z", "/O", ",O", "*O", "B/", "B,", "EQUIVALENCE"),
    ),
    Correction(
        "job-control",
        "The JCL of an OS/360 job is followed, so each unit reads the data set of its own DD statement.",
        ("DD*", "DDDATA"),
    ),
)

# For `exact`, and for every arithmetic that has a modelled library function.
TRUE_VALUES = Correction(
    "true-values",
    "The 113 bits of a function on `exact`, or behind a modelled one, are correctly rounded, and no longer libm's.",
    ("LOG", "SIN", "COS", "TAN", "EXP", "ERF", "GAM", "SQRT", "**"),
)
