"""Top-down folding without edges, for a piece whose classes fit in one machine word.

A vertex is a word with one bit for each class that separates it from the basepoint, the earliest
class highest. Sorted, the words with a common prefix are a convex set, and the next bit cuts it
into two runs: nothing is copied. To find a gate, clear the classes that do not cross the cut.

So with q classes, each of at most q levels takes O(n) steps, whatever the dimension. A step is one
look-up in a hash table, or a binary search after a collision.
"""

from typing import NamedTuple

from ...graph.dag import tree_edge
from ...graph.pieces import Pieces
from ...kernels import (
    Ints,
    Longs,
    hashed,
    highest_bit,
    ints,
    kernel,
    longs,
    popcount,
    position_of,
    step,
    unsigned,
)

WORD_CLASSES = 63
_DIGIT_BITS = 11


class _Run(NamedTuple):
    """Vertices, and their words."""

    word: Longs
    vertex: Ints


class _Boundary(NamedTuple):
    """Each half lists the places of its boundary first, with the weight that lies behind each."""

    place: Ints
    offer: Ints


class _Table(NamedTuple):
    """The words of one boundary, ascending, and by hash the position of one of them."""

    word: Longs
    position: Ints


class WordRoom(NamedTuple):
    run: _Run
    spare: _Run
    weight: Ints
    offer: Ints
    slots: Ints
    ends: Ints


def word_room(n: int) -> WordRoom:
    """For pieces of up to n vertices. A boundary has at most half, and up to 8 slots for each."""
    run, spare = _Run(longs(n), ints(n)), _Run(longs(n), ints(n))
    return WordRoom(run, spare, ints(n), ints(n), ints(4 * n + 2), ints(WORD_CLASSES + 1))


@kernel
def fold_words(
    pieces: Pieces, chosen: Longs, weights: Ints, leaf: int, room: WordRoom, eccentricity: Ints
) -> int:
    """Solve the chosen pieces, by brute force from ``leaf`` vertices down. Return the work."""
    work = 0
    for k in chosen:
        size = pieces.first[k + 1] - pieces.first[k]
        classes = _spell(pieces, k, room.run)
        run, spare = _sort(size, classes, room.run, room.spare, room.slots)
        for i in range(size):
            room.weight[i] = weights[run.vertex[i]]
        boundary, table = _Boundary(spare.vertex, room.offer), _Table(spare.word, room.slots)
        work += _halve(run.word[:size], room.weight, leaf, boundary, table, room.ends)
        for i in range(size):
            eccentricity[run.vertex[i]] = room.offer[i]
    return work


@step
def _spell(pieces: Pieces, k: int, run: _Run) -> int:
    """Write the words of piece k, and count its classes."""
    dag, lo, last = pieces.dag, pieces.first[k], pieces.first_class[k + 1] - 1
    run.word[0], run.vertex[0] = 0, lo
    for i in range(1, pieces.first[k + 1] - lo):
        e = tree_edge(dag, lo + i)
        run.word[i], run.vertex[i] = run.word[dag.parent[e] - lo] | 1 << last - dag.theta[e], lo + i
    return int(last + 1 - pieces.first_class[k])


@step
def _sort(size: int, bits: int, run: _Run, spare: _Run, cursor: Ints) -> tuple[_Run, _Run]:
    """Radix sort. Returns the sorted run, and the other one."""
    width = min(max(highest_bit(size), 1), _DIGIT_BITS)
    mask = (1 << width) - 1
    for shift in range(0, bits, width):
        cursor[: mask + 2] = 0
        for word in run.word[:size]:
            cursor[unsigned((word >> shift & mask) + 1)] += 1
        for digit in range(mask):
            cursor[digit + 1] += cursor[digit]
        for i in range(size):
            own = unsigned(run.word[i] >> shift & mask)
            at = unsigned(cursor[own])
            spare.word[at], spare.vertex[at], cursor[own] = run.word[i], run.vertex[i], at + 1
        run, spare = spare, run
    return run, spare


@step
def _halve(
    word: Longs, weight: Ints, leaf: int, boundary: _Boundary, table: _Table, ends: Ints
) -> int:
    """Depth first, with the ends of the open runs on a stack. The answers replace the offers."""
    lo, top, work = 0, 0, len(word)
    ends[0] = len(word)
    while top >= 0:
        hi = ends[top]
        if hi - lo <= leaf:
            _brute_force(word[lo:hi], weight[lo:hi], boundary.offer[lo:hi])
            lo, top, work = hi, top - 1, work + (hi - lo) ** 2
        else:
            own = _Boundary(boundary.place[lo:hi], boundary.offer[lo:hi])
            ends[top + 1] = lo + _cut(word[lo:hi], weight[lo:hi], own, table)
            top, work = top + 1, work + 2 * (hi - lo)
    return work


@step
def _cut(word: Longs, weight: Ints, boundary: _Boundary, table: _Table) -> int:
    """Fold each side of a run's first class onto the other. Return where the far side begins."""
    bit = 1 << highest_bit(word[0] ^ word[-1])
    # No class comes before the first, so it has an edge at the run's basepoint.
    middle = position_of(word[0] | bit, word, 0, len(word))
    near = _Boundary(boundary.place[:middle], boundary.offer[:middle])
    far = _Boundary(boundary.place[middle:], boundary.offer[middle:])
    in_near, in_far = _union(word[:middle]), _union(word[middle:]) ^ bit
    edges = _weigh_boundary(word[:middle], weight[:middle], in_near & ~in_far, near, table)
    _weigh_boundary(word[middle:], weight[middle:], in_far & ~in_near, far, table)
    for i in range(edges):  # Both boundaries are sorted, so the class joins them rank by rank.
        u, v = unsigned(near.place[i]), unsigned(middle + far.place[i])
        weight[u], weight[v] = max(weight[u], far.offer[i] + 1), max(weight[v], near.offer[i] + 1)
    return middle


@step
def _weigh_boundary(
    word: Longs, weight: Ints, inner: int, boundary: _Boundary, table: _Table
) -> int:
    """Fold a half onto its boundary, and return the size of that.

    ``inner`` has the half's classes that do not cross the cut; the boundary lies beyond none.
    """
    place, offer = boundary
    if not inner:
        for i in range(len(word)):
            place[i], offer[i] = i, weight[i]
        return len(word)
    size, back = 0, len(word) - 1
    for i in range(len(word)):
        place[unsigned(size)] = place[unsigned(back)] = i
        on_boundary = word[i] & inner == 0
        size, back = size + on_boundary, back - 1 + on_boundary
    mask = (8 << highest_bit(size)) - 1
    for i in range(size):
        v = unsigned(place[i])
        table.word[i], offer[i], table.position[hashed(word[v]) & mask] = word[v], weight[v], i
    for behind in place[size:]:
        v = unsigned(behind)
        wanted = word[v] & ~inner
        gate = unsigned(table.position[hashed(wanted) & mask])
        if table.word[gate] != wanted:
            gate = unsigned(position_of(wanted, table.word, 0, size))
        offer[gate] = max(offer[gate], weight[v] + popcount(word[v] & inner))
    return size


@step
def _union(word: Longs) -> int:
    union = 0
    for i in range(len(word)):
        union |= word[i]
    return union


@step
def _brute_force(word: Longs, weight: Ints, eccentricity: Ints) -> None:
    for u in range(len(word)):
        best = 0
        for v in range(len(word)):
            best = max(best, popcount(word[u] ^ word[v]) + weight[v])
        eccentricity[u] = best
