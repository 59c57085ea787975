"""Each problem solved from its definition: whole on a small graph, or at one vertex of any."""

from collections import defaultdict

import numpy as np

from ...algorithms.kernels import Ints, Longs, kernel
from .facts import Facts, Values


def eccentricities(facts: Facts) -> Values:
    return np.asarray((facts.distances + facts.offsets).max(axis=1))


def eccentricity_at(facts: Facts, vertex: int) -> int:
    return int((facts.search(vertex).distance + facts.offsets).max())


def eccentricities_by_length(facts: Facts) -> Values:
    return np.asarray((facts.dijkstra() + facts.offsets).max(axis=1))


def eccentricity_by_length_at(facts: Facts, vertex: int) -> int:
    return int((facts.dijkstra(vertex) + facts.offsets).max())


def weighted_center(facts: Facts) -> Values:
    costs = (facts.distances * facts.masses).max(axis=1)
    return np.asarray(costs == costs.min(), np.int64)


def first_edge_of_class(facts: Facts) -> Values:
    """Djoković and Winkler: uv Θ xy if d(u, x) + d(v, y) ≠ d(u, y) + d(v, x)."""
    d, (x, y), first = facts.distances, facts.graph.edges.T, np.full(facts.graph.m, -1)
    for e, (u, v) in enumerate(facts.graph.edges.tolist()):
        if first[e] < 0:
            first[d[u, x] + d[v, y] != d[u, y] + d[v, x]] = e
    return first


def distance_sums(facts: Facts) -> Values:
    return np.asarray(facts.distances @ facts.masses)


def reach(facts: Facts) -> Values:
    distance = facts.distances.astype(np.int16)
    to_s, to_t = distance[:, :, None], distance[:, None, :]
    return np.asarray((np.minimum(to_s, to_t) * (to_s + to_t == distance)).max(axis=(1, 2)))


def reach_at(facts: Facts, vertex: int) -> int:
    """u is on a shortest s-t path exactly if no neighbour of u is nearer to both s and t.

    Vertices with the same nearer neighbours lie behind one corner of a cube at u. So the corners
    are taken by how far one gets behind them, until two have no neighbour in common.
    """
    (order, _, distance), lists = facts.search(vertex), facts.matrix
    corner, farthest = np.empty((2, facts.graph.n), np.int64)
    _find_corners(lists.indptr, lists.indices, order, distance, corner, farthest)
    corners = np.flatnonzero(corner == np.arange(len(corner)))
    nearer = {vertex: frozenset[int]()}

    def neighbours_towards(v: int) -> frozenset[int]:
        if v not in nearer:
            around = lists.indices[lists.indptr[v] : lists.indptr[v + 1]]
            below = around[distance[around] < distance[v]].tolist()
            own = frozenset([v] if distance[v] == 1 else [])
            nearer[v] = own.union(*map(neighbours_towards, below[:2]))
        return nearer[v]

    having = defaultdict[int, int](int)  # For each neighbour, a bit for each corner taken so far.
    for taken, v in enumerate(corners[np.argsort(-farthest[corners])].tolist()):
        meeting = 0
        for neighbour in neighbours_towards(v):
            meeting |= having[neighbour]
            having[neighbour] |= 1 << taken
        if meeting.bit_count() < taken:
            return int(farthest[v])
    return 0


@kernel
def _find_corners(
    start: Ints, heads: Ints, order: Ints, distance: Longs, corner: Longs, farthest: Longs
) -> None:
    """A corner has as many parents as its distance. Any other vertex takes its parents' deepest."""
    for v in order:
        parents, deepest = 0, order[0]
        for p in heads[start[v] : start[v + 1]]:
            if distance[p] < distance[v]:
                parents += 1
                if distance[corner[p]] > distance[deepest]:
                    deepest = corner[p]
        corner[v] = v if parents == distance[v] else deepest
        farthest[corner[v]] = distance[v]
