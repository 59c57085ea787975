"""All weighted eccentricities, with a farthest vertex for each, in O(dn log n).

The step is that of Bergé, Ducoffe, Habib, *Quasilinear-time eccentricities computation, and more,
on median graphs*, Section 4.1. They take it only where no class is balanced. We take it always:

1. Find a median vertex, and the vertex z that is farthest from it, weights included.
2. Call a class a rung if it has an edge at the median and separates the median from z. A vertex
   that lies beyond no rung reaches z through the median, and nothing is farther. It is done.
3. Slice i has the vertices that lie beyond rung i, and beyond no earlier one. It is convex, and
   holds at most half of the vertices. There are at most d slices.
4. Move every weight to its gate in a slice, adding the distance. Then solve that slice alone.

Each subproblem, or piece, needs no edges but those of one spanning tree, which `trie` finds. The
path from the root to a vertex crosses its classes in ascending order, and so spells a word whose
letters are classes. Leaving out the classes that have no edge in a slice gives the word of the
vertex's gate there. So each slice costs O(n).

This is also the reference for graphs that are too large for `apsp`. So it starts from the public
edge list, and shares no code with the other algorithms. docs/algorithms.md has the argument.
"""

from typing import Any, NamedTuple

import numpy as np

from ..graph.classes import classes_of_pairs
from ..graph.median_graph import MedianGraph
from ..kernels import Flags, Ints, Longs, Numbers, frequent_checkpoint, kernel, step, unsigned
from ..options import Trace
from .trie import trie_of

_MOST_WAITING = 1024
"""There are fewer than 32 levels, and each leaves fewer than 32 slices waiting."""

_ONE_CLASS = 1 << 32
"""Class c gets the code `_ONE_CLASS` + c, so a sum of codes shows whether it has just one term."""


class _Piece(NamedTuple):
    """A convex set as a trie, whose root is vertex 0.

    Vertex v hangs from ``parent[v]`` by an edge of class ``theta[v]``, and the vertices are sorted
    by that class. Classes are numbered from 1, and ``length`` goes by class. The ``weight`` of v
    is that of the graph's vertex ``witness[v]``, plus its distance from v. The vertex v itself is
    the graph's ``vertex[v]``. The root has the class 0, which no edge has.
    """

    parent: Ints
    theta: Ints
    length: Numbers
    weight: Numbers
    witness: Ints
    vertex: Ints


class _ByClass(NamedTuple):
    """What the steps need to know of each class of a piece.

    Attributes
    ----------
    far_count
        How many of the vertices that were counted last lie on its far side, away from the root.
    median_is_beyond, slice_is_beyond
        Whether the median lies on that side, and whether the whole of a slice does.
    separates
        Whether it separates the median from the vertex that is farthest from it.
    code
        A number that is summed along paths, to tell which classes they cross.
    outside
        Its length if it has no edge within the slice, and otherwise zero.
    """

    far_count: Ints
    median_is_beyond: Flags
    slice_is_beyond: Flags
    separates: Flags
    code: Longs
    outside: Numbers


class _ByVertex(NamedTuple):
    """What the steps need to know of each vertex of a piece.

    Attributes
    ----------
    counted
        One if it is to be counted. Counting turns this into the sum over its subtree.
    rungs
        A bit for each rung that separates it from the median.
    distance
        Its distance from the median, and later from its gate.
    gate
        Its gate in a slice, as a vertex of the new piece.
    latest_child
        For a vertex of the new piece, the last child that it was given.
    """

    counted: Ints
    rungs: Longs
    distance: Numbers
    gate: Ints
    latest_child: Ints


def slices(
    graph: MedianGraph, weights: Numbers | None, trace: Trace, lengths: Numbers | None = None
) -> Numbers:
    return with_witnesses(graph, weights, trace, lengths)[0]


def with_witnesses(
    graph: MedianGraph, weights: Numbers | None, trace: Trace, lengths: Numbers | None = None
) -> tuple[Numbers, Ints]:
    """Return the eccentricity of each vertex, and a farthest vertex that attains it."""
    n = graph.n
    classes = graph.class_count + 1
    dtype = np.result_type(np.int64, *(given for given in (weights, lengths) if given is not None))
    for_lengths = 0 if lengths is None else 32 * len(lengths)
    # The peak in bytes comes either while the pieces are solved, or while the trie is built.
    trace.reserve(max(152 * n + 24 * classes, 8 * graph.m + 60 * n) + for_lengths, "the slices")
    pieces = _first_piece(graph, weights, lengths, dtype)
    by_class = _ByClass(
        far_count=np.empty(classes, np.int32),
        median_is_beyond=np.empty(classes, np.bool_),
        slice_is_beyond=np.empty(classes, np.bool_),
        separates=np.empty(classes, np.bool_),
        code=np.empty(classes, np.int64),
        outside=np.empty(classes, dtype),
    )
    by_vertex = _ByVertex(
        counted=np.empty(n, np.int32),
        rungs=np.empty(n, np.int64),
        distance=np.empty(n, dtype),
        gate=np.empty(n, np.int32),
        latest_child=np.empty(n, np.int32),
    )
    eccentricity = np.empty(n, dtype)
    farthest = np.empty(n, np.int32)
    ends = np.empty(_MOST_WAITING, np.int64)
    starts = np.empty(_MOST_WAITING, np.int64)
    work = _solve(pieces, starts, ends, by_class, by_vertex, eccentricity, farthest)
    trace.work += n + 2 * graph.m + work
    return eccentricity, farthest


