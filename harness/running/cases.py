"""Recipes for the graphs of a run, and the suites that list them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...generators import Sample, find_family
from ..checking.references import Facts
from ..files.formats import read_graph


@dataclass(frozen=True)
class Case:
    """A graph of a family; or, with ``saved``, that of the input file which ``family`` names."""

    family: str
    size: int
    seed: int
    weighted: bool = False
    saved: str | None = None

    def build(self) -> tuple[Facts, Sample | None]:
        if self.saved:
            sample, graph = None, read_graph(self.saved).graph
        else:
            sample = find_family(self.family).sample(self.size, self.seed)
            graph = sample.graph
        return Facts(graph, random_weights(graph.n, self.seed) if self.weighted else None), sample


def random_weights(n: int, seed: int) -> np.typing.NDArray[np.int64]:
    """From 0 to 7: heavier weights would let a few vertices decide every eccentricity."""
    return np.random.default_rng([seed, n]).integers(8, size=n)


class Suite(NamedTuple):
    """An empty list of names means all. Repeats stop after ``patience`` seconds."""

    sizes: tuple[int, ...]
    timeout: float
    patience: float
    peers: bool
    families: tuple[str, ...] = ()
    algorithms: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()


SUITES = {
    "quick": Suite((50, 150, 450), timeout=20, patience=0.005, peers=False),
    "standard": Suite((256, 1024, 4096, 16384, 65536), timeout=2, patience=0.05, peers=True),
    "large": Suite(
        (1_000_000, 10_000_000),
        timeout=60,
        patience=0.3,
        peers=False,
        families=("expansion", "tree", "star", "grid"),
        algorithms=("auto", "bounds", "morse"),
        problems=("eccentricities",),
    ),
}
