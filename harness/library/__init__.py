"""Calls a source's routines from Python.

Each argument is checked once, against the routine's declarations, and converted to the machine's stored words. A back
end then makes the call: the engine in this process, or gfortran's code in a worker process that lasts as long as the
library. Since only words cross that boundary, both take and refuse the same values. Arrays are written back only after
a call has returned.

That general path is in Python. Once it has called a routine whose arguments are plain numbers and arrays, later calls
on the engine first try `direct.py`, which does the same in C for ordinary values and declines all others.
"""
