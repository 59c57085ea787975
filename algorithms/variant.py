"""A row of the table of algorithms, and how an algorithm on the Dag is fitted into one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from . import weights as weighing
from .errors import NotApplicableError
from .graph.dag import Dag
from .graph.median_graph import MedianGraph, require_graph
from .kernels import Ints, Longs, gather, ints, longs, scatter
from .lengths import checked_lengths
from .options import Options, Trace

_MULTIPLYING = ("median-set", "wiener-index", "distance-sums", "weighted-center")
_WEIGHTS: dict[str, Any] = dict.fromkeys(_MULTIPLYING, weighing.multiplicative_weights)
_WEIGHTS |= {"eccentricities": weighing.additive_weights, "lengths": weighing.real_additive_weights}
_WITH_LENGTHS = ("lengths", "wiener-index", "distance-sums")

Function = Callable[..., Any]
"""Of a graph, its weights and a `Trace`; and of the lengths, if there are any."""


class Outcome(NamedTuple):
    """An answer, the count of inner-loop steps that it took, and how often each branch ran."""

    answer: Any
    work: int
    branches: Mapping[str, int] = {}


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One algorithm for one problem.

    Attributes
    ----------
    name, problem
        What ``algorithm=`` calls it, and what it computes.
    idea
        What it does, in a few words, if its ``source`` does not say so.
    source, bound, applies
        Its paper and theorem, its proven running time and whose proof that is, and the graphs that
        it takes.
    exponent
        The power of n in that bound, with logarithms dropped and the dimension held fixed.
    threaded
        Whether it can use more than one thread.
    """

    name: str
    problem: str
    idea: str = ""
    source: str
    bound: str
    exponent: float
    applies: str = "always"
    threaded: bool = False
    _function: Function

    @property
    def weighted(self) -> bool:
        """Whether it takes vertex weights."""
        return self.problem in _WEIGHTS

    def run(
        self,
        graph: MedianGraph,
        weights: Any = None,
        *,
        lengths: Any = None,
        options: Options | None = None,
    ) -> Outcome:
        """Solve the problem on a graph at the cost of ``bound``, or raise `NotApplicableError`.

        The problems "lengths", "wiener-index" and "distance-sums" take a length for each Θ-class.
        """
        require_graph(graph)
        trace = Trace(options or Options())
        try:
            if self.weighted:
                weighing.refuse_other_order(weights, graph.labels)
                weights = _WEIGHTS[self.problem](weights, graph.n)
            elif weights is not None:
                raise NotApplicableError("it takes no weights")
            if lengths is None and self.problem == "lengths":
                lengths = np.ones(graph.class_count, np.int64)
            if lengths is None:
                answer = self._function(graph, weights, trace)
            elif self.problem in _WITH_LENGTHS:
                answer = self._function(graph, weights, trace, checked_lengths(lengths, graph))
            else:
                raise NotApplicableError("it takes no lengths")
        except NotApplicableError as refusal:
            raise NotApplicableError(f"{self.name} does not apply: {refusal}") from None
        return Outcome(answer, int(trace.work), dict(+trace.branches))


def on_dag(algorithm: Callable[[Dag, Ints, Trace], Ints]) -> Function:
    """Adapt an eccentricity algorithm that works in the Dag's numbering and in 32 bits."""

    def function(graph: MedianGraph, weights: Longs | None, trace: Trace) -> Longs:
        (dag, order), (small, shift) = graph._rooted, narrowed(graph, weights)
        trace.held += small.nbytes + (0 if weights is None else weights.nbytes)
        found, answer = algorithm(dag, small, trace), longs(dag.n)
        scatter(found, order, shift, answer)
        return answer

    return function


def narrowed(graph: MedianGraph, weights: Longs | None) -> tuple[Ints, int]:
    """The weights in the Dag's numbering and in 32 bits, and what was taken off them.

    A vertex that is lighter than the heaviest by n or more is nobody's farthest, so all weights
    can be shifted and clipped into 0..n.
    """
    shift, small = 0, ints(graph.n, 0)
    if weights is not None:
        shift = max(int(weights.max()) - graph.n, 0)
        gather((weights - shift).clip(0) if shift else weights, graph._rooted.order, small)
    return small, shift


def of_dag(algorithm: Callable[[Dag, Trace], Any]) -> Function:
    """Adapt an algorithm whose answer does not depend on how the vertices are numbered."""
    return lambda graph, _weights, trace: algorithm(graph._rooted.dag, trace)


def diameter_by(variant: Variant) -> Variant:
    """An algorithm for all eccentricities, as one for the largest."""

    def function(graph: MedianGraph, _weights: None, trace: Trace) -> int:
        return int(variant._function(graph, None, trace).max())

    return replace(variant, problem="diameter", _function=function)
