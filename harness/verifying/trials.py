"""Try entrants on one batch of graphs, inside a worker."""

import pickle
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, diameter
from ...generators import cartesian_product
from ..checking.answers import differing
from ..checking.facts import Facts
from ..checking.judge import QUICK_EFFORT, Judge
from ..execution.calls import ask, check, load
from ..execution.entrant import Entrant
from ..execution.tracing import Lines, Tracer
from ..model import Attempt, Instance, Status, Values
from ..problems import strength_of
from ..shrinking.examining import repeated_failure
from ..workers.worker import kept, note
from .extremes import Step
from .instances import Given, Small, random_graph, varied_weights, with_lengths

PROPERTIES = ("products", "renumbering", "neighbours", "constant")
_PROPERTIES_EVERY = 25
"""The `properties` are tested once for this many random graphs."""

_REPEATS_EVERY = 5
"""On one small graph in this many, calls are repeated to see whether their answers change."""

_CONSTANT = 1000
"""Adding this to every weight must add it to every eccentricity."""

_SHORTEST_CALL = 1e-6
"""A call counts as taking at least this many seconds, so that we never divide by zero."""

_LARGEST_REPORTED = 1 << 10_000
"""By default, Python refuses to write an integer of over 4,300 digits. This one has 3,011."""

_QUICK_SHARE = 0.02
"""A call is quick enough to repeat if it takes less than this share of its timeout."""

_MOST_REPEATS = 20
"""A user's call on a large graph is repeated up to this often, since races show only there."""

_MAIN_SHARE = 0.2
"""On a main series, those repeats may together take this share of the timeout.

A user's call on a given graph is repeated only if its calls so far took less than this share.
"""


@dataclass(frozen=True)
class Batch:
    """Graphs to try, and the time that each entrant has for one call.

    If it is ``traced``, the lines of a user's function that run are recorded.
    """

    position: int
    work: Small | Step | Given
    timeouts: Mapping[Entrant, float]
    traced: bool = True

    @property
    def owner(self) -> Hashable:
        """The owner that all the entrants of the batch have in common."""
        return next(iter(self.timeouts)).owner


@dataclass
class Tally:
    """What has been tried on one entrant. A `Verdict` is made from it, and explains most fields.

    ``refusal`` and ``unchecked`` are the first reasons why a graph was declined, and why an answer
    was not checked. ``seconds`` and ``settled`` sum up the costs of one batch. ``lines`` are the
    lines of a user's function that ran, which are complete only if ``all_traced``.
    """

    counts: Counter[str] = field(default_factory=Counter)
    reached: Counter[str] = field(default_factory=Counter)
    failure: Attempt | None = None
    refusal: str | None = None
    limits: list[str] = field(default_factory=list)
    seconds: float = 0
    settled: bool = True
    unchecked: str | None = None
    lines: Lines = field(default_factory=dict)
    all_traced: bool = True

    def absorb(self, later: "Tally") -> None:
        """Add the tally of a later batch. The first failure and the first reasons are kept."""
        self.counts += later.counts
        self.reached |= later.reached
        self.failure = self.failure or later.failure
        self.refusal = self.refusal or later.refusal
        self.unchecked = self.unchecked or later.unchecked
        self.limits += later.limits
        merged = {file: {*self.lines.get(file, ()), *own} for file, own in later.lines.items()}
        self.lines = {**self.lines, **merged}
        self.all_traced &= later.all_traced

    def accepts(self, attempt: Attempt) -> bool:
        """Say whether an attempt went well. If not, keep the first failure or the first refusal."""
        if attempt.failed:
            self.failure = self.failure or attempt
        elif not attempt.ok:
            self.counts["skipped"] += 1
            self.refusal = self.refusal or attempt.detail
        return attempt.ok


class _View(NamedTuple):
    """One instance on a graph, which entrants share.

    It has the instance's judge, and its pickle, which is left for the parent in case of a crash.
    """

    judge: Judge
    pickled: bytes


