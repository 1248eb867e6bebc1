"""Checks for the systems whose Python cannot be run here: the kernels on musl, and the reading of macOS's libraries."""

import random
from typing import NamedTuple

from fanfold.emulation._core import BINARY, UNARY
from fanfold.emulation.machines import MACHINES, machine
from fanfold.pywrap import symbols
from tests.emulation.machines.test_judge import TRUE_FUNCTIONS
from tests.emulation.machines.test_vectors import rows
from tests.portability.targets import ROOT, run

# Each table of vectors, the machine that it is for, and the ending that marks its rows for that machine.
TABLES = (
    ("cdc6400/vectors.tsv", "cdc6400", ""),
    ("cdc6400/vectors.tsv", "cdc6400-rounded", ".r"),
    ("ge635/vectors.tsv", "ge635", ".r"),
    ("ge635/vectors.tsv", "ge635-chopped", ""),
    ("ge635/vectors-library.tsv", "ge635", ""),
    ("ibm1130/vectors.tsv", "ibm1130", ""),
    ("ibm1130/vectors-extended.tsv", "ibm1130-extended", ""),
    ("ibm360/vectors.tsv", "ibm360", ""),
    ("ibm360/vectors-library.tsv", "ibm360", ""),
    ("ibm7094/vectors.tsv", "ibm7094", ""),
)
KERNELS = {name: name for name in (*TRUE_FUNCTIONS, "cotan", "aint", "add", "atan2")} | {
    **{"sub": "subtract", "mul": "multiply", "div": "divide", "pow": "power"},
    **{"alog": "log", "alog10": "log10", "arsin": "asin", "arcos": "acos", "algama": "log_gamma"},
}


class Case(NamedTuple):
    arithmetic: str
    is_double: bool
    kernel: str
    a: int
    b: int
    result: int

    def __str__(self):
        code = (BINARY | UNARY)[self.kernel]
        return f"{self.arithmetic} {self.is_double:d} {self.kernel in BINARY:d} {code} {self.a:032x} {self.b:032x}\n"


def vectors():
    """Yield the simulators' rows that are one kernel on real numbers."""
    for table, name, ending in TABLES:
        for row in rows(table):
            op = row["op"].removesuffix(ending) if row["op"].endswith(ending) else ""
            is_double = op not in KERNELS and op.startswith("d")
            if (kernel := KERNELS.get(op[is_double:])) and row["flag"] == "-":
                words = (int(row[column].replace("-", "0"), 16) for column in ("a", "b", "result"))
                yield Case(machine(name).spec.arithmetic.kernels, is_double, kernel, *words)


def results_of_this_host():
    """Yield random cases of every kernel of every machine that does not take its library from the host."""
    rng = random.Random(0)
    for m in (machine(name) for name in MACHINES if not machine(name).spec.arithmetic.calls_libm):
        for is_double, kind in enumerate((m.real, m.double)):
            for kernel, code in [(name, (UNARY | BINARY)[name]) for name in sorted({*KERNELS.values()})] * 20:
                operands = [kind(rng.uniform(-0.3, 1) * 2 ** rng.randint(-4, 4)) for _ in "ab"]
                with m.watch(stops=False):
                    result = kind(m.numbers.apply(code, *operands[: 1 + (kernel in BINARY)]))
                yield Case(m.spec.arithmetic.kernels, is_double, kernel, *(x.word for x in (*operands, result)))


def check_kernels(target):
    """Link the target's kernels into a static program, and run the vectors and this host's results through it."""
    program, libraries = target.folder / "calculator", sorted((target.folder / "build" / "emulation").glob("lib*.a"))
    source = ROOT / "tests" / "portability" / "calculator.c"
    run(*target.compiler, "-static", "-O2", "-I", ROOT / "emulation" / "csrc", source, *libraries, "-o", program)
    simulated, hosts = list(vectors()), list(results_of_this_host())
    cases = simulated + hosts
    answers = run(program, input="".join(map(str, cases))).split()
    wrong = [(case, answer) for case, answer in zip(cases, answers, strict=True) if int(answer, 16) != case.result]
    assert not wrong, (len(wrong), wrong[:5])
    return f"{len(simulated):,} vectors and {len(hosts):,} of this host's results come out"


def check_variables(target):
    """Have the target's compiler lay out storage of known sizes as gfortran would, and read the sizes back."""
    sizes = {"block_": 4000, "__BLNK__": 48, "table.1": 32, "unset.2": 800}
    source = """
        char block_[4000], __BLNK__[48];
        static char table[32] __asm__("_table.1") = {1}, unset[800] __asm__("_unset.2");
        char *use(int n) { return n ? table : unset; }
    """
    own, library = target.folder / "own.o", target.folder / "own.so"
    run(*target.compiler, "-O2", "-fcommon", "-c", "-xc", "-", "-o", own, input=source)
    glue = (ROOT / "pywrap" / "native" / "glue.c", "-Wall", "-Wextra", "-Werror")
    run(*target.compiler, "-shared", "-Wl,-undefined,dynamic_lookup", own, *glue, "-o", library)
    storage = symbols.static_storage(library)
    found = {name: size for _, size, name in symbols.defined_by(own, storage)}
    assert found.keys() == sizes.keys(), found
    assert all(size <= found[name] < size + 16 for name, size in sizes.items()), found
    assert "fanfold_generation" in {name for _, _, name in storage}
    return "the glue for gfortran compiles too, and a library's variables are found"
