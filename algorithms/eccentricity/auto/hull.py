"""Where the unsettled vertices of a piece lie close together, only their convex hull is kept."""

from ...graph.dag import tree_edge, weigh_halfspaces
from ...graph.pieces import Pieces
from ...kernels import Ints, span, step, unsigned
from .settling import Bounds


@step
def mark_hull(pieces: Pieces, k: int, bounds: Bounds, beyond: Ints, steps: Ints) -> int:
    """Set ``steps`` to each vertex's number of edges from the hull, and return the hull's size.

    The hull is the intersection of the halfspaces that hold all unsettled vertices of piece k, and
    a vertex is one step away for each of them that it is not in. So a tree edge leads one step
    nearer if all unsettled vertices lie beyond its class, and one step farther if none does.
    ``beyond`` is scratch memory, with an entry for each class.
    """
    dag = pieces.dag
    lo, hi = int(pieces.first[k]), int(pieces.first[k + 1])
    unsettled = _count_beyond(pieces, k, bounds, beyond, steps)
    steps[lo] = 0
    for c in span(pieces.first_class, k):
        steps[lo] += beyond[c] == unsettled
    size = int(steps[lo] == 0)
    for v in range(unsigned(lo + 1), hi):
        e = tree_edge(dag, v)
        count = beyond[unsigned(dag.theta[e])]
        steps[v] = steps[unsigned(dag.parent[e])] + (count == 0) - (count == unsettled)
        size += steps[v] == 0
    return size


@step
def _count_beyond(pieces: Pieces, k: int, bounds: Bounds, beyond: Ints, in_subtree: Ints) -> int:
    """Count the unsettled vertices beyond each class, and return how many there are in all."""
    lo, hi = unsigned(pieces.first[k]), unsigned(pieces.first[k + 1])
    for v in range(lo, hi):
        in_subtree[v] = bounds.lower[v] < bounds.upper[v]
    for c in span(pieces.first_class, k):
        beyond[c] = 0
    weigh_halfspaces(pieces.dag, lo, hi, in_subtree, beyond)
    return int(in_subtree[lo])
