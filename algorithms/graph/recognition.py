"""Recognise a median graph, and find its Θ-classes on the way.

A graph is median exactly if it grows from one vertex by peripheral expansions (Mulder): copy a
convex set, and join each vertex to its copy by an edge of a new class. This file reads the only
possible sequence of expansions off one search; `convexity` checks that each copied a convex set.

The vertex that was copied is the original of its copy. Expansion t adds the edges of class t, so
one number names both. docs/recognition.md has the proof, and calls the vertices that an expansion
adds a layer. Its checks 1 and 2 are made here, and checks 3 and 4 in `convexity`.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..kernels import (
    CACHED_VERTICES,
    Ints,
    highest_bit,
    ints,
    kernel,
    lowest_bit,
    popcount,
    prefetch,
    step,
    unsigned,
)
from .adjacency import Adjacency, adjacency_of, distinct_edges, owners
from .convexity import Origins, suspects_of_nonconvexity
from .dag import Dag
from .layers import Layers, children_know_parents, positions_of, search
from .witness import rejection

_AHEAD = 8
"""The edges of an original are prefetched this many vertices before they are needed."""

_NO_POSITION = lowest_bit(0)
"""A search among the parents gives this position if it finds nothing. No position is greater."""


class Rooted(NamedTuple):
    """A median graph whose vertex v is the caller's ``order[v]``."""

    dag: Dag
    order: Ints


def recognise(graph: Adjacency, labels: Sequence[Hashable], *, symmetric: bool) -> Rooted:
    """Prove a graph median or raise `NotMedianError`.

    An edge may be listed any number of times, at one end or both; ``symmetric`` promises both.
    """
    outcome = _attempt(graph, symmetric)
    if not isinstance(outcome, Rooted):
        # Repeated and one-way entries also fail the attempt. Clean input never pays for them.
        graph = adjacency_of(distinct_edges(owners(graph.start), graph.neighbour), graph.n)
        outcome = _attempt(graph, symmetric=True)
    if not isinstance(outcome, Rooted):
        raise rejection(graph, outcome, labels)
    return outcome


def _attempt(graph: Adjacency, symmetric: bool) -> Rooted | list[int]:
    """Return the rooted graph, or else the roots from which to look for a witness first."""
    layers = search(graph, 0)
    # The graph must be connected, and each edge must appear once as a parent and once as a child.
    if isinstance(layers, int) or len(layers.parents.neighbour) != len(layers.children.neighbour):
        return []
    if not (symmetric or children_know_parents(layers)):
        return []
    return _as_expansions(layers)


def _as_expansions(layers: Layers) -> Rooted | list[int]:
    """Check that the graph grows by convex expansions. The result is as for `_attempt`."""
    order, parents, children = layers
    n = len(order)
    # The child lists are no longer needed. Reusing them for the classes is faster than allocating.
    dag = Dag(start=parents.start, parent=parents.neighbour, theta=children.neighbour)
    if dag.m == n - 1:  # Each edge of a tree is a class of its own.
        _number_edges(dag.theta)
        return Rooted(dag, order)
    origins = Origins(expansion=ints(n), original=ints(n), added=ints(n))
    misfit, classes = _assign_classes(dag, origins, ints(_NO_POSITION + 1))
    if misfit >= 0:
        its_parents = dag.parent[dag.start[misfit] : dag.start[misfit + 1]]
        # The witness is sought from the vertex that failed, and from the originals of its parents.
        suspects = [misfit, *origins.original[its_parents[:3]]]
    else:
        suspects = suspects_of_nonconvexity(dag, origins, classes)
    return [int(order[v]) for v in suspects] if suspects else Rooted(dag, order)


@kernel
def _number_edges(theta: Ints) -> None:
    for e in range(len(theta)):
        theta[e] = e


@kernel
def _assign_classes(dag: Dag, origins: Origins, copies: Ints) -> tuple[int, int]:
    """Give each edge its class, and sort each vertex's edges by it.

    Return the first vertex that fails a check, or -1 if none does, and the number of classes.

    A vertex's original is one of its parents. Its other parents must be copies, by the same
    expansion, of parents of that original.
    """
    fitting, classes = _find_origins(dag, origins)
    # In low dimension, the edges of all originals that are needed at a time stay in the cache.
    is_wide = len(origins.original) > CACHED_VERTICES and len(dag.parent) > 2 * len(
        origins.original
    )
    for v in range(1, unsigned(fitting)):
        if is_wide and v + 2 * _AHEAD < fitting:
            prefetch(dag.start, origins.original[v + 2 * _AHEAD])
            soon = dag.start[unsigned(origins.original[v + _AHEAD])]
            prefetch(dag.parent, soon)
            prefetch(dag.theta, soon)
        if not _copy_classes(dag, v, origins, copies):
            return v, classes
    return fitting if fitting < len(origins.original) else -1, classes


