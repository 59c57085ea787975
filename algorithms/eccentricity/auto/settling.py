"""Settle the eccentricities of a piece without recursion, where a few passes can.

The distances from one source need no search: along a tree edge, the distance falls by one if the
edge's class separates the source from the basepoint, and else rises by one. So a round of the
`bounds` algorithm costs O(n) here, whatever the dimension.
"""

from typing import NamedTuple

import numpy as np

from ...graph.dag import FAR, Dag, tree_edge
from ...kernels import Ints, ints, kernel, step, unsigned

MOST_ROUNDS = 96


class Bounds(NamedTuple):
    """A vertex's weight, and what is known of its eccentricity."""

    weight: Ints
    lower: Ints
    upper: Ints


class Walk(NamedTuple):
    """The tree edges of one piece, renumbered from 0. ``slope`` is by class, and rests at 1."""

    parent: Ints
    theta: Ints
    slope: np.typing.NDArray[np.int8]
    distance: Ints


def walk_room(n: int, classes: int) -> Walk:
    return Walk(ints(n), ints(n), np.ones(classes, np.int8), ints(n))


@kernel
def settle_tree(dag: Dag, lo: int, hi: int, bounds: Bounds) -> int:
    """Keep the two longest ways out of each vertex: ``lower`` ends as the longest."""
    longest, second = bounds.lower, bounds.upper
    for v in range(lo, hi):
        longest[v], second[v] = bounds.weight[v], -1
    edge = dag.start[lo] - lo - 1
    for v in range(hi - 1, lo, -1):
        p, offer = unsigned(dag.parent[edge + v]), longest[v] + 1
        longest[p], second[p] = max(longest[p], offer), max(second[p], min(longest[p], offer))
    for v in range(lo + 1, hi):
        p = unsigned(dag.parent[edge + v])
        offer = 1 + (second[p] if longest[p] == longest[v] + 1 else longest[p])
        longest[v], second[v] = max(longest[v], offer), max(second[v], min(longest[v], offer))
    return 2 * (hi - lo)


@step
def tighten(
    dag: Dag, lo: int, hi: int, bounds: Bounds, walk: Walk, price: int, free: int
) -> tuple[int, int]:
    """Run rounds while they pay. Return how many vertices are left unsettled, and the rounds.

    The alternative costs ``price`` rounds. After ``free`` ones, each must on average settle that
    share of the vertices.
    """
    size = hi - lo
    weight, lower, upper = bounds.weight[lo:hi], bounds.lower[lo:hi], bounds.upper[lo:hi]
    at_first, least = _survey(lower, upper)
    if at_first == 0:
        return 0, 0
    for v in range(1, size):
        e = tree_edge(dag, lo + v)
        walk.parent[v], walk.theta[v] = dag.parent[e] - lo, dag.theta[e]
    distance, source = walk.distance[:size], _farthest(weight, weight, 2 * _largest(weight))
    chasing, left, rounds = True, at_first, 0
    while left and rounds < MOST_ROUNDS and (at_first - left) * price > (rounds - free) * at_first:
        eccentricity = _measure_from(source, weight, walk, distance)
        chasing = lower[source] < eccentricity and not (chasing and rounds)
        _update(lower, upper, distance, np.int32(eccentricity), weight[source])
        left, least = _survey(lower, upper)
        rounds += 1
        if chasing:
            source = _farthest(weight, distance, eccentricity)
        elif left:
            source = _lowest(lower, upper, least)
    return left, rounds


@step
def _measure_from(source: int, weight: Ints, walk: Walk, distance: Ints) -> int:
    distance[0] = _tilt(walk, source, -1)
    for v in range(1, len(distance)):
        distance[v] = distance[unsigned(walk.parent[v])] + walk.slope[unsigned(walk.theta[v])]
    _tilt(walk, source, 1)
    eccentricity = np.int32(0)
    for v in range(len(distance)):
        eccentricity = max(eccentricity, np.int32(distance[v] + weight[v]))
    return int(eccentricity)


@step
def _tilt(walk: Walk, v: int, slope: int) -> int:
    """Set the slope of the classes between v and the basepoint, and count them."""
    depth = 0
    while v:
        walk.slope[walk.theta[v]], v, depth = slope, walk.parent[v], depth + 1
    return depth


# The passes below stay in 32 bits and free of branches, so that they compile to vector code.


@step
def _update(lower: Ints, upper: Ints, distance: Ints, eccentricity: np.int32, weight: int) -> None:
    for v in range(len(distance)):
        away, back = np.int32(eccentricity - distance[v]), np.int32(distance[v] + weight)
        lower[v] = max(lower[v], max(away, back))
        upper[v] = min(upper[v], np.int32(eccentricity + distance[v]))


@step
def _survey(lower: Ints, upper: Ints) -> tuple[int, int]:
    """The number of unsettled vertices, and their least lower bound."""
    left, least = np.int32(0), np.int32(FAR)
    for v in range(len(lower)):
        unsettled = np.int32(lower[v] < upper[v])
        left = np.int32(left + unsettled)
        least = min(least, np.int32(lower[v] | (1 - unsettled) * FAR))
    return int(left), int(least)


@step
def _largest(values: Ints) -> int:
    best = np.int32(0)
    for v in range(len(values)):
        best = max(best, values[v])
    return int(best)


@step
def _farthest(weight: Ints, distance: Ints, eccentricity: int) -> int:
    v = len(weight) - 1
    while distance[v] + weight[v] != eccentricity:
        v -= 1
    return v


@step
def _lowest(lower: Ints, upper: Ints, least: int) -> int:
    v = 0
    while lower[v] != least or upper[v] == least:
        v += 1
    return v
