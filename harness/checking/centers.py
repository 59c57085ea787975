"""The weighted center of a graph that is too large for a distance matrix.

A vertex costs its greatest w(v)·d(u, v). SciPy finds the cost of single vertices, and `morse` all
that cost less, so the algorithm under test only says where to start.
"""

import numpy as np

from ...algorithms import eccentricities, weighted_center
from .facts import Facts, Values


def by_morse(facts: Facts) -> Values:
    return _within(facts, _least_cost(facts)).astype(np.int64)


def membership_at(facts: Facts, vertex: int) -> int:
    return int(_cost(facts, vertex) == _least_cost(facts))


def _cost(facts: Facts, vertex: int) -> int:
    return int((facts.search(vertex).distance * facts.masses).max())


def _least_cost(facts: Facts) -> int:
    if _least_cost not in facts.known:
        rng = np.random.default_rng(0)
        cost = _cost(facts, int(weighted_center(facts.graph, facts.weights)[0]))
        while cost and len(cheaper := np.flatnonzero(_within(facts, cost - 1))):
            cost = min(_cost(facts, int(rng.choice(cheaper))), cost - 1)
        facts.known[_least_cost] = cost
    return int(facts.known[_least_cost])


def _within(facts: Facts, cost: int) -> Values:
    n, masses = facts.graph.n, facts.masses
    radius = np.where(masses > 0, np.minimum(cost // np.maximum(masses, 1), n), n)
    return np.asarray(eccentricities(facts.graph, n - radius, "morse") <= n)
