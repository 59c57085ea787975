"""The cliques of a graph, which are the vertices of its simplex graph."""

from functools import partial

import numpy as np

from ...algorithms.graph.adjacency import Adjacency, distinct_edges
from ...algorithms.kernels import kernel, offsets, position_of
from ..blueprint import Blueprint, joining, require_room
from .set_tree import Enumerator, SetTree


def cliques_of(graph: Blueprint) -> Enumerator:
    edges = distinct_edges(graph.edges[:, 0], graph.edges[:, 1])
    start = offsets(np.bincount(edges[:, 0], minlength=graph.n))
    return partial(_enumerate, Adjacency(start, edges[:, 1].copy()))


@kernel
def _enumerate(later: Adjacency, tree: SetTree) -> int:
    """A clique's children are its later siblings that are adjacent to its last element."""
    base, element, first_child, end_child = tree
    n = len(later.start)
    if n >= len(base):
        return len(base)
    first_child[0], end_child[0] = 1, n
    for v in range(1, n):
        base[v], element[v] = 0, v - 1
    v = 1
    while v < n:
        first_child[v] = n
        few, lo, hi = element, v + 1, end_child[base[v]]
        many, first, end = later.neighbour, later.start[element[v]], later.start[element[v] + 1]
        if hi - lo > end - first:
            few, lo, hi, many, first, end = many, first, end, few, lo, hi
        for i in range(lo, hi):
            if position_of(few[i], many, first, end) >= 0:
                base[n], element[n] = v, few[i]
                n += 1
                if n == len(base):
                    return n
        end_child[v] = n
        v += 1
    return n


def random_graph(n: int, density: float, rng: np.random.Generator) -> Blueprint:
    """G(n, p). For one seed, each size gives an induced subgraph of the next."""
    require_room(n, int(density * n * n / 2))
    earlier = [np.flatnonzero(rng.random(v) < density) for v in range(n)]
    later = np.repeat(np.arange(n), [len(row) for row in earlier])
    return joining(n, np.concatenate([later[:0], *earlier]), later)


def non_consecutive(n: int, *, cyclic: bool) -> Blueprint:
    """The complement of a path or cycle: its cliques are the bit strings with no adjacent ones."""
    us, vs = np.triu_indices(n, 2)
    keep = (vs - us < n - 1) | (not cyclic)
    return joining(n, us[keep], vs[keep])
