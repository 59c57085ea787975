"""A row of the table of algorithms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .errors import NotApplicableError
from .graph.median_graph import MedianGraph, require_graph
from .options import Options, Trace
from .weights import additive_weights, multiplicative_weights, refuse_other_order

_WEIGHTS: dict[str, Callable[[Any, int], Any]] = {
    "eccentricities": additive_weights,
    "median-set": multiplicative_weights,
    "wiener-index": multiplicative_weights,
}
Function = Callable[[MedianGraph, Any, Trace], Any]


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
        self, graph: MedianGraph, weights: Any = None, *, options: Options | None = None
    ) -> Outcome:
        """Solve the problem on a graph, or raise `NotApplicableError`."""
        require_graph(graph)
        trace = Trace(options or Options())
        try:
            if self.weighted:
                refuse_other_order(weights, graph.labels)
                weights = _WEIGHTS[self.problem](weights, graph.n)
            elif weights is not None:
                raise NotApplicableError("it takes no weights")
            answer = self._function(graph, weights, trace)
        except NotApplicableError as refusal:
            raise NotApplicableError(f"{self.name} does not apply: {refusal}") from None
        return Outcome(answer, int(trace.work), dict(+trace.branches))
