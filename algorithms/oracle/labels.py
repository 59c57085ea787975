"""The labels of the distance oracle, built in O(n log³ n).

Bergé, Ducoffe, Habib, *Quasilinear-time eccentricities computation, and more, on median graphs*,
Section 5. A piece is cut at a class with a third of its vertices on each side; if it has none, at
all the classes of its median vertex, into the fibers of that vertex's star. A vertex notes its gate
across each cut class that has it on the minority side.

The fiber V_L is the set whose ladder is exactly L, as the paper defines it. Its next sentence, that
V_L is also an intersection of minority halfspaces, is wrong, and nothing here rests on it.

Departures from the paper:

- In the balanced case only the smaller side keeps gates, which makes it the fiber case with one
  class. The distance to the median vertex is not kept: the gates lead there.
- So a query needs no case analysis: it follows the first key at which two labels differ. By our
  count, in words, that gives O(n log³ n) and O(log² n); Theorem 2 states O(n log⁴ n) and O(log⁴ n).
"""

from typing import NamedTuple

import numpy as np

from ..graph.dag import FAR, Dag, extent, tree_edge
from ..graph.fibers import Cutting, cut_evenly, cutting_room
from ..graph.pieces import Parts, Pieces, batches, whole
from ..kernels import Ints, Longs, heapsort, ints, kernel, longs, run_sizes, span, step
from ..options import Trace

KEY, GATE, DISTANCE = range(3)
END = (1 << 31) - 1


class Labels(NamedTuple):
    """The label of v is the rows of ``entries`` from ``start[v]``, up to one whose key is `END`.

    A key names a cut class, and keys ascend. Two vertices of one piece have the same keys so far.
    """

    start: Longs
    entries: Ints


class _Level(NamedTuple):
    """The entries that one batch adds: ``start[v]:start[v + 1]`` go to vertex ``vertex[v]``."""

    vertex: Ints
    start: Ints
    entries: Ints


class _Ladders(NamedTuple):
    """Part j lies beyond the cut classes ``classes[start[j]:start[j + 1]]``, ascending."""

    start: Ints
    classes: Ints


def build_labels(dag: Dag, order: Ints, trace: Trace) -> Labels:
    # The first reservation is for typical labels. Nested hubs can make them a log factor longer.
    trace.reserve(dag.n * (64 + 16 * dag.n.bit_length()) + 24 * dag.m, "the labels")
    levels: list[_Level] = []
    _descend(whole(dag), np.arange(dag.n, dtype=np.int32), 0, levels, trace)
    trace.reserve(44 * dag.n + sum(level.entries.nbytes for level in levels), "the labels")
    size = longs(dag.n, 1)
    for level in levels:
        size[level.vertex] += run_sizes(level.start)
    start = np.cumsum(size) - size
    cursor, entries = start.copy(), np.empty((size.sum(), 3), np.int32)
    for level in levels:
        _append(level, order, cursor, entries)
    entries[cursor] = END, 0, 0
    by_vertex = longs(dag.n)
    by_vertex[order] = start
    return Labels(by_vertex, entries)


def _descend(pieces: Pieces, vertex: Ints, key: int, levels: list[_Level], trace: Trace) -> None:
    parts = _add_level(pieces, vertex, key, levels, trace)
    key += int(pieces.first_class[-1])
    with trace.holding(12 * pieces.dag.n + parts.first.nbytes, "the labels"):
        for batch, members in batches(pieces, parts, trace):
            if batch.dag.m:
                _descend(batch, vertex[parts.member[members]], key, levels, trace)


def _add_level(pieces: Pieces, vertex: Ints, key: int, levels: list[_Level], trace: Trace) -> Parts:
    """The ladders of a star have as many classes as it has edges, so m is room enough for all."""
    n, m = pieces.dag.n, pieces.dag.m
    trace.keep(8 * n, "the labels")
    with trace.holding(40 * n + 4 * m + 4 * pieces.size, "the labels"):
        cutting, start = cutting_room(pieces), ints(n + 1, 0)
        ladders = _Ladders(ints(n + 1, 0), ints(m + 1))
        balanced, fibered = _cut(pieces, cutting, ladders, start, ints(n), ints(n))
        trace.branches.update(balanced=balanced, fibers=fibered)
        trace.keep(12 * int(start[n]), "the labels")
        trace.reserve(4 * int(start[n]), "the labels")
        entries = np.empty((start[n], 3), np.int32)
        trace.work += _find_gates(pieces, cutting, ladders, start, entries)
        entries[:, KEY] += key
        entries[:, GATE] = vertex[entries[:, GATE]]
        levels.append(_Level(vertex, start, entries))
        return cutting.parts()


