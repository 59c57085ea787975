"""The small graphs of a campaign. A worker rebuilds each from the census or from a seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, Options
from ...generators import FAMILIES, generate, random_expansion
from ...generators.isomorphism_classes import PUBLISHED, classes_on
from ...generators.signatures import graph_of
from ..faults.calls import Instance

_CENSUS_BATCH, _RANDOM_BATCH = 100, 25
_DRAWN_FROM = FAMILIES[:24]  # A seed must keep giving the same graphs as the table grows.
OPTIONS = {shortcuts: Options(shortcuts=shortcuts) for shortcuts in (False, True)}


@dataclass(frozen=True)
class Small:
    """Graphs ``numbers`` of the census on ``key`` vertices, or of the random ones of that seed."""

    source: Literal["census", "random"]
    key: int
    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        return ((number, self._views(number)) for number in self.numbers)

    def _views(self, number: int) -> list[Instance]:
        """One graph from several basepoints. A census graph is always run with shortcuts off."""
        rng = np.random.default_rng([self.key, number])
        if self.source == "census":
            graph = graph_of(classes_on(self.key)[number])
            n, plain = graph.n, OPTIONS[False]
            roots = [n - 1, int(rng.integers(1, n - 1))] if n > 2 else [0, n - 1]
            return [
                Instance(graph, None, plain),
                Instance(rerooted(graph, roots[0], rng), None, plain),
                Instance(rerooted(graph, roots[1], rng), varied_weights(n, rng), plain),
            ]
        graph, shortcuts = random_graph(rng), bool(rng.integers(2))
        elsewhere = rerooted(graph, int(rng.integers(graph.n)), rng)
        return [
            Instance(graph, None, OPTIONS[shortcuts]),
            Instance(elsewhere, varied_weights(graph.n, rng), OPTIONS[not shortcuts]),
        ]


def small_graphs(census: int, examples: int, seed: int) -> Iterator[Small]:
    for n, count in enumerate(PUBLISHED[:census], 1):
        for lo in range(0, count, _CENSUS_BATCH):
            yield Small("census", n, range(lo, min(lo + _CENSUS_BATCH, count)))
    for lo in range(0, examples, _RANDOM_BATCH):
        yield Small("random", seed, range(lo, min(lo + _RANDOM_BATCH, examples)))


def rerooted(graph: MedianGraph, root: int, rng: np.random.Generator) -> MedianGraph:
    ids = rng.permutation(graph.n)
    ids[ids.argmin()], ids[root] = ids[root], 0
    return Instance(graph).renumbered(ids).graph


def varied_weights(n: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Small and dense, or large and sparse: each kind hides faults that the other finds."""
    if rng.integers(3):
        return rng.integers(rng.integers(2, 6), size=n)
    return rng.integers(2 * n + 1, size=n) * (rng.random(n) < 0.2)


def with_lengths(instance: Instance, number: int) -> Instance:
    """So short that many paths tie; or so long that they pass 32 bits; or with a few long ones."""
    graph = instance.graph
    rng = np.random.default_rng([number, graph.n, graph.m, instance.weights is None])
    longest = rng.choice([2, 5, 100, min(1 << 33, (1 << 44) // graph.n)])
    lengths = rng.integers(1, longest, graph.class_count, endpoint=True)
    if not rng.integers(4):
        lengths[rng.random(len(lengths)) < 0.8] = 1
    return instance._replace(lengths=lengths)


def random_graph(rng: np.random.Generator, most: int = 120) -> MedianGraph:
    """An irregular graph, a member of a family, or either with no balanced class."""
    size, seed = int(5 * (most / 5) ** rng.random() ** 1.5), int(rng.integers(1 << 32))
    if rng.random() < 0.3:
        graph = generate(_DRAWN_FROM[rng.integers(len(_DRAWN_FROM))].name, size, seed)
    else:
        dimension, (spread, elongation) = int(rng.choice([2, 2, 3, 4, 8])), rng.random(2) ** 0.5
        graph = random_expansion(
            size, dimension=dimension, spread=spread, elongation=0.8 * elongation, seed=seed
        )
    if graph.n > most // 6 or rng.random() < 0.75:
        return graph
    hub, leaves = rng.integers(graph.n), np.arange(graph.n, graph.n * rng.integers(2, 12))
    spokes = np.column_stack([np.full_like(leaves, hub), leaves])
    return MedianGraph.from_edges(np.concatenate([graph.edges, spokes]))
