"""Weighted eccentricities in a Cartesian product of trees, in O(n) for each factor.

A distance is the sum of the distances in the factors. So the maximum over all vertices can be taken
one coordinate at a time: each copy of the first tree is solved with the weights, each copy of the
second with the results of the first as its weights, and so on.
"""

import numpy as np

from ...graph.dag import Dag, Lengths, length_of
from ...graph.factors import Factor, places_in
from ...kernels import Ints, Numbers, kernel, unsigned
from .settling import offer_down, offer_up


def product_of_trees(dag: Dag, factor: Ints, factors: list[Factor], weights: Numbers) -> Numbers:
    """Return the weighted eccentricities. ``factor`` has the factor of each class."""
    # In this order, a step of one in a tree's coordinate is a step of that tree's stride.
    place = places_in(dag, factor, factors)
    longest = np.empty_like(weights)
    longest[place] = weights
    second = np.empty_like(weights)
    stride = 1
    for tree in factors:
        second[:] = 0
        _solve_copies(tree.dag, tree.lengths, stride, longest, second)
        stride *= tree.dag.n
    return longest.take(place)


@kernel
def _solve_copies(
    tree: Dag, lengths: Lengths, stride: int, longest: Numbers, second: Numbers
) -> None:
    """Do what `settle_tree` does for all copies of a tree, whose vertices lie ``stride`` apart.

    Each block of n * stride places holds ``stride`` interleaved copies. The one edge from vertex v
    of the tree to its parent is edge v - 1.
    """
    n = len(tree.start) - 1
    for block in range(0, len(longest), n * stride):
        for v in range(n - 1, 0, -1):
            at_v = block + v * stride
            at_parent = block + tree.parent[v - 1] * stride
            length = length_of(lengths, tree.theta[v - 1])
            for i in range(stride):
                offer_up(longest, second, unsigned(at_v + i), unsigned(at_parent + i), length)
        for v in range(1, n):
            at_v = block + v * stride
            at_parent = block + tree.parent[v - 1] * stride
            length = length_of(lengths, tree.theta[v - 1])
            for i in range(stride):
                offer_down(longest, second, unsigned(at_v + i), unsigned(at_parent + i), length)
