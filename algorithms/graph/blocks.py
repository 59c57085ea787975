"""The blocks of a median graph: its largest parts that have no cut vertex.

Two classes lie in one block exactly if a chain of crossings joins them. The edges that enter a
vertex all cross, so each vertex but the basepoint belongs to one block: that of those edges. Each
block has one further vertex, its gate, which is nearest to the basepoint.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import Ints, Longs, group, ints, kernel, run_sizes, span, step, unsigned
from .dag import Dag, tree_edge


class Blocks(NamedTuple):
    """Block b has the vertices ``member[first[b]:first[b + 1]]``, ascending, and its gate.

    A block has the number of its first class. Any other class's number has no members.

    ``of_vertex`` has the block of each vertex, and -1 for the basepoint. ``class_counts`` has the
    number of classes in each block.
    """

    of_vertex: Ints
    first: Ints
    member: Ints
    class_counts: Longs

    @property
    def sizes(self) -> Ints:
        """The number of vertices in each block, including its gate."""
        return run_sizes(self.first) + 1


def blocks_of(dag: Dag) -> Blocks:
    """Find the blocks of a whole graph, in time nearly linear in n."""
    classes = dag.class_count
    of_class = np.arange(classes, dtype=np.int32)
    of_vertex = ints(dag.n)
    _join_crossing_classes(dag, of_class, of_vertex)
    first, member = group(of_vertex, classes)
    return Blocks(of_vertex, first, member, class_counts=np.bincount(of_class, minlength=classes))


@kernel
def _join_crossing_classes(dag: Dag, leader: Ints, of_vertex: Ints) -> None:
    """Find the block of each class and each vertex by union-find. A set's earliest class leads it.

    Any two classes that cross are the classes of a vertex with just two parents, so the other
    vertices need not be examined.
    """
    for v in range(1, len(of_vertex)):
        e = unsigned(dag.start[v])
        if dag.start[v + 1] - e == 2:
            one, other = _find(leader, dag.theta[e]), _find(leader, dag.theta[e + 1])
            leader[max(one, other)] = min(one, other)
    # No class points to a later one, so one ascending pass points every class at its set's leader.
    for c in range(len(leader)):
        leader[c] = leader[leader[c]]
    of_vertex[0] = -1
    for v in range(1, len(of_vertex)):
        of_vertex[v] = leader[unsigned(dag.theta[tree_edge(dag, v)])]


@step
def _find(leader: Ints, c: int) -> int:
    while leader[c] != c:
        leader[c] = leader[leader[c]]
        c = leader[c]
    return int(c)


def glued(dag: Dag, blocks: Blocks, chosen: Longs) -> Dag:
    """Return the graph of the chosen blocks, with their gates merged into one: its basepoint."""
    member = np.concatenate([blocks.member[blocks.first[b] : blocks.first[b + 1]] for b in chosen])
    edge_count = int((dag.start[member + 1] - dag.start[member]).sum())
    copy = Dag(start=ints(len(member) + 2), parent=ints(edge_count), theta=ints(edge_count))
    _copy_blocks(dag, blocks.of_vertex, member, ints(dag.n), ints(len(blocks.first)), copy)
    return copy


@kernel
def _copy_blocks(
    dag: Dag, block: Ints, member: Ints, new_vertex: Ints, new_class: Ints, copy: Dag
) -> None:
    """Make ``member[i]`` vertex i + 1 of the copy. A parent outside its block is its block's gate.

    ``new_vertex`` and ``new_class`` are scratch memory for the numbers in the copy.
    """
    copy.start[0] = copy.start[1] = 0
    edges = classes = 0
    for i in range(len(member)):
        v = member[i]
        new_vertex[v] = i + 1
        if dag.start[v + 1] - dag.start[v] == 1:  # A class begins here.
            new_class[dag.theta[dag.start[v]]] = classes
            classes += 1
        for e in span(dag.start, v):
            parent = dag.parent[e]
            copy.parent[edges] = new_vertex[parent] if block[parent] == block[v] else 0
            copy.theta[edges] = new_class[dag.theta[e]]
            edges += 1
        copy.start[i + 2] = edges
