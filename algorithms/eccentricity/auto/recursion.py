"""Settle what bounds can, and cut the rest up from the top down.

The cuts are those of `morse`, so the worst case is O(n log⁴ n). But a part takes the weights of
everything outside it onto their gates before it recurses. Its own eccentricities are then the true
ones: nothing is merged, bounds carry over to the parts, and threads can take any part. Once a part
has few enough classes, `words` makes the remaining cuts.
"""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ...graph.dag import FAR, NO_ROUTE, ONE_EDGE, Dag, extent, find_gates, fold
from ...graph.pieces import (
    Parts,
    Pieces,
    add_part,
    extract,
    in_batches,
    mark_far_side,
    whole,
)
from ...kernels import Ints, Longs, ints, kernel, lengths, longs, span, step
from ...options import Trace
from ..slices import LARGE_SET, balanced_class, slice_up
from .settling import Bounds, Walk, settle_tree, tighten, walk_room
from .words import WORD_CLASSES, fold_words, word_room

_CASES = ("tree", "settled", "words", "balanced", "slices")
_TREE, _SETTLED, _WORDS, _BALANCED, _SLICES = range(5)


class _Tuning(NamedTuple):
    """When to go over to words, when to brute force, and how many rounds need not pay."""

    word_classes: int
    leaf_vertices: int
    free_rounds: int


_AT_THE_TOP, _BELOW = _Tuning(WORD_CLASSES, 16, 12), _Tuning(WORD_CLASSES, 16, 2)
_NO_SHORTCUTS = _Tuning(3, 1, 1)


class _Job(NamedTuple):
    """Parts of some pieces, and for each vertex of those its bounds and its number in the graph."""

    pieces: Pieces
    parts: Parts
    bounds: Bounds
    vertex: Ints


class _Scratch(NamedTuple):
    by_vertex: Ints
    by_class: Ints
    zone: Ints
    route: Longs
    folded: Ints


