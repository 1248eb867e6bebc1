"""The register machine. `csrc/vm/instructions.h` is its manual."""

from typing import final

INSTRUCTIONS: str  # "NAME:signature" for each opcode, in order
INSTRUCTION_BYTES: int
OPERAND_LIMIT: int
SPARE_CELLS: int
MOST_CELLS: int

@final
class Vm:
    """Linked code, with its storage and registers. Indexed, it gives or takes a cell's 128 bits."""

    at: int
    next: int
    steps: int
    vector_passes: int
    indicators: int
    unindicated: int
    def __new__(
        cls,
        code: bytes,
        storage_cells: int,
        register_cells: int,
        arithmetic: object,
        integers: object,
        word_bits: int,
        byte_shift: int,
        little_endian: bool,
        traced: bool,
    ) -> Vm: ...
    @property
    def faults(self) -> int: ...
    def run(self) -> int: ...
    def __getitem__(self, cell: int, /) -> int: ...
    def __setitem__(self, cell: int, bits: int, /) -> None: ...
    def integer(self, cell: int, /) -> int: ...
    def read(self, address: int, shape: tuple[int, int, int, int], count: int, /) -> list[int]: ...
    def write(
        self, address: int, shape: tuple[int, int, int, int], words: tuple[int, ...], repeats: int = 1, /
    ) -> None: ...
    def forget_overruns(self) -> None: ...
    def clear(self, first: int, stop: int, word: int = 0, /) -> None: ...
    def tally(self, at: int, faults: int, /) -> int:
        """From now on only count these faults of the instruction. Returns the count so far."""
    def watch(self, cells: tuple[int, ...], /) -> None:
        """Have each TRAP yield if one of these cells has changed since the last."""
    def operands(self) -> tuple[int, int, int, int]: ...
    def take_events(self) -> bytes: ...

# The names of csrc/vm/enumerations.h, in order.
VM_STATUSES: tuple[str, ...]
SITE_KINDS: tuple[str, ...]
EVENT_ROLES: tuple[str, ...]
LOCKSTEP_FINDINGS: tuple[str, ...]
OPERATION_FAMILIES: tuple[str, ...]
LOSS_CAUSES: tuple[str, ...]

@final
class Lockstep:
    """Compares the events of two runs. `sites` is an array of csrc/trace/lockstep.h's Site."""

    compares_values: bool
    reports_paths: bool
    def __new__(
        cls, arithmetic: object, other_arithmetic: object, sites: bytes, tolerance: float, exact_side: int, /
    ) -> Lockstep: ...
    @property
    def deck_card(self) -> int: ...
    @property
    def apart(self) -> bool: ...
    @property
    def partings(self) -> int: ...
    @property
    def fork(self) -> int: ...
    def detours(self) -> tuple[tuple[int, int], tuple[int, int]]: ...
    def indexes(self, site: int, /) -> tuple[int, int]: ...
    def walk(self, chunk: bytes, position: int, other_chunk: bytes, other_position: int, /) -> tuple[int, int, int]: ...
    def excuse(self, chunk: bytes, position: int, other_chunk: bytes, other_position: int, /) -> None: ...
    def losses(self) -> list[tuple[int, int, float, int, int, int, bool, bool, bytes]]: ...
