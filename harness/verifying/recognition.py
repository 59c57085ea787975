"""Check recognition against the definition of a median graph, on small connected graphs."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, NotMedianError
from ...algorithms.wording import counted
from ..workers.pool import Pool
from ..workers.sandbox import Stopped

_MOST_VERTICES = 9
_ATLAS = 7
"""NetworkX's atlas lists every graph of up to this many vertices."""


def check_recognition(most_vertices: int, pool: Pool) -> dict[str, Any]:
    """Check each size up to ``most_vertices``. Return how many graphs passed, and any faults."""
    sizes = range(min(most_vertices, _MOST_VERTICES), 0, -1)
    graphs = 0
    faults = []
    for n, result in sorted(dict(pool.map(check_size, sizes)).items()):
        if isinstance(result, Stopped):
            faults.append(f"on {counted(n, 'vertex')} it {result.reason}")
        else:
            passed, own_faults = result
            graphs += passed
            faults += own_faults
    return {"graphs": graphs, "most_vertices": len(sizes), "faults": faults}


def check_size(n: int) -> tuple[int, list[str]]:
    """Count the graphs on n vertices that pass, up to the first fault, and describe that one.

    Up to 7 vertices, all connected graphs are tried from every basepoint; beyond, bipartite ones.
    """
    count = 0
    for adjacent in _graphs(n):
        if (medians := _count_medians(adjacent)) is None:
            continue
        edges = np.argwhere(np.triu(adjacent))
        for root in range(n) if n <= _ATLAS else [count % n]:
            if fault := _fault(edges, root, medians):
                return count, [f"{fault}: {((edges - root) % n).tolist()}"]
        count += 1
    return count, []


def _count_medians(adjacent: NDArray[np.bool_]) -> NDArray[np.intp] | None:
    """Count the medians of each three vertices, or return None if the graph is disconnected."""
    n = len(adjacent)
    distance = np.where(adjacent, 1, n) * ~np.eye(n, dtype=np.bool_)
    for via in range(n):  # This is Floyd and Warshall's algorithm, with n for infinity.
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    if distance.max() == n:
        return None
    # between[u, v, x] says that x lies on a shortest path from u to v.
    between = distance[:, None, :] + distance[None, :, :] == distance[:, :, None]
    is_median = between[:, :, None] & between[:, None, :] & between[None, :, :]
    return np.asarray(is_median.sum(axis=3))


def _fault(edges: NDArray[np.intp], root: int, medians: NDArray[np.intp]) -> str | None:
    """Say what recognition gets wrong, if the numbers are rotated so that ``root`` is vertex 0."""
    n = len(medians)
    try:
        MedianGraph.from_edges((edges - root) % n, n)
    except NotMedianError as error:
        if error.witness is None or medians[tuple((np.array(error.witness) + root) % n)] == 1:
            return f"the witness {error.witness} has one median"
        return None
    return None if (medians == 1).all() else "a graph that is not median was accepted"


def _graphs(n: int) -> Iterator[NDArray[np.bool_]]:
    """Yield adjacency matrices. Each vertex on the right of a bipartite graph is a set of bits."""
    if n <= _ATLAS:
        yield from (nx.to_numpy_array(g, dtype=bool) for g in nx.graph_atlas_g() if len(g) == n)
        return
    for left in range(1, n // 2 + 1):
        for rows in combinations_with_replacement(range(1, 1 << left), n - left):
            degrees = [sum((row >> i) & 1 for row in rows) for i in range(left)]
            # Keeping only ascending degrees on the left omits many isomorphic copies.
            if all(a <= b for a, b in combinations(degrees, 2)):
                adjacent = np.zeros((n, n), np.bool_)
                adjacent[left:, :left] = (np.array(rows)[:, None] >> np.arange(left)) & 1
                yield adjacent | adjacent.T