def run_batch(batch: Batch) -> dict[Entrant, Tally]:
    """Try the entrants on all the graphs. Each stops at its first failure."""
    trials = [_Trial(entrant, timeout, Tally()) for entrant, timeout in batch.timeouts.items()]
    tracer = kept(Tracer)
    tracer.wanted = batch.traced and trials[0].entrant.kind == "plug-in"
    try:
        for number, instances in batch.work.graphs():
            _try_graph(batch.work, number, instances, trials)
        lines = tracer.lines_that_ran()
    finally:
        tracer.wanted = False
    for trial in trials:
        trial.tally.lines = lines
        trial.tally.all_traced = batch.traced
    return {trial.entrant: trial.tally for trial in trials}


def _try_graph(
    work: Small | Step | Given, number: int, instances: list[Instance], trials: list["_Trial"]
) -> None:
    """Try the instances of one graph on each entrant that has not failed yet."""
    shape = _shape(instances[0].graph)
    lengthened = instances
    if any(trial.entrant.takes_lengths for trial in trials) and not isinstance(work, Given):
        lengthened = [with_lengths(instance, number) for instance in instances]
    shared: dict[Hashable, _View] = {}
    for trial in (trial for trial in trials if not trial.tally.failure):
        entrant = trial.entrant
        views = []
        for i, instance in enumerate(instances):
            # Where lengths are optional, every other view of a graph has them.
            is_left_plain = entrant.problem.lengths == "optional" and (number + i) % 2 == 0
            own = entrant.part_of(instance if is_left_plain else lengthened[i])
            is_bare = own.weights is None and own.lengths is None
            if isinstance(work, Step) and i and is_bare and own.graph is instances[0].graph:
                continue  # It differs from the first view only in what the entrant does not take.
            if (key := (i, own.weights is None, own.lengths is None)) not in shared:
                shared[key] = _View(Judge(own, QUICK_EFFORT), pickle.dumps(own))
            views.append(shared[key])
        trial.run(work, number, views, shape)
        if work.source == "random":
            trial.tally.counts["examples"] += 1
    note(None)


def _largest(values: Values) -> int:
    """Round the greatest finite value down, and keep it short enough for JSON."""
    if values.dtype == object:
        finite = (int(value) for value in values.tolist() if -inf < value < inf)
        return min(max(finite, default=0), _LARGEST_REPORTED)
    return int(values[np.isfinite(values)].max(initial=0))


def _shape(graph: MedianGraph) -> Counter[str]:
    """Return the figures of a graph, in a `Counter` so that a union keeps the greatest of each."""
    return Counter(
        vertices=graph.n,
        edges=graph.m,
        dimension=graph.dimension,
        degree=int(np.bincount(graph.edges.ravel(), minlength=1).max()),
        classes=graph.class_count,
        diameter=diameter(graph),
    )


