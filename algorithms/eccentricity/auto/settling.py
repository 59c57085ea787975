"""Settle the eccentricities of a piece without recursion, where a few passes can.

A vertex is settled once its lower and its upper bound are equal. A round takes the distances from
one source, and tightens all bounds by the triangle inequality, as the algorithm `bounds` does.

Those distances need no search. Along a tree edge, the distance falls if the edge's class separates
the source from the basepoint, and otherwise it rises. So a round costs O(n) in any dimension.
"""

from typing import NamedTuple

import numpy as np

from ...graph.dag import Dag, Lengths, far_for, length_of, tree_edge
from ...kernels import Ints, Numbers, ints, kernel, largest, like, step, unsigned

MOST_ROUNDS = 96
"""No piece gets more rounds than this, so its rounds cost O(n) in all."""

NO_WITNESSES = ints(0)
"""Pass this as ``farthest`` if the farthest vertices are not wanted."""

_FEW = 2
"""Once at most this many vertices are unsettled, only they are taken as sources."""


class Bounds(NamedTuple):
    """A vertex's weight, and what is known of its eccentricity."""

    weight: Numbers
    lower: Numbers
    upper: Numbers


class Walk(NamedTuple):
    """The spanning tree of one piece, with its vertices numbered from 0, and a round's distances.

    Attributes
    ----------
    slope
        For each class, how the distance from the source changes from a parent to a child across
        it. That is plus or minus the length of the class. Between rounds, it is the length.
    farthest
        For each vertex, the one that gave its lower bound. It is empty if nobody asks for those.
    """

    parent: Ints
    theta: Ints
    slope: Numbers
    distance: Numbers
    farthest: Ints


def walk_for(n: int, classes: int, lengths: Lengths, farthest: Ints) -> Walk:
    if lengths is None:
        slope: Numbers = np.empty(classes, np.int8)
        slope.fill(1)
    else:
        slope = lengths.copy()
    return Walk(
        parent=ints(n),
        theta=ints(n),
        slope=slope,
        distance=ints(n) if lengths is None else np.empty(n, lengths.dtype),
        farthest=farthest,
    )


@kernel
def settle_tree(dag: Dag, lo: int, hi: int, lengths: Lengths, bounds: Bounds) -> int:
    """Put the eccentricities of the tree ``lo:hi`` in ``bounds.lower``, and return the work.

    A way from a vertex is a path, and its value is its length plus the weight of its end. Each
    vertex keeps the two best values of ways that start differently; staying put is one of them. A
    sweep up finds the ways into the subtrees, and a sweep down adds those through the parents. The
    second best values overwrite ``bounds.upper``.
    """
    longest, second = bounds.lower, bounds.upper
    for v in range(unsigned(lo), hi):
        longest[v] = bounds.weight[v]
        second[v] = 0
    # Each vertex but the root has one edge, so that of vertex v is edge v + to_edge.
    to_edge = dag.start[lo] - lo - 1
    for back in range(1, hi - lo):
        v = unsigned(hi - back)
        e = unsigned(v + to_edge)
        offer_up(longest, second, v, unsigned(dag.parent[e]), length_of(lengths, dag.theta[e]))
    for v in range(unsigned(lo + 1), hi):
        e = unsigned(v + to_edge)
        offer_down(longest, second, v, unsigned(dag.parent[e]), length_of(lengths, dag.theta[e]))
    return 2 * (hi - lo)


@step
def offer_up(longest: Numbers, second: Numbers, v: int, parent: int, length: int) -> None:
    """Offer a parent the longest way into the subtree of v."""
    _keep_two_longest(longest, second, parent, longest[v] + length)


@step
def offer_down(longest: Numbers, second: Numbers, v: int, parent: int, length: int) -> None:
    """Offer v its parent's longest way that does not lead back through v."""
    best = longest[parent]
    leads_back = best == longest[v] + length
    # This is the parent's second best if its best leads back through v. A product avoids a branch.
    beyond = best - leads_back * (best - second[parent])
    _keep_two_longest(longest, second, v, beyond + length)


@step
def _keep_two_longest(longest: Numbers, second: Numbers, v: int, offer: int) -> None:
    best = longest[v]
    runner_up = second[v]
    longest[v] = max(best, offer)
    second[v] = max(runner_up, min(best, offer))


