"""Check that each expansion of a would-be median graph copied a whole convex set.

The set that expansion t copied is connected by edges of the classes that cross t. Its convex hull
has one vertex for each clique of those classes in the crossing graph, with one parent for each
member of the clique. So if no vertex was copied twice, it is enough to compare the number of
cliques with the number of copies, and their total size with the number of edges between copies.
These are checks 3 and 4 of docs/recognition.md.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import (
    CACHED_VERTICES,
    Ints,
    Longs,
    ints,
    kernel,
    longs,
    prefetch,
    span,
    step,
    unsigned,
)
from .adjacency import owners
from .crossings import (
    Crossings,
    add_class,
    count_cliques,
    crossings_for,
    prefetch_class,
    store_single,
)
from .dag import Dag

_AHEAD = 16
"""What an entry of `_Copies` refers to is prefetched this many entries before it is needed."""


class Origins(NamedTuple):
    """For each vertex, the expansion that made it, and the vertex that it is a copy of.

    ``added[t]`` is the number of vertices that expansion t made, not counting its first vertex.
    """

    expansion: Ints
    original: Ints
    added: Ints


class _Copies(NamedTuple):
    """What each expansion has added, apart from its first vertex, which needs no test.

    Expansion t has the entries ``first[t]:first[t + 1]``, one for each copy. The low 32 bits of an
    entry are the vertex that was copied. The high 32 bits describe the copy's inner edges, which
    are those to its parents in the same expansion. If it has one, they are that edge's class, which
    crosses t. If it has several, they are minus their number.

    Each earlier class that crosses t appears in an entry, because the first copy beyond that class
    has just one inner edge.
    """

    first: Ints
    entries: Longs


def suspects_of_nonconvexity(dag: Dag, origins: Origins, classes: int) -> list[int]:
    """Return an empty list if the graph is median, or else roots from which to seek a witness."""
    copies = _Copies(first=ints(classes + 1), entries=longs(dag.n - 1 - classes))
    crossing_pairs = _list_copies(dag, origins, copies)
    crossings = crossings_for(classes, crossing_pairs, largest_clique=dag.n.bit_length())
    copied_by = origins.added  # The counts are no longer needed, so their array is reused.
    copied_by.fill(-1)
    expansion, copied_twice = _first_bad_expansion(copies, crossings, copied_by)
    if expansion < 0:
        return []
    if copied_twice >= 0:
        return [copied_twice]
    return _ends_of_an_uncopied_edge(dag, origins, expansion)


@kernel
def _list_copies(dag: Dag, origins: Origins, copies: _Copies) -> int:
    """Fill in the copies by a counting sort. Return how many vertices have just two parents.

    In a median graph, there is one such vertex for each pair of classes that cross.
    """
    first = copies.first
    first[0] = total = 0
    # first[t + 1] begins as the start of expansion t. Adding the entries advances it to the end.
    for expansion in range(len(first) - 1):
        first[expansion + 1] = total
        total += origins.added[expansion]
    crossing_pairs = 0
    for v in range(1, unsigned(len(origins.original))):
        inner_edges = dag.start[v + 1] - dag.start[v] - 1
        if inner_edges:
            expansion = unsigned(origins.expansion[v])
            at = unsigned(first[expansion + 1])
            first[expansion + 1] += 1
            first_class = dag.theta[unsigned(dag.start[v])]
            high_half = first_class if inner_edges == 1 else -inner_edges
            copies.entries[at] = (high_half << 32) | origins.original[v]
            crossing_pairs += inner_edges == 1
    return crossing_pairs


@kernel
def _first_bad_expansion(copies: _Copies, crossings: Crossings, copied_by: Ints) -> tuple[int, int]:
    """Return the first expansion that did not copy a convex set, and a vertex that it copied twice.

    Either is -1 if there is none. ``copied_by`` keeps the latest expansion that was seen to copy
    each vertex, and comes in as -1 everywhere.
    """
    first, entries = copies
    for expansion in range(len(crossings.first) - 1):
        vertices = first[expansion + 1] - first[expansion]
        # With one vertex besides its first, the expansion copied an edge, which is always convex.
        if vertices == 1 and entries[unsigned(first[expansion])] >= 0:
            _prefetch_for(unsigned(first[expansion]) + _AHEAD, entries, crossings, copied_by)
            store_single(crossings, expansion, entries[unsigned(first[expansion])] >> 32)
            continue
        words = 0
        inner_edges = 0
        for at in span(first, expansion):
            _prefetch_for(at + _AHEAD, entries, crossings, copied_by)
            source = unsigned(entries[at])
            if copied_by[source] == expansion:
                return expansion, source
            copied_by[source] = expansion
            crossed = entries[at] >> 32
            inner_edges += max(-crossed, 1)  # An entry that names a class stands for one edge.
            if crossed >= 0:
                words = add_class(crossings, crossed, words)
        cliques, members = count_cliques(crossings, expansion, words, vertices)
        if cliques != vertices or members != inner_edges:
            return expansion, -1
    return -1, -1


@step
def _prefetch_for(at: int, entries: Longs, crossings: Crossings, copied_by: Ints) -> None:
    if len(entries) > CACHED_VERTICES and at < len(entries):
        prefetch(copied_by, unsigned(entries[at]))
        prefetch_class(crossings, entries[at] >> 32)


def _ends_of_an_uncopied_edge(dag: Dag, origins: Origins, expansion: int) -> list[int]:
    """Find an edge of the convex hull that touches the copied set, and was not copied itself."""
    made_by, original, _ = origins
    child = owners(dag.start)
    is_inner = (made_by[child] == expansion) & (dag.theta != expansion)
    is_copied = np.zeros(dag.n, np.bool_)
    is_copied[original[made_by == expansion]] = True
    touches_the_set = is_copied[child] | is_copied[dag.parent]
    has_an_inner_class = np.isin(dag.theta, dag.theta[is_inner])
    in_hull = np.flatnonzero((made_by[child] < expansion) & touches_the_set & has_an_inner_class)
    # An edge is identified by its end that is farther from the basepoint, together with its class.
    keys = child[in_hull].astype(np.int64) << 32 | dag.theta[in_hull]
    copied_keys = original[child[is_inner]].astype(np.int64) << 32 | dag.theta[is_inner]
    edge = in_hull[~np.isin(keys, copied_keys)][0]
    return [int(child[edge]), int(dag.parent[edge])]
