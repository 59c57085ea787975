"""Median graphs, and exact distance algorithms on them."""

from .cubes.structure import Hypercube, crossing_graph, hypercube_count, hypercubes, mops, pofs
from .errors import NotApplicableError, NotMedianError
from .graph.median_graph import MedianGraph, is_median
from .options import Options
from .oracle.lookup import DistanceOracle
from .queries import (
    center,
    diameter,
    diametral_pair,
    eccentricities,
    halfspace_sizes,
    median,
    median_set,
    periphery,
    radius,
    reach_centralities,
    theta_classes,
    wiener_index,
)
from .trees.subsets import SubsetEccentricity
from .trees.systems import TreeSystem
from .variant import Outcome, Variant
from .variants import VARIANTS, find_variant

__all__ = [
    "VARIANTS",
    "DistanceOracle",
    "Hypercube",
    "MedianGraph",
    "NotApplicableError",
    "NotMedianError",
    "Options",
    "Outcome",
    "SubsetEccentricity",
    "TreeSystem",
    "Variant",
    "center",
    "crossing_graph",
    "diameter",
    "diametral_pair",
    "eccentricities",
    "find_variant",
    "halfspace_sizes",
    "hypercube_count",
    "hypercubes",
    "is_median",
    "median",
    "median_set",
    "mops",
    "periphery",
    "pofs",
    "radius",
    "reach_centralities",
    "theta_classes",
    "wiener_index",
]
