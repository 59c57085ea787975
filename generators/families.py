"""The table of families. The command line, the tests and the benchmarks all read it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import log, prod
from typing import NamedTuple

import numpy as np

from ..algorithms import MedianGraph
from ..algorithms.kernels import Ints
from .blueprint import (
    Blueprint,
    nearest,
    product,
    random_source,
    realise,
    require_room,
    vertex_ids,
    whole_number,
)
from .domains import random_domains
from .shapes.amalgams import gated_amalgam
from .shapes.expansions import random_expansion
from .shapes.squaregraphs import cogwheel, random_squaregraph
from .shapes.trees import caterpillar, path, random_tree, star

_Factors = Callable[[int, np.random.Generator], list[Blueprint]]


class Sample(NamedTuple):
    """A graph with the Cartesian factors that it was built from, if there are several.

    ``vertices[i, j, ...]`` is the vertex with those coordinates in the factors.
    """

    graph: MedianGraph
    factors: tuple[MedianGraph, ...]
    vertices: Ints


@dataclass(frozen=True)
class Family:
    """A named kind of median graph, available at any size."""

    name: str
    description: str
    _factors: _Factors

    def sample(self, size: int, seed: int = 0, *, shuffle: bool = True) -> Sample:
        """A graph within a factor of two of ``size`` vertices."""
        require_room(whole_number(size, "the size"), size)
        factors = self._factors(size, random_source(seed))
        graph = realise(product(factors), seed, shuffle)
        vertices = vertex_ids(graph.n, seed, shuffle).reshape([factor.n for factor in factors])
        return Sample(graph, tuple(map(realise, factors)) if len(factors) > 1 else (), vertices)


def find_family(name: str) -> Family:
    """A row of `FAMILIES`, or the Cartesian product of several, as in ``"tree*cogwheel"``."""
    rows = {family.name: family for family in FAMILIES}
    for part in name.split("*"):
        if part not in rows:
            raise ValueError(f"unknown family {part!r}; choose from {', '.join(rows)}")
    if name in rows:
        return rows[name]
    factors = _product_of(*(rows[part]._factors for part in name.split("*")))
    return Family(name, "a Cartesian product", factors)


def generate(family: str, size: int, seed: int = 0, *, shuffle: bool = True) -> MedianGraph:
    """A graph of the named family, within a factor of two of ``size`` vertices.

    Raises
    ------
    TooLargeError
        If it would not fit in memory.

    Examples
    --------
    >>> generate("hypercube", 1000)
    MedianGraph(n=1024, m=5120, dimension=10, class_count=10)
    """
    return find_family(family).sample(size, seed, shuffle=shuffle).graph


def _one(build: Callable[[int, np.random.Generator], Blueprint]) -> _Factors:
    return lambda size, rng: [build(size, rng)]


def _fixed(build: Callable[[int], Blueprint]) -> _Factors:
    return lambda size, _rng: [build(size)]


def _product_of(*kinds: _Factors) -> _Factors:
    """Share a size out evenly; each factor makes up for the rounding of those before it."""

    def factors(size: int, rng: np.random.Generator) -> list[Blueprint]:
        built: list[Blueprint] = []
        for remaining, kind in zip(range(len(kinds), 0, -1), kinds, strict=True):
            share = (size / prod(factor.n for factor in built)) ** (1 / remaining)
            built += kind(max(round(share), 1), rng)
        return built

    return factors


def _hypercube(size: int, _rng: np.random.Generator) -> list[Blueprint]:
    return [path(2)] * nearest(size, lambda dimension: 1 << dimension)


def _cogwheel(size: int) -> Blueprint:
    return cogwheel(max(size // 2, 4)) if size >= 7 else path(size)


def _turan(size: int, _rng: np.random.Generator) -> list[Blueprint]:
    """The simplex graph of a complete multipartite graph is the product of stars on its parts."""
    parts = max(round(log(size, 8)), 1)

    def sizes(vertices: int) -> Sequence[int]:
        return [1 + (vertices + part) // parts for part in range(parts)]

    return [star(n) for n in sizes(nearest(size, lambda vertices: prod(sizes(vertices))))]


def _amalgam(size: int, rng: np.random.Generator) -> Blueprint:
    kinds = ["hypercube", "fibonacci", "grid", "cogwheel", "grid-3d", "tree", "expansion"]
    kinds = kinds[-max(size // 12, 1) :]
    blocks: list[MedianGraph] = []
    for remaining, kind in zip(range(len(kinds), 0, -1), kinds, strict=True):
        share = (size - sum(block.n for block in blocks)) // remaining
        blocks.append(realise(product(find_family(kind)._factors(share, rng))))
    return gated_amalgam(blocks, rng)


_PATH, _STAR, _TREE = _fixed(path), _fixed(star), _one(random_tree)
_EXPANSION = _one(lambda size, rng: random_expansion(size, rng, 6, 0.6, 0.3))

FAMILIES: tuple[Family, ...] = (
    Family("expansion", "random convex expansions, up to dimension 6", _EXPANSION),
    Family(
        "cube-free",
        "random convex expansions, up to dimension 2",
        _one(lambda size, rng: random_expansion(size, rng, 2, 0.6, 0.3)),
    ),
    Family("tree", "a uniformly random tree", _TREE),
    Family("path", "a path", _PATH),
    Family("caterpillar", "a path with random leaves", _one(caterpillar)),
    Family("star", "one hub with leaves: no balanced class", _STAR),
    Family("grid", "a square grid", _product_of(_PATH, _PATH)),
    Family("grid-3d", "a cubic grid", _product_of(_PATH, _PATH, _PATH)),
    Family("grid-5d", "a grid of dimension 5", _product_of(*[_PATH] * 5)),
    Family("hypercube", "a hypercube", _hypercube),
    Family("two-trees", "the product of two random trees", _product_of(_TREE, _TREE)),
    Family("three-trees", "the product of three random trees", _product_of(_TREE, _TREE, _TREE)),
    Family("two-stars", "the product of two stars: no balanced class", _product_of(_STAR, _STAR)),
    Family("product", "a convex expansion times a tree", _product_of(_EXPANSION, _TREE)),
    Family("cogwheel", "a ring of squares around one hub", _fixed(_cogwheel)),
    Family("squaregraph", "a random squaregraph", _one(random_squaregraph)),
    Family("simplex", "the simplex graph of G(q, 0.3)", _one(random_domains.simplex)),
    Family("turan", "the simplex graph of a Turán graph: the most MOPs", _turan),
    Family(
        "fibonacci",
        "a Fibonacci cube",
        _fixed(lambda size: random_domains.bit_strings(size, cyclic=False)),
    ),
    Family(
        "lucas", "a Lucas cube", _fixed(lambda size: random_domains.bit_strings(size, cyclic=True))
    ),
    Family("amalgam", "seven other families, glued along cubes", _one(_amalgam)),
    Family("ideals", "the lattice of ideals of a random poset", _one(random_domains.ideals)),
    Family("2sat", "the solutions of a random 2-SAT formula", _one(random_domains.solutions)),
    Family(
        "haplotypes", "the median network of a simulated alignment", _one(random_domains.haplotypes)
    ),
)
