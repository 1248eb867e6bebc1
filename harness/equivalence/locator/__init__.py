"""Finds where a port goes wrong in a case that fails: first the routine and the call, and then the card.

`call_boundaries` tries each callee's port on the calls that the FORTRAN makes, and so narrows the case to one call.
The card is then found by experiment, as in predicate switching and value replacement:

1. Both sides run again, and every value that they store is noted (`fortran_trace`, `port_trace`).
2. The two sequences are aligned on the distinctive values that both have. What lies between two such is a gap
   (`alignment`).
3. A gap whose sides differ suggests alterations of the FORTRAN: a test goes the other way, a loop has other bounds, a
   statement is left out, or an assignment stores what a line of the port stored (`hypotheses`).
4. The FORTRAN is run with each alteration. One is confirmed if the FORTRAN then computes values that only the port had,
   or gives the port's answer (`experiments`).
5. The card is that of the alteration which explains the port's values from the earliest on. If none does, or several
   do equally well, the verdict is in doubt (`verdict`).

No step depends on the port's names or on the shape of its code.
"""
