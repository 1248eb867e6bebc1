"""The debugger: runs a program on the engine, stops it where the user asks, and shows its variables.

The engine compiles the program with a trap before each statement (`emulation/runtime/debugging.py`). `control` arms
the traps that a command needs, and decides at each whether to stop. What the user types is read by the compiler's own
parser (`parsing`), and worked out in the machine's arithmetic (`evaluation`) on views of the program's storage
(`variables`). `commands` is the command loop, whose commands are pdb's.
"""
