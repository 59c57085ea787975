"""What SciPy's searches show about one weighted graph. Every reference starts from here."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ...algorithms import MedianGraph, NotApplicableError, theta_classes
from ...algorithms.kernels import Ints, Longs, kernel

Values = NDArray[Any]
ALL_PAIRS_UP_TO = 512
_LANDMARKS = 16


class Search(NamedTuple):
    """A tree of shortest paths. The source comes first in ``order``, and is its own father."""

    order: Ints
    father: Ints
    distance: Longs


class Pairs(NamedTuple):
    us: Values
    vs: Values
    distance: Values


class Facts:
    """A graph with any weights and lengths, and whatever has been computed about it so far."""

    def __init__(
        self, graph: MedianGraph, weights: Longs | None = None, lengths: Longs | None = None
    ) -> None:
        self.graph, self.weights, self.lengths = graph, weights, lengths
        self.known: dict[Any, Any] = {}

    @cached_property
    def matrix(self) -> Any:
        return self.graph.to_scipy()

    @cached_property
    def distances(self) -> Values:
        return np.asarray(csgraph.dijkstra(self.matrix, unweighted=True), np.int64)

    @cached_property
    def _matrix_of_lengths(self) -> Any:
        n, edges = self.graph.n, self.graph.edges
        if self.lengths is None:
            return self.matrix
        if sum(self.lengths.tolist()) >> 53:
            raise NotApplicableError("SciPy cannot check lengths whose sum is 2^53 or more")
        of_edge = self.lengths[theta_classes(self.graph)].astype(np.float64)
        one_way = sparse.csr_array((of_edge, tuple(edges.T)), (n, n))
        return one_way + one_way.T

    def dijkstra(self, source: int | None = None) -> Values:
        """Distances by the lengths, from one vertex or from each."""
        return np.asarray(csgraph.dijkstra(self._matrix_of_lengths, indices=source), np.int64)

    def search(self, source: int) -> Search:
        order, father = csgraph.breadth_first_order(self.matrix, source)
        father[source], distance = source, np.zeros(self.graph.n, np.int64)
        _count_steps(order, father, distance)
        return Search(order, father, distance)

    @property
    def offsets(self) -> Values:
        """The weights where they are added to distances."""
        return np.zeros(self.graph.n, np.int64) if self.weights is None else self.weights

    @property
    def masses(self) -> Values:
        """The weights where they multiply distances, as integers that cannot overflow."""
        masses = np.ones(self.graph.n, np.int64) if self.weights is None else self.weights
        return masses if int(masses.max()) * self.graph.n**2 < 1 << 61 else masses.astype(object)

    @cached_property
    def pairs(self) -> Pairs:
        """What an oracle is asked: all pairs of a small graph, and about 5n of a large one.

        Each vertex is paired with itself, a neighbour, a vertex on its way to a landmark, and a
        landmark in either order. The landmarks include the hub and the ends of a long path.
        """
        n = self.graph.n
        if n <= ALL_PAIRS_UP_TO:
            us, vs = np.indices((n, n)).reshape(2, -1)
            return Pairs(us, vs, self.distances.ravel())
        rng, everyone = np.random.default_rng(n), np.arange(n)
        landmarks = [0, n - 1, int(np.diff(self.matrix.indptr).argmax())]
        landmarks += rng.integers(n, size=_LANDMARKS - 5).tolist()
        groups = np.array_split(rng.permutation(n), _LANDMARKS)
        parts: list[tuple[Values, ...]] = [(everyone, everyone, 0 * everyone)]
        for i, group in enumerate(groups):
            _, father, distance = self.search(landmarks[i])
            landmarks.append(int(distance.argmax()))
            outer = np.append(group, landmarks[-1])
            source, between = np.full_like(outer, landmarks[i]), group.copy()
            _climb(father, between, rng.integers(2, 64, size=len(group)))
            parts += [(source, outer, distance[outer]), (outer, source, distance[outer])]
            parts += [(group, v, distance[group] - distance[v]) for v in (father[group], between)]
        return Pairs(*map(np.concatenate, zip(*parts, strict=True)))


@kernel
def _count_steps(order: Ints, father: Ints, distance: Longs) -> None:
    for v in order[1:]:
        distance[v] = distance[father[v]] + 1


@kernel
def _climb(father: Ints, vertices: Longs, steps: Longs) -> None:
    for i in range(len(vertices)):
        for _ in range(steps[i]):
            vertices[i] = father[vertices[i]]
