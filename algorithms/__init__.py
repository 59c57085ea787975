"""Median graphs, and exact distance algorithms on them."""

from .errors import NotApplicableError, NotMedianError
from .graph.median_graph import MedianGraph, is_median
from .options import Options
from .queries import center, diameter, diametral_pair, eccentricities, periphery, radius
from .variants import VARIANTS, Outcome, Variant, find_variant

__all__ = [
    "VARIANTS",
    "MedianGraph",
    "NotApplicableError",
    "NotMedianError",
    "Options",
    "Outcome",
    "Variant",
    "center",
    "diameter",
    "diametral_pair",
    "eccentricities",
    "find_variant",
    "is_median",
    "periphery",
    "radius",
]
