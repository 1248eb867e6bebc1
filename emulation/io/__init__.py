"""Input and output, written once for the engine, for programs that gfortran compiled, and for the Python ports.

A `Job` owns the table of units, each of which is a medium: records in memory, which come from a file when first needed
and are saved only when the job ends. A FORMAT is unrolled once into steps that know their columns, and the machine
converts the numbers. Ports call the job directly. FORTRAN goes through `statements`, which adds END= and ERR=, stored
FORMATs, NAMELIST and the other styles, and reaches the program's storage only by the protocol in `running_program`.

Ordinary statements do not come here item by item. A fast path in C (csrc/io) borrows a unit's records (`lending`),
follows the same plan of the FORMAT (`fast_plans`), and hands back any statement about which it has a doubt.

OPEN (`connections`) puts named files on units. Those lie in an overlay (`named_files`) on the one granted folder
(`folders`), which no job ever writes: the harness saves the changes afterwards.
"""
