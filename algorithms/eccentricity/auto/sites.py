"""Encode a piece in words, and find its sites: the few vertices that can be anyone's farthest.

Call an edge vx free at v if w(x) > w(v) − length(vx). If v is farthest from u, then no free edge
leads away from u, or its other end would be farther still. The edges at v that lead towards u span
a cube. So v can be a site only if the classes of its free edges cross pairwise. Without weights all
edges are free, so v must lie in just one maximal cube.

Nor is v a site if it is outweighed, that is, if w(x) ≥ w(v) + length(vx) for a neighbour x. Then x
is at least as far as v from every vertex.
"""

from typing import NamedTuple

import numpy as np

from ...graph.dag import Dag, Lengths, length_of, tree_edge
from ...graph.pieces import Pieces
from ...kernels import Ints, Longs, Numbers, kernel, lowest_bit, run_sizes, span, step, unsigned
from .runs import BITS, Encoding, Run, put_run


class _Classes(NamedTuple):
    """For each class of a piece: its word, its bit there, and the classes that do not cross it.

    Classes count from the first of the piece. ``bit[c]`` is a mask, and ``apart[c, j]`` is word j
    of the set of the other classes that do not cross c.
    """

    word: Longs
    bit: Longs
    apart: Longs


def encode(
    pieces: Pieces, chosen: Longs, weights: Numbers, lengths: Lengths, vertex: Ints
) -> tuple[Encoding, Longs, int]:
    """Return the words of the chosen pieces, a row with the `Run` of each, and the work."""
    most_classes = int(run_sizes(pieces.first_class)[chosen].max())
    words = max((most_classes + BITS - 1) // BITS, 1)
    shape = words, pieces.dag.n
    encoding = Encoding(
        word=np.empty(shape, np.int64),
        vertex=vertex,
        site=np.zeros(shape, np.int64),
        weight=weights.copy(),
    )
    word, position = np.divmod(np.arange(words * BITS), BITS)
    classes = _Classes(word=word, bit=1 << position, apart=np.empty((len(word), words), np.int64))
    runs = np.empty((len(chosen), len(Run._fields)), np.int64)
    work = _encode(pieces, chosen, lengths, classes, encoding, runs)
    return encoding, runs, work


@kernel
def _encode(
    pieces: Pieces,
    chosen: Longs,
    lengths: Lengths,
    classes: _Classes,
    encoding: Encoding,
    runs: Longs,
) -> int:
    dag = pieces.dag
    free = encoding.site  # Until the sites are known, their array has each vertex's free classes.
    work = 0
    for row in range(len(chosen)):
        k = chosen[row]
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        run = Run(lo, hi, 0, int(pieces.first_class[k]))
        classes.apart[:] = -1
        _write_words(dag, run, classes, encoding.word)
        _mark_free_edges(dag, run, lengths, classes, encoding.weight, free)
        sites = _keep_sites(run, classes, free, encoding)
        put_run(runs, row, Run(lo, hi, sites, run.first_class))
        work += 2 * (hi - lo) * len(encoding.word) + dag.start[hi] - dag.start[lo]
    return work


@step
def _write_words(dag: Dag, run: Run, classes: _Classes, word: Longs) -> None:
    """Write the words of each vertex, and remove the pairs that cross from ``classes.apart``.

    A vertex has the bits of its tree parent, and that of the edge between them. Any two classes
    that cross are the classes of a vertex with just two parents.
    """
    for j in range(len(word)):
        own = word[j]
        own[run.lo] = 0
        for v in range(unsigned(run.lo + 1), run.hi):
            e = tree_edge(dag, v)
            c = unsigned(dag.theta[e] - run.first_class)
            own[v] = own[unsigned(dag.parent[e])] | classes.bit[c] * (classes.word[c] == j)
            # Here v has at most two parents. If it has one, c is removed from its own set.
            if j == 0 and dag.start[v] >= e - 1:
                other = unsigned(dag.theta[unsigned(dag.start[v])] - run.first_class)
                classes.apart[c, classes.word[other]] &= ~classes.bit[other]
                classes.apart[other, classes.word[c]] &= ~classes.bit[c]


@step
def _mark_free_edges(
    dag: Dag, run: Run, lengths: Lengths, classes: _Classes, weight: Numbers, free: Longs
) -> None:
    """Give each vertex the bits of its free classes, and the sign bit if it is outweighed."""
    for v in range(unsigned(run.lo + 1), run.hi):
        own_weight = weight[v]
        j = bits = 0  # The bits of v are gathered for one word at a time.
        for e in span(dag.start, v):
            parent = unsigned(dag.parent[e])
            c = unsigned(dag.theta[e] - run.first_class)
            if len(free) > 1 and classes.word[c] != j:
                free[j, v] |= bits
                j = unsigned(classes.word[c])
                bits = 0
            gain = weight[parent] - own_weight
            for_child = for_parent = classes.bit[c]
            if abs(gain) >= length_of(lengths, dag.theta[e]):
                # The edge is not free at the heavier end, which gets no bit. The lighter end is
                # outweighed, and gets -1, which has the sign bit set.
                for_child = -(gain > 0)
                for_parent = -(gain < 0)
            bits |= for_child
            free[j, parent] |= for_parent
        free[j, v] |= bits


@step
def _keep_sites(run: Run, classes: _Classes, free: Longs, encoding: Encoding) -> int:
    """Move the sites to the start of the run, and count them.

    ``free`` is the same array as ``encoding.site``. A site overwrites only the entry of a vertex
    that has been tested already.
    """
    count = 0
    for v in range(unsigned(run.lo), run.hi):
        if _is_site(free, v, classes.apart):
            for j in range(len(free)):
                encoding.site[j, unsigned(run.lo + count)] = encoding.word[j, v]
            encoding.weight[unsigned(run.lo + count)] = encoding.weight[v]
            count += 1
    return count


@step
def _is_site(free: Longs, v: int, apart: Longs) -> bool:
    """Say whether v is not outweighed, and the classes of its free edges cross pairwise."""
    for j in range(len(free)):
        bits = free[j, v]
        if bits < 0:
            return False
        while bits:
            c = unsigned(BITS * j + lowest_bit(bits))
            not_crossed = 0
            for other in range(j, len(free)):
                not_crossed |= free[other, v] & apart[c, other]
            if not_crossed:
                return False
            bits &= bits - 1
    return True
