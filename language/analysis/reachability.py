"""Which blocks control can reach."""

from fanfold.language.ir import nodes as ir


def reachable(routine: ir.Routine) -> set[int]:
    """Return the numbers of the blocks that some path from a way in comes to."""
    found: set[int] = set()
    waiting = [entry.block for entry in routine.entries]
    while waiting:
        if (number := waiting.pop()) not in found:
            found.add(number)
            waiting += routine.blocks[number].successors
    return found


def can_end(program: ir.Program) -> bool:
    """Say whether control can reach a STOP or the main program's END. Many programs just ran out of cards."""
    return any(
        isinstance(routine.blocks[number].terminator, ir.Stop)
        for routine in program.routines
        for number in reachable(routine)
    )


def repeated(routine: ir.Routine) -> set[int]:
    """Return the blocks that a jump goes back over: those of DO loops, and of loops that are made of GO TOs."""
    found: set[int] = set()
    earliest = len(routine.blocks)
    for number, block in reversed(list(enumerate(routine.blocks))):
        earliest = min([earliest, *block.successors])
        if earliest <= number:
            found.add(number)
    return found
