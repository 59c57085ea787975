"""The child's end of a sandbox. Outside of one, `note` and `deadline` do nothing."""

import ctypes
import logging
import os
import pickle
import struct
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

import psutil
from numba.core import event

from ..model import InputError
from ..terminal import outlive_closed_pipes
from .environment import environment

_PR_SET_CHILD_SUBREAPER = 36
"""Linux's number for the option of ``prctl`` that makes a process adopt orphaned descendants."""

_DEADLINE = struct.Struct("dd")
"""A `Slate` starts with the time of the deadline and the seconds allowed. The note follows."""

Kept = TypeVar("Kept")


class Setup(NamedTuple):
    """The first message to a worker: the name of its `Slate`, and the folder to work in."""

    slate: str
    folder: str


class Job(NamedTuple):
    """A call for a worker to make. A worker may also ask for one, by `elsewhere`."""

    function: Callable[[Any], Any]
    task: Any


class Reply(NamedTuple):
    """What a job has returned, or the error that it has raised."""

    value: Any = None
    error: BaseException | None = None

    def result(self) -> Any:
        if self.error:
            raise self.error
        return self.value


@contextmanager
def using_scratch() -> Iterator[None]:
    """Enclose writing to the temporary folder, so that a full one is never an algorithm's fault."""
    try:
        yield
    except OSError as error:
        folder = tempfile.tempdir or "that TMPDIR names"
        cause = error.strerror or error
        raise InputError(f"the temporary folder {folder} cannot be written: {cause}") from error


class Slate:
    """A file in which the child keeps its deadline and a note, and which the parent reads.

    A message would wake the parent around each timed call, and cost more than a short one takes.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file

    def write(self, offset: int, content: bytes) -> None:
        with using_scratch():
            self.file.seek(offset)
            while content:  # On a full disk, the first write falls short, and the second fails.
                content = content[self.file.write(content) :]

    def deadline(self) -> tuple[float, float]:
        """Return when the time is up, and how much was allowed."""
        self.file.seek(0)
        stored = self.file.read(_DEADLINE.size)
        return _DEADLINE.unpack(stored) if len(stored) == _DEADLINE.size else (inf, inf)

    def note(self) -> Any:
        self.file.seek(_DEADLINE.size)
        with suppress(Exception):  # The child may have died before it wrote one, or meanwhile.
            return pickle.loads(self.file.read())
        return None


class _Clock(event.Listener):  # type: ignore[misc]
    """The clock of a deadline. It stands still while Numba compiles or loads code.

    ``since`` is when the latest pause began, and ``stood`` is the length of all finished pauses.
    ``stated`` is the deadline that was last written on the slate.
    """

    end = inf
    allowed = inf
    depth = 0  # Compilations nest.
    since = 0.0
    stood = 0.0
    stated: tuple[float, float] | None = None

    def set(self, end: float, allowed: float) -> None:
        """Set the deadline, and write it on the slate. During compilation the parent sees none."""
        self.end = end
        self.allowed = allowed
        stated = inf if self.depth else end, allowed
        if _parent and stated != self.stated:
            _parent.slate.write(0, _DEADLINE.pack(*stated))
            self.stated = stated

    def on_start(self, _started: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.since = time.monotonic()
            self.set(self.end, self.allowed)

    def on_end(self, _ended: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            pause = time.monotonic() - self.since
            self.stood += pause
            self.set(self.end + pause, self.allowed)


class _Parent(NamedTuple):
    """A worker's channels to the process that drives it."""

    slate: Slate
    messages: IO[bytes]
    replies: IO[bytes]

    def send(self, pickled: bytes) -> None:
        self.replies.write(pickled)
        self.replies.flush()


_parent: _Parent | None = None
_forked_by_a_call = False
_clock = _Clock()
_kept: dict[type, Any] = {}


def kept(kind: type[Kept]) -> Kept:
    """Return this worker's one object of a class, in which a task leaves things for the next."""
    if kind not in _kept:
        _kept[kind] = kind()
    return cast(Kept, _kept[kind])


