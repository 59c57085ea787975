"""A binary centroid decomposition of a tree.

A tree is cut at a balanced edge, or else at its centroid, whose branches are then halved by weight
again and again. So any two nodes part at exactly one binary split, after O(log n) common ones, and
their path runs through that split's centre.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..graph.dag import FAR, Dag, spread
from ..graph.fibers import Cutting, cut_evenly, cutting_room
from ..graph.pieces import Parts, Pieces, batches, whole
from ..graph.recognition import Rooted
from ..kernels import Ints, group, ints, kernel, offsets, run_sizes, span, step
from ..options import Trace

_PURPOSE = "the separators"


class Separators(NamedTuple):
    """The entries ``start[v]:start[v + 1]`` of node v: one for v itself, then its splits in turn.

    ``side`` names v's side of the split and ``other`` the opposite one; ``distance`` is that from
    v to the centre. Two nodes have exactly one pair of entries in which side and other match.
    The nodes of tree i are numbered from ``first_node[i]``, and have ``most_entries[i]`` at most.
    """

    first_node: Ints
    most_entries: Ints
    start: Ints
    side: Ints
    other: Ints
    distance: Ints


def separate(trees: Sequence[Rooted], trace: Trace) -> Separators:
    """Decompose each tree. The names in one of n nodes stay below 3n."""
    first_node, before = offsets(np.array([tree.dag.n for tree in trees])), trace.held
    counts, *columns = zip(*(_separate(*tree, trace) for tree in trees), strict=True)
    trace.reserve(trace.held - before + 4 * int(first_node[-1]), _PURPOSE)
    most, start = np.array([c.max() for c in counts], np.int32), offsets(np.concatenate(counts))
    return Separators(first_node, most, start, *map(np.concatenate, columns))


def _separate(tree: Dag, order: Ints, trace: Trace) -> tuple[Ints, Ints, Ints, Ints]:
    """The number of entries of each node, and their columns. Vertex v is node ``order[v]``."""
    trace.keep(16 * tree.n, _PURPOSE)
    own = np.column_stack([order, 2 * tree.n + order, np.zeros_like(order)])
    rows = [own, *_splits(whole(tree), order, [0], trace)]
    trace.reserve(24 * sum(map(len, rows)) + 12 * tree.n, _PURPOSE)
    node, side, distance = np.concatenate(rows).T
    del rows
    start, by_node = group(node.copy(), tree.n)
    other = np.where(side < 2 * tree.n, side ^ 1, side)
    return run_sizes(start), side[by_node], other[by_node], distance[by_node]


def _splits(pieces: Pieces, node: Ints, named: list[int], trace: Trace) -> Iterator[Ints]:
    """Rows of node, side and distance. ``named[0]`` counts the splits so far."""
    rows, parts = _split_once(pieces, node, named, trace)
    trace.keep(rows.nbytes, _PURPOSE)
    yield rows
    with trace.holding(12 * pieces.dag.n + parts.first.nbytes, _PURPOSE):
        for batch, members in batches(pieces, parts, trace):
            if batch.dag.m:
                yield from _splits(batch, node[parts.member[members]], named, trace)


def _split_once(pieces: Pieces, node: Ints, named: list[int], trace: Trace) -> tuple[Ints, Parts]:
    n = pieces.dag.n
    trace.reserve(48 * n, _PURPOSE)
    cutting, distance = cutting_room(pieces), ints(n, FAR)
    _cut(pieces, cutting, ints(n), ints(n), distance)
    parts = cutting.parts()
    # A node takes part in fewer splits than its piece has parts.
    room = n * min(int(run_sizes(cutting.first_part).max()), 2 * n.bit_length() + 2)
    trace.reserve(48 * n + 12 * room, _PURPOSE)
    rows = np.empty((room, 3), np.int32)
    used, named[0] = _halve(
        cutting.first_part, parts.first, node[parts.member], distance[parts.member], named[0], rows
    )
    rows.resize((used, 3), refcheck=False)
    return rows, parts


@kernel
def _cut(pieces: Pieces, cutting: Cutting, below: Ints, far: Ints, distance: Ints) -> None:
    for k in range(len(pieces.first) - 1):
        centre = cut_evenly(pieces, k, cutting, below, far)
        if centre < 0:  # Either end of the edge will do.
            centre = cutting.root[cutting.first_part[k] + 1]
        distance[centre] = 0
        spread(pieces.dag, int(pieces.first[k]), int(pieces.first[k + 1]), distance, 1, None)


@kernel
def _halve(
    first_part: Ints, first: Ints, node: Ints, distance: Ints, named: int, rows: Ints
) -> tuple[int, int]:
    """Each split is named after the gap between two consecutive parts at which it falls."""
    used = 0
    for k in range(len(first_part) - 1):
        for j in span(first_part, k):
            lo, hi = int(first_part[k]), int(first_part[k + 1])
            while hi - lo > 1:
                gap = _middle_gap(first, lo, hi)
                side = 2 * (named + gap - first_part[k] - 1) + (j >= gap)
                for i in span(first, j):
                    rows[used, 0], rows[used, 1], rows[used, 2] = node[i], side, distance[i]
                    used += 1
                lo, hi = (gap, hi) if j >= gap else (lo, gap)
        named += max(first_part[k + 1] - first_part[k] - 1, 0)
    return used, named


@step
def _middle_gap(first: Ints, lo: int, hi: int) -> int:
    """The gap strictly between lo and hi that best halves the nodes of those parts."""
    twice_middle, left, right = first[lo] + first[hi], lo + 1, hi - 1
    while left < right:
        gap = (left + right) >> 1
        if first[gap] + first[gap + 1] < twice_middle:
            left = gap + 1
        else:
            right = gap
    return left
