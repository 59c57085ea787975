"""Compile the kernels of many variants on all cores, before one worker would do so in turn."""

import os
from collections.abc import Collection
from contextlib import suppress
from math import inf

import numpy as np

from ...algorithms.kernels.compiling import JIT_DISABLED
from ...algorithms.kernels.sources import cache_home
from ...generators import FAMILIES, generate
from ...generators.machine import usable_cores
from ..model import Instance
from ..terminal import Terminal
from ..workers.environment import digest, environment
from ..workers.pool import Pool, open_pool
from .calls import check
from .entrant import Entrant

_WORTH_IT, _SIZE = 6, 300
_SHAPES = ("grid", "simplex", "fibonacci", "hypercube[8]*tree[300]+path[2]")
"""Between them they reach every kernel of most variants. What is left compiles when it is met."""


def warm_up(entrants: Collection[Entrant], weighted: bool, pool: Pool, terminal: Terminal) -> None:
    """This does nothing for a few variants, on a cluster, or if the cache is filled already."""
    ours = [entrant for entrant in entrants if entrant.kind == "variant"]
    if len(ours) < _WORTH_IT or pool.cluster or usable_cores() < 2 or JIT_DISABLED:
        return
    names = [(entrant.problem_name, entrant.name) for entrant in ours]
    mark = cache_home() / f"filled-{digest(environment()['id'], names, weighted)}"
    with suppress(OSError):  # Without a cache, one process cannot compile for another.
        cache_home().mkdir(parents=True, exist_ok=True)
        if not mark.exists() and os.access(cache_home(), os.W_OK):
            terminal.notice("Compiling the kernels, once: it takes up to a minute.")
            tasks = [(entrant, weighted) for entrant in (None, *ours)]
            progress = terminal.progress("Preparing", len(tasks), "algorithm")
            with open_pool(quiet=True) as own, progress as step:
                for _ in own.map(_exercise, tasks):
                    step(1)
            mark.touch()


def _exercise(task: tuple[Entrant | None, bool]) -> None:
    """Call the entrant, or without one build each family. A failure will recur where it counts."""
    entrant, weighted = task
    for recipe in _SHAPES if entrant else [family.name for family in FAMILIES]:
        with suppress(Exception):
            graph = generate(recipe, _SIZE)
            if entrant:
                instance = Instance(graph, np.arange(graph.n) % 3 if weighted else None)
                check(entrant, entrant.part_of(instance), inf)
