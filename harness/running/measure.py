"""One measurement, inside a worker: build the graph, make the calls, and fill in the row."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from math import inf
from statistics import median
from typing import Any, NamedTuple

from scipy.sparse import csgraph

from ...algorithms import MedianGraph, NotApplicableError, Options
from ...generators import Sample, TooLargeError
from ..checking.facts import Facts
from ..checking.judge import Judge
from ..entrants import sources
from ..entrants.entrant import Entrant
from ..faults.calls import STOPS, UNSTABLE, FailedError, Finding, Instance, ready
from ..workers.environment import digest, environment
from ..workers.gauges import enough, timed
from ..workers.worker import deadline, note
from .cases import Case
from .repeats import Calls, make_calls
from .rows import Row

_STATUSES = {
    **dict.fromkeys(["wrong answer", "disputed", UNSTABLE], "mismatch"),
    STOPS["timeout"]: "timeout",
    STOPS["memory"]: "skipped",
}
_BUILDING_SECONDS = 60


@dataclass(frozen=True)
class Measurement:
    """``skip`` is a reason not to run it; its row still describes the graph."""

    case: Case
    entrant: Entrant
    options: Options
    timeout: float
    patience: float
    memory_cap: int | None = None
    skip: str | None = None

    @property
    def outside(self) -> bool:
        return self.entrant.outside or self.case.outside

    def blank_row(self) -> Row:
        case, entrant, usual = self.case, self.entrant, asdict(Options())
        saved = case.saved and case.saved[-20:]  # The name of the copy is a digest of the graph.
        changed = {
            k: v for k, v in asdict(self.options).items() if k != "threads" and v != usual[k]
        }
        return Row(
            problem=entrant.problem,
            algorithm=entrant.name,
            family=case.title,
            size=case.size,
            seed=case.seed,
            weighted=case.max_weight > 0,
            max_weight=case.max_weight,
            graph=case.graph,
            status="error",
            threads=self.options.threads if entrant.threaded else 1,
            options={} if entrant.outside else changed,
            timeout=self.timeout,
            kind=entrant.kind,
            version=entrant.version,
            environment=environment()["id"],
            settings=digest(saved, self.memory_cap),
        )


class Measured(NamedTuple):
    """A row, the machine that made it, the files of outside code that it used, and any failure."""

    row: Row
    environment: dict[str, Any]
    sources: dict[str, str]
    finding: Finding | None = None

    def failed(self, finding: Finding) -> "Measured":
        row = replace(
            self.row,
            status=_STATUSES.get(finding.kind, "error"),
            detail=finding.detail,
            checked_by=finding.checked_by,
            traceback=finding.traceback,
        )
        return self._replace(row=row, finding=finding)


class _Built(NamedTuple):
    sample: Sample
    fields: dict[str, Any]
    judges: dict[tuple[int, bool], Judge]


_latest: dict[Case, _Built] = {}


def measure(task: Measurement) -> Measured:
    """A family that cannot be built is bad input, and raises `ValueError`."""
    row, entrant = task.blank_row(), task.entrant

    def so_far() -> Measured:
        return Measured(row, environment(), sources.used() if task.outside else {})

    try:
        note(so_far())
        judge, fields = _build(task.case, entrant.checks.lengths, task.timeout)
        row = replace(row, **fields)
        if task.skip:
            raise NotApplicableError(task.skip)
        if row.weighted and not entrant.weighted:
            raise NotApplicableError(entrant.why_no_weights)
        note(so_far())
        ready(entrant, task.timeout)
        note(so_far())
        instance = Instance(
            judge.facts.graph, judge.facts.weights, task.options, judge.facts.lengths
        )
        row = _filled(row, task, make_calls(entrant, instance, judge, task.timeout, task.patience))
    except (NotApplicableError, TooLargeError) as refusal:
        row = replace(row, status="skipped", detail=str(refusal))
    except FailedError as failure:
        return so_far().failed(failure.finding)
    return so_far()


def _build(case: Case, with_lengths: bool, timeout: float) -> tuple[Judge, dict[str, Any]]:
    plain = replace(case, max_weight=0)
    if plain not in _latest:
        _latest.clear()
        limit = max(10 * timeout, _BUILDING_SECONDS) if case.outside else inf
        with sources.watching() if case.outside else nullcontext(), deadline(limit):
            sample = case.sample()
        judge, graph = Judge(Facts(sample.graph), sample), sample.graph
        matrix = judge.facts.matrix
        fields = {
            "n": graph.n,
            "m": graph.m,
            "dimension": graph.dimension,
            "classes": graph.class_count,
            "bfs_seconds": _typical(lambda: one_bfs(matrix)),
            "recognition_seconds": _typical(lambda: MedianGraph.from_scipy(matrix)),
        }
        _latest[plain] = _Built(sample, fields, {(0, False): judge})
    sample, fields, judges = _latest[plain]
    if (kind := (case.max_weight, with_lengths)) not in judges:
        judges[kind] = Judge(case.facts(sample.graph, with_lengths))
    return judges[kind], fields


def one_bfs(matrix: Any) -> Any:
    """The yardstick: a time divided by this call's is in "BFS units"."""
    return csgraph.breadth_first_order(matrix, 0, return_predecessors=False)


def _typical(call: Callable[[], Any]) -> float:
    """The median of three calls or more, so not a first one that loaded code."""
    times = [timed(call)[0] for _ in range(3)]
    while not enough(times, 0.002):
        times.append(timed(call)[0])
    return _rounded(median(times))


def _filled(row: Row, task: Measurement, calls: Calls) -> Row:
    first, replies = calls
    if max(reply.seconds for reply in replies) > task.timeout:
        return replace(row, status="timeout", detail=f"gave no answer within {task.timeout:g} s")
    own = [reply.own_seconds for reply in replies if reply.own_seconds is not None]
    by_itself = len(own) == len(replies)
    times = own if by_itself else [reply.seconds for reply in replies]
    untimed = [r.seconds - (r.own_seconds or 0) if by_itself else r.preparation for r in replies]
    size = {} if first.size_bytes is None else {"bytes": first.size_bytes}
    queries = median(reply.reading for reply in replies)
    return replace(
        row,
        status="ok",
        checked_by=first.checked_by,
        answer=task.entrant.checks.summarise(first.values) | size,
        seconds=_rounded(median(times)),
        seconds_min=_rounded(min(times)),
        seconds_max=_rounded(max(times)),
        repeats=len(times),
        clock="program" if by_itself else "harness",
        untimed_seconds=_rounded(median(untimed)),
        query_seconds=_rounded(queries) if task.entrant.checks.unit == "pair" else None,
        work=first.work,
        peak_bytes=first.peak_bytes,
    )


def _rounded(seconds: float) -> float:
    return float(f"{seconds:.4g}")
