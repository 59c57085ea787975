"""Inside a worker: the one way in which an entrant is called, timed and checked."""

import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, Options, class_lengths, theta_classes
from ...algorithms.kernels import Longs
from ...generators.importing import NotFoundError
from ..checking.answers import WrongShapeError
from ..checking.facts import Facts, Values
from ..checking.judge import Judge
from ..entrants.entrant import Entrant, ProgramError, Solver, describe_failure, trace_of
from ..entrants.loading import IMPORT_SECONDS, load
from ..entrants.sources import watching
from ..workers.gauges import descendants_peak, own_peak, timed
from ..workers.worker import compiling_seconds, deadline

UNSTABLE = "changes between calls"
STOPS = {"timeout": "hung", "crash": "crashed", "memory": "out of memory"}
"""The kind of finding for each way in which a worker is stopped."""

QUICK_EFFORT = 3e7
"""For a judge that sees thousands of graphs."""

_REMEMBERED_EDGES = 1_000_000


class Instance(NamedTuple):
    """Exactly what one call is given. ``lengths`` are by class; None stands for ones."""

    graph: MedianGraph
    weights: Longs | None = None
    options: Options = Options()
    lengths: Longs | None = None

    def minor(self, ids: Values, kept: Values | slice, weights: Longs | None) -> "Instance":
        """The kept rows of the edges with their lengths, and vertex v called ``ids[v]``."""
        edges, lengths = ids[self.graph.edges[kept]], self.lengths
        graph = MedianGraph.from_edges(edges, int(ids.max()) + 1)
        if lengths is not None:
            lengths = class_lengths(graph, edges, lengths[theta_classes(self.graph)][kept])
        return Instance(graph, weights, self.options, lengths)

    def renumbered(self, ids: Values) -> "Instance":
        """The same weighted graph, with vertex v called ``ids[v]``. Its basepoint is its 0."""
        weights = None if self.weights is None else self.weights[np.argsort(ids)]
        return self.minor(ids, slice(None), weights)

    def judge(self) -> Judge:
        return Judge(Facts(self.graph, self.weights, self.lengths), effort=QUICK_EFFORT)


@dataclass(frozen=True)
class Finding:
    """What went wrong, and on what.

    Attributes
    ----------
    kind
        "wrong answer", "wrong shape", "raised", "disputed", `UNSTABLE`, or one of `STOPS`.
    values, expected
        The wrong answer and the right one, where they are known.
    earlier
        What the same process had been given before.
    remark
        What came of the attempt to shrink it.
    """

    kind: str
    detail: str
    instance: Instance | None = None
    values: Values | None = None
    expected: Values | None = None
    checked_by: str | None = None
    traceback: str | None = None
    earlier: tuple[Instance, ...] = ()
    remark: str | None = None

    def __str__(self) -> str:
        return self.detail + (f" (by {self.checked_by})" if self.checked_by else "")


