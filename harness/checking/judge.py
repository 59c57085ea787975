"""Check an answer by the strongest means that the graph's size allows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, NotApplicableError, Options, find_variant
from ...generators import Sample
from .problems import Problem, Reference
from .references import Facts, Values

Solver = Callable[[MedianGraph, NDArray[np.int64] | None], Any]
_PROBES = 3


class Verdict(NamedTuple):
    """What checked an answer, and the first difference that it found."""

    checked_by: str
    difference: str | None


def renumbered(facts: Facts, ids: Values) -> Facts:
    """The same weighted graph, with vertex v called ``ids[v]``. Its basepoint is its vertex 0."""
    weights = None if facts.weights is None else facts.weights[np.argsort(ids)]
    return Facts(MedianGraph.from_edges(ids[facts.graph.edges], facts.graph.n), weights)


def first_difference(problem: Problem, graph: MedianGraph, got: Values, want: Values) -> str | None:
    for index in np.flatnonzero(got != want)[:1]:
        return _difference(problem, graph, index, got[index], want[index])
    return None


def _difference(problem: Problem, graph: MedianGraph, index: int, got: int, want: int) -> str:
    return f"at {problem.place(graph, index)}: got {got}, expected {want}"


class Judge:
    """Checks the answers on one graph, and keeps what it computes for the next."""

    def __init__(self, facts: Facts, sample: Sample | None = None) -> None:
        self.facts, self._sample = facts, sample
        self._known: dict[tuple[str, str], Any] = {}

    def verdict(self, problem: Problem, name: str, values: Values, solve: Solver) -> Verdict:
        """Judge the values that the named solver gave. It is never its own reference."""
        exact = self.brute_force(problem, name) or self._closed_form(problem, name)
        if exact:
            return Verdict(exact[0], first_difference(problem, self.facts.graph, values, exact[1]))
        source, other = self._second_opinion(problem, name) or self._again(problem, solve)
        if problem.probe is None:
            return Verdict(source, first_difference(problem, self.facts.graph, values, other))

        disputed = np.flatnonzero(values != other)
        sampled = np.random.default_rng(len(values)).integers(len(values), size=_PROBES)
        for index in [*disputed[:_PROBES].tolist(), *sampled.tolist()]:
            true = self._remembered(problem, f"probe {index}", problem.probe, self.facts, index)
            if values[index] != true:
                difference = _difference(problem, self.facts.graph, index, values[index], true)
                return Verdict("sampled BFS", difference)
        return Verdict("sampled BFS" if len(disputed) else f"{source} + sampled BFS", None)

    def brute_force(self, problem: Problem, name: str) -> tuple[str, Values] | None:
        reference = _reference(problem, name, self.facts.graph)
        if reference is None:
            return None
        expected = self._remembered(problem, reference.name, reference.solve, self.facts)
        return reference.name, expected

    def _remembered(self, problem: Problem, key: str, find: Callable[..., Any], *args: Any) -> Any:
        if (problem.name, key) not in self._known:
            self._known[problem.name, key] = find(*args)
        return self._known[problem.name, key]

    def _closed_form(self, problem: Problem, name: str) -> tuple[str, Values] | None:
        sample, combine = self._sample, problem.over_factors
        if not sample or not sample.factors or not combine or self.facts.weights is not None:
            return None
        parts = []
        for i, factor in enumerate(sample.factors):
            reference = _reference(problem, name, factor)
            if reference is None:
                return None
            key = f"{reference.name} on factor {i}"
            parts.append(self._remembered(problem, key, reference.solve, Facts(factor)))
        expected = combine(sample.factors, parts).ravel()
        if problem.unit == "vertex":
            expected, by_position = np.empty_like(expected), expected
            expected[sample.vertices.ravel()] = by_position
        return "closed form", expected

    def _second_opinion(self, problem: Problem, name: str) -> tuple[str, Values] | None:
        graph, weights = self.facts.graph, self.facts.weights

        def ask(other: str) -> Values:
            # A tight budget rules out the variants that would take long over this graph.
            options = Options(memory_budget=4096 * graph.n)
            answer = find_variant(problem.name, other).run(graph, weights, options=options).answer
            return problem.comparable(graph, answer)

        for other in problem.second_opinions:
            try:
                if other != name:
                    return f"agreement with {other}", self._remembered(problem, other, ask, other)
            except NotApplicableError:
                continue
        return None

    def _again(self, problem: Problem, solve: Solver) -> tuple[str, Values]:
        """The last resort: the solver must agree with itself from another basepoint."""
        ids = np.random.default_rng(0).permutation(self.facts.graph.n)
        copy = renumbered(self.facts, ids)
        values = problem.comparable(copy.graph, solve(copy.graph, copy.weights))
        return "a renumbered copy", values[ids] if problem.unit == "vertex" else values


def _reference(problem: Problem, name: str, graph: MedianGraph) -> Reference | None:
    usable = (r for r in problem.references if r.name != name and r.affordable(graph))
    return next(usable, None)
