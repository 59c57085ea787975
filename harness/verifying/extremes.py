"""Series of ever larger graphs, which go to the limits at which real code breaks.

There are three kinds of series:

- Growing series pass 8 bits at 300 vertices, Python's recursion limit at 1,100, dimension 12 at
  4,200, and 15 and 16 bits at 34,000 and 70,000. A few go on past 2²⁰ vertices, which is where many
  static arrays end. Each of their graphs is also tried with the greatest weights and lengths.
- Exact series hit a boundary: a size, diameter, degree or number of classes is just below it, at
  it, and just above. The boundaries are the ends of the integer types, and a user's own constants.
- Series of numbers put such boundaries on the weights and lengths of small graphs.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations, product
from typing import Literal, NamedTuple

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.kernels import Longs
from ...generators import generate
from ...generators.blueprint import Blueprint, glued, realise
from ..checking.facts import Facts
from ..model import Instance
from .instances import OPTIONS, random_graph

MAX_WEIGHT = 1 << 40
"""The default for the greatest weight. A float64 then holds any eccentricity exactly."""

_MILLION = 1_100_000
_ALL_SIZES = (300, 1100, 4200, 17_000, 34_000, 70_000, 140_000, 280_000, _MILLION)
_USUAL_SIZES = (300, 1100, 4200, 17_000, 110_000)
_CUBES = (256, 1024, 4096, 8192, 16_384, 65_536, 131_072)

_GRAPH_BOUNDARIES = tuple(1 << bits for bits in (4, 5, 6, 7, 8, 15, 16))
_NUMBER_BOUNDARIES = tuple(1 << bits for bits in (7, 8, 15, 16, 24, 31, 32, 53, 62))
"""Integer types end at or near these, and so do the exact integers of float32 and float64."""

_LONGEST_SUM = 1 << 50
"""The lengths of a graph add up to less, so that a float64 holds a distance plus a weight."""

_SHUFFLED_UP_TO = 5000
"""A graph of an exact series is also tried renumbered, if it has at most this many vertices."""

_ONLY_TREES_FROM = 100_000
"""A user's constant that is at least this large is tried only on paths and stars."""

_VERTICES_FOR_CONSTANTS = 10_000_000
"""The graphs for a user's constants have at most so many vertices in all."""


class Series(NamedTuple):
    """Graphs of one recipe, at growing sizes.

    A main series has a ``share``: each of its graphs may take that share of the algorithm's
    remaining time. A lesser series has none, and all those divide a part of the time among them.

    A ``plain`` series has its vertices in their natural order. The others are shuffled, and have
    large weights. With a ``core``, a graph of the recipe hangs from each vertex of that small
    graph.
    """

    recipe: str
    plain: bool = False
    sizes: tuple[int, ...] = _USUAL_SIZES
    share: float | None = None
    core: str = ""
    kind: Literal["growing", "exact", "numbers"] = "growing"

    def __str__(self) -> str:
        return f"a {self.recipe} on each vertex of {self.core}" if self.core else self.recipe


_ATOMS = ("path", "star", "hypercube")
"""Each is extreme in one way: in its diameter, its degree or its dimension."""

_CORES = ("path[2]", "path[3]", "hypercube[4]", "hypercube[8]")


def _joined_atoms() -> Iterator[Series]:
    """Join the atoms in every simple way, so that each extreme meets each other, and itself."""
    for count in 2, 3:
        for factors in combinations_with_replacement(_ATOMS, count):
            is_mixed_or_pure = count == 2 or len(set(factors)) != 2
            if is_mixed_or_pure and set(factors) != {"hypercube"}:
                yield Series("*".join(factors), plain=count == 2)
    for first, second in permutations(_ATOMS, 2):
        yield Series(f"{first}@{second}", plain=True, sizes=(600, 2200, 8400, 140_000))
    for core, atom in product(_CORES, ("star", "path")):
        # The largest size gives each of four hubs a degree above 2¹⁶.
        largest = 280_000 if atom == "star" else 70_000
        yield Series(atom, core=core, sizes=(1100, 4200, 17_000, largest))


