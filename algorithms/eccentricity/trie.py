"""The spanning tree that `slices` works on, found from nothing but the public list of edges.

Number the classes from 1, in the order in which a breadth-first search from a root meets them. The
parent of a vertex is its neighbour across the last class that separates it from the root. The path
from the root to a vertex then crosses its classes in ascending order, so the tree is a trie of
those sequences of classes.
"""

import numpy as np

from ..graph.median_graph import MedianGraph
from ..kernels import Ints, kernel, prefetch, unsigned

_AHEAD = 8
"""A list of neighbours is prefetched this many vertices before it is read."""


def trie_of(graph: MedianGraph) -> tuple[Ints, Ints, Ints]:
    """Return the graph's vertex, the parent and the class of the edge to it, for each trie node.

    The nodes are sorted by that class, so each comes after its parent. The root is node 0, and has
    the class 0, which no edge has.
    """
    n = graph.n
    start = np.zeros(n + 2, np.int32)
    neighbour = np.empty(2 * graph.m, np.int32)
    _list_neighbours(graph.edges, start, neighbour)
    order, parent, theta = np.zeros((3, n), np.int32)
    _search(start, neighbour, np.full(n, n, np.int32), order, parent, theta)
    by_class = theta.argsort(kind="stable")
    place = np.empty(n, np.int32)
    place[by_class] = np.arange(n, dtype=np.int32)
    return order[by_class], place[parent[by_class]], theta[by_class]


@kernel
def _list_neighbours(edges: Ints, start: Ints, neighbour: Ints) -> None:
    """List the neighbours of v in ``neighbour[start[v]:start[v + 1]]``, by a counting sort.

    The degree of v is counted in ``start[v + 2]``. After the prefix sums, ``start[v + 1]`` is then
    where the list of v begins, and filling that list advances it to where the list ends.
    """
    ends = edges.shape[1]
    for e in range(len(edges)):
        for end in range(ends):
            start[unsigned(edges[e, end]) + 2] += 1
    for v in range(2, len(start)):
        start[v] += start[v - 1]
    for e in range(len(edges)):
        for end in range(ends):
            v = unsigned(edges[e, end])
            neighbour[unsigned(start[v + 1])] = edges[e, 1 - end]
            start[v + 1] += 1


@kernel
def _search(
    start: Ints, neighbour: Ints, rank: Ints, order: Ints, parent: Ints, theta: Ints
) -> None:
    """Search breadth first, and find the parent and the last class of each vertex, by its rank.

    The last class of a vertex is the latest that separates it from the root. A vertex with one
    earlier neighbour is the first beyond a new class. For any other vertex, all earlier neighbours
    but one have the same last class as it has. The remaining one has an earlier last class, and
    becomes the parent.
    """
    unseen = len(order)
    rank[0] = 0
    found = 1
    classes = 0
    for i in range(len(order)):
        if i + 2 * _AHEAD < found:  # With shuffled ids, the search mostly waits for memory.
            prefetch(start, order[i + 2 * _AHEAD])
            prefetch(neighbour, start[order[i + _AHEAD]])
        v = unsigned(order[i])
        earlier_neighbours = 0
        least_class = len(order)
        last_class = 0
        for e in range(unsigned(start[v]), unsigned(start[v + 1])):
            other = unsigned(neighbour[e])
            j = unsigned(rank[other])
            if j == unseen:
                rank[other] = found
                order[found] = other
                found += 1
            elif j < i:
                earlier_neighbours += 1
                last_class = max(last_class, theta[j])
                if theta[j] < least_class:
                    least_class = theta[j]
                    parent[i] = j
        classes += earlier_neighbours == 1
        theta[i] = classes if earlier_neighbours == 1 else last_class
