"""Check it: medianbench verify --algorithm examples/my_algorithm.py:eccentricities"""

from scipy.sparse.csgraph import shortest_path


def eccentricities(graph, weights=None):
    """Given a MedianGraph, return one value for each vertex, as a sequence or a dict."""
    distances = shortest_path(graph.to_scipy(), unweighted=True)
    return (distances if weights is None else distances + weights).max(axis=1)
