"""Translates the intermediate form to Python: the third back end.

`storage` and `sharing` find what variables share storage. `interfaces` decides how each argument is passed, and
`liveness` which values outlast a call or a loop. `relations` finds what tests have shown about scalars; on it rest
`saving` and `work_arrays`, which say what must last between calls, and `offsets`, which rewrites subscripts.
`variables` then gives each variable its place in Python. `expressions` spells values in one of the two kinds of
`numbers`, and `blocks` makes a graph of Python lines, with `calls`, `loops` and `transfers` for its parts. `routines`
has `control` structure that, and `modules` puts the files together, with copies of `runtime`. `linker` copies fanfold's
own input and output into a package that is to run without it.
"""
