"""Graphs that are built to be hard for one algorithm each. Vertex 0 is where their parts meet."""

from itertools import combinations, count
from math import ceil, log2

import numpy as np

from medianbench.algorithms import MedianGraph
from medianbench.generators import cartesian_product, hypercube, path, star


def hung(base, *blocks):
    """Each block is a vertex of the base, and a graph whose vertex 0 becomes that vertex."""
    edges, n = [base.edges], base.n
    for anchor, block in blocks:
        edges.append(np.r_[anchor, n : n + block.n - 1][block.edges])
        n += block.n - 1
    return MedianGraph.from_edges(np.concatenate(edges), n)


def renumbered(graph, seed):
    ids = np.random.default_rng(seed).permutation(graph.n)
    return MedianGraph.from_edges(ids[graph.edges], graph.n)


def hard_reach(bits):
    """Squares around one hub, in which each of 2^bits spokes takes its own way down a search tree.

    A spoke shares a square with one of two switches for each bit of its number, and with a blocker.
    The longest ladders are the pairs of switches, and then the blocker's many other squares.
    """
    fresh, edges = count(1), []

    def after(*vertices):
        new = next(fresh)
        edges.extend((v, new) for v in vertices)
        return new

    blocker, switches = after(0), [(after(0), after(0)) for _ in range(bits)]
    for pair in switches:
        after(after(after(*pair)))
    for _ in range(bits * 2 ** (bits - 1)):
        after(after(blocker, after(0)))
    for number in range(2**bits):
        spoke = after(0)
        for other in [blocker, *(pair[number >> i & 1] for i, pair in enumerate(switches))]:
            after(spoke, other)
    return MedianGraph.from_edges(edges)


def hard_morse(size):
    """A spider in which each leg, longest first, is the least that a balanced cut may take."""
    legs = []
    while size > 2:
        legs.append(ceil(size / log2(size * size)))
        size -= legs[-1]
    return hung(path(1), *((0, path(leg + 1, shuffle=False)) for leg in legs))


def hard_oracle(dimensions):
    """Three cubes at a vertex, each with the graph of the later dimensions at its far corner."""
    if not dimensions:
        return path(1)
    cube = hypercube(dimensions[0], shuffle=False)
    return hung(path(1), *[(0, hung(cube, (cube.n - 1, hard_oracle(dimensions[1:]))))] * 3)


def many_mops(k):
    """The product of k claws, with a cube of as many vertices at its centre."""
    claws = cartesian_product(*[star(3, shuffle=False)] * k, shuffle=False)
    return hung(claws, (0, hypercube(2 * k, shuffle=False)))


def sublattice(side, dimension, walk_count, seed):
    """The sublattice of a grid that some random walks from corner to corner generate."""
    rng, walks = np.random.default_rng(seed), []
    for _ in range(walk_count):
        moves = rng.permutation(np.arange(dimension).repeat(side - 1))
        walks.append(np.r_[np.zeros((1, dimension), int), np.eye(dimension, dtype=int)[moves]])
    seen = np.concatenate([walk.cumsum(axis=0) for walk in walks])
    points = np.indices([side] * dimension).reshape(dimension, -1).T
    for i, j in (p for pair in combinations(range(dimension), 2) for p in (pair, pair[::-1])):
        least = np.array([seen[seen[:, i] >= a, j].min() for a in range(side)])
        points = points[points[:, j] >= least[points[:, i]]]
    ids = np.full([side + 1] * dimension, -1)
    ids[tuple(points.T)] = np.arange(len(points))
    above = np.array([ids[tuple((points + unit).T)] for unit in np.eye(dimension, dtype=int)])
    edges = np.column_stack([np.nonzero(above >= 0)[1], above[above >= 0]])
    return renumbered(MedianGraph.from_edges(edges), seed)
