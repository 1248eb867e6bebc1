"""Proves that a Python port leaves the same bits as a FORTRAN routine, finds where it does not, and runs it in place.

Both sides are run on the same cases, which the user lists or Hypothesis draws and shrinks, and every output is compared
word for word. On a difference, `locator` finds the routine, the call and the card in the smallest failing case. To
replace a routine, the same port is called on slots that lie over the storage of the running program.
"""
