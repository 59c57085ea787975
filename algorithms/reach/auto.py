"""The default for reach: `ladders` or `apsp`, whichever should cost less."""

from ..cubes.enumeration import count_faces
from ..errors import NotApplicableError
from ..graph.median_graph import MedianGraph
from ..kernels import Longs
from ..options import MOST_STEPS, Trace
from .apsp import apsp
from .ladders import ladders

_STEPS_PER_LABEL = 100


def fastest(graph: MedianGraph, _weights: None, trace: Trace) -> Longs:
    """`ladders`, unless it does not fit, or the dimension is so high that n searches cost less.

    A refusal is kinder than hours of searches.
    """
    steps = graph.n * (graph.n + 2 * graph.m)
    if steps > MOST_STEPS or steps > _STEPS_PER_LABEL * count_faces(graph._rooted.dag, 3):
        try:
            reach = ladders(graph, None, trace)
            trace.branches["ladders"] += 1
            return reach
        except NotApplicableError as refusal:
            if steps > MOST_STEPS:
                raise NotApplicableError(
                    f"with ladders, {refusal}; and a search from each of {graph.n:,} vertices "
                    'would take hours. To insist on the searches, pass algorithm="apsp"'
                ) from None
    trace.branches["apsp"] += 1
    return apsp(graph, None, trace)
