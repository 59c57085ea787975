"""The weighted median set and Wiener index, in O(m).

Bénéteau, Chalopin, Chepoi, Vaxès, *Medians in median graphs in linear time*, Section 5. Peeling
the peripheral halfspaces, last class first, hands each vertex's weight to its neighbour across the
peeled class. That neighbour is the vertex's tree parent in the Dag, so one sweep does the peeling.

Algorithm 3 shrinks the graph towards the median as it peels. Here the majority rule is applied
afterwards, to the weights of all halfspaces, which the Wiener index needs anyway.
"""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.dag import Dag, tree_edge, weigh_halfspaces
from ..graph.median_graph import MedianGraph
from ..graph.rerooting import reroot
from ..kernels import Ints, Longs, gather, ints, kernel
from ..options import Trace
from ..weights import Masses

TIE = 1e-9
"""With floating-point weights, two sides tie if they differ by at most this share of the total."""

_LIMB = 31


def weigh_far_sides(graph: MedianGraph, masses: Masses | None) -> tuple[NDArray[Any], Any]:
    """The weight beyond each class of the Dag, and the total. Integers stay exact."""
    dag, order = graph._rooted

    def peel(below: NDArray[Any]) -> tuple[NDArray[Any], Any]:
        far = np.zeros(graph.class_count, below.dtype)
        weigh_halfspaces(dag, 0, dag.n, below, far)
        return far, below[0].item()

    if masses is None:
        return peel(ints(dag.n, 1))
    if masses.values.dtype != object:
        below = np.empty(dag.n, np.int32 if masses.small else masses.values.dtype)
        gather(masses.values, order, below)
        return peel(below)
    return _peel_long_integers(dag, masses.values[order].tolist(), graph.class_count)


def _peel_long_integers(dag: Dag, below: list[int], classes: int) -> tuple[NDArray[Any], int]:
    """`weigh_halfspaces` for sums that fit in no machine word, and so in no kernel."""
    far, tree_edges = [0] * classes, dag.start[:1:-1] - 1
    for parent, c in zip(
        dag.parent[tree_edges].tolist(), dag.theta[tree_edges].tolist(), strict=True
    ):
        weight = below.pop()
        below[parent] += weight
        far[c] += weight
    return np.array(far, object), below[0]


def median_set(graph: MedianGraph, masses: Masses | None, trace: Trace) -> Longs:
    dag, order = graph._rooted
    far, total = weigh_far_sides(graph, masses)
    half = total / 2 if isinstance(total, float) else total // 2
    slack = TIE * half if isinstance(total, float) else 0
    found = ints(dag.n)
    count = _in_every_majority(
        dag, _leaning(far, total - half - slack, half + slack), ints(dag.n), found
    )
    trace.work += 2 * dag.n
    return np.sort(order[found[:count]]).astype(np.int64)


def _leaning(far: NDArray[Any], low: Any, high: Any) -> NDArray[np.int8]:
    """For each class, 1 if its far side is a majority, -1 if a minority, and 0 if they tie."""
    leaning: NDArray[np.int8] = (far > high).view(np.int8) - (far < low).view(np.int8)
    return leaning


@kernel
def _in_every_majority(dag: Dag, leaning: NDArray[np.int8], score: Ints, found: Ints) -> int:
    """Proposition 4. Entering a majority scores one, and entering a minority loses one."""
    score[0], found[0] = 0, 0
    best, count = 0, 1
    for v in range(1, len(score)):
        e = tree_edge(dag, v)
        score[v] = own = score[dag.parent[e]] + leaning[dag.theta[e]]
        if own >= best:
            best, count = own, count if own == best else 0
            found[count] = v
            count += 1
    return count


def wiener_index(graph: MedianGraph, masses: Masses | None, trace: Trace) -> int | float | Fraction:
    """Lemma 12: each class lies between all the pairs that it separates."""
    far, total = weigh_far_sides(graph, masses)
    trace.work += graph.n + len(far)
    if isinstance(total, float):
        assert masses is not None
        estimate = float(np.einsum("i,i", far, total - far))
        if estimate >= 1e-4 * total * total * np.count_nonzero(far > 0.75 * total):
            return estimate
        return float(np.einsum("i,i", far, _near_sides(graph, masses, far, total)))
    if far.dtype == object:
        index = total * sum(far.tolist()) - sum(side * side for side in far.tolist())
    else:
        limbs = np.zeros(4, np.int64)
        _sum_products(far, total, limbs)
        index = sum(limb << _LIMB * i for i, limb in enumerate(limbs.tolist()))
    unit = 1 if masses is None else masses.unit
    return int(index) if unit == 1 and not isinstance(unit, float) else index * unit**2


def _near_sides(
    graph: MedianGraph, masses: Masses, far: NDArray[Any], total: float
) -> NDArray[Any]:
    """Subtracting from the total would lose a light side that lies beside a heavy one."""
    # The far sides that hold nearly all the weight are those of the classes below the median.
    dag, order = graph._rooted
    heavy = far > 0.75 * total
    median = ints(dag.n)
    _in_every_majority(dag, _leaning(far, 0.75 * total, 0.75 * total), ints(dag.n), median)
    moved, _ = reroot(dag, np.array([0, dag.n], np.int32), median[:1])
    seen_from_median = np.zeros_like(far)
    weigh_halfspaces(moved.dag, 0, dag.n, masses.values[order[moved.origin]], seen_from_median)
    return np.where(heavy, seen_from_median, total - far)


@kernel
def _sum_products(far: Ints | Longs, total: int, limbs: Longs) -> None:
    """Add up far × near in limbs of 31 bits, each of which has room for 2³¹ terms."""
    mask = (1 << _LIMB) - 1
    first, second, third, fourth = 0, 0, 0, 0
    for side in far:
        a, b = side & mask, side >> _LIMB
        c, d = (total - side) & mask, (total - side) >> _LIMB
        low, middle, high = a * c, a * d + b * c, b * d
        first += low & mask
        second += (low >> _LIMB) + (middle & mask)
        third += (middle >> _LIMB) + (high & mask)
        fourth += high >> _LIMB
    limbs[0], limbs[1], limbs[2], limbs[3] = first, second, third, fourth