def forget() -> None:
    """Drop all that is `kept`, as if this were a new worker."""
    _kept.clear()


def note(value: Any) -> None:
    """Record what this worker is doing. If it is stopped, the parent gets the latest note."""
    if _parent:
        _parent.slate.write(_DEADLINE.size, pickle.dumps(value))


def elsewhere(function: Callable[[Any], Any], task: Any) -> Any:
    """Have the worker of the task's owner make a call. Return its result, or `Stopped`.

    The task has a ``key``, under which the pool remembers the result.
    """
    if not _parent:
        return function(task)
    _parent.send(pickle.dumps(Job(function, task)))
    answer = pickle.load(_parent.messages)
    return answer.result() if isinstance(answer, Reply) else answer


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Enclose an algorithm's code, so that the parent kills this worker if it takes too long.

    If that code forks, the child process exits when it reaches the end of the block.
    """
    _clock.set(time.monotonic() + seconds, seconds)
    error = None
    try:
        yield
    except BaseException as raised:
        error = raised
        raise
    finally:
        if _forked_by_a_call:
            _end_as_a_script(error)
        _clock.set(inf, inf)


def _leave_the_parent() -> None:
    """In a process that a call has forked, cut the channels that only the worker may use."""
    global _parent, _forked_by_a_call
    if _parent:
        nowhere = os.open(os.devnull, os.O_RDWR)
        for stream in _parent.slate.file, _parent.messages, _parent.replies:
            os.dup2(nowhere, stream.fileno(), inheritable=False)
        os.close(nowhere)
        _parent = None
        _forked_by_a_call = True


def _end_as_a_script(error: BaseException | None) -> None:
    """Exit with the status that Python gives a script which ends with this error, or with none."""
    status = 0 if error is None else 1
    with suppress(Exception):
        if isinstance(error, SystemExit):
            status = error.code if isinstance(error.code, int) else int(error.code is not None)
        elif error:
            traceback.print_exception(error)
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)


def compiling_seconds() -> float:
    """Return the time that Numba has spent in this process."""
    return _clock.stood


def running_seconds() -> float:
    """Read a clock for time budgets, which stands still while Numba compiles or loads code."""
    return time.monotonic() - _clock.stood


def descendants() -> list[psutil.Process]:
    """List the processes that the calls have started, and that have not been reaped."""
    return list(psutil.Process().children(recursive=True))


def adopt_orphans() -> None:
    """On Linux, make a descendant whose parent has ended a child of this process."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)


def serve() -> None:
    """Do the jobs that come through the standard input, and reply through the standard output."""
    global _parent
    messages = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # What the calls print goes to standard error, clear of the protocol.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    outlive_closed_pipes()
    setup: Setup = pickle.load(messages)
    slate = Slate(Path(setup.slate).open("r+b", buffering=0))  # noqa: SIM115
    with suppress(OSError):
        Path(setup.slate).unlink()
    _parent = parent = _Parent(slate=slate, messages=messages, replies=replies)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_leave_the_parent)
    logging.getLogger("medianbench").disabled = True
    event.register("numba:compiler_lock", _clock)
    adopt_orphans()  # The memory cap then still covers them.
    environment()  # Cache the record now, before a call can change the environment variables.
    while messages.peek(1):
        with suppress(OSError):
            os.chdir(setup.folder)
        parent.send(_reply_to_next(messages))


def _reply_to_next(messages: IO[bytes]) -> bytes:
    """Read one job, run it, and return the pickled `Reply`."""
    try:
        job: Job = pickle.load(messages)
        _clock.set(inf, inf)
        note(None)
        return pickle.dumps(Reply(job.function(job.task)))
    except (InputError, OSError, MemoryError) as error:
        return pickle.dumps(Reply(error=error))
    except Exception:  # This is a bug of ours. Its traceback would not survive pickling.
        failure = RuntimeError(f"medianbench failed in a worker.\n{traceback.format_exc()}")
        return pickle.dumps(Reply(error=failure))
