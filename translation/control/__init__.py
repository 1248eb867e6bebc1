"""Turns a graph of jumps into Python's `if`, `match`, `for`, `while`, `break` and `continue`. It knows no FORTRAN.

`graph` simplifies the graph, merges conditions, and makes it reducible. `nesting` nests it along its dominator tree, as
in Baker (1977) and Ramsey (2022), which leaves only jumps that go forward or begin another pass. `jump_elimination`
removes those: by nesting, by a small repeat, by a local function that ends the routine, or by a flag. `structuring`
tries other layouts where a flag is left. The result is a `tree`, for `tidying` and `printing`.
"""
