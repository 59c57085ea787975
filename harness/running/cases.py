"""The graphs of a run, as recipes that a worker can follow."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...algorithms import MedianGraph
from ...generators import Family, Sample, find_family
from ...generators.families import NAMES
from ...generators.recipes import built_by, runs_outside_code
from ..checking.facts import Facts
from ..entrants.transport import unpack
from ..files.formats import read_graph
from ..files.reading import ReadOptions

_LONGEST = 100


@dataclass(frozen=True)
class Case:
    """A graph of a family. Weights go up to ``max_weight``; 0 means that there are none.

    ``pickled`` is the function of a family that has no name to be found by. ``saved`` is a copy of
    a user's graph: ``family`` then names its file or folder, and ``graph`` its place there.
    """

    family: str
    size: int
    seed: int
    max_weight: int = 0
    pickled: bytes | None = field(default=None, repr=False)
    saved: str | None = None
    graph: str = ""
    has_lengths: bool = False
    shuffle: bool = True

    @property
    def title(self) -> str:
        return self.family if self.shuffle else f"{self.family}, in natural order"

    @property
    def outside(self) -> bool:
        """Whether a user's code builds it."""
        return bool(self.pickled) or (not self.saved and runs_outside_code(self.family, NAMES))

    def sample(self) -> Sample:
        if self.saved:
            graph = read_graph(self.saved, ReadOptions(lengths=False)).graph
            return Sample(graph, (), np.arange(graph.n, dtype=np.int32))
        if self.pickled:
            family = Family(self.family, "", built_by(self.family, partial(unpack, self.pickled)))
        else:
            family = find_family(self.family)
        return family.sample(self.size, self.seed, shuffle=self.shuffle)

    def facts(self, graph: MedianGraph, with_lengths: bool) -> Facts:
        """Its graph with its weights; and with the lengths of its file, or else drawn ones."""
        rng, lengths = np.random.default_rng([self.seed, graph.n]), None
        weights = rng.integers(self.max_weight + 1, size=graph.n) if self.max_weight else None
        if with_lengths and self.saved and self.has_lengths:
            lengths = read_graph(self.saved, ReadOptions(lengths=True)).lengths
        if with_lengths and lengths is None:
            rng = np.random.default_rng([self.seed, graph.n, _LONGEST])
            lengths = rng.integers(1, _LONGEST, graph.class_count, endpoint=True)
        return Facts(graph, weights, lengths)
