"""Check an answer by the strongest means that the graph's size allows."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...algorithms import NotApplicableError
from ...generators import Sample
from .facts import Facts, Values
from .problems import Problem, Reference

EFFORT = 5e8
"""The steps that a reference may take: about a second."""

_LAST_RESORT, _PROBES = 40, 6

STRENGTHS = {
    "exact": "every value was compared with a reference that shares no code with the algorithm",
    "second opinion": "every value was compared with another algorithm, and some with SciPy",
    "sampled": "some values were compared with SciPy's searches",
    "none": "the algorithm was compared only with itself",
}


def strength_of(checked_by: str) -> str:
    """A key of `STRENGTHS`. The weakest check occurs only in rows of earlier releases."""
    if checked_by.startswith("agreement"):
        return "second opinion"
    return {"sampled BFS": "sampled", "a renumbered copy": "none"}.get(checked_by, "exact")


class Ruling(NamedTuple):
    """What checked an answer, the first difference that it found, and all that it expected.

    ``disputed`` says that the fault is, or may be, that of the second opinion.
    """

    checked_by: str
    difference: str | None = None
    expected: Values | None = None
    disputed: bool = False


class Judge:
    """Checks the answers on one graph, and keeps what it computes for the next."""

    def __init__(self, facts: Facts, sample: Sample | None = None, effort: float = EFFORT) -> None:
        self.facts, self._sample, self._effort = facts, sample, effort
        self._known: dict[tuple[str, Any], Any] = {}

    def rule(self, problem: Problem, author: str, values: Values, insist: bool = False) -> Ruling:
        """Judge the values that the named algorithm gave. It is never its own reference.

        With ``insist``, brute force gets far longer before a mere sample has to do. If there is no
        check at all, this raises `NotApplicableError`.
        """
        exact = self._exact(problem, author, self._effort) or self._closed_form(problem, author)
        opinions = {} if exact else dict(self._opinions(problem, author))
        if insist and not exact and not opinions:
            exact = self._exact(problem, author, _LAST_RESORT * self._effort)
        if exact:
            name, expected = exact
            for index in np.flatnonzero(values != expected)[:1]:
                return Ruling(name, self._words(problem, index, values, expected[index]), expected)
            return Ruling(name)
        if not opinions and not problem.probe:
            raise NotApplicableError("no other algorithm can check its answer on this graph")
        return self._probed(problem, values, opinions) or self._compared(problem, values, opinions)

    def _words(self, problem: Problem, index: int, values: Values, true: int) -> str:
        return f"at {problem.place(self.facts, index)}: got {values[index]}, expected {true}"

    def _remembered(self, problem: Problem, key: Any, find: Callable[..., Any], *args: Any) -> Any:
        if (problem.name, key) not in self._known:
            self._known[problem.name, key] = find(*args)
        return self._known[problem.name, key]

    def _exact(self, problem: Problem, author: str, effort: float) -> tuple[str, Values] | None:
        for name, cost, solve in _others(problem.references, author):
            if cost(self.facts.graph) <= effort:
                return name, self._remembered(problem, name, solve, self.facts)
        return None

    def _closed_form(self, problem: Problem, author: str) -> tuple[str, Values] | None:
        sample, combine = self._sample, problem.over_factors
        plain = self.facts.weights is None and self.facts.lengths is None
        if not sample or not sample.factors or not combine or not plain:
            return None
        factors = sample.factors
        judges = self._remembered(problem, "factors", lambda: [Judge(Facts(f)) for f in factors])
        parts = [judge._exact(problem, author, self._effort) for judge in judges]
        if not all(parts):
            return None
        expected = combine(factors, [values for _, values in parts]).ravel()
        if problem.unit == "vertex":
            expected, by_position = np.empty_like(expected), expected
            expected[sample.vertices.ravel()] = by_position
        return "closed form", expected

    def _opinions(self, problem: Problem, author: str) -> Iterator[tuple[str, Values]]:
        for name, _, solve in _others(problem.second_opinions, author):
            try:
                yield name, self._remembered(problem, name, solve, self.facts)
            except NotApplicableError:
                continue

    def _probed(
        self, problem: Problem, values: Values, opinions: dict[str, Values]
    ) -> Ruling | None:
        """Search from the disputed vertices, the two extremes, and some random ones."""
        if problem.probe:
            disputed = [i for v in opinions.values() for i in np.flatnonzero(values != v)[:_PROBES]]
            sampled = np.random.default_rng(len(values)).integers(len(values), size=_PROBES)
            for index in map(int, [*disputed, values.argmax(), values.argmin(), *sampled]):
                true = self._remembered(problem, index, problem.probe, self.facts, index)
                if values[index] != true:
                    return Ruling("sampled BFS", self._words(problem, index, values, true))
        return None

    def _compared(self, problem: Problem, values: Values, opinions: dict[str, Values]) -> Ruling:
        if not opinions:
            return Ruling("sampled BFS")
        checked_by = f"agreement with {' and '.join(opinions)} + sampled BFS"
        for name, other in opinions.items():
            for index in np.flatnonzero(values != other)[:1]:
                words = self._words(problem, index, values, other[index])
                if problem.probe:
                    words = f"{words} by {name}; SciPy shows that {name} is the one at fault"
                    return Ruling(checked_by, words, other, disputed=True)
                if len(opinions) == 1 or any((values == v).all() for v in opinions.values()):
                    words = f"{words} by {name}; one of the two is at fault"
                    return Ruling(checked_by, words, other, disputed=True)
                return Ruling(checked_by, words, other)
        return Ruling(checked_by)


def _others(references: tuple[Reference, ...], author: str) -> list[Reference]:
    return [reference for reference in references if reference.name != author]
