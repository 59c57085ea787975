"""Relations among an algorithm's own answers. They need no reference, so the graphs are larger."""

from collections.abc import Callable, Iterator

import numpy as np

from ...generators import cartesian_product
from ..checking.facts import Values
from ..entrants.entrant import Entrant
from ..faults.calls import Instance
from .instances import random_graph, varied_weights

NAMES = ("products", "renumbering", "neighbours", "constant")
_CONSTANT = 1000


def outcomes(
    entrant: Entrant, answer: Callable[[Instance], Values], seed: list[int]
) -> Iterator[tuple[str, bool]]:
    """Each property that the entrant's problem has, and whether it held on a random product."""
    problem, rng = entrant.checks, np.random.default_rng([*seed, 1])
    if problem.unit not in ("vertex", "graph"):
        return
    factors = [random_graph(rng, most=30), random_graph(rng, most=10)]
    graph = cartesian_product(*factors, shuffle=False)
    values = answer(Instance(graph))

    if problem.over_factors:
        parts = [answer(Instance(factor)) for factor in factors]
        yield "products", np.array_equal(values, problem.over_factors(factors, parts).ravel())

    ids = rng.permutation(graph.n)
    moved = answer(Instance(graph).renumbered(ids))
    yield "renumbering", np.array_equal(values, moved[ids] if problem.unit == "vertex" else moved)

    if problem.name == "eccentricities":
        yield "neighbours", bool((np.ptp(values[graph.edges], axis=1) <= 1).all())
        if entrant.weighted:
            weights = varied_weights(graph.n, rng)
            light, heavy = (answer(Instance(graph, weights + c)) for c in (0, _CONSTANT))
            yield "constant", np.array_equal(light + _CONSTANT, heavy)
