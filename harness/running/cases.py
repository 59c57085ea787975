"""The graphs of a run, as recipes that a worker can follow."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...generators import Family, Sample, find_family
from ...generators.families import NAMES
from ...generators.recipes import built_by, runs_outside_code
from ..entrants.transport import unpack
from ..files.formats import read_graph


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

    @property
    def outside(self) -> bool:
        """Whether a user's code builds it."""
        return bool(self.pickled) or (not self.saved and runs_outside_code(self.family, NAMES))

    def sample(self) -> Sample:
        if self.saved:
            graph = read_graph(self.saved).graph
            return Sample(graph, (), np.arange(graph.n, dtype=np.int32))
        if self.pickled:
            factors = built_by(self.family, partial(unpack, self.pickled))
            return Family(self.family, "", factors).sample(self.size, self.seed)
        return find_family(self.family).sample(self.size, self.seed)

    def weights(self, n: int) -> NDArray[np.int64] | None:
        rng = np.random.default_rng([self.seed, n])
        return rng.integers(self.max_weight + 1, size=n) if self.max_weight else None
