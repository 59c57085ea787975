"""One breadth-first search, which renumbers a graph and sorts its edges by direction.

A layer here is the set of vertices at one distance from the root. The rank of a vertex is its new
number, which is its place in the queue. An entry is one neighbour in one adjacency list.

The usual search has a loop over the neighbours of each vertex, and in it a test for new ones. On an
irregular or shuffled graph the processor can predict neither branch, and each wrong guess also
stops it from loading ahead. On such a graph we take a block of vertices from the queue, and run
through all their lists in three flat loops that have no branch. That takes twice the instructions,
and half of the time.
"""

from typing import NamedTuple

import numpy as np

from ..kernels import (
    MATCHED,
    Ints,
    Longs,
    ints,
    kernel,
    longs,
    lowest_bit,
    matches,
    popcount,
    prefetch,
    span,
    step,
    unsigned,
)
from .adjacency import Adjacency

_BLOCK_ENTRIES = 512
"""The adjacency lists of a block have at most this many entries together."""

_FEW_ENTRIES = 1 << 14
"""A smaller graph lies in the fastest caches, where a miss costs little and blocks gain nothing."""

_SAMPLE = 64
"""This many vertices at the head of the queue are examined to decide whether to form a block."""

_PLAIN_TURN = 512
"""If no block is formed, up to this many vertices are visited in the usual way."""

_AHEAD = 32
"""Memory is prefetched this many iterations of a loop before it is needed."""


class Layers(NamedTuple):
    """A graph renumbered by one search: vertex v here is vertex ``order[v]`` of the input.

    Parents are the neighbours one step nearer to the root, children one step farther.
    """

    order: Ints
    parents: Adjacency
    children: Adjacency


class _Block(NamedTuple):
    """The lists of some consecutive vertices of the queue, as if they were joined end to end.

    Attributes
    ----------
    jumps
        What to add at each entry to a position, which has a vertex's rank in its high 32 bits and
        an index into ``graph.neighbour`` in its low ones. A jump is zero, except where a list
        begins. There it adds one to the rank, and moves the index from the end of the previous
        list to the start of this one.
    owner, name, rank
        For each entry: the rank of the vertex whose list it is in, the neighbour's number in the
        input, and the neighbour's rank.
    parents_so_far
        For each entry, how many parents the search has listed up to there.
    """

    jumps: Longs
    owner: Ints
    name: Ints
    rank: Ints
    parents_so_far: Ints


def search(graph: Adjacency, root: int) -> Layers | int:
    """Sort a connected graph by distance from the root, or return a vertex that is not reached.

    Of an edge within one layer, the earlier end counts as the parent.
    """
    n = graph.n
    capacity = len(graph.neighbour) + 2 * MATCHED  # `positions_of` reads past the end of a list.
    parents = Adjacency(start=ints(n + 1), neighbour=ints(capacity))
    children = Adjacency(start=ints(n + 1), neighbour=ints(capacity))
    order = ints(n + 1)
    rank = ints(n, -1)
    size = min(_BLOCK_ENTRIES, capacity)
    block = _Block(longs(size, 0), *np.empty((4, size), np.int32))
    if _search(graph, root, rank, Layers(order, parents, children), block) < n:
        return int(rank.argmin())
    return Layers(order[:n], _trimmed(parents), _trimmed(children))


def _trimmed(lists: Adjacency) -> Adjacency:
    return Adjacency(lists.start, lists.neighbour[: lists.start[-1]])


@kernel
def _search(graph: Adjacency, root: int, rank: Ints, layers: Layers, block: _Block) -> int:
    """Fill in the layers, and return how many vertices were reached.

    The queue is ``order[head:found]``. ``order`` has one entry to spare, because `_visit_block`
    writes behind the queue before it knows whether a vertex is new.
    """
    rank[root] = 0
    layers.order[0] = root
    layers.parents.start[0] = layers.children.start[0] = 0
    head = 0
    found = 1
    is_large = len(graph.neighbour) > _FEW_ENTRIES
    while head < found:
        end = head
        if is_large and found - head > _SAMPLE and _is_scattered(layers.order, head):
            end = _join_lists(graph, head, found, layers, block)
        if end > head:
            found = _visit_block(graph, head, end, found, rank, layers, block)
            head = end
        else:
            head, found = _visit_in_turn(graph, head, found, rank, layers)
    return found


