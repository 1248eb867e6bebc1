"""Takes from Python what it lacks on Windows. With this folder on PYTHONPATH, that holds for child processes too."""

import errno
import os
import re
import select
import signal
import sys

for module in ("fcntl", "grp", "pty", "pwd", "readline", "resource", "termios", "tty"):
    sys.modules[module] = None

_MISSING = {
    os: "O_(CLOEXEC|DIRECTORY|NOFOLLOW|NONBLOCK)|(f|l)?chown|fchmod|fdatasync|fork.*|f?statvfs|fwalk|[gs]ete?[gu]id"
    "|getloadavg|[gs]etpg(id|rp)|[gs]etsid|killpg|lockf|mkfifo|nice|openpty|posix_.*|p(read|write)v?|register_at_fork"
    "|sched_.*|sendfile|sysconf|tc[gs]etpgrp|ttyname|wait[34]?",
    # SIGKILL stays, because Python's own `Process.kill` needs it here.
    signal: "SIG(ALRM|CHLD|CONT|HUP|PIPE|QUIT|STOP|TSTP|USR.|VTALRM|WINCH)|alarm|pause|pthread_.*|[gs]etitimer",
}
for owner, names in _MISSING.items():
    for name in dir(owner):
        if re.fullmatch(names, name):
            delattr(owner, name)


def _select(*_):
    raise OSError(errno.ENOTSOCK, "only a socket can be waited for")


select.select = _select
os.supports_dir_fd.clear()
