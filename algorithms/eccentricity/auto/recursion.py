"""Settle what bounds can, and cut the rest up from the top down.

The cuts are those of `morse`. But before we recurse on a part, we fold the weights of everything
outside it onto their gates. Its own eccentricities are then the true ones: nothing is merged or
solved twice, bounds carry over to the parts, and threads can take any part. The worst case is
O(n log³ n). Once a part has few enough classes, `words` makes the remaining cuts. A product without
weights is not cut at all, since its eccentricities add over its factors; nor is one of trees.
"""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

import numpy as np

from ...graph.dag import Dag, Lengths, far_for
from ...graph.factors import factor_of_class, factors_of, summed_over
from ...graph.pieces import BATCH_VERTICES, Parts, Pieces, extract_with_lengths, in_batches, whole
from ...kernels import (
    LANES,
    Ints,
    Longs,
    Numbers,
    ints,
    kernel,
    scatter,
    share_arrays,
    step,
    unsigned,
)
from ...options import Trace
from .cutting import cut_pieces
from .hull import mark_hull
from .products import product_of_trees
from .runs import BITS, HI, LO, MOST_WORDS, Encoding, scratch_for
from .settling import NO_WITNESSES, Bounds, Walk, settle_tree, tighten, walk_for
from .sites import encode
from .words import solve_runs

_TREE, _SETTLED, _WORDS, _CUT, _HULL = range(5)
"""These are the cases of a piece. It was solved as a tree, or settled by bounds; or else it is to
be encoded in words, cut into parts, or reduced to the convex hull of its unsettled vertices."""

_FREE_BEFORE_WORDS = 6
"""A piece that fits in words gets at most this many free rounds (see `_Tuning`)."""


class _Tuning(NamedTuple):
    """When each method takes over.

    Attributes
    ----------
    word_classes
        A piece with at most this many classes is encoded in words.
    leaf_sites
        A run of words with at most this many sites is solved by brute force.
    free_rounds
        This many rounds of bounds are run even if they settle nothing. Any further rounds must
        settle enough vertices to be worth their cost.
    factored_from
        A graph of at least this many vertices is tested for being a product.
    """

    word_classes: int
    leaf_sites: int
    free_rounds: int
    factored_from: int


_AT_THE_TOP = _Tuning(
    word_classes=BITS * MOST_WORDS, leaf_sites=LANES, free_rounds=12, factored_from=2048
)
_BELOW = _AT_THE_TOP._replace(free_rounds=2)
_NO_SHORTCUTS = _Tuning(word_classes=3, leaf_sites=1, free_rounds=1, factored_from=0)


class _Batch(NamedTuple):
    """Pieces, their lengths, and for each vertex its bounds and its number in the graph."""

    pieces: Pieces
    lengths: Lengths
    bounds: Bounds
    vertex: Ints


_Job = Callable[[Numbers, Trace], list["_Job"]]
"""A job writes some of the graph's eccentricities, and returns the jobs that it leads to."""


def auto(
    dag: Dag, weights: Numbers, trace: Trace, lengths: Lengths = None, wanted: Numbers | None = None
) -> Numbers:
    """Return the eccentricities. If only some vertices are ``wanted``, the rest mean nothing."""
    bounds = Bounds(weight=weights, lower=np.empty_like(weights), upper=np.empty_like(weights))
    if dag.m == dag.n - 1 and trace.options.shortcuts:
        trace.work += settle_tree(dag, 0, dag.n, lengths, bounds)
        trace.branches["tree"] += 1
        return bounds.lower
    bounds.lower[:] = 0
    if wanted is None:
        bounds.upper[:] = far_for(weights)
    else:  # An upper bound of zero makes a vertex that is not wanted count as settled.
        bounds.upper[:] = 0
        bounds.upper[wanted] = far_for(weights)
    pieces = whole(dag)
    tuning = _AT_THE_TOP if trace.options.shortcuts else _NO_SHORTCUTS
    cases = _settled(pieces, lengths, bounds, tuning, trace)
    if cases[0] in (_TREE, _SETTLED):
        return bounds.lower
    may_factor = cases[0] != _HULL and dag.n >= tuning.factored_from
    if may_factor and (found := _by_factors(dag, lengths, weights, trace)) is not None:
        return found
    batch = _Batch(pieces, lengths, bounds, vertex=np.arange(dag.n, dtype=np.int32))
    _run(_divide(batch, cases, tuning, trace), bounds.lower, trace)
    return bounds.lower


