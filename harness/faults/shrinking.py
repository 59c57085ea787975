"""Make a counterexample small. Contracting a class or keeping one of its sides stays median."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...algorithms import NotApplicableError, NotMedianError
from ...generators import census
from ...generators.signatures import graph_of, signatures_of
from ..entrants.entrant import Entrant
from ..entrants.loading import ready
from ..workers.sandbox import phase
from .instances import Instance, rerooted
from .trials import FailedError, Finding, check

_EXHAUSTIVE_UP_TO = 9
_DELETE_UP_TO = 100
_BASEPOINTS = 3


class Shrinking(NamedTuple):
    entrant: Entrant
    finding: Finding
    timeout: float


def shrink(task: Shrinking) -> Finding:
    """A failure of the same kind that no single step makes smaller.

    The best so far is the note of each phase, so the parent still has it if the worker stops.
    """
    entrant, best, timeout = task
    ready(entrant, timeout, lambda seconds: phase(best, seconds))
    for candidates in (_one_step_smaller, _from_the_census, _one_step_smaller):
        while best.instance:
            smaller = _first_failure(entrant, candidates(best.instance), best, timeout)
            if smaller is None:
                break
            best = smaller
    return best


def _first_failure(
    entrant: Entrant, candidates: Iterator[Instance], best: Finding, timeout: float
) -> Finding | None:
    for instance in candidates:
        phase(best, timeout)
        try:
            check(entrant, instance)
        except NotApplicableError:
            continue
        except FailedError as failure:
            if failure.finding.kind == best.kind:
                return failure.finding
    return None


def _one_step_smaller(instance: Instance) -> Iterator[Instance]:
    graph, weights, shortcuts = instance
    if weights is not None:
        yield Instance(graph, None, shortcuts)
    rng = np.random.default_rng(0)
    for attempt in range(_BASEPOINTS):  # A fault often shows from some basepoints only.
        for signatures, kept in _minors(signatures_of(graph), graph.class_count):
            if attempt:
                order = rng.permutation(len(kept))
                signatures, kept = [signatures[i] for i in order], [kept[i] for i in order]
            yield Instance(
                graph_of(signatures), None if weights is None else weights[kept], shortcuts
            )
    if weights is not None and weights.any():
        yield Instance(graph, weights // 2, shortcuts)
        for v in np.flatnonzero(weights):
            for lighter in dict.fromkeys([0, weights[v] // 2, weights[v] - 1]):
                yield Instance(
                    graph, np.where(np.arange(graph.n) == v, lighter, weights), shortcuts
                )


def _minors(signatures: list[int], classes: int) -> Iterator[tuple[list[int], list[int]]]:
    """Halfspaces, contractions, a path and deletions, with the old vertex of each new one."""
    minors = []
    for bit in (1 << c for c in range(classes)):
        contracted: dict[int, int] = {}
        for v, signature in enumerate(signatures):
            contracted.setdefault(signature & ~bit, v)
        sides = [{s: v for v, s in enumerate(signatures) if s & bit == side} for side in (0, bit)]
        minors += [*sides, contracted]
    minors.append(_longest_path(signatures))
    for minor in sorted(minors, key=len):
        if len(minor) < len(signatures):
            yield list(minor), list(minor.values())
    for v in range(len(signatures) if len(signatures) <= _DELETE_UP_TO else 0):
        rest = signatures[:v] + signatures[v + 1 :]
        with suppress(NotMedianError):
            graph_of(rest)
            yield rest, [u for u in range(len(signatures)) if u != v]


def _longest_path(signatures: list[int]) -> dict[int, int]:
    """A shortest path between the ends of a double sweep."""
    end = max(signatures, key=lambda s: (s ^ signatures[0]).bit_count())
    at = max(signatures, key=lambda s: (s ^ end).bit_count())
    path = {at: signatures.index(at)}
    while at != end:
        left = (at ^ end).bit_count() - 1
        at = next(
            s for s in signatures if (s ^ at).bit_count() == 1 and (s ^ end).bit_count() == left
        )
        path[at] = signatures.index(at)
    return path


def _from_the_census(instance: Instance) -> Iterator[Instance]:
    """Steps can get stuck, so every smaller graph is tried too, from every basepoint."""
    rng = np.random.default_rng(0)
    for graph in census(min(instance.graph.n - 1, _EXHAUSTIVE_UP_TO)):
        for root in range(graph.n):
            yield Instance(rerooted(graph, root, rng), None, instance.shortcuts)
