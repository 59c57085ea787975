"""Start a Python process that cannot outlive the harness."""

import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from . import guard


class Guarded:
    """A process that runs the function ``serve`` of a module.

    A second process, the guard, kills it if the harness ends first. See ``guard.py``.
    """

    def __init__(
        self,
        module: ModuleType,
        folder: str,
        variables: Mapping[str, str],
        scratch_file: str = "",
        **streams: Any,
    ) -> None:
        """Start both. The guard removes ``scratch_file`` if the harness ends without doing so."""
        self._mark = f"MEDIANBENCH_SANDBOX_{secrets.token_hex(8).upper()}"
        # The guard starts first, so that the process is never without one.
        self._guard = _start(
            [guard.__file__, self._mark, scratch_file],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._process = _start(
            ["-c", f"from {module.__name__} import serve; serve()"],
            cwd=folder if Path(folder).is_dir() else os.sep,
            env={**variables, self._mark: "1"},
            **streams,
        )
        self.pid = self._process.pid
        self.stdin = self._process.stdin
        self.stdout = self._process.stdout
        assert self._guard.stdin
        with suppress(OSError):
            self._guard.stdin.write(b"%d" % self.pid)
            self._guard.stdin.flush()

    def status(self, patience: float = 0) -> int | None:
        """Return the exit status, or None if the process still runs after so many seconds."""
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(patience) if patience else self._process.poll()
        return None

    def kill(self) -> None:
        """End the process, all that it has started, and the guard."""
        if self._guard.returncode is None:
            guard.end_all(self._mark, self.pid)
        for process in self._process, self._guard:
            process.kill()
            process.wait()
            if process.stdin:
                with suppress(OSError):
                    process.stdin.close()


def _start(arguments: list[str], **settings: Any) -> subprocess.Popen[bytes]:
    """Start Python apart from our terminal, so that Ctrl-C and a hang-up reach only the harness."""
    if sys.platform == "win32":
        settings["creationflags"] = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    command = [sys.executable, "-P", *arguments]
    return subprocess.Popen(command, start_new_session=True, **settings)


def ending(status: int) -> str:
    """Put an exit status in words. Windows reports a crash by a large one, known in hex."""
    if status < 0:
        description = signal.strsignal(-status) or f"signal {-status}"
        return description.removesuffix(f": {-status}")  # macOS adds the number.
    return f"exit status 0x{status:X}" if status > 255 else f"exit status {status}"
