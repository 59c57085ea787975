"""MΘRSE: all weighted eccentricities in O(n log⁴ n).

Bergé, Ducoffe, Habib, *Quasilinear-time eccentricities computation, and more, on median graphs*,
Algorithm 1. A piece with a balanced class is cut there, and its halves are merged through gates.
In any other piece, most vertices reach their farthest vertex through the median vertex; the rest
lie in a few small slices, each of which is solved twice.

Departures from the paper:

- A class is balanced from n / (2 log₂ n) on. The paper's natural logarithm does not bound the
  size of a ladder.
- With shortcuts on, brute force takes over at 32 vertices, not at 2.
- A piece inherits its classes (Lemma 21), and two sweeps stand for each search. They cover the
  whole piece for every slice, which keeps the bound, and need no new basepoint at the median.
- A merge takes the least of d(v, x) + ecc(x) over all x of a convex set. Neighbours' eccentricities
  differ by at most one, so this is the paper's value at the gate of v, without finding the gate.
"""

from typing import NamedTuple

import numpy as np

from ..graph.dag import FAR, Dag, extent, find_gates, gate_and_distance, spread
from ..graph.pieces import (
    LEAF_VERTICES,
    Parts,
    Pieces,
    add_part,
    batches,
    mark_far_side,
    solve_leaf,
    whole,
)
from ..kernels import Ints, Longs, ints, kernel, longs, span, step
from ..options import Trace
from .slices import LARGE_SET, balanced_class, slice_up

_LEAF, _BALANCED, _HEAVY_MEDIAN = -2, -1, 0
"""The cases of a piece. A positive case is the size of its wide ladder."""


class _Plan(NamedTuple):
    """How each piece was divided: its case, its balanced class, its parts and their weights.

    A vertex's ``zone`` is its side of the balanced class, or the number of its slice.
    """

    case: Ints
    cut: Ints
    first_part: Ints
    zone: Ints
    parts: Parts
    part_weights: Ints


class _Scratch(NamedTuple):
    by_vertex: Ints
    by_class: Ints
    route: Longs