@step
def tighten(
    dag: Dag, lo: int, hi: int, bounds: Bounds, walk: Walk, price: int, free_rounds: int
) -> tuple[int, int]:
    """Run rounds while they are worth it. Return the numbers of unsettled vertices and of rounds.

    Solving the piece in another way costs as much as ``price`` rounds. So each round after the
    first ``free_rounds`` must on average settle 1 / price of the vertices that were unsettled at
    the start. What the free rounds settle counts towards that.

    The first source is a heaviest vertex. Later ones are unsettled vertices with the least lower
    bound. But if a source's lower bound proves too low, the next source is the vertex farthest from
    it. That is never done twice in a row.
    """
    weight = bounds.weight[lo:hi]
    lower, upper = bounds.lower[lo:hi], bounds.upper[lo:hi]
    left = at_first = _count_unsettled(lower, upper)
    if at_first == 0:
        return 0, 0
    load_tree(dag, lo, hi, walk)
    distance = walk.distance[: hi - lo]
    # With the weights in place of the distances too, this finds the last of the heaviest vertices.
    source = _last_at(2 * largest(weight), weight, weight)
    is_farthest = False
    rounds = 0
    while left and rounds < MOST_ROUNDS:
        if (at_first - left) * price <= (rounds - free_rounds) * at_first:
            break
        measure_from(source, walk, distance)
        eccentricity = _largest_sum(distance, weight)
        was_too_low = lower[source] < eccentricity
        if len(walk.farthest):
            _credit(walk, lower, source, weight, eccentricity)
        left, least = _update(lower, upper, distance, like(lower, eccentricity), weight[source])
        rounds += 1
        is_farthest = was_too_low and not is_farthest and left > _FEW
        if is_farthest:
            source = _last_at(eccentricity, distance, weight)
        elif left:
            source = _first_unsettled_at(least, lower, upper)
    return left, rounds


@step
def load_tree(dag: Dag, lo: int, hi: int, walk: Walk) -> None:
    """Copy the spanning tree of the piece ``lo:hi`` into the walk, numbering it from 0."""
    for v in range(1, hi - lo):
        e = tree_edge(dag, unsigned(lo + v))
        walk.parent[v] = dag.parent[e] - lo
        walk.theta[v] = dag.theta[e]


@step
def measure_from(source: int, walk: Walk, distance: Numbers) -> None:
    """Fill in the distances from the source along the loaded tree, and restore the slopes."""
    distance[0] = _reverse_slopes_below(source, walk)
    for v in range(1, len(distance)):
        distance[v] = distance[unsigned(walk.parent[v])] + walk.slope[unsigned(walk.theta[v])]
    _reverse_slopes_below(source, walk)


@step
def _reverse_slopes_below(v: int, walk: Walk) -> int:
    """Reverse the slopes of the classes between v and the basepoint, and sum what they were."""
    depth = 0
    while v:
        c = unsigned(walk.theta[v])
        depth += walk.slope[c]
        walk.slope[c] = -walk.slope[c]
        v = unsigned(walk.parent[v])
    return depth


# The passes over all vertices below avoid branches, and use `like` to keep each value as narrow as
# the arrays' entries, so that they compile to vector code.


@step
def _largest_sum(distance: Numbers, weight: Numbers) -> int:
    best = like(weight, 0)
    for v in range(len(distance)):
        best = max(best, like(weight, distance[v] + weight[v]))
    return int(best)


@step
def _update(
    lower: Numbers, upper: Numbers, distance: Numbers, eccentricity: int, weight: int
) -> tuple[int, int]:
    """Tighten the bounds by a source's distances, eccentricity and weight.

    Return the number of vertices that are left unsettled, and their least lower bound.
    """
    far = like(lower, far_for(lower))
    left = like(lower, 0)
    least = far
    for v in range(len(distance)):
        to_its_farthest = like(lower, eccentricity - distance[v])
        to_the_source = like(lower, distance[v] + weight)
        lower[v] = low = max(lower[v], max(to_its_farthest, to_the_source))
        upper[v] = high = min(upper[v], like(lower, eccentricity + distance[v]))
        unsettled = like(lower, low < high)
        left = like(lower, left + unsettled)
        # A settled vertex gets the high bit ``far``, which keeps it out of the minimum.
        far_if_settled = (unsettled - 1) & far
        least = min(least, like(lower, low | far_if_settled))
    return int(left), int(least)


@step
def _credit(walk: Walk, lower: Numbers, source: int, weight: Numbers, eccentricity: int) -> None:
    """For each lower bound that `_update` is about to raise, record a vertex at least that far.

    That is the source or the vertex farthest from the source, whichever gives the greater bound.
    """
    distance = walk.distance
    farthest = walk.farthest
    source_weight = weight[source]
    near = like(farthest, source)
    far = like(farthest, _last_at(eccentricity, distance, weight))
    for v in range(len(lower)):
        to_its_farthest = like(lower, eccentricity - distance[v])
        to_the_source = like(lower, distance[v] + source_weight)
        giver = far if to_its_farthest > to_the_source else near
        farthest[v] = giver if max(to_its_farthest, to_the_source) > lower[v] else farthest[v]


@step
def _count_unsettled(lower: Numbers, upper: Numbers) -> int:
    left = like(lower, 0)
    for v in range(len(lower)):
        left = like(lower, left + (lower[v] < upper[v]))
    return int(left)


@step
def _last_at(total: int, distance: Numbers, weight: Numbers) -> int:
    """Find the last vertex whose distance and weight have this sum."""
    v = len(weight) - 1
    while distance[unsigned(v)] + weight[unsigned(v)] != total:
        v -= 1
    return v


@step
def _first_unsettled_at(least: int, lower: Numbers, upper: Numbers) -> int:
    v = 0
    while lower[unsigned(v)] != least or upper[unsigned(v)] <= least:
        v += 1
    return v
