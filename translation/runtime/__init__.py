"""Holds what a translation uses when it runs.

`arrays`, `characters` and `numerics` need only NumPy, and `machine_numerics` only fanfold's public names. A package
gets a copy of each that it uses. `input_output` drives the one FORMAT interpreter: a `machine` package imports it, and
a `numpy` package gets it linked with all that it uses.
"""
