"""How the specialised algorithms grow, on the graphs that they are meant for."""

from collections.abc import Iterator
from functools import partial
from math import log
from typing import Any

import numpy as np

from ...algorithms import (
    NotApplicableError,
    SubsetEccentricity,
    TreeSystem,
    eccentricities,
    find_variant,
)
from ...generators import FAMILIES, generate, hypercube
from ...generators.split_graphs import embedded_split_graph
from ..entrants.peers import find_peer
from ..running.timing import timed
from .tools import Table, Yardstick, least_seconds, seconds_within

_CLAIMS = (  # problem, variant, families, and the share of the full size that it is run up to
    ("eccentricities", "fpt", ("grid", "tree", "cogwheel", "star"), 1),
    ("eccentricities", "simplex", ("simplex", "fibonacci", "cogwheel"), 1),
    ("diameter", "cube-free", ("grid", "two-trees", "cogwheel", "cube-free"), 1),
    ("eccentricities", "bounded-degree", ("grid", "grid-3d"), 1),
    ("eccentricities", "tree-product", ("two-trees", "three-trees"), 10),
    ("reach", "ladders", ("grid", "tree", "star", "cogwheel"), 10),
)
_IGRAPH_SOURCES = 256


def tables(size: int) -> Iterator[Table]:
    yield Table(
        "Near-linear work",
        "Work for each vertex at a hundredth of n, a tenth, and n; the exponent is that of the "
        "last step. The time is that of one call at n, on a built graph.",
        ("variant", "family", "n", "n / 100", "n / 10", "n", "exponent", "seconds", "BFS units"),
        [
            _growth(problem, name, family, size // share)
            for problem, name, families, share in _CLAIMS
            for family in families
        ],
    )
    dimension = max(size.bit_length() - 4, 1)
    yield Table(
        f"The {dimension}-cube",
        "`apsp` is stopped at ten times the slowest of the others.",
        ("variant", "seconds"),
        _on_a_hypercube(dimension),
    )
    if find_peer("igraph").version:
        n = 1 << dimension - 1
        yield Table(
            f"Against igraph, at about {n:,} vertices",
            f"igraph runs one search for each vertex; its time is scaled up from {_IGRAPH_SOURCES} "
            "random ones, timed once. Ours includes recognition.",
            ("family", "igraph, s", "ours, ms", "speed-up"),
            [_against_igraph(family.name, n) for family in FAMILIES],
        )
    points = max(size // 1000, 20)
    yield Table(
        "Tree systems on split graphs",
        f"The hard instances, on {points:,} points: preprocessing and one query for each point, as "
        "steps for each point and in seconds, timed once. k grows until the memory budget "
        "refuses it.",
        ("operator", "k", "steps", "seconds"),
        [row for operator in ("sum", "min", "max") for row in _tree_systems(points, operator)],
    )
    yield Table(
        "Subset eccentricities",
        "On a random tree, for random subsets, through the Python interface. "
        "Preprocessing is timed once.",
        ("n", "preprocessing, s", "µs for 2 nodes", "µs for 100", "µs for 10,000"),
        [_subsets(n) for n in (size // 100, size // 10, size)],
    )


def _growth(problem: str, name: str, family: str, size: int) -> list[Any]:
    variant, case = find_variant(problem, name), Yardstick(family, size)
    graphs = [generate(family, size // 100), generate(family, size // 10), case.graph]
    runs = [timed(partial(variant.run, graph)) for graph in graphs]
    work, seconds = [outcome.work for _, outcome in runs], runs[2][0]
    exponent = log(work[2] / work[1]) / log(graphs[2].n / graphs[1].n)
    each = [steps / graph.n for steps, graph in zip(work, graphs, strict=True)]
    return [name, family, case.graph.n, *each, exponent, seconds, seconds / case.bfs]


def _on_a_hypercube(dimension: int) -> Iterator[tuple[str, Any]]:
    solve, slowest = partial(eccentricities, hypercube(dimension), None), 0.0
    for name in ("morse", "halfspace", "mop"):
        seconds = least_seconds(partial(solve, name))
        slowest = max(slowest, seconds)
        yield name, seconds
    limit = 10 * slowest
    yield "apsp", seconds_within(limit, partial(solve, "apsp")) or f"over {limit:.2g}"


def _against_igraph(family: str, n: int) -> list[Any]:
    case = Yardstick(family, n)
    theirs = find_peer("igraph").load().convert(case.graph)
    sources = np.random.default_rng(0).integers(case.graph.n, size=_IGRAPH_SOURCES).tolist()
    slow = timed(partial(theirs.eccentricity, sources))[0] * case.graph.n / _IGRAPH_SOURCES
    quick = least_seconds(case.solve)
    return [family, slow, 1e3 * quick, slow / quick]


def _tree_systems(n: int, operator: Any) -> Iterator[list[Any]]:
    for k in (1, 2, 4, 8, 16) if operator == "max" else range(1, 9):
        _, trees, points = embedded_split_graph(n, k, "sum" if operator == "sum" else "min")
        try:
            preparing, system = timed(partial(TreeSystem, trees, points, operator))
        except NotApplicableError:
            yield [operator, k, "refused", ""]
            return
        seconds = preparing + timed(system.eccentricities)[0]
        yield [operator, k, system.work / n, seconds]


def _subsets(n: int) -> list[Any]:
    preparing, tree = timed(partial(SubsetEccentricity, generate("tree", n)))
    subsets = (np.random.default_rng(0).integers(n, size=size) for size in (2, 100, 10_000))
    return [n, preparing, *(1e6 * least_seconds(partial(tree.query, u)) for u in subsets)]