class _Trial(NamedTuple):
    """Tries one entrant on the graphs of a batch.

    Before a checked call it notes the entrant and the instance, so that a crash can be blamed.
    """

    entrant: Entrant
    timeout: float
    tally: Tally

    def run(
        self,
        work: Small | Step | Given,
        number: int,
        views: Sequence[_View],
        shape: Counter[str],
    ) -> None:
        entrant, timeout, tally = self
        if entrant.outside:
            note((entrant, None))
            if not tally.accepts(load(entrant, timeout)):
                return
        for instance in work.earlier if isinstance(work, Given) else ():
            note((entrant, pickle.dumps(instance)))
            check(entrant, instance, timeout)
        passed = [(view, attempt) for view in views if (attempt := self._call(view))]
        for _, attempt in passed:
            self._count(attempt, shape)
        if tally.failure or not passed:
            return
        tally.counts[work.source] += any(attempt.checked_by for _, attempt in passed)
        self._repeat(work, number, passed)
        if isinstance(work, Small) and work.source == "random" and number % _PROPERTIES_EVERY == 0:
            self._try_properties([work.seed, number])

    def _repeat(
        self, work: Small | Step | Given, number: int, passed: list[tuple[_View, Attempt]]
    ) -> None:
        """Make some calls again, to see whether their answers change."""
        entrant, timeout, tally = self
        view, attempt = passed[0 if isinstance(work, Step) else -1]
        if isinstance(work, Given):
            # Many repeats let a replay show an answer that changes only now and then.
            if entrant.outside and tally.seconds < _MAIN_SHARE * timeout:
                again, _ = repeated_failure(entrant, view.judge.instance, timeout)
                tally.counts["repeated"] += tally.accepts(again)
        elif entrant.outside and isinstance(work, Step) and work.series.kind == "growing":
            seconds = timeout * (_MAIN_SHARE if work.series.share else _QUICK_SHARE)
            affordable = int(seconds / max(attempt.cost.spent, _SHORTEST_CALL))
            for _ in range(min(_MOST_REPEATS, affordable)):
                tally.counts["repeated"] += bool(self._call(view))
        elif number % _REPEATS_EVERY == 0 and attempt.cost.spent < _QUICK_SHARE * timeout:
            tally.counts["repeated"] += bool(self._call(view))
            if len(passed) > 1:  # Repeat the first view too, now that others have come between.
                first_view, _ = passed[0]
                tally.counts["repeated"] += bool(self._call(first_view))

    def _call(self, view: _View) -> Attempt | None:
        """Make a checked call, unless one has failed before. Return its attempt if it passed."""
        if self.tally.failure:
            return None
        note((self.entrant, view.pickled))
        attempt = check(self.entrant, view.judge, self.timeout)
        return attempt if self.tally.accepts(attempt) else None

    def _count(self, attempt: Attempt, shape: Counter[str]) -> None:
        """Add a call that has passed to the tally."""
        assert attempt.instance
        tally = self.tally
        problem = self.entrant.problem
        _, weights, lengths, _ = attempt.instance
        tally.seconds += attempt.cost.spent
        tally.settled &= attempt.cost.settled
        if not attempt.checked_by:
            tally.counts["unchecked"] += 1
            tally.unchecked = tally.unchecked or attempt.detail
            return
        tally.counts.update(["calls", strength_of(attempt.checked_by).value])
        tally.reached |= shape
        if not (problem.is_set or problem.names_vertices or problem.name == "theta-classes"):
            tally.reached |= Counter(answer=_largest(attempt.values))
        if weights is not None:
            tally.counts["weighted"] += 1
            tally.reached |= Counter(weight=int(weights.max()))
        if lengths is not None:
            tally.reached |= Counter(length=int(lengths.max(initial=0)))

    def _try_properties(self, seed: list[int]) -> None:
        """Test the `properties`. If one is broken, have the judge find the call that was wrong."""
        entrant, timeout, tally = self
        asked = list[Instance]()

        def answer(instance: Instance) -> Values:
            note((entrant, pickle.dumps(instance)))
            asked.append(instance)
            form = partial(entrant.problem.comparable, Facts(instance))
            if tally.failure or not tally.accepts(attempt := ask(entrant, instance, timeout, form)):
                raise NotApplicableError("the properties cannot be tried any further")
            return np.asarray(attempt.values)

        with suppress(NotApplicableError):
            for name, holds in properties(entrant, answer, seed):
                tally.counts[name] += holds
                if not holds:
                    for instance in asked:
                        tally.accepts(check(entrant, instance, timeout))
                    detail = f"it broke the property '{name}'"
                    tally.accepts(Attempt(Status.WRONG_ANSWER, detail, asked[-1]))


def properties(
    entrant: Entrant, answer: Callable[[Instance], Values], seed: list[int]
) -> Iterator[tuple[str, bool]]:
    """Test relations among an entrant's own answers on a random product, and say if each held."""
    problem = entrant.problem
    rng = np.random.default_rng([*seed, 1])
    if problem.unit not in ("vertex", "distance", "graph") or problem.worse or problem.own_takes:
        return  # Several answers may be right, or only the reference knows which properties hold.
    factors = [random_graph(rng, most=30), random_graph(rng, most=10)]
    graph = cartesian_product(*factors, shuffle=False)
    values = answer(Instance(graph))

    if problem.over_factors:
        parts = [answer(Instance(factor)) for factor in factors]
        yield "products", np.array_equal(values, problem.over_factors(factors, parts).ravel())

    ids = rng.permutation(graph.n)
    moved = answer(Instance(graph).renumbered(ids))
    moved = moved[ids] if problem.unit == "vertex" else moved
    yield "renumbering", not len(differing(moved, values, 2 * (problem.rtol or 0)))

    if problem.name == "eccentricities":
        yield "neighbours", bool((np.ptp(values[graph.edges], axis=1) <= 1).all())
        if entrant.weighted:
            weights = varied_weights(graph.n, rng)
            light, heavy = (answer(Instance(graph, weights + c)) for c in (0, _CONSTANT))
            yield "constant", np.array_equal(light + _CONSTANT, heavy)