class FailedError(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


class Reply(NamedTuple):
    """An answer in comparable form, and what it cost.

    ``seconds`` is by our clock, and ``own_seconds`` by the entrant's. ``spent`` also has the
    preparation and any queries, but no compiling. ``settled`` says that the timed step neither
    compiled nor imported anything.
    """

    author: str
    values: Values
    work: int | None
    seconds: float
    own_seconds: float | None
    preparation: float
    reading: float
    spent: float
    settled: bool
    peak_bytes: int | None
    size_bytes: int | None
    checked_by: str = ""


class _History:
    """The latest instances that an entrant was given in this process."""

    def __init__(self) -> None:
        self.instances, self.edges = deque[Instance](), 0

    def add(self, instance: Instance) -> None:
        self.instances.append(instance)
        self.edges += instance.graph.m + 100
        while self.edges > _REMEMBERED_EDGES and len(self.instances) > 2:
            self.edges -= self.instances.popleft().graph.m + 100


_histories = defaultdict[Entrant, _History](_History)


def _earlier(entrant: Entrant) -> tuple[Instance, ...]:
    return tuple(_histories[entrant].instances)[:-1]


@contextmanager
def _blaming(entrant: Entrant, instance: Instance | None) -> Iterator[None]:
    try:
        with watching() if entrant.outside else nullcontext():
            yield
    except (NotApplicableError, NotFoundError):
        raise
    except BaseException as error:
        kinds = {WrongShapeError: "wrong shape", MemoryError: STOPS["memory"]}
        kind = next((name for sort, name in kinds.items() if isinstance(error, sort)), "raised")
        kind = error.kind if isinstance(error, ProgramError) else kind
        detail = "on import, " * (instance is None) + describe_failure(error)
        finding = Finding(
            kind, detail, instance, traceback=trace_of(error), earlier=_earlier(entrant)
        )
        raise FailedError(finding) from None


def ready(entrant: Entrant, timeout: float) -> Solver:
    """Load an entrant. Only outside code gets a deadline for that."""
    limit = max(timeout, IMPORT_SECONDS) if entrant.outside else inf
    with _blaming(entrant, None), deadline(limit):
        return load(entrant)


def ask(
    entrant: Entrant,
    instance: Instance,
    timeout: float,
    comparable: Callable[[Any], Values],
    *,
    gauged: bool = False,
) -> Reply:
    """One call, not yet checked. Raises `FailedError` or `NotApplicableError`.

    Gauging its memory slows it down.
    """
    solver, untimed = ready(entrant, timeout), timeout if entrant.kind == "plug-in" else inf
    gauge: AbstractContextManager[list[int]] = nullcontext([])
    if gauged:
        gauge = descendants_peak() if entrant.kind == "program" else own_peak()
    if entrant.kind == "plug-in":
        _histories[entrant].add(instance)
    graph, weights, _, lengths = instance
    if entrant.checks.lengths and lengths is None:
        lengths = np.ones(graph.class_count, np.int64)
    compiling = compiling_seconds()
    with _blaming(entrant, instance):
        with deadline(untimed):
            preparation, prepared = timed(solver.prepare, graph, weights, lengths)
        loaded = compiling_seconds(), len(sys.modules)
        with gauge as peak, deadline(timeout):
            seconds, result = timed(solver.solve, prepared, instance.options)
        settled = loaded == (compiling_seconds(), len(sys.modules))
        with deadline(untimed):
            said = solver.read(result)
            reading, values = timed(comparable, said.answer)
        size = getattr(said.answer, "nbytes", None) if entrant.checks.unit == "pair" else None
    return Reply(
        author=said.author or entrant.name,
        values=values,
        work=said.work,
        seconds=seconds,
        own_seconds=said.seconds,
        preparation=preparation,
        reading=reading,
        spent=preparation + seconds + reading - (compiling_seconds() - compiling),
        settled=settled,
        peak_bytes=peak[0] if peak else None,
        size_bytes=int(size) if isinstance(size, int | np.integer) else None,
    )


def check(
    entrant: Entrant,
    instance: Instance,
    timeout: float,
    judge: Judge | None = None,
    *,
    ids: Values | None = None,
    gauged: bool = False,
) -> Reply:
    """One call whose answer has passed the judge. Raises `FailedError` or `NotApplicableError`.

    With ``ids``, the entrant is given the instance under those numbers.
    """
    problem, judge = entrant.checks, judge or instance.judge()
    given = instance if ids is None else instance.renumbered(ids)
    if problem.unit == "pair":
        _ = judge.facts.pairs  # The questions are ours to draw, outside the entrant's deadline.

    def comparable(answer: Any) -> Values:
        if ids is None:
            return problem.comparable(judge.facts, answer)
        return problem.restored(judge.facts, given.graph, ids, answer)

    reply = ask(entrant, given, timeout, comparable, gauged=gauged)
    ruling = judge.rule(problem, reply.author, reply.values, insist=entrant.outside)
    if ruling.difference:
        raise FailedError(
            Finding(
                "disputed" if ruling.disputed else "wrong answer",
                ruling.difference,
                given,
                values=reply.values,
                expected=ruling.expected if ids is None else None,
                checked_by=ruling.checked_by,
                earlier=_earlier(entrant),
            )
        )
    return reply._replace(checked_by=ruling.checked_by)


def failure_of(
    entrant: Entrant, instance: Instance, timeout: float, judge: Judge | None = None
) -> Finding | None:
    try:
        check(entrant, instance, timeout, judge)
    except FailedError as failure:
        return failure.finding
    except NotApplicableError:
        pass
    return None
