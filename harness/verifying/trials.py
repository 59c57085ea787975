"""Inside a worker: try entrants on a batch of graphs."""

import pickle
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, diameter
from ..checking.facts import Facts, Values
from ..checking.judge import Judge, strength_of
from ..entrants.entrant import Entrant
from ..faults.calls import FailedError, Finding, Instance, Reply, ask, check, failure_of, ready
from ..faults.examining import repeated_failure
from ..workers.worker import note
from . import properties
from .extremes import Rung
from .instances import Small, with_lengths

_PROPERTIES_EVERY, _REPEATS_EVERY = 25, 5
_QUICK_SHARE = 0.02
"""A call is quick enough to repeat if it takes less than this share of its timeout."""


class Calling(NamedTuple):
    """The note that tells the parent whom to blame if the worker stops.

    The instance comes pickled, once for all entrants: that can take longer than their calls.
    """

    entrant: Entrant
    pickled: bytes | None

    @property
    def instance(self) -> Instance | None:
        return None if self.pickled is None else pickle.loads(self.pickled)


@dataclass(frozen=True)
class Given:
    """The views of one graph of the user's, and the calls to make before them."""

    views: tuple[Instance, ...]
    earlier: tuple[Instance, ...] = ()
    source = "given"

    def __len__(self) -> int:
        return 1

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        yield 0, list(self.views)


@dataclass(frozen=True)
class Batch:
    """Graphs to try, and the time that each entrant has for one call."""

    position: int
    work: Small | Rung | Given
    timeouts: Mapping[Entrant, float]


@dataclass
class Tally:
    """What has been tried on one entrant.

    Attributes
    ----------
    counts
        Of the graphs from each source, of "calls" and their kinds, and of each property.
    reached
        The greatest figures of the calls that passed.
    limits
        Where it stopped climbing.
    seconds, settled
        The time that its calls took, and whether that is free of imports.
    """

    counts: Counter[str] = field(default_factory=Counter)
    reached: Counter[str] = field(default_factory=Counter)
    finding: Finding | None = None
    refusal: str | None = None
    limits: list[str] = field(default_factory=list)
    seconds: float = 0
    settled: bool = True

    def absorb(self, later: "Tally") -> None:
        self.counts += later.counts
        self.reached |= later.reached
        self.finding, self.refusal = self.finding or later.finding, self.refusal or later.refusal
        self.limits += later.limits


class _Posed(NamedTuple):
    instance: Instance
    judge: Judge
    pickled: bytes


class _View:
    """An instance, with the judges and the figures that all entrants share."""

    def __init__(self, instance: Instance, shape: Counter[str]) -> None:
        self.instance, self.shape = instance, shape
        self._posed: dict[tuple[bool, bool], _Posed] = {}

    def given_to(self, entrant: Entrant) -> _Posed:
        """Without the weights and lengths that it does not take."""
        graph, weights, options, lengths = self.instance
        weights = weights if entrant.weighted else None
        lengths = lengths if entrant.checks.lengths else None
        if (kind := (weights is None, lengths is None)) not in self._posed:
            posed = Instance(graph, weights, options, lengths)
            self._posed[kind] = _Posed(posed, posed.judge(), pickle.dumps(posed))
        return self._posed[kind]


def _shape(graph: MedianGraph) -> Counter[str]:
    return Counter(
        vertices=graph.n,
        edges=graph.m,
        dimension=graph.dimension,
        degree=int(np.bincount(graph.edges.ravel(), minlength=1).max()),
        classes=graph.class_count,
        diameter=diameter(graph),
    )


