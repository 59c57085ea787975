"""The questions that one asks of a median graph, each a few lines over the table of variants."""

from fractions import Fraction
from typing import Any

import numpy as np

from .graph.classes import class_numbers
from .graph.dag import distances_from
from .graph.inputs import checked_vertices
from .graph.median_graph import MedianGraph, require_graph
from .kernels import Ints, Longs
from .medians.peeling import weigh_far_sides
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
    return int(find_variant("diameter", algorithm).run(graph, options=options).answer)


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
    distance = _distances(graph, u)
    return u, int(distance.argmax())


def _distances(graph: MedianGraph, source: int) -> Longs:
    dag, order = graph._rooted
    distance = np.empty(graph.n, np.int64)
    distance[order] = distances_from(dag, int((order == source).argmax()))
    return distance


def median(graph: MedianGraph, u: int, v: int, w: int) -> int:
    """The one vertex that lies on a shortest path between each two of three, in O(m).

    Examples
    --------
    >>> median(MedianGraph.from_edges([(0, 3), (1, 3), (2, 3)]), 0, 1, 2)
    3
    """
    triple = checked_vertices([u, v, w], require_graph(graph).n)
    return int(np.argmin(sum(_distances(graph, x) for x in triple)))


def theta_classes(
    graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None
) -> Ints:
    """The Θ-class of each row of ``graph.edges``. Classes are numbered by their first edges.

    Examples
    --------
    >>> theta_classes(MedianGraph.from_edges([(0, 1), (0, 2), (1, 3), (2, 3)])).tolist()
    [0, 1, 1, 0]
    """
    answer: Ints = find_variant("theta-classes", algorithm).run(graph, options=options).answer
    return answer


def halfspace_sizes(graph: MedianGraph) -> Longs:
    """A row for each Θ-class: the number of vertices on the side of vertex 0, and on the other."""
    far = np.empty(require_graph(graph).class_count, np.int64)
    far[class_numbers(graph)] = weigh_far_sides(graph, None)[0]
    return np.column_stack([graph.n - far, far])


def median_set(graph: MedianGraph, weights: Any = None) -> Longs:
    """The vertices u with the least sum of ``weights[v] * d(u, v)``, ascending.

    Parameters
    ----------
    weights
        A non-negative number for each vertex; ones by default. Integers and fractions are exact
        at any size, and so are floats if all are whole. With other floats, the two sides of a class
        tie if their weights differ by at most 1e-9 of the total, and the set then holds the best
        vertices of both.

    Examples
    --------
    >>> path = MedianGraph.from_edges([(0, 1), (1, 2)])
    >>> median_set(path), median_set(path, [0.1, 0.2, 0.3])
    (array([1]), array([1, 2]))
    """
    answer: Longs = find_variant("median-set", "peeling").run(graph, weights).answer
    return answer


def wiener_index(graph: MedianGraph, weights: Any = None) -> int | float | Fraction:
    """The sum of ``weights[u] * weights[v] * d(u, v)`` over unordered pairs.

    Weights are as for `median_set`. The result is an exact int for integers, an exact Fraction for
    fractions, and a float for floats.

    Examples
    --------
    >>> wiener_index(MedianGraph.from_edges([(0, 1), (1, 2)]))
    4
    """
    variant = find_variant("wiener-index", "peeling")
    answer: int | float | Fraction = variant.run(graph, weights).answer
    return answer


def reach_centralities(
    graph: MedianGraph, algorithm: str = "auto", *, options: Options | None = None
) -> Longs:
    """For each u, the largest ``min(d(s, u), d(u, t))`` over the shortest s-t paths through u.

    Raises
    ------
    NotApplicableError
        If the labels of "ladders" exceed the memory budget. "auto" then searches from each vertex,
        and refuses only if that would take hours; "apsp" never refuses.

    Examples
    --------
    >>> reach_centralities(MedianGraph.from_edges([(0, 1), (1, 2), (2, 3)]))
    array([0, 1, 1, 0])
    """
    answer: Longs = find_variant("reach", algorithm).run(graph, options=options).answer
    return answer
