"""Inside a worker: from an entrant to a program that is compiled and ready to time."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from ...algorithms import Options, find_variant
from ...generators import generate
from .entrant import Entrant, Program
from .peers import find_peer
from .plugins import load_plugin

IMPORT_SECONDS = 15
_WARM_UP = (("grid", 100), ("cogwheel", 100), ("hypercube", 128), ("tree", 100))


@cache
def load(entrant: Entrant) -> Program:
    if entrant.kind == "plug-in":
        return load_plugin(entrant)
    if entrant.kind == "peer":
        return find_peer(entrant.name).load()
    variant = find_variant(entrant.problem, entrant.name)
    return Program(
        lambda graph: graph,
        lambda graph, weights, options: variant.run(graph, weights, options=options),
        variant.threaded,
    )


def ready(entrant: Entrant, timeout: float, allow: Callable[[float | None], None]) -> Program:
    """Load an entrant and let it compile, telling ``allow`` how long each step may take.

    Only other people's code gets a deadline here: it may hang on import, or on any graph.
    """
    foreign = entrant.kind == "plug-in"
    allow(max(timeout, IMPORT_SECONDS) if foreign else None)
    program = load(entrant)
    allow(timeout if foreign else None)
    _warm_up(entrant)
    return program


@cache
def _warm_up(entrant: Entrant) -> None:
    """Whatever fails here will fail again in a call that counts."""
    for family, size in _WARM_UP if entrant.kind == "variant" else [("path", 3)]:
        graph = generate(family, size)
        for weights in [None, graph._rooted.order.astype(int) % 3][: 1 + entrant.weighted]:
            with suppress(BaseException):
                load(entrant).run(graph, weights, Options())