def _first_piece(
    graph: MedianGraph, weights: Numbers | None, lengths: Numbers | None, dtype: Any
) -> _Piece:
    """Return the whole graph as a piece, with space behind it for all others.

    A piece's slices are stored right after it, and the last of them is solved first. Together they
    are no larger than the piece, and each has at most half of it. So n + n + n/2 + ... ≤ 3n places
    are enough.
    """
    n = graph.n
    vertex, parent, theta = trie_of(graph)
    pieces = _Piece(
        parent=np.empty(3 * n, np.int32),
        theta=np.empty(3 * n, np.int32),
        length=np.empty(3 * n, dtype),
        weight=np.empty(3 * n, dtype),
        witness=np.empty(3 * n, np.int32),
        vertex=np.empty(3 * n, np.int32),
    )
    pieces.parent[:n] = parent
    pieces.theta[:n] = theta
    pieces.vertex[:n] = pieces.witness[:n] = vertex
    pieces.weight[:n] = 0 if weights is None else weights[vertex]
    pieces.length[:n] = 1
    if lengths is not None:
        # The trie numbers classes in its own way, so each length is looked up by one of its edges.
        first_of_class = np.flatnonzero(np.diff(theta)) + 1
        edges = np.column_stack([vertex[first_of_class], vertex[parent[first_of_class]]])
        pieces.length[1 : len(edges) + 1] = lengths[classes_of_pairs(graph, edges)[0]]
    return pieces


@kernel
def _solve(
    pieces: _Piece,
    starts: Longs,
    ends: Longs,
    by_class: _ByClass,
    by_vertex: _ByVertex,
    eccentricity: Numbers,
    farthest: Ints,
) -> int:
    """Solve all pieces, and return the work.

    ``starts`` and ``ends`` are a stack of the ranges of the pieces that wait. Each turn pops one,
    answers for its vertices that lie beyond no rung, and pushes its slices.
    """
    starts[0] = 0
    ends[0] = len(eccentricity)
    waiting = 1
    work = 0
    while waiting:
        frequent_checkpoint(work, 0)
        waiting -= 1
        end = ends[waiting]
        piece = _part(pieces, starts[waiting], end)
        z = _farthest_from_a_median(piece, by_class, by_vertex)
        rung_count = _mark_rungs(piece, z, by_class, by_vertex.rungs)
        for v in range(len(piece.vertex)):
            if by_vertex.rungs[v] == 0:
                name = unsigned(piece.vertex[v])
                eccentricity[name] = by_vertex.distance[v] + by_vertex.distance[z] + piece.weight[z]
                farthest[name] = piece.witness[z]
        for rung in range(rung_count):
            starts[waiting] = end
            end += _fold(piece, rung, _part(pieces, end, len(pieces.vertex)), by_class, by_vertex)
            ends[waiting] = end
            waiting += 1
        work += (1 + rung_count) * len(piece.vertex)
    return work


@step
def _part(pieces: _Piece, lo: int, hi: int) -> _Piece:
    parent, theta, length, weight, witness, vertex = pieces
    return _Piece(
        parent[lo:hi], theta[lo:hi], length[lo:hi], weight[lo:hi], witness[lo:hi], vertex[lo:hi]
    )


@step
def _classes(piece: _Piece) -> range:
    """Return the classes of a piece, including the root's 0. The last vertex has the last class."""
    return range(piece.theta[-1] + 1)


@step
def _farthest_from_a_median(piece: _Piece, by_class: _ByClass, by_vertex: _ByVertex) -> int:
    """Step 1. Return the vertex z, and leave the distances from the median in ``by_vertex``.

    The median is known only by its side of each class. It lies beyond exactly those classes that
    have more than half of the vertices beyond them.
    """
    n = len(piece.vertex)
    by_vertex.counted[:n] = 1
    _count_beyond(piece, by_vertex.counted, by_class.far_count)
    for c in _classes(piece):
        by_class.median_is_beyond[c] = 2 * by_class.far_count[c] > n
    distance = by_vertex.distance
    _sum_between(piece, by_class.median_is_beyond, piece.length, distance)
    z = 0
    most = distance[0] + piece.weight[0]
    for v in range(n):
        if distance[v] + piece.weight[v] > most:
            z = v
            most = distance[v] + piece.weight[v]
    return z


