"""The eccentricity of a subset of a tree's nodes, in O(|U| log² n) after O(n log n).

Ducoffe, *Isometric embeddings in trees and their use in the diameter problem*, Theorem 4. The paths
from U to the root enter and leave O(|U| log n) heavy paths. Any other node hangs from one of those
marks, or from the stretch between two, where a range maximum finds the best.

Departures from the paper: the marks of all levels are handled together, by one sweep up and one
down, in place of a recursion; and segment trees stand for Cartesian trees. The bound is the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..kernels import Ints, heapsort, ints, inverse, kernel, offsets, step

Reals = NDArray[np.float64]


class HeavyPaths(NamedTuple):
    """A forest renumbered in preorder, heavy child first, so that each heavy path is a run.

    ``height`` is the largest distance plus α in a subtree. ``rising`` and ``falling`` are segment
    trees of the same without the heavy child, plus and minus the node's number. The light children
    of v are ``light[light_start[v]:light_start[v + 1]]``, highest first.
    """

    number: Ints
    parent: Ints
    size: Ints
    head: Ints
    alpha: Reals
    height: Reals
    rising: Reals
    falling: Reals
    light_start: Ints
    light: Ints


def decompose(parent: Ints, alpha: Reals) -> HeavyPaths:
    """Parents come before their children, and that of a root is -1."""
    n = len(parent)
    number, size, heavy = ints(n), ints(n, 1), ints(n, -1)
    _number(parent, size, heavy, ints(n), number)
    old = inverse(number)
    parent = np.where(parent < 0, parent, number[parent])[old]
    alpha, head, segments = alpha[old], ints(n), np.empty((2, 2 * n))
    height, aside = alpha.copy(), alpha.copy()
    _measure(parent, head, height, aside, segments)
    light = np.flatnonzero((head == np.arange(n)) & (parent >= 0)).astype(np.int32)
    light = light[np.lexsort((-height[light], parent[light]))]
    light_start = offsets(np.bincount(parent[light], minlength=n))
    rising, falling = segments
    return HeavyPaths(
        number, parent, size[old], head, alpha, height, rising, falling, light_start, light
    )


@kernel
def _number(parent: Ints, size: Ints, heavy: Ints, free: Ints, number: Ints) -> None:
    for v in range(len(parent) - 1, -1, -1):
        p = parent[v]
        if p >= 0:
            size[p] += size[v]
            if heavy[p] < 0 or size[v] >= size[heavy[p]]:
                heavy[p] = v
    roots_end = 0
    for v in range(len(parent)):
        p = parent[v]
        if p < 0:
            number[v], roots_end = roots_end, roots_end + size[v]
        elif heavy[p] == v:
            number[v] = number[p] + 1
        else:
            number[v], free[p] = free[p], free[p] + size[v]
        free[v] = number[v] + 1 + (size[heavy[v]] if heavy[v] >= 0 else 0)


@kernel
def _measure(parent: Ints, head: Ints, height: Reals, aside: Reals, segments: Reals) -> None:
    n = len(parent)
    for v in range(n):
        head[v] = head[v - 1] if v and parent[v] == v - 1 else v
    for v in range(n - 1, -1, -1):
        segments[0, n + v], segments[1, n + v] = aside[v] + v, aside[v] - v
        if parent[v] >= 0:
            height[parent[v]] = max(height[parent[v]], height[v] + 1)
            if head[v] == v:
                aside[parent[v]] = max(aside[parent[v]], height[v] + 1)
    for tree in range(2):
        for at in range(n - 1, 0, -1):
            segments[tree, at] = max(segments[tree, 2 * at], segments[tree, 2 * at + 1])


def marks_needed(paths: HeavyPaths, nodes: int) -> int:
    return 2 * nodes * (len(paths.parent).bit_length() + 1)


@kernel
def subset_eccentricity(
    paths: HeavyPaths, nodes: Ints, beta: Reals, marks: Ints, nearest: Reals
) -> tuple[float, int]:
    """The largest α(v) + min(d(v, u) + β(u)) in the tree of the given nodes, and the work.

    ``nearest`` is scratch that comes and goes filled with infinity.
    """
    count = _mark(paths, nodes, beta, marks, nearest)
    for i in range(count - 1, 0, -1):
        above, gap = _mark_above(paths, marks, i)
        nearest[above] = min(nearest[above], nearest[marks[i]] + gap)
    for i in range(1, count):
        above, gap = _mark_above(paths, marks, i)
        nearest[marks[i]] = min(nearest[marks[i]], nearest[above] + gap)

    best = -np.inf
    for i in range(count):
        v = marks[i]
        best = max(best, nearest[v] + _hanging_from(paths, v, nearest))
        if i + 1 < count and paths.head[marks[i + 1]] == paths.head[v]:
            best = max(best, _between(paths, v, marks[i + 1], nearest))
        elif paths.size[v] > 1:
            best = max(best, nearest[v] + 1 + paths.height[v + 1])
    for v in marks[:count]:
        nearest[v] = np.inf
    return best, 3 * count


@step
def _mark(paths: HeavyPaths, nodes: Ints, beta: Reals, marks: Ints, nearest: Reals) -> int:
    found = 0
    for i in range(len(nodes)):
        v = nodes[i]
        nearest[v] = min(nearest[v], beta[i])
        while v >= 0:
            marks[found], marks[found + 1] = v, paths.head[v]
            found += 2
            v = paths.parent[paths.head[v]]
    heapsort(marks, found)
    count = 1
    for i in range(1, found):
        marks[count] = marks[i]
        count += marks[i] != marks[count - 1]
    return count


@step
def _mark_above(paths: HeavyPaths, marks: Ints, i: int) -> tuple[int, int]:
    if paths.head[marks[i]] == marks[i]:
        return paths.parent[marks[i]], 1
    return marks[i - 1], marks[i] - marks[i - 1]


@step
def _hanging_from(paths: HeavyPaths, v: int, nearest: Reals) -> float:
    """Step 2: the mark itself, or its highest light subtree that holds no mark."""
    for child in paths.light[paths.light_start[v] : paths.light_start[v + 1]]:
        if nearest[child] == np.inf:
            return float(max(paths.alpha[v], paths.height[child] + 1))
    return float(paths.alpha[v])


@step
def _between(paths: HeavyPaths, upper: int, lower: int, nearest: Reals) -> float:
    """Step 3: the upper mark serves the nodes before ``turn``, and the lower one the rest."""
    turn = int((nearest[lower] - nearest[upper] + upper + lower) / 2) + 1
    turn = min(max(turn, upper + 1), lower)
    first: float = nearest[upper] - upper + _range_maximum(paths.rising, upper + 1, turn)
    second: float = nearest[lower] + lower + _range_maximum(paths.falling, turn, lower)
    return max(first, second)


@step
def _range_maximum(segments: Reals, lo: int, hi: int) -> float:
    best, lo, hi = -np.inf, lo + len(segments) // 2, hi + len(segments) // 2
    while lo < hi:
        if lo & 1:
            best = max(best, segments[lo])
        if hi & 1:
            best = max(best, segments[hi - 1])
        lo, hi = (lo + 1) >> 1, hi >> 1
    return best
