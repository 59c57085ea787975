"""Adjacency lists of any undirected graph."""

from typing import NamedTuple

import numpy as np

from ..kernels import Ints, ints, kernel, run_sizes, unsigned


class Adjacency(NamedTuple):
    """The neighbours of v are ``neighbour[start[v]:start[v + 1]]``."""

    start: Ints
    neighbour: Ints

    @property
    def n(self) -> int:
        return len(self.start) - 1


def adjacency_of(edges: Ints, n: int) -> Adjacency:
    """List each edge at both of its ends. Repeated edges stay repeated."""
    start, neighbour = ints(n + 2, 0), ints(2 * len(edges))
    _fill_lists(np.require(edges, np.int32, ["C", "W"]), start, neighbour)
    return Adjacency(start[:-1], neighbour)


@kernel
def _fill_lists(edges: Ints, start: Ints, neighbour: Ints) -> None:
    for e in range(len(edges)):
        start[unsigned(edges[e, 0]) + 2] += 1
        start[unsigned(edges[e, 1]) + 2] += 1
    for v in range(2, len(start)):
        start[v] += start[v - 1]
    for e in range(len(edges)):
        for side in range(2):
            u = unsigned(edges[e, side])
            neighbour[unsigned(start[u + 1])] = edges[e, 1 - side]
            start[u + 1] += 1


def owners(start: Ints) -> Ints:
    """For each entry of a set of lists, the vertex in whose list it stands."""
    return np.arange(len(start) - 1, dtype=np.int32).repeat(run_sizes(start))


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