@step
def _is_scattered(queue: Ints, head: int) -> bool:
    """Say whether the input's numbers of the next vertices in the queue look random.

    Two thirds of a random sequence are turns, that is, local maxima or minima. A regular sequence
    has few, and we ask for a third. We also ask for a third of the 64 values of the low six bits:
    numbers that share their low bits compete for places in the cache, which then cannot hold a
    block.
    """
    turns = 0
    low_bits_seen = 0
    for v in range(unsigned(head), head + _SAMPLE - 2):
        turns += (queue[v] < queue[v + 1]) != (queue[v + 1] < queue[v + 2])
        low_bits_seen |= 1 << (queue[v] & 63)
    return 3 * turns > _SAMPLE and 3 * popcount(low_bits_seen) > _SAMPLE


@step
def _visit_in_turn(
    graph: Adjacency, head: int, found: int, rank: Ints, layers: Layers
) -> tuple[int, int]:
    """Search in the usual way for a while. Return the new head of the queue, and its new end."""
    order, parents, children = layers
    parent_count = unsigned(parents.start[head])
    child_count = unsigned(children.start[head])
    v = unsigned(head)
    while v < min(found, head + _PLAIN_TURN):
        if v + _AHEAD < found:
            _prefetch_lists(graph, order, v, _AHEAD // 2)
        for e in span(graph.start, unsigned(order[v])):
            other = unsigned(graph.neighbour[e])
            w = rank[other]
            if unsigned(w) < v:  # A new vertex has rank -1, which is huge when unsigned.
                parents.neighbour[parent_count] = w
                parent_count = unsigned(parent_count + 1)
                continue
            if w < 0:
                w = rank[other] = found
                order[unsigned(found)] = other
                found += 1
            children.neighbour[child_count] = w
            child_count = unsigned(child_count + 1)
        v = unsigned(v + 1)
        parents.start[v] = parent_count
        children.start[v] = child_count
    return v, found


@step
def _prefetch_lists(graph: Adjacency, queue: Ints, v: int, ahead: int) -> None:
    """Prefetch the list of the vertex ``ahead`` places after v, and the start of a later list."""
    prefetch(graph.start, queue[unsigned(v + 2 * ahead)])
    soon = graph.start[unsigned(queue[unsigned(v + ahead)])]
    prefetch(graph.neighbour, soon)
    prefetch(graph.neighbour, soon + 15)  # A list may reach into the next line of the cache.


@step
def _join_lists(graph: Adjacency, head: int, found: int, layers: Layers, block: _Block) -> int:
    """Take vertices from the queue while their lists fit in the block. Return the first not taken.

    An empty list also ends the block, since it has no entry to hold its jump. Until the block is
    visited, ``children.start[v + 1]`` holds the place in the block where the list of v ends.
    """
    size = 0
    last_end = 0
    for v in range(unsigned(head), found):
        if v + 2 * _AHEAD < found:
            _prefetch_lists(graph, layers.order, v, _AHEAD)
        name = unsigned(layers.order[v])
        first, end = graph.start[name], graph.start[name + 1]
        if first == end or size + end - first > len(block.jumps):
            return v
        block.jumps[unsigned(size)] = (1 << 32) + first - last_end
        last_end = end
        size += end - first
        layers.children.start[v + 1] = size
    return found


@step
def _visit_block(
    graph: Adjacency, head: int, end: int, found: int, rank: Ints, layers: Layers, block: _Block
) -> int:
    """Visit the vertices ``head:end``, whose lists are joined. Return the new end of the queue.

    Three loops over the entries read the neighbours, rank them, and sort them into parents and
    children. If the second and third were one loop, each read of a rank would wait for the one
    before. A final loop over the vertices records where their new lists end.
    """
    order, parents, children = layers
    size = children.start[end]
    position = (head - 1) << 32  # The vertex is in the high half, and its entry in the low one.
    for i in range(size):
        position += block.jumps[i]
        block.jumps[i] = 0
        block.owner[i] = position >> 32
        block.name[i] = name = graph.neighbour[unsigned(position)]
        prefetch(rank, name)
        position += 1

    queued = found
    for i in range(size):
        name = unsigned(block.name[i])
        old_rank = rank[name]
        if_new = old_rank >> 31  # All bits are set for a new vertex, whose rank is -1.
        block.rank[i] = rank[name] = old_rank + ((found + 1) & if_new)
        found -= if_new

    parent_count = parents.start[head]
    earlier_entries = parent_count + children.start[head]
    # Each neighbour is written to the queue, the parents and the children, but only the lists that
    # it belongs in advance. New vertices first appear in the order of their ranks.
    for i in range(size):
        w = block.rank[i]
        order[unsigned(queued)] = block.name[i]
        queued += w == queued
        parents.neighbour[unsigned(parent_count)] = w
        children.neighbour[unsigned(earlier_entries + i - parent_count)] = w
        parent_count += w < block.owner[i]
        block.parents_so_far[i] = parent_count

    for v in range(unsigned(head), end):
        list_end = children.start[v + 1]
        parents.start[v + 1] = block.parents_so_far[unsigned(list_end - 1)]
        children.start[v + 1] = earlier_entries + list_end - parents.start[v + 1]
    return found


def children_know_parents(layers: Layers) -> bool:
    """Say whether each vertex is listed among the parents of each of its children.

    If so, the lists of parents hold all edges of the input, even if it has some in only one
    direction. The answer may be False for a vertex with too many parents for a median graph.

    The caller must have checked that parents and children have equally many entries in all.
    """
    edge_count = len(layers.parents.neighbour)
    if edge_count == len(layers.order) - 1:
        return _tree_edges_agree(layers)
    return _claim_parents(layers, ints(min(_BLOCK_ENTRIES, edge_count), 0))


@kernel
def _tree_edges_agree(layers: Layers) -> bool:
    """Make the check of `children_know_parents` where there are only n - 1 edges.

    Each child entry then found a new vertex, so entry e is vertex e + 1. The one parent of that
    vertex must be parent entry e, and must be the vertex whose children include entry e.
    """
    _, parents, children = layers
    agree = True
    for e in range(len(parents.neighbour)):
        parent = unsigned(parents.neighbour[e])
        is_own_entry = parents.start[e + 1] == e
        agree &= is_own_entry & (children.start[parent] <= e) & (e < children.start[parent + 1])
    return agree


@kernel
def _claim_parents(layers: Layers, ends: Ints) -> bool:
    """Make the check of `children_know_parents`, in flat loops over blocks of child entries.

    ``ends[i]`` counts the lists that end just before entry i of the block, and comes in as zeros.
    Its running sum v is therefore the vertex whose list holds the entry.
    """
    _, parents, children = layers
    next_vertex = 1
    v = 0
    for block_start in range(0, len(children.neighbour), len(ends)):
        block = children.neighbour[block_start : block_start + len(ends)]
        while children.start[unsigned(next_vertex)] < block_start + len(block):
            ends[unsigned(children.start[unsigned(next_vertex)] - block_start)] += 1
            next_vertex += 1
        for i in range(len(block)):
            if i + _AHEAD < len(block):
                prefetch(parents.neighbour, parents.start[unsigned(block[i + _AHEAD])])
            v += ends[i]
            ends[i] = 0
            child = unsigned(block[i])
            first = unsigned(parents.start[child])
            count = parents.start[child + 1] - first
            found = positions_of(v, parents.neighbour, first, count)
            if not found or lowest_bit(found) >= count:
                return False
    return True


@step
def positions_of(wanted: int, entries: Ints, first: int, count: int) -> int:
    """Return a mask in which bit i is set if ``entries[first + i]`` is the wanted vertex.

    Entries are compared a whole vector at a time, so the caller must ignore the bits from ``count``
    on. This reads 32 entries at most, which is more parents than a vertex of a median graph can
    have. `search` has left room to read that far.
    """
    found = matches(entries, first, wanted)
    if count > MATCHED:
        found |= matches(entries, first + MATCHED, wanted) << MATCHED
    return found
