"""The edges where real code breaks, as ladders of ever larger graphs.

Each rung passes a limit: 8 bits at 300, Python's recursion limit at 1,100, dimension 12 at 4,200,
15 and 16 bits at 34,000 and 70,000, and 16 bits for a radius at 140,000. Sums pass 32 bits on the
way, and so do weights.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph
from ...generators import generate
from ..checking.facts import Facts
from ..faults.calls import Instance
from .instances import OPTIONS, random_graph

MAX_WEIGHT = 1 << 40
"""By default. Eccentricities then stay within the integers of a float64."""

_EVERY_EDGE = (300, 1100, 4200, 17_000, 34_000, 70_000, 140_000)
_FEWER = (300, 1100, 4200, 17_000, 110_000)
_BITS = (7, 8, 15, 16, 24, 31, 32, 36, 53, 62)


class Ladder(NamedTuple):
    """``share`` is the part of an algorithm's remaining time that one rung may take.

    The lesser ladders have none of their own, and divide a part of the time among them.

    A plain ladder has its vertices in their natural order and no weights. The others are shuffled,
    and have large weights for those that take any.
    """

    recipe: str
    plain: bool = False
    sizes: tuple[int, ...] = _FEWER
    share: float | None = None


WEIGHTS = Ladder("weights", sizes=_BITS, share=1 / 4)
LADDERS = (
    WEIGHTS,
    Ladder("path", True, _EVERY_EDGE, 1 / 2),
    Ladder("star", True, _EVERY_EDGE, 1 / 3),
    Ladder("hypercube", True, (256, 1024, 4096, 8192, 16_384, 65_536, 131_072), 1 / 3),
    Ladder("path"),
    Ladder("star"),
    Ladder("hypercube"),
    Ladder("tree"),
    Ladder("caterpillar", True),
    Ladder("grid", True),
    Ladder("path[2]*path", True, (*_FEWER[:-1], 140_000)),
    Ladder("cogwheel", sizes=(600, *_FEWER[1:-1], 140_000)),
    Ladder("two-stars"),
    Ladder("expansion"),
    Ladder("expansion:dimension=16,spread=0.9", True),
    Ladder("simplex"),
    Ladder("fibonacci"),
    Ladder("hypercube[n^0.6]*tree"),
    Ladder("hypercube+path+star", True, (900, 3300, 13_000, 50_000, 210_000)),
    Ladder("hypercube[n/2]@(star+path+tree)", sizes=(600, 2200, 8400, 34_000, 140_000)),
)


@dataclass(frozen=True)
class Rung:
    """One graph of a ladder; or, of `WEIGHTS`, small graphs whose weights have ``size`` bits."""

    ladder: Ladder
    size: int
    seed: int
    max_weight: int
    source = "extreme"

    def __len__(self) -> int:
        return 1

    def __str__(self) -> str:
        if self.ladder == WEIGHTS:
            return f"weights of {self.size} bits"
        return f"{self.ladder.recipe} at size {self.size:,}"

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        rng = np.random.default_rng([self.seed, LADDERS.index(self.ladder), self.size])
        if self.ladder == WEIGHTS:
            for number in range(12):
                graph = random_graph(rng)
                weights = _weights(graph, min(1 << self.size, self.max_weight), number, rng)
                yield number, [Instance(graph, weights, OPTIONS[number % 2 == 0])]
        elif self.ladder.plain:
            yield 0, [Instance(generate(self.ladder.recipe, self.size, self.seed, shuffle=False))]
        else:
            graph = generate(self.ladder.recipe, self.size, self.seed)
            heaviest = min(1 << int(rng.choice([17, 25, 33])), self.max_weight)
            yield 0, [Instance(graph, _weights(graph, heaviest, int(rng.integers(4)), rng))]


def rungs(level: int, seed: int, max_weight: int) -> Iterator[Rung]:
    """One from each ladder that is so tall."""
    for ladder in LADDERS:
        needless = ladder == WEIGHTS and level and max_weight <= 1 << _BITS[:level][-1]
        if level < len(ladder.sizes) and not needless:
            yield Rung(ladder, ladder.sizes[level], seed, max_weight)


def _weights(
    graph: MedianGraph, heaviest: int, pattern: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Any at all; or so close that their last bits decide; or a few; or two that nearly tie."""
    n = graph.n
    if pattern % 4 == 0:
        return rng.integers(heaviest, size=n, endpoint=True)
    close = np.maximum(heaviest - rng.integers(5, size=n), 0)
    if pattern % 4 == 1:
        return close
    if pattern % 4 == 2:
        return np.where(rng.random(n) < 0.02 + 1 / n, close, rng.integers(2, size=n))
    facts, weights = Facts(graph), np.zeros(n, np.int64)
    one = int(facts.search(0).distance.argmax())
    weights[[one, int(facts.search(one).distance.argmax())]] = heaviest, heaviest - 1
    return weights
