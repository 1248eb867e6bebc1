"""Every instruction set's array kernels give the words and faults of the scalar kernels."""

import numpy as np
import pytest

from fanfold.emulation._core import INSTRUCTION_SETS
from fanfold.emulation.machines import MACHINES, machine
from fanfold.emulation.target.array_buffers import Cells, cell_type
from fanfold.emulation.target.scalars import BINARY
from tests.emulation.machines.test_judge import operand_pairs
from tests.environment import sweep_size

SCALAR_KERNELS = len(INSTRUCTION_SETS)
OPERATIONS = ("add", "subtract", "multiply", "divide")


def outcome(instruction_set, operation, kind, left, right):
    result = Cells(kind, np.empty(max(len(left), len(right)), cell_type(kind, True)), True)
    strips = Cells(kind, left, False).strip(), Cells(kind, right, False).strip(), result.strip()
    return kind.machine.numbers.map_binary(BINARY[operation], *strips, instruction_set), result.data.tobytes()


FORMATS = [(name, "real") for name in MACHINES if machine(name).real.word_bits <= 64]


@pytest.mark.parametrize(("name", "precision"), [*FORMATS, ("ibm360", "double"), ("ibm1130", "double")])
def test_all_paths_give_the_same_words(name, precision):
    kind, rng = getattr(machine(name), precision), np.random.default_rng(0)
    dtype, count = cell_type(kind, False), sweep_size(300, 4_000)
    boundary = np.array([[a.word, b.word] for a, b in operand_pairs(kind, count)], dtype)
    any_bits = rng.integers(0, 2**kind.word_bits, (count // 3, 2), dtype)
    ordinary = kind.machine.array(rng.choice([-1, 1], 8 * count) * 2 ** rng.uniform(-10, 10, 8 * count), kind).words
    # An unusual element sends its whole block to the scalar kernels, so the odd pairs go one at a time.
    cases = [(np.full(17, a), np.full(17, b)) for a, b in (*boundary, *any_bits)]
    cases += [(ordinary, np.roll(ordinary, shift)) for shift in range(sweep_size(8, 100))]
    cases += [(ordinary, ordinary[:1]), (ordinary[:1], ordinary)]
    for operation in OPERATIONS:
        for left, right in cases:
            expected = outcome(SCALAR_KERNELS, operation, kind, left, right)
            for place, instruction_set in enumerate(INSTRUCTION_SETS):
                same = outcome(place, operation, kind, left, right) == expected
                assert same, f"{instruction_set} {operation} {left[0]:X} {right[0]:X} ({len(left)})"
