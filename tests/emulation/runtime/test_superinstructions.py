"""The steps for pairs of instructions must do what the instructions do. `--diagnose` puts other code between them."""

import random

import pytest

from fanfold.emulation.machines import MACHINES
from tests.emulation.runtime.running import run
from tests.environment import sweep_size

FRAME = """
    COMMON L,K(6),A(6),X,Y
    DO 1 I=1,6
    A(I)=FLOAT(I-2)*{scale}
    1 K(I)=(I-3)*{factor}
    L=-K(3)
    M=1
    X=A(6)
    Y=A(4)
    DO 9 N=1,3
    DO 9 I=2,6,2
    {statements}
    9 CONTINUE
    PRINT 3,L,M,K,A,X,Y
    3 FORMAT(1X,3Z33)
    END
"""


def statement(draw):
    i, j, k = draw.choices(["L", "M", "K(I)", "K(I-1)", "K(N)"], k=3)
    x, y, z = draw.choices(["X", "Y", "A(I)", "A(N)"], k=3)
    first, second = draw.choices("+-*/", k=2)
    return draw.choice(
        [
            f"{i}={j}",
            f"{i}={j}{draw.choice('+-*')}{k}{draw.choice('+-')}I",
            f"{i}={j}{draw.choice('+-*')}{k}",
            f"IF ({i}.{draw.choice(['LT', 'LE', 'EQ', 'NE'])}.{j}) M=M+1",
            f"IF ({i}-{j}) 9,9,9",
            f"{x}={y}",
            f"{x}=({y}{first}X){second}Y",
            f"{x}={z}{first}(X{second}Y)",
        ]
    )


@pytest.mark.parametrize("machine", MACHINES)
def test_pairs_do_what_single_instructions_do(machine):
    draw = random.Random(machine)
    for _ in range(sweep_size(4, 200)):
        statements = "\n".join(statement(draw) for _ in range(6))
        text = FRAME.format(scale=draw.choice(["0.3", "1.E30"]), factor=draw.choice([1, 3000]), statements=statements)
        runs = run(text, machine), run(text, machine, diagnose=True)
        outcomes = [(each.records, [str(fault) for fault in each.faults], str(each.stop)) for each in runs]
        assert outcomes[0] == outcomes[1], text
