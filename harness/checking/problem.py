"""What the harness knows of a problem, and the parts from which problems are put together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, Literal, NamedTuple

import numpy as np

from ...algorithms import VARIANTS, MedianGraph, Options, find_variant
from ...algorithms.limits import Lengths, Takes
from ..model import Instance, Strength, Values
from .answers import differing, nan_places, vertex_set
from .facts import Facts

Steps = Callable[[MedianGraph], float]
"""A function that estimates how many steps a reference takes on a graph."""

Unit = Literal["vertex", "edge", "pair", "distance", "graph"]

RTOL = 1e-9
"""By default, a real number may be off by this share of its true value."""

_BUDGET_PER_VERTEX = 4096
_BUDGET_OF_ANY_GRAPH = 1 << 24
"""A variant that serves as a reference may take the sum of these, in bytes."""


class Identity(NamedTuple):
    """A figure that follows from an answer, and the value that it must have."""

    figure: str
    got: int
    true: int


class Reference(NamedTuple):
    """A way to find all the true values, with its cost in steps.

    If it runs a variant, it has that variant's name, so that no variant is checked against itself.
    """

    name: str
    solve: Callable[[Facts], Values]
    cost: Steps = lambda _: 0
    strength: Strength = Strength.EXACT


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """The form of a problem's answers, and the ways to check them."""

    name: str
    unit: Unit
    """What each value of an answer belongs to. It also settles what a program must print."""
    comparable: Callable[[Facts, Any], Values]
    """Turns an answer into a flat array of numbers, or raises `FailedError`."""
    references: tuple[Reference, ...]
    """Ways to all the true values that share no code with the algorithms, the best first."""
    over_factors: Callable[[Sequence[MedianGraph], list[Values]], Values] | None = None
    """Gives the answer on a product from the factors and their answers, which `verify` tests."""
    second_opinion: Reference | None = None
    """A fast variant to compare with, on a graph that is beyond all the references."""
    probe: Callable[[Facts, int], float] | None = None
    """Finds the true value at one index, at any size. It samples answers, and settles disputes."""
    identities: Callable[[Facts, Values], Iterable[Identity]] | None = None
    """Checks some sums of an answer, at any size, where single values cannot be probed."""
    rtol: float | None = None
    """The share by which a real value may be off. It is None if all answers are integers."""
    worse: Callable[[Facts, Values, Values], Values] | None = None
    """Finds where an answer is worse than the reference's, if several answers can be right."""
    names_vertices: bool = False
    """Whether its values are vertices, which a program numbers from 1."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Constants of the problem. A function gets those that it has a parameter for."""
    summarise: Callable[[Values], Mapping[str, float]] = lambda _: {}
    """Gives the few figures of an answer that a result row keeps."""
    own_takes: Takes | None = None
    """The weights and lengths of a problem that is not in the table of variants."""
    needs_weights: bool = False
    """Whether an instance without weights is given ones."""
    vouch: Callable[[Facts], object] = lambda _: None
    """Raises `InputError` if the reference is at fault. It runs before an algorithm is blamed."""
    pair_at: Callable[[Facts, int], Sequence[int]] | None = None
    """If the unit is a pair, gives the two vertices to which the value at an index belongs."""
    renamed: Callable[[Facts, Instance, Values, Any], Any] | None = None
    """Brings an answer for a renumbered copy back to the original, if the unit is not enough."""
    prepare: Callable[[Facts], object] = lambda _: None
    """Does what must come before the algorithm's call, such as drawing the questions to ask."""

    @cached_property
    def takes(self) -> Takes:
        """Which weights and lengths the problem takes."""
        stated = (variant._takes for variant in VARIANTS if variant.problem == self.name)
        return self.own_takes or next(stated, Takes())

    @property
    def weighted(self) -> bool:
        return self.takes.weights != "never"

    @property
    def lengths(self) -> Lengths:
        return self.takes.lengths

    def wrong_places(self, facts: Facts, got: Values, true: Values) -> Values:
        """Return the indices at which an answer is wrong, given a right one. NaN is never right."""
        if self.worse:
            return self.worse(facts, got, true)
        wrong = differing(got, true, self.rtol or 0)
        return wrong if self.rtol is None else np.union1d(wrong, nan_places(got))

    @property
    def is_set(self) -> bool:
        """Whether an answer is a set of vertices."""
        return self.comparable is vertex_set

    def restored(self, facts: Facts, copy: Instance, ids: Values, answer: Any) -> Values:
        """Bring back an answer for a copy in which vertex v is ``ids[v]``, in comparable form."""
        if self.renamed:
            return self.comparable(facts, self.renamed(facts, copy, ids, answer))
        values = self.comparable(facts, answer)
        return values[ids] if self.unit == "vertex" else values

    def vertices_at(self, facts: Facts, index: int) -> Sequence[int]:
        """Return the vertices to which the value at an index belongs."""
        if self.pair_at:
            return self.pair_at(facts, index)
        if self.unit == "edge":
            return list(facts.graph.edges[index].tolist())
        return [index] if self.unit == "vertex" else []

    def where(self, facts: Facts, index: int) -> str:
        """Say in words what the value at an index belongs to."""
        if self.unit == "vertex":
            return f"vertex {facts.graph.labels[index]}"
        if self.unit == "distance":
            return f"distance {index}"
        patterns = {
            "edge": "edge ({}, {})",
            "pair": "vertices {} and {}",
            "graph": "the whole graph",
        }
        return patterns[self.unit].format(*self.vertices_at(facts, index))


def original_rows(copy: Instance, ids: Values) -> Values:
    """For each edge of a graph, find its row in a copy in which vertex v is called ``ids[v]``."""
    original_name = np.argsort(ids)
    low, high = np.sort(original_name[copy.graph.edges]).T
    # The original's edge list is sorted by its lower ends, and then by its higher ones.
    return np.lexsort((high, low))


def searches(times: float = 1) -> Steps:
    """Return the cost of a breadth-first search from every vertex, or a multiple of it."""
    return lambda graph: times * graph.n * (graph.n + 2 * graph.m)


def up_to(vertices: int = 1500) -> Steps:
    """Return the cost of a distance matrix, which is not built for more vertices than this."""
    return lambda graph: searches(10)(graph) if graph.n <= vertices else inf


def at_each_vertex(probe: Callable[[Facts, int], float]) -> Reference:
    """Return a reference that applies a probe, which makes one search, to every vertex."""

    def solve(facts: Facts) -> Values:
        return np.array([probe(facts, vertex) for vertex in range(facts.graph.n)])

    return Reference("a search from each vertex", solve, searches(10))


def variant(problem: str, name: str, cost: Steps = lambda _: 0) -> Reference:
    """Return a reference that runs one of our own variants."""
    return Reference(name, lambda facts: facts.once(by_variant, problem, name), cost)


def by_variant(facts: Facts, problem: str, name: str) -> Values:
    """Run a variant. Its tight memory budget makes it decline a graph that would take long."""
    options = Options(memory_budget=_BUDGET_PER_VERTEX * facts.graph.n + _BUDGET_OF_ANY_GRAPH)
    solve = find_variant(problem, name).run
    outcome = solve(facts.graph, facts.weights, lengths=facts.lengths, options=options)
    return np.atleast_1d(outcome.answer)
