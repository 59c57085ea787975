"""All eccentricities from the labels of the hypercubes, in Õ(4ᵈ n).

Bergé, Ducoffe, Habib, *Subquadratic-time algorithm for the diameter and all eccentricities on
median graphs*, Theorem 9; and Theorem 13, which finds the same labels through the MOPs.
"""

from ..cubes.labels import all_labels
from ..graph.dag import Dag
from ..kernels import Ints
from ..options import Trace


def fpt(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    return all_labels(dag, weights, trace, by_mops=False).eccentricity


def mop_labels(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    return all_labels(dag, weights, trace, by_mops=True).eccentricity
