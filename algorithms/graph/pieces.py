"""Divide and conquer over convex subgraphs.

A recursion step takes a batch of pieces, so that a million small subproblems cost a few calls of
compiled code while the recursion itself stays plain Python.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..kernels import Ints, ints, kernel, like, popcount, span, step, unsigned
from ..options import Trace
from .dag import Dag, Lengths, tree_edge, weigh_halfspaces

BATCH_VERTICES = 1 << 16
LEAF_VERTICES = 32
"""Up to this size, the classes of a piece fit in one word and brute force beats recursion."""

_NOT_WANTED = ints(0)


class Pieces(NamedTuple):
    """Median graphs side by side in one Dag.

    Piece k has the vertices ``first[k]:first[k + 1]``, of which the first is its basepoint, and
    the classes ``first_class[k]:first_class[k + 1]``. From `whole` and `extract`, those are
    numbered in the order of their first vertices.
    """

    dag: Dag
    first: Ints
    first_class: Ints

    @property
    def size(self) -> int:
        return len(self.first) - 1

    @property
    def nbytes(self) -> int:
        return 4 * self.dag.n + 8 * self.dag.m + 8 * self.size


class Parts(NamedTuple):
    """Convex subsets of pieces: part j is ``member[first[j]:first[j + 1]]``, ascending.

    ``slot[v]`` is the position of v in ``member``, or -1. Parts are disjoint, except that one may
    be listed twice; ``slot`` then points into one of the listings.
    """

    first: Ints
    member: Ints
    slot: Ints


def whole(dag: Dag) -> Pieces:
    first = np.array([0, dag.n], np.int32)
    return Pieces(dag, first, first_class=np.array([0, dag.class_count], np.int32))


def batches(pieces: Pieces, parts: Parts, trace: Trace) -> Iterator[tuple[Pieces, slice]]:
    """Yield the parts as pieces of their own, each batch with its range of members.

    A batch counts against the budget until the next one replaces it.
    """
    size = 0
    for some in in_batches(parts):
        batch = extract_within_budget(pieces, some, trace, beside=size)
        size = batch.nbytes
        with trace.holding(size, "the recursion"):
            yield batch, slice(some.first[0], some.first[-1])


def in_batches(parts: Parts) -> Iterator[Parts]:
    """Yield as many parts at a time as have `BATCH_VERTICES` together, and at least one."""
    j = 0
    while j < len(parts.first) - 1:
        limit = parts.first[j] + np.int32(BATCH_VERTICES)
        end = max(j + 1, int(parts.first.searchsorted(limit, "right")) - 1)
        yield parts._replace(first=parts.first[j : end + 1])
        j = end


def extract_within_budget(pieces: Pieces, parts: Parts, trace: Trace, beside: int = 0) -> Pieces:
    n = int(parts.first[-1] - parts.first[0])
    classes = int(pieces.first_class[-1])
    size = 4 * (n + classes) + 8 * (_most_edges(pieces, n) + len(parts.first))
    trace.reserve(beside + size, "the recursion")
    batch, work = extract(pieces, parts)
    trace.work += work
    return batch


def extract_with_lengths(
    pieces: Pieces, parts: Parts, lengths: Lengths, trace: Trace
) -> tuple[Pieces, Lengths]:
    old_class = ints(parts.first[-1] - parts.first[0])
    batch, work = extract(pieces, parts, old_class)
    trace.work += work
    return batch, None if lengths is None else lengths[old_class[: batch.first_class[-1]]]


def extract(pieces: Pieces, parts: Parts, old_class: Ints = _NOT_WANTED) -> tuple[Pieces, int]:
    """Return the parts as pieces, and the work. ``old_class`` gets what each class was."""
    first = parts.first - parts.first[0]
    n = int(first[-1])
    capacity = _most_edges(pieces, n)
    dag = Dag(start=ints(n + 1), parent=ints(capacity), theta=ints(capacity))
    batch = Pieces(dag, first, first_class=ints(len(first)))
    work = _copy_parts(pieces.dag, parts, batch, ints(pieces.first_class[-1]), old_class)
    for edges in dag.parent, dag.theta:  # A slice would keep the whole capacity allocated.
        edges.resize(dag.start[n], refcheck=False)
    return batch, work


def _most_edges(pieces: Pieces, n: int) -> int:
    """A part may be listed twice, and no median graph has more than n log₂ n / 2 edges."""
    return min(2 * pieces.dag.m, n * n.bit_length() // 2) + 1


@kernel
def _copy_parts(dag: Dag, parts: Parts, batch: Pieces, new_class: Ints, old_class: Ints) -> int:
    start, parent, theta = batch.dag
    edges = classes = work = 0
    start[0] = batch.first_class[0] = 0
    for j in range(len(batch.first) - 1):
        lo = batch.first[j]
        members = parts.member[parts.first[j] : parts.first[j + 1]]
        first_slot = parts.slot[members[0]]
        for i in range(len(members)):
            v = unsigned(members[i])
            first_edge = edges
            for e in span(dag.start, v):
                place = parts.slot[unsigned(dag.parent[e])] - first_slot
                parent[unsigned(edges)] = lo + place
                theta[unsigned(edges)] = dag.theta[e]
                edges += unsigned(place) < len(members)  # An edge that leaves is overwritten.
            if edges == first_edge + 1:  # Each class begins at the one vertex that it alone enters.
                new_class[theta[first_edge]] = classes
                if len(old_class):
                    old_class[classes] = theta[first_edge]
                classes += 1
            for e in range(unsigned(first_edge), edges):
                theta[e] = new_class[unsigned(theta[e])]
            start[unsigned(lo + i + 1)] = edges
            work += 1 + dag.start[v + 1] - dag.start[v]
        batch.first_class[j + 1] = classes
    return work


@step
def most_balanced_class(pieces: Pieces, k: int, below: Ints, far: Ints) -> tuple[int, int]:
    """Return the class of piece k whose smaller side is largest, and that side's size.

    This leaves the size of each class's far side in ``far``.
    """
    lo, hi = unsigned(pieces.first[k]), unsigned(pieces.first[k + 1])
    below[lo:hi] = 1
    far[pieces.first_class[k] : pieces.first_class[k + 1]] = 0
    weigh_halfspaces(pieces.dag, lo, hi, below, far)
    best = -1
    best_size = 0
    for c in span(pieces.first_class, k):
        size = min(far[c], hi - lo - far[c])
        if size > best_size:
            best = c
            best_size = size
    return best, best_size


@step
def median_vertex(dag: Dag, lo: int, hi: int, far: Ints) -> int:
    """Find a vertex that lies in no minority halfspace, given the sizes of the far sides."""
    for v in range(hi - 1, lo, -1):
        e = dag.start[v]
        while e < dag.start[v + 1] and 2 * far[dag.theta[e]] > hi - lo:
            e += 1
        if e == dag.start[v + 1]:
            return v
    return lo


@step
def mark_far_side(dag: Dag, lo: int, hi: int, cut: int, zone: Ints) -> None:
    """Set ``zone`` to 1 beyond class ``cut``, and to 0 on the side of the basepoint."""
    zone[lo] = 0
    for v in range(unsigned(lo + 1), hi):
        e = tree_edge(dag, v)
        zone[v] = zone[unsigned(dag.parent[e])] | (dag.theta[e] == cut)


@step
def add_part(parts: Parts, j: int, lo: int, hi: int, zone: Ints, wanted: int) -> None:
    """Make part j of the vertices in one zone. ``member`` needs one entry to spare."""
    end = parts.first[j]
    for v in range(unsigned(lo), hi):
        parts.member[unsigned(end)] = v
        end += zone[v] == wanted
    parts.first[j + 1] = end
    for i in span(parts.first, j):
        parts.slot[unsigned(parts.member[i])] = i


@step
def solve_leaf(pieces: Pieces, k: int, weights: Ints, signature: Ints, eccentricity: Ints) -> int:
    """Solve a piece of at most `LEAF_VERTICES` by brute force, and return the work.

    A vertex's signature has a bit for each class below it, so a distance counts differing bits.
    """
    dag = pieces.dag
    lo, hi = pieces.first[k], pieces.first[k + 1]
    signature[lo] = 0
    for v in range(lo + 1, hi):
        e = tree_edge(dag, v)
        signature[v] = signature[dag.parent[e]] | (1 << (dag.theta[e] - pieces.first_class[k]))
    signatures = signature[lo:hi]
    offered = weights[lo:hi]
    for u in range(lo, hi):
        best = like(offered, 0)
        for i in range(len(signatures)):
            distance = popcount(unsigned(signature[u] ^ signatures[i]))
            best = max(best, like(offered, distance + offered[i]))
        eccentricity[u] = best
    return int((hi - lo) ** 2)
