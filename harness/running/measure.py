"""One measurement, inside a worker: build the graph, make the calls, and fill in the row."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from math import inf
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csgraph

from ...algorithms import MedianGraph, Options
from ...generators import Family, TooLargeError, find_family
from ...generators.families import NAMES
from ...generators.recipes import built_by, runs_outside_code
from ..checking.judge import EFFORT, Judge
from ..execution import sources
from ..execution.calls import load
from ..execution.entrant import Entrant
from ..execution.plugins import unpack
from ..execution.repeats import repeated_calls
from ..files.formats import read_graph
from ..files.reading import ReadOptions
from ..model import Attempt, Instance, Status, as_input
from ..results.rows import Row
from ..workers.environment import digest, environment
from ..workers.gauges import enough, timed
from ..workers.worker import deadline, note

_BUILDING_SECONDS, _LONGEST, _MARGIN = 60, 100, 1.5


@dataclass(frozen=True)
class Case:
    """How a worker gets one graph: from a family, or from our ``saved`` copy of a user's graph.

    For a user's graph, ``family`` names its file or folder, and ``member`` its place there.
    ``pickled`` is the function of a family that has no name to be found by.
    """

    family: str
    size: int
    seed: int = 0
    pickled: bytes | None = field(default=None, repr=False)
    saved: str | None = None
    member: str = ""
    has_lengths: bool = False
    shuffle: bool = True

    @property
    def outside(self) -> bool:
        """Whether a user's code builds it."""
        return bool(self.pickled) or (not self.saved and runs_outside_code(self.family, NAMES))

    def graph(self) -> MedianGraph:
        if self.saved:
            return read_graph(self.saved, ReadOptions(lengths=False)).graph
        if self.pickled:
            family = Family(self.family, "", built_by(self.family, partial(unpack, self.pickled)))
        else:
            family = find_family(self.family)
        return family.sample(self.size, self.seed, shuffle=self.shuffle).graph

    def lengths_for(self, entrant: Entrant) -> str:
        """Its lengths are "given" by its file, "drawn" if the problem needs some, or absent."""
        if self.has_lengths and entrant.takes_lengths:
            return "given"
        return "drawn" if entrant.problem.lengths == "always" else ""

    def instance(self, graph: MedianGraph, entrant: Entrant, max_weight: int = 0) -> Instance:
        rng, lengths = np.random.default_rng([self.seed, graph.n]), None
        weights = rng.integers(max_weight + 1, size=graph.n) if max_weight else None
        if self.saved and self.lengths_for(entrant) == "given":
            lengths = read_graph(self.saved, ReadOptions(lengths=True)).lengths
        elif self.lengths_for(entrant):
            rng = np.random.default_rng([self.seed, graph.n, _LONGEST])
            lengths = rng.integers(1, _LONGEST, graph.class_count, endpoint=True)
        return Instance(graph, weights, lengths)


@dataclass(frozen=True)
class Measurement:
    """One entrant on one graph. With a ``refusal``, only the graph is built, for the row."""

    case: Case
    entrant: Entrant
    options: Options
    timeout: float
    patience: float
    max_weight: int = 0
    memory_cap: int | None = None
    budget: float | None = None
    refusal: Attempt | None = None

    @property
    def outside(self) -> bool:
        return self.entrant.outside or self.case.outside

    @property
    def affordable(self) -> float:
        """A graph is left out if a call is expected to take more seconds than this."""
        return self.budget or _MARGIN * self.timeout

    def blank_row(self) -> Row:
        case, entrant, usual = self.case, self.entrant, asdict(Options())
        saved = case.saved and case.saved[-20:]  # The name of the copy is a digest of the graph.
        changed = {k: v for k, v in vars(self.options).items() if k != "threads" and v != usual[k]}
        return Row(
            problem=entrant.problem_name,
            algorithm=entrant.name,
            family=case.family if case.shuffle else f"{case.family}, in natural order",
            size=case.size,
            seed=case.seed,
            weighted=self.max_weight > 0,
            max_weight=self.max_weight,
            lengths=case.lengths_for(entrant),
            graph=case.member,
            outcome=Status.DECLINED,
            threads=self.options.threads if entrant.threaded else 1,
            options={} if entrant.outside else changed,
            timeout=self.budget or self.timeout,
            kind=entrant.kind,
            version=entrant.version,
            environment=environment()["id"],
            settings=digest(saved, self.memory_cap),
        )