@step
def _mark_rungs(piece: _Piece, z: int, by_class: _ByClass, rungs: Longs) -> int:
    """Step 2. Give each vertex a bit for each rung that it lies beyond, and count the rungs."""
    separates = by_class.separates
    code = by_class.code
    for c in _classes(piece):
        separates[c] = by_class.median_is_beyond[c]
        code[c] = _ONE_CLASS + c
    # A class separates the median from z if it separates just one of the two from the root.
    while z:
        separates[piece.theta[z]] = not separates[piece.theta[z]]
        z = piece.parent[z]

    # A neighbour of the median is one class away, so its sum of codes names that class.
    sum_of_codes = rungs  # The array is free until the last pass below.
    _sum_between(piece, by_class.median_is_beyond, code, sum_of_codes)
    for c in _classes(piece):
        code[c] = 0
    # From here on, the code of a rung is a bit of its own, and that of any other class is zero.
    rung_count = 0
    for v in range(len(piece.vertex)):
        if sum_of_codes[v] // _ONE_CLASS == 1 and separates[sum_of_codes[v] - _ONE_CLASS]:
            code[sum_of_codes[v] - _ONE_CLASS] = 1 << rung_count
            rung_count += 1
    _sum_between(piece, by_class.median_is_beyond, code, rungs)
    return rung_count


@step
def _is_in_slice(rungs: int, rung: int) -> bool:
    """Step 3. Say whether the first of a vertex's rungs is the given one."""
    up_to_it = (2 << rung) - 1
    return (rungs & up_to_it) == (1 << rung)


@step
def _fold(piece: _Piece, rung: int, new: _Piece, by_class: _ByClass, by_vertex: _ByVertex) -> int:
    """Step 4. Make a piece of one slice, with all weights moved to their gates. Return its size."""
    n = len(piece.vertex)
    for v in range(n):
        by_vertex.counted[v] = _is_in_slice(by_vertex.rungs[v], rung)
    size = _count_beyond(piece, by_vertex.counted, by_class.far_count)

    # A class has an edge in the slice if the slice has vertices on both of its sides. The distance
    # from a vertex to its gate is the sum over the other classes that separate it from the slice.
    for c in _classes(piece):
        by_class.slice_is_beyond[c] = by_class.far_count[c] == size
        by_class.outside[c] = 0 if 0 < by_class.far_count[c] < size else piece.length[c]
    _sum_between(piece, by_class.slice_is_beyond, by_class.outside, by_vertex.distance)
    _contract(piece, by_class.outside, new, by_vertex.gate, by_vertex.latest_child)

    new.weight[:size] = -1
    for v in range(n):
        gate = unsigned(by_vertex.gate[v])
        is_inside = _is_in_slice(by_vertex.rungs[v], rung)
        offer = piece.weight[v] + (0 if is_inside else by_vertex.distance[v])
        if offer > new.weight[gate]:
            new.weight[gate] = offer
            new.witness[gate] = piece.witness[v]
        if is_inside:
            new.vertex[gate] = piece.vertex[v]
    return size


@step
def _contract(piece: _Piece, outside: Numbers, new: _Piece, gate: Ints, latest_child: Ints) -> None:
    """Leave the classes ``outside`` out of each vertex's path. That gives its gate in a new trie.

    A vertex whose class is left out has the gate of its parent. Any other has the child of that
    gate across its class, which is created if it does not exist yet. The vertices come sorted by
    class, so if that child exists, it is the gate's latest child. It is then one of the new
    vertices from ``first_of_class`` on, which are those made for the current class.
    """
    gate[0] = latest_child[0] = new.parent[0] = new.theta[0] = 0
    new.length[0] = 1
    size = 1
    old_class = new_class = 0
    first_of_class = 1
    for v in range(1, len(piece.vertex)):
        c = unsigned(piece.theta[v])
        at = unsigned(gate[unsigned(piece.parent[v])])
        if outside[c] == 0:
            if c != old_class:
                old_class = c
                new_class += 1
                first_of_class = size
                new.length[new_class] = piece.length[c]
            if latest_child[at] < first_of_class:
                new.parent[size] = at
                new.theta[size] = new_class
                latest_child[size] = 0
                latest_child[at] = size
                size += 1
            at = latest_child[at]
        gate[v] = at


@step
def _count_beyond(piece: _Piece, counted: Ints, count: Ints) -> int:
    """Sum ``counted`` over the far side of each class, and return its sum over the whole piece.

    The far side of a class is the disjoint union of the subtrees below its edges.
    """
    for c in _classes(piece):
        count[c] = 0
    for back in range(1, len(piece.vertex)):
        v = unsigned(len(piece.vertex) - back)
        in_subtree = counted[v]
        counted[unsigned(piece.parent[v])] += in_subtree
        count[unsigned(piece.theta[v])] += in_subtree
    return int(counted[0])


@step
def _sum_between(piece: _Piece, is_beyond: Flags, value: Numbers, total: Numbers) -> None:
    """For each vertex, sum the values of the classes that separate it from a target.

    The target lies on the far side of exactly the classes that ``is_beyond`` marks. A tree edge of
    such a class leads towards the target, and any other leads away from it.
    """
    total[0] = 0
    for c in _classes(piece):
        if is_beyond[c]:
            total[0] += value[c]
    for v in range(1, len(piece.vertex)):
        c = unsigned(piece.theta[v])
        total[v] = total[unsigned(piece.parent[v])] + (-value[c] if is_beyond[c] else value[c])
