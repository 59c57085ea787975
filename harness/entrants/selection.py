"""From the names on a command line to entrants."""

from collections.abc import Sequence

from ...algorithms import VARIANTS, Variant, find_variant
from ..checking.problems import find_problem
from ..workers.pool import Pool
from ..workers.sandbox import Stopped, phase
from .entrant import Entrant
from .loading import IMPORT_SECONDS
from .peers import PEERS
from .plugins import inspect_plugin, packaged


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
        raise ValueError(
            f"none of these algorithms solves {', '.join(problems)}; "
            f"a function of yours says so by function.problem = {problems[0]!r}"
        )
    return chosen


def _plugin(name: str, pool: Pool, timeout: float) -> Entrant:
    entrant = pool.call(_inspect, name, max(timeout, IMPORT_SECONDS))
    if isinstance(entrant, Stopped):
        return Entrant("eccentricities", name, "plug-in", False, entrant.reason)
    return entrant


def _inspect(name: str, seconds: float) -> Entrant:
    phase(None, seconds)
    return inspect_plugin(name)