SERIES = (
    Series("path", plain=True, sizes=_ALL_SIZES, share=1 / 2),
    Series("star", plain=True, sizes=_ALL_SIZES, share=1 / 3),
    Series("hypercube", plain=True, sizes=_CUBES, share=1 / 3),
    *map(Series, _ATOMS),
    Series("tree", sizes=(*_USUAL_SIZES, _MILLION)),
    Series("caterpillar", plain=True),
    Series("grid", plain=True, sizes=(300, 4200, 70_000, _MILLION)),
    Series("path[2]*path", plain=True, sizes=(*_USUAL_SIZES[:-1], 140_000)),
    Series("cogwheel", sizes=(600, *_USUAL_SIZES[1:-1], 140_000)),
    Series("expansion"),
    Series("expansion:dimension=16,spread=0.9", plain=True),
    Series("simplex"),
    Series("fibonacci"),
    Series("hypercube[n^0.6]*tree"),
    Series("hypercube+path+star", plain=True, sizes=(900, 3300, 13_000, 50_000, 210_000)),
    Series("hypercube[n/2]@(star+path+tree)", sizes=(600, 2200, 8400, 34_000, 140_000)),
    *_joined_atoms(),
)


class _Shape(NamedTuple):
    """A recipe for an exact series. Its sizes are each boundary plus each of the ``offsets``."""

    recipe: str
    offsets: tuple[int, ...]
    share: float | None = None


_TREES = (
    _Shape("path", (-1, 0, 1, 2), share=1 / 4),  # It has n vertices, and the diameter n − 1.
    _Shape("star", (-1, 0, 1, 2), share=1 / 4),  # It has n vertices, and the degree n − 1.
)
_SHAPES = (
    *_TREES,
    _Shape("path[2]*path[n]", (-1, 0, 1)),  # It has the diameter n, and n classes.
    _Shape("path[2]*star[n]", (-1, 0, 1)),  # It has the degree n, and n classes.
    _Shape("hypercube[4]+path", (-1, 0, 1)),  # It has n vertices, and n edges.
    _Shape("hypercube[n/2]+tree", (-1, 0, 1)),  # It has n vertices, and a high dimension.
    _Shape("hypercube[16]+star", (11, 12, 13)),  # It has n − 12 classes, of which four cross.
)
"""Code often treats trees apart, so each quantity is also hit by a graph with a square."""


