"""Recognition against the definition, on all small connected graphs."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, NotMedianError

MOST_VERTICES = 9
_ATLAS = 7


class Recognised(NamedTuple):
    graphs: int
    fault: str | None


def check_recognition(n: int) -> Recognised:
    """All connected graphs on n ≤ 7 vertices from every basepoint; above, the bipartite ones."""
    count = 0
    for adjacent in _graphs(n):
        distance = np.where(adjacent, 1, n) * ~np.eye(n, dtype=np.bool_)
        for via in range(n):
            distance = np.minimum(distance, distance[:, via, None] + distance[via])
        if distance.max() == n:
            continue
        between = distance[:, None, :] + distance[None, :, :] == distance[:, :, None]
        medians = (between[:, :, None] & between[:, None, :] & between[None, :, :]).sum(axis=3)
        edges = np.argwhere(np.triu(adjacent))
        for root in range(n) if n <= _ATLAS else [count % n]:
            if fault := _fault(edges, root, medians):
                return Recognised(count, f"{fault}: {((edges - root) % n).tolist()}")
        count += 1
    return Recognised(count, None)


def _fault(edges: NDArray[np.intp], root: int, medians: NDArray[np.intp]) -> str | None:
    n = len(medians)
    try:
        MedianGraph.from_edges((edges - root) % n, n)
    except NotMedianError as error:
        if error.witness is None or medians[tuple((np.array(error.witness) + root) % n)] == 1:
            return f"the witness {error.witness} has one median"
        return None
    return None if (medians == 1).all() else "a graph that is not median was accepted"


def _graphs(n: int) -> Iterator[NDArray[np.bool_]]:
    if n <= _ATLAS:
        yield from (nx.to_numpy_array(g, dtype=bool) for g in nx.graph_atlas_g() if len(g) == n)
        return
    for left in range(1, n // 2 + 1):
        for rows in combinations_with_replacement(range(1, 1 << left), n - left):
            degrees = [sum(row >> i & 1 for row in rows) for i in range(left)]
            if all(a <= b for a, b in combinations(degrees, 2)):
                adjacent = np.zeros((n, n), np.bool_)
                adjacent[left:, :left] = np.array(rows)[:, None] >> np.arange(left) & 1
                yield adjacent | adjacent.T
