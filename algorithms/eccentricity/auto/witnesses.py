"""A farthest vertex for each vertex, by the same means that `auto` has for the distance.

In a tree, one of the two ends of a longest path is farthest from each vertex. If bounds settle the
graph, the answer is the vertex that gave each lower bound. In a product without weights, the
farthest vertices of the factors combine. Otherwise all weights and lengths are shifted left, and
each weight gets the number of its vertex in the low bits. Those bits pass unchanged through every
sum and maximum, so each eccentricity ends up with the number of a farthest vertex.
"""

import numpy as np

from ...graph.dag import Dag, Lengths, distances_from, far_for
from ...graph.factors import factor_of_class, factors_of, places_in
from ...kernels import Ints, Numbers, ints, inverse
from ...options import Trace
from .recursion import auto, try_bounds
from .settling import Bounds

_USABLE_BITS = 60
"""Values of up to this many bits leave room in a 64-bit word for the sums that bounds form."""


def witnesses(dag: Dag, weights: Numbers, trace: Trace, lengths: Lengths = None) -> Ints | None:
    """Return a farthest vertex for each vertex.

    Return None if the distances may leave no room in 64 bits for the number of a vertex.
    """
    if dag.m == dag.n - 1:
        return _of_a_tree(dag, weights, lengths)
    upper = np.full_like(weights, far_for(weights))
    farthest = ints(dag.n, 0)
    if try_bounds(dag, lengths, Bounds(weights, np.zeros_like(weights), upper), trace, farthest):
        return farthest
    if not weights.any():
        factor, count = factor_of_class(dag)
        if count > 1:
            return _of_a_product(dag, factor, count, lengths, weights, trace)

    name_bits = dag.n.bit_length()
    # By the triangle inequality, no eccentricity is more than twice any other.
    largest_answer = 2 * int(upper.min()) + 1
    if largest_answer.bit_length() + name_bits > _USABLE_BITS:
        return None
    lengths64 = np.ones(dag.class_count, np.int64) if lengths is None else lengths.astype(np.int64)
    named_weights = (weights.astype(np.int64) << name_bits) | np.arange(dag.n)
    found = auto(dag, named_weights, trace, lengths64 << name_bits)
    return (found & ((1 << name_bits) - 1)).astype(np.int32)


def _of_a_tree(dag: Dag, weights: Numbers, lengths: Lengths) -> Ints:
    """One end of a longest path is farthest from any vertex, and two searches find those ends."""
    one = int((distances_from(dag, 0, lengths) + weights).argmax())
    from_one = distances_from(dag, one, lengths)
    other = int((from_one + weights).argmax())
    lead_of_one = from_one - distances_from(dag, other, lengths)
    return np.where(lead_of_one >= weights[other] - weights[one], np.int32(one), np.int32(other))


def _of_a_product(
    dag: Dag, factor: Ints, count: int, lengths: Lengths, zeros: Numbers, trace: Trace
) -> Ints | None:
    """A farthest vertex has a farthest coordinate in each factor."""
    factors = factors_of(dag, factor, count, lengths, trace)
    in_factors = []
    for one in factors:
        farthest = witnesses(one.dag, zeros[: one.dag.n], trace, one.lengths)
        if farthest is None:
            return None
        in_factors.append(farthest)
    vertex_at = inverse(places_in(dag, factor, factors))
    return vertex_at.take(places_in(dag, factor, factors, in_factors))
