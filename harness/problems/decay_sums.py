"""The decay sum of u: the sum of w(v)·q^d(u, v) over all vertices v, for q = 1/2."""

import numpy as np

from ...algorithms.decay.sums import USUAL_Q
from ..checking.answers import reals_by_vertex
from ..checking.facts import Facts
from ..checking.problem import RTOL, Problem, Reference, at_each_vertex, up_to, variant
from ..model import Values


def _decayed(facts: Facts, distances: Values) -> Values:
    """Return the decay sum for one row of distances, or for each row of a matrix."""
    return np.asarray(USUAL_Q**distances @ facts.masses.astype(np.float64))


def _decay_sum_at(facts: Facts, vertex: int) -> float:
    return float(_decayed(facts, facts.distances_from(vertex)))


PROBLEM = Problem(
    name="decay-sums",
    unit="vertex",
    comparable=reals_by_vertex,
    rtol=RTOL,
    parameters={"q": USUAL_Q},
    references=(
        Reference("distance matrix", lambda facts: _decayed(facts, facts.distances), up_to()),
        at_each_vertex(_decay_sum_at),
    ),
    second_opinion=variant("decay-sums", "sweeps"),
    probe=_decay_sum_at,
    summarise=lambda values: {"greatest_decay_sum": float(f"{values.max():.9g}")},
)
