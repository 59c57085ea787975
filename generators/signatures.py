"""Small median graphs as lists of bit masks: bit c of a vertex is its side of class c."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

from ..algorithms import MedianGraph


def graph_of(signatures: Sequence[int]) -> MedianGraph:
    vertex = {signature: v for v, signature in enumerate(signatures)}
    edges = []
    for signature, v in vertex.items():
        rest = signature
        while rest:
            if (below := signature ^ (rest & -rest)) in vertex:
                edges.append((vertex[below], v))
            rest &= rest - 1
    return MedianGraph.from_edges(edges, len(signatures))


def hull(signatures: Sequence[int], members: Sequence[int]) -> list[int]:
    """The least convex set that holds the members: all that share every side which they share."""
    all_have, some_have = reduce(and_, members), reduce(or_, members)
    return [s for s in signatures if s & all_have == all_have and s | some_have == some_have]


def expanded(signatures: Sequence[int], convex: Iterable[int]) -> list[int]:
    """The peripheral expansion along a convex set."""
    new_class = 1 << max(signatures).bit_length()
    return [*signatures, *(signature | new_class for signature in convex)]
