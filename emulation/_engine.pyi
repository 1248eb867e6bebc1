"""The register machine. `csrc/vm/instructions.h` is its manual."""

from typing import Any, final

INSTRUCTIONS: str  # "NAME:signature" for each opcode, in order
INSTRUCTION_BYTES: int
OPERAND_LIMIT: int
SPARE_CELLS: int
MOST_CELLS: int
CELL_BYTES: int
MOST_LOANS: int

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
    def run(self, fast_path: FastPath = ..., /) -> int: ...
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

@final
class Converter:
    """Converts the ordinary values of one type, and declines the rest. csrc/calls/converter.h explains it."""

    def __new__(
        cls,
        type: int,  # 0 INTEGER, 1 LOGICAL, 2 REAL, 3 DOUBLE PRECISION
        kind: object,
        arithmetic: object,
        integers: object,
        word_bits: int,
        is_host: bool,
        is_narrower: bool,
        classes: tuple[Any, Any, Any],  # of the machine's numbers, of NumPy's arrays, and of NumPy's integers
        /,
    ) -> Converter: ...
    def word(self, value: object, /) -> int | None: ...
    def convert(self, array: object, words: object, first: int, /) -> int | None:
        """Fill in words from element `first` on, and return where it stopped; or None if it takes no such array."""
    def update(self, array: object, before: object, after: object, /) -> bool:
        """Store the words that have changed, and return whether it could store them all."""

@final
class DirectCall:
    """Calls one routine of a library. csrc/calls/direct_call.c explains it."""

    def __new__(
        cls,
        vm: Vm,
        linkage: tuple[int, int, int, int],  # the gate, and the registers `called`, of the procedure and of the result
        spare_registers: tuple[int, ...],
        workspace: tuple[int, int],
        most_steps: int,
        # Each has a converter, a register, a shape, an anchor and its extents.
        parameters: tuple[tuple[Converter, int, tuple[int, int, int, int], int, tuple[int, ...]], ...],
        result: Converter | None,
        /,
    ) -> DirectCall: ...
    @property
    def status(self) -> int: ...
    @property
    def steps_taken(self) -> int: ...
    def call(self, values: tuple[object, ...], /) -> Any:
        """Return the result; or NotImplemented if it declines the values, or Ellipsis if the call is suspended."""
    def collect(self) -> bool:
        """Read the arguments of a suspended call that has returned. Return whether it could update every array."""
    def result(self) -> Any: ...
    def release_arrays(self) -> None: ...
    def argument(self, position: int, is_before: bool, /) -> tuple[tuple[int, ...], bytes]:
        """Return the shape of one of the last call's arguments, and its words, of 16 bytes each."""
    def call_rows(
        self, columns: tuple[tuple[object, object], ...], results: object, row: int, has_returned: bool, /
    ) -> int:
        """Make a call for each row from `row` on, and return the row whose call is suspended, or else their count.

        A column holds an argument's words before and after the calls. `has_returned` says that the call for `row` was
        suspended and has since been served.
        """

# The names of csrc/vm/enumerations.h, in order.
VM_STATUSES: tuple[str, ...]
SITE_KINDS: tuple[str, ...]
EVENT_ROLES: tuple[str, ...]
LOCKSTEP_FINDINGS: tuple[str, ...]
OPERATION_FAMILIES: tuple[str, ...]
LOSS_CAUSES: tuple[str, ...]

# The names of csrc/io/enumerations.h, in order.
ITEM_KINDS: tuple[str, ...]
CONVERSION_METHODS: tuple[str, ...]
READ_STEPS: tuple[str, ...]

@final
class FastPath:
    """Carries out ordinary READ and WRITE statements. io/lending.py and io/fast_plans.py define its arguments."""

    def __new__(cls, planner: object, tables: tuple[object, ...], /) -> FastPath: ...
    @property
    def is_lent(self) -> bool: ...
    def answer(self, permit: tuple[object, ...] | None, /) -> None:
        """Give the statement that has just asked its permit, or refuse it for a while."""
    def report(self) -> Any:
        """Return the `Report` of the statements that have ended since the last one, or None if none has."""
    def give_up(self) -> tuple[int, bytes] | None:
        """End the loans and permits. Return the permit and the packed items of a statement that is under way."""
    def serve_compiled(self, read_field: int, write_field: int, /) -> tuple[int, int]:
        """Take the addresses of libgfortran's conversions, and return those of its `CompiledCalls` and of itself."""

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
