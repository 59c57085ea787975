"""Every family at a million vertices."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np

from ... import algorithms
from ...algorithms import VARIANTS, DistanceOracle, Options, eccentricities
from ...generators import FAMILIES
from ..entrants.peers import find_peer
from ..running.cases import random_weights
from ..running.timing import timed
from .tools import Table, Yardstick, least_seconds, seconds_within

_RIVALS = [v for v in VARIANTS if v.problem == "eccentricities" and v.name not in ("auto", "morse")]
_QUERIES = 500_000


def tables(size: int) -> Iterator[Table]:
    measured = [_measure(family.name, size) for family in FAMILIES]
    speed, rivals, others = ([rows[i] for rows in measured] for i in range(3))
    means = [geometric_mean(column) for column in list(zip(*speed, strict=True))[4:]]
    yield Table(
        "Eccentricities from a sparse matrix",
        "In BFS units, recognition included. Weights are random, from 0 to 7. "
        "Generation is timed once.",
        (
            *("family", "n", "generated, s", "BFS, ms", "recognition", "morse", "auto"),
            *("weighted", "2 threads", "weighted, 2 threads"),
        ),
        [*speed, ("geometric mean", "", "", "", *means)],
    )
    yield Table(
        "`auto` against the others",
        "On a built graph, with one thread. `morse` runs to its end; any other variant is "
        "stopped at 1.2 times the best so far, and NetworKit at ten times our diameter or more. "
        "Converting the graph for NetworKit is not timed.",
        ("family", "auto, ms", "best other", "its ms", "ratio", "diameter, ms", "NetworKit, ms"),
        rivals,
    )
    yield Table(
        "Medians and the distance oracle",
        "On a built graph, in BFS units. The oracle is built once. "
        "Queries are random pairs in one batch.",
        (
            *("family", "median set", "weighted", "Wiener index", "weighted", "oracle"),
            *("bytes for each vertex", "thousand queries a second"),
        ),
        others,
    )


def _measure(family: str, size: int) -> tuple[list[Any], list[Any], list[Any]]:
    case = Yardstick(family, size)
    weights = random_weights(case.graph.n, 0)
    jobs: list[Callable[[], Any]] = [case.rebuilt, partial(case.solve, None, "morse")]
    jobs += [partial(case.solve, w, threads=threads) for threads in (1, 2) for w in (None, weights)]
    speed = [family, case.graph.n, case.generation, 1e3 * case.bfs, *map(case.units, jobs)]
    return speed, [family, *_against_others(case)], [family, *_other_problems(case, weights)]


def _against_others(case: Yardstick) -> list[Any]:
    auto = least_seconds(partial(eccentricities, case.graph))
    name, best = "morse", least_seconds(partial(eccentricities, case.graph, None, "morse"))
    for rival in _RIVALS:
        seconds = seconds_within(1.2 * best, partial(rival.run, case.graph))
        name, best = (rival.name, seconds) if seconds and seconds < best else (name, best)

    ours, theirs = least_seconds(partial(algorithms.diameter, case.graph)), "not installed"
    peer = find_peer("networkit")
    if peer.version:
        program, limit = peer.load(), max(10 * ours, 0.5)
        converted = program.convert(case.graph)
        seconds = seconds_within(limit, partial(program.solve, converted, None, Options()))
        theirs = f"over {1e3 * limit:,.0f}" if seconds is None else f"{1e3 * seconds:,.0f}"
    return [1e3 * auto, name, 1e3 * best, auto / best, 1e3 * ours, theirs]


def _other_problems(case: Yardstick, weights: Any) -> list[Any]:
    graph = case.graph
    medians = [
        case.units(partial(function, graph, w))
        for function in (algorithms.median_set, algorithms.wiener_index)
        for w in (None, weights)
    ]
    building, oracle = timed(partial(DistanceOracle, graph))
    us, vs = np.random.default_rng(0).integers(graph.n, size=(2, _QUERIES))
    rate = _QUERIES / least_seconds(partial(oracle.distances, us, vs), patience=0.3)
    return [*medians, building / case.bfs, oracle.nbytes / graph.n, rate / 1e3]