@kernel
def _cut(
    pieces: Pieces, cutting: Cutting, ladders: _Ladders, start: Ints, below: Ints, far: Ints
) -> tuple[int, int]:
    balanced, fibered = 0, 0
    for k in range(len(pieces.first) - 1):
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        median = cut_evenly(pieces, k, cutting, below, far)
        if hi - lo == 1:
            start[hi] = start[lo]
            continue
        balanced, fibered = balanced + (median < 0), fibered + (median >= 0)
        _list_ladders(pieces, k, cutting, far, ladders)
        for v in range(lo, hi):
            j = cutting.part[v]
            start[v + 1] = start[v] + ladders.start[j + 1] - ladders.start[j]
    return balanced, fibered


@step
def _list_ladders(pieces: Pieces, k: int, cutting: Cutting, far: Ints, ladders: _Ladders) -> None:
    """The basepoint lies beyond the classes with a heavy far side; an edge toggles one."""
    dag, (start, classes) = pieces.dag, ladders
    end = start[cutting.first_part[k]]
    for c in span(pieces.first_class, k):
        if cutting.cut[c] and 2 * far[c] > pieces.first[k + 1] - pieces.first[k]:
            classes[end] = c
            end += 1
    start[cutting.first_part[k] + 1] = end
    for j in range(cutting.first_part[k] + 1, cutting.first_part[k + 1]):
        e = tree_edge(dag, cutting.root[j])
        before = cutting.part[dag.parent[e]]
        for c in classes[start[before] : start[before + 1]]:
            classes[end] = c
            end += c != dag.theta[e]
        if end - start[j] == start[before + 1] - start[before]:
            classes[end] = dag.theta[e]
            end += 1
            heapsort(classes[start[j] : end], end - start[j])
        start[j + 1] = end


@kernel
def _find_gates(
    pieces: Pieces, cutting: Cutting, ladders: _Ladders, start: Ints, entries: Ints
) -> int:
    """The way to a gate stays within the part until its last edge. So two sweeps find them all."""
    dag, n = pieces.dag, len(start) - 1
    for v in range(n):
        for i in range(start[v + 1] - start[v]):
            entries[start[v] + i, KEY] = ladders.classes[ladders.start[cutting.part[v]] + i]
            entries[start[v] + i, DISTANCE] = FAR
    for v in range(n - 1, -1, -1):
        for e in span(dag.start, v):
            _relax(dag.parent[e], v, dag.theta[e], cutting, start, entries)
    for v in range(n):
        for e in span(dag.start, v):
            _relax(v, dag.parent[e], dag.theta[e], cutting, start, entries)
    return 3 * extent(dag, 0, n) + len(entries)


@step
def _relax(v: int, neighbour: int, c: int, cutting: Cutting, start: Ints, entries: Ints) -> None:
    for own in span(start, v):
        if not cutting.cut[c]:
            theirs = own - start[v] + start[neighbour]
            if entries[theirs, DISTANCE] + 1 < entries[own, DISTANCE]:
                entries[own, GATE] = entries[theirs, GATE]
                entries[own, DISTANCE] = entries[theirs, DISTANCE] + 1
        elif entries[own, KEY] == c:
            entries[own, GATE], entries[own, DISTANCE] = neighbour, 1


@kernel
def _append(level: _Level, order: Ints, cursor: Longs, entries: Ints) -> None:
    for v in range(len(level.vertex)):
        for row in span(level.start, v):
            at = cursor[level.vertex[v]]
            entries[at, KEY] = level.entries[row, KEY]
            entries[at, DISTANCE] = level.entries[row, DISTANCE]
            entries[at, GATE] = order[level.entries[row, GATE]]
            cursor[level.vertex[v]] = at + 1
