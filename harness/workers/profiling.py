"""Measure the time and the memory of a call."""

import ctypes
import os
import re
import subprocess
import sys
import threading
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from .worker import descendants

if sys.platform == "linux":
    import resource

_LEAST_REPEATS = 3
_MOST_REPEATS = 7

_SLOW_FACTOR = 5
"""A call is not repeated if it takes this many times the time that was set aside for repeats."""

_IDLE_SHARE = 0.05
"""A call counts as waiting if it sleeps, or other threads work, for over this share of its time."""

_CLOCK_RESOLUTION = 5e-5
"""A difference of fewer seconds between two clocks means nothing."""

_SAMPLING_SECONDS = 0.001

_RESET_PEAK_MEMORY = "5"
"""Linux resets a process's peak resident memory when this is written to its ``clear_refs``."""


def timed(call: Callable[..., Any], *args: Any) -> tuple[float, Any]:
    """Return the wall time of a call in seconds, and its result."""
    started = time.perf_counter()
    result = call(*args)
    return time.perf_counter() - started, result


class Usage(NamedTuple):
    """The processor time of a call, and whether it ``waits``, as `Cost` explains."""

    processor: float = 0
    waits: bool = False


class Scheduled(NamedTuple):
    """Seconds of wall time, and the seconds for which a thread ran, or queued for a core.

    For the rest of the wall time, the thread slept.
    """

    wall: float
    running: float
    queued: float

    @classmethod
    def now(cls) -> "Scheduled":
        """Read the clocks of this thread. Only Linux tells how long it has queued for a core."""
        _, queued = _schedule_of("thread-self")
        return cls(wall=time.perf_counter(), running=time.thread_time(), queued=queued)

    def until_now(self) -> "Scheduled":
        """Return how far each clock has advanced since this reading."""
        now = self.now()
        return Scheduled(
            wall=now.wall - self.wall,
            running=now.running - self.running,
            queued=now.queued - self.queued,
        )

    def waits(self, processor: float) -> bool:
        """Say whether the thread slept, or other threads used some of the ``processor`` time."""
        asleep = self.wall - self.running - self.queued
        by_others = processor - self.running
        tolerance = max(_IDLE_SHARE * (self.wall - self.queued), _CLOCK_RESOLUTION)
        return max(asleep, by_others) > tolerance


def _schedule_of(thread: int | str) -> tuple[float, float]:
    """Return the seconds that a thread has run, and that it has queued."""
    with suppress(OSError, ValueError):
        running, queued, _ = map(int, Path(f"/proc/{thread}/schedstat").read_text().split())
        return running / 1e9, queued / 1e9
    return 0, 0


def wait_for(process: subprocess.Popen[bytes], started: Scheduled) -> tuple[int, Usage]:
    """Return a program's exit status and its usage. Off Linux, only its wall time can be used."""
    if sys.platform != "linux":
        return process.wait(), Usage(waits=True)
    # Wait without reaping the process, since reaping removes its figures from /proc.
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    ours = started.until_now()
    running, queued = _schedule_of(process.pid)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    status = process.wait()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    # The time that we took to start the program is no sleep of its own, so it counts as queued.
    its_own = Scheduled(wall=ours.wall, running=running, queued=queued + ours.running + ours.queued)
    return status, Usage(processor=processor, waits=its_own.waits(processor))


def is_slow(seconds: float, patience: float) -> bool:
    """Say whether a call is too slow to be repeated."""
    return seconds > _SLOW_FACTOR * patience


def enough(times: list[float], patience: float) -> bool:
    """Say whether to stop repeating a call that has taken these times.

    One slow call is enough. Otherwise we make three, and then up to seven until they have taken
    ``patience`` seconds together.
    """
    if len(times) < _LEAST_REPEATS:
        return bool(times) and is_slow(min(times), patience)
    return len(times) >= _MOST_REPEATS or sum(times) >= patience


class Allocations:
    """Finds the most bytes that Python, NumPy and Numba hold at once within a ``with`` block.

    This is far steadier than the resident memory. It can still differ by tens of kilobytes, with
    the small objects that Python keeps for reuse.
    """

    def __init__(self) -> None:
        self.peak = 0

    @contextmanager
    def tracing(self) -> Iterator[None]:
        tracemalloc.start()
        try:
            yield
            self.peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()


@contextmanager
def own_peak() -> Iterator[list[int]]:
    """Measure by how many bytes this process's resident memory grows within a block, at its peak.

    The result is put into the yielded list when the block ends. Off Linux, the list stays empty.
    """
    growth: list[int] = []
    before = None
    with suppress(OSError, AttributeError, TypeError):
        # Give free pages back, or the call could reuse them without any growth.
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text(_RESET_PEAK_MEMORY)
        before = _high_water_mark("self")
    yield growth
    if before is not None:
        growth.append(max(_high_water_mark("self") - before, 0))


@contextmanager
def descendants_peak() -> Iterator[list[int]]:
    """Like `own_peak`, but sum the peaks of the processes that start within the block.

    We read them every millisecond. The operating system's own figure for an ended process would
    include the memory of the process that started it.
    """
    peak: list[int] = []
    done = threading.Event()
    earlier = set(descendants())
    own_command = _command_line("self")

    def sample() -> None:
        while not done.is_set():
            total = 0
            for process in set(descendants()) - earlier:
                with suppress(OSError, IndexError):
                    # Between fork and exec, a child still has our command line and our memory.
                    if _command_line(process.pid) not in (own_command, b""):
                        total += _high_water_mark(process.pid)
            if total > sum(peak):
                peak[:] = [total]
            done.wait(_SAMPLING_SECONDS)

    sampler = threading.Thread(target=sample, daemon=True)
    sampler.start()
    try:
        yield peak
    finally:
        done.set()
        sampler.join()


def _command_line(process: int | str) -> bytes:
    with suppress(OSError):
        return Path(f"/proc/{process}/cmdline").read_bytes()
    return b""


def _high_water_mark(process: int | str) -> int:
    """Return the peak resident memory of a process, in bytes."""
    status = Path(f"/proc/{process}/status").read_text()
    kibibytes = int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    return 1024 * kibibytes