def morse(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    trace.reserve(2 * _level_bytes(dag), "the recursion")
    return _solve(whole(dag), weights, trace, 0)


def _level_bytes(dag: Dag) -> int:
    return 40 * dag.n + 8 * dag.m


def _solve(pieces: Pieces, weights: Ints, trace: Trace, held: int) -> Ints:
    """``held`` is the memory of the levels above: lopsided cuts can make it n log n."""
    held += _level_bytes(pieces.dag)
    trace.reserve(held, "the recursion")
    n, size = pieces.dag.n, pieces.size
    eccentricity, scratch = ints(n), _Scratch(ints(n), ints(n), longs(n))
    parts = Parts(ints(n + 1), ints(n + 1), ints(n, -1))
    plan = _Plan(ints(size), ints(size), ints(size + 1), ints(n), parts, ints(n))
    leaf = LEAF_VERTICES if trace.options.shortcuts else 2
    trace.work += _divide(pieces, weights, leaf, plan, scratch, eccentricity)
    _count_cases(plan.case, trace)

    del scratch
    solved = ints(n)
    parts = parts._replace(first=parts.first[: plan.first_part[size] + 1])
    for batch, members, work in batches(pieces, parts):
        trace.work += work
        solved[members] = _solve(batch, plan.part_weights[members], trace, held)
    trace.work += _merge(pieces, plan, solved, ints(n), eccentricity)
    return eccentricity


def _count_cases(cases: Ints, trace: Trace) -> None:
    names = {_LEAF: "leaf", _BALANCED: "balanced", _HEAVY_MEDIAN: "heavy median"}
    for case, count in enumerate(np.bincount(cases - _LEAF).tolist(), _LEAF):
        if count:
            trace.branches[names.get(case, f"wide ladder of {case}")] += count


@kernel
def _divide(
    pieces: Pieces, weights: Ints, leaf: int, plan: _Plan, scratch: _Scratch, eccentricity: Ints
) -> int:
    dag, work = pieces.dag, 0
    plan.first_part[0] = plan.parts.first[0] = 0
    for k in range(len(plan.case)):
        lo, hi, j = int(pieces.first[k]), int(pieces.first[k + 1]), plan.first_part[k]
        if hi - lo <= leaf:
            plan.case[k], plan.first_part[k + 1] = _LEAF, j
            work += solve_leaf(pieces, k, weights, scratch.by_vertex, eccentricity)
            continue
        cut = balanced_class(pieces, k, scratch.by_vertex, scratch.by_class)
        work += 2 * (hi - lo)
        if cut >= 0:
            plan.case[k], plan.cut[k], plan.first_part[k + 1] = _BALANCED, cut, j + 2
            mark_far_side(dag, lo, hi, cut, plan.zone)
            _add_weighted_part(plan, j, lo, hi, 0, weights)
            _add_weighted_part(plan, j + 1, lo, hi, 1, weights)
        else:
            work += _divide_unbalanced(pieces, k, weights, plan, scratch, eccentricity)
    return work


@step
def _add_weighted_part(plan: _Plan, j: int, lo: int, hi: int, zone: int, weights: Ints) -> None:
    add_part(plan.parts, j, lo, hi, plan.zone, zone)
    for i in span(plan.parts.first, j):
        plan.part_weights[i] = weights[plan.parts.member[i]]


@step
def _divide_unbalanced(
    pieces: Pieces, k: int, weights: Ints, plan: _Plan, scratch: _Scratch, eccentricity: Ints
) -> int:
    """Lines 11 to 20: settle the large set, and plan two calls for each slice."""
    dag, lo, hi = pieces.dag, int(pieces.first[k]), int(pieces.first[k + 1])
    ladder, work = slice_up(pieces, k, weights, scratch.by_class, eccentricity, plan.zone)
    plan.case[k], plan.first_part[k + 1] = ladder, plan.first_part[k] + 2 * ladder
    for i in range(ladder):
        j = plan.first_part[k] + 2 * i
        _add_weighted_part(plan, j, lo, hi, i, weights)
        _add_weighted_part(plan, j + 1, lo, hi, i, weights)
        work += find_gates(dag, lo, hi, plan.zone, i, scratch.route)
        _weigh_fibers(plan, lo, hi, i, weights, scratch.route)
    return work


@step
def _weigh_fibers(plan: _Plan, lo: int, hi: int, i: int, weights: Ints, route: Longs) -> None:
    """Definition 18: in the second copy of slice i, a gate weighs as much as its open fiber."""
    for v in range(lo, hi):
        gate, distance = gate_and_distance(route[v])
        if distance == 1 and plan.zone[v] > i:
            plan.part_weights[plan.parts.slot[gate]] = 0
    for v in range(lo, hi):
        if plan.zone[v] > i:
            gate, distance = gate_and_distance(route[v])
            slot = plan.parts.slot[gate]
            plan.part_weights[slot] = max(plan.part_weights[slot], distance + weights[v])


@kernel
def _merge(pieces: Pieces, plan: _Plan, solved: Ints, across: Ints, eccentricity: Ints) -> int:
    dag, work = pieces.dag, 0
    for k in range(len(plan.case)):
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        if plan.case[k] == _BALANCED:
            for v in range(lo, hi):
                eccentricity[v] = solved[plan.parts.slot[v]]
            work += _merge_halves(dag, lo, hi, plan.cut[k], across, eccentricity)
        for i in range(plan.case[k] - 1, -1, -1):
            j = plan.first_part[k] + 2 * i
            work += _merge_slice(dag, lo, hi, plan, i, j, solved, across, eccentricity)
    return work


@step
def _merge_halves(dag: Dag, lo: int, hi: int, cut: int, across: Ints, eccentricity: Ints) -> int:
    """Theorem 3: spread each half's eccentricities over the other half."""
    across[lo:hi] = FAR
    for v in range(hi - 1, lo, -1):
        for e in span(dag.start, v):
            offer = eccentricity[v] if dag.theta[e] == cut else across[v]
            across[dag.parent[e]] = min(across[dag.parent[e]], offer + 1)
    for v in range(lo, hi):
        best = across[v] - 1
        for e in span(dag.start, v):
            p = dag.parent[e]
            best = min(best, eccentricity[p] if dag.theta[e] == cut else across[p])
        across[v] = best + 1
    for v in range(lo, hi):
        eccentricity[v] = max(eccentricity[v], across[v])
    return 2 * extent(dag, lo, hi)


@step
def _merge_slice(
    dag: Dag,
    lo: int,
    hi: int,
    plan: _Plan,
    i: int,
    j: int,
    solved: Ints,
    across: Ints,
    eccentricity: Ints,
) -> int:
    """Theorem 4: from the labels of the later slices to those of slice i, parts j and j + 1."""
    first, size = plan.parts.first[j], plan.parts.first[j + 1] - plan.parts.first[j]
    across[lo:hi] = FAR
    for plain in range(first, first + size):
        v = plan.parts.member[plain]
        across[v] = solved[plain]
        eccentricity[v] = max(solved[plain], solved[plain + size])
    work = spread(dag, lo, hi, across, 1)
    for v in range(lo, hi):
        if i < plan.zone[v] < LARGE_SET:
            eccentricity[v] = max(eccentricity[v], across[v])
    return work
