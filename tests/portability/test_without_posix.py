"""Everything but the gfortran way works on a Python that has none of POSIX, in a locale that has only ASCII."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_every_command_works(tmp_path):
    environment = os.environ | {
        "PYTHONPATH": str(HERE / "without_posix"),
        "LC_ALL": "C",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONUTF8": "0",
        # Text that is read or written in the locale's encoding is an error, even while it happens to be ASCII.
        "PYTHONWARNDEFAULTENCODING": "1",
        "FANFOLD_CACHE": str(tmp_path),
    }
    command = [sys.executable, HERE / "everyday_use.py"]
    done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=600)
    assert done.stdout == b"every command works\n", done.stderr.decode(errors="replace")
