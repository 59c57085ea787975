"""One of our own algorithms as an entrant: that of this installation, or that of another checkout.

Another checkout's algorithms are imported under a name of their own, beside ours. So today's
harness can call and check the code of any commit, through the names that were public then.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from ... import algorithms
from ...algorithms import VARIANTS, MedianGraph, NotApplicableError, Options
from ..model import Attempt, Cost, Instance
from ..workers.worker import kept
from .entrant import Checkout, Entrant, Solver

RECOGNITION = "recognition"
"""This name stands for building a `MedianGraph` from a SciPy matrix. Its Θ-classes are checked."""

WITH_RECOGNITION = "recognition+"
"""Before the name of a variant, this adds recognition to its time."""

_ALIAS = "medianbench_checkout"


def load_variant(entrant: Entrant) -> Solver:
    """Load a variant, recognition, or both together, from the entrant's checkout if it has one."""
    package = package_of(entrant.checkout)
    if entrant.name == RECOGNITION:
        return Solver(
            prepare=lambda instance: _matrix_of(instance.graph),
            solve=lambda matrix, _options: package.MedianGraph.from_scipy(matrix),
            read=lambda graph: Attempt(values=package.theta_classes(graph)),
        )
    name = entrant.name.removeprefix(WITH_RECOGNITION)
    try:
        run = package.find_variant(entrant.problem_name, name).run
    except ValueError:
        raise NotApplicableError("this revision does not have it") from None

    def prepare(instance: Instance) -> Callable[..., Any]:
        # The first release took no lengths, and another checkout has options of its own class.
        more: dict[str, Any] = {} if instance.lengths is None else {"lengths": instance.lengths}
        more["options"] = package.Options(**vars(instance.options))
        if name == entrant.name:
            return partial(run, _graph_in(package, instance.graph), instance.weights, **more)
        matrix = _matrix_of(instance.graph)
        return lambda: run(package.MedianGraph.from_scipy(matrix), instance.weights, **more)

    def solve(call: Callable[[], Any], _options: Options) -> Any:
        try:
            return call()
        except package.NotApplicableError as refusal:
            raise NotApplicableError(str(refusal)) from None

    return Solver(prepare, solve, partial(_read_outcome, entrant.problem_name, name))


def _read_outcome(problem: str, name: str, outcome: Any) -> Attempt:
    """Return a variant's answer and its work, and name the variant that found the answer.

    A variant that hands a graph on to another names that one among its branches.
    """
    others = (variant.name for variant in VARIANTS if variant.problem == problem)
    author = next((other for other in others if other in outcome.branches), name)
    return Attempt(values=outcome.answer, author=author, cost=Cost(work=outcome.work))


class _Rebuilt(WeakKeyDictionary[MedianGraph, Any]):
    """For each of our graphs, the same one in the checkout's own class."""


def _graph_in(package: Any, graph: MedianGraph) -> Any:
    """Return the graph as an object of this package's own `MedianGraph` class."""
    if package is algorithms:
        return graph
    rebuilt = kept(_Rebuilt)
    if graph not in rebuilt:
        rebuilt[graph] = package.MedianGraph.from_edges(graph.edges, graph.n)
    return rebuilt[graph]


@lru_cache(1)
def _matrix_of(graph: MedianGraph) -> Any:
    return graph.to_scipy()


def package_of(checkout: Checkout | None) -> Any:
    """Import a checkout's algorithms, and write nothing into it. One process can hold only one."""
    if checkout is None:
        return algorithms
    folder = checkout.folder
    root = sys.modules.setdefault(_ALIAS, ModuleType(_ALIAS))
    vars(root).setdefault("__path__", [folder])
    with _bytecode_in(checkout.bytecode):
        package = import_module(f"{_ALIAS}.algorithms")
    if not Path(package.__file__ or "").is_relative_to(folder):
        raise RuntimeError(f"{package.__file__} was imported in place of the code in {folder}")
    return package


@contextmanager
def _bytecode_in(folder: str | None) -> Iterator[None]:
    """Keep the bytecode of the block's imports in a folder, or write none if there is no folder.

    Each round of a comparison imports anew, and compiling would be half of its time.
    """
    usual_folder = sys.pycache_prefix
    sys.pycache_prefix = folder
    sys.dont_write_bytecode = folder is None
    try:
        yield
    finally:
        sys.pycache_prefix = usual_folder
        sys.dont_write_bytecode = True
