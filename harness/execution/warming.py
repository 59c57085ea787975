"""Compile the kernels of many variants in parallel, so that workers find them in the cache."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ... import algorithms
from ...algorithms import VARIANTS, MedianGraph, NotApplicableError, Options
from ...algorithms.kernels import CACHED_VERTICES, caching
from ...algorithms.kernels.compiling import JIT_DISABLED
from ...algorithms.kernels.sources import cache_home
from ...generators import FAMILIES, census, generate
from ...generators.machine import usable_cores
from ..files.codecs.bulk import read_bulk
from ..model import InputError, Instance
from ..terminal import Terminal
from ..workers.environment import digest, environment
from ..workers.pool import Pool, open_pool
from ..workers.sandbox import Stopped
from .calls import check
from .entrant import Entrant

_LEAST_VARIANTS = 6
"""With fewer variants than this, each is left to compile when it is first called."""

_SIZE = 300
_SHAPES = ("grid", "simplex", "fibonacci", "hypercube[8]*tree[300]+path[2]")
"""These graphs reach every kernel of most variants. Any other kernel compiles on its first call."""

_FURTHER_SHAPES = (
    "tree",
    "cogwheel",
    "expansion",
    "hard-auto",
    "hard-cuts",
    "hard-reach",
    "ideals",
)
"""`compile_all` also uses these graphs, to reach the rarer kernels."""

_LARGE_SHAPES = ("tree", "two-trees", "hard-cuts", "fibonacci")
_OPERATORS: tuple[Any, ...] = ("sum", "min", "max")
_LENGTHS = (1, 1 << 33, 0.5)
"""Kernels are compiled separately for lengths of 32 bits, of 64 bits, and real ones."""


class _Exercise(NamedTuple):
    """Call an entrant on some graphs; or, without one, build each family and call the library."""

    entrant: Entrant | None
    weighted: bool
    thorough: bool = False


def warm_up(entrants: Collection[Entrant], weighted: bool, pool: Pool, terminal: Terminal) -> None:
    """Compile the kernels of our variants among the entrants, in a pool of its own.

    This does nothing for a few variants, on a cluster or a single core, or if the cache is unusable
    or has been filled for these variants already.
    """
    ours = [entrant for entrant in entrants if entrant.kind == "variant"]
    if len(ours) < _LEAST_VARIANTS or pool.cluster or usable_cores() < 2 or _why_no_cache():
        return
    names = [(entrant.problem_name, entrant.name) for entrant in ours]
    mark = cache_home() / f"filled-{digest(environment()['id'], names, weighted)}"
    if not mark.exists():
        terminal.notice("Compiling the kernels, once: it takes up to a minute.")
        _exercise_all([_Exercise(entrant, weighted) for entrant in (None, *ours)], None, terminal)
        with suppress(OSError):
            mark.touch()


def compile_all(jobs: int | None, terminal: Terminal) -> None:
    """Fill the cache for every variant and public function, with all kinds of their inputs."""
    if reason := _why_no_cache():
        raise InputError(f"nothing can be compiled ahead of time: {reason}")
    entrants = [None, *map(Entrant.of, VARIANTS)]
    exercises = [_Exercise(entrant, weighted=True, thorough=True) for entrant in entrants]
    if stopped := _exercise_all(exercises, jobs or usable_cores(), terminal):
        raise ChildProcessError(f"not all was compiled: {stopped[0].reason}")
    terminal.notice(f"The kernels are in {cache_home()}.")


def _why_no_cache() -> str | None:
    """Say why processes cannot share compiled code through the cache, or return None."""
    if JIT_DISABLED:
        return "NUMBA_DISABLE_JIT is set"
    if not caching.is_usable():
        return "the cache does not work with this version of Numba"
    with suppress(OSError):
        cache_home().mkdir(parents=True, exist_ok=True)
    is_writable = cache_home().is_dir() and os.access(cache_home(), os.W_OK)
    return None if is_writable else f"{cache_home()} cannot be written; set NUMBA_CACHE_DIR"


def _exercise_all(
    exercises: list[_Exercise], jobs: int | None, terminal: Terminal
) -> list[Stopped]:
    stopped = []
    with (
        open_pool(jobs, quiet=True) as pool,
        terminal.progress("Preparing", len(exercises), "algorithm") as advance,
    ):
        for _, result in pool.map(_exercise, exercises):
            stopped += [result] if isinstance(result, Stopped) else []
            advance(1)
    return stopped


def _exercise(task: _Exercise) -> None:
    """Make calls that compile kernels. Failures are mostly left for a real call to report."""
    if task.entrant is None:
        calls = [partial(generate, family.name, _SIZE) for family in FAMILIES]
        for call in [*calls, *(_calls_of_the_library() if task.thorough else ())]:
            with suppress(Exception):
                call()
        return
    for recipe in (*_SHAPES, *_FURTHER_SHAPES) if task.thorough else _SHAPES:
        with suppress(Exception):
            graph = generate(recipe, _SIZE)
            instance = Instance(graph, np.arange(graph.n) % 3 if task.weighted else None)
            check(task.entrant, task.entrant.part_of(instance), inf)
            if task.thorough:
                _run_with_all_inputs(task.entrant, graph)
    if task.thorough and task.entrant.name == "auto" and task.entrant.problem.weighted:
        for recipe in _LARGE_SHAPES:  # Some steps run only on graphs beyond the processor's cache.
            _run_with_all_inputs(task.entrant, generate(recipe, 2 * CACHED_VERTICES))


def _run_with_all_inputs(entrant: Entrant, graph: MedianGraph) -> None:
    """Run a variant with each type of weights and lengths that it takes."""
    variant = algorithms.find_variant(entrant.problem_name, entrant.name)
    small = np.arange(graph.n) % 3
    all_weights = (None, small, small << 33, small / 2) if entrant.weighted else (None,)
    units = _LENGTHS if entrant.takes_lengths else ()
    all_lengths = [None, *(unit * (1 + np.arange(graph.class_count) % 3) for unit in units)]
    for weights, lengths, shortcuts in product(all_weights, all_lengths, (True, False)):
        if shortcuts or graph.n < CACHED_VERTICES:
            with suppress(ValueError, NotApplicableError):
                variant.run(graph, weights, lengths=lengths, options=Options(shortcuts=shortcuts))


def _calls_of_the_library() -> Iterator[Callable[[], object]]:
    """Yield a call of each public function that is no variant, and of the reader of large files."""
    graph = generate("expansion", _SIZE)
    tree = generate("tree", _SIZE)
    product_graph = generate("two-trees", _SIZE)
    large = generate("grid", 2 * CACHED_VERTICES)
    for function in (
        algorithms.cartesian_factors,
        algorithms.coordinates,
        algorithms.crossing_graph,
        algorithms.cube_counts,
        algorithms.diametral_pair,
        algorithms.halfspace_sizes,
        algorithms.hypercubes,
        algorithms.mops,
    ):
        yield from (partial(_consume, function, one) for one in (graph, product_graph))
    yield partial(algorithms.gates, graph, [0])
    yield partial(algorithms.convex_hull, graph, [0, 1])
    yield from (partial(MedianGraph.from_scipy, one.to_scipy()) for one in (graph, large))
    for edges in [(0, 1), (1, 2), (2, 0)], [(v, (v + 1) % 6) for v in range(6)]:
        yield partial(MedianGraph.from_edges, edges)  # The search for a witness has kernels too.
    yield partial(_consume, census, 6)
    yield partial(read_bulk, "a,b\nb,c", ",", True, 2, [(0, 1)])
    yield partial(_query_trees, tree)


def _consume(function: Callable[[Any], Any], argument: Any) -> None:
    if isinstance(result := function(argument), Iterator):
        list(result)


def _query_trees(tree: MedianGraph) -> None:
    points = [(v, v * 7 % tree.n) for v in range(tree.n)]
    for operator, shortcuts in product(_OPERATORS, (True, False)):
        options = Options(shortcuts=shortcuts)
        algorithms.TreeSystem([tree, tree], points, operator, options=options).eccentricities()
    algorithms.SubsetEccentricity(tree).query([0, 1])