@dataclass(frozen=True)
class Step:
    """One size of a series.

    It is one graph; or, in a series of numbers, some small graphs whose weights or lengths are near
    ``size``.
    """

    series: Series
    size: int
    seed: int
    max_weight: int
    source = "extreme"

    def __len__(self) -> int:
        return 1

    def __str__(self) -> str:
        if self.series.kind == "numbers":
            return f"{self.series.recipe} near {self.size:,}"
        return f"{self.series} at size {self.size:,}"

    @property
    def vertices(self) -> int:
        """Roughly the size of its graphs, by which their time is predicted."""
        return 1 if self.series.kind == "numbers" else self.size

    def graphs(self) -> Iterator[tuple[int, list[Instance]]]:
        """Yield the number of each graph, and the instances on it that are to be tried."""
        rng = np.random.default_rng([self.seed, self.size, *str(self.series).encode()])
        if self.series.kind == "numbers":
            near = _weights_near if self.series.recipe == "weights" else _lengths_near
            yield from enumerate(near(self.size, self.max_weight, rng))
            return
        graph = self._graph()
        if self.series.kind == "exact":
            views = [Instance(graph)]
            if graph.n <= _SHUFFLED_UP_TO:
                shuffled = Instance(graph).renumbered(rng.permutation(graph.n))
                views.append(shuffled._replace(weights=rng.integers(2, size=graph.n)))
        elif self.series.plain:
            views = [Instance(graph), _heaviest(graph, self.max_weight, rng)]
        else:
            # These limits are just beyond 16 bits, the integers of a float32, and 32 bits.
            heaviest = min(1 << int(rng.choice([17, 25, 33])), self.max_weight)
            weights = _weights(graph, heaviest, int(rng.integers(4)), rng)
            views = [Instance(graph, weights), _heaviest(graph, self.max_weight, rng)]
        yield 0, views

    def _graph(self) -> MedianGraph:
        series = self.series
        if not series.core:
            return generate(series.recipe, self.size, self.seed, shuffle=not series.plain)
        core = generate(series.core, 1, shuffle=False)
        limb = generate(series.recipe, self.size // core.n, shuffle=False)
        whole = Blueprint(core.n, core.edges)
        for vertex in range(core.n):
            whole = glued(whole, Blueprint(limb.n, limb.edges), at=vertex)
        return realise(whole, self.seed, shuffle=True)


def levels(seed: int, max_weight: int, constants: Sequence[int] = ()) -> list[list[Step]]:
    """Return all the steps, grouped by the order of magnitude of their graphs, the smallest first.

    The ``constants`` are further boundaries, the most promising first.
    """
    found = defaultdict[int, list[Step]](list)
    for series in (*_of_numbers(constants, max_weight), *_exact(constants), *SERIES):
        for size in series.sizes:
            step = Step(series, size, seed, max_weight)
            found[step.vertices.bit_length()].append(step)
    return [steps for _, steps in sorted(found.items())]


def _of_numbers(constants: Collection[int], max_weight: int) -> Iterator[Series]:
    """Yield the series for weights and the one for lengths. Their sizes are the boundaries."""
    for name, most in ("weights", max_weight), ("lengths", MAX_WEIGHT):
        boundaries = sorted({min(one, most) for one in (*_NUMBER_BOUNDARIES, *constants)})
        yield Series(name, sizes=tuple(boundaries), share=1 / 4, kind="numbers")


def _exact(constants: Sequence[int]) -> Iterator[Series]:
    """Yield an exact series for each shape, with as many of the user's constants as fit."""
    boundaries = {shape: set(_GRAPH_BOUNDARIES) for shape in _SHAPES}
    vertices_left = _VERTICES_FOR_CONSTANTS
    for constant in constants:
        shapes = _SHAPES if constant < _ONLY_TREES_FROM else _TREES
        vertices = constant * sum(len(shape.offsets) for shape in shapes)
        if constant not in _GRAPH_BOUNDARIES and vertices <= vertices_left:
            vertices_left -= vertices
            for shape in shapes:
                boundaries[shape].add(constant)
    for shape, own in boundaries.items():
        sizes = sorted({boundary + offset for boundary in own for offset in shape.offsets})
        yield Series(shape.recipe, plain=True, sizes=tuple(sizes), share=shape.share, kind="exact")


def _tiny_graphs() -> list[MedianGraph]:
    return [generate(recipe, 1, shuffle=False) for recipe in _CORES[:3]]


def _near(boundary: int, least: int, most: int) -> range:
    """Return the numbers around a boundary, within the given limits.

    They start far enough below that a number plus a distance in a tiny graph hits it too.
    """
    return range(max(boundary - 3, least), min(boundary + 1, most) + 1)


def _weights_near(boundary: int, most: int, rng: np.random.Generator) -> Iterator[list[Instance]]:
    """Yield tiny graphs with one weight near the boundary, then random ones weighted up to it."""
    for graph in _tiny_graphs():
        views = []
        for weight, others in product(_near(boundary, 0, most), (0, 1)):
            weights = np.full(graph.n, others)
            weights[0] = weight
            views.append(Instance(graph, weights))
        yield views
    for pattern in range(12):
        graph = random_graph(rng)
        weights = _weights(graph, boundary, pattern % 4, rng)
        yield [Instance(graph, weights, options=OPTIONS[pattern % 2 == 0])]


def _lengths_near(boundary: int, _most: int, _rng: np.random.Generator) -> Iterator[list[Instance]]:
    """Yield tiny graphs in which one class's length is near the boundary, and the rest are 1."""
    for graph in _tiny_graphs():
        ones = [1] * (graph.class_count - 1)
        lengths = _near(boundary, 1, _LONGEST_SUM)
        yield [Instance(graph, lengths=np.array([length, *ones])) for length in lengths]


def _heaviest(graph: MedianGraph, max_weight: int, rng: np.random.Generator) -> Instance:
    """Give every vertex nearly the greatest weight, and every class nearly the greatest length."""
    longest = min(MAX_WEIGHT, _LONGEST_SUM // max(graph.class_count, 1))
    weights = np.maximum(max_weight - rng.integers(3, size=graph.n), 0)
    return Instance(graph, weights, longest - rng.integers(3, size=graph.class_count))


def _weights(graph: MedianGraph, heaviest: int, pattern: int, rng: np.random.Generator) -> Longs:
    """Draw weights up to ``heaviest``, in one of four patterns.

    Pattern 0 is uniform. In pattern 1 all weights are nearly the greatest, so that their last bits
    decide. Pattern 2 has a few heavy vertices. In pattern 3, two distant vertices have weights that
    differ by 1, and the others have 0.
    """
    n = graph.n
    if pattern == 0:
        return rng.integers(heaviest, size=n, endpoint=True)
    close = np.maximum(heaviest - rng.integers(5, size=n), 0)
    if pattern == 1:
        return close
    if pattern == 2:
        return np.where(rng.random(n) < 0.02 + 1 / n, close, rng.integers(2, size=n))
    facts = Facts(Instance(graph))
    one_end = int(facts.search(0).distance.argmax())
    other_end = int(facts.search(one_end).distance.argmax())
    weights = np.zeros(n, np.int64)
    weights[[one_end, other_end]] = heaviest, heaviest - 1
    return weights
