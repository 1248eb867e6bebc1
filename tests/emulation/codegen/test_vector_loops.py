"""A loop that runs on the vector kernels must do just what its ordinary form does. Tracing gives the ordinary form."""

import random

import numpy as np
import pytest

from fanfold.emulation.io.job import Job
from fanfold.emulation.runtime.interpreter import Interpreter
from fanfold.emulation.runtime.trace_events import Tracing
from tests.emulation.runtime.running import compiled
from tests.environment import sweep_size

MACHINES = ["ibm360", "cdc6400", "ibm1130-extended", "ibm1620", "univac1108", "ieee32", "ieee64", "ge635+ieee32"]
SUBSCRIPTS = ["I", "I", "I", "I+1", "I-1", "2*I-1", "151-I", "J", "I+150"]

# X and Y overlap, and F is an element of both.
FRAME = """
    {type} A(300),B(3,300),T
    DO 1 I=1,300
    A(I)=1./FLOAT(I+2)
    DO 1 J=1,3
    1 B(J,I)=FLOAT(I-J*40)/7.
    A({odd})={value}
    CALL WORK(A,A({offset}),B,A({element}),T)
    PRINT 3,A,B,T
    3 FORMAT(1X,3Z33)
    END
    SUBROUTINE WORK(X,Y,B,F,U)
    {type} X(300),Y(300),B(3,300),F,T,U,C(300)
    T=0.3
    DO 8 I=1,300
    8 C(I)=X(I)+1.
    DO 9 J=1,2
    DO 9 I=2,{last}
    {statements}
    9 CONTINUE
    U=T+C(7)+FLOAT(I)
    END
"""


def run(text, machine, max_steps=None, **options):
    """Returns all that can be seen of a run, and the number of passes that the vector kernels made."""
    executable, made = compiled(text, machine, **options), []

    def start(job):
        made.append(Interpreter(executable, job, max_steps=max_steps))
        made[0].run()

    done = Job(executable.target.machine, ()).run(start)
    return (done.records, done.warnings, str(done.stop), [str(each) for each in done.faults]), made[0].vm.vector_passes


def operand(draw):
    subscript = draw.choice(SUBSCRIPTS)
    return draw.choice([f"X({subscript})", "Y(I)", f"B(J,{subscript})", f"B(3,{subscript})", "C(I)", "C(I)", "F", "T"])


def statement(draw):
    target, left, right = (operand(draw) for _ in range(3))
    first, second = draw.choices("+-*/", k=2)
    return draw.choice([f"{target}={left}", *[f"{target}={draw.choice(['', '-'])}{left}{first}{right}{second}F"] * 4])


@pytest.mark.parametrize("machine", MACHINES)
def test_random_loops_do_the_same_in_either_form(machine):
    draw, vectorised = random.Random(machine), 0
    for _ in range(sweep_size(20, 200)):
        text = FRAME.format(
            type=draw.choice(["REAL", "REAL", "DOUBLE PRECISION"]),
            odd=draw.randint(1, 300),
            value=draw.choice(["0.", "1.E37", "1.E-37", "2HAB", "1."]),
            offset=draw.choice([1, 2, 150, 150, 150]),
            element=draw.choice([5, 300, 300, 300]),
            last=draw.choice([20, 100, 150]),
            statements="\n".join(statement(draw) for _ in range(draw.randint(1, 2))),
        )
        quick, made = run(text, machine)
        assert quick == run(text, machine, tracing=Tracing.OPERATIONS)[0], text
        vectorised += made > 299  # which the loop that fills C makes
    assert vectorised > 1


AXPY = """
    DIMENSION X(400),Y(400)
    DO 1 I=1,400
    X(I)=FLOAT(I)/3.
    1 Y(I)=1./FLOAT(I)
    DO 2 J=1,300
    DO 2 I=1,400
    2 Y(I)=Y(I)+0.7*X(I)
    PRINT 3,Y
    3 FORMAT(1X,Z8)
    END
"""


def test_a_vector_loop_gives_numpys_words_across_pauses():
    index = np.arange(1, 401, dtype=np.float32)
    y = 1 / index
    for _ in range(300):
        y += np.float32(0.7) * (index / 3)
    (records, *_), passes = run(AXPY, "ieee32")
    assert [int(each, 16) for each in records] == y.view(np.uint32).tolist()
    assert passes == 300 * 399


def test_each_pass_counts_as_a_step():
    text, jumps_back = AXPY.replace("PRINT 3,Y", ""), 399 + 299 + 300 * 399
    assert "endless loop" in run(text, "ieee32", max_steps=jumps_back - 1)[0][2]
    assert run(text, "ieee32", max_steps=jumps_back)[0][2] == "None"
