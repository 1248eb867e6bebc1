"""`python -m tests.portability [SYSTEM]...` builds for each system, runs what can be run, and says what that was."""

import os
import sys

from tests.portability.targets import TARGETS
from tests.portability.without_python import check_kernels, check_variables

ARITHMETIC_AND_ENGINE = (
    "tests/emulation/machines",
    "tests/emulation/runtime",
    "--ignore=tests/emulation/runtime/test_listings.py",  # which needs gfortran
    "tests/emulation/codegen",
    "tests/emulation/target/test_simd.py",
)

# QEMU takes six minutes over all of those, so by default it runs these.
SAMPLE = (
    *(f"tests/emulation/machines/test_{name}.py" for name in ("vectors", "judge", "true_values")),
    *(f"tests/emulation/runtime/test_{name}.py" for name in ("decks", "machines", "minus_zero")),
    "tests/emulation/target/test_simd.py",
)


def run_tests(target):
    tests = SAMPLE if target.name == "aarch64" and os.environ.get("FANFOLD_SWEEP") != "full" else ARITHMETIC_AND_ENGINE
    target.python("-m", "pytest", "-q", "-p", "no:cacheprovider", *tests)
    return f"the tests of the arithmetic and the engine pass under {target.emulator}"


def use_every_command(target):
    target.python("tests/portability/everyday_use.py", "--no-translating")
    return f"the commands work under {target.emulator}, but for translate: Wine 8 cannot start Ruff"


CHECKS = {
    "macos-arm64": (check_variables,),
    "macos-x86_64": (check_variables,),
    "musl": (check_kernels,),
    "aarch64": (run_tests,),
    "windows": (run_tests, use_every_command),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - TARGETS.keys():
        sys.exit(f"{', '.join(unknown)}: the systems are {', '.join(TARGETS)}")
    for name in sys.argv[1:] or TARGETS:
        TARGETS[name].build()
        print(f"{name}: compiles without a warning", flush=True)
        for check in CHECKS[name]:
            print(f"{name}: {check(TARGETS[name])}", flush=True)
