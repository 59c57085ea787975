"""All eccentricities of a simplex graph, in O(d³ n).

Bergé, Ducoffe, Habib, *Subquadratic-time algorithm for the diameter and all eccentricities on
median graphs*, Theorem 2 and Corollary 1. Seen from the central vertex, each vertex is a POF, and
its eccentricity is its own size plus that of its opposite.

The paper has no vertex weights. They are admitted here by one sweep: a weight counts for the
subsets of its POF, less the distance to them.
"""

import numpy as np

from ..cubes.opposites import refinement_room, weigh_opposites
from ..errors import NotApplicableError
from ..graph.dag import Dag
from ..graph.rerooting import reroot
from ..kernels import Ints, ints, kernel, span
from ..options import Trace


def simplex(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    degree = dag.degrees
    if degree.max() < dag.class_count:
        raise NotApplicableError("this is no simplex graph: no vertex meets every Θ-class")
    trace.reserve(66 * dag.n + 8 * dag.m, "the refinement tree")
    ends, centre = np.array([0, dag.n], np.int32), np.array([degree.argmax()], np.int32)
    (star, origin, size), work = reroot(dag, ends, centre)
    weight, opposite, eccentricity = weights[origin], ints(dag.n), ints(dag.n)
    _hand_down(star, weight)
    room = refinement_room(dag.n, dag.dimension)
    trace.work += work + weigh_opposites(star, dag.n, weight + size, room, opposite)
    eccentricity[origin] = size + opposite
    return eccentricity


@kernel
def _hand_down(star: Dag, weight: Ints) -> None:
    for v in range(len(weight) - 1, 0, -1):
        for e in span(star.start, v):
            weight[star.parent[e]] = max(weight[star.parent[e]], weight[v] - 1)
