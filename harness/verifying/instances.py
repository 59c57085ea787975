"""The small graphs of a campaign. A worker rebuilds each from the census or from a seed.

Each graph is tried as a few instances, its views, which differ in their basepoint, their weights or
their options.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, Options
from ...generators import FAMILIES, generate, random_expansion
from ...generators.isomorphism_classes import PUBLISHED, classes_on
from ...generators.shapes.near_ties import lopsided_weights, with_legs
from ...generators.signatures import graph_of
from ..model import Instance

EXAMPLES = 500
"""So many random graphs come first. Of those that follow, most are drawn to have near ties."""

_PLAIN_EVERY = 4
"""After the first `EXAMPLES`, one random graph in this many is drawn without near ties."""

_OF_A_FAMILY = 0.3
"""`random_graph` takes this share of its graphs from a family. The rest are random expansions."""

_WITHOUT_LEAVES = 0.75
"""It leaves this share of its small graphs as drawn. The rest get many leaves at one vertex."""

_CENSUS_BATCH = 100
_RANDOM_BATCH = 25
_CORES = ("hypercube", "grid", "grid-3d", "expansion", "simplex", "young", "tree")
OPTIONS = {shortcuts: Options(shortcuts=shortcuts) for shortcuts in (False, True)}


@dataclass(frozen=True)
class Small:
    """A batch of census graphs on so many ``vertices``; or, if that is 0, of random graphs.

    ``numbers`` are their places in the census, or in the sequence that the ``seed`` gives.
    """

    vertices: int
    numbers: range
    seed: int
    max_weight: int

    @property
    def source(self) -> str:
        return "census" if self.vertices else "random"

    def __len__(self) -> int:
        return len(self.numbers)

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        return ((number, self._views(number)) for number in self.numbers)

    def _views(self, number: int) -> list[Instance]:
        """Return one graph from several basepoints, the last time with weights."""
        rng = np.random.default_rng([self.vertices or self.seed, number])
        has_near_ties = not self.vertices and number >= EXAMPLES and number % _PLAIN_EVERY > 0
        if n := self.vertices:
            graph = graph_of(classes_on(n)[number])
            options = [OPTIONS[False]] * 3  # With shortcuts, it would all go to brute force.
            roots = [n - 1, int(rng.integers(1, n - 1))] if n > 2 else [0, n - 1]
        else:
            graph = near_ties(rng) if has_near_ties else random_graph(rng)
            shortcuts = bool(rng.integers(2))
            options = [OPTIONS[shortcuts], OPTIONS[not shortcuts]]
            roots = [int(rng.integers(graph.n))]
        graphs = [graph, *(rerooted(graph, root, rng) for root in roots)]
        views = [Instance(one, options=own) for one, own in zip(graphs, options, strict=True)]
        weights = lopsided_weights(graph.n, rng) if has_near_ties else varied_weights(graph.n, rng)
        views[-1] = views[-1]._replace(weights=weights.clip(max=self.max_weight))
        return views


@dataclass(frozen=True)
class Given:
    """The views of one graph of the user's, and the calls to make before them."""

    views: tuple[Instance, ...]
    earlier: tuple[Instance, ...] = ()
    source = "given"

    def __len__(self) -> int:
        return 1

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        yield 0, list(self.views)


def small_graphs(census: int, examples: int, seed: int, max_weight: int) -> Iterator[Small]:
    """Yield batches of the census up to ``census`` vertices, then of the random graphs."""
    for n, graphs in enumerate(PUBLISHED[:census], 1):
        for first in range(0, graphs, _CENSUS_BATCH):
            yield Small(n, range(graphs)[first : first + _CENSUS_BATCH], seed, max_weight)
    for first in range(0, examples, _RANDOM_BATCH):
        yield Small(0, range(examples)[first : first + _RANDOM_BATCH], seed, max_weight)


def further_graphs(examples: int, seed: int, max_weight: int) -> Iterator[Small]:
    """Yield the random graphs that follow the first so many, without end."""
    for first in count(examples, _RANDOM_BATCH):
        yield Small(0, range(first, first + _RANDOM_BATCH), seed, max_weight)


def rerooted(graph: MedianGraph, root: int, rng: np.random.Generator) -> MedianGraph:
    """Renumber a graph at random, so that ``root`` becomes vertex 0, the basepoint."""
    ids = rng.permutation(graph.n)
    ids[ids.argmin()] = ids[root]
    ids[root] = 0
    return Instance(graph).renumbered(ids).graph


def varied_weights(n: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Draw small, dense weights or large, sparse ones. Each kind finds faults of its own."""
    if rng.integers(3):
        return rng.integers(rng.integers(2, 6), size=n)
    return rng.integers(2 * n + 1, size=n) * (rng.random(n) < 0.2)


def with_lengths(instance: Instance, number: int) -> Instance:
    """Draw lengths so short that many paths tie, or so long that they pass 32 bits."""
    if instance.lengths is not None:
        return instance
    graph = instance.graph
    rng = np.random.default_rng([number, graph.n, graph.m, instance.weights is None])
    longest = rng.choice([2, 5, 100, min(1 << 33, (1 << 44) // graph.n)])
    lengths = rng.integers(1, longest, graph.class_count, endpoint=True)
    if not rng.integers(4):
        lengths[rng.random(len(lengths)) < 0.8] = 1
    return instance._replace(lengths=lengths)


def near_ties(rng: np.random.Generator) -> MedianGraph:
    """Draw a shuffled graph in which many vertices are almost equally far out.

    It is a small core with paths and brooms hanging from it; see `with_legs`.
    """
    family = _CORES[rng.integers(len(_CORES))]
    size = int(4 * 20 ** rng.random())
    graph = with_legs(generate(family, size, int(rng.integers(1 << 32))), rng, most=200)
    return rerooted(graph, int(rng.integers(graph.n)), rng)


def random_graph(rng: np.random.Generator, most: int = 120) -> MedianGraph:
    """Draw an irregular graph or one of a family. Many leaves may then unbalance all classes."""
    size = int(5 * (most / 5) ** rng.random() ** 1.5)  # Small sizes are the most likely.
    seed = int(rng.integers(1 << 32))
    if rng.random() < _OF_A_FAMILY:
        drawn = [family for family in FAMILIES if family.drawn]
        graph = drawn[rng.integers(len(drawn))].sample(size, seed).graph
    else:
        dimension = int(rng.choice([2, 2, 3, 4, 8]))
        spread, elongation = rng.random(2) ** 0.5
        graph = random_expansion(
            size, dimension=dimension, spread=spread, elongation=0.8 * elongation, seed=seed
        )
    if graph.n > most // 6 or rng.random() < _WITHOUT_LEAVES:
        return graph
    hub = rng.integers(graph.n)
    leaves = np.arange(graph.n, graph.n * rng.integers(2, 12))
    spokes = np.column_stack([np.full_like(leaves, hub), leaves])
    return MedianGraph.from_edges(np.concatenate([graph.edges, spokes]))
