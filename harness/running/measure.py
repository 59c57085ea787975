"""One measurement, inside a worker: build the graph, warm up, time the call, check the answer."""

from dataclasses import dataclass, replace
from statistics import median
from typing import Any, NamedTuple

from ...algorithms import MedianGraph, NotApplicableError, Options
from ...generators import TooLargeError
from ..checking.judge import Judge
from ..checking.problems import PROBLEMS
from ..entrants.entrant import Entrant, describe_failure
from ..entrants.loading import ready
from ..workers.sandbox import phase
from .cases import Case
from .environment import digest, environment
from .rows import Row
from .timing import median_seconds, one_bfs, peak_memory, repeated, timed


@dataclass(frozen=True)
class Measurement:
    """``skip`` is a reason not to run it; its row still describes the graph."""

    case: Case
    entrant: Entrant
    options: Options
    timeout: float
    patience: float
    skip: str | None = None

    def blank_row(self) -> Row:
        case, entrant = self.case, self.entrant
        saved = case.saved and case.saved[-20:]  # The name of the copy is a digest of the graph.
        return Row(
            problem=entrant.problem,
            algorithm=entrant.name,
            family=case.family,
            size=case.size,
            seed=case.seed,
            weighted=case.weighted,
            status="error",
            settings=digest(entrant.version, saved, repr(self.options), self.timeout),
        )


class Progress(NamedTuple):
    """The row so far and where it was made. ``own_time`` says that the entrant is running."""

    row: Row
    environment: dict[str, Any]
    own_time: bool = False


class _Prepared(NamedTuple):
    judge: Judge
    facts_of_row: dict[str, Any]


_latest: dict[Case, _Prepared] = {}


def measure(task: Measurement) -> Progress:
    row = replace(task.blank_row(), environment=environment()["id"])
    phase(Progress(row, environment()))
    try:
        judge, facts_of_row = _prepare(task.case)
        row = replace(row, **facts_of_row)
        if task.skip:
            raise NotApplicableError(task.skip)
        row = _run(task, judge, row)
    except (NotApplicableError, TooLargeError) as refusal:
        row = replace(row, status="skipped", detail=str(refusal))
    except BaseException as error:
        row = replace(row, status="error", detail=describe_failure(error))
    return Progress(row, environment())


def _prepare(case: Case) -> _Prepared:
    if case not in _latest:
        _latest.clear()
        facts, sample = case.build()
        graph, matrix = facts.graph, facts.matrix
        facts_of_row = {
            "n": graph.n,
            "m": graph.m,
            "dimension": graph.dimension,
            "classes": graph.class_count,
            "bfs_seconds": _rounded(median_seconds(lambda: one_bfs(matrix), 0.002)),
            "recognition_seconds": _rounded(
                median_seconds(lambda: MedianGraph.from_scipy(matrix), 0.002)
            ),
        }
        _latest[case] = _Prepared(Judge(facts, sample), facts_of_row)
    return _latest[case]


def _run(task: Measurement, judge: Judge, row: Row) -> Row:
    entrant, options, facts = task.entrant, task.options, judge.facts
    problem = PROBLEMS[entrant.problem]
    if facts.weights is not None and not entrant.weighted:
        raise NotApplicableError(f"{entrant.name} takes no weights")

    def start(seconds: float | None) -> None:
        phase(Progress(row, environment(), seconds is not None), seconds)

    program = ready(entrant, task.timeout, start)
    start(None)
    converted = program.convert(facts.graph)

    def once() -> tuple[float, Any]:
        start(task.timeout)
        return timed(lambda: program.solve(converted, facts.weights, options))

    with peak_memory() as growth:
        first, outcome = once()
    if first > task.timeout:
        return replace(row, status="timeout", detail=f"gave no answer within {task.timeout:g} s")
    values = problem.comparable(facts.graph, outcome.answer)
    # The first call ran on cold pages, so it counts only where repeats would be dear.
    dear = first > 5 * task.patience
    times = [first] if dear else repeated(lambda: once()[0], task.patience)
    start(None)

    def again(graph: MedianGraph, weights: Any) -> Any:
        start(4 * task.timeout)
        return program.run(graph, weights, options).answer

    verdict = judge.verdict(problem, entrant.author(outcome), values, again)
    return replace(
        row,
        status="mismatch" if verdict.difference else "ok",
        checked_by=verdict.checked_by,
        detail=verdict.difference,
        answer=problem.summarise(values),
        seconds=_rounded(median(times)),
        seconds_min=_rounded(min(times)),
        seconds_max=_rounded(max(times)),
        repeats=len(times),
        work=outcome.work if entrant.kind == "variant" else None,
        peak_bytes=growth[0] if growth else None,
        threads=options.threads if program.threaded else 1,
    )


def _rounded(seconds: float) -> float:
    return float(f"{seconds:.4g}")
