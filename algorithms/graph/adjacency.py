"""Adjacency lists of any undirected graph, and breadth-first search over them."""

from typing import NamedTuple

import numpy as np

from ..kernels import Ints, ints, kernel, lengths, prefetch, step


class Adjacency(NamedTuple):
    """The neighbours of v are ``neighbour[start[v]:start[v + 1]]``."""

    start: Ints
    neighbour: Ints

    @property
    def n(self) -> int:
        return len(self.start) - 1


class Layers(NamedTuple):
    """A graph renumbered by one search: vertex v here is vertex ``order[v]`` of the input.

    Parents are the neighbours one step nearer to the root, children one step farther.
    """

    order: Ints
    parents: Adjacency
    children: Adjacency


class Obstacle(NamedTuple):
    """Why a search found no layers, at vertices u and v of the input."""

    kind: int
    u: int
    v: int


NONE, FLAT_EDGE, UNREACHED, ONE_WAY = range(4)


def adjacency_of(edges: Ints, n: int) -> Adjacency:
    """List each edge at both of its ends. Repeated edges stay repeated."""
    start, neighbour = ints(n + 2, 0), ints(2 * len(edges))
    _fill_lists(np.require(edges, np.int32, ["C", "W"]), start, neighbour)
    return Adjacency(start[:-1], neighbour)


@kernel
def _fill_lists(edges: Ints, start: Ints, neighbour: Ints) -> None:
    for e in range(len(edges)):
        start[edges[e, 0] + 2] += 1
        start[edges[e, 1] + 2] += 1
    for v in range(2, len(start)):
        start[v] += start[v - 1]
    for e in range(len(edges)):
        for side in range(2):
            u = edges[e, side]
            neighbour[start[u + 1]] = edges[e, 1 - side]
            start[u + 1] += 1


def owners(start: Ints) -> Ints:
    """For each entry of a set of lists, the vertex in whose list it stands."""
    return np.arange(len(start) - 1, dtype=np.int32).repeat(lengths(start))


def distinct_edges(us: Ints, vs: Ints) -> Ints:
    """Each pair once, smaller end first, in lexicographic order."""
    keys = np.minimum(us, vs).astype(np.int64) << 32 | np.maximum(us, vs)
    keys.sort()
    fresh = np.ones(len(keys), np.bool_)
    fresh[1:] = keys[1:] != keys[:-1]
    keys = keys[fresh]
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0], edges[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return edges


def search(graph: Adjacency, root: int) -> Layers | Obstacle:
    """Sort a connected bipartite graph into layers by distance from the root."""
    n, room = graph.n, len(graph.neighbour) + 1
    rank, order = ints(n, -1), ints(n)
    parents, children = Adjacency(ints(n + 1), ints(room)), Adjacency(ints(n + 1), ints(room))
    obstacle = Obstacle(*_search(graph, root, rank, Layers(order, parents, children)))
    if obstacle.kind == UNREACHED:
        return Obstacle(UNREACHED, root, int(rank.argmin()))
    if obstacle.kind != NONE:
        return obstacle
    trimmed = (Adjacency(start, entries[: start[n]]) for start, entries in (parents, children))
    return Layers(order, *trimmed)


@kernel
def _search(graph: Adjacency, root: int, rank: Ints, layers: Layers) -> tuple[int, int, int]:
    order, parents, children = layers
    rank[root], order[0] = 0, root
    found, down, up = 1, 0, 0
    previous_layer, layer, next_layer = 0, 0, 1
    parents.start[0] = children.start[0] = 0
    for v in range(len(order)):
        if v == found:
            return UNREACHED, 0, 0
        if v == next_layer:
            previous_layer, layer, next_layer = layer, v, found
        _look_ahead(graph, rank, order, v, found)
        for e in range(graph.start[order[v]], graph.start[order[v] + 1]):
            other = graph.neighbour[e]
            w = rank[other]
            if w < 0:
                w = rank[other] = found
                order[found] = other
                found += 1
            if (w < previous_layer) | ((layer <= w) & (w < next_layer)):
                return ONE_WAY if w < layer else FLAT_EDGE, order[v], other
            # Writing to both lists and advancing one avoids a branch that cannot be predicted.
            parents.neighbour[down] = children.neighbour[up] = w
            down += w < v
            up += w > v
        parents.start[v + 1], children.start[v + 1] = down, up
    return NONE, 0, 0


@step
def _look_ahead(graph: Adjacency, rank: Ints, queue: Ints, head: int, tail: int) -> None:
    """Fetch what the search will soon read: on shuffled ids it mostly waits for memory."""
    if head + 16 < tail:
        prefetch(graph.start, queue[head + 16])
    if head + 8 < tail:
        prefetch(graph.neighbour, graph.start[queue[head + 8]])
        prefetch(graph.neighbour, graph.start[queue[head + 8] + 1] - 1)
    if head + 3 < tail:
        for e in range(graph.start[queue[head + 3]], graph.start[queue[head + 3] + 1]):
            prefetch(rank, graph.neighbour[e])


@kernel
def children_know_parents(layers: Layers) -> bool:
    """Whether the parent lists hold every edge. They may not, if the input was not symmetric."""
    _, parents, children = layers
    for v in range(len(parents.start) - 1):
        for e in range(children.start[v], children.start[v + 1]):
            child, known = children.neighbour[e], False
            if parents.start[child + 1] - parents.start[child] > 64:
                return False  # No median graph has so many, and the scans would be quadratic.
            for f in range(parents.start[child], parents.start[child + 1]):
                known |= parents.neighbour[f] == v
            if not known:
                return False
    return True
