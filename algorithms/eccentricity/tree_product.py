"""All eccentricities through an embedding in a product of k trees, in O(n logᵏ n).

Ducoffe, *Isometric embeddings in trees and their use in the diameter problem*, Lemma 2 and
Theorem 1. The paper is given the embedding. We find one by colouring the crossing graph: classes of
one colour do not cross, so contracting all others leaves a tree. The colouring is greedy in
breadth-first order, which is optimal for two colours and for products of trees, but not in general.
"""

import numpy as np

from ..cubes.enumeration import crossings
from ..errors import NotApplicableError
from ..graph.adjacency import Adjacency
from ..graph.dag import Dag, tree_edge
from ..graph.recognition import Rooted
from ..kernels import Ints, ints, kernel, lowest_bit, offsets
from ..options import Trace
from ..trees.range_maxima import farthest, file_points

MOST_TREES = 4


def tree_product(dag: Dag, weights: Ints, trace: Trace) -> Ints:
    refusal = f"its embedding needs more than {MOST_TREES} trees"
    if dag.dimension > MOST_TREES:
        raise NotApplicableError(refusal)
    colour = ints(dag.class_count, -1)
    _colour(crossings(dag), colour, ints(dag.class_count))
    count = int(colour.max(initial=0)) + 1
    if count > MOST_TREES:
        raise NotApplicableError(refusal)

    trees, points = [], np.empty((dag.n, count), np.int32)
    for i in range(count):
        node_of = offsets(colour == i)[1:]
        edges = int((colour == i).sum())
        tree = Dag(
            np.arange(-1, edges + 1, dtype=np.int32).clip(0),
            ints(edges),
            np.arange(edges, dtype=np.int32),
        )
        _project(dag, colour, i, node_of, points, tree.parent)
        trees.append(Rooted(tree, np.arange(edges + 1, dtype=np.int32)))
    trace.branches[f"{count} trees"] += 1
    trace.work += count * dag.n
    table = file_points(trees, points, weights, False, trace)
    return farthest(table, points, trace).astype(np.int32)


@kernel
def _colour(crossing: Adjacency, colour: Ints, queue: Ints) -> None:
    """-1 is unseen, and -2 is queued."""
    done, queued = 0, 0
    for seed in range(len(colour)):
        if colour[seed] == -1:
            queue[queued] = seed
            queued += 1
        while done < queued:
            c, taken = queue[done], 0
            for other in crossing.neighbour[crossing.start[c] : crossing.start[c + 1]]:
                if colour[other] == -1:
                    colour[other], queue[queued] = -2, other
                    queued += 1
                elif colour[other] >= 0:
                    taken |= 1 << colour[other]
            colour[c] = min(lowest_bit(~taken), MOST_TREES)
            done += 1


@kernel
def _project(dag: Dag, colour: Ints, i: int, node_of: Ints, points: Ints, parent: Ints) -> None:
    """A vertex lands on the last class of colour i that its way from the basepoint crosses."""
    points[0, i] = 0
    for v in range(1, len(points)):
        e = tree_edge(dag, v)
        points[v, i] = points[dag.parent[e], i]
        if colour[dag.theta[e]] == i:
            parent[node_of[dag.theta[e]] - 1] = points[v, i]
            points[v, i] = node_of[dag.theta[e]]