class Measured(NamedTuple):
    """A row, with the machine that made it, the user's files that it read, and any failure."""

    row: Row
    environment: dict[str, Any]
    sources: dict[str, str]
    failure: Attempt | None = None

    def ended_by(self, attempt: Attempt) -> "Measured":
        told = {name: getattr(attempt, name) for name in ("detail", "checked_by", "traceback")}
        row = replace(self.row, outcome=attempt.status, **told)
        return self._replace(row=row, failure=attempt if row.failed else None)


def measure(task: Measurement) -> Measured:
    """Before each step, leave the parent the row so far, in case this process is stopped."""
    row, entrant = task.blank_row(), task.entrant

    def so_far() -> Measured:
        note(measured := Measured(row, environment(), sources.used() if task.outside else {}))
        return measured

    so_far()
    if isinstance(built := _built(task.case, task.timeout if task.case.outside else inf), Attempt):
        return so_far().ended_by(built)
    graph, figures, judges = built
    row = replace(row, **figures)
    if task.refusal:
        return so_far().ended_by(task.refusal)
    if task.max_weight and not entrant.weighted:
        return so_far().ended_by(Attempt(Status.DECLINED, entrant.why_not("weights")))
    so_far()
    if not (loaded := load(entrant, task.timeout)).ok:
        return so_far().ended_by(loaded)
    so_far()
    if (kind := (task.max_weight, row.lengths)) not in judges:
        instance = task.case.instance(graph, entrant, task.max_weight)
        judges[kind] = Judge(instance, EFFORT)
    judge = judges[kind]
    judge.instance = judge.instance._replace(options=task.options)
    first, calls = repeated_calls(entrant, judge, task.timeout, task.patience)
    if first.ok and max(call.seconds for call in calls) > task.timeout:
        first = Attempt(Status.HUNG, f"gave no answer within {task.timeout:g} s")
    if not first.ok:
        return so_far().ended_by(first)
    row = with_times(row, entrant, first, calls)
    return so_far()


_Built = tuple[MedianGraph, dict[str, Any], dict[Any, Judge]]
_latest: dict[Case, _Built] = {}


def _built(case: Case, timeout: float) -> _Built | Attempt:
    """The graph, its figures for a row, and its judges. The next measurement may want them too."""
    if case not in _latest:
        _latest.clear()
        with as_input() if case.outside else nullcontext():
            try:
                with sources.watching(case.outside), deadline(max(10 * timeout, _BUILDING_SECONDS)):
                    graph = case.graph()
            except TooLargeError as refusal:
                return Attempt(Status.DECLINED, str(refusal))
        matrix = graph.to_scipy()
        figures = {
            "n": graph.n,
            "m": graph.m,
            "dimension": graph.dimension,
            "classes": graph.class_count,
            "bfs_seconds": _typical(lambda: one_bfs(matrix)),
            "recognition_seconds": _typical(lambda: MedianGraph.from_scipy(matrix)),
        }
        _latest[case] = graph, figures, {}
    return _latest[case]


def instance_of(task: Measurement) -> Instance:
    instance = task.case.instance(task.case.graph(), task.entrant, task.max_weight)
    return instance._replace(options=task.options)


def one_bfs(matrix: Any) -> Any:
    """The yardstick: a time divided by this call's is in "BFS units"."""
    return csgraph.breadth_first_order(matrix, 0, return_predecessors=False)


def _typical(call: Callable[[], Any]) -> float:
    """The median time of three calls or more, which leaves out a first one that loads code."""
    times = [timed(call)[0] for _ in range(3)]
    while not enough(times, 0.002):
        times.append(timed(call)[0])
    return _rounded(median(times))


def with_times(row: Row, entrant: Entrant, first: Attempt, calls: list[Attempt]) -> Row:
    """Fill in the row from the call whose memory was measured, and the calls that were timed."""
    own = [call.own_seconds for call in calls if call.own_seconds is not None]
    by_itself = len(own) == len(calls)
    times = own if by_itself else [call.seconds for call in calls]
    untimed = [c.seconds - (c.own_seconds or 0) if by_itself else c.preparation for c in calls]
    size = {} if first.size_bytes is None else {"bytes": first.size_bytes}
    queries = _rounded(median(call.reading for call in calls))
    return replace(
        row,
        outcome=Status.OK,
        checked_by=first.checked_by,
        answer=entrant.problem.summarise(first.values) | size,
        seconds=_rounded(median(times)),
        seconds_min=_rounded(min(times)),
        seconds_max=_rounded(max(times)),
        repeats=len(times),
        clock="program" if by_itself else "harness",
        untimed_seconds=_rounded(median(untimed)),
        query_seconds=queries if entrant.problem.unit == "pair" else None,
        work=first.work,
        peak_bytes=first.peak_bytes,
    )


def _rounded(seconds: float) -> float:
    return float(f"{seconds:.4g}")