def run_batch(batch: Batch) -> dict[Entrant, Tally]:
    """Each entrant stops at its first failure."""
    trials = [_Trial(entrant, timeout, Tally()) for entrant, timeout in batch.timeouts.items()]
    measured = any(entrant.checks.lengths for entrant in batch.timeouts)
    for number, instances in batch.work.graphs():
        shape = _shape(instances[0].graph)
        if measured and not isinstance(batch.work, Given):
            instances = [with_lengths(instance, number) for instance in instances]
        views = [_View(instance, shape) for instance in instances]
        for trial in trials:
            try:
                if not trial.tally.finding:
                    trial.run(batch.work, number, views)
            except FailedError as failure:
                trial.tally.finding = failure.finding
        note(None)
    return {trial.entrant: trial.tally for trial in trials}


class _Trial(NamedTuple):
    entrant: Entrant
    timeout: float
    tally: Tally

    def run(self, work: Small | Rung | Given, number: int, views: Sequence[_View]) -> None:
        if self.entrant.outside:
            note(Calling(self.entrant, None))
            ready(self.entrant, self.timeout)
        for instance in work.earlier if isinstance(work, Given) else ():
            failure_of(self.entrant, instance, self.timeout)
        replies = [(view, reply) for view in views if (reply := self._call(view))]
        if not replies:
            return
        self.tally.counts[work.source] += 1
        self.tally.seconds += sum(reply.spent for _, reply in replies)
        self.tally.settled &= all(reply.settled for _, reply in replies)
        if isinstance(work, Given):
            self._repeat_often(replies[-1][0])
        elif number % _REPEATS_EVERY == 0 and replies[-1][1].spent < _QUICK_SHARE * self.timeout:
            for view, _ in replies[-1:] + replies[:-1][:1]:  # At once, and after another graph.
                self.tally.counts["repeated"] += bool(self._call(view, counted=False))
        if isinstance(work, Small) and work.source == "random" and number % _PROPERTIES_EVERY == 0:
            self._try_properties([work.key, number])

    def _call(self, view: _View, counted: bool = True) -> Reply | None:
        instance, judge, pickled = view.given_to(self.entrant)
        note(Calling(self.entrant, pickled))
        try:
            reply = check(self.entrant, instance, self.timeout, judge)
        except NotApplicableError as refusal:
            self.tally.counts["skipped"] += counted
            self.tally.refusal = self.tally.refusal or str(refusal)
            return None
        if counted:
            self.tally.counts.update(["calls", strength_of(reply.checked_by)])
            self.tally.reached |= view.shape
            if self.entrant.checks.unit != "edge" and not self.entrant.checks.is_set:
                self.tally.reached |= Counter(answer=int(reply.values.max()))
            if instance.weights is not None:
                self.tally.counts["weighted"] += 1
                self.tally.reached |= Counter(weight=int(instance.weights.max()))
            if instance.lengths is not None:
                self.tally.reached |= Counter(length=int(instance.lengths.max(initial=0)))
        return reply

    def _repeat_often(self, view: _View) -> None:
        """So that the replay of an answer that changes now and then shows it."""
        if self.entrant.outside and self.tally.seconds < _QUICK_SHARE * self.timeout * 10:
            instance = view.given_to(self.entrant).instance
            if failed := repeated_failure(self.entrant, instance, self.timeout):
                raise FailedError(failed[0])
            self.tally.counts["repeated"] += 1

    def _try_properties(self, seed: list[int]) -> None:
        """A broken property shows that one of its calls was wrong; the judge then says which."""
        entrant, asked = self.entrant, list[Instance]()

        def answer(instance: Instance) -> Values:
            note(Calling(entrant, pickle.dumps(instance)))
            asked.append(instance)
            facts = Facts(instance.graph, instance.weights)
            form = entrant.checks.comparable
            return ask(entrant, instance, self.timeout, lambda said: form(facts, said)).values

        try:
            for name, holds in properties.outcomes(entrant, answer, seed):
                if not holds:
                    for instance in asked:
                        check(entrant, instance, self.timeout)
                    detail = f"it broke the property '{name}'"
                    raise FailedError(Finding("wrong answer", detail, asked[-1]))
                self.tally.counts[name] += 1
        except NotApplicableError:
            self.tally.counts["skipped"] += 1
