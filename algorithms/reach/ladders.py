"""Reach centralities: for each u, the largest min(d(s, u), d(u, t)) with u on a shortest s-t path.

Bergé, Ducoffe, Habib, *Subquadratic-time algorithm for the diameter and all eccentricities on
median graphs*, Section 5.1, derives them from the labels of an oriented graph. As printed,
Algorithm 2 misses the vertices of I(s, t) that lie on neither side of the median of s, t and the
basepoint, so `ladders` drops the orientation:

- Φ(u, L), for a cube L at u in any direction, is the farthest that one gets from u with ladder
  exactly L. It is |L| plus the largest Φ of an L-parallel cube at the opposite corner.
- The reach of u is the largest min(Φ(u, A), Φ(u, B)) over disjoint A and B.

Both maxima are queries to search trees. With s(u) cubes at u, the time is Õ(Σ s(u)²) at worst. The
trees make hubs cheap in practice, but the paper's Õ(8ᵈ n) is not proved for this recurrence.
"""

from typing import NamedTuple

import numpy as np

from ..cubes import search_tree
from ..cubes.enumeration import Cubes, count_faces, crossings, enumerate_cubes, same_classes
from ..cubes.search_tree import Forest, heaviest_avoiding, item_of, offends, plant, weight_and_cube
from ..errors import NotApplicableError
from ..graph.adjacency import Adjacency
from ..graph.dag import Dag
from ..graph.median_graph import MedianGraph
from ..kernels import Ints, Longs, group, highest_bit, ints, kernel, longs, popcount, span, step
from ..options import Trace
from .apsp import apsp


class _Corners(NamedTuple):
    """Every cube at each of its corners, grouped by the face that descends from that corner.

    Face f, itself a cube, owns the forest's items ``first[f]:first[f + 1]``. So all the cubes at
    one vertex are consecutive too.
    """

    first: Ints
    forest: Forest


def ladders(graph: MedianGraph, _weights: None, trace: Trace) -> Longs:
    dag, order = graph._rooted
    count = count_faces(dag, 3)
    trace.reserve(
        search_tree.BYTES_PER_ITEM * count + 32 * count_faces(dag, 2), f"{count:,} labels"
    )
    if count >= 1 << 31:
        raise NotApplicableError(f"{count:,} labels are too many to number in 32 bits")
    cubes = enumerate_cubes(dag, trace)
    first, forest = ints(len(cubes.top) + 2, 0), search_tree.forest_room(count, dag.class_count)
    _gather_corners(dag, cubes, first, forest.items)
    corners = _Corners(first[:-1], forest)

    # Φ of a cube that only climbs needs those of higher vertices. One that descends needs, beside
    # those, only faces whose classes are older than its own newest.
    newest = ints(len(cubes.top))
    _newest_classes(dag, cubes, newest)
    faces = np.concatenate([cubes.first[-2::-1], group(newest, dag.class_count)[1]])
    _label_corners(dag, cubes, crossings(dag), faces, corners)
    reach = longs(dag.n)
    _pair_ladders(dag, cubes, Adjacency(ints(0), ints(0)), corners, order, reach)
    trace.work += int(forest.steps[0])
    return reach


@kernel
def _gather_corners(dag: Dag, cubes: Cubes, first: Ints, items: Longs) -> None:
    for filling in range(2):
        for cube in range(len(cubes.top)):
            v = cubes.top[cube]
            mask, down = cube - cubes.first[v], 0
            for _ in range(1 << popcount(mask)):
                corner = cubes.basis[cubes.first[v] + (mask ^ down)]
                face = cubes.first[corner] + same_classes(dag, v, down, corner)
                if filling:
                    items[first[face + 1]] = cube
                first[face + 2 - filling] += 1
                down = (down - mask) & mask
        if not filling:
            for face in range(2, len(first)):
                first[face] += first[face - 1]


@kernel
def _newest_classes(dag: Dag, cubes: Cubes, newest: Ints) -> None:
    for cube in range(len(newest)):
        v = cubes.top[cube]
        mask = cube - cubes.first[v]
        newest[cube] = dag.theta[dag.start[v] + highest_bit(mask)] if mask else -1


@kernel
def _label_corners(
    dag: Dag, cubes: Cubes, crossing: Adjacency, faces: Ints, corners: _Corners
) -> None:
    items = corners.forest.items
    for face in faces:
        u = cubes.top[face]
        for i in span(corners.first, face):
            cube = items[i]
            v = cubes.top[cube]
            mask = cube - cubes.first[v]
            opposite = cubes.basis[cubes.first[v] + same_classes(dag, u, face - cubes.first[u], v)]
            onward = _onward(dag, cubes, crossing, corners, opposite, cube) if mask else 0
            items[i] = item_of(popcount(mask) + onward, cube)
        plant(corners.forest, corners.first[face], corners.first[face + 1])


@step
def _onward(
    dag: Dag, cubes: Cubes, crossing: Adjacency, corners: _Corners, u: int, cube: int
) -> int:
    """The largest Φ at u of a ladder that is parallel to the cube."""
    parallel = 0
    for i in range(dag.start[u + 1] - dag.start[u]):
        if not offends(dag, cubes, crossing, dag.theta[dag.start[u] + i], cube):
            parallel |= 1 << i
    best, down = 0, 0
    for _ in range(1 << popcount(parallel)):
        face = cubes.first[u] + down
        lo, hi = corners.first[face], corners.first[face + 1]
        best = max(best, heaviest_avoiding(dag, cubes, crossing, corners.forest, lo, hi, cube))
        down = (down - parallel) & parallel
    return best


@kernel
def _pair_ladders(
    dag: Dag, cubes: Cubes, nothing: Adjacency, corners: _Corners, order: Ints, reach: Longs
) -> None:
    for u in range(len(order)):
        lo, hi = corners.first[cubes.first[u]], corners.first[cubes.first[u + 1]]
        plant(corners.forest, lo, hi)
        best = 0
        for item in corners.forest.items[lo:hi]:
            length, cube = weight_and_cube(item)
            if length <= best:
                break
            other = heaviest_avoiding(dag, cubes, nothing, corners.forest, lo, hi, cube)
            best = max(best, min(length, other))
        reach[order[u]] = best


def fastest(graph: MedianGraph, _weights: None, trace: Trace) -> Longs:
    """`ladders`, unless the dimension is so high that n searches cost less, or it does not fit.

    On a large graph, a refusal is kinder than hours of searches, and names the budget to raise.
    """
    if 100 * count_faces(graph._rooted.dag, 3) < graph.n * (graph.n + 2 * graph.m):
        try:
            reach = ladders(graph, None, trace)
            trace.branches["ladders"] += 1
            return reach
        except NotApplicableError:
            if graph.n > 1 << 17:
                raise
    trace.branches["apsp"] += 1
    return apsp(graph, None, trace)