def try_bounds(dag: Dag, lengths: Lengths, bounds: Bounds, trace: Trace, farthest: Ints) -> bool:
    """Run the rounds that `auto` would, keeping the farthest vertices. Say if all are settled."""
    tuning = _AT_THE_TOP if trace.options.shortcuts else _NO_SHORTCUTS
    return bool(_settled(whole(dag), lengths, bounds, tuning, trace, farthest)[0] == _SETTLED)


def _by_factors(dag: Dag, lengths: Lengths, weights: Numbers, trace: Trace) -> Numbers | None:
    """Solve a product that has no weights, or whose factors are trees. Otherwise return None."""
    factor, count = factor_of_class(dag)
    trace.work += dag.n
    # The factors' dimensions add up, and only trees have dimension 1. So all factors are trees
    # exactly if there are as many of them as the dimension.
    if count == 1 or (weights.any() and count < dag.dimension):
        return None
    factors = factors_of(dag, factor, count, lengths, trace)
    if weights.any():
        trace.work += 2 * count * dag.n
        trace.branches["product of trees"] += 1
        return product_of_trees(dag, factor, factors, weights)
    terms = [auto(one.dag, weights[: one.dag.n], trace, one.lengths) for one in factors]
    trace.work += 2 * dag.n
    trace.branches["factors"] += 1
    return summed_over(dag, factor, factors, terms)


def _run(jobs: list[_Job], eccentricity: Numbers, trace: Trace) -> None:
    """Run the jobs and all that they lead to, the newest first, to keep few pieces in memory."""
    if trace.options.threads == 1:
        while jobs:
            job = jobs.pop()
            jobs += job(eccentricity, trace)
        return
    running: dict[Future[list[_Job]], Trace] = {}
    with ThreadPoolExecutor(trace.options.threads, initializer=share_arrays) as threads:
        while jobs or running:
            while jobs and len(running) < trace.options.threads:
                own = Trace(trace.options)
                running[threads.submit(jobs.pop(), eccentricity, own)] = own
            for done in wait(running, return_when=FIRST_COMPLETED).done:
                jobs += done.result()
                trace.absorb(running.pop(done))


def _divide(batch: _Batch, cases: Ints, tuning: _Tuning, trace: Trace) -> list[_Job]:
    """Return the jobs for the pieces that are not settled."""
    pieces, lengths, bounds, vertex = batch
    jobs: list[_Job] = []
    if len(chosen := np.flatnonzero((cases == _CUT) | (cases == _HULL))):
        parts, folded = cut_pieces(pieces, chosen, cases == _HULL, lengths, bounds, trace)
        above = batch._replace(bounds=folded)
        jobs += [partial(_on_parts, above, some) for some in in_batches(parts)]
    if len(chosen := np.flatnonzero(cases == _WORDS)):
        encoding, runs, work = encode(pieces, chosen, bounds.weight, lengths, vertex)
        jobs.append(partial(_on_runs, encoding, runs, lengths, tuning.leaf_sites))
        trace.work += work
        trace.branches["words"] += len(chosen)
    return jobs


