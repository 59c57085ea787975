"""From the names that a user gives to the pairs of entrants that are compared."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...algorithms import VARIANTS
from ..execution import sources
from ..execution.entrant import Entrant
from ..execution.plugins import free_name
from ..execution.selection import Algorithm, inspected, select
from ..execution.variants import RECOGNITION, WITH_RECOGNITION
from ..model import MAIN, InputError
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .request import Pair, Request
from .revisions import Revision


def rival_pairs(request: Request, pool: Pool) -> list[Pair]:
    """Pair OLD with NEW: for each problem that is named, or else for the first that both solve."""
    assert request.old is not None
    assert request.new is not None
    olds, news = (_entrants(one, request, pool) for one in (request.old, request.new))
    if not _matched(olds, news):
        # One side may take the other's problem, as a program does, or `morse` the diameter.
        olds += _for_problem_of(news[0], request.old, request, pool)
        news += _for_problem_of(olds[0], request.new, request, pool)
    if not (pairs := _matched(olds, news)):
        solved = (f"{side[0].name} solves {side[0].problem_name}" for side in (olds, news))
        raise InputError(f"they have no problem in common: {', and '.join(solved)}")
    if callable(request.new) and pairs[0].new.name == pairs[0].old.name:
        name = free_name(request.new, [pairs[0].old.name])
        pairs = [pair._replace(new=replace(pair.new, name=name)) for pair in pairs]
    return pairs if request.problems else pairs[:1]


def _entrants(algorithm: Algorithm, request: Request, pool: Pool) -> list[Entrant]:
    """Return the entrants that one name or function stands for, at most one for each problem."""
    if algorithm == RECOGNITION:
        return [Entrant("theta-classes", RECOGNITION, "variant")]
    if isinstance(algorithm, str) and algorithm.startswith(WITH_RECOGNITION):
        plain = _entrants(algorithm.removeprefix(WITH_RECOGNITION), request, pool)
        if plain[0].kind != "variant":
            raise InputError(f"{WITH_RECOGNITION} goes only before one of our own algorithms")
        return [replace(entrant, name=algorithm) for entrant in plain]
    return select(
        [algorithm],
        request.problems,
        pool,
        peers=False,
        timeout=request.timeout,
        checking=request.checking,
    )


def _for_problem_of(
    other: Entrant, algorithm: Algorithm, request: Request, pool: Pool
) -> list[Entrant]:
    """Return the algorithm's entrants for the other one's problem, if it can solve that."""
    try:
        return _entrants(algorithm, replace(request, problems=[other.problem_name]), pool)
    except InputError:
        return []


def _matched(olds: list[Entrant], news: list[Entrant]) -> list[Pair]:
    """Pair the entrants that solve the same problem, and give them their roles."""
    return [
        Pair(replace(old, role="old"), replace(new, role="new"))
        for new in news
        for old in olds
        if old.problem_name == new.problem_name
    ]


def revision_pairs(request: Request, revision: Revision, pool: Pool) -> list[Pair]:
    """Pair each algorithm at a revision with itself in the working tree."""
    pairs = []
    for entrant in _chosen(request, revision, pool):
        if entrant.kind == "peer" or not (entrant.outside or revision.is_of_medianbench):
            raise InputError(f"{entrant.name} is no part of the repository {revision.tree.folder}")
        old = replace(entrant, checkout=revision.copy, role="old")
        new = replace(entrant, checkout=revision.tree, role="new")
        if entrant.outside:
            new = _located(new, revision, pool, request.timeout)
            try:
                old = _located(old, revision, pool, request.timeout)
            except InputError as error:
                raise InputError(f"at {revision.name}: {error}") from error
        pairs.append(Pair(old, new))
    return pairs


def _chosen(request: Request, revision: Revision, pool: Pool) -> Iterator[Entrant]:
    """Yield the entrants to compare across revisions.

    If none is named, they are our variants for the named problems, or else recognition and our main
    variants.
    """
    if not request.algorithms and not revision.is_of_medianbench:
        raise InputError("--base needs an --algorithm, such as mine.py:f")
    if not request.algorithms and request.problems:
        everyone = select([], request.problems, pool, peers=False, timeout=request.timeout)
        yield from (entrant for entrant in everyone if entrant.kind == "variant")
        return
    for name in dict.fromkeys(request.algorithms or (RECOGNITION, *MAIN)):
        found = _entrants(name, request, pool)
        is_ours = any(variant.name == name.removeprefix(WITH_RECOGNITION) for variant in VARIANTS)
        yield from found[:1] if is_ours and not request.problems else found


class _Worker(NamedTuple):
    """A task that does nothing but select the worker of an owner."""

    owner: Hashable


def _files_used(_worker: _Worker) -> list[str]:
    return list(sources.used())


def _located(entrant: Entrant, revision: Revision, pool: Pool, timeout: float) -> Entrant:
    """Load a user's code, and check that it came from its checkout.

    Otherwise both sides could load the same files, and a version would be compared with itself.
    """
    assert entrant.checkout
    loaded = inspected(entrant, pool, timeout)
    used = pool.call(_files_used, _Worker(entrant.owner))
    if isinstance(used, Stopped) or loaded is entrant:
        return loaded  # It has failed. The survey will meet the failure again, and report it.
    files = {Path(file).resolve() for file in used}
    own = {file for file in files if file.is_relative_to(entrant.checkout.folder)}
    if not {file for file in own if "-packages" not in str(file)}:
        raise InputError(
            f"{entrant.name} uses no file of the repository {revision.tree.folder}, so it would "
            "be compared with itself. If its package is installed, install it as editable"
        )
    if entrant.checkout == revision.copy and (strays := sorted((files - own) & revision.tracked)):
        raise InputError(f"{entrant.name} has used {strays[0]} of the working tree")
    return loaded
