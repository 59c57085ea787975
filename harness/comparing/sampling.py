"""The tasks of a comparison's workers: build a graph, survey an entrant on it, and time it."""

import ctypes
import gc
import mmap
import os
import pickle
import random
from collections.abc import Hashable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any, NamedTuple

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.kernels import Longs
from ..checking.judge import EFFORT, QUICK_EFFORT, Judge
from ..execution import sources
from ..execution.calls import Around, check
from ..execution.entrant import Entrant
from ..model import Attempt, Cost, Instance
from ..running.cases import Case, built_graph
from ..workers.profiling import Allocations
from ..workers.worker import kept, using_scratch

_SHUFFLED = 16
"""This many numbers of vertices are shuffled, once all rotations have been used."""

_WARM_UPS = 3
"""This many extra calls are allowed for, since the first ones may import or compile code."""

_PROFILED_CALLS = 3
_SLOW = 1.0
"""A survey ends after a call of more seconds than this, unless that call loaded code."""

# These are glibc's numbers for two options of `mallopt`, and the values that we give them. Freed
# memory then stays in the process, and blocks below 32 MiB come from the heap.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_NEVER = 2**31 - 1
_LARGEST_BLOCK = 2**25


class Building(NamedTuple):
    """Build a case's instance for an entrant's problem, and store it in a file."""

    case: Case
    entrant: Entrant
    file: Path
    timeout: float

    @property
    def owner(self) -> Hashable:
        return self.case.family if self.case.outside else None


def build(task: Building) -> int | Attempt:
    """Return the number of vertices, or the reason why there is no graph."""
    graph = built_graph(task.case, task.timeout)
    if isinstance(graph, Attempt):
        return graph
    _store(task.case.instance(graph, task.entrant), task.file)
    return graph.n


def _store(value: Any, file: Path) -> None:
    with using_scratch():
        file.write_bytes(pickle.dumps(value))


def stored_instance(file: Path) -> Instance:
    instance: Instance = pickle.loads(file.read_bytes())
    return instance


@dataclass(frozen=True)
class Side:
    """One entrant on one stored instance. Its checked answer is kept in a file too.

    If it is ``weighed``, a survey finds exactly how much it allocates.
    """

    entrant: Entrant
    instance_file: Path
    answer_file: Path
    timeout: float
    weighed: bool = False

    @property
    def owner(self) -> Hashable:
        return self.entrant.owner

    def new_judge(self) -> Judge:
        # A built-in problem has cheaper checks for large graphs. A user's problem has only its
        # reference, which gets its whole timeout from a judge with the full effort.
        effort = EFFORT if self.entrant.problem.own_takes else QUICK_EFFORT
        return Judge(stored_instance(self.instance_file), effort)

    def trusting_judge(self) -> Judge:
        """Return a judge who knows the answer that the survey has passed."""
        judge = self.new_judge()
        judge.trust(pickle.loads(self.answer_file.read_bytes()))
        return judge

    def call(
        self, judge: Judge, shift: int | None, around: Around = nullcontext, profiled: bool = False
    ) -> Attempt:
        """Make a checked call. A ``shift`` rotates the numbers of the vertices."""
        ids = None if shift is None else _numbering(judge.instance.graph.n, shift)
        return check(self.entrant, judge, self.timeout, ids=ids, around=around, profiled=profiled)

    def shift_for(self, number: int) -> int | None:
        """Return the shift for a call, or None for code that is not the user's.

        A user's code could remember answers, so each of its calls gets another numbering.
        """
        return number if self.entrant.outside else None


def _numbering(n: int, shift: int) -> Longs:
    """Rotate the numbers of the vertices, which keeps neighbours as close in memory as they were.

    After each full turn a few numbers are shuffled too, so that no numbering comes back.
    """
    turns, rest = divmod(shift, n)
    ids = (np.arange(n) + rest) % n
    if turns:
        np.random.default_rng(turns).shuffle(ids[-_SHUFFLED:])
    return ids


class Survey(NamedTuple):
    """The verdict on the first calls, with the least cost among them; and the files they used."""

    attempt: Attempt
    files: dict[str, str]


