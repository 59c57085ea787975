"""The prime factors of a median graph under the Cartesian product.

They are the components of the complement of the crossing graph. Each two classes that cross enter
one vertex that no other class enters, so that graph has fewer than n edges, and all this is O(n).
"""

from collections.abc import Iterator

import numpy as np

from ..kernels import Ints, Numbers, ints, kernel, span, unsigned
from .adjacency import Adjacency, adjacency_of
from .dag import Dag, tree_edge
from .pieces import Parts, extract, whole


def factor_of_class(dag: Dag) -> tuple[Ints, int]:
    """The factor of each class, and how many there are."""
    pairs, classes = dag.crossing_pairs, dag.class_count
    if len(pairs[0]) < classes - 1:  # In a product, the crossing graph is connected.
        return ints(classes, 0), 1
    crossing = adjacency_of(np.column_stack(pairs), classes)
    factor, queue = ints(classes), np.arange(classes, dtype=np.int32)
    return factor, _components_of_complement(crossing, queue, ints(classes, -1), factor)


@kernel
def _components_of_complement(crossing: Adjacency, queue: Ints, met: Ints, factor: Ints) -> int:
    """Behind its tail, the queue holds the classes not yet found. Only a crossing leaves one."""
    count, tail = 0, 0
    for head in range(len(queue)):
        if head == tail:
            count, tail = count + 1, tail + 1
        c = queue[head]
        factor[c] = count - 1
        for e in span(crossing.start, c):
            met[unsigned(crossing.neighbour[e])] = c
        for i in range(tail, len(queue)):
            if met[queue[i]] != c:
                queue[tail], queue[i] = queue[i], queue[tail]
                tail += 1
    return count


def layers(dag: Dag, factor: Ints, count: int) -> Iterator[Parts]:
    """The copy of each factor that holds the basepoint."""
    home, slot = ints(dag.n), ints(dag.n, -1)
    _find_homes(dag, factor, home)
    homed = np.flatnonzero(home >= 0)
    for i in range(count):
        member = np.append(0, homed[home[homed] == i]).astype(np.int32)
        slot[member] = np.arange(len(member), dtype=np.int32)
        yield Parts(np.array([0, len(member)], np.int32), member, slot)


def prime_factors(dag: Dag) -> list[Dag]:
    factor, count = factor_of_class(dag)
    if count <= 1:
        return [dag]
    return [extract(whole(dag), layer)[0].dag for layer in layers(dag, factor, count)]


@kernel
def _find_homes(dag: Dag, factor: Ints, home: Ints) -> None:
    """The one factor in which a vertex differs from the basepoint, or -1."""
    home[0] = -1
    for v in range(1, len(home)):
        e = tree_edge(dag, v)
        p, own = unsigned(dag.parent[e]), factor[unsigned(dag.theta[e])]
        home[v] = own if p == 0 or home[p] == own else -1


@kernel
def add_over_factors(dag: Dag, factor: Ints, total: Numbers, change: Numbers) -> None:
    """Extend a sum of one term for each factor from the layers to all vertices.

    It comes as ``total[0]``, and the ``change`` along the tree edge of each vertex of a layer. An
    edge of another factor leads to a vertex whose tree edge makes the same change.
    """
    for v in range(1, len(total)):
        last = tree_edge(dag, v)
        own, e = factor[unsigned(dag.theta[last])], unsigned(dag.start[v])
        while e < last and factor[unsigned(dag.theta[e])] == own:
            e += 1
        if e < last:
            change[v] = change[unsigned(dag.parent[e])]
        total[v] = total[unsigned(dag.parent[last])] + change[v]
