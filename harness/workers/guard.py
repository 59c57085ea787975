"""End the processes of a sandbox, however the harness itself has ended.

They are found in two ways. They start in one process group, where the system has groups. And they
inherit a mark among their environment variables, which also finds one that has left the group or
lost its parent. macOS does not always let us read another process's variables, so there a process
that leaves the group may survive.

Run as a script, this is the guard. It reads the number of the group from its standard input. That
input ends when the harness is gone, even by ``kill -9``. The guard must start quickly, so it
imports little.
"""

import os
import signal
import sys
from contextlib import suppress

_ROUNDS = 20
"""We look for marked processes at most this many times."""


def end_all(mark: str, group: int | None) -> None:
    """Kill the marked processes, their descendants, and the process group."""
    _end_marked(mark)
    if group and sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGKILL)


def _end_marked(mark: str) -> None:
    """Kill the processes that have the environment variable ``mark``, and their descendants.

    We look again after each round of killing, since a process may have started another.
    """
    import psutil

    for _ in range(_ROUNDS):
        doomed = set()
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process not in doomed and mark in process.environ():
                    doomed |= {process, *process.children(recursive=True)}
        if not doomed:
            return
        for process in doomed:
            with suppress(psutil.Error):
                process.kill()


if __name__ == "__main__":
    given = sys.stdin.buffer.read()
    end_all(sys.argv[1], int(given) if given else None)
    with suppress(OSError):
        os.remove(sys.argv[2])  # noqa: PTH107
