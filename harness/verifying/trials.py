"""Try entrants on one batch of graphs, inside a worker."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, diameter
from ...generators import cartesian_product
from ..checking.facts import Facts
from ..checking.judge import QUICK_EFFORT, Judge
from ..execution.calls import ask, check, load
from ..execution.entrant import Entrant
from ..model import Attempt, Instance, Status, Values
from ..problems import strength_of
from ..shrinking.examining import repeated_failure
from ..workers.worker import note
from .extremes import WEIGHTS, Step
from .instances import Given, Small, random_graph, varied_weights, with_lengths

PROPERTIES = ("products", "renumbering", "neighbours", "constant")
_PROPERTIES_EVERY, _REPEATS_EVERY, _CONSTANT = 25, 5, 1000
_QUICK_SHARE = 0.02
"""A call is quick enough to repeat if it takes less than this share of its timeout."""

_MOST_REPEATS, _MAIN_SHARE = 20, 0.2
"""Races need large graphs, so a user's call on one is repeated, within a share of its timeout."""


@dataclass(frozen=True)
class Batch:
    """Graphs to try, and the time that each entrant has for one call."""

    position: int
    work: Small | Step | Given
    timeouts: Mapping[Entrant, float]


@dataclass
class Tally:
    """What has been tried on one entrant. A `Verdict` is made from it, and explains its fields."""

    counts: Counter[str] = field(default_factory=Counter)
    reached: Counter[str] = field(default_factory=Counter)
    failure: Attempt | None = None
    refusal: str | None = None
    limits: list[str] = field(default_factory=list)
    seconds: float = 0
    settled: bool = True

    def absorb(self, later: "Tally") -> None:
        self.counts += later.counts
        self.reached |= later.reached
        self.failure, self.refusal = self.failure or later.failure, self.refusal or later.refusal
        self.limits += later.limits

    def accepts(self, attempt: Attempt) -> bool:
        """Whether an attempt went well. If not, keep the first failure or the first refusal."""
        if attempt.failed:
            self.failure = self.failure or attempt
        elif not attempt.ok:
            self.counts["skipped"] += 1
            self.refusal = self.refusal or attempt.detail
        return attempt.ok


def run_batch(batch: Batch) -> dict[Entrant, Tally]:
    """Each entrant stops at its first failure."""
    trials = [_Trial(entrant, timeout, Tally()) for entrant, timeout in batch.timeouts.items()]
    needs_lengths = any(entrant.takes_lengths for entrant in batch.timeouts)
    for number, instances in batch.work.graphs():
        shape, judges = _shape(instances[0].graph), dict[object, tuple[Judge, bytes]]()
        measured = instances
        if needs_lengths and not isinstance(batch.work, Given):
            measured = [with_lengths(instance, number) for instance in instances]
        for trial in (trial for trial in trials if not trial.tally.failure):
            views = []
            for i, pair in enumerate(zip(instances, measured, strict=True)):
                # Where lengths are optional, every other view of a graph has them.
                optional = trial.entrant.problem.lengths == "optional"
                own = trial.entrant.part_of(pair[(number + i) % 2] if optional else pair[1])
                # Entrants share the judge of a view, and its pickle, which can outlast a call.
                if (key := (i, own.weights is None, own.lengths is None)) not in judges:
                    judges[key] = Judge(own, QUICK_EFFORT), pickle.dumps(own)
                views.append(judges[key])
            trial.run(batch.work, number, views, shape)
            if batch.work.source == "random":
                trial.tally.counts["examples"] += 1
        note(None)
    return {trial.entrant: trial.tally for trial in trials}


def _shape(graph: MedianGraph) -> Counter[str]:
    return Counter(
        vertices=graph.n,
        edges=graph.m,
        dimension=graph.dimension,
        degree=int(np.bincount(graph.edges.ravel(), minlength=1).max()),
        classes=graph.class_count,
        diameter=diameter(graph),
    )


