"""Bring answers into one form, a flat array of integers, so that any two can be compared."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.graph.inputs import whole_numbers
from .references import Values, sampled_pairs


class WrongShapeError(ValueError):
    """An answer is not of the kind that its problem asks for."""


def _integers(answer: Any, count: int | None, each: str) -> Values:
    if isinstance(answer, Mapping) and count is not None:
        if missing := set(range(count)).symmetric_difference(answer):
            raise WrongShapeError(
                f"expected a dict with the keys 0 to {count - 1}; key {missing.pop()!r} is amiss"
            )
        answer = [answer[i] for i in range(count)]
    if isinstance(answer, Iterator | set | frozenset):
        answer = list(answer)
    if not isinstance(answer, Sequence) and not hasattr(answer, "__array__"):
        raise WrongShapeError(f"expected a number for each {each}, not {type(answer).__name__}")
    try:
        values = whole_numbers(answer, "the values")
    except ValueError as error:
        raise WrongShapeError(str(error)) from None
    if values.ndim != 1 or count not in (None, len(values)):
        wanted = "a flat sequence" if count is None else f"{count} numbers, one for each {each}"
        raise WrongShapeError(f"expected {wanted}, not shape {values.shape}")
    return values


def by_vertex(graph: MedianGraph, answer: Any) -> Values:
    return _integers(answer, graph.n, "vertex")


def one_number(_graph: MedianGraph, answer: Any) -> Values:
    return np.array([int(_integers([answer], 1, "graph")[0])], object)


def vertex_set(graph: MedianGraph, answer: Any) -> Values:
    vertices = _integers(answer, None, "member")
    if len(vertices) and not 0 <= vertices.min() <= vertices.max() < graph.n:
        raise WrongShapeError(f"expected vertices from 0 to {graph.n - 1}")
    return np.bincount(vertices.astype(np.int64), minlength=graph.n)


def edge_partition(graph: MedianGraph, answer: Any) -> Values:
    """Name each class after its first edge."""
    classes = _integers(answer, graph.m, "edge")
    _, first, position = np.unique(classes, return_index=True, return_inverse=True)
    return np.asarray(first[position])


def oracle_replies(graph: MedianGraph, oracle: Any) -> Values:
    sources, targets = sampled_pairs(graph.n)
    us, vs = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    if not hasattr(oracle, "distances"):
        raise WrongShapeError("expected an object with a method distances(us, vs)")
    return _integers(oracle.distances(us, vs), len(us), "pair")