def _on_parts(above: _Batch, parts: Parts, eccentricity: Numbers, trace: Trace) -> list[_Job]:
    """Copy some parts out as pieces of their own, settle what can be, and divide the rest."""
    pieces, lengths = extract_with_lengths(above.pieces, parts, above.lengths, trace)
    members = parts.member[parts.first[0] : parts.first[-1]].astype(np.intp)
    bounds = Bounds(*(column[members] for column in above.bounds))
    vertex = above.vertex[members]
    tuning = _BELOW if trace.options.shortcuts else _NO_SHORTCUTS
    cases = _settled(pieces, lengths, bounds, tuning, trace)
    jobs = _divide(_Batch(pieces, lengths, bounds, vertex), cases, tuning, trace)
    # A vertex is in one job at a time. If its lower bound is not yet its eccentricity, a later job
    # overwrites it.
    scatter(bounds.lower, vertex, 0, eccentricity)
    return jobs


def _on_runs(
    encoding: Encoding,
    runs: Longs,
    lengths: Lengths,
    leaf: int,
    eccentricity: Numbers,
    trace: Trace,
) -> list[_Job]:
    """Solve runs of words. With several threads, a lone long run is cut once, into two new jobs."""
    scratch = scratch_for(encoding, runs)
    is_long = len(runs) == 1 and runs[0, HI] - runs[0, LO] > BATCH_VERTICES
    only_halve = bool(is_long and trace.options.threads > 1)
    work, left = solve_runs(encoding, runs, lengths, leaf, only_halve, scratch, eccentricity)
    trace.work += work
    halves = (scratch.stack[[row]] for row in range(left))
    return [partial(_on_runs, encoding, half, lengths, leaf) for half in halves]


def _settled(
    pieces: Pieces,
    lengths: Lengths,
    bounds: Bounds,
    tuning: _Tuning,
    trace: Trace,
    farthest: Ints = NO_WITNESSES,
) -> Ints:
    """Settle what can be, and return the case of each piece."""
    cases = ints(pieces.size)
    walk = walk_for(pieces.dag.n, int(pieces.first_class[-1]), lengths, farthest)
    trace.work += _settle(pieces, lengths, bounds, tuning, walk, cases)
    counts = np.bincount(cases, minlength=_SETTLED + 1).tolist()
    trace.branches.update(tree=counts[_TREE], settled=counts[_SETTLED])
    return cases


@kernel
def _settle(
    pieces: Pieces, lengths: Lengths, bounds: Bounds, tuning: _Tuning, walk: Walk, cases: Ints
) -> int:
    """Solve each tree, run rounds of bounds on each other piece, and fill in ``cases``.

    Return the work. The hull is sought only if at most a quarter of a piece is unsettled, and is
    used only if it has at most half of the piece.
    """
    dag = pieces.dag
    work = 0
    for k in range(len(cases)):
        lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
        size = hi - lo
        edges = dag.start[hi] - dag.start[lo]
        if edges == size - 1:
            cases[k] = _TREE
            # Widened to 64 bits, these arguments select the code that solves a whole tree.
            work += settle_tree(dag, unsigned(lo), unsigned(hi), lengths, bounds)
            continue
        classes = pieces.first_class[k + 1] - pieces.first_class[k]
        case, price, free_rounds = _alternative(size, edges, classes, tuning)
        unsettled, rounds = tighten(dag, lo, hi, bounds, walk, price, free_rounds)
        work += (1 + 2 * rounds) * size
        if unsettled and 4 * unsettled <= size:
            work += 2 * size
            # This piece no longer needs its spanning tree, so those arrays serve as scratch.
            if 2 * mark_hull(pieces, k, bounds, walk.theta, walk.parent) <= size:
                case = _HULL
        cases[k] = case if unsettled else _SETTLED
    return work


@step
def _alternative(size: int, edges: int, classes: int, tuning: _Tuning) -> tuple[int, int, int]:
    """Return how a piece goes on if bounds fail, what that costs in rounds, and the free rounds.

    The prices are straight lines, fitted to the times on our families.
    """
    if classes <= tuning.word_classes:
        free_rounds = min(tuning.free_rounds, classes // 4, _FREE_BEFORE_WORDS)
        return _WORDS, 24 + classes // 4, free_rounds
    return _CUT, 16 + 12 * edges // size, tuning.free_rounds
