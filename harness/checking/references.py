"""Each problem solved from its definition, over distances that SciPy finds."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from ...algorithms import MedianGraph, eccentricities, find_variant

Values = NDArray[Any]


class Facts:
    """A weighted graph, and whatever has been computed about it so far."""

    def __init__(self, graph: MedianGraph, weights: NDArray[np.int64] | None = None) -> None:
        self.graph, self.weights = graph, weights

    @cached_property
    def matrix(self) -> Any:
        return self.graph.to_scipy()

    @cached_property
    def distances(self) -> Values:
        return self.distances_from(np.arange(self.graph.n))

    def distances_from(self, sources: Any) -> Values:
        found = csgraph.dijkstra(self.matrix, unweighted=True, indices=sources)
        return np.asarray(found, np.int64)

    @cached_property
    def by_apsp(self) -> Values:
        return eccentricities(self.graph, self.weights, "apsp")

    @property
    def offsets(self) -> Values:
        """The weights where they are added to distances."""
        return np.zeros(self.graph.n, np.int64) if self.weights is None else self.weights

    @property
    def masses(self) -> Values:
        """The weights where they multiply distances, as integers that cannot overflow."""
        masses = np.ones(self.graph.n, np.int64) if self.weights is None else self.weights
        return masses if int(masses.max()) * self.graph.n**2 < 1 << 62 else masses.astype(object)


def eccentricity_by_matrix(facts: Facts) -> Values:
    return np.asarray((facts.distances + facts.offsets).max(axis=1))


def eccentricity_at(facts: Facts, vertex: int) -> int:
    return int((facts.distances_from(vertex) + facts.offsets).max())


def _related(to_u: Values, to_v: Values, edges: Values) -> Values:
    """Djoković and Winkler: uv Θ xy if d(u, x) + d(v, y) ≠ d(u, y) + d(v, x)."""
    x, y = edges.T
    return np.asarray(to_u[x] + to_v[y] != to_u[y] + to_v[x])


def first_edge_of_class(facts: Facts) -> Values:
    edges, first = facts.graph.edges, np.full(facts.graph.m, -1)
    for e, (u, v) in enumerate(edges.tolist()):
        if first[e] < 0:
            first[_related(facts.distances[u], facts.distances[v], edges)] = e
    return first


def first_edge_of_class_at(facts: Facts, edge: int) -> int:
    to_u, to_v = facts.distances_from(facts.graph.edges[edge])
    return int(_related(to_u, to_v, facts.graph.edges).argmax())


def in_median_set(facts: Facts) -> Values:
    total = facts.distances @ facts.masses
    return np.asarray(total == total.min(), np.int64)


def wiener_index(facts: Facts) -> Values:
    totals = (facts.distances @ facts.masses).astype(object)
    return np.array([totals @ facts.masses.astype(object) // 2], object)


def reach_by_definition(facts: Facts) -> Values:
    distance = facts.distances.astype(np.int16)
    to_s, to_t = distance[:, :, None], distance[:, None, :]
    return np.asarray((np.minimum(to_s, to_t) * (to_s + to_t == distance)).max(axis=(1, 2)))


def reach_by_apsp(facts: Facts) -> Values:
    return np.asarray(find_variant("reach", "apsp").run(facts.graph).answer)


def sampled_pairs(n: int) -> tuple[Values, Values]:
    """Sources and targets: all vertices of a small graph, and a fixed sample of a large one."""
    if n <= 128:
        return np.arange(n), np.arange(n)
    rng = np.random.default_rng(n)
    return rng.integers(n, size=4), rng.integers(n, size=4096)


def sampled_distances(facts: Facts) -> Values:
    sources, targets = sampled_pairs(facts.graph.n)
    distances = facts.distances if len(sources) == facts.graph.n else facts.distances_from(sources)
    return distances[:, targets].ravel()
