"""The diameter alone, which as a rule takes far fewer rounds than all eccentricities.

A vertex is dropped once no vertex that is left can be farther from it than the longest distance
found so far. So both ends of any longer shortest path are among the vertices that are left. If the
rounds drop too few, `auto` finds the eccentricities of those that are left.

A round takes the distances from one source. As in Takes and Kosters' algorithm, the sources are by
turns peripheral and central.
"""

import numpy as np

from ...graph.dag import FAR, Dag
from ...kernels import Ints, ints, kernel, largest, like, step, unsigned
from ...options import Trace
from .recursion import auto
from .settling import MOST_ROUNDS, NO_WITNESSES, Walk, load_tree, measure_from, walk_for

_FREE_ROUNDS = 6
_PATIENCE = 4
"""The rounds go on only if the first `_FREE_ROUNDS` drop half of the vertices, and after that each
`_PATIENCE` rounds drop half of those that were left."""


def auto_diameter(dag: Dag, trace: Trace) -> int:
    upper = ints(dag.n)
    most_rounds = MOST_ROUNDS if trace.options.shortcuts else 1
    walk = walk_for(dag.n, dag.n, None, NO_WITNESSES)
    best, left, rounds = _sweep(dag, walk, ints(dag.n), upper, most_rounds)
    trace.work += (1 + 2 * rounds) * dag.n
    if not left:
        trace.branches["settled"] += 1
        return int(best)
    wanted = np.flatnonzero(upper > best)
    del upper, walk
    return max(int(best), int(auto(dag, ints(dag.n, 0), trace, wanted=wanted)[wanted].max()))


@kernel
def _sweep(
    dag: Dag, walk: Walk, lower: Ints, upper: Ints, most_rounds: int
) -> tuple[int, int, int]:
    """Return the longest distance found, the number of vertices that are left, and the rounds.

    ``upper[v]`` bounds the distance from v to the vertices that are left, and v itself is left
    while that exceeds ``best``. ``lower[v]`` is a lower bound on its eccentricity, and serves only
    to choose central sources.
    """
    n = len(lower)
    distance = walk.distance
    load_tree(dag, 0, n, walk)
    lower[:] = 0
    upper[:] = FAR
    source = n - 1  # In the order of a search, the last vertex is farthest from the basepoint.
    left = left_earlier = n
    best = rounds = 0
    while left and rounds < most_rounds:
        measure_from(source, walk, distance)
        eccentricity = largest(distance)
        best = max(best, eccentricity)
        rounds += 1
        upper[source] = 0  # All its distances are now known, so it is dropped.
        left = _narrow(lower, upper, distance, like(lower, eccentricity), like(lower, best))
        lower[source] = FAR  # It is never a source again.
        if rounds >= _FREE_ROUNDS and (rounds - _FREE_ROUNDS) % _PATIENCE == 0:
            if 2 * left > left_earlier:
                break
            left_earlier = left
        if left:
            source = _central(lower) if rounds % 2 == 0 else _farthest_left(distance, upper, best)
    return best, left, rounds


@step
def _narrow(lower: Ints, upper: Ints, distance: Ints, eccentricity: int, best: int) -> int:
    """Tighten the bounds by one source's distances, and count the vertices that are left.

    A vertex can reach any vertex that is left by way of the source, which gives the upper bound.
    """
    farthest_left = like(lower, 0)
    for v in range(len(distance)):
        farthest_left = max(farthest_left, distance[v] if upper[v] > best else like(lower, 0))
    left = like(lower, 0)
    for v in range(len(distance)):
        lower[v] = max(lower[v], max(distance[v], like(lower, eccentricity - distance[v])))
        upper[v] = high = min(upper[v], like(lower, distance[v] + farthest_left))
        left = like(lower, left + (high > best))
    return int(left)


@step
def _central(lower: Ints) -> int:
    """Find the first vertex with the least lower bound."""
    least = like(lower, FAR)
    for v in range(len(lower)):
        least = min(least, lower[v])
    central = 0
    while lower[unsigned(central)] != least:
        central += 1
    return central


@step
def _farthest_left(distance: Ints, upper: Ints, best: int) -> int:
    """Of the vertices that are left, find the farthest from the source. The last wins a tie."""
    most = like(distance, -1)
    for v in range(len(distance)):
        most = max(most, distance[v] if upper[v] > best else like(distance, -1))
    farthest = len(distance) - 1
    while distance[unsigned(farthest)] != most or upper[unsigned(farthest)] <= best:
        farthest -= 1
    return farthest
