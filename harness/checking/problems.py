"""The table of problems: for each, the form of an answer and the ways to check one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from math import inf, prod
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple

import numpy as np

from ...algorithms import MedianGraph, Options, find_variant
from . import answers, centers, definitions, squares
from .facts import ALL_PAIRS_UP_TO, Facts, Values


class Reference(NamedTuple):
    """``cost`` is in steps of a search. A reference that is a variant has that variant's name."""

    name: str
    cost: Callable[[MedianGraph], float]
    solve: Callable[[Facts], Values]


@dataclass(frozen=True, kw_only=True)
class Problem:
    """How to check the answers to one problem.

    Attributes
    ----------
    unit
        What each value of an answer belongs to.
    references
        Ways to all the true values that share no code with the algorithms, best first.
    over_factors
        The answer on a Cartesian product, from the factors and their answers.
    second_opinions
        Fast variants, to compare with where no reference is affordable.
    probe
        One true value, at any size.
    summarise
        The figures of an answer that a result row keeps.
    lengths
        Whether each Θ-class is given a length.
    """

    name: str
    unit: Literal["vertex", "edge", "pair", "graph"]
    comparable: Callable[[Facts, Any], Values]
    references: tuple[Reference, ...]
    over_factors: Callable[[Sequence[MedianGraph], list[Values]], Values] | None = None
    second_opinions: tuple[Reference, ...] = ()
    probe: Callable[[Facts, int], int] | None = None
    summarise: Callable[[Values], dict[str, int]] = lambda _: {}
    lengths: bool = False

    @property
    def is_set(self) -> bool:
        """Whether an answer is a set of vertices."""
        return self.comparable is answers.vertex_set

    def restored(self, facts: Facts, copy: MedianGraph, ids: Values, answer: Any) -> Values:
        """The comparable form of an answer for a copy in which vertex v is called ``ids[v]``."""
        if self.unit == "pair" and hasattr(answer, "distances"):
            asked = SimpleNamespace(distances=lambda us, vs: answer.distances(ids[us], ids[vs]))
            return self.comparable(facts, asked)
        values = self.comparable(facts, answer)
        if self.unit == "edge":
            low, high = np.sort(np.argsort(ids)[copy.edges]).T
            return self.comparable(facts, values[np.lexsort((high, low))])
        return values[ids] if self.unit == "vertex" else values

    def place(self, facts: Facts, index: int) -> str:
        """Where a value belongs, in words."""
        if self.unit == "pair":
            return f"vertices {facts.pairs.us[index]} and {facts.pairs.vs[index]}"
        if self.unit == "edge":
            return "edge ({}, {})".format(*facts.graph.edges[index])
        return f"vertex {facts.graph.labels[index]}" if self.unit == "vertex" else "the whole graph"


def _free(_graph: MedianGraph) -> float:
    return 0


def _n_searches(graph: MedianGraph) -> float:
    return graph.n * (graph.n + 2 * graph.m)


def _up_to(vertices: int) -> Callable[[MedianGraph], float]:
    return lambda graph: 10 * _n_searches(graph) if graph.n <= vertices else inf


def _by_variant(problem: str, name: str, facts: Facts) -> Values:
    """A tight budget rules out the variants that would take long over this graph."""
    if (problem, name) not in facts.known:
        options = Options(memory_budget=4096 * facts.graph.n + (1 << 24))
        variant = find_variant(problem, name)
        outcome = variant.run(facts.graph, facts.weights, lengths=facts.lengths, options=options)
        facts.known[problem, name] = outcome.answer
    return np.asarray(facts.known[problem, name])


def _variant(problem: str, name: str, cost: Callable[[MedianGraph], float] = _free) -> Reference:
    return Reference(name, cost, partial(_by_variant, problem, name))


def _diameter_by(name: str, facts: Facts) -> Values:
    """The variant only says where to start; SciPy's search from there gives the number."""
    start = int(_by_variant("eccentricities", name, facts).argmax())
    return np.array([definitions.eccentricity_at(facts, start)])


def _from_sums(derive: Callable[[Facts, Values], Values]) -> tuple[Reference, ...]:
    return (
        Reference("distance matrix", _A_MATRIX, lambda f: derive(f, definitions.distance_sums(f))),
        Reference("distance sums", _free, lambda f: derive(f, squares.distance_sums(f))),
    )


