"""Most counts are derived from a few counters. Here every statement is also counted by itself, at its trap."""

import random
from collections import Counter

import pytest

from fanfold.emulation.runtime.debugging import Debugger, TrapKind
from fanfold.harness.debug.control import Control
from fanfold.harness.run.api import choose_side, execute, gather
from fanfold.harness.run.backends import Options
from tests.environment import sweep_size


class Tally(Debugger):
    def __init__(self):
        self.counts = Counter()

    def supervise(self, state, run):
        self._traps = {each.routine: each.traps for each in state.executable.traps}
        for each in state.executable.traps:
            for register in (each.stepping, *each.loops):
                state.vm[register] = 1
        run()

    def trapped(self, routine, number):
        trap = self._traps[routine][number]
        self.counts[trap.statement.place.line] += trap.kind is TrapKind.STATEMENT

    def went_on(self):
        pass


def tangle(seed):
    """A program of loops, jumps and calls, which soon stops: by a STOP, a wild subscript or the end of its cards."""
    chance, labels = random.Random(seed), iter(range(1, 9999))

    def statements(depth, exits, may_call):
        own = [next(labels) for _ in range(chance.randint(1, 4))]
        for at, label in enumerate(own):
            ahead = [*own[at + 1 :], *exits] or [9999]
            to, test = (lambda: chance.choice(ahead)), f"MOD(K,{chance.randint(2, 7)})"  # noqa: B023
            choices = ["K=K+1", "K=K+3", f"IF ({test}.EQ.0) K=K+1", f"IF ({test}.EQ.0) GO TO {to()}", "CONTINUE"]
            choices += [f"IF ({test}-1) {to()},{to()},{to()}", f"GO TO ({to()},{to()}),{test}", "A(1+K/900*99999)=0."]
            choices += ["CALL S", "X=F(X)", "READ (5,*,END=9999) X"] if may_call else ["IF (K.GT.2000) STOP"]
            if depth < 3 and chance.random() < 0.45:
                end, index = next(labels), "IJL"[depth]
                yield f"{label:5} DO {end} {index}=1,{chance.choice(['2', '30', test, '9,2'])}"
                if chance.random() < 0.3:
                    yield f"      {chance.choice([f'A({index})=A({index})+1.', f'A(1+{index}/20*K/500*99999)=0.'])}"
                else:
                    yield from statements(depth + 1, [end, *(ahead if chance.random() < 0.4 else ())], may_call)
                yield f"{end:5} CONTINUE"
            else:
                yield f"{label:5} {chance.choice(choices)}"

    head = ["      COMMON K,A(30)"]
    cards = [
        *head,
        " 9998 K=K+7",
        *statements(0, [], True),
        "      IF (K.LT.3000) GO TO 9998",
        " 9999 STOP",
        "      END",
    ]
    for heading in ("SUBROUTINE S", "FUNCTION F(Y)"):
        cards += [f"      {heading}", *head, "      F=1.", *statements(0, [], False), " 9999 RETURN", "      END"]
    return "\n".join(cards) + "\n"


@pytest.mark.parametrize("machine", ["ibm360", "ieee32"])
@pytest.mark.parametrize("seed", range(sweep_size(8, 600)))
def test_derived_counts_equal_direct_ones(seed, machine):
    inputs, tally = gather(tangle(seed), ["1", "2", "3"] * 9), Tally()
    side = choose_side(inputs.program, machine=machine)
    counts = execute(inputs, side, options=Options(coverage=True)).run.coverage._counts
    execute(inputs, side, options=Options(debugger=tally))
    assert {each.line: each.times for each in counts if not each.branch} == {
        each.line: tally.counts[each.line] for each in counts if not each.branch
    }
    assert min(each.times for each in counts) >= 0


@pytest.mark.parametrize("seed", range(sweep_size(4, 100)))
def test_counters_and_idle_traps_change_no_result(seed):
    inputs = gather(tangle(seed).replace(" 9999 STOP", " 9999 PRINT *,K,A"), ["1", "2", "3"] * 9)
    ways = Options(), Options(coverage=True), Options(debugger=Control(on_stop=lambda: None))
    runs = [execute(inputs, choose_side(inputs.program), options=each).run for each in ways]
    assert len({(run.printout, str(run.stop)) for run in runs}) == 1


@pytest.mark.parametrize("limit", [1000, 1001, 70_000])
def test_a_run_that_is_cut_off(limit):
    cards = ["      DIMENSION A(7)", "    1 K=K+1", "      DO 2 I=1,K", "    2 A(1)=I", "      GO TO 1", "      END"]
    inputs = gather("\n".join(cards) + "\n")
    run = execute(inputs, choose_side(inputs.program), options=Options(coverage=True, max_steps=limit)).run
    laps, loops, passes, jumps = (each.times for each in run.coverage._counts if not each.branch)
    # Lap K takes K steps: one for each pass after the first, and one for the GO TO.
    assert laps * (laps - 1) // 2 <= limit < laps * (laps + 1) // 2
    assert (loops, passes) == (laps, limit + 1)
    assert jumps in (laps - 1, laps)
