"""The harmonic centrality of u: the sum of 1 / d(u, v) over all other vertices v."""

import numpy as np

from ..checking.answers import reals_by_vertex
from ..checking.facts import Facts
from ..checking.problem import RTOL, Problem, Reference, at_each_vertex, up_to, variant
from ..model import Values


def _sum_of_inverses(distances: Values) -> Values:
    """Return the centrality for one row of distances, or for each row of a matrix."""
    inverses = np.divide(1, distances, out=np.zeros(distances.shape), where=distances > 0)
    return np.asarray(inverses.sum(axis=-1))


def _centrality_at(facts: Facts, vertex: int) -> float:
    return float(_sum_of_inverses(facts.distances_from(vertex)))


PROBLEM = Problem(
    name="harmonic-centrality",
    unit="vertex",
    comparable=reals_by_vertex,
    rtol=RTOL,
    references=(
        Reference("distance matrix", lambda facts: _sum_of_inverses(facts.distances), up_to()),
        at_each_vertex(_centrality_at),
    ),
    second_opinion=variant("harmonic-centrality", "quadrature"),
    probe=_centrality_at,
    summarise=lambda values: {"greatest_harmonic_centrality": float(f"{values.max():.9g}")},
)
