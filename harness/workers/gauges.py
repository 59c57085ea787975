"""Clocks and memory gauges."""

import ctypes
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import Any

from scipy.sparse import csgraph

MOST_REPEATS = 7


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = call()
    return time.perf_counter() - started, result


def repeated(time_once: Callable[[], float], patience: float) -> list[float]:
    """Three times, and more while they total under ``patience`` seconds."""
    times = [time_once() for _ in range(3)]
    while len(times) < MOST_REPEATS and sum(times) < patience:
        times.append(time_once())
    return times


def median_seconds(call: Callable[[], Any], patience: float) -> float:
    return median(repeated(lambda: timed(call)[0], patience))


def one_bfs(matrix: Any) -> Any:
    """The yardstick: a time divided by this call's is in "BFS units"."""
    return csgraph.breadth_first_order(matrix, 0, return_predecessors=False)


@contextmanager
def peak_memory() -> Iterator[list[int]]:
    """Yields a list that ends up holding the growth of resident memory, on Linux."""
    growth: list[int] = []
    before = None
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)  # Or the call would reuse pages that count already.
        Path("/proc/self/clear_refs").write_text("5")
        before = _high_water_mark()
    yield growth
    if before is not None:
        growth.append(max(_high_water_mark() - before, 0))


def _high_water_mark() -> int:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) << 10
