"""Compile the kernels of many variants on all cores, before one worker would do so in turn."""

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from ..algorithms.kernels.caching import cache_home
from ..algorithms.kernels.compiling import JIT_DISABLED
from ..generators import FAMILIES, generate
from .entrants.entrant import Entrant
from .faults.calls import Instance, failure_of
from .observer import Observer
from .workers.environment import digest, environment
from .workers.pool import Pool, open_pool

_WORTH_IT, _SIZE = 6, 300
_SHAPES = ("grid", "simplex", "fibonacci", "hypercube[8]*tree[300]+path[2]")
"""Between them they reach every kernel of most variants. What is left compiles when it is met."""


class _Task(NamedTuple):
    """Without an entrant, it builds each family."""

    entrant: Entrant | None
    weighted: bool


def warm_up(entrants: Collection[Entrant], weighted: bool, pool: Pool, observer: Observer) -> None:
    """Does nothing for a few variants, on a cluster, or if the cache has been filled for them."""
    ours = [entrant for entrant in entrants if entrant.kind == "variant"]
    if len(ours) < _WORTH_IT or pool.cluster or (os.cpu_count() or 1) < 2 or JIT_DISABLED:
        return
    names = [(entrant.problem, entrant.name) for entrant in ours]
    mark = cache_home() / f"filled-{digest(environment()['id'], names, weighted)}"
    with suppress(OSError):  # Without a cache, one process cannot compile for another.
        cache_home().mkdir(parents=True, exist_ok=True)
        if not mark.exists() and os.access(cache_home(), os.W_OK):
            _compile([_Task(entrant, weighted) for entrant in (None, *ours)], observer)
            mark.touch()


def _compile(tasks: Sequence[_Task], observer: Observer) -> None:
    observer.notice("Compiling the kernels, once: it takes about a minute.")
    with open_pool(quiet=True) as pool, observer.progress(len(tasks), "compilation") as advance:
        for _ in pool.map(_exercise, tasks):
            advance(1)


def _exercise(task: _Task) -> None:
    """Whatever goes wrong here is left to go wrong again where it counts."""
    for recipe in _SHAPES if task.entrant else [family.name for family in FAMILIES]:
        with suppress(Exception):
            graph = generate(recipe, _SIZE)
            if entrant := task.entrant:
                weights = np.arange(graph.n) % 3 if task.weighted and entrant.weighted else None
                failure_of(entrant, Instance(graph, weights), inf)
