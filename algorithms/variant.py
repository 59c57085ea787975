"""A row of the table of algorithms, and the adapters that give all algorithms one signature."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .errors import NotApplicableError
from .graph.dag import Dag
from .graph.median_graph import MedianGraph, require_graph
from .kernels import Ints, Longs, ints, kernel, longs, prefetch
from .options import Options, Trace
from .weights import additive_weights, multiplicative_weights

_WEIGHTS: dict[str, Callable[[Any, int], Any]] = {
    "eccentricities": additive_weights,
    "median-set": multiplicative_weights,
    "wiener-index": multiplicative_weights,
}
_Function = Callable[[MedianGraph, Any, Trace], Any]


class Outcome(NamedTuple):
    """An answer, the count of inner-loop steps that it took, and how often each branch ran."""

    answer: Any
    work: int
    branches: Mapping[str, int]


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One algorithm for one problem.

    Attributes
    ----------
    name, problem
        What ``algorithm=`` calls it, and what it computes.
    source, bound, applies
        Its paper and theorem, its proven running time, and the graphs that it takes.
    exponent
        The power of n in that bound, with logarithms dropped and the dimension held fixed.
    threaded
        Whether it can use more than one thread.
    """

    name: str
    problem: str
    source: str
    bound: str
    exponent: float
    applies: str = "always"
    threaded: bool = False
    _function: _Function

    @property
    def weighted(self) -> bool:
        """Whether it takes vertex weights."""
        return self.problem in _WEIGHTS

    def run(
        self, graph: MedianGraph, weights: Any = None, *, options: Options | None = None
    ) -> Outcome:
        """Solve the problem on a graph, or raise `NotApplicableError`."""
        require_graph(graph)
        trace = Trace(options or Options())
        try:
            if self.weighted:
                weights = _WEIGHTS[self.problem](weights, graph.n)
            elif weights is not None:
                raise NotApplicableError("it takes no weights")
            answer = self._function(graph, weights, trace)
        except NotApplicableError as refusal:
            raise NotApplicableError(f"{self.name} does not apply: {refusal}") from None
        return Outcome(answer, int(trace.work), dict(+trace.branches))


def on_dag(algorithm: Callable[[Dag, Ints, Trace], Ints]) -> _Function:
    """Adapt an eccentricity algorithm that works in the Dag's numbering and in 32 bits.

    A vertex that is lighter than the heaviest by n or more is nobody's farthest, so all weights
    can be shifted and clipped into 0..n.
    """

    def function(graph: MedianGraph, weights: Longs | None, trace: Trace) -> Longs:
        dag, order = graph._rooted
        shift, small, answer = 0, ints(dag.n, 0), longs(dag.n)
        if weights is not None:
            shift = max(int(weights.max()) - dag.n, 0)
            _gather(weights, order, shift, small)
        _scatter(algorithm(dag, small, trace), order, shift, answer)
        return answer

    return function


@kernel
def _gather(weights: Longs, order: Ints, shift: int, small: Ints) -> None:
    for v in range(len(order)):
        small[v] = max(weights[order[v]] - shift, 0)


@kernel
def _scatter(found: Ints, order: Ints, shift: int, answer: Longs) -> None:
    for v in range(len(order)):
        prefetch(answer, order[min(v + 32, len(order) - 1)])
        answer[order[v]] = found[v] + shift


def of_dag(algorithm: Callable[[Dag, Trace], int]) -> _Function:
    return lambda graph, _weights, trace: int(algorithm(graph._rooted.dag, trace))


def diameter_by(variant: Variant) -> Variant:
    """An algorithm for all eccentricities, as one for the largest."""

    def function(graph: MedianGraph, _weights: None, trace: Trace) -> int:
        return int(variant._function(graph, None, trace).max())

    return replace(variant, problem="diameter", _function=function)
