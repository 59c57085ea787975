"""From the names on a command line to entrants, and from an entrant to a program."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from ...algorithms import VARIANTS, Options, Variant, find_variant
from ...generators import generate
from ..checking.problems import find_problem
from ..workers.pool import Pool
from ..workers.sandbox import Stopped, phase
from .entrant import Entrant, Program
from .peers import PEERS
from .plugins import inspect_plugin, load_plugin, packaged

_IMPORT_SECONDS = 15
_WARM_UP = (("grid", 100), ("cogwheel", 100), ("hypercube", 128), ("tree", 100))


def _of_variant(variant: Variant) -> Entrant:
    return Entrant(variant.problem, variant.name, "variant", variant.weighted)


def select(
    names: Sequence[str], problems: Sequence[str], pool: Pool, *, peers: bool, timeout: float
) -> list[Entrant]:
    """The named entrants, or else all variants, all packaged ones and, if asked, the peers."""
    for problem in problems:
        find_problem(problem)
    known = [_of_variant(variant) for variant in VARIANTS]
    if "diameter" in problems:  # Any algorithm for eccentricities gives it, if asked by name.
        solves_all = (v.name for v in VARIANTS if v.problem == "eccentricities" and v.name in names)
        known += [_of_variant(find_variant("diameter", name)) for name in solves_all]
    known += [Entrant(p.problem, p.name, "peer", False, p.version) for p in PEERS]

    chosen = [] if names else [entrant for entrant in known if peers or entrant.kind == "variant"]
    for name in names or packaged():
        if found := [entrant for entrant in known if entrant.name == name]:
            chosen += found
        elif ":" in name or name in packaged():
            chosen.append(_plugin(name, pool, timeout))
        else:
            choices = ", ".join(dict.fromkeys([*(e.name for e in known), *packaged()]))
            raise ValueError(
                f"unknown algorithm {name!r}; choose from {choices}, or give path/file.py:function"
            )
    chosen = [e for e in dict.fromkeys(chosen) if not problems or e.problem in problems]
    if not chosen:
        raise ValueError(f"none of these algorithms solves {', '.join(problems)}")
    return chosen


def _plugin(name: str, pool: Pool, timeout: float) -> Entrant:
    entrant = pool.call(_inspect, name, max(timeout, _IMPORT_SECONDS))
    if isinstance(entrant, Stopped):
        return Entrant("eccentricities", name, "plug-in", False, entrant.reason)
    return entrant


def _inspect(name: str, seconds: float) -> Entrant:
    phase(None, seconds)
    return inspect_plugin(name)


@cache
def load(entrant: Entrant) -> Program:
    if entrant.kind == "plug-in":
        return load_plugin(entrant)
    if entrant.kind == "peer":
        return next(peer for peer in PEERS if peer.name == entrant.name).load()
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
    allow(max(timeout, _IMPORT_SECONDS) if foreign else None)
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
                load(entrant).answer(graph, weights, Options())
