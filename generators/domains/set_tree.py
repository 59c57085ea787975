"""A family of sets as a tree, and the graph that joins sets which differ in one element."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.graph.adjacency import owners
from ...algorithms.graph.dag import MAX_VERTICES
from ...algorithms.graph.labels import ComputedLabels
from ...algorithms.kernels import Ints, ints, kernel, position_of, span, step
from ..blueprint import Blueprint, TooLargeError, joining, require_room, whole_number

_FIRST_TRY = 2000
"""Room for the limit would make a small input look large enough to compile for."""


class SetTree(NamedTuple):
    """Set v is set ``base[v]`` with the larger ``element[v]`` added; set 0 is empty.

    The sets built on v are ``first_child[v]:end_child[v]``, by ascending element.
    """

    base: Ints
    element: Ints
    first_child: Ints
    end_child: Ints


Enumerator = Callable[[SetTree], int]
"""Fills a tree and returns its size, or stops when it is full and returns that capacity."""


def count_sets(enumerate_into: Enumerator, limit: int) -> int:
    """The number of sets, or ``limit + 1`` if there are more."""
    return enumerate_into(SetTree(*(ints(limit + 1) for _ in SetTree._fields)))


def grow_tree(enumerate_into: Enumerator, limit: int) -> SetTree:
    """All the sets. Refusing costs 16 bytes and one step for each set up to the limit."""
    limit = min(whole_number(limit, "the limit"), MAX_VERTICES)
    for most in sorted({min(_FIRST_TRY, limit), limit}):
        tree = SetTree(*(ints(most + 1) for _ in SetTree._fields))
        if (n := enumerate_into(tree)) <= most:
            return SetTree(*(array[:n] for array in tree))
    raise TooLargeError(f"too large for the limit of {limit:,}", n)


def blueprint_of(tree: SetTree) -> Blueprint:
    n = len(tree.base)
    room = n * n.bit_length() // 2
    start, parent = ints(n + 1), ints(room)
    _link_subsets(tree, start, parent)
    require_room(n, int(start[n]))
    return joining(n, parent[: start[n]], owners(start))


@kernel
def _link_subsets(tree: SetTree, start: Ints, parent: Ints) -> None:
    """Removing an element from set v leaves its base, or a subset of that with v's own element."""
    start[0] = start[1] = edges = 0
    for v in range(1, len(tree.base)):
        base = tree.base[v]
        for e in span(start, base):
            smaller = child_with(tree, parent[e], tree.element[v])
            if smaller >= 0:
                parent[edges] = smaller
                edges += 1
        parent[edges] = base
        edges += 1
        start[v + 1] = edges


@step
def child_with(tree: SetTree, v: int, element: int) -> int:
    return position_of(element, tree.element, tree.first_child[v], tree.end_child[v])


def labelled_graph(tree: SetTree, describe: Callable[[Ints], Hashable]) -> MedianGraph:
    """The graph of the sets, each labelled with what ``describe`` makes of its elements."""
    n, edges = blueprint_of(tree)
    labels = ComputedLabels(n, partial(_label, tree.base, tree.element, describe))
    return MedianGraph.from_edges(edges, labels=labels)


def _label(base: Ints, element: Ints, describe: Callable[[Ints], Hashable], v: int) -> Hashable:
    elements = []
    while v:
        elements.append(element[v])
        v = base[v]
    return describe(np.array(elements, np.int32))