def survey(side: Side, calls: int = _PROFILED_CALLS) -> Survey:
    """Check an entrant's answer, and find its time, its work, its memory and whether it waits."""
    judge = side.new_judge()
    costs = list[Cost]()
    for number in range(_WARM_UPS + calls):
        attempt = side.call(judge, side.shift_for(number) or None, profiled=True)
        if not attempt.ok:
            return Survey(attempt, sources.used())
        if number == 0:
            first = attempt
            judge.trust(first)
        costs = [*costs, attempt.cost] if attempt.cost.settled else []
        if len(costs) == calls or (costs and costs[-1].seconds > _SLOW):
            break
    passed = Attempt(values=first.values, checked_by=first.checked_by, detail=first.detail)
    _store(passed, side.answer_file)
    costs = costs or [attempt.cost]
    least = min(costs, key=lambda cost: cost.processor)
    cost = least._replace(work=first.cost.work, waits=all(cost.waits for cost in costs))
    if side.weighed and side.entrant.kind != "program":
        allocations = Allocations()
        traced = side.call(judge, side.shift_for(_WARM_UPS + calls), allocations.tracing)
        if not traced.ok:
            return Survey(traced, sources.used())
        cost = cost._replace(peak_bytes=allocations.peak)
    return Survey(passed._replace(values=None, cost=cost), sources.used())


class Sample(NamedTuple):
    """Time some calls in a row.

    Attributes
    ----------
    core
        The one processor core to run on. Without one, the wall time is taken.
    rotation
        If it is given, each call gets the graph under new numbers, starting from this shift.
    recognised
        Whether the time to recognise the graph is added.
    """

    side: Side
    calls: int
    core: int | None
    rotation: int | None
    recognised: bool

    @property
    def owner(self) -> Hashable:
        return self.side.owner


def prepare_process() -> list[Any]:
    """Make this worker's times steadier. Return padding, which must stay allocated."""
    # Whether glibc gives freed memory back is down to chance, and can add a third to a call's time.
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, _NEVER)
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, _LARGEST_BLOCK)
    # Forked workers would all lay their code and arrays out alike, and share any bias of that.
    on_the_heap = [
        bytearray(random.randrange(1 << bits)) for bits in range(9, 22) for _ in range(4)
    ]
    mapped = [mmap.mmap(-1, random.randint(1, 512) * mmap.PAGESIZE) for _ in range(4)]
    gc.freeze()  # A collection then looks only at what the calls have made.
    return [*on_the_heap, *mapped]


def pin_to(core: int | None, all_cores: set[int]) -> None:
    """Run this process on one core, or on all of them. Do nothing if ``all_cores`` is empty."""
    if all_cores:
        os.sched_setaffinity(0, all_cores if core is None else {core})


class _Bench:
    """A worker that has been made ready for timing, and the case that it is timing."""

    def __init__(self) -> None:
        self.cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set()
        self._judges: dict[Side, Judge] = {}
        self._padding = prepare_process()

    def judge_of(self, side: Side) -> Judge:
        if side not in self._judges:
            self._judges = {side: side.trusting_judge()}
        return self._judges[side]


def sample(task: Sample) -> float | Attempt:
    """Return the median seconds of the calls, or the first that did not pass."""
    bench = kept(_Bench)
    side = task.side
    pin_to(task.core, bench.cores)
    judge = bench.judge_of(side)
    times = list[float]()
    for call in range(task.calls + _WARM_UPS):
        attempt = side.call(judge, None if task.rotation is None else task.rotation + call)
        if not attempt.ok:
            return attempt
        # Calls that load or compile code are dropped, but only the first few of them.
        if attempt.cost.settled or call - len(times) >= _WARM_UPS:
            extra = _recognition_seconds(judge) if task.recognised else 0
            times.append(seconds_of(attempt.cost, by_wall=task.core is None) + extra)
        if len(times) == task.calls:
            break
    return median(times)


def seconds_of(cost: Cost, by_wall: bool) -> float:
    """Prefer a program's own time, which leaves out its start and its reading."""
    if cost.own_seconds is not None:
        return cost.own_seconds
    return cost.seconds if by_wall else cost.processor


def _recognition_seconds(judge: Judge) -> float:
    matrix = judge.facts.matrix
    started = process_time()
    MedianGraph.from_scipy(matrix)
    return process_time() - started
