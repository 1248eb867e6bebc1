"""Makes routines that count, subscript and test in random ways, and that show if a local lasts when it should."""

from itertools import count
from random import Random

BASES = ("N", "K", "L")  # each stays from 1 to 6
RELATIONS = (".LT.", ".LE.", ".EQ.", ".NE.", ".GE.", ".GT.")


def indexing_program(seed, routines=8):
    """Return a program that calls each routine with several sizes, and prints a digest of all that it has read."""
    random = Random(seed)
    calls = (card for n in range(routines) for card in (f"CALL X{n}(MOD(J*5,6)+1,M)", "WRITE(6,20) M"))
    cards = [*(f"      {each}" for each in ("M=1", "DO 10 J=1,8", *calls)), "   10 CONTINUE", "   20 FORMAT(1X,I8)"]
    cards.append("      END")
    for n in range(routines):
        start = ["INTEGER T,W(8),V(8,8)", "K=MOD(M,6)+1", "L=1", "KP=K+1", "KM=N-1", "X=MOD(M,3)"]
        body = _block(random, count(10), (), random.randint(4, 10))
        cards += (
            each if each[0] == " " else f"      {each}" for each in (f"SUBROUTINE X{n}(N,M)", *start, *body, "END")
        )
    return "\n".join(cards) + "\n"


def _block(random, labels, indices, length):
    return [card for _ in range(length) for card in _statements(random, labels, indices)]


def _statements(random, labels, indices):
    pick, label, base = random.choice, next(labels), random.choice([*BASES, *indices, *indices])
    subscript = pick([base, base, f"{base}+1", "KP", "KM+1", "1"])
    element = pick([f"W({subscript})", f"V({subscript},{pick([*BASES, *indices])})"])
    test = pick([f"{pick([base, 'KP', 'KM'])}{pick(RELATIONS)}{pick([*BASES, '1', '2'])}", f"X{pick(RELATIONS)}1."])
    other = pick([test, f".NOT.{test}", f"{test}.OR.L.EQ.1", f"{test}.AND.KM.GE.1"])
    index, end = f"I{len(indices)}", f"{label:>5} CONTINUE"
    first, last = pick(["1", "1", "2", "KP", base]), pick(["KM", "6", base, "N"])
    first = "1" if first == "KP" and last == "6" else first
    chance = random.random() if len(indices) < 2 else random.uniform(0.3, 1)
    if chance < 0.2:
        guards = [f"IF({last}{pick(['.LT.', '.LT.', '.LE.'])}{first}) GO TO {label + 500}"] * (random.random() < 0.6)
        body = _block(random, labels, (*indices, index), random.randint(1, 3))
        return [*guards, f"DO {label} {index}={first},{last}", *body, end, f"{label + 500:>5} CONTINUE"]
    if chance < 0.3:
        return [f"IF({test}) GO TO {label}", *_block(random, labels, indices, 2), end]
    return pick(
        [
            [f"{pick('KL')}={pick([f'MOD(M+{base},6)+1', f'MIN0({base},6)', '1', 'L', 'N', '7-N'])}"],
            [pick(["KP=K+1", "KM=N-1", "KM=K-1", "IF(L.LT.6) L=L+1"])],
            [f"{element}=M"],
            [f"M=MOD(M*7+{pick([element, element, base, 'KP'])},997)"],
            [f"IF({test}) T=M", pick(["CONTINUE", "L=N", "M=M+1"]), f"IF({other}) M=M+MOD(T,5)"],
            [f"DO {label} {index}={pick('12')},{pick(['8', '8', 'N', '7'])}", f"{label:>5} W({index})=M+{index}"],
        ]
    )
