"""Recognise a median graph, and find its Θ-classes on the way.

A graph is median exactly if it grows from one vertex by peripheral expansions (Mulder): copy a
convex set, and join each vertex to its copy by an edge of a new class. This file reads the only
possible sequence of expansions off one search; `convexity` checks that each copied a convex set.
docs/recognition.md has the proof.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..kernels import Ints, ints, kernel
from .adjacency import (
    Adjacency,
    Layers,
    Obstacle,
    adjacency_of,
    children_know_parents,
    distinct_edges,
    owners,
    search,
)
from .convexity import suspects_of_nonconvexity
from .dag import Dag
from .witness import rejection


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
    """The rooted graph, or else the vertices from which its flaw should be visible."""
    layers = search(graph, 0)
    if isinstance(layers, Obstacle) or not (symmetric or children_know_parents(layers)):
        return []
    return _as_expansions(layers)


def _as_expansions(layers: Layers) -> Rooted | list[int]:
    order, (start, parent), children = layers
    # The child lists have served their purpose, and their pages are already in memory.
    theta = children.neighbour if len(children.neighbour) == len(parent) else ints(len(parent))
    dag, n = Dag(start, parent, theta), len(order)
    newest, original = ints(n), ints(n)
    misfit = _assign_classes(dag, n.bit_length() - 1, newest, original, ints(n, -1))
    if misfit >= 0:
        suspects = [misfit, *original[parent[start[misfit] : start[misfit + 1]][:3]]]
    else:
        suspects = suspects_of_nonconvexity(dag, newest, original)
    return [int(order[v]) for v in suspects] if suspects else Rooted(dag, order)


@kernel
def _assign_classes(dag: Dag, most_parents: int, newest: Ints, original: Ints, copy: Ints) -> int:
    """Give each edge its class, and sort each vertex's edges by it. Return a misfit, or -1.

    Vertex v was made by expansion ``newest[v]``, as a copy of its parent ``original[v]``. Its other
    parents must be copies, from the same expansion, of parents of that original.
    """
    start, parent, theta = dag
    newest[0], original[0], classes = -1, 0, 0
    for v in range(1, len(newest)):
        lo, hi = start[v], start[v + 1]
        if hi - lo == 1:
            newest[v] = theta[lo] = classes
            original[v] = parent[lo]
            classes += 1
            continue
        if hi == lo or hi - lo > most_parents:
            return v

        expansion = max(newest[parent[lo]], newest[parent[lo + 1]])
        source, older = 0, 0
        for e in range(lo, hi):
            p = parent[e]
            if newest[p] == expansion:
                copy[original[p]] = p
            else:
                source = p
                older += 1
        if older != 1 or newest[source] > expansion:
            return v

        e = lo
        for f in range(start[source], start[source + 1]):
            if copy[parent[f]] >= 0:
                parent[e], theta[e] = copy[parent[f]], theta[f]
                copy[parent[f]] = -1
                e += 1
        if e != hi - 1:
            return v
        parent[e] = original[v] = source
        theta[e] = newest[v] = expansion
    return -1
