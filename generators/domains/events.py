"""The configurations of an event structure.

A configuration holds the causes of each of its events, and no two events in conflict. Ideals of a
poset, solutions of a 2-SAT formula and median networks are all of this form. Each configuration
costs time in proportion to the relations of one event.
"""

from functools import partial

import numpy as np

from ...algorithms.graph.adjacency import Adjacency
from ...algorithms.kernels import Ints, Longs, group, heapsort, ints, kernel, span, step
from .set_tree import Enumerator, SetTree


def configurations_of(count: int, causes: Ints | Longs, conflicts: Ints | Longs) -> Enumerator:
    """Each row of ``causes`` is (cause, effect), and a cause has the smaller number.

    An event in conflict with itself never occurs.
    """
    rivals = np.sort(np.asarray(conflicts, np.int32), axis=1)
    impossible = rivals[rivals[:, 0] == rivals[:, 1], 0]
    obstacles = np.bincount(np.concatenate([causes[:, 1], impossible]), minlength=count)
    return partial(_start, _lists(causes, count), _lists(rivals, count), obstacles)


def _lists(pairs: Ints | Longs, count: int) -> Adjacency:
    start, rows = group(pairs[:, 0].astype(np.int32), count)
    return Adjacency(start, pairs[rows, 1].astype(np.int32))


def _start(effects: Adjacency, rivals: Adjacency, obstacles: Longs, tree: SetTree) -> int:
    return _enumerate(effects, rivals, obstacles.astype(np.int32), ints(len(obstacles)), tree)


@kernel
def _enumerate(
    effects: Adjacency, rivals: Adjacency, obstacles: Ints, enabled: Ints, tree: SetTree
) -> int:
    """Depth first. ``obstacles[e]`` counts e's absent causes and present rivals."""
    base, element, first_child, end_child = tree
    found = 0
    for event in range(len(obstacles)):
        enabled[found] = event
        found += obstacles[event] == 0
    v, n = 0, 1
    while True:
        if n + found >= len(base):
            return len(base)
        first_child[v], end_child[v] = n, n + found
        for i in range(found):
            base[n + i], element[n + i] = v, enabled[i]
        n += found

        following = first_child[v]
        while following == end_child[v]:
            if v == 0:
                return n
            _withdraw(effects, rivals, obstacles, element[v])
            following, v = v + 1, base[v]
        v = following
        found = _occur(effects, rivals, obstacles, tree, v, enabled)


@step
def _occur(
    effects: Adjacency, rivals: Adjacency, obstacles: Ints, tree: SetTree, v: int, enabled: Ints
) -> int:
    """Add the last event of set v. List the later events that can follow, and count them."""
    event, found = tree.element[v], 0
    for e in span(rivals.start, event):
        obstacles[rivals.neighbour[e]] += 1
    for sibling in range(v + 1, tree.end_child[tree.base[v]]):
        if obstacles[tree.element[sibling]] == 0:
            enabled[found] = tree.element[sibling]
            found += 1
    inherited = found
    for e in span(effects.start, event):
        obstacles[effects.neighbour[e]] -= 1
        if obstacles[effects.neighbour[e]] == 0:
            enabled[found] = effects.neighbour[e]
            found += 1
    if found > inherited:
        heapsort(enabled, found)
    return found


@step
def _withdraw(effects: Adjacency, rivals: Adjacency, obstacles: Ints, event: int) -> None:
    for e in span(rivals.start, event):
        obstacles[rivals.neighbour[e]] -= 1
    for e in span(effects.start, event):
        obstacles[effects.neighbour[e]] += 1