class _Trial(NamedTuple):
    """Before each call it notes the entrant and the instance, so that a crash can be blamed."""

    entrant: Entrant
    timeout: float
    tally: Tally

    def run(
        self,
        work: Small | Step | Given,
        number: int,
        views: Sequence[tuple[Judge, bytes]],
        shape: Counter[str],
    ) -> None:
        entrant, timeout, tally = self
        if entrant.outside:
            note((entrant, None))
            if not tally.accepts(load(entrant, timeout)):
                return
        for instance in work.earlier if isinstance(work, Given) else ():
            check(entrant, instance, timeout)
        passed = [(view, attempt) for view in views if (attempt := self._call(*view))]
        for _, attempt in passed:
            self._count(attempt, shape)
        if tally.failure or not passed:
            return
        tally.counts[work.source] += 1
        last_view, last = passed[-1]
        if isinstance(work, Given):
            # Many repeats let a replay show an answer that changes only now and then.
            if entrant.outside and tally.seconds < 10 * _QUICK_SHARE * timeout:
                again, _ = repeated_failure(entrant, last_view[0].instance, timeout)
                tally.counts["repeated"] += tally.accepts(again)
        elif entrant.outside and isinstance(work, Step) and work.series != WEIGHTS:
            seconds = timeout * (_MAIN_SHARE if work.series.share else _QUICK_SHARE)
            for _ in range(min(_MOST_REPEATS, int(seconds / max(last.spent, 1e-6)))):
                tally.counts["repeated"] += bool(self._call(*last_view))
        elif number % _REPEATS_EVERY == 0 and last.spent < _QUICK_SHARE * timeout:
            tally.counts["repeated"] += bool(self._call(*last_view))
            if len(passed) > 1:  # Repeat the first view too, now that others have come between.
                tally.counts["repeated"] += bool(self._call(*passed[0][0]))
        if isinstance(work, Small) and work.source == "random" and number % _PROPERTIES_EVERY == 0:
            self._try_properties([work.seed, number])

    def _call(self, judge: Judge, pickled: bytes) -> Attempt | None:
        if self.tally.failure:
            return None
        note((self.entrant, pickled))
        attempt = check(self.entrant, judge, self.timeout)
        return attempt if self.tally.accepts(attempt) else None

    def _count(self, attempt: Attempt, shape: Counter[str]) -> None:
        assert attempt.instance
        tally, problem = self.tally, self.entrant.problem
        _, weights, lengths, _ = attempt.instance
        tally.counts.update(["calls", strength_of(attempt.checked_by).value])
        tally.seconds += attempt.spent
        tally.settled &= attempt.settled
        tally.reached |= shape
        if problem.unit != "edge" and not problem.is_set:
            tally.reached |= Counter(answer=int(attempt.values.max()))
        if weights is not None:
            tally.counts["weighted"] += 1
            tally.reached |= Counter(weight=int(weights.max()))
        if lengths is not None:
            tally.reached |= Counter(length=int(lengths.max(initial=0)))

    def _try_properties(self, seed: list[int]) -> None:
        """A broken property shows that one of its calls was wrong. The judge then says which."""
        (entrant, timeout, tally), asked = self, list[Instance]()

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
    problem, rng = entrant.problem, np.random.default_rng([*seed, 1])
    if problem.unit not in ("vertex", "distance", "graph"):
        return
    factors = [random_graph(rng, most=30), random_graph(rng, most=10)]
    graph = cartesian_product(*factors, shuffle=False)
    values = answer(Instance(graph))

    if problem.over_factors:
        parts = [answer(Instance(factor)) for factor in factors]
        yield "products", np.array_equal(values, problem.over_factors(factors, parts).ravel())

    ids = rng.permutation(graph.n)
    moved = answer(Instance(graph).renumbered(ids))
    yield "renumbering", np.array_equal(values, moved[ids] if problem.unit == "vertex" else moved)

    if problem.name == "eccentricities":
        yield "neighbours", bool((np.ptp(values[graph.edges], axis=1) <= 1).all())
        if entrant.weighted:
            weights = varied_weights(graph.n, rng)
            light, heavy = (answer(Instance(graph, weights + c)) for c in (0, _CONSTANT))
            yield "constant", np.array_equal(light + _CONSTANT, heavy)
