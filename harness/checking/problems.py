"""The table of problems: for each, the form of an answer and the ways to check one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any, Literal, NamedTuple

import numpy as np

from ...algorithms import MedianGraph
from . import answers, references
from .references import Facts, Values


class Reference(NamedTuple):
    name: str
    affordable: Callable[[MedianGraph], bool]
    solve: Callable[[Facts], Values]


@dataclass(frozen=True, kw_only=True)
class Problem:
    """How to check the answers to one problem.

    Attributes
    ----------
    unit
        What each value of an answer belongs to.
    references
        Brute force, in order of preference.
    over_factors
        The answer on a Cartesian product, from the factors and their answers.
    second_opinions
        Variants to compare with on graphs beyond brute force.
    probe
        One true value, in a search or two.
    summarise
        The figures of an answer that a result row keeps.
    """

    name: str
    unit: Literal["vertex", "edge", "pair", "graph"]
    comparable: Callable[[MedianGraph, Any], Values]
    references: tuple[Reference, ...]
    over_factors: Callable[[Sequence[MedianGraph], list[Values]], Values] | None = None
    second_opinions: tuple[str, ...] = ()
    probe: Callable[[Facts, int], int] | None = None
    summarise: Callable[[Values], dict[str, int]]

    def place(self, graph: MedianGraph, index: int) -> str:
        """Where a value belongs, in words."""
        if self.unit == "pair":
            sources, targets = references.sampled_pairs(graph.n)
            return f"vertices {sources[index // len(targets)]} and {targets[index % len(targets)]}"
        if self.unit == "edge":
            return "edge ({}, {})".format(*graph.edges[index])
        return f"vertex {graph.labels[index]}" if self.unit == "vertex" else "the whole graph"


def _n_searches(graph: MedianGraph) -> bool:
    return graph.n * (graph.n + 2 * graph.m) <= 5e8


def _a_matrix(graph: MedianGraph) -> bool:
    return graph.n <= 1500


def _wiener_over_factors(factors: Sequence[MedianGraph], indices: list[Values]) -> Values:
    n = prod(factor.n for factor in factors)
    terms = (int(w[0]) * (n // g.n) ** 2 for g, w in zip(factors, indices, strict=True))
    return np.array([sum(terms)], object)


_TABLE = (
    Problem(
        name="eccentricities",
        unit="vertex",
        comparable=answers.by_vertex,
        references=(
            Reference("apsp", _n_searches, lambda facts: facts.by_apsp),
            Reference("distance matrix", _a_matrix, references.eccentricity_by_matrix),
        ),
        over_factors=lambda _, values: reduce(np.add.outer, values),
        second_opinions=("morse", "auto"),
        probe=references.eccentricity_at,
        summarise=lambda e: {
            "diameter": int(e.max()),
            "radius": int(e.min()),
            "sum_of_eccentricities": int(e.sum()),
        },
    ),
    Problem(
        name="diameter",
        unit="graph",
        comparable=answers.one_number,
        references=(
            Reference("apsp", _n_searches, lambda facts: facts.by_apsp.max(keepdims=True)),
        ),
        over_factors=lambda _, values: reduce(np.add, values),
        second_opinions=("morse", "auto"),
        summarise=lambda value: {"diameter": int(value[0])},
    ),
    Problem(
        name="theta-classes",
        unit="edge",
        comparable=answers.edge_partition,
        references=(Reference("Djoković–Winkler", _a_matrix, references.first_edge_of_class),),
        second_opinions=("auto", "bfs"),
        probe=references.first_edge_of_class_at,
        summarise=lambda first: {"classes": int((first == np.arange(len(first))).sum())},
    ),
    Problem(
        name="median-set",
        unit="vertex",
        comparable=answers.vertex_set,
        references=(Reference("distance matrix", _a_matrix, references.in_median_set),),
        over_factors=lambda _, values: reduce(np.multiply.outer, values),
        summarise=lambda member: {"medians": int(member.sum())},
    ),
    Problem(
        name="wiener-index",
        unit="graph",
        comparable=answers.one_number,
        references=(Reference("distance matrix", _a_matrix, references.wiener_index),),
        over_factors=_wiener_over_factors,
        summarise=lambda value: {"wiener_index": int(value[0])},
    ),
    Problem(
        name="distances",
        unit="pair",
        comparable=answers.oracle_replies,
        references=(Reference("sampled BFS", lambda _: True, references.sampled_distances),),
        summarise=lambda _: {},
    ),
    Problem(
        name="reach",
        unit="vertex",
        comparable=answers.by_vertex,
        references=(
            Reference("definition", lambda g: g.n <= 256, references.reach_by_definition),
            Reference("apsp", _n_searches, references.reach_by_apsp),
        ),
        second_opinions=("ladders",),
        summarise=lambda reach: {"greatest_reach": int(reach.max())},
    ),
)
PROBLEMS = {problem.name: problem for problem in _TABLE}


def find_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        raise ValueError(f"unknown problem {name!r}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]