def auto(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    if dag.m == dag.n - 1 and trace.options.shortcuts:
        bounds = Bounds(weights, ints(dag.n), ints(dag.n))
        trace.work += settle_tree(dag, 0, dag.n, bounds)
        trace.branches["tree"] += 1
        return bounds.lower
    bounds = Bounds(weights, ints(dag.n, 0), ints(dag.n, FAR))
    jobs = _advance(whole(dag), bounds, None, trace)
    if jobs:
        _run(jobs, bounds.lower, trace)
    return bounds.lower


def auto_diameter(dag: Dag, trace: Trace) -> int:
    return int(auto(dag, ints(dag.n, 0), trace).max())


def _run(jobs: list[_Job], eccentricity: Ints, trace: Trace) -> None:
    """Newest job first, which keeps few pieces in memory."""
    if trace.options.threads == 1:
        while jobs:
            jobs += _work_on(jobs.pop(), eccentricity, trace)
        return
    running: dict[Future[list[_Job]], Trace] = {}
    with ThreadPoolExecutor(trace.options.threads) as threads:
        while jobs or running:
            while jobs and len(running) < trace.options.threads:
                own = Trace(trace.options)
                running[threads.submit(_work_on, jobs.pop(), eccentricity, own)] = own
            for done in wait(running, return_when=FIRST_COMPLETED).done:
                jobs += done.result()
                trace.absorb(running.pop(done))


def _work_on(job: _Job, eccentricity: Ints, trace: Trace) -> list[_Job]:
    pieces, work = extract(job.pieces, job.parts)
    trace.work += work
    members = job.parts.member[job.parts.first[0] : job.parts.first[-1]].astype(np.intp)
    bounds, vertex = Bounds(*(column[members] for column in job.bounds)), job.vertex[members]
    jobs = _advance(pieces, bounds, vertex, trace)
    _report(bounds.lower, vertex, eccentricity)
    return jobs


@kernel
def _report(lower: Ints, vertex: Ints, eccentricity: Ints) -> None:
    """A vertex is in one job at a time, and its last job knows best."""
    for v in range(len(vertex)):
        eccentricity[vertex[v]] = lower[v]


def _advance(pieces: Pieces, bounds: Bounds, vertex: Ints | None, trace: Trace) -> list[_Job]:
    """Settle or cut each piece. ``vertex`` is None for the whole graph."""
    n, cases = pieces.dag.n, ints(pieces.size)
    tuning = _AT_THE_TOP if vertex is None else _BELOW
    tuning = tuning if trace.options.shortcuts else _NO_SHORTCUTS
    trace.work += _settle(pieces, bounds, tuning, walk_room(n, int(pieces.first_class[-1])), cases)
    if len(chosen := np.flatnonzero(cases == _WORDS)):
        room, leaf = word_room(int(lengths(pieces.first)[chosen].max())), tuning.leaf_vertices
        trace.work += fold_words(pieces, chosen, bounds.weight, leaf, room, bounds.lower)
    jobs = []
    if (cases == _BALANCED).any():
        scratch = _Scratch(ints(n), ints(n), ints(n), longs(n), ints(n))
        parts = Parts(ints(n + 1), ints(n + 1), ints(n, -1))
        count, work = _cut(pieces, bounds, cases, scratch, parts)
        trace.work += work
        bounds = bounds._replace(weight=scratch.folded)
        vertex = np.arange(n, dtype=np.int32) if vertex is None else vertex
        parts = parts._replace(first=parts.first[: count + 1])
        jobs = [_Job(pieces, batch, bounds, vertex) for batch in in_batches(parts)]
    trace.branches.update(dict(zip(_CASES, np.bincount(cases).tolist(), strict=False)))
    return jobs


@kernel
def _settle(pieces: Pieces, bounds: Bounds, tuning: _Tuning, walk: Walk, cases: Ints) -> int:
    """Pieces that need cutting are marked as balanced, until `_cut` knows better."""
    dag, work = pieces.dag, 0
    for k in range(len(cases)):
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        edges = dag.start[hi] - dag.start[lo]
        if edges == hi - lo - 1:
            cases[k] = _TREE
            work += settle_tree(dag, lo, hi, bounds)
            continue
        # The prices, in rounds of bounds, are fitted to the families.
        classes = pieces.first_class[k + 1] - pieces.first_class[k]
        if classes <= tuning.word_classes:
            case, price, free = _WORDS, classes, min(tuning.free_rounds, classes // 4)
        else:
            case, price, free = _BALANCED, 16 + 12 * edges // (hi - lo), tuning.free_rounds
        left, rounds = tighten(dag, lo, hi, bounds, walk, price, free)
        cases[k] = case if left else _SETTLED
        work += (1 + 2 * rounds) * (hi - lo)
    return work


@kernel
def _cut(
    pieces: Pieces, bounds: Bounds, cases: Ints, scratch: _Scratch, parts: Parts
) -> tuple[int, int]:
    """List the parts of the unsettled pieces, with folded weights. Count them, and the work."""
    dag, (by_vertex, by_class, zone, route, folded) = pieces.dag, scratch
    count, work, parts.first[0] = 0, 0, 0
    for k in range(len(cases)):
        if cases[k] != _BALANCED:
            continue
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        for v in range(lo, hi):
            folded[v] = bounds.weight[v]
        cut, zones = balanced_class(pieces, k, by_vertex, by_class), 2
        if cut >= 0:
            mark_far_side(dag, lo, hi, cut, zone)
            work += _route_across(dag, lo, hi, cut, zone, route)
            fold(lo, hi, route, bounds.weight, folded)
        else:
            cases[k] = _SLICES
            zones, steps = slice_up(pieces, k, bounds.weight, by_class, by_vertex, zone)
            work += steps
            for v in range(lo, hi):
                if zone[v] == LARGE_SET:
                    bounds.lower[v] = by_vertex[v]
        for i in range(zones):
            if cut < 0:
                work += find_gates(dag, lo, hi, zone, i, route)
                fold(lo, hi, route, bounds.weight, folded)
            add_part(parts, count, lo, hi, zone, i)
            count += 1
        work += (3 + zones) * (hi - lo)
    return count, work


@step
def _route_across(dag: Dag, lo: int, hi: int, cut: int, zone: Ints, route: Longs) -> int:
    """Route every vertex to its gate on the other side of a class.

    In high dimension most vertices have an edge of the class, and the sweeps can pass them by.
    """
    start, parent, theta = dag
    route[lo:hi] = NO_ROUTE
    for v in range(lo, hi):
        e = start[v] if zone[v] else start[v + 1]
        while e < start[v + 1] and theta[e] != cut:
            e += 1
        if e < start[v + 1]:
            route[v], route[parent[e]] = parent[e] + ONE_EDGE, v + ONE_EDGE
    # A route climbs only if the class does not reach down to the basepoint.
    for v in range(hi - 1, lo if route[lo] == NO_ROUTE else hi, -1):
        if route[v] != NO_ROUTE and not zone[v]:
            for e in span(start, v):
                route[parent[e]] = min(route[parent[e]], route[v] + ONE_EDGE)
    for v in range(lo, hi):
        if route[v] >= 2 * ONE_EDGE:
            best = route[v] - ONE_EDGE
            for e in span(start, v):
                best = min(best, route[parent[e]])
            route[v] = best + ONE_EDGE
    return 2 * extent(dag, lo, hi)