def _wiener_index(facts: Facts, sums: Values) -> Values:
    return np.array([sums.astype(object) @ facts.masses.astype(object) // 2], object)


def _wiener_over_factors(factors: Sequence[MedianGraph], indices: list[Values]) -> Values:
    n = prod(factor.n for factor in factors)
    terms = (int(w[0]) * (n // g.n) ** 2 for g, w in zip(factors, indices, strict=True))
    return np.array([sum(terms)], object)


def _sums_over_factors(factors: Sequence[MedianGraph], sums: list[Values]) -> Values:
    n = prod(factor.n for factor in factors)
    return reduce(np.add.outer, (own * (n // g.n) for g, own in zip(factors, sums, strict=True)))


def _extremes(eccentricity: Values) -> dict[str, int]:
    high, low = eccentricity >> 31, eccentricity & 2**31 - 1
    return {
        "diameter": int(eccentricity.max()),
        "radius": int(eccentricity.min()),
        "sum_of_eccentricities": (int(high.sum()) << 31) + int(low.sum()),
    }


_A_MATRIX, _QUASILINEAR = _up_to(1500), ("morse", "auto")
_TABLE = (
    Problem(
        name="eccentricities",
        unit="vertex",
        comparable=answers.by_vertex,
        references=(
            _variant("eccentricities", "apsp", _n_searches),
            Reference("distance matrix", _A_MATRIX, definitions.eccentricities),
        ),
        over_factors=lambda _, values: reduce(np.add.outer, values),
        second_opinions=tuple(_variant("eccentricities", name) for name in _QUASILINEAR),
        probe=definitions.eccentricity_at,
        summarise=_extremes,
    ),
    Problem(
        name="diameter",
        unit="graph",
        comparable=answers.one_number,
        references=(
            Reference("apsp", _n_searches, partial(_diameter_by, "apsp")),
            Reference("distance matrix", _A_MATRIX, lambda f: np.array([f.distances.max()])),
        ),
        over_factors=lambda _, values: reduce(np.add, values),
        second_opinions=tuple(
            Reference(name, _free, partial(_diameter_by, name)) for name in _QUASILINEAR
        ),
        summarise=lambda value: {"diameter": int(value[0])},
    ),
    Problem(
        name="theta-classes",
        unit="edge",
        comparable=answers.edge_partition,
        references=(
            Reference("Djoković–Winkler", _A_MATRIX, definitions.first_edge_of_class),
            Reference("squares", _free, squares.first_edge_of_class),
        ),
        summarise=lambda first: {"classes": int((first == np.arange(len(first))).sum())},
    ),
    Problem(
        name="median-set",
        unit="vertex",
        comparable=answers.vertex_set,
        references=_from_sums(lambda _, sums: np.asarray(sums == sums.min(), np.int64)),
        over_factors=lambda _, values: reduce(np.multiply.outer, values),
        summarise=lambda member: {"medians": int(member.sum())},
    ),
    Problem(
        name="wiener-index",
        unit="graph",
        comparable=answers.one_number,
        references=_from_sums(_wiener_index),
        over_factors=_wiener_over_factors,
        summarise=lambda value: {"wiener_index": int(value[0])},
    ),
    Problem(
        name="distances",
        unit="pair",
        comparable=answers.oracle_replies,
        references=(
            Reference(
                "distance matrix",
                lambda graph: 0 if graph.n <= ALL_PAIRS_UP_TO else inf,
                lambda facts: facts.pairs.distance,
            ),
            Reference("sampled BFS", _free, lambda facts: facts.pairs.distance),
        ),
        summarise=lambda replies: {"queries": len(replies)},
    ),
    Problem(
        name="reach",
        unit="vertex",
        comparable=answers.by_vertex,
        references=(
            Reference("definition", _up_to(256), definitions.reach),
            _variant("reach", "apsp", lambda graph: 2 * _n_searches(graph)),
        ),
        second_opinions=(_variant("reach", "ladders"),),
        probe=definitions.reach_at,
        summarise=lambda reach: {"greatest_reach": int(reach.max())},
    ),
    Problem(
        name="lengths",
        unit="vertex",
        comparable=answers.by_vertex,
        references=(
            Reference("SciPy's Dijkstra", _A_MATRIX, definitions.eccentricities_by_length),
            _variant("lengths", "apsp", lambda graph: 8 * _n_searches(graph)),
        ),
        over_factors=lambda _, values: reduce(np.add.outer, values),
        second_opinions=(_variant("lengths", "auto"),),
        probe=definitions.eccentricity_by_length_at,
        summarise=_extremes,
        lengths=True,
    ),
    Problem(
        name="weighted-center",
        unit="vertex",
        comparable=answers.vertex_set,
        references=(Reference("distance matrix", _A_MATRIX, definitions.weighted_center),),
        over_factors=lambda _, values: reduce(np.multiply.outer, values),
        second_opinions=(Reference("morse", _free, centers.by_morse),),
        probe=centers.membership_at,
        summarise=lambda member: {"centers": int(member.sum())},
    ),
    Problem(
        name="distance-sums",
        unit="vertex",
        comparable=answers.by_vertex,
        references=_from_sums(lambda _, sums: sums),
        over_factors=_sums_over_factors,
        summarise=lambda sums: {"least_sum": int(sums.min()), "greatest_sum": int(sums.max())},
    ),
)
PROBLEMS = {problem.name: problem for problem in _TABLE}

CONJECTURE = Problem(
    name="conjecture",
    unit="graph",
    comparable=answers.truth,
    references=(Reference("the claim", _free, lambda _: np.array([1])),),
)
"""A claim about all median graphs is an algorithm whose answer should always be True."""


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise ValueError(f"unknown problem {name!r}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]
