"""One breadth-first search, which renumbers a graph and sorts its edges by direction."""

from typing import NamedTuple

from ..kernels import Ints, ints, kernel, peek, prefetch, span, step, unsigned
from .adjacency import Adjacency


class Layers(NamedTuple):
    """A graph renumbered by one search: vertex v here is vertex ``order[v]`` of the input.

    Parents are the neighbours one step nearer to the root, children one step farther.
    """

    order: Ints
    parents: Adjacency
    children: Adjacency


class Obstacle(NamedTuple):
    """Why a search found no layers, at vertices u and v of the input."""

    kind: int
    u: int
    v: int


NONE, FLAT_EDGE, UNREACHED, ONE_WAY = range(4)


def search(graph: Adjacency, root: int) -> Layers | Obstacle:
    """Sort a connected bipartite graph into layers by distance from the root."""
    n, room = graph.n, len(graph.neighbour) + 1
    rank, order = ints(n, -1), ints(n)
    parents, children = Adjacency(ints(n + 1), ints(room)), Adjacency(ints(n + 1), ints(room))
    obstacle = Obstacle(*_search(graph, root, rank, Layers(order, parents, children)))
    if obstacle.kind == UNREACHED:
        return Obstacle(UNREACHED, root, int(rank.argmin()))
    if obstacle.kind != NONE:
        return obstacle
    trimmed = (Adjacency(start, entries[: start[n]]) for start, entries in (parents, children))
    return Layers(order, *trimmed)


@kernel
def _search(graph: Adjacency, root: int, rank: Ints, layers: Layers) -> tuple[int, int, int]:
    order, parents, children = layers
    rank[root], order[0] = 0, root
    found, down, up = 1, 0, 0
    previous_layer, layer, next_layer = 0, 0, 1
    parents.start[0] = children.start[0] = 0
    for v in range(len(order)):
        if v == found:
            return UNREACHED, 0, 0
        if v == next_layer:
            previous_layer, layer, next_layer = layer, v, found
        _look_ahead(graph, rank, order, v, found)
        for e in span(graph.start, unsigned(order[v])):
            other = unsigned(graph.neighbour[e])
            w = rank[other]
            if w < 0:
                w = rank[other] = found
                order[unsigned(found)] = other
                found += 1
            if (w < previous_layer) | ((layer <= w) & (w < next_layer)):
                return ONE_WAY if w < layer else FLAT_EDGE, order[v], other
            # Writing to both lists and advancing one avoids a branch that cannot be predicted.
            parents.neighbour[unsigned(down)] = children.neighbour[unsigned(up)] = w
            down += w < v
            up += w > v
        parents.start[v + 1], children.start[v + 1] = down, up
    return NONE, 0, 0


@step
def _look_ahead(graph: Adjacency, rank: Ints, queue: Ints, head: int, tail: int) -> None:
    """Fetch what the search will soon read: on shuffled ids it mostly waits for memory."""
    if head + 32 < tail:
        prefetch(graph.start, queue[head + 32])
    if head + 16 < tail:
        soon = span(graph.start, unsigned(queue[head + 16]))
        prefetch(graph.neighbour, soon.start)
        prefetch(graph.neighbour, soon.stop - 1)
    if head + 6 < tail:
        for e in span(graph.start, unsigned(queue[head + 6])):
            prefetch(rank, graph.neighbour[e])


def children_know_parents(layers: Layers) -> bool:
    """True only if the parent lists hold every edge; and always, if the input was symmetric."""
    start, parent = layers.parents
    if len(parent) != len(layers.children.neighbour):
        return False
    if len(parent) == len(layers.order) - 1:
        return _fathers_agree(layers)
    return _transposes(layers, start.copy(), ints(len(parent)))


@kernel
def _fathers_agree(layers: Layers) -> bool:
    """In a tree, child entry e found vertex e + 1, whose one parent must be entry e too."""
    (_, parents, children), agree = layers, True
    for v in range(len(children.start) - 1):
        for e in span(children.start, v):
            agree &= (parents.neighbour[e] == v) & (parents.start[e + 1] == e)
    return agree


@kernel
def _transposes(layers: Layers, cursor: Ints, claimant: Ints) -> bool:
    """Transpose the child lists into ``claimant``, and compare it with the parent lists.

    ``cursor[v]`` is where v's next claimant goes. Too many spill into later lists, but v is checked
    before those. Once v is done, its cursor serves to mark it as a parent of the current vertex.
    """
    _, parents, children = layers
    for v in range(len(cursor) - 1):
        if cursor[v] != parents.start[v + 1]:
            return False
        for e in span(parents.start, v):
            prefetch(cursor, peek(parents.neighbour, e + 24))
            cursor[unsigned(parents.neighbour[e])] = ~v
        for e in span(parents.start, v):
            if cursor[unsigned(claimant[e])] != ~v:
                return False
        for e in span(children.start, v):
            prefetch(cursor, peek(children.neighbour, e + 32))
            prefetch(claimant, cursor[peek(children.neighbour, e + 16)])
            child = unsigned(children.neighbour[e])
            at = unsigned(cursor[child])
            if at == len(claimant):
                return False
            claimant[at], cursor[child] = v, at + 1
    return True
