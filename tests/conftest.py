import getpass
import os
import signal
import tempfile

from hypothesis import settings

import fanfold  # noqa: F401 (an editable build is brought up to date here, and not by several workers at once)
import tests.environment  # noqa: F401 (it ends the run at once if FANFOLD_REFERENCE names a missing folder)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# Builds are kept from one test run to the next, but not among the user's own.
if "FANFOLD_CACHE" not in os.environ:
    os.environ["FANFOLD_CACHE"] = f"{tempfile.gettempdir()}/fanfold-tests-{getpass.getuser()}"

# A shell's background job starts with SIGINT ignored, and the tests of Ctrl-C would then wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)
