"""The questions that one asks of a median graph, each a few lines over the table of variants."""

from typing import Any

import numpy as np

from .graph.dag import distances_from
from .graph.median_graph import MedianGraph
from .kernels import Longs
from .options import Options
from .variants import find_variant


def eccentricities(
    graph: MedianGraph,
    weights: Any = None,
    algorithm: str = "auto",
    *,
    options: Options | None = None,
) -> Longs:
    """For each vertex u, the largest ``d(u, v) + weights[v]``.

    Parameters
    ----------
    weights
        A non-negative integer for each vertex; zeros by default.
    algorithm
        The name of a row of `VARIANTS`. All give the same answer.

    Raises
    ------
    NotApplicableError
        If the algorithm cannot take this graph.
    ValueError
        If a weight is negative, fractional, or so large that an answer could overflow int64.

    Examples
    --------
    >>> path = MedianGraph.from_edges([(0, 1), (1, 2)])
    >>> eccentricities(path)
    array([2, 1, 2])
    >>> eccentricities(path, weights=[5, 0, 0], algorithm="morse")
    array([5, 6, 7])
    """
    variant = find_variant("eccentricities", algorithm)
    answer: Longs = variant.run(graph, weights, options=options).answer
    return answer


def diameter(graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None) -> int:
    """The largest distance between two vertices."""
    return int(eccentricities(graph, None, algorithm, options=options).max())


def radius(graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None) -> int:
    """The least eccentricity."""
    return int(eccentricities(graph, None, algorithm, options=options).min())


def center(graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None) -> Longs:
    """The vertices of least eccentricity, ascending."""
    eccentricity = eccentricities(graph, None, algorithm, options=options)
    return np.flatnonzero(eccentricity == eccentricity.min())


def periphery(
    graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None
) -> Longs:
    """The vertices of greatest eccentricity, ascending."""
    eccentricity = eccentricities(graph, None, algorithm, options=options)
    return np.flatnonzero(eccentricity == eccentricity.max())


def diametral_pair(
    graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None
) -> tuple[int, int]:
    """The lexicographically first two vertices whose distance is the diameter.

    Examples
    --------
    >>> diametral_pair(MedianGraph.from_edges([(0, 1), (0, 2)]))
    (1, 2)
    """
    u = int(eccentricities(graph, None, algorithm, options=options).argmax())
    dag, order = graph._rooted
    distance = distances_from(dag, int((order == u).argmax()))
    return u, int(order[distance == distance.max()].min())
