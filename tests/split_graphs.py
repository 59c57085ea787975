"""Hard inputs for tree systems: a split graph, embedded in one tree for each vertex of its clique.

Ducoffe, *Isometric embeddings in trees and their use in the diameter problem*, Section 4. The
graph has diameter 3 exactly if two stable vertices have disjoint neighbourhoods, which is the
orthogonal vectors problem in dimension k.
"""

from typing import NamedTuple

import numpy as np

from medianbench.algorithms import MedianGraph
from medianbench.algorithms.kernels import Flags, Longs
from medianbench.generators.blueprint import random_source


class Embedded(NamedTuple):
    """``adjacent[v, c]`` joins vertex v to vertex c of the clique, which is the first k."""

    adjacent: Flags
    trees: list[MedianGraph]
    points: Longs


def embedded_split_graph(n: int, k: int, operator: str, seed: int = 0) -> Embedded:
    """For "min", Theorem 2: shortest-path trees, an isometry. For "sum", Theorem 3."""
    rng = random_source(seed)
    adjacent = rng.random((n, k)) < 0.7
    adjacent[np.arange(n), rng.integers(k, size=n)] = True
    adjacent[:k] = ~np.eye(k, dtype=np.bool_)
    trees = []
    for c in range(k):
        others = np.delete(np.arange(n), c)
        near, far = others[adjacent[others, c]], others[~adjacent[others, c]]
        edges = [np.column_stack([np.full_like(near, c), near])]
        if operator == "min":
            edges.append(np.column_stack([adjacent[far].argmax(axis=1), far]))
        else:  # A spare node n next to the root, and two edges from it to each far vertex.
            middle = n + 1 + np.arange(len(far))
            edges += [np.array([[c, n]]), np.column_stack([middle, far])]
            edges.append(np.column_stack([middle, np.full_like(far, n)]))
        trees.append(MedianGraph.from_edges(np.concatenate(edges)))
    return Embedded(adjacent, trees, np.repeat(np.arange(n)[:, None], k, axis=1))
