"""Takes from Python what it lacks on Windows. With this folder on PYTHONPATH, that holds for child processes too."""

import errno
import os
import select
import signal
import sys

for module in ("fcntl", "grp", "pty", "pwd", "readline", "resource", "termios", "tty"):
    sys.modules[module] = None

_MISSING = {
    os: "O_DIRECTORY O_NOFOLLOW O_NONBLOCK chown fchmod fork geteuid getpgrp getuid killpg mkfifo posix_spawn pread"
    " register_at_fork sched_getaffinity setsid tcgetpgrp wait4",
    # SIGKILL stays, because Python's own `Process.kill` needs it here.
    signal: "SIGALRM SIGCHLD SIGHUP SIGPIPE SIGUSR1 SIGVTALRM alarm pthread_sigmask setitimer",
}
for owner, names in _MISSING.items():
    for name in names.split():
        vars(owner).pop(name, None)


def _select(*_):
    raise OSError(errno.ENOTSOCK, "only a socket can be waited for")


select.select = _select
os.supports_dir_fd.clear()
