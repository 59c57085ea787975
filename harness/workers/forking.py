"""The harness's end of a fork server, and of the workers that it forks."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Hashable, Mapping
from contextlib import suppress

import psutil

from . import fork_server
from .processes import Guarded

CAN_FORK = sys.platform == "linux"
_LONGEST_REPORT = 100
"""A message from the server or from a worker's keeper has at most this many bytes."""

_ENDING_SECONDS = 10
"""After killing a worker, we wait this long for its exit status."""


class Forked:
    """A worker that a fork server has started. It has the same interface as `Guarded`."""

    def __init__(self, control: socket.socket, module: str, quiet: bool) -> None:
        """Ask for a worker that has imported a module. Raise `OSError` if the server is gone."""
        self._status: int | None = None
        self._lock = threading.Lock()
        self._reports, their_reports = socket.socketpair(type=socket.SOCK_SEQPACKET)
        their_input, our_output = os.pipe()
        our_input, their_output = os.pipe()
        self.stdin = os.fdopen(our_output, "wb")
        self.stdout = os.fdopen(our_input, "rb")
        their_errors = os.open(os.devnull, os.O_WRONLY) if quiet else os.dup(2)
        theirs = [their_input, their_output, their_errors, their_reports.detach()]
        try:
            socket.send_fds(control, [module.encode()], theirs)
        finally:
            for handle in theirs:
                os.close(handle)
        if not (report := self._reports.recv(_LONGEST_REPORT)):
            raise ChildProcessError("the fork server has ended")
        self.pid = int(report)

    def status(self, patience: float = 0) -> int | None:
        """Return the exit status, or None if the worker still runs after so many seconds."""
        with self._lock, suppress(TimeoutError, BlockingIOError):
            if self._status is None:
                self._reports.settimeout(patience)
                self._status = int(self._reports.recv(_LONGEST_REPORT) or 1)
                self._reports.close()
        return self._status

    def kill(self) -> None:
        """End the worker. Its keeper reports once all that it has started has ended too."""
        if self.status() is None:
            with suppress(psutil.Error):
                psutil.Process(self.pid).kill()
            self.status(_ENDING_SECONDS)
        with suppress(OSError):
            self.stdin.close()


class ForkServer:
    """A fork server, which starts at once and imports in the background."""

    def __init__(self, folder: str, variables: Mapping[str, str]) -> None:
        self._control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._answer: bytes | None = None
        self._waiting = threading.Lock()
        with theirs:
            self.process = Guarded(
                fork_server,
                folder,
                variables,
                stdin=theirs,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def is_ready(self) -> bool:
        """Wait for the end of its imports, and say whether it has survived them."""
        with self._waiting, suppress(OSError):
            if self._answer is None:
                self._answer = self._control.recv(_LONGEST_REPORT)
        return self._answer == fork_server.READY

    def fork(self, module: str, quiet: bool) -> Forked:
        return Forked(self._control, module, quiet)

    def close(self) -> None:
        self.process.kill()
        self._control.close()


class ForkServers:
    """The fork servers of this process. Pools that overlap in time share them."""

    def __init__(self) -> None:
        self._users: set[Hashable] = set()
        self._servers: dict[Hashable, ForkServer] = {}
        self._lock = threading.Lock()

    def join(self, user: Hashable) -> None:
        """Keep the servers running until this user leaves."""
        with self._lock:
            self._users.add(user)

    def leave(self, user: Hashable) -> None:
        with self._lock:
            self._users.discard(user)
            while self._servers and not self._users:
                self._servers.popitem()[1].close()

    def server_for(self, code: str, folder: str, variables: Mapping[str, str]) -> ForkServer:
        """Find or start the server for this version of our code and these variables."""
        key = code, frozenset(variables.items())
        with self._lock:
            if key in self._servers and self._servers[key].process.status() is not None:
                self._servers.pop(key).close()
            if key not in self._servers:
                self._servers[key] = ForkServer(folder, variables)
            return self._servers[key]


SERVERS = ForkServers()
