"""Hard instances that a recipe cannot express."""

from math import ceil, log2

import numpy as np

from ..blueprint import Blueprint, glued, joining, nearest, product, require_room
from .trees import path


def decoys(size: int) -> Blueprint:
    """Dimension 2, with a hub at which a search for the longest disjoint ladder goes astray.

    Squares join pairs of the hub's spokes. Those with the longest tails form a matching of t
    pairs. Each of 2^t further spokes crosses one end of every pair, so it must pass them all over,
    and each does so by another route. What it finds next is a wall of squares on one spoke that it
    crosses too.
    """

    def count(t: int) -> int:
        return 5 * t + 2 + (5 * t + 4 << t) // 2

    if size < 9:
        return path(size)
    t = nearest(size, count, least=1)
    require_room(count(t), 2 * count(t))
    ends = 1 + np.arange(2 * t).reshape(t, 2)
    post = 2 * t + 1
    seekers = post + 1 + np.arange(1 << t)
    wall = seekers[-1] + 1 + np.arange(t << t - 1)
    routes = ends[np.arange(t), np.arange(1 << t)[:, None] >> np.arange(t) & 1]
    with_post = np.concatenate([wall, seekers])
    left = np.concatenate([ends[:, 0], with_post, seekers.repeat(t)])
    right = np.concatenate([ends[:, 1], np.full_like(with_post, post), routes.ravel()])

    spokes = np.arange(1, wall[-1] + 1)
    corners = spokes[-1] + 1 + np.arange(len(left))
    tails = corners[-1] + 1 + np.arange(t + len(wall))
    tips = tails[-1] + 1 + np.arange(t)
    inner = [0 * spokes, left, right, corners[: len(tails)], tails[:t]]
    outer = [spokes, corners, corners, tails, tips]
    return joining(int(tips[-1]) + 1, np.concatenate(inner), np.concatenate(outer))


def dense_crossings(size: int, rng: np.random.Generator) -> Blueprint:
    """Squares on half of the pairs of an odd and an even spoke of a hub, and so no cube."""
    require_room(size, 2 * size)
    side = nearest(size, lambda k: 1 + 2 * k + k * k // 2)
    odd, even = np.divmod(rng.permutation(side * side)[: side * side // 2], max(side, 1))
    spokes, corners = 1 + np.arange(2 * side), 1 + 2 * side + np.arange(len(odd))
    inner, outer = [0 * spokes, 2 * odd + 1, 2 * even + 2], [spokes, corners, corners]
    return joining(1 + 2 * side + len(odd), np.concatenate(inner), np.concatenate(outer))


def lopsided_spider(size: int) -> Blueprint:
    """Each leg is the least that a balanced cut may take, once the longer legs are gone."""
    require_room(size, size)
    parent, first = np.arange(size - 1), 0
    while (left := size - first) > 1:
        parent[first] = 0
        first += ceil(left / (2 * log2(left)))
    return joining(size, parent, np.arange(1, size))


def nested_cubes(size: int) -> Blueprint:
    """Three cubes on one corner, and the same again, smaller, at the far corner of each."""
    if size < 16:
        return path(size)
    dimension = max(round(log2(size / 48)), 1)
    inner = nested_cubes(round(size / 3) - (1 << dimension) + 1)
    arm = glued(product([path(2)] * dimension), inner, at=(1 << dimension) - 1)
    return glued(product([]), arm, copies=3)
