"""Gated amalgams: median graphs glued along isomorphic convex subgraphs, here hypercubes."""

from collections.abc import Sequence

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.kernels import Ints, ints
from ..blueprint import Blueprint, require_room


def gated_amalgam(blocks: Sequence[MedianGraph], rng: np.random.Generator) -> Blueprint:
    """Glue each block to a random earlier one, along a cube that is smaller than the new block."""
    require_room(sum(block.n for block in blocks), sum(block.m for block in blocks))
    placed: list[Ints] = []
    n = 0
    for k, block in enumerate(blocks):
        ids = ints(block.n, -1)
        if k:
            host = int(rng.integers(k))
            most = min(block.dimension, blocks[host].dimension, max(block.n.bit_length() - 3, 0))
            dimension = int(rng.integers(min(most, 1), most + 1))
            shared = placed[host][_random_cube(blocks[host], dimension, rng)]
            ids[_random_cube(block, dimension, rng)] = shared
        own = np.flatnonzero(ids < 0)
        ids[own] = n + np.arange(len(own))
        n += len(own)
        placed.append(ids)
    edges = [ids[block.edges] for ids, block in zip(placed, blocks, strict=True)]
    return Blueprint(n, np.concatenate(edges))


def _random_cube(graph: MedianGraph, dimension: int, rng: np.random.Generator) -> Ints:
    """The corners of a cube, ordered so that neighbours' positions differ in one bit."""
    (start, parent, theta), order = graph._rooted
    top = rng.choice(np.flatnonzero(np.diff(start) >= dimension))
    corners = np.array([top])
    for c in theta[start[top] : start[top] + dimension]:
        edge = start[corners]
        while (theta[edge] != c).any():
            edge += theta[edge] != c
        corners = np.concatenate([corners, parent[edge]])
    return np.asarray(order[corners])
