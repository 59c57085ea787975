"""Other people's Python functions. They are loaded in workers only, where they can do no harm."""

import inspect
import operator
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from ...algorithms import MedianGraph, Options, Outcome
from ...generators.importing import find_function
from ..checking.answers import WrongShapeError
from .entrant import Entrant, Said, Solver
from .sources import watching
from .transport import unpack

GROUP = "medianbench.variants"


@cache
def packaged() -> dict[str, str]:
    """The ``module:function`` of each installed entry point, by name."""
    return {point.name: point.value for point in entry_points(group=GROUP)}


def function_of(entrant: Entrant) -> Callable[..., Any]:
    with watching():
        if entrant.pickled:
            return unpack(entrant.pickled)
        return find_function(packaged().get(entrant.name, entrant.name))


def takes_weights(function: Callable[..., Any]) -> bool:
    try:
        return "weights" in inspect.signature(function).parameters
    except ValueError:
        return False


def load_plugin(entrant: Entrant) -> Solver:
    function = function_of(entrant)
    convert, weighted = getattr(function, "prepare", lambda graph: graph), takes_weights(function)

    def prepare(graph: MedianGraph, weights: Any, lengths: Any) -> tuple[Any, dict[str, Any]]:
        given = {"weights": None if weights is None else weights.copy()} if weighted else {}
        if lengths is not None:
            given["lengths"] = lengths.copy()
        return convert(unlabelled(graph)), given

    def solve(prepared: tuple[Any, dict[str, Any]], _options: Options) -> Any:
        result = function(prepared[0], **prepared[1])
        if isinstance(result, Outcome):
            return result._replace(answer=_computed(result.answer))
        return _computed(result)

    return Solver(prepare, solve, _said)


def _computed(answer: Any) -> Any:
    """A generator would do its work after the clock has stopped."""
    return list(answer) if isinstance(answer, Iterator) else answer


def _said(result: Any) -> Said:
    if not isinstance(result, Outcome):
        return Said(result)
    if not hasattr(result.work, "__index__") or result.work < 0:
        raise WrongShapeError(f"the work must be a non-negative integer, not {result.work!r}")
    return Said(result.answer, operator.index(result.work))


def unlabelled(graph: MedianGraph) -> MedianGraph:
    """So that ``to_networkx()`` has the vertices as its nodes, whatever a file called them."""
    if not isinstance(graph.labels, range):
        graph = MedianGraph._of(graph._rooted, range(graph.n))
    _ = graph.edges, graph.dimension, graph.class_count  # Computed on first use, so before a clock.
    return graph
