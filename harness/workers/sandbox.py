"""One child process that runs calls for its parent, under a deadline and a memory cap."""

import ctypes
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple

import psutil
from numba.core import event

_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1
_to_parent: IO[bytes] | None = None


class Stopped(NamedTuple):
    """A call that did not return: "timeout", "memory" or "crash", and the last `phase` note."""

    kind: str
    reason: str
    note: Any


def phase(note: Any, seconds: float | None = None) -> None:
    """Tell the parent, if there is one, what starts now and how long it may take."""
    _send("phase", (note, seconds))


def stop_the_clock() -> None:
    """What follows does not count towards the deadline of this phase."""
    _send("clock", False)


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    """Stops the clock while Numba compiles, so that a first call is not taken for a hang."""

    def on_start(self, _started: Any) -> None:
        stop_the_clock()

    def on_end(self, _ended: Any) -> None:
        _send("clock", True)


def _send(kind: str, content: Any) -> None:
    if _to_parent:
        _to_parent.write(pickle.dumps((kind, content)))
        _to_parent.flush()


class Sandbox:
    """The parent's end. After a call is stopped, the sandbox is dead."""

    def __init__(self) -> None:
        # In a session of its own, the child misses Ctrl-C, and dies with whatever it started.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as stream, suppress(Exception):
            while True:
                self._messages.put(pickle.load(stream))
        self._messages.put(("ended", None))

    def call(self, function: Callable[..., Any], args: tuple[Any, ...], memory_cap: int) -> Any:
        """What the function returns, or `Stopped`. What it raises is raised here."""
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(pickle.dumps((function, args)))
            self._process.stdin.flush()
        note, seconds, used, stops, polled = None, None, 0.0, 0, time.monotonic()
        while True:
            before = time.monotonic()
            kind, content = self._next_message()
            used += 0 if stops else time.monotonic() - before
            if kind == "returned":
                return content
            if kind == "raised":
                raise content
            if kind == "ended":
                return self._crashed(note)
            if kind == "phase":
                (note, seconds), used, stops = content, 0.0, 0
            elif kind == "clock":
                stops += -1 if content else 1
            if time.monotonic() < polled + _POLL_SECONDS or not self._messages.empty():
                continue
            polled = time.monotonic()
            if not self.alive:
                return self._crashed(note)
            if seconds is not None and used > seconds:
                self.kill()
                return Stopped("timeout", f"gave no answer within {seconds:g} s", note)
            if self._resident() > memory_cap:
                self.kill()
                return Stopped("memory", f"passed the memory cap of {memory_cap >> 20} MiB", note)

    def _next_message(self) -> tuple[str, Any]:
        try:
            return self._messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return "nothing", None

    def _resident(self) -> int:
        with suppress(psutil.Error):
            return int(psutil.Process(self._process.pid).memory_info().rss)
        return 0

    def _crashed(self, note: Any) -> Stopped:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self.kill()
        status = self._process.returncode
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return Stopped("crash", f"crashed its process ({cause})", note)

    def kill(self) -> None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()


def serve() -> None:
    """The child's end. What the calls print goes to standard error, clear of the protocol."""
    global _to_parent
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    logging.getLogger("medianbench").disabled = True
    event.register("numba:compiler_lock", _CompilerWatch())
    _die_with_parent()
    while from_parent.peek(1):
        try:
            function, args = pickle.load(from_parent)
            _send("returned", function(*args))
        except Exception as error:
            _send("raised", error)


def _die_with_parent() -> None:
    """Even if the parent is killed outright, and even inside code that holds the GIL on Linux."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    parent = psutil.Process().parent()

    def watch() -> None:
        while parent and parent.is_running():
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
