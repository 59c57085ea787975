"""The parent's end of one child process that runs calls under a deadline and a memory cap."""

import os
import pickle
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from ..model import Status
from . import worker
from .forking import Forked, ForkServer
from .processes import Guarded, ending

_POLL_SECONDS = 0.05
"""While a worker is busy, its deadline and its memory are checked at this interval."""


class Stopped(NamedTuple):
    """A task that did not return, and the last `worker.note` that it left.

    ``in_call`` says that it was stopped under a deadline, and so within an algorithm's own code.
    """

    status: Status
    reason: str
    note: Any = None
    in_call: bool = False


class Sandbox:
    """Drives one worker. Stopping a call kills the worker and all that it has started."""

    def __init__(
        self,
        *,
        folder: str,
        variables: Mapping[str, str],
        quiet: bool,
        server: ForkServer | None,
        module: str,
    ) -> None:
        """Have the ``server`` fork a worker that has imported the ``module``, or start a new one.

        It works in the caller's ``folder``, so that a relative path means the caller's file.
        """
        server = server if server and server.is_ready() else None
        with worker.using_scratch():
            handle, name = tempfile.mkstemp(prefix="medianbench-")
        self._name = Path(name)
        self._slate = worker.Slate(os.fdopen(handle, "r+b", buffering=0))
        forked = None
        if server:
            with suppress(OSError):
                forked = server.fork(module, quiet)
        self._process: Forked | Guarded = forked or Guarded(
            worker,
            folder,
            variables,
            scratch_file=name,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
        )
        self._send(worker.Setup(slate=name, folder=folder))
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.status() is None

    def _send(self, message: Any) -> None:
        """Send a message. If the worker has died, its exit status shows that later."""
        assert self._process.stdin
        pickled = pickle.dumps(message)
        with suppress(OSError, ValueError):
            self._process.stdin.write(pickled)
            self._process.stdin.flush()

    def _listen(self) -> None:
        """Queue the worker's messages, and then None once its output ends or cannot be read."""
        assert self._process.stdout
        with self._process.stdout as stream, suppress(Exception):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(None)

    def exchange(self, message: Any, memory_cap: int) -> "worker.Job | worker.Reply | Stopped":
        """Send a job, or the result of one that the worker has asked for, and await its answer."""
        self._send(message)
        while True:
            with suppress(queue.Empty):
                return self._replies.get(timeout=_POLL_SECONDS) or self._crashed()
            if not self.alive:
                return self._crashed()
            end, seconds = self._slate.deadline()
            if time.monotonic() > end:
                return self._stop(Status.HUNG, f"gave no answer within {seconds:.3g} s")
            if self._exceeds(memory_cap):
                reason = f"passed the memory cap of {memory_cap >> 20} MiB"
                return self._stop(Status.OUT_OF_MEMORY, reason)

    def _exceeds(self, memory_cap: int) -> bool:
        """Say whether the worker and its descendants together take more bytes than the cap.

        Forked processes share pages, which must count only once. Finding those is slow, so we do it
        only if the sum of the resident sizes exceeds the cap and no single one does.
        """
        tree = []
        resident = []
        with suppress(psutil.Error):
            tree = [root := psutil.Process(self._process.pid), *root.children(recursive=True)]
        for process in tree:
            with suppress(psutil.Error):
                resident.append(process.memory_info().rss)
        if sum(resident) <= memory_cap or max(resident) > memory_cap:
            return sum(resident) > memory_cap
        total = 0
        for process in tree:
            with suppress(psutil.Error):
                info = process.memory_full_info()
                total += getattr(info, "pss", info.uss)  # Only Linux divides shared pages evenly.
        return total > memory_cap

    def _crashed(self) -> Stopped:
        self._process.status(patience=1)
        self.kill()
        status = self._process.status() or 0
        return self._stop(Status.CRASHED, f"crashed its process ({ending(status)})")

    def _stop(self, status: Status, reason: str) -> Stopped:
        """Kill the worker, and read from its slate what it was doing."""
        self.kill()
        if not (in_call := self._slate.deadline()[1] < inf):
            reason = f"outside the timed call, the worker {reason}"
        return Stopped(status, reason, self._slate.note(), in_call)

    def kill(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._name.unlink()

    def __del__(self) -> None:
        with suppress(AttributeError, OSError):
            self._slate.file.close()
            self._name.unlink()  # Windows removes a file only once it is closed.