@step
def _find_origins(dag: Dag, origins: Origins) -> tuple[int, int]:
    """Find the expansion and the original of each vertex, and make the original its last parent.

    Return the first vertex that fails a check, or n if none does, and the number of expansions.
    """
    # A vertex with k parents lies in a cube of 2ᵏ vertices, so k is at most log₂ n.
    most_parents = highest_bit(len(origins.original))
    origins.expansion[0] = -1
    origins.original[0] = 0
    expansions = 0
    for v in range(1, unsigned(len(origins.original))):
        first = unsigned(dag.start[v])
        count = dag.start[v + 1] - first
        if count == 1:  # This is the first vertex of a new expansion.
            origins.expansion[v] = expansions
            origins.original[v] = dag.parent[first]
            origins.added[unsigned(expansions)] = 0
            expansions += 1
        elif not (1 < count <= most_parents and _join_expansion(dag, v, first, count, origins)):
            return v, expansions
    return len(origins.original), expansions


@step
def _join_expansion(dag: Dag, v: int, first: int, count: int, origins: Origins) -> bool:
    """Put v in the latest expansion among those of its parents, and say whether it fits there.

    Exactly one parent must come from an earlier expansion. That parent is the original of v. The
    ``count`` edges of v begin at ``first``.
    """
    parent = dag.parent
    if first + 4 * _AHEAD + 1 < len(parent):
        # Near a vertex of high degree, the parents are scattered over the search's previous level.
        prefetch(origins.expansion, parent[first + 4 * _AHEAD])
        prefetch(origins.expansion, parent[first + 4 * _AHEAD + 1])
    one = origins.expansion[unsigned(parent[first])]
    other = origins.expansion[unsigned(parent[first + 1])]
    expansion = max(one, other)  # At most one of these two parents is the original.
    # Bit i is set if parent i comes from another expansion. Collecting bits avoids a branch.
    others = (one != expansion) | (other != expansion) << 1
    i = 2
    while i < count:  # A range would be vectorised, which a loop so short does not repay.
        others |= (origins.expansion[unsigned(parent[unsigned(first + i)])] != expansion) << i
        i = unsigned(i + 1)
    if popcount(others) != 1:
        return False
    at = unsigned(first + lowest_bit(others))
    last = unsigned(first + count - 1)
    original = parent[at]
    parent[at] = parent[last]
    parent[last] = original
    origins.expansion[v] = expansion
    origins.original[v] = original
    origins.added[unsigned(expansion)] += 1
    return bool(origins.expansion[unsigned(original)] < expansion)


@step
def _copy_classes(dag: Dag, v: int, origins: Origins, copies: Ints) -> bool:
    """Match each edge of v, but the last, with the edge of its original that it is a copy of.

    Each edge takes the class of its match, and the edges are put in the order of their matches,
    which sorts them by class. Return False unless each edge has a match of its own.

    ``copies`` is scratch memory: entry i gets the parent of v that copies the original's i-th
    parent. A parent without a match lands in an entry that is not read.
    """
    first = unsigned(dag.start[v])
    last = unsigned(dag.start[v + 1] - 1)
    dag.theta[last] = origins.expansion[v]
    if first == last:
        return True
    original = unsigned(origins.original[v])
    own_first = unsigned(dag.start[original])
    own_count = dag.start[original + 1] - own_first
    if last == first + 1:  # In low dimension, nearly all vertices end here.
        wanted = origins.original[unsigned(dag.parent[first])]
        i = lowest_bit(positions_of(wanted, dag.parent, own_first, own_count))
        if i < own_count:
            dag.theta[first] = dag.theta[unsigned(own_first + i)]
        return bool(i < own_count)

    matched = 0
    for e in range(first, last):
        parent = unsigned(dag.parent[e])
        found = positions_of(origins.original[parent], dag.parent, own_first, own_count)
        copies[unsigned(lowest_bit(found))] = parent
        matched |= found
    matched &= (1 << own_count) - 1  # `positions_of` also reads past the original's parents.
    if popcount(matched) != last - first:
        return False
    e = first
    while matched:
        i = unsigned(lowest_bit(matched))
        dag.parent[unsigned(e)] = copies[i]
        dag.theta[unsigned(e)] = dag.theta[own_first + i]
        matched &= matched - 1
        e += 1
    return True
