"""From the names and functions that a caller gives to entrants."""

import hashlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...algorithms import VARIANTS, Variant, find_variant
from ...generators.importing import NotFoundError
from ..checking.problems import find_problem
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from ..workers.worker import deadline
from .entrant import Entrant
from .loading import IMPORT_SECONDS
from .peers import PEERS
from .plugins import function_of, packaged, takes_weights
from .programs import PREFIX, accepts_weights
from .transport import name_of, pack

Algorithm = str | Callable[..., Any]


class _Inspection(NamedTuple):
    entrant: Entrant
    seconds: float


def _of_variant(variant: Variant) -> Entrant:
    return Entrant(variant.problem, variant.name, "variant", variant.weighted, "", variant.threaded)


def select(
    given: Sequence[Algorithm], problems: Sequence[str], pool: Pool, *, peers: bool, timeout: float
) -> list[Entrant]:
    """The given entrants, or else all variants, all packaged ones and, if asked, the peers."""
    for problem in problems:
        find_problem(problem)
    known = [_of_variant(variant) for variant in VARIANTS]
    if "diameter" in problems:  # Any algorithm for eccentricities gives it, if asked by name.
        solves_all = (v.name for v in VARIANTS if v.problem == "eccentricities" and v.name in given)
        known += [_of_variant(find_variant("diameter", name)) for name in solves_all]
    known += [Entrant(p.problem, p.name, "peer", False, p.version, p.threaded) for p in PEERS]
    taken = {*(entrant.name for entrant in known), *packaged()}
    # What a function solves if it does not say.
    presumed = problems[0] if given and len(set(problems)) == 1 else "eccentricities"

    chosen = [] if given else [entrant for entrant in known if peers or entrant.kind == "variant"]
    for one in given or packaged():
        if callable(one):
            chosen.append(of_function(one, presumed, {*taken, *(e.name for e in chosen)}))
        elif not isinstance(one, str):
            raise TypeError(f"an algorithm is a name or a function, not {type(one).__name__}")
        elif one.startswith(PREFIX):
            chosen += [Entrant(problem, one, "program") for problem in problems or [presumed]]
        elif found := [entrant for entrant in known if entrant.name == one]:
            chosen += found
        elif ":" in one or one in packaged():
            chosen.append(Entrant(presumed, one, "plug-in"))
        else:
            raise ValueError(
                f"unknown algorithm {one!r}; choose from "
                f"{', '.join(dict.fromkeys([*(e.name for e in known), *packaged()]))}, "
                f"or give path/file.py:function or {PREFIX}./program"
            )
    chosen = [_inspected(e, pool, timeout) if e.outside else e for e in dict.fromkeys(chosen)]
    chosen = [entrant for entrant in chosen if not problems or entrant.problem in problems]
    if not chosen:
        raise ValueError(
            f"none of these algorithms solves {', '.join(problems)}; "
            f"a function of yours says so by function.problem = {problems[0]!r}"
        )
    return chosen


def of_function(function: Callable[..., Any], problem: str, taken: Collection[str] = ()) -> Entrant:
    pickled = pack(function)
    version = hashlib.sha256(pickled).hexdigest()[:12]
    return Entrant(problem, free_name(function, taken), "plug-in", version=version, pickled=pickled)


def free_name(function: Callable[..., Any], taken: Collection[str]) -> str:
    names = (name_of(function) + f" #{i}" * (i > 1) for i in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


def _inspected(entrant: Entrant, pool: Pool, timeout: float) -> Entrant:
    seconds = timeout if entrant.kind == "program" else max(timeout, IMPORT_SECONDS)
    found = pool.call(_inspect, _Inspection(entrant, seconds))
    return entrant if isinstance(found, Stopped) else found


def _inspect(task: _Inspection) -> Entrant:
    """What the code solves. If it fails here, it is left to fail again where that counts."""
    entrant = task.entrant
    try:
        with deadline(task.seconds):
            if entrant.kind == "program":
                announced = accepts_weights(entrant)
            else:
                function = function_of(entrant)
                announced = takes_weights(function)
                entrant = replace(entrant, problem=getattr(function, "problem", entrant.problem))
    except NotFoundError:
        raise
    except BaseException:
        return entrant
    weighted = any(v.weighted for v in VARIANTS if v.problem == find_problem(entrant.problem).name)
    return replace(entrant, weighted=announced and weighted)
