"""What the measurements share."""

import multiprocessing
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ...algorithms import MedianGraph, NotApplicableError, Options, eccentricities
from ...generators import generate
from ..running.timing import one_bfs, timed


class Table(NamedTuple):
    title: str
    method: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]


def least_seconds(call: Callable[[], Any], patience: float = 1.0) -> float:
    """The least of two to five calls; there are no more once they total ``patience`` seconds."""
    times = [timed(call)[0], timed(call)[0]]
    while len(times) < 5 and sum(times) < patience:
        times.append(timed(call)[0])
    return min(times)


class Yardstick:
    """A generated graph, its matrix, and the time of one BFS on it."""

    def __init__(self, family: str, size: int) -> None:
        self.generation, self.graph = timed(lambda: generate(family, size))
        self.matrix = self.graph.to_scipy()
        self.bfs = least_seconds(lambda: one_bfs(self.matrix))

    def rebuilt(self) -> MedianGraph:
        return MedianGraph.from_scipy(self.matrix)

    def solve(self, *args: Any, threads: int = 1) -> Any:
        """The whole job: from the matrix to the eccentricities."""
        return eccentricities(self.rebuilt(), *args, options=Options(threads=threads))

    def units(self, call: Callable[[], Any]) -> float:
        return least_seconds(call) / self.bfs


def seconds_within(limit: float, call: Callable[[], Any]) -> float | None:
    """The lesser of two times in a forked child; None if it declines, or passes the limit."""
    context = multiprocessing.get_context("fork")
    here, there = context.Pipe()

    def work() -> None:
        there.send("started")
        with suppress(NotApplicableError):
            there.send(timed(call)[0])
            there.send(timed(call)[0])
        there.send(None)

    child = context.Process(target=work)
    child.start()
    here.recv()
    first: float | None = here.recv() if here.poll(limit) else None
    best = None if first is None else min(first, here.recv())
    child.kill()
    child.join()
    return best
