"""The structure behind sum- and min-eccentricities over k trees.

Ducoffe, *Isometric embeddings in trees and their use in the diameter problem*, Theorem 1. A point
is filed under every choice of one separator in each tree, and a query visits the matching choices.

This is simpler than the paper's 2k- and 3k-dimensional range trees, and its bounds are better.
Separators are binary, so "another branch" is an equality, and a hash table replaces the ranges:
O(logᵏ N) entries or look-ups for each point. For the minimum, the k - 1 inequalities that say which
tree is nearest are cut into Fenwick intervals, which extend the key: O(k log²ᵏ⁻¹ N).
As with any hash table, the times are expected ones.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import NotApplicableError
from ..graph.recognition import Rooted
from ..kernels import Ints, Longs, hashed, ints, kernel, lengths, longs, offsets, step
from ..options import Trace
from .separators import Separators, separate

_SLOT_BYTES = 12


class RangeMaxima(NamedTuple):
    """A trie in a hash table: a key packs the slot of its prefix with its last symbol.

    The trees' nodes are numbered in one run, from ``first_node``. A key has ``depth`` symbols: k
    for the sum and 2k for the minimum. No entry's distance exceeds ``height``.
    """

    separators: Separators
    first_node: Ints
    depth: int
    height: int
    keys: Longs
    values: Ints


def file_points(
    trees: Sequence[Rooted], points: Ints, bonus: Ints, minimum: bool, trace: Trace
) -> RangeMaxima:
    """Preprocess the points. ``bonus`` is added to every distance to its point."""
    sizes = np.array([tree.dag.n for tree in trees])
    # Any point is filed at least twice for each tree with an edge.
    trace.reserve(
        _SLOT_BYTES * 2.0 ** min((sizes > 1).sum(), 200), f"a table over {len(trees)} trees"
    )
    trace.reserve(48.0 * sizes.sum() * int(sizes.max()).bit_length(), "the separators")
    each = [separate(*tree) for tree in trees]
    height = max(int(one.distance.max()) for one in each)
    slots = 2 ** np.ceil(np.log2(1.5 * _most_keys(each, points, height, minimum) + 2))
    trace.reserve(_SLOT_BYTES * slots, f"a table over {len(trees)} trees")
    if slots > 1 << 30:
        raise NotApplicableError(f"a table of {slots:.3g} slots cannot be indexed in 32 bits")

    start = offsets(np.concatenate([lengths(one.start) for one in each]))
    joined = Separators(
        start, *(np.concatenate(column) for column in list(zip(*each, strict=True))[1:])
    )
    depth = len(trees) * (1 + minimum)
    table = RangeMaxima(
        joined, offsets(sizes), depth, height, longs(int(slots), -1), ints(int(slots), -1)
    )
    trace.work += _visit_all(
        table, points, True, longs(3 * depth).reshape(3, depth), bonus.astype(np.int64)
    )
    return table


def farthest(table: RangeMaxima, points: Ints, trace: Trace) -> Longs:
    found = longs(len(points), 0)
    trace.work += _visit_all(table, points, False, longs(3 * table.depth).reshape(3, -1), found)
    return found


def _most_keys(each: list[Separators], points: Ints, height: int, minimum: bool) -> float:
    """At each depth, the keys are at most those that the points make, and those that exist."""
    made, possible, total = np.ones(len(points)), 1.0, 0.0
    choices: list[tuple[Any, int]] = [
        (lengths(one.start)[points[:, i]], 3 * len(one.start)) for i, one in enumerate(each)
    ]
    if minimum:
        cells = 2 * height + 1
        choices += [(len(each), len(each))] + [(cells.bit_length(), cells)] * (len(each) - 1)
    for for_each_point, in_all in choices:
        made, possible = np.minimum(made * for_each_point, 1e30), min(possible * in_all, 1e30)
        total += min(made.sum(), possible)
    return total


@kernel
def _visit_all(table: RangeMaxima, points: Ints, filing: bool, path: Longs, result: Longs) -> int:
    """Walk all the keys of each point, depth first. When filing, ``result`` holds the bonuses."""
    choice, prefix, summed = path[0], path[1], path[2]
    entries, k, work = table.separators, points.shape[1], 0
    for p in range(len(points)):
        level, prefix[0], summed[0] = 0, 0, 0
        choice[0] = _first_choice(table, points[p], choice, 0, filing)
        while level >= 0:
            if choice[level] < 0:
                level -= 1
            else:
                symbol, value = choice[level], summed[level]
                if level < k:
                    value += entries.distance[symbol]
                    symbol = entries.side[symbol] if filing else entries.other[symbol]
                elif level == k:
                    value = entries.distance[choice[symbol]]
                slot = _slot(table.keys, prefix[level] << 32 | symbol, filing)
                work += 1
                if slot >= 0 and level + 1 < table.depth:
                    level += 1
                    prefix[level], summed[level] = slot + 1, value
                    choice[level] = _first_choice(table, points[p], choice, level, filing)
                    continue
                if slot >= 0 and filing:
                    table.values[slot] = max(table.values[slot], value + result[p])
                elif slot >= 0:
                    result[p] = max(result[p], value + table.values[slot])
            if level >= 0:
                choice[level] = _next_choice(table, points[p], choice[level], level, filing)
    return work


@step
def _first_choice(table: RangeMaxima, point: Ints, choice: Longs, level: int, filing: bool) -> int:
    """Levels choose an entry in each tree, then the nearest tree, then an interval for each other.

    With distances a for the filed point and b for the query, tree i is no farther than tree j if
    a[i] - a[j] ≤ b[j] - b[i].
    """
    k, distance = len(point), table.separators.distance
    if level < k:
        return int(table.separators.start[table.first_node[level] + point[level]])
    if level == k:
        return 0
    i, j = choice[k], level - k - 1
    lead: int = distance[choice[i]] - distance[choice[j + (j >= i)]]
    return table.height + 1 + (lead if filing else -lead)


@step
def _next_choice(table: RangeMaxima, point: Ints, last: int, level: int, filing: bool) -> int:
    if level < len(point):
        end = table.separators.start[table.first_node[level] + point[level] + 1]
        return last + 1 if last + 1 < end else -1
    if level == len(point):
        return last + 1 if last + 1 < len(point) else -1
    cell = last + (last & -last) if filing else last - (last & -last)
    return cell if 0 < cell <= 2 * table.height + 1 else -1


@step
def _slot(keys: Longs, key: int, claim: bool) -> int:
    mask = len(keys) - 1
    slot = hashed(key) & mask
    while keys[slot] != key:
        if keys[slot] < 0:
            if not claim:
                return -1
            keys[slot] = key
        else:
            slot = (slot + 1) & mask
    return slot
