"""The number of unordered pairs of vertices at each distance, from 0 to the diameter."""

from collections.abc import Sequence
from functools import reduce
from math import prod
from typing import Any

import numpy as np

from ...algorithms import MedianGraph
from ..checking.facts import Facts
from ..checking.problem import Problem, Reference, integers, searches, up_to, wrong_shape
from ..model import Values


def _comparable(facts: Facts, answer: Any) -> Values:
    """Fill up with zeros, so that a list that ends too early is wrong where it ends."""
    counts = integers(answer, None, "distance")
    if len(counts) > facts.graph.n or (len(counts) and not counts[-1]):
        raise wrong_shape("expected a list that ends at the diameter")
    return np.append(counts, np.zeros(facts.graph.n - len(counts), np.int64))


def _unordered(ordered: Values) -> Values:
    return np.append(ordered[:1], ordered[1:] // 2)


def by_definition(facts: Facts) -> Values:
    return _unordered(np.bincount(facts.distances.ravel(), minlength=facts.graph.n))


def _by_searches(facts: Facts) -> Values:
    n = facts.graph.n
    spheres = (np.bincount(facts.search(v).distance, minlength=n) for v in range(n))
    return _unordered(reduce(np.add, spheres))


def _over_factors(factors: Sequence[MedianGraph], counts: list[Values]) -> Values:
    ordered = reduce(np.convolve, (np.append(own[:1], 2 * own[1:]) for own in counts))
    return _unordered(np.pad(ordered, (0, prod(g.n for g in factors) - len(ordered))))


PROBLEM = Problem(
    name="distance-distribution",
    unit="distance",
    comparable=_comparable,
    references=(
        Reference("distance matrix", by_definition, up_to()),
        Reference("a search from each vertex", _by_searches, searches()),
    ),
    over_factors=_over_factors,
    summarise=lambda counts: {"diameter": int(np.flatnonzero(counts).max(initial=0))},
    place=lambda _, index: f"distance {index}",
)
