"""The Θ-classes, by breadth-first search in O(dm) and by LexBFS in O(m).

Bénéteau, Chalopin, Chepoi, Vaxès, *Medians in median graphs in linear time*, Section 4. An edge to
a lone parent starts a class; any other edge is opposite to an earlier one in a square.

Algorithm 1 finds the class of an edge in an n × n matrix. Here the children of one father are
consecutive, so the classes of his edges are noted once in an array over the vertices.
"""

from typing import NamedTuple

import numpy as np

from ..graph.adjacency import Adjacency
from ..graph.classes import classes_by_edge, numbered
from ..graph.median_graph import MedianGraph
from ..kernels import Ints, group, ints, kernel, span, step
from ..options import Trace


class _Search(NamedTuple):
    """A search order. By place in it: the parents of a vertex, earliest first, and their edges."""

    order: Ints
    place: Ints
    start: Ints
    parent: Ints
    edge: Ints


def from_recognition(graph: MedianGraph, _weights: None, trace: Trace) -> Ints:
    """Recognition found the classes already; this only lists them by edge."""
    trace.work += graph.m
    return numbered(classes_by_edge(graph))


def bfs(graph: MedianGraph, _weights: None, trace: Trace) -> Ints:
    search, theta = _searched(graph, trace, lexicographic=False), ints(graph.m)
    trace.work += _by_common_parents(search, theta)
    return _by_edge(search, theta)


def lexbfs(graph: MedianGraph, _weights: None, trace: Trace) -> Ints:
    search, theta = _searched(graph, trace, lexicographic=True), ints(graph.m)
    _by_fellow_travellers(search, ints(graph.n), theta)
    trace.work += 2 * graph.m
    return _by_edge(search, theta)


def _by_edge(search: _Search, theta: Ints) -> Ints:
    by_edge = np.empty_like(theta)
    by_edge[search.edge] = theta
    return numbered(by_edge)


def _searched(graph: MedianGraph, trace: Trace, *, lexicographic: bool) -> _Search:
    n, m, ends = graph.n, graph.m, graph.edges.flatten()
    trace.reserve(28 * n + 44 * m, "the lists of edges")
    start, end = group(ends, n)
    lists = Adjacency(start, ends[end ^ 1])
    search = _Search(ints(n), ints(n, -1), ints(n + 2, 0), ints(m), ints(m))
    _order(lists, lexicographic, search, ints(n), ints(n, 0), ints(n))
    _list_parents(lists, end >> 1, search)
    trace.work += 2 * (n + 2 * m)
    return search._replace(start=search.start[:-1])


@kernel
def _order(
    lists: Adjacency, lexicographic: bool, search: _Search, father: Ints, parents: Ints, lone: Ints
) -> None:
    """Two vertices share at most one parent (Lemma 11), so LexBFS needs only the second parent.

    A vertex that gains one moves before its siblings that have none; ``lone`` is where they begin.
    """
    order, place = search.order, search.place
    order[0], place[0], found = 0, 0, 1
    for at in range(len(order)):
        lone[at] = found
        search.start[at + 2] = search.start[at + 1] + parents[order[at]]
        for v in lists.neighbour[lists.start[order[at]] : lists.start[order[at] + 1]]:
            if place[v] < 0:
                order[found], place[v], father[v], parents[v] = v, found, at, 1
                found += 1
            elif place[v] > at:
                parents[v] += 1
                if lexicographic and parents[v] == 2:
                    _exchange(order, place, place[v], lone[father[v]])
                    lone[father[v]] += 1


@step
def _exchange(order: Ints, place: Ints, i: int, j: int) -> None:
    order[i], order[j] = order[j], order[i]
    place[order[i]], place[order[j]] = i, j


@kernel
def _list_parents(lists: Adjacency, edge: Ints, search: _Search) -> None:
    for at in range(len(search.order)):
        for arc in range(lists.start[search.order[at]], lists.start[search.order[at] + 1]):
            child = search.place[lists.neighbour[arc]]
            if child > at:
                e = search.start[child + 1]
                search.parent[e], search.edge[e], search.start[child + 1] = at, edge[arc], e + 1


@kernel
def _by_common_parents(search: _Search, theta: Ints) -> int:
    """Proposition 2: merge the sorted lists of two parents, to find the square's fourth corner."""
    start, parent = search.start, search.parent
    classes, work = 0, 0
    for v in range(1, len(search.order)):
        if start[v + 1] - start[v] == 1:
            theta[start[v]] = classes
            classes += 1
        for e in range(start[v] + 1, start[v + 1]):
            f, g = start[parent[start[v]]], start[parent[e]]
            while parent[f] != parent[g]:
                f, g = (f + 1, g) if parent[f] < parent[g] else (f, g + 1)
                work += 1
            theta[e], theta[start[v]] = theta[f], theta[g]
    return work + len(parent)


@kernel
def _by_fellow_travellers(search: _Search, class_below: Ints, theta: Ints) -> None:
    """Theorem 2: the fathers of an edge's ends are adjacent, and their edge is opposite to it."""
    start, parent = search.start, search.parent
    classes, noted = 0, -1
    for v in range(1, len(search.order)):
        father = parent[start[v]]
        if father != noted:
            for f in span(start, father):
                class_below[parent[f]] = theta[f]
            noted = father
        if start[v + 1] - start[v] == 1:
            theta[start[v]] = classes
            classes += 1
        for e in range(start[v] + 1, start[v + 1]):
            to_its_father = start[parent[e]]
            theta[e], theta[start[v]] = class_below[parent[to_its_father]], theta[to_its_father]
