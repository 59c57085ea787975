"""Cut pieces as `morse` does, but fold the weights of all that is outside a part onto its gates."""

from typing import NamedTuple

import numpy as np

from ...graph.dag import (
    NO_ROUTE,
    ONE_EDGE,
    Dag,
    Lengths,
    extent,
    far_for,
    find_gates,
    fold,
    gate_and_distance,
    spread,
)
from ...graph.pieces import Parts, Pieces, add_part, mark_far_side
from ...kernels import Flags, Ints, Longs, Numbers, ints, kernel, longs, span, step, unsigned
from ...options import Trace
from ..wide_ladder import LARGE_SET, balanced_class, slice_up
from .hull import mark_hull
from .settling import Bounds


class _Scratch(NamedTuple):
    """The arrays that cutting works in.

    Attributes
    ----------
    by_vertex, by_class
        Counts that are needed only while a cut or a hull is found.
    zone
        For each vertex, its side of the cut class, its slice, or its number of steps to the hull.
        The zones that can become parts are numbered from 0.
    route
        For each vertex, its gate in another zone and the number of edges to it (see `NO_ROUTE`).
    distance
        With lengths, each vertex's distance to its gate. `slice_up` also puts its results here.
    folded
        For each vertex, its weight once all that is outside its part has been folded in.
    """

    by_vertex: Ints
    by_class: Ints
    zone: Ints
    route: Longs
    distance: Numbers
    folded: Numbers


def cut_pieces(
    pieces: Pieces, chosen: Longs, to_hull: Flags, lengths: Lengths, bounds: Bounds, trace: Trace
) -> tuple[Parts, Bounds]:
    """Return the parts of the chosen pieces, and the bounds with the folded weights.

    If ``to_hull[k]`` is set, the only part of piece k is the convex hull of its unsettled vertices.
    Otherwise the parts are the two sides of a balanced class or, if there is none, the slices that
    have an unsettled vertex.
    """
    n = pieces.dag.n
    by_vertex = ints(n)
    scratch = _Scratch(
        by_vertex=by_vertex,
        by_class=ints(n),
        zone=ints(n),
        route=longs(n),
        distance=by_vertex if lengths is None else np.empty_like(bounds.weight),
        folded=bounds.weight.copy(),
    )
    parts = Parts(first=ints(n + 1), member=ints(n + 1), slot=ints(n, -1))
    count, sliced, work = _cut(pieces, chosen, to_hull, lengths, bounds, scratch, parts)
    trace.work += work
    hulls = int(to_hull.sum())
    trace.branches.update(balanced=len(chosen) - sliced - hulls, sliced=sliced, hull=hulls)
    return parts._replace(first=parts.first[: count + 1]), bounds._replace(weight=scratch.folded)


@kernel
def _cut(
    pieces: Pieces,
    chosen: Longs,
    to_hull: Flags,
    lengths: Lengths,
    bounds: Bounds,
    scratch: _Scratch,
    parts: Parts,
) -> tuple[int, int, int]:
    """Cut the pieces. Return the number of parts, the number of sliced pieces, and the work."""
    dag = pieces.dag
    zone = scratch.zone
    count = sliced = work = 0
    parts.first[0] = 0
    for k in chosen:
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        cut = -1 if to_hull[k] else balanced_class(pieces, k, scratch.by_vertex, scratch.by_class)
        is_halved = cut >= 0
        if to_hull[k]:
            mark_hull(pieces, k, bounds, scratch.by_class, zone)
            zones = 1
        elif is_halved:
            mark_far_side(dag, lo, hi, cut, zone)
            work += _route_across(dag, lo, hi, cut, zone, scratch.route)
            zones = 2
        else:
            zones, steps = _slice(pieces, k, lengths, bounds, scratch)
            sliced += 1
            work += steps

        for target in range(zones):
            if not is_halved:
                if not _has_unsettled(lo, hi, zone, target, bounds):
                    continue
                work += find_gates(dag, lo, hi, zone, target, scratch.route)
            if lengths is not None:
                work += _fold_by_lengths(dag, lo, hi, target, lengths, bounds.weight, scratch)
            elif not is_halved or target == 0:  # The routes across a class serve both of its sides.
                fold(lo, hi, scratch.route, bounds.weight, scratch.folded)
            add_part(parts, count, lo, hi, zone, target)
            count += 1
        work += (3 + zones) * (hi - lo)
    return count, sliced, work


@step
def _slice(
    pieces: Pieces, k: int, lengths: Lengths, bounds: Bounds, scratch: _Scratch
) -> tuple[int, int]:
    """Settle the vertices that lie in no slice. Return the number of slices, and the work."""
    found = scratch.distance
    result = slice_up(pieces, k, bounds.weight, lengths, scratch.by_class, found, scratch.zone)
    for v in span(pieces.first, k):
        if scratch.zone[v] == LARGE_SET:
            bounds.lower[v] = found[v]
    return result


@step
def _has_unsettled(lo: int, hi: int, zone: Ints, target: int, bounds: Bounds) -> bool:
    v = lo
    while v < hi and (zone[v] != target or bounds.lower[v] >= bounds.upper[v]):
        v += 1
    return v < hi


@step
def _fold_by_lengths(
    dag: Dag, lo: int, hi: int, target: int, lengths: Lengths, weight: Numbers, scratch: _Scratch
) -> int:
    """Fold the weights onto a zone. Lengths change the distance to a gate, and not the gate."""
    distance = scratch.distance
    for v in range(lo, hi):
        distance[v] = 0 if scratch.zone[v] == target else far_for(distance)
    work = spread(dag, lo, hi, distance, 1, lengths)
    for v in range(lo, hi):
        if scratch.zone[v] != target:
            gate, _ = gate_and_distance(scratch.route[v])
            scratch.folded[gate] = max(scratch.folded[gate], distance[v] + weight[v])
    return work


@step
def _route_across(dag: Dag, lo: int, hi: int, cut: int, beyond: Ints, route: Longs) -> int:
    """Route every vertex to its gate on the other side of a class. Return the work.

    The ends of the edges of that class are each other's gates. Their routes then spread to the
    other vertices, by a sweep towards the basepoint and one away from it. In high dimension most
    vertices have an edge of the class, and the second sweep skips them.
    """
    start, parent, theta = dag
    route[lo:hi] = NO_ROUTE
    for v in range(unsigned(lo), hi):
        if beyond[v]:
            for e in span(start, v):
                if theta[e] == cut:
                    route[v] = parent[e] + ONE_EDGE
                    route[unsigned(parent[e])] = v + ONE_EDGE
                    break
    # If the basepoint has an edge of the class, every vertex reaches the class by way of parents.
    # The sweep towards the basepoint is then not needed.
    if route[lo] == NO_ROUTE:
        for v in range(hi - 1, lo, -1):
            if route[v] != NO_ROUTE and not beyond[v]:
                for e in span(start, v):
                    below = unsigned(parent[e])
                    route[below] = min(route[below], route[v] + ONE_EDGE)
    for v in range(unsigned(lo), hi):
        if route[v] >= 2 * ONE_EDGE:  # This vertex has no edge of the class.
            best = route[v] - ONE_EDGE
            for e in span(start, v):
                best = min(best, route[unsigned(parent[e])])
            route[v] = best + ONE_EDGE
    return 2 * extent(dag, lo, hi)
