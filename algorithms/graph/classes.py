"""The Θ-classes that recognition found, by edge and under their public numbers."""

from ..kernels import Ints, ints, inverse, kernel, prefetch
from .dag import Dag
from .median_graph import MedianGraph


def class_numbers(graph: MedianGraph) -> Ints:
    """The public number of each class of the Dag."""
    return numbered(classes_by_edge(graph))[0]


def classes_by_edge(graph: MedianGraph) -> Ints:
    """The Dag's class of each row of ``graph.edges``."""
    (dag, order), theta = graph._rooted, ints(graph.m)
    _look_up(dag, inverse(order).take(graph.edges), theta)
    return theta


@kernel
def _look_up(dag: Dag, edges: Ints, theta: Ints) -> None:
    for row in range(len(edges)):
        if row + 16 < len(edges):
            prefetch(dag.start, max(edges[row + 16, 0], edges[row + 16, 1]))
            soon = dag.start[max(edges[row + 8, 0], edges[row + 8, 1])]
            prefetch(dag.parent, soon)
            prefetch(dag.theta, soon)
        e = dag.start[max(edges[row, 0], edges[row, 1])]
        while dag.parent[e] != min(edges[row, 0], edges[row, 1]):
            e += 1
        theta[row] = dag.theta[e]


def numbered(theta: Ints) -> tuple[Ints, Ints]:
    """Number the classes in the order of their first edges, so that all variants agree."""
    number = ints(int(theta.max(initial=-1)) + 1, -1)
    _renumber(theta, number)
    return number, theta


@kernel
def _renumber(theta: Ints, number: Ints) -> None:
    count = 0
    for row in range(len(theta)):
        if number[theta[row]] < 0:
            number[theta[row]] = count
            count += 1
        theta[row] = number[theta[row]]
